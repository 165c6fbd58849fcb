"""What the NLPs have taught the MILP approximation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.milp.tangents import Tangent


@dataclass(frozen=True)
class Feedback:
    incumbent: Decisions = field(default_factory=dict)
    """Changing these decisions costs a little."""
    no_goods: Sequence[Decisions] = ()
    """At least one setting of each must change."""
    plateaus: Sequence[Sequence[Decisions]] = ()
    """Each has decisions that miss alike. Where they differ does not matter, in any blend."""
    margins: Mapping[int, float] = field(default_factory=dict)
    """By link: an active switch's distance from its limits."""
    tangents: Mapping[int, Tangent] = field(default_factory=dict)
    """By link: to the range of each station that has held an attempt back."""
    duties: Mapping[int, Floats] = field(default_factory=dict)
    """By link: (q, π_in, π_out) that counts as within the incumbent's setting."""
    offsets: Floats | float = 0.0
    """By conduit, in units of pressure: what its drop has beyond the law."""
    caution: float = 1.0
    """A factor on the cost of moving flows, which must not outweigh the miss that a move ends."""
    has_near_miss: bool = False
    """Then a hundredth of a bar can decide, and counts for more than a machine."""

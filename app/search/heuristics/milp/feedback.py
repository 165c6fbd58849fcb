"""What the NLPs have taught the MILP approximation: no-good cuts, and margins to keep."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.violations import Violation
from gasnlp.search.heuristics.milp.tangents import Tangent
from gasnlp.search.reduction import Reduction

_LEAST_MARGIN, _FIRST_MARGIN, _LARGEST_MARGIN = 0.05, 0.2, 10.0
"""In units of pressure."""


@dataclass
class Feedback:
    incumbent: Decisions = field(default_factory=dict)
    """Changing these decisions costs a little."""
    no_goods: list[Decisions] = field(default_factory=list)
    """At least one setting of each must change."""
    margins: dict[int, float] = field(default_factory=dict)
    """By link: a conduit's extra drop, or an active switch's distance from its limits."""
    bottlenecks: set[int] = field(default_factory=set)
    """The links at which the best candidates fail."""
    tangents: dict[int, Tangent] = field(default_factory=dict)
    """By link: to the range of each station that holds the closest attempt back."""
    duties: dict[int, Floats] = field(default_factory=dict)
    """By link: (q, π_in, π_out) that counts as within the incumbent's setting."""
    caution: float = 1.0
    """A factor on the cost of moving flows, which must not outweigh the miss that a move ends."""
    has_near_miss: bool = False
    """Then a hundredth of a bar can decide, and counts for more than a machine."""
    is_promising: bool = False
    """The latest proposal needed little slack."""

    def exclude(self, decisions: Decisions) -> None:
        if decisions not in self.no_goods:
            self.no_goods.append(decisions)

    def raise_margins(self, reduction: Reduction, violations: Iterable[Violation]) -> None:
        """Ask for more room wherever the NLP of a more detailed model needed slack."""
        blamed: dict[int, Violation] = {}
        for violation in violations:
            if violation.element in reduction.link_index:
                blamed.setdefault(reduction.link_index[violation.element], violation)
        for link, violation in blamed.items():
            margin = self.margins.get(link, 0.0)
            if violation.unit == "bar":
                step = max(
                    1.5 * violation.amount / reduction.instance.scales.pressure, _LEAST_MARGIN
                )
            else:
                step = max(abs(margin), _FIRST_MARGIN)
            if link < reduction.conduits:
                if violation.unit != "bar":
                    continue
                if violation.excess:
                    step = -step
            self.margins[link] = min(max(margin + step, -_LARGEST_MARGIN), _LARGEST_MARGIN)

"""What a proof offers, and when one for a simpler model stands for the detailed one."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.codegen.records.violations import ConstraintClass, Violation
from gasnlp.solving.stages.stage import Stage

_FAR_MORE = 5
"""The detailed model must miss by so many times as much as its detail has moved the miss."""
_GRID_ENDS = ("grid_inlet", "grid_outlet")


class Proof(Protocol):
    """That no decisions can work. As a `str`, it says where it ended, which costs nothing."""

    @property
    def reason(self) -> str:
        """In the user's own limits."""

    @property
    def conflict(self) -> tuple[Limit, ...]: ...

    def write(self, folder: Path) -> None: ...


@dataclass(frozen=True)
class SimplerProof:
    """Told by the conflict of basic. The detailed one is long, as each limit bounds the gas."""

    proof: Proof
    confirmation: Proof | None = None
    """For the detailed model. Without one, the proof is only evidence about that."""

    def __str__(self) -> str:
        return self._qualified(str(self.proof))

    @property
    def reason(self) -> str:
        return self._qualified(self.proof.reason)

    @property
    def conflict(self) -> tuple[Limit, ...]:
        return self.proof.conflict

    def write(self, folder: Path) -> None:
        (self.confirmation or self.proof).write(folder)

    def _qualified(self, reason: str) -> str:
        if self.confirmation:
            return f"{reason}. That is for the model basic, and the detailed one is proved too"
        return (
            f"{reason}. This is proved for the model basic, with one mean gas at one temperature. "
            "The detailed model's closest point misses too, and by far more than the added detail "
            "moved it"
        )


def misses_by_far_more(detailed: Stage, basic: Stage) -> bool:
    """Than the detail has moved the miss. Both are the closest points of their models.

    The move counts element by element: two misses of one size at different places tell nothing.
    """
    now, before = _misses(detailed), _misses(basic)
    moved = sum(abs(now[element] - before[element]) for element in {*now, *before})
    return detailed.converged and basic.converged and miss_of(detailed) > _FAR_MORE * moved


def miss_of(stage: Stage) -> float:
    return sum(_misses(stage).values())


def _misses(stage: Stage) -> defaultdict[str, float]:
    """By element: its violations, each over its scale. Those of quality have no simpler twin."""
    scales, misses = stage.instance.scales, defaultdict[str, float](float)
    for each in stage.violations:
        if each.category != ConstraintClass.QUALITY:
            misses[each.element] += each.amount * _leverage(each, stage) / scales.of(each.unit)
    return misses


def _leverage(violation: Violation, stage: Stage) -> float:
    """For p_u² − p_v², slack counts 2 p times at a grid's end, and p_u + p_v times in one step."""
    if violation.constraint not in _GRID_ENDS:
        return 1.0
    network = stage.instance.network
    pipe = network.arc_index[violation.element]
    ends = stage.pressures[[network.inlets[pipe], network.outlets[pipe]]]
    return float(2 * ends[_GRID_ENDS.index(violation.constraint)] / ends.sum())

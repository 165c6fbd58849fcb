"""What a proof offers, and when one for a simpler model stands for the detailed one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.codegen.records.violations import ConstraintClass, Violation
from gasnlp.solving.stages.stage import Stage

FAR_MORE = 5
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
    proof: Proof
    model: str
    """The one that was proved, in words."""
    closest: tuple[Stage, ...]
    """Its closest point, for each gas with which it was proved."""
    confirmation: Proof | None = None
    """A proof for the detailed model. Its conflict is long, as each limit there bounds the heat."""

    def stands_against(self, detailed: Stage) -> bool:
        """Given the detailed model's closest point. Between two proved gases, it has not moved."""
        miss, before = miss_of(detailed), [miss_of(stage) for stage in self.closest]
        moved = max(min(before) - miss, miss - max(before), 0.0)
        are_minima = all(stage.converged for stage in (detailed, *self.closest))
        return are_minima and miss > FAR_MORE * moved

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
            f"{reason}. This is proved for {self.model}. The detailed model's closest point "
            "misses too, and by far more than the added detail moved it"
        )


def miss_of(stage: Stage) -> float:
    """The sum of the violations, each over its scale. Those of quality have no simpler twin."""
    scales = stage.instance.scales
    counted = (each for each in stage.violations if each.category != ConstraintClass.QUALITY)
    return sum(each.amount * _leverage(each, stage) / scales.of(each.unit) for each in counted)


def _leverage(violation: Violation, stage: Stage) -> float:
    """For p_u² − p_v², slack counts 2 p times at a grid's end, and p_u + p_v times in one step."""
    if violation.constraint not in _GRID_ENDS:
        return 1.0
    network = stage.instance.network
    pipe = network.arc_index[violation.element]
    ends = stage.pressures[[network.inlets[pipe], network.outlets[pipe]]]
    return float(2 * ends[_GRID_ENDS.index(violation.constraint)] / ends.sum())

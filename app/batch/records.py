"""What a study keeps: the decisions that a nomination's runs share, and the record of each run."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from math import inf
from typing import NamedTuple

from gasnlp.codegen.algebra.point import Table
from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.jobs.result import Result
from gasnlp.results.result import StageSummary, Verdict
from gasnlp.runners import Status
from gasnlp.storage.digests import key_of
from gasnlp.storage.names import printable


class Quality(StrEnum):
    """What is known about the decisions that a run was solved with."""

    FEASIBLE = "feasible"
    """The search solved the sequence's first NLP with them."""
    CLOSEST = "closest"
    """The search found none that are feasible, and these failed least."""
    GIVEN = "given"
    NONE = "none"


class Failure(StrEnum):
    """Why a run has no result."""

    INPUT = "bad input"
    BACKEND = "backend"
    CRASH = "crash"
    HANG = "hang"


class RunError(Exception):
    def __init__(self, failure: Failure, reason: str) -> None:
        super().__init__(failure, reason)
        self.failure, self.reason = failure, printable(reason)

    def __str__(self) -> str:
        return self.reason


def as_run_error(error: Exception) -> RunError:
    match error:
        case RunError():
            return error
        case InputError():
            return RunError(Failure.INPUT, str(error))
        case BackendError():
            return RunError(Failure.BACKEND, str(error))
    return RunError(Failure.CRASH, f"The run raised {type(error).__name__}: {error}")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What the search found for one nomination."""

    quality: Quality
    decisions: Decisions = field(default_factory=dict)
    start: Table = field(default_factory=dict)
    """The levels from which the first NLP is solved."""
    proof: str | None = None
    """Why no decisions can meet the first model."""
    model: str = ""
    """That model's choices, which may depend on the data."""
    seconds: float = 0.0
    out_of_time: bool = False
    shareable: bool = True
    """False if the search failed, and tried its proof on a later model only."""

    @cached_property
    def digest(self) -> str:
        """Equal for findings that lead to the same runs."""
        settings = {arc: asdict(setting) for arc, setting in self.decisions.items()}
        return key_of(self.quality, settings, self.start, self.proof, self.shareable)


class Loss(NamedTuple):
    """What one exit gives up."""

    node: str
    value: float
    measure: str
    """That of its nomination."""
    is_shut: bool
    norm_density: float
    calorific_value: float
    """Of the mean gas, in case the exit's own is unknown."""


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """How a run ended, as far as the tables need it."""

    verdict: Verdict
    reason: str
    status: str | None
    max_violation: float | None = None
    stages: tuple[StageSummary, ...] = ()
    quality: Quality = Quality.NONE
    search_seconds: float = 0.0
    wall_seconds: float = 0.0
    """All that the run took besides the search."""
    failure: Failure | None = None
    warnings: tuple[str, ...] = ()
    limiting: str = ""
    """The node with the least margin or, without a feasible point, where it fails."""
    margin: float | None = None
    """bar: the result's."""
    power: float | None = None
    """kW, of all running machines."""
    losses: Sequence[Loss] | None = None
    """Of the least curtailment that was found, if one was sought."""
    options: Sequence[str] = ()
    """With which `validate` applies it."""


def record_of(result: Result, finding: Finding, seconds: float) -> RunRecord:
    record = RunRecord(
        verdict=result.verdict,
        reason=result.reason,
        status=result.status,
        max_violation=result.max_violation,
        stages=result.stages,
        quality=finding.quality,
        search_seconds=finding.seconds,
        wall_seconds=seconds,
        warnings=result.warnings,
    )
    if result.verdict is not Verdict.FEASIBLE:
        return replace(record, limiting=_where_it_fails(result))
    # Nobody reads the reason of each feasible day, so what it adds to its first sentence is told.
    if reservation := result.reason.partition(". ")[2]:
        record = replace(record, warnings=(*record.warnings, f"feasible. {reservation}"))
    power = float(result.machines["power_kw"].sum())
    return replace(record, limiting=result.limiting, margin=result.margin_bar, power=power)


def _where_it_fails(result: Result) -> str:
    """Of the limits in conflict, one that the best point misses, or else comes closest to.

    A violation alone is a poor guide, as a lack of pressure settles where the pressure is highest.
    """
    free = result.nodes.query("pressure_min_bar != pressure_max_bar").set_index("id")
    margins = (free["pressure_bar"] - free["pressure_min_bar"]).dropna().to_dict()
    missed, held = list(result.violations["element"]), [x.element for x in result.conflict]
    closest = sorted(held, key=lambda element: margins.get(element, inf))
    return next(iter([*(element for element in missed if element in held), *closest, *missed]), "")


def failed_run(error: RunError, finding: Finding | None, seconds: float) -> RunRecord:
    return RunRecord(
        verdict=Verdict.UNDECIDED,
        reason=error.reason,
        status=Status.LIMIT if error.failure is Failure.HANG else Status.ERROR,
        quality=finding.quality if finding else Quality.NONE,
        search_seconds=finding.seconds if finding else seconds,
        wall_seconds=seconds if finding else 0.0,
        failure=error.failure,
    )

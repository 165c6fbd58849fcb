"""How each run ended, as far as the tables need it."""

from dataclasses import dataclass, field

from gasnlp.batch.analysis import Details
from gasnlp.jobs.result import Result
from gasnlp.results.result import StageSummary, Verdict
from gasnlp.runners import Status
from gasnlp.search.feasibility.recorded import DecisionKind, SearchRecord
from gasnlp.storage.names import printable
from gasnlp.workers.failures import Failure, RunError


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    verdict: Verdict
    reason: str
    status: str | None
    max_violation: float | None = None
    stages: tuple[StageSummary, ...] = ()
    quality: DecisionKind = DecisionKind.NONE
    search_seconds: float = 0.0
    wall_seconds: float = 0.0
    """All that the run took besides the search."""
    failure: Failure | None = None
    warnings: tuple[str, ...] = ()
    details: Details = field(default_factory=dict)
    """What the question's analysis found."""


def finished_run(
    result: Result, details: Details, search: SearchRecord, seconds: float
) -> RunRecord:
    # Nobody reads the reason of each feasible run, so what it adds to its first sentence is told.
    reservation = result.verdict is Verdict.FEASIBLE and result.reason.partition(". ")[2]
    return RunRecord(
        verdict=result.verdict,
        reason=result.reason,
        status=result.status,
        max_violation=result.max_violation,
        stages=result.stages,
        quality=search.quality,
        search_seconds=search.seconds,
        wall_seconds=seconds,
        warnings=(*result.warnings, *([f"feasible. {reservation}"] if reservation else ())),
        details=details,
    )


def failed_run(error: RunError, search: SearchRecord | None, seconds: float) -> RunRecord:
    return RunRecord(
        verdict=Verdict.UNDECIDED,
        reason=printable(error.reason),
        status=Status.LIMIT if error.failure is Failure.HANG else Status.ERROR,
        quality=search.quality if search else DecisionKind.NONE,
        search_seconds=search.seconds if search else seconds,
        wall_seconds=seconds if search else 0.0,
        failure=error.failure,
    )

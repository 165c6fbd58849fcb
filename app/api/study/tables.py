"""A study's tables."""

from collections.abc import Iterator, Sequence

import pandas as pd

from gasnlp.batch.cases import Case
from gasnlp.batch.records import RunRecord
from gasnlp.batch.schedule import Records
from gasnlp.batch.setup import Setup
from gasnlp.batch.store import run_folder
from gasnlp.batch.variants import Variant
from gasnlp.batch.warnings import WARNING_SEPARATOR
from gasnlp.runners import Status
from gasnlp.search.feasibility.recorded import DecisionKind
from gasnlp.solving.stages.run import BROKEN

VARIANT = ["sequence", "approach", "solver"]

_IDENTITY = ["nomination", "sequence", "approach", "backend", "solver"]
_RUN_COLUMNS = [
    *_IDENTITY,
    *("verdict", "status", "max_violation", "iterations", "seconds"),
    *("search_seconds", "wall_seconds", "stages", "decisions", "failure", "reason", "folder"),
    *("limiting", "margin_bar", "power_kw", "warnings"),
]
_MEASURES = [
    *("status", "objective", "max_violation", "iterations", "seconds"),
    *("variables", "constraints", "nonzeros"),
]
TEXT_COLUMNS = {
    *_IDENTITY,
    *("verdict", "status", "decisions", "failure", "reason", "folder", "stage"),
    *("limiting", "warnings"),
}
_NOT_SOLVED = "not solved"
_EXIT_STATES = [Status.LOCALLY_OPTIMAL.value, BROKEN, *map(str, list(Status)[1:]), _NOT_SOLVED]


def run_table(setup: Setup, cases: Sequence[Case], records: Records) -> pd.DataFrame:
    rows = [
        (
            *_identity(case, variant),
            str(record.verdict),
            str(record.status or ""),
            record.max_violation,
            _iterations(record),
            None if record.failure else round(sum(stage.seconds for stage in record.stages), 6),
            round(record.search_seconds, 6),
            round(record.wall_seconds, 6),
            len(record.stages),
            str(record.quality),
            str(record.failure or ""),
            record.reason,
            run_folder(case, variant),
            record.details.get("limiting", ""),
            record.details.get("margin"),
            record.details.get("power"),
            WARNING_SEPARATOR.join(record.warnings),
        )
        for case, variant, record in _in_order(setup, cases, records)
    ]
    return pd.DataFrame(rows, columns=_RUN_COLUMNS).astype({"iterations": "Int64"})


def stage_table(setup: Setup, cases: Sequence[Case], records: Records) -> pd.DataFrame:
    rows = [
        (*_identity(case, variant), number, stage.name, *(getattr(stage, m) for m in _MEASURES))
        for case, variant, record in _in_order(setup, cases, records)
        for number, stage in enumerate(record.stages, start=1)
    ]
    columns = [*_IDENTITY, "number", "stage", *_MEASURES]
    return pd.DataFrame(rows, columns=columns).astype({"iterations": "Int64"})


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that had decisions to validate, without which solvers cannot be told apart."""
    return runs[runs["decisions"].isin([DecisionKind.FEASIBLE, DecisionKind.GIVEN])]


def exit_states(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each variant, and a column for each way in which a sequence can end."""
    counted = comparable(runs).replace({"status": {"": _NOT_SOLVED}})
    rows = [
        (*variant, len(group), *((group["status"] == state).sum() for state in _EXIT_STATES))
        for variant, group in counted.groupby(VARIANT, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*VARIANT, "nominations", *_EXIT_STATES])


def verdict_counts(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each variant. Failed runs count apart from the undecided ones."""
    endings = runs["verdict"].where(runs["failure"] == "", "failed")
    flags = {name: endings == name for name in ("feasible", "infeasible", "undecided", "failed")}
    return runs[VARIANT].assign(**flags).groupby(VARIANT, sort=False, as_index=False).sum()


def _in_order(
    setup: Setup, cases: Sequence[Case], records: Records
) -> Iterator[tuple[Case, Variant, RunRecord]]:
    for case in cases:
        for variant in setup.variants:
            if record := records.get((case, variant)):
                yield case, variant, record


def _identity(case: Case, variant: Variant) -> tuple[str | None, ...]:
    plan = variant.plan
    return case.name, plan.sequence.name, variant.approach, plan.backend, variant.solver


def _iterations(record: RunRecord) -> int | None:
    counts = [stage.iterations for stage in record.stages if stage.iterations is not None]
    return sum(counts) if counts else None

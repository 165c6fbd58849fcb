"""outages.csv, and reading it back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gasnlp.report.html import notebook_html
from gasnlp.results.csv_text import read_csv, write_csv
from gasnlp.results.folder import publishing
from gasnlp.results.result import Result, Verdict
from gasnlp.studies.batch import Batch
from gasnlp.studies.cases import Case
from gasnlp.studies.names import PAGE
from gasnlp.studies.outage_cases import Outage
from gasnlp.studies.records import RunRecord
from gasnlp.studies.schedule import Records
from gasnlp.studies.store import run_folder
from gasnlp.studies.tables import WARNING_SEPARATOR, warnings_in

_TABLE = "outages.csv"
_ANSWER = ["element", "verdict", "curtailment_kg_s", "reason"]
_COLUMNS = [*_ANSWER, "type", "place", "folder", "warnings"]
_DECIMALS = 6
"""Of kg/s. Beyond these, a solver's noise would rank equal outages."""
_NAMED = 5
_UNUSED = RunRecord(
    verdict=Verdict.FEASIBLE,
    reason="The operating point with every element in service does not use it.",
    status=None,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Outages:
    folder: Path | None
    base: Result = field(repr=False)
    """With every element in service."""
    table: pd.DataFrame = field(repr=False)
    """outages.csv: the worst outage first."""

    @property
    def warnings(self) -> list[str]:
        """Those of the base, and then the ones that only outages have."""
        known, solved = self.base.warnings, self.table.rename(columns={"element": "nomination"})
        return [*known, *warnings_in(solved, known)]

    def _repr_html_(self) -> str:
        title = f"Outages of {self.base.title}"
        return notebook_html(title, [self.table[_ANSWER]], self.warnings)


def write_table(
    batch: Batch,
    cases: Mapping[Outage, Case],
    unused: set[Outage],
    cut_off: Mapping[Outage, list[str]],
    records: Records,
) -> None:
    """An earlier page goes, as it would no longer match."""
    (variant,), rows = batch.design.variants, []
    for outage, case in cases.items():
        if record := _UNUSED if outage in unused else records.get((case, variant)):
            lost = 0.0 if record.verdict is Verdict.FEASIBLE else record.curtailment
            answer = outage.element, str(record.verdict), lost, _reason(record, cut_off.get(outage))
            folder = "" if outage in unused else run_folder(case, variant)
            warnings = WARNING_SEPARATOR.join(record.warnings)
            rows.append((*answer, outage.type, outage.place, folder, warnings))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    # Where no curtailment was found, even shutting all exits may not help.
    table = table.astype({"curtailment_kg_s": float}).sort_values(
        "curtailment_kg_s",
        ascending=False,
        na_position="first",
        kind="stable",
        key=lambda lost: lost.round(_DECIMALS),
    )
    with publishing(batch.folder, [PAGE]) as workspace:
        write_csv(table, workspace.files / _TABLE)


def _reason(record: RunRecord, cut_off: list[str] | None) -> str:
    if not cut_off or record.verdict is Verdict.FEASIBLE:
        return record.reason
    more = f" and {len(cut_off) - _NAMED} more" if len(cut_off) > _NAMED else ""
    return f"It cuts off {', '.join(cut_off[:_NAMED])}{more}. {record.reason}"


def read_table(folder: Path) -> pd.DataFrame:
    return read_csv(folder / _TABLE, set(_COLUMNS) - {"curtailment_kg_s"})

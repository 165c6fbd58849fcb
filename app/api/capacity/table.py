"""capacities.csv, and the table as users get it, with its page and exports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gasnlp.api.study.result import CAPACITIES, CASES
from gasnlp.batch.batch import Batch
from gasnlp.batch.cases import Case
from gasnlp.batch.schedule import Records
from gasnlp.batch.store import run_folder
from gasnlp.batch.warnings import WARNING_SEPARATOR, merged_warnings
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.output import REPORT
from gasnlp.jobs.result import Result
from gasnlp.report.capacities import capacities_html, headline
from gasnlp.report.html import notebook_html
from gasnlp.storage.csv_text import read_csv, write_csv
from gasnlp.storage.exports import write_features, write_sheets
from gasnlp.storage.folder import publishing

_NUMBERS = ("capacity", "bound")
_COLUMNS = [
    *("node", *_NUMBERS, "unit", "limit", "day", "outage"),
    *("reason", "options", "warnings", "folder"),
]


@dataclass(frozen=True, kw_only=True, eq=False)
class Capacities:
    """The least capacities over days and outages. It displays itself in a notebook."""

    folder: Path | None
    """Where the runs are stored, if anywhere."""
    base: Result = field(repr=False)
    """The first day as it stands."""
    table: pd.DataFrame = field(repr=False)
    """capacities.csv: a row for each node."""
    cases: pd.DataFrame = field(repr=False)
    """cases.csv: the verdict of each day and outage as it stands."""

    @property
    def warnings(self) -> list[str]:
        """Those of the first day, and then the ones that only rows have."""
        known, table = self.base.warnings, self.table
        return [*known, *merged_warnings(table["node"], table["warnings"], known)]

    def _repr_html_(self) -> str:
        title = headline(self.base, self.cases)
        return notebook_html(title, [self.table.loc[:, :"outage"]], self.warnings)

    def to_excel(self, path: AnyPath) -> None:
        """Write both tables as a workbook.

        Args:
            path: Of the .xlsx file.
        """
        facts = [("network", self.base.network), *(("change", x) for x in self.base.changes)]
        facts += [("warning", warning) for warning in self.warnings]
        write_sheets(facts, {"capacities": self.table, "cases": self.cases}, Path(path))

    def to_geojson(self, path: AnyPath) -> None:
        """Write a point for each row.

        Args:
            path: Of the GeoJSON file.
        """
        points = self.table.assign(id=self.table["node"])
        write_features(self.base, points, pd.DataFrame(), Path(path))


def write_table(batch: Batch, tasks: Mapping[Case, str], unit: str, records: Records) -> None:
    """`tasks` names each row. An earlier page goes, as it would no longer match."""
    (variant,) = batch.setup.variants
    rows = [
        {
            **record.details,
            "node": node,
            "unit": unit,
            "reason": record.reason,
            "warnings": WARNING_SEPARATOR.join(record.warnings),
            "folder": run_folder(case, variant),
        }
        for case, node in tasks.items()
        if (record := records.get((case, variant)))
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float))
    with publishing(batch.folder, [REPORT]) as workspace:
        write_csv(table, workspace.files / CAPACITIES)


def read_table(folder: Path) -> pd.DataFrame:
    return read_csv(folder / CAPACITIES, set(_COLUMNS) - set(_NUMBERS))


def write_page(done: Capacities, folder: Path, *, xlsx: bool, geojson: bool) -> None:
    page = capacities_html(done.base, done.table, done.cases, done.warnings, folder)
    with publishing(folder, keep=True) as workspace:
        write_csv(done.cases, workspace.files / CASES)
        (workspace.files / REPORT).write_bytes(page.encode())
    with publishing(folder, keep=True) as workspace:  # a workbook that is open costs no page
        if xlsx:
            done.to_excel(workspace.files / "capacities.xlsx")
        if geojson:
            done.to_geojson(workspace.files / "capacities.geojson")

"""Outages as users get them, and their page and exports."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gasnlp.api.outages.table import COLUMNS
from gasnlp.batch.warnings import merged_warnings
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.output import REPORT
from gasnlp.jobs.result import Result
from gasnlp.report.html import notebook_html
from gasnlp.report.outages import outages_html
from gasnlp.results.tables import labels_in
from gasnlp.storage.exports import write_features, write_sheets
from gasnlp.storage.folder import publishing


@dataclass(frozen=True, kw_only=True, eq=False)
class Outages:
    """What each outage costs. It displays itself in a notebook."""

    folder: Path | None
    """Where the runs are stored, if anywhere."""
    base: Result = field(repr=False)
    """With every element in service."""
    table: pd.DataFrame = field(repr=False)
    """outages.csv: the worst outage first."""

    @property
    def warnings(self) -> list[str]:
        """Those of the base, and then the ones that only outages have."""
        known, table = self.base.warnings, self.table
        return [*known, *merged_warnings(table["element"], table["warnings"], known)]

    def _repr_html_(self) -> str:
        title = f"Outages of {self.base.title}"
        return notebook_html(
            title, [self.table[["element", "verdict", "curtailment", "reason"]]], self.warnings
        )

    def to_excel(self, path: AnyPath) -> None:
        """Write the table as a workbook.

        Args:
            path: Of the .xlsx file.
        """
        base = self.base
        facts = [("network", base.network), ("nomination", base.nomination)]
        facts += [("with every element in service", str(base.verdict)), ("reason", base.reason)]
        facts += [("change", change) for change in base.changes]
        facts += [("warning", warning) for warning in self.warnings]
        write_sheets(facts, {"outages": self._described()}, Path(path))

    def to_geojson(self, path: AnyPath) -> None:
        """Write a point for each entry's outage, and a line for each other.

        Args:
            path: Of the GeoJSON file.
        """
        table, ends = self._described(), self.base.arcs[["id", "from", "to"]]
        table, is_entry = table.assign(id=table["place"]), table["type"] == "entry"
        write_features(self.base, table[is_entry], table[~is_entry].merge(ends), Path(path))

    def _described(self) -> pd.DataFrame:
        """With the descriptive columns of each element."""
        table, is_entry = self.table, self.table["type"] == "entry"
        nodes, arcs = (labels_in(x) for x in (self.base.nodes, self.base.arcs))
        labels = pd.concat(
            own.loc[table["place"][rows]].set_axis(table.index[rows])
            for own, rows in ((nodes, is_entry), (arcs, ~is_entry))
        )
        taken = labels.columns[labels.columns.str.lower().isin(COLUMNS)]
        return table.join(labels.fillna("").rename(columns={x: f"label {x}" for x in taken}))


def write_outage_page(outages: Outages, folder: Path, *, xlsx: bool, geojson: bool) -> None:
    page = outages_html(outages.base, outages.table, outages.warnings, folder)
    with publishing(folder, keep=True) as workspace:
        (workspace.files / REPORT).write_bytes(page.encode())
    with publishing(folder, keep=True) as workspace:  # a workbook that is open costs no page
        if xlsx:
            outages.to_excel(workspace.files / "outages.xlsx")
        if geojson:
            outages.to_geojson(workspace.files / "outages.geojson")

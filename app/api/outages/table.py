"""outages.csv, which ranks the outages by what is lost, and the same for other programs."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gasnlp.api.outages.elements import Outage
from gasnlp.api.study.tables import WARNING_SEPARATOR, warnings_in
from gasnlp.batch.batch import Batch
from gasnlp.batch.cases import Case
from gasnlp.batch.records import Loss, RunRecord
from gasnlp.batch.schedule import Records
from gasnlp.batch.store import run_folder
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.jobs.result import Result
from gasnlp.report.html import notebook_html
from gasnlp.results.result import Verdict
from gasnlp.results.tables import labels_in
from gasnlp.storage.csv_text import read_csv, write_csv
from gasnlp.storage.exports import write_features, write_sheets
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import PAGE

_TABLE, _WORKBOOK, _GEOJSON = "outages.csv", "outages.xlsx", "outages.geojson"
_LOSSES = {
    "curtailment_mw": (Measure.ENERGY, 1),
    "curtailment_kg_s": (Measure.MASS, 1),
    "curtailment_m3_h": (Measure.VOLUME, 3600),
}
"""In the order in which they rank, each with the factor to its unit."""
_COLUMNS = [
    *("element", "verdict", "curtailment_kg_s", "reason", "type", "place", "folder", "warnings"),
    *("curtailment_mw", "curtailment_m3_h", "curtailment", "curtailed", "options"),
]
_DIGITS = 5
"""Beyond these, a solver's noise would rank equal outages."""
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
        return notebook_html(
            title, [self.table[["element", "verdict", "curtailment", "reason"]]], self.warnings
        )

    def to_excel(self, path: AnyPath) -> None:
        base = self.base
        facts = [("network", base.network), ("nomination", base.nomination)]
        facts += [("with every element in service", str(base.verdict)), ("reason", base.reason)]
        facts += [("change", change) for change in base.changes]
        facts += [("warning", warning) for warning in self.warnings]
        write_sheets(facts, {"outages": self._described()}, Path(path))

    def to_geojson(self, path: AnyPath) -> None:
        """A point for each entry's outage, and a line for each other."""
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
        taken = labels.columns[labels.columns.str.lower().isin(_COLUMNS)]
        return table.join(labels.fillna("").rename(columns={x: f"label {x}" for x in taken}))


class _Gas(NamedTuple):
    norm_density: float
    calorific_value: float


def write_table(
    batch: Batch,
    base: Result,
    cases: Mapping[Outage, Case],
    unused: set[Outage],
    cut_off: Mapping[Outage, list[str]],
    records: Records,
) -> None:
    """An earlier page goes, as it would no longer match."""
    (variant,), rows = batch.design.variants, []
    for outage, case in cases.items():
        if record := _UNUSED if outage in unused else records.get((case, variant)):
            folder = "" if outage in unused else run_folder(case, variant)
            losses = () if record.verdict is Verdict.FEASIBLE else record.losses
            facts = {
                "element": outage.element,
                "verdict": str(record.verdict),
                "reason": _reason(record, cut_off.get(outage)),
                "type": outage.type,
                "place": outage.place,
                "folder": folder,
                "warnings": WARNING_SEPARATOR.join(record.warnings),
                "options": shlex.join(["--fix", outage.fix, *record.options]),
            }
            lost = {} if losses is None else _lost([Loss(*x) for x in losses], base)
            if record.options and not losses:
                lost["curtailed"] = "No exit loses gas if the entries feed or take in less."
            rows.append(facts | lost)
    table = _ranked(pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_LOSSES, float)))
    with publishing(batch.folder, [PAGE]) as workspace:
        write_csv(table, workspace.files / _TABLE)


def write_exports(outages: Outages, folder: Path, *, xlsx: bool, geojson: bool) -> None:
    with publishing(folder, keep=True) as workspace:
        if xlsx:
            outages.to_excel(workspace.files / _WORKBOOK)
        if geojson:
            outages.to_geojson(workspace.files / _GEOJSON)


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Where no curtailment was found, even shutting all exits may not help: those come first."""
    is_known = table["curtailment_kg_s"].notna()
    measured = [column for column in _LOSSES if table[column][is_known].notna().all()]
    keys = table[measured].map(lambda lost: float(f"{lost:.{_DIGITS}g}"))
    keys["fails"] = table["verdict"] != Verdict.FEASIBLE
    order = keys.sort_values(
        [*measured, "fails"], ascending=False, na_position="first", kind="stable"
    )
    return table.loc[order.index]


def _lost(losses: Sequence[Loss], base: Result) -> dict[str, float | str]:
    """Each exit's loss counts with the gas that it gets while every element is in service."""
    nodes = base.nodes.set_index("id")
    densities = 3600 * nodes["supply_kg_s"] / nodes["normal_supply_m3_h"]

    def amount(loss: Loss, measure: Measure) -> float:
        gas = _Gas(densities[loss.node], nodes["calorific_value_mj_m3"][loss.node])
        own = gas if isfinite(gas.norm_density) else loss
        return Amount(loss.value, Measure(loss.measure)).to(measure, own).value

    def text(own: Sequence[Loss]) -> str:
        total = Amount(sum(amount(loss, units.measure) for loss in own), units.measure)
        return with_unit(units.amount(total, units), units.flow, 4)

    def told(loss: Loss) -> str:
        if not loss.is_shut:
            return f"{loss.node} loses {text([loss])}"
        return f"{loss.node} is shut" + (f" and loses {text([loss])}" if loss.value else "")

    units = base.units
    largest = sorted(losses, key=lambda loss: -amount(loss, units.measure))
    more = [f"{len(losses) - _NAMED} more exits lose {text(largest[_NAMED:])}"]
    sentence = "; ".join([*map(told, largest[:_NAMED]), *(more if largest[_NAMED:] else ())])
    totals = {
        column: factor * sum((amount(loss, measure) for loss in losses), 0.0)
        for column, (measure, factor) in _LOSSES.items()
    }
    return {**totals, "curtailment": text(losses), "curtailed": sentence and f"{sentence}."}


def _reason(record: RunRecord, cut_off: list[str] | None) -> str:
    if not cut_off or record.verdict is Verdict.FEASIBLE:
        return record.reason
    more = f" and {len(cut_off) - _NAMED} more" if len(cut_off) > _NAMED else ""
    return f"It cuts off {', '.join(cut_off[:_NAMED])}{more}. {record.reason}"


def read_table(folder: Path) -> pd.DataFrame:
    return read_csv(folder / _TABLE, set(_COLUMNS) - _LOSSES.keys())

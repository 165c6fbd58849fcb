"""outages.csv, which ranks the outages by what is lost."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gasnlp.api.outages.curtailment import Loss
from gasnlp.api.outages.elements import Outage
from gasnlp.batch.batch import Batch
from gasnlp.batch.cases import Case
from gasnlp.batch.records import RunRecord
from gasnlp.batch.schedule import Records
from gasnlp.batch.store import run_folder
from gasnlp.batch.warnings import WARNING_SEPARATOR
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.jobs.output import REPORT
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.storage.csv_text import read_csv, write_csv
from gasnlp.storage.folder import publishing

_TABLE = "outages.csv"
_LOSSES = {
    "curtailment_mw": (Measure.ENERGY, 1),
    "curtailment_kg_s": (Measure.MASS, 1),
    "curtailment_m3_h": (Measure.VOLUME, 3600),
}
"""In the order in which they rank, each with the factor to its unit."""
COLUMNS = [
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
    (variant,), rows = batch.setup.variants, []
    for outage, case in cases.items():
        if outage in unused:
            rows.append(_row(outage, _UNUSED, base) | {"folder": ""})
        elif record := records.get((case, variant)):
            reason = _reason(record, cut_off.get(outage))
            row = _row(outage, replace(record, reason=reason), base)
            rows.append(row | {"folder": run_folder(case, variant)})
    table = _ranked(pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(_LOSSES, float)))
    with publishing(batch.folder, [REPORT]) as workspace:
        write_csv(table, workspace.files / _TABLE)


def _row(outage: Outage, record: RunRecord, base: Result) -> dict[str, float | str]:
    losses = () if record.verdict is Verdict.FEASIBLE else record.details.get("losses")
    options = record.details.get("options", ())
    lost = {} if losses is None else _loss_columns([Loss(*x) for x in losses], base)
    if options and not losses:
        lost["curtailed"] = "No exit loses gas if the entries feed or take in less."
    return lost | {
        "element": outage.element,
        "verdict": str(record.verdict),
        "reason": record.reason,
        "type": outage.type,
        "place": outage.place,
        "warnings": WARNING_SEPARATOR.join(record.warnings),
        "options": shlex.join(["--fix", outage.fix, *options]),
    }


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


def _loss_columns(losses: Sequence[Loss], base: Result) -> dict[str, float | str]:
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

    def clause(loss: Loss) -> str:
        if not loss.is_shut:
            return f"{loss.node} loses {text([loss])}"
        return f"{loss.node} is shut" + (f" and loses {text([loss])}" if loss.value else "")

    units = base.units
    largest = sorted(losses, key=lambda loss: -amount(loss, units.measure))
    more = [f"{len(losses) - _NAMED} more exits lose {text(largest[_NAMED:])}"]
    sentence = "; ".join([*map(clause, largest[:_NAMED]), *(more if largest[_NAMED:] else ())])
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
    return read_csv(folder / _TABLE, set(COLUMNS) - _LOSSES.keys())

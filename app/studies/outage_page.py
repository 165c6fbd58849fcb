"""The page that ranks the outages, and marks them on the map."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.report.html import render_html
from gasnlp.report.network_map import Mark, NetworkMap
from gasnlp.results.folder import publishing
from gasnlp.results.result import Verdict
from gasnlp.studies.names import PAGE
from gasnlp.studies.outage_table import Outages

Row = dict[Any, Any]

_MILDEST_FIRST = (Verdict.FEASIBLE, Verdict.UNDECIDED, Verdict.INFEASIBLE)


def write_page(outages: Outages, folder: Path) -> None:
    chart, rows = NetworkMap(outages.base), outages.table.to_dict("records")
    for row in rows:
        category = ConstraintClass.SUPPLY if row["type"] == "entry" else ""
        has_report = row["folder"] and (folder / row["folder"] / PAGE).is_file()
        row["number"] = chart.locate(row["place"], category)
        row["report"] = f"{row['folder']}/{PAGE}" if has_report else None
    chart.marks = _marks(chart, rows)
    page = render_html(
        "study/outages.html.j2",
        outages=outages,
        base_report=((outages.base.folder or folder).relative_to(folder) / PAGE).as_posix(),
        map=chart,
        rows=rows,
        version=version("gasnlp"),
    )
    with publishing(folder, keep=True) as workspace:
        (workspace.files / PAGE).write_text(page, encoding="utf-8")


def _marks(chart: NetworkMap, rows: list[Row]) -> list[Mark]:
    """A station's ring has the colour of its own or its machines' worst outage."""
    ranked = sorted(rows, key=lambda row: _MILDEST_FIRST.index(row["verdict"]))
    worst = {row["number"]: row["verdict"] for row in ranked}
    marks = {verdict: Mark(f"Outage {verdict}", verdict, []) for verdict in _MILDEST_FIRST}
    for row in rows:
        text = f"Without {row['element']}: {row['verdict']}"
        if row["curtailment_kg_s"] > 0:
            text += f", {chart.display.text('flow', row['curtailment_kg_s'])} curtailed"
        marks[worst[row["number"]]].notes.append((row["number"], text))
    return list(marks.values())

"""The page that ranks the outages, and marks them on the map."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.report.html import page_in, render_html
from gasnlp.report.network_map import Mark, NetworkMap
from gasnlp.report.page import with_real_point
from gasnlp.results.result import ResultRecord, Verdict

_MILDEST_FIRST = (Verdict.FEASIBLE, Verdict.UNDECIDED, Verdict.INFEASIBLE)


def outages_html(
    base: ResultRecord, table: pd.DataFrame, warnings: Sequence[str], folder: Path
) -> str:
    """It links to the runs that `folder` holds, and is to be saved there.

    Args:
        base: With every element in service.
        table: outages.csv, the worst outage first.
    """
    chart, rows = NetworkMap(with_real_point(base)), table.to_dict("records")
    base_page = page_in(folder, (base.folder or folder).relative_to(folder).as_posix())
    for row in rows:
        category = ConstraintClass.SUPPLY if row["type"] == "entry" else ""
        row["number"] = chart.locate(row["place"], category)
        # An outage of what the base does not use has no run of its own.
        row["page"] = page_in(folder, row["folder"]) if row["folder"] else base_page
    chart.marks = _marks(rows)
    return render_html(
        "report/outages.html.j2",
        result=base,
        base_page=base_page,
        headline=headline(table),
        notices=warnings,
        map=chart,
        rows=rows,
        version=version("gasnlp"),
    )


def headline(table: pd.DataFrame) -> str:
    """Such as `2 of 7 outages fail`. One that is undecided does not count as failed."""
    failing, undecided = (
        int((table["verdict"] == verdict).sum())
        for verdict in (Verdict.INFEASIBLE, Verdict.UNDECIDED)
    )
    count = f"{failing} of {len(table)} outage{'s' * (len(table) != 1)} fail{'s' * (failing == 1)}"
    return (
        f"{count}, and {undecided} {'is' if undecided == 1 else 'are'} undecided"
        if undecided
        else count
    )


def _marks(rows: list[dict[Any, Any]]) -> list[Mark]:
    """A station's ring has the colour of its own or its machines' worst outage."""
    ranked = sorted(rows, key=lambda row: _MILDEST_FIRST.index(row["verdict"]))
    worst = {row["number"]: row["verdict"] for row in ranked}
    marks = {verdict: Mark(f"Outage {verdict}", verdict, []) for verdict in _MILDEST_FIRST}
    for row in rows:
        text = f"Without {row['element']}: {row['verdict']}"
        if row["curtailment_kg_s"] > 0:
            text += f", {row['curtailment']} lost"
        marks[worst[row["number"]]].notes.append((row["number"], text))
    return list(marks.values())

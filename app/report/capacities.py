"""The page of a table of capacities, which colours the map by them."""

from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.report.html import page_in, render_html
from gasnlp.report.network_map import Mark, NetworkMap
from gasnlp.report.page import with_real_point
from gasnlp.results.result import ResultRecord, Verdict


def capacities_html(
    base: ResultRecord,
    table: pd.DataFrame,
    cases: pd.DataFrame,
    warnings: Sequence[str],
    folder: Path,
) -> str:
    """It links to the runs that `folder` holds, and is to be saved there.

    Args:
        base: The first day as it stands.
        table: capacities.csv.
        cases: cases.csv.
    """
    chart, rows = NetworkMap(with_real_point(base)), table.to_dict("records")
    chart.add_capacities(table.set_index("node")["capacity"])
    marks = (
        Mark("Has room", "feasible", []),
        Mark("Has no room, or none is known", "infeasible", []),
    )
    for row in rows:
        row["page"] = page_in(folder, row["folder"])
        if row["node"] in set(base.nodes["id"]):
            row["number"] = chart.locate(row["node"], "supply")
            text = f"Set by {case_name(row['day'], row['outage'])}" if row["day"] else "No answer"
            note = row["number"], ": ".join(filter(None, (text, row["limit"])))
            marks[not row["capacity"] > 0].notes.append(note)
    chart.marks = list(marks)
    failing = cases[cases["verdict"] != Verdict.FEASIBLE].to_dict("records")
    return render_html(
        "report/capacities.html.j2",
        result=base,
        headline=headline(base, cases),
        map=chart,
        rows=rows,
        failing=[row | {"page": page_in(folder, row["folder"])} for row in failing],
        case_count=len(cases),
        amount=amount_text,
        case_name=case_name,
        notices=warnings,
        version=version("gasnlp"),
    )


def headline(base: ResultRecord, cases: pd.DataFrame) -> str:
    """Such as `Capacities on example, over 2 days and 7 outages`."""
    days, outages = cases["day"].nunique(), cases["outage"].nunique() - 1
    over = [f"{days} days"] * (days > 1)
    over += [f"{outages} outage{'s' * (outages > 1)}"] * (outages > 0)
    where = f"on {base.network}" if days > 1 else f"of {base.title}"
    return f"Capacities {where}" + (f", the least over {' and '.join(over)}" if over else "")


def case_name(day: str, outage: str) -> str:
    return f"{day} without {outage}" if outage else day


def amount_text(value: float) -> str:
    return "none" if pd.isna(value) else with_unit(value, "")

"""A result in a notebook's cell."""

import pandas as pd

from gasnlp.report.capacity import headline
from gasnlp.report.html import notebook_html
from gasnlp.results.result import ResultRecord


def result_html(result: ResultRecord) -> str:
    facts = [("reason", result.reason), *(("with", change) for change in result.changes)]
    if found := result.capacity:
        facts += [("capacity", headline(found)), ("proved bound", found.text(found.bound))]
    elif optimum := result.optimum:
        for name, value in ((optimum.goal, optimum.value), ("proved bound", optimum.bound)):
            facts.append((name, "none" if value is None else f"{value:.5g} {optimum.unit}"))
    for number, way in enumerate(result.ways_out, start=1):
        facts.append((f"way out {number}", way.text.replace("\n ", "")))
    tables = (
        pd.DataFrame(facts, columns=["item", "answer"]),
        result.machines[["station", "machine", "speed_per_min", "power_kw"]],
        result.tightest_pressures(),
    )
    title = f"{result.title}: {result.verdict}"
    return notebook_html(title, tables, result.warnings)

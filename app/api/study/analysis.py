"""What a study tells of each day: its margin and power, or else where it fails."""

import time
from dataclasses import replace
from math import inf

import numpy as np

from gasnlp.batch.analysis import Details, Solved
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import with_simulation
from gasnlp.results.result import Verdict
from gasnlp.solving.stages.stage import Stage

_ANALYSIS_SHARE = 0.25
"""Of the time limit, for a feasible day's margin or a failing day's simulation."""
_NOT_MAXIMIZED = "its margin is that of the point that was found: the day may have more"


def assess_day(solved: Solved) -> tuple[Result, Details]:
    result, run = solved.result, solved.outcome.run
    deadline = time.monotonic() + _ANALYSIS_SHARE * solved.job.plan.settings.time_limit
    if not (run and result.verdict is Verdict.FEASIBLE):
        if solved.job.explains or solved.job.plan.diagnose:  # or else it takes too long
            result = with_simulation(solved.job, solved.outcome, result, deadline)
        return result, {"limiting": _where_it_fails(result)}
    result = _with_margin(solved, run.final, deadline)
    power = float(result.machines["power_kw"].sum())
    return result, {"limiting": result.limiting, "margin": result.margin_bar, "power": power}


def _with_margin(solved: Solved, stage: Stage, deadline: float) -> Result:
    from gasnlp.search.optimum.margin import widest_margins  # loads HiGHS, which only workers need

    result, plan = solved.result, solved.job.plan
    margins = widest_margins(stage, plan, deadline, may_switch=solved.may_switch)
    if margins and not margins.is_maximized:
        result = replace(result, warnings=(*result.warnings, _NOT_MAXIMIZED))
    if not (margins and margins.is_bounded):
        return result
    tightest = int(np.nanargmin(margins.by_node))
    return replace(
        result,
        margin_bar=float(margins.by_node[tightest]),
        limiting=stage.instance.network.nodes[tightest].id,
        nodes=result.nodes.assign(margin_bar=margins.by_node),
    )


def _where_it_fails(result: Result) -> str:
    """Of the limits in conflict, one that the best point misses, or else comes closest to.

    A violation alone is a poor guide, as a lack of pressure settles where the pressure is highest.
    """
    free = result.nodes.query("pressure_min_bar != pressure_max_bar").set_index("id")
    margins = (free["pressure_bar"] - free["pressure_min_bar"]).dropna().to_dict()
    missed, conflict = list(result.violations["element"]), [x.element for x in result.conflict]
    closest = sorted(conflict, key=lambda element: margins.get(element, inf))
    return next(iter([*(x for x in missed if x in conflict), *closest, *missed]), "")

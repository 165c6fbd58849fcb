"""How far a feasible day is from failing, wherever a solver left its free pressures."""

from dataclasses import replace
from functools import partial

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.expressions import Ref, Variable
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.physics import Point
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.results.result import Result
from gasnlp.runners import SolverSettings
from gasnlp.solving.stage import Stage, solve_stage

_WORTH = 0.01
"""Of one unit of margin in the objective: too little to be bought with slack."""
_ENDLESS = 1000.0
"""bar. No margin is sought beyond this, which only a network without upper limits reaches."""
_UNSETTLED = "its margin is that of the point that was found: the day may have more"


def with_margin(result: Result, stage: Stage, seconds: float) -> Result:
    """The most by which all lowest pressures can rise together, under the stage's decisions.

    Those of the entries that feed, and pressures that are fixed, stay as they are.
    """
    limits, scales = stage.instance.pressure, stage.instance.scales
    counted = ~limits.fixed & (stage.supplies <= scales.flow_tolerance)
    if not counted.any():
        return result
    if not (widest := _widest(stage, counted, seconds)):
        result = replace(result, warnings=(*result.warnings, _UNSETTLED))
    margins = np.where(counted, np.maximum((widest or stage).pressures - limits.lower, 0), np.nan)
    tightest = int(np.nanargmin(margins))
    return replace(
        result,
        margin_bar=float(margins[tightest]),
        limiting=stage.instance.network.nodes[tightest].id,
        nodes=result.nodes.assign(margin_bar=margins),
    )


def _widest(stage: Stage, counted: Mask, seconds: float) -> Stage | None:
    formulation = replace(
        stage.formulation,
        penalty=replace(DEFAULT_PENALTY, soft=stage.formulation.penalty.soft),
        aim=partial(_margin, counted, stage.pressures),
        proximal=False,
    )
    settings = SolverSettings(time_limit=seconds)
    widest = solve_stage(
        stage.instance, stage.decisions, formulation, Point(stage.point.levels), settings=settings
    )
    return widest if widest.converged and widest.feasible else None


def _margin(counted: Mask, pressures: Floats, m: Context) -> Objective:
    """max margin, with p ≥ p_min + margin."""
    lowest = m.instance.pressure.lower[counted]
    start = (pressures[counted] - lowest).min()
    bounds = (np.array([x]) for x in (-np.inf, _ENDLESS, start))
    margin = m.variables["margin"] = Variable("margin", "pressure margin", "bar", None, *bounds)
    nodes = m.nodes(np.flatnonzero(counted), "margin_node", "nodes whose margin counts")
    limit = m.parameter("lowest_pressure", nodes, lowest, "bar", "lowest pressure")
    row = m.p[m.n] >= limit[m.n] + Ref(margin)
    m.equation("margin_kept", nodes, row=row, unit="bar", text="the margin holds at the node")
    return Objective("margin", "1", -_WORTH * Ref(margin) / m.scale("bar"))

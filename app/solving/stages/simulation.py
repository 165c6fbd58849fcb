"""The point that given decisions really lead to: laws hold, and limits are missed if they must be.

Slacks have three ranks. Laws and machines weigh most, and have slack only for the solver's sake.
Set points are held wherever they can be. The limits, maxima first, share what is left.
"""

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import ControlValve
from gasnlp.codegen.records.violations import ELEMENT_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.next_stage import released
from gasnlp.solving.stages.run import Run, run_sequence
from gasnlp.solving.stages.set_points import unregulated, with_pushed_back_shut
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

NOMINATED = (Class.SUPPLY, Class.HEAT_POWER)
_HARD = (*NOMINATED, Class.BALANCE, Class.MIXING, Class.SHAFT_SPEED)
_LIMITS = [each for each in Class if each not in (*ELEMENT_CLASSES, *_HARD)]
_SAFETY_LIMITS = "pressure_max", "differential_max", "inlet_pressure_min", Class.FLOW, Class.VALVE
_SET_POINTS = ("set_pressure", "set_ratio")

_LAW, _SET_POINT, _SAFETY_FACTOR = 100.0, 3.0, 10.0
_HEAVY, _LIGHT = 1e-2, 1e-5
"""Weights of a limit. The first is more precise, but many limits may then outweigh a set point."""
_LEVERAGE = 100.0
"""Close to choking, a bar upstream brings up to so many at the end."""
_CLEARLY = 10
"""Tolerances."""


def simulate(runner: StageRunner, plan: Plan, start: Point) -> Run:
    """The plan's sequence. Its point only counts if it `is_real`.

    Its instance and decisions are the runner's, but for what other gas pushes shut.
    """
    run = _weighed(runner, plan, start)
    while not runner.out_of_time and (fewer := with_pushed_back_shut(run.final)):
        runner = replace(runner, instance=fewer[0], decisions=fewer[1], stages=[])
        if not is_real(freed := _weighed(runner, plan, Point(run.final.point.levels))):
            break
        run = freed
    return run


def _weighed(runner: StageRunner, plan: Plan, start: Point) -> Run:
    run = _run(runner, plan, start, _penalty(_HEAVY))
    is_off = any(_flaws(run)) or _off_set_points(run.final)
    if is_off and not runner.out_of_time and (freer := released(run.final)):
        stage = runner.solve("released", freer, run.final.point, warm=False)
        run = _truer(run, replace(run, final=stage))
    if _may_be_outweighed(run) and not runner.out_of_time:
        run = _truer(run, _run(runner, plan, start, _penalty(_LIGHT)))
    return replace(run, stages=tuple(runner.stages))


def shortfall(runner: StageRunner, plan: Plan, start: Point) -> Stage | None:
    """With the least that the nominated flows must give up, so that the rest passes at all."""
    weights = dict(_penalty(_LIGHT, _LIGHT).weights) | dict.fromkeys(NOMINATED, _HEAVY)
    stage = _run(runner, plan, start, Penalty(weights=weights)).final
    broken = {each.category for each in broken_laws(stage)}
    return stage if stage.converged and broken and broken <= {*NOMINATED} else None


def broken_laws(stage: Stage) -> list[Violation]:
    """All that is missed but limits and set points. No station compresses beyond its set ratio."""
    return [
        each
        for each in stage.violations
        if _weight(each) >= _LAW or (each.limit == "set_ratio" and each.excess)
    ]


def is_real(run: Run) -> bool:
    return run.complete and not broken_laws(run.final)


def miss(run: Run) -> float:
    """The weighted sum of all that a real point misses; infinite for any other.

    A set pressure is not met by closing or bypassing its regulator, and a station that cannot
    reach its set ratio is no worse than one that is off.
    """
    stage = run.final
    scale, missed = stage.instance.scales.of, stage.violations
    costs = (_weight(x) * x.amount / scale(x.unit) for x in missed if x.limit != "set_ratio")
    return sum(costs) + _SET_POINT * unregulated(stage) / scale("bar") if is_real(run) else inf


def wanted_pressures(instance: Instance) -> tuple[Bounds, Floats]:
    """By node, and what `miss` counts for too little and for too much, as two rows."""
    network, (lower, upper) = instance.network, instance.pressure.ends.copy()
    is_set = (lower == upper) & (instance.supply.upper > 0)
    for valve in network.arcs_of(ControlValve):
        if valve.set_pressure and network.fixed.get(valve.id, State.ACTIVE) is State.ACTIVE:
            outlet = network.node_index[valve.outlet]
            lower[outlet], is_set[outlet] = valve.set_pressure, True
    return Bounds(lower, upper), np.where(is_set, _SET_POINT, [[_HEAVY], [_SAFETY_FACTOR * _HEAVY]])


@cache
def _penalty(limit: float, set_point: float = _SET_POINT) -> Penalty:
    return Penalty(
        weights=dict.fromkeys(sorted(ELEMENT_CLASSES), _LAW)
        | dict.fromkeys(_LIMITS, limit)
        | dict.fromkeys(_SAFETY_LIMITS, _SAFETY_FACTOR * limit)
        | dict.fromkeys(_SET_POINTS, set_point)
    )


def _weight(violation: Violation) -> float:
    return _penalty(_HEAVY).weight(violation.category, violation.limit)


def _run(runner: StageRunner, plan: Plan, start: Point, penalty: Penalty) -> Run:
    formulation = Formulation(
        penalty=replace(penalty, soft=plan.penalty.soft),
        simulating=True,
        curtailing=penalty.relaxes(Class.SUPPLY),
    )
    return run_sequence(runner, replace(plan, goal=None, direct=False), start, None, formulation)


def _may_be_outweighed(run: Run) -> bool:
    """Whether the limits together might have bought the slack of a law or a set point.

    Those that bought a set point's may all be met now.
    """
    weights = list(map(_weight, run.final.violations))
    pull = _LEVERAGE * sum(weight for weight in weights if weight < _SET_POINT)
    buys_laws = not is_real(run) and pull > _LAW
    return not run.final.is_usable or buys_laws or _off_set_points(run.final) > 0


def _flaws(run: Run) -> tuple[bool, bool]:
    """What a freer model, or lighter limits, might mend."""
    return not is_real(run), not run.final.is_usable


def _off_set_points(stage: Stage) -> float:
    """In bar, in all."""
    return sum(each.amount for each in stage.violations if each.limit in _SET_POINTS)


def _truer(first: Run, second: Run) -> Run:
    """The first, which is the more precise, unless the second is clearly closer."""
    if _flaws(first) != _flaws(second):
        return min(first, second, key=_flaws)
    gain = _off_set_points(first.final) - _off_set_points(second.final)
    return second if gain > _CLEARLY * first.final.instance.scales.pressure_tolerance else first

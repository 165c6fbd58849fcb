"""The point that given decisions really lead to: laws hold, and limits are missed if they must be.

Slacks have three ranks. Laws and machines weigh most, and have slack only for the solver's sake.
Set points are held wherever they can be. The limits, maxima first, share what is left.
"""

from dataclasses import replace
from functools import cache
from math import inf

from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.records.violations import ELEMENT_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.next_stage import released
from gasnlp.solving.stages.run import Run, run_sequence
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

NOMINATED = (Class.SUPPLY, Class.HEAT_POWER)
_HARD = (*NOMINATED, Class.BALANCE, Class.MIXING, Class.SHAFT_SPEED)
_LIMITS = [each for each in Class if each not in (*ELEMENT_CLASSES, *_HARD)]
_SAFETY_LIMITS = (
    *("pressure_max", "differential_max", Class.FLOW, Class.VALVE),
    f"{Class.CONTROL_VALVE}:inlet_pressure_min",
)
_SET_POINTS = ("set_pressure", "set_ratio")

_LAW, _SET_POINT, _SAFETY_FACTOR = 100.0, 3.0, 10.0
_HEAVY, _LIGHT = 1e-2, 1e-5
"""Weights of a limit. The first is more precise, but many limits may then outweigh a set point."""
_LEVERAGE = 100.0
"""Close to choking, a bar upstream brings up to so many at the end."""


def simulate(runner: StageRunner, plan: Plan, start: Point) -> Run:
    """The plan's sequence. Its point only counts if it `is_real`."""
    run = _run(runner, plan, start, _penalty(_HEAVY))
    if any(_flaws(run)) and not runner.out_of_time and (freer := released(run.final)):
        stage = runner.solve("released", freer, run.final.point, warm=False)
        run = min(run, replace(run, final=stage), key=_flaws)
    if _may_be_outweighed(run) and not runner.out_of_time:
        run = min(run, _run(runner, plan, start, _penalty(_LIGHT)), key=_flaws)
    return replace(run, stages=tuple(runner.stages))


def shortfall(runner: StageRunner, plan: Plan) -> Stage | None:
    """With the least that the nominated flows must give up, so that the rest passes at all."""
    weights = {**_penalty(_LIGHT, _LIGHT).weights, **dict.fromkeys(NOMINATED, _HEAVY)}
    stage = _run(runner, plan, Point(), Penalty(weights=weights)).final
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
    """The weighted sum of all that a real point misses; infinite for any other."""
    scale = run.final.instance.scales.of
    costs = (_weight(each) * each.amount / scale(each.unit) for each in run.final.violations)
    return sum(costs) if is_real(run) else inf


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
    """Whether the missed limits together might have bought the slack of a law or a set point."""
    weights = list(map(_weight, run.final.violations))
    bought = min((weight for weight in weights if weight >= _SET_POINT), default=inf)
    return not run.final.is_usable or _LEVERAGE * sum(x for x in weights if x < _SET_POINT) > bought


def _flaws(run: Run) -> tuple[bool, bool, int]:
    """What a freer model, or lighter limits, might mend."""
    missed = sum(each.limit in _SET_POINTS for each in run.final.violations)
    return not is_real(run), not run.final.is_usable, missed

"""Solving one stage, and trying again in other ways where the solver fails or misses."""

from dataclasses import replace

from gasnlp.codegen.physics import Formulation, Point, Selection
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.solving.stages.next_stage import NEAR, released
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

_RELEASES = 4
_NEVER_RELAXED = (ConstraintClass.BALANCE, ConstraintClass.MIXING, ConstraintClass.SHAFT_SPEED)


def first_stage(
    runner: StageRunner, name: str, formulation: Formulation, start: Point, known: Stage | None
) -> Stage:
    if known and known.formulation == formulation and runner.is_like_the_search:
        stage = runner.record(name, known)
    else:
        stage = runner.solve(name, formulation, start, warm=False)
    if known and known.feasible and not stage.feasible and not runner.out_of_time:
        stage = _best(stage, runner.solve(f"{name}-restarted", formulation, known.point, warm=True))
    if not stage.is_usable and start.levels and not runner.out_of_time:
        stage = _best(stage, runner.solve(f"{name}-from-scratch", formulation, Point(), warm=False))
    return _or_fully_relaxed(runner, name, stage, start)


def next_stage(runner: StageRunner, name: str, formulation: Formulation, previous: Stage) -> Stage:
    """Solve the next stage. Mend it if it fails, loses the last one's feasibility or comes near."""

    def needs_retry(stage: Stage) -> bool:
        is_near = previous.feasible or stage.audit.worst < NEAR
        failed = not stage.is_usable or (is_near and not stage.feasible)
        return failed and not runner.out_of_time

    best = latest = runner.solve(name, formulation, previous.point, warm=True)
    for _ in range(_RELEASES):
        if not needs_retry(best) or not (freer := released(latest)):
            break
        start = latest.point if latest.converged else previous.point
        latest = runner.solve(f"{name}-released", freer, start, warm=latest.converged)
        is_idle = latest.audit.worst > best.audit.worst - 1
        best = _best(best, latest)
        if is_idle and best.is_usable and not previous.feasible:
            break
    if not best.is_usable and needs_retry(best):
        best = _best(best, _in_smaller_steps(runner, name, formulation, previous))
    return _or_fully_relaxed(runner, name, best, previous.point)


def _in_smaller_steps(
    runner: StageRunner, name: str, formulation: Formulation, previous: Stage
) -> Stage:
    """By way of half of the new choices, if there are several, and with no direction fixed."""
    known = previous.formulation.selection
    new = [choice for choice in formulation.selection.choices if choice not in known.choices]
    free = replace(formulation, directions={}, exchangers={}, proximal=False)
    start = previous.point
    if len(new) > 1:
        halfway = replace(free, selection=known | Selection(tuple(new[: len(new) // 2])))
        stage = runner.solve(f"{name}-halfway", halfway, start, warm=False)
        start = stage.point if stage.is_usable else start
    return runner.solve(f"{name}-smoothed", free, start, warm=False)


def _or_fully_relaxed(runner: StageRunner, name: str, stage: Stage, start: Point) -> Stage:
    """If the hard constraints alone conflict, only slack on them can show where."""
    penalty = stage.formulation.penalty
    if stage.is_usable or runner.out_of_time or replace(penalty, soft={}) != DEFAULT_PENALTY:
        return stage
    hard = [category for category in ConstraintClass if category not in _NEVER_RELAXED]
    everything = replace(penalty, weights=dict.fromkeys(hard, 10.0) | dict(penalty.weights))
    formulation = replace(stage.formulation, penalty=everything)
    return _best(stage, runner.solve(f"{name}-relaxed", formulation, start, warm=False))


def with_even_slack(runner: StageRunner, stage: Stage) -> Stage:
    """The l1 norm heaps all slack on a few rows. No proof can settle so small a miss."""
    penalty = stage.formulation.penalty
    if not stage.is_marginal or penalty.norm != "l1":
        return stage
    even = replace(stage.formulation, penalty=replace(penalty, norm="linf"))
    evened = runner.solve(f"{stage.name}-evened", even, stage.point, warm=False)
    return evened if evened.feasible else stage


def _best(*stages: Stage) -> Stage:
    return min(stages, key=lambda stage: stage.rank)

"""Solving a sequence for one set of decisions, each stage from the one before."""

from dataclasses import dataclass, replace

from gasnlp.codegen.physics import Formulation, Penalty, Point, Selection
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.handover import finer_grids, following, gridded_pipes, released
from gasnlp.solving.stages.model_adaptation import sharpened
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

BROKEN = "broken sequence"

UNIFORM_REFINEMENTS = 3
MOST_REFINEMENTS = 6
_RELEASES = 4
_SHARPENINGS = 3
_MANY_NODES = 10_000
"""With slack, the iterations of Ipopt grow with the network: 9 on 4000 nodes, and 32 on 40 000."""
_NEWTON_STEPS = 15
"""Without slack, 40 000 nodes take 6."""
_NEVER_RELAXED = (ConstraintClass.BALANCE, ConstraintClass.MIXING, ConstraintClass.SHAFT_SPEED)


@dataclass(frozen=True, eq=False)
class Run:
    stages: tuple[Stage, ...]
    final: Stage
    """The one whose point counts."""
    complete: bool
    """The final stage is the sequence's last model."""
    notes: tuple[str, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.complete and self.final.feasible

    @property
    def status(self) -> str:
        return str(self.final.solution.status) if self.complete else BROKEN

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        return (not self.complete, *_rank(self.final))


def last_formulation(plan: Plan, network: Network) -> Formulation:
    """The sequence's last NLP as it is solved on its own."""
    target = plan.sequence.target
    pipes = gridded_pipes(network, target) if plan.sequence.refines else []
    halvings = {pipe.id: UNIFORM_REFINEMENTS for pipe in pipes}
    return Formulation(target, plan.penalty, halvings=halvings)


def with_goal(formulation: Formulation, plan: Plan) -> Formulation:
    """Once a point is known, the rows hold without slack and the plan's objective counts."""
    penalty = Penalty(norm="none", soft=plan.penalty.soft)
    return replace(formulation, penalty=penalty, goal=plan.goal, proximal=False)


def run_sequence(
    runner: StageRunner,
    plan: Plan,
    start: Point,
    known: Stage | None = None,
    formulation: Formulation | None = None,
) -> Run:
    """`known` is a stage that was solved with these decisions from this start.

    Every stage is `formulation` with its own selection. By default, that has the plan's penalty.
    """
    if plan.direct:
        last = last_formulation(plan, runner.instance.network)
        stage = runner.solve(plan.sequence.steps[-1].name, last, start, warm=False)
        return _optimized(runner, plan, stage)

    first, *steps = plan.sequence.steps
    opening = replace(formulation or Formulation(penalty=plan.penalty), selection=first.selection)
    is_brief = plan.sequence.is_default or not (steps or plan.sequence.refines)
    if is_brief and not known and _suits_hard_rows(runner, opening):
        stage = _without_slack(runner, first.name, opening, start)
        for step in steps if stage.feasible else ():
            stage = _without_slack(runner, step.name, following(stage, step.selection), stage.point)
        if stage.feasible:
            return _optimized(runner, plan, stage)
    previous, stage = None, _first_stage(runner, first.name, opening, start, known)
    complete = True
    for step in steps:
        if not (complete := _usable(stage) and not runner.out_of_time):
            break
        previous = stage
        stage = _advance(runner, step.name, following(stage, step.selection), stage)
    is_met = known and known.feasible and known.selection == plan.sequence.target
    if known and is_met and steps and not (complete and stage.feasible):
        # The search has a point of the last model, to which the simpler ones did not lead.
        again = replace(known.formulation, penalty=opening.penalty)
        retried = runner.solve(f"{steps[-1].name}-restarted", again, known.point, warm=True)
        if retried.feasible:
            previous, stage, complete = None, retried, True
    if not complete:
        return Run(tuple(runner.stages), stage, complete=False)
    if not plan.sequence.refines:
        return _optimized(runner, plan, stage)
    return _refined(runner, plan, previous, stage)


def run_embedded(
    instance: Instance,
    plan: Plan,
    decisions: Decisions,
    start: Point,
    deadline: float,
    formulation: Formulation | None = None,
    known: Stage | None = None,
) -> Run:
    """The plan's sequence as a search runs it: on the embedded Ipopt, and with no goal."""
    runner = StageRunner(
        instance=instance,
        decisions=decisions,
        runner=select_runner("embedded", "ipopt"),
        settings=SolverSettings(),
        deadline=deadline,
    )
    plain = replace(plan, goal=None, direct=False)
    return run_sequence(runner, plain, start, known, formulation)


def _refined(runner: StageRunner, plan: Plan, previous: Stage | None, stage: Stage) -> Run:
    for number in range(1, 1 + (UNIFORM_REFINEMENTS if plan.uniform_grids else MOST_REFINEMENTS)):
        halvings = finer_grids(None if plan.uniform_grids else previous, stage)
        if halvings is None:
            break
        if not _usable(stage):
            return Run(tuple(runner.stages), stage, complete=False)
        if runner.out_of_time:
            return _optimized(
                runner, plan, stage, "the time limit ended the refinement of the grids"
            )
        formulation = replace(following(stage, stage.formulation.selection), halvings=halvings)
        previous, stage = stage, _advance(runner, f"refinement-{number}", formulation, stage)
        if runner.out_of_time and not _usable(stage):
            return _optimized(
                runner, plan, previous, "the time limit ended the finest grid's solve"
            )
    return _optimized(runner, plan, stage)


def _optimized(runner: StageRunner, plan: Plan, stage: Stage, *notes: str) -> Run:
    if not plan.direct:
        stage = _sharpened(runner, stage) if plan.sequence.is_default else stage
        stage = _evened(runner, stage)
    if (goal := plan.goal) and stage.feasible:
        best = runner.solve(goal.name, with_goal(stage.formulation, plan), stage.point, warm=False)
        if best.feasible:
            stage = best
        if not (best.feasible and best.converged):
            doing, ending = "maximizing" if goal.maximizes else "minimizing", best.solution.status
            notes += (f"{doing} {goal.name} ended {ending}: the point may not be optimal",)
    return Run(tuple(runner.stages), stage, complete=True, notes=notes)


def _sharpened(runner: StageRunner, stage: Stage) -> Stage:
    """Even at the deadline: a point of formulas that are known to be off must not count."""
    for _ in range(_SHARPENINGS):
        if not (_usable(stage) and (formulation := sharpened(stage))):
            break
        stage = _advance(runner, "sharpened", formulation, stage)
    return stage


def _evened(runner: StageRunner, stage: Stage) -> Stage:
    """The l1 norm heaps all slack on a few rows. No proof can settle so small a miss."""
    penalty = stage.formulation.penalty
    if not stage.is_marginal or penalty.norm != "l1":
        return stage
    even = replace(stage.formulation, penalty=replace(penalty, norm="linf"))
    evened = runner.solve(f"{stage.name}-evened", even, stage.point, warm=False)
    return evened if evened.feasible else stage


def _suits_hard_rows(runner: StageRunner, formulation: Formulation) -> bool:
    network = runner.instance.network
    is_large = len(network.nodes) > _MANY_NODES and not network.switchable
    is_plain = formulation.penalty == DEFAULT_PENALTY and not runner.settings.options
    return is_large and is_plain and runner.settings.solver == "ipopt"


def _without_slack(runner: StageRunner, name: str, formulation: Formulation, start: Point) -> Stage:
    """With next to no freedom, this is Newton's method: it converges at once, or not at all."""
    limit = min(runner.settings.iteration_limit or _NEWTON_STEPS, _NEWTON_STEPS)
    brief = replace(runner, settings=replace(runner.settings, iteration_limit=limit))
    hard = replace(formulation, penalty=Penalty(norm="none"))
    return brief.solve(f"{name}-without-slack", hard, start, warm=False)


def _first_stage(
    runner: StageRunner,
    name: str,
    formulation: Formulation,
    start: Point,
    known: Stage | None,
) -> Stage:
    if known and known.formulation == formulation and runner.is_like_the_search:
        stage = runner.record(name, known)
    else:
        stage = runner.solve(name, formulation, start, warm=False)
    if known and known.feasible and not stage.feasible and not runner.out_of_time:
        stage = _best(stage, runner.solve(f"{name}-restarted", formulation, known.point, warm=True))
    if not _usable(stage) and start.levels and not runner.out_of_time:
        stage = _best(stage, runner.solve(f"{name}-from-scratch", formulation, Point(), warm=False))
    return _or_fully_relaxed(runner, name, stage, start)


def _advance(runner: StageRunner, name: str, formulation: Formulation, previous: Stage) -> Stage:
    """Solve the next stage, and mend it if it fails or loses the feasibility of the last."""

    def wanting(stage: Stage) -> bool:
        failed = not _usable(stage) or (previous.feasible and not stage.feasible)
        return failed and not runner.out_of_time

    best = latest = runner.solve(name, formulation, previous.point, warm=True)
    for _ in range(_RELEASES):
        if not wanting(best) or not (freer := released(latest)):
            break
        start = latest.point if latest.converged else previous.point
        latest = runner.solve(f"{name}-released", freer, start, warm=latest.converged)
        best = _best(best, latest)
    if not _usable(best) and wanting(best):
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
        start = stage.point if _usable(stage) else start
    return runner.solve(f"{name}-smoothed", free, start, warm=False)


def _or_fully_relaxed(runner: StageRunner, name: str, stage: Stage, start: Point) -> Stage:
    """If the hard constraints alone conflict, only slack on them can show where."""
    penalty = stage.formulation.penalty
    if _usable(stage) or runner.out_of_time or replace(penalty, soft={}) != DEFAULT_PENALTY:
        return stage
    hard = [category for category in ConstraintClass if category not in _NEVER_RELAXED]
    everything = replace(penalty, weights=dict.fromkeys(hard, 10.0) | dict(penalty.weights))
    formulation = replace(stage.formulation, penalty=everything)
    return _best(stage, runner.solve(f"{name}-relaxed", formulation, start, warm=False))


def _usable(stage: Stage) -> bool:
    return stage.converged or stage.feasible


def _rank(stage: Stage) -> tuple[bool, bool, float]:
    return not stage.feasible, not stage.converged, stage.audit.worst


def _best(*stages: Stage) -> Stage:
    return min(stages, key=_rank)

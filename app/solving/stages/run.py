"""Solving a sequence for one set of decisions, each stage from the one before."""

from dataclasses import dataclass, replace

from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.model_adaptation import PIPE_ACCURACY, adapted_formulation
from gasnlp.solving.stages.next_stage import finer_grids, following, gridded_pipes, released
from gasnlp.solving.stages.retries import first_stage, next_stage, with_even_slack
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

BROKEN = "broken sequence"

UNIFORM_REFINEMENTS = 3
MOST_REFINEMENTS = 6
_ADAPTATIONS = 3
_OF_A_MISS = 0.25
"""A pipe that errs by more than this share of a miss may be its cause."""
_MANY_NODES = 10_000
"""With slack, the iterations of Ipopt grow with the network: 9 on 4000 nodes, and 32 on 40 000."""
_NEWTON_STEPS = 15
"""Without slack, 40 000 nodes take 6."""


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
        return (not self.complete, *self.final.rank)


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
        return _finished(runner, plan, stage)

    first, *steps = plan.sequence.steps
    opening = replace(formulation or Formulation(penalty=plan.penalty), selection=first.selection)
    is_brief = plan.sequence.is_default or not (steps or plan.sequence.refines)
    if is_brief and not known and _suits_hard_rows(runner, opening):
        stage = _without_slack(runner, first.name, opening, start)
        for step in steps if stage.feasible else ():
            stage = _without_slack(runner, step.name, following(stage, step.selection), stage.point)
        if stage.feasible:
            return _finished(runner, plan, stage)
    previous, stage = None, first_stage(runner, first.name, opening, start, known)
    if plan.goal and plan.goal.moves_supplies and stage.feasible:
        stage = _near_the_goal(runner, plan, stage)
    complete = True
    for step in steps:
        if not (complete := stage.is_usable and not runner.out_of_time):
            break
        previous = stage
        stage = next_stage(runner, step.name, following(stage, step.selection), stage)
    is_met = known and known.feasible and known.selection.covers(plan.sequence.target)
    if known and is_met and steps and not (complete and stage.feasible):
        # The search has a point of the last model, to which the simpler ones did not lead.
        again = replace(known.formulation, penalty=opening.penalty)
        retried = runner.solve(f"{steps[-1].name}-restarted", again, known.point, warm=True)
        if retried.feasible:
            previous, stage, complete = None, retried, True
    if not complete:
        return Run(tuple(runner.stages), stage, complete=False)
    if not plan.sequence.refines:
        return _finished(runner, plan, stage)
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


def _near_the_goal(runner: StageRunner, plan: Plan, stage: Stage) -> Stage:
    """Later stages take their directions and grids from this one, so it needs the best flows."""
    assert plan.goal
    name, near = f"{stage.name}-{plan.goal.name}", replace(stage.formulation, proximal=True)
    best = runner.solve(name, with_goal(stage.formulation, plan), stage.point, warm=False)
    best = runner.solve(f"{name}-held", near, best.point, warm=False)
    return best if best.feasible else stage


def _refined(runner: StageRunner, plan: Plan, previous: Stage | None, stage: Stage) -> Run:
    for number in range(1, 1 + (UNIFORM_REFINEMENTS if plan.uniform_grids else MOST_REFINEMENTS)):
        halvings = finer_grids(None if plan.uniform_grids else previous, stage)
        if halvings is None:
            break
        if not stage.is_usable:
            return Run(tuple(runner.stages), stage, complete=False)
        if runner.out_of_time:
            return _finished(
                runner, plan, stage, "the time limit ended the refinement of the grids"
            )
        formulation = replace(following(stage, stage.formulation.selection), halvings=halvings)
        previous, stage = stage, next_stage(runner, f"refinement-{number}", formulation, stage)
        if runner.out_of_time and not stage.is_usable:
            return _finished(runner, plan, previous, "the time limit ended the finest grid's solve")
    return _finished(runner, plan, stage)


def _finished(runner: StageRunner, plan: Plan, stage: Stage, *notes: str) -> Run:
    if not plan.direct:
        stage = _adapted(runner, stage) if plan.sequence.is_default else stage
        stage = with_even_slack(runner, stage)
        stage = _sharpened_for_its_miss(runner, stage) if plan.sequence.is_default else stage
    if (goal := plan.goal) and stage.feasible:
        best = runner.solve(goal.name, with_goal(stage.formulation, plan), stage.point, warm=False)
        if (
            goal.moves_supplies
            and best.feasible
            and best.formulation.directions
            and (freer := released(best))
        ):
            turned = runner.solve(f"{goal.name}-released", freer, best.point, warm=False)
            best = turned if turned.feasible and turned.converged else best
        if best.feasible:
            stage = best
        if not (best.feasible and best.converged):
            ending = f"ended with the status '{best.solution.status}'"
            notes += (f"the solve for the {goal.wording} {ending}: the point may not be optimal",)
    return Run(tuple(runner.stages), stage, complete=True, notes=notes)


def _adapted(runner: StageRunner, stage: Stage) -> Stage:
    """Even at the deadline: a point of formulas that are known to be off must not count."""
    for _ in range(_ADAPTATIONS):
        if not (stage.is_usable and (formulation := adapted_formulation(stage))):
            break
        stage = next_stage(runner, "sharpened", formulation, stage)
    return stage


def _sharpened_for_its_miss(runner: StageRunner, stage: Stage) -> Stage:
    accuracy = _OF_A_MISS * stage.audit.worst * TOLERANCE
    is_near = stage.converged and not stage.feasible and accuracy < PIPE_ACCURACY
    if is_near and not runner.out_of_time and (finer := adapted_formulation(stage, accuracy)):
        sharper = runner.solve("sharpened", finer, stage.point, warm=True)
        return with_even_slack(runner, sharper) if sharper.is_usable else stage
    return stage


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

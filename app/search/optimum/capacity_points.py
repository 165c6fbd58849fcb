"""The largest load that one set of decisions carries, as it is offered to the user."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.physics.goals.load import LOAD
from gasnlp.codegen.records.amounts import kg_per_unit
from gasnlp.codegen.records.violations import ELEMENT_CLASSES
from gasnlp.runners import SolverSettings
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.replay.command import Command
from gasnlp.solving.stages.next_stage import released
from gasnlp.solving.stages.run import Run, run_embedded
from gasnlp.solving.stages.stage import Stage, solve_stage

RESOLUTION = 1e-4
"""Of the whole flow: loads that differ by less count as one."""
SLACK_WEIGHTS: dict[str, float] = dict.fromkeys(sorted(ELEMENT_CLASSES), 10.0)
"""Against LOAD_WORTH: slack pays only where a bar would bring 1000 units of flow."""
_ITERATIONS = 200
_BACKOFFS = (-1e-6, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1)
"""Shares of the flow by which a load is lowered until it passes its replay.

The first lets a round number through that the solver has stopped just short of.
"""
_GAS_ROUNDS = 4
_LEAPS, _LEAP = 5, 9.0
"""Each adds this many times the whole flow."""
_SCREEN = 0.05
"""By this share of the flow, a sequence's last model may carry more than its first."""


@dataclass(frozen=True, eq=False)
class CarriedLoad:
    load: float
    options: tuple[str, ...]
    command: Command
    """The user's command with those."""
    run: Run
    """With which it validates."""
    maximum: Stage
    """Its start. If the load was a variable there, its multipliers tell what holds it back."""

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.maximum.decisions, Point(self.run.final.point.levels))


def highest_load(
    question: CapacityQuestion, found: Candidate, guess: float, beyond: float, deadline: float
) -> CarriedLoad | None:
    """A local maximum that passes its replay, from the load `guess`; None unless `beyond`."""
    maximum = local_maximum(question, found, guess, beyond, deadline)
    return replayed(question, maximum, beyond, deadline) if maximum else None


def local_maximum(
    question: CapacityQuestion, found: Candidate, guess: float, beyond: float, deadline: float
) -> Stage | None:
    """The last model with the load as its goal, again and again while the mean gas moves."""
    for _ in range(_GAS_ROUNDS):
        if (maximum := _maximized(question, found, guess, beyond, deadline)) is None:
            return None
        before, guess = guess, load_of(question, maximum)
        found = Candidate(found.decisions, maximum.point)
        is_settled = abs(guess - before) <= RESOLUTION * question.nomination.size(guess)
        if guess <= beyond or is_settled or question.has_one_model:
            break
    return maximum


def replayed(
    question: CapacityQuestion, maximum: Stage, beyond: float, deadline: float
) -> CarriedLoad | None:
    """The largest load at or below the maximum's whose options validate."""
    failed = top = load_of(question, maximum)
    for load in _loads_to_replay(question, top):
        if load <= beyond:
            break
        if best := carried_load(question, load, maximum, deadline):
            return _bisected(question, best, failed, deadline)
        failed = load
    return None


def by_trial(question: CapacityQuestion, stage: Stage, deadline: float) -> CarriedLoad | None:
    """In leaps from a load of 0, for a maximum that is too far for an NLP, or does not exist."""
    nomination = question.nomination
    if not (best := carried_load(question, 0.0, stage, deadline)):
        return None
    for _ in range(_LEAPS):
        leap = best.load + _LEAP * nomination.size(best.load)
        load = question.rounded(min(leap, nomination.span.upper))
        better = (
            carried_load(question, load, best.run.final, deadline) if load > best.load else None
        )
        best = better or best
        if found := highest_load(question, best.candidate, best.load, best.load, deadline):
            return found
        if not better:
            return _bisected(question, best, load, deadline)
    return best


def carried_load(
    question: CapacityQuestion, load: float, near: Stage | Candidate, deadline: float
) -> CarriedLoad | None:
    """If its options validate, from that point and with its decisions."""
    options, command = question.command_for(load)
    if not (run := command.replay(near.decisions, near.point, deadline)):
        return None
    return CarriedLoad(load, options, command, run, near if isinstance(near, Stage) else run.final)


def _bisected(
    question: CapacityQuestion, best: CarriedLoad, failed: float, deadline: float
) -> CarriedLoad:
    while failed - best.load > 2 * RESOLUTION * question.nomination.size(failed):
        if (middle := question.rounded((failed + best.load) / 2)) <= best.load:
            break
        better = carried_load(question, middle, best.maximum, deadline)
        best, failed = (better, failed) if better else (best, middle)
    return best


def load_of(question: CapacityQuestion, maximum: Stage) -> float:
    per_load = kg_per_unit(question.nomination.measure, maximum.instance.mean_gas)
    return float(maximum.levels(LOAD)[0]) / per_load


def _loads_to_replay(question: CapacityQuestion, top: float) -> Iterator[float]:
    """A node's own limit and the nomination itself are tried as they are."""
    (lowest, highest), size = question.nomination.span, question.nomination.size(top)
    exact = [load for load in (highest, 0.0) if abs(top - load) <= RESOLUTION / 10 * size]
    lower = [min(max(top - share * size, lowest), highest) for share in _BACKOFFS]
    loads = map(question.rounded, [*exact, *lower, *([0.0] if lowest < 0 < top else [])])
    yield from dict.fromkeys(loads)


def _maximized(
    question: CapacityQuestion, found: Candidate, guess: float, beyond: float, deadline: float
) -> Stage | None:
    """For the mean gas at the load `guess`."""
    nomination, plan = question.nomination, question.plan
    instance = nomination.between(*nomination.span, like=nomination.at(guess))
    penalty = Penalty(weights=SLACK_WEIGHTS, soft=plan.penalty.soft)
    start = Point(found.start.levels)
    first, goal = plan.sequence.steps[0].selection, question.goal(guess)
    screen = _SCREEN * nomination.size(guess) * (len(plan.sequence.steps) > 1)
    for norm in ("l1", "none"):
        if (seconds := deadline - time.monotonic()) <= 0:
            break
        formulation = Formulation(first, replace(penalty, norm=norm), goal)
        settings = SolverSettings(iteration_limit=_ITERATIONS, time_limit=seconds)
        stage = solve_stage(instance, found.decisions, formulation, start, settings=settings)
        if load_of(question, stage) <= beyond - screen or not (stage.converged or stage.feasible):
            break
        if stage.feasible or screen:  # the last model may hold where the first does not
            run = run_embedded(instance, plan, found.decisions, start, deadline, formulation, stage)
            if run.feasible:
                return _with_free_directions(question, run.final, found.start, deadline)
        start = Point(stage.point.levels)
    return None


def _with_free_directions(
    question: CapacityQuestion, maximum: Stage, start: Point, deadline: float
) -> Stage:
    """A sequence keeps the directions of its first model, and with them a flow that stood still."""
    freer = released(maximum)
    if not freer or freer.directions == maximum.formulation.directions:
        return maximum
    nomination, reached = question.nomination, load_of(question, maximum)
    noise = RESOLUTION * nomination.size(reached)
    for point in (maximum.point, *[start] * (reached < nomination.span.lower + noise)):
        if (seconds := deadline - time.monotonic()) > 0:
            settings = SolverSettings(iteration_limit=_ITERATIONS, time_limit=seconds)
            levels = Point(point.levels)
            stage = solve_stage(
                maximum.instance, maximum.decisions, freer, levels, settings=settings
            )
            if stage.feasible and load_of(question, stage) > reached + noise:
                return stage
    return maximum

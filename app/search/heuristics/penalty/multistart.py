"""One continuation after another, each ending in the true NLP where its gaps have closed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil, prod
from random import Random

from gasnlp.codegen.physics import Formulation, Point
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.runners import SolverSettings
from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.penalty.complementarity import GapUnits
from gasnlp.search.heuristics.penalty.continuation import FAST_GROWTH, SLOW_GROWTH, Continuation
from gasnlp.search.heuristics.penalty.nlp import PenaltyNlp
from gasnlp.search.heuristics.penalty.projection import active_settings
from gasnlp.search.heuristics.trials import Key, Trial, key_of
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import solve_stage

_FIRST_ROUND = 5
"""Most searches have ended before."""
_SMALL = 100
"""Nodes. With more, a step costs more than a MILP's proposal, and the budget is smaller."""
_BUDGET_WITH_MANY_STATIONS = 150
_MOST_STARTS = 24
_ITERATIONS_PER_CHOICE = 5
"""In all, for each set of decisions that there is, so that a small network ends soon."""
_ITERATIONS = 100
"""For a true NLP, which starts next to its solution if it has one."""


class PenaltyContinuation(Heuristic):
    """Each step is one NLP."""

    name = "penalty continuation"

    def budget(self, round_: int) -> int:
        state = self.state
        if state.has_many_stations:
            return _BUDGET_WITH_MANY_STATIONS
        if round_ < _FIRST_ROUND and not state.start:
            return 0
        return ceil(min(_SMALL / len(state.model.instance.network.nodes), 1.0) * round_)

    def steps(self) -> Steps:
        state, model = self.state, self.state.model
        start = state.start or state.best
        for found in multistart(model.instance, model.formulation, state.deadline, start):
            if found.stage:
                state.trials.record(Trial(found.decisions, found.start, stage=found.stage))
            yield


def multistart(
    instance: Instance,
    formulation: Formulation,
    deadline: Callable[[], float],
    first: Candidate | None = None,
) -> Iterator[Candidate]:
    """Yields after each NLP, so that the caller can interleave other work or stop.

    A candidate with a stage obeys the rules and was solved under `formulation`. One without is only
    a pause. The search begins around `first`, if given, and ends after a fixed number of steps.
    """
    tried: set[Key] = set()
    choices = prod(
        len(set(arc.states) - {State.ACTIVE}) + len(active_settings(arc, formulation.selection))
        for arc in instance.network.switchable
    )
    starts = _starts(instance, formulation, deadline, first)
    iterations = (
        (continuation, is_close)
        for continuation in starts
        for is_close in continuation.iterations()
    )
    for _, (continuation, is_close) in zip(
        range(_ITERATIONS_PER_CHOICE * choices), iterations, strict=False
    ):
        candidate = Candidate(continuation.decisions, continuation.point)
        yield candidate
        if time.monotonic() >= deadline():
            return
        if is_close and (key := key_of(candidate.decisions)) not in tried:
            tried.add(key)
            yield from _solved(instance, formulation, deadline, candidate)


def _starts(
    instance: Instance,
    formulation: Formulation,
    deadline: Callable[[], float],
    first: Candidate | None,
) -> Iterator[Continuation]:
    switches = len(instance.network.switchable)
    free = replace(formulation, directions={}, exchangers={}, proximal=False, goal=None)
    nlp = PenaltyNlp(instance, free, GapUnits.of(instance), deadline)
    plain = replace(nlp, formulation=replace(free, selection=free.selection.untracked()))
    if first and switches:
        yield Continuation(nlp, plain, FAST_GROWTH, first=first)
    # A few switches have few local minima. Only the first start has even weights.
    for number in range(min(2 * switches, _MOST_STARTS)):
        strategy = SLOW_GROWTH if number % 3 == 0 else FAST_GROWTH
        yield Continuation(nlp, plain, strategy, random=Random(number) if number else None)


def _solved(
    instance: Instance,
    formulation: Formulation,
    deadline: Callable[[], float],
    candidate: Candidate,
) -> Iterator[Candidate]:
    """Smoothed flow directions mix gases a little differently, so fixed ones get a try too."""

    def solve(formulation: Formulation, start: Point) -> Candidate:
        seconds = max(deadline() - time.monotonic(), 0.5)
        settings = SolverSettings(iteration_limit=_ITERATIONS, time_limit=seconds, warm=True)
        stage = solve_stage(instance, candidate.decisions, formulation, start, settings=settings)
        return Candidate(candidate.decisions, start, stage)

    yield (smoothed := solve(formulation, candidate.start))
    stage = smoothed.stage
    if stage and not stage.feasible and formulation.selection.tracks_anything:
        yield solve(following(stage, formulation.selection), Point(stage.point.levels))

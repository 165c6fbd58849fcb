"""One descent after another, each ending in the true NLP where its gaps have closed."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import prod
from random import Random

from gasnlp.codegen.physics import Formulation, Point
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.runners import SolverSettings
from gasnlp.search.heuristics.penalty.complementarity import Units
from gasnlp.search.heuristics.penalty.continuation import BOLD, GENTLE, Descent
from gasnlp.search.heuristics.penalty.nlp import Elastic
from gasnlp.search.heuristics.penalty.projection import ways_to_run
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.handover import following
from gasnlp.solving.stages.stage import solve_stage

_MOST_STARTS = 24
_TURNS_PER_CHOICE = 5
"""In all, for each set of decisions that there is, so that a small network ends soon."""
_ITERATIONS = 100
"""For a true NLP, which starts next to its solution if it has one."""


def local_search(
    instance: Instance,
    formulation: Formulation,
    deadline: Callable[[], float],
    first: Candidate | None = None,
) -> Iterator[Candidate]:
    """Yields after each NLP, so that the caller can interleave other work or stop.

    A candidate with a stage obeys the rules and was solved under `formulation`. One without is only
    a pause. The search begins around `first`, if given, and ends after a fixed number of steps.
    """
    tried: set[frozenset[tuple[str, Setting]]] = set()
    choices = prod(
        len(set(arc.states) - {State.ACTIVE}) + len(ways_to_run(arc, formulation.selection))
        for arc in instance.network.switchable
    )
    descents = _descents(instance, formulation, deadline, first)
    turns = ((descent, is_close) for descent in descents for is_close in descent.turns())
    for _, (descent, is_close) in zip(range(_TURNS_PER_CHOICE * choices), turns, strict=False):
        candidate = Candidate(descent.decisions, descent.point)
        yield candidate
        if time.monotonic() >= deadline():
            return
        if is_close and (key := frozenset(candidate.decisions.items())) not in tried:
            tried.add(key)
            yield from _solved(instance, formulation, deadline, candidate)


def _descents(
    instance: Instance,
    formulation: Formulation,
    deadline: Callable[[], float],
    first: Candidate | None,
) -> Iterator[Descent]:
    switches = len(instance.network.switchable)
    free = replace(formulation, directions={}, exchangers={}, proximal=False, goal=None)
    elastic = Elastic(instance, free, Units.of(instance), deadline)
    plain = replace(elastic, formulation=replace(free, selection=free.selection.untracked()))
    if first and switches:
        yield Descent(elastic, plain, BOLD, first=first)
    # A few switches have few local minima. Only the first start has even weights.
    for number in range(min(2 * switches, _MOST_STARTS)):
        tactics = GENTLE if number % 3 == 0 else BOLD
        yield Descent(elastic, plain, tactics, random=Random(number) if number else None)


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

"""Once a search has proved hard, spare cores take over the relaxation, or run the ADMM anew.

A lane has a copy of the search's state. Between steps, the two share a trial and no-good cuts.
"""

import logging
import pickle
from functools import cached_property
from math import inf
from typing import NamedTuple

from gasnlp.codegen.physics import Formulation, Point, build_model
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.runners import Solution
from gasnlp.search.feasibility.relaxator import Relaxator
from gasnlp.search.heuristics.admm.multistart import Admm
from gasnlp.search.heuristics.heuristic import SearchState, Steps
from gasnlp.search.heuristics.trials import Trial
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.relaxation.cases import CaseRelaxation
from gasnlp.solving.outcome.sources import Statistics
from gasnlp.solving.stages.stage import Stage
from gasnlp.workers.lane import Lane, open_lane
from gasnlp.workers.startup import own_choices, pickled


def with_lanes(steps: Steps, relaxator: Relaxator) -> Steps:
    """The schedule's steps. Raises InfeasibleError if the relaxation does, wherever it runs."""
    state, lanes = relaxator.state, list[_Caller]()
    # Of the ADMM, and 0 for the relaxation, which seldom decides a network with many stations.
    seeds = [1, 0, 2] if state.has_many_stations else [0]
    try:
        for _ in steps:
            for each in lanes:
                each.exchange()
            if state.best and state.best.stage.feasible:
                while lanes:
                    lanes.pop().close()
            elif seeds and (lane := open_lane(__name__)):
                lanes.append(_Caller(lane, relaxator, seeds.pop(0)))
            yield
    finally:
        for each in lanes:
            each.close()


class _News(NamedTuple):
    trials: list[tuple[Decisions, Point, Formulation, Point, Solution]]
    """The best, if it is new. A model is quicker to build than to send."""
    no_goods: list[Decisions]
    is_exhausted: bool


class _End:
    def __init__(self, state: SearchState) -> None:
        self._state = state
        self._shared: Trial | None = None

    def _news(self) -> _News:
        state = self._state
        trials = [
            (x.decisions, x.start, x.stage.formulation, x.stage.start, x.stage.solution)
            for x in state.trials.best[:1]
            if x is not self._shared
        ]
        self._shared = state.best
        return _News(trials, [*state.no_goods], state.is_exhausted)

    def _learn(self, news: _News) -> None:
        state = self._state
        for decisions, start, formulation, last_start, solution in news.trials:
            problem = build_model(state.model.instance, decisions, formulation, last_start)
            trial = state.trials.record(Trial(decisions, start, stage=Stage(problem, solution)))
            self._shared = trial if trial is state.best else self._shared
        state.no_goods += [each for each in news.no_goods if each not in state.no_goods]
        state.is_exhausted |= news.is_exhausted


class _Caller(_End):
    """If its lane fails, the search goes on without it."""

    def __init__(self, lane: Lane, relaxator: Relaxator, seed: int) -> None:
        super().__init__(relaxator.state)
        self._lane, self._relaxator, self._seed, self._has_begun = lane, relaxator, seed, False

    def exchange(self) -> None:
        try:
            if not self._lane.is_open:
                self.close()
            elif self._lane.is_idle and not self._has_begun:
                self._begin()
        except Exception as error:
            logging.getLogger(__name__).warning("The search has one core less. %s", error)
            self.close()
        if not (self._has_begun and self._lane.is_open):
            return
        for news, statistics, contradiction in self._lane.exchange(self._news()):
            self._learn(news)
            for name, more in statistics.items():
                self._state.statistics[name] = self._state.statistics.get(name, Statistics()) + more
            if contradiction:
                infeasible, self._relaxator.relaxation = pickle.loads(contradiction)
                raise infeasible

    def close(self) -> None:
        self._lane.close()
        self._relaxator.is_elsewhere &= self._seed > 0

    def _begin(self) -> None:
        """Only once the worker has started, so that the relaxation loses no time to that."""
        own, seed = self._state, self._seed
        state = SearchState(own.model, own.domain, lambda: inf, seed=seed)
        worker = _Worker(state, None if seed else self._relaxator.relaxation, self._news())
        self._lane.begin(worker.step, own_choices([own.model.selection]))
        self._has_begun = True
        self._relaxator.is_elsewhere |= not seed


class _Worker(_End):
    def __init__(self, state: SearchState, relaxation: CaseRelaxation | None, news: _News) -> None:
        super().__init__(state)
        self._relaxation, self._unread = relaxation, [news]

    @cached_property
    def _relaxator(self) -> Relaxator:
        (relaxator := Relaxator(self._state)).relaxation = self._relaxation
        return relaxator

    @cached_property
    def _steps(self) -> Steps:
        yield from (Admm(self._state) if self._state.seed else self._relaxator).run()
        yield  # to tell that it is exhausted

    def step(self, messages: list[_News]) -> tuple[_News, dict[str, Statistics], bytes] | None:
        """The bytes hold any contradiction, with the relaxation that raised it."""
        for news in (*self._unread, *messages):
            self._learn(news)
        self._unread, self._state.statistics, contradiction = [], {}, b""
        try:
            next(self._steps)
        except StopIteration:
            return None
        except InfeasibleError as error:
            contradiction = pickled((error, self._relaxator.relaxation))
        return self._news(), self._state.statistics, contradiction

"""Trying decisions that served elsewhere: under a simpler model, or on similar nominations."""

from collections.abc import Iterable

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.neighbourhood import descent
from gasnlp.search.heuristics.trials import Trial


class CarryOver(Heuristic):
    """Those that came closest under the simpler model, and a descent from them."""

    name = "carry-over"

    def steps(self) -> Steps:
        state = self.state
        if start := state.start:
            stage = start.stage
            if stage and stage.converged and stage.selection.covers(state.model.selection):
                trial = state.trials.record(Trial(start.decisions, start.start, stage=stage))
            else:
                point = Point(start.point.levels)
                trial = state.trials.run(start.decisions, point, state.deadline())
            yield
            yield from descent(state, trial)


class Recall(Heuristic):
    """Those of similar nominations, if a linear model lets them pass."""

    name = "recall"

    def __init__(self, state: SearchState, suggestions: Iterable[Decisions]) -> None:
        super().__init__(state)
        self._suggestions = suggestions

    def steps(self) -> Steps:
        state = self.state
        for decisions in self._suggestions:
            state.progress("Trying decisions that served a similar nomination")
            approximation = MilpApproximation(state.domain.fixed_to(decisions), Feedback())
            state.try_new(approximation.without_slack(state.deadline()))
            yield

"""Trying the decisions that served similar nominations, if a linear model lets them pass."""

from collections.abc import Iterable

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.proposals import learn


class Recall(Heuristic):
    name = "recall"

    def __init__(self, state: SearchState, suggestions: Iterable[Decisions]) -> None:
        super().__init__(state)
        self._suggestions = suggestions

    def steps(self) -> Steps:
        state = self.state
        for decisions in self._suggestions:
            state.progress("Trying decisions that served a similar nomination")
            approximation = MilpApproximation(state.domain.fixed_to(decisions), state.feedback)
            solution = approximation.without_slack(state.deadline())
            if solution and (trial := state.try_new(solution)) and trial in state.trials.best:
                learn(state, solution, trial)
            yield

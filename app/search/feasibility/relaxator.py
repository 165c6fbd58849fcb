"""The relaxation's part in the search: it proves infeasibility, or leads to missed decisions."""

from math import inf

from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.trials import HEADWAY, bottlenecks
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.cases import CaseRelaxation

_FAR_PACE = 12
"""So many times the usual budget, while no trial comes near or all have stalled."""
_PATIENCE = 40
"""Steps on a small network's cases, in which the least miss or the unrefuted share of the cases
must fall. Near the limit, cases can be split without end."""


class Relaxator(Heuristic):
    """Its work is MILPs, and its budget grows the faster the less the heuristics promise."""

    name = "relaxation"
    relaxation: CaseRelaxation | None = None

    def budget(self, round_: int) -> float:
        state = self.state
        is_promising = state.has_near_miss and not state.trials.have_stalled
        if is_promising or state.has_many_stations:
            return round_ / state.milp_cost**2
        return round_ * _FAR_PACE

    @property
    def work(self) -> int:
        return self.relaxation.solves + self.relaxation.dive_solves if self.relaxation else 0

    def steps(self) -> Steps:
        """Each solves and refines once. Raises InfeasibleError if there is no solution."""
        state = self.state
        relaxation = self.relaxation = self.relaxation or CaseRelaxation(
            state.domain.copy(), Breakpoints(state.domain, state.best_flows)
        )
        marks, idle = (inf, inf), 0
        while not relaxation.is_exhausted and idle < _PATIENCE:
            first = bottlenecks(state.domain, state.best.stage) if state.best else set()
            if relaxation.solves:  # the first solve is often the proof, and costs less than probing
                relaxation.probe(first)
            if solution := relaxation.solve(state.deadline(), state.no_goods):
                if dived := relaxation.dive(solution, state.deadline(), first):
                    state.try_new(dived.solution, again=dived.is_accurate)
                    if dived.is_accurate:
                        state.no_goods.append(dived.solution.decisions)
                elif state.has_near_miss or not state.best:
                    state.try_new(solution)
            now = state.best.violation if state.best else inf, relaxation.open_share
            if any(new < HEADWAY * old for new, old in zip(now, marks, strict=True)):
                marks, idle = now, 0
            idle += state.domain.is_small and not relaxation.is_whole
            yield
        state.is_exhausted = True

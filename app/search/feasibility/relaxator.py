"""The relaxation's part in the search: it proves infeasibility, or leads to missed decisions."""

from math import inf

from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.proposals import examine
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.cases import CaseRelaxation

_FAR_PACE = 16
"""So many times the usual budget, while no trial comes near."""
_NEAR_MISS = 0.1
"""After a miss by less, other decisions may well succeed, and every new set gets an NLP."""
_PATIENCE, _HEADWAY = 40, 0.99
"""Steps on a small network's cases, in which the least miss or the unrefuted share of the cases
must fall to this share. Near the limit, cases can be split without end."""


class Relaxator(Heuristic):
    """Its work is MILPs, and its budget grows the faster the less the heuristics promise."""

    name = "relaxation"
    relaxation: CaseRelaxation | None = None

    def budget(self, round_: int) -> float:
        state = self.state
        is_far = not (
            _has_near_miss(state) or state.feedback.is_promising or state.has_many_stations
        )
        return state.pace(round_) * (_FAR_PACE if is_far else 1 / state.milp_cost**2)

    @property
    def work(self) -> int:
        return self.relaxation.solves + self.relaxation.dive_solves if self.relaxation else 0

    def steps(self) -> Steps:
        """Each solves and refines once. Raises InfeasibleError if there is no solution."""
        state, feedback = self.state, self.state.feedback
        relaxation = self.relaxation = self.relaxation or CaseRelaxation(
            state.domain.copy(), Breakpoints(state.domain, state.best_flows)
        )
        marks, idle = (inf, inf), 0
        while not relaxation.is_exhausted and idle < _PATIENCE:
            if relaxation.solves:  # the first solve is often the proof, and costs less than probing
                relaxation.probe(feedback.bottlenecks)
            if solution := relaxation.solve(state.deadline(), feedback.no_goods):
                dived = relaxation.dive(solution, state.deadline(), feedback.bottlenecks)
                if dived:
                    examine(state, dived.solution, dived.is_accurate)
                elif _has_near_miss(state) or not state.best:
                    examine(state, solution)
            now = state.best.violation if state.best else inf, relaxation.open_share
            if any(new < _HEADWAY * old for new, old in zip(now, marks, strict=True)):
                marks, idle = now, 0
            idle += state.domain.is_small and not relaxation.is_whole
            yield
        state.is_exhausted = True


def _has_near_miss(state: SearchState) -> bool:
    return state.best is not None and state.best.violation < _NEAR_MISS

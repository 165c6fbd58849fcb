"""The relaxation's part in the search: it proves infeasibility, or leads to missed decisions."""

from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.search.heuristics.milp.proposals import MilpProposals
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation

_BUDGET_AT_LITTLE_SLACK, _BUDGET_AT_NEAR_MISS, _BUDGET = 0.07, 1.0, 16.0
"""Round n adds n times so many MILPs. With the first, the relaxation starts in round 5."""
_NEAR_MISS = 0.1
"""After a miss by less, other decisions may well succeed, and every new set gets an NLP."""


class Relaxator:
    """Its budget counts MILPs, and grows the faster the less the heuristics promise."""

    name = "relaxation"

    def __init__(self) -> None:
        self.relaxation: MilpRelaxation | None = None
        self._budget = 0.0

    @property
    def has_budget(self) -> bool:
        spent = self.relaxation.solves + self.relaxation.dive_solves if self.relaxation else 0
        return spent + 1 <= self._budget

    def add_budget(self, round_: int, proposals: MilpProposals) -> None:
        usual = _BUDGET_AT_NEAR_MISS if _has_near_miss(proposals.state) else _BUDGET
        self._budget += round_ * (_BUDGET_AT_LITTLE_SLACK if proposals.has_little_slack else usual)

    def step(self, proposals: MilpProposals) -> bool:
        """Solve and refine once. False if the no-good cuts leave no solution.

        Raises InfeasibleError if there is none without them.
        """
        state, bottlenecks = proposals.state, proposals.state.feedback.bottlenecks
        with state.measuring(self.name):
            relaxation = self.relaxation = self.relaxation or MilpRelaxation(
                state.domain.copy(), Breakpoints(state.domain, state.best_flows)
            )
            if relaxation.solves:  # the first solve is often the proof, and costs less than probing
                relaxation.probe(bottlenecks)
            if solution := relaxation.solve(state.deadline(), state.feedback.no_goods):
                if dived := relaxation.dive(solution, state.deadline(), bottlenecks):
                    proposals.examine(dived.solution, lambda _: dived.is_accurate)
                elif _has_near_miss(state) or not state.best:
                    proposals.examine(solution)
        return not relaxation.is_exhausted


def _has_near_miss(state: SearchState) -> bool:
    return state.best is not None and state.best.violation < _NEAR_MISS

"""Proposals of the MILP approximation that need no earlier attempt. Each is made once."""

from contextlib import suppress

from gasnlp.search.heuristics.estimate import estimate_at
from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Slack
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_flows_only


class MilpProposal(Heuristic):
    name = "milp"

    def budget(self, round_: int) -> float:
        """Where NLPs are dear, the descent from a start does this job better."""
        state = self.state
        has_descended = state.start is not None and not state.domain.is_small
        return (not (state.has_near_miss or has_descended)) / state.milp_cost

    def steps(self) -> Steps:
        # With much slack, it would come less close than an overload.
        self.state.try_new(self._milp.propose(self.state.deadline(), self._has_machines))
        yield

    @property
    def _milp(self) -> MilpApproximation:
        state = self.state
        feedback = Feedback(state.best.decisions if state.best else {}, state.no_goods)
        return MilpApproximation(state.estimate, feedback, state.best_flows)

    @property
    def _has_machines(self) -> bool:
        return any(mode.envelope for modes in self.state.domain.modes.values() for mode in modes)


class Overload(MilpProposal):
    """It may ask too much of a machine. Where all fail, that often comes closest."""

    name = "overload"

    def steps(self) -> Steps:
        if self._has_machines:
            self.state.try_new(self._milp.overloading(self.state.deadline()))
            yield


class LeastViolation(Heuristic):
    """Decisions with slack on everything, so that there is a point to report."""

    name = "least violation"

    def budget(self, round_: int) -> float:
        return (self.state.best is None) / self.state.milp_cost

    def steps(self) -> Steps:
        state = self.state
        state.progress("Looking for the decisions that fail least")
        with suppress(InfeasibleError):  # the flows cannot balance
            tighten_flows_only(domain := state.model.domain())
            milp = MilpApproximation(estimate_at(domain), Feedback(), slacks=[Slack.EVERYWHERE])
            state.try_new(milp.least_slack(state.deadline()))
        yield

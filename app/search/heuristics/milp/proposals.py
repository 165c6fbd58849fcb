"""The heuristics that try the MILP approximation's solutions on the NLP, and learn from it."""

from contextlib import suppress
from itertools import chain

from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Slack
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.trials import Trial, chain_flows_at
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_flows_only
from gasnlp.search.relaxation.network_milp import MilpSolution

_NEAR_MISS = 1.0
"""Violations up to this sum are blamed on the linearization, which then gets tangents."""
_LITTLE_SLACK = 0.3
"""A proposal with less may well be feasible: margins and tangents account for about that much."""


class MilpProposals(Heuristic):
    """Each step solves the approximation, tries its decisions, and refines it."""

    name = "milp"

    def budget(self, round_: int) -> float:
        return 1 / self.state.milp_cost

    def steps(self) -> Steps:
        state = self.state
        milp = MilpApproximation(state.domain.copy(), state.feedback, state.best_flows)
        # A first proposal with much slack would come less close than an overload.
        limits_slack, followed = _may_overload(state), list(state.trials.best)
        while True:
            for trial in reversed(state.trials.best):
                if trial not in followed:
                    milp.follow(chain_flows_at(state.domain, trial.point))
            followed = list(state.trials.best)
            solution = milp.propose(state.deadline(), limits_slack)
            state.feedback.is_promising = solution is not None and solution.slack < _LITTLE_SLACK
            if solution:
                examine(state, solution)
            limits_slack = False
            yield  # a success ends the search here, which spares the refinement
            if solution and not milp.refine(solution):
                examine(state, solution, is_accurate=True)


class Overload(Heuristic):
    """One proposal that may ask too much of a machine. Where all fail, it often comes closest."""

    name = "overload"

    def budget(self, round_: int) -> float:
        state = self.state
        return (_may_overload(state) and not state.feedback.is_promising) / state.milp_cost

    def steps(self) -> Steps:
        state = self.state
        milp = MilpApproximation(state.domain.copy(), state.feedback, state.best_flows)
        if solution := milp.overloading(state.deadline()):
            examine(state, solution)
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
            milp = MilpApproximation(domain, Feedback(), slacks=[Slack.EVERYWHERE])
            state.try_new(milp.least_slack(state.deadline()))
        yield


def _may_overload(state: SearchState) -> bool:
    is_far = state.best is None or state.best.violation > _NEAR_MISS
    return is_far and any(m.envelope for m in chain.from_iterable(state.domain.modes.values()))


def examine(state: SearchState, solution: MilpSolution, is_accurate: bool = False) -> None:
    """Try new decisions on the NLP. An accurate solution gets a second start, and is cut off."""
    trial = state.try_new(solution, again=is_accurate)
    if is_accurate or (trial and trial.stage.feasible):
        state.feedback.exclude(solution.decisions)
    if trial and trial in state.trials.best:
        learn(state, solution, trial)


def learn(state: SearchState, solution: MilpSolution | None, trial: Trial) -> None:
    """From the trial of a solution, which is among the best."""
    feedback, best = state.feedback, state.trials.best[0]
    feedback.incumbent, feedback.bottlenecks = best.decisions, bottlenecks(state, best)
    is_near_miss = trial.violation < _NEAR_MISS and not (
        solution and solution.slack >= _LITTLE_SLACK
    )
    if is_near_miss and not best.stage.feasible:
        feedback.tangents |= tangents_at(state.domain, best, feedback.bottlenecks)


def bottlenecks(state: SearchState, trial: Trial) -> set[int]:
    """The switches that the trial violates, and the stations whose limits bind in it."""
    links, domain = state.model.reduction.link_index, state.domain
    violated = {links.get(each.element) for each in trial.stage.violations}
    binding = {links.get(each.element) for each in prices(trial.stage)} if violated else set()
    stations = set(domain.stations)
    return {link for link in domain.modes if link in violated or link in binding & stations}

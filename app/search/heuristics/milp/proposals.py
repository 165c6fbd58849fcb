"""The heuristics that try the MILP approximation's solutions on the NLP, and learn from it."""

from collections.abc import Callable
from itertools import chain

from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation, least_violation
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.trials import Trial, chain_flows_at
from gasnlp.search.relaxation.network_milp import MilpSolution

_NEAR_MISS = 1.0
"""Violations up to this sum are blamed on the linearization, which is then asked for margin."""
_LITTLE_SLACK = 0.3
"""A proposal with less may well be feasible: margins and tangents account for about that much."""


class MilpProposals(Heuristic):
    """Each step solves the approximation, tries its decisions, and refines it."""

    name = "milp"

    def __init__(self, state: SearchState) -> None:
        super().__init__(state)
        self.approximation = MilpApproximation(
            state.domain.copy(), state.feedback, state.best_flows
        )
        self.overload = Overload(self)
        self.latest: MilpSolution | None = None

    @property
    def has_little_slack(self) -> bool:
        return self.latest is not None and self.latest.slack < _LITTLE_SLACK

    def budget(self, round_: int) -> int:
        return 1

    def steps(self) -> Steps:
        # A first proposal with much slack would come less close than an overload.
        limits_slack = self.overload.applies
        while True:
            self.latest = self.approximation.propose(self.state.deadline(), limits_slack)
            if self.latest:
                self.examine(self.latest, lambda found: not self.approximation.refine(found))
            limits_slack = False
            yield

    def examine(
        self, solution: MilpSolution, is_accurate: Callable[[MilpSolution], bool] = lambda _: False
    ) -> None:
        """Try new decisions on the NLP. An accurate solution gets a second start, and is cut off.

        Telling whether it is accurate takes a refinement, which a success at once spares.
        """
        state = self.state
        trial = state.try_new(solution)
        if (trial and trial.stage.feasible) or is_accurate(solution):
            state.feedback.exclude(solution.decisions)
            trial = trial or state.try_new(solution, again=True)
        if trial and trial in state.trials.best:
            self.approximation.follow(chain_flows_at(state.domain, trial.point))
            learn(state, solution, trial)


class Overload(Heuristic):
    """One proposal that may ask too much of a machine. Where all fail, it often comes closest."""

    name = "overload"

    def __init__(self, proposals: MilpProposals) -> None:
        super().__init__(proposals.state)
        self._proposals = proposals

    @property
    def applies(self) -> bool:
        best, modes = self.state.best, chain.from_iterable(self.state.domain.modes.values())
        is_far = best is None or best.violation > _NEAR_MISS
        return is_far and any(mode.envelope for mode in modes)

    def budget(self, round_: int) -> int:
        return int(self.applies)

    def steps(self) -> Steps:
        if solution := self._proposals.approximation.overloading(self.state.deadline()):
            self._proposals.examine(solution)
        yield


class LeastViolation(Heuristic):
    """Decisions with slack on everything, so that there is a point to report."""

    name = "least violation"

    def steps(self) -> Steps:
        state = self.state
        state.progress("Looking for the decisions that fail least")
        state.try_new(least_violation(state.model.domain(), state.deadline()))
        yield


def learn(state: SearchState, solution: MilpSolution, trial: Trial) -> None:
    """From the trial of a solution, which is among the best."""
    feedback, best = state.feedback, state.trials.best[0]
    feedback.incumbent, feedback.bottlenecks = best.decisions, _bottlenecks(state, best)
    is_near_miss = trial.violation < _NEAR_MISS and solution.slack < _LITTLE_SLACK
    if is_near_miss and not best.stage.feasible:
        feedback.add_first_margins(state.model.reduction, best.stage.violations)
        feedback.tangents |= tangents_at(state.domain, best, feedback.bottlenecks)


def _bottlenecks(state: SearchState, trial: Trial) -> set[int]:
    """The switches that the trial violates, and the stations whose limits bind in it."""
    links, domain = state.model.reduction.link_index, state.domain
    violated = {links.get(each.element) for each in trial.stage.violations}
    binding = {links.get(each.element) for each in prices(trial.stage)} if violated else set()
    stations = set(domain.stations)
    return {link for link in domain.modes if link in violated or link in binding & stations}

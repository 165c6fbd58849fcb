"""Switching off machines that a feasible candidate can do without."""

import time

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.points import chain_flows_at
from gasnlp.search.heuristics.trials import Trial
from gasnlp.search.presolve.domain import Domain


class SwitchOff(Heuristic):
    """One pass over the running stations, with at most one NLP for each."""

    name = "switch-off"

    def __init__(self, state: SearchState, trial: Trial) -> None:
        super().__init__(state)
        self.best = trial

    def steps(self) -> Steps:
        state, domain = self.state, self.state.estimate
        state.progress("Switching off machines that are not needed")
        for link in domain.modes:
            if time.monotonic() > state.deadline():
                return
            if fewer := _with_fewer_machines(domain, self.best.decisions, link):
                feedback = Feedback(self.best.decisions, state.no_goods)
                milp = MilpApproximation(fewer, feedback, chain_flows_at(domain, self.best.point))
                trial = state.try_new(milp.without_slack(state.deadline()))
                if trial and trial.stage.feasible:
                    self.best = trial
                yield


def _with_fewer_machines(domain: Domain, decisions: Decisions, station: int) -> Domain | None:
    """Fewer run in this station, and no more in any other. None if that leaves no choice."""

    def running(link: int) -> int:
        setting = decisions.get(domain.reduction.arcs[link].id)
        return max(
            (m.machines for m in domain.modes[link] if setting and m.has(setting)), default=0
        )

    if running(station) <= min(mode.machines for mode in domain.modes[station]):
        return None
    most = {link: running(link) - (link == station) for link in domain.modes}
    return domain.keeping(lambda link, mode: mode.machines <= most[link])

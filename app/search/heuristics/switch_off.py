"""Switching off machines that a feasible candidate can do without."""

import time
from dataclasses import replace

from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.trials import Trial, Trials, chain_flows_at
from gasnlp.search.presolve.domain import Domain


def switch_off(
    candidate: Trial, domain: Domain, trials: Trials, feedback: Feedback, deadline: float
) -> Trial:
    """One pass over the running stations, with at most one NLP for each."""
    for link in domain.modes:
        if time.monotonic() > deadline:
            break
        if thriftier := _with_fewer_machines(domain, candidate.decisions, link):
            flows = chain_flows_at(domain, candidate.point)
            heuristic = MilpApproximation(
                thriftier, replace(feedback, incumbent=candidate.decisions), flows
            )
            trial = trials.run_new(domain, heuristic.settle(deadline), deadline)
            if trial and trial.stage.feasible:
                candidate = trial
    return candidate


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

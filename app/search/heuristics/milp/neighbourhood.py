"""Large neighbourhood search: a MILP chooses anew the switches around the places that fail.

To end a miss, several switches must often change at once, and mostly in the next station. With
all others fixed, the MILP is quick on a network of any size.
"""

from itertools import cycle

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.topology import distances
from gasnlp.search.heuristics.heuristic import Heuristic, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Slack
from gasnlp.search.heuristics.trials import Trial, chain_flows_at
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution

SIZES = 24, 60
"""Switches: two or three stations with their valves, and if those cannot help, about six. With 150,
HiGHS takes five times as long and finds no more."""
_NODES, _MOST_STEPS = 100, 5
"""A round's steps times nodes, and their most. Where an NLP is dear, the proof goes first."""
_CONDUIT_LENGTH = 0.02
"""In switches. A valve acts on everything that pipes tie to it, so pipes hardly add distance."""


class NeighbourhoodSearch(Heuristic):
    """Around the best trial. It ends when a neighbourhood of all switches has nothing new."""

    name = "neighbourhood"

    def budget(self, round_: int) -> float:
        state = self.state
        steps = min(_NODES / len(state.model.instance.network.nodes), _MOST_STEPS)
        return state.pace(round_) * max(steps, state.has_many_stations) if state.best else 0

    def steps(self) -> Steps:
        state, domain, own = self.state, self.state.domain, Feedback(has_near_miss=True)
        for size in cycle(SIZES):
            if (best := state.best) is None:
                return
            own.incumbent, own.no_goods = best.decisions, state.trials.decisions
            flows, places = chain_flows_at(domain, best.point), _failing(best, domain)
            found = best_around(domain, own, flows, places, size, state.deadline())
            if trial := state.try_new(found):
                own.raise_margins(domain.reduction, trial.stage.violations)
            elif size >= len(domain.modes):
                return
            yield


def best_around(
    domain: Domain, feedback: Feedback, flows: Floats, places: Positions, size: int, deadline: float
) -> MilpSolution | None:
    """All but so many switches, the nearest to these junctions, keep the incumbent's setting.

    Those of a rule that it breaks are free too.
    """
    reduction = domain.reduction
    arcs = np.arange(len(reduction.arcs))
    inlets, outlets = reduction.inlets[arcs], reduction.outlets[arcs]
    lengths = np.where(arcs < reduction.conduits, _CONDUIT_LENGTH, 1.0)
    distance = distances(reduction.junctions, inlets, outlets, places, lengths)
    nearest = sorted(domain.modes, key=lambda k: distance[inlets[k]] + distance[outlets[k]])
    kept = {k: feedback.incumbent.get(reduction.arcs[k].id) for k in nearest[size:]}
    for group in reduction.instance.network.rules:
        if not matching(group, feedback.incumbent):
            named = {demand.arc for option in group.alternatives for demand in option.demands}
            kept = {k: setting for k, setting in kept.items() if reduction.arcs[k].id not in named}
    around = domain.keeping(lambda k, mode: not (setting := kept.get(k)) or mode.has(setting))
    around.modes = {link: modes or domain.modes[link] for link, modes in around.modes.items()}
    slacks = Slack.ALL_CONDUITS, Slack.EVERYWHERE
    return MilpApproximation(around, feedback, flows, slacks).least_slack(deadline)


def _failing(trial: Trial, domain: Domain) -> Positions:
    """The junctions at its largest violation."""
    network, reduction = domain.reduction.instance.network, domain.reduction
    for violation in trial.stage.violations:
        if (arc := network.arc_index.get(violation.element)) is not None:
            return reduction.junction[[network.inlets[arc], network.outlets[arc]]]
        if (node := network.node_index.get(violation.element)) is not None:
            return reduction.junction[[node]]
    return np.zeros(1, np.intp)

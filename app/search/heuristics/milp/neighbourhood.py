"""Large neighbourhood search: a MILP chooses anew the switches around the places that fail.

To end a miss, several switches must often change at once, and mostly in the next station. With
all others fixed, the MILP is quick on a network of any size. It is made exact at the point that
fails, whose miss is often smaller than the error of its gas and its hulls.
"""

from collections.abc import Collection
from itertools import cycle

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.topology import distances
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Slack
from gasnlp.search.heuristics.milp.proposals import bottlenecks
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.trials import Trial, chain_flows_at, potentials_at
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution

_SIZES = 24, 60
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
        return state.pace(round_) * steps if state.best else 0

    def steps(self) -> Steps:
        state, learned = self.state, Feedback()
        for size in cycle(_SIZES):
            if (best := state.best) is None:
                return
            learned.no_goods = state.trials.decisions
            if trial := state.try_new(_near(state, best, size, learned)):
                _learn(state, trial, learned)
            elif size >= len(state.domain.modes):
                return
            yield


def descent(state: SearchState, centre: Trial) -> Steps:
    """Only to decisions that promise a smaller miss. Each step that finds none uses up a size."""
    learned = Feedback()
    for size in _SIZES:
        while not centre.stage.feasible:
            found = _near(state, centre, size, learned)
            trial = state.try_new(found) if found and found.slack < centre.violation else None
            yield
            if trial:
                _learn(state, trial, learned)
            if not trial or trial.violation >= centre.violation:
                break
            centre = trial


def best_around(
    domain: Domain, feedback: Feedback, flows: Floats, free: Collection[int], deadline: float
) -> MilpSolution | None:
    """All other switches keep the incumbent's setting."""
    arcs = domain.reduction.arcs
    kept = {k: feedback.incumbent.get(arcs[k].id) for k in domain.modes if k not in free}
    around = domain.keeping(lambda k, mode: not (setting := kept.get(k)) or mode.has(setting))
    around.modes = {link: modes or domain.modes[link] for link, modes in around.modes.items()}
    slacks = Slack.ALL_CONDUITS, Slack.EVERYWHERE
    return MilpApproximation(around, feedback, flows, slacks).propose(deadline)


def _nearest(domain: Domain, places: Positions, size: int) -> list[int]:
    """So many switches, the nearest to these junctions."""
    reduction = domain.reduction
    arcs = np.arange(len(reduction.arcs))
    inlets, outlets = reduction.inlets[arcs], reduction.outlets[arcs]
    lengths = np.where(arcs < reduction.conduits, _CONDUIT_LENGTH, 1.0)
    distance = distances(reduction.junctions, inlets, outlets, places, lengths)
    return sorted(domain.modes, key=lambda k: distance[inlets[k]] + distance[outlets[k]])[:size]


def _near(state: SearchState, centre: Trial, size: int, learned: Feedback) -> MilpSolution | None:
    domain, reduction, violations = state.domain, state.domain.reduction, centre.stage.violations
    potential, flows = potentials_at(domain, centre.point), chain_flows_at(domain, centre.point)
    duties = np.c_[reduction.flows(flows), potential[np.c_[reduction.inlets, reduction.outlets]]]
    violated = {each.element for each in violations}
    feedback = Feedback(
        incumbent=centre.decisions,
        no_goods=learned.no_goods,
        margins=learned.margins | _misfits(domain, potential, flows),
        tangents=learned.tangents | tangents_at(domain, centre, bottlenecks(state, centre)),
        duties={k: duties[k] for k in domain.stations if reduction.arcs[k].id not in violated},
        caution=min(centre.violation, 1.0),
        has_near_miss=True,
    )
    feedback.raise_margins(reduction, violations)
    free = _nearest(domain, _failing(centre, domain), size)
    return best_around(domain, feedback, flows, free, state.deadline())


def _misfits(domain: Domain, potential: Floats, flows: Floats) -> dict[int, float]:
    """The margins with which the MILP's conduits meet this point."""
    law, links = domain.law, domain.conduits.links
    flow = domain.reduction.flows(flows)[links]
    lift, resistance = law.terms(Bounds(flow, flow), links)
    drop = lift.middle + resistance.middle * domain.conduits.friction(flow, links).middle
    return dict(enumerate((law.difference(potential) - drop) / law.per_bar))


def _learn(state: SearchState, trial: Trial, learned: Feedback) -> None:
    learned.tangents |= tangents_at(state.domain, trial, bottlenecks(state, trial))
    learned.raise_margins(state.domain.reduction, trial.stage.violations)


def _failing(trial: Trial, domain: Domain) -> Positions:
    """The junctions at its largest violation."""
    network, reduction = domain.reduction.instance.network, domain.reduction
    for violation in trial.stage.violations:
        if (arc := network.arc_index.get(violation.element)) is not None:
            return reduction.junction[[network.inlets[arc], network.outlets[arc]]]
        if (node := network.node_index.get(violation.element)) is not None:
            return reduction.junction[[node]]
    return np.zeros(1, np.intp)

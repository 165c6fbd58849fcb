"""Large neighbourhood search: a MILP chooses anew the switches around the places that fail.

To end a miss, several switches must often change at once, and mostly in the next station. With
all others fixed, the MILP is quick on a network of any size. It is linearized at the point that
fails, whose miss is often smaller than the error of its hulls.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import cycle

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.records.topology import distances
from gasnlp.search.heuristics.heuristic import Heuristic, SearchState, Steps
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Slack
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.points import chain_flows_at, potentials_at
from gasnlp.search.heuristics.trials import Trial, bottlenecks
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.network_milp import MilpSolution

_SIZES = 24, 60
"""Switches: two or three stations with their valves, and if those cannot help, about six. With 150,
HiGHS takes five times as long and finds no more."""
_NODES, _MOST_STEPS = 100, 5
"""A round's steps times nodes, and their most. Where an NLP is dear, the proof goes first."""
_ROOM, _LEAST_MARGIN, _LARGEST_MARGIN = 1.5, 0.2, 10.0
"""A factor on a switch's miss, and its bounds in units of pressure."""
_CONDUIT_LENGTH = 0.02
"""In switches. A valve acts on everything that pipes tie to it, so pipes hardly add distance."""


class NeighbourhoodSearch(Heuristic):
    """Around the best trial. It ends once a neighbourhood of all switches has nothing new."""

    name = "neighbourhood"

    def budget(self, round_: int) -> float:
        state = self.state
        if not state.best:
            return 0
        steps = round_ * min(_NODES / len(state.model.instance.network.nodes), _MOST_STEPS)
        if state.has_many_stations or state.trials.have_stalled:  # the others then do better
            return steps
        return max(steps, len(_SIZES) if state.has_near_miss else round_ - 1)

    def steps(self) -> Steps:
        state, learned = self.state, Feedback()
        every = len(state.domain.modes)
        sizes = _SIZES if state.has_many_stations or every <= max(_SIZES) else (*_SIZES, every)
        for size in cycle(sizes):
            if (centre := state.best) is None:
                return
            plateaus = list(state.trials.plateaus.values())
            found = _near(state, centre, size, replace(learned, plateaus=plateaus))
            if not (trial := state.try_new(found)) and size >= every:
                return
            yield
            if trial:
                learned = _taught(learned, state.estimate, trial)
                if trial.stage.converged and state.best is centre and _promises(found, centre):
                    yield from descent(state, trial, learned)  # the MILP erred away from its centre


def descent(state: SearchState, centre: Trial, learned: Feedback | None = None) -> Steps:
    """Only to decisions that promise a smaller miss. Each step in vain uses up a size."""
    learned = learned or Feedback()
    for size in _SIZES:
        while not centre.stage.feasible:
            found = _near(state, centre, size, learned)
            trial = state.try_new(found) if _promises(found, centre) else None
            yield
            if trial:
                learned = _taught(learned, state.estimate, trial)
            elif _promises(found, centre) and (wider := _wider(learned, state.estimate, centre)):
                learned = wider  # it still believes in decisions that have failed
                continue
            if not trial or trial.violation >= centre.violation:
                break
            centre = trial


def _promises(found: MilpSolution | None, centre: Trial) -> bool:
    return found is not None and found.slack < centre.violation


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
    domain, reduction = state.estimate, state.domain.reduction
    potential, flows = potentials_at(domain, centre.point), chain_flows_at(domain, centre.point)
    duties = np.c_[reduction.flows(flows), potential[np.c_[reduction.inlets, reduction.outlets]]]
    violated = {each.element for each in centre.stage.violations}
    feedback = replace(
        _taught(learned, domain, centre),
        incumbent=centre.decisions,
        duties={k: duties[k] for k in domain.stations if reduction.arcs[k].id not in violated},
        offsets=_offsets(domain, centre, potential, flows),
        caution=min(centre.violation, 1.0),
        has_near_miss=True,
    )
    free = _nearest(domain, _failing(centre, domain), size)
    return best_around(domain, feedback, flows, free, state.deadline())


def _offsets(domain: Domain, centre: Trial, potential: Floats, flows: Floats) -> Floats:
    """With them, the MILP's conduits need the centre's own slack at the centre."""
    law, links, index = domain.law, domain.conduits.links, domain.reduction.link_index
    drop = law.drop_at(domain.reduction.flows(flows)[links])
    offsets = (law.difference(potential) - drop.middle) / law.per_bar
    for each in centre.stage.violations:
        if each.unit == "bar" and (link := index.get(each.element, len(links))) < len(links):
            miss = each.amount / centre.stage.instance.scales.pressure
            offsets[link] += -miss if each.excess else miss
    return offsets


def _taught(feedback: Feedback, domain: Domain, trial: Trial) -> Feedback:
    """The hull of a switch that needed slack is too generous: it gets a margin, and a tangent."""
    tangents = {**feedback.tangents, **tangents_at(domain, trial, bottlenecks(domain, trial.stage))}
    return replace(feedback, margins=_margins(feedback, domain, trial), tangents=tangents)


def _margins(feedback: Feedback, domain: Domain, trial: Trial) -> dict[int, float]:
    margins, links = dict(feedback.margins), domain.reduction.link_index
    for each in trial.stage.violations:
        if (link := links.get(each.element)) in domain.modes:
            bars = _ROOM * each.amount / trial.stage.instance.scales.pressure
            margin = bars if each.unit == "bar" else 0.0
            margins[link] = min(max(margins.get(link, _LEAST_MARGIN), margin), _LARGEST_MARGIN)
    return margins


def _wider(feedback: Feedback, domain: Domain, centre: Trial) -> Feedback | None:
    """With thrice the margins, unless none can grow."""
    margins = _margins(feedback, domain, centre)
    wider = {link: min(3 * margin, _LARGEST_MARGIN) for link, margin in margins.items()}
    return replace(feedback, margins=wider) if wider != margins else None


def _failing(trial: Trial, domain: Domain) -> Positions:
    """The junctions at its largest violation."""
    network, reduction = domain.reduction.instance.network, domain.reduction
    for violation in trial.stage.violations:
        if (arc := network.arc_index.get(violation.element)) is not None:
            return reduction.junction[[network.inlets[arc], network.outlets[arc]]]
        if (node := network.node_index.get(violation.element)) is not None:
            return reduction.junction[[node]]
    return np.zeros(1, np.intp)

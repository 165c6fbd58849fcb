"""A MILP that chooses anew the switches around the gaps at which a run has stalled.

The last gap is mostly a trickle through a closed valve. To end it, several switches must change at
once, often in the next station, and the method changes each on its own.
"""

from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.records.topology import distances
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.milp.linearization import Linearization, Slack
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Effort, Status
from gasnlp.search.relaxation.network_milp import MilpSolution

_FREE = 24, 60
"""Switches: two or three stations with their valves, and if those cannot help, about six. With 150,
HiGHS takes five times as long and finds no more."""
_WIDE = 0.3
"""Of the widest gap. Those below mostly close with it."""
_CONDUIT_LENGTH = 0.02
"""In switches. A valve acts on everything that pipes tie to it, so pipes hardly add distance."""
_EFFORT = Effort(absolute_gap=0.02, relative_gap=0.05, nodes=200, most_nodes=500)


class Stall(NamedTuple):
    """The state in which a run came closest."""

    solution: MilpSolution
    gaps: Floats
    """Of the switches in the order of the solution's modes, and then of the limits."""


def repaired(domain: Domain, stall: Stall, deadline: float) -> MilpSolution | None:
    """None unless it changes a switch."""
    state = stall.solution
    gaps = stall.gaps[: len(state.modes)]
    nearest = _by_distance(domain, np.array(list(state.modes))[gaps >= _WIDE * gaps.max()])
    for count in sorted({min(count, len(nearest)) for count in _FREE}):
        found = _best_with(domain, state, set(nearest[:count]), deadline)
        if isinstance(found, MilpSolution) and found.decisions != state.decisions:
            return found
    return None


def _best_with(
    domain: Domain, state: MilpSolution, free: set[int], deadline: float
) -> MilpSolution | Status:
    around = domain.keeping(lambda link, mode: link in free or mode is state.modes[link])
    breakpoints = Breakpoints(around, state.chain_flows)
    feedback = Feedback(incumbent=state.decisions, has_near_miss=True)
    milp = Linearization(around, breakpoints, Slack.ALL_CONDUITS, feedback)
    return milp.solve(_EFFORT, deadline)


def _by_distance(domain: Domain, links: Positions) -> list[int]:
    """All switches, the nearest to these links first."""
    reduction = domain.reduction
    arcs = np.arange(len(reduction.arcs))
    inlets, outlets = reduction.inlets[arcs], reduction.outlets[arcs]
    lengths = np.where(arcs < reduction.conduits, _CONDUIT_LENGTH, 1.0)
    origins = np.r_[inlets[links], outlets[links]]
    distance = distances(reduction.junctions, inlets, outlets, origins, lengths)
    return sorted(domain.modes, key=lambda link: distance[inlets[link]] + distance[outlets[link]])

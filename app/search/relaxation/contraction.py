"""Bounds on flows and pressures from the MILP itself, which sees past switches and around loops."""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.breakpoints import tangent_errors
from gasnlp.search.relaxation.milp import ALL_NODES, Effort, Milp, Status
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp

NARROW = 0.2
"""In units of flow and of potential: a narrower range has no say in the gas."""
_ROOM = 0.02
"""In the same units, for the solver's tolerances."""
_NEAR, _GAP, _NODES = 0.2, 0.05, 200
"""Of a range. An end is left alone once a solution is so near it, or else bounded to this gap."""


def gas_chains(domain: Domain, region: Mask) -> Positions:
    """Those of pipes, feeds and running stations in the region, the least linear first."""
    reduction, c = domain.reduction, domain.conduits
    links = np.r_[c.links[c.is_pipe], reduction.feeds, domain.running].astype(np.intp)
    links = links[region[reduction.outlets[links]] & region[reduction.inlets[links]]]
    chains = np.unique(reduction.chain[links])
    return chains[np.argsort(-tangent_errors(domain)[chains], kind="stable")]


def contract(relaxed: RelaxedMilp, region: Mask, deadline: float) -> bool:
    """Shrink its domain among these junctions. False if it has no solution."""
    domain, reduction, c = relaxed.domain, relaxed.domain.reduction, relaxed.domain.conduits
    ends = np.array([reduction.inlets, reduction.outlets])
    is_inside, is_pipe = region[ends].all(axis=0), np.isin(range(ends.shape[1]), c.links[c.is_pipe])
    # Along pipes, tightening hands bounds on. Gas is coldest where its pressure is lowest.
    junctions = np.intersect1d(ends[:, is_inside & is_pipe], ends[:, is_inside & ~is_pipe])
    junctions, chains = np.union1d(junctions, ends[:, domain.running]), gas_chains(domain, region)
    has_upper = np.r_[[True] * len(chains), np.isin(junctions, ends[:, domain.stations])]

    own = np.r_[relaxed.flow[chains], relaxed.potential[junctions]]
    inside = np.r_[own, relaxed.potential[region]]
    milp, columns = relaxed.milp.around(inside, relaxed.potential[~region])
    flows, pressures = domain.chain_flow.ends, domain.pressure.ends
    known = np.c_[flows[:, chains], domain.potential(pressures[:, junctions])]
    places = np.asarray(columns.searchsorted(own))
    if (found := _extremes(milp, places, known, has_upper, deadline)) is None:
        return False
    flows[:, chains] = found[:, : len(chains)]
    closer = np.where(found != known, domain.potential.pressure(found), np.nan)[:, len(chains) :]
    pressures[:, junctions] = (Bounds(*closer) & domain.pressure[junctions]).ends
    domain.chain_flow, domain.pressure = Bounds(*flows), Bounds(*pressures)
    return True


def _extremes(
    milp: Milp, columns: Positions, known: Floats, has_upper: Mask, deadline: float
) -> Floats | None:
    found, seen = known.copy(), np.empty((0, len(columns)))
    for place, column in enumerate(columns.tolist()):
        for side, sign in enumerate((1, -1) if has_upper[place] else (1,)):
            end, width = found[side, place], np.ptp(found[:, place])
            if width < NARROW or (abs(seen[:, place] - end) < _NEAR * width).any():
                continue
            effort = Effort(_GAP * width, nodes=ALL_NODES, most_nodes=_NODES)
            status, values, least = milp.least(column, sign, effort, deadline)
            if status is Status.INFEASIBLE and not len(seen):
                return None
            if status is Status.SOLVED and sign * end < least < inf:
                found[side, place] = np.clip(sign * (least - _ROOM), *found[:, place])
                milp.add(milp.rows("extreme", 1, least - _ROOM, inf), column, sign)
            seen = np.r_[seen, [values[columns]]] if status is Status.SOLVED else seen
    return found

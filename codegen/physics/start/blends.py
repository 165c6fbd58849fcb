"""Start flows for a blend, whose mass flows are far from those of the mean gas.

A first guess counts all gas as the mean gas, so its flows are proportional to volumes.
"""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.physics.context import FLOW, SUPPLY, Context
from gasnlp.codegen.physics.start.guess import first_guess

_NEAR_ENOUGH = 0.1
"""A spread of norm densities that a solver corrects in a step or two."""
_TRICKLE = 1e-9
"""In units of the flow scale. It gives the mean gas to nodes that nothing reaches."""


def start_in_mass(m: Context) -> Floats:
    """Make the start's flows and supplies real masses. Returns the supplies as mean gas."""
    instance, mean = m.instance, m.instance.mean_gas.norm_density
    densities = [gas.norm_density for gas in instance.fed_gases]
    if max(densities) <= (1 + _NEAR_ENOUGH) * min(densities):
        return m.supply.start
    inside = (0, len(m.n.set) - len(instance.gases))
    density = np.pad([gas.norm_density / mean for gas in instance.gases], inside, constant_values=1)
    # A mass of hydrogen is nine times the volume that the mean gas makes of it.
    real, as_one = instance.volume_range, instance.supply / mean
    counted = instance.with_volumes(Bounds(*np.clip(as_one.ends, real.lower, real.upper)))
    guess = first_guess(counted, m.circuit, _as_mean_gas(m, density, counted.supply))
    m.q.start[:], m.supply.start[:] = _weighted(m, guess.flow, guess.supply, density)
    return guess.supply


def _as_mean_gas(m: Context, density: Floats, bounds: Bounds) -> Point:
    """The start point. It is taken to hold real masses if it fits the nomination better so."""
    arcs, nodes = m.a.set.labels, m.n.set.labels
    if not {FLOW.name, SUPPLY.name} <= m.start.levels.keys():
        return m.start
    given = m.start.at(SUPPLY.name, nodes, 0.0)
    flow, supply = _weighted(m, m.start.at(FLOW.name, arcs, 0.0), given, 1 / density)

    def misfit(supplies: Floats) -> float:
        own = supplies[: len(m.instance.gases)]
        return float(np.abs(own - np.clip(own, bounds.lower, bounds.upper)).sum())

    if misfit(supply) >= misfit(given):
        return m.start
    converted = {
        FLOW.name: zip(arcs, flow, strict=True),
        SUPPLY.name: zip(nodes, supply, strict=True),
    }
    return Point({**m.start.levels, **{name: dict(pairs) for name, pairs in converted.items()}})


def _weighted(m: Context, flow: Floats, supply: Floats, fed: Floats) -> tuple[Floats, Floats]:
    """Flows and supplies times a factor x that the gas carries: Σ inflow (x_in − x_n) = 0."""
    ends = m.circuit.inlets, m.circuit.outlets
    source, target = np.where(flow < 0, ends[::-1], ends)
    entering, trickle = np.maximum(supply, 0), _TRICKLE * m.instance.scales.flow
    arriving = coo_array((np.abs(flow), (target, source)), shape=(len(supply), len(supply)))
    mixing = diags_array(arriving.sum(axis=1) + entering + trickle) - arriving
    factor = spsolve(mixing.tocsc(), entering * fed + trickle)
    return flow * factor[source], supply * np.where(supply > 0, fed, factor)

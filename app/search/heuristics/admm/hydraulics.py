"""The network's balances and conduits, linearized around pressures and flows that move."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.network.usual_pressures import usual_range
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.topology import incidence
from gasnlp.search.enclosures.conduits.law import Law
from gasnlp.search.heuristics.estimate import usual_pressures
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.reduction import Reduction
from gasnlp.search.relaxation.breakpoints import natural_flows

_CHORD_ERROR = 0.01
"""In units of pressure. A chord, unlike a tangent, has a slope at no flow."""
_LEAST_SLOPE = 1e-5
"""Of a drop over its flow, as short pipes have none. It slows a step, but moves no solution."""
_CURVATURE = 0.1
"""The cost of a step for each unit of pressure by which the tangents are off at its end."""
_REDUNDANT = 1e-9
"""Keeps the matrix regular, as the balances sum to zero."""


class GapUnits(NamedTuple):
    """The flow and the pressure drop that make a gap of 1."""

    flow: float
    pressure: float

    @classmethod
    def of(cls, instance: Instance) -> "GapUnits":
        """About a hundredth of the supplies and of the pressure range, whatever their size."""
        scales, pressure = instance.scales, usual_range(instance)
        flow = float(np.linalg.norm(instance.supply.middle)) / 100
        upper = np.median(np.minimum(pressure.upper, 2 * pressure.lower + 100))
        width = float(upper - pressure.lower.min()) / 60
        return cls(max(flow, scales.flow_smoothing), max(width, 100 * scales.pressure_tolerance))


class Rows(NamedTuple):
    """`matrix @ state ≤ right`, each scaled so that its excess is in `GapUnits`."""

    matrix: sparse.csr_array
    right: Floats


class Hydraulics:
    """The state is the junctions' pressures, and then the links' flows.

    Dead-end trees are left out: their flows are fixed, and the domain holds their limits.
    """

    def __init__(self, domain: Domain, units: GapUnits) -> None:
        self._domain, self._units = domain, units
        self._reduction = reduction = domain.reduction
        kept, self._offset = _without_dead_ends(reduction), reduction.junctions
        self._junctions = np.union1d(reduction.inlets[kept], reduction.outlets[kept])
        self._conduits = np.flatnonzero(kept[: reduction.conduits])
        self._others = np.arange(reduction.conduits, len(kept))
        self._limited_ends = np.flatnonzero(kept[domain.volume_limits.links])
        outflow = incidence(reduction.junctions, reduction.inlets, reduction.outlets)
        self._outflow = sparse.csr_array(outflow)[self._junctions]
        self._stiffness = domain.law.stiffness[self._conduits]
        self.state: Floats = np.r_[usual_pressures(domain), reduction.flows(natural_flows(domain))]
        self.error = np.inf
        """Of the worst conduit before the last step, in units of potential."""
        self._bounds = self._bound_rows()
        self.refresh()

    @property
    def pressure(self) -> Floats:
        return self.state[: self._offset].clip(*self._domain.pressure.ends)

    @property
    def flow(self) -> Floats:
        return self.state[self._offset :]

    def refresh(self) -> None:
        """Take the gas's properties and the limits of velocity at the present pressures."""
        conduits, links, pressure = self._domain.conduits, self._conduits, self.pressure
        law = Law(conduits, Bounds(pressure, pressure))
        terms = law.terms(Bounds(self.flow[links], self.flow[links]), links)
        self._lift, self._resistance = terms.lift.middle, terms.resistance.middle
        self._difference = rows_of(
            np.c_[law.inlet_factor, -law.outlet_factor][links],
            np.c_[conduits.inlets, conduits.outlets][links],
            self._offset,
        )
        matrices, rights = zip(self._bounds, *self._velocity_rows(pressure), strict=True)
        self.limits = Rows(sparse.vstack(matrices, format="csr"), np.concatenate(rights))

    def newton(self, rows: Rows, weights: Floats, damping: float) -> tuple[Floats, Floats]:
        """A step back to the laws, and one along them to the least of Σ weight · excess².

        Every row counts as an equation. The unknowns are the pressures and the switches' flows.
        """
        unknowns, restoring = self._linearized()
        matrix, pressures, flows = rows.matrix @ unknowns, len(self._junctions), len(self._others)
        in_conduits = unknowns[self._offset + self._conduits]
        # All pressures together are damped as much as all flows.
        still = np.r_[
            np.full(pressures, flows / pressures / self._units.pressure**2),
            np.full(flows, 1 / self._units.flow**2),
        ]
        hessian = (
            matrix.T @ (sparse.diags_array(weights) @ matrix)
            + in_conduits.T @ (sparse.diags_array(_CURVATURE * self._stiffness) @ in_conduits)
            + sparse.diags_array(damping * still)
        )
        balances = self._outflow @ unknowns[self._offset :]
        system = sparse.block_array(
            [[hessian, balances.T], [balances, -_REDUNDANT * sparse.identity(pressures)]],
            format="csc",
        )
        excess = np.c_[rows.matrix @ restoring, rows.matrix @ self.state - rows.right]
        carried = self._outflow @ (self.state + restoring)[self._offset :]
        missing = np.c_[self._reduction.supply[self._junctions] - carried, np.zeros(pressures)]
        right = np.vstack([-matrix.T @ (weights[:, None] * excess), missing])
        # Supernodes do not pay in a graph as thin as a gas network's.
        solution = splu(system, relax=1, panel_size=4).solve(right)
        back, along = (unknowns @ solution[: pressures + flows]).T
        return back + restoring, along

    def _linearized(self) -> tuple[sparse.csr_array, Floats]:
        """How the state follows the unknowns, and the change of flows that meets the law."""
        domain, links, junctions = self._domain, self._conduits, self._junctions
        width = np.sqrt(_CHORD_ERROR / (self._stiffness + 1e-9)).clip(max=1e3)
        flows = self.flow[links] + np.outer([-1, 0, 1], width)
        below, at, above = self._resistance * domain.conduits.friction(flows, links).middle
        slope = (above - below) / (2 * width) + _LEAST_SLOPE
        # Far beyond its bounds a pressure may turn negative, so the potential goes on straight.
        pressure, (lowest, highest) = self.state[: self._offset], domain.pressure.ends
        tame = pressure.clip(0.7 * lowest, 1.1 * highest)
        rise = domain.potential.slope(tame)
        potential = domain.potential(tame) + rise * (pressure - tame)
        residual = self._difference @ potential - self._lift - at
        self.error = abs(residual).max(initial=0.0)
        restoring = np.zeros(len(self.state))
        restoring[self._offset + links] = residual / slope

        ends, own = self._difference.tocoo(), np.r_[junctions, self._offset + self._others]
        factors = np.r_[np.ones(len(own)), ends.data * rise[ends.col] / slope[ends.row]]
        rows = np.r_[own, self._offset + links[ends.row]]
        columns = np.r_[np.arange(len(own)), np.searchsorted(junctions, ends.col)]
        shape = len(self.state), len(own)
        return sparse.csr_array((factors, (rows, columns)), shape=shape), restoring

    def _bound_rows(self) -> Rows:
        domain, reduction, units = self._domain, self._reduction, self._units
        stated = Bounds.of(reduction.flow_limits(reduction.arcs[k]) for k in self._conduits)
        bounds = domain.pressure[self._junctions], stated, domain.flow[reduction.feeds]
        lower, upper = np.hstack([each.ends for each in bounds])
        places = np.r_[self._junctions, self._offset + np.r_[self._conduits, reduction.feeds]]
        scale = 1 / np.where(places < self._offset, units.pressure, units.flow)
        factors, right = np.r_[scale, -scale], np.r_[scale * upper, -scale * lower]
        finite = np.isfinite(right)
        matrix = rows_of(factors[finite, None], np.tile(places, 2)[finite, None], len(self.state))
        return Rows(matrix, right[finite])

    def _velocity_rows(self, pressures: Floats) -> list[Rows]:
        """±q ≤ a + b π, as the pressure that the flow needs."""
        limits, potential, ends = (
            self._domain.volume_limits,
            self._domain.potential,
            self._limited_ends,
        )
        junctions, pressure = limits.junctions[ends], pressures[limits.junctions[ends]]
        intercept, slope = limits.tangents(ends, pressure, Bounds(pressure, pressure))
        per_bar, unit = slope * potential.slope(pressure), self._units.pressure
        right = ((intercept + slope * potential(pressure)) / per_bar - pressure) / unit
        columns = np.c_[self._offset + limits.links[ends], junctions]
        factors = (np.c_[side / per_bar, -np.ones(len(ends))] / unit for side in (1, -1))
        return [Rows(rows_of(each, columns, len(self.state)), right) for each in factors]


def rows_of(factors: Floats, columns: Positions, width: int) -> sparse.csr_array:
    """A matrix with equally many entries in each row."""
    count, entries = factors.shape
    starts = entries * np.arange(count + 1)
    return sparse.csr_array((factors.ravel(), columns.ravel(), starts), shape=(count, width))


def _without_dead_ends(reduction: Reduction) -> Mask:
    inlets, outlets = reduction.inlets, reduction.outlets
    is_fixed = (reduction.chain == 0) & (np.arange(len(inlets)) < reduction.conduits)
    kept = np.ones(len(inlets), dtype=bool)
    while True:
        degree = np.bincount(np.r_[inlets[kept], outlets[kept]], minlength=reduction.junctions)
        last = kept & is_fixed & ((degree[inlets] == 1) | (degree[outlets] == 1))
        if not last.any():
            return kept
        kept &= ~last

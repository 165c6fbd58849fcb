"""Limits on velocity and operating volume: |q| ≤ V ρ(p), at each end of an arc."""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.context import KPA_PER_BAR
from gasnlp.codegen.physics.pipes.parameters import cross_section
from gasnlp.codegen.records.network import Pipe
from gasnlp.search.enclosures.gas.ranges import GasRange
from gasnlp.search.reduction import Reduction


class VolumeLimits:
    """Arrays run over the limited ends."""

    def __init__(self, reduction: Reduction, gas: GasRange) -> None:
        arcs, scales = reduction.arcs, reduction.instance.scales
        pipes = [(a.speed_limit, a.diameter) if isinstance(a, Pipe) else (inf, 1.0) for a in arcs]
        velocity, diameter = np.reshape(pipes, (-1, 2)).T
        by_velocity = (velocity + scales.tolerance("m/s")) * value_at(cross_section, diameter)
        stated = [max(abs(arc.operating_flow_min), abs(arc.operating_flow_max)) for arc in arcs]
        volume = np.minimum(by_velocity, stated) + 2 * scales.tolerance("m3/s")
        limited = np.flatnonzero(np.isfinite(volume))
        self.links = np.r_[limited, limited]
        self.junctions = np.r_[reduction.inlets[limited], reduction.outlets[limited]]
        self._volume: Floats = volume[self.links]
        self._gas = gas[self.links]

    def largest_flow(self, pressure: Floats) -> Floats:
        """At this pressure or a lower one."""
        return self._volume * self._gas.flow_per_volume(Bounds(pressure, pressure)).upper

    def least_pressure(self, flow: Floats, pressure: Bounds) -> Floats:
        """p ≥ m q W(p)/V, for a pressure known to lie within these bounds."""
        work = self._gas.p_over_rho(pressure).lower * self._gas.relative_mass.upper
        return flow * self._gas.mass_per_mole.lower * work / (KPA_PER_BAR * self._volume)

    def tangents(self, ends: Positions, at: Floats, pressure: Bounds) -> tuple[Floats, Floats]:
        """(a, b) with |q| ≤ a + b π, touching at the pressures `at`, inside `pressure`.

        ρ is at most a multiple of π'(p), which is concave in π as long as p² |g''| < g.
        """
        gas, potential = self._gas[ends], self._gas.potential
        per_slope = KPA_PER_BAR * potential.unit / (2 * gas.reference)
        factor = self._volume[ends] * per_slope / (gas.misfit(pressure) * gas.mass_per_mole).lower
        slope = factor * potential.curvature(at) / potential.slope(at)
        intercept = factor * potential.slope(at) - slope * potential(at)
        is_concave = pressure.upper**2 * potential.g_curvature < potential.weights(pressure).lower
        return np.where(is_concave, intercept, inf), slope

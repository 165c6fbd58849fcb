"""Pipes and drag resistors as one law: linear in the potentials, and curved only in the flow.

    (1 − σ) π_in − (1 + σ) π_out  ∈  lift + resistance · F(q)

σ is a number, and lift and resistance are intervals. They hold for given ranges of pressure and
flow, and shrink with them. docs/search.md derives them.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.pipes.mean_state import average_pressure
from gasnlp.codegen.physics.pipes.momentum import slope_exponent
from gasnlp.search.enclosures.conduits.parameters import Conduits

_WEIGHT_PIECES = np.linspace(0, 1, 5)[:, None]
"""With four pieces, the bound on what lies between them is an eighth of the true bulge."""
_STEEPEST = 0.5
"""The largest |S|/2 that the bounds allow for: a climb of 6 km in natural gas."""
_CONSTANT, _STEEPEST_KNOWN = 5e-4, 2.0
"""The share by which the tolerance widens a constant p/ρ, and the largest |S|/2 with one."""
_UNKNOWN = 1e6
"""A lift or a factor of resistance that says nothing."""
_SONIC_ROOM = 1.5
"""ρv²/p at most: the gas is slower than an ideal gas's sound, and z is lower than this."""
_USUAL_FLOW = 20.0
"""In units of flow. It only steers the heuristics."""


def _x_coth_x(x: Floats) -> Floats:
    return np.maximum(x, 1e-9) / np.tanh(np.maximum(x, 1e-9))


def _weighing_errors(
    spread: Floats, total: Floats, slope: Floats, curvature: Floats
) -> tuple[Floats, Floats]:
    """Relative, of the gas's weight. `slope` and `curvature` bound |g'|/g and |g''|/g.

    A cell takes the average of g for that at each end. A steep pipe takes 1/g at two points, whose
    mean is within ⅔ Δ²/(p_in + p_out) of p̄, and |(1/g)''| g ≤ curvature + 2 slope².
    """
    return slope * spread, spread**2 * (slope / (1.5 * total) + curvature / 2 + slope**2)


def _mach_squared(impulse: Floats, least: Floats) -> Floats:
    """The largest M² ≤ 1, if M² p² ≤ `impulse` and p (1 + M²) ≥ `least`."""
    first = np.minimum(4 * impulse / least**2, 1)
    return np.asarray(np.minimum((1 + first) ** 2 * impulse / least**2, 1))


class Terms(NamedTuple):
    lift: Bounds
    resistance: Bounds

    def drop(self, friction: Bounds) -> Bounds:
        return self.lift + self.resistance * friction

    def over(self, factor: Bounds, weight: Bounds) -> Terms:
        """Those of Δπ − weight, if factor · Δπ = weight + lift + resistance · F."""
        inverse = 1 / factor
        return Terms(self.lift * inverse + (inverse - 1) * weight, self.resistance * inverse)


class Law:
    """The conduits' law while the junctions' pressures lie within given bounds."""

    def __init__(self, conduits: Conduits, pressure: Bounds) -> None:
        self.conduits = c = conduits
        gas, potential = c.gas, c.gas.potential
        self._inlet, self._outlet = inlet, outlet = pressure[c.inlets], pressure[c.outlets]
        everywhere = Bounds(0 * inlet.lower, 0 * inlet.lower + potential.highest)
        work = gas.p_over_rho(everywhere)
        tilt, least_tilt = abs(value_at(slope_exponent, c.energy_gain, work.ends)) / 2
        # With a constant p/ρ, x coth x is known, and the law is divided by it.
        is_known = c.is_averaged & ~c.is_integrated & (work.width < _CONSTANT * work.lower)
        self._steepest = np.where(is_known, _STEEPEST_KNOWN, _STEEPEST)
        self._is_too_steep, tilt = tilt > self._steepest, np.minimum(tilt, self._steepest)
        divisor = _x_coth_x(is_known * np.minimum(least_tilt, tilt))
        # Friction only lowers p along the flow, and gravity changes p² by at most this factor.
        overshoot = np.sqrt((1 + c.is_integrated * tilt) / (1 - c.is_integrated * tilt))
        hull = inlet | outlet
        self._is_too_steep |= hull.upper * overshoot > potential.highest  # g is unknown there
        inside = Bounds(hull.lower / overshoot, hull.upper * overshoot)
        self.inside = inside = inside & everywhere
        """The pressures along each conduit."""
        self._least_sum = np.where(c.is_integrated, 2 * inside.lower, (inlet + outlet).lower)
        """Of the pressures at its ends, or at those of any cell."""
        mean = Bounds(*value_at(average_pressure, inlet.ends, outlet.ends))
        misfit = gas.at_work.misfit(mean.where(c.is_pipe & ~c.is_integrated, inside))
        if (is_constant := ~np.isnan(c.constant_mean)).any():
            fixed = np.where(is_constant, c.constant_mean, mean.lower)
            moved = potential.weights(mean) / potential.weight(fixed)
            misfit = (gas.at_work.misfit(Bounds(fixed, fixed)) * moved).where(is_constant, misfit)
        in_column = gas.misfit(inside).where(c.weighs_along, misfit)
        self._weight = potential.weights(inside)
        per_misfit = gas.mass * gas.mass_per_mole * (gas.reference / potential.unit)
        self._load = in_column * per_misfit
        """W g m²/unit, anywhere along a grid."""
        self._resistance = misfit * per_misfit * (c.coefficient / divisor)
        self._tilt = (
            value_at(slope_exponent, c.energy_gain, gas.reference)
            / (2 * divisor)
            * gas.relative_mass
            / in_column
        )
        """η/r = g Δh/(W g)"""
        self._column = 2 * (abs(self._tilt) * (inside * self._weight) ** 2).upper / potential.unit
        """The most that the gas's weight changes π."""
        self.slant, lift = self._gravity(
            inlet.where(~c.is_integrated, inside), outlet.where(~c.is_integrated, inside)
        )
        """σ"""
        self._level = potential.over(inlet) + potential.over(outlet)
        # The pipe's row may be off by the tolerance, and a grid at each of its two ends.
        rows = (1 + c.is_integrated) * np.exp(2 * tilt)
        slack = rows * c.tolerance * (inlet + outlet).upper * self._weight.upper / potential.unit
        self._lift = lift.widened(slack + self._resistance.upper * c.friction.laminar_error)
        self._hyperbolic = (
            np.maximum(c.is_integrated * abs(self.slant), c.is_averaged * tilt) ** 2 / 3
        )
        """x coth x − 1 ≤ x²/3"""
        self._hyperbolic[is_known] = (_x_coth_x(tilt) / divisor - 1)[is_known]
        self.inlet_factor, self.outlet_factor = 1 - self.slant, 1 + self.slant

    def terms(self, flow: Bounds, links: Positions) -> Terms:
        """For flows within these bounds, whose last axis runs over the links."""
        c, potential = self.conduits, self.conduits.gas.potential
        friction = abs(c.friction.over(flow, links))
        lift, resistance = self._lift[links], self._resistance[links]
        weight, tilt = self._weight.lower[links], abs(self._tilt[links]).upper
        ends = self._inlet[links] + self._outlet[links]
        column, spread = self._column[links], self._spread(friction, links)
        total = np.maximum(self._least_sum[links], spread)
        slope, curvature = potential.g_slope / weight, potential.g_curvature / weight

        # At one mean state: g there against its average, and g² there against that at the ends.
        skew = curvature * spread**2 / 24 + tilt * spread / weight * (
            5 / 12 * potential.g2_slope + 2 / 9 * potential.g2_curvature * ends.upper
        )
        # On a grid: the average of g over a cell against g at its two ends.
        quadrature = spread**2 * (slope / (6 * total) + curvature / 6 + slope**2 / 4)
        integrated, averaged = c.is_integrated[links], c.is_averaged[links]
        resistance *= Bounds(1 - integrated * quadrature, 1 + integrated * quadrature)
        in_cell, at_two_points = _weighing_errors(spread, total, slope, curvature)
        moved = np.maximum(integrated * in_cell, averaged * c.weighs_along[links] * at_two_points)
        lift = lift.widened(column * moved)
        if c.inertia[links].any():
            lift, resistance = self._with_ram_pressure(flow, links, lift, resistance, column)

        skew *= averaged
        factor = Bounds(
            np.maximum(1 - skew, 1 / _UNKNOWN), (1 + self._hyperbolic[links]) * (1 + skew)
        )
        lift, resistance = Terms(lift, resistance).over(factor, (self._level * self.slant)[links])
        if c.is_drag[links].any():
            resistance *= self._drag_factor(flow, friction, links)
        return Terms(
            lift.widened(np.where(self._is_too_steep[links], _UNKNOWN, 0.0)),
            Bounds(np.maximum(resistance.lower, 0), resistance.upper),
        )

    @cached_property
    def local(self) -> Law:
        """Its terms also hold for the rate of change at any place along a conduit."""
        local = copy(self)
        local._resistance = self._resistance | self._load * self.conduits.coefficient
        return local

    @cached_property
    def per_bar(self) -> Floats:
        """Of each conduit: the potential in one unit of pressure, nearest to the usual pressure."""
        c, potential = self.conduits, self.conduits.gas.potential
        usual = potential.unit / (2 * c.pressure_unit)
        return c.pressure_unit * potential.slope(np.clip(usual, *self._inlet.ends))

    @cached_property
    def stiffness(self) -> Floats:
        """Of each conduit: about its loss in units of pressure, over the square of its flow."""
        flow = np.full(len(self.slant), _USUAL_FLOW)
        friction = self.conduits.friction(flow, self.conduits.links).middle / _USUAL_FLOW**2
        return self._resistance.middle * friction / self.per_bar

    def difference(self, potential: Floats) -> Floats:
        """The law's left side."""
        inlets, outlets = self.conduits.inlets, self.conduits.outlets
        return self.inlet_factor * potential[inlets] - self.outlet_factor * potential[outlets]

    def drop_at(self, flow: Floats) -> Bounds:
        """The law's right side, at one flow for each conduit."""
        links = self.conduits.links
        return self.terms(Bounds(flow, flow), links).drop(self.conduits.friction(flow, links))

    def steps(self, terms: Terms, flow: Bounds) -> tuple[Positions, Positions, Floats, Floats]:
        """Each conduit bounds both its ends: (origin, to, a, b) with π[to] ≤ a π[origin] + b."""
        c, a, b = self.conduits, self.inlet_factor, self.outlet_factor
        drop = terms.drop(c.friction.over(flow, c.links))
        origin, to = np.r_[c.inlets, c.outlets], np.r_[c.outlets, c.inlets]
        return origin, to, np.r_[a / b, b / a], np.r_[-drop.lower / b, drop.upper / a]

    def _gravity(self, first: Bounds, second: Bounds) -> tuple[Floats, Bounds]:
        """(η/r) (ψ(p₁) + ψ(p₂)) = σ (π(p₁) + π(p₂)) + lift, where ψ = p² g²/unit.

        dψ/dπ = g + p g' varies by at most L δ in a piece of length δ, with L = 2 |g'| + p |g''|.
        There ψ leaves its chord over π by at most L δ Δπ/4.
        """
        potential = self.conduits.gas.potential
        pressures = np.array([end.lower + _WEIGHT_PIECES * end.width for end in (first, second)])
        pi, psi = (
            potential(pressures),
            (pressures * potential.weight(pressures)) ** 2 / potential.unit,
        )
        span = (pi[:, -1] - pi[:, 0]).sum(axis=0)
        secant = (psi[:, -1] - psi[:, 0]).sum(axis=0) / np.maximum(span, 1e-300)
        ratio = np.where(span > 1e-9 * pi[0, 0], secant, psi[0, 0] / pi[0, 0])
        slant = np.clip(self._tilt.middle * ratio, -self._steepest, self._steepest)
        variation = 2 * potential.g_slope + pressures[:, 1:] * potential.g_curvature
        bulge = (variation * np.diff(pressures, axis=1) * np.diff(pi, axis=1) / 4).max(axis=1)
        rest = self._tilt[None, None] * psi - slant * pi
        each = Bounds(rest.lower.min(axis=1), rest.upper.max(axis=1))
        each = each.widened(abs(self._tilt).upper * bulge)
        return slant, each[0] + each[1]

    def _spread(self, friction: Bounds, links: Positions) -> Floats:
        """Δ ≥ |p_in − p_out|, and ≥ the change along any cell.

        Δπ = ḡ (p_in + p_out) Δ/unit. Twice the fall covers the corrections that Δ itself bounds.
        """
        hottest = np.maximum(self._resistance.upper, self._load.upper * self.conduits.coefficient)
        fall = hottest[links] * friction.upper + (self._column + self._lift.width)[links]
        squares = 2 * fall * self.conduits.gas.potential.unit / self._weight.lower[links]
        spread = np.minimum(squares / self._least_sum[links], np.sqrt(squares))
        return np.minimum(spread, self.inside[links].width)

    def _with_ram_pressure(
        self, flow: Bounds, links: Positions, lift: Bounds, resistance: Bounds, column: Floats
    ) -> tuple[Bounds, Bounds]:
        """The grid's law holds for P = p + ρv² = p (1 + M²), with M ≤ 1 the Mach number.

        Each term then gains a factor between 1 and 1 + M², and g at P instead of p. At each end,
        e = π(P) − π(p) = (2 + M²) ρv² p ḡ/unit. The gas weighs by p, so the law for p gains
        e_out − e_in + σ (e_in + e_out − 2 ē), with a mean ē along the pipe.
        """
        c, potential = self.conduits, self.conduits.gas.potential
        inside, weight = self.inside[links], self._weight.lower[links]
        impulse = self._load[links] * (c.inertia[links] * abs(flow).upper ** 2)
        sonic = _SONIC_ROOM * inside.upper**2 * self._weight.upper[links] / potential.unit
        impulse = Bounds(*np.minimum(impulse.ends, sonic))
        squared = impulse.upper * potential.unit / weight
        """≥ ρv² p = M² p²"""
        mach = _mach_squared(squared, inside.lower)
        # Inside, p can lie below both ends by ρv², and g is taken that much higher.
        drift = np.minimum(2 * potential.g_slope / weight * np.sqrt(mach * squared), 1)
        factor = Bounds(1 - drift, (1 + mach) * (1 + drift))
        at_end = impulse * Bounds(2 * (1 - drift), (2 + mach) * (1 + drift))
        error = at_end.width * (1 + 3 * abs(self.slant[links])) + column * factor.width
        return lift.widened(error), resistance * factor

    def _drag_factor(self, flow: Bounds, friction: Bounds, links: Positions) -> Bounds:
        """A loss Δ = x p from an upstream pressure p costs π'(p) Δ φ of potential.

        With π' ∝ p^ε, φ = (1 − (1 − x)^(ε + 1))/((ε + 1) x), which falls with x and with ε. The
        model's smoothed direction s takes the density (1 − s) Δ/2 below the higher end.
        """
        c, potential, inside = self.conduits, self.conduits.gas.potential, self.inside[links]
        share, downstream_share = self._lost_share(flow, friction, links)
        power = potential.elasticity(inside)
        power = Bounds(np.maximum(power.lower, 0), np.maximum(power.upper, 0))

        def factor(x: Floats, exponent: Floats) -> Floats:
            x = np.maximum(x, 1e-12)
            return -np.expm1((exponent + 1) * np.log1p(-x)) / ((exponent + 1) * x)

        shift = (1 - downstream_share * share.upper) ** -power.upper
        found = Bounds(factor(share.upper, power.upper), factor(share.lower, power.lower) * shift)
        return found.where(c.is_drag[links], Bounds.between(1.0, 1.0))

    def _lost_share(
        self, flow: Bounds, friction: Bounds, links: Positions
    ) -> tuple[Bounds, Floats]:
        """A drag's x, and the most that (1 − s)/2 can be."""
        c, potential = self.conduits, self.conduits.gas.potential
        inlet, outlet, inside = self._inlet[links], self._outlet[links], self.inside[links]
        hull = inlet | outlet
        high = inlet.where(flow.lower >= 0, outlet.where(flow.upper <= 0, hull))
        low = outlet.where(flow.lower >= 0, inlet.where(flow.upper <= 0, hull))
        least = abs(flow).lower
        downstream_share = (1 - least / np.hypot(least, c.smoothing.upper[links])) / 2
        widest = np.maximum(1 - low.lower / high.upper, 0)
        taken_at = high * Bounds(1 - downstream_share * widest, np.ones(np.shape(downstream_share)))
        scale = self._resistance[links] * friction * (potential.unit / 2)
        share = scale / (potential.weights(inside) * taken_at * high)
        return Bounds(*np.minimum(share.ends, widest)), downstream_share

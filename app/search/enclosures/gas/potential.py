"""The potential: the function of pressure in which a level pipe's law is linear."""

from typing import Any, TypeVar

import numpy as np
from numpy.polynomial import Polynomial

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds

Pressures = TypeVar("Pressures", Floats, float)

_DEGREE = 4
"""Of g. It fits Papay's z to 1e-5 up to 100 bar; any misfit only widens the enclosures."""
_LEAST_WEIGHT = 0.25
"""A fit that falls below this is of a fluid beyond the formulas' range, and gives way to g = 1."""
_SAMPLES = 1025
_NEWTON_STEPS = 2
"""From a table that is right to 1e-6, these reach the last digit."""


class Potential:
    """π(p) = ∫₀ᵖ 2 s g(s) ds / unit, for pressures up to `highest`.

    g ≈ z(0)/z(p) is a polynomial. With g = 1, π is the p² of an ideal gas.
    """

    def __init__(self, pressures: Floats, weights: Floats, unit: float) -> None:
        """`weights` are the values that g should have at `pressures`, which start at 0."""
        self.unit, self.highest = unit, float(pressures[-1])
        g = Polynomial.fit(pressures, weights, _DEGREE).convert()
        if self._range_of(g).lower < _LEAST_WEIGHT:
            g = Polynomial([1.0])
        self._g_range, p = self._range_of(g), Polynomial.identity()
        pi = (2 * p * g).integ() / unit
        self._g, self._pi = _coefficients(g), _coefficients(pi)

        def largest(polynomial: Polynomial) -> float:
            return float(abs(self._range_of(polynomial)).upper)

        self.g_slope, self.g_curvature = largest(g.deriv()), largest(g.deriv(2))
        self.g2_slope, self.g2_curvature = largest((g * g).deriv()), largest((g * g).deriv(2))
        """The largest |g'|, |g''|, |(g²)'| and |(g²)''|."""
        self.pi_curvature, self.pi_third = largest(pi.deriv(2)), largest(pi.deriv(3))
        """The largest |π''| and |π'''|."""
        self._pi_second = _coefficients(pi.deriv(2))
        self._g_prime = _coefficients(g.deriv())
        self._pressures = np.linspace(0, self.highest, _SAMPLES)
        self._roots = np.sqrt(self(self._pressures))

    def __call__(self, pressure: Pressures) -> Pressures:
        return _horner(self._pi, pressure)

    def over(self, pressure: Bounds) -> Bounds:
        return Bounds(self(pressure.lower), self(pressure.upper))

    def pressure(self, potential: Floats) -> Floats:
        """The inverse, cut off at 0 and at `highest`."""
        potential = np.clip(potential, 1e-300, self._roots[-1] ** 2)
        pressure = np.interp(np.sqrt(potential), self._roots, self._pressures)
        for _ in range(_NEWTON_STEPS):
            pressure = pressure - (self(pressure) - potential) / self.slope(pressure)
        return np.asarray(pressure)

    def slope(self, pressure: Floats) -> Floats:
        return 2 * pressure * self.weight(pressure) / self.unit

    def curvature(self, pressure: Floats) -> Floats:
        return _horner(self._pi_second, pressure)

    def weight(self, pressure: Floats) -> Floats:
        """g"""
        return _horner(self._g, pressure)

    def weights(self, pressure: Bounds) -> Bounds:
        """g over a range: a function leaves its chord by at most |f''| width²/8."""
        ends = Bounds.between(self.weight(pressure.lower), self.weight(pressure.upper))
        return ends.widened(self.g_curvature * pressure.width**2 / 8) & (ends | self._g_range)

    def elasticity(self, pressure: Bounds) -> Bounds:
        """d ln π'/d ln p = 1 + p g'/g."""
        slope = _horner(self._g_prime, pressure.middle)
        slopes = Bounds(slope, slope).widened(self.g_curvature * pressure.width / 2)
        return 1 + pressure * slopes / self.weights(pressure)

    def _range_of(self, polynomial: Polynomial) -> Bounds:
        """Its extremes lie at the ends or at the roots of its derivative."""
        turns = np.clip(polynomial.deriv().trim().roots().real, 0, self.highest)
        values = polynomial(np.r_[0, self.highest, turns])
        return Bounds(values.min(), values.max())


def _coefficients(polynomial: Any) -> list[float]:
    return [float(coefficient) for coefficient in polynomial.coef]


def _horner(coefficients: list[float], x: Pressures) -> Pressures:
    value = 0 * x + coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value

"""Bounds on heat capacity, Joule–Thomson coefficient and isentrope, for the gas in each link."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics.aspect_graph.enclosures import StateEnclosure
from gasnlp.codegen.physics.gas import caloric
from gasnlp.codegen.physics.gas.caloric import MOLAR_HEAT
from gasnlp.codegen.physics.gas.qualities import GAS_CONSTANT
from gasnlp.codegen.records.violations import TOLERANCE

Laws = Sequence[tuple[StateEnclosure, Any]]
"""Each equation of state in use, with its compressibility formula."""

_PIECES = 4, 12
"""Of pressure and of temperature, as interval arithmetic errs with width."""
_FINITE = Bounds.between(-1e4, 1e4)
"""Near the critical point, the formulas have poles. This says as little."""


class Coefficients(NamedTuple):
    molar_heat: Bounds
    joule_thomson: Bounds
    exponent: Bounds
    """(κ − 1)/κ"""


@dataclass(frozen=True, eq=False)
class Caloric:
    laws: Laws
    critical_pressure: Bounds
    critical_temperature: Bounds
    heat_capacity: Sequence[Bounds]
    """The coefficients of the ideal gas's."""

    def __getitem__(self, links: Any) -> Caloric:
        point = self.critical_pressure[links], self.critical_temperature[links]
        return Caloric(self.laws, *point, [each[links] for each in self.heat_capacity])

    def over(self, pressure: Bounds, temperature_at: Callable[[Bounds], Bounds]) -> Coefficients:
        """Closely, for ranges with one entry for each link."""
        pressure = pieces(pressure, _PIECES[0])
        temperature = temperature_at(pressure) + 0 * pressure.lower
        t_r = pieces(temperature / self.critical_temperature, _PIECES[1])
        p_r = pressure / self.critical_pressure + 0 * t_r.lower
        found = self.in_boxes(p_r, t_r, temperature & t_r * self.critical_temperature)
        hulls = (Bounds(x.lower.min(axis=(0, 1)), x.upper.max(axis=(0, 1))) for x in found)
        return Coefficients(*(hull.widened(2 * TOLERANCE) & _FINITE for hull in hulls))

    def in_boxes(self, p_r: Bounds, t_r: Bounds, temperature: Bounds) -> Coefficients:
        p_c = self.critical_pressure
        ideal = enclose(caloric.ideal_molar_heat, *self.heat_capacity, temperature)
        found = []
        for state, formula in self.laws:
            z, slope, departure = state.caloric(formula, p_r, t_r)
            heat = enclose(caloric.real_molar_heat, ideal, GAS_CONSTANT, departure)
            heat = Bounds(*np.maximum(heat.ends, MOLAR_HEAT.lower))
            law = caloric.joule_thomson_coefficient
            mu = enclose(law, GAS_CONSTANT, temperature, slope, p_c, heat)
            exponent = enclose(caloric.isentrope_exponent, GAS_CONSTANT, z, p_r, slope, heat)
            found.append((heat, mu, exponent))
        return Coefficients(*(reduce(or_, each) for each in zip(*found, strict=True)))


def pieces(whole: Bounds, count: int) -> Bounds:
    """Along a new first axis, in even ratios where that can be."""
    shares = np.linspace(0, 1, count + 1).reshape(-1, *[1] * np.ndim(whole.lower))
    if np.all(whole.lower > 0):
        edges = whole.lower * (whole.upper / whole.lower) ** shares
    else:
        edges = whole.lower + shares * whole.width
    return Bounds(edges[:-1], edges[1:])

"""The gas in each link: bounds on p/ρ that hold for every mixture and temperature it can have."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Number
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph.aspects import NORM_DENSITY
from gasnlp.codegen.physics.aspect_graph.enclosures import ConstantMean, StateEnclosure
from gasnlp.codegen.physics.context import KPA_PER_BAR
from gasnlp.codegen.physics.gas.qualities import GAS_CONSTANT, hydrogen_cross_term
from gasnlp.codegen.physics.gas.state import (
    COMPRESSIBILITY,
    EQUATION_OF_STATE,
    Z,
    constant,
    gas_law,
)
from gasnlp.codegen.physics.pipes.momentum import MEAN
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.gas import caloric
from gasnlp.search.enclosures.gas.caloric import Caloric, Laws
from gasnlp.search.enclosures.gas.potential import Potential
from gasnlp.search.enclosures.gas.temperatures import Temperatures

PRESSURE_LIMIT = 280.0
"""In bar. The relaxation does not look higher, and no proof rests on that: see `ceilings`."""
_HEADROOM = 1.2
"""Over the highest limit, for the pressures inside pipes and facilities, which have none."""
_TYPICAL_PRESSURE = 50.0
"""In bar: here one unit of potential is one of pressure."""
_MOST_CELLS, _FEWEST_CELLS, _BOXES = 4096, 32, 2**15
"""Pressure cells for each kind of gas, and boxes in all. 4096 cells resolve z to 1e-4."""
_PIECES = 8
"""Of a wide range of reduced temperature or pressure, as interval arithmetic errs with width."""
_FEW_PIECES, _NARROW = 3, 60.0
"""Of a range of temperature that is known to within so many K."""
_STEP = 0.005
"""Pseudocritical points are rounded outward by this share, so that links can share a table."""


@dataclass(frozen=True, eq=False)
class Mixtures:
    """What the gas in each link can be."""

    molar_mass: Bounds
    norm_density: Bounds
    critical_pressure: Bounds
    critical_temperature: Bounds
    viscosity: Bounds
    heat_capacity: tuple[Bounds, ...]
    """The coefficients of the ideal gas's."""

    def caloric(self, laws: Laws) -> Caloric:
        return Caloric(laws, self.critical_pressure, self.critical_temperature, self.heat_capacity)


class LinkTemperatures(NamedTuple):
    whole: Bounds
    """Anywhere in each link."""
    at_work: Bounds
    """Where its law takes the gas: a pipe's mean, or a station's suction."""
    pressure: Bounds
    """Anywhere in each link. The gas is tabulated finely there."""
    highest: float
    """Of any node's pressure."""


@dataclass(frozen=True, eq=False)
class GasRange:
    """Arrays run over links, and `gas[links]` picks some. Pressures broadcast against them."""

    potential: Potential
    reference: float
    """W₀: p/ρ of the mean gas at zero pressure, in kJ/kg."""
    _table: _Table
    _kind: Positions
    _working_kind: Positions
    relative_mass: Bounds
    """μ: the molar mass over the mean gas's."""
    mass: Bounds
    """m: the kg/s in one unit of flow. Flows count normal volume, so m ∝ ρ_n."""
    mass_per_mole: Bounds
    """m/μ"""
    viscosity: Bounds
    caloric: Caloric

    def __getitem__(self, links: Any) -> GasRange:
        return replace(self, **{f.name: getattr(self, f.name)[links] for f in fields(self)[3:]})

    @property
    def at_work(self) -> GasRange:
        """At a pipe's mean temperature, or a station's first suction."""
        return replace(self, _kind=self._working_kind)

    @property
    def is_uniform(self) -> bool:
        """Whether all links have one gas at one temperature."""
        return self._table.is_uniform

    def p_over_rho(self, pressure: Bounds) -> Bounds:
        """W, in kJ/kg."""
        return self._table.p_over_rho.over(self._kind, pressure) / self.relative_mass

    def ideal_p_over_rho(self, pressure: Bounds) -> Bounds:
        """R T/M."""
        molar_mass = self.relative_mass * self._table.mean.molar_mass
        return enclose(gas_law, 1.0, GAS_CONSTANT, self.temperature(pressure), molar_mass)

    def misfit(self, pressure: Bounds) -> Bounds:
        """μ W g/W₀: 1 as far as the potential fits the gas."""
        return self._table.misfit.over(self._kind, pressure)

    def temperature(self, pressure: Bounds) -> Bounds:
        return self._table.temperature.over(self._kind, pressure)

    def density(self, pressure: Bounds) -> Bounds:
        """In kg/m³."""
        return self._table.density.over(self._kind, pressure) * self.relative_mass

    def flow_per_volume(self, pressure: Bounds) -> Bounds:
        """ρ/m: the flow that 1 m³/s of operating volume is."""
        return self._table.density.over(self._kind, pressure) / self.mass_per_mole


def gas_range(
    instance: Instance,
    selection: Selection,
    mixtures: Mixtures,
    known: LinkTemperatures | None = None,
) -> GasRange:
    table = _Table(instance, selection, mixtures, known)
    relative = mixtures.molar_mass / instance.mean_gas.molar_mass
    density, unit = mixtures.norm_density / instance.mean_gas.norm_density, instance.scales.flow
    per_mole = density / relative
    if selection.has(NORM_DENSITY):
        # Both mix by volume, so their ratio lies between those of the unmixed gases.
        ratios = [gas.norm_density / gas.molar_mass for gas in (instance.mean_gas, *instance.gases)]
        per_mole &= Bounds.between(min(ratios), max(ratios)) / ratios[0]
    masses = density * unit, per_mole * unit
    kinds, heat = (table.kinds[0], table.kinds[-1]), mixtures.caloric(table.laws)
    return GasRange(
        table.potential, table.reference, table, *kinds, relative, *masses, mixtures.viscosity, heat
    )


class _Table:
    """Bounds over cells of pressure, for gases of the mean molar mass."""

    def __init__(
        self,
        instance: Instance,
        selection: Selection,
        mixtures: Mixtures,
        known: LinkTemperatures | None,
    ) -> None:
        self.laws, self.mean = _equations_of_state(instance, selection), instance.mean_gas
        self.is_uniform = not selection.tracks_anything
        limit = min(float(instance.pressure.upper.max()), PRESSURE_LIMIT)
        highest = _HEADROOM * limit + 1
        self.potential, self.reference = self._fit_potential(instance, selection, limit, highest)

        temperatures = Temperatures(instance, selection, self.laws)
        critical = mixtures.critical_pressure, mixtures.critical_temperature
        gases = np.vstack([_rounded_out(each).ends for each in critical])
        if known:
            gases = np.hstack([np.vstack([gases, t.ends, known.pressure.ends]) for t in known[:2]])
        kinds, kind = _distinct_columns(gases)
        self.kinds = np.split(kind, 2 if known else 1)
        # What is followed is each link's temperature, and then the pressures inside it.
        p_c, t_c, *followed = (Bounds(*ends) for ends in kinds.reshape(-1, 2, kinds.shape[1], 1))
        is_wide = (t_c.width > 0.1 * t_c.lower)[:, 0]
        is_wide |= followed[0].width[:, 0] > _NARROW if known else temperatures.vary
        boxes = np.where(is_wide, _PIECES**2, _FEW_PIECES**2 if known else 1).sum()
        cells = int(np.clip(_BOXES // boxes, _FEWEST_CELLS, _MOST_CELLS // (8 if known else 1)))
        edges = np.linspace(0, highest, cells + 1)[None]
        if known:
            inside = followed[1][:, 0]
            own = np.linspace(inside.lower, inside.upper, cells * 3 // 4, axis=1).clip(0, highest)
            edges = np.sort(np.c_[own, np.tile(np.linspace(0, highest, cells // 4), (len(own), 1))])
        pressure, grid = Bounds(edges[:, :-1], edges[:, 1:]), _Grid(edges)
        top = known.highest if known else float(instance.pressure.upper.max())
        temperature = temperatures.at(pressure, top) + 0 * t_c.lower
        if known:
            temperature = temperature.clipped(followed[0])
        work = Bounds(*np.empty(temperature.ends.shape))
        for own, pieces in ((is_wide, _PIECES), (~is_wide, _FEW_PIECES if known else 1)):
            if own.any():
                found = self._p_over_rho((pressure / p_c)[own], temperature[own], t_c[own], pieces)
                work.lower[own], work.upper[own] = found.ends
        misfit = work * self.potential.weights(pressure) / self.reference
        self.p_over_rho, self.misfit = _Ranges(work, grid), _Ranges(misfit, grid)
        self.temperature, self.density = _Ranges(temperature, grid), _Densities(work, grid)

    def _fit_potential(
        self, instance: Instance, selection: Selection, limit: float, highest: float
    ) -> tuple[Potential, float]:
        gas, pressures = self.mean, np.linspace(0, highest, 65)
        temperature = Bounds.between(gas.temperature, gas.temperature)
        cross = enclose(hydrogen_cross_term, gas.hydrogen_share)
        reduced = Bounds(pressures, pressures) / (cross + gas.critical_pressure)
        work = self._p_over_rho(reduced, temperature, cross + gas.critical_temperature, 1).middle
        # A pipe whose gas is taken at a constant pressure is linear in p² itself.
        is_constant = isinstance(selection.concretization(MEAN).enclosure, ConstantMean)
        weights = np.ones(len(work)) if is_constant else work[0] / work
        unit = 2 * min(limit, _TYPICAL_PRESSURE) * instance.scales.pressure
        return Potential(pressures, weights, unit), float(work[0])

    def _p_over_rho(self, p_r: Bounds, temperature: Bounds, t_c: Bounds, pieces: int) -> Bounds:
        """z R T/M under any of the laws, over the hull of pieces × pieces boxes."""
        p_r, temperature = p_r + 0 * temperature.lower, temperature + 0 * p_r.lower
        t_r = caloric.pieces(temperature / t_c, pieces)[:, None]
        p_r = caloric.pieces(p_r, pieces if np.median(p_r.width) > 0.3 else 1)[None]
        z, *others = (state.z(formula, p_r, t_r) for state, formula in self.laws)
        for other in others:
            z |= other
        z = Bounds(*np.maximum([z.lower, z.upper], Z.lower)).widened(TOLERANCE)
        work = enclose(gas_law, z, GAS_CONSTANT, temperature & t_r * t_c, self.mean.molar_mass)
        return Bounds(work.lower.min(axis=(0, 1)), work.upper.max(axis=(0, 1)))


def _equations_of_state(instance: Instance, selection: Selection) -> Laws:
    """All that any element uses. The default stands in for one that has no enclosure."""
    default = EQUATION_OF_STATE.choices[EQUATION_OF_STATE.default].enclosure
    laws = {
        (
            selection.concretization(EQUATION_OF_STATE, element).enclosure or default,
            selection.concretization(COMPRESSIBILITY, element).formula,
        ): None
        for element in selection.representatives(instance.network)
    }
    stated = partial(constant, z=Number(instance.network.compressibility_factor or 1.0))
    return [
        (state, stated if formula is constant else formula)
        for state, formula in laws
        if isinstance(state, StateEnclosure)
    ]


def _rounded_out(values: Bounds) -> Bounds:
    if len(np.unique(values.lower)) + len(np.unique(values.upper)) <= _PIECES:
        return values
    steps = np.floor(np.log(values.lower) / _STEP), np.ceil(np.log(values.upper) / _STEP)
    return Bounds(*np.exp(_STEP * np.array(steps)))


def _distinct_columns(array: Floats) -> tuple[Floats, Positions]:
    if not array.size:
        return np.ones((len(array), 1)), np.zeros(0, np.intp)
    if (array == array[:, :1]).all():
        return array[:, :1], np.zeros(array.shape[1], np.intp)
    distinct, place = np.unique(array, axis=1, return_inverse=True)
    return distinct, place.ravel()


class _Grid:
    """Cells of pressure: even ones for all kinds of gas, or a row for each."""

    def __init__(self, edges: Floats) -> None:
        self.edges, self._cells = edges, edges.shape[1] - 1
        self._stride = 2 * edges.max()
        self._starts = (edges[:, :-1] + self._stride * np.arange(len(edges))[:, None]).ravel()

    def cell(self, kind: Positions, pressure: Floats) -> Positions:
        row = kind * (len(self.edges) > 1)
        place = np.minimum(np.maximum(pressure, 0), self._stride / 2) + self._stride * row
        return np.asarray(self._starts.searchsorted(place, side="right") - 1 - row * self._cells)


class _Ranges:
    """The hull of any run of cells in constant time: level k holds that of 2^k cells."""

    def __init__(self, cells: Bounds, grid: _Grid) -> None:
        self._grid, edges = grid, grid.edges[0]
        levels = [np.array([cells.lower, -cells.upper])]
        while (step := 2 ** (len(levels) - 1)) < len(edges):
            levels.append(levels[-1].copy())
            np.minimum(levels[-2][..., :-step], levels[-2][..., step:], out=levels[-1][..., :-step])
        self._lower, self._negated_upper = np.array(levels).swapaxes(0, 1)
        self._level = np.log2(np.arange(1, len(edges))).astype(np.intp)

    def over(self, kind: Positions, pressure: Bounds) -> Bounds:
        first, last = self._grid.cell(kind, pressure.lower), self._grid.cell(kind, pressure.upper)
        first, last = np.minimum(first, last), np.maximum(first, last)
        level = self._level[last - first]
        left, right = (level, kind, first), (level, kind, last + 1 - (1 << level))
        return Bounds(
            np.minimum(self._lower[left], self._lower[right]),
            -np.minimum(self._negated_upper[left], self._negated_upper[right]),
        )


class _Densities:
    """ρ = p/W rises with p in any gas, so each end of a range needs only its own W."""

    def __init__(self, work: Bounds, grid: _Grid) -> None:
        self._grid, self._work = grid, work
        # Where a formula is beyond its range and ρ falls, the other cells' extremes count.
        lightest, heaviest = grid.edges[:, :-1] / work.upper, grid.edges[:, 1:] / work.lower
        later = np.minimum.accumulate(lightest[:, ::-1], axis=1)[:, ::-1]
        earlier = np.maximum.accumulate(heaviest, axis=1)
        self._later = np.pad(later[:, 1:], ((0, 0), (0, 1)), constant_values=np.inf)
        self._earlier = np.pad(earlier[:, :-1], ((0, 0), (1, 0)))

    def over(self, kind: Positions, pressure: Bounds) -> Bounds:
        first, last = (
            (kind, self._grid.cell(kind, end)) for end in (pressure.lower, pressure.upper)
        )
        return Bounds(
            KPA_PER_BAR * np.minimum(pressure.lower / self._work.upper[first], self._later[first]),
            KPA_PER_BAR * np.maximum(pressure.upper / self._work.lower[last], self._earlier[last]),
        )

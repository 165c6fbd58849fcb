"""The temperatures that the gas can have at each pressure.

Mixing, throttling and flowing uphill keep h + g z, and compression raises it. Only the soil and
heat exchangers change it otherwise, and they pull the gas toward their own temperatures. So the gas
is no colder than the coldest of those and of the entries, less what expansion and height can take:

    T(p) ≥ T⁻ − ∫ μ⁺ dp from p to p_max − |μ⁻| p − g Δz/c_p

Here [μ⁻, μ⁺] holds 0 and the Joule–Thomson coefficient of every gas that is at least that warm.
The upper bound mirrors it, in a network without a compressor.
"""

from collections.abc import Iterator

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import GRAVITY
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.qualities import Quality
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import (
    AnyPressureArc,
    CompressorStation,
    ControlValve,
    Facility,
    Network,
    Pipe,
)
from gasnlp.search.enclosures.gas.caloric import Caloric, Laws

_BANDS, _CELLS = 24, 96
"""Of pressure and of temperature, each with its own range of μ."""
_QUADRATURE = 1.15
"""The model takes μ at the middle of a pipe. Over 80 bar, that is up to 5 % above its mean."""
_MARGIN = 1.0
"""K, for the tolerances and smoothings of the energy rows, each of which is below 0.03 K."""
_LIMITS = qualities.TEMPERATURE.quantity


class Temperatures:
    def __init__(self, instance: Instance, selection: Selection, laws: Laws) -> None:
        self.vary = selection.has(aspects.TEMPERATURE)
        self._instance, self._selection, self._laws = instance, selection, laws

    def at(self, pressure: Bounds, highest: float) -> Bounds:
        """In each cell of pressure. No node has more than the `highest`."""
        shape = np.zeros(np.shape(pressure.lower))
        if not self.vary:
            mean = self._instance.mean_gas.temperature
            return Bounds(shape + mean, shape + mean)
        if _may_expand_again(self._instance.network):
            return Bounds(shape + _LIMITS.lower, shape + _LIMITS.upper)
        instance, given = self._instance, list(self._given())
        edges = np.linspace(0, min(highest, pressure.upper.max()), _BANDS + 1)
        levels = np.geomspace(_LIMITS.lower, _LIMITS.upper, _CELLS + 1)
        mu, heat = self._coefficients(Bounds(edges[:-1], edges[1:]), levels)
        climb = GRAVITY * np.ptp(instance.network.heights)
        molar_mass = float(self._of(qualities.MOLAR_MASS).upper)

        # Band by band from the top, down to the first cell whose own μ does not lead below it.
        floor, coldest, lifted = np.empty(_BANDS + 1), min(given) - _MARGIN, 0.0
        for band in reversed(range(_BANDS)):
            lifts = np.maximum(climb * molar_mass / heat[:, band], lifted)
            warmed = -mu.lower[:, band] * edges[-1]
            reached = coldest - mu.upper[:, band] * edges[1]
            cell = np.flatnonzero(reached - lifts - warmed >= levels[:-1]).max(initial=0)
            lifted = lifts[cell]
            floor[band + 1] = coldest - lifted - warmed[cell]
            coldest, floor[band] = reached[cell], reached[cell] - lifted - warmed[cell]
        lower = np.maximum(np.interp(pressure.lower, edges, floor), _LIMITS.lower)
        if instance.network.arcs_of(CompressorStation):
            return Bounds(lower, shape + _LIMITS.upper)

        warm = mu[np.searchsorted(levels, max(given)) - 1]
        gain = warm.upper.max() * pressure.upper - warm.lower.min() * edges[-1]
        return Bounds(lower, np.minimum(max(given) + _MARGIN + gain + lifted, _LIMITS.upper))

    def _given(self) -> Iterator[float]:
        instance, assumed = self._instance, self._instance.assumptions
        yield from (gas.temperature for gas in (instance.mean_gas, *instance.fed_gases))
        for arc in instance.network.arcs:
            if isinstance(arc, Pipe) and arc.heat_transfer:
                yield instance.soil_temperature(arc.id) or assumed.soil_temperature
            elif isinstance(arc, Facility) and arc.has_heat_exchanger:
                heats = isinstance(arc, ControlValve)
                usual = assumed.preheater_temperature if heats else assumed.cooler_temperature
                yield arc.set_temperature or usual

    def _coefficients(self, bands: Bounds, levels: Floats) -> tuple[Bounds, Floats]:
        """The range of μ, with 0, and the least molar heat, at or above each temperature."""
        share = self._of(qualities.HYDROGEN_SHARE) / qualities.HYDROGEN_SHARE.scale
        cross = enclose(qualities.hydrogen_cross_term, share)
        p_c, t_c = (
            self._of(quality) + cross
            for quality in (qualities.CRITICAL_PRESSURE, qualities.CRITICAL_TEMPERATURE)
        )
        grid = np.zeros((_CELLS, _BANDS))
        temperature = Bounds(levels[:-1, None], levels[1:, None]) + grid
        coefficients = [*map(self._of, qualities.HEAT_CAPACITY_COEFFICIENTS)]
        heat, mu, _ = Caloric(self._laws, p_c, t_c, coefficients).in_boxes(
            bands / p_c + grid, temperature / t_c, temperature
        )
        found, least_heat = Bounds(grid, grid) | mu * _QUADRATURE, heat.lower
        extremes = np.array([found.lower, -found.upper, least_heat]).clip(min=-_LIMITS.upper)
        lower, upper, least_heat = np.minimum.accumulate(extremes[:, ::-1], axis=1)[:, ::-1]
        return Bounds(lower, -upper), least_heat

    def _of(self, quality: Quality) -> Bounds:
        instance = self._instance
        others = instance.fed_gases if quality.is_tracked(self._selection, instance) else ()
        values = np.array([quality.of(gas) for gas in (instance.mean_gas, *others)])
        return Bounds(values.min(), values.max())


def _may_expand_again(network: Network) -> bool:
    """An arc without a law lifts gas and adds no heat. At an end of the network, that is safe."""
    degree = np.bincount(np.r_[network.inlets, network.outlets])
    free = [network.arc_index[arc.id] for arc in network.arcs_of(AnyPressureArc)]
    return bool(((degree[network.inlets[free]] > 1) & (degree[network.outlets[free]] > 1)).any())

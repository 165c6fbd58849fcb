"""Bounds on how the temperature of gas changes as it passes each link."""

from collections.abc import Iterator
from math import ceil, inf, pi
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import KPA_PER_BAR
from gasnlp.codegen.physics.gas.qualities import TEMPERATURE
from gasnlp.codegen.physics.pipes.grid import LONGEST_CELL
from gasnlp.codegen.physics.stations.compression import (
    ISENTROPIC_EXPONENT,
    TEMPERATURE_RISE,
    standard_rise,
)
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.network import Arc, ControlValve, Facility, Pipe
from gasnlp.codegen.records.nomination import UNLIMITED
from gasnlp.search.enclosures.gas.caloric import Coefficients
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.mixing_graph import FLOWING, STEADY

_CREEP = 0.02
"""Units of flow: more than the model adds to that of any gas, to keep the decay finite."""
_VARIANCE = 0.1
"""Of a range squared. A straight profile has 1/12, an exponential one less, a coarse grid more."""
ANY_TEMPERATURE = Bounds.between(TEMPERATURE.quantity.lower, TEMPERATURE.quantity.upper)


class Passages(NamedTuple):
    """Ways through links. Gas that enters at T leaves at soil + gain (T − soil) + change."""

    way: Positions
    """As `MixingGraph` counts them."""
    flow: Bounds
    soil: Floats
    gain: Bounds
    change: Bounds
    exchanger: Bounds
    """A heat exchanger then brings it into this range."""
    swing: Bounds
    """What it may gain ahead of that: part of the change on a grid, or ahead of the machines."""
    working_gain: Bounds
    working_change: Bounds
    """The same for the temperature at which the link's law takes its gas."""
    variance: Floats
    """Of temperature and pressure among the points at which it does, over their range squared."""
    known: Bounds
    """Of any gas in the link, at the pressures at which this gas leaves."""

    def only(self, kept: Mask) -> "Passages":
        return Passages(*(field[kept] for field in self))  # type: ignore[arg-type]

    def inside(self, entering: Bounds) -> Bounds:
        swung, ends = entering + self.swing, self.arriving(entering) | self.leaving(entering)
        return swung | (swung - self.soil) * self.gain + self.soil | ends

    def working(self, entering: Bounds) -> Bounds:
        return (entering - self.soil) * self.working_gain + self.soil + self.working_change

    def arriving(self, entering: Bounds) -> Bounds:
        return (entering - self.soil) * self.gain + self.soil + self.change

    def leaving(self, entering: Bounds) -> Bounds:
        return self.arriving(entering).clipped(self.exchanger).clipped(self.known)


def passages(domain: Domain, gas: Coefficients) -> Passages:
    parts = [*_through_conduits(domain, gas), *_through_switches(domain, gas)]
    fields = (
        Bounds(*(np.hstack(side) for side in zip(*(x.ends for x in own), strict=True)))
        if isinstance(own[0], Bounds)
        else np.hstack(own)
        for own in zip(*parts, strict=True)
    )
    return Passages(*fields)  # type: ignore[arg-type]


def by_gravity(domain: Domain, per_bar: Floats, molar_heat: Bounds) -> Floats:
    """By conduit, in K: the most that its climb changes, directly and through the pressure."""
    c, mean_mass = domain.conduits, domain.reduction.instance.mean_gas.molar_mass
    weight = c.gas.density(domain.law.inside).upper / KPA_PER_BAR
    per_heat = c.gas.relative_mass.upper * mean_mass / molar_heat.lower
    return np.asarray(abs(c.energy_gain) * (per_bar * weight + per_heat))


def _through_conduits(domain: Domain, gas: Coefficients) -> Iterator[Passages]:
    """T_out = T_soil + (T_in − T_soil) e^(−β) + Δ (1 − e^(−β))/β, as in `energy`.

    On a grid, Δ accrues at a rate within that of any of the pipe's states. A pipe's law takes the
    mean temperature of its two ends, or those along a grid. Each is a passage of its own. A drag
    takes the gas as it enters.
    """
    c, law, reduction = domain.conduits, domain.law, domain.reduction
    instance, links, arcs = reduction.instance, c.links, reduction.arcs[: reduction.conduits]
    pipes = [arc if isinstance(arc, Pipe) else None for arc in arcs]
    soil = np.array(
        [instance.soil_temperature(arc.id) or instance.assumptions.soil_temperature for arc in arcs]
    )
    conductance = np.array(
        [pi * x.diameter * x.length * x.heat_transfer / 1000 if x else 0.0 for x in pipes]
    )
    cells = np.array([ceil(x.length / LONGEST_CELL) if x else 1 for x in pipes])
    at_ends = c.is_averaged | ~c.is_gridded
    heat = gas.molar_heat[links] / (c.gas.relative_mass * instance.mean_gas.molar_mass)
    mu = gas.joule_thomson[links]
    inlet, outlet = domain.pressure[c.inlets], domain.pressure[c.outlets]
    level = domain.potential.over(law.inside) * 2
    slope = law.inside * domain.potential.weights(law.inside) * (2 / domain.potential.unit)
    climb = by_gravity(domain, abs(mu).upper, gas.molar_heat[links])
    for sign in (1, -1):
        own = domain.flow[links] * sign
        flow = Bounds(own.lower.clip(min=0), own.upper.clip(min=0))
        signed = (flow * sign).widened(FLOWING)
        drop = law.local.terms(signed, links).drop(c.friction.over(signed, links))
        fall = (drop + level * law.slant) / slope
        rate, total = (
            (mu * each + c.energy_gain / heat) * -sign
            for each in (fall, Bounds.between(*(fall & (inlet - outlet)).ends))
        )
        # Only gravity can make the cells' shares of the total differ in sign.
        so_far = (total | total * 0.0).widened(2 * climb)
        mass = (flow + Bounds.between(1e-9, _CREEP)) * c.gas.mass
        decay = np.maximum((conductance / (mass * heat)).ends[::-1], 1e-12)
        gain, lasting = Bounds(*np.exp(-decay)), Bounds(*(-np.expm1(-decay) / decay))
        half_cell, zero = decay[1] / (2 * cells), np.zeros(len(links))
        for is_along, is_used in ((False, at_ends), (True, c.is_integrated & c.is_gridded)):
            is_local = c.is_gridded & (is_along | ~c.is_integrated)
            change = rate.where(is_local, total) * lasting
            change = change.where(flow.lower >= STEADY, change | change * 0.0)
            in_mean, share = (gain + 1) / 2, Bounds(*[c.is_pipe / 2] * 2)
            if is_along:  # between the true mean, and that by the trapezoids of the coarsest grid
                in_mean = Bounds(lasting.lower, lasting.upper * half_cell / np.tanh(half_cell))
                share = Bounds(zero + 0.5, np.minimum(0.5 + decay[0] / 12, 1))
            ways = Passages(
                way=links + (sign < 0) * len(reduction.arcs),
                flow=flow,
                soil=soil,
                gain=gain,
                change=change & so_far,
                exchanger=ANY_TEMPERATURE + zero,
                swing=((change | change * 0.0) & so_far) * (1.0 * is_local),
                working_gain=in_mean,
                working_change=change * share & so_far,
                variance=is_along * np.minimum(_VARIANCE * (1 + 2 / cells), 1 / 4),
                known=c.gas.temperature(outlet if sign > 0 else inlet),
            )
            yield ways.only(is_used & (own.upper > -FLOWING))


def _through_switches(domain: Domain, gas: Coefficients) -> Iterator[Passages]:
    """Throttled gas changes by μ Δp. A station throttles it before and behind its machines."""
    unit = Bounds.between(1.0, 1.0)
    for link, modes in domain.modes.items():
        arc, mu, own_gas = domain.reduction.arcs[link], gas.joule_thomson[link], domain.gas[link]
        for mode in modes:
            state, (flow, inlet, outlet) = mode.setting and mode.setting.state, mode.box
            if state is State.CLOSED:
                continue
            gain, swing, exchanger = unit, unit * 0.0, ANY_TEMPERATURE
            fall = Bounds.between(*mode.fall) & Bounds.between(*inlet) - Bounds.between(*outlet)
            is_lossless = state is not State.ACTIVE and not mode.losses.two_way
            change = mu * fall * (0.0 if is_lossless else -1.0)
            if mode.machines:
                before, behind = (Bounds.between(*loss) for loss in mode.inner_losses)
                gain, swing = _rise(domain, arc, mode, gas.exponent[link]), -mu * before
                change, swing = swing * gain - mu * behind, swing | swing * 0.0
            if state is State.ACTIVE:
                exchanger = _exchanger_range(domain, arc)
            for sign in (1,) if state is State.ACTIVE else (1, -1):
                own = Bounds.between(*flow) * sign
                if own.upper > -FLOWING:
                    signed = change * sign
                    is_steady = own.lower >= STEADY or state is State.ACTIVE
                    signed = signed if is_steady else signed | signed * 0.0
                    way = link + (sign < 0) * len(domain.reduction.arcs)
                    known = own_gas.temperature(Bounds.between(*(outlet if sign > 0 else inlet)))
                    fields = way, own, 0.0, gain, signed, exchanger, swing, unit, swing, 0.0, known
                    yield Passages(*fields)  # type: ignore[arg-type]


def _rise(domain: Domain, station: Arc, mode: Mode, real_exponent: Bounds) -> Bounds:
    """T_out/T_in = 1 + (ratio^e − 1)/η in one stage. Several give more, but at most ratio^(e/η)."""
    assert mode.nameplate is not None
    efficiency = mode.efficiency
    is_standard = (
        domain.selection.concretization(TEMPERATURE_RISE, station).formula is standard_rise
    )
    if not is_standard or efficiency.upper > 1:
        return ANY_TEMPERATURE / ANY_TEMPERATURE
    suction, discharge = mode.machine_range()
    ratio = np.maximum((discharge / suction).ends[:, 0], 1.0)
    ratio[0] = max(ratio[0], mode.nameplate.ratio.lower, (mode.ratio or UNLIMITED).lower)
    exponent = mode.nameplate.compression.exponent
    if (
        domain.selection.concretization(ISENTROPIC_EXPONENT, station).enclosure
        is Enclosure.REAL_ISENTROPE
    ):
        exponent &= real_exponent
    isentropic = Bounds(*ratio**exponent.ends)
    rise = 1 + (isentropic - 1) / efficiency
    if mode.envelope and len(mode.envelope.stages) > 1:
        return Bounds(rise.lower, isentropic.upper ** (1 / efficiency.lower))
    return rise


def _exchanger_range(domain: Domain, arc: Arc) -> Bounds:
    if not (isinstance(arc, Facility) and arc.has_heat_exchanger):
        return ANY_TEMPERATURE
    assumed = domain.reduction.instance.assumptions
    if isinstance(arc, ControlValve):
        return Bounds.between(arc.set_temperature or assumed.preheater_temperature, inf)
    return Bounds.between(-inf, arc.set_temperature or assumed.cooler_temperature)

"""The temperatures in each link, followed from the entries through the flows that are left.

Gas leaves a link within bounds that rise with its temperature on entering, and a junction holds a
mean of what flows in. So no gas is colder or warmer than some path from an entry can make it.
"""

from collections.abc import Iterator
from itertools import count
from math import inf, pi
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import KPA_PER_BAR
from gasnlp.codegen.physics.gas.qualities import TEMPERATURE
from gasnlp.codegen.physics.stations.compression import (
    ISENTROPIC_EXPONENT,
    TEMPERATURE_RISE,
    standard_rise,
)
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.network import Arc, ControlValve, Facility, Pipe
from gasnlp.codegen.records.nomination import UNLIMITED
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.gas.caloric import Coefficients
from gasnlp.search.enclosures.gas.ranges import LinkTemperatures
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.domain import Domain

_FLOWING = 10 * TOLERANCE
"""Units of flow. What only the tolerances allow is no flow."""
_STEADY = 1.0
"""Units of flow. From here on, the smoothing of directions mixes in no more than traces."""
_CREEP = 0.02
"""Units of flow: more than the model adds to that of any gas, to keep the decay finite."""
_COLDER, _WARMER = np.array([12.0, 25.0, 40.0, inf]), np.array([15.0, 80.0, 200.0, inf])
"""K beyond the coldest and the warmest entry."""
_ATTEMPTS = 3
"""After these, a link that fails gets no further trial."""
_CURVATURE, _SKEW, _GASEOUS = 1e-3, 5e-3, 1.3
"""p/ρ is nearly linear in T. Its mean along a pipe is that at the mean temperature, moved by at
most these times ΔT² and ΔT Δp, in K and bar, from this reduced temperature on."""
_MARGIN = 0.1
"""K, for those traces, for the tolerances, and for the switching of heat exchangers."""
_SETTLED, _SWEEPS = 1e-5, 200
"""K. What still moves by more after so many sweeps beyond the longest path keeps its old bounds."""
_ANY = Bounds.between(TEMPERATURE.quantity.lower, TEMPERATURE.quantity.upper)


class _Passages(NamedTuple):
    """Ways through links. Gas that enters at T leaves at soil + gain (T − soil) + change."""

    link: Positions
    is_forward: Mask
    flow: Bounds
    soil: Floats
    gain: Bounds
    change: Bounds
    held: Bounds
    """A heat exchanger then brings it into this range."""
    swing: Bounds
    """What it may gain ahead of that: part of the change on a grid, or ahead of the machines."""
    working_gain: Bounds
    working_change: Bounds
    """The same for the temperature at which the link's law takes its gas."""

    def inside(self, entering: Bounds) -> Bounds:
        swung, ends = entering + self.swing, self.arriving(entering) | self.leaving(entering)
        return swung | (swung - self.soil) * self.gain + self.soil | ends

    def working(self, entering: Bounds) -> Bounds:
        return (entering - self.soil) * self.working_gain + self.soil + self.working_change

    def arriving(self, entering: Bounds) -> Bounds:
        return (entering - self.soil) * self.gain + self.soil + self.change

    def leaving(self, entering: Bounds) -> Bounds:
        return Bounds(*self.arriving(entering).ends.clip(self.held.lower, self.held.upper))


def link_temperatures(domain: Domain) -> LinkTemperatures:
    """Within those that the domain's gas has so far.

    Close to condensing, the gas's coefficients have no useful bounds. So they are taken within
    trial temperatures, which count if with them no gas gets that far.
    """
    states = _pressures_inside(domain)
    known = domain.gas.temperature(states)
    given = [gas.temperature for gas in domain.reduction.instance.fed_gases]
    failures = np.zeros((2, len(known.lower)), dtype=np.intp)
    for attempt in count(1):
        trial = np.array([min(given) - _COLDER[failures[0]], max(given) + _WARMER[failures[1]]])
        trial = trial.clip(known.lower, known.upper)
        found = _followed(domain, domain.gas.caloric.over(states, Bounds(*trial)), known)
        reaches = np.array([found.whole.lower <= trial[0], found.whole.upper >= trial[1]])
        if not (fails := reaches & (trial != known.ends)).any():
            break
        failures[fails] = failures[fails] + 1 if attempt < _ATTEMPTS else len(_COLDER) - 1
    return found


def _followed(domain: Domain, coefficients: Coefficients, known: Bounds) -> LinkTemperatures:
    reduction, links = domain.reduction, len(domain.reduction.arcs)
    ends = reduction.inlets[:links], reduction.outlets[:links]
    ways = _joined(
        [*_through_conduits(domain, coefficients), *_through_switches(domain, coefficients)]
    )
    origin, target = np.where(
        ways.is_forward, np.array(ends)[:, ways.link], np.array(ends[::-1])[:, ways.link]
    )
    at_junctions = _at_junctions(domain, ways, origin, target, known)

    entering = at_junctions[origin]

    def by_link(values: Bounds) -> Bounds:
        found = _hull_by(ways.link, values, links)
        found = found.where(found.lower <= found.upper, known).widened(_MARGIN)
        return Bounds(*found.ends.clip(known.lower, known.upper))

    whole, working = by_link(ways.inside(entering)), by_link(ways.working(entering))
    c, spread = domain.conduits, ways.inside(entering).width
    along = _hull_by(ways.link, Bounds(spread, spread), links).upper.clip(min=0)[c.links]
    is_gaseous = (whole / domain.gas.caloric.critical_temperature).lower[c.links] >= _GASEOUS
    allowance = np.where(
        is_gaseous, along * (_CURVATURE * along + _SKEW * domain.law.inside.width), inf
    )
    allowance = np.r_[np.where(c.is_integrated, allowance, 0.0), np.zeros(links - len(c.links))]
    return LinkTemperatures(whole, working.widened(allowance) & whole)


def _pressures_inside(domain: Domain) -> Bounds:
    """By link."""
    reduction, links = domain.reduction, len(domain.reduction.arcs)
    states = domain.pressure[reduction.inlets[:links]] | domain.pressure[reduction.outlets[:links]]
    states.lower[: reduction.conduits], states.upper[: reduction.conduits] = domain.law.inside.ends
    for link, modes in domain.modes.items():
        for mode in (mode for mode in modes if mode.machines):
            suction, discharge = mode.machine_pressures(1)[2:]
            states.lower[link] = min(states.lower[link], suction.lower[0])
            states.upper[link] = max(states.upper[link], discharge.upper[0])
    return states


def _at_junctions(
    domain: Domain, ways: _Passages, origin: Positions, target: Positions, known: Bounds
) -> Bounds:
    reduction, supply = domain.reduction, domain.supplies
    instance, size = reduction.instance, reduction.junctions
    # Gas that hardly moves is the model's mean gas, or that of any neighbour.
    may_stand, entries = domain.least_turnover < _STEADY, np.flatnonzero(supply.upper > 0)
    given = [instance.gases[node].temperature for node in entries]
    given += [instance.mean_gas.temperature] * may_stand.sum()
    seeded = np.r_[reduction.junction[entries], np.flatnonzero(may_stand)]
    found = _hull_by(seeded, Bounds(np.array(given), np.array(given)), size)

    feeds = (ways.flow.upper > _FLOWING) | may_stand[target]
    widest = known[ways.link]
    for sweep in range(2 * (size + _SWEEPS)):
        is_reached = feeds & (found.lower <= found.upper)[origin]
        leaving = ways.leaving(found[origin].where(is_reached, widest))
        leaving = Bounds(*leaving.ends.clip(widest.lower, widest.upper))
        if sweep > size + _SWEEPS:
            old = found[target]
            leaving = Bounds(
                np.where(leaving.lower < old.lower - _SETTLED, widest.lower, leaving.lower),
                np.where(leaving.upper > old.upper + _SETTLED, widest.upper, leaving.upper),
            )
        before, found = found, found | _hull_by(target[is_reached], leaving[is_reached], size)
        if np.allclose(before.ends, found.ends, rtol=0, atol=_SETTLED):
            return found.where(found.lower <= found.upper, _ANY)
    return _ANY + np.zeros(size)


def _through_conduits(domain: Domain, gas: Coefficients) -> Iterator[_Passages]:
    """T_out = T_soil + (T_in − T_soil) e^(−β) + Δ (1 − e^(−β))/β, as in `energy`.

    On a grid, Δ accrues at a rate within that of any of the pipe's states, and the mean temperature
    lies between that of the two ends and the true one.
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
    is_gridded = c.is_gridded
    heat = gas.molar_heat[links] / (c.gas.relative_mass * instance.mean_gas.molar_mass)
    mu, inlet, outlet = (
        gas.joule_thomson[links],
        domain.pressure[c.inlets],
        domain.pressure[c.outlets],
    )
    level = domain.potential.over(law.inside) * 2
    slope = law.inside * domain.potential.weights(law.inside) * (2 / domain.potential.unit)
    weight = c.gas.density(law.inside).upper / KPA_PER_BAR
    by_gravity = abs(c.energy_gain) * (abs(mu).upper * weight + 1 / heat.lower)
    for sign in (1, -1):
        own = domain.flow[links] * sign
        flow = Bounds(own.lower.clip(min=0), own.upper.clip(min=0))
        signed = (flow * sign).widened(_FLOWING)
        drop = law.local.terms(signed, links).drop(c.friction.over(signed, links))
        fall = (drop + level * law.slant) / slope
        rate, total = (
            (mu * each + c.energy_gain / heat) * -sign
            for each in (fall, Bounds.between(*(fall & (inlet - outlet)).ends))
        )
        rate = rate.where(is_gridded, total)
        rate = rate.where(flow.lower >= _STEADY, rate | rate * 0.0)
        # Only gravity can make the cells' shares of the total differ in sign.
        so_far = (total | total * 0.0).widened(2 * by_gravity)
        mass = (flow + Bounds.between(1e-9, _CREEP)) * c.gas.mass
        decay = np.maximum((conductance / (mass * heat)).ends[::-1], 1e-12)
        gain, lasting = Bounds(*np.exp(-decay)), Bounds(*(-np.expm1(-decay) / decay))
        change, halfway = rate * lasting, (gain + 1) / 2
        share = Bounds(np.full(len(links), 0.5), np.minimum(0.5 + is_gridded * decay[0] / 12, 1))
        ways = _Passages(
            link=links,
            is_forward=np.full(len(links), sign > 0),
            flow=flow,
            soil=soil,
            gain=gain,
            change=change & so_far,
            held=_ANY + np.zeros(len(links)),
            swing=((change | change * 0.0) & so_far) * (1.0 * is_gridded),
            working_gain=(halfway | lasting).where(is_gridded, halfway),
            working_change=(change * share).where(c.is_pipe, change | change * 0.0) & so_far,
        )
        yield _Passages(*(field[own.upper > -_FLOWING] for field in ways))  # type: ignore[arg-type]


def _through_switches(domain: Domain, gas: Coefficients) -> Iterator[_Passages]:
    """Throttled gas changes by μ Δp. A station throttles it before and behind its machines."""
    unit = Bounds.between(1.0, 1.0)
    for link, modes in domain.modes.items():
        arc, mu = domain.reduction.arcs[link], gas.joule_thomson[link]
        for mode in modes:
            state, (flow, inlet, outlet) = mode.setting and mode.setting.state, mode.box
            if state is State.CLOSED:
                continue
            gain, swing, held = unit, unit * 0.0, _ANY
            fall = Bounds.between(*mode.fall) & Bounds.between(*inlet) - Bounds.between(*outlet)
            is_lossless = mode.differential in (UNLIMITED, (0, 0)) and not mode.losses.two_way
            change = mu * fall * (0.0 if is_lossless else -1.0)
            if mode.machines:
                before, behind = (Bounds.between(*loss) for loss in mode.inner_losses)
                gain, swing = _rise(domain, arc, mode, gas.exponent[link]), -mu * before
                change, swing = swing * gain - mu * behind, swing | swing * 0.0
            if state is State.ACTIVE:
                held = _held(domain, arc)
            for sign in (1,) if state is State.ACTIVE else (1, -1):
                own = Bounds.between(*flow) * sign
                if own.upper > -_FLOWING:
                    signed = change * sign
                    is_steady = own.lower >= _STEADY or state is State.ACTIVE
                    signed = signed if is_steady else signed | signed * 0.0
                    fields = link, sign > 0, own, 0.0, gain, signed, held, swing, unit, swing
                    yield _Passages(*fields)  # type: ignore[arg-type]


def _rise(domain: Domain, station: Arc, mode: Mode, real_exponent: Bounds) -> Bounds:
    """T_out/T_in = 1 + (ratio^e − 1)/η in one stage. Several give more, but at most ratio^(e/η)."""
    assert mode.nameplate is not None
    efficiency = mode.efficiency
    is_standard = (
        domain.selection.concretization(TEMPERATURE_RISE, station).formula is standard_rise
    )
    if not is_standard or efficiency.upper > 1:
        return _ANY / _ANY
    suction, discharge = mode.machine_pressures(1)[2:]
    ratio = np.maximum((discharge / suction).ends[:, 0], 1.0)
    ratio[0] = max(ratio[0], mode.nameplate.ratio.lower, mode.ratio or 1.0)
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


def _held(domain: Domain, arc: Arc) -> Bounds:
    if not (isinstance(arc, Facility) and arc.has_heat_exchanger):
        return _ANY
    assumed = domain.reduction.instance.assumptions
    if isinstance(arc, ControlValve):
        return Bounds.between(arc.set_temperature or assumed.preheater_temperature, inf)
    return Bounds.between(-inf, arc.set_temperature or assumed.cooler_temperature)


def _joined(parts: list[_Passages]) -> _Passages:
    fields = (
        Bounds(*(np.hstack(side) for side in zip(*(x.ends for x in own), strict=True)))
        if isinstance(own[0], Bounds)
        else np.hstack(own)
        for own in zip(*parts, strict=True)
    )
    return _Passages(*fields)  # type: ignore[arg-type]


def _hull_by(places: Positions, values: Bounds, size: int) -> Bounds:
    """From inf to -inf where there is none."""
    lower, upper = np.full(size, inf), np.full(size, -inf)
    np.minimum.at(lower, places, values.lower)
    np.maximum.at(upper, places, values.upper)
    return Bounds(lower, upper)

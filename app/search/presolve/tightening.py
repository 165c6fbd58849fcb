"""Bound tightening: pressures along the conduits, then the switches' modes, then the flows."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.records.decisions import Alternative, Setting, State
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.rules import meets
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.conduits.choking import largest_flows, least_pressures
from gasnlp.search.enclosures.conduits.law import Law, Terms
from gasnlp.search.enclosures.switches.boxes import DIRECTED, Box, hull
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.flow_bounds import ROUNDING, SWEEPS
from gasnlp.search.presolve.temperature_bounds import NARROWER, link_temperatures

_THERMAL_ROUNDS = 4
_MOST_LINKS = 5000
"""Each gets a table of its own gas, and more would take gigabytes."""
_KELVIN = 0.2
"""A round must shrink some range of temperature as a pass must, and by so much more."""
_WORTHWHILE, _NOTICEABLE = 0.97, 1e-2
"""A round must shrink some range to this share of its width, and by this many units."""


def tighten_gas(domain: Domain, rounds: int = _THERMAL_ROUNDS) -> None:
    """Of a tightened domain: a closer gas gives closer pressures, and those a closer gas."""
    if not (domain.selection.tracks_anything and 0 < len(domain.reduction.arcs) <= _MOST_LINKS):
        return
    everywhere = Bounds.between(0.0, domain.potential.highest)
    is_thermal = domain.selection.has(aspects.TEMPERATURE)
    for round_ in range(rounds if is_thermal else min(rounds, 1)):
        found, before = link_temperatures(domain) if is_thermal else None, domain.gas.at_work
        if round_ and found:
            worthwhile = NARROWER * before.temperature(everywhere).width - _KELVIN
            if (found.at_work.width > worthwhile).all():
                return
        domain.take_gas_at(found)
        tighten_bounds(domain)


def tighten_bounds(domain: Domain, rounds: int = 12) -> None:
    """Shrink the domain until a round gains little. Raises InfeasibleError if it empties."""
    domain.apply_flow_limits()
    conduits = domain.conduits.links
    for _ in range(rounds):
        before = _size(domain)
        _apply_volume_limits(domain)
        _cap_at_sound(domain)
        terms = domain.law.terms(domain.flow[conduits], conduits)
        _tighten_pressures(domain, terms)
        driven = _driven_flows(domain, terms)
        domain.limit_flows(conduits, driven, "what the pressures at its ends can drive")
        _tighten_switches(domain)
        _apply_choking(domain)
        domain.limit_circling(_driven_in_all(domain))
        domain.balance()
        domain.law = Law(domain.conduits, domain.pressure)
        if (_size(domain) >= _WORTHWHILE * before - _NOTICEABLE).all():
            break


def tighten_flows_only(domain: Domain) -> None:
    """Bound every mode, but drop none for its pressures. For models with slack on those."""
    domain.apply_flow_limits()
    reduction, flow = domain.reduction, domain.flow
    domain.pressure = pressure = Bounds.between(domain.pressure.lower, domain.pressure.upper)
    anywhere, domain.modes = Range(PRESSURE.lower, domain.potential.highest), dict(domain.modes)
    for link, modes in domain.modes.items():
        junctions = reduction.inlets[link], reduction.outlets[link]
        ends = [Range(pressure.lower[j], pressure.upper[j]) for j in junctions]
        domain.modes[link] = []
        for mode in modes:
            own = Range(flow.lower[link], flow.upper[link])
            own = Range(0, domain.largest_flow) if mode.envelope else own
            if part := mode.within(Box(own, *ends)) or mode.within(Box(own, anywhere, anywhere)):
                domain.modes[link].append(part)
        if not domain.modes[link]:
            name = reduction.link_name(link)
            raise InfeasibleError(f"{name} cannot carry its flow", [name])


def _size(domain: Domain) -> Floats:
    pressures = domain.pressure.width / domain.reduction.instance.scales.pressure
    counts = [len(modes) for modes in domain.modes.values()]
    return np.concatenate([pressures, domain.chain_flow.width, counts])


def _apply_volume_limits(domain: Domain) -> None:
    """A limit on volume or speed caps the flow, and needs some pressure at that end."""
    limits = domain.volume_limits
    if not len(limits.links):
        return
    at_ends = domain.pressure[limits.junctions]
    most = limits.largest_flow(at_ends.upper)
    domain.limit_flows(limits.links, Bounds(-most, most), "its limit of velocity or volume")
    needed = limits.least_pressure(abs(domain.flow[limits.links]).lower, at_ends)
    lower = domain.pressure.lower.copy()
    np.maximum.at(lower, limits.junctions, needed)
    binds = needed == lower[limits.junctions]
    binds &= needed > at_ends.lower
    _record_origin(domain, 0, limits.junctions[binds], limits.links[binds])
    domain.pressure = Bounds(np.minimum(lower, domain.pressure.upper), domain.pressure.upper)


def _cap_at_sound(domain: Domain) -> None:
    """Ram pressure has no useful bound before this. A contradiction is left to `_apply_choking`."""
    links = domain.conduits.links
    most = largest_flows(domain.conduits, domain.pressure)
    most = np.maximum(most, abs(domain.flow[links]).lower)
    domain.limit_flows(links, Bounds(-most, most), "its speed of sound")


def _apply_choking(domain: Domain) -> None:
    """Gas must not reach the speed of sound, which needs some pressure at both ends."""
    conduits, pressure = domain.conduits, domain.pressure
    links, junctions = np.tile(conduits.links, 2), np.r_[conduits.inlets, conduits.outlets]
    needed = least_pressures(conduits, domain.flow[conduits.links], pressure).ravel()
    for end in np.flatnonzero(needed > pressure.lower[junctions]).tolist():
        _raise_pressure(domain, junctions[end], needed[end], links[end])


def _raise_pressure(domain: Domain, junction: int, needed: float, link: int) -> None:
    lower, upper = domain.pressure.lower.copy(), domain.pressure.upper
    lower[junction] = max(lower[junction], needed)
    domain.pressure = Bounds(lower, upper)
    _record_origin(domain, 0, junction, link)
    if needed > upper[junction]:
        places = _pressure_conflict(domain, *domain.origins[:, junction]).places
        choked = f"the gas would reach the speed of sound in {places[0]}"
        raise InfeasibleError(choked, places, law=choked)


def _record_origin(
    domain: Domain, side: int, junctions: Positions | int, links: Positions | int
) -> None:
    domain.origins = domain.origins.copy()
    domain.origins[side, junctions] = domain.reduction.junctions + links


def _tighten_pressures(domain: Domain, terms: Terms) -> None:
    origin, to, ratio, rise = domain.law.steps(terms, domain.flow[domain.conduits.links])
    start = domain.potential.over(domain.pressure)
    lower, upper = start.lower.copy(), start.upper.copy()
    lower_origin, upper_origin = origins = domain.origins.copy()
    for _ in range(SWEEPS):
        highest, lowest = ratio * upper[origin] + rise, (lower[to] - rise) / ratio
        falls, rises = highest < upper[to] - TOLERANCE, lowest > lower[origin] + TOLERANCE
        np.minimum.at(upper, to, highest)
        np.maximum.at(lower, origin, lowest)
        falls &= highest == upper[to]
        upper_origin[to[falls]] = upper_origin[origin[falls]]
        rises &= lowest == lower[origin]
        lower_origin[origin[rises]] = lower_origin[to[rises]]
        if (lower > upper + ROUNDING).any():
            raise _pressure_conflict(domain, *origins[:, (lower - upper).argmax()])
        if not (falls.any() or rises.any()):
            break
    domain.origins = origins
    found = Bounds.between(*domain.potential.pressure(np.array([lower, upper])))
    domain.pressure = found.where((lower > start.lower) | (upper < start.upper), domain.pressure)


def _pressure_conflict(domain: Domain, *origins: int) -> InfeasibleError:
    reduction = domain.reduction

    def name(origin: int, side: int) -> str:
        if origin >= reduction.junctions:
            return reduction.link_name(origin - reduction.junctions)
        nodes, limits = np.flatnonzero(reduction.junction == origin), reduction.instance.pressure
        tightest = (-limits.lower, limits.upper)[side][nodes]
        if not len(nodes) or np.ptp(tightest) == 0:
            return reduction.name(origin)
        return reduction.instance.network.nodes[int(nodes[tightest.argmin()])].id

    low, high = map(name, origins, (0, 1))
    other = "the most that it may have" if low == high else f"the most that {high} allows"
    return InfeasibleError(
        f"the pressure that {low} needs cannot be reconciled with {other}, at the flows that "
        "the arcs between them must carry",
        [low, high],
    )


def _driven_flows(domain: Domain, terms: Terms) -> Bounds:
    """F(q) ∈ (a π_in − b π_out − lift)/resistance."""
    law, conduits = domain.law, domain.conduits
    potential = domain.potential.over(domain.pressure)
    available = (
        potential[conduits.inlets] * law.inlet_factor
        - potential[conduits.outlets] * law.outlet_factor
        - terms.lift
    )
    links = conduits.links[(terms.resistance.lower > 0) & (domain.flow.width[conduits.links] > 0)]
    friction = available[links] / terms.resistance[links]
    both = np.r_[-friction.lower, friction.upper]
    backward, forward = np.split(conduits.friction.largest_flow(both, np.r_[links, links]), 2)
    driven = Bounds(*np.full((2, len(conduits.links)), [[-np.inf], [np.inf]]))
    driven.lower[links], driven.upper[links] = -backward, forward
    return driven


def _driven_in_all(domain: Domain) -> float:
    conduits = domain.conduits
    machines = (
        max((mode.box.flow.upper for mode in modes if mode.envelope), default=0.0)
        for modes in domain.modes.values()
    )
    resisting = conduits.links[conduits.coefficient > 0]
    return float(abs(domain.flow[resisting]).upper.sum() + sum(machines))


def _tighten_switches(domain: Domain) -> None:
    reduction, flow = domain.reduction, domain.flow.widened(ROUNDING)
    pressures = list(map(Range, domain.pressure.lower.tolist(), domain.pressure.upper.tolist()))
    carried = list(map(Range, flow.lower.tolist(), flow.upper.tolist()))
    domain.modes = dict(domain.modes)
    directions = _apply_rules(domain)
    flows, step = [], reduction.instance.scales.pressure * _NOTICEABLE
    for link, modes in domain.modes.items():
        ends = int(reduction.inlets[link]), int(reduction.outlets[link])
        box = Box(carried[link], pressures[ends[0]], pressures[ends[1]])
        if link in directions:
            box &= Box(directions[link])
        if not (parts := [part for mode in modes if (part := mode.within(box))]):
            domain.pressure = Bounds.of(pressures)
            name = reduction.link_name(link)
            raise InfeasibleError(
                f"{name} has no state in which it carries its flow between the pressures that "
                "are possible at its ends",
                [name],
            )
        domain.modes[link] = parts
        own, *at_ends = hull([mode.box for mode in parts])
        flows.append(own)
        for junction, tighter in zip(ends, at_ends, strict=True):
            if tighter.lower > pressures[junction].lower + step:
                _record_origin(domain, 0, junction, link)
            if tighter.upper < pressures[junction].upper - step:
                _record_origin(domain, 1, junction, link)
            pressures[junction] = tighter
    domain.pressure = Bounds.of(pressures)
    switches = np.array(reduction.switches, dtype=np.intp)
    domain.limit_flows(switches, Bounds.of(flows), "what its possible states can carry")


def _apply_rules(domain: Domain) -> dict[int, Range]:
    """Drop alternatives and modes that exclude each other; return the flows' demanded signs."""
    index, groups = domain.reduction.link_index, domain.reduction.instance.network.rules
    remaining = [
        [option for option in options if _is_possible(domain, option)]
        for options in domain.alternatives
    ]
    for group, options in zip(groups, remaining, strict=True):
        if not options:
            raise InfeasibleError(
                f"no decision of the group {group.id} fits the flows and pressures around it",
                [group.id],
            )
    domain.alternatives, directions = remaining, {}
    for options in remaining:
        asked = [{demand.arc: demand for demand in option.demands} for option in options]
        for arc in (arc for arc in asked[0] if arc in index and all(arc in a for a in asked)):
            demands, link = [each[arc] for each in asked], index[arc]
            domain.modes[link] = [m for m in domain.modes[link] if any(map(m.obeys, demands))]
            signs = {demand.direction for demand in demands if demand.states != {State.CLOSED}}
            if signs in ({1}, {-1}):
                directions[link] = DIRECTED[signs.pop()]
    return directions


def _is_possible(domain: Domain, alternative: Alternative) -> bool:
    index = domain.reduction.link_index
    return all(
        any(mode.obeys(demand) for mode in domain.modes[index[demand.arc]])
        if demand.arc in index
        else meets(Setting(State.OPEN), demand)
        for demand in alternative.demands
    )

"""The temperatures in each link, followed from the entries through the flows that are left.

Gas leaves a link within bounds that rise with its temperature on entering, and a junction holds a
mean of what flows in. Each step starts from bounds that hold, and so gives closer ones that hold.
"""

from itertools import count
from math import inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.gas.qualities import TEMPERATURE
from gasnlp.codegen.records.network import AnyPressureArc
from gasnlp.search.enclosures.gas.caloric import Coefficients
from gasnlp.search.enclosures.gas.ranges import LinkTemperatures
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.mixing_graph import FLOWING, Loops, MixingGraph, Rule, hull_by
from gasnlp.search.presolve.mixtures import fed_gases
from gasnlp.search.presolve.temperature_changes import Passages, by_gravity, passages

_COLDER, _USELESS = np.array([12.0, 25.0, 40.0, inf]), 3.0
"""Trials in K below the coldest entry, for a Joule–Thomson coefficient this wide in K/bar."""
_CURVATURE, _SKEW, _GASEOUS = 4.5e-3, 0.02, 1.3
"""W = p/ρ is nearly linear in T. From this reduced temperature on, these bound |W_TT/(2 W_T)| and
|∂ ln(W_T g)/∂p|, per K and bar. They turn the variances along a pipe into a shift of its mean T."""
_MARGIN = 0.1
"""K, for the traces that smoothing mixes in, the tolerances, and the switching of exchangers."""
_PASSES, NARROWER = 4, 0.8
"""Closer temperatures give closer coefficients. A pass must leave at most this of their ranges."""


def link_temperatures(domain: Domain) -> LinkTemperatures:
    """Within those that the domain's gas has so far."""
    pressure = _pressures_inside(domain)
    whole = domain.gas.temperature(pressure)
    for _ in range(_PASSES):
        before, (whole, at_work) = whole, _closer(domain, pressure, whole)
        if whole.width.sum() > NARROWER * before.width.sum():
            break
    highest = float(domain.pressure.upper[domain.reduction.junction].max())
    return LinkTemperatures(whole, at_work, pressure, highest)


def _closer(domain: Domain, pressure: Bounds, known: Bounds) -> tuple[Bounds, Bounds]:
    """Close to condensing, the gas's coefficients have no useful bounds.

    There they are taken above a trial temperature, which counts if with them no gas gets that cold.
    """

    def coefficients(within: Bounds) -> Coefficients:
        return domain.gas.caloric.over(
            pressure, lambda p: domain.gas.temperature(p).clipped(within)
        )

    gas, last = coefficients(known), len(_COLDER) - 1
    coldest = min(each.temperature for each in domain.reduction.instance.fed_gases)
    failures = np.where(gas.joule_thomson.width > _USELESS, 0, last)
    for attempt in count(1):
        trial = Bounds((coldest - _COLDER[failures]).clip(*known.ends), known.upper)
        is_tried = trial.lower > known.lower
        found = _followed(domain, pressure, coefficients(trial) if is_tried.any() else gas, trial)
        if not (fails := is_tried & (found[0].lower <= trial.lower)).any():
            break
        failures[fails] = failures[fails] + 1 if attempt < last else last
    return found


def _followed(
    domain: Domain, pressure: Bounds, gas: Coefficients, known: Bounds
) -> tuple[Bounds, Bounds]:
    """By link: anywhere inside, and where its law takes the gas."""

    def by_link(values: Bounds) -> Bounds:
        found = hull_by(link[is_reached], values[is_reached], links)
        return found.where(found.lower <= found.upper, known).widened(_MARGIN).clipped(known)

    ways, links = passages(domain, gas), len(known.lower)
    graph = MixingGraph(domain, seeps=np.bincount(ways.way, minlength=2 * links) > 0)
    link, is_reached = ways.way % links, graph.is_reached[ways.way]
    entering = _entering(domain, graph, ways, gas, known)[ways.way]
    # A node that no gas reaches holds the mean gas, even in a junction that much gas passes.
    mean = domain.reduction.instance.mean_gas.temperature
    entering = (entering | Bounds.between(mean, mean)).where(ways.flow.lower < FLOWING, entering)

    inside = ways.inside(entering)
    whole = by_link(inside)
    is_gaseous = (whole / domain.gas.caloric.critical_temperature).lower[link] >= _GASEOUS
    spread = inside.width * (_CURVATURE * inside.width + _SKEW * pressure.width[link])
    allowance = np.where(is_gaseous | (ways.variance == 0), ways.variance * spread, inf)
    return whole, by_link(ways.working(entering).widened(allowance)) & whole


def _pressures_inside(domain: Domain) -> Bounds:
    """By link."""
    reduction, links = domain.reduction, len(domain.reduction.arcs)
    states = domain.pressure[reduction.inlets[:links]] | domain.pressure[reduction.outlets[:links]]
    states.lower[: reduction.conduits], states.upper[: reduction.conduits] = domain.law.inside.ends
    for link, modes in domain.modes.items():
        for mode in (mode for mode in modes if mode.machines):
            suction, discharge = mode.machine_range()
            states.lower[link] = min(states.lower[link], suction.lower[0])
            states.upper[link] = max(states.upper[link], discharge.upper[0])
    return states


def _entering(
    domain: Domain, graph: MixingGraph, ways: Passages, gas: Coefficients, known: Bounds
) -> Bounds:
    """By vertex. Gas mixes by its moles times their heat capacity."""
    instance, links = domain.reduction.instance, graph.links
    given = np.array([instance.gases[node].temperature for node in graph.entries])
    fed, at_entries = fed_gases(instance, domain.selection, graph.entries), graph.tail[graph.feeds]
    heat = fed.caloric(domain.gas.caloric.laws).over(
        domain.pressure[at_entries], lambda _: Bounds(given, given)
    )
    per_mole = fed.norm_density / fed.molar_mass * instance.scales.flow
    per_mole *= instance.mean_gas.molar_mass / instance.mean_gas.norm_density

    def by_vertex(in_links: Bounds, standing: float, in_feeds: Bounds) -> Bounds:
        at_junctions = np.full((2, len(graph.junctions)), standing)
        return Bounds(*np.hstack([in_links.ends, in_links.ends, at_junctions, in_feeds.ends]))

    start = by_vertex(known, TEMPERATURE.of(instance.mean_gas), Bounds(given, given))
    weight = by_vertex(domain.gas.mass_per_mole * gas.molar_heat, 1.0, per_mole * heat.molar_heat)

    has_passage = np.bincount(ways.way, minlength=graph.size) > 0

    def leaving(entering: Bounds) -> Bounds:
        found = hull_by(ways.way, ways.leaving(entering[ways.way]), graph.size)
        return found.clipped(start).where(has_passage, entering)

    is_passive = np.array([not isinstance(arc, AnyPressureArc) for arc in domain.reduction.arcs])
    is_pipe = np.zeros(links, dtype=bool)
    is_passive[domain.stations], is_pipe[domain.conduits.links] = False, domain.conduits.is_pipe
    loops = [
        _loop_rule(domain, graph, Loops(graph, among), ways, gas)
        for among in (is_passive, is_passive & ~is_pipe)
    ]
    return graph.narrowed(start, leaving, loops, weight)


def _loop_rule(
    domain: Domain, graph: MixingGraph, loops: Loops, ways: Passages, gas: Coefficients
) -> Rule:
    """Without a machine, gas passes each link of a loop at most once, and its pressure only falls.

    So with μ⁺ ≥ μ in the whole loop, T − μ⁺ p stays above the least that enters the loop or that
    its soil and exchangers have, less what the heights can take. The upper bound mirrors that.
    """
    own = ways.only(np.isin(ways.way, loops.members))
    zero, pressure = Bounds.between(0.0, 0.0), domain.pressure[graph.tail]
    mu = gas.joule_thomson[own.way % graph.links] * np.sign(abs(own.change).upper)
    mu = loops.hull(own.way, mu) | zero
    slope = mu.ends[::-1]

    c, climbs = domain.conduits, np.zeros(graph.size)
    for way in (c.links, c.links + graph.links):
        climbs[way] = by_gravity(domain, mu.width[way], gas.molar_heat[c.links])
    in_loop = np.bincount(loops.loop, climbs)[loops.loop].astype(float)

    exchanger = Bounds(own.exchanger.upper, own.exchanger.lower)  # it bounds the other side
    drawn_to = Bounds(own.soil, own.soil).where(own.gain.lower < 1 - 1e-9, exchanger)
    seeds = loops.hull(own.way, Bounds(*drawn_to.ends - (slope * pressure.upper)[:, own.way]))
    on_entering = (slope * pressure.upper)[:, loops.target]

    def rule(leaving: Bounds) -> Bounds:
        found = loops.hull(loops.target, Bounds(*leaving[loops.origin].ends - on_entering)) | seeds
        return Bounds(*found.ends + slope * pressure.lower).widened(in_loop)

    return rule

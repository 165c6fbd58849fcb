"""The temperatures in each link, followed from the entries through the flows that are left.

Gas leaves a link within bounds that rise with its temperature on entering, and a junction holds a
mean of what flows in. So no gas is colder or warmer than some path from an entry can make it.
"""

from itertools import count
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.search.enclosures.gas.caloric import Coefficients
from gasnlp.search.enclosures.gas.ranges import LinkTemperatures
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.mixtures import FLOWING, hull_by
from gasnlp.search.presolve.temperature_changes import ANY_TEMPERATURE, STEADY, Passages, passages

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
        found = _propagated(domain, domain.gas.caloric.over(states, Bounds(*trial)), known)
        reaches = np.array([found.whole.lower <= trial[0], found.whole.upper >= trial[1]])
        if not (fails := reaches & (trial != known.ends)).any():
            break
        failures[fails] = failures[fails] + 1 if attempt < _ATTEMPTS else len(_COLDER) - 1
    return found


def _propagated(domain: Domain, coefficients: Coefficients, known: Bounds) -> LinkTemperatures:
    reduction, links = domain.reduction, len(domain.reduction.arcs)
    ends = reduction.inlets[:links], reduction.outlets[:links]
    ways = passages(domain, coefficients)
    origin, target = np.where(
        ways.is_forward, np.array(ends)[:, ways.link], np.array(ends[::-1])[:, ways.link]
    )
    at_junctions = _at_junctions(domain, ways, origin, target, known)

    entering = at_junctions[origin]

    def by_link(values: Bounds) -> Bounds:
        found = hull_by(ways.link, values, links)
        found = found.where(found.lower <= found.upper, known).widened(_MARGIN)
        return Bounds(*found.ends.clip(known.lower, known.upper))

    whole, working = by_link(ways.inside(entering)), by_link(ways.working(entering))
    c, spread = domain.conduits, ways.inside(entering).width
    along = hull_by(ways.link, Bounds(spread, spread), links).upper.clip(min=0)[c.links]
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
            suction, discharge = mode.machine_range()
            states.lower[link] = min(states.lower[link], suction.lower[0])
            states.upper[link] = max(states.upper[link], discharge.upper[0])
    return states


def _at_junctions(
    domain: Domain, ways: Passages, origin: Positions, target: Positions, known: Bounds
) -> Bounds:
    reduction, supply = domain.reduction, domain.supplies
    instance, size = reduction.instance, reduction.junctions
    # Gas that hardly moves is the model's mean gas, or that of any neighbour.
    may_stand, entries = domain.least_turnover < STEADY, np.flatnonzero(supply.upper > 0)
    given = [instance.gases[node].temperature for node in entries]
    given += [instance.mean_gas.temperature] * may_stand.sum()
    seeded = np.r_[reduction.junction[entries], np.flatnonzero(may_stand)]
    found = hull_by(seeded, Bounds(np.array(given), np.array(given)), size)

    feeds = (ways.flow.upper > FLOWING) | may_stand[target]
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
        before, found = found, found | hull_by(target[is_reached], leaving[is_reached], size)
        if np.allclose(before.ends, found.ends, rtol=0, atol=_SETTLED):
            return found.where(found.lower <= found.upper, ANY_TEMPERATURE)
    return ANY_TEMPERATURE + np.zeros(size)

"""The highest pressures that the data allow at nodes without a maximum of their own.

The relaxation needs a finite range at every node. Where the data give none, the heuristics work
under a cap, and a proof does without the pressures there.
"""

from contextlib import suppress
from dataclasses import replace
from math import exp, inf, isfinite, log

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.context import GRAVITY
from gasnlp.codegen.physics.network.usual_pressures import usual_pressures
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import ParametricSupply
from gasnlp.codegen.records.network import AnyPressureArc, Arc, Facility, FixedLoss, Pipe, ShortPipe
from gasnlp.codegen.records.nomination import UNLIMITED
from gasnlp.codegen.records.own import readings
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.gas.ranges import PRESSURE_LIMIT
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.reduction import reduce_network

_TRIAL_CAPS = (1.25, 2.0, inf)
"""Multiples of the highest pressure that is stated. A low cap gives close bounds on the gas."""
_SEARCH_CAP = 2.0
_PASSES = 3
"""An entry without a limit gets its ceiling from downstream, and passes it on in the next."""
_RECOVERY = 1e-3
"""Of the pressure: more than gas regains by slowing down, and than all tolerances on its way."""


def ceilings(
    instance: Instance,
    selection: Selection,
    parametric: ParametricSupply | None,
    power_max: float = inf,
) -> Floats:
    """By node; inf where the data allow more than the relaxation covers.

    They are derived with the gas's properties up to a trial cap, and count where they stay below
    it. `power_max` holds for every station.
    """
    upper = instance.pressure.upper
    if (is_stated := upper <= PRESSURE_LIMIT).all():
        return upper
    unknown = np.where(is_stated, upper, inf)
    for cap in sorted({_cap(instance, unknown, multiple) for multiple in _TRIAL_CAPS}):
        reduction = reduce_network(_below(instance, np.minimum(upper, cap)), parametric)
        domain = Domain(reduction, selection)
        with suppress(InfeasibleError):  # tightening will meet it again
            domain.apply_flow_limits()
        stated = np.full(reduction.junctions, inf)
        np.minimum.at(stated, reduction.junction, unknown)
        found = stated
        for _ in range(_PASSES):
            found = _from_sources(domain, _across_conduits(domain, found, cap), power_max)
        found = np.where(is_stated, upper, found[reduction.junction])
        if (found <= cap).all():
            break
    return np.where(found <= cap, found, inf)


def capped(instance: Instance, ceilings: Floats) -> Instance:
    """With a cap where a ceiling is missing. It may exclude operating points."""
    if (ceilings == instance.pressure.upper).all() and np.isfinite(ceilings).all():
        return instance
    cap = _cap(instance, ceilings, _SEARCH_CAP)
    return _below(instance, np.where(np.isfinite(ceilings), ceilings, cap))


def decoupled(instance: Instance, is_free: Mask) -> Instance:
    """A relaxation in which the pressures at these nodes act on no arc and no own row."""
    network = instance.network
    touches = is_free[network.inlets] | is_free[network.outlets]
    names = {arc.id for arc, own in zip(network.arcs, touches, strict=True) if own}
    arcs = tuple(_without_pressure_law(arc) if arc.id in names else arc for arc in network.arcs)
    rules = tuple(
        replace(
            group,
            alternatives=tuple(
                replace(option, demands=tuple(d for d in option.demands if d.arc not in names))
                for option in group.alternatives
            ),
        )
        for group in network.rules
    )

    unknown = {("power", name) for name in names}
    unknown |= {("pressure", network.nodes[node].id) for node in np.flatnonzero(is_free)}

    def lifted(bounds: Bounds) -> Bounds:
        return Bounds(np.where(is_free, 0.0, bounds.lower), bounds.upper)

    return replace(
        instance,
        network=replace(network, arcs=arcs, rules=rules),
        own_rows=tuple(x for x in instance.own_rows if unknown.isdisjoint(readings(x.formula))),
        technical_pressure=lifted(instance.technical_pressure),
        contract_pressure=lifted(instance.contract_pressure),
    )


def _without_pressure_law(arc: Arc) -> Arc:
    least, most = arc.flow_min, arc.flow_max
    if arc.states:
        is_one_way = isinstance(arc, Facility) and not arc.has_bypass
        least, most = 0.0 if is_one_way else min(least, 0.0), max(most, 0.0)
    return AnyPressureArc(
        id=arc.id, inlet=arc.inlet, outlet=arc.outlet, flow_min=least, flow_max=most
    )


def _cap(instance: Instance, upper: Floats, multiple: float) -> float:
    usual = usual_pressures(_below(instance, upper))
    highest = max(upper[np.isfinite(upper)].max(initial=0), usual.max(), _highest_need(instance))
    return float(min(multiple * highest, PRESSURE_LIMIT))


def _below(instance: Instance, upper: Floats) -> Instance:
    return replace(instance, technical_pressure=Bounds(instance.technical_pressure.lower, upper))


def _highest_need(instance: Instance) -> float:
    facilities = instance.network.arcs_of(Facility)
    needs = [
        max(arc.inlet_pressure_min, getattr(arc, "set_pressure", 0) or 0) for arc in facilities
    ]
    return float(max([instance.pressure.lower.max(), *needs]))


def _across_conduits(domain: Domain, upper: Floats, cap: float) -> Floats:
    """By junction. Where a conduit's flow is bounded, each of its ends bounds the other."""
    most = _largest_passing_flow(domain)
    flow = Bounds.between(*domain.flow[domain.conduits.links].ends.clip(-most, most))
    origin, to, ratio, rise = domain.law.steps(domain.law.terms(flow, domain.conduits.links), flow)
    potential, top = domain.potential(np.minimum(upper, cap)), domain.potential(cap)
    potential[upper > cap] = inf
    for _ in upper:
        reached = np.maximum(ratio * potential[origin] + rise, 0.0)
        falls = reached < np.minimum(potential[to] - TOLERANCE, top)
        if not falls.any():
            break
        np.minimum.at(potential, to[falls], reached[falls])
    found = domain.potential.pressure(potential) * _weight_gain(domain)
    return np.where(potential < top, np.minimum(found, upper), upper)


def _largest_passing_flow(domain: Domain) -> float:
    """Unless a station drives it round, more gas moves only by weight, and loses no more."""
    reduction, supply = domain.reduction, domain.supplies
    ends = np.sort([reduction.inlets, reduction.outlets], axis=0)[:, : len(reduction.arcs)]
    for link, modes in domain.modes.items():
        if any(mode.machines or _is_free(mode) for mode in modes):
            is_beside = (ends == ends[:, [link]]).all(axis=0)
            is_beside[: reduction.conduits] = False
            parts = connected_parts(reduction.junctions, *ends[:, ~is_beside])
            if len(set(parts[ends[:, link]])) == 1:
                return inf
    return float(min(supply.upper.clip(min=0).sum(), -supply.lower.clip(max=0).sum())) + 1.0


def _from_sources(domain: Domain, upper: Floats, power_max: float) -> Floats:
    """By junction. Traced upstream, gas gains pressure only by its weight and in stations.

    So it has at most what an entry or a limit on its way allows, times those gains. Gas that is
    shut in could have any pressure, but never needs more than the highest that is asked for.
    """
    reduction, flow = domain.reduction, domain.flow
    instance, links = reduction.instance, np.arange(len(reduction.arcs))
    inlets, outlets = reduction.inlets[links], reduction.outlets[links]
    is_source = np.zeros(reduction.junctions, dtype=bool)
    is_source[reduction.junction[domain.supplies.upper > 10 * TOLERANCE]] = True
    gain, limit = np.ones(len(links)), np.full(len(links), inf)
    for link, modes in domain.modes.items():
        if any(map(_is_free, modes)):
            is_source[[inlets[link], outlets[link]]] = True
        elif passing := [mode for mode in modes if not _is_shut(mode)]:
            gain[link] = max(mode.largest_ratio(flow.lower[link], power_max) for mode in passing)
            limit[link] = max(mode.box.outlet.upper for mode in passing)
    forward, backward = flow.upper[links] > -2 * TOLERANCE, flow.lower[links] < 2 * TOLERANCE
    origin, to = (
        np.r_[inlets[forward], outlets[backward]],
        np.r_[outlets[forward], inlets[backward]],
    )
    most = np.minimum(np.r_[limit[forward], np.full(backward.sum(), inf)], upper[to])

    found = np.where(is_source, upper, np.minimum(_highest_need(instance), upper))
    lifts = np.flatnonzero(forward & (gain > 1))
    for passed in range(len(lifts) + 1):  # gas passes each station at most once on its way
        if passed:
            lifted = np.minimum(gain[lifts] * found[inlets[lifts]], limit[lifts])
            np.maximum.at(found, outlets[lifts], np.minimum(lifted, upper[outlets[lifts]]))
        while ((reached := np.minimum(found[origin], most)) > found[to]).any():
            np.maximum.at(found, to, reached)
    found = np.minimum((found + _idle_losses(instance)) * _weight_gain(domain), upper)
    margin = 4 * instance.scales.pressure_tolerance
    for link in domain.modes:  # one inflow that is sure to be there is enough
        if flow.lower[link] > 2 * TOLERANCE and not any(map(_is_free, domain.modes[link])):
            passed_on = min(gain[link] * found[inlets[link]], limit[link]) + margin
            found[outlets[link]] = min(found[outlets[link]], passed_on)
    return found


def _is_free(mode: Mode) -> bool:
    return mode.setting is None and mode.differential == UNLIMITED


def _is_shut(mode: Mode) -> bool:
    is_closed = mode.setting is not None and mode.setting.state is State.CLOSED
    return is_closed and not isfinite(mode.differential.upper)


def _idle_losses(instance: Instance) -> float:
    """bar that facilities take even without a flow."""
    return sum(
        max(getattr(arc, "differential_min", 0.0), 0.0)
        + sum(
            x.pressure_loss for x in (arc.inlet_loss, arc.outlet_loss) if isinstance(x, FixedLoss)
        )
        for arc in instance.network.arcs_of(Facility)
    )


def _weight_gain(domain: Domain) -> float:
    """exp(g Δh/(p/ρ)). One gas loses uphill what it gains downhill; different ones need not."""
    conduits, network = domain.conduits, domain.reduction.instance.network
    work = conduits.gas.p_over_rho(Bounds.between(0.0, domain.potential.highest))
    exponent = (abs(conduits.energy_gain) / work.lower).sum()
    if conduits.gas.is_uniform and exponent:
        zones = 1 + sum(not isinstance(arc, Pipe | ShortPipe) for arc in network.arcs)
        exponent = min(exponent, zones * GRAVITY * np.ptp(network.heights) / work.lower.min())
    return exp(min(exponent + _RECOVERY * domain.reduction.instance.scales.pressure, log(1e9)))

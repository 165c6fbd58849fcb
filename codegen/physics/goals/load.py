"""The load of a parametric nomination, which `capacity` raises."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Ref, Variable
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.network.supplies import amount, injecting
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import ParametricNomination, ParametricSupply
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.topology import connected_parts

LOAD = Quantity("load", "extra flow, counted as mean gas", "kg/s")
LOAD_WORTH = 0.01
"""Of one unit of load in the objective, where a unit of slack costs its weight."""

_TRACKED_BY = {Measure.MASS: aspects.NORM_DENSITY, Measure.ENERGY: aspects.CALORIFIC_VALUE}
_TRACES = 1e-6
"""Of the whole flow: what the smoothed mixing takes from a balance of heat."""


class LoadRange(NamedTuple):
    """Its `supply` moves the instance's from the load `middle` to any other of the range."""

    instance: Instance
    supply: ParametricSupply
    middle: float


LoadEnclosure = Callable[[float, float, Instance, Selection], LoadRange]


def largest_load(
    nomination: ParametricNomination, start: float, *, as_factor: bool
) -> Goal[LoadEnclosure]:
    """For a model whose instance leaves room for every load of the span.

    No fixed factor leads to the shown unit: that depends on the gas at the best point.
    """
    return Goal(
        name="factor" if as_factor else "extra flow",
        text="load",
        expression=partial(_load, nomination, start),
        unit=LOAD.unit,
        shown_unit="1" if as_factor else LOAD.unit,
        maximizes=True,
        weight=LOAD_WORTH,
        enclosure=partial(_load_range, nomination),
    )


def _load(nomination: ParametricNomination, start: float, m: Context) -> Expr:
    """base⁻ + load rate⁻ ≤ amount ≤ base⁺ + load rate⁺, all scaled to kg/s of the mean gas."""
    gas = m.instance.mean_gas
    per_load = kg_per_unit(nomination.measure, gas)
    lower, upper, first = (np.array([per_load * x]) for x in (*nomination.span, start))
    load = Variable(LOAD.name, LOAD.text, LOAD.unit, None, lower, upper, first)
    m.variables[LOAD.name] = load
    room, enters = _room(nomination, start, m), injecting(m)[: len(m.network_nodes)]
    for measure in Measure:
        base = (nomination.base[measure] * kg_per_unit(measure, gas)).widened(room)
        rate = nomination.rate[measure] * (kg_per_unit(measure, gas) / per_load)
        for side, kept in (("fed", enters), ("taken", ~enters)):
            places = np.flatnonzero(kept & nomination.rate[measure].ends.any(axis=0))
            if len(places):
                name = f"{measure}_{side}"
                nodes = m.nodes(places, f"{name}_by_load", "nodes that follow the load")
                supply = kg_per_unit(measure, gas) * amount(m, measure, nodes, side == "fed")
                _follow(m, name, nodes, supply, base[places], rate[places], Ref(load))
    return Ref(load)


def _room(nomination: ParametricNomination, start: float, m: Context) -> Floats:
    """For the fastest moving supply of each part, since the balances imply its row."""
    size = len(m.network_nodes)
    parts = connected_parts(len(m.n.set), *m.open_arcs.columns[1:])[:size]
    order = np.argsort(-abs(nomination.rate[nomination.measure].lower), kind="stable")
    whole = nomination.size(start) * kg_per_unit(nomination.measure, m.instance.mean_gas)
    traces = _TRACES * whole * (nomination.measure is Measure.ENERGY)
    room = np.zeros(size)
    room[order[np.unique(parts[order], return_index=True)[1]]] = max(
        m.instance.scales.flow_tolerance / 4, traces
    )
    return room


def _follow(
    m: Context, name: str, nodes: Domain, supply: Expr, base: Bounds, rate: Bounds, load: Expr
) -> None:
    for end, limits, rates in zip(("lower", "upper"), base.ends, rate.ends, strict=True):
        is_finite = abs(limits) < inf
        finite = np.where(is_finite, limits, 0.0)
        at_zero = m.parameter(f"{name}_base_{end}", nodes, finite, "kg/s", "supply without a load")
        share = m.parameter(f"{name}_rate_{end}", nodes, rates, "1", "share of the load")
        limit = at_zero[m.n] + share[m.n] * load
        rows = {end: (~base.fixed, supply >= limit if end == "lower" else supply <= limit)}
        rows |= {"fixed": (base.fixed, supply == limit)} if end == "lower" else {}
        for kind, (kept, row) in rows.items():
            group = m.subset(nodes, kept & is_finite, f"{name}_{kind}_load", nodes.text)
            m.equation(
                f"load_{name}_{kind}", group, row=row, unit="kg/s", text="supply at the load"
            )


def _load_range(
    nomination: ParametricNomination,
    lowest: float,
    highest: float,
    like: Instance,
    model: Selection,
) -> LoadRange:
    """With the mean gas of `like`."""
    middle = min((lowest + highest) / 2, lowest + nomination.size(lowest))
    hull = nomination.between(lowest, highest, like=like)
    volumes, fixed = _volume_rates(nomination, hull, model), nomination.amounts(middle)
    amounts = {m: fixed[m].where(volumes != 0, hull.amounts[m]) for m in Measure}
    per_load = kg_per_unit(nomination.measure, like.mean_gas)
    span = Range(per_load * (lowest - middle), per_load * (highest - middle))
    supply = ParametricSupply(volumes * like.mean_gas.norm_density / per_load, span)
    return LoadRange(replace(hull, amounts=amounts), supply, middle)


def _volume_rates(nomination: ParametricNomination, hull: Instance, model: Selection) -> Floats:
    """By node, the normal volume for each unit of load; 0 where that depends on the blend.

    Such a node keeps the whole range of its amounts, and so of its volumes.
    """
    rates, sense = np.zeros(len(hull.gases)), Bounds(*np.sign(hull.supply.ends))
    sense = Bounds(*np.where(sense.ends == 0, sense.ends[::-1], sense.ends))
    for measure in Measure:
        volumes = abs(sense.ends) / measure.per_volume(hull.mean_gas)
        if measure in _TRACKED_BY and model.has(_TRACKED_BY[measure]):
            ends = (
                hull.conversion.convert(Bounds(x, x), measure, Measure.VOLUME) for x in sense.ends
            )
            volumes = abs(np.vstack([each.ends for each in ends]))
        is_exact = (
            nomination.base[measure].fixed & nomination.moves & (np.ptp(volumes, axis=0) == 0)
        )
        rates[is_exact] = (nomination.rate[measure].lower * volumes[0])[is_exact]
    return rates

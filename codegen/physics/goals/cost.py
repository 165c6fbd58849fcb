"""What the gas and its compression cost, less what the exits earn, by the stated prices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import isnan
from statistics import mode

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.expressions import Expr, Sum
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.goals.fuel import heat_line
from gasnlp.codegen.physics.goals.goal import Duty, Goal, StationCost
from gasnlp.codegen.physics.network.balance import MASS_BALANCE, open_parts
from gasnlp.codegen.physics.network.supplies import Rates, weighted_amounts
from gasnlp.codegen.physics.point.readout import Readout
from gasnlp.codegen.physics.stations.compression import POWER, of_machine
from gasnlp.codegen.physics.stations.machines import running_machines
from gasnlp.codegen.physics.switching.binaries import RUNS
from gasnlp.codegen.records.amounts import Measure, Price
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor, Quadratic
from gasnlp.codegen.records.network import CompressorStation

_SHAFT_POWER, _GAS_TURBINE = (0.0, 1.0, 0.0), (0.0, 3.0, 0.0)
"""The energy rates of drives that have none."""
_NOISE = 1e-7
"""Of the highest price: a marginal price below it is 0 to the solver."""


def total_cost(m: Context) -> Expr:
    """Σ price · amount over the nodes, and Σ c₀ + c₁ P + c₂ P² over the running machines."""
    machines, unit = running_machines(m), money(m.instance)
    stations = m.elements(machines, CompressorStation)
    units = map(m.circuit.compressors.get, machines.keys.tolist())
    curves = np.reshape([*map(partial(cost_curve, m.instance), stations, units)], (-1, 3))
    priced = m.subset(
        machines, abs(curves).sum(axis=1) > 0, "priced_machine", "machines with a price"
    )
    cost = weighted_amounts(m, "price", node_rates(m.instance), unit)
    if not len(priced):
        return cost
    runs = m.variables[RUNS.name][m.a] if RUNS.name in m.variables else 1.0
    standing, linear, square = (
        m.parameter(f"running_cost_{i}", machines, curves[:, i], unit, f"cost of a MW^{i}")[m.a]
        for i in range(3)
    )
    power = of_machine(m, POWER)
    return cost + Sum(priced, standing * runs + linear * power + square * power**2)


def node_prices(instance: Instance) -> list[Price | None]:
    """The nomination's, or else the network's. A junction has none."""
    wish = instance.nomination.of_node
    return [
        None if node.kind == "innode" else wish(node.id).price or node.price
        for node in instance.network.nodes
    ]


def node_rates(instance: Instance) -> Rates:
    prices = node_prices(instance)
    return {
        measure: np.array([p.value if p and p.measure == measure else 0.0 for p in prices])
        for measure in Measure
    }


def cost_curve(
    instance: Instance, station: CompressorStation, machine: Compressor | None
) -> Quadratic:
    """Over the shaft power. A station without machines is electric, unless only fuel is priced."""
    price, rate = _energy(station, machine)
    factor = price.value if price else 0.0
    if price is station.fuel_price:  # the rate counts the lower heating value
        factor /= instance.assumptions.heating_value_ratio
    return factor * rate[0], factor * rate[1], factor * rate[2]


def _energy(
    station: CompressorStation, machine: Compressor | None
) -> tuple[Price | None, Quadratic]:
    if machine is None:
        if station.electricity_price:
            return station.electricity_price, _SHAFT_POWER
        return station.fuel_price, _GAS_TURBINE
    drive = machine.drive
    if drive.burns_gas:
        return station.fuel_price, drive.energy_rate
    price = station.electricity_price if drive.kind == "electricMotor" else None
    c_0, c_1, c_2 = drive.energy_rate
    if not (c_1 or c_2):
        return price, _SHAFT_POWER
    if drive.explicit:
        return price, drive.energy_rate
    return price, (-c_0 / c_1, 1 / c_1, 0.0) if not c_2 else (np.nan,) * 3


def cost_line(duty: Duty) -> tuple[float, float]:
    if not duty.machines:
        return 0.0, cost_curve(duty.instance, duty.station, None)[1]
    curves = [cost_curve(duty.instance, duty.station, each) for each in duty.machines]
    size = float(np.abs(curves).max()) or 1.0
    rates = [(c_0 / size, c_1 / size, c_2 / size) for c_0, c_1, c_2 in curves]
    least, usual = duty.powers.min(), duty.powers.mean()
    intercept, slope = heat_line(duty.machines, duty.ambient_temperature, least, usual, rates)
    return size * intercept, size * slope


def _all_prices(instance: Instance) -> Iterator[tuple[Price, str, Problem]]:
    """Each with its column and its place."""
    network, nomination = instance.network, instance.nomination
    file = next(iter(network.files), None)
    for node, price in zip(network.nodes, node_prices(instance), strict=True):
        wish = nomination.of_node(node.id)
        place = (nomination.file, wish.line) if wish.price else (file, node.line)
        if price:
            yield price, "price", Problem("", *place, f"node {node.id}")
    for station in network.arcs_of(CompressorStation):
        for kind in ("fuel", "electricity"):
            if price := getattr(station, f"{kind}_price"):
                yield price, f"{kind} price", Problem("", None, None, station.id)


def money(instance: Instance) -> str:
    return next((price.money for price, _, _ in _all_prices(instance) if price.number), "")


def faults(instance: Instance) -> Iterator[Problem]:
    prices, unit = list(_all_prices(instance)), money(instance)
    if not prices:
        yield Problem("nothing has a price: add a column such as 'price [EUR/MWh]' to the nodes")
    for price, name, place in prices:
        if isnan(price.number):
            cause = "could not be read: give one number, in a unit such as EUR/MWh"
        elif name != "price" and (price.measure != Measure.ENERGY or price.number < 0):
            cause = "must be 0 or more, for a unit of energy such as EUR/MWh"
        elif price.number and price.money != unit:
            cause = f"in {price.unit} cannot be added to a cost in {unit or 'no currency'}"
        elif name == "price" and isnan(Measure(price.measure).per_volume(instance.mean_gas)):
            cause = "needs the calorific value of the gas"
        else:
            continue
        yield replace(place, cause=f"its {name} {cause}")
    for station in instance.network.arcs_of(CompressorStation):
        for each in station.machinery.compressors if station.machinery else ():
            if station.electricity_price and isnan(_energy(station, each)[1][1]):
                cause = f"an electricity price needs an explicit energy rate of {each.drive.id}"
                yield Problem(cause, element=station.id)


def unpriced(point: Readout) -> Iterator[str]:
    nodes, prices = point.instance.network.nodes, node_prices(point.instance)
    is_free = ~point.instance.supply.fixed & (point.supplies > point.instance.scales.flow_tolerance)
    free = [nodes[place].id for place in np.flatnonzero(is_free) if not prices[place]]
    free += (
        each.station.id
        for each in point.machines
        if isinstance(each.station, CompressorStation)
        and not _energy(each.station, each.compressor)[0]
    )
    if free:
        yield f"the gas or energy of {', '.join(dict.fromkeys(free))} has no price: it is free"


def marginal_prices(point: Readout) -> tuple[Floats, str]:
    """What a little more demand at each node would cost, in the unit that most prices have.

    It is the multiplier of the node's balance, at a point that was solved for the cost. A node
    has none if no flexible supply can reach it.
    """
    stated = [price for price in node_prices(point.instance) if price and price.number]
    unit = money(point.instance)
    usual = Price(1.0, f"{unit} per kg/s".strip())
    if stated:
        usual = mode(price._replace(number=1.0) for price in stated)
    density, heat = point.norm_densities, point.at_nodes(qualities.CALORIFIC_VALUE)
    per_volume = {Measure.VOLUME: density / density, Measure.MASS: density, Measure.ENERGY: heat}
    per_kg = point.solution.marginals.get(MASS_BALANCE, np.nan * density)[: len(density)]
    per_kg = per_kg / point.instance.scales.flow  # as the solver's row is
    parts = open_parts(point.problem.context)[: len(density)]
    per_kg = np.where(np.isin(parts, parts[~point.instance.supply.fixed]), per_kg, np.nan)
    prices = per_kg * density / per_volume[usual.measure] / usual.value
    noise = _NOISE * max(
        (abs(price.number) for price in stated if price.unit == usual.unit), default=0
    )
    return np.where(abs(prices) <= noise, 0.0, prices), usual.unit


GOAL = Goal(
    name="cost",
    text="cost of gas and compression",
    expression=total_cost,
    unit="",
    unit_in=money,
    enclosure=StationCost(cost_line, supplies=node_rates),
    faults=faults,
    warnings=unpriced,
    marginals=marginal_prices,
)

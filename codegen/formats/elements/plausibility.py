"""Warnings about data that can be computed with, but that look like a slip or a wrong unit."""

from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.redundant_limits import warn_of_idle_limits
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, FLOW, PRESSURE
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Arc, DragLoss, Facility, Network, Node, Pipe, Resistor
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.written import Quotable

Oddity = tuple[str, str]
"""A topic, by which warnings are merged, and the cause."""


class Usual(NamedTuple):
    name: str
    lowest: float
    highest: float
    unit: str

    def check(self, value: float | None) -> Iterator[Oddity]:
        if value is not None and (value < self.lowest or value > self.highest):
            usual = f"{self.lowest:g} to {self.highest:g} {self.unit}"
            yield self.name, f"unusual {self.name} of {value:g} {self.unit} (usual: {usual})"


HEIGHT = Usual("height", -3000, 5000, "m")
PRESSURE_MAX = Usual("upper pressure bound", 1, 350, "bar")
LENGTH = Usual("length", 0, 1_500_000, "m")
DIAMETER = Usual("diameter", 0.02, 2.5, "m")
ROUGHNESS = Usual("roughness", 0, 0.005, "m")
TEMPERATURE = Usual("temperature", 220, 400, "K")
MOLAR_MASS = Usual("molar mass", 2, 45, "kg/kmol")
NORM_DENSITY = Usual("norm density", 0.08, 2, "kg/m³")
CALORIFIC_VALUE = Usual("calorific value", 10, 60, "MJ/m³")
HEAT_CAPACITY = Usual("molar heat capacity", 15, 150, "J/(mol K)")
CRITICAL_PRESSURE = Usual("pseudocritical pressure", 10, 80, "bar")
CRITICAL_TEMPERATURE = Usual("pseudocritical temperature", 30, 310, "K")


def check_network(network: Network, findings: Findings) -> None:
    for problem, topic in network_oddities(network):
        findings.warn(problem, topic)


def network_oddities(network: Network) -> Iterator[tuple[Problem, str]]:
    """Each with its topic."""
    connected = {end for arc in network.arcs for end in (arc.inlet, arc.outlet)}
    heights = {node.id: node.height for node in network.nodes}
    of_nodes = ((node, _node(node, node.id in connected)) for node in network.nodes)
    of_arcs = ((a, _arc(a, abs(heights[a.outlet] - heights[a.inlet]))) for a in network.arcs)
    for part, oddities in (*of_nodes, *of_arcs):
        for topic, cause in oddities:
            places = (*(quote.file for quote in part.written.values()), *network.files)
            file = next(filter(None, places), None)
            yield Problem(cause, file, part.line, f"{part.kind} {part.id}"), topic


def check_nomination(
    nomination: Nomination, network: Network, flow_unit: str | None, findings: Findings
) -> None:
    def warn(element: str | None, line: int | None, oddities: Iterator[Oddity]) -> None:
        for topic, cause in oddities:
            findings.warn(Problem(cause, nomination.file, line, element), topic)

    for name, node in nomination.nodes.items():
        if node.gas:
            warn(f"node {name}", node.line, _gas(node.gas))
        if "pressure.upper" in node.written or "pressure.lower" in node.written:
            warn(f"node {name}", node.line, _vacuum(node))
    warn_of_idle_limits(nomination, network, findings)
    if flow_unit:
        warn(None, None, _overruled(flow_unit, nomination))
    for temperature in (nomination.soil_temperature, nomination.ambient_temperature):
        warn(None, None, TEMPERATURE.check(temperature))
    for name, arc in nomination.arcs.items():
        for temperature in (arc.soil_temperature, arc.ambient_temperature, arc.set_temperature):
            warn(name, None, TEMPERATURE.check(temperature))


def _node(node: Node, is_connected: bool) -> Iterator[Oddity]:
    yield from HEIGHT.check(node.height)
    yield from PRESSURE_MAX.check(node.pressure_max if isfinite(node.pressure_max) else None)
    if node.pressure_max >= PRESSURE_MAX.lowest:
        yield from _vacuum(node)
    if node.gas:
        yield from _gas(node.gas)
    if not is_connected:
        yield "isolated", "no arc touches this node"


def _overruled(flow_unit: str, nomination: Nomination) -> Iterator[Oddity]:
    quotes = (each for node in nomination.nodes.values() for each in node.written.items())
    used = {quote.unit for key, quote in quotes if key.startswith(tuple(Measure))}
    if used and FLOW.find(flow_unit) not in map(FLOW.find, used):
        yield "flow unit", f"the flow unit {flow_unit} has no effect: the flows are in {min(used)}"


def _vacuum(record: Quotable) -> Iterator[Oddity]:
    """People say 23 mbar for a pressure above the atmosphere's."""
    for field, quote in record.written.items():
        unit = PRESSURE.find(quote.unit) if "pressure" in field and not quote.gauge else None
        if unit and 0 < unit.convert(quote.value) < 0.9 * ATMOSPHERE:
            stated = f"{quote.name} of {with_unit(quote.value, quote.unit)}"
            yield "vacuum", f"{stated} is absolute, so below the atmosphere; gauge is {quote.unit}g"


def _gas(gas: Gas) -> Iterator[Oddity]:
    yield from TEMPERATURE.check(gas.temperature)
    yield from MOLAR_MASS.check(gas.molar_mass)
    yield from NORM_DENSITY.check(gas.norm_density)
    yield from CALORIFIC_VALUE.check(gas.calorific_value)
    rise = (gas.heat_capacity_b + gas.heat_capacity_c * gas.temperature) * gas.temperature
    yield from HEAT_CAPACITY.check(gas.heat_capacity_a + rise)
    yield from CRITICAL_PRESSURE.check(gas.critical_pressure)
    yield from CRITICAL_TEMPERATURE.check(gas.critical_temperature)


def _arc(arc: Arc, rise: float) -> Iterator[Oddity]:
    if isinstance(arc, Pipe):
        yield from LENGTH.check(arc.length)
        yield from DIAMETER.check(arc.diameter)
        yield from ROUGHNESS.check(arc.roughness)
        if rise > arc.length:
            yield "rise", f"its rise of {rise:g} m is greater than its length of {arc.length:g} m"
    elif isinstance(arc, Resistor) and isinstance(arc.loss, DragLoss):
        yield from DIAMETER.check(arc.loss.diameter)
    elif isinstance(arc, Facility):
        yield from TEMPERATURE.check(arc.set_temperature)
        if arc.set_temperature is not None and not arc.has_heat_exchanger:
            yield "exchanger", "the set temperature has no effect without a preheater or cooler"

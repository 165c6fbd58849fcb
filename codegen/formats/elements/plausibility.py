"""Warnings about data that can be computed with, but that look like a slip or a wrong unit."""

from collections.abc import Iterator
from functools import cache
from math import inf

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.formats.elements.redundant_limits import warn_of_redundant_limits
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, FLOW, PRESSURE, Dimension
from gasnlp.codegen.formats.vocabulary import GROUPS, TABLES, Field
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.network import Arc, CompressorStation, Facility, Network, Node, Pipe
from gasnlp.codegen.records.nomination import NodeNomination, Nomination
from gasnlp.codegen.records.written import Quotable

Oddity = tuple[str, str]
"""A topic, by which warnings are merged, and the cause."""

_HEAT_CAPACITY = (15, 150)
"""J/(mol K), as is usual."""


def check_network(network: Network, findings: Findings) -> None:
    for problem, topic in network_oddities(network):
        findings.warn(problem, topic)


def network_oddities(network: Network) -> Iterator[tuple[Problem, str]]:
    """Each with its topic."""
    network = joined(network)
    connected = {end for arc in network.arcs for end in (arc.inlet, arc.outlet)}
    heights = {node.id: node.height for node in network.nodes}
    has_constant_z = network.compressibility_factor is not None
    of_nodes = ((node, _node(node, node.id in connected)) for node in network.nodes)
    of_arcs = (
        (a, _arc(a, abs(heights[a.outlet] - heights[a.inlet]), has_constant_z))
        for a in network.arcs
    )
    parts: list[tuple[Node | Arc, Iterator[Oddity]]] = [*of_nodes, *of_arcs]
    for part, oddities in parts:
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
        warn(f"node {name}", node.line, _gas(node))
        if "pressure.upper" in node.written or "pressure.lower" in node.written:
            warn(f"node {name}", node.line, _vacuum(node))
    warn_of_redundant_limits(nomination, network, findings)
    if flow_unit:
        warn(None, None, _overruled(flow_unit, nomination))
    for arc, conditions in ((None, nomination), *nomination.arcs.items()):
        warn(arc, None, _unusual(conditions, TABLES["conditions"].fields))


def _unusual(record: object, fields: tuple[Field, ...]) -> Iterator[Oddity]:
    """In the unit that it was written in."""
    for field, dimension, lowest, highest in _usual(fields):
        value = value_at(record, field.key)
        if value is not None and (value < lowest or highest < value < inf):
            quote = getattr(record, "written", {}).get(field.key)
            name = quote.unit if quote else field.unit
            *usual, value = map(dimension.unit(name).express, (lowest, highest, value))
            expected = f"usual: {usual[0]:.4g} to {with_unit(usual[1], name, 4)}"
            yield field.name, f"unusual {field.name} of {with_unit(value, name)} ({expected})"


@cache
def _usual(fields: tuple[Field, ...]) -> list[tuple[Field, Dimension, float, float]]:
    return [
        (field, of, of.unit(field.unit).convert(low), of.unit(field.unit).convert(high))
        for field in fields
        if field.usual and (of := field.dimension)
        for low, high in [field.usual]
    ]


def _node(node: Node, is_connected: bool) -> Iterator[Oddity]:
    yield from _unusual(node, GROUPS["node"])
    if node.pressure_max >= 1:  # or else that is unusual already
        yield from _vacuum(node)
    yield from _gas(node)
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


def _gas(node: Node | NodeNomination) -> Iterator[Oddity]:
    if gas := node.gas:
        yield from _unusual(node, GROUPS["gas"])
        rise = (gas.heat_capacity_b + gas.heat_capacity_c * gas.temperature) * gas.temperature
        heat, (lowest, highest) = gas.heat_capacity_a + rise, _HEAT_CAPACITY
        if heat < lowest or heat > highest:
            usual = f"(usual: {lowest} to {highest})"
            yield "heat capacity", f"unusual molar heat capacity of {heat:g} J/(mol K) {usual}"


def _arc(arc: Arc, rise: float, has_constant_z: bool) -> Iterator[Oddity]:
    yield from _unusual(arc, kind_of(arc).fields)
    if arc.choice and arc.construction_cost is None:
        yield "choice", "its choice makes it a candidate, but its construction cost is missing"
    if isinstance(arc, Pipe) and rise > arc.length:
        yield "rise", f"its rise of {rise:g} m is greater than its length of {arc.length:g} m"
    if isinstance(arc, CompressorStation) and (arc.efficiency or 1) > 1 and not has_constant_z:
        yield "efficiency", "its efficiency exceeds 100 %, so it needs less power than any machine"
    if isinstance(arc, Facility) and arc.set_temperature and not arc.has_heat_exchanger:
        yield "exchanger", "the set temperature has no effect without a preheater or cooler"

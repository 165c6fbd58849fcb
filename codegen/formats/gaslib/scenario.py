"""A nomination in a .scn file."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf, isfinite
from pathlib import Path

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.common.files import stem
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.gases import UNKNOWN_GAS
from gasnlp.codegen.formats.common.numbers import Allowed
from gasnlp.codegen.formats.common.statements import (
    RANGES,
    ROLES,
    Bound,
    Statement,
    assumed_flow_unit,
    check_same_network,
    idle,
    nominated_nodes,
    ranges,
)
from gasnlp.codegen.formats.common.text import spelling_of
from gasnlp.codegen.formats.common.units import PRESSURE, TEMPERATURE
from gasnlp.codegen.formats.gaslib.arcs import heat_exchanger
from gasnlp.codegen.formats.gaslib.document import document
from gasnlp.codegen.formats.gaslib.element import Element, by_id, fields_by_tag
from gasnlp.codegen.formats.gaslib.nodes import QUALITY_LIMITS, read_gas
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import ArcNomination, NodeNomination, Nomination, Range

LOWER, UPPER, POSITIVE = Allowed.LOWER_LIMIT, Allowed.UPPER_LIMIT, Allowed.POSITIVE

_BOUNDS = {"lower": LOWER, "upper": UPPER, "both": Allowed.FINITE}
_LIMITS = {
    f"{tag}{end}".lower(): (quantity, side)
    for quantity, tag, _ in (("contract_pressure", "contractPressure", PRESSURE), *QUALITY_LIMITS)
    for end, side in (("min", LOWER), ("max", UPPER))
}
_QUOTED = fields_by_tag(
    pressure_max="physicalPressureMax",
    contract_pressure_max="contractPressureMax",
    set_pressure="pressureSet",
) | dict.fromkeys(("increasedoutputtemperature", "cooledoutputtemperature"), "set_temperature")
_DESCRIPTIVE = (
    "meta",
    "scenarioProbability",
    "scenarioTemperature",
    "temperatureMin",
    "temperatureMax",
    "contractDate",
    "dataDate",
    "usesInterruptibleCap",
    "reducedMunicipalUtility",
)


def read_scenario(
    path: Path, network: Network, flow_unit: str | None, findings: Findings
) -> Nomination:
    with document(path, "boundaryValue", findings) as root:
        scenario = root.child("scenario")
        if scenario is None:
            raise InputError(root.problem("the file holds no scenario"))
        scenario.skip(*_DESCRIPTIVE)
        return Nomination(
            name=stem(path),
            nodes=_nodes(scenario, network, flow_unit),
            arcs=_arcs(scenario, network),
            soil_temperature=scenario.optional("soilTemperature", TEMPERATURE, POSITIVE, None),
            ambient_temperature=scenario.optional(
                "ambientTemperature", TEMPERATURE, POSITIVE, None
            ),
            file=str(path),
        )


def _by_id(scenario: Element, known: Iterable[str], *tags: str) -> dict[str, Element]:
    spell, elements = spelling_of(known), scenario.children(*tags)
    for element in elements:
        element.id = spell(element.id)
    return by_id(elements)


def _nodes(scenario: Element, network: Network, flow_unit: str | None) -> dict[str, NodeNomination]:
    listed, overrides = (_by_id(scenario, network.node_index, tag) for tag in ("node", "innode"))
    check_same_network(listed, network, scenario.problem)
    findings = scenario.source.findings

    def known(elements: dict[str, Element]) -> list[tuple[Element, Node]]:
        for name, element in elements.items():
            if name not in network.node_index:
                element.unknown("node", name, network.node_index)
        found = (name for name in elements if name in network.node_index)
        return [(elements[name], network.nodes[network.node_index[name]]) for name in found]

    statements = [_statement(element, node, flow_unit) for element, node in known(listed)]
    if scenario.flag("defaultPowerAndFlowZero"):
        statements += idle(network, listed)
    nodes = nominated_nodes(statements, findings)
    for element, node in known(overrides):
        bounds = _bounds(element, "pressure", "pressure")
        stated = ranges(Statement(node, element.problem, element.line, bounds), findings)
        nominated = nodes.get(node.id) or NodeNomination(kind=node.kind, line=element.line)
        nodes[node.id] = _with_replaced_bounds(nominated, NodeNomination(**stated), node)
    return nodes


def _statement(element: Element, node: Node, flow_unit: str | None) -> Statement:
    def unit_of_flow(bound: Element) -> str:
        try:
            return bound.attribute("unit") or flow_unit or assumed_flow_unit(node, bound.warn)
        except ValueError as error:
            bound.fault(str(error))
            return ""

    element.skip("activeContract")
    role = element.keyword("type", ROLES)
    bounds = [
        *_bounds(element, "flow", "flow", unit_of_flow),
        *_bounds(element, "power", "heat_power"),
        *_bounds(element, "pressure", "pressure"),
    ]
    if element.has_any(_LIMITS.keys()):
        for tag, (quantity, side) in _LIMITS.items():
            if (child := element.child(tag)) and (quote := child.quote(RANGES[quantity])):
                bounds.append(Bound(quantity, side, quote))
    base_gas = node.gas or UNKNOWN_GAS
    gas = read_gas(element, base_gas)
    own_gas = None if gas is base_gas else gas
    return Statement(node, element.problem, element.line, bounds, role, own_gas)


def _bounds(
    element: Element, tag: str, quantity: str, unit: Callable[[Element], str] = lambda _: ""
) -> list[Bound]:
    return [
        Bound(quantity, sides, quote)
        for child in element.children(tag)
        if (sides := child.keyword("bound", _BOUNDS, required=True))
        and (quote := child.quote(RANGES[quantity], unit(child)))
    ]


def _with_replaced_bounds(
    nominated: NodeNomination, override: NodeNomination, node: Node
) -> NodeNomination:
    """An `innode` replaces the network's bounds; a `node` with the same id still tightens them."""
    ends, written = nominated.pressure._asdict(), dict(nominated.written)
    for side, own, tighter in (("lower", "pressure_min", max), ("upper", "pressure_max", min)):
        key = f"pressure.{side}"
        limit, quote = getattr(override.pressure, side), override.written.get(key)
        if not isfinite(limit) and isfinite(ends[side]):
            limit, quote = getattr(node, own), node.written.get(own)
        ends[side] = tighter(ends[side], limit)
        if quote and ends[side] == limit:
            written[key] = quote
    return replace(nominated, pressure=Range(**ends), replaces_pressure=True, written=written)


def _arcs(scenario: Element, network: Network) -> dict[str, ArcNomination]:
    arcs = {}
    elements = _by_id(scenario, network.arc_index, "pipe", "controlValve", "compressorStation")
    for name, element in elements.items():
        if name not in network.arc_index:
            element.unknown("arc", name, network.arc_index)
        elif (kind := network.arcs[network.arc_index[name]].kind).lower() != element.key:
            element.fault(f"this arc is a {kind} in the network")
        else:
            wish = _pipe(element) if kind == "pipe" else _facility(element)
            arcs[name] = replace(wish, written=element.written(_QUOTED))
    return arcs


def _pipe(element: Element) -> ArcNomination:
    return ArcNomination(
        pressure_max=element.optional("physicalPressureMax", PRESSURE, UPPER, inf),
        contract_pressure_max=element.optional("contractPressureMax", PRESSURE, UPPER, inf),
        soil_temperature=element.optional("soilTemperature", TEMPERATURE, POSITIVE, None),
    )


def _facility(element: Element) -> ArcNomination:
    exists, temperature = heat_exchanger(element)
    facility = ArcNomination(has_heat_exchanger=exists, set_temperature=temperature)
    if element.key == "controlvalve":
        pressure = element.optional("pressureSet", PRESSURE, POSITIVE, None)
        return replace(facility, set_pressure=pressure)
    if element.flag("saveBypass"):
        element.warn("ignored saveBypass, for which the schema defines no effect on the flow")
    ambient = element.optional("ambientTemperature", TEMPERATURE, POSITIVE, None)
    return replace(facility, ambient_temperature=ambient)

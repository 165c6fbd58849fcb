"""A nomination in a .scn file."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from math import isfinite
from pathlib import Path

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.elements.gases import UNKNOWN_GAS
from gasnlp.codegen.formats.elements.kinds import CONTROL_VALVE, PIPE, STATION, Kind
from gasnlp.codegen.formats.elements.nominated import (
    BOUNDS,
    RANGES,
    ROLES,
    Bound,
    Statement,
    assumed_flow_unit,
    check_same_network,
    nominated,
    ranges,
    unlisted_nodes,
)
from gasnlp.codegen.formats.files.reading import stem
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib.document import document
from gasnlp.codegen.formats.gaslib.element import Element, by_id
from gasnlp.codegen.formats.gaslib.nodes import take_gas
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.vocabulary import GROUPS, TABLES, Field, field_of
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import ArcNomination, NodeNomination, Nomination, Range

_BOUNDS = {"lower": Allowed.LOWER_LIMIT, "upper": Allowed.UPPER_LIMIT, "both": Allowed.FINITE}
_LIMITS = (*GROUPS["contract"], *GROUPS["nominated limits"])
_CONDITIONS = TABLES["conditions"].fields
_TEMPERATURES = tuple(field_of(f"{of}_temperature", _CONDITIONS) for of in ("soil", "ambient"))


def _conditions(kind: Kind, *keys: str) -> tuple[Field, ...]:
    """A kind's own tag comes first: a preheater and a cooler each have their own."""
    own = () if kind is PIPE else kind.fields
    return tuple(field_of(key, (*own, *_CONDITIONS)) for key in keys)


CONDITIONS = {
    "pipe": _conditions(PIPE, "contract_pressure_max", "pressure_max", "soil_temperature"),
    "controlValve": _conditions(
        CONTROL_VALVE, "set_pressure", "set_temperature", "has_heat_exchanger"
    ),
    "compressorStation": _conditions(
        STATION, "ambient_temperature", "set_temperature", "has_heat_exchanger"
    ),
}
"""What a scenario may say of each kind of arc, in the order of the schema."""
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
        temperatures = scenario.values(_TEMPERATURES)
        del temperatures["written"]
        nodes, arcs = _nodes(scenario, network, flow_unit), _arcs(scenario, network)
        return Nomination(name=stem(path), nodes=nodes, arcs=arcs, file=str(path), **temperatures)


def _by_id(scenario: Element, known: Iterable[str], *tags: str) -> dict[str, Element]:
    spell, elements = spelling_of(known), scenario.children(*tags)
    for element in elements:
        element.id = spell(element.id)
    return by_id(elements)


def _nodes(scenario: Element, network: Network, flow_unit: str | None) -> dict[str, NodeNomination]:
    listed, overrides = (_by_id(scenario, network.node_index, tag) for tag in ("node", "innode"))
    check_same_network(listed, network, scenario)

    def known(elements: dict[str, Element]) -> list[tuple[Element, Node]]:
        for name, element in elements.items():
            if name not in network.node_index:
                element.unknown("node", name, network.node_index)
        found = (name for name in elements if name in network.node_index)
        return [(elements[name], network.nodes[network.node_index[name]]) for name in found]

    statements = [_statement(element, node, flow_unit) for element, node in known(listed)]
    if scenario.flag("defaultPowerAndFlowZero"):
        statements += unlisted_nodes(network, listed)
    nodes = {each.node.id: nominated(each) for each in statements}
    for element, node in known(overrides):
        bounds = _bounds(element, "pressure", "pressure")
        stated = ranges(Statement(node, element, element.line, bounds))
        listed_as = nodes.get(node.id) or NodeNomination(kind=node.kind, line=element.line)
        nodes[node.id] = _with_replaced_bounds(listed_as, NodeNomination(**stated), node)
    return nodes


def _statement(element: Element, node: Node, flow_unit: str | None) -> Statement:
    def unit_of_flow(bound: Element) -> str:
        if unit := bound.attribute("unit") or flow_unit:
            return unit
        with bound.checking():
            return assumed_flow_unit(node, bound)
        return ""

    element.skip("activeContract")
    role = element.keyword("type", ROLES)
    bounds = [
        *_bounds(element, "flow", "flow", unit_of_flow),
        *_bounds(element, "power", "heat_power"),
        *_bounds(element, "pressure", "pressure"),
    ]
    for field, child in element.tagged(_LIMITS):
        if quote := child.quote(RANGES[BOUNDS[field]]):
            bounds.append(Bound(BOUNDS[field], field.allowed, quote))
    base, values = node.gas or UNKNOWN_GAS, element.values(GROUPS["gas"])
    gas = None if (own := take_gas(element, values, base)) is base else own
    return Statement(node, element, element.line, bounds, role, gas, **values)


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
    arcs, network = {}, joined(network)
    elements = _by_id(scenario, network.arc_index, *CONDITIONS)
    for name, element in elements.items():
        if name not in network.arc_index:
            element.unknown("arc", name, network.arc_index)
        elif (kind := network.arcs[network.arc_index[name]].kind).lower() != element.key:
            element.fault(f"this arc is a {kind} in the network")
        else:
            arcs[name] = ArcNomination(**element.values(CONDITIONS[kind]))
            if kind == "compressorStation" and element.flag("saveBypass"):
                element.warn("ignored saveBypass, whose effect the schema does not define")
    return arcs

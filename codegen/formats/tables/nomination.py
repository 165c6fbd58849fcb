"""One nomination from the rows of a table, each about a node."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.common import units
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.gases import GAS_PROPERTIES, UNKNOWN_GAS, stated_gas
from gasnlp.codegen.formats.common.numbers import Allowed
from gasnlp.codegen.formats.common.statements import (
    RANGES,
    ROLES,
    SUPPLIES,
    Bound,
    Statement,
    assumed_flow_unit,
    check_same_network,
    idle,
    nominated_nodes,
)
from gasnlp.codegen.formats.tables.columns import Field
from gasnlp.codegen.formats.tables.entries import Entry
from gasnlp.codegen.formats.tables.layout import Table, is_note, is_total
from gasnlp.codegen.formats.tables.signs import with_settled_signs
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import NodeNomination
from gasnlp.codegen.records.written import Written

_SIDES = {"": Allowed.FINITE, " min": Allowed.LOWER_LIMIT, " max": Allowed.UPPER_LIMIT}
_HYDROGEN = ("hydrogen", "hydrogen share", "h2", "h2 share")
NAMES = {
    "flow": ("flow", "flow rate", "q", "volume flow", "mass flow", "energy flow"),
    "heat_power": ("power", "heat power"),
    "pressure": ("pressure", "p"),
    "contract_pressure": ("contract pressure",),
    "hydrogen": _HYDROGEN,
    "calorific_value": ("calorific value",),
    "wobbe": ("wobbe", "wobbe index"),
}
_MAY_BE_FIXED = (*SUPPLIES, "pressure")


def gas_title(field: str) -> str:
    """A plain `temperature` in a nomination is mostly the day's weather."""
    return "gas temperature" if field == "temperature" else field.replace("_", " ")


BOUNDS = {
    Field(name + end, RANGES[quantity], side, tuple(other + end for other in others)): quantity
    for quantity, (name, *others) in NAMES.items()
    for end, side in _SIDES.items()
    if end or quantity in _MAY_BE_FIXED
}
_GAS_FIELDS = {
    Field(gas_title(field), dimension, allowed, (tag,)): field
    for field, tag, dimension, allowed in GAS_PROPERTIES
}
FREE = "free"
"""In place of a flow: any within the network's bounds."""
NODE = Field("node", aliases=("node id", "id"))
UNIT = Field("unit", aliases=("flow unit",))
FIELDS = (
    NODE,
    Field("type", aliases=("node type",)),
    UNIT,
    Field("override"),
    Field("gas"),
    Field("hydrogen", units.SHARE, aliases=_HYDROGEN),
    *BOUNDS,
    *_GAS_FIELDS,
)


def read_nodes(
    tables: Sequence[Table], network: Network, flow_unit: str | None, findings: Findings
) -> dict[str, NodeNomination]:
    """Of one table, or of one for each node where the nodes stand side by side."""
    held = network.base_case.nodes if network.base_case else {}
    statements: list[Statement] = []
    for table in tables:
        named = [entry.id for row in table.rows if _may_be_node(entry := Entry(table, row, "node"))]
        check_same_network(named, network, table.problem)
        table.check_header(FIELDS)
        for entry in table.entries("node", network.node_index):
            node = network.nodes[network.node_index[entry.id]]
            statements.append(_statement(entry, node, flow_unit, is_held=node.id in held))
    for each in idle(network, {each.node.id for each in statements}):
        is_held = each.node.id in held
        cause = f"not in the table: its flow {'stays as in ' + network.name if is_held else 'is 0'}"
        findings.warn(Problem(cause, tables[0].sheet.place, element=f"node {each.node.id}"))
        statements.append(replace(each, is_idle=not is_held))
    nodes = nominated_nodes(with_settled_signs(statements, network, findings), findings)
    return {**held, **{name: _over(held.get(name), wish) for name, wish in nodes.items()}}


def _over(held: NodeNomination | None, wish: NodeNomination) -> NodeNomination:
    """What came with the network stays, on each side that the table does not state."""
    if held is None:
        return wish
    has_supply = any(key.startswith(SUPPLIES) for key in wish.written)
    stated: dict[str, Any] = {name: getattr(wish, name) for name in SUPPLIES if has_supply}
    for quantity, _, side in (key.partition(".") for key in wish.written):
        ends = stated.get(quantity, getattr(held, quantity))
        stated[quantity] = ends._replace(**{side: getattr(getattr(wish, quantity), side)})
    kept = {k: v for k, v in held.written.items() if not (has_supply and k.startswith(SUPPLIES))}
    written = kept | dict(wish.written)
    stated["replaces_pressure"] = held.replaces_pressure or wish.replaces_pressure
    return replace(held, **stated, gas=wish.gas or held.gas, written=written, line=wish.line)


def _may_be_node(entry: Entry) -> bool:
    return bool(entry.id) and not (is_total(entry.id) or is_note(entry.row, ()))


def _statement(entry: Entry, node: Node, flow_unit: str | None, *, is_held: bool) -> Statement:
    def fallback() -> str:
        return flow_unit or assumed_flow_unit(node, entry.warn)

    columns = entry.table.by_name.values()
    filled = [column.field for column in columns if column.field and entry.has(column.field.name)]
    supply = "flow" if any(BOUNDS.get(field) == "flow" for field in filled) else "heat_power"
    bounds = []
    for field in filter(BOUNDS.__contains__, filled):
        unit = entry.text("unit") if BOUNDS[field] == supply else ""
        if BOUNDS[field] in SUPPLIES and entry.text(field.name).lower() == FREE:
            unlimited = Written(field.name, inf, "m3/s", entry.table.sheet.place, entry.row.line)
            if field.allowed is Allowed.FINITE:
                bounds.append(Bound("flow", Allowed.UPPER_LIMIT, unlimited))
        elif quote := entry.quote(field.name, unit, fallback if BOUNDS[field] == "flow" else str):
            bounds.append(Bound(BOUNDS[field], field.allowed, quote))
    has_supply = any(BOUNDS.get(field) in SUPPLIES for field in filled)
    if node.kind != "innode" and not (has_supply or (is_held and len(filled) > 1)):
        if any(BOUNDS.get(field) == "pressure" for field in filled):
            entry.warn("no flow is given: it may be any within the network's bounds")
        else:
            entry.fault("the flow is empty: give a number, a range, or 'free'")
    role = entry.text("type").lower()
    if role not in ("", "innode", *ROLES, *ROLES.values()):
        entry.fault(f"type is {role!r}, but must be entry or exit")
        role = ""
    kind = ROLES.get(role, role) or None
    gas, overrides = _gas(entry, node, filled), entry.flag("override", False)
    return Statement(node, entry.problem, entry.row.line, bounds, kind, gas, overrides)


def _gas(entry: Entry, node: Node, filled: Sequence[Field]) -> Gas | None:
    properties = {_GAS_FIELDS[f]: entry.required(f.name) for f in filled if f in _GAS_FIELDS}
    hydrogen = entry.value("hydrogen", None)
    if node.kind != "source" and not (properties or hydrogen or entry.has("gas")):
        return None  # a column of shares often holds 0 at the exits
    base = node.gas or UNKNOWN_GAS
    try:
        gas = stated_gas(base, entry.text("gas"), properties, hydrogen)
    except ValueError as error:
        entry.fault(str(error))
        return None
    return None if gas is base else gas

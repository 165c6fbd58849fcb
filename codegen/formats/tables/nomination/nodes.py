"""One nomination from the rows of a table, each about a node."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from gasnlp.codegen.formats.elements.gases import UNKNOWN_GAS, amended_gas
from gasnlp.codegen.formats.elements.kinds import NODE_KINDS
from gasnlp.codegen.formats.elements.nominated import (
    BOUNDS,
    NO_UNIT,
    SUPPLIES,
    Bound,
    assumed_flow_unit,
    check_same_network,
    nominated,
    unlisted_nodes,
)
from gasnlp.codegen.formats.elements.prices import stated_price
from gasnlp.codegen.formats.elements.values import parse_all
from gasnlp.codegen.formats.findings import About, Findings
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import FLOW, PRICE, Unit
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.nomination.balance import check_commas, with_settled_signs
from gasnlp.codegen.formats.tables.nomination.customers import Part, combined
from gasnlp.codegen.formats.tables.summaries import is_note, is_total
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import option
from gasnlp.codegen.formats.vocabulary import GROUPS, IGNORE, TABLES, Field, field_of, meaning_of
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import NodeNomination
from gasnlp.codegen.records.written import Written

UNMODELLED = (*GROUPS["unmodelled at nodes"], *GROUPS["unmodelled in nominations"])
FIELDS = (*TABLES["nomination"].fields, *UNMODELLED)
NODE, DAY, UNIT, PLAIN_FLOW = (field_of(key, FIELDS) for key in ("node", "day", "unit", "flow"))
FREE = "free"
"""In place of a flow: any within the network's bounds."""
_TEMPERATURE = "gas.temperature"
_SEVERAL = ("day", "customer", "series")
_ROLES = {"supply": "source", "demand": "sink"}
"""By the field of a flow whose title gives its direction."""


def read_nodes(
    tables: Sequence[Table], network: Network, flow_unit: str | None, findings: Findings
) -> dict[str, NodeNomination]:
    """Of one table, or of one for each node where the nodes stand side by side."""
    base = network.base_case.nodes if network.base_case else {}
    parts: dict[str, list[Part]] = defaultdict(list)
    assumed: set[Unit | None] = set()

    def unit_of(item: Item, node: Node, number: float) -> str:
        """For a bare number. One table is not read in two units."""
        if flow_unit or not number:
            return flow_unit or FLOW.default
        unit = assumed_flow_unit(node, item)
        assumed.add(FLOW.find(unit))
        if len(assumed) > 1:
            raise ValueError(NO_UNIT)
        return unit

    for table in tables:
        named = [item.id for row in table.rows if _may_be_node(item := Item(table, row, "node"))]
        check_same_network(dict.fromkeys(named), network, table)
        table.check_header(FIELDS, _SEVERAL)
        for item in table.items("node", network.node_index, may_repeat=True):
            node = network.nodes[network.node_index[item.id]]
            parts[node.id] += _parts(item, node, partial(unit_of, item, node))
    check_commas([part for own in parts.values() for part in own])
    statements = [combined(own, in_base_case=name in base) for name, own in parts.items()]
    for each in unlisted_nodes(network, parts):
        at = About(findings, tables[0].sheet.place, element=f"node {each.node.id}")
        flow = f"stays as in {network.name}" if each.node.id in base else "is 0"
        at.warn(f"not in the table: its flow {flow}")
        statements.append(replace(each, has_no_flow=each.node.id not in base))
    signed = with_settled_signs(statements, network, findings)
    return {**base, **{s.node.id: _over(base.get(s.node.id), nominated(s)) for s in signed}}


def _over(base: NodeNomination | None, wish: NodeNomination) -> NodeNomination:
    """What came with the network stays, on each side that the table does not state."""
    if base is None:
        return wish
    has_supply = any(key.startswith(SUPPLIES) for key in wish.written)
    stated: dict[str, Any] = {name: getattr(wish, name) for name in SUPPLIES if has_supply}
    for quantity, _, side in (key.partition(".") for key in wish.written if key != _TEMPERATURE):
        ends = stated.get(quantity, getattr(base, quantity))
        stated[quantity] = ends._replace(**{side: getattr(getattr(wish, quantity), side)})
    kept = {k: v for k, v in base.written.items() if not (has_supply and k.startswith(SUPPLIES))}
    written = kept | dict(wish.written)
    stated["replaces_pressure"] = base.replaces_pressure or wish.replaces_pressure
    stated |= {f.key: x for f in GROUPS["trade"] if (x := getattr(wish, f.key)) is not None}
    return replace(base, **stated, gas=wish.gas or base.gas, written=written, line=wish.line)


def _may_be_node(item: Item) -> bool:
    return bool(item.id) and not (is_total(item.id) or is_note(item.row, ()))


def _parts(item: Item, node: Node, unit_of: Callable[[float], str]) -> Iterator[Part]:
    """One for the row, or one each for its supply and its demand."""
    names = item.table.by_name
    filled = [each.field for name, each in names.items() if each.field and item.has(name)]
    item.refuse_unmodelled(UNMODELLED)
    bounds = _bounds(item, filled, unit_of)
    gas, overrides = _gas(item, node, filled), item.value("override", False)
    whole = Part(node, item, item.row.line, [], _role(item, node), gas, overrides)
    for field, value in parse_all(item.stated(GROUPS["trade"]), item).items():
        whole.trade[field.key] = stated_price(value) if field.dimension is PRICE else value[0]
    if gas and (quote := item.quote("gas temperature")):
        whole.written[_TEMPERATURE] = quote
    # A lone column of demands often holds the entries' flows too.
    is_directed = node.is_storage or _ROLES.keys() <= names.keys()
    roles = {name: _ROLES[name] for name in bounds if is_directed and name in _ROLES}
    by_role: dict[str | None, list[Bound]] = defaultdict(list)
    for name, bound in bounds.items():
        by_role[roles.get(name) or next(iter(roles.values()), whole.role)].append(bound)
    is_faulty = any(field in BOUNDS and field.name not in bounds for field in filled)
    for role, own in by_role.items() or [(whole.role, [])]:
        yield replace(whole, role=role, bounds=own, is_faulty=is_faulty)


def _bounds(
    item: Item, filled: Sequence[Field], unit_of: Callable[[float], str]
) -> dict[str, Bound]:
    """By the name of their field."""

    def unwritten(name: str, value: float, sides: Allowed) -> Bound:
        place = item.table.sheet.place
        return Bound("flow", sides, Written(name, value, "m3/s", place, item.row.line))

    fields, bounds = [field for field in filled if field in BOUNDS], {}
    has_flow = any(field.dimension is FLOW for field in fields)
    for field in fields:
        name, is_supply, is_flow = field.name, BOUNDS[field] in SUPPLIES, field.dimension is FLOW
        unit = item.text("unit") if is_supply and is_flow == has_flow else ""
        if is_supply and not item.value("in service", True):
            bounds[name] = unwritten(name, 0, Allowed.FINITE)
        elif is_supply and item.text(name).lower() == FREE:
            is_lower = field.allowed is Allowed.LOWER_LIMIT
            sides = Allowed.LOWER_LIMIT if is_lower else Allowed.UPPER_LIMIT
            bounds[name] = unwritten(name, -inf if is_lower else inf, sides)
        elif quote := item.quote(name, unit, unit_of) if is_flow else item.quote(name, unit):
            bounds[name] = Bound(BOUNDS[field], field.allowed, quote)
    return bounds


def _role(item: Item, node: Node) -> str | None:
    text = item.word("type")
    role = meaning_of("storage type", text, loosely=True) if node.is_storage else None
    role = role or meaning_of("node type", text, loosely=True)
    if text and not role:
        title = item.table.by_name["type"].title
        cause = f"{title} is {text[:40]!r}, but must be entry or exit"
        item.fault(f"{cause}; if it only describes, add {option(title, IGNORE)}")
    return NODE_KINDS.get(role or "")


def _gas(item: Item, node: Node, filled: Sequence[Field]) -> Gas | None:
    parsed = parse_all(item.stated(field for field in filled if field.is_of_gas), item)
    values = {field.key: value for field, (value, _) in parsed.items()}
    base = node.gas or UNKNOWN_GAS
    if not values or (node.kind != "source" and not any(values.values())):
        return None  # a column of shares often holds 0 at the exits
    return None if (gas := amended_gas(base, values, item)) is base else gas

"""What a nomination states about its nodes, in any format, and how that becomes records."""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.findings import About, Findings, Reporter
from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.vocabulary import TABLES
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import UNLIMITED, NodeNomination, Range
from gasnlp.codegen.records.written import Written

ROLES = {"entry": "source", "exit": "sink"}
"""A nomination's word for each kind of node."""

BOUNDS = {
    field: quantity
    for field in TABLES["nomination"].fields
    if isinstance(getattr(NodeNomination, quantity := field.key.partition(".")[0], None), Range)
}
"""The columns that bound a node, each with its field of a NodeNomination."""
RANGES = {quantity: field.dimension for field, quantity in BOUNDS.items() if field.dimension}

SUPPLIES = tuple(Measure)
NO_UNIT = "the flow has no unit: state it, or pass one, as with --flow-unit m3/h"

_SIDES = {
    Allowed.LOWER_LIMIT: ("lower",),
    Allowed.UPPER_LIMIT: ("upper",),
    Allowed.FINITE: ("lower", "upper"),
}
_OPPOSITE = {"lower": "upper", "upper": "lower"}
_FEW = 5


class Bound(NamedTuple):
    quantity: str
    sides: Allowed
    """LOWER_LIMIT, UPPER_LIMIT, or FINITE for a fixed value."""
    written: Written


@dataclass
class Statement:
    """A row of a table, or a node of a scenario."""

    node: Node
    at: Reporter
    line: int | None
    bounds: list[Bound] = field(default_factory=list)
    role: str | None = None
    """The kind of node that it claims."""
    gas: Gas | None = None
    replaces_pressure: bool = False
    has_no_flow: bool = False
    trade: dict[str, Any] = field(default_factory=dict)
    """Its price and its priority, if it states them."""
    written: dict[str, Written] = field(default_factory=dict)
    """The quotes that are no bounds."""
    turned: bool = False
    """Its flows have the opposite of GasLib's sign, which is out of the network at an exit."""

    @property
    def flows(self) -> list[Bound]:
        return [bound for bound in self.bounds if bound.quantity in SUPPLIES]

    @property
    def direction(self) -> str:
        return self.role or self.node.kind

    @property
    def kind(self) -> str:
        """The node's. But one that may take and feed, as a storage does, is what it claims."""
        is_reversible = self.node.kind != "innode" and self.node.flow_min < 0
        role = self.role or ""
        return role if is_reversible and role in ROLES.values() else self.node.kind


def unlisted_nodes(network: Network, listed: Collection[str]) -> list[Statement]:
    """For the entries and exits that are not listed: no flow."""
    unlisted = (node for node in network.nodes if node.kind != "innode" and node.id not in listed)
    return [Statement(node, About(Findings()), None, has_no_flow=True) for node in unlisted]


def ranges(statement: Statement) -> dict[str, Any]:
    """The fields of a NodeNomination that the bounds give, with their `written`.

    A flow keeps the measure of its unit.
    """
    is_outward = (statement.kind == "sink") != statement.turned
    ends = {"flow": {"lower": 0.0, "upper": 0.0}} if statement.has_no_flow else {}
    written = dict(statement.written)
    for quantity, sides, quote in statement.bounds:
        try:
            unit = RANGES[quantity].unit(quote.unit)
            if RANGES[quantity] is units.FLOW:
                quantity = unit.measure.value
            value = sides.check(unit.convert(quote.value))
        except ValueError as error:
            cause = f"{quote.name}: {error}, but is {quote.value:g} {quote.unit}"
            statement.at.fault(cause)
            continue
        if quantity == "hydrogen" and 1 < value < inf:
            statement.at.fault(f"{quote.name} exceeds 100 %; is the unit missing?")
        turns = is_outward and quantity in SUPPLIES
        value = 0.0 - value if turns else value  # unlike a minus sign, gives no -0.0
        for side in _SIDES[sides]:
            side = _OPPOSITE[side] if turns else side
            if ends.setdefault(quantity, {}).setdefault(side, value) != value:
                cause = f"{quantity.replace('_', ' ')} has two different bounds on one side"
                statement.at.fault(cause)
            written[f"{quantity}.{side}"] = quote
    return {quantity: Range(**sides) for quantity, sides in ends.items()} | {"written": written}


def nominated(statement: Statement) -> NodeNomination:
    node, role = statement.node, statement.role
    fields = ranges(statement)
    for quantity in SUPPLIES:
        stated = fields.get(quantity, UNLIMITED)
        if node.kind == "innode":
            if stated.lower > 0 or stated.upper < 0:
                statement.at.fault("an inner node cannot take or supply gas")
            fields[quantity] = UNLIMITED
        elif role not in (None, statement.kind) and stated not in (UNLIMITED, (0, 0)):
            cause = f"nominated as a {role}, but it is a {node.kind} in the network"
            statement.at.fault(cause)
    if statement.gas and node.kind != "source" and node.flow_min >= 0:
        cause = "the gas has no effect, as this node feeds none in; a limit ends in min or max"
        statement.at.warn(cause)
    fields |= {"replaces_pressure": statement.replaces_pressure, **statement.trade}
    return NodeNomination(**fields, kind=node.kind, gas=statement.gas, line=statement.line)


def assumed_flow_unit(node: Node, at: Reporter) -> str:
    """For a flow without a unit: that of the node's limit. Raises a ValueError if it has none.

    The schema's default, m³/s, is not what authors mean.
    """
    if not (limit := node.written.get("flow_max")):
        raise ValueError(NO_UNIT)
    at.warn(f"the flow has no unit: took {limit.unit}, as in the node's flowMax", limit.unit)
    return limit.unit


def check_same_network(names: Collection[str], network: Network, at: Reporter) -> None:
    """Says in one line what would otherwise be a long list of unknown nodes."""
    unknown = [name for name in names if name not in network.node_index]
    if len(unknown) > max(_FEW, len(names) / 4):
        count = f"{len(unknown)} of its {len(names)} nodes, such as {unknown[0]!r},"
        hint = "is this nomination for another network?"
        raise InputError(at.problem(f"{count} are not in {network.name}; {hint}"))

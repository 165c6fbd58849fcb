"""A new element from what is stated of it, with the vocabulary's defaults for what is left out."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from math import cos, inf, radians
from statistics import fmean
from typing import Any

from gasnlp.codegen.formats.elements.both_ways import BOTH_WAYS
from gasnlp.codegen.formats.elements.editing import edited, inconsistencies
from gasnlp.codegen.formats.elements.gases import DEFAULT_GAS, WEIGHTS, named_gas
from gasnlp.codegen.formats.elements.kinds import Kind
from gasnlp.codegen.formats.elements.service import SERVICE
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.composition import COMPONENTS
from gasnlp.codegen.records.network import Arc, Element, Node

_FLOW_LIMITS = [f"{measure}_{side}" for measure in Measure for side in ("min", "max")]
_ALIKE = 1.1
"""Entries whose molar masses and calorific values differ by less supply one family of gas."""


@dataclass
class Description:
    """What a row of a table, or an addition, says of one element."""

    kind: Kind
    id: str
    statements: list[Stated]
    line: int | None
    at: Reporter
    labels: Mapping[str, str] = field(default_factory=dict)

    def states(self, *names: str) -> bool:
        """Whether it states one of these. A curve's name stands for any of its coefficients."""
        return any(each.field.family in names for each in self.statements)


def build(row: Description) -> Any:
    """A node still needs `complete_nodes`."""
    kind = row.kind
    blank = replace(kind.blank, id=row.id)
    if isinstance(blank, Element):
        blank = replace(blank, line=row.line, labels=row.labels)  # type: ignore[call-arg]
    for name in kind.terms.required:
        if not row.states(name, f"outer {name}"):
            row.at.fault(f"{name} is missing")
    own = (stated for stated in row.statements if stated.field not in (*SERVICE, BOTH_WAYS))
    record = edited(blank, [*own, *_defaults(row)], row.at)
    for cause in inconsistencies(record):
        row.at.fault(cause)
    return record


def _defaults(row: Description) -> Iterator[Stated]:
    for stated in _default_cells(row.kind):
        name = stated.field.name
        if not row.states(name, name.removesuffix(" min")):
            if name in row.kind.terms.assumed and not row.states("friction factor"):
                row.at.warn(f"{name} is missing: taken as {stated.text}")
            yield stated


@cache
def _default_cells(kind: Kind) -> list[Stated]:
    texts = {**kind.terms.defaults, **kind.terms.assumed}
    cells = [Stated(each, texts[each.name]) for each in kind.fields if each.name in texts]
    return [
        cell._replace(quote=cell.quoted()._replace(name=f"{cell.field.name} (default)"))
        if cell.field.dimension
        else cell
        for cell in cells
    ]


def complete_nodes(
    built: Sequence[tuple[Node, Description]], others: Iterable[Node] = ()
) -> list[Node]:
    """Takes a gas that a node lacks from the rest of the network."""
    suppliers = [node for node in (*others, *(node for node, _ in built)) if node.gas]
    return [_with_gas(_with_flows(node, row), row, suppliers) for node, row in built]


def _with_flows(node: Node, row: Description) -> Node:
    if node.kind != "innode":
        return node
    if any(0 < abs(getattr(node, key)) < inf for key in _FLOW_LIMITS):
        row.at.warn("a junction takes no gas, so its flow limits have no effect; give it a type")
    none = {key: getattr(Node, key) for key in _FLOW_LIMITS}
    return replace(node, **none, written={k: q for k, q in node.written.items() if k not in none})


def _with_gas(node: Node, row: Description, suppliers: Sequence[Node]) -> Node:
    stated = {each.field.key.removeprefix("gas.") for each in row.statements}
    if node.kind != "source" or stated & {"gas", *COMPONENTS, *WEIGHTS}:
        return node
    if node.gas or not suppliers:
        if not (node.gas and node.gas.hydrogen_share == 1):
            row.at.warn(f"gas is missing: taken as {DEFAULT_GAS}")
        return replace(node, gas=node.gas or named_gas(DEFAULT_GAS))
    for name in ("molar_mass", "calorific_value"):
        values = [getattr(supplier.gas, name) for supplier in suppliers]
        if max(values) > _ALIKE * min(values) and not node.is_storage:
            row.at.fault("gas is missing, and the other entries supply different ones")
            break
    row.at.warn(f"gas is missing: taken as that of {suppliers[0].id}")
    return replace(node, gas=suppliers[0].gas)


def check_ends(arc: Arc, nodes: Collection[str], at: Reporter) -> None:
    for name in (arc.inlet, arc.outlet, getattr(arc, "fuel_node", None)):
        if name and name not in nodes:
            at.unknown("node", name, nodes)


def projected(degrees: Sequence[tuple[float, float] | None]) -> list[tuple[float, float] | None]:
    """Shortens the degrees of longitude, so that a map keeps its shape."""
    given = [None if position == (0, 0) else position for position in degrees]
    shortening = cos(radians(fmean([position[1] for position in given if position] or [0])))
    return [position and (position[0] * shortening, position[1]) for position in given]

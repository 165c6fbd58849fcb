"""A new element from what is stated of it, with the vocabulary's defaults for what is left out."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.gases import named_gas
from gasnlp.codegen.formats.elements.editing import Fault, edited, inconsistencies
from gasnlp.codegen.formats.elements.gases import DEFAULT_GAS
from gasnlp.codegen.formats.elements.kinds import Kind
from gasnlp.codegen.formats.elements.service import SERVICE
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.composition import COMPONENTS
from gasnlp.codegen.records.gas import METHANE
from gasnlp.codegen.records.network import Arc, CompressorStation, Element, Node

_WEIGHTS = ("molar mass", "norm density", "specific gravity")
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
    fault: Fault
    warn: Callable[[str], None]
    labels: Mapping[str, str] = field(default_factory=dict)

    def states(self, *names: str) -> bool:
        """Whether it states one of these. A curve's name stands for any of its coefficients."""
        return any(each.field.name.rstrip(" 012") in names for each in self.statements)


def build(row: Description) -> Any:
    """A node still needs `complete_nodes`."""
    kind = row.kind
    blank = replace(kind.blank, id=row.id)
    if isinstance(blank, Element):
        blank = replace(blank, line=row.line, labels=row.labels)  # type: ignore[call-arg]
    for name in kind.terms.required:
        if not row.states(name, f"outer {name}"):
            row.fault(f"{name} is missing")
    own = (stated for stated in row.statements if stated.field not in SERVICE)
    record = edited(blank, [*own, *_defaults(row)], row.fault)
    for cause in inconsistencies(record):
        row.fault(cause)
    return record


def _defaults(row: Description) -> Iterator[Stated]:
    terms = row.kind.terms
    for each in row.kind.fields:
        text = terms.defaults.get(each.name) or terms.assumed.get(each.name)
        if text and not row.states(each.name, each.name.removesuffix(" min")):
            if each.name in terms.assumed and not row.states("friction factor"):
                row.warn(f"{each.name} is missing: taken as {text}")
            stated = Stated(each, text)
            if each.dimension:
                quote = stated.quoted()._replace(name=f"{each.name} (default)")
                stated = stated._replace(quote=quote)
            yield stated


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
        row.warn("a junction takes no gas, so its flow limits have no effect; give it a type")
    none = {key: getattr(Node, key) for key in _FLOW_LIMITS}
    return replace(node, **none, written={k: q for k, q in node.written.items() if k not in none})


def _with_gas(node: Node, row: Description, suppliers: Sequence[Node]) -> Node:
    if node.kind != "source" or row.states("gas", *(n.replace("_", " ") for n in COMPONENTS)):
        return node
    if node.gas and row.states(*_WEIGHTS):
        if not row.states("calorific value") and node.gas.molar_mass >= METHANE.molar_mass:
            row.warn(f"calorific value is missing: taken as that of {DEFAULT_GAS}")
        return node
    if node.gas or not suppliers:
        if not (node.gas and node.gas.hydrogen_share == 1):
            row.warn(f"gas is missing: taken as {DEFAULT_GAS}")
        return replace(node, gas=node.gas or named_gas(DEFAULT_GAS))
    for name in ("molar_mass", "calorific_value"):
        values = [getattr(supplier.gas, name) for supplier in suppliers]
        if max(values) > _ALIKE * min(values) and not node.is_storage:
            row.fault("gas is missing, and the other entries supply different ones")
            break
    row.warn(f"gas is missing: taken as that of {suppliers[0].id}")
    return replace(node, gas=suppliers[0].gas)


def check_ends(arc: Arc, nodes: Collection[str], findings: Findings, fault: Fault) -> None:
    fuel_node = arc.fuel_node if isinstance(arc, CompressorStation) else None
    for name in (arc.inlet, arc.outlet, fuel_node):
        if name and name not in nodes:
            fault(f"unknown node {name[:200]!r}{findings.suggestion(name, nodes)}")

"""The .net file, and with it the others."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isinf
from typing import TypeVar

import numpy as np

from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.gaslib.writing import markup
from gasnlp.codegen.formats.gaslib.writing.markup import Identifiers, Tag, child
from gasnlp.codegen.formats.gaslib.writing.rules import rules_tree
from gasnlp.codegen.formats.gaslib.writing.scenario import scenario_tree
from gasnlp.codegen.formats.gaslib.writing.stations import stations_tree
from gasnlp.codegen.formats.vocabulary import Field
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.network import Arc, CompressorStation, Network, Node, Pipe
from gasnlp.codegen.records.nomination import UNLIMITED, Nomination

E = TypeVar("E", Node, Arc)

_HELD_OTHERWISE = ("kind", "position", "wgs84")


def gaslib_files(
    network: Network, nomination: Nomination | None, losses: Losses
) -> dict[str, bytes]:
    """By suffix."""
    ids = Identifiers([*network.node_index, *network.arc_index], losses)
    ruled = {d.arc for group in network.rules for each in group.alternatives for d in each.demands}
    nodes = {node.id: ids.take(node.id) for node in network.nodes}
    arcs = {arc.id: ids.take(arc.id, short=arc.id in ruled) for arc in network.arcs}

    network = _in_volumes(network, losses)
    tree = markup.root("network", "Gas", framework="Framework")
    information = child(tree, "framework:information")
    title = Identifiers([*nodes.values(), *arcs.values()]).take(f"{network.name} network")
    child(information, "framework:title").text = title
    child(information, "framework:type").text = "gas"
    listed = child(tree, "framework:nodes")
    for node in network.nodes:
        _node(listed, node, nodes[node.id], losses)
    listed = child(tree, "framework:connections")
    for arc in network.arcs:
        _arc(listed, arc, arcs[arc.id], nodes, losses)
    for arc in network.out_of_service:
        losses.add(arc.id, "an arc that is out of service", is_harmless=True)
    for arc in network.candidates:
        losses.add(arc.id, "a candidate", is_harmless=True)
    for choice in network.choices:
        losses.add(network.name, f"its choice {choice}")

    trees = {".net": tree}
    if equipped := [arc for arc in network.arcs_of(CompressorStation) if arc.machinery]:
        trees[".cs"] = stations_tree(equipped, arcs, losses)
    if network.rules:
        trees[".cdf"] = rules_tree(network, arcs)
    if nomination:
        for name, wish in nomination.nodes.items():
            if wish.price or wish.priority is not None:
                losses.add(name, "its price or priority", is_harmless=True)
        trees[".scn"] = scenario_tree(nomination, network, nodes, arcs, losses)
    return {suffix: markup.as_bytes(each) for suffix, each in trees.items()}


def _in_volumes(network: Network, losses: Losses) -> Network:
    """A limit of mass or energy is one of volume only where the gas is known beforehand."""
    gases = [node.gas for node in network.nodes if node.gas]

    def converted(element: E) -> E:
        own = getattr(element, "gas", None) if element.flow_limits(Measure.VOLUME)[0] >= 0 else None
        lower, upper = element.flow_limits(Measure.VOLUME)
        for measure in (Measure.MASS, Measure.ENERGY):
            if (limits := element.flow_limits(measure)) != UNLIMITED:
                content, *others = {measure.per_volume(gas) for gas in ([own] if own else gases)}
                if others or not content > 0:
                    losses.add(element.id, f"a limit in {measure.unit} on a mixed gas")
                else:
                    lower, upper = max(lower, limits[0] / content), min(upper, limits[1] / content)
        return replace(element, flow_min=lower, flow_max=upper)

    nodes, arcs = tuple(map(converted, network.nodes)), tuple(map(converted, network.arcs))
    return replace(network, nodes=nodes, arcs=arcs)


def _node(parent: Tag, node: Node, name: str, losses: Losses) -> None:
    x, y = (np.format_float_positional(v, trim="-") for v in node.position or (0.0, 0.0))
    element = child(
        parent, node.kind, id=name, alias=node.id if node.id != name else None, x=x, y=y
    )
    for attribute, degrees in zip(("geoWGS84Long", "geoWGS84Lat"), node.wgs84 or (), strict=False):
        element.set(attribute, np.format_float_positional(degrees, trim="-"))
    markup.note_lost_gas(losses, node.id, node.gas)
    fields = _fields(node, losses)
    is_boundary = node.kind != "innode"
    markup.quantities(element, node, (f for f in fields if is_boundary or f.key[:4] != "flow"))


def _arc(parent: Tag, arc: Arc, name: str, nodes: Mapping[str, str], losses: Losses) -> None:
    element = child(parent, arc.kind, id=name, alias=arc.id if arc.id != name else None)
    fields = []
    for field in _fields(arc, losses):
        value = value_at(arc, field.key)
        is_optional = field.key.startswith("operating") or (
            isinstance(arc, Pipe) and field.key in ("pressure_max", "speed_limit")
        )
        if field.is_flag:
            element.set(field.tag, str(int(value)))
        elif not field.dimension:
            element.set(field.tag, nodes[value])
        elif field.key.startswith("differential") and value_at(arc, "set_pressure"):
            if value != value_at(kind_of(arc).blank, field.key):
                losses.add(arc.id, f"{field.name} beside a set pressure")
        elif not (is_optional and isinf(value)):
            fields.append(field)
    markup.quantities(element, arc, fields)


def _fields(record: Node | Arc, losses: Losses) -> Iterator[Field]:
    """Those that apply to it, and that GasLib has."""
    kind = kind_of(record)
    for title in record.labels:
        losses.add(record.id, f"the column {title!r}", is_harmless=True)
    for field in kind.fields:
        value = value_at(record, field.key)
        if value is None or field.key.startswith(_HELD_OTHERWISE):
            continue
        if field.tag:
            yield field
        elif not field.is_of_gas and value != value_at(kind.blank, field.key):
            losses.add(record.id, f"its {field.name}", is_harmless=field.lenient)

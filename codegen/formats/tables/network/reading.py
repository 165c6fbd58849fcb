"""Joining the tables of nodes, arcs, machines, rules and settings into a network."""

from collections.abc import Mapping
from typing import Any, get_args

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.both_ways import BOTH_WAYS, both_ways
from gasnlp.codegen.formats.elements.building import build, check_ends
from gasnlp.codegen.formats.elements.editing import edited
from gasnlp.codegen.formats.elements.plausibility import check_network
from gasnlp.codegen.formats.elements.service import stated_state
from gasnlp.codegen.formats.quantities.numbers import parse_number
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.arcs import ArcRow, arc_tables, named_ends, read_arcs
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.network.machines import read_machinery
from gasnlp.codegen.formats.tables.network.migration import is_of_format_2
from gasnlp.codegen.formats.tables.network.nodes import read_nodes
from gasnlp.codegen.formats.tables.network.rules import demand_of, read_rules
from gasnlp.codegen.formats.titles import option
from gasnlp.codegen.records.assumptions import Atmosphere
from gasnlp.codegen.records.candidates import set_apart
from gasnlp.codegen.records.decisions import DecisionGroup, Demand, State, fixing
from gasnlp.codegen.records.network import (
    CONSTANTS,
    Arc,
    CompressorStation,
    Network,
    Node,
    with_demanded_bypasses,
)

_CHOICES = ("compressibility", "temperature", "friction", "momentum", "isentropic-exponent")
"""Of the model that the data are meant for."""
_CONSTANTS = {"compressibility": (0.1, 2.0), "isentropic-exponent": (1.02, 2.0)}
"""In this range, a number stands for the choice `constant` with that value."""


def draft_tables(book: Book, name: str, flow_unit: str | None) -> Network:
    """As far as they can be read. If there are faults, only ids and types can be trusted."""
    findings = book.findings
    listed, out_of_service, taps = read_nodes(book, named_ends(arc_tables(book)), flow_unit)
    if not listed:
        if not findings.faults:
            cause = "found no nodes: a network needs the tables 'nodes' and 'pipes'"
            hint = f"name another one as in {option('FILE', 'nodes')}"
            findings.fault(Problem(f"{cause}; {hint}", book.place))
        findings.conclude()
    nodes = {node.id: node for node in listed}
    book.account(nodes)
    rows = read_arcs(book, arc_tables(book), nodes)
    if not rows and not findings.faults:
        findings.fault(Problem("found no arcs: add a table such as 'pipes'", book.place))
    arcs: dict[str, Arc] = {}
    for each in rows:
        arc = build(each.row)
        check_ends(arc, nodes, each.item)
        arcs.setdefault(arc.id, arc)
    arcs |= read_machinery(book, arcs) | {tap.id: tap for tap in taps if tap.id not in arcs}
    rules, left_out = read_rules(book, arcs), set[str]()
    for each in rows:
        arc = arcs[each.row.id]
        state = stated_state(each.row.statements, arc, each.item)
        if arc.is_candidate and state == State.CLOSED:  # as is anything that is only planned
            state = ""
        state = State.CLOSED if out_of_service & {arc.inlet, arc.outlet} else state
        if state and not arc.states:
            each.item.warn("left out, as it is closed or out of service")
            left_out.add(arc.id)
        elif state and (demand := demand_of(each.item, arc, state)):
            rules.append(fixing(demand, each.item.table.sheet.place, each.row.line))
        if isinstance(arc, CompressorStation) and each.item.value(BOTH_WAYS.name, False):
            _add_reverse(each.item, arc, arcs, rules)
        if each.rating and state != State.CLOSED:
            nodes |= _rated(each, arc, nodes)
    network = Network(
        name=name,
        nodes=tuple(nodes.values()),
        arcs=with_demanded_bypasses((a for a in arcs.values() if a.id not in left_out), rules),
        out_of_service=tuple(a for a in arcs.values() if a.id in left_out),
        rules=tuple(rules),
        **_settings(book),
        files=book.files,
        columns=book.meanings,
        reading=tuple(book.reading),
    )
    network = set_apart(network)
    if not findings.faults:
        check_network(network, findings)
    return network


def _add_reverse(
    item: Item, station: CompressorStation, arcs: dict[str, Arc], rules: list[DecisionGroup]
) -> None:
    """A state that is fixed for the station holds for the two together."""
    fixed = [rule for rule in rules if rule.id == fixing(Demand(station.id, frozenset())).id]
    states = fixed[-1].alternatives[0].demands[0].states if fixed else set(station.states)
    (station, reverse), rule = both_ways(station, states)
    if reverse.id in arcs:
        item.fault(f"it compresses both ways, but the id {reverse.id} is taken")
    arcs |= {station.id: station, reverse.id: reverse}
    rules[:] = [*(each for each in rules if each not in fixed), rule]


def _rated(each: ArcRow, arc: Arc, nodes: Mapping[str, Node]) -> dict[str, Node]:
    """Its ends, where its pressure max is below their own."""
    assert each.rating
    ends = (nodes[end] for end in (arc.inlet, arc.outlet) if end in nodes)
    rated = (edited(node, [each.rating], each.item) for node in ends)
    lowered = {node.id: node for node in rated if node.pressure_max < nodes[node.id].pressure_max}
    if lowered and arc.is_candidate:
        each.item.fault("a candidate of this type cannot lower its nodes' pressure max")
    return lowered


def _settings(book: Book) -> dict[str, Any]:
    table, stated = book.table("settings"), dict[str, Item]()
    if table:
        own = [row for row in table.rows if Item(table, row, "setting").id.lower() != "column"]
        stated = {
            item.id: item
            for item in table.part(rows=own).items("setting", ("atmosphere", *_CHOICES))
        }
    atmosphere = None if is_of_format_2(book) else "barometric"
    if item := stated.pop("atmosphere", None):
        atmosphere = item.text("value").lower()
        if atmosphere not in get_args(Atmosphere):
            item.fault(f"must be {' or '.join(get_args(Atmosphere))}")
    words, constants = {name: item.text("value").lower() for name, item in stated.items()}, {}
    for name, (least, most) in _CONSTANTS.items():
        if name in words and not words[name][:1].isalpha():
            with stated[name].checking():
                constants[CONSTANTS[name]] = value = parse_number(words[name])
                if not least <= value <= most:
                    raise ValueError(f"must lie between {least:g} and {most:g}, but is {value:g}")
            words[name] = "constant"
    return {"atmosphere": atmosphere, "choices": tuple(map("=".join, words.items())), **constants}

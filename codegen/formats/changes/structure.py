"""Removing elements from a network, adding new ones, and building candidates."""

from collections.abc import Iterable
from dataclasses import replace

from gasnlp.codegen.formats.changes.draft import Draft, Machine, only
from gasnlp.codegen.formats.changes.request import Addition, Change, Construction, Removal
from gasnlp.codegen.formats.changes.states import take_out
from gasnlp.codegen.formats.changes.values import statement
from gasnlp.codegen.formats.elements.building import Description, build, check_ends, complete_nodes
from gasnlp.codegen.formats.elements.kinds import ARC_TABLES, NODE, NOMINATED, NOMINATED_FLOW, Kind
from gasnlp.codegen.formats.elements.service import SERVICE
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.titles import find_field
from gasnlp.codegen.formats.vocabulary import WORDS, field_of, meaning_of
from gasnlp.codegen.records.candidates import as_built
from gasnlp.codegen.records.network import Arc, CompressorStation, Node
from gasnlp.codegen.records.nomination import NodeNomination, Range


def remove(draft: Draft, removals: Iterable[Removal]) -> None:
    """A node takes its arcs with it, and the rules forget an arc that is gone."""
    nodes, arcs = set[str](), set[str]()
    for removal in removals:
        with draft.about(removal.element, removal.place).checking():
            target = only(draft.find(removal.element), removal.element)
            if isinstance(target, Machine):
                take_out(draft, target, removal.place)
            else:
                (nodes if isinstance(target, Node) else arcs).add(target.id)
    for name in nodes:
        draft.note_flow_change(name)
        del draft.nodes[name]
        draft.nominated.pop(name, None)
    for arc in list(draft.arcs.values()):
        if arc.id in arcs or {arc.inlet, arc.outlet} & nodes:
            del draft.arcs[arc.id]
            draft.conditions.pop(arc.id, None)
        elif isinstance(arc, CompressorStation) and arc.fuel_node in nodes:
            draft.arcs[arc.id] = replace(arc, fuel_node=None)
    draft.revise_rules(lambda demands: (d for d in demands if d.arc in draft.arcs))


def add(draft: Draft, additions: Iterable[Addition]) -> list[Change]:
    """Returns what the additions say of the nomination, and of states."""
    rows, nominated = [], list[Change]()
    for addition in additions:
        with draft.about(addition.element, addition.place).checking():
            rows.append(_description(draft, addition, nominated))
    for row in rows:
        if row.kind is NODE and not row.states("height"):
            _level(draft, row, rows)
    built = [(build(row), row) for row in rows if row.kind is NODE]
    for node, (_, row) in zip(complete_nodes(built, draft.nodes.values()), built, strict=True):
        draft.nodes[node.id] = node
        wish = draft.nominated.get(node.id)
        if node.kind != "innode" and not (wish and wish.written):
            draft.nominated[node.id] = NodeNomination(flow=Range(0.0, 0.0), kind=node.kind)
            if not any(change.element == f"node {node.id}" for change in nominated):
                row.at.warn("flow is missing: taken as 0")
    for row in rows:
        if row.kind is not NODE:
            draft.arcs[row.id] = build(row)
            check_ends(draft.arcs[row.id], draft.nodes, row.at)
    return nominated


def construct(draft: Draft, constructions: Iterable[Construction]) -> list[Removal]:
    """Each candidate comes to exist. Returns the others of its choice, which never will."""
    built: dict[str, Arc] = {}
    for name, place in constructions:
        with draft.about(name, place).checking():
            arc = draft.find(name)[-1]
            if not (isinstance(arc, Arc) and arc.is_candidate):
                raise ValueError("is no candidate: it has no construction cost")
            for rival in (each for each in built.values() if arc.excludes(each)):
                raise ValueError(f"cannot be built with {rival.id}, which has the same choice")
            built[arc.id] = arc
    rivals = [arc.id for arc in draft.arcs.values() if any(map(arc.excludes, built.values()))]
    draft.arcs |= {name: as_built(arc) for name, arc in built.items()}
    return [Removal(f"arc {name}", place) for name in rivals]


def _level(draft: Draft, node: Description, added: list[Description]) -> None:
    """Among hills, a node without a height gets that of one that a new arc joins it to."""
    known = draft.network.node_index
    ends = ({s.text for s in row.statements if s.field.name in ("from", "to")} for row in added)
    neighbours = (end for pair in ends if node.id in pair for end in pair if end in known)
    if (name := next(neighbours, None)) and any(each.height for each in draft.network.nodes):
        node.at.warn(f"height is missing: taken as that of {name}")
        height = draft.network.nodes[known[name]].height
        node.statements.append(Stated(field_of("height", NODE.fields), f"{height:.17e} m"))


def is_open_node(addition: Addition) -> bool:
    """Whether it adds a node, and leaves its flow to the nomination."""
    fields = (find_field(word, NODE.fields + NOMINATED)[0] for word, _ in addition.values)
    return _kind(addition) is NODE and NOMINATED_FLOW not in fields


def _description(draft: Draft, addition: Addition, nominated: list[Change]) -> Description:
    name, place = addition.element, addition.place
    kind, at = _kind(addition), draft.about(name, place)
    if name in (taken := draft.nodes if kind is NODE else draft.arcs):
        raise ValueError("exists already; to replace it, remove it too")
    statements = []
    values = addition.values + (
        (("type", addition.type.removesuffix("s")),) if kind is NODE else ()
    )
    for word, value in values:
        with at.checking():
            change = Change(name, word, value, place)
            stated = statement(change, kind.fields + (NOMINATED if kind is NODE else ()))
            if stated.field in NOMINATED + SERVICE:
                element = f"{'node' if kind is NODE else 'arc'} {name}"
                nominated.append(change._replace(element=element))
            else:
                statements.append(stated)
    taken[name] = replace(kind.blank, id=name)
    return Description(kind, name, statements, None, at)


def _kind(addition: Addition) -> Kind:
    if kind := ARC_TABLES.get(meaning_of("tables", addition.type) or ""):
        return kind
    if meaning_of("node type", addition.type.removesuffix("s")):
        return NODE
    known = ", ".join((*WORDS["node type"], *(kind.name for kind in ARC_TABLES.values())))
    raise ValueError(f"type must be one of {known}, not {addition.type[:40]!r}")

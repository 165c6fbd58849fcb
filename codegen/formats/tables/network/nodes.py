"""Reading the table of nodes, and those of entries and exits that may stand beside it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from gasnlp.codegen.formats.elements.building import Description, build, complete_nodes, projected
from gasnlp.codegen.formats.elements.kinds import NODE
from gasnlp.codegen.formats.elements.service import SERVICE, stated_state
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.book import Book, Source
from gasnlp.codegen.formats.tables.network.columns import best_table, choose
from gasnlp.codegen.formats.tables.network.names import AT_NODES, NOMINATION
from gasnlp.codegen.formats.tables.network.supplies import FLOWS, TITLES, Supplies
from gasnlp.codegen.formats.tables.sheets import Row
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import Column, meant, option
from gasnlp.codegen.formats.vocabulary import GROUPS, IGNORE, TABLES, WORDS, field_of, meaning_of
from gasnlp.codegen.records.network import Node, ShortPipe

_UNMODELLED = GROUPS["unmodelled at nodes"]
_FIELDS = (*NODE.terms.fields, *FLOWS, *GROUPS["slack"], *_UNMODELLED)
_ID, _TYPE, _FLOW_MAX = (field_of(key, _FIELDS) for key in ("id", "kind", "flow_max"))
_TRADE = GROUPS["trade"]
_PLACE = (field_of("height", _FIELDS), *GROUPS["place"])


@dataclass
class _NodeRow:
    row: Description
    item: Item
    word: str
    """Its type."""
    is_out: bool
    supplies: Supplies = field(default_factory=Supplies)
    at: str = ""
    """The node from which it was split off."""
    is_split: bool = False


def read_nodes(
    book: Book, ends: Collection[str], flow_unit: str | None
) -> tuple[list[Node], set[str], list[ShortPipe]]:
    """And the ids of those that are out of service, and the arcs to those that were split off.

    The ids are what the arcs' `ends` name.
    """
    table = best_table(book.sheets("nodes"), _FIELDS, book.findings, NODE.name)
    if not table:
        return [], set(), []
    _choose_ids(table, ends)
    _choose_types(table)
    if not book.accept(table, "nodes", _FIELDS, "id"):
        return [], set(), []
    nodes = {item.id: _row(item, flow_unit) for item in table.items("id")}
    book.spell_like(nodes)
    if all(node.word == "junction" for node in nodes.values()):
        beside: dict[str, list[tuple[str, Item]]] = defaultdict(list)
        for word, item in _rows_beside(book, nodes):
            beside[item.id].append((word, item))
        for name, rows in beside.items():
            splits = NOMINATION not in book.sources and _trade_apart(rows)
            for word, item in rows:
                node = _split_off(nodes, name, word, item) if splits else nodes[name]
                _join(node, word, item, flow_unit)
    else:
        book.leave_out(*AT_NODES)
    _take_flows_as_demands(nodes.values())
    has_flows = any(node.supplies.ranges for node in nodes.values())
    for node in nodes.values():
        _settle_type(node, infers=has_flows or "type" not in table.by_name)
    if has_flows:
        _nominate(book, table, nodes.values())
    built = [(build(node.row), node.row) for node in nodes.values()]
    if any(node.height for node, _ in built):
        _demand_heights((node, row) for node, row in built if node.id in ends)
    taps = [ShortPipe(id=f"{id}.tap", inlet=id, outlet=n.at) for id, n in nodes.items() if n.at]
    return _placed(complete_nodes(built)), {id for id, node in nodes.items() if node.is_out}, taps


def _choose_ids(table: Table, ends: Collection[str]) -> None:
    """A column of any title may be the id, if it alone holds what the arcs name."""

    def hits(column: Column) -> int:
        return sum(text in ends for text in set(table.texts(column)))

    best = max((each for each in table.columns if not each.field), key=hits, default=None)
    titled = [each for each in table.columns if each.field is _ID]
    is_free = best and best.title and best.role != IGNORE and not any(map(hits, titled))
    if best and is_free and hits(best) > 1:
        table.read_as(best, _ID)
    choose(table, _ID, hits)


def _choose_types(table: Table) -> None:
    """So may one be the type, if it names an entry and holds only types."""
    for column in () if "type" in table.by_name else table.columns:
        words = (meaning_of("node type", text) for text in table.texts(column) if text)
        is_free = not (column.field or meant(column.title, table.sheet.meanings))
        if is_free and all(words) and "entry" in map(_type, table.texts(column)):
            table.read_as(column, _TYPE)
    choose(table, _TYPE, lambda column: sum(bool(_type(text)) for text in table.texts(column)))


def _type(text: str) -> str | None:
    return meaning_of("node type", text, loosely=True)


def _described(item: Item) -> tuple[Description, bool]:
    """And whether it is out of service."""
    item.refuse_unmodelled(_UNMODELLED)
    row = item.described(NODE)
    return row, bool(stated_state(row.statements, NODE.blank, item))


def _row(item: Item, flow_unit: str | None) -> _NodeRow:
    text = item.word("type")
    if text and not _type(text):
        hint = f"if it is one of them, add {option(text, 'junction')} or the like"
        item.fault(
            f"type: must be one of {', '.join(WORDS['node type'])}, not {text[:40]!r}; {hint}"
        )
    row, is_out = _described(item)
    word = "entry" if item.value("slack", False) else _type(text) or "junction"
    node = _NodeRow(row, item, word, is_out)
    node.supplies.add(item, "", flow_unit)
    return node


def _rows_beside(book: Book, nodes: Mapping[str, _NodeRow]) -> Iterator[tuple[str, Item]]:
    """Each with the type that its table gives. A node may have several that have ids."""
    for name, word in AT_NODES.items():
        fields = (*TABLES[name].fields, *(each for each in _FIELDS if each not in (_ID, _TYPE)))
        for source in book.sources.get(name, ()):
            table = best_table(source.sheets, fields, book.findings, word)
            assert table
            choose(table, field_of("node", fields), lambda _: 0)
            choose(table, field_of("id", fields), lambda _: 0)
            key = "node" if "node" in table.by_name or "id" not in table.by_name else "id"
            if book.accept(table, name, fields, key):
                may_repeat = {"node", "id"} <= table.by_name.keys()
                yield from ((word, each) for each in table.items(key, nodes, may_repeat=may_repeat))


def _trade_apart(rows: Iterable[tuple[str, Item]]) -> bool:
    """Whether the rows of one node differ in a price or a priority, so that they cannot add up."""
    terms = {
        (word, *(item.quote(f.name) and item.text(f.name) for f in _TRADE)) for word, item in rows
    }
    return len(terms) > 1 and any(any(each[1:]) for each in terms)


def _split_off(nodes: dict[str, _NodeRow], at: str, word: str, item: Item) -> _NodeRow:
    """A node for this row alone, at the same place. An entry takes the gas along."""
    name, whole = (
        f"{at}.{item.text('id') if item.has('node') and item.has('id') else word}",
        nodes[at],
    )
    while name in nodes:
        name += "_"
    item.warn(f"has a price or priority of its own, so it is the node {name}", "split off")
    shared = (*_PLACE, *(f for f in _FIELDS if f.is_of_gas and word != "exit"))
    statements = [each for each in whole.item.described(NODE).statements if each.field in shared]
    if not whole.supplies.ranges:  # it stays a junction, even if it holds its pressure
        whole.row.statements = [each for each in whole.row.statements if not each.field.is_of_gas]
        whole.is_split = True
    row = Description(NODE, name, statements, item.row.line, item)
    nodes[name] = _NodeRow(row, item, "junction", whole.is_out, at=at)
    return nodes[name]


def _join(node: _NodeRow, word: str, item: Item, flow_unit: str | None) -> None:
    row, is_out = _described(item)
    if is_out:
        item.warn("left out, as it is closed or out of service")
        return
    node.word = word if node.word == "junction" else node.word  # the flows tell if it is both
    node.supplies.add(item, "demand" if word == "exit" else "supply", flow_unit)
    known = {stated.field: stated for stated in node.row.statements}
    for stated in row.statements:
        if stated.field in (_TYPE, *SERVICE, *GROUPS["flow limits"]):
            continue
        if stated.field not in known:
            node.row.statements.append(stated)
        elif stated.field not in _PLACE and known[stated.field].text != stated.text:
            (item.warn if stated.field.lenient else item.fault)(
                f"its node has another {stated.field.name}"
            )
            node.row.statements.append(stated._replace(quote=None, is_faulty=True))
    node.row.labels = {**row.labels, **node.row.labels}


def _take_flows_as_demands(nodes: Collection[_NodeRow]) -> None:
    """Those of nodes without a type, if an entry holds its pressure and nothing else flows."""
    flowing = [node for node in nodes if node.supplies.ranges]
    is_fed = any(node.word == "entry" and node.row.states("pressure") for node in nodes)
    if is_fed and all(node.word == "junction" and node.supplies.is_unsigned for node in flowing):
        for node in (node for node in flowing if any(node.supplies.ranges["flow"])):
            node.word = "exit"
            node.item.warn("its flow is read as a demand, as the network has no other")


def _settle_type(node: _NodeRow, *, infers: bool) -> None:
    row, supplies = node.row, node.supplies
    if infers and not node.is_split:
        node.word = supplies.type_of(node.word, holds_pressure=row.states("pressure"))
    if node.word == "junction" and any(supplies.ranges.get("flow", ())):
        title = node.item.table.by_name["flow"].title
        hint = f"give the node a type, or add {option(title, 'demand')}"
        row.at.fault(f"{title} does not say whether the gas enters or leaves: {hint}")
    row.statements = [
        Stated(_TYPE, node.word),
        *(s for s in row.statements if s.field is not _TYPE),
    ]
    if node.word in ("exit", "junction") and row.states("gas temperature"):
        row.at.warn("only an entry sets the temperature of the gas: left out")
        row.statements = [each for each in row.statements if each.field.name != "gas temperature"]
    limit = supplies.limit(node.word)
    if limit and not row.states("flow max"):  # it holds on other days too
        row.statements.append(Stated(_FLOW_MAX, "", limit.file, limit.line, limit))


def _nominate(book: Book, table: Table, nodes: Iterable[_NodeRow]) -> None:
    """Adds the table `nomination`, unless there is one."""
    if NOMINATION in book.sources:
        book.findings.warn(table.problem(f"the nodes' flows give way to the table {NOMINATION!r}"))
        return
    lines = [Row(table.header_line, TITLES)]
    for node in (node for node in nodes if node.word != "junction"):
        cells = node.supplies.cells(node.word, holds_pressure=node.row.states("pressure"))
        cells = [0.0, "", "", cells[-1]] if node.is_out else cells
        lines.append(Row(node.item.row.line, [node.row.id, *cells]))
    sheet = replace(table.sheet, read=lines.__iter__, delimiter="")
    book.sources[NOMINATION] = [Source("nodes", [sheet])]


def _demand_heights(built: Iterable[tuple[Node, Description]]) -> None:
    """Among hills. That of a junction without limits cancels between its pipes."""
    for node, row in built:
        if not row.states("height"):
            if node.kind != "innode" or row.states("pressure", "pressure min", "pressure max"):
                row.at.fault(
                    "height is missing: other nodes have one, and its pressure depends on it"
                )
            row.at.warn("height is missing: taken as 0 m")


def _placed(nodes: list[Node]) -> list[Node]:
    if any(node.position for node in nodes) or not any(node.wgs84 for node in nodes):
        return nodes
    positions = projected([node.wgs84 for node in nodes])
    return [replace(node, position=place) for node, place in zip(nodes, positions, strict=True)]

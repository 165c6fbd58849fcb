"""Reading the tables of arcs: one for each type, one for all, or one that holds only the ends."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from gasnlp.codegen.formats.elements.building import Description
from gasnlp.codegen.formats.elements.kinds import ARC_TABLES, ARCS, CONTROL_VALVE, PIPE, Kind
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.network.columns import best_table, choose
from gasnlp.codegen.formats.tables.network.names import OF_ARCS
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import Column, option, parse_column
from gasnlp.codegen.formats.vocabulary import GROUPS, LABEL, TABLES, Field, field_of, meaning_of

_SHARED = TABLES["arcs"].fields
_ID, _TYPE, _ENDS, _RATING = (field_of(k, _SHARED) for k in ("id", "type", "ends", "pressure_max"))
_FROM, _TO = GROUPS["ends"]
_SHAPE = ("length", "diameter", "outer diameter", "wall thickness", "roughness", "heat transfer")
"""These only describe an arc that is no pipe."""
_NOMINAL_SIZE = re.compile(r"(?:DN|NPS|nominal[ _]?(?:size|diameter)|nennweite)(?![a-z])", re.I)


@dataclass
class ArcRow:
    row: Description
    item: Item
    order: float
    rating: Stated | None
    """A pressure max that its type has no field for."""


def arc_tables(book: Book) -> list[tuple[str, Table]]:
    """With their names; the headers are not yet settled."""
    found = (
        (name, best_table(source.sheets, _any_field(name), book.findings, TABLES[name].noun))
        for name in OF_ARCS
        for source in book.sources.get(name, ())
    )
    return [(name, table) for name, table in found if table]


def named_ends(tables: list[tuple[str, Table]]) -> set[str]:
    columns = ((t, c) for _, t in tables for c in t.columns if c.field in (_FROM, _TO, _ENDS))
    return {
        end
        for t, c in columns
        for text in t.texts(c)
        for end in ((text, *_split(text)) if c.field is _ENDS else [text])
    }


def read_arcs(book: Book, tables: list[tuple[str, Table]], nodes: Collection[str]) -> list[ArcRow]:
    """In their order, each with its ends and an id of its own."""
    for _, table in tables:
        _choose_columns(table, nodes)
    lacking = [table for _, table in tables if not _has_ends(table)]
    joined = {id for table in lacking for id in _ids(table)}
    ends: dict[str, Item] = {}
    found: list[ArcRow] = []
    for name, table in sorted(tables, key=lambda each: each[0] != "arcs"):
        if not (_has_ends(table) or (ends and "id" in table.by_name)):
            table.has_columns(["from", "to"], nodes)
            continue
        book.accept(table, name, _any_field(name))
        by_kind: dict[Kind, list[Item]] = {}
        for item in _items(table):
            if name == "arcs" and item.id in joined:
                ends[item.id] = item
            elif kind := _kind(item, ARC_TABLES.get(name)):
                by_kind.setdefault(kind, []).append(item)
        for kind, items in by_kind.items():
            own = _as_table_of(kind, table)
            if kind is not PIPE or _has_size(own):
                found += (_row(kind, own, item, ends) for item in items)
    found.sort(key=lambda each: (each.order, ARCS.index(each.row.kind)))
    _tell_apart(found)
    return found


@cache
def _fields(kind: Kind) -> tuple[Field, ...]:
    """Its own first, and then those that it cannot have."""
    shared = (field for field in _SHARED if field is not _RATING or kind is not CONTROL_VALVE)
    others = (field for other in ARCS for field in other.fields)
    by_name: dict[str, Field] = {}
    for field in (*kind.fields, *shared, *GROUPS["unmodelled at arcs"], *others):
        by_name.setdefault(field.name, field)
    return tuple(by_name.values())


@cache
def _foreign(kind: Kind) -> set[Field]:
    return {*_fields(kind), *_fields(PIPE)} - {*kind.fields, *({*_SHARED} & {*_fields(kind)})}


def _any_field(name: str) -> tuple[Field, ...]:
    return _fields(ARC_TABLES.get(name, PIPE))


def _choose_columns(table: Table, nodes: Collection[str]) -> None:
    def is_key(column: Column) -> bool:
        ids = list(filter(None, table.texts(column)))
        return column.title.lower() == "id" or len(set(ids)) == len(ids) > 0

    choose(table, _ID, is_key)
    choose(table, _TYPE, lambda c: sum(bool(_kind_named(t)) for t in table.texts(c)))
    for end in (_FROM, _TO):
        choose(table, end, lambda c: sum(text in nodes for text in table.texts(c)))
    both = sorted((c for c in table.columns if c.field is _ENDS), key=lambda c: c.title.lower())
    single = [column for column in table.columns if column.field in (_FROM, _TO)]
    for column in both if len(single) > 1 else single if both else ():  # such as a `source id`
        table.read_as(column, role=LABEL)
    if len(both) == 2 and len(single) < 2:  # such as bus0 and bus1, or node 1 and node 2
        for column, end in zip(both, (_FROM, _TO), strict=True):
            table.read_as(column, end)


def _has_ends(table: Table) -> bool:
    return "ends" in table.by_name or {"from", "to"} <= table.by_name.keys()


def _ids(table: Table) -> list[str]:
    return table.texts(table.by_name["id"]) if "id" in table.by_name else []


def _split(text: str) -> list[str]:
    """The ends in a cell such as `['quay', 'fork']`, or `quay -> fork`."""
    parts = re.split(r"[,;|]|-+>|→|\s[-–]\s", text.strip("[]() "))
    parts = parts if parts[1:] else re.split(r" to |[-/ ]", parts[0])
    return [part.strip(" '\"") for part in parts]


def _items(table: Table) -> Iterator[Item]:
    """Without a column of ids, each has none yet."""
    if "id" in table.by_name:
        yield from table.items("id")
        return
    for row in table.rows:
        for item in table.part(rows=[row]).items("from" if "from" in table.by_name else "ends"):
            item.id = ""
            yield item


def _kind_named(word: str, *, loosely: bool = False) -> str | None:
    name = meaning_of("tables", word, loosely=loosely)
    return name if name in ARC_TABLES or name == "check_valves" else None


def _kind(item: Item, own: Kind | None) -> Kind | None:
    """In a table of one type, a word that names no other type describes the arc."""
    word = item.word("type")
    name = _kind_named(word) or _kind_named(f"{word} {own.name if own else ''}")
    hinted = _kind_named(word, loosely=True)
    if name in ARC_TABLES:  # a `valve` among control valves is one of them
        return own if own and own.table.endswith(name) else ARC_TABLES[name]
    if not word or (own and not name and hinted in (None, own.table, PIPE.table)):
        return own or PIPE
    known = ", ".join(kind.name for kind in ARCS)
    hint = f"if it is one of them, add {option(word, ARC_TABLES.get(hinted or '', PIPE).name)}"
    item.fault(f"type must be one of {known}, not {word[:40]!r}; {hint}")
    return None


def _as_table_of(kind: Kind, table: Table) -> Table:
    """A title may mean one thing for a pipe, and another for a station."""
    columns = []
    for column in table.columns:
        field = column.field
        if field and field not in (_ID, _TYPE, _FROM, _TO, _ENDS):
            field = (
                parse_column(0, column.title, _fields(kind), table.sheet.meanings).field or field
            )
        is_label = field and field.name in _SHAPE and field not in kind.fields
        columns.append(
            column._replace(field=None, role=LABEL) if is_label else column._replace(field=field)
        )
    return table.part(columns=columns, noun=kind.name)


def _has_size(pipes: Table) -> bool:
    diameter = pipes.by_name.get("diameter")
    texts = pipes.texts(diameter) if diameter else [each.title for each in pipes.columns]
    if "outer diameter" in pipes.by_name and not diameter:
        return pipes.has_columns(["length", "wall thickness"])
    if any(map(_NOMINAL_SIZE.match, texts)):
        pipes.fault("a nominal size does not fix the bore: add a column 'inner diameter [mm]'")
        return False
    return pipes.has_columns(["length", "diameter"])


def _row(kind: Kind, table: Table, found: Item, ends: dict[str, Item]) -> ArcRow:
    item = Item(table, found.row, "id")
    row = item.described(kind)
    if not _has_ends(table) and (other := ends.get(item.id)):
        shared = Item(_as_table_of(kind, other.table), other.row, "id").described(kind)
        row.statements += (each for each in shared.statements if not row.states(each.field.name))
        row.labels, found = {**shared.labels, **row.labels}, other
    if found.has("ends"):
        if len(names := _split(found.text("ends"))) == 2:
            row.statements += map(Stated, (_FROM, _TO), names)
        else:
            found.fault("the ends must be two nodes, as in ['quay', 'fork']")
    if not item.id:
        row.id = item.id = "-".join(s.text for s in row.statements if s.field in (_FROM, _TO))
    if item.has("type") and not _kind_named(item.word("type")):
        row.labels = {**row.labels, table.by_name["type"].title: item.text("type")}
    stated = [each.field for each in table.by_name.values() if each.field]
    item.refuse_unmodelled(field for field in stated if field in _foreign(kind))
    rating = next(item.stated([_RATING]), None) if _RATING in stated else None
    return ArcRow(row, item, item.value("order", inf), rating)


def _tell_apart(arcs: list[ArcRow]) -> None:
    """Parallel arcs without ids are numbered. Ids that count per table get their type in front."""
    counts = Counter(arc.row.id for arc in arcs)
    seen: Counter[str] = Counter()
    counting = {
        arc.row.kind
        for arc in arcs
        if counts[arc.row.id] > 1 and arc.item.has("id") and re.search(r"\d", arc.row.id)
    }
    first: dict[str, Item] = {}
    for arc in arcs:
        name = arc.row.id
        if not arc.item.has("id"):
            seen[name] += 1
            name += f"-{seen[name]}" if counts[name] > 1 else ""
        elif arc.row.kind in counting:
            name = f"{arc.row.kind.name.replace(' ', '_')}_{name}"
            arc.item.warn(f"the ids count per table, so this one is {name}", "ids per table")
        arc.row = replace(arc.row, id=name)
        if (used := first.setdefault(name, arc.item)) is not arc.item:
            arc.item.fault(f"duplicate id, first used in {used.table.sheet.place}:{used.row.line}")

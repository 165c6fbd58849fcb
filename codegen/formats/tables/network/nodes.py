"""Reading the table of nodes, and the nomination that it may hold."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf, isfinite

from gasnlp.codegen.formats.common.units import FLOW
from gasnlp.codegen.formats.elements.building import Description, build, complete_nodes
from gasnlp.codegen.formats.elements.kinds import NODE, STORAGE
from gasnlp.codegen.formats.elements.service import stated_state
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.gaslib.nodes import projected
from gasnlp.codegen.formats.tables.columns import option
from gasnlp.codegen.formats.tables.entries import Entry
from gasnlp.codegen.formats.tables.network import rows
from gasnlp.codegen.formats.tables.network.book import NOMINATION, Book, Source
from gasnlp.codegen.formats.tables.sheets import Cell, Row
from gasnlp.codegen.formats.vocabulary import GROUPS, WORDS, field_of, meaning_of
from gasnlp.codegen.records.network import Node
from gasnlp.codegen.records.nomination import Range

_FLOWS, _UNMODELLED = GROUPS["node table"], GROUPS["unmodelled at nodes"]
_FIELDS = (*NODE.terms.fields, *_FLOWS, *_UNMODELLED)
_ID, _TYPE, _FLOW_MAX = (field_of(key, _FIELDS) for key in ("id", "kind", "flow_max"))
_TITLES: list[Cell] = ["node", "flow", "flow min", "flow max", "unit"]


def read_nodes(
    book: Book, ends: Collection[str], flow_unit: str | None
) -> tuple[list[Node], set[str]]:
    """And the ids of those that are out of service. The ids are what the arcs' `ends` name."""
    table = rows.best_table(book.sheets("nodes"), _FIELDS, book.findings, NODE.name)
    if not table:
        return [], set()
    rows.choose(table, _ID, lambda column: sum(t in ends for t in set(rows.texts(table, column))))
    rows.choose(table, _TYPE, lambda column: sum(map(_is_type, rows.texts(table, column))))
    if not rows.settle_header(table, _FIELDS, ["id"]):
        return [], set()
    book.note(table, "nodes")
    entries = list(table.entries("id"))
    has_flows = any(entry.has(field.name) for entry in entries for field in _FLOWS)
    built, idle, nominated = [], set[str](), [Row(table.header_line, _TITLES)]
    for entry in entries:
        rows.refuse_unmodelled(entry, _UNMODELLED)
        row = rows.described(entry, NODE)
        try:
            idle |= {row.id} if stated_state(row.statements, NODE.blank) else set()
        except ValueError as error:
            entry.fault(str(error))
        if entry.has("type") and not _is_type(word := rows.word_in(entry, "type")):
            known = ", ".join(WORDS["node type"])
            hint = f"if it is one of them, add {option(word, 'junction')} or the like"
            entry.fault(f"type: must be one of {known}, not {word[:40]!r}; {hint}")
            _restate(row, "junction")
        elif has_flows and (cells := _nominated(entry, row, flow_unit)):
            zero: list[Cell] = [row.id, 0.0, "", "", cells[-1]]
            nominated.append(Row(entry.row.line, zero if row.id in idle else cells))
        elif "type" not in table.by_name and row.states("pressure"):
            _restate(row, "entry")
        built.append((build(row), row))
    if any(node.height for node, _ in built):
        _demand_heights((node, row) for node, row in built if node.id in ends)
    if has_flows and NOMINATION in book.sources:
        book.findings.warn(table.problem(f"its flows give way to the table {NOMINATION!r}"))
    elif has_flows:
        sheet = replace(table.sheet, read=nominated.__iter__, delimiter="")
        book.sources[NOMINATION] = [Source(NOMINATION, [sheet])]
    return _placed(complete_nodes(built)), idle


def _demand_heights(built: Iterable[tuple[Node, Description]]) -> None:
    """Among hills. That of a junction without limits cancels between its pipes."""
    for node, row in built:
        if not row.states("height"):
            if node.kind != "innode" or row.states("pressure", "pressure min", "pressure max"):
                row.fault("height is missing: other nodes have one, and its pressure depends on it")
            row.warn("height is missing: taken as 0 m")


def _is_type(text: str) -> bool:
    return bool(meaning_of("node type", text, loosely=True))


def _restate(row: Description, word: str) -> None:
    row.statements = [Stated(_TYPE, word), *(s for s in row.statements if s.field is not _TYPE)]


def _nominated(entry: Entry, row: Description, flow_unit: str | None) -> list[Cell]:
    """Its row in a nomination; none for a junction. What it feeds or takes tells its type."""
    names = (f.name for f in _FLOWS if entry.has(f.name) and entry.text(f.name).lower() != "free")
    quotes = {n: quote for n in names if (quote := entry.quote(n, "", lambda _: flow_unit or ""))}
    if len({FLOW.find(quote.unit) for quote in quotes.values()}) > 1:
        entry.fault("its flows must have one unit")
    unit = next((quote.unit for quote in quotes.values()), "m3/h")
    values = {name: quote.value for name, quote in quotes.items()}
    is_free = any(entry.text(field.name).lower() == "free" for field in _FLOWS)
    word = meaning_of("node type", rows.word_in(entry, "type"), loosely=True) or "junction"
    supply, demand = _range("supply", values), _range("demand", values) or Range(0, 0)
    if word == "junction" and values.get("flow") and not row.states("pressure"):
        title = entry.table.by_name["flow"].title
        hint = f"give the node a type, or add {option(title, 'demand')}"
        entry.fault(f"{title} does not say whether the gas enters or leaves: {hint}")
    if word == "junction" and row.states("pressure") and demand == (0, 0):
        word = "entry"
    if word == "entry" and not supply and demand.lower >= 0:
        supply = Range(0, inf)
    supply = supply or Range(0, 0)
    net = Range(supply.lower - demand.upper, supply.upper - demand.lower)
    if word == "junction" and net != (0, 0):
        word = "entry" if net.upper > 0 else "exit"
    if (word == "entry" and net.lower < 0) or (word == "exit" and net.upper > 0):
        word = STORAGE
    _restate(row, word)
    limit = quotes.get("demand max" if word == "exit" else "supply max")
    if limit and limit.value >= 0 and not row.states("flow max"):  # it holds on other days too
        row.statements.append(Stated(_FLOW_MAX, "", limit.file, limit.line, limit))
    lower, upper = (0.0 - net.upper, 0.0 - net.lower) if word == "exit" else net
    if word == "junction":
        return []
    if "flow" in values:
        return [row.id, values["flow"], "", "", unit]
    if is_free or (lower, upper) == (0, inf) or (row.states("pressure") and not values):
        return [row.id, "free", "", "", unit]
    if lower == upper:
        return [row.id, float(lower), "", "", unit]
    return [row.id, "", *(float(end) if isfinite(end) else "" for end in (lower, upper)), unit]


def _range(name: str, values: dict[str, float]) -> Range | None:
    if name in values:
        return Range(values[name], values[name])
    upper = values.get(f"{name} max", inf)
    lower = values.get(f"{name} min", 0.0 if upper >= 0 else -inf)
    return Range(lower, upper) if {f"{name} min", f"{name} max"} & values.keys() else None


def _placed(nodes: list[Node]) -> list[Node]:
    if any(node.position for node in nodes) or not any(node.wgs84 for node in nodes):
        return nodes
    positions = projected([node.wgs84 for node in nodes])
    return [replace(node, position=place) for node, place in zip(nodes, positions, strict=True)]

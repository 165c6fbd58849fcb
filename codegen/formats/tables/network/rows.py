"""A table of elements: its header settled, and its rows as descriptions."""

import re
from ast import literal_eval
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from gasnlp.codegen.formats.common import limits
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.units import FLOW, PRESSURE
from gasnlp.codegen.formats.elements.building import Description
from gasnlp.codegen.formats.elements.kinds import Kind
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.tables.columns import (
    Column,
    endings,
    how_to_settle,
    meant,
    option,
    parse_column,
)
from gasnlp.codegen.formats.tables.entries import Entry, as_text
from gasnlp.codegen.formats.tables.layout import Table, columns_of, headers, table_below
from gasnlp.codegen.formats.tables.sheets import Cell, Row, Sheet
from gasnlp.codegen.formats.vocabulary import IGNORE, LABEL, Field, meaning_of, squashed

_LONGEST_DICT = 10_000
_LIMIT = re.compile(r"(?<![a-z])(?:min|max)(?:imum|imal)?(?![a-z])|(?<=[a-z])(?-i:Min|Max)\b", re.I)
_NOTHING = ("", "0", "nan", "null", "none", "no", "false", "-")


def best_table(
    sheets: Iterable[Sheet], fields: Sequence[Field], findings: Findings, noun: str
) -> Table | None:
    """Below the row that names the most fields, and then has the most cells. None if empty."""
    best, most = None, (-1, 0)
    for sheet in sheets:
        for header in headers(sheet):
            columns = columns_of(sheet, header, fields)
            score = len({each.field for each in columns} - {None}), len(columns)
            if score[0] > most[0] or (score > most and not most[0]):
                best, most = (sheet, header, columns), score
            elif most[0] > 1 and best and header.line > best[1].line + 2:
                break
        if most[0] > 1 and not sheet.name:
            break
    if not best:
        return None
    table = _unpacked(table_below(*best, findings, noun), fields)
    for column in table.columns:  # such as a flow in MW beside one in m³/h, of which one is filled
        is_repeated = column.field and sum(c.field is column.field for c in table.columns) > 1
        if is_repeated and not any(texts(table, column)):
            table.columns[column.position] = column._replace(field=None, role=IGNORE)
    return table


def _unpacked(table: Table, fields: Sequence[Field]) -> Table:
    """With a column for each key of the dicts that its cells hold."""
    width, added = len(table.columns), dict[str, dict[int, Cell]]()
    for column in [each for each in table.columns if meaning_of("nested", each.title)]:
        cells = {row.line: _as_dict(row.cell(column.position)) for row in table.rows}
        keys = {key for values in cells.values() for key in values or ()}
        if None not in cells.values() and width + len(added) + len(keys) <= limits.TABLE_COLUMNS:
            table.columns[column.position] = column._replace(field=None, role=IGNORE)
            for line, values in cells.items():
                for key, value in (values or {}).items():
                    cell = float(value) if type(value) in (int, float) else str(value)
                    added.setdefault(str(key), {})[line] = "" if value is None else cell
    if not added:
        return table
    meanings = table.sheet.meanings
    table.columns += [parse_column(n, key, fields, meanings) for n, key in enumerate(added, width)]
    for place, row in enumerate(table.rows):
        own, more = map(row.cell, range(width)), (each.get(row.line, "") for each in added.values())
        table.rows[place] = Row(row.line, [*own, *more, *row.cells[width:]])
    return table


def _as_dict(cell: Cell) -> dict[object, Any] | None:
    """Written as in Python or in JSON. None if it is something else."""
    text = re.sub(r"\b(?:null|nan|NaN)\b", "None", str(cell)[:_LONGEST_DICT] or "{}")
    try:
        value = literal_eval(re.sub(r"\b(?:true|false)\b", lambda word: word[0].title(), text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
    return value if isinstance(value, dict) else None


def texts(table: Table, column: Column) -> list[str]:
    return [as_text(row.cell(column.position)) for row in table.rows]


def choose(table: Table, field: Field, merit: Callable[[Column], float]) -> None:
    """Of the columns that may hold this field, one does, and the others describe.

    The user's word comes first, then the `merit`, then the field's own name. A first column without
    a title, which is a DataFrame's index, may be the id.
    """
    rivals = [each for each in table.columns if each.field and each.field.name == field.name]
    if len({squashed(each.title) for each in rivals}) < len(rivals):
        return  # a fault of the header
    index = table.columns[0] if table.columns[0].title in ("", "Unnamed: 0") else None
    if index and field.name == "id" and any(texts(table, index)):
        rivals.append(index._replace(title=""))

    def rank(column: Column) -> tuple[float, ...]:
        title, is_said = squashed(column.title), bool(meant(column.title, table.sheet.meanings))
        return is_said, merit(column), title == field.name, bool(title), not title.endswith("name")

    chosen = max(rivals, key=rank, default=None)
    for each in rivals:
        role = "" if each is chosen else LABEL if each.title else IGNORE
        table.columns[each.position] = each._replace(field=None if role else field, role=role)


def settle_header(table: Table, fields: Sequence[Field], required: Sequence[str]) -> bool:
    """Notes what is wrong with it. False if it lacks a column that is required."""
    if not has_columns(table, required):
        return False
    check_header(table, fields)
    return True


def check_header(table: Table, fields: Sequence[Field]) -> None:
    """An unknown column may be left out with a warning, but not one that looks like a limit."""
    unknown = (each for each in table.columns if not (each.field or each.role))
    if doubtful := [c.title for c in unknown if _may_bind(c.title) and _says_something(table, c)]:
        hint = f"{how_to_settle(doubtful)}, or {option(doubtful[0], IGNORE)}"
        table.fault(f"a pressure, a flow or a limit may change the answer{hint}")
    table.check_header(fields)


def _says_something(table: Table, column: Column) -> bool:
    return any(
        re.sub(r"[.,]0*$", "", text.lower()) not in _NOTHING for text in texts(table, column)
    )


def _may_bind(title: str) -> bool:
    has_unit = any(PRESSURE.find(end) or FLOW.find(end) for end in endings(title))
    return has_unit or bool(_LIMIT.search(title))


def has_columns(table: Table, required: Sequence[str], likely: Collection[str] = ()) -> bool:
    """If not, one fault names those that are missing, and the titles that are unknown.

    Its advice is about a column whose cells are `likely` ones, if there is any.
    """
    present = {each.field.name for each in table.columns if each.field}
    if missing := [name for name in required if name not in present]:
        unknown = [each for each in table.columns if each.title and not each.field]
        unknown.sort(key=lambda c: (not any(t in likely for t in texts(table, c)), bool(c.role)))
        names = " and ".join(map(repr, missing))
        cause = f"the column {names} is" if len(missing) == 1 else f"the columns {names} are"
        table.fault(f"{cause} missing{how_to_settle([c.title for c in unknown], missing[0])}")
    return not missing


def described(entry: Entry, kind: Kind) -> Description:
    columns = (each for each in entry.table.columns if each.role == LABEL)
    cells = {each.title: as_text(entry.row.cell(each.position)) for each in columns}
    labels = {title: text for title, text in cells.items() if text.lower() not in ("", "nan")}
    stated = list(statements(entry, kind.fields))
    return Description(kind, entry.id, stated, entry.row.line, entry.fault, entry.warn, labels)


def statements(entry: Entry, fields: Iterable[Field]) -> Iterator[Stated]:
    for field in fields:
        if field.name in entry.table.by_name and entry.has(field.name):
            stated = Stated(field, entry.text(field.name), entry.table.sheet.place, entry.row.line)
            if field.is_flag or field.words:  # pandas writes 1.0 in a column with gaps
                yield stated._replace(text=entry.word(field.name).removesuffix(".0"))
            elif field.dimension and not stated.is_word:
                quote = entry.quote(field.name)
                yield stated._replace(quote=quote, is_faulty=quote is None)
            else:
                yield stated


def grouped(table: Table | None, column: str) -> Iterator[tuple[Entry, Table]]:
    """For each text in the column, its first row and a table of all its rows."""
    if table is None:
        return
    groups: dict[str, list[Entry]] = {}
    for row in table.rows:
        entry = Entry(table, row, column)
        groups.setdefault(entry.id, []).append(entry)
    for name, entries in groups.items():
        if not name:
            for entry in entries:
                entry.fault(f"the row names no {column}")
            continue
        yield entries[0], table.part(rows=[entry.row for entry in entries])

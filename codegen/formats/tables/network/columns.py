"""The header of a table of elements: which row it is, and which of rival columns holds what."""

import re
from ast import literal_eval
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.tables.header import columns_of, headers, table_below
from gasnlp.codegen.formats.tables.sheets import Cell, Row, Sheet
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import (
    Column,
    meant,
    parse_column,
)
from gasnlp.codegen.formats.vocabulary import IGNORE, LABEL, Field, meaning_of, squashed

_LONGEST_DICT = 10_000


def best_table(
    sheets: Iterable[Sheet], fields: Sequence[Field], findings: Findings, noun: str
) -> Table | None:
    """Below the row that names the most fields, and then has the most cells. None if empty."""
    best, most = None, (-1, 0)
    for sheet in sheets:
        for header in headers(sheet):
            if best and 2 * sum(map(_is_number, header.cells)) > len(header.cells):
                continue  # a row of data, whose id may be a title too, as n2 is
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
        if is_repeated and not any(table.texts(column)):
            table.read_as(column, role=IGNORE)
    return table


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]+", str(cell)))


def _unpacked(table: Table, fields: Sequence[Field]) -> Table:
    """With a column for each key of the dicts that its cells hold."""
    width, added = len(table.columns), dict[str, dict[int, Cell]]()
    for column in [each for each in table.columns if meaning_of("nested", each.title)]:
        cells = {row.line: _as_dict(row.cell(column.position)) for row in table.rows}
        keys = {key for values in cells.values() for key in values or ()}
        if None not in cells.values() and width + len(added) + len(keys) <= limits.TABLE_COLUMNS:
            table.read_as(column, role=IGNORE)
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


def choose(table: Table, field: Field, merit: Callable[[Column], float]) -> None:
    """Of the columns that may hold this field, one does, and the others describe.

    The user's word comes first, then the `merit`, then the field's own name. A first column without
    a title, which is a DataFrame's index, may be the id.
    """
    rivals = [each for each in table.columns if each.field and each.field.name == field.name]
    if len({squashed(each.title) for each in rivals}) < len(rivals):
        return  # a fault of the header
    index = table.columns[0] if table.columns[0].title in ("", "Unnamed: 0") else None
    if index and field.name == "id" and any(table.texts(index)):
        rivals.append(index._replace(title=""))

    def rank(column: Column) -> tuple[float, ...]:
        title, is_said = squashed(column.title), bool(meant(column.title, table.sheet.meanings))
        return is_said, merit(column), title == field.name, bool(title), not title.endswith("name")

    chosen = max(rivals, key=rank, default=None)
    for each in rivals:
        role = "" if each is chosen else LABEL if each.title else IGNORE
        table.read_as(each, None if role else field, role)

"""Finding a table's header below its titles, and the units that stand above or below it."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.units import Dimension, split_quantity
from gasnlp.codegen.formats.tables.items import as_text
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import (
    Column,
    bare_unit,
    parse_column,
)
from gasnlp.codegen.formats.vocabulary import Field

HEADER_WITHIN = 100
"""Rows from the top."""

_DESCRIPTION = re.compile(r"|units?|text|date|[dmytj]{2,4}(?:[./-][dmytj]{2,4}){2}", re.I)


def headers(sheet: Sheet) -> Iterator[Row]:
    """The rows that may be its header."""
    rows = islice(sheet.rows, HEADER_WITHIN)
    return (row for row in rows if len(row.cells) <= limits.TABLE_COLUMNS)


def columns_of(sheet: Sheet, header: Row, fields: Sequence[Field]) -> list[Column]:
    titles = enumerate(map(as_text, header.cells))
    return [parse_column(position, title, fields, sheet.meanings) for position, title in titles]


def table_below(
    sheet: Sheet, header: Row, columns: list[Column], findings: Findings, noun: str
) -> Table:
    rows = [row for row in sheet.rows if row.line > header.line]
    table = Table(sheet, header.line, columns, rows, findings, noun)
    _take_units_from_first_row(table)
    for row in reversed(rows_above(table)):
        _take_units_from_above(table, row)
    return table


def rows_above(table: Table) -> list[Row]:
    return list(takewhile(lambda row: row.line < table.header_line, table.sheet.rows))


def closing_unit(title: str, dimension: Dimension) -> str:
    """As in `Flows in m³/h`. After a number, as in `Plant of 500 MW`, it is not the table's."""
    for gap in re.finditer(r"^|[\s:]|(?=[\[(])", title[:200]):
        end = title[gap.end() :]
        is_amount = title[: gap.start()][-1:].isdigit() and end[:1].isalpha() and gap[0] != ":"
        unit = bare_unit(end)
        if not is_amount and dimension.has(unit):
            return unit
    return ""


def _take_units_from_first_row(table: Table) -> None:
    """If it has no number, and no text but such as `unit` or `dd.mm.yyyy`."""
    if not table.rows:
        return
    cells = {each: bare_unit(str(table.rows[0].cell(each.position))) for each in table.columns}
    if any(each.is_text and not _DESCRIPTION.fullmatch(text) for each, text in cells.items()):
        return
    units = [
        (column, text, dimension)
        for column, text in cells.items()
        if text and column.field and (dimension := column.field.dimension)
    ]
    has_number = any(split_quantity(text)[0] and not d.find(text) for _, text, d in units)
    if has_number or (any(cells.values()) and not units):
        return
    for column, unit, dimension in units:
        _give_unit(table, column, unit, dimension, "below")
    del table.rows[0]


def _take_units_from_above(table: Table, row: Row) -> None:
    """If some column's unit stands above its title, so does that of any column that lacks one."""
    above = [
        (column, text, closing_unit(text, dimension), dimension)
        for column in table.columns
        if column.field and (dimension := column.field.dimension)
        if (text := bare_unit(str(row.cell(column.position))))
    ]
    if any(unit for _, _, unit, _ in above):
        for column, text, unit, dimension in above:
            if unit or not column.unit:
                _give_unit(table, column, unit or text, dimension, "above")


def _give_unit(table: Table, column: Column, unit: str, dimension: Dimension, where: str) -> None:
    if column.unit and dimension.find(column.unit) != dimension.find(unit):
        is_lenient = column.field and column.field.lenient
        note = table.warn if is_lenient else table.fault
        note(f"column {column.title!r}: the row {where} it says {unit!r}")
        column = column._replace(unit=f"{column.unit} or {unit}") if is_lenient else column
    table.columns[column.position] = column._replace(unit=column.unit or unit)

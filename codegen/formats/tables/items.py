"""A table's row that hands out checked values.

A bad value is noted as a fault and read as NaN, so that reading goes on and finds the others too.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.building import Description
from gasnlp.codegen.formats.elements.kinds import Kind
from gasnlp.codegen.formats.elements.values import UNKNOWN, Stated, parse_all
from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.formats.quantities.numbers import Allowed, parse_number
from gasnlp.codegen.formats.quantities.units import (
    NUMBER,
    Dimension,
    split_quantity,
)
from gasnlp.codegen.formats.tables.sheets import Cell, Row
from gasnlp.codegen.formats.titles import Column, meant, option
from gasnlp.codegen.formats.vocabulary import IGNORE, LABEL, PHRASES, Field
from gasnlp.codegen.records.written import Written

if TYPE_CHECKING:
    from gasnlp.codegen.formats.tables.table import Table

_WORDS = {UNKNOWN, *PHRASES["none"]}
_LIMITS = (Allowed.LOWER_LIMIT, Allowed.UPPER_LIMIT)

_IDS = {"id", "node", "from", "to"}


class Item(Reporter):
    """Its methods take the name of a field. A column that the table lacks is an empty cell."""

    __slots__ = ("_cells", "_quotes", "findings", "id", "row", "table")

    def __init__(self, table: Table, row: Row, key: str) -> None:
        self.table, self.row, self.findings = table, row, table.findings
        cells = ((name, _filled(row, column)) for name, column in table.by_name.items())
        self._cells = {name: cell for name, cell in cells if cell != ""}
        self.id = table.subject or self.text(key)
        self._quotes: dict[str, Written | None] = {}

    def problem(self, cause: str) -> Problem:
        is_named = self.id and self.id.isprintable()
        element = f"{self.table.noun} {self.id[:200]}".lstrip() if is_named else None
        return Problem(cause, self.table.sheet.place, self.row.line, element)

    def has(self, name: str) -> bool:
        return name in self._cells

    def text(self, name: str) -> str:
        return as_text(self._cells.get(name, ""))

    def word(self, name: str) -> str:
        """The cell, or what the user says that it means."""
        return meant(self.text(name), self.table.sheet.meanings) or self.text(name)

    def refuse_unmodelled(self, fields: Iterable[Field]) -> None:
        """Those of the fields that the row states, unless their value changes nothing."""
        for field in (field for field in fields if not field.lenient):
            column = self.table.by_name.get(field.name)
            if (
                column
                and column.field is field
                and has_effect(self.text(field.name), field.neutral)
            ):
                self.fault(
                    f"the column {column.title!r} affects the answer, but a {self.table.noun} "
                    f"cannot be modelled with it; {field.note + ', or ' if field.note else ''}"
                    f"add {option(column.title, IGNORE)} to do without"
                )

    def texts(self, name: str) -> list[str]:
        """Of a field that may have several columns."""
        columns = (each for each in self.table.columns if each.field and each.field.name == name)
        return [as_text(self.row.cell(column.position)) for column in columns]

    def value(self, name: str, default: Any) -> Any:
        """In the records' unit."""
        column = self.table.by_name.get(name)
        parsed = parse_all(self.stated([column.field] if column and column.field else []), self)
        return next((value for value, _ in parsed.values()), default)

    def stated(self, fields: Iterable[Field]) -> Iterator[Stated]:
        """What the row says of these fields."""
        for field in (field for field in fields if field.name in self._cells):
            text, quote, is_number = self.text(field.name), None, False
            if field.is_flag or field.words:  # pandas writes 1.0 in a column with gaps
                text = self.word(field.name).removesuffix(".0")
            elif is_number := bool(field.dimension) and text.lower() not in _WORDS:
                quote = self.quote(field.name)
            yield Stated(
                field, text, self.table.sheet.place, self.row.line, quote, is_number and not quote
            )

    def described(self, kind: Kind) -> Description:
        def is_unread(column: Column) -> bool:
            if not (column.field and column.field.lenient):
                return column.role == LABEL
            is_own = column is self.table.by_name[column.field.name] and column.field in kind.fields
            return not (
                is_own and (self.text(column.field.name) in _WORDS or self.quote(column.field.name))
            )

        columns = filter(is_unread, self.table.columns)
        cells = {each.title: as_text(self.row.cell(each.position)) for each in columns}
        labels = {title: text for title, text in cells.items() if text.lower() not in ("", "nan")}
        return Description(
            kind, self.id, list(self.stated(kind.fields)), self.row.line, self, labels
        )

    def quote(
        self, name: str, unit: str = "", fallback: Callable[[float], str] = lambda _: ""
    ) -> Written | None:
        """The number and its unit, both checked; None if the cell is empty or at fault.

        `unit` is one that the row states elsewhere, and `fallback` gives a bare number one.
        """
        if name not in self._quotes and self.has(name):
            column, self._quotes[name] = self.table.by_name[name], None
            try:
                self._quotes[name] = self._quote(column, unit, fallback)
            except ValueError as error:
                is_lenient = column.field and column.field.lenient
                (self.warn if is_lenient else self.fault)(f"{column.title}: {error}")
        return self._quotes.get(name)

    def _quote(self, column: Column, unit: str, fallback: Callable[[float], str]) -> Written | None:
        assert column.field
        dimension = column.field.dimension or NUMBER
        if column.unit and not dimension.find(column.unit):
            return None  # the header has the fault
        number, own = self._number(column, dimension)
        number = column.field.allowed.check(number) if column.field.lenient else number
        stated = [each for each in (column.unit, unit, own) if each]
        if len({dimension.unit(each) for each in stated}) > 1:
            raise ValueError(f"the units {' and '.join(map(repr, stated))} contradict each other")
        unit = stated[0] if stated else fallback(number)
        if not unit and not dimension.find(unit):
            cause = f"column {column.title!r}: the unit is missing: use {dimension.known}"
            self.table.fault(cause)
            return None
        place, atmosphere = self.table.sheet.place, dimension.unit(unit).atmosphere
        return Written(column.field.name, number, unit, place, self.row.line, atmosphere)

    def _number(self, column: Column, dimension: Dimension) -> tuple[float, str]:
        cell = self.row.cell(column.position)
        if not isinstance(cell, str):
            return cell, ""
        number, unit = split_quantity(cell := as_text(cell))
        if not (unit and number and dimension.has(unit)):
            number, unit = cell, ""
        return parse_number(number, self.table.marks[column.position]), unit


def _filled(row: Row, column: Column) -> Cell:
    """Empty also where it holds what programs and people write for that. An id may be any text."""
    cell = row.cell(column.position)
    if not (isinstance(cell, str) and column.field) or column.field.name in _IDS:
        return cell
    is_limit = column.field.name.endswith((" min", " max")) or column.field.allowed in _LIMITS
    if cell.lower() in PHRASES["empty limit or gas"] and (
        is_limit or column.field.is_of_gas or column.field.lenient
    ):
        return ""
    return "" if cell.lower() in PHRASES["empty"] or (cell == "None" and not is_limit) else cell


def has_effect(text: str, neutral: float = 0.0) -> bool:
    """Whether a cell that is not read might have changed the answer."""
    idle = ("", f"{neutral:g}", *PHRASES["empty"], *PHRASES["no effect"])
    return re.sub(r"[.,]0*$", "", text.lower()) not in idle


def as_text(cell: Cell) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    if isinstance(cell, str):
        return cell.removeprefix("'")
    return str(cell).removesuffix(".0")

"""A table's row that hands out checked values.

A bad value is noted as a fault and read as NaN, so that reading goes on and finds the others too.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from math import nan
from typing import TYPE_CHECKING, TypeVar

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.common.numbers import Allowed, parse_number
from gasnlp.codegen.formats.common.units import (
    NUMBER,
    Dimension,
    split_quantity,
)
from gasnlp.codegen.formats.tables.columns import Column, meant, option
from gasnlp.codegen.formats.tables.sheets import Cell, Row
from gasnlp.codegen.formats.vocabulary import IGNORE, WORDS, Field
from gasnlp.codegen.records.written import Written

if TYPE_CHECKING:
    from gasnlp.codegen.formats.tables.layout import Table

T = TypeVar("T")

_FLAGS = {word: key == "yes" for key, also in WORDS["flag"].items() for word in (key, *also)}
_NO_VALUE = {"nan", "null", "na", "<na>", "\\n"}
"""What programs write for an empty cell."""
_NO_LIMIT = {"-", "–", "—", "n/a"}
_NOTHING = ("", "0", "none", "no", "false", "-")
_IDS = {"id", "node", "from", "to"}


class Entry:
    """Its methods take the name of a field. A column that the table lacks is an empty cell."""

    __slots__ = ("_quotes", "id", "row", "table")

    def __init__(self, table: Table, row: Row, key: str) -> None:
        self.table, self.row = table, row
        self.id = table.subject or self.text(key)
        self._quotes: dict[str, Written | None] = {}

    def problem(self, cause: str) -> Problem:
        is_named = self.id and self.id.isprintable()
        element = f"{self.table.noun} {self.id[:200]}".lstrip() if is_named else None
        return Problem(cause, self.table.sheet.place, self.row.line, element)

    def fault(self, cause: str) -> None:
        self.table.findings.fault(self.problem(cause))

    def warn(self, cause: str, topic: str | None = None) -> None:
        self.table.findings.warn(self.problem(cause), topic)

    def cell(self, name: str) -> Cell:
        column = self.table.by_name.get(name)
        cell = self.row.cell(column.position) if column else ""
        if not (column and column.field and isinstance(cell, str)) or name in _IDS:
            return cell
        is_limit = column.field.allowed in (Allowed.LOWER_LIMIT, Allowed.UPPER_LIMIT)
        return "" if cell.lower() in _NO_VALUE or (is_limit and cell.lower() in _NO_LIMIT) else cell

    def has(self, name: str) -> bool:
        return self.cell(name) != ""

    def text(self, name: str) -> str:
        return as_text(self.cell(name))

    def word(self, name: str) -> str:
        """The cell, or what the user says that it means."""
        return meant(self.text(name), self.table.sheet.meanings) or self.text(name)

    def refuse_unmodelled(self, fields: Iterable[Field]) -> None:
        """Those of the fields that the row states, unless their value changes nothing."""
        for field in fields:
            column = self.table.by_name.get(field.name)
            if not column or column.field is not field:
                continue
            text = re.sub(r"[.,]0*$", "", self.text(field.name).lower())
            if text not in (*_NOTHING, f"{field.neutral:g}"):
                self.fault(
                    f"the column {column.title!r} affects the answer, but a {self.table.noun} "
                    f"cannot be modelled with it; {field.note + ', or ' if field.note else ''}"
                    f"add {option(column.title, IGNORE)} to do without"
                )

    def texts(self, name: str) -> list[str]:
        """Of a field that may have several columns."""
        columns = (each for each in self.table.columns if each.field and each.field.name == name)
        return [as_text(self.row.cell(column.position)) for column in columns]

    def flag(self, name: str, default: T) -> bool | T:
        word = self.text(name)
        if word and word.lower() not in _FLAGS:
            self.fault(f"{name} is {word[:40]!r}, but must be yes or no")
        return _FLAGS.get(word.lower(), default)

    def value(self, name: str, default: T) -> float | T:
        """In the records' unit."""
        if not self.has(name):
            return default
        field, quote = self.table.by_name[name].field, self.quote(name)
        if not (field and field.dimension and quote):
            return nan
        try:
            value = field.dimension.unit(quote.unit).convert(quote.value)
            return field.allowed.check(value)
        except ValueError as error:
            self.fault(f"{name}: {error}, but is {quote.value:g} {quote.unit}".rstrip())
            return nan

    def required(self, name: str) -> float:
        if not self.has(name):
            self.fault(f"{name} is missing")
        return self.value(name, nan)

    def written(self, **names: str) -> dict[str, Written]:
        """For a record: `written(pressure_min="pressure min")`."""
        return {field: quote for field, name in names.items() if (quote := self.quote(name))}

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
                self.fault(f"{column.title}: {error}")
        return self._quotes.get(name)

    def _quote(self, column: Column, unit: str, fallback: Callable[[float], str]) -> Written | None:
        assert column.field
        dimension = column.field.dimension or NUMBER
        if column.unit and not dimension.find(column.unit):
            return None  # the header has the fault
        number, own = self._number(column, dimension)
        stated = [each for each in (column.unit, unit, own) if each]
        if len({dimension.unit(each) for each in stated}) > 1:
            raise ValueError(f"the units {' and '.join(map(repr, stated))} contradict each other")
        unit = stated[0] if stated else fallback(number)
        if not unit and not dimension.find(unit):
            cause = f"column {column.title!r}: the unit is missing: use {dimension.known}"
            if (problem := self.table.problem(cause)) not in self.table.findings.faults:
                self.table.findings.fault(problem)
            return None
        place, atmosphere = self.table.sheet.place, dimension.unit(unit).atmosphere
        return Written(column.field.name, number, unit, place, self.row.line, atmosphere)

    def _number(self, column: Column, dimension: Dimension) -> tuple[float, str]:
        cell = self.row.cell(column.position)
        if not isinstance(cell, str):
            return cell, ""
        number, unit = split_quantity(cell)
        if not (number and unit and dimension.has(unit)):
            number, unit = cell, ""
        return parse_number(number, self.table.marks[column.position]), unit


def as_text(cell: Cell) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    if isinstance(cell, str):
        return cell.removeprefix("'")
    return str(cell).removesuffix(".0")

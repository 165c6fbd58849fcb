"""Finding the header, the units and the rows of data among a table's titles, notes and totals."""

import re
from bisect import bisect
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, islice, takewhile
from math import isclose
from typing import Any

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.findings import Findings, Reporter
from gasnlp.codegen.formats.quantities.numbers import Marks, parse_number
from gasnlp.codegen.formats.quantities.units import FLOW, PRESSURE, Dimension, split_quantity
from gasnlp.codegen.formats.tables.items import Item, as_text, has_effect
from gasnlp.codegen.formats.tables.separators import column_marks, remarks, split_number
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.titles import (
    Column,
    bare_unit,
    endings,
    how_to_settle,
    option,
    parse_column,
)
from gasnlp.codegen.formats.vocabulary import IGNORE, PHRASES, WORDS, Field

HEADER_WITHIN = 100
"""Rows from the top."""

_ROUNDED = 1e-3
"""The share by which a total may differ from the sum of the rounded figures above it."""
_DESCRIPTION = re.compile(r"|units?|text|date|[dmytj]{2,4}(?:[./-][dmytj]{2,4}){2}", re.I)
_SUMS = "|".join(["total", "sub-total", *WORDS["summary"]["total"]])
_TOTAL = re.compile(rf"(?:{_SUMS})(?:[ :(].*)?|.* (?:{_SUMS}):?|Σ.*|all (?:entries|exits)", re.I)
_STATISTICS = "|".join(  # a long word may end a compound, as in Tagesmaximum
    rf"{word}s?" if len(word) > 4 else rf"(?<![^\W_]){word}s?"
    for word in WORDS["summary"]["statistic"]
)
_STATISTIC = re.compile(rf"(?:{_STATISTICS})(?![^\W_])", re.I)
_RULE = re.compile(r"[-=_*~`]{3,}")
_HEADING = re.compile(f"(?:{'|'.join(PHRASES['heading'])}):?", re.I)
"""Of a group of rows, or of their sum."""
_BINDING = re.compile(
    "|".join([r"(?<!ad)min(?![a-z])|(?<![a-z])minim|max", *PHRASES["binding"]]), re.I
)
_OF_PRESSURE = re.compile(r"press|druck|bar(?:g|\b)", re.I)


@dataclass
class Table(Reporter):
    sheet: Sheet
    header_line: int
    columns: list[Column]
    rows: list[Row]
    findings: Findings
    noun: str = ""
    """What a row describes, such as `pipe`."""
    subject: str = ""
    """The id of all rows, where the header names it."""
    whole: "Table | None" = None
    """The table of which this one is a part."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        """The first column of each field."""
        return {each.field.name: each for each in reversed(self.columns) if each.field}

    @cached_property
    def marks(self) -> dict[int, Marks]:
        """By the position of each column of numbers."""
        return self.whole.marks if self.whole else column_marks(self.sheet, self.columns, self.rows)

    def part(self, **changes: Any) -> "Table":
        """Some of its `rows` or `columns`, whose numbers are still read as those of the whole."""
        return replace(self, whole=self.whole or self, **changes)

    def problem(self, cause: str) -> Problem:
        """In the header."""
        return Problem(cause, self.sheet.place, self.header_line)

    def texts(self, column: Column) -> list[str]:
        return [as_text(row.cell(column.position)) for row in self.rows]

    def read_as(self, column: Column, field: Field | None = None, role: str = "") -> None:
        self.columns[column.position] = column._replace(field=field, role=role)
        vars(self).pop("by_name", None)

    def skip(self, row: Row) -> None:
        self.findings.warn(Problem("skipped a note or a total", self.sheet.place, row.line))

    def has_columns(self, required: Sequence[str], likely: Collection[str] = ()) -> bool:
        """If not, one fault names those that are missing, and the titles that are unknown.

        Its advice is about a column whose cells are `likely` ones, if there is any.
        """
        if missing := [name for name in required if name not in self.by_name]:
            unknown = [c for c in self.columns if c.title and not c.field and c.role != IGNORE]
            unknown.sort(key=lambda c: (not any(t in likely for t in self.texts(c)), bool(c.role)))
            names = " and ".join(map(repr, missing))
            cause = f"the column {names} is" if len(missing) == 1 else f"the columns {names} are"
            self.fault(f"{cause} missing{how_to_settle([c.title for c in unknown], missing[0])}")
        return not missing

    def check_header(self, fields: Sequence[Field], several: Collection[str] = ()) -> None:
        """Notes the columns that are unknown, in an unknown unit, or repeated but not `several`."""
        self.leave_out([column for column in self.columns if not column.field], fields)
        for column in self.columns:
            if not (field := column.field):
                continue
            if (first := self.by_name[field.name]) is not column and field.name not in several:
                cause = f"the columns {first.title!r} and {column.title!r} state the same thing"
                self.fault(f"{cause}: drop one, as with {option(column.title, IGNORE)}")
            elif field.dimension and column.unit and any(self.texts(column)):
                try:
                    field.dimension.unit(column.unit)
                except ValueError as error:
                    self.fault(f"column {column.title!r}: {error}")

    def leave_out(self, columns: Iterable[Column], fields: Sequence[Field] = ()) -> None:
        """With a warning if unknown. One that looks like a limit or a flow is a fault."""
        unknown = [column for column in columns if not column.role and any(self.texts(column))]
        binding = [
            c.title for c in unknown if _may_bind(c.title) and any(map(has_effect, self.texts(c)))
        ]
        if binding:
            hint = how_to_settle(binding, _guess(binding[0], fields))
            hint += f", or {option(binding[0], IGNORE)}"
            self.fault(f"a pressure, a flow or a limit may change the answer{hint}")
        for column in unknown:
            self.ignore(column, fields)

    def groups(self, name: str) -> Iterator[tuple[Item, "Table"]]:
        """For each text in that column, its first row and a table of all its rows."""
        groups: dict[str, list[Item]] = {}
        for item in (Item(self, row, name) for row in self.rows):
            if item.id:
                groups.setdefault(item.id, []).append(item)
            else:
                item.fault(f"the row names no {name}")
        for items in groups.values():
            yield items[0], self.part(rows=[item.row for item in items])

    def ignore(self, column: Column, fields: Sequence[Field] = ()) -> None:
        advice = f"to have it read, add {option(column.title, _guess(column.title, fields))}"
        named = (
            f"{column.title!r}; {advice}"
            if column.title
            else f"{column.position + 1}, which has no title"
        )
        self.warn(f"ignored the column {named}")

    def items(
        self, key: str, known: Collection[str] | None = None, *, may_repeat: bool = False
    ) -> Iterator[Item]:
        """The rows, each with an id of its own in the column `key`. Notes why any is left out.

        Where the ids are `known` beforehand, any other is a fault.
        """
        seen: dict[str, Row] = {}
        for row in self.rows:
            item = Item(self, row, key)
            if self._is_aside(item, known):
                self.skip(row)
            elif not item.id:
                item.fault(f"the row names no {self.noun or key}")
            elif known is not None and item.id not in known:
                item.unknown(self.noun or key, item.id, known)
            elif (first := seen.setdefault(item.id, row)) is not row and not may_repeat:
                item.fault(f"duplicate id, first used in line {first.line}")
            elif cause := (self.whole or self).spill(row):
                item.fault(cause)
            else:
                yield item

    def spill(self, row: Row) -> str:
        """The sign, if any, that a comma within a number was taken for the end of its cell."""
        if self.sheet.delimiter != ",":
            return ""
        if any(row.cells[len(self.columns) :]) or len(row.cells) > self._width:
            return "more cells than the header has; is a decimal comma unquoted?"
        return split_number(row, self.columns, self._remarks)

    @cached_property
    def _remarks(self) -> set[Column]:
        return remarks(self.columns, self.rows)

    @cached_property
    def _width(self) -> int:
        """The header's, unless every row ends in a further delimiter."""
        widths = (len(row.cells) for row in self.rows if len(row.cells) > 1)
        return max(len(self.columns), min(widths, default=0))

    def _is_aside(self, item: Item, known: Collection[str] | None) -> bool:
        """Where ids are not known, a row that has text besides its id is never a total."""
        if known is not None and item.id in known:
            return False
        texts = sum(item.has(name) for name, each in self.by_name.items() if _is_text(each))
        is_bare = known is not None or texts <= 1
        if item.id.startswith("#") or is_note(item.row, known or ()):
            return is_bare or not item.id
        if item.id:
            is_no_id = known is not None or "from" in self.by_name  # a node may be called Peak
            is_label = _HEADING.fullmatch(item.id) or _STATISTIC.fullmatch(item.id)
            return is_bare and (is_total(item.id) or (is_no_id and bool(is_label)))
        is_labelled = any(is_total(str(cell)) for cell in item.row.cells)
        return is_labelled or (not texts and self._adds_up(item.row))

    def _adds_up(self, total: Row) -> bool:
        """Whether each of its numbers is 0, or the sum of the first or the last rows above it."""
        lines, sums = self._running_sums
        above = bisect(lines, total.line)
        for column, running in sums.items():
            if wanted := self._figure(total, column):
                last = (running[above] - running[n] for n in reversed(range(above)))
                candidates = chain(last, islice(running, above))
                if not any(isclose(each, wanted, rel_tol=_ROUNDED) for each in candidates):
                    return False
        return True

    @cached_property
    def _running_sums(self) -> tuple[list[int], dict[Column, list[float]]]:
        """The lines of the rows that have a text, and their sums from the top in each column."""
        texts = [each.position for each in self.columns if _is_text(each)]
        rows = [row for row in self.rows if any(map(row.cell, texts))]
        return [row.line for row in rows], {
            column: list(accumulate((self._figure(row, column) for row in rows), initial=0.0))
            for column in self.by_name.values()
            if not _is_text(column)
        }

    def _figure(self, row: Row, column: Column) -> float:
        cell = row.cell(column.position)
        with suppress(ValueError):
            return (
                parse_number(cell, self.marks[column.position]) if isinstance(cell, str) else cell
            )
        return 0.0


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text[:200]))


def is_statistic(text: str) -> bool:
    return bool(_STATISTIC.search(text[:200])) and not _OF_PRESSURE.search(text[:200])


def is_note(row: Row, ids: Collection[str]) -> bool:
    """One cell with a rule, such as -----, or with several words.

    Words that begin with an id are an element's row with the wrong delimiter.
    """
    filled = [str(cell) for cell in row.cells if cell != ""]
    if len(filled) != 1:
        return False
    is_text = " " in filled[0] or bool(_RULE.fullmatch(filled[0]))
    return is_text and re.split(r"[\s,;|]", filled[0])[0] not in ids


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


def _guess(title: str, fields: Sequence[Field]) -> str:
    """A title may lack its `min`."""
    words = re.split(r"[\[(]", title)[0].strip().lower()
    return next((f.name for f in fields if f.name == f"{words} min"), "MEANING")


def _may_bind(title: str) -> bool:
    has_unit = any(PRESSURE.has(end) or FLOW.has(end) for end in endings(title))
    return (has_unit or bool(_BINDING.search(title))) and not is_total(title)


def _is_text(column: Column) -> bool:
    return bool(column.field and not column.field.dimension)


def _take_units_from_first_row(table: Table) -> None:
    """If it has no number, and no text but such as `unit` or `dd.mm.yyyy`."""
    if not table.rows:
        return
    cells = {each: bare_unit(str(table.rows[0].cell(each.position))) for each in table.columns}
    if any(_is_text(each) and not _DESCRIPTION.fullmatch(text) for each, text in cells.items()):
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
        table.fault(f"column {column.title!r}: the row {where} it says {unit!r}")
    table.columns[column.position] = column._replace(unit=column.unit or unit)

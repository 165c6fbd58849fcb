"""The rows below a header: its columns checked, and its data told from notes and totals."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.findings import Findings, Reporter
from gasnlp.codegen.formats.quantities.numbers import Marks
from gasnlp.codegen.formats.quantities.units import FLOW, PRESSURE
from gasnlp.codegen.formats.tables.items import Item, as_text, has_effect
from gasnlp.codegen.formats.tables.separators import column_marks, remarks, split_number
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.tables.summaries import Sums, is_heading, is_note, is_total
from gasnlp.codegen.formats.titles import (
    Column,
    endings,
    how_to_settle,
    option,
)
from gasnlp.codegen.formats.vocabulary import IGNORE, PHRASES, Field

_BINDING = re.compile(
    "|".join([r"(?<!ad)min(?![a-z])|(?<![a-z])minim|max", *PHRASES["binding"]]), re.I
)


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
            note = self.warn if field.lenient else self.fault
            if (first := self.by_name[field.name]) is not column and field.name not in several:
                cause = f"the columns {first.title!r} and {column.title!r} state the same thing"
                note(f"{cause}: drop one, as with {option(column.title, IGNORE)}")
            elif field.dimension and column.unit and any(self.texts(column)):
                try:
                    field.dimension.unit(column.unit)
                except ValueError as error:
                    note(f"column {column.title!r}: {error}")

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
        if column.title:
            self.warn(f"ignored the column {column.title!r}; {advice}")
        else:
            self.warn(f"ignored the column {column.position + 1}, which has no title")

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
        texts = sum(item.has(name) for name, each in self.by_name.items() if each.is_text)
        is_bare = known is not None or texts <= 1
        if item.id.startswith("#") or is_note(item.row, known or ()):
            return is_bare or not item.id
        if item.id:
            is_no_id = known is not None or "from" in self.by_name  # a node may be called Peak
            return is_bare and (is_total(item.id) or (is_no_id and is_heading(item.id)))
        is_labelled = any(is_total(str(cell)) for cell in item.row.cells)
        return is_labelled or (not texts and self._sums.hold_in(item.row))

    @cached_property
    def _sums(self) -> Sums:
        marks = {c.position: self.marks[c.position] for c in self.by_name.values() if not c.is_text}
        return Sums(self.rows, self.columns, marks)


def _guess(title: str, fields: Sequence[Field]) -> str:
    """A title may lack its `min`."""
    words = re.split(r"[\[(]", title)[0].strip().lower()
    return next((f.name for f in fields if f.name == f"{words} min"), "MEANING")


def _may_bind(title: str) -> bool:
    has_unit = any(PRESSURE.has(end) or FLOW.has(end) for end in endings(title))
    return (has_unit or bool(_BINDING.search(title))) and not is_total(title)

"""What the points and commas in a table's numbers mean: decimals, thousands, or the next cell."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise

from gasnlp.codegen.formats.quantities.numbers import Marks, marks_in
from gasnlp.codegen.formats.quantities.units import split_quantity
from gasnlp.codegen.formats.tables.sheets import Row, Sheet
from gasnlp.codegen.formats.titles import Column, option
from gasnlp.codegen.formats.vocabulary import IGNORE, meaning_of


def column_marks(sheet: Sheet, columns: Sequence[Column], rows: Sequence[Row]) -> dict[int, Marks]:
    """By position. A column's own numbers count first, then those of its kind, then all.

    But 2.5 in a column of another kind says nothing of 19.000, as people who group thousands with
    a point still type decimal points. Only between commas is the point decimal by default.
    """
    kinds = {
        column.position: (re.sub(" (min|max)$", "", column.field.name), column.unit)
        for column in columns
        if column.field and column.field.dimension
    }
    numbers: dict[object, set[str]] = defaultdict(set)
    for position, kind in kinds.items():
        cells = {row.cell(position) for row in rows}
        numbers[position] = {split_quantity(c)[0] for c in cells if isinstance(c, str)}
        numbers[kind] |= numbers[position]
    shown = {key: marks_in(texts) for key, texts in numbers.items()}
    usual = marks_in(set().union(*numbers.values()))
    if not (sheet.name or sheet.delimiter.strip(",") or "," in usual.decimal):
        usual = usual._replace(decimal=".")
    elif "." in usual.decimal:
        usual = Marks()
    return {n: _first_known(shown[n], shown[kind], usual) for n, kind in kinds.items()}


def _first_known(*sources: Marks) -> Marks:
    """For each mark, what the first source that knows it says. Two decimal marks settle nothing."""
    decimal = grouping = ""
    for mark in ".,":
        known = next((each for each in sources if mark in each.decimal + each.grouping), Marks())
        if len(known.decimal) < 2:
            decimal += mark * (mark in known.decimal)
            grouping += mark * (mark in known.grouping)
    return Marks(decimal, grouping)


def rejoined(row: Row, position: int) -> str:
    """A whole number, the comma and the bare digits behind it; empty for any other two cells."""
    text = f"{row.cell(position)},{row.cell(position + 1)}"
    return text if re.fullmatch(r"[-+]?\d+,\d+", text) else ""


def remarks(columns: Sequence[Column], rows: Sequence[Row]) -> set[Column]:
    """The columns that are not read, and whose title or other cells say that they hold words."""
    return {
        column
        for column in columns
        if not column.field and column.role != IGNORE
        if not column.title
        or meaning_of("description", column.title) == "remark"
        or any(re.search(r"[^\W\d]{5}", str(row.cell(column.position))) for row in rows)
    }


def split_number(row: Row, columns: Sequence[Column], remarks: Collection[Column]) -> str:
    """A fault, if digits follow a whole number that make no sense alone: 000, or 5 as a remark."""
    for column, following in pairwise(columns):
        if column.field and column.field.dimension and (text := rejoined(row, column.position)):
            if following.field and following.field.dimension and re.search(r",0\d", text):
                return comma_fault(column, text)
            if following in remarks:
                otherwise = f"; if it is two, add {option(following.title, IGNORE)}"
                return comma_fault(column, text) + (otherwise if following.title else "")
    return ""


def comma_fault(column: Column, text: str, sign: str = "it looks as if") -> str:
    return (
        f"{column.title}: {sign} {text} is one number, but its comma ends the cell: "
        "write it without a comma, or separate the cells by semicolons"
    )

"""The cells of a CSV file, a workbook or a DataFrame.

The delimiter is the one that gives a header. A sniffer guesses, and csv's fails on a title row.
"""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.files.reading import open_zip, read_bytes, read_member
from gasnlp.codegen.formats.files.text import decode
from gasnlp.codegen.formats.files.xml_safety import refuse_unsafe_xml
from gasnlp.codegen.formats.quantities import units

if TYPE_CHECKING:
    from pandas import DataFrame

_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xfe\xff"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*\]')
"""In a cell's number format: text, or else padding, a colour or a condition."""
_SHOWN_UNITS = (units.SHARE, units.FLOW, units.PRESSURE, units.LENGTH, units.TEMPERATURE)

Cell = str | float
"""A text file has no numbers. An empty cell is an empty string, and a date is in ISO form."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Sheet:
    read: Callable[[], Iterable[Row]]
    file: str
    name: str = ""
    """In a workbook."""
    delimiter: str = ""
    hidden: bool = False
    meanings: Mapping[str, str] = field(default_factory=dict)
    """What the user says that its titles mean."""

    @property
    def rows(self) -> Iterator[Row]:
        """Those that are not empty, from the top and on demand."""
        return iter(self.read())

    @property
    def place(self) -> str:
        """For messages: the file, or such as `grid.xlsx[pipes]`."""
        return f"{self.file}[{self.name}]" if self.name else self.file

    def respelled(self, spell: Callable[[str], str]) -> "Sheet":
        """`spell` is a `spelling_of` some ids."""

        def read() -> Iterator[Row]:
            for line, cells in self.rows:
                yield Row(line, [spell(c) if isinstance(c, str) else c for c in cells])

        return self if spell is str else replace(self, read=read)


def read_sheets(path: Path) -> list[Sheet]:
    """The sheets of a workbook, or a text file as split by each usual delimiter."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this workbook is encrypted or in the old .xls format: save it as .xlsx or CSV"
        raise InputError(Problem(cause, str(path)))
    text = decode(data, path)
    marks = [mark for mark in ";\t,|" if mark in text] or ","
    return [Sheet(partial(_delimited, text, m, path), str(path), delimiter=m) for m in marks]


def sheet_of(values: Iterable[Iterable[object]], place: str, first_line: int = 1) -> Sheet:
    """Of rows of Python's values."""
    return Sheet(_rows(values, first_line).__iter__, place)


def frame_sheet(frame: "DataFrame", place: str) -> Sheet:
    """Its lines count the rows from 1. An index is a column, unless it merely numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    titles = [" ".join(map(str, t)) if isinstance(t, tuple) else t for t in frame.columns]
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return sheet_of([titles, *values], place, first_line=0)


def _delimited(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    _check_cells(text.count(delimiter) + text.count("\n"), path)
    lines = io.StringIO(text + "\n\n").readlines()  # only an open quote reaches the last
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_quotes(Row(line, [*cells]), delimiter, reader.line_num == len(lines), path)
            if any(stripped := [cell.strip() for cell in cells]):
                yield Row(line, list(stripped))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"the table is malformed: {error}; is a quote not closed?"
        raise InputError(Problem(cause, str(path), line)) from None


def _check_quotes(row: Row, delimiter: str, is_open: bool, path: Path) -> None:
    """A cell may span lines. But a stray quote takes in rows, up to the next quote or the end."""
    line = row.line
    for position, cell in enumerate(row.cells):
        taken = [text.split(delimiter) for text in str(cell).split("\n")[1:]]
        for parts in (parts for parts in taken if len(parts) > 1):
            has_number = any(re.fullmatch(r"[-+ ]*\d[\d., ]*", part) for part in parts)
            if is_open or (has_number and len(parts) >= position):
                cause = "the quote that opens in this line is not closed before the next row"
                raise InputError(Problem(cause, str(path), line))
        line += len(taken)


def _workbook(data: bytes, path: Path) -> list[Sheet]:
    has_formulas = False
    zipped = open_zip(data, path, limits.WORKBOOK_BYTES)
    for member in zipped.infolist():
        part = read_member(zipped, member, path).replace(b"\0", b"")  # UTF-16 becomes searchable
        refuse_unsafe_xml(part.lstrip(_BYTE_ORDER_MARKS).decode("latin-1"), str(path))
        has_formulas |= any(end in part for end in (b"</f>", b":f>"))
    sheets = _values(data, path, data_only=True)
    if has_formulas:
        # A workbook that no spreadsheet has saved holds formulas without their results. Such a cell
        # must not pass for an empty one, so it keeps its formula and is refused as not a number.
        for key, formulas in _values(data, path, data_only=False).items():
            for row, raw in zip(sheets[key], formulas, strict=True):
                row[:] = [b if a is None else a for a, b in zip(row, raw, strict=True)]
    return [
        Sheet(_rows(values, 1).__iter__, str(path), name, hidden=state != "visible")
        for (name, state), values in sheets.items()
    ]


def _values(data: bytes, path: Path, *, data_only: bool) -> dict[tuple[str, str], list[list[Any]]]:
    """By each sheet's name and state."""
    from openpyxl import load_workbook

    sheets: dict[tuple[str, str], list[list[Any]]] = {}
    count = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = sheets[sheet.title, sheet.sheet_state] = []
                for row in sheet.iter_rows():
                    _check_cells(count := count + (len(row) or 1), path)
                    rows.append([_as_shown(cell) for cell in row])
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type for a damaged workbook
        raise InputError(Problem(f"cannot be read as a workbook: {error}", str(path))) from None
    return sheets


def _as_shown(cell: Any) -> object:
    """With the unit that its format shows, but unrounded: a cell that shows 20 % holds 0.2."""
    if cell.value is None:
        return "" if cell.data_type == "str" else None  # a formula's empty text is no value
    if cell.data_type != "n":
        return cell.value
    scale, unit = _number_format(cell.number_format)
    if scale < 1:  # the column's unit may be meant for either
        return f"{cell.value:.15g}, shown as {scale * cell.value:.15g}"
    number = re.sub(r"\.\d{3}$", r"\g<0>0", f"{scale * cell.value:.15g}")  # as 1.234 is ambiguous
    return f"{number} {unit}" if unit else cell.value


@lru_cache
def _number_format(code: str) -> tuple[float, str]:
    """The factor with which it shows a positive number, and the unit that follows."""
    pattern = _LITERAL.sub(lambda literal: " " * len(literal[0]), code).partition(";")[0]
    if "%" in pattern:
        return 100, "%"
    if not (last := re.search(r"(?:[0#?]|General)(,*)[^0#?]*$", pattern)):
        return 1, ""
    text = "".join(map("".join, _LITERAL.findall(code[last.end(1) : len(pattern)]))).strip()
    if text and not (re.search(r"[\w%]", text) and any(each.find(text) for each in _SHOWN_UNITS)):
        return 1, ""  # such as the k of 4k
    return 1e-3 ** len(last[1]), text


def _rows(values: Iterable[Iterable[object]], first_line: int) -> list[Row]:
    rows = (Row(line, list(map(_cell, row))) for line, row in enumerate(values, first_line))
    return [row for row in rows if any(cell != "" for cell in row.cells)]


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return float(value)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _check_cells(count: int, path: Path) -> None:
    if count > limits.TABLE_CELLS:
        cause = f"the table exceeds the limit of {limits.TABLE_CELLS} cells"
        raise InputError(Problem(cause, str(path)))

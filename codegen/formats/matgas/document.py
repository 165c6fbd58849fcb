"""The globals and tables of a MatGas file. It only looks like MATLAB, so no parser of that fits."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import limits
from gasnlp.codegen.formats.findings import About, Findings
from gasnlp.codegen.formats.matgas.layout import COLUMNS, DESCRIPTIVE, GLOBALS, REQUIRED
from gasnlp.codegen.formats.quantities.numbers import Allowed

_TOKEN = re.compile(r"""%.*|'(?:[^']|'')*+'|"[^"]*+"|[][{};=]|[^][{};=%\s,]+""")
_NUMBER = re.compile(r"[+-]?(?:(?:\d++\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf)", re.I | re.A)
_NAMES = "%column_names%"
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$(?:(.*?^[ \t]*%\}[ \t]*$)|.*)", re.M | re.S)
_OPENING, _CLOSING = ("[", "{"), ("]", "}")


@dataclass(kw_only=True)
class Row(About):
    """Or a global. A bad value is noted as a fault and read as NaN, so that reading goes on."""

    table: str = ""
    cells: dict[str, str]

    @property
    def name(self) -> str:
        """Unlike its id, it is unique in the file."""
        return f"{self.table}_{self.id()}"

    @property
    def labels(self) -> dict[str, str]:
        return {column: text for column in DESCRIPTIVE if (text := self.text(column))}

    def id(self, column: str = "id") -> str:
        if (number := self.number(column)) % 1 > 0:
            self.fault(f"{column} must be a whole number, but is {number:g}")
        return f"{number:.0f}"

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return cell[1:-1].replace("''", "'") if cell.startswith(("'", '"')) else cell

    def number(
        self, column: str, allowed: Allowed = Allowed.FINITE, default: float | None = None
    ) -> float:
        cell = self.cells.get(column)
        if cell is None and default is not None:
            return default
        try:
            if not _NUMBER.fullmatch(cell or ""):
                raise ValueError("must be a number")
            return allowed.check(float(cell or ""))
        except ValueError as error:
            self.fault(f"{column} {error}, but is {cell[:40]}" if cell else f"{column} is missing")
            return nan

    def check_alignment(self) -> None:
        """A decimal comma, or a second row in the line, puts a number where a name belongs."""
        for column, cell in self.cells.items():
            if column.endswith("name") and _NUMBER.fullmatch(cell):
                hint = "write one row a line, with decimal points and names in quotes"
                self.fault(f"{column} must be a text, but is {cell[:40]}: {hint}")

    def one_of(self, column: str, *values: int, default: int | None = None) -> int:
        """The first of the values, if it is at fault."""
        number = self.number(column, default=default)
        if number not in values and number is not nan:
            known = " or ".join(map(str, sorted(values)))
            self.fault(f"{column} must be {known}, but is {number:g}")
        return int(number) if number in values else values[0]


class Document:
    def __init__(self, path: Path, text: str, findings: Findings) -> None:
        self.file, self.findings = str(path), findings
        self.tables: dict[str, list[Row]] = {}
        self.lines: dict[str, int] = {}
        """Where each global and table is set."""
        self._globals: dict[str, str] = {}
        self._names: list[str] = []
        self._tokens = self._tokenized(text)
        for line, token in self._tokens:
            self._statement(line, token)
        for table in [name for name in self.tables if name.endswith("_data")]:
            self._extend(table.removesuffix("_data"), self.tables.pop(table))

    def stated(self, key: str) -> Row:
        """A global, as a row of one cell or none."""
        cells = {key: self._globals[key]} if key in self._globals else {}
        return Row(self.findings, self.file, self.lines.get(key), cells=cells)

    def in_service(self, table: str) -> Iterator[Row]:
        first: dict[str, Row] = {}
        for row in self.tables.get(table, ()):
            if (other := first.setdefault(row.id(), row)) is not row:
                row.fault(f"duplicate id, first used in line {other.line}")
            elif row.one_of("status", 1, 0, default=1):
                yield row
            else:
                row.warn("left out, as its status is 0")

    def refusal(self, cause: str, line: int | None = None) -> InputError:
        return InputError([*self.findings.faults, Problem(cause, self.file, line)])

    def _tokenized(self, text: str) -> Iterator[tuple[int, str]]:
        """Each with its line. The end of a line is a semicolon, unless `...` stands before it."""
        count = 0
        text = _BLOCK_COMMENT.sub(lambda x: "\n" * x[0].count("\n") if x[1] else x[0], text)
        for line, content in enumerate(text.split("\n"), start=1):
            if content.lstrip().startswith(_NAMES):
                self._names = content.partition(_NAMES)[2].replace(",", " ").split()
                if len({*self._names}) < len(self._names):
                    raise self.refusal("a column is named twice", line)
            elif not re.match(r"\s*(function\b|end\s*;?\s*(%|$))", content):
                for match in _TOKEN.finditer(content):
                    if match[0] == "...":
                        break
                    if (count := count + 1) > limits.TABLE_CELLS:
                        raise self.refusal(f"exceeds the limit of {limits.TABLE_CELLS} cells", line)
                    if match[0][0] in "'\"" and (match[0][0] != match[0][-1] or not match[0][1:]):
                        raise self.refusal("a quote is not closed", line)
                    if match[0][0] != "%":
                        yield line, match[0]
                else:
                    yield line, ";"

    def _next(self) -> str:
        return next(self._tokens, (0, ";"))[1]

    def _statement(self, line: int, target: str) -> None:
        if target == ";":
            return
        struct, _, key = target.partition(".")
        if not key or self._next() != "=" or (value := self._next()) == ";":
            raise self.refusal(f"expected mgc.NAME = VALUE or a table, at {target[:40]!r}", line)
        at = About(self.findings, self.file, line)
        rows = list(self._rows(key, line)) if value in _OPENING else None
        if rows is None and self._next() != ";":
            raise self.refusal(f"{target[:40]} must be one number, or a text in quotes", line)
        if struct != "mgc" and key.startswith("base_"):  # as in one of GasModels.jl's own files
            at.warn(f"{target[:40]} is left out, as it does not start with mgc", "other struct")
        elif struct != "mgc":
            at.fault(f"expected mgc.NAME, at {target[:40]!r}")
        elif key in (COLUMNS if rows is None else GLOBALS):
            at.fault(f"{target} must be {'a table in [ ]' if rows is None else 'one value'}")
        elif (first := self.lines.setdefault(key, line)) != line:
            at.fault(f"{target[:40]} is set again, first in line {first}")
        elif rows is None:
            self._globals[key] = value
        else:
            self.tables[key] = rows

    def _rows(self, table: str, start: int) -> Iterator[Row]:
        named, self._names = self._names, []
        names, cells = named or COLUMNS.get(table, []), list[str]()
        least = len(named or REQUIRED.get(table, ()))
        for line, token in self._tokens:
            if token in ("=", *_OPENING):
                break
            if token not in (";", *_CLOSING):
                cells.append(token)
            elif cells:
                own = dict(zip(names, cells, strict=False))
                element = f"{table} {own.get('id', '')}"[:80].strip()
                row = Row(self.findings, self.file, line, element, table=table, cells=own)
                if len(cells) < least or (named and len(cells) > least):
                    row.fault(f"has {len(cells)} columns, but needs {' '.join(names[:least])}")
                elif not named:
                    row.check_alignment()
                yield row
                cells = []
            if token in _CLOSING:
                return
        raise self.refusal(f"the table {table[:40]} is not closed by ]", start)

    def _extend(self, table: str, more: list[Row]) -> None:
        rows, at = self.tables.get(table, []), self.stated(f"{table}_data")
        if len(rows) != len(more):
            at.fault(f"{table}_data has {len(more)} rows, but {table} has {len(rows)}")
        elif more and not more[0].cells:
            at.fault(f"{table}_data needs a line {_NAMES} before it")
        for row, extra in zip(rows, more, strict=False):
            for column, cell in extra.cells.items():
                if (own := row.cells.setdefault(column, cell)) != cell:
                    extra.fault(f"{column[:40]} is {cell[:40]}, but {own[:40]} in line {row.line}")

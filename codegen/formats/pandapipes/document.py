"""The tables of a pandapipes file. Nothing that the file names is ever imported."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isnan, nan
from pathlib import Path
from typing import Any

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import read_text
from gasnlp.codegen.formats.files.settings_file import parse_json
from gasnlp.codegen.formats.findings import Findings, Reporter
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE
from gasnlp.codegen.records.written import Written


def unwrapped(value: Any, path: Path) -> Any:
    """The content of `{_module, _class, _object}`, which may be JSON in a string."""
    if not (isinstance(value, dict) and "_object" in value):
        return value
    content = value["_object"]
    try:
        return parse_json(content, path) if isinstance(content, str) else content
    except InputError as error:  # its lines are not the file's
        cause = f"a {str(value.get('_class'))[:40]} is damaged: {error.problems[0].cause}"
        raise InputError(Problem(cause, str(path))) from None


@dataclass
class Row(Reporter):
    """A bad value is noted as a fault and read as NaN, so that the others are found too."""

    table: str
    index: Any
    cells: Mapping[str, Any]
    file: str
    findings: Findings

    def problem(self, cause: str) -> Problem:
        name = self.cells.get("name")
        element = f"{self.table} {self.index}".strip() + (f" ({str(name)[:80]})" if name else "")
        return Problem(cause, self.file, element=element)

    def has(self, column: str) -> bool:
        value = self.cells.get(column)
        return value is not None and not (isinstance(value, float) and isnan(value))

    def flag(self, column: str) -> bool:
        """True unless it is stated to be false."""
        value = self.cells.get(column)
        if self.has(column) and value not in (True, False):
            self.fault(f"{column} must be true or false, not {str(value)[:40]!r}")
        return not self.has(column) or bool(value)

    def number(
        self, column: str, allowed: Allowed = Allowed.FINITE, default: float | None = None
    ) -> float:
        if not self.has(column):
            if default is None:
                self.fault(f"{column} is missing")
            return nan if default is None else default
        value = self.cells[column]
        try:
            if not isinstance(value, int | float):
                raise ValueError("must be a number")
            return allowed.check(float(value))
        except (ValueError, OverflowError) as error:
            self.fault(f"{column} {error}, but is {str(value)[:40]}")
            return nan

    def quote(self, column: str, value: float, unit: str) -> Written:
        return Written(
            column, value, unit, self.file, atmosphere=ATMOSPHERE if unit == "barg" else None
        )


class Document:
    def __init__(self, path: Path, findings: Findings) -> None:
        self.path, self.file, self.findings = path, str(path), findings
        top = parse_json(read_text(path), path)
        self.content = unwrapped(top, path)
        if nets := self._part(self.content, "nets"):
            self.content = self._gas_network(nets)
        if not isinstance(self.content, dict) or "junction" not in self.content:
            kind = top.get("_class") if isinstance(top, dict) else None
            found = f"holds a {str(kind)[:40]}" if kind else "has no table of junctions"
            raise self.refusal(f"expected a network saved by pandapipes' to_json, but this {found}")
        options = self._part(self.content, "user_pf_options")
        self.options = Row("user_pf_options", "", options, self.file, findings)
        self.is_thermal = options.get("mode") == "bidirectional"
        """In its other modes, pandapipes finds the pressures at the junctions' own temperatures."""

    def _part(self, whole: Any, name: str) -> dict[str, Any]:
        part = unwrapped(whole.get(name), self.path) if isinstance(whole, dict) else None
        return part if isinstance(part, dict) else {}

    def _gas_network(self, nets: dict[str, Any]) -> dict[str, Any]:
        """Of a MultiNet, whose others carry power or heat."""
        parts = {name: self._part(nets, name) for name in nets}
        gas = [name for name, net in parts.items() if self._part(net, "fluid").get("is_gas")]
        if len(gas) != 1:
            names = f" ({', '.join(gas)[:200]}): save the one that you mean alone" if gas else ""
            raise self.refusal(f"the MultiNet holds {len(gas)} gas networks{names}")
        return parts[gas[0]]

    def refusal(self, cause: str) -> InputError:
        return InputError(Problem(cause, self.file))

    def tables(self) -> Iterator[str]:
        for name, value in self.content.items():
            if isinstance(value, dict) and value.get("_class") == "DataFrame":
                yield name

    def rows(self, table: str) -> list[Row]:
        if table not in self.content:
            return []
        try:
            frame = unwrapped(self.content[table], self.path)
            if len(set(frame["index"])) < len(frame["index"]):
                raise ValueError("an index stands twice")
            cells = (dict(zip(frame["columns"], row, strict=True)) for row in frame["data"])
            pairs = zip(frame["index"], cells, strict=True)
            return [Row(table, index, row, self.file, self.findings) for index, row in pairs]
        except (ValueError, KeyError, TypeError) as error:
            raise self.refusal(f"the table {table} is damaged: {error}") from None

    def in_service(self, table: str) -> Iterator[Row]:
        for row in self.rows(table):
            if row.flag("in_service"):
                yield row
            else:
                row.warn("left out, as it is not in service")

"""The cells of one nomination, and what finding them takes in any shape of table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gasnlp.codegen.formats.elements.nominated import BOUNDS, SUPPLIES
from gasnlp.codegen.formats.quantities.units import FLOW, split_quantity
from gasnlp.codegen.formats.tables.header import closing_unit, rows_above
from gasnlp.codegen.formats.tables.items import as_text
from gasnlp.codegen.formats.tables.nomination.dates import is_date
from gasnlp.codegen.formats.tables.nomination.nodes import FIELDS, UNIT
from gasnlp.codegen.formats.tables.sheets import Row
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import Column, bare_unit, parse_column

SAMPLE = 20
"""Rows below a header that show what its columns hold."""
_WITH_UNIT = re.compile(r"(.*?)\s*(\[[^\[]*\]|\([^(]*\))", re.S)


@dataclass(frozen=True)
class Block:
    """The cells of one nomination."""

    label: str
    """Empty if its sheet holds no other."""
    whole: Table
    tables: Callable[[], Sequence[Table]]
    reading: str

    @property
    def name(self) -> str:
        return self.label or self.whole.sheet.name

    @property
    def is_evident(self) -> bool:
        """Whether a title, a unit or a date says that it holds flows, unlike `node, x, y`."""
        supplies = [c for c in self.whole.columns if c.field and BOUNDS.get(c.field) in SUPPLIES]
        meanings = self.whole.sheet.meanings
        is_titled = any(
            c.unit or parse_column(0, c.title, FIELDS, meanings).field for c in supplies
        )
        is_marked = "unit" in self.whole.by_name or is_date(self.label)
        return is_titled or (is_marked and bool(supplies))


def take_unit_from_title(table: Table, header: Row) -> None:
    """For flows without one: as in `Flows in 1000 m³/h`, above the header or in its corner."""
    texts = (str(c) for row in (*rows_above(table), Row(0, header.cells[:1])) for c in row.cells)
    stated = {FLOW.find(unit): unit for text in texts if (unit := closing_unit(text, FLOW))}
    unit = next(iter(stated.values())) if len(stated) == 1 else ""
    if not unit or UNIT.name in table.by_name:
        return
    flows = [column for column in table.columns if is_flow(column)]
    if flows and all(c.unit and FLOW.find(c.unit) != FLOW.find(unit) for c in flows):
        cause = f"the title says {unit}, but the header says {flows[0].unit}: took the header's"
        table.warn(cause)
    for column in flows:
        table.columns[column.position] = column._replace(unit=column.unit or unit)


def telling(columns: list[Column], rows: Sequence[Row]) -> list[Column]:
    """Of several columns of days, the first alone if it tells them all apart."""
    counts = {len({day_label(row, some) for row in rows}) for some in (columns[:1], columns)}
    return columns[:1] if len(counts) == 1 else columns


def day_label(row: Row, columns: Sequence[Column]) -> str:
    """A date and its hour may stand in two columns."""
    return " ".join(filter(None, (as_text(row.cell(column.position)) for column in columns)))


def split_unit(title: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(title[:300])
    return (match[1], bare_unit(match[2])) if match else (title, "")


def is_flow(column: Column) -> bool:
    return bool(column.field and column.field.dimension is FLOW)


def is_figure(row: Row, column: Column) -> bool:
    number, unit = split_quantity(str(row.cell(column.position)))
    return bool(number) and (not unit or FLOW.has(unit))

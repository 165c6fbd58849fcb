"""Rows of cells as the text of a MatGas file."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile

from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.records.network import (
    Arc,
    Node,
)

Cells = dict[str, float | str]

_NO_LIMIT = 1e100


def labels(element: Node | Arc, table: str) -> Cells:
    return {
        key: text
        for key, text in element.labels.items()
        if key in layout.DESCRIPTIVE and key in layout.COLUMNS[table]
    }


def table_lines(table: str, rows: list[Cells]) -> Iterator[str]:
    """The columns that it has by position, and all others in a table `_data`."""
    stated = list(dict.fromkeys(column for row in rows for column in row))
    own = [*takewhile(lambda c: c in stated or not rows, layout.COLUMNS[table])]
    yield from _block(table, "%", own, rows)
    if others := [column for column in stated if column not in own]:
        yield from _block(f"{table}_data", "%column_names%", others, rows)


def _block(
    table: str, mark: str, columns: list[str], rows: Iterable[Mapping[str, float | str]]
) -> Iterator[str]:
    yield from ("", f"{mark} {' '.join(columns)}", f"mgc.{table} = [")
    yield from ("\t".join(cell(row.get(column, "")) for column in columns) for row in rows)
    yield "];"


def cell(value: float | str) -> str:
    """GasModels.jl knows no escapes, and takes any % for a comment."""
    if isinstance(value, str):
        return "'" + re.sub(r"['\"%;\[\]{}\\]|[^\S ]|[\x00-\x1f]", "_", value) + "'"
    return f"{min(max(value, -_NO_LIMIT), _NO_LIMIT):.15g}"

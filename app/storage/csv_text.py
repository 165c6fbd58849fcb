"""CSV files in which users' text stays text, also in a spreadsheet."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import read_text

_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")
_LONE_RETURN = re.compile(r"\r(?!\n)")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A text that a spreadsheet would take for a formula gets a leading apostrophe."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")  # twice as fast as `to_csv`
        writer.writerow(table.columns)
        writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))


def _cells(column: "pd.Series[Any]") -> Iterable[object]:
    cells: list[object] = np.where(column.isna(), "", column.to_numpy(object)).tolist()
    return cells if column.dtype.kind == "f" else map(_guarded, cells)


def _guarded(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # The writer puts no quotes around a lone carriage return, which would then end the row.
    return "'" * cell.startswith(_FORMULA_STARTS) + _LONE_RETURN.sub("\n", cell)


def read_csv(path: Path, text_columns: Collection[str]) -> pd.DataFrame:
    """The inverse of `write_csv`. All other columns are numbers."""
    try:
        table = pd.read_csv(io.StringIO(read_text(path)), dtype=str, keep_default_na=False)
        for name, cells in table.items():
            if name in text_columns:
                table[name] = cells.str.removeprefix("'")
            else:
                table[name] = cells.replace("", "nan").astype(float)
    except ValueError as error:
        raise InputError(Problem(f"not a table that gasnlp wrote: {error}", str(path))) from None
    return table

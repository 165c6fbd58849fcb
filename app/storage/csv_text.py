"""CSV files in which users' text stays text, also in a spreadsheet."""

import csv
import io
from collections.abc import Collection
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats import read_text

_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A text that a spreadsheet would take for a formula gets a leading apostrophe."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))


def _cells(column: pd.Series) -> list[Any]:
    """Spelling a number is the main cost, and most columns repeat a few."""
    if column.dtype == np.float64:
        bits, places = np.unique(column.to_numpy().view(np.int64), return_inverse=True)
        texts = ["" if isnan(x) else repr(x) for x in bits.view(np.float64).tolist()]
        return list(np.array(texts, dtype=object)[places])
    return [
        f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
        for cell in column.to_numpy(dtype=object, na_value="").tolist()
    ]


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

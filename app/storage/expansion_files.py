"""What an expansion builds: as a table, and as a file of changes."""

import json
from pathlib import Path

import pandas as pd

from gasnlp.results.result import Expansion
from gasnlp.storage.csv_text import write_csv

EXPANSION_FILES = BUILT, CHANGES = "built.csv", "expansion.toml"


def built_table(expansion: Expansion, unit: str) -> pd.DataFrame:
    rows = (
        (arc.id, arc.type, arc.inlet, arc.outlet, arc.cost, unit, "; ".join(arc.needed_by))
        for arc in expansion.built
    )
    return pd.DataFrame(rows, columns=["id", "type", "from", "to", "cost", "unit", "needed_by"])


def write_expansion(expansion: Expansion, unit: str, folder: Path) -> None:
    write_csv(built_table(expansion, unit), folder / BUILT)
    names = "".join(f"    {json.dumps(arc.id, ensure_ascii=False)},\n" for arc in expansion.built)
    heading = "# For --changes, beside any what-ifs that the expansion had."
    (folder / CHANGES).write_text(f"{heading}\nbuild = [\n{names}]\n", encoding="utf-8")

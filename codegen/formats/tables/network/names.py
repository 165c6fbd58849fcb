"""Which table of a network a file or a sheet is, by its name."""

import re
from pathlib import Path

from gasnlp.codegen.formats.elements.kinds import ARC_TABLES, KINDS
from gasnlp.codegen.formats.files.reading import files_below, stem, suffix
from gasnlp.codegen.formats.titles import Meanings, meant
from gasnlp.codegen.formats.vocabulary import IGNORE, meaning_of, squashed

NOMINATION = "nomination"
TABLES = (*(kind.table for kind in KINDS), "configurations", "rules", "settings")
"""Those that a network is written as."""
OF_ARCS = (*ARC_TABLES, "arcs")
AT_NODES = {"entries": "entry", "exits": "exit", "storages": "storage"}
"""Tables that give the nodes their types where these have none, with the type."""
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_OWN, _SYNONYM, WITHIN = range(3)
"""How closely a title names a table."""


def table_named(title: str, meanings: Meanings | None = None) -> tuple[int, str] | None:
    """How closely, and which. Only the elements' tables go by a part of a title."""
    said = meant(title, meanings or {})
    if said.lower() == IGNORE:
        return _OWN, "notes"
    if name := meaning_of("tables", said):
        return _OWN, name
    if name := meaning_of("tables", title):
        return (_OWN if squashed(name).startswith(squashed(title)) else _SYNONYM), name
    name = meaning_of("tables", re.sub("(?i)stations?", " ", title), loosely=True)  # too many kinds
    is_current = not meaning_of("aside", title, loosely=True)
    return (WITHIN, name) if is_current and name in ("nodes", *AT_NODES, *OF_ARCS) else None


def is_node_table(path: Path, meanings: Meanings | None = None) -> bool:
    named = table_named(stem(path), meanings)
    if not named or named[1] != "nodes":
        return False
    return suffix(path) in (SUFFIXES if named[0] == _OWN else (".csv", ".tsv"))


def table_files(folder: Path, meanings: Meanings | None = None) -> list[Path]:
    """Those beside its shallowest table of nodes, as a zip may hold them in a folder."""
    files = [file for file in files_below(folder) if suffix(file) in SUFFIXES]
    homes = [file.parent for file in files if is_node_table(file, meanings)]
    home = min(homes, key=lambda path: len(path.parts), default=None)
    return [file for file in files if file.parent == home]


def is_named(title: str, name: str) -> bool:
    return meaning_of("tables", title) == name


def nomination_file(folder: Path) -> Path | None:
    """The one among a network's tables, unless the folder has .scn files."""
    files = (file for file in table_files(folder) if is_named(stem(file), NOMINATION))
    return (
        None if any(suffix(file) == ".scn" for file in files_below(folder)) else next(files, None)
    )

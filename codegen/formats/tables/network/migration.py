"""Recognizing the tables that `convert` wrote in format 2 (see storage/migrations).

They name no atmosphere where it was 1.01325 bar at every height, and must go on meaning that.
"""

import re
from codecs import BOM_UTF8
from pathlib import Path

from gasnlp.codegen.formats.files.reading import read_bytes
from gasnlp.codegen.formats.tables.network.book import Book

_ALWAYS_WRITTEN = {
    "nodes": r"id\|type\|height.*\|pressure min.*\|pressure max.*\|gas temperature.*",
    "pipes": r"id\|from\|to\|.*length.*\|diameter.*\|roughness.*\|heat transfer.*",
}


def is_of_format_2(book: Book) -> bool:
    """By the columns that it always wrote, in their order, and by a CSV file's byte order mark."""
    for name, pattern in _ALWAYS_WRITTEN.items():
        for title, sheets in book.sources.get(name, ()):
            sheet = next((each for each in sheets if each.delimiter == ","), sheets[0])
            if title != name or not (sheet.name or _is_marked(Path(sheet.file))):
                return False
            if not re.fullmatch(pattern, "|".join(map(str, next(sheet.rows).cells))[:2000]):
                return False
    return True


def _is_marked(file: Path) -> bool:
    return file.suffix == ".csv" and read_bytes(file).startswith(BOM_UTF8)

"""Finding a network's tables by their names, and their rows as descriptions of elements."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.common.files import files_below, files_beside, is_folder, stem, suffix
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.text import spelling_of
from gasnlp.codegen.formats.elements.building import Description
from gasnlp.codegen.formats.elements.fields import Field
from gasnlp.codegen.formats.elements.kinds import KINDS, Kind
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.tables.entries import Entry
from gasnlp.codegen.formats.tables.headers import as_columns
from gasnlp.codegen.formats.tables.layout import Table, find_table
from gasnlp.codegen.formats.tables.sheets import Sheet, frame_sheet, read_sheets

ID = Field("id", "id", str, aliases=("name",))
NOMINATION = "nomination"
TABLES = (*(kind.table for kind in KINDS), "configurations", "rules", "settings")

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_OTHERS = (NOMINATION, "conditions", "notes")
"""Tables that may stand beside the network's."""


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower()).removesuffix("s")


_BY_KEY = {_key(name): name for name in (*TABLES, *_OTHERS)} | {"station": "compressor_stations"}


def table_files(folder: Path) -> list[Path]:
    """Those beside its shallowest table of nodes, as a zip may hold them in a folder."""
    files = [file for file in files_below(folder) if suffix(file) in _SUFFIXES]
    homes = [file.parent for file in files if is_node_table(file)]
    home = min(homes, key=lambda path: len(path.parts), default=None)
    return [file for file in files if file.parent == home]


def is_node_table(path: Path) -> bool:
    return suffix(path) in _SUFFIXES and _key(stem(path)) == "node"


class Book:
    """Each table is the sheets that it may be: a text file is one for each delimiter."""

    def __init__(self, place: str, findings: Findings) -> None:
        self.place, self.findings = place, findings
        self.sheets: dict[str, list[Sheet]] = {}

    @classmethod
    def read(cls, path: Path, findings: Findings) -> "Book":
        book = cls(str(path), findings)
        if is_folder(path):
            for file in table_files(path):
                # Other files are mostly nominations, and worth a word only if they look misnamed.
                if _key(stem(file)) in _BY_KEY or did_you_mean(stem(file), TABLES):
                    with findings.collecting():
                        book._add(stem(file), read_sheets(file))
        else:
            for sheet in read_sheets(path):
                book._add(sheet.name, [sheet])
        return book

    @classmethod
    def of_frames(cls, frames: Mapping[str, Any], place: str, findings: Findings) -> "Book":
        import pandas as pd

        book = cls(place, findings)
        for name, frame in frames.items():
            if _key(name) not in _BY_KEY:
                hint = did_you_mean(name, TABLES) or f": use {', '.join(TABLES)}"
                raise InputError(f"unknown table {name!r}{hint}")
            book._add(name, [frame_sheet(pd.DataFrame(frame), name)])
        return book

    def _add(self, title: str, sheets: list[Sheet]) -> None:
        name, place = _BY_KEY.get(_key(title)), sheets[0].place
        if not any(sheets[0].rows):
            return
        if name is None:
            cause = f"not read as part of the network{did_you_mean(title, TABLES)}"
            self.findings.warn(Problem(cause, place))
        elif sheets[0].hidden and len(sheets) == 1:
            self.findings.warn(Problem("not read, as the sheet is hidden", place))
        elif (first := self.sheets.setdefault(name, sheets)) is not sheets:
            self.findings.fault(Problem(f"holds {name}, and so does {first[0].place}", place))

    def spell_like(self, ids: Iterable[str]) -> None:
        spell = spelling_of(ids)
        self.sheets = {name: [s.respelled(spell) for s in own] for name, own in self.sheets.items()}

    def table(self, name: str, noun: str, *fields: Field) -> Table | None:
        """None if it is absent or empty. Its first field is one that the header must have."""
        sheets = self.sheets.get(name, [])
        key, columns = fields[0].word, list(as_columns(fields))
        table = find_table(sheets, columns, self.findings, noun, lambda n: key in n and len(n) > 1)
        if table:
            table.check_header(columns)
        elif sheets:
            titles = ", ".join(field.word for field in fields[:3])
            self.findings.fault(Problem(f"found no header row such as: {titles}", sheets[0].place))
        return table

    @property
    def files(self) -> tuple[str, ...]:
        names = (name for name in (*TABLES, *_OTHERS) if name in self.sheets)
        return tuple(dict.fromkeys(self.sheets[name][0].file for name in names))


def nomination_file(folder: Path) -> Path | None:
    """The one among a network's tables, unless the folder has .scn files."""
    files = (file for file in table_files(folder) if _key(stem(file)) == NOMINATION)
    return (
        None if any(suffix(file) == ".scn" for file in files_below(folder)) else next(files, None)
    )


def nomination_sheets(file: Path) -> tuple[list[Sheet], Book]:
    """The sheets that are no part of a network, and the `conditions` that go with them."""
    sheets, beside = read_sheets(file), Book(str(file), Findings())
    if any(_key(sheet.name) == "node" for sheet in sheets) and any(
        _key(sheet.name) in map(_key, TABLES[1:]) for sheet in sheets
    ):
        for sheet in sheets:
            beside._add(sheet.name, [sheet])
        days = [s for s in sheets if _BY_KEY.get(_key(s.name), NOMINATION) == NOMINATION]
        if not days:
            raise InputError(Problem("holds a network, but no sheet 'nomination'", str(file)))
        return days, beside
    if not sheets[0].name and _key(stem(file)) == NOMINATION:
        for other in files_beside(file):
            if _key(stem(other)) == "condition" and suffix(other) in _SUFFIXES:
                beside._add(stem(other), read_sheets(other))
    return sheets, beside


def described(entry: Entry, kind: Kind) -> Description:
    stated = list(statements(entry, kind.fields))
    return Description(kind, entry.id, stated, entry.row.line, entry.fault, entry.warn)


def statements(entry: Entry, fields: Iterable[Field]) -> Iterator[Stated]:
    for field in fields:
        if field.word in entry.table.by_name and entry.has(field.word):
            stated = Stated(field, entry.text(field.word), entry.table.sheet.place, entry.row.line)
            if field.holds is bool:
                yield stated._replace(text="yes" if entry.flag(field.word, False) else "no")
            elif field.dimension and not stated.is_word:
                quote = entry.quote(field.word)
                yield stated._replace(quote=quote, is_faulty=quote is None)
            else:
                yield stated


def grouped(table: Table | None, column: str) -> Iterator[tuple[Entry, Table]]:
    """For each text in the column, its first row and a table of all its rows."""
    if table is None:
        return
    groups: dict[str, list[Entry]] = {}
    for row in table.rows:
        entry = Entry(table, row, column)
        groups.setdefault(entry.id, []).append(entry)
    for name, entries in groups.items():
        if not name:
            for entry in entries:
                entry.fault(f"the row names no {column}")
            continue
        yield entries[0], table.part(rows=[entry.row for entry in entries])

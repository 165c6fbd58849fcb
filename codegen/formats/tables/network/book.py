"""A network's tables, from the files of a folder, the sheets of a workbook, or DataFrames."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats import vocabulary
from gasnlp.codegen.formats.elements.kinds import ARC_TABLES
from gasnlp.codegen.formats.files.reading import files_beside, is_folder, stem, suffix
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.columns import best_table
from gasnlp.codegen.formats.tables.network.names import (
    AT_NODES,
    NOMINATION,
    OF_ARCS,
    SUFFIXES,
    TABLES,
    WITHIN,
    is_named,
    table_files,
    table_named,
)
from gasnlp.codegen.formats.tables.nomination.shapes import blocks_in
from gasnlp.codegen.formats.tables.sheets import Sheet, frame_sheet, read_sheets
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.titles import Meanings, checked_meanings, meant, option
from gasnlp.codegen.formats.vocabulary import GROUPS, IGNORE, Field


class Source(NamedTuple):
    title: str
    sheets: list[Sheet]
    """Those that it may be: a text file is one for each delimiter."""


class Book:
    """The tables by their names. Of those that claim a name, the most closely named has it."""

    def __init__(
        self, place: str, sources: Sequence[Source], findings: Findings, meanings: Meanings
    ) -> None:
        self.place, self.findings = place, findings
        self.reading: list[str] = []
        self.meanings = meanings
        self._place(sources)
        if own := self._read_settings():
            self.meanings = checked_meanings(own) | dict(meanings)
            self._place(sources)

    @classmethod
    def read(cls, path: Path, findings: Findings, meanings: Meanings) -> "Book":
        if not is_folder(path):
            sources = [Source(sheet.name, [sheet]) for sheet in read_sheets(path)]
            return cls(str(path), sources, findings, meanings)
        sources = []
        for file in table_files(path, meanings):
            with (
                findings.collecting() if table_named(stem(file), meanings) else suppress(InputError)
            ):
                sources.append(Source(stem(file), read_sheets(file)))
        return cls(str(path), sources, findings, meanings)

    @classmethod
    def of_frames(
        cls, frames: Mapping[str, Any], place: str, findings: Findings, meanings: Meanings
    ) -> "Book":
        import pandas as pd

        for name in frames:
            if not table_named(name, meanings):
                hint = did_you_mean(name, TABLES) or f": use {', '.join(TABLES)}"
                raise InputError(f"unknown table {name!r}{hint}")
        sources = [Source(n, [frame_sheet(pd.DataFrame(each), n)]) for n, each in frames.items()]
        return cls(place, sources, findings, meanings)

    def _place(self, sources: Sequence[Source]) -> None:
        self.sources: dict[str, list[Source]] = {}
        self._left_out: list[Source] = []
        closest: dict[str, int] = {}
        named = [(table_named(each.title, self.meanings), each) for each in sources]
        for claim, (title, sheets) in sorted(named, key=lambda pair: pair[0] or (WITHIN, "")):
            source = Source(title, [replace(sheet, meanings=self.meanings) for sheet in sheets])
            is_hidden = sheets[0].hidden and len(sheets) == 1
            if claim and claim[1] == "notes":
                continue
            if not claim or is_hidden or not vocabulary.TABLES[claim[1]].fields:
                self._left_out.append(source)
            elif any(sheets[0].rows):
                closeness, name = claim
                is_rival = name in closest and (closest[name] < closeness or name in OF_ARCS)
                if is_rival and not meant(title, self.meanings):
                    self._left_out.append(source)
                else:
                    self.sources.setdefault(name, []).append(source)
                if not (name in OF_ARCS and meant(title, self.meanings)):
                    closest.setdefault(name, closeness)

    def _read_settings(self) -> dict[str, str]:
        """The meanings that the table `settings` gives in rows such as `column, nodeIN=from`."""
        sheets = self.sheets("settings")
        table = best_table(sheets, GROUPS["setting"], Findings(), "setting") if sheets else None
        columns = table.by_name if table else {}
        if not (table and {"setting", "value"} <= columns.keys()):
            return {}
        setting, value = columns["setting"].position, columns["value"].position
        rows = (row for row in table.rows if str(row.cell(setting)).lower() == "column")
        pairs = (str(row.cell(value)).rpartition("=") for row in rows)
        return {title.strip(): meaning.strip() for title, _, meaning in pairs}

    def sheets(self, name: str) -> list[Sheet]:
        """Of a table of which there is at most one."""
        first, *others = self.sources.get(name) or [Source(name, [])]
        for other in others:
            cause = f"holds {name}, and so does {first.sheets[0].place}"
            self.findings.fault(Problem(cause, other.sheets[0].place))
        return first.sheets

    def leave_out(self, *names: str) -> None:
        self._left_out += (source for name in names for source in self.sources.pop(name, ()))

    def spell_like(self, ids: Iterable[str]) -> None:
        spell = spelling_of(ids)
        for sources in self.sources.values():
            for source in sources:
                source.sheets[:] = [sheet.respelled(spell) for sheet in source.sheets]

    def table(self, name: str) -> Table | None:
        """With its header checked. None if it is absent, or lacks its first column."""
        terms = vocabulary.TABLES[name]
        table = best_table(self.sheets(name), terms.fields, self.findings, terms.noun)
        return (
            table
            if table and self.accept(table, name, terms.fields, terms.fields[0].name)
            else None
        )

    def groups(self, name: str, column: str) -> Iterable[tuple[Item, Table]]:
        return table.groups(column) if (table := self.table(name)) else ()

    def accept(self, table: Table, name: str, fields: Sequence[Field], *required: str) -> bool:
        """Checks its header, and notes what is read as what. False if it lacks a column."""
        if not table.has_columns(required):
            return False
        table.check_header(fields)
        columns = (
            f"{each.title or 'the first column'} as {each.field.name if each.field else each.role}"
            if not (each.field and each.title.startswith(each.field.name))
            else each.title
            for each in table.columns
            if each.field or (each.role and each.title)
        )
        self.reading.append(f"{Path(table.sheet.place).name} as {name}: {', '.join(columns)}")
        return True

    def account(self, nodes: Collection[str]) -> None:
        """Names each table that went by a part of its title, and each that is left out."""
        for name, ((title, sheets), *_) in list(self.sources.items()):
            if table_named(title, self.meanings) != (WITHIN, name):
                continue
            if name in OF_ARCS and "arcs" not in self.sources and _is_nomination(sheets, nodes):
                self.leave_out(name)  # such as valve_closed.csv
            else:
                self.findings.warn(Problem(f"read as the table {name!r}", sheets[0].place))
        notes = list(self._unread(nodes))
        if "conditions" in self.sources and NOMINATION not in self.sources:
            cause = f"not applied: conditions hold only beside a table {NOMINATION!r}"
            notes.append((False, Problem(cause, self.sheets("conditions")[0].place)))
        is_refused = any(of_arcs for of_arcs, _ in notes)
        for _, problem in notes:
            if is_refused:
                self.findings.fault(problem)
            else:
                self.findings.warn(problem, str(problem))

    def _unread(self, nodes: Collection[str]) -> Iterator[tuple[bool, Problem]]:
        """And whether it holds arcs. A file that is a nomination needs no word."""
        for title, sheets in self._left_out:
            first = sheets[0]
            with suppress(InputError):
                if first.hidden and len(sheets) == 1:
                    yield False, Problem("not read, as the sheet is hidden", first.place)
                elif _holds_arcs(sheets, nodes):
                    guess = (*get_close_matches(title.lower(), ARC_TABLES, 1, 0.7), "pipes")[0]
                    advice = f"add {option(title, guess)} or the like, or {option(title, IGNORE)}"
                    cause = f"holds arcs, but its name does not place them: {advice}"
                    yield True, Problem(cause, first.place)
                elif any(first.rows) and (first.file == self.place or _is_other(sheets, nodes)):
                    cause = f"not read as part of the network{did_you_mean(title, TABLES)}"
                    yield False, Problem(cause, first.place)

    @property
    def files(self) -> tuple[str, ...]:
        names = (name for name in vocabulary.TABLES if name in self.sources)
        return tuple(dict.fromkeys(s.sheets[0].file for name in names for s in self.sources[name]))


def _holds_arcs(sheets: list[Sheet], nodes: Collection[str]) -> bool:
    """Whether it names nodes as `from` and `to`, or in two columns of every row."""
    table = best_table(sheets, GROUPS["ends"], Findings(), "")
    if not (table and table.rows):
        return False
    cells = {each: tuple(table.texts(each)) for each in table.columns}
    if len(table.by_name) == 2:
        return any(text in nodes for column in table.by_name.values() for text in cells[column])
    ends = {column for column in cells.values() if all(text in nodes for text in column)}
    may_be_flows = any(column[0].isdigit() for column in ends)
    return len(ends) > 1 and not (may_be_flows and _has_days(sheets, nodes))


def _has_days(sheets: list[Sheet], nodes: Collection[str]) -> bool:
    return any(blocks_in(sheet, nodes, Findings()) is not None for sheet in sheets)


def _is_nomination(sheets: list[Sheet], nodes: Collection[str]) -> bool:
    return not _holds_arcs(sheets, nodes) and _has_days(sheets, nodes)


def _is_other(sheets: list[Sheet], nodes: Collection[str]) -> bool:
    """Whether a file is a table, but no nomination."""
    return suffix(Path(sheets[0].file)) != ".txt" and not _has_days(sheets, nodes)


def nomination_sheets(file: Path, meanings: Meanings) -> tuple[list[Sheet], Book]:
    """The sheets that are no part of a network, and the `conditions` that go with them."""
    sheets, beside = read_sheets(file), []
    names = {sheet: (table_named(sheet.name, meanings) or (0, NOMINATION))[1] for sheet in sheets}
    if "nodes" in names.values() and not set(OF_ARCS).isdisjoint(names.values()):
        beside = [Source(sheet.name, [sheet]) for sheet in sheets if names[sheet] == "conditions"]
        sheets = [sheet for sheet in sheets if names[sheet] in (NOMINATION, *AT_NODES)]
        if not sheets:
            raise InputError(Problem("holds a network, but no sheet 'nomination'", str(file)))
    elif not sheets[0].name and is_named(stem(file), NOMINATION):
        others = (other for other in files_beside(file) if suffix(other) in SUFFIXES)
        beside = [
            Source(stem(f), read_sheets(f)) for f in others if is_named(stem(f), "conditions")
        ]
    return sheets, Book(str(file), beside, Findings(), meanings)

"""The network and the nomination that users hold: the records, with their tables and display."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields, replace
from html import escape
from typing import TYPE_CHECKING, Any, Self

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.changes.request import Changes, Fixes
from gasnlp.codegen.formats.changes.what_if import WhatIf
from gasnlp.codegen.formats.elements.kinds import kind_of, type_of
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.network import draft_book, draft_network
from gasnlp.codegen.formats.nomination import NominationSource, nomination_from
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.network.conditions import nomination_tables
from gasnlp.codegen.formats.tables.network.writing import network_tables
from gasnlp.codegen.formats.tables.nomination.writing import nomination_rows
from gasnlp.codegen.formats.titles import Meanings, checked_meanings
from gasnlp.codegen.records.network import Network as NetworkRecord
from gasnlp.codegen.records.nomination import Nomination as NominationRecord

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS_SHOWN = 20


class Nomination(NominationRecord):
    """An immutable nomination. `nodes` and `arcs` are its records, in the model's units."""

    @classmethod
    def of(cls, record: NominationRecord) -> Self:
        return cls(**_fields(record))

    def to_frame(self) -> DataFrame:
        """A row for each node, in the nomination's own units. It can be edited and nominated."""
        import pandas as pd

        titles, *rows = nomination_rows(self)
        return pd.DataFrame(rows, columns=titles).set_index("node")

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=2 * _ROWS_SHOWN, na_rep="")
        notes = "".join(f"<p>Warning: {escape(str(each))}</p>" for each in self.warnings)
        return f"<p>Nomination <b>{escape(self.name)}</b></p>{table}{notes}"


class Network(NetworkRecord):
    """An immutable gas network. `nodes` and `arcs` are its records, in the model's units."""

    nomination: Nomination | None
    """The one that its files hold, if there is exactly one."""

    @classmethod
    def of(cls, record: NetworkRecord, **changed: Any) -> Self:
        values = _fields(record) | changed
        own = values.pop("nomination")
        return cls(**values, nomination=own and Nomination.of(own))

    @classmethod
    def from_tables(
        cls, name: str = "network", *, columns: Meanings | None = None, **tables: Any
    ) -> Self:
        """A network from DataFrames. Raises an InputError with all faults.

        Args:
            name: For results and messages.
            columns: What unknown titles mean, as in `{"nodeIN": "from"}`.
            **tables: Under the names of a workbook's sheets, such as `nodes` and `pipes`.
        """
        findings = Findings()
        book = Book.of_frames(tables, name, findings, checked_meanings(columns or {}))
        return cls.of(draft_book(book, name), files=(), warnings=findings.conclude())

    def tables(self) -> dict[str, DataFrame]:
        """New DataFrames, indexed by id where a row has one, as `from_tables` takes them."""
        import pandas as pd

        tables = network_tables(self)
        if self.nomination:
            tables |= nomination_tables(self.nomination, self)
        frames = {name: pd.DataFrame(columns) for name, columns in tables.items()}
        return {
            name: frame.set_index(first) if (first := frame.columns[0]) in ("id", "node") else frame
            for name, frame in frames.items()
        }

    def changed(
        self,
        changes: Changes | None = None,
        *,
        fix: Fixes | None = None,
        scale: float | None = None,
    ) -> Self:
        """A copy with the what-ifs that `validate` takes. Flows are those of its own nomination.

        Args:
            changes: Such as `{"city_line:diameter": "350 mm"}`, or a TOML file.
            fix: States of arcs, such as `{"moor_station": "closed"}`.
            scale: A factor on all nominated flows.
        """
        what_if, none = WhatIf.of(changes, fix, scale), Nomination(name=self.name, nodes={})
        network, nomination = what_if.apply(self, self.nomination or none)
        if self.nomination:
            return self.of(network, nomination=nomination)
        new = set(network.node_index) - set(self.node_index)
        stated = [w for name, w in nomination.nodes.items() if name not in new or w.written]
        if what_if.scale != 1 or nomination.arcs or stated:
            cause = "these changes are to a nomination, and the network holds none"
            raise InputError(f"{cause}: pass them to validate")
        return self.of(network)

    def __repr__(self) -> str:
        counts = Counter(type_of(node) for node in self.nodes)
        counts.update(kind_of(arc).name for arc in self.arcs)
        plural = {word: "entries" if word == "entry" else f"{word}s" for word in counts}
        parts = (
            f"{count} {word if count == 1 else plural[word]}" for word, count in counts.items()
        )
        return f"Network {self.name!r}: {', '.join(parts)}"

    def _repr_html_(self) -> str:
        sections = (
            f"<details{' open' * (name == 'nodes')}><summary>{name} ({len(frame)})</summary>"
            f"{frame.to_html(max_rows=_ROWS_SHOWN, na_rep='')}</details>"
            for name, frame in self.tables().items()
        )
        return f"<div><p><strong>{escape(repr(self))}</strong></p>{''.join(sections)}</div>"


def read_network(
    path: AnyPath | NetworkRecord,
    cs: AnyPath | None = None,
    cdf: AnyPath | None = None,
    *,
    columns: Meanings | None = None,
) -> Network:
    """Reads a network, with the nomination that it may hold.

    Args:
        path: A GasLib file, zip or folder, a workbook, a folder of CSV files, or a MatGas or
            pandapipes file.
        cs: GasLib's compressor file. By default, the one beside the .net file that has its stem.
        cdf: GasLib's file of combined decisions, found likewise.
        columns: What unknown titles mean, as in `{"nodeIN": "from"}`.

    Raises:
        InputError: With all faults of all files.
    """
    findings = Findings()
    draft = draft_network(path, cs, cdf, findings, columns=columns)
    return Network.of(draft, warnings=findings.conclude())


def read_nomination(
    path: NominationSource,
    network: NetworkRecord,
    flow_unit: str | None = None,
    *,
    columns: Meanings | None = None,
) -> Nomination:
    """Reads a nomination, and checks it against its network.

    Args:
        path: A .scn file, a table, a DataFrame or a dict. One day of a table of many is named as
            in `days.xlsx/2026-01-05`.
        network: The one whose nodes it names.
        flow_unit: The unit of the flows that state none.
        columns: What unknown titles mean, beyond what the network was told.

    Raises:
        InputError: With all its faults.
    """
    if columns:
        network = replace(network, columns={**network.columns, **checked_meanings(columns)})
    read = nomination_from(path, network, flow_unit)
    return read if isinstance(read, Nomination) else Nomination.of(read)


def _fields(record: NetworkRecord | NominationRecord) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}

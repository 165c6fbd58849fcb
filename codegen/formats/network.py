"""Reading a network in any of its formats."""

from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import AnyPath, files_below, is_folder, stem, suffix
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.gaslib import network as gaslib
from gasnlp.codegen.formats.matgas.network import draft_matgas
from gasnlp.codegen.formats.pandapipes.network import draft_pandapipes
from gasnlp.codegen.formats.stored import is_stored, read_stored
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.network.conditions import with_conditions
from gasnlp.codegen.formats.tables.network.names import NOMINATION, is_node_table, table_files
from gasnlp.codegen.formats.tables.network.reading import draft_tables
from gasnlp.codegen.formats.tables.nomination.days import days_in
from gasnlp.codegen.formats.titles import Meanings, checked_meanings
from gasnlp.codegen.records.network import Network

_SINGLE_FILES = {".json": draft_pandapipes, ".m": draft_matgas}
"""By suffix, the readers of formats that hold a whole network in one file."""
_WORKBOOKS = (".xlsx", ".xlsm", ".xls")


def draft_network(
    source: AnyPath | Network,
    cs: AnyPath | None,
    cdf: AnyPath | None,
    findings: Findings,
    flow_unit: str | None = None,
    columns: Meanings | None = None,
) -> Network:
    """As far as it can be read. If there are faults, only its ids and types can be trusted.

    `flow_unit` is for the nomination that it may hold. It keeps the `columns` for those to come.
    """
    columns = checked_meanings(columns or {})
    path = source if isinstance(source, Network) else _located(Path(source), columns)
    if isinstance(path, Path) and _is_gaslib(path, columns):
        network = gaslib.draft_network(path, cs, cdf, findings)
    elif cs or cdf:
        raise InputError(Problem("only a .net file takes a .cs or .cdf file", str(cs or cdf)))
    elif isinstance(path, Network):
        network = _as_draft(path, findings)
    elif is_stored(path):
        network = _as_draft(read_stored(path, Network), findings)
    elif suffix(path) in _SINGLE_FILES:
        network = _SINGLE_FILES[suffix(path)](path, findings)
    else:
        name = path.resolve().name if path.is_dir() else stem(path)
        network = draft_book(Book.read(path, findings, columns), name, flow_unit)
    return replace(network, columns={**network.columns, **columns}) if columns else network


def _as_draft(network: Network, findings: Findings) -> Network:
    for warning in network.warnings:
        findings.warn(warning, str(warning))
    return replace(network, warnings=())


def draft_book(book: Book, name: str, flow_unit: str | None = None) -> Network:
    """With the nomination among its tables, unless that holds many days."""
    network = draft_tables(book, name, flow_unit)
    if (sheets := book.sheets(NOMINATION)) and not book.findings.faults:
        with book.findings.collecting():
            day, *others = days_in(sheets, Path(sheets[0].file), network, flow_unit)
            if not others:
                read = replace(day.read(), name=name)
                if book.sources[NOMINATION][0].title == "nodes":
                    read = replace(read, reading="the flows in the table of nodes")
                return replace(network, nomination=with_conditions(read, network, book))
    return network


def _located(path: Path, columns: Meanings) -> Path:
    """A folder stands for its .net file, its tables, or else its one workbook, JSON or .m file."""
    recover(path)
    if not is_folder(path):
        if suffix(path) in (".csv", ".tsv") and not is_node_table(path, columns):
            cause = "a network in CSV files is a folder with nodes.csv and pipes.csv"
            hint = "name the folder; are the files in the right order?"
            raise InputError(Problem(f"{cause}: {hint}", str(path)))
        return path.parent if is_node_table(path, columns) else path
    files = files_below(path)
    if any(suffix(file) == ".net" for file in files) or table_files(path, columns):
        return path
    found = [file for file in files if suffix(file) in (".xlsx", *_SINGLE_FILES)]
    return found[0] if len(found) == 1 else path


def _is_gaslib(path: Path, columns: Meanings) -> bool:
    """So is whatever fits no other format, as GasLib's reader says best what is wrong with it."""
    if not is_folder(path):
        return suffix(path) not in (*_WORKBOOKS, *_SINGLE_FILES)
    found = set(map(suffix, files_below(path)))
    is_tables = table_files(path, columns) or (found & {".csv", ".tsv"} and ".zip" not in found)
    return ".net" in found or not is_tables

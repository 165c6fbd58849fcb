"""Writing a network and a nomination in the format that a target's name asks for."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.transaction import refuse_to_replace, transaction
from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.gaslib.writing.network import gaslib_files
from gasnlp.codegen.formats.matgas.writing.network import matgas_bytes
from gasnlp.codegen.formats.tables.network.conditions import nomination_tables
from gasnlp.codegen.formats.tables.network.names import NOMINATION, TABLES
from gasnlp.codegen.formats.tables.network.writing import network_tables
from gasnlp.codegen.formats.tables.writing import csv_bytes, workbook_bytes
from gasnlp.codegen.records.instance.atmosphere import with_barometric_limits
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

Contents = dict[Path, bytes | None]
"""None for a file that must not exist, as it would be read with the others."""

_OTHER_FILES = (".csv", ".tsv", ".xls", ".xlsm", ".json", ".zip", ".scn", ".cs", ".cdf", ".xml")


def contents_of(
    network: Network, nomination: Nomination | None, target: Path, *, lossy: bool = False
) -> tuple[Contents, tuple[Problem, ...]]:
    """And the warnings. Unless `lossy`, raises an InputError if the answer might change."""
    suffix = target.suffix.lower()
    if suffix in _OTHER_FILES:
        cause = "the target must be X.net, X.m, X.xlsx, or a folder for CSV files"
        raise InputError(Problem(cause, str(target)))
    if suffix == ".m":
        losses = Losses("MatGas", is_accepted=lossy)
        return {target: matgas_bytes(network, nomination, losses)}, losses.conclude()
    if suffix == ".net":
        if network.atmosphere == "barometric":  # GasLib's gauge is another, so they become absolute
            network, shifted = with_barometric_limits(
                network, nomination or Nomination(name="", nodes={})
            )
            nomination = nomination and shifted
        losses = Losses("GasLib", is_accepted=lossy)
        files = gaslib_files(network, nomination, losses)
        companions = (".cs", ".cdf", *([".scn"] if nomination else []))
        beside = {target.with_suffix(each): files.get(each) for each in companions}
        return {target: files[".net"]} | beside, losses.conclude()
    tables = network_tables(network) | (
        nomination_tables(nomination, network) if nomination else {}
    )
    if suffix == ".xlsx":
        return {target: workbook_bytes(tables)}, ()
    names = (*TABLES, *((NOMINATION, "conditions") if nomination else ()))
    return {target / f"{n}.csv": csv_bytes(tables[n]) if n in tables else None for n in names}, ()


def write_all(
    contents: Mapping[Path, bytes | None],
    advice: str = "",
    overwrite: bool = False,
    read: Collection[Path] = (),
) -> list[Path]:
    """Writes all files of one folder, or none if one would replace a different file.

    `advice` says what to do then. `read` holds resolved paths that even `overwrite` spares.
    """
    (folder,) = {path.parent for path in contents}
    with transaction(folder) as change:
        changed = {
            path: content
            for path, content in contents.items()
            if (path.read_bytes() if path.exists() else None) != content
        }
        in_the_way = [path for path in changed if path.exists()]
        refuse_to_replace([path for path in in_the_way if path.resolve() in read])
        if in_the_way and not overwrite:
            raise InputError(_obstacles(in_the_way, contents, advice))
        new = {path.name: content for path, content in changed.items() if content is not None}
        for name, content in new.items():
            change.write(name, content)
        change.commit(new, old=[path.name for path in in_the_way])
    return [path for path, content in contents.items() if content is not None]


def _obstacles(
    paths: Iterable[Path], contents: Mapping[Path, bytes | None], advice: str
) -> Iterable[Problem]:
    for path in paths:
        cause = (
            "exists and differs" if contents[path] else "exists, and would be read with the rest"
        )
        yield Problem(f"{cause}{advice}", str(path))

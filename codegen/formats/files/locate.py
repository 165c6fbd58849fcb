"""Which files a user means by a folder, a zip, a list or a network's name."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import (
    AnyPath,
    exists,
    files_below,
    files_beside,
    is_folder,
    is_zip,
    read_text,
    stem,
    suffix,
)
from gasnlp.codegen.formats.findings import Findings

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_OTHER_DATA = (".scn", ".zip", ".json", ".ods")


def list_nominations(path: AnyPath) -> list[Path]:
    """The nominations that a file, a folder, a zip or an `@list` stands for.

    A folder or zip stands for its .scn files at any depth or, if it has none, for all its tables.
    A list names one file, folder or zip a line, relative to the list's own folder.
    """
    return _each(path, _expand)


def passed_over(path: AnyPath) -> list[Path]:
    """The files in those folders and zips that may hold a nomination, and that are not taken."""

    def others(folder: Path) -> list[Path]:
        taken = {each for file in _expand(folder) for each in (file, *file.parents)}
        files = files_below(folder) if is_folder(folder) else []
        return [x for x in files if x not in taken and (is_table(x) or suffix(x) in _OTHER_DATA)]

    return _each(path, others)


def is_table(path: Path) -> bool:
    return suffix(path) in (*TABLE_SUFFIXES, ".txt")


def enclosing_table(path: Path) -> Path | None:
    """The file, where the path names one of its days."""
    return next((each for each in path.parents if is_table(each) and not is_folder(each)), None)


def natural_key(text: str) -> list[str]:
    """Sorts day_2 before day_10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text)]


def single_file(path: Path, suffixes: Sequence[str]) -> Path:
    """`path` itself or, if it is a folder or zip, its one file of the first kind that it has."""
    if not is_folder(path):
        return path
    found = _search(path, [(each,) for each in suffixes])
    if len(found) > 1:
        cause = f"holds {len(found)} {suffix(found[0])} files: name one, such as {found[0]}"
        raise InputError(Problem(cause, str(path)))
    return found[0]


def companion(net: Path, wanted: str, findings: Findings) -> Path | None:
    """The file with the network's stem and the `wanted` suffix, beside it or in its zip."""
    around = sorted(
        files_beside(net), key=lambda path: (path.parent != net.parent, stem(path) != stem(net))
    )
    found = [path for path in around if suffix(path) == wanted]
    for path in found:
        if stem(path).lower() == stem(net).lower():
            return path
    networks = {stem(path).lower() for path in around if suffix(path) == ".net"}
    strays = [path for path in found if stem(path).lower() not in networks]
    if len(strays) == len(networks) == 1 and any(map(is_zip, net.parents)):
        return strays[0]
    for path in strays:
        cause = (
            f"not read, as its name differs from the network's; pass it as --{wanted[1:]} if needed"
        )
        findings.warn(Problem(cause, str(path)))
    return None


def _expand(path: Path) -> list[Path]:
    if is_folder(path):
        return _search(path, [(".scn",), TABLE_SUFFIXES])
    if not exists(enclosing_table(path) or path):
        raise InputError(Problem("no such file", str(path)))
    return [path]


def _search(folder: Path, kinds: Sequence[Sequence[str]]) -> list[Path]:
    """The files of the first kind that it has. A kind is a group of suffixes."""
    files = files_below(folder)
    for wanted in kinds:
        found = [path for path in files if suffix(path) in wanted]
        if not found:  # a download may keep its nominations in a zip of their own
            inner = (path for zipped in filter(is_zip, files) for path in files_below(zipped))
            found = [path for path in inner if suffix(path) in wanted]
        if found:
            return sorted(found, key=lambda path: list(map(natural_key, path.parts)))
    raise InputError(Problem(f"holds no {kinds[0][0]} file", str(folder)))


def _each(path: AnyPath, expand: Callable[[Path], list[Path]]) -> list[Path]:
    """Of a path, or of each line of an `@list`."""
    return _listed(Path(str(path)[1:]), expand) if str(path).startswith("@") else expand(Path(path))


def _listed(listing: Path, expand: Callable[[Path], list[Path]]) -> list[Path]:
    found: list[list[Path]] = []
    problems: list[Problem] = []
    for line, text in enumerate(read_text(listing).split("\n"), start=1):
        entry = text.strip().strip('"').replace("\\", "/")
        if entry and not entry.startswith("#"):
            try:
                found.append(expand(listing.parent / entry))
            except InputError as error:
                problems += [Problem(p.cause, str(listing), line, entry) for p in error.problems]
    if problems or not found:
        raise InputError(problems or Problem("the list names no nomination", str(listing)))
    return [file for files in found for file in files]

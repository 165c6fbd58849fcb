"""The cases of a study: its nominations, wherever they come from."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from gasnlp.api.study.result import STUDY_FILES
from gasnlp.batch.cases import Case, LazyNomination
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import WhatIf, list_nominations, read_nomination, read_together
from gasnlp.codegen.formats.files.locate import passed_over
from gasnlp.codegen.formats.nomination import list_days
from gasnlp.codegen.formats.tables.nomination.days import Day
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.inputs import NominationLike
from gasnlp.storage.names import distinct_names, folder_names, printable

Nominations: TypeAlias = "NominationLike | Iterable[NominationLike] | Mapping[Any, NominationLike]"

ONE_NOMINATION = (str, PathLike, Mapping, pd.DataFrame, pd.Series, Nomination, type(None))


class _Source(NamedTuple):
    name: str
    read: Callable[[], Nomination]
    file: Path | None = None


def read_cases(
    given: Nominations, network: Network, flow_unit: str | None, what_if: WhatIf, out: Path
) -> tuple[list[Case], list[Path]]:
    """With the files of its folders that are left out.

    A file that is named twice counts once, and one that a study wrote to `out` not at all.
    """
    reader = _Reader(what_if.with_new_nodes(network), flow_unit)
    left_out: list[Path] = []
    if isinstance(given, Mapping) and _is_by_name(given, network):
        sources = [reader.single(each)._replace(name=str(name)) for name, each in given.items()]
    else:
        entries, left_out = _listed(given, network, out)
        sources = list(reader.each(entries))
        sources = [x for x in sources if not _is_network_only(x, network)] or sources
    if not sources:
        raise InputError("a study needs at least one nomination")
    names = _numbered([printable(source.name) for source in sources])
    cases = [
        Case(name, folder, LazyNomination(source.read), what_if, source.file)
        for source, name, folder in zip(sources, names, folder_names(names), strict=True)
    ]
    if not any(case.digest for case in cases):
        cases[0].read()  # raises its faults, as there is nothing to study
    return cases, left_out


def _is_network_only(source: _Source, network: Network) -> bool:
    """A folder of days may hold the network's own tables too."""
    if not (source.file and source.file.resolve() in _network_files(network)):
        return False
    try:
        source.read()
    except InputError:
        return True
    return False


def _network_files(network: Network) -> set[Path]:
    return {Path(file).resolve() for file in network.files}


def _is_by_name(given: Mapping[Any, Any], network: Network) -> bool:
    """A dict may also be one nomination, by node or by column."""
    has_nodes = any(str(key) in network.node_index for key in given)
    return not has_nodes and all(isinstance(each, ONE_NOMINATION) for each in given.values())


def _listed(given: Any, network: Network, out: Path) -> tuple[list[Any], list[Path]]:
    """With the files in place of each folder, zip or list; and the files that those leave out."""
    own = {out.resolve() / name for name in STUDY_FILES}

    def not_ours(paths: Iterable[Path]) -> dict[Path, Path]:
        places = {path.resolve(): path for path in paths}
        return {at: path for at, path in places.items() if own.isdisjoint((at, *at.parents))}

    listed: dict[Any, Any] = {}
    others: dict[Path, Path] = {}
    for position, entry in enumerate([given] if isinstance(given, ONE_NOMINATION) else given):
        if isinstance(entry, str | PathLike):
            listed |= not_ours(list_nominations(entry))
            others |= not_ours(passed_over(entry))
        else:
            listed[position] = entry
    used = {*listed, *_network_files(network)}
    return list(listed.values()), [path for at, path in others.items() if at not in used]


@dataclass(frozen=True)
class _Reader:
    network: Network
    flow_unit: str | None

    def each(self, entries: list[Any]) -> Iterator[_Source]:
        """A table of many days stands for its days."""
        names = distinct_names(entry for entry in entries if isinstance(entry, Path))
        tables = [self._days(entry) for entry in entries]
        repeated = Counter(day.name for days in tables for day in days)
        for entry, days in zip(entries, tables, strict=True):
            name = names[entry] if isinstance(entry, Path) else None
            for day in days:
                prefix = f"{name}/" if name and repeated[day.name] > 1 else ""
                yield _Source(prefix + day.name, day.read)
            if not days:
                yield self._file(entry, name) if name else self.single(entry)

    def single(self, given: NominationLike) -> _Source:
        """A fault in it is raised again when its turn comes, and fails its own runs only."""

        def read() -> Nomination:
            return read_together(self.network, given, flow_unit=self.flow_unit)[1]

        try:
            nomination = read()
        except InputError:
            return _Source("nomination", read)
        return _Source(nomination.name, lambda: nomination)

    def _file(self, path: Path, name: str) -> _Source:
        """It is read when its turn comes."""
        return _Source(name, lambda: read_nomination(path, self.network, self.flow_unit), path)

    def _days(self, entry: NominationLike) -> Sequence[Day]:
        try:
            return [] if entry is None else list_days(entry, self.network, self.flow_unit)
        except InputError:
            return []  # reading it as one nomination says why


def _numbered(names: list[str]) -> list[str]:
    """Objects often share a name, and then get their place in the list."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name}-{n}" for n, name in enumerate(names, start=1)]

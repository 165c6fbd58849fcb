"""Reading the .sol file of a solver program, by the names in the .col and .row files beside it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.render.nl.stamp import fingerprint_in
from gasnlp.runners.external.nl_objective import objective_at
from gasnlp.runners.external.records import (
    FOREIGN,
    OF_ANOTHER_MODEL,
    TRUNCATED,
    Records,
    SolutionFile,
    fault,
)
from gasnlp.runners.statuses import ampl_ending


@dataclass(frozen=True)
class _Numbers:
    """All that follows the solver's message."""

    options: list[int]
    duals: Floats
    """Empty if the solver has none."""
    levels: Floats
    """Not numbers, if the solver has no point."""
    code: int


def read_nl_solution(path: Path) -> SolutionFile:
    lines = [line.strip() for line in _text(path).splitlines()]
    if "Options" not in lines:
        raise fault(path, FOREIGN if any(lines[1:]) else TRUNCATED)
    start = lines.index("Options")
    found = _parse(path, lines, start + 1)
    fingerprint = fingerprint_in(found.options)
    columns, rows = (_names(path.with_suffix(suffix)) for suffix in (".col", ".row"))
    if len(columns) != len(found.levels):
        counts = f"it has {len(found.levels)} variables, and model.col names {len(columns)}"
        raise fault(path, f"{OF_ANOTHER_MODEL if fingerprint else FOREIGN} ({counts})")
    # An edit may have added a row without a name. The objective's name is the last.
    has_duals = len(found.duals) == len(rows) - 1
    symbols = _records(columns, found.levels) | (_records(rows, found.duals) if has_duals else {})
    return SolutionFile(
        path=path,
        fingerprint=fingerprint,
        ending=ampl_ending(found.code, "\n".join(filter(None, lines[:start]))),
        symbols=symbols,
        objective=objective_at(_text(path.with_suffix(".nl")), found.levels),
        marginals_of="rows" if has_duals else "none",
    )


def _parse(path: Path, lines: list[str], start: int) -> _Numbers:
    place = start

    def take(count: int) -> list[str]:
        nonlocal place
        place += count
        if place > len(lines):
            raise fault(path, TRUNCATED)
        return lines[place - count : place]

    try:
        options = list(map(int, take(int(*take(1)))))
        _, dual_count, variable_count, level_count = map(int, take(4))
        duals, levels = (np.array(take(n), dtype=float) for n in (dual_count, level_count))
        _, code = map(int, take(1)[0].removeprefix("objno").split())
        while place < len(lines) and lines[place].startswith("suffix"):
            _, count, _, _, table_lines = map(int, take(1)[0].split()[1:])
            take(1 + table_lines + count)
    except ValueError:
        raise fault(path, TRUNCATED if place == len(lines) else "this file is damaged") from None
    return _Numbers(
        options, duals, levels if level_count else np.full(variable_count, np.nan), code
    )


def _records(names: Sequence[str], values: Floats) -> dict[str, Records]:
    labels, places = defaultdict(list), defaultdict(list)
    for place, name in enumerate(names[: len(values)]):
        symbol, _, label = name.removesuffix("]").partition("[")
        labels[symbol].append(label)
        places[symbol].append(place)
    return {name: Records(labels[name], values[at], values[at]) for name, at in places.items()}


def _names(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    if not path.is_file():
        raise fault(path, "this file is missing, and the solution cannot be read without it")
    return path.read_text(encoding="utf-8-sig", errors="replace")

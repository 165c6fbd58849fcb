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
    variable_count: int
    duals: Floats
    levels: Floats
    """Both are empty if the solver has none."""
    code: int


def read_nl_solution(path: Path) -> SolutionFile:
    lines = [line.strip() for line in _text(path).splitlines()]
    if "Options" not in lines:
        raise fault(path, FOREIGN if any(lines[1:]) else TRUNCATED)
    start = lines.index("Options")
    found = _parse(path, lines, start + 1)
    fingerprint = fingerprint_in(found.options)
    columns, rows = (_names(path.with_suffix(suffix)) for suffix in (".col", ".row"))
    if len(columns) != found.variable_count:
        counts = f"it has {found.variable_count} variables, and model.col names {len(columns)}"
        raise fault(path, f"{OF_ANOTHER_MODEL if fingerprint else FOREIGN} ({counts})")
    levels = found.levels if len(found.levels) == len(columns) else np.full(len(columns), np.nan)
    # An edit may have added a row without a name. The objective's name is the last.
    has_duals = len(found.duals) == len(rows) - 1
    symbols = _records(columns, levels) | (_records(rows, found.duals) if has_duals else {})
    return SolutionFile(
        path=path,
        fingerprint=fingerprint,
        ending=ampl_ending(found.code, "\n".join(filter(None, lines[:start]))),
        symbols=symbols,
        objective=objective_at(_text(path.with_suffix(".nl")), levels),
        marginals_of="rows" if has_duals else "none",
    )


def _parse(path: Path, lines: list[str], start: int) -> _Numbers:
    rest = iter(lines[start:])
    try:
        options = [int(next(rest)) for _ in range(int(next(rest)))]
        _, dual_count, variable_count, level_count = [int(next(rest)) for _ in range(4)]
        duals = [float(next(rest)) for _ in range(dual_count)]
        levels = [float(next(rest)) for _ in range(level_count)]
        _, code = map(int, next(rest).removeprefix("objno").split())
        while (head := next(rest, "")).startswith("suffix"):
            _, count, _, _, table_lines = map(int, head.split()[1:])
            for _ in range(1 + table_lines + count):
                next(rest)
    except (ValueError, StopIteration):
        if unread := len(list(rest)):
            raise fault(path, "this line is damaged", len(lines) - unread) from None
        raise fault(path, TRUNCATED) from None
    return _Numbers(options, variable_count, np.array(duals), np.array(levels), code)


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

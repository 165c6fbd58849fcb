"""Printing whole columns of lines from one pattern."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.render.nl.forms import OPCODES
from gasnlp.codegen.render.numbers import cells_of

Texts = NDArray[np.object_]


def texts(values: Floats) -> Texts:
    cells = cells_of(values)
    return np.array(cells.distinct, dtype=object)[cells.choice]


def lines(pattern: str, *columns: NDArray[Any]) -> Texts:
    lists = [(texts(x) if x.dtype == float else x).tolist() for x in columns]
    return np.array(list(map(pattern.__mod__, zip(*lists, strict=True))), dtype=object)


def each(pattern: str, *columns: NDArray[Any]) -> str:
    """All lines as one text."""
    return "".join(lines(pattern, *columns).tolist())


def sums(parts: Sequence[tuple[Positions, Texts]], count: int) -> Texts:
    """For each of `count` rows, the sum of its graphs. A sum of a list needs three."""
    rows = np.concatenate([np.empty(0, np.intp), *(rows for rows, _ in parts)])
    graphs = np.concatenate([np.empty(0, object), *(graphs for _, graphs in parts)])
    listed = graphs[np.argsort(rows, kind="stable")].tolist()
    sizes = np.bincount(rows, minlength=count)
    heads = {size: f"{OPCODES['sum']}\n{size}\n" for size in np.unique(sizes).tolist()}
    heads |= {0: "n0\n", 1: "", 2: f"{OPCODES['+']}\n"}
    spans = zip(sizes.tolist(), sizes.cumsum().tolist(), strict=True)
    return np.array([heads[n] + "".join(listed[end - n : end]) for n, end in spans], dtype=object)


def ranges(lower: Floats, upper: Floats) -> Texts:
    """Each starts with its kind: both bounds, the upper, the lower, none, or one value."""
    kinds = np.where(lower == upper, 4, np.isinf(lower) + 2 * np.isinf(upper))
    found = np.full(len(kinds), "3", dtype=object)
    for kind, ends in {0: (lower, upper), 1: (upper,), 2: (lower,), 4: (lower,)}.items():
        chosen = kinds == kind
        found[chosen] = lines(f"{kind}{' %s' * len(ends)}", *(end[chosen] for end in ends))
    return found


def gradients(entries: tuple[Positions, Positions, Floats], letter: str) -> str:
    """A segment for each row that has entries."""
    rows, columns, slopes = entries
    present, firsts, sizes = np.unique(rows, return_index=True, return_counts=True)
    heads = lines(f"{letter}%d %d\n", present, sizes)
    return "".join(np.insert(lines("%d %s\n", columns, slopes), firsts, heads).tolist())


def places(names: Texts) -> Positions:
    return np.arange(len(names))


def longest(names: Texts) -> int:
    return max(map(len, names.tolist()), default=0)

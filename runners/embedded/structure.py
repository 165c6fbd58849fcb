"""A presolved program in the solver's numbering, as a structure and one vector of data.

Nominations with the same decisions mostly differ in their data alone.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.runners.embedded.kernels import Kernel
from gasnlp.runners.embedded.presolve import Presolved
from gasnlp.runners.embedded.program import join


class Instances(NamedTuple):
    """Instance i adds the kernel's value to row rows[i]."""

    kernel: Kernel
    rows: Positions
    columns: Positions
    """Input j is signs[i, j] · x[columns[i, j]] plus a datum, or the datum alone below 0."""
    signs: Floats


@dataclass(frozen=True)
class Structure:
    """The objective is the last row. Two are equal if all of their fields are."""

    size: int
    row_count: int
    linear_rows: Positions = field(compare=False)
    linear_columns: Positions = field(compare=False)
    blocks: list[Instances] = field(compare=False)
    contents: Hashable = field(init=False)

    def __post_init__(self) -> None:
        linear = self.linear_rows.tobytes(), self.linear_columns.tobytes()
        blocks = ((kernel, *(x.tobytes() for x in arrays)) for kernel, *arrays in self.blocks)
        object.__setattr__(self, "contents", (linear, *blocks))


def separated(presolved: Presolved) -> tuple[Structure, Floats]:
    """The data are the rows' constants, the linear factors, and each block's inputs at x = 0."""
    size, row_count, linear = len(presolved.columns), len(presolved.rows), presolved.linear
    row = np.full(len(presolved.constant), row_count)
    row[presolved.rows] = np.arange(row_count)
    of_root = np.full(len(presolved.root), -1)
    of_root[presolved.columns] = np.arange(size)
    column = of_root[presolved.root]
    sign = np.where(column >= 0, presolved.sign, 0.0)
    blocks = [
        Instances(block.kernel, row[block.rows], column[block.columns], sign[block.columns])
        for block in presolved.blocks
    ]
    at_zero = presolved.expand(np.where(presolved.fixed, presolved.lower, 0))
    constants = presolved.constant[np.append(presolved.rows, -1)]
    data = join([constants, linear.values, *(block.inputs(at_zero) for block in presolved.blocks)])
    return Structure(size, row_count, row[linear.rows], of_root[linear.columns], blocks), data

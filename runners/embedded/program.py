"""A model as flat arrays: one vector of variables and one of rows, the objective last."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.expressions import Parameter, Symbol
from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.algebra.terms import Term
from gasnlp.runners.embedded.kernels import Kernel, arguments, kernel_of


@dataclass(frozen=True)
class Block:
    """Instance i adds the kernel's value at x[columns[i]] and data[i] to row rows[i]."""

    kernel: Kernel
    rows: Positions
    columns: Positions
    data: Floats

    def inputs(self, x: Floats) -> Floats:
        return np.hstack([x[self.columns], self.data])

    def select(self, kept: Mask) -> Self:
        return replace(self, rows=self.rows[kept], columns=self.columns[kept], data=self.data[kept])


class Program:
    """Minimize the last row, with every other between its limits, which are 0 or infinite."""

    def __init__(self, model: Model) -> None:
        self.model = model
        used = [(variable, model.members[variable]) for variable in model.variables]
        self.lower = join([variable.lower[positions] for variable, positions in used])
        self.upper = join([variable.upper[positions] for variable, positions in used])
        self.start = join([variable.start[positions] for variable, positions in used])
        self.binary = join([np.full(len(positions), x.binary) for x, positions in used], bool)
        self._columns: dict[Symbol, Positions] = {}
        first = 0
        for variable, positions in used:
            self._columns[variable] = np.full(len(variable.start), -1)
            self._columns[variable][positions] = first + np.arange(len(positions))
            first += len(positions)

        sizes = [*(len(equation.domain) for equation in model.equations), 1]
        senses = np.array([*(equation.row.sense for equation in model.equations), "free"])
        self.row_lower = np.repeat(np.where(np.isin(senses, ["==", ">="]), 0, -np.inf), sizes)
        self.row_upper = np.repeat(np.where(np.isin(senses, ["==", "<="]), 0, np.inf), sizes)
        self._first_rows = np.cumsum([0, *sizes[:-1]])
        parts = [*(equation.terms for equation in model.equations), model.objective.terms]
        alike: dict[tuple[Kernel, bool], list[Block]] = defaultdict(list)
        for terms, first_row in zip(parts, self._first_rows, strict=True):
            for block in (self._block(term, first_row) for term in terms):
                alike[block.kernel, first_row == self._first_rows[-1]].append(block)
        self.blocks = list(map(_merged, alike.values()))
        """One for each kernel among the constraints, and one for each in the objective."""

    def _block(self, term: Term, first_row: int) -> Block:
        columns, data = [], []
        for ref in arguments(term):
            if isinstance(ref.symbol, Parameter):
                data.append(ref.symbol.values[term.positions(ref)])
            else:
                columns.append(self._columns[ref.symbol][term.positions(ref)])
        count = len(term.rows)
        return Block(
            kernel_of(term),
            first_row + term.rows,
            np.array(columns, dtype=np.intp).reshape(-1, count).T,
            np.array(data, dtype=float).reshape(-1, count).T,
        )

    def linearize(self, x: Floats) -> tuple[Floats, sparse.csr_array]:
        """The values of all rows and their Jacobian."""
        shape = len(self.row_lower), len(x)
        parts = [block.kernel.linearize(block.inputs(x)) for block in self.blocks]
        rows = join([block.rows for block in self.blocks], np.intp)
        values = np.bincount(rows, join([values for values, _ in parts]), minlength=shape[0])
        cells = (
            join([block.rows.repeat(block.columns.shape[1]) for block in self.blocks], np.intp),
            join([block.columns for block in self.blocks], np.intp),
        )
        slopes = np.nan_to_num(join([slopes for _, slopes in parts]), posinf=0, neginf=0)
        return values.astype(float), sparse.csr_array((slopes, cells), shape=shape)

    def levels(self, x: Floats) -> dict[str, Floats]:
        return {
            variable.name: np.where(columns >= 0, x[columns], variable.start)
            for variable, columns in zip(self.model.variables, self._columns.values(), strict=True)
        }

    def named_marginals(self, of_rows: Floats, of_bounds: Floats) -> dict[str, Floats]:
        named = {
            variable.name: np.where(columns >= 0, of_bounds[columns], 0)
            for variable, columns in self._columns.items()
        }
        for equation, first in zip(self.model.equations, self._first_rows, strict=False):
            domain = equation.domain
            named[equation.name] = np.zeros(len(domain.key.set))
            named[equation.name][domain.keys] = of_rows[first : first + len(domain)]
        return named

    def flat_marginals(self, named: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Those of the rows and of the bounds, with 0 for missing names."""
        model = self.model
        of_rows = [
            named.get(equation.name, np.zeros(len(equation.domain.key.set)))[equation.domain.keys]
            for equation in model.equations
        ]
        of_bounds = [
            named.get(variable.name, np.zeros(len(variable.start)))[model.members[variable]]
            for variable in model.variables
        ]
        return join([*of_rows, np.zeros(1)]), join(of_bounds)

    def row_name(self, row: int) -> str:
        block = int(np.searchsorted(self._first_rows, row, side="right")) - 1
        equation = self.model.equations[block]
        key = equation.domain.keys[row - self._first_rows[block]]
        return f"{equation.name}({equation.domain.key.set.labels[key]})"

    def column_name(self, column: int) -> str:
        variable = next(symbol for symbol, columns in self._columns.items() if column in columns)
        if variable.set is None:
            return variable.name
        position = int(np.argmax(self._columns[variable] == column))
        return f"{variable.name}({variable.set.labels[position]})"


def _merged(blocks: list[Block]) -> Block:
    arrays = zip(*((block.rows, block.columns, block.data) for block in blocks), strict=True)
    return Block(blocks[0].kernel, *map(np.concatenate, arrays))


def join(arrays: Iterable[NDArray[Any]], dtype: type = float) -> NDArray[Any]:
    """All entries in one vector, which may be empty."""
    return np.concatenate([np.empty(0, dtype), *arrays], axis=None)

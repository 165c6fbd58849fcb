"""A program's structure as CasADi expressions, in which its data are parameters.

Each gathers the kernels' inputs, maps the kernels over their instances, and adds the results up
with a constant sparse matrix. CasADi itself differentiates nothing but the kernels.
"""

from functools import lru_cache
from itertools import accumulate
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.runners.embedded.kernels import mapped
from gasnlp.runners.embedded.presolve import Entries
from gasnlp.runners.embedded.program import join
from gasnlp.runners.embedded.structure import Instances, Structure

_KEPT, _LARGEST_KEPT = 64, 10_000
"""So many oracles of so many variables. On GasLib-582, each holds one or two MB."""


class Oracle:
    """The objective `f`, the constraints `g` and their derivatives, in `x` and the data `p`."""

    def __init__(self, structure: Structure) -> None:
        self._structure, row_count, blocks = structure, structure.row_count, structure.blocks
        sizes = [len(block.rows) * block.kernel.width for block in blocks]
        ends = list(accumulate([0, row_count + 1, len(structure.linear_rows), *sizes]))
        self.x, self.p = casadi.MX.sym("x", structure.size), casadi.MX.sym("p", ends[-1])
        signs = Entries.joined([*map(_signs, blocks, ends[2:])])
        self._constants, self._factors, *inputs = casadi.vertsplit(
            _affine(signs, self.x, self.p), ends
        )
        self._blocks = [
            (block, casadi.reshape(own, block.kernel.width, len(block.rows)))
            for block, own in zip(blocks, inputs, strict=True)
        ]
        self.f, self.grad_f = self._rows(row_count, 1)
        self.g, self.jac_g = self._rows(0, row_count)
        self.multipliers = casadi.MX.sym("lam_f"), casadi.MX.sym("lam_g", row_count)
        self.hessian = self._hessian(casadi.vertcat(*reversed(self.multipliers)))

    def curved_entries(self) -> tuple[Positions, Positions]:
        """Rows and columns of the Jacobian's entries that vary. The objective is the last row."""
        rows, columns = [], []
        for block in self._structure.blocks:
            _, i, j = block.kernel.hessian
            pairs = np.array([block.columns[:, i], block.columns[:, j]])
            free = (pairs >= 0).all(axis=0)
            rows += 2 * [block.rows[np.nonzero(free)[0]]]
            columns.append(pairs[:, free])
        return join(rows, np.intp), join(columns, np.intp)

    def _rows(self, first: int, count: int) -> tuple[Any, Any]:
        """The values and the Jacobian of `count` rows, starting at `first`."""
        structure, last = self._structure, first + count
        linear = np.flatnonzero((structure.linear_rows >= first) & (structure.linear_rows < last))
        rows, columns = structure.linear_rows[linear] - first, structure.linear_columns[linear]
        factors = _pick(self._factors, linear)
        terms, slopes, sums = [factors * _pick(self.x, columns)], [factors], [rows]
        places = [Entries(rows, columns, np.ones(len(rows)))]
        for block, inputs in self._blocks:
            if first <= block.rows[0] < last:
                terms += _map(block.kernel.value, block, inputs)
                slopes.append(_map(block.kernel.gradient, block, inputs)[1])
                sums.append(block.rows - first)
                own = sums[-1].repeat(block.columns.shape[1])
                places.append(Entries(own, block.columns.ravel(), block.signs.ravel()))
        rows, constants = join(sums, np.intp), _pick(self._constants, np.arange(first, last))
        total = Entries(rows, np.arange(len(rows)), np.ones(len(rows)))
        values = _affine(total, _stack(terms), constants)
        return values, _scatter(Entries.joined(places), _stack(slopes), (count, structure.size))

    def _hessian(self, multipliers: Any) -> Any:
        """The upper triangle of the Lagrangian's."""
        values, places, size = [], [], self._structure.size
        for block, inputs in self._blocks:
            function, i, j = block.kernel.hessian
            values += _map(function, block, inputs, _pick(multipliers, block.rows).T)
            row, column = np.sort([block.columns[:, i], block.columns[:, j]], axis=0)
            # Both mixed derivatives of two copies of a variable fall on the diagonal.
            twice = np.where((row == column) & (i != j), 2, 1)
            weights = block.signs[:, i] * block.signs[:, j] * twice
            places.append(Entries(row.ravel(), column.ravel(), weights.ravel()))
        return _scatter(Entries.joined(places), _stack(values), (size, size))


_kept = lru_cache(_KEPT)(Oracle)


def oracle_of(structure: Structure) -> Oracle:
    """An earlier one if it has this structure, as it holds nothing else."""
    return _kept(structure) if structure.size <= _LARGEST_KEPT else Oracle(structure)


def _signs(block: Instances, first: int) -> Entries:
    """Of the variables in its inputs, whose data begin at `first`."""
    instance, slot = free = np.nonzero(block.columns >= 0)
    places = first + instance * block.kernel.width + slot
    return Entries(places, block.columns[free], block.signs[free])


def _map(function: casadi.Function, block: Instances, *inputs: Any) -> list[Any]:
    return list(mapped(function, len(block.rows)).call(inputs))


def _pick(vector: Any, positions: Positions) -> Any:
    return casadi.vec(vector.nz[positions.tolist()])


def _stack(parts: list[Any]) -> Any:
    return casadi.veccat(casadi.MX(0, 1), *parts)


def _affine(entries: Entries, vector: Any, constants: Any) -> Any:
    if not len(entries.rows):
        return constants
    shape = constants.numel(), vector.numel()
    matrix = sparse.csc_array((entries.values, (entries.rows, entries.columns)), shape=shape)
    pattern = casadi.Sparsity(*shape, matrix.indptr.tolist(), matrix.indices.tolist())
    factor = casadi.DM(pattern, casadi.DM(matrix.data.tolist()))
    return casadi.densify(casadi.mac(casadi.MX(factor), vector, constants))


def _scatter(places: Entries, values: Any, shape: tuple[int, int]) -> Any:
    """Each of `values` at its place, weighted. Places below 0 are left out."""
    kept = np.flatnonzero((places.rows >= 0) & (places.columns >= 0))
    places, stride = places.select(kept), max(shape[0], 1)
    cells, slots = np.unique(places.columns * stride + places.rows, return_inverse=True)
    starts = np.searchsorted(cells, np.arange(shape[1] + 1) * stride)
    pattern = casadi.Sparsity(*shape, starts.tolist(), (cells % stride).tolist())
    nonzeros = _affine(Entries(slots, kept, places.values), values, casadi.MX.zeros(len(cells)))
    return casadi.sparsity_cast(nonzeros, pattern) if len(cells) else casadi.MX(pattern)

"""A mixed-integer linear program, built in blocks and solved by HiGHS.

`scipy.optimize.milp` takes no start, cannot be interrupted, and writes no file.
"""

import re
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from copy import copy
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.topology import connected_parts

# The models are small and solved by the dozen: plain branching beats the costly extras.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_max_start_nodes": 30,
    "mip_pscost_minreliable": 0,
}
_SMALLEST = 1e-9
"""HiGHS drops factors up to this."""
LARGEST_FACTOR = 1e9
"""With a larger one, a row would ask HiGHS for more than 15 digits. It is left out."""
_LP_MARGIN = 1e-3
"""Ten thousand times the tolerances of HiGHS."""
_PRIMAL = 4
_LONGEST_NAME = 60
ALL_NODES = 2**31 - 1


class Status(Enum):
    SOLVED = auto()
    INFEASIBLE = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Effort:
    """When to settle for the solution at hand."""

    absolute_gap: float = np.inf
    relative_gap: float = 0.0
    nodes: int = 0
    most_nodes: int = ALL_NODES
    """After these, it gives up even without a solution."""
    presolve: bool = True


Labels = Callable[[], Iterable[str]]
"""Of the members of a block. They are asked for only when the program is written."""


class Milp:
    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []
        self._width = self._height = 0
        self._start: dict[int, float] = {}
        self._names: tuple[list[tuple[str, int, Labels | None]], ...] = [], []
        self.bound = -np.inf
        """On the objective, as the last solve proved it."""

    def columns(
        self,
        name: str,
        count: int,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        *,
        binary: ArrayLike = False,
        labels: Labels | None = None,
    ) -> Positions:
        self._names[0].append((name, count, labels))
        self._columns.append(_block(count, lower, upper, cost, binary))
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(
        self,
        name: str,
        count: int,
        lower: ArrayLike,
        upper: ArrayLike,
        labels: Labels | None = None,
    ) -> Positions:
        self._names[1].append((name, count, labels))
        self._rows.append(_block(count, lower, upper))
        self._height += count
        return np.arange(self._height - count, self._height)

    def add(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike) -> None:
        """The three are broadcast against each other. Repeated entries add up."""
        entries = np.empty((3, *np.broadcast(rows, columns, factors).shape))
        entries[0], entries[1], entries[2] = rows, columns, factors
        self._entries.append(entries.reshape(3, -1))

    def start_at(self, columns: Positions, values: Floats) -> None:
        """Look first for a solution in which the binaries among them have these values."""
        self._start |= zip(columns.tolist(), values.tolist(), strict=True)

    def solve(self, effort: Effort, deadline: float) -> tuple[Status, Floats]:
        self.bound = -np.inf
        if (highs := self._load()) is None:
            return Status.UNKNOWN, np.empty(0)
        highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 1e-3))
        highs.setOptionValue("mip_abs_gap", effort.absolute_gap)
        highs.setOptionValue("mip_rel_gap", effort.relative_gap)
        highs.setOptionValue("mip_max_nodes", effort.most_nodes)
        highs.setOptionValue("presolve", "on" if effort.presolve else "off")
        if self._start:
            columns, values = zip(*self._start.items(), strict=True)
            highs.setSolution(len(columns), np.array(columns), np.array(values))
        _run(highs, effort.nodes)
        self.bound = highs.getInfo().mip_dual_bound
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Status.INFEASIBLE, np.empty(0)
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Status.UNKNOWN, np.empty(0)
        return Status.SOLVED, np.array(highs.getSolution().col_value)

    def solve_confirmed(self, effort: Effort, deadline: float) -> tuple[Status, Floats]:
        """Infeasible only with and without presolve, as HiGHS has erred in either way."""
        status, values = self.solve(effort, deadline)
        if status is Status.INFEASIBLE:
            return self.solve(replace(effort, presolve=not effort.presolve), deadline)
        return status, values

    def least(
        self, column: int, sign: float, effort: Effort, deadline: float
    ) -> tuple[Status, Floats, float]:
        """Minimize sign · that column, whatever the costs. The last result is a proved bound."""
        part, fields = copy(self), np.hstack(self._columns)
        fields[2] = sign * (np.arange(self._width) == column)
        part._columns = [fields]
        return *part.solve_confirmed(effort, deadline), part.bound if fields[3].any() else -np.inf

    def extents(self, columns: Positions, deadline: float) -> tuple[Bounds, Bounds]:
        """Of these columns: as stated, and as far as the linear relaxation is known to go."""
        stated, every = np.hstack(self._columns)[:2, columns], np.arange(self._width)
        found, is_reached = stated.copy(), np.zeros(stated.shape, dtype=bool)
        if highs := self._load():
            highs.changeColsIntegrality(self._width, every, np.zeros(self._width, np.uint8))
            highs.setOptionValue("simplex_strategy", _PRIMAL)  # as only the objective changes
            for side, place in np.ndindex(stated.shape):
                if is_reached[side, place] or time.monotonic() >= deadline:
                    continue
                sign = -1 if side else 1
                highs.changeColsCost(self._width, every, sign * (every == columns[place]))
                highs.run()
                if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                    break
                values = np.array(highs.getSolution().col_value)[columns]
                found[side, place] = values[place] - sign * _LP_MARGIN
                is_reached |= abs(values - stated) <= _LP_MARGIN
        return Bounds(*stated), Bounds(*stated) & Bounds(*found)

    def around(self, inside: Positions, outside: Positions) -> tuple["Milp", Positions]:
        """A relaxation, and where its columns stand here.

        It has the rows that are tied to the `inside` columns without any of those `outside`.
        """
        fields, (rows, columns, factors) = np.hstack(self._columns), self._nonzeros()
        ties = ~np.isin(rows, rows[np.isin(columns, outside)])
        parts = connected_parts(self._width + self._height, columns[ties], self._width + rows[ties])
        is_tied = np.isin(parts, parts[inside])
        own_columns, own_rows = map(np.flatnonzero, np.split(is_tied, [self._width]))
        lower, upper, cost, binary = fields[:, own_columns]
        part, kept = Milp(), is_tied[self._width + rows]
        part.columns("part", len(own_columns), lower, upper, cost, binary=binary)
        part.rows("part", len(own_rows), *np.hstack(self._rows)[:, own_rows])
        part.add(
            own_rows.searchsorted(rows[kept]),
            own_columns.searchsorted(columns[kept]),
            factors[kept],
        )
        return part, own_columns

    def write(self, path: Path) -> None:
        """As an MPS file. A name ends in its position, and holds only letters and digits."""
        if (highs := self._load()) is None:
            raise OSError(f"cannot write {path}: HiGHS refuses the program")
        for blocks, rename in zip(self._names, (highs.passColName, highs.passRowName), strict=True):
            names = (
                f"{name}_{label}" if label else name
                for name, count, labels in blocks
                for label in (labels() if labels else [""] * count)
            )
            for position, name in enumerate(names):
                rename(position, f"{re.sub('[^A-Za-z0-9]+', '_', name)[:_LONGEST_NAME]}_{position}")
        with chdir(path.parent):  # on Windows, HiGHS opens ASCII paths only
            if highs.writeModel(path.name) == highspy.HighsStatus.kError:
                raise OSError(f"cannot write {path}")

    def _nonzeros(self) -> tuple[Positions, Positions, Floats]:
        entries = np.hstack(self._entries)
        rows, columns, factors = entries[:, entries[2] != 0]
        return rows.astype(np.intp), columns.astype(np.intp), factors

    def _load(self) -> highspy.Highs | None:
        """None if HiGHS does not take the program as it is."""
        lower, upper, cost, binary = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._rows)
        rows, columns, factors = self._nonzeros()
        matrix = csc_array((factors, (rows, columns)), shape=(self._height, self._width))
        if not np.isfinite(matrix.data).all():
            return None
        # The rows get room for all that a term can be, where its factor is too small for HiGHS.
        small = np.flatnonzero((np.abs(matrix.data) <= _SMALLEST) & (matrix.data != 0))
        ends = np.array([lower, upper])[:, matrix.indptr.searchsorted(small, "right") - 1]
        np.subtract.at(row_lower, matrix.indices[small], (matrix.data[small] * ends).max(axis=0))
        np.subtract.at(row_upper, matrix.indices[small], (matrix.data[small] * ends).min(axis=0))
        matrix.data[small] = 0
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        status = highs.passModel(
            self._width, self._height, matrix.nnz,
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
            cost, lower, upper, row_lower, row_upper,
            matrix.indptr, matrix.indices, matrix.data, binary.astype(np.int32),
        )  # fmt: skip
        # All that is left to warn of is a lower bound above an upper one: plainly infeasible.
        return None if status == highspy.HighsStatus.kError else highs


def _run(highs: highspy.Highs, nodes: int) -> None:
    """In a thread of its own: HiGHS swallows a KeyboardInterrupt that is raised in a callback."""
    is_abandoned = False

    def settle(event: highspy.HighsCallbackEvent) -> None:
        progress = event.data_out
        if is_abandoned or (progress.mip_node_count >= nodes and progress.mip_primal_bound < 1e20):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(settle)
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        finally:
            is_abandoned = True


def _block(count: int, *fields: ArrayLike) -> Floats:
    block = np.empty((len(fields), count))
    for row, field in zip(block, fields, strict=True):
        row[:] = field
    return block

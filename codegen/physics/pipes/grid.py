"""The grids of discretized pipes. Halving the cells keeps every point and its label."""

from collections.abc import Iterable
from dataclasses import replace
from math import ceil, gcd

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.physics.context import PRESSURE, Context
from gasnlp.codegen.records.network import Pipe

LONGEST_CELL = 10_000.0
"""Of the first grid, in m."""

GRID_PRESSURE = PRESSURE.at("grid", "at a grid point")


class Grid:
    """Points run from u to v. A cell is known by its end j."""

    def __init__(self, m: Context, pipes: Domain, least_cells: Floats) -> None:
        self.m = m
        self.pipes = pipes
        records = m.elements(pipes, Pipe)
        halvings = m.formulation.halvings
        counts = [
            ceil(max(pipe.length / LONGEST_CELL, least)) * 2 ** halvings.get(pipe.id, 0)
            for pipe, least in zip(records, least_cells.tolist(), strict=True)
        ]
        self._share = m.parameter(
            "cell_share", pipes, [1 / count for count in counts], "1", "a cell's share of its pipe"
        )
        points = Set("points", "grid points along pipes", tuple(_labels(records, counts)))
        self.i, self.j = Index("i", points), Index("j", points)
        cells = np.array(counts, dtype=np.intp)
        self._row = np.repeat(np.arange(len(pipes)), cells + 1)
        self._first = np.cumsum(cells + 1) - cells - 1
        self._last = self._first + cells
        self._position = (np.arange(len(points)) - self._first[self._row]) / cells[self._row]
        m.owners[points] = [records[row] for row in self._row.tolist()]
        self.p = m.variable(GRID_PRESSURE, points, self._interpolated_pressures())

    @property
    def cell_share(self) -> Expr:
        return self._share[self.m.a]

    def position(self, points: Domain) -> Expr:
        values = self._position[points.keys]
        return self.m.parameter("position", points, values, "1", "0 at u and 1 at v")[points.key]

    def points(self, pipes: Domain, name: str) -> Domain:
        """Tuples (i, a, u, v)."""
        points = np.flatnonzero(np.isin(self.pipes.keys, pipes.keys)[self._row])
        columns = (column[self._row[points]] for column in self.pipes.columns)
        text = "point i lies on pipe a from u to v"
        return Domain(name, text, (self.i, *self.pipes.indices), (points, *columns))

    def cells(self, pipes: Domain, name: str) -> Domain:
        """Tuples (j, i, a)."""
        ends, arcs = self.points(pipes, name).columns[:2]
        kept = self._position[ends] > 0
        text = "pipe a has a cell from point i to point j"
        return Domain(
            name, text, (self.j, self.i, self.m.a), (ends[kept], ends[kept] - 1, arcs[kept])
        )

    def ends(self, pipes: Domain, name: str) -> Domain:
        """Tuples (a, u, v, i, j), with i the first point and j the last."""
        rows = np.searchsorted(self.pipes.keys, pipes.keys)
        return replace(
            pipes,
            name=name,
            text="the grid of pipe a runs from point i at u to point j at v",
            indices=(*pipes.indices, self.i, self.j),
            columns=(*pipes.columns, self._first[rows], self._last[rows]),
        )

    def _interpolated_pressures(self) -> Floats:
        """Linear in p² between the points that the start knows, and else the pipes' ends."""
        _, inlets, outlets = self.pipes.columns
        pressures = self.m.start.at(GRID_PRESSURE.name, self.i.set.labels)
        for points, nodes in ((self._first, inlets), (self._last, outlets)):
            unknown = np.isnan(pressures[points])
            pressures[points[unknown]] = self.m.p.start[nodes[unknown]]
        known = np.flatnonzero(~np.isnan(pressures))
        if not len(known):
            return pressures
        return np.sqrt(np.interp(np.arange(len(pressures)), known, pressures[known] ** 2))


def _labels(pipes: list[Pipe], counts: list[int]) -> Iterable[str]:
    for pipe, count in zip(pipes, counts, strict=True):
        for step in range(count + 1):
            common = gcd(step, count)
            yield f"{pipe.id}.{step // common}of{count // common}"

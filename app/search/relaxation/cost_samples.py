"""The least power of a station in one mode, and planes below such a cost."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.search.enclosures.switches.modes import Mode

_GRID = 32
"""Cells along each pressure. A cell costs what its lowest ratio does, so it errs by its width."""


@dataclass(frozen=True, eq=False)
class CostSamples:
    """Each point of a mode costs at least some convex combination of these that lies there."""

    points: Floats
    """Rows (flow, inlet potential, outlet potential)."""
    costs: Floats

    @cached_property
    def planes(self) -> tuple[Floats, Floats]:
        """Slopes and intercepts. Each slope fits some of the points, and lies below all of them."""
        thirds = np.array_split(np.argsort(self.costs), 3) if len(self.costs) >= 3 else []
        fits = [self._fit(some) for some in (np.arange(len(self.costs)), *thirds)]
        slopes = np.unique([np.zeros(3), *fits], axis=0)
        return slopes, (self.costs[:, None] - self.points @ slopes.T).min(axis=0)

    def _fit(self, some: Positions) -> Floats:
        points, costs = self.points[some], self.costs[some]
        fit = np.linalg.lstsq(points - points.mean(axis=0), costs - costs.mean(), rcond=1e-6)
        return np.asarray(fit[0])


def least_powers(mode: Mode) -> tuple[Floats, Floats]:
    """P ≥ q H/η at the eight corners of each cell, with the cell's least H and best η."""
    specific = mode.specific_power(*mode.machine_pressures(_GRID)[2:])
    inlets, outlets, flows = mode.table(_GRID)
    rows, columns = np.nonzero((flows.lower <= flows.upper) & np.isfinite(specific))
    inlets, outlets = mode.potential(inlets), mode.potential(outlets)
    corners = [
        np.c_[flow[rows, columns], inlets[rows + i], outlets[columns + j]]
        for flow, i, j in product((flows.lower, flows.upper), (0, 1), (0, 1))
    ]
    points = np.vstack(corners)
    return points, points[:, 0] * np.tile(specific[rows, columns], len(corners))

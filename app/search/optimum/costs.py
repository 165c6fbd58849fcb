"""The least that a station costs in each mode, as planes below its power or fuel."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.physics.formulation import Goal
from gasnlp.search.enclosures.compressors.drives import fuel_line, fuel_per_heat
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.model_instance import ModelInstance

_GRID = 32
"""Cells along each pressure. A cell costs what its lowest ratio does, so it errs by its width."""
_PROHIBITIVE = 1e6


@dataclass(frozen=True, eq=False)
class Cloud:
    """Each point of a mode costs at least some convex combination of these that lies there."""

    points: Floats
    """Rows (flow, inlet potential, outlet potential)."""
    costs: Floats

    @cached_property
    def least(self) -> float:
        return float(self.costs.min())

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


class Costs:
    """In MW of shaft power, or in kg/s of fuel."""

    def __init__(self, question: ModelInstance, goal: Goal) -> None:
        self._question, self._goal = question, goal
        self._clouds: WeakKeyDictionary[Mode, Cloud] = WeakKeyDictionary()

    def of(self, mode: Mode) -> Cloud:
        if mode not in self._clouds:
            self._clouds[mode] = self._cloud(mode)
        return self._clouds[mode]

    def _cloud(self, mode: Mode) -> Cloud:
        if not mode.machines or (self._goal == "fuel" and mode.envelope is None):
            return Cloud(mode.enclosure, np.zeros(len(mode.enclosure)))
        points, power = self._powers(mode)
        is_burnt = self._goal == "fuel" and power.min() < _PROHIBITIVE
        return Cloud(points, self._fuels(mode, power) if is_burnt else power)

    def _powers(self, mode: Mode) -> tuple[Floats, Floats]:
        """P ≥ q H/η at the eight corners of each cell, with the cell's least H and best η."""
        specific = mode.specific_power(*mode.machine_pressures(_GRID)[2:])
        inlets, outlets, flows = mode.table(_GRID)
        rows, columns = np.nonzero((flows.lower <= flows.upper) & np.isfinite(specific))
        if not len(rows):  # the grid shows the mode to be empty, and so it gets dropped
            return mode.extent[None, :3], np.full(1, _PROHIBITIVE)
        inlets, outlets = mode.potential(inlets), mode.potential(outlets)
        corners = [
            np.c_[flow[rows, columns], inlets[rows + i], outlets[columns + j]]
            for flow, i, j in product((flows.lower, flows.upper), (0, 1), (0, 1))
        ]
        points = np.vstack(corners)
        return points, points[:, 0] * np.tile(specific[rows, columns], len(corners))

    def _fuels(self, mode: Mode, power: Floats) -> Floats:
        assert mode.envelope is not None
        instance = self._question.instance
        machines = [machine for stage in mode.envelope.configuration.stages for machine in stage]
        ambient = mode.envelope.stages[0][0].ambient_temperature
        intercept, slope = fuel_line(machines, ambient, power.min(), power.mean())
        heat = intercept + slope * power
        return (fuel_per_heat(instance, self._question.selection) * heat).lower

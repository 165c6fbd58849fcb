"""The least that a station costs in each mode, as planes over flow and pressures."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.physics.goals.goal import Duty, StationCost
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.optimum.supply_costs import SupplyCosts
from gasnlp.search.presolve.model_instance import ModelInstance

_GRID = 32
"""Cells along each pressure. A cell costs what its lowest ratio does, so it errs by its width."""
_PROHIBITIVE = 1e6


@dataclass(frozen=True, eq=False)
class CostSamples:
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
    """In the goal's unit."""

    def __init__(self, model: ModelInstance, cost: StationCost) -> None:
        self._model, self._cost = model, cost
        self.supplies = SupplyCosts(model, cost.supplies(model.instance) if cost.supplies else {})
        self._samples: WeakKeyDictionary[Mode, CostSamples] = WeakKeyDictionary()

    def of(self, link: int, mode: Mode) -> CostSamples:
        if mode not in self._samples:
            self._samples[mode] = self._sampled(link, mode)
        return self._samples[mode]

    def _sampled(self, link: int, mode: Mode) -> CostSamples:
        if not mode.machines:
            return CostSamples(mode.enclosure, np.zeros(len(mode.enclosure)))
        points, powers = self._powers(mode)
        if not len(points):  # the grid shows the mode to be empty, and so it gets dropped
            return CostSamples(mode.extent[None, :3], np.full(1, _PROHIBITIVE))
        intercept, slope = self._cost.line(self._duty(link, mode, powers))
        return CostSamples(points, intercept + slope * powers)

    def _powers(self, mode: Mode) -> tuple[Floats, Floats]:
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

    def _duty(self, link: int, mode: Mode, powers: Floats) -> Duty:
        envelope, station = mode.envelope, self._model.reduction.arcs[link]
        assert isinstance(station, CompressorStation)
        stages = envelope.configuration.stages if envelope else ()
        return Duty(
            instance=self._model.instance,
            selection=self._model.selection,
            station=station,
            machines=[machine for stage in stages for machine in stage],
            ambient_temperature=envelope.stages[0][0].ambient_temperature if envelope else np.nan,
            powers=powers,
        )

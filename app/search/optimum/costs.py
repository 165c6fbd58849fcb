"""The least that a station costs in each mode, as planes over flow and pressures."""

from weakref import WeakKeyDictionary

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.goals.goal import Duty, StationCost
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.optimum.supply_costs import SupplyCosts
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.cost_samples import CostSamples, least_powers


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
        points, powers = least_powers(mode)
        if not len(points):
            return CostSamples(points, powers)
        intercept, slope = self._cost.line(self._duty(link, mode, powers))
        return CostSamples(points, intercept + slope * powers)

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

"""The flows that a configuration of compressors can deliver between two ranges of pressure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from math import inf
from operator import or_

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.physics.stations.compression import adiabatic_head, shaft_power
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.machines import Configuration, PistonCompressor
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.compressors.machine_maps import MachineMap, Window, machine_map
from gasnlp.search.enclosures.gas.ranges import GasRange

_INTERSTAGE_STEPS = 32
Stage = tuple[MachineMap, ...]


@dataclass(frozen=True, eq=False)
class Compression:
    """The thermodynamics of one station."""

    gas: GasRange
    exponent: Bounds
    scales: Scales

    def head(self, suction: Bounds, discharge: Bounds) -> Bounds:
        """The head rises with p/ρ, the ratio and the exponent. Without a rise it has no floor."""
        work = self.gas.p_over_rho(suction)
        least, most = discharge.lower / suction.upper, discharge.upper / suction.lower
        lower = value_at(adiabatic_head, work.lower, least, self.exponent.lower)
        upper = value_at(adiabatic_head, work.upper, np.maximum(most, 1), self.exponent.upper)
        return Bounds(np.where(least > 1, lower, -inf), upper)

    def specific_power(self, head: Floats, efficiency: float) -> Floats:
        """The least MW for one unit of flow."""
        return value_at(shaft_power, self.gas.mass.lower, np.maximum(head, 0), efficiency)


@dataclass(frozen=True, eq=False)
class Envelope:
    """Contains the configuration's operating range, so that a proof may rest on it."""

    configuration: Configuration
    compression: Compression
    stages: tuple[Stage, ...]
    between: tuple[Range, ...]
    """The pressures behind each stage but the last."""

    @classmethod
    def of(cls, configuration: Configuration, compression: Compression, ambient: float) -> Envelope:
        highest = compression.gas.potential.highest
        work = compression.gas.p_over_rho(Bounds.between(0.0, highest)).upper

        def largest_head(machine: object) -> float:
            own = machine.ratio_max if isinstance(machine, PistonCompressor) else 1.0
            ratio = min(own, highest / PRESSURE.lower) + 1e-2
            return float(value_at(adiabatic_head, work, ratio, compression.exponent.upper))

        stages = tuple(
            tuple(machine_map(m, ambient, compression.scales, largest_head(m)) for m in stage)
            for stage in configuration.stages
        )
        return cls(configuration, compression, stages, (Range(0, inf),) * (len(stages) - 1))

    @property
    def machines(self) -> int:
        return sum(map(len, self.stages))

    @property
    def largest_head(self) -> float:
        """Of all stages together."""
        return sum(min(each.largest_head for each in stage) for stage in self.stages)

    @property
    def efficiency(self) -> Bounds:
        return reduce(or_, (each.efficiency for stage in self.stages for each in stage))

    def flows(self, suction: Bounds, discharge: Bounds) -> Bounds:
        """A table over the two lists of ranges. It runs from inf to -inf where none works."""
        first, *others = self._stage_tables(self.levels(suction, discharge))
        for table in others:
            first = _in_series(first, table)
        return first

    def zoomed(self, suction: Bounds, discharge: Bounds, flow: Range) -> Envelope:
        """A closer one that holds only for this one range of each."""
        closer = self._with_possible_levels(suction, discharge, flow)
        windows = closer.windows(suction, discharge, flow)
        stages = tuple(tuple(m.zoomed(window) for m, window in stage) for stage in windows)
        return replace(closer, stages=stages)

    def levels(self, suction: Bounds, discharge: Bounds) -> list[Bounds]:
        """Lists of ranges for the pressures before, between and behind the stages."""
        margin = len(self.stages) * self.compression.scales.pressure_tolerance
        lowest, highest = suction.lower.min() - margin, discharge.upper.max() + margin
        inner = []
        for known in self.between:
            ends = sorted([max(lowest, known.lower, PRESSURE.lower / 2), min(highest, known.upper)])
            edges = np.geomspace(ends[0], ends[1], _INTERSTAGE_STEPS + 1)
            inner.append(Bounds.between(edges[:-1], edges[1:]))
        return [suction, *inner, discharge]

    def _stage_tables(self, levels: list[Bounds]) -> Iterator[Bounds]:
        for stage, suction, discharge in zip(self.stages, levels, levels[1:], strict=False):
            yield self._stage_flows(stage, suction[:, None], discharge)

    def _stage_flows(self, stage: Stage, suction: Bounds, discharge: Bounds) -> Bounds:
        """Parallel machines share the head, and their volume flows add up."""
        gas, tolerance = self.compression.gas, self.compression.scales.pressure_tolerance
        head, density = self.compression.head(suction, discharge), gas.density(suction).lower
        works = discharge.upper >= suction.lower - tolerance
        least = most = np.zeros(works.shape)
        for each in stage:
            volume = each.volume(head, density)
            works &= volume.lower <= volume.upper
            if isinstance(each.machine, PistonCompressor):
                works &= discharge.lower <= each.machine.ratio_max * suction.upper + tolerance
            least = least + np.where(works, volume.lower, 0)
            most = most + np.where(works, volume.upper, 0)
        flows = Bounds(least, most) * gas.flow_per_volume(suction)
        return Bounds(np.where(works, flows.lower, inf), np.where(works, flows.upper, -inf))

    def _with_possible_levels(self, suction: Bounds, discharge: Bounds, flow: Range) -> Envelope:
        levels = self.levels(suction, discharge)
        works = [
            (table.lower <= flow.upper) & (table.upper >= flow.lower)
            for table in (self._stage_tables(levels) if self.between else ())
        ]
        between = []
        for k, known in enumerate(self.between):
            forward, backward = works[0], works[-1]
            for table in works[1 : k + 1]:
                forward = forward @ table
            for table in reversed(works[k + 1 : -1]):
                backward = table @ backward
            cells = levels[k + 1][forward.any(axis=0) & backward.any(axis=1)]
            between.append(Range(cells.lower[0], cells.upper[-1]) if len(cells.lower) else known)
        return replace(self, between=tuple(between))

    def windows(
        self, suction: Bounds, discharge: Bounds, flow: Range
    ) -> Iterator[list[tuple[MachineMap, Window]]]:
        """Each machine of a stage moves what the others leave of the flow."""
        gas = self.compression.gas
        levels = [
            Bounds.of([(x.lower.min(), x.upper.max())]) for x in self.levels(suction, discharge)
        ]
        for stage, before, behind in zip(self.stages, levels, levels[1:], strict=False):
            head, density = self.compression.head(before, behind), gas.density(before)
            total = Bounds.of([flow]) / gas.flow_per_volume(before)
            volumes = [each.volume(head, density.lower) for each in stage]
            windows = []
            for place in range(len(stage)):
                others = [v for k, v in enumerate(volumes) if k != place]
                share = total - sum(others, Bounds.of([(0.0, 0.0)]))
                windows.append(
                    Window(*(Range(x.lower[0], x.upper[0]) for x in (head, share, density)))
                )
            yield list(zip(stage, windows, strict=True))


def _in_series(first: Bounds, second: Bounds) -> Bounds:
    least = np.maximum(first.lower[:, :, None], second.lower)
    most = np.minimum(first.upper[:, :, None], second.upper)
    works = least <= most
    return Bounds(
        least.min(axis=1, where=works, initial=inf), most.max(axis=1, where=works, initial=-inf)
    )

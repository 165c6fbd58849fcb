"""The merged bounds and gases of an instance, and what follows from them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan
from statistics import mode

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.assumptions import Assumptions, Atmosphere
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance.atmosphere import (
    SEA_LEVEL,
    barometric,
)
from gasnlp.codegen.records.instance.conversion import (
    Amounts,
    Conversion,
    can_feed,
    conversion_in,
    unlimited,
    volume_of,
    volumes_only,
)
from gasnlp.codegen.records.instance.gases import (
    stated_gases,
)
from gasnlp.codegen.records.instance.mixed_measures import for_one_gas, with_rounding_room
from gasnlp.codegen.records.instance.quality_limits import (
    LIMITED,
    blend_ranges,
    can_bind,
)
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.own import OwnRow
from gasnlp.codegen.records.violations import ConstraintClass, Violation


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """Arrays follow the network's nodes. Supplies are positive into the network."""

    network: Network
    """With the nomination's set pressures, set temperatures and heat exchangers.

    Its pressures and the nomination's are absolute, by the atmosphere in force.
    """
    nomination: Nomination
    assumptions: Assumptions
    mean_gas: Gas
    gases: tuple[Gas, ...]
    """What each node injects: an entry's own gas, elsewhere the mean gas."""
    technical_pressure: Bounds
    contract_pressure: Bounds
    amounts: Amounts
    """The nomination's bounds and the network's, crossed if they conflict."""
    quality_limits: Mapping[str, Bounds]
    """Of those among `quality_limits.LIMITED` that some node limits."""
    contradictions: tuple[Violation, ...]
    """Why no operating point can exist, whatever the decisions."""
    warnings: tuple[Problem, ...]
    scales: Scales = field(default_factory=Scales)
    own_rows: tuple[OwnRow, ...] = ()
    """A researcher's. Every NLP and MILP of the instance has them."""

    @cached_property
    def pressure(self) -> Bounds:
        return self.technical_pressure & self.contract_pressure

    @property
    def volume(self) -> Bounds:
        return self.amounts[Measure.VOLUME]

    @property
    def mass_flow(self) -> Bounds:
        return self.amounts[Measure.MASS]

    @property
    def heat_power(self) -> Bounds:
        return self.amounts[Measure.ENERGY]

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        """By node, the one that its flow is nominated in. A free node has that of most others."""
        own = [each.measure for each in self.nomination.of_nodes(self.network.node_index)]
        usual = mode([each for each in own if each] or [Measure.VOLUME])
        return tuple(each or usual for each in own)

    @cached_property
    def conversion(self) -> Conversion:
        return conversion_in(self.network, self.gases, self.amounts)

    @cached_property
    def volume_range(self) -> Bounds:
        """All normal volumes that the amounts may be, with the real gases."""
        return self.conversion.in_measure(self.amounts, Measure.VOLUME)

    @cached_property
    def mean_gas_amounts(self) -> Amounts:
        """What a model of one gas is asked to carry."""
        if not self._depends_on_gases:
            return self.amounts
        return for_one_gas(self.amounts, self.conversion, self.mean_gas)

    @cached_property
    def tracked_amounts(self) -> Amounts:
        """What a model that tracks the gases is asked to carry."""
        if not self._depends_on_gases:
            return self.amounts
        return with_rounding_room(self.amounts, self.conversion)

    @cached_property
    def _depends_on_gases(self) -> bool:
        return any(
            self.amounts[each].limited.any() and np.ptp(self.conversion.contents[each]) > 0
            for each in (Measure.MASS, Measure.ENERGY)
        )

    @cached_property
    def supply(self) -> Bounds:
        """Mass flow in kg/s if all gas is the mean gas."""
        amounts, gas = self.mean_gas_amounts, self.mean_gas
        others = {**amounts, Measure.MASS: unlimited(len(self.gases))}
        return volume_of(others, gas) * gas.norm_density & amounts[Measure.MASS]

    @cached_property
    def fed_gases(self) -> tuple[Gas, ...]:
        """The different gases that can enter; the mean gas if none can."""
        feeding = np.flatnonzero(can_feed(self.amounts))
        return tuple(dict.fromkeys(self.gases[node] for node in feeding)) or (self.mean_gas,)

    @cached_property
    def densities_differ(self) -> bool:
        return len({gas.norm_density for gas in self.gases}) > 1

    def with_volumes(self, volume: Bounds) -> Instance:
        """With these bounds on the nodes' normal volume flows, and none in other measures."""
        return replace(self, amounts=volumes_only(volume))

    @cached_property
    def binding_quality_limits(self) -> list[tuple[int, str]]:
        """The node and the quality of each limit that some blend of them may miss."""
        return list(can_bind(self.quality_limits, blend_ranges(self.fed_gases)))

    @cached_property
    def assumes_viscosity(self) -> bool:
        stated = zip(self.network.nodes, stated_gases(self.network, self.nomination), strict=True)
        return any(gas and node.kind == "source" and isnan(gas.viscosity) for node, gas in stated)

    @property
    def atmosphere(self) -> Atmosphere:
        return self.assumptions.atmosphere or self.network.atmosphere or "fixed"

    @property
    def air_pressure(self) -> Floats:
        """What each node's gauge pressure is relative to, in bar."""
        is_barometric = self.atmosphere == "barometric"
        return np.where(is_barometric, barometric(self.network.heights), SEA_LEVEL)

    def soil_temperature(self, pipe: str) -> float | None:
        """As the files give it; `assumptions` has the fallback."""
        own = self.nomination.arcs.get(pipe)
        return (own and own.soil_temperature) or self.nomination.soil_temperature

    def ambient_temperature(self, station: str) -> float | None:
        """As the files give it; `assumptions` has the fallback."""
        own = self.nomination.arcs.get(station)
        return (own and own.ambient_temperature) or self.nomination.ambient_temperature

    def widened(self, limits: Mapping[str, float]) -> Instance:
        """With the nodes' bounds and the own rows widened by an amount per class of constraints."""
        if not limits:
            return self

        def wider(bounds: Bounds, category: ConstraintClass, scale: float = 1.0) -> Bounds:
            return bounds.widened(scale * limits.get(category, 0.0))

        def eased(row: OwnRow) -> Iterable[OwnRow]:
            margin = limits.get(row.key, limits.get(ConstraintClass.OWN))
            return row.widened(float(margin)) if margin else [row]

        is_boundary = np.array([node.kind != "innode" for node in self.network.nodes])
        mass = limits.get(ConstraintClass.SUPPLY, 0.0)
        margins = {
            Measure.VOLUME: mass / self.mean_gas.norm_density * is_boundary,
            Measure.MASS: mass,
            Measure.ENERGY: limits.get(ConstraintClass.HEAT_POWER, 0.0),
        }
        return replace(
            self,
            technical_pressure=wider(self.technical_pressure, ConstraintClass.PRESSURE),
            contract_pressure=wider(self.contract_pressure, ConstraintClass.CONTRACT_PRESSURE),
            own_rows=tuple(side for row in self.own_rows for side in eased(row)),
            amounts={each: self.amounts[each].widened(margins[each]) for each in Measure},
            quality_limits={
                name: wider(bounds, ConstraintClass.QUALITY, 1 / LIMITED[name].scale)
                for name, bounds in self.quality_limits.items()
            },
        )

"""An amount of gas per time, which knows whether it counts volume, mass or energy."""

from __future__ import annotations

from enum import StrEnum
from math import nan
from typing import NamedTuple, Protocol


class Medium(Protocol):
    """What it takes to convert between flows of normal volume, mass and energy."""

    @property
    def norm_density(self) -> float: ...
    @property
    def calorific_value(self) -> float: ...


class Measure(StrEnum):
    """What a flow counts. The value names the field of a nomination that holds such flows.

    The limits of nodes and arcs are in the fields that add `_min` and `_max` to it.
    """

    VOLUME = "flow"
    MASS = "mass_flow"
    ENERGY = "heat_power"

    @property
    def unit(self) -> str:
        return {Measure.VOLUME: "m3/s", Measure.MASS: "kg/s", Measure.ENERGY: "MW"}[self]

    def per_volume(self, gas: Medium) -> float:
        """How much of it a normal cubic metre of the gas holds; NaN if that is not known."""
        if self is Measure.VOLUME:
            return 1.0
        return gas.norm_density if self is Measure.MASS else gas.calorific_value or nan


class Amount(NamedTuple):
    value: float
    """In the measure's unit."""
    measure: Measure

    def to(self, measure: Measure, gas: Medium) -> Amount:
        """`gas` is the one at the amount's own node or arc."""
        if measure is self.measure:
            return self
        return Amount(self.value * measure.per_volume(gas) / self.measure.per_volume(gas), measure)


class Price(NamedTuple):
    """As it was written. Times a flow, it is a cost: EUR/MWh times MW are EUR/h."""

    number: float
    """NaN if it could not be read, which matters only to whoever asks for a cost."""
    unit: str = ""
    factor: float = 1.0
    measure: Measure = Measure.MASS
    money: str = ""
    """The unit of the cost."""

    @property
    def value(self) -> float:
        """The cost of a flow of one in the measure's unit."""
        return self.number * self.factor


def kg_per_unit(measure: Measure, mean_gas: Medium) -> float:
    """To scale and to compare amounts, and never to state one."""
    return Amount(1.0, measure).to(Measure.MASS, mean_gas).value

"""The inside of a compressor station: compressors, drives and configurations.

Polynomials are rescaled to the model's units: Q m³/s, n 1000/min, H kJ/kg, P MW, ambient K.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Literal, Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.written import Quotable

Quadratic = tuple[float, float, float]
"""F(x) = c[0] + c[1] x + c[2] x²"""

Biquadratic = tuple[Quadratic, Quadratic, Quadratic]
"""F(x, y) = Σ c[i][j] x^i y^j"""


@dataclass(frozen=True, kw_only=True)
class Drive(Quotable):
    """What turns a compressor."""

    id: str
    kind: Literal["gasTurbine", "gasDrivenMotor", "electricMotor", "steamTurbine"]
    energy_rate: Quadratic
    """Consumed power over shaft power; the other way round unless `explicit`."""
    explicit: bool = True
    power_limit: Biquadratic
    """Largest shaft power over (ambient temperature, speed). Constant for a steam turbine."""
    power_min: float = 0.0

    @property
    def burns_gas(self) -> bool:
        return self.kind in ("gasTurbine", "gasDrivenMotor")


@dataclass(frozen=True, kw_only=True)
class Compressor(Quotable):
    id: str
    drive: Drive
    speed_min: float
    speed_max: float

    def largest_power(self, ambient: float) -> float:
        """That its drive gives at any of its speeds."""
        c_0, c_1, c_2 = -polyval(ambient, np.array(self.drive.power_limit))
        return max(-float(quadratic_minimum(c_0, c_1, c_2, self.speed_min, self.speed_max)), 0.0)


@dataclass(frozen=True, kw_only=True)
class TurboCompressor(Compressor):
    head: Biquadratic
    """Over (operating volume flow, speed), as is `efficiency`."""
    efficiency: Biquadratic
    surge_line: Quadratic
    """Largest head over operating volume flow."""
    choke_line: Quadratic
    """Smallest head over operating volume flow."""


@dataclass(frozen=True, kw_only=True)
class PistonCompressor(Compressor):
    operating_volume: float
    efficiency: float
    ratio_max: float
    torque_max: float = inf


@dataclass(frozen=True)
class Configuration:
    """Stages in series, each made of compressors in parallel."""

    id: str
    stages: tuple[tuple[Compressor, ...], ...]


@dataclass(frozen=True)
class Machinery:
    """The compressors of one station, and the ways in which they may run together."""

    compressors: tuple[Compressor, ...]
    configurations: Mapping[str, Configuration]

    @classmethod
    def of(cls, compressors: Iterable[Compressor], configurations: Iterable[Configuration]) -> Self:
        """Without configurations, each compressor may run alone, or all in parallel."""
        units, given = tuple(compressors), list(configurations)
        if not given:
            given = [Configuration(unit.id, ((unit,),)) for unit in units]
            if len(units) > 1:
                given.append(Configuration("+".join(unit.id for unit in units), (units,)))
        return cls(units, {configuration.id: configuration for configuration in given})

    def with_each(self, change: Callable[[Compressor], Compressor]) -> Self:
        """With every compressor changed, in the configurations too."""
        configurations = {
            name: replace(each, stages=tuple(tuple(map(change, stage)) for stage in each.stages))
            for name, each in self.configurations.items()
        }
        return type(self)(tuple(map(change, self.compressors)), configurations)


def quadratic_minimum(
    c_0: float, c_1: Floats | float, c_2: float, lower: float, upper: float
) -> Floats:
    """Of c_0 + c_1 x + c_2 x² between the two ends."""
    vertex = np.clip(-c_1 / (2 * c_2), lower, upper) if c_2 > 0 else lower
    values = [c_0 + (c_1 + c_2 * x) * x for x in (lower, upper, vertex)]
    return np.asarray(np.min(np.array(values), axis=0))

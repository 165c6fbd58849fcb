"""What a concretization tells the relaxation about itself, so that a proof can cover it.

Each stands in the `enclosure` of its choice. A choice without one gets no proof of infeasibility.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.instance import Instance


class Enclosure(Enum):
    FORMULA = auto()
    """The relaxation bounds the choice's own formula, or does not depend on it."""
    RISING_IN_FLOW = auto()
    """Of a friction law: it is odd in the flow, and rises with it."""
    GAS_AT_MEAN_PRESSURE = auto()
    """Of a momentum balance: `momentum.sloped_balance`, with the gas at one mean state."""
    GAS_ALONG_PIPE = auto()
    """Of a momentum balance: its integral, or the trapezoidal rule for p² on any grid."""
    WITH_RAM_PRESSURE = auto()
    """The balance holds for p + ρv² in place of p."""
    REAL_ISENTROPE = auto()
    """Of an isentropic exponent: `caloric.isentrope_exponent`, at a state inside the machine."""
    STATED_EXPONENT = auto()
    """Of an isentropic exponent: `compression.stated_kappa`."""
    MACHINE_MAPS = auto()
    """Of a station: each machine works inside its diagram and its drive's limit."""
    ANY_RISE = auto()
    """Of a station: it raises the pressure by any amount."""


@dataclass(frozen=True)
class ConstantMean:
    """Of a mean pressure that the data fix."""

    pressures: Callable[[Instance, Positions, Positions], Floats]
    """By the positions of the pipes' inlets and outlets."""


@dataclass(frozen=True)
class StateEnclosure:
    """Of an equation of state."""

    z: Callable[[Any, Bounds, Bounds], Bounds]
    """From the chosen compressibility formula, and the reduced pressure and temperature."""
    caloric: Callable[[Any, Bounds, Bounds], tuple[Bounds, Bounds, Bounds]]
    """From the same: z, thermal slope and heat departure, as the laws in `caloric` take them."""


@dataclass(frozen=True)
class ExponentEnclosure:
    """Of an isentropic exponent."""

    exponent: Callable[[Bounds], Bounds]
    """(κ − 1)/κ, from the mean temperature of the compression."""

"""Classes of constraints, and what it means to violate one."""

from dataclasses import dataclass
from enum import StrEnum

TOLERANCE = 1e-4
"""A row or bound holds if it is off by no more than this share of its unit's scale."""


class ConstraintClass(StrEnum):
    """Constraints that a penalty relaxes, or a soft limit widens, together."""

    PIPE = "pipe"
    RESISTOR = "resistor"
    CONTROL_VALVE = "control-valve"
    COMPRESSOR = "compressor"
    SHAFT_SPEED = "shaft-speed"
    DRIVE = "drive"
    VALVE = "valve"
    PRESSURE = "pressure"
    CONTRACT_PRESSURE = "contract-pressure"
    SUPPLY = "supply"
    FLOW = "flow"
    HEAT_POWER = "heat-power"
    SPEED = "speed"
    QUALITY = "quality"
    MIXING = "mixing"
    BALANCE = "balance"
    OWN = "own"


ELEMENT_CLASSES = frozenset(
    {
        ConstraintClass.PIPE,
        ConstraintClass.RESISTOR,
        ConstraintClass.CONTROL_VALVE,
        ConstraintClass.COMPRESSOR,
        ConstraintClass.DRIVE,
    }
)
"""What a penalty relaxes unless told otherwise."""

PRESSURE_CLASSES = (ConstraintClass.PRESSURE, ConstraintClass.CONTRACT_PRESSURE)


@dataclass(frozen=True)
class Violation:
    category: str
    """A class of constraints, or `model` for a row or bound that belongs to none."""
    element: str
    """The id of a node or arc of the network."""
    constraint: str
    amount: float
    """Positive."""
    unit: str
    part: str = ""
    """The label in the model: the element's, or that of a machine or point inside it."""
    excess: bool = True
    """Of a limit: the value lies above it. Of a pipe or resistor: the pressure falls from inlet to
    outlet by more than its law says."""
    text: str = ""
    """The constraint in words."""
    limit: str = ""
    """The field that it enforces, such as `flow_max`, of the element's or the machine's record."""

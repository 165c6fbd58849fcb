"""Aspects of the model and their concretizations: the aspect graph, as data.

The module that holds an aspect's equations declares it, and registers one function per choice.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Generic, TypeVar

from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.records.network import Arc, Network, Node

Element = Node | Arc
Formula = TypeVar("Formula")

GLOBAL: tuple[str, ...] = ()
EVERY_ELEMENT = (
    *("source", "sink", "innode", "pipe", "shortPipe", "anyPressureArc", "resistor"),
    *("valve", "controlValve", "compressorStation"),
)


@dataclass(frozen=True, kw_only=True)
class Validity:
    """The states of the gas in which a formula can be trusted, each as (lowest, highest)."""

    pressure: tuple[float, float] = (0.0, inf)
    """bar"""
    hydrogen_share: tuple[float, float] = (0.0, inf)
    reduced_pressure: tuple[float, float] = (0.0, inf)
    reduced_temperature: tuple[float, float] = (0.0, inf)


@dataclass(frozen=True, kw_only=True)
class Concretization(Generic[Formula]):
    """One way to model an aspect."""

    name: str
    text: str
    formula: Formula
    contains: tuple[str, ...] = ()
    """Aspects that exist only inside choices such as this one."""
    above: tuple[str, ...] = ()
    """The choices that are less accurate."""
    requires: Mapping[str, str] = field(default_factory=dict)
    """The choices that it needs for other aspects."""
    obstacle: Callable[[Any, Network], str | None] | None = None
    """Why an element cannot be modelled like this, if it cannot."""
    needs: tuple[str, ...] = ()
    """The fields that it reads, of the gas or of the element, among those that may be missing."""
    validity: Validity = Validity()
    gridded: bool = False
    """It works on a grid along the pipe, which a sequence may refine."""
    chokes: bool = True
    """Of a momentum balance: it holds only below the speed of sound."""
    enclosure: object = None
    """What a proof may take for granted about it: see `enclosures`."""


ASPECTS: dict[str, "Aspect[Any]"] = {}
"""Every aspect by name, complete once the package is imported."""


@dataclass(frozen=True, eq=False)
class Aspect(Generic[Formula]):
    name: str
    text: str
    scope: tuple[str, ...]
    """The element types that choose it for themselves."""
    default_for: Callable[[Any], str | None] | None = None
    """An element's own default, where that is not the first choice."""
    choices: dict[str, Concretization[Formula]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        ASPECTS[self.name] = self

    @property
    def default(self) -> str:
        return next(iter(self.choices))

    @property
    def containers(self) -> list[tuple[str, str]]:
        """The (aspect, choice) pairs that contain it. A fundamental aspect has none."""
        return [
            (aspect.name, choice.name)
            for aspect in ASPECTS.values()
            for choice in aspect.choices.values()
            if self.name in choice.contains
        ]

    def concretization(self, name: str, **properties: Any) -> Callable[[Formula], Formula]:
        """Register a function as a choice. Its docstring's first line describes it to users."""

        def register(formula: Formula) -> Formula:
            text = (formula.__doc__ or name).splitlines()[0].rstrip(".")
            self.choices[name] = Concretization(name=name, text=text, formula=formula, **properties)
            return formula

        return register

    def option(self, name: str, text: str, formula: Formula, **properties: Any) -> None:
        """Register a choice that is a plain value."""
        self.choices[name] = Concretization(name=name, text=text, formula=formula, **properties)

    def is_below(self, first: str, second: str) -> bool:
        """Whether `first` is less accurate than `second`."""
        lower = self.choices[second].above
        return first in lower or any(self.is_below(first, choice) for choice in lower)


def _trackable(name: str, text: str, **properties: Any) -> Aspect[bool]:
    aspect = Aspect[bool](name, text, GLOBAL)
    aspect.option("fixed", "The mean gas's value everywhere", False, enclosure=Enclosure.FORMULA)
    properties |= {"above": ("fixed",), "enclosure": Enclosure.FORMULA}
    aspect.option("tracked", "Followed through the network", True, **properties)
    return aspect


HEAT_CAPACITY_FIELDS = ("heat_capacity_a", "heat_capacity_b", "heat_capacity_c")

TEMPERATURE = _trackable(
    "temperature",
    "gas temperature",
    contains=("energy", "temperature-rise"),
    needs=(*HEAT_CAPACITY_FIELDS, "heat_transfer"),
)
MOLAR_MASS = _trackable("molar-mass", "molar mass")
CALORIFIC_VALUE = _trackable("calorific-value", "calorific value", needs=("calorific_value",))
PSEUDOCRITICAL = _trackable("pseudocritical", "pseudocritical pressure and temperature")
HEAT_CAPACITY = _trackable(
    "heat-capacity", "coefficients of the molar heat capacity", needs=HEAT_CAPACITY_FIELDS
)
NORM_DENSITY = _trackable(
    "norm-density", "density under normal conditions", requires={"molar-mass": "tracked"}
)
TRACKABLE = (TEMPERATURE, MOLAR_MASS, CALORIFIC_VALUE, PSEUDOCRITICAL, HEAT_CAPACITY, NORM_DENSITY)

FUEL_GAS = Aspect[bool]("fuel-gas", "the gas that drives burn", GLOBAL)
FUEL_GAS.option("neglected", "Left out of the mass balances", False, enclosure=Enclosure.FORMULA)
FUEL_GAS.option(
    "withdrawn",
    "Taken from the network, and made up by the entries",
    True,
    needs=("calorific_value",),
    enclosure=Enclosure.FORMULA,
)

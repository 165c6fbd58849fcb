"""Nodes, arcs and the network that they form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from operator import attrgetter
from typing import Any, ClassVar, Literal, TypeVar
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.records.amounts import Measure, Price
from gasnlp.codegen.records.assumptions import Atmosphere
from gasnlp.codegen.records.decisions import DecisionGroup, State
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.machines import Machinery
from gasnlp.codegen.records.nomination import Nomination, Range
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.codegen.records.written import Quotable

_FLOW_LIMITS = {measure: attrgetter(f"{measure}_min", f"{measure}_max") for measure in Measure}
NO_FLOW_LIMITS: Mapping[str, Any] = {
    f"{measure}_{end}": limit for measure in Measure for end, limit in (("min", -inf), ("max", inf))
}
CONSTANTS = {
    "compressibility": "compressibility_factor",
    "isentropic-exponent": "isentropic_exponent",
}
"""By aspect, the field of a network that holds the value of its choice `constant`."""
REVERSE = ".reverse"
"""Added to a station's id, it names the arc by which that station compresses backward."""


@dataclass(frozen=True, kw_only=True)
class Element(Quotable):
    """A node or an arc. Its flow limits keep their measure: `flow_max` is a normal volume."""

    id: str
    mass_flow_min: float = -inf
    mass_flow_max: float = inf
    heat_power_min: float = -inf
    heat_power_max: float = inf
    labels: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """What describes it without affecting any answer, such as its owner, by the column's title."""

    def flow_limits(self, measure: Measure) -> Range:
        return Range._make(_FLOW_LIMITS[measure](self))


@dataclass(frozen=True, kw_only=True)
class Node(Element):
    kind: Literal["source", "sink", "innode"]
    pressure_min: float
    pressure_max: float
    height: float = 0.0
    flow_min: float = 0.0
    """As GasLib counts: into the network at a source, out of it at a sink."""
    flow_max: float = 0.0
    is_storage: bool = False
    """A source that each nomination may make a sink instead."""
    gas: Gas | None = None
    price: Price | None = None
    """Paid for what it feeds, and earned for what it takes."""
    priority: float | None = None
    """The weight of what it takes in the load that is served."""
    hydrogen_min: float = -inf
    """Limits on the gas at the node: a share by moles, and MJ/m³ for the other two."""
    hydrogen_max: float = inf
    calorific_value_min: float = -inf
    calorific_value_max: float = inf
    wobbe_min: float = -inf
    wobbe_max: float = inf
    position: tuple[float, float] | None = None
    """For drawing: x to the east and y to the north, in any one unit."""
    wgs84: tuple[float, float] | None = None
    """Longitude and latitude in degrees."""
    line: int | None = None


@dataclass(frozen=True)
class FixedLoss:
    pressure_loss: float


@dataclass(frozen=True)
class DragLoss:
    drag_factor: float
    diameter: float


Loss = FixedLoss | DragLoss
NO_LOSS = FixedLoss(0.0)


@dataclass(frozen=True, kw_only=True)
class Arc(Element):
    """Flow is positive from `inlet` to `outlet`, which are node ids."""

    kind: ClassVar[str]
    inlet: str
    outlet: str
    flow_min: float = -inf
    flow_max: float = inf
    operating_flow_min: float = -inf
    operating_flow_max: float = inf
    construction_cost: float | None = None
    choice: str | None = None
    """Of the candidates with the same one, at most one is built."""
    line: int | None = None

    @property
    def is_candidate(self) -> bool:
        """People give a cost of 0 to what exists, so a candidate that is free needs a choice."""
        return bool(self.construction_cost or self.choice)

    @property
    def choice_key(self) -> str:
        """However it was typed: two choices in place of one would let both be built."""
        return normalize("NFKC", self.choice or "").casefold().removesuffix(".")

    def excludes(self, other: "Arc") -> bool:
        return bool(self.choice_key) and self.choice_key == other.choice_key and self.id != other.id

    @property
    def states(self) -> tuple[State, ...]:
        """The states that the arc can take; none if it is passive."""
        return ()


@dataclass(frozen=True, kw_only=True)
class Pipe(Arc):
    kind = "pipe"
    length: float
    diameter: float
    roughness: float
    friction_factor: float | None = None
    """Darcy's λ, where it is stated and follows from no law."""
    loss_coefficient: float = 0.0
    """ζ of its bends and fittings, spread over its length: λ L/D becomes λ L/D + ζ."""
    heat_transfer: float = 0.0
    """W/(m² K); NaN if the file omits it."""
    pressure_max: float = inf
    speed_limit: float = inf
    """m/s: the pipe's own, or else the network's."""


@dataclass(frozen=True, kw_only=True)
class ShortPipe(Arc):
    kind = "shortPipe"


@dataclass(frozen=True, kw_only=True)
class AnyPressureArc(Arc):
    kind = "anyPressureArc"


@dataclass(frozen=True, kw_only=True)
class Resistor(Arc):
    kind = "resistor"
    loss: Loss
    density: float | None = None
    """kg/m³, at which a drag is taken in place of the gas's own."""


@dataclass(frozen=True, kw_only=True)
class Valve(Arc):
    kind = "valve"
    differential_max: float = inf

    @property
    def states(self) -> tuple[State, ...]:
        return (State.OPEN, State.CLOSED)


@dataclass(frozen=True, kw_only=True)
class Facility(Arc):
    """An arc that changes the pressure when active, between an inlet and an outlet resistor."""

    inlet_pressure_min: float = 0.0
    outlet_pressure_max: float = inf
    inlet_loss: Loss = NO_LOSS
    outlet_loss: Loss = NO_LOSS
    has_bypass: bool = True
    """Granted by the network file, or asked for by a rule."""
    has_heat_exchanger: bool = False
    """A control valve's preheater or a station's cooler."""
    set_temperature: float | None = None

    @property
    def states(self) -> tuple[State, ...]:
        if self.has_bypass:
            return (State.ACTIVE, State.BYPASS, State.CLOSED)
        return (State.ACTIVE, State.CLOSED)


@dataclass(frozen=True, kw_only=True)
class ControlValve(Facility):
    kind = "controlValve"
    differential_min: float = 0.0
    differential_max: float = inf
    set_pressure: float | None = None
    reduction_factor_min: float = 0.0
    """Of the absolute pressures at outlet and inlet, while it is active."""
    reduction_factor_max: float = 1.0


@dataclass(frozen=True, kw_only=True)
class CompressorStation(Facility):
    kind = "compressorStation"
    fuel_node: str | None = None
    set_ratio: float | None = None
    """Of the absolute pressures at outlet and inlet, held while the station is active."""
    power_max: float = inf
    """The nameplate: MW at the shafts, the range of the pressure ratio, and the efficiency."""
    ratio_min: float = 1.0
    ratio_max: float = inf
    efficiency: float | None = None
    """Isentropic. Machines have their own."""
    machinery: Machinery | None = None
    fuel_price: Price | None = None
    electricity_price: Price | None = None


def with_demanded_bypasses(arcs: Iterable[Arc], rules: Iterable[DecisionGroup]) -> tuple[Arc, ...]:
    """A rule may ask for a bypass that the network does not grant."""
    demands = (d for group in rules for option in group.alternatives for d in option.demands)
    bypassed = {demand.arc for demand in demands if State.BYPASS in demand.states}
    return tuple(
        replace(arc, has_bypass=True) if isinstance(arc, Facility) and arc.id in bypassed else arc
        for arc in arcs
    )


ArcT = TypeVar("ArcT", bound=Arc)


@dataclass(frozen=True, kw_only=True, eq=False)
class Network:
    """Nodes and arcs, with the machines of its stations and the rules for switching."""

    name: str
    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]
    rules: tuple[DecisionGroup, ...] = ()
    nomination: Nomination | None = None
    """The one that came with the network, if any."""
    is_base_case: bool = False
    """Whether that one holds wherever a nomination table is silent, as a pandapipes file's does."""
    atmosphere: Atmosphere | None = None
    """What its gauge pressures are relative to, where its file settles that."""
    choices: tuple[str, ...] = ()
    """Such as `compressibility=aga`: those that its data are meant for, unless the user chooses."""
    compressibility_factor: float | None = None
    isentropic_exponent: float | None = None
    """The values of the choices `constant`, where its file states them."""
    files: tuple[str, ...] = ()
    """The files that were read, the one with the nodes first."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """What the user says that titles of columns mean."""
    out_of_service: tuple[Arc, ...] = ()
    candidates: tuple[Arc, ...] = ()
    """The arcs that may be built. Their nodes are among `nodes`, even if no other arc is there."""
    candidate_rules: tuple[DecisionGroup, ...] = ()
    """The rules that name a candidate, whole. `rules` has what they say of the other arcs."""
    reading: tuple[str, ...] = ()
    """What was read as what."""
    warnings: tuple[Problem, ...] = ()

    @property
    def base_case(self) -> Nomination | None:
        return self.nomination if self.is_base_case else None

    @cached_property
    def node_index(self) -> Mapping[str, int]:
        return {node.id: position for position, node in enumerate(self.nodes)}

    @cached_property
    def arc_index(self) -> Mapping[str, int]:
        return {arc.id: position for position, arc in enumerate(self.arcs)}

    @cached_property
    def inlets(self) -> NDArray[np.intp]:
        return np.array([self.node_index[arc.inlet] for arc in self.arcs], dtype=np.intp)

    @cached_property
    def outlets(self) -> NDArray[np.intp]:
        return np.array([self.node_index[arc.outlet] for arc in self.arcs], dtype=np.intp)

    @cached_property
    def heights(self) -> NDArray[np.float64]:
        return np.array([node.height for node in self.nodes], dtype=float)

    @cached_property
    def switchable(self) -> tuple[Arc, ...]:
        return tuple(arc for arc in self.arcs if arc.states)

    @cached_property
    def fixed(self) -> Mapping[str, State]:
        """The arcs that the rules leave one state, whatever the others do."""
        only = (group.alternatives[0] for group in self.rules if len(group.alternatives) == 1)
        demands = (demand for alternative in only for demand in alternative.demands)
        return {demand.arc: min(demand.states) for demand in demands if len(demand.states) == 1}

    @cached_property
    def open_parts(self) -> NDArray[np.intp]:
        """By node, the number of its connected part without the arcs that are fixed closed."""
        passes = np.array([self.fixed.get(arc.id) is not State.CLOSED for arc in self.arcs], bool)
        return connected_parts(len(self.nodes), self.inlets[passes], self.outlets[passes])

    def arcs_of(self, kind: type[ArcT]) -> list[ArcT]:
        return [arc for arc in self.arcs if isinstance(arc, kind)]

"""Each kind of element: its record, and its table in the vocabulary."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from typing import Any

from gasnlp.codegen.formats.vocabulary import GROUPS, TABLES, Field, TableTerms, field_of
from gasnlp.codegen.records import machines, network

NODE_TYPES = {"source": "entry", "sink": "exit", "innode": "junction"}
"""The word in a table for each kind of node."""
NODE_KINDS = {word: kind for kind, word in NODE_TYPES.items()}
STORAGE = "storage"

NOMINATED_FLOW = Field(
    "flow",
    field_of("flow", GROUPS["nomination"]).dimension,
    aliases=("power", "heat power"),
    key="flow",
    unit="1000 m3/h",
)
NOMINATED = (NOMINATED_FLOW, *GROUPS["contract"])
"""What a change may say of a node's nomination."""


@dataclass(frozen=True, eq=False)
class Kind:
    terms: TableTerms
    blank: Any
    """A record of this kind, of which nothing is stated."""
    conditions: tuple[Field, ...] = ()
    """What only a nomination says of it."""

    @property
    def name(self) -> str:
        return self.terms.noun

    @property
    def table(self) -> str:
        return self.terms.name

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        """Without those that say which element a row is about."""
        return tuple(f for f in self.terms.fields if f.name not in ("id", "station", "drive"))


_ENDS: dict[str, Any] = {"id": "", "inlet": "", "outlet": ""}
_NONE, _NOTHING = (0.0, 0.0, 0.0), ((0.0, 0.0, 0.0),) * 3

NODE = Kind(
    TABLES["nodes"],
    network.Node(id="", kind="innode", pressure_min=nan, pressure_max=inf, flow_max=inf),
    NOMINATED,
)
PIPE = Kind(
    TABLES["pipes"],
    network.Pipe(**_ENDS, length=nan, diameter=nan, roughness=nan),
    GROUPS["pipe conditions"],
)
CONTROL_VALVE = Kind(TABLES["control_valves"], network.ControlValve(**_ENDS))
STATION = Kind(
    TABLES["compressor_stations"], network.CompressorStation(**_ENDS), GROUPS["station conditions"]
)
ARCS = (
    PIPE,
    Kind(TABLES["short_pipes"], network.ShortPipe(**_ENDS)),
    Kind(TABLES["resistors"], network.Resistor(**_ENDS, loss=network.FixedLoss(nan))),
    Kind(TABLES["valves"], network.Valve(**_ENDS)),
    CONTROL_VALVE,
    STATION,
    Kind(TABLES["any_pressure_arcs"], network.AnyPressureArc(**_ENDS)),
)
DRIVE = Kind(
    TABLES["drives"],
    machines.Drive(id="", kind="electricMotor", energy_rate=_NONE, power_limit=_NOTHING),
)
_MACHINE: dict[str, Any] = {"id": "", "drive": DRIVE.blank, "speed_min": nan, "speed_max": nan}
TURBO = Kind(
    TABLES["turbo_compressors"],
    machines.TurboCompressor(
        **_MACHINE, head=_NOTHING, efficiency=_NOTHING, surge_line=_NONE, choke_line=_NONE
    ),
)
PISTON = Kind(
    TABLES["piston_compressors"],
    machines.PistonCompressor(**_MACHINE, operating_volume=nan, efficiency=nan, ratio_max=nan),
)
KINDS = (NODE, *ARCS, TURBO, PISTON, DRIVE)
ARC_TABLES = {kind.table: kind for kind in ARCS}


def kind_of(record: object) -> Kind:
    return next(kind for kind in KINDS if isinstance(record, type(kind.blank)))


def type_of(node: network.Node) -> str:
    return STORAGE if node.is_storage else NODE_TYPES[node.kind]

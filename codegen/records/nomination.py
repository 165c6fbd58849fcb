"""A nomination, as its file states it. Its ids exist in the network that it was read for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, NoReturn

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.records.amounts import Measure, Price
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.written import Quotable


class Range(NamedTuple):
    lower: float = -inf
    upper: float = inf


UNLIMITED = Range()


@dataclass(frozen=True, kw_only=True)
class NodeNomination(Quotable):
    """The amounts, one for each `Measure`, are signed: positive into the network at any node."""

    flow: Range = UNLIMITED
    mass_flow: Range = UNLIMITED
    heat_power: Range = UNLIMITED
    pressure: Range = UNLIMITED
    contract_pressure: Range = UNLIMITED
    hydrogen: Range = UNLIMITED
    """Limits on the gas at the node: a share by moles, and MJ/m³ for the next two."""
    calorific_value: Range = UNLIMITED
    wobbe: Range = UNLIMITED
    replaces_pressure: bool = False
    """Each finite side of `pressure` replaces the network's bound instead of tightening it."""
    gas: Gas | None = None
    """The network's gas with the nomination's changes, if there are any."""
    price: Price | None = None
    priority: float | None = None
    """These two replace the node's own."""
    kind: str | None = field(default=None, compare=False, repr=False)
    """The node's, by which a table signs its flows."""
    line: int | None = None

    @property
    def measure(self) -> Measure | None:
        """The one that its flow is fixed in, or else limited in; None if it is free."""
        stated = [each for each in Measure if getattr(self, each) != UNLIMITED]
        fixed = [each for each in stated if getattr(self, each).lower == getattr(self, each).upper]
        return next(iter(fixed or stated), None)


_UNLISTED = NodeNomination()


@dataclass(frozen=True, kw_only=True)
class ArcNomination(Quotable):
    """None, or an infinite limit, leaves the network's value in force."""

    pressure_max: float = inf
    contract_pressure_max: float = inf
    soil_temperature: float | None = None
    ambient_temperature: float | None = None
    set_pressure: float | None = None
    set_temperature: float | None = None
    has_heat_exchanger: bool | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Nomination:
    name: str
    nodes: Mapping[str, NodeNomination]
    """A source or sink that is not listed may take any flow within the network's bounds."""
    arcs: Mapping[str, ArcNomination] = field(default_factory=dict)
    soil_temperature: float | None = None
    ambient_temperature: float | None = None
    file: str | None = None
    day: str | None = None
    """Its name in the file, if that holds several."""
    reading: str = ""
    """Of a table: the sheet and the columns that were read."""
    warnings: tuple[Problem, ...] = ()

    def __post_init__(self) -> None:
        for name in ("nodes", "arcs"):
            object.__setattr__(self, name, _ReadOnly(getattr(self, name)))

    def of_nodes(self, nodes: Iterable[str]) -> list[NodeNomination]:
        return [self.of_node(node) for node in nodes]

    def of_node(self, node: str) -> NodeNomination:
        """One that is not listed has no bounds."""
        return self.nodes.get(node, _UNLISTED)

    def __repr__(self) -> str:
        return f"<Nomination {self.name}: {len(self.nodes)} nodes>"


class _ReadOnly(dict[str, Any]):
    """Unlike a MappingProxyType, it can be sent to a worker."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise TypeError("a Nomination is immutable: edit its to_frame(), or pass changes=")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _ReadOnly, (dict(self),)

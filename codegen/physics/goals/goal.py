"""What a goal consists of, and what it tells the relaxation so that it can have a bound."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import CompressorStation

if TYPE_CHECKING:
    from gasnlp.codegen.physics.context import Context
    from gasnlp.codegen.physics.network.supplies import Rates
    from gasnlp.codegen.physics.point.readout import Readout

Enclosure = TypeVar("Enclosure")


@dataclass(frozen=True, kw_only=True)
class Goal(Generic[Enclosure]):
    """Its functions are sent to workers, so none of them may be a lambda."""

    name: str
    """In options, results and stored files."""
    text: str
    """In rendered files."""
    expression: Callable[[Context], Expr]
    """It may add variables and rows."""
    unit: str
    """Of the expression."""
    remarks: tuple[str, ...] = ()
    """Comments above it in rendered files."""
    shown_unit: str = ""
    """That of results, if it is another."""
    shown_factor: float = 1.0
    """How many of those `unit` is."""
    unit_in: Callable[[Instance], str] | None = None
    """In place of `unit`, if the data decide it."""
    maximizes: bool = False
    weight: float | None = None
    """If it is solved for together with the slacks: its worth against theirs, unit for unit."""
    enclosure: Enclosure | None = None
    """Without one, it has no bound."""
    needs: tuple[str, ...] = ()
    """The fields of the gas that it reads, among those that may be missing."""
    faults: Callable[[Instance], Iterable[Problem]] | None = None
    """What else it lacks in the data."""
    warnings: Callable[[Readout], Iterable[str]] | None = None
    """Warnings about a point that was optimized for it."""
    marginals: Callable[[Readout], tuple[Floats, str]] | None = None
    """At such a point: each node's marginal price, and their unit."""

    @property
    def sign(self) -> int:
        """Times this, less is better."""
        return -1 if self.maximizes else 1

    @property
    def wording(self) -> str:
        return f"{'largest' if self.maximizes else 'least'} {self.name}"

    @property
    def moves_supplies(self) -> bool:
        return isinstance(self.enclosure, StationCost) and self.enclosure.supplies is not None

    def unit_for(self, instance: Instance) -> str:
        return self.unit_in(instance) if self.unit_in else self.unit

    def objective(self, m: Context) -> Objective:
        text, expr = f"minus {self.text}" if self.maximizes else self.text, self.expression(m)
        if self.weight is None:
            expr = -expr if self.maximizes else expr
            return Objective(text, self.unit_for(m.instance), expr, self.remarks)
        return Objective(text, "1", self.sign * self.weight * expr / m.scale(self.unit))


@dataclass(frozen=True, kw_only=True, eq=False)
class Duty:
    """A station that runs in one configuration, within some range of operation."""

    instance: Instance
    selection: Selection
    station: CompressorStation
    machines: Sequence[Compressor]
    """Empty if the model knows no machines there."""
    ambient_temperature: float
    """NaN without machines."""
    powers: Floats
    """MW, at the corners of a grid over that range. No point of it needs less than their least."""


@dataclass(frozen=True)
class StationCost:
    """The enclosure of a goal that is minimized, and sums a cost ≥ 0 over the running stations."""

    line: Callable[[Duty], tuple[float, float]]
    """α and β ≥ 0, such that the station costs at least α + β P at the shaft power P."""
    least_per_mw: float = 0.0
    """At any station. A known cost then bounds pressures that have no limit."""
    supplies: Callable[[Instance], Rates] | None = None
    """What the nodes' flows add. The cost of a goal that is maximized is its negative."""

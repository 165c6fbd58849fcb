"""Junctions, with the external grids, sources and sinks at them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from statistics import fmean
from typing import Any, Literal

from gasnlp.codegen.formats.pandapipes.document import Document, Row
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Node, ShortPipe
from gasnlp.codegen.records.nomination import NodeNomination, Range
from gasnlp.codegen.records.written import Written

SUPPLIES = {"source": 1, "sink": -1, "mass_storage": -1}
"""The tables of fixed flows, and their signs into the network."""


@dataclass
class Junction:
    id: str
    height: float
    temperature: float
    """That of the gas which leaves it: an external grid's, or else its own."""
    own_temperature: float
    position: tuple[float, float] | None = None
    set_pressures: list[Written] = field(default_factory=list)
    is_grid: bool = False
    supply: float | None = None
    """kg/s into the network, of all its sources and sinks."""
    has_sink: bool = False

    @property
    def set_pressure(self) -> Written | None:
        """Of several, pandapipes takes the mean."""
        if not self.set_pressures:
            return None
        return self.set_pressures[0]._replace(value=fmean(q.value for q in self.set_pressures))

    @property
    def is_entry(self) -> bool:
        supply = self.supply
        return self.is_grid or (
            supply is not None and (supply > 0 or not (supply or self.has_sink))
        )

    @property
    def kind(self) -> Literal["source", "sink", "innode"]:
        return "source" if self.is_entry else "innode" if self.supply is None else "sink"

    def node(self, gas: Gas, lowest: Written) -> Node:
        lower, upper = self.set_pressure or lowest, self.set_pressure
        return Node(
            id=self.id,
            kind=self.kind,
            height=self.height,
            pressure_min=lower.value + ATMOSPHERE,
            pressure_max=upper.value + ATMOSPHERE if upper else inf,
            flow_min=-inf if self.is_grid else 0.0,
            flow_max=inf if self.is_grid or self.supply is not None else 0.0,
            gas=gas if self.is_entry else None,
            position=self.position,
            written={"pressure_min": lower} | ({"pressure_max": upper} if upper else {}),
        )

    def nomination(self, file: str) -> NodeNomination:
        if self.is_grid or self.supply is None:
            return NodeNomination(kind=self.kind)
        quote = Written("mdot_kg_per_s", abs(self.supply), "kg/s", file)
        written = {"mass_flow.lower": quote, "mass_flow.upper": quote}
        flow = Range(self.supply, self.supply)
        return NodeNomination(mass_flow=flow, kind=self.kind, written=written)


class Junctions:
    """Those in service, by index, and those added between two elements in series."""

    def __init__(self, document: Document) -> None:
        rows = document.rows("junction")
        self._known = {row.index for row in rows}
        ids = dict(zip((row.index for row in rows), unique_ids(rows), strict=True))
        places = {row.index: row for row in document.rows("junction_geodata")}
        self._by_index: dict[Any, Junction] = {}
        for row in document.in_service("junction"):
            height = row.number("height_m", default=0.0)
            temperature = row.number("tfluid_k", Allowed.POSITIVE)
            junction = Junction(ids[row.index], height, temperature, temperature)
            self._by_index[row.index] = junction
            if (place := places.get(row.index)) and place.has("x") and place.has("y"):
                junction.position = place.number("x"), place.number("y")
        self._taken = set(ids.values())
        self.taps: list[ShortPipe] = []
        """To the nodes of the fixed flows at an external grid's junction, whose own is free."""
        self._read_grids(document)
        self._read_supplies(document)

    def __iter__(self) -> Iterator[Junction]:
        return iter(self._by_index.values())

    def at(self, row: Row, column: str) -> Junction | None:
        """None if it is out of service, which takes the row's element out too."""
        index = row.cells.get(column)
        if not isinstance(index, int | float) or index not in self._known:
            row.fault(f"{column} is {str(index)[:40]}, which is no junction's index")
        elif index not in self._by_index:
            row.warn("left out, as its junction is not in service")
        else:
            return self._by_index[index]
        return None

    def beside(self, junction: Junction, name: str) -> Junction:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        self._by_index[name] = Junction(
            name,
            junction.height,
            junction.own_temperature,
            junction.own_temperature,
            junction.position,
        )
        return self._by_index[name]

    def _read_grids(self, document: Document) -> None:
        temperatures: dict[str, list[float]] = {}
        for row in document.in_service("ext_grid"):
            if not (junction := self.at(row, "junction")):
                continue
            fixes = str(row.cells.get("type") or "pt")
            if fixes != "t" and (fixes != "auto" or row.has("p_bar")):
                junction.is_grid = True
                junction.set_pressures.append(row.quote("p_bar", gauge(row, "p_bar"), "barg"))
            if fixes != "p":
                stated = temperatures.setdefault(junction.id, [])
                stated.append(row.number("t_k", Allowed.POSITIVE, junction.temperature))
                junction.temperature = fmean(stated)

    def _read_supplies(self, document: Document) -> None:
        tapped: dict[str, Junction] = {}
        for table, sign in SUPPLIES.items():
            for row in document.in_service(table):
                if not (junction := self.at(row, "junction")):
                    continue
                if junction.is_grid:
                    junction = tapped[junction.id] = tapped.get(junction.id) or self._tap(junction)
                if "mdot_kg_per_s" in row.cells and not row.has("mdot_kg_per_s"):
                    row.warn("mdot_kg_per_s is empty, and counts as 0, as it does in pandapipes")
                empty = 0.0 if "mdot_kg_per_s" in row.cells else None
                flow = row.number("mdot_kg_per_s", default=empty) * row.number("scaling", default=1)
                junction.supply = (junction.supply or 0.0) + sign * flow
                junction.has_sink |= sign < 0

    def _tap(self, grid: Junction) -> Junction:
        local = self.beside(grid, f"{grid.id}.local")
        self.taps.append(ShortPipe(id=f"{local.id}.tap", inlet=grid.id, outlet=local.id))
        return local


def gauge(row: Row, column: str) -> float:
    pressure = row.number(column)
    if pressure <= -ATMOSPHERE:
        row.fault(f"{column} is {pressure:g}, which is below a vacuum")
    return pressure


def unique_ids(rows: Sequence[Row], taken: frozenset[str] = frozenset()) -> list[str]:
    """The names of a table's rows if all have one of their own, or else `TABLE_INDEX`."""
    names = [str(row.cells["name"]).strip() if row.has("name") else "" for row in rows]
    if len(set(names) - {""} - taken) == len(rows):
        return names
    return [f"{row.table}_{row.index}" for row in rows]

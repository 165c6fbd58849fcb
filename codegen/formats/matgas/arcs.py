"""The arcs of a MatGas file, with rules for the states and directions that it leaves them."""

from dataclasses import replace
from math import inf, radians, sin
from typing import Any

from gasnlp.codegen.formats.elements.both_ways import both_ways
from gasnlp.codegen.formats.elements.editing import inconsistencies
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.constants import Constants
from gasnlp.codegen.formats.matgas.document import Document, Row
from gasnlp.codegen.formats.matgas.junctions import Junctions, in_bar
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import POWER, price_of
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State, fixing
from gasnlp.codegen.records.network import (
    Arc,
    CompressorStation,
    ControlValve,
    DragLoss,
    Node,
    Pipe,
    Resistor,
    ShortPipe,
    Valve,
)

POSITIVE, NOT_NEGATIVE = Allowed.POSITIVE, Allowed.NOT_NEGATIVE
_ROUGHNESS = 1e-5
"""m, for whoever chooses a friction law in place of the file's factors."""
_UNUSED_LIMITS = {
    "pipe": ("p_min", "p_max") * 2,
    "compressor": ("inlet_p_min", "inlet_p_max", "outlet_p_min", "outlet_p_max"),
}


class Arcs:
    def __init__(self, document: Document, constants: Constants, junctions: Junctions) -> None:
        self._constants, self._junctions = constants, junctions
        self.arcs: list[Arc] = []
        self.rules: list[DecisionGroup] = []
        rows = (row for table in layout.ARCS for row in document.in_service(table))
        ends = ((r, junctions.at(r, "fr_junction"), junctions.at(r, "to_junction")) for r in rows)
        connected = [(row, inlet, outlet) for row, inlet, outlet in ends if inlet and outlet]
        if not any(self._is_steep(*each) for each in connected):
            junctions.level(document)
        for each in connected:
            self._add(*each)

    def _is_steep(self, row: Row, inlet: Node, outlet: Node) -> bool:
        if row.table != "pipe":
            return False
        length = self._constants.quote(row, "length", "m", POSITIVE).value
        return abs(outlet.height - inlet.height) > length * sin(radians(layout.LEVEL_SLOPE))

    def _add(self, row: Row, inlet: Node, outlet: Node) -> None:
        kind = row.table.removeprefix("ne_")
        self._note_unused_limits(row, _UNUSED_LIMITS.get(kind, ()), inlet, outlet)
        shared = self._flow_limits(row) | {"id": row.name, "line": row.line, "labels": row.labels}
        shared |= {"inlet": inlet.id, "outlet": outlet.id}
        if kind != row.table:
            cost = row.number("construction_cost", NOT_NEGATIVE)
            shared |= {"construction_cost": cost} if cost else {"choice": row.name}
        arc: Arc = getattr(self, f"_{kind}")(row, shared)
        for cause in inconsistencies(arc):
            row.fault(cause)
        if isinstance(arc, CompressorStation):
            self._add_station(row, arc)
        else:
            self.arcs.append(arc)

    def _note_unused_limits(self, row: Row, columns: tuple[str, ...], *ends: Node) -> None:
        for node, lower, upper in zip(ends, columns[::2], columns[1::2], strict=False):
            least = self._constants.quote(row, lower, "Pa", Allowed.LOWER_LIMIT, 0.0)
            most = self._constants.quote(row, upper, "Pa", Allowed.UPPER_LIMIT, inf)
            if in_bar(least) > node.pressure_min or in_bar(most) < node.pressure_max:
                cause = f"{lower} and {upper} are tighter than the limits of junction {node.id}"
                row.warn(f"{cause}, but are not imposed, as in GasModels.jl", "unused limits")

    def _flow_limits(self, row: Row) -> dict[str, Any]:
        """As in tables, a limit of 0 holds for the volume, and any other for the mass."""
        direction = row.one_of("flow_direction", 0, 1, -1, default=0)
        is_forward = direction > 0 or not row.one_of("is_bidirectional", 1, 0, default=1)
        fields: dict[str, Any] = {"written": {}}
        least = row.number("flow_min", Allowed.LOWER_LIMIT, -inf)
        if least > row.number("flow_max", Allowed.UPPER_LIMIT, inf):
            row.fault("flow_min exceeds flow_max")
        for side, sign, allowed, is_barred in (
            ("min", -1, Allowed.LOWER_LIMIT, is_forward),
            ("max", 1, Allowed.UPPER_LIMIT, direction < 0),
        ):
            quote = self._constants.quote(row, f"flow_{side}", "kg/s", allowed, sign * inf)
            most = 0.0 if is_barred else self._junctions.throughput
            if sign * quote.value > most:
                quote = quote._replace(name="all injection_max", value=0.0 + sign * most)
            if sign * quote.value <= 0:
                fields[f"flow_{side}"] = 0.0
            if 0 < abs(quote.value) < inf:
                fields[f"mass_flow_{side}"] = quote.value
                fields["written"][f"mass_flow_{side}"] = quote
        return fields

    def _pipe(self, row: Row, shared: dict[str, Any]) -> Pipe:
        """One that counts as level starts at a node of its own, at the height of its end."""
        inlet, outlet = (self._junctions.nodes[shared[end]] for end in ("inlet", "outlet"))
        if inlet.height != outlet.height and not self._is_steep(row, inlet, outlet):
            shared["inlet"] = self._junctions.beside(inlet, f"{row.name}.level", outlet.height).id
        return Pipe(
            **shared,
            length=self._constants.quote(row, "length", "m", POSITIVE).value,
            diameter=self._constants.quote(row, "diameter", "m", POSITIVE).value,
            friction_factor=row.number("friction_factor", POSITIVE),
            roughness=_ROUGHNESS,
        )

    def _short_pipe(self, row: Row, shared: dict[str, Any]) -> ShortPipe:
        return ShortPipe(**shared)

    def _resistor(self, row: Row, shared: dict[str, Any]) -> Resistor:
        diameter = self._constants.quote(row, "diameter", "m", POSITIVE).value
        loss = DragLoss(row.number("drag", NOT_NEGATIVE), diameter)
        return Resistor(**shared, loss=loss, density=self._constants.density)

    def _valve(self, row: Row, shared: dict[str, Any]) -> Valve:
        valve = Valve(**shared)
        if _must_flow(valve):
            self._allow(row, valve, State.OPEN)
        return valve

    def _regulator(self, row: Row, shared: dict[str, Any]) -> ControlValve:
        least, most = (row.number(f"reduction_factor_{x}", NOT_NEGATIVE) for x in ("min", "max"))
        valve = ControlValve(**shared, reduction_factor_min=least, reduction_factor_max=most)
        valve = replace(valve, has_bypass=_may_turn(valve, least <= 1 <= most))
        forward = [State.ACTIVE] if _must_flow(valve) else [State.ACTIVE, State.CLOSED]
        if valve.has_bypass and most < 1:
            self._bypass_backward(row, valve, *forward)
        elif _must_flow(valve):
            self._allow(row, valve, *valve.states[:-1])
        return valve

    def _compressor(self, row: Row, shared: dict[str, Any]) -> CompressorStation:
        quote = self._constants.quote
        quotes = {
            "ratio_min": quote(row, "c_ratio_min"),
            "ratio_max": quote(row, "c_ratio_max", allowed=Allowed.UPPER_LIMIT),
            "power_max": quote(row, "power_max", "W", Allowed.UPPER_LIMIT),
        }
        if quotes["ratio_min"].value < 1:
            row.fault("c_ratio_min is below 1, but a compressor cannot lower the pressure")
        shared["written"] |= {key: each for key, each in quotes.items() if each.value < inf}
        return CompressorStation(
            **shared,
            ratio_min=quotes["ratio_min"].value,
            ratio_max=quotes["ratio_max"].value,
            power_max=POWER.unit("W").convert(quotes["power_max"].value),
            efficiency=self._constants.efficiency,
            electricity_price=price_of(1 - self._constants.weighting, layout.POWER_PRICE_UNIT),
            has_bypass=False,
        )

    def _add_station(self, row: Row, station: CompressorStation) -> None:
        """It is never closed."""
        way = row.one_of("directionality", 0, 1, 2)
        if way == layout.EITHER_WAY and _may_turn(station, is_covered=False):
            arcs, rule = both_ways(station, {State.ACTIVE})
            self.arcs += arcs
            self.rules.append(replace(rule, file=row.file, line=row.line))
            return
        has_bypass = way == layout.BYPASS_BACKWARD and _may_turn(station, station.ratio_min == 1)
        self.arcs.append(station := replace(station, has_bypass=has_bypass))
        if has_bypass and station.ratio_min > 1:
            self._bypass_backward(row, station, State.ACTIVE)
        else:
            self._allow(row, station, *station.states[:-1])

    def _allow(self, row: Row, arc: Arc, *states: State) -> None:
        self.rules.append(fixing(Demand(arc.id, frozenset(states)), row.file, row.line))

    def _bypass_backward(self, row: Row, arc: Arc, *forward: State) -> None:
        options = (
            Alternative("forward", (Demand(arc.id, frozenset(forward)),)),
            Alternative("backward", (Demand(arc.id, frozenset({State.BYPASS}), -1),)),
        )
        self.rules.append(DecisionGroup(f"direction of {arc.id}", options, row.file, row.line))


def _must_flow(arc: Arc) -> bool:
    return arc.mass_flow_min > 0 or arc.mass_flow_max < 0


def _may_turn(arc: Arc, is_covered: bool) -> bool:
    """Whether it needs a way backward. `is_covered` says that the one forward has that at rest."""
    return arc.flow_min < 0 or not (is_covered or _must_flow(arc))

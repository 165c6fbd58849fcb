"""Pipes, valves, compressors and controllers as arcs, with rules that keep them as they are set."""

from collections.abc import Iterator
from typing import Any

from gasnlp.codegen.formats.pandapipes.document import Document, Row
from gasnlp.codegen.formats.pandapipes.junctions import Junction, Junctions, gauge, unique_ids
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State, fixing
from gasnlp.codegen.records.network import (
    AnyPressureArc,
    Arc,
    CompressorStation,
    ControlValve,
    DragLoss,
    Pipe,
    ShortPipe,
    Valve,
)
from gasnlp.codegen.records.nomination import ArcNomination

BRANCHES = ("pipe", "valve", "compressor", "press_control", "flow_control")

POSITIVE, NOT_NEGATIVE = Allowed.POSITIVE, Allowed.NOT_NEGATIVE
_SHORTEST = 1e-3
"""m, of the pipe that stands for a loss without a length."""
_SMOOTHEST = 1e-9
"""m, in place of a roughness of 0."""
_FRICTIONLESS = 1e-9
"""The friction factor of a pipe that stands for an element's rise and loss."""
_USUAL_BORE = 0.1
"""m, which pandapipes takes for a controller that states none."""
_NO_DRAG = DragLoss(0.0, 1.0)


class Branches:
    def __init__(self, document: Document, junctions: Junctions) -> None:
        self.document, self.junctions = document, junctions
        self.arcs: list[Arc] = []
        self.rules: list[DecisionGroup] = []
        self.conditions: dict[str, ArcNomination] = {}
        self.temperatures: dict[str, float] = {}
        """By pipe: the mean at which pandapipes takes its gas."""
        self._ids: dict[tuple[str, Any], str] = {}
        for table in BRANCHES:
            rows = document.rows(table)
            names = unique_ids(rows, frozenset(self._ids.values()))
            self._ids |= {(table, row.index): name for row, name in zip(rows, names, strict=True)}
        self._pipe_ends: dict[tuple[Any, str], Junction] = {}
        """By a pipe's index and a junction's id: the node that a valve puts between them."""

    def read_pipes_and_valves(self) -> None:
        for row in self.document.in_service("valve"):
            self._valve(row)
        valves, self.arcs = self.arcs, []
        for row, name, *ends in self._connected("pipe"):
            inlet, outlet = (self._pipe_ends.get((row.index, end.id), end) for end in ends)
            self._pipe(row, name, inlet, outlet)
        self.arcs += valves + self.junctions.taps

    def read_controllers(self) -> None:
        for row, name, inlet, outlet in self._connected("compressor"):
            self._compressor(row, name, inlet, outlet)
        for row, name, inlet, outlet in self._connected("press_control"):
            self._pressure_control(row, name, inlet, outlet)
        for row, name, inlet, outlet in self._connected("flow_control"):
            self._flow_control(row, name, inlet, outlet)

    def _connected(self, table: str) -> Iterator[tuple[Row, str, Junction, Junction]]:
        for row in self.document.in_service(table):
            inlet, outlet = (
                self.junctions.at(row, end) for end in ("from_junction", "to_junction")
            )
            if inlet and inlet is outlet:
                row.warn("left out, as it starts and ends at the same junction")
            elif inlet and outlet:
                yield row, self._ids[table, row.index], inlet, outlet

    def _fix(self, arc: Arc, state: State) -> None:
        self.arcs.append(arc)
        self.rules.append(fixing(Demand(arc.id, frozenset({state}))))

    def _pipe(self, row: Row, name: str, inlet: Junction, outlet: Junction) -> None:
        column = "u_w_per_m2k" if "u_w_per_m2k" in row.cells else "alpha_w_per_m2k"
        sections, bore = row.number("sections", POSITIVE, 1.0), _diameter(row)
        wall = row.number("outer_diameter_mm", NOT_NEGATIVE, 0.0) / 1000 or bore
        pipe = Pipe(
            id=name,
            inlet=inlet.id,
            outlet=outlet.id,
            length=max(1000 * row.number("length_km", NOT_NEGATIVE), _SHORTEST),
            diameter=bore,
            roughness=max(row.number("k_mm", NOT_NEGATIVE) / 1000, _SMOOTHEST),
            loss_coefficient=row.number("loss_coefficient", NOT_NEGATIVE, 0.0) * sections,
            heat_transfer=row.number(column, NOT_NEGATIVE, 0.0) * (wall / bore),
        )
        self.arcs.append(pipe)
        # Each section runs from the temperature at its start to that of the pipe's last junction.
        starts = (
            inlet.temperature
            + (sections - 1) * (inlet.own_temperature + outlet.own_temperature) / 2
        )
        self.temperatures[name] = (starts / sections + outlet.own_temperature) / 2
        if pipe.roughness >= pipe.diameter:
            row.fault("the roughness is not below the diameter")
        if pipe.heat_transfer:
            ambient = self.document.options.number("ambient_temperature", POSITIVE, 293.15)
            soil = row.number("text_k", POSITIVE, ambient)
            self.conditions[name] = ArcNomination(soil_temperature=soil)
        if pipe.loss_coefficient and sections > 1:
            row.warn(f"its loss coefficient counts in all {sections:g} sections, as in pandapipes")
        if self.document.is_thermal and row.number("qext_w", default=0.0):
            row.fault("qext_w, the heat put into the pipe, cannot be represented")

    def _ends(
        self,
        name: str,
        inlet: Junction,
        outlet: Junction,
        loss: DragLoss = _NO_DRAG,
        share: float = 1,
    ) -> dict[str, Any]:
        """Of an element that feels neither a rise nor a loss. A pipe behind it does, for this
        share of the rise."""
        rise = share * (outlet.height - inlet.height)
        if loss.drag_factor or rise:
            seat = self.junctions.beside(inlet, f"{name}.seat")
            seat.height = outlet.height - rise
            body = Pipe(
                id=f"{name}.body",
                inlet=seat.id,
                outlet=outlet.id,
                length=max(abs(rise), 1.0),
                diameter=loss.diameter,
                roughness=_SMOOTHEST,
                friction_factor=_FRICTIONLESS,
                loss_coefficient=loss.drag_factor,
            )
            self.arcs.append(body)
            self.temperatures[body.id] = (inlet.temperature + outlet.own_temperature) / 2
            outlet = seat
        return {"id": name, "inlet": inlet.id, "outlet": outlet.id}

    def _valve(self, row: Row) -> None:
        name, is_new = self._ids["valve", row.index], "element" in row.cells
        inlet = self.junctions.at(row, "junction" if is_new else "from_junction")
        if row.cells.get("et") == "pi":
            outlet = inlet and self._pipe_end(row, name, inlet)
        else:
            outlet = self.junctions.at(row, "element" if is_new else "to_junction")
        if not (inlet and outlet) or inlet is outlet:
            return
        valve = Valve(**self._ends(name, inlet, outlet, _drag(row)))
        self._fix(valve, State.OPEN if row.flag("opened") else State.CLOSED)

    def _pipe_end(self, row: Row, name: str, junction: Junction) -> Junction | None:
        pipe = row.cells["element"]
        if not isinstance(pipe, int | float) or ("pipe", pipe) not in self._ids:
            row.fault(f"element is {str(pipe)[:40]}, which is no pipe's index")
            return None
        if (pipe, junction.id) not in self._pipe_ends:
            self._pipe_ends[pipe, junction.id] = self.junctions.beside(junction, f"{name}.pipe")
        return self._pipe_ends[pipe, junction.id]

    def _compressor(self, row: Row, name: str, inlet: Junction, outlet: Junction) -> None:
        """It lets a flow against its direction pass."""
        ratio = row.number("pressure_ratio", POSITIVE)
        if ratio < 1:
            row.fault(f"pressure_ratio must be at least 1, but is {ratio:g}")
        # pandapipes weighs the gas at the mean of its densities before and behind.
        ends = self._ends(name, inlet, outlet, share=(1 + 1 / ratio) / 2)
        written = {"set_ratio": row.quote("pressure_ratio", ratio, "")}
        self.arcs.append(CompressorStation(**ends, set_ratio=ratio, written=written))
        ways = (("forward", State.ACTIVE, 1), ("backward", State.BYPASS, -1))
        options = (Alternative(w, (Demand(name, frozenset({s}), d),)) for w, s, d in ways)
        self.rules.append(DecisionGroup(f"direction of {name}", tuple(options)))

    def _pressure_control(self, row: Row, name: str, inlet: Junction, outlet: Junction) -> None:
        if not row.flag("control_active"):
            self._fix(ControlValve(**self._ends(name, inlet, outlet, _drag(row))), State.BYPASS)
            return
        ends: dict[str, Any] = {"id": name, "inlet": inlet.id, "outlet": outlet.id}
        quote = row.quote("controlled_p_bar", gauge(row, "controlled_p_bar"), "barg")
        controlled = self.junctions.at(row, "controlled_junction")
        if controlled is outlet:
            ends |= {"set_pressure": quote.value + ATMOSPHERE, "written": {"set_pressure": quote}}
        elif controlled:
            controlled.set_pressures.append(quote)
        self._fix(ControlValve(**ends), State.ACTIVE)

    def _flow_control(self, row: Row, name: str, inlet: Junction, outlet: Junction) -> None:
        if not row.flag("control_active"):
            self.arcs.append(ShortPipe(**self._ends(name, inlet, outlet)))
            return
        flow = row.number("controlled_mdot_kg_per_s")
        quote = row.quote("controlled_mdot_kg_per_s", flow, "kg/s")
        arc = AnyPressureArc(
            id=name,
            inlet=inlet.id,
            outlet=outlet.id,
            mass_flow_min=flow,
            mass_flow_max=flow,
            written={"mass_flow_min": quote, "mass_flow_max": quote},
        )
        self.arcs.append(arc)
        row.warn("holds its flow whatever the pressures, as in pandapipes, even against a rise")


def _drag(row: Row) -> DragLoss:
    loss = row.number("loss_coefficient", NOT_NEGATIVE, 0.0)
    has_bore = row.table == "valve" or row.has("inner_diameter_mm")
    return DragLoss(loss, _diameter(row) if has_bore else _USUAL_BORE) if loss else _NO_DRAG


def _diameter(row: Row) -> float:
    if row.has("inner_diameter_mm") or "diameter_m" not in row.cells:
        return row.number("inner_diameter_mm", POSITIVE) / 1000
    return row.number("diameter_m", POSITIVE)

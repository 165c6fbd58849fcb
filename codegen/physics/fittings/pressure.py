"""The pressure across links, closed valves, resistors and control valves."""

from math import inf, pi
from operator import eq, ge, le

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr, Number
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import MOMENTUM_SCALE, PRESSURE, Context, either
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import GasState, p_over_rho
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.network import (
    Arc,
    CompressorStation,
    ControlValve,
    DragLoss,
    Facility,
    FixedLoss,
    Valve,
)
from gasnlp.codegen.records.violations import ConstraintClass

UPSTREAM_PRESSURE = PRESSURE.at("upstream", "ahead of a resistor")


def links(m: Context) -> None:
    """p_u = p_v."""
    m.equation(
        "equal_pressure",
        m.arcs([Role.LINK], "link", "short pipes, open valves and bypasses"),
        row=m.p[m.u] == m.p[m.v],
        unit="bar",
        text="no pressure is lost across a link",
    )


def closed_valves(m: Context) -> None:
    """|p_u − p_v| ≤ differential_max."""
    closed = m.arcs([Role.CLOSED], "closed_arc", "closed arcs")
    limits = np.array(
        [arc.differential_max if isinstance(arc, Valve) else inf for arc in m.elements(closed, Arc)]
    )
    m.require(
        "valve_difference",
        closed,
        m.p[m.u] - m.p[m.v],
        lower=-limits,
        upper=limits,
        unit="bar",
        text="the pressure difference",
        relax=ConstraintClass.VALVE,
        data=("differential_max", "differential_max"),
    )


def resistors(m: Context) -> None:
    arcs = m.arcs(
        [Role.RESISTOR, Role.INLET, Role.OUTLET], "resistor", "resistors, also inside facilities"
    )
    losses = [m.circuit.loss(arc) for arc in arcs.keys.tolist()]
    drags = np.array([isinstance(loss, DragLoss) for loss in losses], dtype=bool)
    _fixed_losses(
        m,
        m.subset(arcs, ~drags, "fixed_resistor", "resistors with a fixed loss"),
        [loss for loss in losses if isinstance(loss, FixedLoss)],
    )
    _drag_losses(
        m,
        m.subset(arcs, drags, "drag_resistor", "resistors with a drag factor"),
        [loss for loss in losses if isinstance(loss, DragLoss)],
    )


def _fixed_losses(m: Context, arcs: Domain, losses: list[FixedLoss]) -> None:
    """p_u − p_v = loss sgn(q), and inside an active facility the whole loss at any flow."""
    values = [loss.pressure_loss for loss in losses]
    loss = m.parameter("pressure_loss", arcs, values, "bar", "fixed pressure loss")[m.a]
    two_way = m.circuit.roles[arcs.keys] == Role.RESISTOR
    m.equation(
        "resistor_loss",
        m.subset(arcs, two_way, "two_way_resistor", "fixed losses in either direction"),
        row=m.p[m.u] - m.p[m.v] == loss * m.flow_sign,
        unit="bar",
        text="fixed loss in the direction of the flow",
        relax=ConstraintClass.RESISTOR,
    )
    m.equation(
        "piping_loss",
        m.subset(arcs, ~two_way, "one_way_resistor", "fixed losses inside active facilities"),
        row=m.p[m.u] - m.p[m.v] == loss,
        unit="bar",
        text="fixed loss at a facility's inlet or outlet",
        relax=ConstraintClass.RESISTOR,
    )


def drag_coefficient(drag_factor: Expr, bore: Expr) -> Expr:
    """8 ζ/(π² D⁴)."""
    return MOMENTUM_SCALE * 8 * drag_factor / (Number(pi) ** 2 * bore**4)


def drag_loss(drag: Expr, q: Expr, size: Expr, p_over_rho: Expr, upstream: Expr) -> Expr:
    """p_u − p_v = drag q |q|/ρ, with the density upstream."""
    return drag * q * size * p_over_rho / upstream


def _drag_losses(m: Context, arcs: Domain, losses: list[DragLoss]) -> None:
    factor = m.parameter("drag_factor", arcs, [x.drag_factor for x in losses], "1", "drag factor")
    bore = m.parameter("bore", arcs, [x.diameter for x in losses], "m", "diameter of a resistor")
    drag = drag_coefficient(factor[m.a], bore[m.a])
    drag = m.derived("drag", arcs, drag, "bar2 s2/(kg kJ)", "resistance of a drag resistor")[m.a]
    upstream = m.define(UPSTREAM_PRESSURE, arcs, either(m.flow_sign, m.p[m.u], m.p[m.v]))
    w = p_over_rho(m, arcs, GasState.of(m, m.a, upstream, qualities.temperature_in(m)))
    m.equation(
        "drag_loss",
        arcs,
        row=m.p[m.u] - m.p[m.v] == drag_loss(drag, m.q[m.a], m.flow_size, w, upstream),
        unit="bar",
        text="loss in proportion to the dynamic pressure",
        relax=ConstraintClass.RESISTOR,
    )


def control_valves(m: Context) -> None:
    """differential_min ≤ p_u − p_v ≤ differential_max at the regulator, and p_v = p_set behind."""
    regulators = m.arcs([Role.REGULATOR], "regulator", "regulators of active control valves")
    valves = m.elements(regulators, ControlValve)
    m.require(
        "reduction",
        regulators,
        m.p[m.u] - m.p[m.v],
        lower=[valve.differential_min for valve in valves],
        upper=[valve.differential_max for valve in valves],
        unit="bar",
        text="the pressure reduction",
        relax=ConstraintClass.CONTROL_VALVE,
        data=("differential_min", "differential_max"),
    )
    active = _facility_limits(m, ControlValve, "control_valve", ConstraintClass.CONTROL_VALVE)
    set_points = np.array([valve.set_pressure for valve in m.elements(active, ControlValve)], float)
    set_point = m.parameter("p_set", active, set_points, "bar", "set pressure")
    m.equation(
        "set_pressure",
        m.subset(
            active, np.isfinite(set_points), "set_valve", "control valves with a set pressure"
        ),
        row=m.p[m.v] == set_point[m.a],
        unit="bar",
        text="a control valve holds its set pressure",
        relax=ConstraintClass.CONTROL_VALVE,
        datum="set_pressure",
    )


def station_limits(m: Context) -> None:
    """The limits of any facility, and ratio_min p_u ≤ p_v ≤ ratio_max p_u or p_v = ratio p_u."""
    active = _facility_limits(m, CompressorStation, "station", ConstraintClass.COMPRESSOR)
    stations = m.elements(active, CompressorStation)
    for name, datum, holds, group, parameter, words in (
        ("set_ratio", "set_ratio", eq, "set_station", "ratio_set", "set"),
        ("least_ratio", "ratio_min", ge, "has_ratio_least", "ratio_least", "least"),
        ("largest_ratio", "ratio_max", le, "has_ratio_largest", "ratio_largest", "largest"),
    ):
        ratios = np.array([getattr(station, datum) for station in stations], float)
        is_stated = ratios > 1 if holds is ge else np.isfinite(ratios)
        limited = m.subset(active, is_stated, group, f"stations with a {words} ratio")
        ratio = m.parameter(parameter, active, ratios, "1", f"{words} compression ratio")
        m.equation(
            name,
            limited,
            row=holds(m.p[m.v], ratio[m.a] * m.p[m.u]),
            unit="bar",
            text=f"a station holds its {words} compression ratio",
            relax=ConstraintClass.COMPRESSOR,
            datum=datum,
        )


def _facility_limits(m: Context, kind: type[Facility], name: str, category: str) -> Domain:
    """p_u ≥ inlet_pressure_min and p_v ≤ outlet_pressure_max. Returns the active facilities."""
    network, words = m.instance.network, name.replace("_", " ")
    openings = np.flatnonzero(m.circuit.roles == Role.INLET)
    arcs = openings[np.array([isinstance(network.arcs[arc], kind) for arc in openings], dtype=bool)]
    active = Domain(
        f"active_{name}",
        f"active {words}s, from u to v",
        (m.a, m.u, m.v),
        (arcs, network.inlets[arcs], network.outlets[arcs]),
    )
    facilities = m.elements(active, kind)
    m.require(
        f"{name}_inlet",
        active,
        m.p[m.u],
        lower=[facility.inlet_pressure_min for facility in facilities],
        unit="bar",
        text="the inlet pressure",
        relax=category,
        data=("inlet_pressure_min", ""),
    )
    m.require(
        f"{name}_outlet",
        active,
        m.p[m.v],
        upper=[facility.outlet_pressure_max for facility in facilities],
        unit="bar",
        text="the outlet pressure",
        relax=category,
        data=("", "outlet_pressure_max"),
    )
    return active

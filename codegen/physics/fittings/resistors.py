"""The pressure across resistors: a fixed loss, or drag."""

from math import pi

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr, Number
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import KPA_PER_BAR, MOMENTUM_SCALE, PRESSURE, Context, either
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import GasState, p_over_rho
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.network import (
    Arc,
    DragLoss,
    FixedLoss,
)
from gasnlp.codegen.records.violations import ConstraintClass

UPSTREAM_PRESSURE = PRESSURE.at("upstream", "ahead of a resistor")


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


def stated_drag_loss(drag: Expr, q: Expr, size: Expr, density: Expr) -> Expr:
    """The same with a constant density."""
    return drag_loss(drag, q, size, Number(KPA_PER_BAR), density)


def _drag_losses(m: Context, arcs: Domain, losses: list[DragLoss]) -> None:
    factor = m.parameter("drag_factor", arcs, [x.drag_factor for x in losses], "1", "drag factor")
    bore = m.parameter("bore", arcs, [x.diameter for x in losses], "m", "diameter of a resistor")
    drag = drag_coefficient(factor[m.a], bore[m.a])
    drag = m.derived("drag", arcs, drag, "bar2 s2/(kg kJ)", "resistance of a drag resistor")[m.a]
    densities = np.array([getattr(arc, "density", None) for arc in m.elements(arcs, Arc)], float)
    if (is_stated := densities > 0).any():
        density = m.parameter("drag_density", arcs, densities, "kg/m3", "stated density")[m.a]
        m.equation(
            "stated_drag_loss",
            m.subset(arcs, is_stated, "stated_drag", "drag resistors with a stated density"),
            row=m.p[m.u] - m.p[m.v] == stated_drag_loss(drag, m.q[m.a], m.flow_size, density),
            unit="bar",
            text="loss in proportion to the dynamic pressure at a stated density",
            relax=ConstraintClass.RESISTOR,
        )
        arcs = m.subset(arcs, ~is_stated, "gas_drag", "drag resistors with the gas's own density")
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

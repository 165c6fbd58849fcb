"""The pressure across short pipes, open and closed valves, and control valves."""

from math import inf
from operator import ge, le

import numpy as np

from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.network import (
    Arc,
    ControlValve,
    Facility,
    Valve,
)
from gasnlp.codegen.records.violations import ConstraintClass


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
    active = facility_limits(m, ControlValve, "control_valve", ConstraintClass.CONTROL_VALVE)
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
    _reduction_factors(m, active)


def _reduction_factors(m: Context, active: Domain) -> None:
    """factor_min p_u ≤ p_v ≤ factor_max p_u."""
    for side, holds, none in (("min", ge, 0), ("max", le, 1)):
        name = f"reduction_factor_{side}"
        factors = np.array([getattr(valve, name) for valve in m.elements(active, ControlValve)])
        limited = m.subset(active, factors != none, f"has_{name}", "valves with such a factor")
        factor = m.parameter(name, active, factors, "1", f"{side} of outlet over inlet pressure")
        m.equation(
            f"reduced_{side}",
            limited,
            row=holds(m.p[m.v], factor[m.a] * m.p[m.u]),
            unit="bar",
            text=f"a control valve holds its reduction factor {side}",
            relax=ConstraintClass.CONTROL_VALVE,
            datum=name,
        )


def facility_limits(m: Context, kind: type[Facility], name: str, category: str) -> Domain:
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

"""The limits of an arc's flow: of normal volume, mass, heat, operating volume and speed."""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import Context, either
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import GasState, p_over_rho
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.network.directions import direction, flow_signs
from gasnlp.codegen.physics.pipes.choking import choking
from gasnlp.codegen.physics.pipes.parameters import flow_areas
from gasnlp.codegen.physics.stations.compression import operating_volume
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.network import Arc, Pipe
from gasnlp.codegen.records.violations import ConstraintClass

OPERATING_FLOW = Quantity("volume", "operating volume flow", "m3/s")

_HEADROOM = 1.25
"""For fuel and for gas that circles through a station, on top of what the entries feed."""


def flow_limits(m: Context) -> None:
    signs = flow_signs(m)
    m.bound(m.q, m.open_arcs, signs.lower, signs.upper)
    m.bound(m.q, m.arcs([Role.CLOSED], "closed_arc", "closed arcs"), 0.0, 0.0)
    own = m.open_arcs.keys < len(m.instance.network.arcs)
    arcs = m.subset(m.open_arcs, own, "network_arc", "open arcs of the network itself")
    records = m.elements(arcs, Arc)
    limits = {each: Bounds.of(arc.flow_limits(each) for arc in records) for each in Measure}
    _volume_limits(m, arcs, limits[Measure.VOLUME])
    _mass_and_heat_limits(m, arcs, limits[Measure.MASS], limits[Measure.ENERGY])
    _end_limits(m)
    choking(m)
    if m.formulation.simulating:
        _set_flows(m, arcs, limits)


def _set_flows(m: Context, arcs: Domain, limits: dict[Measure, Bounds]) -> None:
    """A fixed flow is a set point, which no other limit may outweigh."""
    masses = limits[Measure.MASS]
    if not qualities.tracks_density(m):
        masses &= limits[Measure.VOLUME] * m.instance.mean_gas.norm_density
    m.bound(m.q, arcs, *np.where(masses.lower == masses.upper, masses.ends, [[-inf], [inf]]))


def _volume_limits(m: Context, arcs: Domain, volumes: Bounds) -> None:
    """flow_min ≤ q/ρ_0 ≤ flow_max, in kg/s of mean gas. If ρ_0 is tracked, it is the arc's own."""
    gas = m.instance.mean_gas
    limits = volumes * gas.norm_density
    if qualities.tracks_density(m):
        # A limit stays a plain bound, taken for the lightest gas, only if all that is fed in
        # would not reach that bound even as the heaviest gas.
        densities = [own.norm_density / gas.norm_density for own in m.instance.gases]
        reach = _HEADROOM * max(densities) * np.maximum(m.instance.supply.upper, 0).sum()
        plain = limits * min(densities)
        far_below = (plain.lower == 0) | (plain.lower <= -reach)
        far_above = (plain.upper == 0) | (plain.upper >= reach)
        m.require(
            "normal_flow",
            arcs,
            m.q[m.a] / qualities.relative_density(m, m.a),
            lower=np.where(far_below, -inf, limits.lower),
            upper=np.where(far_above, inf, limits.upper),
            unit="kg/s",
            text="the flow, counted as mean gas",
            relax=ConstraintClass.FLOW,
            data=("flow_min", "flow_max"),
        )
        limits = Bounds(
            np.where(far_below, plain.lower, -inf), np.where(far_above, plain.upper, inf)
        )
    m.limit(
        "flow",
        m.q,
        arcs,
        limits.lower,
        limits.upper,
        text="the flow",
        relax=ConstraintClass.FLOW,
        data=("flow_min", "flow_max"),
    )


def _mass_and_heat_limits(m: Context, arcs: Domain, mass: Bounds, heat: Bounds) -> None:
    """Limits on q, and on H_s q/ρ_0 with the arc's own gas."""
    m.limit(
        "mass_flow",
        m.q,
        arcs,
        mass.lower,
        mass.upper,
        text="the mass flow",
        relax=ConstraintClass.FLOW,
        data=("mass_flow_min", "mass_flow_max"),
    )
    if heat.limited.any():
        m.require(
            "heat_flow",
            arcs,
            qualities.CALORIFIC_VALUE.at(m, m.a) * m.q[m.a] / qualities.NORM_DENSITY.at(m, m.a),
            lower=heat.lower,
            upper=heat.upper,
            unit="MW",
            text="the heat power carried",
            relax=ConstraintClass.FLOW,
            data=("heat_power_min", "heat_power_max"),
        )


def end_volumes(m: Context, arcs: Domain) -> dict[str, Expr]:
    """Define Q = q/ρ at the inlet and at the outlet."""
    t_u = t_in = qualities.temperature_in(m)
    t_v = t_out = qualities.temperature_out(m)
    if m.selection.has(aspects.TEMPERATURE):
        t_u, t_v = either(direction(m), t_in, t_out), either(direction(m), t_out, t_in)
    volumes = {}
    for end, node, temperature in (("inlet", m.u, t_u), ("outlet", m.v, t_v)):
        gas = GasState.of(m, m.a, m.p[node], temperature, node.name, f"at the {end}")
        volume = operating_volume(m.q[m.a], p_over_rho(m, arcs, gas), gas.pressure)
        volumes[end] = m.define(gas.local(OPERATING_FLOW), arcs, volume)
    return volumes


def _end_limits(m: Context) -> None:
    """Q and the velocity Q/A depend on the density, so they are limited at both ends.

    The ends of an active facility are the outer ones of its inlet and its outlet resistor.
    """
    arcs, records = m.open_arcs, m.elements(m.open_arcs, Arc)
    operating = Bounds.of((arc.operating_flow_min, arc.operating_flow_max) for arc in records)
    speeds = np.array([arc.speed_limit if isinstance(arc, Pipe) else inf for arc in records])
    outer = np.array(arcs.columns[1:]) < len(m.network_nodes)
    limited = (operating.limited | np.isfinite(speeds)) & outer.any(axis=0)
    if not limited.any():
        return
    arcs = m.subset(arcs, limited, "metered_arc", "arcs with a limit of speed or operating volume")
    operating, speeds = operating[limited], speeds[limited]
    areas = flow_areas(m.elements(arcs, Arc))
    area = m.parameter("flow_area", arcs, areas, "m2", "area that the gas flows through")
    for (end, volume), counts in zip(end_volumes(m, arcs).items(), outer[:, limited], strict=True):
        m.require(
            f"{end}_volume",
            arcs,
            volume,
            lower=np.where(counts, operating.lower, -inf),
            upper=np.where(counts, operating.upper, inf),
            unit="m3/s",
            text=f"the operating volume flow at the {end}",
            relax=ConstraintClass.FLOW,
            data=("operating_flow_min", "operating_flow_max"),
        )
        m.require(
            f"{end}_velocity",
            arcs,
            volume / area[m.a],
            lower=-speeds,
            upper=speeds,
            unit="m/s",
            text=f"the gas speed at the {end}",
            relax=ConstraintClass.SPEED,
            data=("speed_limit", "speed_limit"),
        )

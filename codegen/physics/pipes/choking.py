"""Choking: gas cannot pass the speed of sound, which limits what a pipe carries.

An isothermal pipe chokes where v² = ∂p/∂ρ. For a z that is linear in p, the pressure there is
s = |q|/A sqrt(R T/M), whatever z is. With ram pressure, a level pipe has
p_u² − p_v² = s² (λ L/D + 2 ln(p_u/p_v)), so it chokes at λ L/D = p_u²/s² − 1 − 2 ln(p_u/s).
A balance without ram pressure has then only come down to p_v² = s² (1 + 2 ln(p_u/s)).
"""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.algebra.expressions import Expr, Row, log, named, sqrt
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import MOMENTUM_SCALE, PRESSURE, Context, smooth_size
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import gas_constant
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.pipes.parameters import flow_areas, with_ram_pressure
from gasnlp.codegen.records.network import Arc
from gasnlp.codegen.records.violations import ConstraintClass

_LEAST_FLUX = 0.01
"""kg/(m² s), which chokes at 4e-5 bar. The usual smoothing could choke a thin pipe at rest."""
_WITHIN_REACH = 2.0
"""An arc gets rows if this multiple of its start flow would choke it."""
_LOW_SHARE = 0.25
"""Of an arc's highest pressure: as low as it is expected to get, if the start does not say."""


def sonic_pressure(size: Expr, area: Expr, ideal_p_over_rho: Expr) -> Expr:
    """s = |q|/A sqrt(R T/M), in bar."""
    return size / area * sqrt(MOMENTUM_SCALE * ideal_p_over_rho)


def choking_pressure(sonic: Expr, upstream: Expr) -> Expr:
    """s sqrt(1 + 2 ln(p_u/s)): the lowest outlet pressure. It rises with both, for p_u ≥ s."""
    return sqrt(_squared_choking_pressure(sonic, upstream))


def _squared_choking_pressure(sonic: Expr, upstream: Expr) -> Expr:
    return sonic**2 * (1 + 2 * log(upstream / sonic))


def passages(m: Context) -> Domain:
    return m.arcs([Role.PIPE, Role.RESISTOR], "passage", "pipes and resistors")


def choking(m: Context) -> None:
    """At both ends, p ≥ s; and without ram pressure, p ≥ `choking_pressure` from the other end."""
    arcs = passages(m)
    areas = flow_areas(m.elements(arcs, Arc))
    area = m.parameter("flow_area", arcs, areas, "m2", "area that the gas flows through")[m.a]
    w_ideal = gas_constant(m) * qualities.temperature_out(m) / qualities.MOLAR_MASS.at(m, m.a)
    text = "pressure at which the flow would be as fast as sound"
    size = smooth_size(m.q[m.a], _LEAST_FLUX * area)
    sonic = named("p_sonic", text, sonic_pressure(size, area, w_ideal))
    near = _near_choking(m, arcs, areas)
    is_pipe = m.circuit.roles[arcs.keys] == Role.PIPE

    def limit(name: str, group: Domain, row: Row, text: str, category: str) -> None:
        kept = near[np.searchsorted(arcs.keys, group.keys)]
        fast = m.subset(group, kept, f"fast_{group.name}", f"{group.text}, close to choking")
        m.equation(name, fast, row=row, unit="bar", text=text, relax=category)
        if len(slow := m.subset(group, ~kept, f"slow_{group.name}", group.text)):
            m.watched.append(Equation(name, text, "bar", slow, row, m.section, category))

    chokes = m.chosen("momentum", arcs, lambda choice: choice.chokes)
    name = "pipe" if chokes[is_pipe].all() else "choking_pipe"
    pipes = m.subset(arcs, is_pipe & chokes, name, "pipes, from u to v")
    bores = m.subset(arcs, ~is_pipe & (areas > 0), "bore", "resistors with a diameter")
    plain = m.subset(
        pipes, ~with_ram_pressure(m, pipes), "ramless_pipe", "pipes without ram pressure"
    )
    for end, here, there in (("inlet", m.p[m.u], m.p[m.v]), ("outlet", m.p[m.v], m.p[m.u])):
        text = f"the gas is slower than sound at the {end}"
        limit(f"subsonic_{end}", pipes, here >= sonic, text, ConstraintClass.PIPE)
        limit(f"subsonic_bore_{end}", bores, here >= sonic, text, ConstraintClass.RESISTOR)
        row = here >= _squared_choking_pressure(sonic, there) / here
        text = f"the flow does not choke at the {end}"
        limit(f"unchoked_{end}", plain, row, text, ConstraintClass.PIPE)


def _near_choking(m: Context, arcs: Domain, areas: Floats) -> Mask:
    """With the lightest gas, at the start's pressures or else at low ones."""
    instance, nodes = m.instance, np.array(arcs.columns[1:])
    highest = m.p.upper[nodes].min(axis=0)
    low = np.maximum(m.p.lower[nodes], np.where(highest < inf, _LOW_SHARE * highest, 0))
    known = m.start.at(PRESSURE.name, m.n.set.labels)[nodes]
    ends = np.where(np.isnan(known), low, known)
    lightest = min(gas.molar_mass for gas in instance.gases)
    w_ideal = qualities.GAS_CONSTANT * instance.mean_gas.temperature / lightest
    flows = _WITHIN_REACH * np.abs(m.q.start[arcs.keys]) + _LEAST_FLUX * areas
    sonic = value_of(sonic_pressure(data(flows), data(areas), data(w_ideal)))
    upstream = np.maximum(m.p.start[nodes].max(axis=0), sonic)
    return np.asarray(ends.min(axis=0) < value_of(choking_pressure(data(sonic), data(upstream))))

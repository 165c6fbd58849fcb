"""The temperature across links, pressure drops, preheaters and coolers."""

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr, sqrt
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context, either, mean
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.caloric import joule_thomson, molar_heat
from gasnlp.codegen.physics.gas.state import GasState
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.network.directions import direction
from gasnlp.codegen.records.network import Arc, CompressorStation, ControlValve, Facility
from gasnlp.codegen.records.violations import ConstraintClass

THROTTLED = "t_throttled"
"""The variable for the temperature ahead of any preheater or cooler."""
_SWITCHING_WIDTH = 0.05
"""K. It shifts an outlet by at most half as much, far less than any exchanger holds to."""


def throttling(m: Context) -> None:
    """T_out = T_in across links. Resistors and regulators keep the enthalpy."""
    t_in, leaving = qualities.temperature_in(m), qualities.leaving_temperature(m)
    m.define(leaving, m.arcs([Role.LINK, Role.FREE], "lossless_arc", "arcs that keep heat"), t_in)
    throttles = m.arcs(
        [Role.RESISTOR, Role.INLET, Role.OUTLET, Role.REGULATOR],
        "throttle",
        "resistors and regulators",
    )
    throttled = _expand(m, throttles)
    equipped = (m.circuit.roles[throttles.keys] == Role.OUTLET) & np.array(
        [
            isinstance(arc, Facility) and arc.has_heat_exchanger
            for arc in m.elements(throttles, Arc)
        ],
        dtype=bool,
    )
    bare = m.subset(throttles, ~equipped, "bare_throttle", "throttles without a heat exchanger")
    m.define(leaving, bare, throttled)
    for kind, name, sign, category in (
        (ControlValve, "preheater", 1, ConstraintClass.CONTROL_VALVE),
        (CompressorStation, "cooler", -1, ConstraintClass.COMPRESSOR),
    ):
        own = np.array([isinstance(arc, kind) for arc in m.elements(throttles, Arc)], dtype=bool)
        outlets = m.subset(throttles, equipped & own, name, f"outlets with a {name}")
        _exchange_heat(m, outlets, throttled, sign, category)


def set_temperature(m: Context, facility: Facility) -> float:
    exchanger = "preheater" if isinstance(facility, ControlValve) else "cooler"
    return facility.set_temperature or m.assume(f"{exchanger}_temperature")


def _expand(m: Context, throttles: Domain) -> Expr:
    """Integrate dT/dp = μ by the Hermite–Simpson rule, as regulators drop tens of bar.

    T_end = T_in − Δp (μ_before + 4 μ_amid + μ_after)/6, with μ_amid at the mean pressure and at
    T_amid = (T_in + T_end)/2 + Δp (μ_after − μ_before)/8.
    """
    quantity = qualities.TEMPERATURE.described(m, "throttled", "after the pressure drop")
    t_in, t_end = qualities.temperature_in(m), m.variable(quantity, m.a.set)[m.a]
    p_u, p_v, forward = m.p[m.u], m.p[m.v], direction(m)
    drop = forward * (p_u - p_v)

    def mu(pressure: Expr, temperature: Expr, place: str) -> Expr:
        gas = GasState.of(m, m.a, pressure, temperature, place, f"{place} a pressure drop")
        return joule_thomson(m, throttles, gas, molar_heat(m, throttles, gas))

    before = mu(either(forward, p_u, p_v), t_in, "before")
    after = mu(either(forward, p_v, p_u), t_end, "after")
    halfway = qualities.TEMPERATURE.described(m, "amid", "amid a pressure drop")
    t_amid = m.define(halfway, throttles, mean(t_in, t_end) + drop * (after - before) / 8)
    amid = mu(mean(p_u, p_v), t_amid, "amid")
    return m.define(quantity, throttles, t_in - drop * (before + 4 * amid + after) / 6)


def _exchange_heat(m: Context, outlets: Domain, arriving: Expr, sign: int, category: str) -> None:
    """A preheater (sign 1) gives at least its set temperature, a cooler (-1) at most.

    T_out = (T + T_set ± sqrt((T − T_set)² + ε²))/2 until a stage has fixed whether it works.
    """
    name, leaving = outlets.name, qualities.leaving_temperature(m)
    facilities = m.elements(outlets, Facility)
    values = [set_temperature(m, facility) for facility in facilities]
    target = m.parameter("t_set", outlets, values, "K", "set temperature")[m.a]
    working = np.array([m.formulation.exchangers.get(f.id, np.nan) for f in facilities], float)

    rounding = m.scalar(
        "t_smooth", _SWITCHING_WIDTH, "K", "width in which a heat exchanger switches"
    )
    gap = sqrt((arriving - target) ** 2 + rounding**2)
    switching = m.subset(outlets, np.isnan(working), f"{name}_switching", f"{name}s, on or off")
    m.define(
        leaving, switching, (arriving + target + gap if sign > 0 else arriving + target - gap) / 2
    )
    for word, state, outlet_temperature in (("on", 1, target), ("off", 0, arriving)):
        fixed = m.subset(outlets, working == state, f"{name}_{word}", f"{name}s that are {word}")
        m.define(leaving, fixed, outlet_temperature)
        m.equation(
            f"{name}_stays_{word}",
            fixed,
            row=arriving <= target if (sign > 0) == bool(state) else arriving >= target,
            unit="K",
            text=f"the gas is such that the {name} is {word}",
            relax=category,
        )

"""The thermodynamics of compression: head, power and the rise in temperature."""

from collections.abc import Callable

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.aspects import HEAT_CAPACITY_FIELDS, Aspect, Validity
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure, ExponentEnclosure
from gasnlp.codegen.physics.context import KPA_PER_BAR, Context, mean
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.caloric import isentrope_exponent, joule_thomson, molar_heat
from gasnlp.codegen.physics.gas.state import (
    GasState,
    define_once,
    gas_constant,
    p_over_rho,
    real_gas,
)
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.violations import ConstraintClass

EXPONENT = Quantity("exponent", "(kappa - 1)/kappa, of the isentrope", "1", 0.01, 0.9, start=0.23)
VOLUME = Quantity("volume", "operating volume flow at the inlet", "m3/s")
HEAD = Quantity("head", "adiabatic head", "kJ/kg")
EFFICIENCY = Quantity("efficiency", "adiabatic efficiency", "1", lower=0.1, start=0.8)
POWER = Quantity("shaft_power", "shaft power", "MW")

CONSTANT_KAPPA = 1.296
_NATURAL_GAS = Validity(hydrogen_share=(0.0, 0.3))
"""Beyond it, the (κ − 1)/κ of natural gas is more than a tenth too low."""

ISENTROPIC_EXPONENT = Aspect[Callable[[Context, Domain], Expr]](
    "isentropic-exponent", "the exponent κ of compression", ("compressorStation",)
)
"""Each choice gives e = (κ − 1)/κ."""
TEMPERATURE_RISE = Aspect[Callable[[Context, Domain, Expr], Expr]](
    "temperature-rise", "the heat of compression", ("compressorStation",)
)
"""Each choice takes e, and gives the outlet temperature."""


def of_machine(m: Context, quantity: Quantity) -> Expr:
    return m.variable(quantity, m.a.set)[m.a]


def _ratio(m: Context) -> Expr:
    return m.p[m.v] / m.p[m.u]


def _mean_gas(m: Context, place: str) -> GasState:
    temperature = mean(qualities.temperature_in(m), qualities.temperature_out(m))
    return GasState.of(m, m.a, mean(m.p[m.u], m.p[m.v]), temperature, place, "amid compression")


def _exponent(kappa: Expr) -> Expr:
    """e = (κ − 1)/κ."""
    return 1 - 1 / kappa


@ISENTROPIC_EXPONENT.concretization(
    "constant", above=("linear",), validity=_NATURAL_GAS, enclosure=Enclosure.STATED_EXPONENT
)
def constant_exponent(m: Context, machines: Domain) -> Expr:
    """The network's own constant, or else one that is typical of natural gas.

    κ is given, and 1.296 if it is not.
    """
    return _exponent(
        m.scalar("kappa", stated_kappa(m.instance.network), "1", "isentropic exponent")
    )


def stated_kappa(network: Network) -> float:
    return network.isentropic_exponent or CONSTANT_KAPPA


@ISENTROPIC_EXPONENT.concretization(
    "linear",
    validity=_NATURAL_GAS,
    enclosure=ExponentEnclosure(lambda t: enclose(lambda t: _exponent(linear_kappa(t)), t)),
)
def linear_exponent(m: Context, machines: Domain) -> Expr:
    """Linear in the mean of the inlet and outlet temperatures."""
    kappa = linear_kappa(_mean_gas(m, "").temperature)
    if m.selection.has(aspects.TEMPERATURE):
        return define_once(m, EXPONENT, machines, _exponent(kappa))
    return _exponent(m.derived("kappa_linear", machines, kappa, "1", "isentropic exponent")[m.a])


def linear_kappa(temperature: Expr) -> Expr:
    """κ = 1.29 − 5.8824e-4 (T − 273.15)."""
    return 1.29 - 5.8824e-4 * (temperature - 273.15)


@ISENTROPIC_EXPONENT.concretization(
    "real-gas",
    above=("constant",),
    needs=HEAT_CAPACITY_FIELDS,
    enclosure=Enclosure.REAL_ISENTROPE,
)
def real_gas_exponent(m: Context, machines: Domain) -> Expr:
    """From the equation of state and the heat capacity at the mean state.

    e = R (z + T ∂z/∂T)/c_p.
    """
    gas = _mean_gas(m, "isentrope")
    p_r, heat = gas.reduced[0], molar_heat(m, machines, gas)
    for real, group in real_gas(m, machines, gas):
        exponent = isentrope_exponent(gas_constant(m), real.z, p_r, real.thermal_slope, heat)
        define_once(m, EXPONENT, group, exponent)
    return of_machine(m, EXPONENT)


@TEMPERATURE_RISE.concretization("standard", above=("ideal",), enclosure=Enclosure.FORMULA)
def standard_rise(m: Context, machines: Domain, exponent: Expr) -> Expr:
    """The isentropic rise, divided by the efficiency.

    T_out = T_in (1 + (ratio^e − 1)/η).
    """
    isentropic = _ratio(m) ** exponent - 1
    return qualities.temperature_in(m) * (1 + isentropic / of_machine(m, EFFICIENCY))


@TEMPERATURE_RISE.concretization("ideal", enclosure=Enclosure.FORMULA)
def ideal_rise(m: Context, machines: Domain, exponent: Expr) -> Expr:
    """The polytrope of an ideal gas.

    T_out = T_in ratio^(e/η).
    """
    return qualities.temperature_in(m) * _ratio(m) ** (exponent / of_machine(m, EFFICIENCY))


@TEMPERATURE_RISE.concretization("enthalpy", above=("standard",), enclosure=Enclosure.FORMULA)
def enthalpy_rise(m: Context, machines: Domain, exponent: Expr) -> Expr:
    """The enthalpy balance of the real gas.

    T_out = T_in + μ (p_v − p_u) + H M/(η c_p), with μ and the molar c_p at the mean state.
    """
    gas = _mean_gas(m, "mean")
    heat = molar_heat(m, machines, gas)
    mu = joule_thomson(m, machines, gas, heat)
    work = of_machine(m, HEAD) / of_machine(m, EFFICIENCY)
    heating = work * gas.quality(qualities.MOLAR_MASS) / heat
    return qualities.temperature_in(m) + mu * (m.p[m.v] - m.p[m.u]) + heating


def operating_volume(q: Expr, p_over_rho: Expr, pressure: Expr) -> Expr:
    """Q = q/ρ."""
    return q * p_over_rho / (KPA_PER_BAR * pressure)


def adiabatic_head(p_over_rho: Expr, ratio: Expr, exponent: Expr) -> Expr:
    """H = (p/ρ) (ratio^e − 1)/e at the inlet, with e = (κ − 1)/κ. It rises with all three."""
    return p_over_rho * (ratio**exponent - 1) / exponent


def shaft_power(q: Expr, head: Expr, efficiency: Expr) -> Expr:
    """P = q H/η, in MW."""
    return q * head / (1000 * efficiency)


def head_and_volume(m: Context, machines: Domain) -> None:
    """p_v ≥ p_u, and the operating point (Q, H) with the gas at the inlet."""
    m.equation(
        "pressure_rise",
        machines,
        row=m.p[m.v] >= m.p[m.u],
        unit="bar",
        text="a running machine does not lower the pressure",
        relax=ConstraintClass.COMPRESSOR,
    )
    at_inlet = p_over_rho(m, machines, GasState.of(m, m.a, m.p[m.u], qualities.temperature_in(m)))
    m.define(VOLUME, machines, operating_volume(m.q[m.a], at_inlet, m.p[m.u]))
    for exponent, group in m.by_choice(ISENTROPIC_EXPONENT, machines):
        m.define(HEAD, group, adiabatic_head(at_inlet, _ratio(m), exponent(m, group)))


def power_and_heat(m: Context, machines: Domain) -> None:
    m.define(POWER, machines, shaft_power(m.q[m.a], of_machine(m, HEAD), of_machine(m, EFFICIENCY)))
    if m.selection.has(aspects.TEMPERATURE):
        for rise, alike in m.by_choice(TEMPERATURE_RISE, machines):
            for exponent, group in m.by_choice(ISENTROPIC_EXPONENT, alike):
                t_out = rise(m, group, exponent(m, group))
                m.define(qualities.leaving_temperature(m), group, t_out)

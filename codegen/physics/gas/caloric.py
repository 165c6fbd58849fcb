"""Heat capacity, Joule–Thomson coefficient and isentrope, as the equation of state gives them."""

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import (
    GasState,
    define_once,
    gas_constant,
    real_gas,
)

MOLAR_HEAT = Quantity("molar_heat", "molar heat capacity", "J/(mol K)", lower=10.0, start=40.0)
JOULE_THOMSON = Quantity("joule_thomson", "Joule-Thomson coefficient", "K/bar")


def ideal_molar_heat(a: Expr, b: Expr, c: Expr, temperature: Expr) -> Expr:
    """c_p⁰ = a + b (T/1000) + c (T/1000)²."""
    return a + b * temperature / 1000 + c * (temperature / 1000) ** 2


def real_molar_heat(ideal: Expr, r_gas: Expr, heat_departure: Expr) -> Expr:
    """c_p = c_p⁰ − R × departure."""
    return ideal - r_gas * heat_departure


def joule_thomson_coefficient(
    r_gas: Expr, temperature: Expr, thermal_slope: Expr, critical_pressure: Expr, heat: Expr
) -> Expr:
    """μ = R T² (∂z/∂T)/(p c_p), which is dT/dp at constant enthalpy."""
    return r_gas * temperature * thermal_slope / (critical_pressure * heat)


def isentrope_exponent(r_gas: Expr, z: Expr, p_r: Expr, thermal_slope: Expr, heat: Expr) -> Expr:
    """(κ − 1)/κ = R (z + T ∂z/∂T)/c_p, which is d ln T/d ln p at constant entropy."""
    return r_gas * (z + p_r * thermal_slope) / heat


def molar_heat(m: Context, domain: Domain, gas: GasState) -> Expr:
    """Define the isobaric molar heat capacity of the real gas."""
    a, b, c = map(gas.quality, qualities.HEAT_CAPACITY_COEFFICIENTS)
    ideal = ideal_molar_heat(a, b, c, gas.temperature)
    for real, group in real_gas(m, domain, gas):
        heat = real_molar_heat(ideal, gas_constant(m), real.heat_departure)
        define_once(m, gas.local(MOLAR_HEAT), group, heat)
    return m.variable(gas.local(MOLAR_HEAT), domain.key.set)[domain.key]


def joule_thomson(m: Context, domain: Domain, gas: GasState, heat: Expr) -> Expr:
    """Define μ, given the molar heat capacity of the same state."""
    for real, group in real_gas(m, domain, gas):
        mu = joule_thomson_coefficient(
            gas_constant(m), gas.temperature, real.thermal_slope, gas.critical_pressure, heat
        )
        m.define(gas.local(JOULE_THOMSON), group, mu)
    return m.variable(gas.local(JOULE_THOMSON), domain.key.set)[domain.key]

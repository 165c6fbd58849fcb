"""The equations of state: how pressure, temperature and density belong together."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, Variable, exp
from gasnlp.codegen.algebra.intervals import enclose_centred
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.physics.aspect_graph.aspects import EVERY_ELEMENT, Aspect, Validity
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure, StateEnclosure
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import cubic, qualities

Z = Quantity("z", "compressibility factor", "1", lower=0.05, start=0.9)
P_OVER_RHO = Quantity("p_over_rho", "pressure over density", "kJ/kg", lower=1.0, start=120.0)
ATTRACTION = Quantity("attraction", "Redlich-Kwong's A", "1")
COVOLUME = Quantity("covolume", "Redlich-Kwong's B", "1")
PACKING = Quantity("packing", "covolume over molar volume", "1", 0.0, 0.9, start=0.07)

_NO_BLEND, _IDEAL = Number(0.0), Number(1.0)
_SUPERCRITICAL = 1.1
"""The lowest reduced temperature at which no formula has to know that gas condenses."""
_NATURAL_GAS = {"reduced_temperature": (_SUPERCRITICAL, 2.4), "hydrogen_share": (0.0, 0.02)}
"""What the explicit formulas were fitted to."""
_CUBIC_RANGE = Validity(reduced_temperature=(_SUPERCRITICAL, np.inf), pressure=(0.0, 250.0))


@dataclass(frozen=True, eq=False)
class GasState:
    """Gas at one place of each element of a domain. The place's name tells its variables apart."""

    pressure: Expr
    temperature: Expr
    quality: Callable[[qualities.Quality], Expr]
    place: str = ""
    words: str = ""
    cross_term: Expr = _NO_BLEND
    """Added to the pseudocritical pressure and temperature."""

    @classmethod
    def of(
        cls, m: Context, carrier: Index, p: Expr, t: Expr, place: str = "", words: str = ""
    ) -> "GasState":
        """The gas of an arc at a pressure and temperature."""
        return cls(
            p, t, lambda quality: quality.at(m, carrier), place, words, qualities.cross_term(m)
        )

    def local(self, quantity: Quantity) -> Quantity:
        return quantity.at(self.place, self.words) if self.place else quantity

    @property
    def critical_pressure(self) -> Expr:
        return self.quality(qualities.CRITICAL_PRESSURE) + self.cross_term

    @property
    def reduced(self) -> tuple[Expr, Expr]:
        critical_temperature = self.quality(qualities.CRITICAL_TEMPERATURE) + self.cross_term
        return self.pressure / self.critical_pressure, self.temperature / critical_temperature


@dataclass(frozen=True, eq=False)
class Compressibility:
    """A formula for z, with what thermodynamics derives from it."""

    z: Expr
    thermal_slope: Expr
    """(T/p_r) ∂z/∂T"""
    heat_departure: Expr
    """∫ (2 T ∂z/∂T + T² ∂²z/∂T²)/p dp, from 0 to p."""


COMPRESSIBILITY = Aspect[Callable[[Expr, Expr], Compressibility]](
    "compressibility", "the compressibility factor", EVERY_ELEMENT
)


@COMPRESSIBILITY.concretization(
    "papay",
    above=("aga",),
    validity=Validity(reduced_pressure=(0.0, 3.3), **_NATURAL_GAS),
    enclosure=Enclosure.FORMULA,
)
def papay(p_r: Expr, t_r: Expr) -> Compressibility:
    """Papay's formula, good to about 150 bar.

    z = 1 − 3.52 p_r exp(−2.26 T_r) + 0.274 p_r² exp(−1.878 T_r).
    """
    first, second = 2.26 * t_r, 1.878 * t_r
    linear, quadratic = 3.52 * exp(-first), 0.274 * exp(-second)
    return Compressibility(
        z=1 - linear * p_r + quadratic * p_r**2,
        thermal_slope=linear * first - quadratic * second * p_r,
        heat_departure=quadratic * second * (second - 2) * p_r**2 / 2
        - linear * first * (first - 2) * p_r,
    )


@COMPRESSIBILITY.concretization(
    "aga",
    validity=Validity(reduced_pressure=(0.0, 1.6), **_NATURAL_GAS),
    enclosure=Enclosure.FORMULA,
)
def aga(p_r: Expr, t_r: Expr) -> Compressibility:
    """The AGA formula, linear in pressure and good to about 70 bar.

    z = 1 + (0.257 − 0.533/T_r) p_r.
    """
    attraction = 0.533 / t_r
    return Compressibility(1 + (0.257 - attraction) * p_r, attraction, Number(0.0))


def constant(p_r: Expr, t_r: Expr, z: Expr = _IDEAL) -> Compressibility:
    """The network's own compressibility factor, at every pressure and temperature.

    z is given, and 1 if it is not.
    """
    return Compressibility(z, Number(0.0), Number(0.0))


COMPRESSIBILITY.concretization("constant", enclosure=Enclosure.FORMULA)(constant)

RealGas = Iterator[tuple[Compressibility, Domain]]
"""The groups of a domain that share a formula, each with its terms."""


class EquationOfState(NamedTuple):
    define_z: Callable[[Context, Domain, GasState], None]
    caloric: Callable[[Context, Domain, GasState], RealGas]
    """What heat capacity, Joule–Thomson coefficient and isentrope are derived from."""


def _explicit(m: Context, domain: Domain, gas: GasState) -> RealGas:
    for formula, group in m.by_choice(COMPRESSIBILITY, domain):
        if formula is constant:
            stated = m.instance.network.compressibility_factor or 1.0
            formula = partial(constant, z=m.scalar("z_stated", stated, Z.unit, Z.text))
        yield formula(*gas.reduced), group


def _explicit_z(m: Context, domain: Domain, gas: GasState) -> None:
    for real, group in _explicit(m, domain, gas):
        m.define(gas.local(Z), group, real.z)


def _enclose_explicit_z(
    formula: Callable[[Expr, Expr], Compressibility], p_r: Bounds, t_r: Bounds
) -> Bounds:
    return enclose_centred(lambda p, t: formula(p, t).z, p_r, t_r)


def _enclose_explicit(
    formula: Callable[[Expr, Expr], Compressibility], p_r: Bounds, t_r: Bounds
) -> tuple[Bounds, Bounds, Bounds]:
    return (
        _enclose_explicit_z(formula, p_r, t_r),
        enclose_centred(lambda p, t: formula(p, t).thermal_slope, p_r, t_r),
        enclose_centred(lambda p, t: formula(p, t).heat_departure, p_r, t_r),
    )


def _cubic_z(m: Context, domain: Domain, gas: GasState) -> None:
    factor = m.variable(gas.local(Z), domain.key.set)
    domain = _undefined(m, factor, domain)
    a, b = cubic.cubic_coefficients(*gas.reduced)
    a, b = m.define(gas.local(ATTRACTION), domain, a), m.define(gas.local(COVOLUME), domain, b)
    m.bound(factor, domain, cubic.GAS_ROOT, Z.upper)
    m.equation(
        f"cubic_{factor.name}_{domain.name}",
        domain,
        row=cubic.cubic_row(factor[domain.key], a, b),
        unit="1",
        text="Redlich-Kwong equation of state",
        defines=factor,
    )


def _cubic(m: Context, domain: Domain, gas: GasState) -> RealGas:
    _cubic_z(m, domain, gas)
    z, b = (m.variable(gas.local(x), domain.key.set)[domain.key] for x in (Z, COVOLUME))
    y, t_r = define_once(m, gas.local(PACKING), domain, cubic.packing(z, b)), gas.reduced[1]
    yield Compressibility(z, cubic.thermal_slope(y, t_r), cubic.heat_departure(y, t_r)), domain


EQUATION_OF_STATE = Aspect[EquationOfState](
    "equation-of-state", "the link between pressure, temperature and density", EVERY_ELEMENT
)
EQUATION_OF_STATE.option(
    "standard",
    "The ideal gas law, corrected by an explicit compressibility factor",
    EquationOfState(_explicit_z, _explicit),
    contains=("compressibility",),
    enclosure=StateEnclosure(_enclose_explicit_z, _enclose_explicit),
)
EQUATION_OF_STATE.option(
    "redlich-kwong",
    "The cubic equation of Redlich and Kwong",
    EquationOfState(_cubic_z, _cubic),
    above=("cubic-z",),
    validity=_CUBIC_RANGE,
    enclosure=StateEnclosure(cubic.enclose_z, cubic.enclose_caloric),
)
EQUATION_OF_STATE.option(
    "cubic-z",
    "The cubic equation for the density, and an explicit formula for thermal effects",
    EquationOfState(_cubic_z, _explicit),
    contains=("compressibility",),
    validity=_CUBIC_RANGE,
    enclosure=StateEnclosure(cubic.enclose_z, _enclose_explicit),
)


def gas_constant(m: Context) -> Expr:
    return m.scalar("r_gas", qualities.GAS_CONSTANT, "J/(mol K)", "molar gas constant")


def gas_law(z: Expr, r_gas: Expr, temperature: Expr, molar_mass: Expr) -> Expr:
    """p/ρ = z R T/M."""
    return z * r_gas * temperature / molar_mass


def p_over_rho(m: Context, domain: Domain, gas: GasState) -> Expr:
    """Define p/ρ, which is all that pressure losses and heads need of the equation of state."""
    for equation_of_state, group in m.by_choice(EQUATION_OF_STATE, domain):
        equation_of_state.define_z(m, group, gas)
    z = m.variable(gas.local(Z), domain.key.set)[domain.key]
    ratio = gas_law(z, gas_constant(m), gas.temperature, gas.quality(qualities.MOLAR_MASS))
    return m.define(gas.local(P_OVER_RHO), domain, ratio)


def real_gas(m: Context, domain: Domain, gas: GasState) -> RealGas:
    """By each element's own equation of state."""
    for equation_of_state, group in m.by_choice(EQUATION_OF_STATE, domain):
        yield from equation_of_state.caloric(m, group, gas)


def define_once(m: Context, quantity: Quantity, domain: Domain, formula: Expr) -> Expr:
    """Like `m.define`, for a property of a state that several laws ask for."""
    variable = m.variable(quantity, domain.key.set)
    return m.define(quantity, _undefined(m, variable, domain), formula)


def _undefined(m: Context, variable: Variable, domain: Domain) -> Domain:
    """The part of the domain where no row defines the variable yet."""
    done = [row.domain.keys for row in m.equations if row.defines is variable]
    new = ~np.isin(domain.keys, np.concatenate(done)) if done else np.ones(len(domain), bool)
    if new.all():
        return domain
    name = f"{domain.name}_needing_{variable.name}"
    return Domain(name, domain.text, domain.indices, tuple(keys[new] for keys in domain.columns))

"""The properties of the gas at nodes and in arcs: variables if tracked, else the mean gas's."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.algebra.expressions import Expr, Number, Variable
from gasnlp.codegen.algebra.sets import Index
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.conversion import Amounts

GAS_CONSTANT = 8.314462618
"""J/(mol K), so that dividing by a molar mass in kg/kmol gives kJ/(kg K)."""


@dataclass(frozen=True)
class Quality:
    """A property that gas carries along, and that mixes at nodes."""

    attribute: str
    aspect: aspects.Aspect[bool]
    quantity: Quantity
    scale: float = 1.0
    """Brings the record's value near 1, so that the tolerance of its rows means something."""
    by_mass: bool = False
    """It mixes by mass instead of by moles."""
    matters: Callable[[Instance], bool] = lambda _: True
    """Where it does not, it has the mean gas's value even if its aspect is tracked."""

    def is_tracked(self, selection: Selection, instance: Instance) -> bool:
        return selection.has(self.aspect) and self.matters(instance)

    def of(self, gas: Gas) -> float:
        return self.scale * float(getattr(gas, self.attribute))

    def mean(self, m: Context) -> Expr:
        """The mean gas's value."""
        name, text = self.quantity.name, self.quantity.text
        if self.is_tracked(m.selection, m.instance):
            name, text = f"{name}_mean_gas", f"{text} of the mean gas"
        return m.scalar(name, self.of(m.instance.mean_gas), self.quantity.unit, text)

    def described(self, m: Context, place: str = "", words: str = "") -> Quantity:
        quantity = self.quantity.at(place, words) if place else self.quantity
        return replace(quantity, start=self.of(m.instance.mean_gas))

    def at_nodes(self, m: Context) -> Variable:
        return m.variable(self.described(m), m.n.set)

    def entering(self, m: Context) -> Quantity:
        return self.described(m, "in", "where gas enters the arc")

    def at(self, m: Context, index: Index) -> Expr:
        """At a node, or as it enters an arc."""
        if not self.is_tracked(m.selection, m.instance):
            return self.mean(m)
        if index.set is m.n.set:
            return self.at_nodes(m)[index]
        return m.variable(self.entering(m), m.a.set)[index]


TEMPERATURE = Quality(
    "temperature", aspects.TEMPERATURE, Quantity("t", "temperature", "K", 120.0, 900.0)
)
MOLAR_MASS = Quality(
    "molar_mass", aspects.MOLAR_MASS, Quantity("molar_mass", "molar mass", "kg/kmol", 1.0)
)
CALORIFIC_VALUE = Quality(
    "calorific_value",
    aspects.CALORIFIC_VALUE,
    Quantity("calorific_value", "calorific value", "MJ/m3", 0.1),
)
NORM_DENSITY = Quality(
    "norm_density",
    aspects.NORM_DENSITY,
    Quantity("norm_density", "normal density", "kg/m3", 0.04),
    matters=lambda instance: instance.densities_differ,
)
CRITICAL_PRESSURE = Quality(
    "critical_pressure",
    aspects.PSEUDOCRITICAL,
    Quantity("p_crit", "pseudocritical pressure", "bar", 1.0),
)
CRITICAL_TEMPERATURE = Quality(
    "critical_temperature",
    aspects.PSEUDOCRITICAL,
    Quantity("t_crit", "pseudocritical temperature", "K", 4.0),
)
HEAT_CAPACITY_COEFFICIENTS = tuple(
    Quality(
        f"heat_capacity_{letter}",
        aspects.HEAT_CAPACITY,
        Quantity(f"heat_{letter}", f"heat capacity coefficient of (t/1000)^{power}", "J/(mol K)"),
        scale=1000.0**power,
    )
    for power, letter in enumerate("abc")
)
HYDROGEN_SHARE = Quality(
    "hydrogen_share",
    aspects.MOLAR_MASS,
    Quantity("hydrogen", "hydrogen share by moles", "percent"),
    scale=100.0,
    matters=lambda instance: (
        any(gas.hydrogen_share for gas in instance.fed_gases)
        or "hydrogen" in instance.quality_limits
    ),
)
VISCOSITY = Quality(
    "viscosity",
    aspects.MOLAR_MASS,
    Quantity("viscosity", "dynamic viscosity", "uPa s", 0.01),
    scale=1e6,
    by_mass=True,
    matters=lambda instance: len({gas.viscosity for gas in instance.fed_gases}) > 1,
)
COMPOSITION = (
    MOLAR_MASS,
    CALORIFIC_VALUE,
    NORM_DENSITY,
    CRITICAL_PRESSURE,
    CRITICAL_TEMPERATURE,
    *HEAT_CAPACITY_COEFFICIENTS,
    HYDROGEN_SHARE,
    VISCOSITY,
)

CROSS_TERM = Quantity("cross_term", "what hydrogen adds to the pseudocritical point", "bar or K")
_LARGEST_CROSS_TERM = 6.25
"""bar and K, at equal shares. Fitted to GERG-2008 for hydrogen in H-gas, with Redlich–Kwong."""


def hydrogen_cross_term(share: Expr) -> Expr:
    """c = 25 x (1 − x). Kay's rule needs it in both p_c and T_c for molecules so unlike."""
    return _LARGEST_CROSS_TERM * (1 - (2 * share - 1) ** 2)


def cross_term(m: Context) -> Expr:
    """Of the gas in an arc. A model in which hydrogen meets no other gas shows no trace of it."""
    if {gas.hydrogen_share for gas in m.instance.fed_gases} in ({0}, {1}):
        return Number(0.0)
    if not HYDROGEN_SHARE.is_tracked(m.selection, m.instance):
        value = float(value_of(hydrogen_cross_term(data(m.instance.mean_gas.hydrogen_share))))
        return m.scalar(CROSS_TERM.name, value, CROSS_TERM.unit, CROSS_TERM.text)
    if CROSS_TERM.name not in m.variables:
        share = HYDROGEN_SHARE.at(m, m.a) / HYDROGEN_SHARE.scale
        m.define(CROSS_TERM, m.open_arcs, hydrogen_cross_term(share))
    return m.variable(CROSS_TERM, m.a.set)[m.a]


def leaving_temperature(m: Context) -> Quantity:
    return TEMPERATURE.described(m, "out", "where gas leaves the arc")


def temperature_in(m: Context) -> Expr:
    return TEMPERATURE.at(m, m.a)


def temperature_out(m: Context) -> Expr:
    if not m.selection.has(aspects.TEMPERATURE):
        return TEMPERATURE.mean(m)
    return m.variable(leaving_temperature(m), m.a.set)[m.a]


def viscosity(m: Context) -> Expr:
    """Of the gas in an arc, in Pa s."""
    mean = mean_viscosity(m)
    tracked = VISCOSITY.is_tracked(m.selection, m.instance)
    return VISCOSITY.at(m, m.a) / VISCOSITY.scale if tracked else mean


def mean_viscosity(m: Context) -> Expr:
    """A scalar, in Pa s."""
    if m.instance.assumes_viscosity:
        m.assume("viscosity")
    if VISCOSITY.is_tracked(m.selection, m.instance):
        return VISCOSITY.mean(m) / VISCOSITY.scale
    return m.scalar("viscosity", m.instance.mean_gas.viscosity, "Pa s", "dynamic viscosity")


def tracks_density(m: Context) -> bool:
    return NORM_DENSITY.is_tracked(m.selection, m.instance)


def relative_density(m: Context, index: Index) -> Expr | float:
    """The norm density at a node or in an arc, over the mean gas's."""
    return NORM_DENSITY.at(m, index) / NORM_DENSITY.mean(m) if tracks_density(m) else 1.0


def asked_amounts(instance: Instance, selection: Selection) -> Amounts:
    """The nomination's own, if the model knows what each node's gas holds of them."""
    knows_heat = selection.has(aspects.CALORIFIC_VALUE) or not instance.heat_power.limited.any()
    tracks = knows_heat and selection.has(aspects.NORM_DENSITY)
    return instance.tracked_amounts if tracks else instance.mean_gas_amounts

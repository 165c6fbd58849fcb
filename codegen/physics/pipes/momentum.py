"""The momentum balance of pipes: how the pressure falls along them."""

from collections.abc import Callable

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, exp, log, named
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph.aspects import Aspect
from gasnlp.codegen.physics.aspect_graph.enclosures import ConstantMean, Enclosure
from gasnlp.codegen.physics.context import MOMENTUM_SCALE, Context, mean
from gasnlp.codegen.physics.friction import friction_term
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import P_OVER_RHO, GasState, aga, gas_constant, p_over_rho
from gasnlp.codegen.physics.network.usual_pressures import usual_range
from gasnlp.codegen.physics.pipes.mean_state import MEAN_PRESSURE, Pipes, average_pressure
from gasnlp.codegen.physics.pipes.parameters import LEVEL, STEEP
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Network, Pipe
from gasnlp.codegen.records.violations import ConstraintClass

MOMENTUM = Aspect[Callable[[Context, Pipes, Domain], None]](
    "momentum", "the pressure loss along a pipe", ("pipe",)
)
MEAN = Aspect[Callable[[Context, Domain], Expr]](
    "mean-pressure", "the pressure at which a pipe's gas is taken", ("pipe",)
)
RAM_PRESSURE = Aspect[Callable[[Context, Pipes], Expr]](
    "ram-pressure", "the pressure that accelerates the expanding gas", ("pipe",)
)

GRID_P_OVER_RHO = P_OVER_RHO.at("grid", "at a grid point")
Z_SLOPE = Quantity("z_slope", "change of the compressibility factor with pressure", "1/bar")

_GAUSS_POINT = (1 - 3**-0.5) / 2
"""The first of Gauss and Legendre's two, in the interval from 0 to 1."""


@MOMENTUM.concretization(
    "approximation", contains=("mean-pressure",), enclosure=Enclosure.GAS_AT_MEAN_PRESSURE
)
def approximation(m: Context, pipe: Pipes, pipes: Domain) -> None:
    """The quadratic pressure loss formula, with the gas at its mean state.

    With w = p/ρ, a level pipe has p_u² − p_v² = L/(A² D) w λ q |q|, and others `sloped_balance`.
    """
    for formula, group in m.by_choice(MEAN, pipes):
        m.define(MEAN_PRESSURE, group, formula(m, group))
    p_u, p_v = m.p[m.u], m.p[m.v]
    w = p_over_rho(m, pipes, pipe.mean_gas)
    loss = pipe.resistance * w * friction_term(m)
    level, steep = pipe.are_level(pipes), pipe.steepness(pipes) > 1
    m.equation(
        "pipe_loss",
        m.subset(pipes, level, "level_pipe", "approximated pipes with both ends at one height"),
        row=(p_u**2 - p_v**2 - loss) / (p_u + p_v) == 0,
        unit="bar",
        text="pressure loss along a level pipe",
        relax=ConstraintClass.PIPE,
    )
    gentle = m.subset(pipes, ~level & ~steep, "sloped_pipe", "approximated pipes that rise or fall")
    hills = m.subset(pipes, steep, "steep_pipe", f"pipes that rise or fall by over {STEEP:g} m")
    for word, group, column in (
        ("sloped", gentle, w),
        ("steep", hills, _column(m, pipe, hills)),
    ):
        text = f"2 g (height of v - height of u)/(p/rho), of a {word} pipe"
        slope = named(f"{word}_exponent", text, slope_exponent(pipe.lift, column))
        m.equation(
            f"{word}_pipe_loss",
            group,
            row=sloped_balance(p_u, p_v, loss, slope) == 0,
            unit="bar",
            text=f"pressure loss along a {word} pipe",
            relax=ConstraintClass.PIPE,
        )


def is_steep(rise: Floats) -> Mask:
    return np.abs(rise) > STEEP


def column_pressures(p_u: Expr, p_v: Expr, point: Expr | float = _GAUSS_POINT) -> tuple[Expr, Expr]:
    """The two Gauss points between p_u and p_v, on the scale of ln p."""
    return p_u ** (1 - point) * p_v**point, p_u**point * p_v ** (1 - point)


def _column(m: Context, pipe: Pipes, pipes: Domain) -> Expr:
    """p/ρ on average over ln p. Standing gas then obeys ∫ dp/ρ = −g Δh, which closes in any loop.

    With the mean state instead, a loop over a hill of 600 m drives 0.2 kg/s by itself.
    """
    point = m.scalar("gauss_point", _GAUSS_POINT, "1", "first of two Gauss points in [0, 1]")
    states = (
        GasState.of(m, m.a, pressure, pipe.mean_temperature, f"near_{end}", f"near {end}")
        for end, pressure in zip("uv", column_pressures(m.p[m.u], m.p[m.v], point), strict=True)
    )
    return mean(*(p_over_rho(m, pipes, gas) for gas in states))


def slope_exponent(lift: Expr, p_over_rho: Expr) -> Expr:
    """S = 2 g Δh/(p/ρ): in standing gas, p_u² = e^S p_v²."""
    return 2 * lift / p_over_rho


def sloped_balance(p_u: Expr, p_v: Expr, loss: Expr, slope: Expr) -> Expr:
    """(p_u² − e^S p_v² − loss (e^S − 1)/S)/(p_u + p_v), in bar."""
    return (p_u**2 - exp(slope) * p_v**2 - loss * (exp(slope) - 1) / slope) / (p_u + p_v)


@MEAN.concretization("variable", enclosure=Enclosure.FORMULA)
def variable_mean(m: Context, pipes: Domain) -> Expr:
    """The average over the pipe's length.

    p = 2/3 (p_u + p_v − p_u p_v/(p_u + p_v)).
    """
    return average_pressure(m.p[m.u], m.p[m.v])


def _middle_pressures(instance: Instance, inlets: Positions, outlets: Positions) -> Floats:
    bounds = usual_range(instance)
    lower = np.minimum(bounds.lower[inlets], bounds.lower[outlets])
    upper = np.maximum(bounds.upper[inlets], bounds.upper[outlets])
    return np.asarray((lower + upper) / 2)


@MEAN.concretization("constant", enclosure=ConstantMean(_middle_pressures))
def constant_mean(m: Context, pipes: Domain) -> Expr:
    """The middle of the pressure bounds at the pipe's ends.

    p = (the lower of both minima + the higher of both maxima)/2.
    """
    middle = _middle_pressures(m.instance, *pipes.columns[1:])
    return m.parameter("p_middle", pipes, middle, "bar", "middle of the pressure bounds")[m.a]


@MOMENTUM.concretization(
    "discretization",
    contains=("ram-pressure",),
    above=("approximation",),
    gridded=True,
    enclosure=Enclosure.GAS_ALONG_PIPE,
)
def discretization(m: Context, pipe: Pipes, pipes: Domain) -> None:
    """The trapezoidal rule for p² on a grid along the pipe.

    With w = p/ρ, a cell with the share h of the pipe has
    p_i² − p_j² = h (g Δh (p_i²/w_i + p_j²/w_j) + L/(A² D) λ q |q| (w_i + w_j)/2) + ram (p_i + p_j).
    """
    grid = pipe.grid
    points = grid.points(pipes, "pressure_point")
    for group, temperature in pipe.temperatures_along(points):
        gas = GasState.of(m, m.a, grid.p[grid.i], temperature, "grid", "at a grid point")
        p_over_rho(m, group, gas)
    w = m.variable(GRID_P_OVER_RHO, grid.i.set)
    p_i, p_j, w_i, w_j = grid.p[grid.i], grid.p[grid.j], w[grid.i], w[grid.j]
    weight = pipe.lift * (p_i**2 / w_i + p_j**2 / w_j)
    wall = pipe.resistance * friction_term(m) * (w_i + w_j) / 2
    for ram_pressure, cells in m.by_choice(RAM_PRESSURE, grid.cells(pipes, "cell")):
        m.equation(
            f"{cells.name}_loss",
            cells,
            row=(p_i**2 - p_j**2 - grid.cell_share * (weight + wall)) / (p_i + p_j)
            == ram_pressure(m, pipe),
            unit="bar",
            text="pressure loss along a cell",
        )
    # With slack at the ends alone, a violation is that of the whole pipe on any grid.
    ends = grid.ends(pipes, "pressure_grid")
    for end, row in (("inlet", m.p[m.u] == p_i), ("outlet", p_j == m.p[m.v])):
        m.equation(
            f"grid_{end}",
            ends,
            row=row,
            unit="bar",
            text=f"pressure loss along a gridded pipe, matched at its {end}",
            relax=ConstraintClass.PIPE,
        )


@RAM_PRESSURE.concretization("neglected", enclosure=Enclosure.FORMULA)
def no_ram_pressure(m: Context, pipe: Pipes) -> Expr:
    """Left out, which is harmless at usual gas speeds.

    ram = 0.
    """
    return Number(0.0)


@RAM_PRESSURE.concretization(
    "included", above=("neglected",), enclosure=Enclosure.WITH_RAM_PRESSURE
)
def ram_pressure_gain(m: Context, pipe: Pipes) -> Expr:
    """The change of ρv² along each cell.

    ram = (q/A)² (1/ρ_j − 1/ρ_i).
    """
    grid = pipe.grid
    w = m.variable(GRID_P_OVER_RHO, grid.i.set)
    expansion = w[grid.j] / grid.p[grid.j] - w[grid.i] / grid.p[grid.i]
    return MOMENTUM_SCALE * (m.q[m.a] / pipe.area) ** 2 * expansion


def _unless_level(pipe: Pipe, network: Network) -> str | None:
    inlet, outlet = (network.nodes[network.node_index[end]] for end in (pipe.inlet, pipe.outlet))
    return None if abs(outlet.height - inlet.height) < LEVEL else "is not level"


@MOMENTUM.concretization(
    "exact",
    above=("approximation",),
    contains=("compressibility",),
    requires={"temperature": "fixed", "equation-of-state": "standard", "compressibility": "aga"},
    obstacle=_unless_level,
    enclosure=Enclosure.GAS_ALONG_PIPE,
)
def exact(m: Context, pipe: Pipes, pipes: Domain) -> None:
    """The closed-form solution for a level, isothermal pipe with the AGA formula.

    With z = 1 + b p: 2 ((p_u − p_v)/b − ln(z_u/z_v)/b²) = L/(A² D) (R T/M) λ q |q|.
    """
    p_u, p_v = m.p[m.u], m.p[m.v]
    temperature = qualities.TEMPERATURE.mean(m)
    # z is linear in p, so its slope is its value at 1 bar, less 1.
    at_one_bar = GasState.of(m, m.a, Number(1.0), temperature)
    slope = m.define(Z_SLOPE, pipes, aga(*at_one_bar.reduced).z - 1)
    integral = (p_u - p_v) / slope - log((1 + slope * p_u) / (1 + slope * p_v)) / slope**2
    w_ideal = gas_constant(m) * temperature / qualities.MOLAR_MASS.at(m, m.a)
    m.equation(
        "exact_pipe_loss",
        pipes,
        row=(2 * integral - pipe.resistance * w_ideal * friction_term(m)) / (p_u + p_v) == 0,
        unit="bar",
        text="exact pressure loss along a level pipe",
        relax=ConstraintClass.PIPE,
    )


MOMENTUM.option(
    "unchoked",
    "The approximation, at any speed of the gas",
    approximation,
    contains=("mean-pressure",),
    chokes=False,
    enclosure=Enclosure.GAS_AT_MEAN_PRESSURE,
)


def momentum(m: Context, pipe: Pipes) -> None:
    for formula, pipes in m.by_choice(MOMENTUM, pipe.domain):
        formula(m, pipe, pipes)

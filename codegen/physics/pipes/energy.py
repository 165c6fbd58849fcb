"""The energy balance of pipes: heat exchange with the soil, expansion and height."""

from collections.abc import Callable

import numpy as np

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, exp, sqrt
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.aspect_graph.aspects import Aspect
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import Context, either, mean
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.caloric import joule_thomson, molar_heat
from gasnlp.codegen.physics.gas.state import GasState
from gasnlp.codegen.physics.network.directions import direction
from gasnlp.codegen.physics.pipes.grid import GRID_PRESSURE
from gasnlp.codegen.physics.pipes.mean_state import (
    MEAN_PRESSURE,
    Pipes,
    average_pressure,
    grid_temperature,
)

ENERGY = Aspect[Callable[[Context, Pipes, Domain], None]](
    "energy", "the temperature change along a pipe", ("pipe",)
)

SPECIFIC_HEAT = Quantity("c_p", "specific heat capacity", "kJ/(kg K)", lower=0.1, start=2.3)

_CREEP = 1e-3
"""In units of the flow scale. It keeps the decay finite where gas stands still."""


@ENERGY.concretization("approximation", enclosure=Enclosure.FORMULA)
def approximation(m: Context, pipe: Pipes, pipes: Domain) -> None:
    """One exponential step over the whole pipe, with the gas at its mean state."""
    has_mean = pipe.have_mean_pressure(pipes)
    lacking = m.subset(
        pipes, ~has_mean, "averaged_pipe", "pipes whose energy needs a mean pressure"
    )
    m.define(MEAN_PRESSURE, lacking, average_pressure(m.p[m.u], m.p[m.v]))
    t_out, t_in = qualities.leaving_temperature(m), qualities.temperature_in(m)
    _step(m, pipe, pipes, t_out, t_in, pipe.mean_gas, m.p[m.v] - m.p[m.u], Number(1.0))


@ENERGY.concretization(
    "discretization", above=("approximation",), gridded=True, enclosure=Enclosure.FORMULA
)
def discretization(m: Context, pipe: Pipes, pipes: Domain) -> None:
    """One exponential step per cell of a grid along the pipe.

    If the momentum balance has no grid, p² is taken as linear along the pipe.
    """
    grid, forward = pipe.grid, direction(m)
    i, j, p = grid.i, grid.j, grid.p
    t = m.variable(grid_temperature(m), i.set)

    has_pressures = pipe.are_gridded("momentum", pipes)
    lacking = m.subset(pipes, ~has_pressures, "unresolved_pipe", "pipes without grid pressures")
    between = grid.points(lacking, "interpolated_point")
    p_u, p_v = m.p[m.u], m.p[m.v]
    m.define(GRID_PRESSURE, between, sqrt(p_u**2 + grid.position(between) * (p_v**2 - p_u**2)))

    cells = grid.cells(pipes, "thermal_cell")
    leaving = qualities.TEMPERATURE.described(m, "cell", "where gas leaves a cell")
    gas = GasState.of(m, m.a, mean(p[i], p[j]), mean(t[i], t[j]), "cell", "in a cell")
    _step(m, pipe, cells, leaving, either(forward, t[i], t[j]), gas, p[j] - p[i], grid.cell_share)

    # A point has the temperature of the gas that arrives there, from a cell or from outside.
    t_cell, t_in = m.variable(leaving, i.set), qualities.temperature_in(m)
    ends = grid.ends(pipes, "thermal_grid")
    points, arcs = grid.points(pipes, "thermal").columns[:2]
    first, last = np.isin(points, ends.columns[3]), np.isin(points, ends.columns[4])
    for name, kept, step, from_u, from_v in (
        ("first", first, 1, t_in, t_cell[j]),
        ("inner", ~first & ~last, 1, t_cell[i], t_cell[j]),
        ("last", last, -1, t_cell[i], t_in),
    ):
        columns = (points[kept], points[kept] + step, arcs[kept])
        text = f"{name} point i of pipe a, and its neighbour j"
        neighbours = Domain(f"{name}_point", text, (i, j, m.a), columns)
        m.define(grid_temperature(m), neighbours, either(forward, from_u, from_v))
    m.define(qualities.leaving_temperature(m), ends, either(forward, t[j], t[i]))


def _step(
    m: Context,
    pipe: Pipes,
    stretches: Domain,
    t_out: Quantity,
    t_in: Expr,
    gas: GasState,
    pressure_gain: Expr,
    share: Expr,
) -> None:
    """The exact solution over a share of the pipe, if the coefficients are constant there.

    T_out = T_soil + (T_in − T_soil) exp(−β) + Δ (1 − exp(−β))/β, with the decay
    β = π D L U/(|q| c_p) and the adiabatic change Δ = μ (p_out − p_in) − g (h_out − h_in)/c_p.
    """
    heat = molar_heat(m, stretches, gas)
    c_p = m.define(gas.local(SPECIFIC_HEAT), stretches, heat / gas.quality(qualities.MOLAR_MASS))
    mu = joule_thomson(m, stretches, gas, heat)
    adiabatic = direction(m) * (mu * pressure_gain - share * pipe.lift / c_p)

    creep = m.scalar(
        "q_creep",
        _CREEP * m.instance.scales.flow,
        "kg/s",
        "flow below which gas counts as standing",
    )
    decay = share * pipe.conductance / (sqrt(m.q[m.a] ** 2 + creep**2) * c_p)
    t_soil = pipe.soil_temperature
    cooled = t_soil + (t_in - t_soil) * exp(-decay) + adiabatic * (1 - exp(-decay)) / decay

    insulated = pipe.are_insulated(stretches.columns[stretches.indices.index(m.a)])
    for kept, word, formula in (
        (~insulated, "buried", cooled),
        (insulated, "insulated", t_in + adiabatic),
    ):
        name = f"{word}_{gas.place or 'pipe'}"
        m.define(t_out, m.subset(stretches, kept, name, f"{word} {gas.place or 'pipe'}s"), formula)


def energy(m: Context, pipe: Pipes) -> None:
    for formula, pipes in m.by_choice(ENERGY, pipe.domain):
        formula(m, pipe, pipes)

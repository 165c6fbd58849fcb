"""How fast the gas of a solved model moves, by the model's own equation of state."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.evaluate import Levels, evaluate
from gasnlp.codegen.algebra.start import settle
from gasnlp.codegen.algebra.terms import split
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.flow_limits import end_volumes
from gasnlp.codegen.physics.pipes.choking import passages
from gasnlp.codegen.physics.pipes.parameters import flow_areas, with_ram_pressure
from gasnlp.codegen.records.network import Pipe

_PA_PER_BAR = 1e5


def end_velocities(solved: Context, levels: Levels) -> Floats:
    """v = q/(ρ A) in m/s: a row for inlets, one for outlets, and NaN where an arc has no area."""
    # Most models hold no density at their arcs' ends, so a second one defines nothing else.
    m = Context(solved.instance, solved.decisions, solved.formulation, solved.start)
    network, arcs = m.instance.network, passages(m)
    volumes = np.full((2, len(network.arcs)), np.nan)
    if len(arcs):
        ends = end_volumes(m, arcs).values()
        for name in m.variables.keys() & levels.keys():
            m.variables[name].start[:] = levels[name]
        settle(m.equations)
        volumes[:, arcs.keys] = [evaluate(split(end, arcs), len(arcs), {}) for end in ends]
    return np.asarray(volumes / flow_areas(network.arcs))


def neglected_ram_pressures(m: Context, flows: Floats, velocities: Floats) -> Floats:
    """|q/A (v_v − v_u)| in bar, for the pipes whose balance leaves it out, and else 0."""
    arcs, pipes = m.instance.network.arcs, passages(m)
    neglected = np.array([isinstance(arc, Pipe) for arc in arcs], dtype=bool)
    neglected[pipes.keys] &= ~with_ram_pressure(m, pipes)
    ram = flows / flow_areas(arcs) * (velocities[1] - velocities[0]) / _PA_PER_BAR
    return np.where(neglected, np.abs(ram), 0.0)

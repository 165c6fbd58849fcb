"""The direction of each arc's flow as the rows use it: one of signs.py, or else smoothed."""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.signs import demanded_signs


def flow_signs(m: Context) -> Bounds:
    """For the open arcs, the half-lines that states, rules and fixed directions allow."""
    demanded = demanded_signs(m.circuit, m.decisions)[m.open_arcs.keys]
    forward, backward = demanded > 0, demanded < 0
    if m.selection.tracks_anything:
        forward, backward = forward | (m.signs >= 0), backward | (m.signs <= 0)
    return Bounds(np.where(forward, 0, -inf), np.where(backward, 0, inf))


def fixed_direction(m: Context) -> Expr:
    """1 if gas flows from u to v, or not at all; -1 if from v to u; 0 if that is left open."""
    values = np.select([np.isnan(m.signs), m.signs < 0], [0.0, -1.0], 1.0)
    text = "1 if gas flows from u to v, -1 if from v to u, 0 if it may turn"
    return m.parameter("direction", m.open_arcs, values, "1", text)[m.a]


def direction(m: Context) -> Expr:
    """The smoothed sign stays inside the rows: as a variable it would overshoot at every step."""
    fixed = fixed_direction(m)
    return fixed + (1 - fixed**2) * m.flow_sign if len(m.undirected_arcs) else fixed

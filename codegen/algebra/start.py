"""Start values for the variables that equations define.

The defining rows form a square system. One pass in their order solves it where definitions
only look back. Where they pass values along a network, Newton's method does the rest, which
amounts to visiting the elements in flow order and also copes with cycles.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, identity
from scipy.sparse.linalg import splu

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.evaluate import partials
from gasnlp.codegen.algebra.expressions import Ref, Symbol, Variable
from gasnlp.codegen.algebra.model import Equation

_ACCURACY = 1e-7
_NEWTON_STEPS = 8

Definition = tuple[Equation, Variable]


def settle(equations: Sequence[Equation]) -> None:
    """Move the start of each defined variable to where its row holds, as far as bounds allow."""
    definitions = [(equation, equation.defines) for equation in equations if equation.defines]
    with np.errstate(all="ignore"):
        for equation, variable in definitions:
            _move(equation, variable, -equation.residuals({}) / _own_slope(equation, variable))
        for _ in range(_NEWTON_STEPS):
            residuals = [_open_residuals(*definition) for definition in definitions]
            if all(np.abs(block).max() < _ACCURACY for block in residuals):
                return
            steps = _newton_step(definitions, np.concatenate(residuals))
            ends = np.cumsum([len(block) for block in residuals])
            for definition, step in zip(definitions, np.split(steps, ends[:-1]), strict=True):
                _move(*definition, step)


def _move(equation: Equation, variable: Variable, step: Floats) -> None:
    keys = equation.domain.keys
    moved = variable.start[keys] + np.where(np.isfinite(step), step, 0)
    variable.start[keys] = np.clip(moved, variable.lower[keys], variable.upper[keys])


def _open_residuals(equation: Equation, variable: Variable) -> Floats:
    """A row that only a value beyond the variable's bounds would meet counts as settled."""
    keys = equation.domain.keys
    residuals = equation.residuals({})
    start = variable.start[keys]
    stuck = (start <= variable.lower[keys]) | (start >= variable.upper[keys])
    return np.where(stuck | ~np.isfinite(residuals), 0, residuals)


def _own_slope(equation: Equation, variable: Variable) -> Floats | float:
    left = equation.row.left
    if isinstance(left, Ref) and left.symbol is variable:
        return 1.0
    slopes = np.zeros(len(equation.domain))
    for term in equation.terms:
        for ref, partial in partials(term, {variable}, {}):
            own = term.positions(ref) == equation.domain.keys[term.rows]
            np.add.at(slopes, term.rows[own], partial[own])
    return slopes


def _newton_step(definitions: list[Definition], residuals: Floats) -> Floats:
    column_of: dict[Symbol, Positions] = {}
    offsets = np.cumsum([0, *(len(equation.domain) for equation, _ in definitions)])
    for (equation, variable), offset in zip(definitions, offsets, strict=False):
        columns = column_of.setdefault(variable, np.full(len(variable.start), -1))
        columns[equation.domain.keys] = offset + np.arange(len(equation.domain))
    entries = [
        (offset + term.rows, column_of[ref.symbol][term.positions(ref)], partial)
        for (equation, _), offset in zip(definitions, offsets, strict=False)
        for term in equation.terms
        for ref, partial in partials(term, set(column_of), {})
    ]
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    known = columns >= 0
    size = len(residuals)
    jacobian = coo_array((values[known], (rows[known], columns[known])), shape=(size, size))
    try:
        # The shift anchors values that only circulate and have no source.
        factors = splu((jacobian + 1e-11 * identity(size)).tocsc(), relax=1, panel_size=1)
    except RuntimeError:
        return np.zeros(size)
    return np.asarray(factors.solve(-residuals))

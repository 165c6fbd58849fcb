"""Computing expressions, with NumPy or any other arithmetic."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.expressions import Expr, Parameter, Ref, Symbol, Variable
from gasnlp.codegen.algebra.tape import Tape
from gasnlp.codegen.algebra.terms import Term

Levels = Mapping[str, Floats]
"""The values of variables by name, each over the variable's whole set."""

_COMPLEX_STEP = 1e-30


def gather(term: Term, ref: Ref, levels: Levels) -> Floats:
    """The value of `ref` in each instance. A variable that `levels` lacks is at its start."""
    symbol = ref.symbol
    if isinstance(symbol, Variable):
        return levels.get(symbol.name, symbol.start)[term.positions(ref)]
    assert isinstance(symbol, Parameter)
    return symbol.values[term.positions(ref)]


def evaluate(terms: Iterable[Term], size: int, levels: Levels) -> Floats:
    """The value of each of a block's `size` rows; NaN outside a function's domain."""

    def add_up(term: Term) -> Floats:
        values = term.tape.run(gather(term, ref, levels) for ref in term.tape.refs)
        sums = np.bincount(term.rows, np.broadcast_to(values, term.rows.shape), minlength=size)
        return np.asarray(sums, dtype=float)

    with np.errstate(all="ignore"):
        return sum(map(add_up, terms), np.zeros(size))


def partials(term: Term, unknowns: set[Symbol], levels: Levels) -> Iterator[tuple[Ref, Floats]]:
    """Exact derivatives by the complex step, all in one evaluation."""
    refs = [ref for ref in term.refs if ref.symbol in unknowns]
    steps = 1j * _COMPLEX_STEP * np.eye(len(refs))[:, :, None]
    step_of = {(ref.symbol, ref.index): step for ref, step in zip(refs, steps, strict=True)}
    if refs:
        values = term.tape.run(
            gather(term, ref, levels) + step_of.get((ref.symbol, ref.index), 0)
            for ref in term.tape.refs
        )
        yield from zip(refs, np.nan_to_num(values.imag / _COMPLEX_STEP), strict=True)


def data(values: Floats | float) -> Expr:
    """Wrap numbers, so that `value_of` can apply one of the model's formulas to them."""
    return Ref(Parameter("data", "", "", None, np.asarray(values, dtype=float)))


def value_of(expr: Expr) -> Floats:
    """A formula over `data` and scalar parameters."""
    if isinstance(expr, Ref):
        return _values(expr)
    tape = Tape(expr)
    return np.asarray(tape.run(map(_values, tape.refs)), dtype=float)


def _values(ref: Ref) -> Floats:
    assert isinstance(ref.symbol, Parameter)
    return ref.symbol.values

"""Rows that the bounds of their variables already enforce."""

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.bounds import Bounds, Operand
from gasnlp.codegen.algebra.evaluate import gather
from gasnlp.codegen.algebra.expressions import Ref, Variable
from gasnlp.codegen.algebra.intervals import enclose_tape
from gasnlp.codegen.algebra.model import Equation


def may_fail(equation: Equation) -> Mask:
    """The rows, which have no sums, that interval arithmetic cannot show to hold everywhere."""
    (term,) = equation.terms

    def range_of(ref: Ref) -> Operand:
        if isinstance(ref.symbol, Variable):
            return Bounds(ref.symbol.lower, ref.symbol.upper)[term.positions(ref)]
        return gather(term, ref, {})

    found = enclose_tape(term.tape, map(range_of, term.tape.refs))
    return (equation.shortfalls(found.lower) > 0) | (equation.shortfalls(found.upper) > 0)

"""Rows as the files write them: variables on the left, and sums merged or, if empty, dropped."""

import operator
from collections.abc import Callable, Mapping

import numpy as np

from gasnlp.codegen.algebra.expressions import (
    Binary,
    Call,
    Expr,
    Number,
    Ref,
    Row,
    Sum,
    has_sum,
    has_variables,
    is_number,
)
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.algebra.terms import split
from gasnlp.codegen.render.operands import summands

_ZERO = Number(0.0)
_OPERATORS: Mapping[str, Callable[[Expr, Expr], Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def written_row(equation: Equation) -> Row:
    row = equation.row
    left, right = (without_empty_sums(side, equation.domain) for side in (row.left, row.right))
    if has_variables(left):
        return Row(left, row.sense, right)
    # AMPL and Python would turn such a row round, and the sign of its marginal with it.
    return Row(left - right, row.sense, _ZERO)


def merged_sums(expr: Expr) -> Expr:
    """One sum for each domain, in place of the many that a penalty adds up."""
    rest: Expr = _ZERO
    bodies: dict[Domain, Expr] = {}
    for sign, term in summands(expr):
        match sign, term:
            case "+", Sum(domain, body):
                bodies[domain] = bodies.get(domain, _ZERO) + body
            case "+", Binary("*", Number() as weight, Sum(domain, body)):
                bodies[domain] = bodies.get(domain, _ZERO) + weight * body
            case _:
                rest = rest + term if sign == "+" else rest - term
    return sum((Sum(domain, body) for domain, body in bodies.items()), rest)


def without_empty_sums(expr: Expr, rows: Domain | None) -> Expr:
    """A symbol exists only where a term uses it, so the text must not refer to it elsewhere.

    A sum that is empty in every row goes, and one that is empty in some takes its factors in.
    """
    match expr:
        case Sum(domain):
            if rows is None:
                return expr if len(domain) else _ZERO
            keys = domain.columns[domain.indices.index(rows.key)]
            return expr if np.isin(keys, rows.keys).any() else _ZERO
        case Call("neg", argument):
            kept = without_empty_sums(argument, rows)
            return _ZERO if is_number(kept, 0) else -kept
        case Binary("+" | "-" | "*" | "/" as sign, left, right):
            first, second = without_empty_sums(left, rows), without_empty_sums(right, rows)
            apply = _OPERATORS[sign]
            if sign in "*/" and rows is not None:
                if _is_indexed(second) and _misses_rows(first, rows):
                    return _inside_sums(first, lambda body: apply(body, second))
                if _is_indexed(first) and _misses_rows(second, rows):
                    return _inside_sums(second, lambda body: apply(first, body))
            return apply(first, second)
    return expr


def _is_indexed(expr: Expr) -> bool:
    return any(isinstance(node, Ref) and node.index for node in expr.distinct())


def _misses_rows(expr: Expr, rows: Domain) -> bool:
    """Whether it is made of sums that are all empty in some row, where its factors do not exist."""
    if not has_sum(expr):
        return False
    reached = np.concatenate([term.rows for term in split(expr, rows)])
    return len(np.unique(reached)) < len(rows)


def _inside_sums(expr: Expr, scale: Callable[[Expr], Expr]) -> Expr:
    match expr:
        case Sum(domain, body):
            return Sum(domain, scale(body))
        case Call("neg", argument):
            return -_inside_sums(argument, scale)
        case Binary(sign, left, right) if has_sum(expr):
            return Binary(sign, _inside_sums(left, scale), _inside_sums(right, scale))
    return expr

"""A block of rows as a few sum-free terms, each over arrays of positions.

This is all that a numerical backend needs to know about domains and sums.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.expressions import Binary, Call, Expr, Ref, Sum, has_sum
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.algebra.tape import Tape


@dataclass(frozen=True, eq=False)
class Term:
    """Instance i adds `body`, with every index at `bindings[index][i]`, to row `rows[i]`."""

    body: Expr
    rows: Positions
    bindings: Mapping[Index, Positions]

    @cached_property
    def tape(self) -> Tape:
        return Tape(self.body)

    @cached_property
    def refs(self) -> tuple[Ref, ...]:
        """The distinct references in the body, by first appearance."""
        return tuple({(ref.symbol, ref.index): ref for ref in self.tape.refs}.values())

    def positions(self, ref: Ref) -> Positions:
        """Where each instance finds `ref` in its symbol's arrays."""
        return np.zeros_like(self.rows) if ref.index is None else self.bindings[ref.index]


def split(expr: Expr, domain: Domain | None) -> tuple[Term, ...]:
    """The terms of `expr`, which has a row for each tuple of `domain`, or else one row."""
    rows = np.arange(1 if domain is None else len(domain))
    outer = {} if domain is None else dict(zip(domain.indices, domain.columns, strict=True))
    summands = list(_summands(expr))
    plain = [body for over, body in summands if over is None]
    terms = [Term(sum(plain[1:], plain[0]), rows, outer)] if plain else []
    terms += [_join(over, body, domain) for over, body in summands if over is not None]
    return tuple(term for term in terms if len(term.rows))


def _summands(expr: Expr) -> Iterator[tuple[Domain | None, Expr]]:
    """Multiply factors into the sums, so that only additions remain outside."""
    if not has_sum(expr):
        yield None, expr
        return
    match expr:
        case Sum(domain, body) if not has_sum(body):
            yield domain, body
        case Call("neg", argument):
            yield from ((over, -body) for over, body in _summands(argument))
        case Binary("+" | "-" as operator, left, right):
            yield from _summands(left)
            yield from _summands(right if operator == "+" else -right)
        case Binary("*" | "/" as operator, left, right) if not has_sum(right):
            yield from ((over, Binary(operator, body, right)) for over, body in _summands(left))
        case Binary("*", left, right) if not has_sum(left):
            yield from ((over, left * body) for over, body in _summands(right))
        case _:
            raise TypeError("a row must be linear in its sums")


def _join(inner: Domain, body: Expr, outer: Domain | None) -> Term:
    bindings = dict(zip(inner.indices, inner.columns, strict=True))
    if outer is None:
        return Term(body, np.zeros(len(inner), dtype=np.intp), bindings)
    if set(inner.indices) & set(outer.indices) != {outer.key}:
        raise TypeError(f"{inner.name} must share exactly the key of {outer.name}")
    row_of_key = np.full(len(outer.key.set), -1)
    row_of_key[outer.keys] = np.arange(len(outer))
    rows = row_of_key[bindings[outer.key]]
    kept = rows >= 0
    bindings = {index: column[kept] for index, column in bindings.items()}
    for index, column in zip(outer.indices, outer.columns, strict=True):
        bindings[index] = column[rows[kept]]
    return Term(body, rows[kept], bindings)

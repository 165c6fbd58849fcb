"""Formulas over single nodes and arcs, as blocks of rows over sets.

Formulas of one shape share a block: p(n1) ≥ p(n2) + c(o) for the tuples (o, n1, n2). A long sum
becomes a variable, whose terms are grouped by shape in the same way.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from textwrap import shorten
from typing import Any, NamedTuple

import numpy as np

from gasnlp.codegen.algebra import expressions
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, Row, Sum
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.physics.aspect_graph.aspects import Element
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.own.readings import Member, Readings, rows_in_force
from gasnlp.codegen.records.own import (
    NODE_READINGS,
    READINGS,
    Formula,
    OwnGoal,
    OwnRow,
    applied,
    readings,
    unit_of,
)
from gasnlp.codegen.records.violations import ConstraintClass

_MOST_INDICES = 8
"""Of one side or operand. Two of them and two keys stay within the 20 that GAMS allows."""
_ROWS_SHOWN, _LONGEST_REMARK = 5, 400
_WEIGHT = 0.5
"""Of a pipe's slack. Where either could give way, the miss shows at the row that the user added."""


class _Total(NamedTuple):
    unit: str
    terms: list[Formula]


def own_rows(m: Context) -> None:
    """They take slack wherever pipes do, as some decisions leave a row no way to hold."""
    if not (rows := rows_in_force(m.instance, m.selection)):
        return
    if pipe := m.penalty.weights.get(ConstraintClass.PIPE):
        weights = {ConstraintClass.OWN.value: _WEIGHT * pipe, **m.penalty.weights}
        m.penalty = replace(m.penalty, weights=weights)
    key = Index("o", Set("own_rows", "own rows", tuple(row.label for row in rows)))
    m.owners[key.set], read = [_place(m, row.formula) for row in rows], Readings(m)
    sides = [[_resolved(side, read) for side in (row.left, row.right)] for row in rows]
    kinds = (
        (row.symbol, row.name, row.text, row.sense, unit_of(row.formula), *map(_shape, pair))
        for row, pair in zip(rows, sides, strict=True)
    )
    for number, places in enumerate(_groups(kinds), start=1):
        row = rows[places[0]]
        block = _Block(m, f"own{number}", row.symbol, key, places)
        left, right = map(block.expr, zip(*(sides[place] for place in places), strict=True))
        remarks = [remark(rows[at].label, rows[at]) for at in places[:_ROWS_SHOWN]]
        if more := len(places) - len(remarks):
            remarks.append(f"and {more} more, as the set own{number} lists them")
        m.equation(
            row.symbol,
            block.domain(),
            row=Row(left, row.sense, right),
            unit=unit_of(row.formula),
            text=row.text,
            relax=ConstraintClass.OWN,
            datum=row.key,
            remarks=tuple(remarks),
        )


def remark(label: str, own: OwnRow | OwnGoal) -> str:
    """With its ids, which the files otherwise have in their data alone."""
    return shorten(f"{label}: {own}", _LONGEST_REMARK, placeholder=" ...")


def own_goal(goal: OwnGoal, m: Context) -> Expr:
    m.section = "Own goal"
    key = Index("own0_o", Set("own0_goals", "the own goal", (goal.name,)))
    m.owners[key.set] = [_place(m, goal.formula)]
    block = _Block(m, "own0", goal.symbol, key, [0])
    body = block.expr([_resolved(goal.formula, Readings(m))])
    return Sum(block.domain(), body)


def _place(m: Context, formula: Formula) -> Element:
    """Where a miss is shown: at the first element that the formula reads."""
    network = m.instance.network
    for quantity, name in readings(formula):
        if quantity in NODE_READINGS:
            return network.nodes[network.node_index[name]]
        if name in network.arc_index:
            return network.arcs[network.arc_index[name]]
    return network.nodes[0]


def _resolved(formula: Formula, read: Readings) -> Formula:
    """With members of variables for its readings, and totals for what has too many or none.

    A reading that is a number thus stays a variable, and no solver gets a row of numbers alone.
    """
    if not isinstance(formula, tuple):
        return formula
    head, *rest = formula
    if head == "+" or head in READINGS:
        terms = [
            term for each in (rest if head == "+" else [formula]) for term in _terms(each, read)
        ]
        whole = terms[0] if len(terms) == 1 else ("+", *terms)
    else:
        terms = [whole := (head, *(_resolved(each, read) for each in rest))]
    return whole if 0 < _leaves(whole) <= _MOST_INDICES else _Total(unit_of(formula), terms)


def _terms(formula: Formula, read: Readings) -> list[Formula]:
    is_reading = isinstance(formula, tuple) and formula[0] in READINGS
    return read.terms(*formula) if is_reading else [_resolved(formula, read)]  # type: ignore[misc]


def _leaves(formula: Formula) -> int:
    if isinstance(formula, Member | _Total):
        return 1
    return sum(map(_leaves, formula[1:])) if isinstance(formula, tuple) else 0


def _shape(formula: Formula) -> Hashable:
    """Without ids and numbers. An exponent stays, as the languages treat whole ones apart."""
    match formula:
        case Member(variable, _):
            return variable
        case _Total(unit, _):
            return unit
        case ("**", base, float(exponent)):
            return _shape(base), exponent
        case (head, *operands):
            return head, *map(_shape, operands)
    return None


def _groups(kinds: Iterable[Hashable]) -> list[list[int]]:
    """The positions of each kind."""
    found: dict[Hashable, list[int]] = {}
    for place, kind in enumerate(kinds):
        found.setdefault(kind, []).append(place)
    return list(found.values())


class _Block:
    """Turns formulas of one shape, one at each of the `places` of the key, into one expression."""

    def __init__(self, m: Context, name: str, owner: str, key: Index, places: list[int]) -> None:
        self._m, self._name, self._owner, self._numbers = m, name, owner, count(1)
        self._keys = Domain(f"{name}_keys", f"parts of {owner}", (key,), (np.array(places),))
        self._indices: dict[tuple[Set | None, tuple[int, ...]], Index] = {}

    def domain(self, *outer: tuple[Index, Sequence[int]]) -> Domain:
        """Of all that the expressions so far refer to."""
        own = ((index, positions) for (_, positions), index in self._indices.items())
        indices, columns = zip(*outer, (self._keys.key, self._keys.keys), *own, strict=True)
        text = f"what {self._owner} refers to"
        return Domain(self._name, text, indices, tuple(map(np.array, columns)))

    def expr(self, formulas: Sequence[Any]) -> Expr:
        first = formulas[0]
        if isinstance(first, Member):
            return first.variable[self._index(formulas)]
        if isinstance(first, _Total):
            return self._total(formulas)
        if isinstance(first, tuple):
            _, *operands = zip(*formulas, strict=True)
            return expressions.as_expr(applied(first[0], [*map(self.expr, operands)], expressions))
        if len(set(formulas)) == 1:
            return Number(first)
        name, text = f"{self._name}_c{next(self._numbers)}", f"a number in {self._owner}"
        return self._m.parameter(name, self._keys, list(formulas), "", text)[self._keys.key]

    def _index(self, members: Sequence[Member]) -> Index:
        over, positions = members[0].variable.set, tuple(each.position for each in members)
        assert over is not None
        number = 1 + sum(index.set is over for index in self._indices.values())
        return self._indices.setdefault((over, positions), Index(f"{over.name[0]}{number}", over))

    def _total(self, totals: Sequence[_Total]) -> Expr:
        m, key, name = self._m, self._keys.key, f"{self._name}_sum{next(self._numbers)}"
        pairs = [
            (at, x) for at, own in zip(self._keys.keys, totals, strict=True) for x in own.terms
        ]
        labels = tuple(str(number + 1) for number in range(len(pairs)))
        term = Index(f"{name}_j", Set(f"{name}_terms", f"the terms of {name}", labels))
        m.owners[term.set] = [m.owners[key.set][at] for at, _ in pairs]
        formula: Expr = Number(0.0)
        for number, places in enumerate(_groups(_shape(x) for _, x in pairs), start=1):
            part = _Block(m, f"{name}_{number}", self._owner, term, places)
            keys, terms = zip(*(pairs[place] for place in places), strict=True)
            body = part.expr(terms)
            formula += Sum(part.domain((key, keys)), body)
        quantity = Quantity(name, f"a sum in {self._owner}", totals[0].unit)
        return m.define(quantity, self._keys, formula)

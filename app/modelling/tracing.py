"""Running a researcher's functions once, to get their formulas."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.expressions import Binary, Call, Expr, Number, Ref, Row
from gasnlp.codegen.records.own import Formula, OwnGoal, OwnRow, applied, readings
from gasnlp.codegen.render.names import free_name
from gasnlp.modelling.functions import Function, blaming, name_of, place_of, summary_of
from gasnlp.modelling.quantities import Quantities


def own_rows(functions: Iterable[Function], m: Quantities) -> tuple[OwnRow, ...]:
    """Raises InputError with the file and line of a mistake."""
    rows, repeats = list[OwnRow](), Counter[str]()
    for number, function in enumerate(functions, start=1):
        facts = _facts(function, f"lambda_{number}")
        with blaming(facts["file"], facts["line"], facts["name"]):
            for key, (left, sense, right) in _keyed_rows(function(m)):
                label = facts["name"] if key is None else f"{facts['name']}[{key}]"
                repeats[label] += 1
                label += f" #{repeats[label]}" * (repeats[label] > 1)
                row = OwnRow(label=label, left=left, sense=sense, right=right, **facts)
                rows.append(replace(row, text=row.description) if key is None else row)
    return tuple(rows)


def own_goal(function: Function, m: Quantities) -> OwnGoal:
    """Raises InputError with the file and line of a mistake."""
    facts = _facts(function, "goal")
    with blaming(facts["file"], facts["line"], facts["name"]):
        if not isinstance(expr := function(m), Expr):
            raise TypeError(f"an objective returns an expression in m, but {_instead(expr)}")
        if not any(readings(formula := _formula(expr))):
            raise ValueError("the objective is a constant")
        return OwnGoal(formula=formula, **facts)


def _facts(function: Function, unnamed: str) -> dict[str, Any]:
    name, (file, line) = name_of(function).replace("<lambda>", unnamed), place_of(function)
    text = summary_of(function) or name
    return {"name": name, "symbol": free_name(name), "text": text, "file": file, "line": line}


def _keyed_rows(returned: object) -> list[tuple[object, tuple[Formula, Any, Formula]]]:
    """The rows of a list go by the first id in each, if that tells them apart."""
    if isinstance(returned, str) or not isinstance(returned, Iterable):
        return [(None, _row(returned))]
    if isinstance(returned, Mapping):
        keyed = [(key, row) for key, each in returned.items() for row in _rows(each)]
    else:
        keyed = [(next(readings(("+", row[0], row[2])))[1], row) for row in _rows(returned)]
        if len(dict(keyed)) < len(keyed):
            keyed = [(number, row) for number, (_, row) in enumerate(keyed, start=1)]
    if not keyed:
        raise ValueError("the constraint returns no row")
    return keyed


def _rows(returned: object) -> list[tuple[Formula, Any, Formula]]:
    """A range is a list of two rows, so lists nest."""
    if isinstance(returned, str | Mapping) or not isinstance(returned, Iterable):
        return [_row(returned)]
    return [row for each in returned for row in _rows(each)]


def _row(row: object) -> tuple[Formula, Any, Formula]:
    if not isinstance(row, Row):
        raise TypeError(f"a constraint returns a comparison with <=, >= or ==, but {_instead(row)}")
    left, right = _formula(row.left), _formula(row.right)
    if not any(readings(("+", left, right))):
        raise ValueError("the row compares constants")
    return left, row.sense, right


def _instead(value: object) -> str:
    if value is None:
        return "this returns None: is a `return` missing?"
    if isinstance(value, bool | np.bool_):
        return f"this returns {value}, as nothing in it depends on m"
    kinds = {Row: "a comparison", Expr: "an expression"}
    kind = next((words for each, words in kinds.items() if isinstance(value, each)), None)
    return f"this returns {kind or f'the {type(value).__name__} {value!r:.40}'}"


def _formula(expr: Expr) -> Formula:
    match expr:
        case Number(value):
            return _finite(value)
        case Ref(symbol):
            return symbol.name, symbol.text
        case Binary("+" | "-"):
            return _operation("+", *_summands(expr))
        case Binary(operator, left, right):
            return _operation(operator, _formula(left), _formula(right))
        case Call(function, argument):
            return _operation(function, _formula(argument))
    raise TypeError("add terms up with Python's sum()")


def _summands(expr: Expr) -> list[Formula]:
    """In a loop, as Python's sum() nests as deep as it is long."""
    terms, pending = list[Formula](), [(expr, False)]
    while pending:
        node, is_negated = pending.pop()
        if isinstance(node, Binary) and node.operator in ("+", "-"):
            pending += (node.right, is_negated != (node.operator == "-")), (node.left, is_negated)
        else:
            terms.append(_operation("neg", _formula(node)) if is_negated else _formula(node))
    return terms


def _operation(name: str, *operands: Formula) -> Formula:
    if name == "/" and operands[1] == 0:
        raise ValueError("division by zero")
    if any(isinstance(operand, tuple) for operand in operands):
        return name, *operands
    with np.errstate(all="ignore"):
        return _finite(applied(name, [np.float64(operand) for operand in operands]))  # type: ignore[arg-type]


def _finite(value: float) -> float:
    if not isfinite(value):
        raise ValueError(f"a number in the formula is {value}")
    return float(value)

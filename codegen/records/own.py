"""A researcher's own rows and goals, as plain data.

Their functions run once, where the user is. Workers, digests and rendered folders get these
records, and so never need or run the code.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from textwrap import shorten
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.expressions import Sense

Formula = float | tuple[Any, ...]
"""A number, a reading such as ("pressure", "city"), or an operation such as ("+", x, y, z)."""

NODE_READINGS = {
    "pressure": "bar",
    "supply": "kg/s",
    "temperature": "K",
    "calorific_value": "MJ/m3",
    "hydrogen_share": "1",
}
READINGS = {**NODE_READINGS, "flow": "kg/s", "power": "MW"}
"""What a formula can read, with its unit."""

OWN_PREFIX = "own:"
"""Before a function's name, where it stands among the classes of constraints."""

_FUNCTIONS = ("sqrt", "exp", "log", "log10")
_OPERATORS: Mapping[str, Callable[..., Any]] = {
    "+": lambda first, *others: sum(others, first),
    "neg": operator.neg,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}


@dataclass(frozen=True, kw_only=True)
class OwnFunction:
    name: str
    """As the user wrote it."""
    symbol: str
    """The same, as every language allows it."""
    text: str
    """From its docstring; else its name."""
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True, kw_only=True)
class OwnGoal(OwnFunction):
    """It is minimized."""

    formula: Formula

    def __str__(self) -> str:
        return f"minimize {written(self.formula)}"


@dataclass(frozen=True, kw_only=True)
class OwnRow(OwnFunction):
    label: str
    """Unique. It is the name, or such as `floor[city]` if the function gives several rows."""
    left: Formula
    sense: Sense
    right: Formula

    def __str__(self) -> str:
        return f"{written(self.left)} {self.sense} {written(self.right)}"

    @property
    def description(self) -> str:
        """Its function's, or else its formula."""
        return shorten(str(self), 100) if self.text == self.name else self.text

    @property
    def formula(self) -> Formula:
        return "+", self.left, ("neg", self.right)

    @property
    def key(self) -> str:
        """Among the soft limits."""
        return OWN_PREFIX + self.name

    def widened(self, margin: float) -> Iterator["OwnRow"]:
        if self.sense != ">=":
            yield replace(self, sense="<=", right=("+", self.right, margin))
        if self.sense != "<=":
            yield replace(self, sense=">=", right=("+", self.right, -margin))


def applied(operation: str, operands: list[Any], library: Any = np) -> Any:
    """In the operands' arithmetic, with `library`'s sqrt, exp and logs."""
    return (_OPERATORS.get(operation) or getattr(library, operation))(*operands)


def evaluated(formula: Formula, read: Callable[[str, str], Any], library: Any = np) -> Any:
    if not isinstance(formula, tuple):
        return formula
    head, *rest = formula
    if head in READINGS:
        return read(head, *rest)
    return applied(head, [evaluated(each, read, library) for each in rest], library)


def readings(formula: Formula) -> Iterator[tuple[str, str]]:
    """Quantity and id, from left to right."""
    if isinstance(formula, tuple):
        if formula[0] in READINGS:
            yield formula
        else:
            for operand in formula[1:]:
                yield from readings(operand)


def formula_from(stored: Any) -> Formula:
    """From JSON. Raises ValueError for any operation but those of a formula."""
    if not isinstance(stored, list):
        return float(stored)
    head, *rest = stored
    if head in READINGS:
        return head, str(*rest)
    if head not in (*_OPERATORS, *_FUNCTIONS):
        raise ValueError(f"unknown operation {head!r}")
    return head, *map(formula_from, rest)


def unit_of(formula: Formula) -> str:
    """Such as `bar`, or `bar^2*(kg/s)^-1`. A sum has that of its first term.

    Factors from 100 up or 0.01 down convert it: a power times 1000 is in `10^-3 MW`. Otherwise a
    tiny factor would hide any miss within the tolerance.
    """
    powers = {unit: power for unit, power in _powers(formula).items() if power and unit != "1"}
    factors = (f"({u})^{p:g}" if "/" in u else f"{u}^{p:g}" for u, p in powers.items())
    unit = next(iter(powers)) if list(powers.values()) == [1] else "*".join(factors) or "1"
    with np.errstate(all="ignore"):
        digits = np.trunc(np.round(-np.log10(_factor(formula)), 6))
    return f"10^{digits:.0f} {unit}".removesuffix(" 1") if 2 <= abs(digits) < np.inf else unit


def _factor(formula: Formula) -> np.float64:
    """By which its numbers multiply its readings. A sum has 1, unless all its terms agree."""
    match formula:
        case float() | int():
            return np.float64(abs(formula))
        case ("+" | "neg", *terms):
            factors = [_factor(x) for x in terms if any(readings(x))]
            return np.float64(max(np.min(factors or 1), min(np.sum(factors), 1)))
        case ("*" | "/" | "sqrt" as operation, *operands):
            return np.float64(applied(operation, [*map(_factor, operands)]))
        case ("**", base, float(exponent)):
            return _factor(base) ** exponent
    return np.float64(1)


def _powers(formula: Formula) -> dict[str, float]:
    match formula:
        case (quantity, str()):
            return {READINGS[quantity]: 1}
        case ("+" | "neg", *terms):
            return next(filter(None, map(_powers, terms)), {})
        case ("*" | "/" as sign, first, second):
            left, right, turn = _powers(first), _powers(second), 1 if sign == "*" else -1
            return {unit: left.get(unit, 0) + turn * right.get(unit, 0) for unit in left | right}
        case ("**", base, float(exponent)):
            return {unit: exponent * power for unit, power in _powers(base).items()}
        case ("sqrt", argument):
            return _powers(("**", argument, 0.5))
    return {}


def written(formula: Formula, binding: int = 0) -> str:
    """As in Python, and in brackets if it binds less: sums 0, products 1, powers 2."""
    match formula:
        case (quantity, str(element)):
            return f"{quantity}[{element!r}]"
        case ("+", *terms):
            first, *others = (written(term) for term in terms)
            signed = (f"- {text[1:]}" if text[0] == "-" else f"+ {text}" for text in others)
            text, own = " ".join([first, *signed]), 0
        case ("neg", argument):
            text, own = f"-{written(argument, 1)}", 0
        case ("*" | "/" as sign, left, right):
            text, own = f"{written(left, 1)} {sign} {written(right, 2)}", 1
        case ("**", base, exponent):
            text, own = f"{written(base, 3)} ** {written(exponent, 3)}", 2
        case (function, argument):
            return f"{function}({written(argument)})"
        case _:
            text = f"{formula:.15g}"
            own = 0 if text[0] == "-" else 3
    return text if own >= binding else f"({text})"

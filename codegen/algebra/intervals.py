"""Bounding a formula, and its derivatives, by interval arithmetic over its expression tree.

A formula is a function from expressions to an expression, as the model's laws are. Its arguments
here are intervals or plain numbers, and all are broadcast against each other. Nothing is rounded
outward: callers leave margins that are many orders larger than a rounding error.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import log as natural_log
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds, Operand
from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.tape import Tape

Formula = Callable[..., Expr]

_FORMULAS = 128
"""Whose tapes are kept: several times as many as the relaxation has."""


def value_at(formula: Formula, *arguments: Floats | float) -> Floats:
    tape, values = _bound(formula, [np.asarray(x, dtype=float) for x in arguments])
    return np.asarray(tape.run(values), dtype=float)


def enclose(formula: Formula, *arguments: Operand) -> Bounds:
    """The natural extension. It is exact if each interval occurs once; else it errs by O(width)."""
    return enclose_tape(*_bound(formula, arguments))


def enclose_tape(tape: Tape, values: Iterable[Operand]) -> Bounds:
    """Likewise, from the values of its references."""
    return _enclosure(tape, [_Jet(x) if isinstance(x, Bounds) else x for x in values]).value


def enclose_derivative(formula: Formula, position: int, *arguments: Operand) -> Bounds:
    """Of ∂formula/∂arguments[position]."""
    jets: list[Any] = [_Jet(x) if isinstance(x, Bounds) else x for x in arguments]
    jets[position] = _Jet(_interval(arguments[position]), 1.0)
    jet = _enclosure(*_bound(formula, jets))
    return _interval(0.0 if jet.slope is None else jet.slope) + np.zeros_like(jet.value.lower)


def enclose_centred(formula: Formula, *arguments: Operand) -> Bounds:
    """The mean value form f(c) + Σ ∂f/∂x_i(box) (x_i − c_i), which errs by O(width²)."""
    centre = [x.middle if isinstance(x, Bounds) else x for x in arguments]
    centred = enclose(formula, *centre)
    for position, x in enumerate(arguments):
        if isinstance(x, Bounds) and x.width.any():
            steepest = abs(enclose_derivative(formula, position, *arguments)).upper
            with np.errstate(invalid="ignore"):
                centred = centred.widened(steepest * x.width / 2)
    return enclose(formula, *arguments) & centred


def _interval(x: Operand) -> Bounds:
    return x if isinstance(x, Bounds) else Bounds(np.asarray(x, float), np.asarray(x, float))


@lru_cache(maxsize=_FORMULAS)
def _recorded(formula: Formula, count: int) -> tuple[Tape, list[int | None]]:
    """With the position among the arguments of each reference that is one."""
    leaves = [data(0.0) for _ in range(count)]
    tape, positions = Tape(formula(*leaves)), {id(leaf): k for k, leaf in enumerate(leaves)}
    return tape, [positions.get(id(ref)) for ref in tape.refs]


def _bound(formula: Formula, arguments: Sequence[Any]) -> tuple[Tape, list[Any]]:
    """Its tape, and the values of that tape's references."""
    tape, positions = _recorded(formula, len(arguments))
    pairs = zip(tape.refs, positions, strict=True)
    return tape, [value_of(ref) if k is None else arguments[k] for ref, k in pairs]


def _enclosure(tape: Tape, values: list[Any]) -> _Jet:
    with np.errstate(all="ignore"):
        result = tape.run(values, _Functions)
    jet = result if isinstance(result, _Jet) else _Jet(_interval(result))
    return _Jet(_defined(jet.value), None if jet.slope is None else _defined(_interval(jet.slope)))


def _defined(x: Bounds) -> Bounds:
    """Where a function's domain was left, nothing is known."""
    unknown = np.isnan(x.lower) | np.isnan(x.upper)
    return Bounds(np.where(unknown, -np.inf, x.lower), np.where(unknown, np.inf, x.upper))


@dataclass(frozen=True, eq=False)
class _Jet:
    """A value and its derivative, for forward differentiation. None is a derivative of zero."""

    value: Bounds
    slope: Operand | None = None

    __array_ufunc__ = None

    def chained(self, value: Bounds, outer_slope: Callable[[], Operand]) -> _Jet:
        return _Jet(value, None if self.slope is None else outer_slope() * self.slope)

    def __neg__(self) -> _Jet:
        return self.chained(-self.value, lambda: -1.0)

    def __add__(self, other: _Jet | Floats | float) -> _Jet:
        if not isinstance(other, _Jet):
            return _Jet(self.value + other, self.slope)
        return _Jet(self.value + other.value, _sum(self.slope, other.slope))

    def __sub__(self, other: _Jet | Floats | float) -> _Jet:
        return self + -other

    def __rsub__(self, other: Floats | float) -> _Jet:
        return -self + other

    def __mul__(self, other: _Jet | Floats | float) -> _Jet:
        if not isinstance(other, _Jet):
            return self.chained(self.value * other, lambda: other)
        first = None if self.slope is None else other.value * self.slope
        second = None if other.slope is None else self.value * other.slope
        return _Jet(self.value * other.value, _sum(first, second))

    def __truediv__(self, other: _Jet | Floats | float) -> _Jet:
        return self * (1 / other)

    def __rtruediv__(self, other: Floats | float) -> _Jet:
        inverse = 1 / self.value
        return self.chained(inverse, lambda: -(inverse**2)) * other

    def __pow__(self, exponent: Any) -> _Jet:
        if isinstance(exponent, _Jet) or np.ndim(exponent):
            return _Jet.exp(self.log() * exponent)
        power = float(exponent)
        return self.chained(self.value**power, lambda: self.value ** (power - 1) * power)

    def __rpow__(self, base: Any) -> _Jet:
        return _Jet.exp(self * np.log(base))

    __radd__ = __add__
    __rmul__ = __mul__

    def exp(self) -> _Jet:
        value = Bounds(np.exp(self.value.lower), np.exp(self.value.upper))
        return self.chained(value, lambda: value)

    def log(self) -> _Jet:
        value = Bounds(np.log(self.value.lower), np.log(self.value.upper))
        return self.chained(value, lambda: 1 / self.value)


def _sum(first: Operand | None, second: Operand | None) -> Operand | None:
    return second if first is None else first if second is None else first + second


class _Functions:
    """The library of a tape, for jets and for plain numbers."""

    @staticmethod
    def sqrt(x: Any) -> Any:
        return x**0.5

    @staticmethod
    def exp(x: Any) -> Any:
        return x.exp() if isinstance(x, _Jet) else np.exp(x)

    @staticmethod
    def log(x: Any) -> Any:
        return x.log() if isinstance(x, _Jet) else np.log(x)

    @staticmethod
    def log10(x: Any) -> Any:
        return _Functions.log(x) / natural_log(10)

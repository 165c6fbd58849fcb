"""An arithmetic that tells whether a result is constant, or affine, in the free variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.tape import Tape


@dataclass(eq=False)
class Shape:
    """Each field is an array over a term's instances, or one NumPy scalar for all."""

    value: Any
    constant: Any = np.True_
    affine: Any = np.True_

    __array_ufunc__ = None

    @property
    def zero(self) -> Any:
        return self.constant & (self.value == 0)

    def __neg__(self) -> Shape:
        return Shape(-self.value, self.constant, self.affine)

    def __add__(self, operand: Shape | float) -> Shape:
        other = _shape(operand)
        constant = self.constant & other.constant
        return Shape(self.value + other.value, constant, self.affine & other.affine)

    def __sub__(self, operand: Shape | float) -> Shape:
        return self + -_shape(operand)

    def __mul__(self, operand: Shape | float) -> Shape:
        other = _shape(operand)
        constant = (self.constant & other.constant) | self.zero | other.zero
        affine = constant | (self.constant & other.affine) | (self.affine & other.constant)
        return Shape(self.value * other.value, constant, affine)

    def __truediv__(self, operand: Shape | float) -> Shape:
        other = _shape(operand)
        constant = (self.constant & other.constant) | self.zero
        return Shape(self.value / other.value, constant, constant | (self.affine & other.constant))

    def __pow__(self, operand: Shape | float) -> Shape:
        other = _shape(operand)
        constant = self.constant & other.constant
        return Shape(self.value**other.value, constant, constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, number: float) -> Shape:
        return _shape(number) - self

    def __rtruediv__(self, number: float) -> Shape:
        return _shape(number) / self

    def __rpow__(self, number: float) -> Shape:
        return _shape(number) ** self


def is_affine(tape: Tape, references: Iterable[Shape]) -> Any:
    with np.errstate(all="ignore"):
        return _shape(tape.run(references, _LIBRARY)).affine


def _shape(operand: Shape | float) -> Shape:
    return operand if isinstance(operand, Shape) else Shape(np.float64(operand))


def _apply(function: Callable[[Any], Any], operand: Shape | float) -> Shape:
    shape = _shape(operand)
    return Shape(function(shape.value), shape.constant, shape.constant)


_LIBRARY = SimpleNamespace(
    **{name: partial(_apply, getattr(np, name)) for name in ("sqrt", "exp", "log", "log10")}
)

"""Lower and upper bounds for many elements at once, with the rules of interval arithmetic."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: Floats
    upper: Floats

    __array_ufunc__ = None  # makes NumPy's arrays defer to the reflected operators

    @classmethod
    def between(cls, first: Floats | float, second: Floats | float) -> Bounds:
        return cls(np.minimum(first, second), np.maximum(first, second))

    @classmethod
    def of(cls, ranges: Iterable[tuple[float, float]]) -> Bounds:
        pairs = np.fromiter(chain.from_iterable(ranges), dtype=float).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1])

    def __and__(self, other: Bounds) -> Bounds:
        """The intersection. NaN is no bound."""
        return Bounds(np.fmax(self.lower, other.lower), np.fmin(self.upper, other.upper))

    def __or__(self, other: Bounds) -> Bounds:
        """The hull."""
        return Bounds(np.minimum(self.lower, other.lower), np.maximum(self.upper, other.upper))

    def __neg__(self) -> Bounds:
        return Bounds(-self.upper, -self.lower)

    def __abs__(self) -> Bounds:
        nearest = np.maximum(np.maximum(self.lower, -self.upper), 0.0)
        return Bounds(nearest, np.maximum(-self.lower, self.upper))

    def __add__(self, other: Operand) -> Bounds:
        if isinstance(other, Bounds):
            return Bounds(self.lower + other.lower, self.upper + other.upper)
        return Bounds(self.lower + other, self.upper + other)

    def __sub__(self, other: Operand) -> Bounds:
        return self + -other

    def __rsub__(self, other: float | Floats) -> Bounds:
        return -self + other

    def __mul__(self, other: Operand) -> Bounds:
        if isinstance(other, Bounds):
            first, second = self.lower * other.lower, self.lower * other.upper
            third, fourth = self.upper * other.lower, self.upper * other.upper
            return Bounds(
                np.minimum(np.minimum(first, second), np.minimum(third, fourth)),
                np.maximum(np.maximum(first, second), np.maximum(third, fourth)),
            )
        lower, upper, turns = self.lower * other, self.upper * other, np.less(other, 0)
        if turns.any():
            return Bounds(np.where(turns, upper, lower), np.where(turns, lower, upper))
        return Bounds(lower, upper)

    def __truediv__(self, other: Operand) -> Bounds:
        return self * (1 / other)

    def __rtruediv__(self, other: float | Floats) -> Bounds:
        has_pole = (self.lower <= 0) & (self.upper >= 0)
        lower = np.where(has_pole, -np.inf, 1 / np.where(has_pole, 1.0, self.upper))
        upper = np.where(has_pole, np.inf, 1 / np.where(has_pole, 1.0, self.lower))
        return Bounds(lower, upper) * other

    def __pow__(self, exponent: float) -> Bounds:
        """A base that may be negative needs a whole exponent."""
        if exponent < 0:
            return 1 / self**-exponent
        base = abs(self) if exponent % 2 == 0 else self
        return Bounds(base.lower**exponent, base.upper**exponent)

    __radd__ = __add__
    __rmul__ = __mul__

    def __getitem__(self, positions: Any) -> Bounds:
        return Bounds(self.lower[positions], self.upper[positions])

    @property
    def fixed(self) -> Mask:
        return self.lower >= self.upper

    @property
    def ends(self) -> Floats:
        """The lower and the upper ones, along a new first axis."""
        return np.array([self.lower, self.upper])

    @property
    def width(self) -> Floats:
        return self.upper - self.lower

    @property
    def limited(self) -> Mask:
        return np.isfinite(self.lower) | np.isfinite(self.upper)

    @property
    def middle(self) -> Floats:
        """Where a side is infinite, the point closest to 0."""
        with np.errstate(invalid="ignore"):
            middle = (self.lower + self.upper) / 2
        return np.where(np.isfinite(middle), middle, np.clip(0.0, self.lower, self.upper))

    def where(self, kept: Mask, other: Bounds) -> Bounds:
        lower, upper = (
            np.where(kept, self.lower, other.lower),
            np.where(kept, self.upper, other.upper),
        )
        return Bounds(lower, upper)

    def clipped(self, limits: Bounds) -> Bounds:
        """Each end moved into the limits. Unlike an intersection, this never crosses."""
        return Bounds(*self.ends.clip(limits.lower, limits.upper))

    def widened(self, margin: float | Floats) -> Bounds:
        return Bounds(self.lower - margin, self.upper + margin)


Operand = Bounds | Floats | float

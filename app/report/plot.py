"""Curves on two axes, placed in per cent of the plot from its upper left corner.

Matplotlib would take longer to load than a whole page takes, and its SVG does not reflow.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log10
from typing import Literal, NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats

Role = Literal["range", "speed", "limit", "point"]
Side = tuple[int, int] | None
"""Where a label stands: right and down, each -1, 0 or 1. None for no label."""

_PADDING = 0.08
_MOST_TICKS = 7


@dataclass(frozen=True)
class Curve:
    role: Role
    label: str
    x: Floats
    y: Floats
    side: Side = None


class Label(NamedTuple):
    role: Role
    text: str
    x: float
    y: float
    right: int
    down: int


class Axis(NamedTuple):
    start: float
    end: float

    @classmethod
    def around(cls, values: Floats) -> "Axis":
        low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
        padding = _PADDING * max(high - low, 1e-3 * abs(high), 1e-6)
        return cls(low - padding, high + padding)

    def percent(self, values: Floats) -> Floats:
        return np.round(100 * (values - self.start) / (self.end - self.start), 1)

    @property
    def ticks(self) -> list[tuple[str, float]]:
        """Round numbers, and their places."""
        low, high = sorted(self)
        least = (high - low) / _MOST_TICKS
        step = min(s for s in np.array([1, 2, 5, 10]) * 10.0 ** floor(log10(least)) if s >= least)
        values = step * np.arange(ceil(low / step), floor(high / step) + 1, dtype=float)
        return [(f"{x:g}", at) for x, at in zip(values, self.percent(values), strict=True)]


@dataclass(frozen=True)
class Plot:
    x_title: str
    y_title: str
    curves: tuple[Curve, ...]

    @cached_property
    def finite_curves(self) -> list[Curve]:
        return [curve for curve in self.curves if np.isfinite([curve.x, curve.y]).all()]

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        x, y = np.hstack([np.empty((2, 0)), *((c.x, c.y) for c in self.finite_curves)])
        return Axis.around(x), Axis(*reversed(Axis.around(y)))

    def path(self, curve: Curve) -> str:
        """For SVG. The first point comes twice, so that a single one is a dot."""
        points = [f"{x:g},{y:g}" for x, y in self._places(curve).tolist()]
        return f"M{points[0]}L{' '.join(points)}"

    @property
    def labels(self) -> Iterator[Label]:
        """A speed stands at its isoline's end, and a limit's name at its middle."""
        for curve in self.finite_curves:
            if curve.side:
                places = self._places(curve)
                x, y = places[-1] if curve.role == "speed" else np.median(places, axis=0)
                yield Label(curve.role, curve.label, round(x, 1), round(y, 1), *curve.side)

    def _places(self, curve: Curve) -> Floats:
        return np.column_stack([self.axes[0].percent(curve.x), self.axes[1].percent(curve.y)])

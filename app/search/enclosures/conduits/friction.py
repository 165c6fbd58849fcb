"""The friction term F(q) of conduits: its values, lines around it, and its inverse.

F is λ q |q| in a pipe and q |q| in a drag resistor. It is odd, and rises with q.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.intervals import enclose_derivative, value_at
from gasnlp.codegen.physics.context import smooth_size
from gasnlp.codegen.physics.friction import minor_losses

FrictionLaw = Callable[[Expr, Expr, Any], Expr]

TURBULENT_REYNOLDS = 4000.0
"""From here on, λ falls with the Reynolds number."""
_EDGES = np.array([0, 1, 2, 4, 8, 16, 24, 32, 40, 48, 56, 64])[:, None] / 64
"""Of the cells of a step. They are short near its start, where the flattest chord ends."""
_USELESS = 4.0
"""A slope of this many times a step's whole chord; no true one near its start is twice that."""
_SECANT_STEPS = 4
_ALLOWANCES = (1e-3, 0.3)
"""Relative, on an estimated flow: the first that the law confirms counts."""


@dataclass(frozen=True)
class _Wall:
    viscous_flow: Expr
    relative_roughness: Expr
    stated_factor: Expr

    def derived(self, name: str, formula: Expr, unit: str, text: str) -> Expr:
        return formula


@cache
def _term(law: FrictionLaw | None) -> Callable[..., Expr]:
    def term(
        q: Expr, smoothing: Expr, viscous_flow: Expr, roughness: Expr, local: Expr, stated: Expr
    ) -> Expr:
        size = smooth_size(q, smoothing)
        wall = _Wall(viscous_flow, roughness, stated)
        return law(q, size, wall) + minor_losses(q, size, local) if law else q * size

    return term


class Friction:
    """In the search's unit of flow, with the links along the last axis.

    For a mass flow m q, the model's term is m² F(q), where F has its viscosity and smoothing
    divided by m. If those are ranges, F lies between its values at their two ends as long as λ
    falls with the Reynolds number. Below that, F is at most `laminar_error`.
    """

    def __init__(
        self,
        laws: Sequence[FrictionLaw | None],
        smoothing: Bounds,
        viscous_flow: Bounds,
        roughness: Floats,
        local: Floats,
        stated: Floats,
    ) -> None:
        """`local` is ζ D/L, what the fittings of a pipe add to its λ. `stated` is its own λ."""
        distinct = list(dict.fromkeys(laws))
        self._terms = [_term(law) for law in distinct]
        self._law = np.array([distinct.index(law) for law in laws], dtype=np.intp)
        self._variants = [(smoothing.lower, viscous_flow.lower, roughness, local, stated)]
        self.laminar_error = np.zeros(len(laws))
        if smoothing.width.any() or viscous_flow.width.any():
            self._variants.append((smoothing.upper, viscous_flow.upper, roughness, local, stated))
            varies = (viscous_flow.width > 0) & np.array([law is not None for law in laws])
            largest = self(TURBULENT_REYNOLDS * viscous_flow.upper, np.arange(len(laws))).upper
            # A thinner gas gives less than the thickest gives at its own turbulent limit.
            self.laminar_error = varies * largest

    def __call__(self, flow: Floats, links: Positions) -> Bounds:
        values = [self._values(variant, flow, links) for variant in self._variants]
        return Bounds.between(values[0], values[-1])

    def over(self, flow: Bounds, links: Positions) -> Bounds:
        ends = self(np.array([flow.lower, flow.upper]), links)
        return Bounds(ends.lower[0], ends.upper[1])

    def lines(self, start: Floats, step: Floats, links: Positions) -> tuple[Bounds, Bounds]:
        """(A, B) such that F(start + t step) ∈ (1 − t) A + t B for all t in [0, 1]."""
        at_start = self(start, links)
        lines = Bounds(np.tile(at_start.lower, (2, 1)), np.tile(at_start.upper, (2, 1)))
        if (moves := step != 0).any():
            own = start[moves], step[moves], links[moves]
            each = [self._line_ends(variant, *own) for variant in self._variants]
            hull = each[0] | each[-1]
            lines.lower[:, moves], lines.upper[:, moves] = hull.lower, hull.upper
        return lines[0], lines[1]

    def largest_flow(self, most: Floats, links: Positions) -> Floats:
        """No larger flow has F ≤ `most`. Infinite where the estimate is not confirmed."""
        size = np.clip(abs(most), 1e-12, 1e15)

        def log_gap(log_flow: Floats) -> Floats:
            values = self(np.exp(log_flow), links)
            return np.log(np.where(most > 0, values.lower, values.upper) / size)

        before = 0.5 * np.log(size / 0.01)
        gap_before = log_gap(before)
        flow = before - gap_before / 2
        for _ in range(_SECANT_STEPS):
            gap, moved = log_gap(flow), flow - before
            slope = np.clip((gap - gap_before) / np.where(abs(moved) > 1e-9, moved, 1e-9), 1, 4)
            before, gap_before, flow = flow, gap, flow - gap / slope
        allowance = np.array(_ALLOWANCES)[:, None]
        bounds = np.where(most > 0, np.exp(flow + allowance), -np.exp(flow - allowance))
        bounds = np.where(abs(most) < size, abs(bounds), bounds)
        return np.asarray(np.where(self(bounds, links).lower >= most, bounds, np.inf).min(axis=0))

    def _values(self, variant: tuple[Floats, ...], flow: Floats, links: Positions) -> Floats:
        values = np.empty(np.shape(flow))
        for term, own in self._by_law(links):
            values[..., own] = value_at(term, flow[..., own], *(x[links[own]] for x in variant))
        return values

    def _by_law(self, links: Positions) -> list[tuple[Callable[..., Expr], Mask]]:
        laws = self._law[links]
        return [(term, own) for k, term in enumerate(self._terms) if (own := laws == k).any()]

    def _line_ends(
        self, variant: tuple[Floats, ...], start: Floats, step: Floats, links: Positions
    ) -> Bounds:
        """Both ends of the lines, from the extremes of G(t)/t, G = F(start + t step) − F(start).

        In a cell [a, b] with |G'| ∈ [d⁻, d⁺], |G| lies between the lines that leave either end
        with these slopes, and between its values at the ends. Over t, each line is monotone.
        """
        flows = start + _EDGES * step
        values = self._values(variant, flows, links)
        cells = abs(Bounds.between(flows[:-1], flows[1:]))
        slopes = Bounds(np.empty(cells.lower.shape), np.empty(cells.lower.shape))
        for term, own in self._by_law(links):
            found = enclose_derivative(term, 0, cells[:, own], *(x[links[own]] for x in variant))
            slopes.lower[:, own], slopes.upper[:, own] = np.maximum(found.lower, 0), found.upper
        gain = abs(values - values[0])
        rise = slopes * (abs(step) * np.diff(_EDGES, axis=0))
        near, far, a, b = gain[1:-1], gain[2:], _EDGES[1:-1], _EDGES[2:]
        least, most = rise.lower[1:], rise.upper[1:]
        flattest = np.maximum(
            np.minimum(near / a, (near + least) / b), np.minimum((far - most) / a, far / b)
        )
        steepest = np.minimum(
            np.maximum(near / a, (near + most) / b), np.maximum((far - least) / a, far / b)
        )
        # On a first cell of many decades, the slope's bound is useless, and the rise itself counts.
        first = rise[0] / _EDGES[1]
        is_useless = ~(first.upper <= _USELESS * gain[-1])
        offset = is_useless * gain[1]
        least = np.minimum(first.lower, flattest.min(axis=0))
        most = np.maximum(np.where(is_useless, 0, first.upper), steepest.max(axis=0))
        gains = Bounds(np.array([0 * least, least]), np.array([offset, offset + most]))
        return gains * np.sign(step) + np.asarray(values[0])

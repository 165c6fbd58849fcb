"""One run of the method: the network moves toward the chosen modes, and switches choose anew.

A switch chooses by its duty plus a multiplier that sums its gaps. So a gap that the network cannot
close grows until another mode is nearer.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import vstack

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.heuristics.admm.hydraulics import Hydraulics, Rows, rows_of
from gasnlp.search.heuristics.admm.polytopes import Polytopes, along

# Gaps are in `GapUnits`. These values were tuned on cases planted in GasLib-135 and GasLib-2607.
WARM_UP = 25
"""Steps in which all modes pull at once, each the more the nearer it is."""
_FIRST_SMOOTHING, _SMOOTHING_DECAY = 3.0, 0.85
_SCATTER = 0.5
"""Decades over which the first weights are drawn."""
_LIMIT_WEIGHT = 10.0
_MARGIN = 1e-3
"""By which a mode pulls inward. Else an equation's two faces would both let go where it holds."""
_DUAL_STEP, _DUAL_DECAY = 0.5, 0.005
"""The share of a gap that a step adds to its multiplier, and of the multiplier that it drops."""
_WEIGHT_GROWTH, _LARGEST_WEIGHT = 1.1, 1e3
"""Of a switch that changes its mode. That ends its going to and fro."""
_AGING, _LARGEST_AGING = 0.005, 3.0
"""A mode's distance counts more by this share of its multiplier, up to that size, in each step."""
_RECOVERY = 0.995
"""The power to which a step takes all weights and aging."""
_HYSTERESIS = 2e-3
"""Breaks a tie in favour of the present mode. Half of it goes against each running machine."""
_LENGTHS = np.array([1, 0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.03, 0.01])
_DAMPING = 1e-6, 1.0
_REFRESH = 10
"""Steps for which the gas's properties are kept, after as many in which they are not."""


class Iteration:
    def __init__(
        self,
        hydraulics: Hydraulics,
        polytopes: Polytopes,
        machine_factor: float,
        seed: Sequence[int],
    ) -> None:
        self.hydraulics, self.polytopes, self.steps = hydraulics, polytopes, 0
        random, switches = np.random.default_rng(seed), len(polytopes.links)
        self._weights = 10 ** random.uniform(0, _SCATTER, switches)
        self._first_weights = 10 ** random.uniform(0, _SCATTER, len(polytopes.modes))
        self._machine_factor = np.where(polytopes.machines > 0, machine_factor, 1.0)
        self._aging = np.ones(len(polytopes.modes))
        self._multipliers = np.zeros((switches, 3))
        self._limit_multipliers = np.zeros(len(hydraulics.limits.right))
        self._damping = 1e-3
        self.chosen: Positions = polytopes.cheapest(self._machine_factor)
        self.gaps: Floats = np.full(1, np.inf)
        """Of each switch from its nearest mode, and of each limit."""

    @property
    def duties(self) -> Floats:
        return self.polytopes.duties(self.hydraulics.state)

    @property
    def nearest(self) -> Mapping[int, Mode]:
        """By link."""
        polytopes = self.polytopes
        modes = self._nearest(polytopes.excess(self.duties).max(axis=1))
        return {k: polytopes.modes[m] for k, m in zip(polytopes.links.tolist(), modes, strict=True)}

    def step(self) -> None:
        if self.steps < _REFRESH or self.steps % _REFRESH == 0:
            self.hydraulics.refresh()
        if self.steps < WARM_UP:
            self._move(np.arange(len(self.polytopes.modes)), self._smoothed_weights(), 0.0)
        else:
            shifts = self._choose()
            self._move(self.chosen, self._weights, shifts)
        self.steps += 1
        distances = self.polytopes.excess(self.duties).max(axis=1)
        self.gaps = np.r_[distances[self._nearest(distances)], np.maximum(self._beyond_limits, 0)]

    @property
    def _beyond_limits(self) -> Floats:
        return np.asarray(
            self.hydraulics.limits.matrix @ self.hydraulics.state - self.hydraulics.limits.right
        )

    def _nearest(self, distances: Floats) -> Positions:
        return self.polytopes.cheapest(distances + _HYSTERESIS / 2 * self.polytopes.machines)

    def _smoothed_weights(self) -> Floats:
        """For the gradient of 1/Σ (1/E) over a switch's modes, each E raised by smoothing²."""
        polytopes, smoothing = self.polytopes, _FIRST_SMOOTHING * _SMOOTHING_DECAY**self.steps
        squares = self._first_weights * (polytopes.excess(self.duties) ** 2).sum(axis=1)
        penalties = squares + smoothing**2 * np.where(
            polytopes.machines > 0, 1 + self._machine_factor**2, 1
        )
        harmonic = 1 / np.bincount(polytopes.switch, 1 / penalties)
        return np.asarray(self._first_weights * (harmonic[polytopes.switch] / penalties) ** 2)

    def _choose(self) -> Floats:
        """Choose the modes and update the multipliers. Return their parts along the faces."""
        polytopes, before = self.polytopes, self.chosen
        residuals = polytopes.residuals(self.duties + self._multipliers)
        distances = np.linalg.norm(residuals, axis=1)
        costs = distances * self._aging * self._machine_factor
        costs[before] -= _HYSTERESIS * (self.steps > WARM_UP)
        self.chosen = chosen = self._nearest(costs)

        has_changed = (chosen != before) & (self.steps > WARM_UP)
        weights = np.minimum(
            self._weights**_RECOVERY * _WEIGHT_GROWTH**has_changed, _LARGEST_WEIGHT
        )
        self._aging **= _RECOVERY
        size = np.linalg.norm(self._multipliers, axis=1)
        self._aging[chosen] *= 1 + _AGING * np.minimum(size, _LARGEST_AGING)
        # A multiplier is a force over its weight, and the force stays as the weight changes.
        self._multipliers = _toward(self._multipliers, residuals[chosen])
        self._multipliers *= (self._weights / weights)[:, None]
        self._weights = weights
        beyond = np.maximum(self._beyond_limits + self._limit_multipliers, 0)
        self._limit_multipliers = _toward(self._limit_multipliers, beyond)
        share = np.linalg.norm(self._multipliers, axis=1) / (distances[chosen] + 1e-12)
        return np.asarray(polytopes.duals[chosen] * share[:, None])

    def _move(self, modes: Positions, weights: Floats, shifts: Floats | float) -> None:
        """A Newton step on Σ weight · excess², over these modes' shifted faces and the limits."""
        polytopes, hydraulics, switches = (
            self.polytopes,
            self.hydraulics,
            self.polytopes.switch[modes],
        )
        normals, support = polytopes.normals[modes], polytopes.support[modes] - _MARGIN - shifts
        limits = hydraulics.limits.matrix
        right = np.r_[support.ravel(), hydraulics.limits.right - self._limit_multipliers]
        weights = np.r_[weights.repeat(support.shape[1]), np.full(limits.shape[0], _LIMIT_WEIGHT)]

        def left(state: Floats) -> Floats:
            return np.append(along(normals, polytopes.duties(state)[switches]), limits @ state)

        broken = left(hydraulics.state) > right
        mode, face = np.nonzero(broken[: support.size].reshape(support.shape))
        faces = rows_of(
            normals[mode, face] / polytopes.scale,
            polytopes.places[switches[mode]],
            len(hydraulics.state),
        )
        matrix = vstack([faces, limits[np.flatnonzero(broken[support.size :])]], format="csr")
        back, ahead = hydraulics.newton(Rows(matrix, right[broken]), weights[broken], self._damping)

        excess, change = left(hydraulics.state + back) - right, left(ahead)
        counts = np.maximum(excess, excess + change) > 0
        tried = np.maximum(excess[counts] + np.outer(_LENGTHS, change[counts]), 0)
        length = _LENGTHS[np.argmin(tried**2 @ weights[counts])]
        factor = 0.5 if length == 1 else 1 if length >= 0.5 else 2.5
        self._damping = float(np.clip(self._damping * factor, *_DAMPING))
        hydraulics.state = hydraulics.state + back + length * ahead


def _toward(multipliers: Floats, target: Floats) -> Floats:
    return (1 - _DUAL_DECAY) * (multipliers + _DUAL_STEP * (target - multipliers))

"""One run of the method: the mesh moves toward the chosen modes, and each switch chooses anew.

A switch chooses by its load plus a multiplier that sums its gaps. So a gap that the mesh cannot
close grows, in the direction in which the network pulls, until another mode is nearer.
"""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import vstack

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.heuristics.admm.hydraulics import Mesh, Rows, rows_of
from gasnlp.search.heuristics.admm.polytopes import Polytopes, along

# Gaps are in `Units`. These values were tuned on cases planted in GasLib-135 and GasLib-2607.
WARM_UP = 25
"""Steps in which all modes pull at once, each the more the nearer it is."""
_FIRST_BLUR, _BLUR_DECAY = 3.0, 0.85
_SCATTER = 0.5
"""Decades over which the first weights are drawn."""
_LIMIT_WEIGHT = 10.0
_MARGIN = 1e-3
"""By which a mode pulls inward. Else an equation's two faces would both let go where it holds."""
_PACE, _FADING = 0.5, 0.005
"""The share of a gap that a step adds to its multiplier, and of the multiplier that it drops."""
_STIFFENING, _STIFFEST = 1.1, 1e3
"""Of a switch that changes its mode. That ends its going to and fro."""
_WEAR, _WIDEST_WEAR = 0.005, 3.0
"""A mode's distance counts more by this share of its multiplier, up to that size, in each step."""
_RECOVERY = 0.995
"""The power to which a step takes all weights and wear."""
_LOYALTY = 2e-3
"""Breaks a tie in favour of the present mode. Half of it goes against each running machine."""
_LENGTHS = np.array([1, 0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.03, 0.01])
_DAMPING = 1e-6, 1.0
_REFRESH = 10
"""Steps for which the gas's properties are kept, after as many in which they are not."""


class Iteration:
    def __init__(self, mesh: Mesh, polytopes: Polytopes, thrift: float, seed: int) -> None:
        self.mesh, self.polytopes, self.steps = mesh, polytopes, 0
        random, switches = np.random.default_rng(seed), len(polytopes.links)
        self._weights = 10 ** random.uniform(0, _SCATTER, switches)
        self._first_weights = 10 ** random.uniform(0, _SCATTER, len(polytopes.modes))
        self._thrift = np.where(polytopes.machines > 0, thrift, 1.0)
        self._wear = np.ones(len(polytopes.modes))
        self._multipliers = np.zeros((switches, 3))
        self._limit_multipliers = np.zeros(len(mesh.limits.right))
        self._damping = 1e-3
        self.chosen: Positions = polytopes.cheapest(self._thrift)
        self.gaps: Floats = np.full(1, np.inf)
        """Of each switch from its nearest mode, and of each limit."""

    @property
    def loads(self) -> Floats:
        return self.polytopes.loads(self.mesh.state)

    @property
    def nearest(self) -> Mapping[int, Mode]:
        """By link."""
        polytopes = self.polytopes
        modes = self._nearest(polytopes.excess(self.loads).max(axis=1))
        return {k: polytopes.modes[m] for k, m in zip(polytopes.links.tolist(), modes, strict=True)}

    def step(self) -> None:
        if self.steps < _REFRESH or self.steps % _REFRESH == 0:
            self.mesh.refresh()
        if self.steps < WARM_UP:
            self._move(np.arange(len(self.polytopes.modes)), self._blurred_weights(), 0.0)
        else:
            shifts = self._choose()
            self._move(self.chosen, self._weights, shifts)
        self.steps += 1
        distances = self.polytopes.excess(self.loads).max(axis=1)
        self.gaps = np.r_[distances[self._nearest(distances)], np.maximum(self._beyond_limits, 0)]

    def move_to(self, state: Floats, modes: Mapping[int, Mode]) -> None:
        """Go on from there, with nothing pulling."""
        polytopes, self.mesh.state = self.polytopes, state
        links = polytopes.links[polytopes.switch].tolist()
        self.chosen = np.flatnonzero(
            [m is modes[k] for k, m in zip(links, polytopes.modes, strict=True)]
        )
        self._multipliers[:], self._limit_multipliers[:], self._wear[:] = 0.0, 0.0, 1.0
        self.mesh.refresh()

    @property
    def _beyond_limits(self) -> Floats:
        return np.asarray(self.mesh.limits.matrix @ self.mesh.state - self.mesh.limits.right)

    def _nearest(self, distances: Floats) -> Positions:
        return self.polytopes.cheapest(distances + _LOYALTY / 2 * self.polytopes.machines)

    def _blurred_weights(self) -> Floats:
        """They give the gradient of 1/Σ (1/E) over a switch's modes, with blur² added to each E."""
        polytopes, blur = self.polytopes, _FIRST_BLUR * _BLUR_DECAY**self.steps
        squares = self._first_weights * (polytopes.excess(self.loads) ** 2).sum(axis=1)
        energies = squares + blur**2 * np.where(polytopes.machines > 0, 1 + self._thrift**2, 1)
        harmonic = 1 / np.bincount(polytopes.switch, 1 / energies)
        return np.asarray(self._first_weights * (harmonic[polytopes.switch] / energies) ** 2)

    def _choose(self) -> Floats:
        """Choose the modes and update the multipliers. Return their parts along the faces."""
        polytopes, before = self.polytopes, self.chosen
        strains = polytopes.strains(self.loads + self._multipliers)
        distances = np.linalg.norm(strains, axis=1)
        costs = distances * self._wear * self._thrift
        costs[before] -= _LOYALTY * (self.steps > WARM_UP)
        self.chosen = chosen = self._nearest(costs)

        has_changed = (chosen != before) & (self.steps > WARM_UP)
        weights = np.minimum(self._weights**_RECOVERY * _STIFFENING**has_changed, _STIFFEST)
        self._wear **= _RECOVERY
        pull = np.linalg.norm(self._multipliers, axis=1)
        self._wear[chosen] *= 1 + _WEAR * np.minimum(pull, _WIDEST_WEAR)
        # A multiplier is a force over its weight, and the force stays as the weight changes.
        self._multipliers = _toward(self._multipliers, strains[chosen])
        self._multipliers *= (self._weights / weights)[:, None]
        self._weights = weights
        beyond = np.maximum(self._beyond_limits + self._limit_multipliers, 0)
        self._limit_multipliers = _toward(self._limit_multipliers, beyond)
        share = np.linalg.norm(self._multipliers, axis=1) / (distances[chosen] + 1e-12)
        return np.asarray(polytopes.duals[chosen] * share[:, None])

    def _move(self, modes: Positions, weights: Floats, shifts: Floats | float) -> None:
        """A Newton step on Σ weight · excess², over these modes' shifted faces and the limits."""
        polytopes, mesh, switches = self.polytopes, self.mesh, self.polytopes.switch[modes]
        normals, support = polytopes.normals[modes], polytopes.support[modes] - _MARGIN - shifts
        limits = mesh.limits.matrix
        right = np.r_[support.ravel(), mesh.limits.right - self._limit_multipliers]
        weights = np.r_[weights.repeat(support.shape[1]), np.full(limits.shape[0], _LIMIT_WEIGHT)]

        def left(state: Floats) -> Floats:
            return np.append(along(normals, polytopes.loads(state)[switches]), limits @ state)

        broken = left(mesh.state) > right
        mode, face = np.nonzero(broken[: support.size].reshape(support.shape))
        faces = rows_of(
            normals[mode, face] / polytopes.scale, polytopes.places[switches[mode]], len(mesh.state)
        )
        matrix = vstack([faces, limits[np.flatnonzero(broken[support.size :])]], format="csr")
        back, ahead = mesh.newton(Rows(matrix, right[broken]), weights[broken], self._damping)

        excess, change = left(mesh.state + back) - right, left(ahead)
        counts = np.maximum(excess, excess + change) > 0
        tried = np.maximum(excess[counts] + np.outer(_LENGTHS, change[counts]), 0)
        length = _LENGTHS[np.argmin(tried**2 @ weights[counts])]
        factor = 0.5 if length == 1 else 1 if length >= 0.5 else 2.5
        self._damping = float(np.clip(self._damping * factor, *_DAMPING))
        mesh.state = mesh.state + back + length * ahead


def _toward(multipliers: Floats, target: Floats) -> Floats:
    return (1 - _FADING) * (multipliers + _PACE * (target - multipliers))

"""Each mode of each switch as a polytope in (flow, inlet pressure, outlet pressure)."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.search.enclosures.switches.boxes import AXES, main_faces
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.heuristics.admm.hydraulics import GapUnits
from gasnlp.search.presolve.domain import Domain

_BAND = np.array([[0.0, 1, -1], [0, -1, 1]])
_CUTS = 2
"""For each mode. A machine's range is not convex, so older tangents would cut into it."""
_SWEEPS = 6
"""Of a projection, which starts from the last one. At most three faces hold a point."""
_NO_FACE = 1e9

Faces = tuple[Floats, Floats]
"""Normals, and how far a mode reaches along each."""


def faces_of(domain: Domain) -> list[Faces]:
    """In pressures, a machine's range is nearly a cone, and much closer to convex than in π."""
    reduction, faces = domain.reduction, []
    for link, modes in domain.modes.items():
        ends = domain.pressure[np.array([reduction.inlets[link], reduction.outlets[link]])]
        known = np.r_[np.inf, ends.upper, np.inf, -ends.lower]
        for mode in modes:
            slanted = main_faces(_in_pressures(mode, mode.sample)) if mode.is_tabulated else _BAND
            reach = (slanted @ _in_pressures(mode, mode.enclosure).T).max(axis=1)
            lower, upper = np.array(mode.box).T
            extent = np.r_[upper, -lower]
            is_own = extent < known
            faces.append((np.vstack([AXES[is_own], slanted]), np.r_[extent[is_own], reach]))
    return faces


def _in_pressures(mode: Mode, points: Floats) -> Floats:
    return np.column_stack([points[:, 0], mode.potential.pressure(points[:, 1:])])


class Polytopes:
    """Arrays run over the modes, sorted by switch. Duties are in `GapUnits`, a row a switch."""

    def __init__(self, domain: Domain, faces: list[Faces], units: GapUnits) -> None:
        reduction, counts = domain.reduction, [len(modes) for modes in domain.modes.values()]
        self.links = links = np.array(list(domain.modes))
        self.modes = [mode for modes in domain.modes.values() for mode in modes]
        self.machines = np.array([mode.machines for mode in self.modes])
        self.switch = np.repeat(np.arange(len(counts)), counts)
        self._first = np.cumsum(counts) - counts
        self.places = np.c_[
            reduction.junctions + links, reduction.inlets[links], reduction.outlets[links]
        ]
        """Of each duty in the state of `Hydraulics`."""
        self.scale = np.array([units.flow, units.pressure, units.pressure])
        most = max(len(reach) for _, reach in faces) + _CUTS
        self.normals = np.zeros((len(faces), most, 3))
        self.support = np.full((len(faces), most), _NO_FACE)
        for mode, (normals, reach) in enumerate(faces):
            size = np.linalg.norm(normals * self.scale, axis=1)
            self.normals[mode, : len(size)] = normals * self.scale / size[:, None]
            self.support[mode, : len(size)] = reach / size
        self.duals = np.zeros(self.support.shape)
        """Of the last projection."""
        self._cuts = np.zeros(len(faces), dtype=np.intp)

    def duties(self, state: Floats) -> Floats:
        return np.asarray(state[self.places] / self.scale)

    def excess(self, duties: Floats) -> Floats:
        """Over each face of each mode, or 0."""
        return np.asarray(along(self.normals, duties[self.switch]) - self.support).clip(min=0)

    def residuals(self, duties: Floats) -> Floats:
        """From each mode's nearest point to its switch's duty, by Hildreth's method."""
        modes, duals, wanted = np.arange(len(self.modes)), self.duals, duties[self.switch]
        residuals: Floats = (duals[:, None] @ self.normals)[:, 0]
        for _ in range(_SWEEPS):
            changes = np.maximum(along(self.normals, wanted - residuals) - self.support, -duals)
            worst = modes, abs(changes).argmax(axis=1)
            duals[worst] += changes[worst]
            residuals += changes[worst][:, None] * self.normals[worst]
        return residuals

    def cheapest(self, costs: Floats) -> Positions:
        """One mode of each switch."""
        return np.asarray(np.lexsort((costs, self.switch))[self._first])

    def cut(self, mode: int, duty: Floats, residual: Floats) -> None:
        """Add the tangent at the point that is `residual` short of the duty."""
        self._cuts[mode] += 1
        face, normal = -1 - self._cuts[mode] % _CUTS, residual / np.linalg.norm(residual)
        self.normals[mode, face], self.support[mode, face] = normal, normal @ (duty - residual)


def along(normals: Floats, points: Floats) -> Floats:
    """Each point along each of its own normals."""
    return (normals @ points[:, :, None])[..., 0]

"""Geometry in the three dimensions of a switch: its flow, and the pressures at its ends."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
import scipy  # loads `spatial` on first use, which takes long

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.nomination import UNLIMITED, Range
from gasnlp.codegen.records.violations import TOLERANCE

DIRECTED = {0: UNLIMITED, 1: Range(-TOLERANCE, inf), -1: Range(-inf, TOLERANCE)}
"""The flows that a demanded direction allows."""
AXES = np.vstack([np.eye(3), -np.eye(3)])
"""The normals of a box: of its upper ends, then of its lower ones."""

_FACES = 12
"""Each is a row of the MILP for every part of a mode, so they are few."""
_SLIVER = 1e-3
"""In the unit cube. Joggling turns each straight edge into faces of any direction, far smaller."""
_MOST = 0.8


class OperatingPoint(NamedTuple):
    flow: float
    inlet: float
    outlet: float


class Box(NamedTuple):
    flow: Range = UNLIMITED
    inlet: Range = UNLIMITED
    outlet: Range = UNLIMITED

    def __and__(self, other: Box) -> Box:
        return Box(*map(_overlap, self, other))

    def covers(self, other: Box) -> bool:
        for (least, most), (lower, upper) in zip(self, other, strict=True):
            if lower < least or upper > most:
                return False
        return True

    @property
    def is_empty(self) -> bool:
        flow, inlet, outlet = self
        return flow.lower > flow.upper or inlet.lower > inlet.upper or outlet.lower > outlet.upper

    def fills_most_of(self, other: Box) -> bool:
        pairs = zip(self, other, strict=True)
        return all(a.upper - a.lower >= _MOST * (b.upper - b.lower) for a, b in pairs)


def _overlap(first: Range, second: Range) -> Range:
    if first.lower >= second.lower and first.upper <= second.upper:
        return first
    return Range(max(first.lower, second.lower), min(first.upper, second.upper))


def hull(boxes: Sequence[Box]) -> Box:
    """The smallest box around them; unlimited if there are none."""
    if len(boxes) == 1:
        return boxes[0]
    ends = (zip(*axis, strict=True) for axis in zip(*boxes, strict=True))
    return Box(*[Range(min(lower), max(upper)) for lower, upper in ends])


def main_faces(points: Floats) -> Floats:
    """The normals of a few large faces of the convex hull, unlike each other and the axes.

    The largest entry of each is 1 or -1.
    """
    solid, scale = _convex_hull(points)
    first, second, third = solid.points[solid.simplices].transpose(1, 0, 2)
    size = np.sqrt(np.linalg.norm(np.cross(second - first, third - first), axis=1)) + 1e-9
    normals = solid.equations[:, :3]
    novelty = 1 - np.abs(normals).max(axis=1)
    if solid.volume > _SLIVER:  # else the hull is flat, and its edges are all that it has
        novelty[size < _SLIVER] = 0.0
    faces: list[Floats] = []
    while len(faces) < _FACES and (novelty > 1e-3).any():
        face = normals[np.argmax(size * np.where(novelty > 1e-3, novelty, 0))]
        faces.append(face / scale / np.abs(face / scale).max())
        novelty = np.minimum(novelty, 1 - normals @ face)
    return np.reshape(faces, (-1, 3))


def _convex_hull(points: Floats) -> tuple[scipy.spatial.ConvexHull, Floats]:
    """Of the points scaled to the unit cube, with that scale."""
    scale = np.maximum(np.ptp(points, axis=0), 1e-6)
    unit = (points - points.min(axis=0)) / scale
    # The small simplex keeps the hull solid when a flow or a pressure is fixed.
    simplex = unit.mean(axis=0) + 1e-6 * np.vstack([np.eye(3), -np.ones(3)])
    return scipy.spatial.ConvexHull(np.vstack([unit, simplex]), qhull_options="QJ"), scale

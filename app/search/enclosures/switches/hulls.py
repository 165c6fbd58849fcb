"""Points in (flow, inlet potential, outlet potential) whose convex hull contains a mode."""

from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.gas.potential import Potential
from gasnlp.search.enclosures.switches.boxes import Box

_STEPS = 16
_CURVE = np.array([(t, t, e, e) for e in (-1, 1) for t in np.linspace(0, 1, _STEPS + 1)])
"""The samples of an edge: the share of the way in both pressures, and the sign of both shifts."""
_PARALLEL = 1e-4
"""A slope this close to 1 is rounded to it, so that open valves share one normal."""


def band_outline(potential: Potential, box: Box, fall: Range) -> Floats:
    """Around the band fall.lower ≤ p_in − p_out ≤ fall.upper, whose edges are curves in potentials.

    Between samples δ apart, (π(p), π(p − f)) leaves its chord by (e, e + d), with |e| ≤ |π''| δ²/8
    and |d| ≤ |f π'''| δ²/8. Where the box cuts the band off, its edge is straight.
    """
    flow, inlet, outlet = box
    # Rows of two pressures, and the shifts of their potentials.
    samples: list[ArrayLike] = []
    for side, own in zip((1, -1), fall, strict=True):
        first, last = max(inlet.lower, outlet.lower + own), min(inlet.upper, outlet.upper + own)
        samples.append([(p, min(max(p - own, outlet.lower), outlet.upper), 0, 0) for p in inlet])
        if isfinite(own) and first <= last and inlet.upper > inlet.lower:
            bulge = ((last - first) / _STEPS) ** 2 / 8
            e, d = potential.pi_curvature * bulge, side * abs(own) * potential.pi_third * bulge
            samples.append(_CURVE * (last - first, last - first, e, e) + (first, first - own, 0, d))
    table = np.concatenate(samples)
    points = np.empty((2, len(table), 3))
    points[0, :, 0], points[1, :, 0] = flow
    points[:, :, 1:] = potential(table[:, :2]) + table[:, 2:]
    return points.reshape(-1, 3)


def band_normals(potential: Potential, box: Box, fall: Range) -> Floats:
    """Of the chords of the band's two edges."""
    normals, (_, inlet, outlet) = [], box
    for side, own in zip((1.0, -1.0), fall, strict=True):
        first, last = max(inlet.lower, outlet.lower + own), min(inlet.upper, outlet.upper + own)
        if last - first > 1e-9 * inlet.upper:
            low, high, start, end = map(potential, (first - own, last - own, first, last))
            slope = (high - low) / (end - start)
            slope = 1.0 if abs(slope - 1) < _PARALLEL else slope
            normals.append([side * x / max(slope, 1.0) for x in (0.0, -slope, 1.0)])
    return np.array(normals).reshape(-1, 3)


def cell_corners(inlets: Floats, outlets: Floats, flows: Bounds) -> Floats:
    """Of the boxes over the cells of a grid, each with its range of flows or with none."""
    points = []
    for values, extreme, none in ((flows.lower, np.minimum, inf), (flows.upper, np.maximum, -inf)):
        padded = np.full((len(inlets) + 1, len(outlets) + 1), none)
        padded[1:-1, 1:-1] = values
        padded = extreme(padded[:-1], padded[1:])
        at_corners = extreme(padded[:, :-1], padded[:, 1:])
        rows, columns = np.nonzero(np.isfinite(at_corners))
        points.append(np.array([at_corners[rows, columns], inlets[rows], outlets[columns]]))
    return np.hstack(points).T

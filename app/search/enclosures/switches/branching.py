"""Spatial branching: splitting a mode's box, until its parts' hulls leave out a point."""

import numpy as np

from gasnlp.codegen.records.nomination import UNLIMITED, Range
from gasnlp.search.enclosures.switches.boxes import Box, OperatingPoint
from gasnlp.search.enclosures.switches.modes import LOWEST_PRESSURE, Mode

_CLEARANCE = 0.5
"""In units of potential. A hull that misses a point by less would soon meet its neighbour."""
_THINNEST = 1e-5
"""Relative width of a box below which the tolerances outweigh what a split could gain."""
_MAP_RESOLUTION = 0.1
"""In units of pressure. To tell whether a point is nearer, a machine needs a closer map."""


def reaches(mode: Mode, point: OperatingPoint, distance: float) -> bool:
    """Whether the mode comes within about `distance` units of pressure of the point.

    One such unit is worth about 2 % of a machine's flow.
    """
    pressure = distance * mode.losses.scales.pressure / 2
    radii = distance * (0.02 * abs(point.flow) + 0.1), pressure, pressure
    box = Box(*(Range(x - r, x + r) for x, r in zip(point, radii, strict=True)))
    positive = Range(lower=LOWEST_PRESSURE)
    near = mode.moved_to(box & Box(inlet=positive, outlet=positive))
    if mode.envelope and (mode.envelope.between or distance < _MAP_RESOLUTION):
        near = near.zoomed()
    return near.reachable_box(1) is not None


def can_split(mode: Mode) -> bool:
    return max(widths(mode)) > _THINNEST


def without(mode: Mode, point: OperatingPoint, depth: int) -> list[Mode]:
    """Parts whose hulls leave out a point that the mode misses, within `depth` splits."""
    if depth == 0 or not can_split(mode):
        return [mode]
    return [
        part
        for half in halves(mode, point)
        for part in (without(half, point, depth - 1) if _may_hold(half, point) else [half])
    ]


def halves(mode: Mode, point: OperatingPoint) -> list[Mode]:
    """Cut across the widest axis, near the point but no closer to an end than a quarter."""
    axis = int(np.argmax(widths(mode)))
    lower, upper = mode.box[axis]
    cut = min(max(point[axis], 0.75 * lower + 0.25 * upper), 0.25 * lower + 0.75 * upper)
    parts = (
        mode.within(Box(*(half if i == axis else UNLIMITED for i in range(3))))
        for half in (Range(upper=cut), Range(lower=cut))
    )
    return [closer for half in parts if half and (closer := half.zoomed().tightened)]


def _may_hold(mode: Mode, point: OperatingPoint) -> bool:
    place = np.r_[point.flow, mode.potential(np.array(point[1:]))]
    if (np.r_[place, -place] > mode.extent + _CLEARANCE).any():
        return False
    return bool((mode.normals @ place <= mode.support + _CLEARANCE).all())


def widths(mode: Mode) -> list[float]:
    """Of the box, relative, along the axes in which the mode is curved.

    A machine's head changes about as much with 1 % of pressure as with 2.5 % of flow.
    """
    (least, most), inlet, outlet = mode.box
    lifts = mode.machines > 0
    by_flow = lifts or mode.losses.depend_on_flow
    return [
        by_flow * 0.4 * (most - least) / max(abs(most), abs(least), 1e-2),
        1 - inlet.lower / inlet.upper,
        lifts * (1 - outlet.lower / outlet.upper),
    ]

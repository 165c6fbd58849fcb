"""The operating range of one compressor and its drive, covered by small cells."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.stations.compression import EFFICIENCY, shaft_power
from gasnlp.codegen.physics.stations.machines import displacement, torque
from gasnlp.codegen.physics.stations.polynomials import polynomial
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.machines import (
    Biquadratic,
    Compressor,
    PistonCompressor,
    Quadratic,
    TurboCompressor,
)
from gasnlp.codegen.records.nomination import UNLIMITED, Range

_CELLS = 160, 80
"""Along the volume flow (a piston: the head), and along the speed."""
_HEAD_STEPS, _DENSITY_STEPS = 256, 96
_LARGEST_VOLUME = 1e3
"""In m³/s: thirty times that of the largest pipeline compressors."""
_HEAVIEST = 250.0
"""In kg/m³: natural gas at 280 bar. Denser gas counts as this, which only allows more."""
_IDLE_HEAD = 1.0
"""In kJ/kg. The pressure may fall by its tolerance, which makes a head of up to minus this."""
_WORTH_A_ZOOM = 0.35
"""A finer cover is made once the cells that matter fill less than this share of either axis."""


class Window(NamedTuple):
    """The part of a machine's diagram that a question is about."""

    head: Range
    volume: Range
    density: Range


@dataclass(frozen=True, eq=False)
class Cells:
    place: Bounds
    """Along the first axis of the grid."""
    speed: Bounds
    volume: Bounds
    head: Bounds
    efficiency: Floats
    """The highest."""
    least_efficiency: Floats
    density: Floats
    """Above it, the drive is too weak or the torque too high."""

    def __getitem__(self, kept: Mask) -> Cells:
        return Cells(*(field[kept] for field in vars(self).values()))


@dataclass(frozen=True, eq=False)
class MachineMap:
    """Contains every operating point of the machine that lies in the window it was made for."""

    machine: Compressor
    ambient_temperature: float
    scales: Scales
    _cells: Cells
    _densities: Range = UNLIMITED

    def volume(self, head: Bounds, density: Floats) -> Bounds:
        """At such a head and at least this density. It runs from inf to -inf if none works."""
        heads, densities, below, above = self._tables
        column = np.searchsorted(densities, density)
        lowest, highest = np.searchsorted(heads, head.lower), np.searchsorted(heads, head.upper)
        least, most = np.minimum(below[:, highest, column], above[:, lowest, column])
        return Bounds(-least, most)

    @property
    def largest_head(self) -> float:
        return float(self._cells.head.upper.max(initial=0.0))

    @property
    def efficiency(self) -> Bounds:
        best = self._cells.efficiency.max(initial=EFFICIENCY.lower)
        return Bounds.between(self._cells.least_efficiency.min(initial=best), best)

    def cells_in(self, window: Window) -> Cells:
        return self._cells[self._inside(window)]

    def zoomed(self, window: Window) -> MachineMap:
        """As many cells over a part of the diagram, so that the cover's error shrinks with it."""
        inside, every = self.cells_in(window), self._cells
        if not len(inside.density):
            return replace(self, _cells=inside)
        place, speed = _span(inside.place), _span(inside.speed)
        shares = [
            np.ptp(part) / max(np.ptp(_span(whole)), 1e-12)
            for part, whole in ((place, every.place), (speed, every.speed))
            if np.ptp(part) > 1e-9
        ]
        if min(shares, default=1.0) > _WORTH_A_ZOOM:
            return self
        axes = np.linspace(*place, _CELLS[0] + 1), np.linspace(*speed, _CELLS[1] + 1)
        cells = _cover(self.machine, self.ambient_temperature, self.scales, *axes)
        finer = replace(self, _cells=cells, _densities=window.density)
        return replace(finer, _cells=cells[finer._inside(window)])

    def _inside(self, window: Window) -> Mask:
        cells, (head, volume, density) = self._cells, window
        return (
            (cells.head.lower <= head.upper)
            & (cells.head.upper >= head.lower)
            & (cells.volume.lower <= volume.upper)
            & (cells.volume.upper >= volume.lower)
            & (cells.density >= density.lower)
        )

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The extreme volumes among the cells below, and above, each head, by density.

        Cells and questions are sorted into the same steps, which can only let more cells count.
        """
        cells = self._cells
        heads = np.linspace(*_span(cells.head), _HEAD_STEPS)
        lightest = max(cells.density.min(initial=inf), self._densities.lower, 1e-3)
        heaviest = min(cells.density.max(initial=0.0), self._densities.upper, _HEAVIEST)
        densities = np.geomspace(min(lightest, _HEAVIEST), max(heaviest, 1e-3), _DENSITY_STEPS)
        densities.sort()
        column = np.searchsorted(densities, cells.density)

        def tabulate(head: Floats, order: slice) -> Floats:
            table = np.full((2, (_HEAD_STEPS + 1) * (_DENSITY_STEPS + 1)), -inf)
            place = np.searchsorted(heads, head) * (_DENSITY_STEPS + 1) + column
            np.maximum.at(table[0], place, -cells.volume.lower)
            np.maximum.at(table[1], place, cells.volume.upper)
            table = table.reshape(2, _HEAD_STEPS + 1, -1)[:, order, ::-1]
            return np.maximum.accumulate(np.maximum.accumulate(table, 2), 1)[:, order, ::-1]

        below, above = tabulate(cells.head.lower, np.s_[:]), tabulate(cells.head.upper, np.s_[::-1])
        return heads, densities, below, above


def machine_map(machine: Compressor, ambient: float, scales: Scales, head_max: float) -> MachineMap:
    """`head_max` bounds the head of a piston compressor, whose diagram has no end of its own."""
    nameless = replace(machine, id="", drive=replace(machine.drive, id=""))
    # Rounded up, so that nominations with similar gases share one map.
    rounded = 2.0 ** np.ceil(np.log2(head_max + 1)) if isinstance(machine, PistonCompressor) else 0
    return _whole_map(nameless, ambient, scales, rounded)


@lru_cache(maxsize=256)
def _whole_map(machine: Compressor, ambient: float, scales: Scales, end: float) -> MachineMap:
    margin = scales.tolerance("1000/min")
    speeds = np.linspace(machine.speed_min - margin, machine.speed_max + margin, _CELLS[1] + 1)
    if isinstance(machine, TurboCompressor):
        volumes = np.r_[0, np.geomspace(1e-3 * scales.flow, _LARGEST_VOLUME, _CELLS[0])]
        end = _span(_cover(machine, ambient, scales, volumes, speeds[::4]).place).upper
    cells = _cover(machine, ambient, scales, np.linspace(0, end, _CELLS[0] + 1), speeds)
    return MachineMap(machine, ambient, scales, cells)


def _span(values: Bounds) -> Range:
    return Range(values.lower.min(), values.upper.max()) if len(values.lower) else Range(0.0, 1.0)


def _cover(
    machine: Compressor, ambient: float, scales: Scales, places: Floats, speeds: Floats
) -> Cells:
    """The cells of a grid in which every row of the machine can hold to within the tolerance."""
    x, speed = Bounds(places[:-1, None], places[1:, None]), Bounds(speeds[:-1], speeds[1:])
    spread = np.zeros((len(places) - 1, len(speeds) - 1))
    heads, volumes = 2 * scales.tolerance("kJ/kg"), 2 * scales.tolerance("m3/s")
    margin = scales.tolerance("1")
    if isinstance(machine, TurboCompressor):
        volume, head = x, _surface(machine.head, places, speeds)
        poorest, efficiency = _surface(machine.efficiency, places, speeds).widened(margin).ends
        beyond_surge = _surface(_minus(machine.head, machine.surge_line), places, speeds).lower
        within_choke = _surface(_minus(machine.head, machine.choke_line), places, speeds).upper
        works = (beyond_surge <= heads) & (within_choke >= -heads) & (head.upper >= -_IDLE_HEAD)
        works &= efficiency >= EFFICIENCY.lower
    else:
        assert isinstance(machine, PistonCompressor)
        swept = value_at(displacement, machine.operating_volume, speeds)
        volume, head = Bounds(swept[:-1], swept[1:]), x
        poorest, efficiency = (spread + machine.efficiency + off for off in (-margin, margin))
        works = spread == 0
    volume, head = volume.widened(volumes) + spread, head.widened(heads) + spread
    least_volume, least_head = np.maximum(volume.lower, 0), np.maximum(head.lower, 0)
    available = _surface(machine.drive.power_limit, np.array([ambient, ambient]), speeds).upper
    available = available + 2 * scales.tolerance("MW")
    with np.errstate(divide="ignore", invalid="ignore"):
        density = available / value_at(shaft_power, least_volume, least_head, efficiency)
        if isinstance(machine, PistonCompressor):
            per_density = value_at(torque, machine.operating_volume, 1.0, least_head, efficiency)
            density = np.fmin(density, (machine.torque_max + scales.tolerance("kNm")) / per_density)
    density = np.where(least_volume * least_head > 0, density, inf)
    poorest = np.maximum(poorest, EFFICIENCY.lower - margin)
    return Cells(x + spread, speed + spread, volume, head, efficiency, poorest, density)[works]


def _minus(surface: Biquadratic, curve: Quadratic) -> Biquadratic:
    first, second, third = ((row[0] - c, *row[1:]) for row, c in zip(surface, curve, strict=True))
    return first, second, third


def _surface(coefficients: Biquadratic, x: Floats, y: Floats) -> Bounds:
    """In each cell, f leaves the range of its corners by at most (|f_xx| Δx² + |f_yy| Δy²)/8."""

    def at(rows: list[Floats], where: Floats) -> Floats:
        return value_at(lambda a, b, c, t: polynomial((a, b, c), t), *rows, where)

    def largest(rows: list[Floats], edges: Floats) -> Floats:
        """Of |a quadratic| in each cell, by the same rule."""
        values = abs(at(rows, edges))
        return np.maximum(values[:-1], values[1:]) + abs(rows[2]) * np.diff(edges) ** 2 / 4

    table = np.array(coefficients)
    values = at([at(list(row), y) for row in table], x[:, None])
    corners = values[:-1, :-1], values[1:, :-1], values[:-1, 1:], values[1:, 1:]
    bulge = np.outer(np.diff(x) ** 2, largest(list(table[2]), y))
    bulge += np.outer(largest(list(table[:, 2]), x), np.diff(y) ** 2)
    return Bounds(np.minimum.reduce(corners), np.maximum.reduce(corners)).widened(bulge / 4)

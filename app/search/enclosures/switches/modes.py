"""The ways to operate a switch, each a region in (flow, inlet pressure, outlet pressure)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.records.decisions import Demand, Setting
from gasnlp.codegen.records.nomination import UNLIMITED, Range
from gasnlp.codegen.records.rules import meets
from gasnlp.search.enclosures.compressors.configurations import Envelope
from gasnlp.search.enclosures.compressors.nameplates import Nameplate
from gasnlp.search.enclosures.compressors.specific_power import specific_power
from gasnlp.search.enclosures.gas.potential import Potential
from gasnlp.search.enclosures.switches.boxes import DIRECTED, Box, main_faces
from gasnlp.search.enclosures.switches.hulls import band_normals, band_outline, cell_corners
from gasnlp.search.enclosures.switches.losses import Losses

_GRID, _FINE_GRID = 24, 64
"""Cells along each pressure: for bounds and guesses, and for hulls, which err by one cell."""
LOWEST_PRESSURE = PRESSURE.lower / 2


@dataclass(frozen=True, eq=False)
class Mode:
    """A switch's setting, or the part of it that lies in a box."""

    setting: Setting | None
    """None for an arc that has no states."""
    box: Box
    losses: Losses
    differential: Range = UNLIMITED
    """The fall in pressure from behind the inlet loss to before the outlet loss."""
    envelope: Envelope | None = None
    ratio: Range | None = None
    """Of the outlet pressure to the inlet pressure: a set ratio, or the reduction factors."""
    nameplate: Nameplate | None = None
    """Of a station that runs."""

    @property
    def is_tabulated(self) -> bool:
        """Whether it is known by its `table`. Any other mode is a band of pressure differences."""
        return bool(self.envelope or (self.nameplate and self.nameplate.limits_anything))

    @property
    def potential(self) -> Potential:
        return self.losses.gas.potential

    @property
    def machines(self) -> int:
        """How many compressors run. An ideal station counts as one."""
        return self.envelope.machines if self.envelope else int(self.nameplate is not None)

    def within(self, box: Box) -> Mode | None:
        """The part inside the box, in a box as small as can be told; None if there is none."""
        if box.covers(self.box):
            return self.tightened
        box &= self.box
        return None if box.is_empty else self.moved_to(box).tightened

    def moved_to(self, box: Box) -> Mode:
        """The same setting in another box, which need not lie inside this one."""
        own = self.losses, self.differential, self.envelope, self.ratio, self.nameplate
        return Mode(self.setting, box, *own)

    @property
    def efficiency(self) -> Bounds:
        """Of any machine that runs."""
        assert self.nameplate is not None
        return self.envelope.efficiency if self.envelope else self.nameplate.efficiency

    def largest_ratio(self, least_flow: float, power_max: float = inf) -> float:
        """Of the pressures at outlet and inlet. A head is at least p/ρ ln(ratio)."""
        if (plate := self.nameplate) is None:
            return 1.0
        head = self.envelope.largest_head if self.envelope else inf
        if least_flow > 0:
            per_head = least_flow * plate.compression.specific_power(
                np.ones(()), float(self.efficiency.upper)
            )
            head = min(head, min(plate.power_max, power_max) / float(per_head))
        work = self.losses.gas.p_over_rho(Bounds.between(0.0, self.potential.highest)).lower
        with np.errstate(over="ignore"):
            return min(
                float(np.exp(head / work)), plate.ratio.upper, (self.ratio or UNLIMITED).upper
            )

    def has(self, setting: Setting) -> bool:
        """Whether state and configuration are the same."""
        own = self.setting
        return bool(
            own and own.state is setting.state and own.configuration == setting.configuration
        )

    def obeys(self, demand: Demand) -> bool:
        (least, most), wanted = self.box.flow, DIRECTED[demand.direction]
        has_flow = least <= wanted.upper and most >= wanted.lower
        return has_flow and self.setting is not None and meets(self.setting, demand)

    def set_to(self, setting: Setting | None) -> Mode | None:
        """The part that agrees with the setting, if its arc has one."""
        if setting is None:
            return self
        box = self.box & Box(DIRECTED[setting.direction])
        if box.is_empty or not self.has(setting):
            return None
        return self if box == self.box else self.moved_to(box)

    def zoomed(self) -> Mode:
        """With machine maps that resolve just this box."""
        if self.envelope is None:
            return self
        envelope = self.envelope.zoomed(*self.machine_range(), self.box.flow)
        is_same = envelope.stages == self.envelope.stages and not envelope.between
        return self if is_same else replace(self, envelope=envelope)

    @cached_property
    def extent(self) -> Floats:
        """The box in (flow, inlet potential, outlet potential): upper ends, then negated lower."""
        flow, *ends = self.box
        lower, upper = zip(flow, *(map(self.potential, end) for end in ends), strict=True)
        return np.array([*upper, *(-end for end in lower)])

    @cached_property
    def enclosure(self) -> Floats:
        """Points (flow, inlet potential, outlet potential) whose convex hull contains the mode."""
        if not self.is_tabulated:
            return band_outline(self.potential, self.box, self.fall)
        inlets, outlets, flows = self.table(_FINE_GRID)
        if (flows.lower > flows.upper).all():
            # The finer grid shows the mode to be empty, so any point will do.
            return self.extent[None, :3]
        return cell_corners(self.potential(inlets), self.potential(outlets), flows)

    @cached_property
    def sample(self) -> Floats:
        """Like `enclosure`, but points of the mode itself: a closer hull that may miss a little."""
        if not self.is_tabulated:
            return self.enclosure
        inlets, outlets, flows = self.table(_GRID, at_corners=True)
        rows, columns = np.nonzero(flows.lower <= flows.upper)
        if len(rows) <= 2 * _GRID:
            return self.enclosure
        potentials = self.potential(inlets)[rows], self.potential(outlets)[columns]
        return np.vstack([np.c_[q[rows, columns], *potentials] for q in (flows.lower, flows.upper)])

    @cached_property
    def normals(self) -> Floats:
        """Of the main slanted faces of the hull, each with a largest entry of 1 or -1."""
        if self.is_tabulated:
            return main_faces(self.sample)
        return band_normals(self.potential, self.box, self.fall)

    @cached_property
    def support(self) -> Floats:
        """How far the enclosure reaches along each of the normals."""
        return np.asarray((self.enclosure @ self.normals.T).max(axis=0))

    def table(self, grid: int, at_corners: bool = False) -> tuple[Floats, Floats, Bounds]:
        """A grid over both pressures, and the possible flows in its cells or at its corners."""
        plate = self.nameplate
        assert plate is not None
        inlets, outlets, suction, discharge = self.machine_pressures(grid, at_corners)
        flows = Bounds(*np.array(self.box.flow))
        if self.envelope:
            flows &= self.envelope.flows(suction, discharge)
        if plate.power_max < inf:
            most = plate.largest_flow(self.specific_power(suction, discharge))
            flows = Bounds(flows.lower, np.minimum(flows.upper, most))
        works = flows.lower <= flows.upper
        if plate.limits_anything or not self.envelope:
            low, high = (np.s_[:], np.s_[:]) if at_corners else (np.s_[:-1], np.s_[1:])
            inlet, outlet = (Bounds(edges[low], edges[high]) for edges in (inlets, outlets))
            fall = (inlet[:, None] - outlet) & Bounds(*np.array(self.fall))
            works = works & plate.allows(inlet, outlet) & (fall.lower <= fall.upper)
        return inlets, outlets, flows.where(works, Bounds(np.array(inf), np.array(-inf)))

    def specific_power(self, suction: Bounds, discharge: Bounds) -> Floats:
        """The least MW for one unit of flow, as a table over the two lists of ranges."""
        if self.envelope:
            return specific_power(self.envelope, suction, discharge, self.box.flow)
        assert self.nameplate is not None
        return self.nameplate.specific_power(suction, discharge)

    def machine_range(self) -> tuple[Bounds, Bounds]:
        """The suction and discharge pressures in the whole box."""
        return self.machine_pressures(1)[2:]

    def machine_pressures(
        self, grid: int, at_corners: bool = False
    ) -> tuple[Floats, Floats, Bounds, Bounds]:
        """The grid's edges at the inlet and the outlet, and its cells as the machines see them."""
        (_, inlet, outlet), (before, behind) = self.box, self.inner_losses
        steps = np.arange(grid + 1) / grid
        inlets, outlets = (end.lower + steps * (end.upper - end.lower) for end in (inlet, outlet))
        low, high = (np.s_[:], np.s_[:]) if at_corners else (np.s_[:-1], np.s_[1:])
        suction = np.array([inlets[low] - before.upper, inlets[high] - before.lower])
        discharge = Bounds(outlets[low] + behind.lower, outlets[high] + behind.upper)
        return inlets, outlets, Bounds(*np.maximum(suction, LOWEST_PRESSURE)), discharge

    @cached_property
    def tightened(self) -> Mode | None:
        box = self.reachable_box(_GRID)
        if box is None or box == self.box:
            return box and self
        tightened = self.moved_to(box)
        if box.fills_most_of(self.box):
            tightened.__dict__["tightened"] = tightened  # Another pass would gain too little.
        return tightened

    def reachable_box(self, grid: int) -> Box | None:
        if self.box.is_empty:
            return None
        (least, most), (_, inlet, outlet) = self.fall, self.box
        inlets = Range(outlet.lower + least, outlet.upper + most)
        box = self.box & Box(UNLIMITED, inlets, Range(inlet.lower - most, inlet.upper - least))
        if box.is_empty or least > most:
            return None
        if not self.is_tabulated:
            return box
        edges_in, edges_out, flows = self.table(grid)
        rows, columns = np.nonzero(flows.lower <= flows.upper)
        if not len(rows):
            return None
        box &= Box(
            Range(float(flows.lower.min()), float(flows.upper.max())),
            Range(float(edges_in[rows.min()]), float(edges_in[rows.max() + 1])),
            Range(float(edges_out[columns.min()]), float(edges_out[columns.max() + 1])),
        )
        return None if box.is_empty else box

    @cached_property
    def inner_losses(self) -> tuple[Range, Range]:
        return self.losses.over(*self.box)

    @property
    def fall(self) -> Range:
        """From the inlet's pressure to the outlet's."""
        (before, behind), (least, most) = self.inner_losses, self.differential
        least, most = least + before.lower + behind.lower, most + before.upper + behind.upper
        if self.ratio is None:
            return Range(least, most)
        by_ratio = sorted((1 - r) * pressure for r in self.ratio for pressure in self.box.inlet)
        margin = self.losses.scales.pressure_tolerance
        return Range(max(least, by_ratio[0] - margin), min(most, by_ratio[-1] + margin))

"""The data of pipes and drag resistors, as the choices of the model need them."""

from __future__ import annotations

from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph.aspects import TEMPERATURE, Aspect
from gasnlp.codegen.physics.aspect_graph.enclosures import ConstantMean, Enclosure
from gasnlp.codegen.physics.context import GRAVITY, MOMENTUM_SCALE
from gasnlp.codegen.physics.fittings.resistors import drag_coefficient
from gasnlp.codegen.physics.friction import FRICTION
from gasnlp.codegen.physics.pipes.energy import ENERGY
from gasnlp.codegen.physics.pipes.momentum import MEAN, MOMENTUM, RAM_PRESSURE, is_steep
from gasnlp.codegen.physics.pipes.parameters import (
    SMOOTHEST,
    cross_section,
    flow_areas,
    pipe_resistance,
    roughness_term,
    viscous_flow,
)
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import DragLoss, Pipe, Resistor
from gasnlp.search.enclosures.conduits.friction import Friction
from gasnlp.search.enclosures.gas.ranges import GasRange
from gasnlp.search.reduction import Reduction

OF_PIPES = {aspect.name for aspect in (MOMENTUM, MEAN, RAM_PRESSURE, ENERGY)}
"""The aspects that a grid along a pipe changes."""


class Conduits:
    """The data of all conduits, as arrays over the first links of a reduction."""

    def __init__(
        self, reduction: Reduction, selection: Selection, gas: GasRange, nominated: Instance
    ) -> None:
        """`nominated` is the instance before soft limits widened it."""
        count, instance = reduction.conduits, reduction.instance
        self.links, self.gas = np.arange(count), gas[:count]
        self.inlets, self.outlets = reduction.inlets[:count], reduction.outlets[:count]
        self.tolerance = instance.scales.pressure_tolerance
        self.pressure_unit = instance.scales.pressure
        arcs, network = reduction.arcs[:count], instance.network
        self.is_pipe: Mask = np.array([isinstance(arc, Pipe) for arc in arcs], dtype=bool)
        length, diameter, roughness, local, drag = np.reshape([*map(_dimensions, arcs)], (-1, 5)).T
        self.is_drag = drag > 0
        area = value_at(cross_section, diameter)
        self.coefficient = value_at(pipe_resistance, length, diameter, area)
        self.coefficient += 2 * value_at(drag_coefficient, drag, diameter)
        """p_in² − p_out² ≈ this · W · m² F."""
        positions = [network.arc_index[arc.id] for arc in arcs]
        ends = network.inlets[positions], network.outlets[positions]
        self.energy_gain = (
            GRAVITY * (network.heights[ends[1]] - network.heights[ends[0]]) * self.is_pipe
        )

        def chosen(aspect: Aspect[Any]) -> list[Any]:
            if selection.is_uniform(aspect):
                return [selection.concretization(aspect)] * count
            return [selection.concretization(aspect, arc) for arc in arcs]

        def have(aspect: Aspect[Any], enclosure: object) -> Mask:
            return np.logical_and(self.is_pipe, [c.enclosure is enclosure for c in chosen(aspect)])

        chose = {choice.target for choice in selection.choices if choice.aspect in OF_PIPES}
        is_open = self.is_pipe & np.array(
            [chose.isdisjoint((None, a.kind, a.id)) for a in arcs], bool
        )
        is_open &= selection.has(TEMPERATURE)
        # Where one step errs, a later stage puts such a pipe on a grid. So both are covered.
        self.is_averaged = self.is_pipe & ~have(MOMENTUM, Enclosure.GAS_ALONG_PIPE)
        """The gas may be taken at one mean state."""
        self.is_integrated = (self.is_pipe & ~self.is_averaged) | is_open
        self.is_gridded = is_open | self.is_pipe & np.array(
            [c.gridded for c in chosen(ENERGY)], bool
        )
        """Its temperature may be followed on a grid."""
        self.weighs_along = self.is_integrated | is_steep(self.energy_gain / GRAVITY)
        """The gas column's weight is taken anywhere between the ends, not at the mean state."""
        has_ram = is_open | self.is_integrated & have(RAM_PRESSURE, Enclosure.WITH_RAM_PRESSURE)
        self.inertia = has_ram * MOMENTUM_SCALE / area**2
        """ρv² = this · W m² q²/p, in bar."""
        chokes = ~self.is_pipe | np.array([c.chokes for c in chosen(MOMENTUM)], bool)
        self.area = np.where(chokes, flow_areas(arcs), np.nan)
        """NaN where the gas cannot choke."""
        self.may_choke_inside = self.is_pipe & ~has_ram
        """Without ram pressure, the limit of choking lies above the sonic pressure."""
        self.constant_mean = np.full(count, np.nan)
        for choice in MEAN.choices.values():
            if isinstance(choice.enclosure, ConstantMean):
                own = have(MEAN, choice.enclosure) & ~self.is_integrated
                self.constant_mean[own] = choice.enclosure.pressures(nominated, *ends)[own]
        self.smoothing = instance.scales.flow_smoothing / self.gas.mass
        per_viscosity = value_at(viscous_flow, area, 1.0, diameter)
        self.friction = Friction(
            [
                c.formula if own else None
                for c, own in zip(chosen(FRICTION), self.is_pipe, strict=True)
            ],
            self.smoothing,
            self.gas.viscosity * per_viscosity / self.gas.mass,
            value_at(roughness_term, roughness, diameter),
            local,
            np.array([getattr(arc, "friction_factor", None) or 0.0 for arc in arcs]),
        )


def _dimensions(arc: object) -> tuple[float, ...]:
    """Length, diameter, roughness, ζ D/L and drag factor."""
    if isinstance(arc, Pipe):
        local = arc.loss_coefficient * arc.diameter / arc.length
        return arc.length, arc.diameter, max(arc.roughness, SMOOTHEST), local, 0.0
    if isinstance(arc, Resistor) and isinstance(arc.loss, DragLoss):
        return 0.0, arc.loss.diameter, SMOOTHEST, 0.0, arc.loss.drag_factor
    return 0.0, 1.0, SMOOTHEST, 0.0, 0.0

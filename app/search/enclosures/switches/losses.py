"""The pressure that a switch's own resistors take, over a box of flows and pressures."""

from dataclasses import dataclass

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.physics.context import KPA_PER_BAR, smooth_size
from gasnlp.codegen.physics.fittings.resistors import drag_coefficient, drag_loss, stated_drag_loss
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import NO_LOSS, DragLoss, FixedLoss, Loss, Resistor
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.gas.ranges import GasRange

_ROUNDS = 3
"""They leave a loss Δ from a pressure p uncertain by about Δ³/p²."""


@dataclass(frozen=True, eq=False)
class Losses:
    gas: GasRange
    scales: Scales
    inlet: Loss = NO_LOSS
    outlet: Loss = NO_LOSS
    two_way: Resistor | None = None
    """One whose loss depends on the flow alone."""

    @property
    def depend_on_flow(self) -> bool:
        return DragLoss in (type(self.inlet), type(self.outlet)) or bool(self.two_way)

    def over(self, flow: Range, inlet: Range, outlet: Range) -> tuple[Range, Range]:
        """At the inlet and at the outlet."""
        if self.two_way:
            return self._directed(self.two_way, flow), Range(0.0, 0.0)
        return self._loss(self.inlet, flow, inlet), self._at_outlet(flow, outlet)

    def _at_outlet(self, flow: Range, outlet: Range) -> Range:
        """A drag takes its gas ahead of it, where the pressure is higher by its loss.

        That pressure has no limit. If it lies beyond the gas's tables, the loss exceeds `room`.
        """
        if isinstance(self.outlet, FixedLoss):
            return self._loss(self.outlet, flow, outlet)
        room = max(self.gas.potential.highest - outlet.upper, 0.0)
        least, most = 0.0, room
        for _ in range(_ROUNDS):
            before = Range(outlet.lower + least, outlet.upper + min(most, room))
            least, most = self._loss(self.outlet, flow, before)
            least = min(least, room)
        return Range(least, most)

    def _directed(self, resistor: Resistor, flow: Range) -> Range:
        """A fixed loss · q/|q|, smoothed, rises with the mass flow, and so does a drag."""
        masses, loss = (Bounds.of([flow]) * self.gas.mass).ends.ravel(), resistor.loss
        sizes = np.hypot(masses, self.scales.flow_smoothing)
        if isinstance(loss, FixedLoss):
            least, most = (loss.pressure_loss * (masses / sizes)).tolist()
        else:
            drag = value_at(drag_coefficient, loss.drag_factor, loss.diameter)
            assert resistor.density
            least, most = value_at(stated_drag_loss, drag, masses, sizes, resistor.density).tolist()
        return Range(least - self.scales.pressure_tolerance, most + self.scales.pressure_tolerance)

    def _loss(self, loss: Loss, flow: Range, upstream: Range) -> Range:
        margin = self.scales.pressure_tolerance
        if isinstance(loss, FixedLoss):
            return Range(loss.pressure_loss - margin, loss.pressure_loss + margin)
        masses = np.array(
            [max(flow.lower, 0) * self.gas.mass.lower, flow.upper * self.gas.mass.upper]
        )
        sizes = value_at(smooth_size, masses, self.scales.flow_smoothing)
        # The smoothed direction s takes the gas at the share (1 − s)/2 of the way to the far end.
        lowest = upstream.lower * (1 + masses[0] / sizes[0]) / 2
        density = self.gas.density(Bounds.between(max(lowest, 1e-9), upstream.upper))
        drag = value_at(drag_coefficient, loss.drag_factor, loss.diameter)
        volumes = KPA_PER_BAR / np.array([density.upper, density.lower])
        least, most = value_at(drag_loss, drag, masses, sizes, volumes, 1.0).tolist()
        return Range(least - margin, most + margin)

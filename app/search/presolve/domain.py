"""What is still possible under a nomination: bounds, modes and the rules' alternatives."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import copy

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.search.enclosures.conduits.law import Law
from gasnlp.search.enclosures.conduits.parameters import Conduits
from gasnlp.search.enclosures.conduits.volume_limits import VolumeLimits
from gasnlp.search.enclosures.gas.ranges import GasRange, LinkTemperatures, Mixtures, gas_range
from gasnlp.search.enclosures.switches.kinds import modes_of
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.mixtures import mixtures
from gasnlp.search.reduction import Reduction

_FEW_LINKS = 100


class Domain(FlowBounds):
    """Contains every point that meets the selection's model. Bound tightening shrinks it."""

    def __init__(
        self, reduction: Reduction, selection: Selection, nominated: Instance | None = None
    ) -> None:
        """`nominated` is the instance whose model is meant, if the reduction's is a wider one."""
        super().__init__(reduction)
        instance, known = reduction.instance, FlowBounds(reduction)
        self.selection, self._nominated = selection, nominated or instance
        if selection.tracks_anything:
            with suppress(InfeasibleError):  # tightening the domain itself will meet it again
                known.apply_flow_limits()
        self.pressure = _junction_pressures(reduction)
        self._take(gas_range(instance, selection, mixtures(known, selection)))
        self.gas_rounds = 0
        """How often the gas has been narrowed."""
        self.alternatives = [list(group.alternatives) for group in instance.network.rules]
        self.origins = np.tile(np.arange(reduction.junctions), (2, 1))
        """Whose limit each lower and each upper pressure bound stems from: a junction's, or that
        of the link with this number minus the number of junctions."""

    @property
    def is_small(self) -> bool:
        """Then tightening alone tells much about the gas, and its MILP is quick."""
        return len(self.reduction.arcs) <= _FEW_LINKS

    def take_gas_at(
        self, temperatures: LinkTemperatures | None, gases: Mixtures | None = None
    ) -> None:
        """By default, with the mixtures that the present flows allow."""
        instance, selection, before = self.reduction.instance, self.selection, self.modes
        self.gas_rounds += 1
        self._take(gas_range(instance, selection, gases or mixtures(self, selection), temperatures))
        for link, modes in self.modes.items():
            fresh = {mode.setting: mode for mode in modes}
            self.modes[link] = [fresh[old.setting].moved_to(old.box) for old in before[link]]

    def _take(self, gas: GasRange) -> None:
        reduction, selection = self.reduction, self.selection
        self.gas, self.potential = gas, gas.potential
        self.conduits = Conduits(reduction, selection, gas, self._nominated)
        self.volume_limits = VolumeLimits(reduction, gas)
        self.law = Law(self.conduits, self.pressure)
        self.modes: dict[int, list[Mode]] = {
            link: modes_of(link, reduction, selection, gas[link], self.pressure)
            for link in reduction.switches
        }

    def zoom(self) -> None:
        """Give the stations that must run machine maps which resolve just their boxes."""
        self.modes = self.modes | {k: [m.zoomed() for m in self.modes[k]] for k in self.running}

    @property
    def running(self) -> list[int]:
        """The links in which a compressor must run."""
        return [link for link in self.stations if all(m.machines for m in self.modes[link])]

    @property
    def stations(self) -> list[int]:
        """The links in which a compressor may run."""
        return [link for link, modes in self.modes.items() if any(m.machines for m in modes)]

    @property
    def core(self) -> Mask:
        """The junctions that loops connect with a station.

        The others hang on by bridges, so the bounds already tell most of what they ask for.
        """
        reduction, in_loops = self.reduction, self.reduction.chain > 0
        inlets, outlets = reduction.inlets, reduction.outlets
        block = connected_parts(reduction.junctions, inlets[in_loops], outlets[in_loops])
        return np.isin(block, block[np.r_[inlets[self.stations], outlets[self.stations]]])

    def copy(self) -> Domain:
        """Fields are replaced rather than changed, so a shallow copy is independent."""
        return copy(self)

    def keeping(self, is_kept: Callable[[int, Mode], bool]) -> Domain:
        """A copy with only these of each link's modes."""
        part = self.copy()
        part.modes = {k: [m for m in modes if is_kept(k, m)] for k, modes in self.modes.items()}
        return part

    def fixed_to(self, decisions: Decisions) -> Domain:
        """A copy that keeps only the modes with these settings."""
        fixed, arcs = self.copy(), self.reduction.arcs
        fixed.modes = {
            link: [part for mode in modes if (part := mode.set_to(decisions.get(arcs[link].id)))]
            for link, modes in self.modes.items()
        }
        return fixed


def _junction_pressures(reduction: Reduction) -> Bounds:
    nodes = reduction.instance.pressure
    lower = np.full(reduction.junctions, PRESSURE.lower)
    upper = np.full(reduction.junctions, nodes.upper.max())
    np.maximum.at(lower, reduction.junction, nodes.lower)
    np.minimum.at(upper, reduction.junction, nodes.upper)
    # The bound, and each merged arc on the way to it, may be off by the tolerance.
    members = np.bincount(reduction.junction, minlength=reduction.junctions)
    margin = reduction.instance.scales.pressure_tolerance * members
    return Bounds(np.maximum(lower - margin, PRESSURE.lower / 2), upper + margin)

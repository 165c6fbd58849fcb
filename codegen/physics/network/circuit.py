"""The network as the decisions leave it, with each active facility opened up into its parts.

An active control valve or station becomes an inlet resistor, its regulator or machines, and an
outlet resistor, joined by inner nodes. Balances, mixing and resistors then need no special case.
The network's own nodes and arcs keep their positions; a facility's is that of its inlet resistor.
"""

from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics.aspect_graph.aspects import Element
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import (
    AnyPressureArc,
    Arc,
    CompressorStation,
    Facility,
    Loss,
    Network,
    Pipe,
    Resistor,
    ShortPipe,
)


class Role(IntEnum):
    PIPE = auto()
    LINK = auto()
    """A short pipe, an open valve or a bypass."""
    FREE = auto()
    """Leaves the pressures at its ends unrelated."""
    CLOSED = auto()
    RESISTOR = auto()
    INLET = auto()
    OUTLET = auto()
    REGULATOR = auto()
    MACHINE = auto()


ONE_WAY = (Role.INLET, Role.OUTLET, Role.REGULATOR, Role.MACHINE)

_ROLES: dict[type[Arc] | State, Role] = {
    Pipe: Role.PIPE,
    ShortPipe: Role.LINK,
    AnyPressureArc: Role.FREE,
    Resistor: Role.RESISTOR,
    State.OPEN: Role.LINK,
    State.BYPASS: Role.LINK,
    State.CLOSED: Role.CLOSED,
    State.ACTIVE: Role.INLET,
}


class Circuit:
    def __init__(self, network: Network, decisions: Decisions, selection: Selection) -> None:
        self.network = network
        self.node_labels = [node.id for node in network.nodes]
        self.node_owners: list[Element] = list(network.nodes)
        self.arc_labels = [arc.id for arc in network.arcs]
        self.arc_owners: list[Arc] = list(network.arcs)
        self.compressors: dict[int, Compressor] = {}
        """By arc position; an `ideal` machine has none."""
        self.progress: dict[int, float] = {}
        """Of each inner node, from 0 at its facility's inlet to 1 at the outlet."""
        self.flow_shares: dict[int, float] = {}
        """Of each inner arc, if parallel machines split their facility's flow evenly."""
        self._taken = {*self.node_labels, *self.arc_labels}
        self._inlets: list[int] = network.inlets.tolist()
        self._outlets: list[int] = network.outlets.tolist()
        self._roles = [
            _ROLES.get(type(arc)) or _ROLES[decisions[arc.id].state] for arc in network.arcs
        ]
        for arc in network.switchable:
            if isinstance(arc, Facility) and decisions[arc.id].state is State.ACTIVE:
                self._open_up(arc, _stages(arc, decisions[arc.id], selection))
        self.inlets: Positions = np.array(self._inlets, dtype=np.intp)
        self.outlets: Positions = np.array(self._outlets, dtype=np.intp)
        self.roles: Positions = np.array(self._roles, dtype=np.intp)

    def loss(self, position: int) -> Loss:
        """Of a resistor, be it an arc of the network or part of a facility."""
        owner = self.arc_owners[position]
        if isinstance(owner, Resistor):
            return owner.loss
        assert isinstance(owner, Facility)
        return owner.inlet_loss if self.roles[position] == Role.INLET else owner.outlet_loss

    def _open_up(self, facility: Facility, stages: Sequence[Sequence[Compressor | None]]) -> None:
        position = self.network.arc_index[facility.id]
        outlet_node = self._outlets[position]
        before = self._outlets[position] = self._add_node(facility, "in", 0.0)
        is_station = isinstance(facility, CompressorStation)
        role, name = (Role.MACHINE, "ideal") if is_station else (Role.REGULATOR, "regulator")
        for number, units in enumerate(stages, start=1):
            place = "out" if number == len(stages) else f"stage{number}"
            after = self._add_node(facility, place, number / len(stages))
            for unit in units:
                if unit:
                    self.compressors[len(self._roles)] = unit
                self._add_arc(facility, unit.id if unit else name, role, before, after, len(units))
            before = after
        self._add_arc(facility, "outlet", Role.OUTLET, before, outlet_node, 1)

    def _add_node(self, owner: Facility, name: str, progress: float) -> int:
        self.progress[len(self.node_labels)] = progress
        self.node_labels.append(self._label(owner, name))
        self.node_owners.append(owner)
        return len(self.node_labels) - 1

    def _add_arc(
        self, owner: Facility, name: str, role: Role, inlet: int, outlet: int, in_parallel: int
    ) -> None:
        self.flow_shares[len(self._roles)] = 1 / in_parallel
        self.arc_labels.append(self._label(owner, name))
        self.arc_owners.append(owner)
        self._roles.append(role)
        self._inlets.append(inlet)
        self._outlets.append(outlet)

    def _label(self, owner: Facility, name: str) -> str:
        return unused_label(f"{owner.id}.{name}", self._taken)


def unused_label(label: str, taken: set[str]) -> str:
    """`label`, or a variant if it is taken, as it is from now on."""
    while label in taken:
        label += "_"
    taken.add(label)
    return label


def _stages(
    facility: Facility, setting: Setting, selection: Selection
) -> Sequence[Sequence[Compressor | None]]:
    if not isinstance(facility, CompressorStation) or facility.machinery is None:
        return [[None]]
    if "machinery" not in selection.needs(facility):
        return [[None]]
    configurations = facility.machinery.configurations
    if setting.configuration is None or setting.configuration not in configurations:
        raise InputError(
            f"{facility.id} is active and needs one of the configurations "
            f"{', '.join(configurations)}"
        )
    return configurations[setting.configuration].stages

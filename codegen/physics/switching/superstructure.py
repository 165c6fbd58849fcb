"""A network that holds every way to operate another one, side by side.

Each active mode of a facility becomes a facility of its own, always active, between two terminals.
Switches join the terminals to the network, and stand for valves and bypasses:

    u ─ switch ─ terminal ─ facility in one configuration ─ terminal ─ switch ─ v
    u ─────────────────────────────── switch ────────────────────────────────── v

To the element models a switch is an arc that leaves its two pressures unrelated.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.network.circuit import unused_label
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import AnyPressureArc, Arc, CompressorStation, Node
from gasnlp.codegen.records.nomination import ArcNomination


@dataclass(frozen=True)
class Mode:
    """One way to operate a switchable arc. An active one has a facility with its label."""

    label: str
    arc: Arc
    setting: Setting
    switches: tuple[str, ...] = ()
    """The ids of those that it turns on. The first carries the arc's flow."""


class Superstructure:
    def __init__(self, original: Instance, selection: Selection, pressure: Bounds) -> None:
        """`pressure` has finite bounds for the original's nodes."""
        network = original.network
        self.original = original
        self.rest: dict[str, float] = {}
        """For each terminal, a pressure that it can have while it is switched off."""
        self._pressure = pressure
        self._nodes = list(network.nodes)
        self._arcs = [arc for arc in network.arcs if not arc.states]
        self._taken = {*network.node_index, *network.arc_index}
        self.modes = [
            self._add_mode(arc, setting)
            for arc in network.switchable
            for setting in _settings(arc, selection)
        ]
        active = [mode for mode in self.modes if mode.setting.state is State.ACTIVE]
        self.decisions = {mode.label: mode.setting for mode in active}
        self.selection = selection | Selection(
            tuple(
                replace(choice, target=mode.label)
                for choice in selection.choices
                for mode in active
                if choice.target == mode.arc.id
            )
        )
        self.instance = self._enlarged_instance(active)
        self.decision_labels = distinct(
            f"{group.id}.{option.id}" for group in network.rules for option in group.alternatives
        )

    def modes_of(self, decisions: Decisions) -> list[Mode]:
        return [
            mode
            for mode in self.modes
            if replace(decisions[mode.arc.id], direction=0) == mode.setting
        ]

    def _add_mode(self, arc: Arc, setting: Setting) -> Mode:
        label = self._label(f"{arc.id}.{setting.configuration or setting.state}")
        if setting.state is State.CLOSED:
            return Mode(label, arc, setting)
        # The switch enforces a least flow, which holds only while it is on.
        lower, upper = min(arc.flow_min, 0), max(arc.flow_max, 0)
        if setting.state is not State.ACTIVE:
            switch = AnyPressureArc(
                id=label,
                inlet=arc.inlet,
                outlet=arc.outlet,
                flow_min=lower,
                flow_max=upper,
                operating_flow_min=arc.operating_flow_min,
                operating_flow_max=arc.operating_flow_max,
            )
            self._arcs.append(switch)
            return Mode(label, arc, setting, (label,))
        inlet, outlet = self._add_terminals(arc, label)
        enter = AnyPressureArc(id=self._label(f"{label}.enter"), inlet=arc.inlet, outlet=inlet)
        leave = AnyPressureArc(id=self._label(f"{label}.leave"), inlet=outlet, outlet=arc.outlet)
        own = replace(arc, id=label, inlet=inlet, outlet=outlet, flow_min=lower, flow_max=upper)
        self._arcs += [enter, own, leave]
        return Mode(label, arc, setting, (enter.id, leave.id))

    def _add_terminals(self, arc: Arc, label: str) -> list[str]:
        network = self.original.network
        ends = [network.node_index[arc.inlet], network.node_index[arc.outlet]]
        bounds = self._pressure[ends]
        rest = float(bounds.lower.max() + bounds.upper.min()) / 2
        for end, name in zip(ends, ("from", "to"), strict=True):
            terminal = Node(
                id=self._label(f"{label}.{name}"),
                kind="innode",
                pressure_min=min(float(self._pressure.lower[end]), rest),
                pressure_max=max(float(self._pressure.upper[end]), rest),
                height=network.nodes[end].height,
            )
            self._nodes.append(terminal)
            self.rest[terminal.id] = rest
        return [node.id for node in self._nodes[-2:]]

    def _label(self, label: str) -> str:
        return unused_label(label, self._taken)

    def _enlarged_instance(self, active: list[Mode]) -> Instance:
        """The original nodes keep their limits, also those that stem from switchable arcs."""
        original, count = self.original, len(self.original.network.nodes)
        network = replace(original.network, nodes=(*self._nodes,), arcs=(*self._arcs,), rules=())
        given = original.nomination.arcs
        arcs = {name: each for name, each in given.items() if name in network.arc_index}
        for mode in active:
            ambient = original.ambient_temperature(mode.arc.id)
            arcs[mode.label] = ArcNomination(ambient_temperature=ambient)
        nomination = replace(original.nomination, arcs=arcs)
        enlarged = make_instance(network, nomination, original.assumptions)

        def extended(own: Bounds, more: Bounds) -> Bounds:
            return Bounds(*np.c_[own.ends, more[count:].ends])

        return replace(
            enlarged,
            technical_pressure=extended(original.technical_pressure, enlarged.technical_pressure),
            contract_pressure=extended(original.contract_pressure, enlarged.contract_pressure),
            amounts={
                measure: extended(bounds, enlarged.amounts[measure])
                for measure, bounds in original.mean_gas_amounts.items()
            },
            mean_gas=original.mean_gas,
            scales=original.scales,
        )


def distinct(labels: Iterable[str]) -> list[str]:
    taken: set[str] = set()
    return [unused_label(label, taken) for label in labels]


def _settings(arc: Arc, selection: Selection) -> list[Setting]:
    machinery = arc.machinery if isinstance(arc, CompressorStation) else None
    settings = [Setting(state) for state in arc.states]
    if machinery is None or "machinery" not in selection.needs(arc):
        return settings
    running = [Setting(State.ACTIVE, name) for name in machinery.configurations]
    return running + [setting for setting in settings if setting.state is not State.ACTIVE]

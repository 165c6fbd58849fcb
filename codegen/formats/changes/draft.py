"""A network and a nomination while they are being changed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from gasnlp.codegen.formats.changes.request import Place
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.findings import About, Findings
from gasnlp.codegen.records.candidates import joined, set_apart
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand
from gasnlp.codegen.records.machines import Compressor, Drive
from gasnlp.codegen.records.network import Arc, CompressorStation, Network, Node
from gasnlp.codegen.records.nomination import NodeNomination, Nomination


class Machine(NamedTuple):
    station: CompressorStation
    unit: Compressor | Drive


Target = Node | Arc | Machine


class Draft:
    """Its arcs and rules include those of candidates, which can be changed like any other."""

    def __init__(self, network: Network, nomination: Nomination) -> None:
        network = joined(network)
        self.network, self.nomination = network, nomination
        self.nodes = {node.id: node for node in network.nodes}
        self.arcs = {arc.id: arc for arc in network.arcs}
        self.out_of_service = {arc.id: arc for arc in network.out_of_service}
        self.rules = network.rules
        self.nominated = dict(nomination.nodes)
        self.conditions = dict(nomination.arcs)
        self.flows_before: dict[str, tuple[str, NodeNomination | None]] = {}
        """The kind and the nomination of each node whose flow is changed."""
        self.touched: dict[tuple[str, type], About] = {}
        """The last change of each element, by its name and whether it is a node, arc or machine."""
        self.gases: dict[str, dict[str, Stated]] = {}
        """What is stated of each entry's gas, by the key of the field."""
        self.findings = Findings()

    @property
    def existing_arcs(self) -> tuple[Arc, ...]:
        return tuple(arc for arc in self.arcs.values() if not arc.is_candidate)

    @cached_property
    def arcs_at(self) -> dict[str, list[str]]:
        """By node. Whoever moves an arc's end deletes it."""
        found: dict[str, list[str]] = {name: [] for name in self.nodes}
        for arc in self.existing_arcs:
            for end in found.keys() & {arc.inlet, arc.outlet}:
                found[end].append(arc.id)
        return found

    def note_flow_change(self, name: str) -> None:
        if (kind := self.nodes[name].kind) != "innode":
            self.flows_before.setdefault(name, (kind, self.nominated.get(name)))

    def revise_rules(self, revised: Callable[[Sequence[Demand]], Iterable[Demand] | None]) -> None:
        """Gives each decision its `revised` demands, and drops it where these are None."""

        def decisions(group: DecisionGroup) -> Iterator[Alternative]:
            for option in group.alternatives:
                if (demands := revised(option.demands)) is not None:
                    yield replace(option, demands=tuple(demands))

        self.rules = tuple(replace(g, alternatives=tuple(decisions(g))) for g in self.rules)

    def find(self, name: str) -> list[Target]:
        """All that go by this name: a node and an arc may share an id. Raises a ValueError."""
        prefix, _, rest = name.partition(" ")
        found: list[Target] = [each[name] for each in (self.nodes, self.arcs) if name in each]
        if not found and "." in name:
            found = [machine for label, machine in self._machines() if name == label]
        among = self.nodes if prefix == "node" else self.arcs if prefix == "arc" else {}
        if found or rest in among:
            return found or [among[rest]]
        labels = {label: machine for label, machine in self._machines() if name == machine.unit.id}
        if len(labels) == 1:
            return list(labels.values())
        known = [*self.nodes, *self.arcs, *(label for label, _ in self._machines())]
        hint = self.findings.suggestion(name, known)
        if name in self.out_of_service:
            hint = f" in service; to bring it back, change '{name}:in service=yes'"
        elif labels:
            hint = f"; name its station too, as in {min(labels)!r}"
        raise ValueError(f"the network has no such element{hint}")

    def _machines(self) -> Iterator[tuple[str, Machine]]:
        for arc in self.arcs.values():
            if isinstance(arc, CompressorStation) and arc.machinery:
                compressors = arc.machinery.compressors
                drives = {each.drive.id: each.drive for each in compressors}
                units: list[Compressor | Drive] = [*compressors, *drives.values()]
                yield from ((f"{arc.id}.{unit.id}", Machine(arc, unit)) for unit in units)

    def about(self, element: str | None, place: Place) -> About:
        return About(self.findings, *place, element)

    def records(self) -> tuple[Network, Nomination]:
        """Raises an InputError with all faults."""
        warnings = self.findings.conclude()
        nomination = replace(self.nomination, nodes=self.nominated, arcs=self.conditions)
        network = replace(
            self.network,
            nodes=tuple(self.nodes.values()),
            arcs=tuple(self.arcs.values()),
            out_of_service=tuple(
                a
                for a in self.out_of_service.values()
                if {a.inlet, a.outlet} <= self.nodes.keys() and a.id not in self.arcs
            ),
            rules=self.rules,
            warnings=(*self.network.warnings, *warnings),
        )
        return set_apart(network), nomination


def only(targets: list[Target], name: str) -> Target:
    """Raises a ValueError if there are two."""
    if targets[1:]:
        raise ValueError(f"a node and an arc have this id: write 'node {name}' or 'arc {name}'")
    return targets[0]

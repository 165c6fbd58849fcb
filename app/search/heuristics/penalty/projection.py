"""How far a switch's load is from each of its settings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import hypot, inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Point, Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Arc, CompressorStation, Node
from gasnlp.search.heuristics.penalty.complementarity import Load, decided, part_of
from gasnlp.search.heuristics.penalty.nlp import BROKEN, Elastic, Relaxed

Way = tuple[str, Setting]
"""A facility's id, and a setting in which it is active."""

_STALE = 0.2
"""A gap changes by no more than the load moves, so it is kept until that is this share of it."""


def ways_to_run(arc: Arc, selection: Selection) -> list[Setting]:
    if isinstance(arc, CompressorStation) and arc.machinery and "machinery" in selection.needs(arc):
        return [Setting(State.ACTIVE, name) for name in arc.machinery.configurations]
    return [Setting(State.ACTIVE)] if State.ACTIVE in arc.states else []


class Projection:
    def __init__(self, elastic: Elastic) -> None:
        self._elastic, self._network = elastic, elastic.instance.network
        self._known: dict[Way, tuple[Load, float]] = {}
        self.ruled: dict[str, set[int]] = defaultdict(set)
        """The arcs that rules name, with the directions that they demand."""
        for option in (x for group in self._network.rules for x in group.alternatives):
            for demand in option.demands:
                self.ruled[demand.arc].add(demand.direction)

    def gaps(
        self, loads: Mapping[str, Load], given: Mapping[Way, float], enough: float
    ) -> dict[str, dict[Setting, float]]:
        """For each setting of each arc, but for `given` ones, and for needless ways to run.

        A facility that no rule names need not run if it is within `enough` of standing idle.
        """
        elastic = self._elastic
        gaps: dict[str, dict[Setting, float]] = {name: {} for name in loads}
        ways: list[Way] = []
        for name, load in loads.items():
            arc = self._arc(name)
            for state in (state for state in arc.states if state is not State.ACTIVE):
                for direction in sorted({0, *self.ruled.get(name, ())}, key=abs):
                    setting = Setting(state, direction=direction)
                    (spring,) = decided(elastic.instance, arc, setting).springs
                    gaps[name][setting] = hypot(*spring.gaps(load, elastic.units))
            if name in self.ruled or min(gaps[name].values()) > enough:
                ways += [(name, x) for x in ways_to_run(arc, elastic.formulation.selection)]
        self._update([x for x in ways if x not in given and self._is_stale(x, loads[x[0]])], loads)
        for way in ways:
            (name, setting), gap = way, given[way] if way in given else self._known[way][1]
            gaps[name][setting] = gap
            if 1 in self.ruled.get(name, ()):
                gaps[name][replace(setting, direction=1)] = gap
        for (name, setting), gap in given.items():
            gaps[name][setting] = gap
        return gaps

    def _arc(self, name: str) -> Arc:
        return self._network.arcs[self._network.arc_index[name]]

    def _is_stale(self, way: Way, load: Load) -> bool:
        before, gap = self._known.get(way, (load, -inf))
        units = self._elastic.units
        moves = np.subtract(load, before) / (units.flow, units.pressure, units.pressure)
        return bool(np.linalg.norm(moves) >= _STALE * gap)

    def _update(self, ways: list[Way], loads: Mapping[str, Load]) -> None:
        if ways:
            own = [loads[name] for name, _ in ways]
            gaps = held_at(self._elastic, ways, own).gaps.values()
            for way, load, gap in zip(ways, own, gaps, strict=True):
                self._known[way] = load, gap if np.isfinite(gap) else BROKEN


def held_at(elastic: Elastic, ways: list[Way], loads: list[Load]) -> Relaxed:
    """One elastic NLP of facilities that stand apart, each held at its load. Their order stays."""
    network = elastic.instance.network
    arcs = [network.arcs[network.arc_index[name]] for name, _ in ways]
    apart, start = _apart(elastic.instance, arcs, loads)
    copies = apart.network.arcs
    choices = elastic.formulation.selection.untracked().choices
    own = (
        replace(choice, target=copy.id)
        for arc, copy in zip(arcs, copies, strict=True)
        for choice in choices
        if choice.target == arc.id
    )
    plain = Formulation(Selection((*choices, *own)), elastic.formulation.penalty)
    switches = {x.id: decided(apart, x, way[1]) for x, way in zip(copies, ways, strict=True)}
    return Elastic(apart, plain, elastic.units, elastic.deadline).solve(switches, start)


def _apart(instance: Instance, arcs: list[Arc], loads: list[Load]) -> tuple[Instance, Point]:
    """A copy of each arc, between two nodes of its own."""
    copies, wishes = [], {}
    for number, arc in enumerate(arcs):
        name, inlet, outlet = (part_of(arc, f"{number}{end}") for end in ("", "in", "out"))
        copy = replace(arc, id=name, inlet=inlet, outlet=outlet)
        copies.append(
            replace(copy, fuel_node=None) if isinstance(copy, CompressorStation) else copy
        )
        if arc.id in instance.nomination.arcs:
            wishes[name] = instance.nomination.arcs[arc.id]
    names = [end for copy in copies for end in (copy.inlet, copy.outlet)]
    nodes = tuple(Node(id=name, kind="source", pressure_min=0, pressure_max=inf) for name in names)
    pressures = np.array([(load.inlet, load.outlet) for load in loads]).ravel()
    flows = {copy.id: load.flow for copy, load in zip(copies, loads, strict=True)}
    volumes = np.outer(list(flows.values()), (1, -1)).ravel() / instance.mean_gas.norm_density
    anything = Bounds.of([(-inf, inf)] * len(nodes))
    apart = replace(
        instance,
        network=replace(instance.network, nodes=nodes, arcs=tuple(copies), rules=()),
        nomination=replace(instance.nomination, arcs=wishes),
        gases=(instance.mean_gas,) * len(nodes),
        technical_pressure=Bounds(pressures, pressures),
        contract_pressure=anything,
        quality_limits={},
    ).with_volumes(Bounds(volumes, volumes))
    return apart, Point({"p": dict(zip(names, pressures.tolist(), strict=True)), "q": flows})

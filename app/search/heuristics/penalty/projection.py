"""How far a switch's duty is from each of its settings."""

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
from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.heuristics.penalty.complementarity import decided, part_of
from gasnlp.search.heuristics.penalty.nlp import INOPERABLE_GAP, PenaltyNlp, PenaltySolution

ActiveSetting = tuple[str, Setting]
"""A facility's id, and a setting in which it is active."""

_STALE = 0.2
"""A gap changes by no more than the duty moves, so it is kept until that is this share of it."""


def active_settings(arc: Arc, selection: Selection) -> list[Setting]:
    if isinstance(arc, CompressorStation) and arc.machinery and "machinery" in selection.needs(arc):
        return [Setting(State.ACTIVE, name) for name in arc.machinery.configurations]
    return [Setting(State.ACTIVE)] if State.ACTIVE in arc.states else []


class Projection:
    def __init__(self, nlp: PenaltyNlp) -> None:
        self._nlp, self._network = nlp, nlp.instance.network
        self._known: dict[ActiveSetting, tuple[OperatingPoint, float]] = {}
        self.ruled: dict[str, set[int]] = defaultdict(set)
        """The arcs that rules name, with the directions that they demand."""
        for option in (x for group in self._network.rules for x in group.alternatives):
            for demand in option.demands:
                self.ruled[demand.arc].add(demand.direction)

    def gaps(
        self,
        duties: Mapping[str, OperatingPoint],
        given: Mapping[ActiveSetting, float],
        enough: float,
    ) -> dict[str, dict[Setting, float]]:
        """For each setting of each arc, but for `given` ones, and for needless active ones.

        A facility that no rule names need not run if it is within `enough` of standing idle.
        """
        nlp = self._nlp
        gaps: dict[str, dict[Setting, float]] = {name: {} for name in duties}
        actives: list[ActiveSetting] = []
        for name, duty in duties.items():
            arc = self._arc(name)
            for state in (state for state in arc.states if state is not State.ACTIVE):
                for direction in sorted({0, *self.ruled.get(name, ())}, key=abs):
                    setting = Setting(state, direction=direction)
                    (term,) = decided(nlp.instance, arc, setting).terms
                    gaps[name][setting] = hypot(*term.gaps(duty, nlp.units))
            if name in self.ruled or min(gaps[name].values()) > enough:
                actives += [(name, x) for x in active_settings(arc, nlp.formulation.selection)]
        self._update(
            [x for x in actives if x not in given and self._is_stale(x, duties[x[0]])], duties
        )
        for active in actives:
            (name, setting), gap = (
                active,
                given[active] if active in given else self._known[active][1],
            )
            gaps[name][setting] = gap
            if 1 in self.ruled.get(name, ()):
                gaps[name][replace(setting, direction=1)] = gap
        for (name, setting), gap in given.items():
            gaps[name][setting] = gap
        return gaps

    def _arc(self, name: str) -> Arc:
        return self._network.arcs[self._network.arc_index[name]]

    def _is_stale(self, active: ActiveSetting, duty: OperatingPoint) -> bool:
        before, gap = self._known.get(active, (duty, -inf))
        units = self._nlp.units
        moves = np.subtract(duty, before) / (units.flow, units.pressure, units.pressure)
        return bool(np.linalg.norm(moves) >= _STALE * gap)

    def _update(self, actives: list[ActiveSetting], duties: Mapping[str, OperatingPoint]) -> None:
        if actives:
            own = [duties[name] for name, _ in actives]
            gaps = project(self._nlp, actives, own).gaps.values()
            for active, duty, gap in zip(actives, own, gaps, strict=True):
                self._known[active] = duty, gap if np.isfinite(gap) else INOPERABLE_GAP


def project(
    nlp: PenaltyNlp, actives: list[ActiveSetting], duties: list[OperatingPoint]
) -> PenaltySolution:
    """One penalty NLP of facilities that stand apart, each fixed at its duty. Their order stays."""
    network = nlp.instance.network
    arcs = [network.arcs[network.arc_index[name]] for name, _ in actives]
    apart, start = _apart(nlp.instance, arcs, duties)
    copies = apart.network.arcs
    choices = nlp.formulation.selection.untracked().choices
    own = (
        replace(choice, target=copy.id)
        for arc, copy in zip(arcs, copies, strict=True)
        for choice in choices
        if choice.target == arc.id
    )
    plain = Formulation(Selection((*choices, *own)), nlp.formulation.penalty)
    switches = {
        x.id: decided(apart, x, active[1]) for x, active in zip(copies, actives, strict=True)
    }
    return PenaltyNlp(apart, plain, nlp.units, nlp.deadline).solve(switches, start)


def _apart(
    instance: Instance, arcs: list[Arc], duties: list[OperatingPoint]
) -> tuple[Instance, Point]:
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
    pressures = np.array([(duty.inlet, duty.outlet) for duty in duties]).ravel()
    flows = {copy.id: duty.flow for copy, duty in zip(copies, duties, strict=True)}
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

"""The whole problem as one MINLP: the NLP's laws on a superstructure, switched by binaries."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.evaluate import Levels
from gasnlp.codegen.algebra.expressions import Number, Variable
from gasnlp.codegen.algebra.model import Model, Objective
from gasnlp.codegen.algebra.penalty import Penalty
from gasnlp.codegen.algebra.point import Point, point_of
from gasnlp.codegen.algebra.redundancy import may_fail
from gasnlp.codegen.physics.context import FLOW, PRESSURE, Context
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.network.circuit import Circuit
from gasnlp.codegen.physics.problem import SHOWN, element_rows, facts
from gasnlp.codegen.physics.stations.drives import FUEL
from gasnlp.codegen.physics.switching.binaries import CHOSEN, DECIDED, Switching, obeys
from gasnlp.codegen.physics.switching.gates import Gated
from gasnlp.codegen.physics.switching.superstructure import Mode, Superstructure
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.conversion import with_volume_limits

HIGHEST_PRESSURE = 500.0
"""bar, where the data set no limit. It is twice what any pipeline is built for."""
LARGEST_FLOW = 1e4
"""In units of the flow scale, or of the largest supply where that is up to 1 kg/s.

At 1 kg/s, it is several times what all of Germany burns.
"""

_BOUNDS_NOTE = "and big-M values hold for these data alone: render again to change a flow or limit"
_INTEGRAL = 1e-3
"""Looser than any solver's tolerance for a binary, and far from a start of 1/2."""


@dataclass(frozen=True, eq=False)
class Ranges:
    """What no feasible point leaves. Big-M values come from these."""

    pressure: Bounds
    """bar, by node."""
    flow: Bounds
    """kg/s, by arc."""


def data_ranges(instance: Instance, soft: Mapping[str, float] | None = None) -> Ranges:
    """The limits as the data give them. A switchable arc may also be closed."""
    soft, arcs = soft or {}, instance.network.arcs
    own = Bounds.of((arc.flow_min, arc.flow_max) for arc in arcs) * instance.mean_gas.norm_density
    closable = np.array([bool(arc.states) for arc in arcs], dtype=bool)
    flow = (own | Bounds.between(0.0, 0.0)).where(closable, own).widened(soft.get("flow", 0.0))
    return Ranges(instance.widened(soft).pressure, flow)


@dataclass(frozen=True, eq=False)
class GasMinlp:
    model: Model
    instance: Instance
    formulation: Formulation
    """Also that of the NLP which is left once the decisions are made."""
    ranges: Ranges
    switching: Switching
    gated: Gated | None = None
    """Of an expansion, whose instance this is."""

    @property
    def start(self) -> Point:
        return self.switching.m.start

    def is_integral(self, levels: Levels) -> bool:
        """Whether the levels make one decision for each arc, as those of a failed solve do not."""
        chosen = levels.get(CHOSEN.name, np.zeros(0))
        modes = self.switching.modes_of.values()
        return all(
            abs(chosen[own].max() - 1) + abs(chosen[own].sum() - 1) < _INTEGRAL for own in modes
        )

    def operating_point(self, levels: Levels) -> tuple[Decisions, Point]:
        """The decisions that the levels come closest to, and the point in their NLP's labels."""
        switching, chosen = self.switching, levels.get(CHOSEN.name, np.zeros(0))
        modes = [switching.modes[own[chosen[own].argmax()]] for own in switching.modes_of.values()]
        decisions = {mode.arc.id: mode.setting for mode in modes}
        decided = iter(levels.get(DECIDED.name, ()))
        for group in self.instance.network.rules:
            shares = list(islice(decided, len(group.alternatives)))
            for demand in group.alternatives[int(np.argmax(shares))].demands:
                if demand.direction:
                    setting = decisions[demand.arc]
                    decisions[demand.arc] = replace(setting, direction=demand.direction)
        labels = _labels(switching.whole, switching.m.circuit, modes)
        return decisions, Point(_relabelled(point_of(self.model, levels, {}), labels))


def build_minlp(
    instance: Instance,
    formulation: Formulation,
    ranges: Ranges,
    start: tuple[Decisions | None, Point] | None = None,
    rejected: Sequence[Decisions] = (),
) -> GasMinlp:
    """With one gas at one temperature, and no slack but that of soft limits.

    `start` is an operating point, with its decisions if they are known. `rejected` are cut off.
    """
    penalty = Penalty(norm="none", soft=formulation.penalty.soft)
    formulation = Formulation(formulation.selection.untracked(), penalty, formulation.goal)
    instance = replace(instance, network=with_volume_limits(instance.network, [instance.mean_gas]))
    unit = np.clip(abs(instance.supply).upper.max(), instance.scales.flow, 1.0)
    forced = abs(instance.supply).lower.sum()
    ranges = _finite(ranges, float(max(LARGEST_FLOW * unit, forced)))
    whole = Superstructure(instance, formulation.selection, ranges.pressure)
    enlarged = replace(formulation, selection=whole.selection)
    rest = _point_of_rest(whole)
    decisions, point = start or (None, Point())
    point = point if decisions is None else _lifted(whole, rest, decisions, point)
    m = Context(
        replace(whole.instance, own_rows=instance.own_rows), whole.decisions, enlarged, point
    )
    m.stand_ins = {
        arc: [mode.label for mode in modes]
        for arc, modes in groupby(whole.modes, lambda x: x.arc.id)
    }
    count = len(instance.network.nodes)
    terminals = whole.instance.pressure[count:]
    pressure = Bounds(
        np.r_[ranges.pressure.lower, terminals.lower], np.r_[ranges.pressure.upper, terminals.upper]
    )
    switching = Switching(m, whole, pressure, ranges.flow)

    m.section = "Decisions"
    switching.one_mode_each()
    switching.rules()
    switching.exclude(rejected)
    m.section = "Switches"
    switching.switches()
    element_rows(m)
    switching.idle(_residuals(Context(whole.instance, whole.decisions, enlarged, rest)))

    passive = [at for at, arc in enumerate(instance.network.arcs) if not arc.states]
    _tighten(m.p, ranges.pressure)
    # Fixed flows would leave balances of numbers alone, which hold only until they are rounded.
    _tighten(m.q, ranges.flow[passive].widened(instance.scales.flow_tolerance))
    _enforce_watched(m)
    any_point = Objective("any operating point will do", "", Number(0.0))
    model = m.finish(
        "Stationary gas network model with its discrete decisions",
        (*facts(instance, formulation), ("Bounds", _BOUNDS_NOTE)),
        formulation.goal.objective(m) if formulation.goal else any_point,
        (CHOSEN.name, *SHOWN),
    )
    return GasMinlp(model, instance, formulation, ranges, switching)


def _finite(ranges: Ranges, largest_flow: float) -> Ranges:
    """Limits that cross are turned round here. The model's own rows still have them."""
    lower, upper = ranges.pressure.lower, ranges.pressure.upper
    upper = np.minimum(upper, max(HIGHEST_PRESSURE, 2 * lower.max()))
    pressure = Bounds(np.maximum(lower, PRESSURE.lower), upper)
    flow = ranges.flow & Bounds.between(-largest_flow, largest_flow)
    return Ranges(*(Bounds.between(x.lower, x.upper) for x in (pressure, flow)))


def _tighten(variable: Variable, bounds: Bounds) -> None:
    """Its first members, unless that would cross their bounds, which no language accepts."""
    count = len(bounds.lower)
    own = Bounds(variable.lower[:count], variable.upper[:count])
    both = own & bounds
    both = both.where(both.lower <= both.upper, own)
    variable.lower[:count], variable.upper[:count] = both.lower, both.upper


def _enforce_watched(m: Context) -> None:
    """An NLP leaves out rows that lie far from its start. Here, only those go that cannot fail."""
    for watched in m.watched:
        built = [row for row in m.equations if row.name == watched.name]
        m.equations = [row for row in m.equations if row not in built]
        columns = np.hstack([row.domain.columns for row in (*built, watched)])
        whole = replace(watched, domain=replace(watched.domain, columns=tuple(columns)))
        name, text = f"near_{whole.name}", f"where {whole.name} may bind"
        if len(domain := m.subset(whole.domain, may_fail(whole), name, text)):
            m.equations.append(replace(whole, domain=domain))


def _point_of_rest(whole: Superstructure) -> Point:
    circuit = Circuit(whole.instance.network, whole.decisions, whole.selection)
    return Point({PRESSURE.name: whole.rest, FLOW.name: dict.fromkeys(circuit.arc_labels, 0.0)})


def _residuals(m: Context) -> dict[str, Floats]:
    """Of the elements' rows at the start, with no fuel burnt."""
    element_rows(m)
    m.settle_start()
    if FUEL.name in m.variables:
        m.variables[FUEL.name].start[:] = 0
    return {equation.name: equation.residuals({}) for equation in m.equations}


def _labels(whole: Superstructure, circuit: Circuit, modes: Iterable[Mode]) -> dict[str, str]:
    """For the parts of these modes, their labels in the NLP that has just these modes."""
    labels = {mode.label: mode.arc for mode in modes}
    decisions = {m.arc.id: m.setting for m in whole.modes if m.label in labels}
    plain = Circuit(whole.original.network, decisions, whole.selection)

    def inner(circuit: Circuit) -> dict[str, list[str]]:
        nodes, arcs = len(circuit.network.nodes), len(circuit.network.arcs)
        parts: dict[str, list[str]] = {}
        for label, owner in (
            *zip(circuit.node_labels[nodes:], circuit.node_owners[nodes:], strict=True),
            *zip(circuit.arc_labels[arcs:], circuit.arc_owners[arcs:], strict=True),
        ):
            parts.setdefault(owner.id, []).append(label)
        return parts

    ours, theirs = inner(circuit), inner(plain)
    renamed = {label: arc.id for label, arc in labels.items()}
    for label, arc in labels.items():
        renamed.update(zip(ours.get(label, ()), theirs.get(arc.id, ()), strict=True))
    return renamed


def _relabelled(point: Point, labels: Mapping[str, str]) -> dict[str, dict[str, float]]:
    return {
        name: {**table, **{new: table[old] for old, new in labels.items() if old in table}}
        for name, table in point.levels.items()
    }


def _lifted(whole: Superstructure, rest: Point, decisions: Decisions, point: Point) -> Point:
    """The operating point in the modes that it uses, with all others at rest."""
    network = whole.instance.network
    modes = whole.modes_of(decisions)
    labels = _labels(whole, Circuit(network, whole.decisions, whole.selection), modes)
    levels = _relabelled(point, {plain: ours for ours, plain in labels.items()})
    known, flows = levels.get(PRESSURE.name, {}), levels.get(FLOW.name, {})
    pressures = {**whole.rest, **known}
    for mode in modes:
        flows.update(dict.fromkeys(mode.switches, flows.get(mode.label, 0.0)))
        if mode.label in whole.decisions:
            own = network.arcs[network.arc_index[mode.label]]
            ends = (own.inlet, mode.arc.inlet), (own.outlet, mode.arc.outlet)
            pressures |= {terminal: known[node] for terminal, node in ends if node in known}
    levels |= {PRESSURE.name: pressures, FLOW.name: {**rest.levels[FLOW.name], **flows}}
    levels[CHOSEN.name] = {mode.label: float(mode.label in labels) for mode in whole.modes}
    levels[DECIDED.name] = _decided(whole, {mode.arc.id: mode for mode in modes}, flows)
    return Point(levels)


def _decided(
    whole: Superstructure, modes: Mapping[str, Mode], flows: Mapping[str, float]
) -> dict[str, float]:
    """Of each group, the decision that the modes and then the flows fit best."""
    decided = []
    for group in whole.original.network.rules:
        faults = [
            (
                sum(not obeys(modes[demand.arc], demand) for demand in option.demands),
                sum(max(-x.direction * flows.get(x.arc, 0.0), 0) for x in option.demands),
            )
            for option in group.alternatives
        ]
        decided += [float(at == faults.index(min(faults))) for at in range(len(faults))]
    return dict(zip(whole.decision_labels, decided, strict=True))

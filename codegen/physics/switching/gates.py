"""An instance that holds every design, with what is built among the decisions of its rules.

A station or control valve that is not built is closed. Any other candidate lies between two valves,
its gates, which are open if and only if it is built:

    u ─ gate ─ inner node ─ candidate ─ inner node ─ gate ─ v
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import exp, inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph.enclosures import ConstantMean
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.network.circuit import unused_label
from gasnlp.codegen.records.candidates import Design, as_built, choices_of, joined, with_built
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State
from gasnlp.codegen.records.instance.merging import remerged
from gasnlp.codegen.records.instance.record import Instance
from gasnlp.codegen.records.network import NO_FLOW_LIMITS, Arc, Facility, Node, Pipe, Valve
from gasnlp.codegen.records.nomination import ArcNomination
from gasnlp.codegen.records.violations import ConstraintClass

_NO_LIMITS = {**NO_FLOW_LIMITS, "operating_flow_min": -inf, "operating_flow_max": inf}
_LEAST_SCALE_HEIGHT = 2000.0
"""m, over which gas at rest loses a factor e of its pressure. Natural gas needs 12 km."""


@dataclass(frozen=True, eq=False)
class Gated:
    original: Instance
    instance: Instance
    gates: dict[str, tuple[Valve, ...]]
    """By candidate: none, or the one before it and the one behind it."""
    choices: tuple[DecisionGroup, ...]
    """The last of the rules. Each builds nothing, or the candidate that has its decision's id."""

    def design(self, decided: Floats) -> Design:
        """From how far each decision of the rules holds."""
        options = [option.id for group in self.choices for option in group.alternatives]
        shares = zip(options, decided[-len(options) :], strict=True)
        return Design(name for name, share in shares if share > 0.5 and name in self.gates)

    def with_built(self, design: Design) -> Instance:
        """The original, in which these candidates exist."""
        return remerged(self.original, with_built(self.original.network, design))


def gated(original: Instance, soft: Mapping[str, float]) -> Gated:
    """Inner nodes have no contract, so their limits allow for one that is `soft`."""
    contract = ConstraintClass.CONTRACT_PRESSURE
    eased = original.widened({contract: soft[contract]} if contract in soft else {})
    candidates, whole = original.network.candidates, joined(original.network)
    nodes, arcs = list(whole.nodes), list(original.network.arcs)
    gates, taken = dict[str, tuple[Valve, ...]](), {*whole.node_index, *whole.arc_index}
    for arc in map(as_built, candidates):
        if isinstance(arc, Facility):
            gates[arc.id] = ()
            arcs.append(arc)
            continue
        inlet, outlet = _inner_nodes(arc, eased, taken)
        limits = {key: getattr(arc, key) for key in _NO_LIMITS}  # they hold only once it is built
        gates[arc.id] = (
            Valve(id=inlet.id, inlet=arc.inlet, outlet=inlet.id, **limits),
            Valve(id=outlet.id, inlet=outlet.id, outlet=arc.outlet, **limits),
        )
        nodes += [inlet, outlet]
        arcs += [replace(arc, inlet=inlet.id, outlet=outlet.id, **_NO_LIMITS), *gates[arc.id]]
    choices = tuple(_choices(original, gates, unused_label("nothing", taken)))
    rules = (*(_or_closed(group, gates) for group in whole.rules), *choices)
    network = replace(whole, nodes=tuple(nodes), arcs=tuple(arcs), rules=rules)
    instance = _with_either_rounding(remerged(original, network), original)
    return Gated(original, instance, gates, choices)


def changes_the_law(whole: Gated, selection: Selection) -> bool:
    """A constant mean pressure follows from the limits at a pipe's ends, which gates move."""
    pipes = (arc for arc in whole.original.network.candidates if isinstance(arc, Pipe))
    choices = (choice for pipe in pipes for choice in selection.concretizations(pipe))
    return any(isinstance(choice.enclosure, ConstantMean) for choice in choices)


def _inner_nodes(arc: Arc, original: Instance, taken: set[str]) -> Iterator[Node]:
    """Their limits are no closer than those of its ends, and let gas rest between closed gates."""
    ends = [original.network.node_index[end] for end in (arc.inlet, arc.outlet)]
    heights, limits = [original.network.nodes[end].height for end in ends], original.pressure[ends]
    wish = original.nomination.arcs.get(arc.id, ArcNomination())
    rating = min(getattr(arc, "pressure_max", inf), wish.pressure_max, wish.contract_pressure_max)
    lowest = min(limits.lower.min(), rating / 2)
    lowest /= exp(np.ptp(heights) / _LEAST_SCALE_HEIGHT)
    for name, height, highest in zip(("from", "to"), heights, limits.upper.tolist(), strict=True):
        yield Node(
            id=unused_label(f"{arc.id}.{name}", taken),
            kind="innode",
            pressure_min=float(lowest),
            pressure_max=highest,
            height=height,
        )


def _choices(
    original: Instance, gates: dict[str, tuple[Valve, ...]], nothing: str
) -> Iterator[DecisionGroup]:
    def demands(arc: Arc, is_built: bool) -> Iterator[Demand]:
        state = frozenset({State.OPEN if is_built else State.CLOSED})
        yield from (Demand(gate.id, state) for gate in gates[arc.id])
        if is_built:
            groups = original.network.candidate_rules
            fixed = (group.alternatives[0] for group in groups if len(group.alternatives) == 1)
            yield from (d for option in fixed for d in option.demands if d.arc == arc.id)
        elif arc.states:
            yield Demand(arc.id, state)

    for arcs in choices_of(original.network):
        options = (
            Alternative(built, tuple(d for arc in arcs for d in demands(arc, arc.id == built)))
            for built in (nothing, *(arc.id for arc in arcs))
        )
        yield DecisionGroup(f"build {arcs[0].choice or arcs[0].id}", tuple(options))


def _or_closed(group: DecisionGroup, candidates: dict[str, tuple[Valve, ...]]) -> DecisionGroup:
    """A rule asks nothing of a candidate that is not built."""

    def eased(demand: Demand) -> Demand:
        is_candidate = demand.arc in candidates
        return replace(demand, states=demand.states | {State.CLOSED}) if is_candidate else demand

    options = (replace(o, demands=tuple(map(eased, o.demands))) for o in group.alternatives)
    return replace(group, alternatives=tuple(options))


def _with_either_rounding(instance: Instance, original: Instance) -> Instance:
    """Each connected part spreads its own rounding error, and candidates may join the parts."""
    count = len(original.network.nodes)
    amounts = {
        measure: bounds | Bounds(*np.c_[original.amounts[measure].ends, bounds[count:].ends])
        for measure, bounds in instance.amounts.items()
    }
    return replace(instance, amounts=amounts)

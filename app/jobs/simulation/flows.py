"""The flows that a simulation carries: the nominated ones, whatever the nodes' own limits say."""

from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.merging import with_nodes
from gasnlp.codegen.records.network import NO_FLOW_LIMITS, Network, Node
from gasnlp.codegen.records.topology import connected_parts, reached
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.codegen.records.violations import Violation
from gasnlp.solving.stages.simulation import NOMINATED
from gasnlp.solving.stages.stage import Stage

_FEEDING, _TAKING = "entry that feeds", "exit that takes gas"


def as_nominated(instance: Instance) -> Instance:
    """Without the flow limits of the nodes that the nomination takes beyond them."""
    outside = {each.element for each in instance.contradictions if each.category in NOMINATED}
    if nodes := [node for node in instance.network.nodes if node.id in outside]:
        instance = with_nodes(instance, (_from(min(node.flow_min, 0.0), node) for node in nodes))
    return _with_ample_entries(instance)


def _with_ample_entries(instance: Instance) -> Instance:
    """Where the free entries cannot cover the exits, each feeds its most and some feed more."""
    network = instance.network
    short = [network.node_index[x.element] for x in unfit(instance) if x.category == Class.BALANCE]
    if not short:
        return instance
    parts = connected_parts(len(network.nodes), network.inlets, network.outlets)
    free = np.flatnonzero(np.isin(parts, parts[short]) & (instance.supply.upper > 0))
    unlimited = with_nodes(instance, (_from(0.0, network.nodes[node]) for node in free))
    most = instance.volume_range.upper
    capped = (node for node in free if unlimited.supply.upper[node] > instance.supply.upper[node])
    ample = with_nodes(instance, (_from(most[node], network.nodes[node]) for node in capped))
    return instance if unfit(ample) else ample


def _from(least: float, node: Node) -> Node:
    return replace(node, **{**NO_FLOW_LIMITS, "flow_min": float(least)})


def unfit(instance: Instance) -> list[Violation]:
    """Where the nominated flows contradict each other."""
    return [x for x in instance.contradictions if x.category in (Class.BALANCE, *NOMINATED)]


def beyond(stated: Instance, stage: Stage) -> list[Violation]:
    """The flow limits of nodes that the point misses, although its model lacks them."""
    missed = {x.element: x for x in stated.contradictions if x.category in NOMINATED}
    volumes = stage.supplied(Measure.VOLUME) - stated.volume_range.upper
    excesses = (volumes * stage.instance.mean_gas.norm_density).tolist()
    nodes = zip(stated.network.nodes, stage.instance.network.nodes, excesses, strict=True)
    for node, solved, excess in nodes:
        if solved.flow_min > node.flow_min and excess > stated.scales.flow_tolerance:
            text = "upper limit of the entry's flow"
            missed[node.id] = Violation(
                Class.SUPPLY, node.id, "flow_bounds", excess, "kg/s", text=text
            )
    return list(missed.values())


def cut_off(instance: Instance) -> list[Violation]:
    """The nominated flows that no open route joins to any node of the other side."""
    network, supply = instance.network, instance.supply
    is_fed = _downstream(network, supply.upper > 0)
    is_taken = _downstream(network, supply.lower < 0, backward=True)
    least = np.clip(0.0, supply.lower, supply.upper)
    stranded = -least * ~np.where(least < 0, is_fed, is_taken)
    return [
        Violation(
            Class.SUPPLY,
            network.nodes[node].id,
            "supply_cut_off",
            float(abs(stranded[node])),
            "kg/s",
            excess=bool(stranded[node] > 0),
            text=f"cut off from every {_FEEDING if stranded[node] > 0 else _TAKING}",
        )
        for node in np.argsort(-stranded, kind="stable")
        if abs(stranded[node]) > instance.scales.flow_tolerance
    ]


def _downstream(network: Network, origins: Mask, backward: bool = False) -> Mask:
    """A regulator or station passes gas against its direction only through a bypass."""
    if not origins.any():
        return origins
    states = [{x} if (x := network.fixed.get(arc.id)) else {*arc.states} for arc in network.arcs]
    along = np.array([each != {State.CLOSED} for each in states], dtype=bool)
    against = along & np.array([State.BYPASS in x or State.ACTIVE not in x for x in states], bool)
    tails = np.concatenate([network.inlets[along], network.outlets[against]])
    heads = np.concatenate([network.outlets[along], network.inlets[against]])
    ends = (heads, tails) if backward else (tails, heads)
    return reached(len(origins), *ends, np.flatnonzero(origins))

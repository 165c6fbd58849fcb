"""A part of a network on its own, with the flows across its border held as they are."""

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.conversion import volumes_only
from gasnlp.codegen.records.network import CompressorStation, Node
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.solving.stages.stage import Stage


def region_around(elements: Collection[str], stage: Stage) -> Instance:
    """Of these arcs, and of the arcs without resistance that tie them together or to a limit."""
    instance, network = stage.instance, stage.instance.network
    size, inlets, outlets = len(network.nodes), network.inlets, network.outlets
    arcs = np.array([arc.id in elements for arc in network.arcs], dtype=bool)
    links = stage.circuit.roles[: len(arcs)] == Role.LINK
    groups = connected_parts(size, inlets[links], outlets[links])
    is_inside = np.isin(groups, groups[np.r_[inlets[arcs], outlets[arcs]]])
    arcs = is_inside[inlets] & is_inside[outlets]
    nodes = np.flatnonzero(is_inside)

    cut = np.where(arcs, 0.0, stage.flows)
    inflow = (np.bincount(outlets, cut, size) - np.bincount(inlets, cut, size))[nodes]
    supply = instance.supply[nodes]
    volume = Bounds(supply.lower + inflow, supply.upper + inflow)
    part = replace(
        network,
        nodes=tuple(map(_opened, (network.nodes[node] for node in nodes), inflow)),
        arcs=tuple(
            replace(arc, fuel_node=None) if isinstance(arc, CompressorStation) else arc
            for arc, kept in zip(network.arcs, arcs, strict=True)
            if kept
        ),
        rules=(),
    )
    by_node: dict[str, Any] = {
        field.name: values[nodes]
        for field in fields(instance)
        if isinstance(values := getattr(instance, field.name), Bounds | np.ndarray)
    }
    by_node |= {
        "gases": tuple(instance.gases[node] for node in nodes),
        "quality_limits": {},
        "own_rows": (),
        "amounts": volumes_only(volume * (1 / instance.mean_gas.norm_density)),
    }
    return replace(instance, network=part, **by_node)


def _opened(node: Node, inflow: float) -> Node:
    return replace(node, kind="sink") if inflow and node.kind == "innode" else node

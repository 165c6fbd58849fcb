"""The demand that is served, each exit's by its priority."""

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from statistics import mode
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.goals.goal import Duty, Goal, StationCost
from gasnlp.codegen.physics.network.supplies import Rates, weighted_amounts
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.nomination import NodeNomination, Range
from gasnlp.codegen.records.violations import ConstraintClass

_OF_AMOUNTS = (ConstraintClass.SUPPLY, ConstraintClass.BALANCE)


def served_load(m: Context) -> Expr:
    return weighted_amounts(m, "priority", _weights(m.instance, -1), "1")


def curtailable(instance: Instance) -> Instance | None:
    """If no exit is flexible: the same with every flow free to fall from its nomination to 0."""
    if _flexible_exits(instance).any():
        return None

    def down_to_zero(wish: NodeNomination) -> NodeNomination:
        flows = {each: getattr(wish, each) for each in Measure}
        ranges: dict[str, Any] = {m: Range(min(a, 0.0), max(b, 0.0)) for m, (a, b) in flows.items()}
        return replace(wish, **ranges)

    wishes = {name: down_to_zero(wish) for name, wish in instance.nomination.nodes.items()}
    return replace(
        instance,
        nomination=replace(instance.nomination, nodes=wishes),
        amounts={
            m: Bounds(x.lower.clip(max=0), x.upper.clip(min=0)) for m, x in instance.amounts.items()
        },
        contradictions=tuple(c for c in instance.contradictions if c.category not in _OF_AMOUNTS),
    )


def _flexible_exits(instance: Instance) -> Mask:
    """Those whose flow is not fixed."""
    wishes = instance.nomination.of_nodes(instance.network.node_index)
    flows = (getattr(wish, wish.measure or Measure.VOLUME) for wish in wishes)
    is_exit = [node.kind == "sink" for node in instance.network.nodes]
    return np.logical_and([lower < upper for lower, upper in flows], is_exit)


def _priorities(instance: Instance) -> Floats:
    """Without one, an exit counts once if it is flexible, and else not at all."""
    priorities = _flexible_exits(instance).astype(float)
    for place, node in enumerate(instance.network.nodes):
        for stated in (node.priority, instance.nomination.of_node(node.id).priority):
            if stated is not None and node.kind == "sink":
                priorities[place] = stated
    return priorities


def _measure(instance: Instance) -> Measure:
    """The one that most of the exits which count are nominated in."""
    return mode(
        [instance.measures[n] for n in np.flatnonzero(_priorities(instance))] or [Measure.MASS]
    )


def _weights(instance: Instance, sign: int = 1) -> Rates:
    """Of the flows into the network. With a sign of 1, their sum is the load's negative."""
    return {_measure(instance): sign * _priorities(instance)}


def _unit(instance: Instance) -> str:
    return _measure(instance).unit


def _free_of_charge(duty: Duty) -> tuple[float, float]:
    return 0.0, 0.0


def _faults(instance: Instance) -> Iterator[Problem]:
    for node, priority in zip(instance.network.nodes, _priorities(instance), strict=True):
        if not isfinite(priority):
            yield Problem("its priority could not be read: give one number", element=node.id)


GOAL = Goal(
    name="load",
    text="demand that is served",
    expression=served_load,
    unit="",
    unit_in=_unit,
    maximizes=True,
    enclosure=StationCost(_free_of_charge, supplies=_weights),
    faults=_faults,
)

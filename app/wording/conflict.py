"""The user's own limits that cannot hold together."""

from collections.abc import Iterator

import numpy as np

from gasnlp.codegen.formats.quantities.shown import ShownUnits, quoted
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.user_limits import (
    Limit,
    Side,
    limit_of,
    pressure_limit,
    quality_limit,
    supply_limit,
)
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, ConstraintClass, Violation
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.wording.amounts import amount_text, flow_text

_SIDES: tuple[Side, ...] = ("lower", "upper")


def conflict_of(outcome: Outcome) -> tuple[Limit, ...]:
    """Of each contradiction in the data, or else of the proof."""
    if outcome.proof and not isinstance(outcome.proof, str):
        return outcome.proof.conflict
    limits = (x for c in outcome.contradictions for x in _limits_behind(c, outcome.instance))
    return tuple(dict.fromkeys(limits))


def proof_text(proof: Proof | str, units: ShownUnits) -> str:
    """The search knows no shown units, and quotes each limit as it was written."""
    if isinstance(proof, str):
        return proof
    text = proof.reason
    for limit in proof.conflict:
        text = text.replace(quoted(limit), quoted(limit, units))
    return text


def contradiction_text(contradiction: Violation, instance: Instance, units: ShownUnits) -> str:
    if contradiction.category == ConstraintClass.QUALITY:
        return contradiction.text
    if contradiction.category == ConstraintClass.BALANCE:
        in_kg_s = f"{contradiction.amount:.4g} kg/s"
        return contradiction.text.replace(in_kg_s, units.text("flow", contradiction.amount))
    lower, upper = (
        f"{x.limit} of {units.limit_text(x) or 0}"
        + ("" if x.element == contradiction.element else f" on {x.element}")
        for x in _limits_behind(contradiction, instance)
    )
    gap = _gap_text(contradiction, instance, units)
    return f"at {contradiction.element}, the {lower} and the {upper} miss each other by {gap}"


def _gap_text(contradiction: Violation, instance: Instance, units: ShownUnits) -> str:
    """A gap between flows comes in kg/s of the mean gas, and a node may feed another."""
    if contradiction.unit != "kg/s":
        return amount_text(contradiction.amount, contradiction.unit, units)
    gap, gas = Amount(contradiction.amount, Measure.MASS), instance.mean_gas
    if contradiction.category == ConstraintClass.SUPPLY:
        node = instance.network.node_index[contradiction.element]
        gap, gas = gap.to(instance.measures[node], gas), instance.gases[node]
    return flow_text(gap, gas, units)


def _limits_behind(contradiction: Violation, instance: Instance) -> Iterator[Limit]:
    network, category = instance.network, contradiction.category
    if category == ConstraintClass.FLOW:
        arc = network.arcs[network.arc_index[contradiction.element]]
        for key in ("flow_min", "flow_max"):
            yield limit_of(arc.id, arc, key, getattr(arc, key), "m3/s")
        return
    node = network.node_index[contradiction.element]
    if category == ConstraintClass.BALANCE:
        yield from _unbalanced(instance, node)
    elif category == ConstraintClass.QUALITY:
        quality, _, end = contradiction.limit.rpartition("_")
        yield quality_limit(instance, node, quality, "upper" if end == "max" else "lower")
    else:
        find = pressure_limit if category in PRESSURE_CLASSES else supply_limit
        yield from (find(instance, node, side) for side in _SIDES)


def _unbalanced(instance: Instance, node: int) -> Iterator[Limit]:
    """The flows of the node's part of the network, each as close to a balance as it may be."""
    network, supply = instance.network, instance.supply
    parts = connected_parts(len(network.nodes), network.inlets, network.outlets)
    inside = parts == parts[node]
    side: Side = "lower" if supply.lower[inside].sum() > 0 else "upper"
    counted = np.flatnonzero(inside & ((getattr(supply, side) != 0) | ~supply.fixed))
    return (supply_limit(instance, each, side) for each in counted.tolist())

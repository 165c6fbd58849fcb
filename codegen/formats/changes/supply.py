"""Shutting entries and exits, and how far the other entries make up for what is gone."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf, isfinite
from typing import Any

import numpy as np

from gasnlp.codegen.formats.changes.draft import Draft
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance.atmosphere import SEA_LEVEL
from gasnlp.codegen.records.network import NO_FLOW_LIMITS, Network, Node
from gasnlp.codegen.records.nomination import NodeNomination, Range


def node_name(network: Network, node: str) -> str:
    """How a change names it: an arc may have the same id."""
    return f"node {node}" if node in network.arc_index else node


def rebalance(draft: Draft, closed: Collection[str], failed: Collection[str]) -> None:
    """Shut the `closed` nodes, and the entries that the `failed` arcs cut off from all exits.

    Entries that lose another's supply may feed more, and those that lose exits may feed less.
    """
    if not (closed or failed):
        return
    arcs = draft.existing_arcs
    network = Network(name="", nodes=tuple(draft.nodes.values()), arcs=arcs, rules=draft.rules)
    everywhere, shut = set(draft.nodes), set(closed)
    kinds = {draft.nodes[name].kind for name in closed}
    rising = everywhere.copy() if "source" in kinds else set()
    falling = everywhere.copy() if "sink" in kinds else set()
    for side, other in _sides(network, failed):
        if not _flowing(draft, side, "sink"):
            shut |= {name for name in side if draft.nodes[name].kind == "source"}
        if _flowing(draft, other, "source"):
            rising |= side
        if _flowing(draft, other, "sink"):
            falling |= side
    for name, wish in draft.nominated.items():
        if (node := draft.nodes[name]).kind == "source":
            draft.nominated[name] = _widened(node, wish, name in rising, name in falling)
    pairs = {frozenset((arc.inlet, arc.outlet)) for arc in arcs}
    neighbours = Counter(end for pair in pairs for end in pair)
    for name in shut:
        _shut(draft, draft.nodes[name], is_dead_end=neighbours[name] <= 1)


def _sides(network: Network, failed: Collection[str]) -> Iterable[tuple[set[str], set[str]]]:
    """The two parts that each of these arcs leaves if it splits the network, in both orders."""
    parts = network.open_parts
    for arc in (network.arc_index[name] for name in failed if name in network.arc_index):
        one, other = (
            {network.nodes[node].id for node in np.flatnonzero(parts == parts[end[arc]])}
            for end in (network.inlets, network.outlets)
        )
        if one != other:
            yield from ((one, other), (other, one))


def _flowing(draft: Draft, names: Iterable[str], kind: str) -> bool:
    """Whether the nomination lets any of these entries feed, or any of these exits take."""
    nodes = (name for name in names if draft.nodes[name].kind == kind)
    wishes = (draft.nominated.get(name, NodeNomination()) for name in nodes)
    ranges = ([getattr(wish, measure) for measure in Measure] for wish in wishes)
    return any(all(x.upper > 0 if kind == "source" else x.lower < 0 for x in own) for own in ranges)


def _widened(node: Node, wish: NodeNomination, rises: bool, falls: bool) -> NodeNomination:
    """Without a stated limit, nothing says that a store or an idle entry can deliver more."""
    limits = [node.flow_limits(measure) for measure in Measure]
    is_limited = any(isfinite(limit.upper) for limit in limits)
    is_store = node.is_storage or max(limit.lower for limit in limits) < 0
    for measure in Measure:
        lower, upper = before = getattr(wish, measure)
        if rises and lower == upper:
            upper = inf if is_limited or (upper > 0 and not is_store) else max(upper, 0.0)
        after = Range(min(lower, 0.0) if falls else lower, upper)
        moved = [f"{measure}.{x}" for x in Range._fields if getattr(before, x) != getattr(after, x)]
        written = {key: quote for key, quote in wish.written.items() if key not in moved}
        amounts: dict[str, Any] = {measure: after}
        wish = replace(wish, **amounts, written=written)
    return wish


def _shut(draft: Draft, node: Node, is_dead_end: bool) -> None:
    """No gas enters or leaves, and it holds no pressure. Gas that passes it meets its maximum."""
    earlier = draft.nominated.get(node.id) or NodeNomination()
    limits = {**NO_FLOW_LIMITS, "flow_min": 0.0, "pressure_min": min(node.pressure_min, SEA_LEVEL)}
    wish = NodeNomination(flow=Range(0.0, 0.0), gas=earlier.gas, kind=node.kind)
    if is_dead_end:
        limits["pressure_max"] = inf
    else:
        highest = {key: x for key, x in earlier.written.items() if key == "pressure.upper"}
        wish = replace(
            wish,
            pressure=Range(upper=earlier.pressure.upper),
            replaces_pressure=earlier.replaces_pressure,
            written=highest,
        )
    written = {key: quote for key, quote in node.written.items() if key not in limits}
    draft.nodes[node.id], draft.nominated[node.id] = replace(node, **limits, written=written), wish

"""Warnings about a nomination's limits that have no effect, as the network's own are tighter."""

from collections import Counter
from collections.abc import Iterator
from math import isclose, isfinite

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.findings import Findings
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import NodeNomination, Nomination
from gasnlp.codegen.records.written import Written

_NODE_FIELDS = {"contract_pressure": "pressure"}
"""The node's limits go by the nomination's names, but for these."""
_BLANKET = 3
"""GasLib's scenarios give all their nodes the same wide limits, which are not meant to bind."""


def warn_of_redundant_limits(nomination: Nomination, network: Network, findings: Findings) -> None:
    wishes = nomination.nodes
    repeats = Counter((key, q.value) for w in wishes.values() for key, q in w.written.items())
    for name, wish in wishes.items():
        node = network.nodes[network.node_index[name]]
        for key, field in _redundant(wish, node):
            quote, own = wish.written[key], node.written.get(field)
            if nomination.reading or repeats[key, quote.value] < _BLANKET:
                change = f"{name}:{field.replace('_', ' ')}={quote.value:g} {quote.unit}"
                cause = (
                    f"{_quoted(quote)} has no effect, as the network's "
                    f"{_quoted(own) if own else 'own limit'} is tighter; "
                    f'to loosen that, pass --change "{change}"'
                )
                findings.warn(Problem(cause, quote.file, quote.line, f"node {name}"), f"idle {key}")


def _redundant(wish: NodeNomination, node: Node) -> Iterator[tuple[str, str]]:
    """The key of each limit in `wish.written`, and the node's field that overrules it."""
    for key in wish.written:
        quantity, _, side = key.partition(".")
        ends = getattr(wish, quantity)
        if quantity == "gas" or not ends.lower < ends.upper:
            continue
        limit, is_lower = getattr(ends, side), side == "lower"
        if quantity in tuple(Measure) and node.kind == "sink":
            limit, is_lower = -limit, not is_lower
        field = f"{_NODE_FIELDS.get(quantity, quantity)}_{'min' if is_lower else 'max'}"
        own = getattr(node, field)
        is_looser = (limit < own if is_lower else limit > own) and not isclose(limit, own)
        is_replacement = quantity == "pressure" and wish.replaces_pressure
        is_no_limit = not isfinite(limit) or (field == "pressure_min" and own <= ATMOSPHERE)
        if is_looser and not (is_replacement or is_no_limit):
            yield key, field


def _quoted(quote: Written) -> str:
    return f"{quote.name} of {with_unit(quote.value, quote.unit)}"

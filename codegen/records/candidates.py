"""Arcs that may be built. A network keeps them apart, so that only an expansion sees them."""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

from gasnlp.codegen.records.decisions import DecisionGroup
from gasnlp.codegen.records.network import Arc, ArcT, Network

N = TypeVar("N", bound=Network)

Design = frozenset[str]
"""The ids of the candidates that are built."""


def set_apart(network: N) -> N:
    """With the candidates among its arcs moved to `candidates`. The rules forget them."""
    candidates = tuple(arc for arc in network.arcs if arc.is_candidate)
    if not candidates:
        return network
    names = {arc.id for arc in candidates}
    rules = [(group, _without(group, names)) for group in network.rules]
    return replace(
        network,
        arcs=tuple(arc for arc in network.arcs if not arc.is_candidate),
        rules=tuple(
            rest
            for group, rest in rules
            if rest == group or any(option.demands for option in rest.alternatives)
        ),
        candidates=candidates,
        candidate_rules=tuple(group for group, rest in rules if rest != group),
    )


def joined(network: N) -> N:
    """The reverse: with the candidates among its arcs, where they still have their costs."""
    if not network.candidates:
        return network
    whole = {group.id for group in network.candidate_rules}
    return replace(
        network,
        arcs=network.arcs + network.candidates,
        rules=(*(g for g in network.rules if g.id not in whole), *network.candidate_rules),
        candidates=(),
        candidate_rules=(),
    )


def with_built(network: N, design: Collection[str]) -> N:
    """In which the candidates with these ids exist."""
    whole = joined(network)
    arcs = tuple(as_built(arc) if arc.id in design else arc for arc in whole.arcs)
    return set_apart(replace(whole, arcs=arcs))


def choices_of(network: Network) -> list[list[Arc]]:
    """All candidates, in groups of which at most one is built."""
    groups: dict[tuple[bool, str], list[Arc]] = {}
    for arc in network.candidates:
        groups.setdefault((not arc.choice_key, arc.choice_key or arc.id), []).append(arc)
    return list(groups.values())


def dearest(network: Network) -> Design:
    """All that can be built together, with the dearest of each choice."""
    choices = choices_of(network)
    return Design(max(arcs, key=lambda arc: arc.construction_cost or 0).id for arcs in choices)


def as_built(candidate: ArcT) -> ArcT:
    return replace(candidate, construction_cost=None, choice=None)


def _without(group: DecisionGroup, arcs: Collection[str]) -> DecisionGroup:
    options = (
        replace(option, demands=tuple(d for d in option.demands if d.arc not in arcs))
        for option in group.alternatives
    )
    return replace(group, alternatives=tuple(options))

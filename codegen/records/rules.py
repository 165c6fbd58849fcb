"""Checking decisions against the rules of a .cdf file. Loads no solver."""

from collections.abc import Iterable
from dataclasses import replace

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.records.decisions import (
    Alternative,
    DecisionGroup,
    Decisions,
    Demand,
    Setting,
    fixing,
)
from gasnlp.codegen.records.network import Network


def meets(setting: Setting, demand: Demand) -> bool:
    """Whether the setting obeys the demand, once it is given the demanded direction."""
    return (
        setting.state in demand.states
        and setting.direction * demand.direction >= 0
        and (setting.configuration is None or demand.configuration in (None, setting.configuration))
    )


def matching(group: DecisionGroup, decisions: Decisions) -> list[Alternative]:
    return [option for option in group.alternatives if not _unmet(option, decisions)]


def directed(decisions: Decisions, alternatives: Iterable[Alternative]) -> dict[str, Setting]:
    """The decisions with the flow directions that these alternatives demand."""
    settings = dict(decisions)
    for alternative in alternatives:
        for demand in alternative.demands:
            if demand.direction:
                settings[demand.arc] = replace(settings[demand.arc], direction=demand.direction)
    return settings


def fixed_to(network: Network, decisions: Decisions) -> Network:
    """With rules that allow no others, so that a search and its proof cover just these."""
    demands = (
        Demand(arc, frozenset({x.state}), x.direction, x.configuration)
        for arc, x in decisions.items()
    )
    return replace(network, rules=(*network.rules, *map(fixing, demands)))


def complete_decisions(
    network: Network, decisions: Decisions, file: str | None = None
) -> dict[str, Setting]:
    """Add the directions that the rules demand, or raise an InputError for each broken group.

    `decisions` holds every switchable arc. Where several alternatives of a group match, an arc
    gets a direction only if they all demand it.
    """
    settings = dict(decisions)
    problems = []
    for group in network.rules:
        if options := matching(group, settings):
            settings = directed(settings, [_in_common(options)])
        else:
            problems.append(Problem(_describe_breach(group, settings), file, element=group.id))
    if problems:
        raise InputError(problems)
    return settings


def _unmet(alternative: Alternative, decisions: Decisions) -> list[Demand]:
    return [demand for demand in alternative.demands if not meets(decisions[demand.arc], demand)]


def _in_common(options: list[Alternative]) -> Alternative:
    first, *others = options
    directions = [{(d.arc, d.direction) for d in other.demands} for other in others]
    shared = (d for d in first.demands if all((d.arc, d.direction) in s for s in directions))
    return replace(first, demands=tuple(shared))


def _describe_breach(group: DecisionGroup, decisions: Decisions) -> str:
    def describe(demand: Demand) -> str:
        configuration = f" in {demand.configuration}" if demand.configuration else ""
        flow = {0: "", 1: " with flow along it", -1: " with flow against it"}[demand.direction]
        return f"{demand.arc} {' or '.join(sorted(demand.states))}{configuration}{flow}"

    closest = min(group.alternatives, key=lambda option: len(_unmet(option, decisions)))
    needs = ", ".join(map(describe, _unmet(closest, decisions)))
    return f"no decision of this group holds; the closest, {closest.id}, needs {needs}"

"""What a researcher's formula reads, under the decisions and the physics of one model."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import isnan
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.expressions import Variable
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.stations.compression import POWER
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.own import NODE_READINGS, Formula, OwnGoal, OwnRow, readings

QUALITIES = {
    quality.attribute: quality
    for quality in (qualities.TEMPERATURE, qualities.CALORIFIC_VALUE, qualities.HYDROGEN_SHARE)
}


class Member(NamedTuple):
    variable: Variable
    position: int


def rows_in_force(instance: Instance, selection: Selection) -> list[OwnRow]:
    """A row on the gas waits for the stage that tracks it, and one on a node goes with the node."""
    nodes = instance.network.node_index
    return [
        row
        for row in instance.own_rows
        if all(name in nodes for what, name in readings(row.formula) if what in NODE_READINGS)
        and not any(_unknown_qualities(row.formula, instance, selection))
    ]


def unknown_gas(
    functions: Iterable[OwnRow | OwnGoal], instance: Instance, selection: Selection
) -> Iterator[Problem]:
    """What these read of the gas, and the selection's model does not compute."""
    for each in functions:
        for quality in _unknown_qualities(each.formula, instance, selection):
            cause = f"it reads the {quality.attribute}, which needs {quality.aspect.name}=tracked"
            yield Problem(cause, each.file, each.line, each.name)


def _unknown_qualities(
    formula: Formula, instance: Instance, selection: Selection
) -> Iterator[qualities.Quality]:
    """Where all entries feed the same, the mean gas tells all but the temperature."""
    for quality in (QUALITIES[what] for what, _ in readings(formula) if what in QUALITIES):
        fed = {quality.of(gas) for gas in instance.fed_gases}
        varies = quality is qualities.TEMPERATURE or len(fed) > 1 or isnan(min(fed))
        if varies and not selection.has(quality.aspect):
            yield quality


class Readings:
    def __init__(self, m: Context) -> None:
        self._m, self._network = m, m.instance.network

    def terms(self, quantity: str, element: str) -> list[Formula]:
        """Whose sum it is. A closed or absent arc has none, nor has a station that stands still."""
        m, network = self._m, self._network
        if quantity in NODE_READINGS:
            return [self._at_node(quantity, network.node_index[element])]
        names = m.stand_ins.get(element, [element])
        if quantity == "power":
            machines = (arc for name in names for arc in self._machines.get(name, ()))
            return [Member(m.variable(POWER, m.a.set), arc) for arc in machines]
        arcs = (network.arc_index[name] for name in names if name in network.arc_index)
        return [Member(m.q, arc) for arc in arcs if m.circuit.roles[arc] != Role.CLOSED]

    def _at_node(self, quantity: str, node: int) -> Formula:
        m = self._m
        if (quality := QUALITIES.get(quantity)) is None:
            return Member(m.p if quantity == "pressure" else m.supply, node)
        if not quality.is_tracked(m.selection, m.instance):
            return quality.of(m.instance.mean_gas) / quality.scale
        return "/", Member(quality.at_nodes(m), node), quality.scale

    @cached_property
    def _machines(self) -> dict[str, list[int]]:
        circuit, found = self._m.circuit, dict[str, list[int]]()
        for arc in np.flatnonzero(circuit.roles == Role.MACHINE).tolist():
            found.setdefault(circuit.arc_owners[arc].id, []).append(arc)
        return found

"""The builder that element models write to: sets, indices and the symbols that they share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.builder import Builder, Quantity
from gasnlp.codegen.algebra.expressions import Expr, Number, sqrt
from gasnlp.codegen.algebra.model import Equation, Model, Objective
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.physics.aspect_graph.aspects import (
    ASPECTS,
    Aspect,
    Concretization,
    Element,
    Formula,
)
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.network.circuit import Circuit, Role
from gasnlp.codegen.physics.network.signs import known_signs
from gasnlp.codegen.physics.own.names import with_distinct_names
from gasnlp.codegen.physics.start.guess import first_guess
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.scales import FLOW_UNITS

ElementT = TypeVar("ElementT", bound=Element)

KPA_PER_BAR = 100.0
"""Also links p/ρ to kJ/kg, which is kPa m³/kg."""

MOMENTUM_SCALE = 1e-7
"""(kg/s)² kJ/kg / m⁴ in bar²."""

GRAVITY = 9.80665e-3
"""kJ/(kg m)"""


PRESSURE = Quantity("p", "pressure", "bar", lower=0.01, start=50.0)
FLOW = Quantity("q", "mass flow from u to v", "kg/s")
SUPPLY = Quantity("supply", "mass flow into the network", "kg/s")


def mean(first: Expr, second: Expr) -> Expr:
    return first if first is second else (first + second) / 2


def smooth_size(q: Expr, smoothing: Expr) -> Expr:
    """|q|, rounded off to sqrt(q² + smoothing²)."""
    return sqrt(q**2 + smoothing**2)


def either(direction: Expr, forward: Expr, backward: Expr) -> Expr:
    """`forward` where the direction is 1, and `backward` where it is -1."""
    if forward is backward:
        return forward
    return ((1 + direction) * forward + (1 - direction) * backward) / 2


class Context(Builder):
    def __init__(
        self, instance: Instance, decisions: Decisions, formulation: Formulation, start: Point
    ) -> None:
        super().__init__(formulation.penalty, start)
        self.instance = instance
        self.decisions = decisions
        self.formulation = formulation
        self.selection = formulation.selection
        self.circuit = circuit = Circuit(instance.network, decisions, self.selection)
        self.assumed: dict[str, float] = {}
        """The assumptions that the model rests on."""
        self.watched: list[Equation] = []
        """Rows that the audit checks, but that lie too far from the start to trouble a solver."""
        self.stand_ins: Mapping[str, Sequence[str]] = {}
        """By the id of one of the user's arcs, those that together take its place here."""

        node = Set(
            "nodes", "nodes, and points inside active facilities", tuple(circuit.node_labels)
        )
        arc = Set("arcs", "arcs, and parts of active facilities", tuple(circuit.arc_labels))
        self.owners: dict[Set, Sequence[Element]] = {
            node: circuit.node_owners,
            arc: circuit.arc_owners,
        }
        self.n, self.u, self.v = (Index(name, node) for name in "nuv")
        self.a = Index("a", arc)

        guess = first_guess(instance, circuit, start)
        self.p = self.variable(PRESSURE, node, guess.pressure)
        self.q = self.variable(FLOW, arc)
        self.q.start[:] = guess.flow
        self.supply = self.variable(SUPPLY, node, guess.supply)

    def nodes(self, positions: Positions, name: str, text: str) -> Domain:
        return Domain(name, text, (self.n,), (positions,))

    def arcs(self, roles: Sequence[Role], name: str, text: str) -> Domain:
        """The arcs that play one of the roles, as tuples (a, u, v)."""
        return self.subset(self._all_arcs, np.isin(self.circuit.roles, roles), name, text)

    @cached_property
    def _all_arcs(self) -> Domain:
        columns = (np.arange(len(self.a.set)), self.circuit.inlets, self.circuit.outlets)
        return Domain("all_arcs", "all arcs", (self.a, self.u, self.v), columns)

    @cached_property
    def open_arcs(self) -> Domain:
        roles = [role for role in Role if role is not Role.CLOSED]
        return self.arcs(roles, "open_arc", "arcs that can carry gas, from u to v")

    @cached_property
    def signs(self) -> Floats:
        """Of the flows in the open arcs: 1, -1, 0 for no flow, NaN if it may turn."""
        signs = known_signs(self.instance, self.circuit, self.decisions, self.formulation)
        return signs[self.open_arcs.keys]

    @property
    def undirected_arcs(self) -> Domain:
        text = "arcs whose flow may turn"
        return self.subset(self.open_arcs, np.isnan(self.signs), "undirected_arc", text)

    @cached_property
    def network_nodes(self) -> Domain:
        positions = np.arange(len(self.instance.network.nodes))
        return self.nodes(positions, "network_node", "nodes of the network itself")

    def elements(self, domain: Domain, kind: type[ElementT]) -> list[ElementT]:
        """The element of the network, all of one kind, that each key belongs to."""
        owners: Sequence[Any] = self.owners[domain.key.set]
        return [owners[position] for position in domain.keys.tolist()]

    def by_choice(
        self, aspect: Aspect[Formula], domain: Domain
    ) -> Iterator[tuple[Formula, Domain]]:
        """Split a domain into the groups that share a choice, each with that choice's formula."""
        if not len(domain):
            return
        if self.selection.is_uniform(aspect):
            chosen = [self.selection.choice(aspect.name)]
        else:
            owners = self.owners[domain.key.set]
            chosen = [self.selection.choice(aspect.name, owners[key]) for key in domain.keys]
        # Choices with one formula form one group, as their rows have the same names.
        first = {id(choice.formula): choice.name for choice in reversed(aspect.choices.values())}
        chosen = [first[id(aspect.choices[name].formula)] for name in chosen]
        groups = [choice for choice in aspect.choices.values() if choice.name in chosen]
        if len(groups) == 1:
            yield groups[0].formula, domain
            return
        for choice in groups:
            name = f"{domain.name}_{choice.name.replace('-', '_')}"
            text = f"those with {aspect.name} {choice.name}"
            yield choice.formula, self.subset(domain, np.array(chosen) == choice.name, name, text)

    def chosen(
        self, name: str, domain: Domain, test: Callable[[Concretization[Any]], bool]
    ) -> Mask:
        """Which keys belong to elements whose choice for an aspect passes a test."""
        aspect, selection = ASPECTS[name], self.selection
        if selection.is_uniform(aspect):
            return np.full(len(domain), test(selection.concretization(aspect)))
        owners = self.owners[domain.key.set]
        choices = (selection.concretization(aspect, owners[key]) for key in domain.keys)
        return np.fromiter(map(test, choices), bool)

    def scale(self, unit: str) -> Expr:
        """The size of whatever is measured in a unit. It leaves no trace where it is 1."""
        if (size := self.instance.scales.of(unit)) == 1:
            return Number(1.0)
        if unit == "bar":
            return self.scalar("p_scale", size, "bar", "size of this network's pressure losses")
        if unit not in FLOW_UNITS:
            return Number(size)
        return self.scalar("q_scale", size, "kg/s", "size of this network's flows")

    def finish(
        self,
        title: str,
        facts: tuple[tuple[str, str], ...],
        goal: Objective,
        shown: tuple[str, ...] = (),
    ) -> Model:
        if self.instance.own_rows:
            self.equations = with_distinct_names(self.equations, goal.expr)
        return super().finish(title, facts, goal, shown)

    def assume(self, name: str) -> float:
        self.assumed[name] = getattr(self.instance.assumptions, name)
        return self.assumed[name]

    @property
    def flow_size(self) -> Expr:
        """|q|, smoothed."""
        smoothing = self.scalar(
            "q_smooth",
            self.instance.scales.flow_smoothing,
            "kg/s",
            "flow below which |q| is rounded off",
        )
        return smooth_size(self.q[self.a], smoothing)

    @property
    def flow_sign(self) -> Expr:
        """sgn(q) = q/|q|, with |q| smoothed."""
        return self.q[self.a] / self.flow_size

    @property
    def gravity(self) -> Expr:
        return self.scalar("gravity", GRAVITY, "kJ/(kg m)", "gravitational acceleration")

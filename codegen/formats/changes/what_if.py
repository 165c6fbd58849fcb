"""Applying a user's changes, in the order: scale, remove, add, change, build, fix."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from typing import Any, Self, TypeVar

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.changes.draft import Draft, Machine
from gasnlp.codegen.formats.changes.flows import let_entries_follow, scaled
from gasnlp.codegen.formats.changes.request import (
    Addition,
    Change,
    Changes,
    Construction,
    Edit,
    Fix,
    Fixes,
    Place,
    Removal,
    Scale,
    parse_edits,
)
from gasnlp.codegen.formats.changes.service import as_fixes
from gasnlp.codegen.formats.changes.states import fix_states
from gasnlp.codegen.formats.changes.structure import add, construct, is_open_node, remove
from gasnlp.codegen.formats.changes.values import change_gases, change_value
from gasnlp.codegen.formats.elements.editing import inconsistencies
from gasnlp.codegen.formats.elements.plausibility import network_oddities
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination

E = TypeVar("E", bound=Edit)


@dataclass(frozen=True)
class WhatIf:
    edits: tuple[Edit, ...] = ()

    @classmethod
    def of(
        cls, changes: Changes | None = None, fix: Fixes | None = None, scale: float | None = None
    ) -> Self:
        """Raises an InputError with all that cannot be parsed."""
        return cls(tuple(parse_edits(changes, fix, scale)))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.edits + other.edits)

    def __bool__(self) -> bool:
        return bool(self.describe())

    @property
    def scale(self) -> float:
        return prod((each.factor for each in self._all(Scale)), start=1.0)

    def with_scale(self, scale: float) -> Self:
        """In place of its own."""
        return type(self)((Scale(scale), *(e for e in self.edits if not isinstance(e, Scale))))

    def describe(self) -> tuple[str, ...]:
        """A line for each change, in the order in which they take effect."""
        kinds = (Removal, Addition, Change, Construction, Fix)
        edits = (edit for kind in kinds for edit in self.edits if isinstance(edit, kind))
        return (*[f"scale {self.scale:.12g}"] * (self.scale != 1), *map(str, edits))

    def with_new_nodes(self, network: Network) -> Network:
        """The network that a nomination is read for: it may name added nodes that have no flow."""
        if not self._all(Addition):
            return network
        draft = Draft(network, Nomination(name="", nodes={}))
        with suppress(InputError, ValueError):  # `apply` reports it
            add(draft, filter(is_open_node, self._spelled_like(network)._all(Addition)))
        return replace(network, nodes=tuple(draft.nodes.values()))

    def with_structure(self, network: Network) -> Network:
        """With its elements, under any nomination. Removed arcs are out of service."""
        draft, edits = (
            Draft(network, Nomination(name="", nodes={})),
            self._spelled_like(network)._all,
        )
        with suppress(InputError, ValueError):  # `apply` reports it
            remove(draft, edits(Removal))
            add(draft, edits(Addition))
        gone = (arc for arc in (*network.arcs, *network.out_of_service) if arc.id not in draft.arcs)
        nodes, arcs = tuple(draft.nodes.values()), tuple(draft.arcs.values())
        return replace(network, nodes=nodes, arcs=arcs, out_of_service=tuple(gone))

    def apply(self, network: Network, nomination: Nomination) -> tuple[Network, Nomination]:
        """Changed copies. Raises an InputError with all faults; the network gets the warnings."""
        if not self:
            return network, nomination
        draft, edits, scale = (
            Draft(network, nomination),
            self._spelled_like(network)._all,
            self.scale,
        )
        if scale != 1:
            draft.nominated = {name: scaled(w, scale) for name, w in draft.nominated.items()}
        remove(draft, removals := edits(Removal))
        changes, fixes = as_fixes(draft, add(draft, edits(Addition)) + edits(Change), edits(Fix))
        for change in changes:
            change_value(draft, change)
        change_gases(draft)
        _check(draft)
        if changes or removals:
            let_entries_follow(draft, (changes or removals)[-1].place)
        rivals = construct(draft, edits(Construction))
        fix_states(draft, fixes)
        remove(draft, rivals)
        if removals and not draft.arcs:
            draft.findings.fault(Problem("the changes leave the network without an arc"))
        changed, nomination = draft.records()
        if changes or removals or edits(Addition):
            changed = _with_oddities(changed, network)
        return changed, nomination

    def _all(self, kind: type[E]) -> list[E]:
        return [each for each in self.edits if isinstance(each, kind)]

    def _spelled_like(self, network: Network) -> Self:
        spell = spelling_of([*network.node_index, *joined(network).arc_index])

        def respelled(value: Any) -> Any:
            if isinstance(value, Place) or not isinstance(value, tuple):
                return spell(value) if isinstance(value, str) else value
            return getattr(value, "_make", tuple)(map(respelled, value))

        return type(self)(respelled(self.edits))


def _check(draft: Draft) -> None:
    """After all changes, since it may take two to get from one sound state to another."""
    for (name, kind), at in draft.touched.items():
        target = next(each for each in draft.find(name) if isinstance(each, kind))
        record = target.unit if isinstance(target, Machine) else target
        for cause in inconsistencies(record):
            at.fault(cause)


def _with_oddities(network: Network, before: Network) -> Network:
    """Warns of each new value that looks like a slip, such as a diameter of 350 m."""
    known = {(odd.element, odd.cause) for odd, _ in network_oddities(before)}
    new = (odd for odd, _ in network_oddities(network) if (odd.element, odd.cause) not in known)
    warnings = (replace(odd, file="after the changes", line=None) for odd in new)
    return replace(network, warnings=(*network.warnings, *warnings))

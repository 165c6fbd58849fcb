"""Applying a user's changes, in the order: scale, remove, add, change, fix."""

from contextlib import suppress
from dataclasses import replace
from typing import Self

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.changes.draft import Draft, Machine
from gasnlp.codegen.formats.changes.flows import let_entries_follow, scaled
from gasnlp.codegen.formats.changes.request import Request
from gasnlp.codegen.formats.changes.service import as_fixes
from gasnlp.codegen.formats.changes.states import fix_states
from gasnlp.codegen.formats.changes.structure import add, is_open_node, remove
from gasnlp.codegen.formats.changes.values import change_gases, change_value
from gasnlp.codegen.formats.elements.editing import inconsistencies
from gasnlp.codegen.formats.elements.plausibility import network_oddities
from gasnlp.codegen.formats.files.text import spelling_of
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination


class WhatIf(Request):
    def apply(self, network: Network, nomination: Nomination) -> tuple[Network, Nomination]:
        """Changed copies. Raises an InputError with all faults; the network gets the warnings."""
        if not self:
            return network, nomination
        return self._spelled_like(network)._apply(network, nomination)

    def with_new_nodes(self, network: Network) -> Network:
        """The network that a nomination is read for: it may name added nodes that have no flow."""
        if not self.additions:
            return network
        draft = Draft(network, Nomination(name="", nodes={}))
        with suppress(InputError, ValueError):  # `apply` reports it
            add(draft, filter(is_open_node, self._spelled_like(network).additions))
        return replace(network, nodes=tuple(draft.nodes.values()))

    def _spelled_like(self, network: Network) -> Self:
        return self.respelled(spelling_of([*network.node_index, *network.arc_index]))

    def _apply(self, network: Network, nomination: Nomination) -> tuple[Network, Nomination]:
        draft = Draft(network, nomination)
        if self.scale != 1:
            draft.nominated = {name: scaled(w, self.scale) for name, w in draft.nominated.items()}
        remove(draft, self.removals)
        changes, fixes = as_fixes(draft, [*add(draft, self.additions), *self.changes], self.fixes)
        for change in changes:
            change_value(draft, change)
        change_gases(draft)
        _check(draft)
        if changes or self.removals:
            let_entries_follow(draft, (changes or self.removals)[-1].place)
        fix_states(draft, fixes)
        if self.removals and not draft.arcs:
            draft.findings.fault(Problem("the changes leave the network without an arc"))
        changed, nomination = draft.records()
        if changes or self.additions or self.removals:
            changed = _with_oddities(changed, network)
        return changed, nomination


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

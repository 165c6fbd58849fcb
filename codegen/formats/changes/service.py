"""Changes of whether an element is in service, and of its state, which mean what fixes do."""

from collections.abc import Iterable

from gasnlp.codegen.formats.changes.draft import Draft
from gasnlp.codegen.formats.changes.request import Change, Fix
from gasnlp.codegen.formats.elements.service import SERVICE, stated_state
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.titles import find_field
from gasnlp.codegen.records.decisions import Demand, State, fixing
from gasnlp.codegen.records.network import Element


def as_fixes(
    draft: Draft, changes: Iterable[Change], fixes: Iterable[Fix]
) -> tuple[list[Change], list[Fix]]:
    """The other changes, and all fixes. An arc that either names comes back into service first."""
    others, fixes = [], list(fixes)
    for fix in fixes:
        _bring_back(draft, fix.element)
    for change in changes:
        if not (field := find_field(change.field, SERVICE)[0]):
            others.append(change)
            continue
        _bring_back(draft, change.element)
        with (at := draft.about(change.element, change.place)).checking():
            target = draft.find(change.element)[-1]
            if state := stated_state([Stated(field, change.value)], target, at):
                fixes.append(Fix(change.element, state, change.place))
            elif isinstance(target, Element):
                fixed = fixing(Demand(target.id, frozenset({State.CLOSED})), *change.place)
                draft.rules = tuple(group for group in draft.rules if group.id != fixed.id)
    return others, fixes


def _bring_back(draft: Draft, name: str) -> None:
    arc = draft.out_of_service.get(name.removeprefix("arc "))
    if arc and {arc.inlet, arc.outlet} <= draft.nodes.keys():
        draft.arcs.setdefault(arc.id, arc)

"""What a row or a change says of whether an element is in service, and of its state."""

from collections.abc import Iterable

from gasnlp.codegen.formats.elements.values import Stated, parse
from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.formats.vocabulary import GROUPS, meaning_of
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.network import Facility, Valve

SERVICE = GROUPS["service"]


def stated_state(statements: Iterable[Stated], element: object, at: Reporter) -> str:
    """Such as `closed`, or `bypass or closed`; empty if it is free.

    What is out of service is closed. What cannot be switched is closed or free.
    """
    states = []
    for stated in (each for each in statements if each.field in SERVICE):
        try:
            states.append(_state(stated, element))
        except ValueError as error:
            at.fault(f"{stated.field.name} {error}")
    return State.CLOSED if State.CLOSED in states else next(filter(None, states), "")


def _state(stated: Stated, element: object) -> str:
    name = stated.field.name
    if name == State.CLOSED:
        return State.CLOSED if parse(stated)[0] else ""
    if stated.field.is_flag:
        word = name if parse(stated)[0] else "out of service"
    else:
        word = meaning_of("state", stated.text) or stated.text
    if word in ("out of service", State.CLOSED):
        return State.CLOSED
    if isinstance(element, Valve) and name != "in service":
        free = ("in service", State.ACTIVE) if name == "status" else ()
        return "" if word in free else State.OPEN if word == "in service" else word
    if isinstance(element, Facility) or word == "in service":
        return "" if word == "in service" else word
    if word not in (State.OPEN, State.ACTIVE):
        raise ValueError(f"must be open, closed or out of service, not {word[:40]!r}")
    return ""

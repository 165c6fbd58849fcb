"""Reading the table of rules: a row for what one decision of a group demands of one arc."""

import re
from collections.abc import Mapping

from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.table import Table
from gasnlp.codegen.formats.vocabulary import meaning_of
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State
from gasnlp.codegen.records.network import Arc, CompressorStation, Facility

DIRECTIONS = {"": 0, "forward": 1, "backward": -1}


def read_rules(book: Book, arcs: Mapping[str, Arc]) -> list[DecisionGroup]:
    return [
        DecisionGroup(
            group.id,
            tuple(_alternative(*each, arcs) for each in rows.groups("decision")),
            rows.sheet.place,
            group.row.line,
        )
        for group, rows in book.groups("rules", "group")
    ]


def _alternative(first: Item, rows: Table, arcs: Mapping[str, Arc]) -> Alternative:
    if len(rows.rows) == 1 and not (first.has("arc") or first.has("state")):
        return Alternative(first.id, ())
    demands = (demand_of(e, arcs[e.id], e.text("state")) for e in rows.items("arc", arcs))
    return Alternative(first.id, tuple(filter(None, demands)))


def demand_of(item: Item, arc: Arc, state: str) -> Demand | None:
    """`open` lets a control valve or station be active, or in bypass if it has one."""
    words = {meaning_of("state", w) or w for w in re.findall(r"\w+", state.lower())}
    words -= {"or", "oder"}
    possible = {*arc.states, State.OPEN, *([State.BYPASS] if isinstance(arc, Facility) else [])}
    direction = DIRECTIONS.get(item.text("direction").lower())
    configuration = item.text("configuration") or None
    machinery = arc.machinery if isinstance(arc, CompressorStation) else None
    if not arc.states:
        item.fault(f"a {arc.kind} cannot be switched")
    elif not words or not words <= possible:
        item.fault(f"state must be {' or '.join(sorted(possible))}")
    elif direction is None:
        item.fault("direction must be forward, backward or empty")
    elif configuration and not (machinery and configuration in machinery.configurations):
        item.fault(f"unknown configuration {configuration[:200]!r}")
    else:
        states = set(map(State, words))
        if State.OPEN in states:
            states = states - {State.OPEN} | set(arc.states) - {State.CLOSED}
        if direction < 0 and State.ACTIVE in states:
            if words == {State.ACTIVE}:
                item.fault("cannot be active with the flow against the arc")
            states = states - {State.ACTIVE} | {State.BYPASS}
        return Demand(arc.id, frozenset(states), direction, configuration)
    return None

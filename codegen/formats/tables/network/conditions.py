"""The nomination among a network's tables: its nodes, and as `conditions` what it says of arcs."""

from dataclasses import replace

from gasnlp.codegen.formats.elements import kinds
from gasnlp.codegen.formats.elements.editing import edited
from gasnlp.codegen.formats.tables.network.book import Book
from gasnlp.codegen.formats.tables.network.names import NOMINATION
from gasnlp.codegen.formats.tables.network.writing import column
from gasnlp.codegen.formats.tables.nomination.writing import nomination_rows
from gasnlp.codegen.formats.tables.writing import Columns
from gasnlp.codegen.formats.vocabulary import TABLES
from gasnlp.codegen.records.candidates import joined
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import ArcNomination, NodeNomination, Nomination

_EVERY_ARC = "*"
_EVERYWHERE = ("soil_temperature", "ambient_temperature")
_FIELDS = TABLES["conditions"].fields[1:]


def with_conditions(nomination: Nomination, network: Network, book: Book) -> Nomination:
    table, arcs, network = book.table("conditions"), dict(nomination.arcs), joined(network)
    for item in table.items("id", {_EVERY_ARC, *network.arc_index}) if table else ():
        stated = list(item.stated(_FIELDS))
        wish = edited(ArcNomination(), stated, item)
        if item.id in network.arc_index:
            arc, arcs[item.id] = network.arcs[network.arc_index[item.id]], wish
            kind = kinds.kind_of(arc)
            allowed = {field.key for field in kind.fields + kind.conditions}
        else:
            allowed = set(_EVERYWHERE)
            nomination = replace(nomination, **{key: getattr(wish, key) for key in allowed})
        for each in stated:
            if each.field.key not in allowed:
                item.fault(f"{each.field.name} does not apply here")
    return replace(nomination, arcs=arcs)


def nomination_tables(nomination: Nomination, network: Network) -> dict[str, Columns]:
    """Every entry and exit gets a row, since a table gives no flow to one that it omits."""
    nodes = {
        node.id: replace(nomination.nodes.get(node.id) or NodeNomination(), kind=node.kind)
        for node in network.nodes
        if node.kind != "innode" or node.id in nomination.nodes
    }
    titles, *rows = nomination_rows(replace(nomination, nodes=nodes))
    tables = {NOMINATION: {str(title): [row[n] for row in rows] for n, title in enumerate(titles)}}

    silent = ArcNomination()
    everywhere = replace(silent, **{key: getattr(nomination, key) for key in _EVERYWHERE})
    wishes = {_EVERY_ARC: everywhere, **nomination.arcs}
    if wishes := {name: wish for name, wish in wishes.items() if wish != silent}:
        tables["conditions"] = {"id": list(wishes)}
        for field in _FIELDS:
            stated = (getattr(wish, field.key) for wish in wishes.values())
            values = [None if value == getattr(silent, field.key) else value for value in stated]
            if any(value is not None for value in values):
                quotes = [wish.written.get(field.key) for wish in wishes.values()]
                tables["conditions"] |= column(field, values, quotes)
    return tables

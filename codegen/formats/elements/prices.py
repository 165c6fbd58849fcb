"""Prices, from what is stated of them."""

from dataclasses import replace
from math import isnan, nan
from typing import TypeVar

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.elements.values import UNKNOWN, Value, unambiguous
from gasnlp.codegen.formats.quantities.shown import commonest_unit
from gasnlp.codegen.formats.quantities.units import currency_of, price_of
from gasnlp.codegen.records.amounts import Measure, Price
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.nomination import NodeNomination, Nomination

R = TypeVar("R", Node, NodeNomination)


def stated_price(value: Value) -> Price | None:
    number, quote = value
    return None if number is None else price_of(quote.value, quote.unit) if quote else Price(nan)


def price_cell(price: Price) -> str | float:
    """With its own unit."""
    if isnan(price.number):
        return UNKNOWN
    return f"{unambiguous(price.number)} {price.unit}" if price.unit else price.number


def check_currencies(network: Network) -> None:
    """Raises an InputError unless the construction costs can be added up."""
    stated = (arc.written.get("construction_cost") for arc in network.candidates)
    quotes = {currency_of(quote.unit): quote for quote in stated if quote and quote.value}
    if len(quotes) > 1:
        *_, last = quotes.values()
        units = " and ".join(
            repr(quote.unit) if quote.unit else "no unit" for quote in quotes.values()
        )
        cause = f"construction costs have {units}: state them all in one currency"
        raise InputError(Problem(cause, last.file, last.line))


def with_price_units(network: Network, nomination: Nomination) -> tuple[Network, Nomination]:
    """A price without a unit is for each of that in which its node's flow is nominated."""
    records: list[Node | NodeNomination] = [*network.nodes, *nomination.nodes.values()]
    if all(record.price is None or record.price.unit for record in records):
        return network, nomination
    usual = commonest_unit(nomination.nodes.values(), *Measure) or "kg/s"

    def completed(record: R, name: str) -> R:
        if record.price is None or record.price.unit:
            return record
        unit = commonest_unit([nomination.of_node(name)], *Measure) or usual
        return replace(record, price=price_of(record.price.number, f"per {unit}"))

    nodes = tuple(completed(node, node.id) for node in network.nodes)
    wishes = {name: completed(wish, name) for name, wish in nomination.nodes.items()}
    return replace(network, nodes=nodes), replace(nomination, nodes=wishes)

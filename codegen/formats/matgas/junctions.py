"""Junctions, with the supplies at them, as nodes and their nomination."""

from collections import Counter
from dataclasses import replace
from math import inf, isfinite
from typing import Any

from gasnlp.codegen.formats.elements.building import projected
from gasnlp.codegen.formats.matgas.constants import Constants
from gasnlp.codegen.formats.matgas.document import Document, Row
from gasnlp.codegen.formats.matgas.layout import LEVEL_SLOPE, PRICE_UNIT, SUPPLIES
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import PRESSURE, price_of
from gasnlp.codegen.records.network import Node, ShortPipe
from gasnlp.codegen.records.nomination import NodeNomination, Range
from gasnlp.codegen.records.written import Written


def in_bar(quote: Written) -> float:
    return PRESSURE.unit(quote.unit).convert(quote.value)


class Junctions:
    """Where one has several supplies, each gets a node of its own, and so a price of its own."""

    def __init__(self, document: Document, constants: Constants) -> None:
        self._constants = constants
        self._known = {row.id() for row in document.tables["junction"]}
        self.nodes = {row.id(): self._junction(row) for row in document.in_service("junction")}
        places = projected([node.wgs84 for node in self.nodes.values()])
        for node, place in zip(list(self.nodes.values()), places, strict=True):
            self.nodes[node.id] = replace(node, position=place)
        self.nominated: dict[str, NodeNomination] = {}
        self.taps: list[ShortPipe] = []
        self.throughput = 0.0
        """kg/s that all supplies can feed, and so the most that any arc may carry."""
        rows = (row for table in SUPPLIES for row in document.in_service(table))
        supplies = [(row, at) for row in rows if (at := self.at(row, "junction_id"))]
        counts = Counter(node.id for _, node in supplies)
        for row, node in supplies:
            self._supply(row, node if counts[node.id] == 1 else self.beside(node, row.name))

    def at(self, row: Row, column: str) -> Node | None:
        """None if its status is 0, which takes the row out too."""
        if (name := row.id(column)) not in self._known and name != "nan":
            row.fault(f"{column} is {name}, which is no junction's id")
        elif name not in self.nodes:
            row.warn("left out, as its junction has status 0")
        return self.nodes.get(name)

    def beside(self, node: Node, name: str, height: float | None = None) -> Node:
        """A new one with the same pressure."""
        self.nodes[name] = Node(
            id=name,
            kind="innode",
            pressure_min=0.0,
            pressure_max=inf,
            height=node.height if height is None else height,
            position=node.position,
            wgs84=node.wgs84,
        )
        self.taps.append(ShortPipe(id=f"{name}.tap", inlet=name, outlet=node.id))
        return self.nodes[name]

    def level(self, document: Document) -> None:
        if any(node.height for node in self.nodes.values()):
            cause = f"no pipe slopes by more than {LEVEL_SLOPE:g}°, so all count as level"
            document.stated("junction").warn(
                f"{cause}, as in GasModels.jl: elevations are left out"
            )
            self.nodes = {name: replace(node, height=0.0) for name, node in self.nodes.items()}

    def _junction(self, row: Row) -> Node:
        quote = self._constants.quote
        lower = quote(row, "p_min", "Pa", Allowed.NOT_NEGATIVE)
        upper = quote(row, "p_max", "Pa", Allowed.UPPER_LIMIT)
        if upper.value <= 0:
            row.fault("p_max must be positive")
        if row.one_of("junction_type", 0, 1, default=0):
            fixed = quote(row, "p_nominal", "Pa", Allowed.POSITIVE)
            lower, upper = max(fixed, lower, key=in_bar), min(fixed, upper, key=in_bar)
        place = row.number("lon", default=0.0), row.number("lat", default=0.0)
        return Node(
            id=row.id(),
            kind="innode",
            pressure_min=in_bar(lower),
            pressure_max=in_bar(upper),
            height=quote(row, "elevation", "m", default=0.0).value,
            wgs84=place if any(place) else None,
            line=row.line,
            labels=row.labels,
            written={"pressure_min": lower, "pressure_max": upper},
        )

    def _supply(self, row: Row, node: Node) -> None:
        sign, word = (1, "injection") if row.table == "receipt" else (-1, "withdrawal")
        if row.table == "storage":
            least, most = self._storage_rates(row)
        else:
            least = self._constants.quote(row, f"{word}_min", "kg/s", Allowed.LOWER_LIMIT)
            most = self._constants.quote(row, f"{word}_max", "kg/s", Allowed.UPPER_LIMIT)
        if row.table != "delivery":
            self.throughput += max(sign * least.value, sign * most.value, 0.0)
        if not (is_free := row.table == "storage" or row.one_of("is_dispatchable", 0, 1)):
            least = most = self._constants.quote(row, f"{word}_nominal", "kg/s")
        elif least.value > most.value:
            row.fault(f"{word}_min exceeds {word}_max")
        quotes = dict(
            zip(("mass_flow.lower", "mass_flow.upper"), (least, most)[::sign], strict=True)
        )
        flow = Range(*(0.0 + sign * quote.value for quote in quotes.values()))
        is_storage = least.value < 0
        is_entry = is_storage or sign > 0
        self.nodes[node.id] = node = replace(
            node,
            kind="source" if is_entry else "sink",
            is_storage=is_storage,
            flow_min=-inf if is_storage else 0.0,
            flow_max=inf,
            gas=self._constants.gas if is_entry else None,
            labels={**node.labels, **row.labels},
            **(self._trade(row, least.value) if is_free else {}),
        )
        written = {key: quote for key, quote in quotes.items() if isfinite(quote.value)}
        if row.table == "storage":  # both of its rates are written as positive
            written = {key: x._replace(value=abs(x.value)) for key, x in written.items()}
        self.nominated[node.id] = NodeNomination(
            mass_flow=flow, kind=node.kind, line=row.line, written=written
        )

    def _storage_rates(self, row: Row) -> tuple[Written, Written]:
        """As the limits of a withdrawal. Its well and its stock count in transient models only."""
        ways = "flow_injection_rate", "flow_withdrawal_rate"
        fed, taken = (
            self._constants.quote(row, f"{way}_max", "kg/s", Allowed.NOT_NEGATIVE) for way in ways
        )
        remedy = "give it as a transfer, whose negative withdrawal feeds the network"
        if abs(fed.value - taken.value) > 0:
            cause = "GasModels.jl's manual and code disagree on which of them fills the storage"
            row.fault(f"{fed.name} and {taken.name} differ, and {cause}: {remedy}")
        elif any(row.number(f"{way}_min", default=0.0) > 0 for way in ways):
            row.fault(f"GasModels.jl does not impose a least rate above 0: {remedy}")
        return fed._replace(value=0.0 - fed.value), taken

    def _trade(self, row: Row, least: float) -> dict[str, Any]:
        """Of a dispatchable row. Only a delivery counts as load."""
        if row.table == "storage":
            return {"price": price_of(0.0, PRICE_UNIT), "priority": 0.0}
        sells = row.table == "receipt" or (row.table == "transfer" and least < 0)
        price = row.number("offer_price" if sells else "bid_price", default=1.0)
        price *= self._constants.weighting / self._constants.factors["kg/s"]
        priority = {"delivery": row.number("priority", default=1.0), "transfer": 0.0}.get(row.table)
        # A transfer that may inject pays its offer for what it withdraws.
        sign = -1 if sells and row.table == "transfer" else 1
        return {"price": price_of(sign * price + 0.0, PRICE_UNIT), "priority": priority}

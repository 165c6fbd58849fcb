"""What the map and the tables of elements show. Elements are numbered: nodes first, then arcs."""

from dataclasses import dataclass
from functools import cached_property
from math import floor, log10
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.report.display import Display, missed_by
from gasnlp.report.layout import Wiring, node_points
from gasnlp.results.result import ResultRecord, Verdict
from gasnlp.results.tables import MARGINAL_PRICE, NODE_CLASSES, labels_in
from gasnlp.wording.expansion import needed_by

_NOT_PHYSICAL = "This point is not feasible: its pressures and flows are not physical."


class MapColumn(NamedTuple):
    label: str
    column: str
    quantity: str


NODE_MEASURES = {
    "pressure": MapColumn("Pressure", "pressure_bar", "pressure"),
    "minimum": MapColumn("Minimum", "pressure_min_bar", "pressure"),
    "maximum": MapColumn("Maximum", "pressure_max_bar", "pressure"),
    "margin": MapColumn("Margin", "margin_bar", "pressure difference"),
    "supply": MapColumn("Supply", "supply_kg_s", "flow"),
    "temperature": MapColumn("Temperature", "temperature_k", "temperature"),
    "calorific": MapColumn("Calorific value", "calorific_value_mj_m3", "calorific value"),
    "hydrogen": MapColumn("Hydrogen", "hydrogen_share", "share"),
    "wobbe": MapColumn("Wobbe index", "wobbe_index_mj_m3", "calorific value"),
}
ARC_MEASURES = {
    "flow": MapColumn("Flow", "flow_kg_s", "flow"),
    "drop": MapColumn("Pressure drop", "pressure_drop_bar", "pressure difference"),
    "velocity": MapColumn("Velocity", "speed_m_s", "velocity"),
}


@dataclass(frozen=True)
class Mark:
    """A ring around each of some elements, and what their cards say."""

    name: str
    tone: str
    """A colour of the style sheet: a verdict, or `link`."""
    notes: list[tuple[int | None, str]]
    """By element. None stands for one that is not on the map."""


class NetworkMap:
    """Needs only a result's tables, so that a stored result can be drawn."""

    def __init__(self, result: ResultRecord) -> None:
        nodes, arcs = result.nodes, result.arcs
        self._result, self.display = result, Display(result.units, result.scales)
        self._nodes = {name: number for number, name in enumerate(nodes["id"])}
        self._arcs = {name: number for number, name in enumerate(arcs["id"], len(nodes))}
        self.wiring = Wiring(
            len(nodes), *(arcs[end].map(self._nodes).to_numpy(np.intp) for end in ("from", "to"))
        )
        x, y = nodes[["x", "y"]].to_numpy(float).T
        self.points, self.placed_automatically = node_points(x + 1j * y, self.wiring)
        at_capacity = result.capacity and result.capacity.value is not None
        is_real = result.verdict is Verdict.FEASIBLE or result.simulated or at_capacity
        is_sound = is_real or nodes["pressure_bar"].isna().all()
        self.caveat = "" if is_sound else _NOT_PHYSICAL
        self.missed_by = missed_by(result)
        self.marks = self._own_marks()
        self._node_measures = NODE_MEASURES

    def add_capacities(self, by_node: "pd.Series[float]") -> None:
        """In the shown unit of flow."""
        self._node_measures = {"capacity": MapColumn("Capacity", "", "flow"), **NODE_MEASURES}
        self.values["capacity"] = by_node.reindex(self._result.nodes["id"])

    def locate(self, element: str, category: str = "") -> int | None:
        """An element's number. The class of constraint settles an id of both a node and an arc.

        A machine, `station.machine`, lies at its station.
        """
        node, arc = self._nodes.get(element), self._arcs.get(element)
        if node is None and arc is None:
            return self._arcs.get(element.rpartition(".")[0])
        return node if arc is None or (node is not None and category in NODE_CLASSES) else arc

    def is_entry(self, node: str) -> bool:
        return bool(self._result.nodes["type"].iloc[self._nodes[node]] == "source")

    @cached_property
    def values(self) -> "dict[str, pd.Series[float]]":
        """Each measure in its shown unit."""
        result = self._result
        margins = result.tightest_pressures(len(result.nodes)).set_index("id")["margin_bar"]
        nodes = result.nodes.assign(margin_bar=margins.reindex(result.nodes["id"]).to_numpy())
        # Each flow converts with its own gas.
        shown = {"supply": result.shown_supplies(), "flow": result.shown_flows()}
        for table, measures in ((nodes, NODE_MEASURES), (result.arcs, ARC_MEASURES)):
            for key, (_, name, quantity) in measures.items():
                if key not in shown:
                    shifts = result.gauge_shifts.to_numpy() if quantity == "pressure" else 0.0
                    shown[key] = pd.Series(
                        self.display.values(quantity, table[name].to_numpy() + shifts)
                    )
        return shown

    def data(self) -> dict[str, object]:
        """By column, ready for JSON."""
        nodes, arcs = self._result.nodes, self._result.arcs
        return {
            "nodes": {
                **{column: nodes[column].tolist() for column in ("id", "type")},
                "x": json_numbers(1000 * self.points.real),
                "y": json_numbers(1000 * self.points.imag),
                "labels": _labels(nodes),
                "measures": {key: self._measured(key, m) for key, m in self._node_measures.items()}
                | self._prices(),
            },
            "arcs": {
                **{c: arcs[c].tolist() for c in ("id", "type", "state", "configuration")},
                "inlet": self.wiring.inlets.tolist(),
                "outlet": self.wiring.outlets.tolist(),
                "labels": _labels(arcs),
                "measures": {key: self._measured(key, m) for key, m in ARC_MEASURES.items()},
            },
            "marks": self.marks,
            "captions": {
                self._arcs[arc.id]: f" for {needed_by(arc)}"
                for arc in (self._result.expansion.built if self._result.expansion else ())
                if arc.needed_by
            },
        }

    def _measured(self, key: str, measure: MapColumn) -> dict[str, object]:
        decimals = self.display.decimals(measure.quantity)
        return {
            "label": measure.label,
            "unit": self.display.unit(measure.quantity),
            "decimals": decimals,
            "values": json_numbers(self.values[key], decimals),
        }

    def _prices(self) -> dict[str, dict[str, object]]:
        optimum, prices = self._result.optimum, self._result.nodes.get(MARGINAL_PRICE)
        if optimum is None or prices is None or not optimum.price_unit:
            return {}
        decimals = max(0, 3 - floor(log10(np.nan_to_num(prices.abs().max()) or 1.0)))
        shown = {"label": "Marginal price", "unit": optimum.price_unit, "decimals": decimals}
        return {"price": shown | {"values": json_numbers(prices, decimals)}}

    def _own_marks(self) -> list[Mark]:
        result = self._result
        rows = result.violations[["element", "class", "description"]].itertuples(index=False)
        missed = (
            (self.locate(element, category), f"Missed by {amount}: {text}")
            for (element, category, text), amount in zip(rows, self.missed_by, strict=True)
        )
        conflict = (
            (self.locate(limit.element), f"In conflict: {limit.limit}") for limit in result.conflict
        )
        binding = (
            (self.locate(element), f"Binds: {words}")
            for limit in result.binding_limits
            for element, words in ((limit.element, limit.limit), *limit.others)
        )
        extra = (
            (self._nodes[share.node], f"Extra flow: {found.text(share.extra)}")
            for found in filter(None, [result.capacity])
            for share in found.at
        )
        unit = result.optimum.unit if result.optimum else ""
        built = (
            (self._arcs[x.id], f"Built for {with_unit(x.cost, unit)}; needed by: {needed_by(x)}")
            for x in (result.expansion.built if result.expansion else ())
        )
        return [
            Mark("Built", "feasible", list(built)),
            Mark("Binding limit", "link", list(binding)),
            Mark("Extra flow", "feasible", list(extra)),
            Mark("Limit in conflict", "undecided", list(conflict)),
            Mark("Violation", "infeasible", list(missed)),
        ]


def _labels(table: pd.DataFrame) -> list[tuple[str, list[str]]]:
    """The user's descriptive columns: each one's title and texts."""
    return [(str(title), column.fillna("").tolist()) for title, column in labels_in(table).items()]


def json_numbers(values: ArrayLike, decimals: int = 3) -> list[float | None]:
    """Rounded to keep the file small. JSON has neither NaN nor infinity."""
    with np.errstate(over="ignore"):
        rounded = np.round(np.asarray(values, dtype=float), decimals) + 0.0
    return [x if ok else None for x, ok in zip(rounded.tolist(), np.isfinite(rounded), strict=True)]

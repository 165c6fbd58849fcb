"""Entries and exits as receipts, deliveries and transfers."""

from math import isnan

from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.writing.text import Cells
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import (
    Node,
)


def supply_cells(
    node: Node, instance: Instance, weighting: float, losses: Losses
) -> tuple[str, Cells]:
    """And its table. One with a price or a load is dispatchable, if only at one flow."""
    lower, upper = instance.supply.ends[:, instance.network.node_index[node.id]].tolist()
    if lower > upper:
        losses.add(node.id, "a nominated flow beyond its limits")
    price, priority = _trade(node, instance, losses)
    is_free, per_kg = (
        lower < upper or price is not None or bool(priority),
        (price or 0.0) / weighting,
    )
    table, word, cells = "receipt", "injection", {"offer_price": per_kg}
    if node.kind == "sink" or lower < 0:
        word, lower, upper, cells = "withdrawal", 0.0 - upper, 0.0 - lower, {"bid_price": per_kg}
        if priority or not (node.kind == "source" or priority == 0 or "transfer_" in node.id):
            table, cells["priority"] = "delivery", priority or float(lower < upper)
        else:
            table, cells["offer_price"] = "transfer", 0.0 - per_kg if lower < 0 else per_kg
    flows = {"min": lower, "max": upper, "nominal": min(max(0.0, lower), upper)}
    cells |= {f"{word}_{end}": flow for end, flow in flows.items()}
    return table, {**cells, "is_dispatchable": is_free, "status": 1, layout.COLUMNS[table][-1]: ""}


def _trade(node: Node, instance: Instance, losses: Losses) -> tuple[float | None, float | None]:
    """The price for each kg/s, and the priority."""
    wish = instance.nomination.of_node(node.id)
    priority = node.priority if wish.priority is None else wish.priority
    per_kg = None
    if price := wish.price or node.price:
        per_kg = price.value / kg_per_unit(Measure(price.measure), instance.mean_gas)
    if isnan((per_kg or 0.0) + (priority or 0.0)):
        losses.add(node.id, "a price or priority that cannot be read", is_harmless=True)
        return None, None
    return per_kg, priority if node.kind == "sink" else None

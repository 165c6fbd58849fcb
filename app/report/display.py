"""A result's numbers in the units that its user chose, with the digits that its scales call for."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, inf, log10, nan
from typing import Any

from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.report.html import fixed, significant
from gasnlp.results.result import ResultRecord
from gasnlp.results.tables import VOLUME_ROWS

_RESOLUTION = 0.01
"""Of a quantity's scale: 0.01 bar on a transport network, and 0.1 mbar in a street."""

_FIXED_UNITS = {"calorific value": ("MJ/m³", 1.0), "share": ("%", 100.0), "velocity": ("m/s", 1.0)}


@dataclass(frozen=True)
class Display:
    """Quantities and their values are those of `ShownUnits`, and three that have one unit only."""

    units: ShownUnits
    scales: Mapping[str, float]

    def unit(self, quantity: str) -> str:
        return _FIXED_UNITS[quantity][0] if quantity in _FIXED_UNITS else self.units.label(quantity)

    def values(self, quantity: str, values: Any) -> Any:
        if quantity in _FIXED_UNITS:
            return _FIXED_UNITS[quantity][1] * values
        return self.units.value(quantity, values)

    def decimals(self, quantity: str) -> int:
        step = _RESOLUTION * {"share": 0.1, **self.scales}.get(
            quantity.removesuffix(" difference"), 1.0
        )
        return max(0, ceil(round(-log10(step * self._factor(quantity)), 6)))

    def number(self, quantity: str, value: float) -> str:
        return fixed(self.values(quantity, value), self.decimals(quantity))

    def text(self, quantity: str, value: float) -> str:
        return self.with_unit(quantity, self.values(quantity, value))

    def with_unit(self, quantity: str, shown: float) -> str:
        """Of a value that is in the shown unit already."""
        return _times(fixed(shown, self.decimals(quantity)), self.unit(quantity))

    def amount(self, value: float, unit: str, digits: int = 3) -> str:
        """A difference in one of the model's units, other than a flow."""
        if unit == "bar":
            value, unit = (
                self.values("pressure difference", value),
                self.unit("pressure difference"),
            )
        elif unit == "1000/min":
            value, unit = 1000 * value, "1/min"
        return _times(significant(value, digits), unit)

    def _factor(self, quantity: str) -> float:
        return float(self.values(quantity, 1.0) - self.values(quantity, 0.0))


def missed_by(result: ResultRecord) -> list[str]:
    """The amount of each violation. A flow counts with its element's own gas, if that has any."""
    if result.violations.empty:
        return []
    display, units = Display(result.units, result.scales), result.units
    nodes, arcs = result.nodes.set_index("id"), result.arcs.set_index("id")
    ends = (nodes, "supply", result.shown_supplies()), (arcs, "flow", result.shown_flows())
    per_mass = [shown / table[f"{kind}_kg_s"] for table, kind, shown in ends]
    per_volume = [
        shown / (table[f"normal_{kind}_m3_h"] / 3600 * units.norm_density)
        for table, kind, shown in ends
    ]

    def text(element: str, constraint: str, amount: float, unit: str) -> str:
        if unit != "kg/s":
            return display.amount(amount, unit)
        of_node, of_arc = per_volume if constraint.startswith(VOLUME_ROWS) else per_mass
        is_node = constraint.startswith(("supply", "mass_taken")) or element not in arcs.index
        per_kg = (of_node if is_node else of_arc).get(element, nan)
        shown = amount * per_kg if 0 < per_kg < inf else units.value("flow", amount)
        return _times(significant(shown), units.flow)

    rows = result.violations[["element", "constraint", "amount", "unit"]]
    return [text(*row) for row in rows.itertuples(index=False)]


def _times(number: str, unit: str) -> str:
    """Such as 3 bar, but 3 × 1000 m³/h."""
    return f"{number} × {unit}" if unit.startswith("10") else f"{number} {unit}".strip()

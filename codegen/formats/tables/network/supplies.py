"""What a network's own tables say that a node feeds and takes: its type, and its nomination."""

from dataclasses import dataclass, field
from math import inf, isfinite

from gasnlp.codegen.formats.elements.kinds import STORAGE
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.tables.sheets import Cell
from gasnlp.codegen.formats.vocabulary import GROUPS
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.written import Written

FLOWS = GROUPS["flows"]
TITLES: list[Cell] = ["node", "flow", "flow min", "flow max", "unit"]
"""Of the nomination that they make."""

_FREE, _NONE = Range(0, inf), Range(0, 0)


@dataclass
class Supplies:
    """Of one node. Its rows add up."""

    ranges: dict[str, Range] = field(default_factory=dict)
    """For `supply`, `demand`, and a `flow` whose direction the node's type must tell."""
    limits: dict[str, list[Written | None]] = field(default_factory=dict)
    unit: str = ""

    def add(self, item: Item, side: str, flow_unit: str | None) -> None:
        """`side` is what the flow and its limits are in a table of entries or of exits."""
        stated: dict[str, dict[str, Written | None]] = {}
        fields = FLOWS + GROUPS["flow limits"] if side else FLOWS
        for name in (each.name for each in fields if item.has(each.name)):
            quantity, _, end = name.partition(" ")
            is_free = item.text(name).lower() == "free"
            quote = None if is_free else item.quote(name, "", lambda _: flow_unit or "")
            stated.setdefault(side if side and quantity == "flow" else quantity, {})[end] = quote
            self.unit = self.unit or (quote.unit if quote else "")
            if quote and FLOW.find(quote.unit) != FLOW.find(self.unit):
                item.fault(f"the flows at this node must all be in {self.unit}")
        for quantity, ends in stated.items():
            own, before = _range(ends), self.ranges.get(quantity, _NONE)
            self.ranges[quantity] = Range(before.lower + own.lower, before.upper + own.upper)
            self.limits.setdefault(quantity, []).append(ends.get("max"))

    @property
    def is_unsigned(self) -> bool:
        """Whether it has a flow that does not tell its direction."""
        return self.ranges.keys() == {"flow"} and self.ranges["flow"].lower >= 0

    def limit(self, word: str) -> Written | None:
        """The most that a node of this type feeds or takes, if each of its rows states that."""
        limits = self.limits.get("demand" if word == "exit" else "supply", [])
        stated = [limit for limit in limits if limit and limit.value >= 0]
        if not stated or len(stated) < len(limits):
            return None
        return stated[0]._replace(value=sum(limit.value for limit in stated))

    def type_of(self, word: str, *, holds_pressure: bool) -> str:
        """Of a node whose stated type is `word`. One that may both feed and take is a storage."""
        if word == "junction" and holds_pressure and self.ranges.get("demand", _NONE) == _NONE:
            word = "entry"
        lower, upper = self._net(word)
        if word == "junction" and (lower, upper) != _NONE:
            word = "entry" if upper > 0 else "exit"
        if word == "entry" and lower < 0 and upper == inf:
            self.ranges.setdefault("supply", _FREE)
        is_turned = (word == "entry" and lower < 0) or (word == "exit" and upper > 0)
        return STORAGE if is_turned else word

    def cells(self, word: str, *, holds_pressure: bool) -> list[Cell]:
        """Below `TITLES`, from the second on. Flows count as in GasLib."""
        lower, upper = self._net(word)
        if "flow" in self.ranges:
            lower, upper = self.ranges["flow"]
        elif word == "exit":
            lower, upper = 0.0 - upper, 0.0 - lower
        unit = self.unit or "m3/h"
        if ((lower, upper) == _FREE and word != STORAGE) or (holds_pressure and not self.ranges):
            return ["free", "", "", unit]
        if lower == upper:
            return [float(lower), "", "", unit]
        return ["", *(float(end) if isfinite(end) else "" for end in (lower, upper)), unit]

    def _net(self, word: str) -> Range:
        """Into the network. An entry of which no supply is stated feeds what is needed."""
        demand = self.ranges.get("demand", _NONE)
        supply = self.ranges.get(
            "supply", _FREE if word == "entry" and demand.lower >= 0 else _NONE
        )
        return Range(supply.lower - demand.upper, supply.upper - demand.lower)


def _range(ends: dict[str, Written | None]) -> Range:
    values = {end: quote.value for end, quote in ends.items() if quote}
    if "" in values:
        return Range(values[""], values[""])
    upper = values.get("max", inf)
    return Range(values.get("min", 0.0 if upper >= 0 else -inf), upper)

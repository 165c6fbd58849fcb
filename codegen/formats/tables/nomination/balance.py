"""What a table leaves open and its balance settles: the signs of its flows, and stray commas."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isclose
from typing import NamedTuple

from gasnlp.codegen.formats.elements.nominated import Statement, ranges
from gasnlp.codegen.formats.findings import About, Findings
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.tables.nomination.customers import Part
from gasnlp.codegen.formats.tables.separators import comma_fault, rejoined
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.gas import H_GAS, Gas
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import UNLIMITED, Range

_ROUGHLY = 0.1
"""The share of the throughput by which a balance may be off: units of mass and energy are
compared through one gas here."""

_READINGS = {
    "sink": "the flows count into the network: negative ones are read as withdrawals",
    "source": "the flows count out of the network: negative ones are read as supplies",
}
"""By the kind of node whose sign is not GasLib's."""


class _Supply(NamedTuple):
    statement: Statement
    volume: Range
    """Into the network, if read GasLib's way."""

    def read(self, turned: str | None) -> Range:
        if self.volume == UNLIMITED:
            return _directions(self.statement)
        lower, upper = self.volume
        return Range(-upper, -lower) if self.statement.kind == turned else self.volume


def with_settled_signs(
    statements: Sequence[Statement], network: Network, findings: Findings
) -> Sequence[Statement]:
    """GasLib's way holds unless only another fits. A sign that fits no way is a fault."""
    negative = [each for each in statements if _is_negative(each) and each.node.kind != "innode"]
    stores = [each for each in statements if each.node.is_storage and not each.role]
    if not (negative or stores) or findings.faults:
        return statements
    gases = (node.gas for node in network.nodes if node.gas)
    gas = next((gas for gas in gases if gas.norm_density * gas.calorific_value > 0), H_GAS)
    supplies = [_supply(each, gas) for each in statements if each.node.kind != "innode"]
    if not negative:
        return _with_storages_filled(statements, supplies)
    possible = [way for way in (None, *_READINGS) if all(_may_flow(s, way) for s in supplies)]
    if not possible:
        for each in supplies:
            if not _may_flow(each, None) and _is_negative(each.statement):
                cause = (
                    "the sign is unclear: give entries and exits positive flows, "
                    "or make every withdrawal negative"
                )
                each.statement.at.fault(cause)
        return statements
    # Where no reading balances, one in which gas both enters and leaves is still the likelier.
    turned = min(possible, key=lambda way: _misfit([each.read(way) for each in supplies]))
    if turned:
        negative[0].at.warn(_READINGS[turned])
    return [replace(each, turned=each.kind == turned) for each in statements]


def _with_storages_filled(
    statements: Sequence[Statement], supplies: Sequence[_Supply]
) -> Sequence[Statement]:
    """A storage without a type feeds the network, unless the day balances only if it takes."""
    taking = {
        each.statement.node.id: each.statement
        for each in supplies
        if each.statement.node.is_storage and not each.statement.role and each.volume.lower > 0
    }
    flows = [each.read("source" if each.statement.node.id in taking else None) for each in supplies]
    if not _imbalance(flows) < _ROUGHLY * _imbalance([each.read(None) for each in supplies]):
        return statements
    for each in taking.values():
        each.at.warn("read as an exit, as only then do the flows balance")
    return [replace(each, role="sink") if each.node.id in taking else each for each in statements]


def check_commas(parts: Sequence[Part]) -> None:
    """Refuses a row such as `town,2,5`, if the flows balance only where it means 2.5."""
    flowing = [part for part in parts if part.node.kind != "innode"]
    flows = [part.flows[0] for part in flowing if len(part.flows) == 1]
    is_fixed = len(flows) == len(flowing) and all(each.sides is Allowed.FINITE for each in flows)
    if not (is_fixed and flows and parts[0].at.table.sheet.delimiter == ","):
        return
    surplus, gains = 0.0, {}
    for part, (_, _, quote) in zip(flowing, flows, strict=True):
        weight = FLOW.unit(quote.unit).factor * (-1 if part.direction == "sink" else 1)
        surplus += weight * abs(quote.value)
        column = part.at.table.by_name[quote.name]
        if text := rejoined(part.at.row, column.position):
            as_decimal, as_thousands = (abs(float(text.replace(",", mark))) for mark in (".", ""))
            meant = as_decimal, as_thousands if text[-4:-3] == "," else as_decimal
            gains[part.at, comma_fault(column, text, "the flows balance only if")] = [
                weight * (each - abs(quote.value)) for each in meant
            ]
    throughput = sum(FLOW.unit(b.written.unit).factor * abs(b.written.value) for b in flows)
    if abs(surplus) <= 1e-9 * throughput:
        return
    for split in (list(gains), *([each] for each in gains)):
        if any(isclose(-surplus, sum(gains[each][way] for each in split)) for way in (0, 1)):
            for item, cause in split:
                item.fault(cause)
            return


def _is_negative(statement: Statement) -> bool:
    return any(-inf < b.written.value < 0 for b in statement.flows)


def _supply(statement: Statement, gas: Gas) -> _Supply:
    fields = ranges(replace(statement, at=About(Findings())))  # its faults are noted later
    measure = next((each for each in Measure if each in fields), Measure.VOLUME)
    volume = (side / measure.per_volume(gas) for side in fields.get(measure, UNLIMITED))
    return _Supply(statement, Range(*volume))


def _directions(statement: Statement) -> Range:
    against = inf if statement.node.flow_min < 0 else 0.0
    return Range(-against, inf) if statement.kind == "source" else Range(-inf, against)


def _may_flow(supply: _Supply, turned: str | None) -> bool:
    allowed, flow = _directions(supply.statement), supply.read(turned)
    return flow.upper >= allowed.lower and flow.lower <= allowed.upper


def _imbalance(flows: Sequence[Range]) -> float:
    return max(sum(flow.lower for flow in flows), -sum(flow.upper for flow in flows), 0)


def _misfit(flows: Sequence[Range]) -> int:
    throughput = sum(max(flow.lower, -flow.upper, 0) for flow in flows) / 2
    is_one_way = all(flow.lower >= 0 for flow in flows) or all(flow.upper <= 0 for flow in flows)
    return (_imbalance(flows) > _ROUGHLY * throughput) + is_one_way

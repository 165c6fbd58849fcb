"""Which way a table counts its flows, judged by whether they fit the nodes and balance."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.statements import SUPPLIES, Statement, ranges
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.gas import H_GAS, Gas
from gasnlp.codegen.records.network import Network, Node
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
            return _directions(self.statement.node)
        lower, upper = self.volume
        return Range(-upper, -lower) if self.statement.node.kind == turned else self.volume


def with_settled_signs(
    statements: Sequence[Statement], network: Network, findings: Findings
) -> Sequence[Statement]:
    """GasLib's way holds unless only another fits. A sign that fits no way is a fault."""
    negative = [each for each in statements if _is_negative(each) and each.node.kind != "innode"]
    if not negative or findings.faults:
        return statements
    gases = (node.gas for node in network.nodes if node.gas)
    gas = next((gas for gas in gases if gas.norm_density * gas.calorific_value > 0), H_GAS)
    supplies = [_supply(each, gas) for each in statements if each.node.kind != "innode"]
    possible = [way for way in (None, *_READINGS) if all(_may_flow(s, way) for s in supplies)]
    if not possible:
        for each in supplies:
            if not _may_flow(each, None) and _is_negative(each.statement):
                cause = (
                    "the sign is unclear: give entries and exits positive flows, "
                    "or make every withdrawal negative"
                )
                findings.fault(each.statement.problem(cause))
        return statements
    # Where no reading balances, one in which gas both enters and leaves is still the likelier.
    turned = min(possible, key=lambda way: _misfit([each.read(way) for each in supplies]))
    if turned:
        findings.warn(negative[0].problem(_READINGS[turned]))
    return [replace(each, turned=each.node.kind == turned) for each in statements]


def _is_negative(statement: Statement) -> bool:
    return any(-inf < b.written.value < 0 for b in statement.bounds if b.quantity in SUPPLIES)


def _supply(statement: Statement, gas: Gas) -> _Supply:
    fields = ranges(statement, Findings())
    measure = next((each for each in Measure if each in fields), Measure.VOLUME)
    volume = (side / measure.per_volume(gas) for side in fields.get(measure, UNLIMITED))
    return _Supply(statement, Range(*volume))


def _directions(node: Node) -> Range:
    against = inf if node.flow_min < 0 else 0.0
    return Range(-against, inf) if node.kind == "source" else Range(-inf, against)


def _may_flow(supply: _Supply, turned: str | None) -> bool:
    allowed, flow = _directions(supply.statement.node), supply.read(turned)
    return flow.upper >= allowed.lower and flow.lower <= allowed.upper


def _misfit(flows: Sequence[Range]) -> int:
    surplus = max(sum(flow.lower for flow in flows), -sum(flow.upper for flow in flows))
    throughput = sum(max(flow.lower, -flow.upper, 0) for flow in flows) / 2
    is_one_way = all(flow.lower >= 0 for flow in flows) or all(flow.upper <= 0 for flow in flows)
    return (surplus > _ROUGHLY * throughput) + is_one_way

"""Several rows about one node: its customers add up, and its two directions are netted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import fsum, inf, nan
from typing import Any

from gasnlp.codegen.formats.elements.nominated import RANGES, SUPPLIES, Bound, Statement
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.tables.items import Item
from gasnlp.codegen.formats.titles import option
from gasnlp.codegen.records.amounts import Price
from gasnlp.codegen.records.written import Written

_OPPOSITE = {"source": "sink", "sink": "source"}
LOWER, UPPER = Allowed.LOWER_LIMIT, Allowed.UPPER_LIMIT


@dataclass
class Part(Statement):
    """What one row says about one direction."""

    at: Item
    is_faulty: bool = False
    """A cell of the row could not be read."""


def combined(parts: Sequence[Part], *, in_base_case: bool) -> Statement:
    """`in_base_case`: the network came with a flow for the node, so the table needs none."""
    first, flowing = parts[0], [part for part in parts if part.flows]
    if any(part.is_faulty for part in parts) or not _are_distinct(parts):
        return first
    gases = {part.gas for part in parts} - {None}
    whole: Statement = replace(
        (flowing or parts)[0],
        gas=next(iter(gases), None),
        replaces_pressure=any(part.replaces_pressure for part in parts),
        trade=_shared_trade(flowing or parts),
    )
    if len(gases) > 1:
        parts[-1].at.fault("its rows state different gases")
    for part in parts:
        is_limit = any(bound.quantity == "pressure" for bound in part.bounds)
        has_other = any(other.direction != part.direction or is_limit for other in flowing)
        if part.flows or has_other or whole.node.kind == "innode":
            continue
        if in_base_case and (part.bounds or whole.gas or part.trade):
            continue
        if is_limit:
            part.at.warn("no flow is given: it may be any within the network's bounds")
        else:
            part.at.fault("the flow is empty: give a number, a range, or 'free'")
    if len(flowing) > 1:
        whole = _summed(whole, flowing)
    flows = whole.flows
    is_open = all(bound.sides is UPPER and bound.written.value >= 0 for bound in flows)
    if whole.node.is_storage and whole.role and flows and is_open:  # it keeps to that direction
        flows.append(Bound(flows[0].quantity, LOWER, flows[0].written._replace(value=0.0)))
    return replace(whole, bounds=[*flows, *_tightest(parts)])


def _shared_trade(parts: Sequence[Part]) -> dict[str, Any]:
    """Rows that add up have no one price, unless they agree. Only a goal minds that."""
    trade = {key: value for part in parts for key, value in part.trade.items()}
    for key, value in trade.items():
        if any(part.trade.get(key) != value for part in parts):
            parts[-1].at.warn(f"its rows differ in their {key}: give each a node of its own")
            trade[key] = Price(nan) if key == "price" else nan
    return trade


def _are_distinct(parts: Sequence[Part]) -> bool:
    """Whether all are of one series, and differ in their customer or direction."""
    seen: dict[tuple[str, ...], Part] = {}
    for part in parts:
        item = part.at
        twin = seen.setdefault((part.direction, *item.texts("customer")), part)
        is_mixed = item.texts("series") != parts[0].at.texts("series")
        if is_mixed or twin is not part:
            item.fault(_duplicate(item, (parts[0] if is_mixed else twin).at))
            return False
    return True


def _duplicate(item: Item, first: Item) -> str:
    cause = f"duplicate id, first used in line {first.row.line}"
    differing = [
        column
        for column in item.table.columns
        if column.title and item.row.cell(column.position) != first.row.cell(column.position)
    ]
    if series := [each for each in differing if each.field and each.field.name == "series"]:
        return f"{cause}; keep the rows of one {series[0].title}"
    if unknown := [each for each in differing if not each.field]:
        return f"{cause}; if the rows add up, add {option(unknown[0].title, 'customer')}"
    return cause


def _summed(whole: Statement, parts: Sequence[Part]) -> Statement:
    """In the unit of the first flow, and in the direction that prevails."""
    quotes = [bound.written for part in parts for bound in part.flows]
    amounts = [quote for quote in quotes if 0 < abs(quote.value) < inf] or quotes[:1]
    item, is_netted = parts[-1].at, len({part.direction for part in parts}) > 1
    if len({FLOW.unit(quote.unit).measure for quote in amounts}) > 1:
        item.fault("its flows cannot be added up: give all by volume, by mass or by energy")
    if is_netted and any(-inf < quote.value < 0 for quote in amounts):
        item.fault("its two directions cannot be netted, as one of them is negative")
    if len({part.direction for part in parts}) < len(parts):
        item.warn("added up the flows of its customers")

    def end(part: Part, side: Allowed) -> float:
        stated = [b.written for b in part.flows if b.sides in (side, Allowed.FINITE)]
        if not stated or stated[0].value == -inf:
            return inf if side is UPPER else 0.0
        return stated[0].value * _ratio(stated[0], amounts[0])

    role = parts[0].direction
    lower, upper = (
        fsum(end(part, side) if part.direction == role else -end(part, other) for part in parts)
        for side, other in ((LOWER, UPPER), (UPPER, LOWER))
    )
    if is_netted and lower < 0 and (upper <= 0 or role != whole.node.kind):
        role, lower, upper = _OPPOSITE.get(role, role), 0.0 - upper, 0.0 - lower
    ends = [(Allowed.FINITE, lower)] if lower == upper else [(LOWER, lower), (UPPER, upper)]
    bounds = [Bound("flow", side, amounts[0]._replace(value=value)) for side, value in ends]
    return replace(whole, role=role if is_netted else whole.role, bounds=bounds)


def _ratio(quote: Written, to: Written) -> float:
    return FLOW.unit(quote.unit).factor / FLOW.unit(to.unit).factor


def _tightest(parts: Sequence[Part]) -> Iterator[Bound]:
    """Of the limits other than flows. Fixed values all stay, as they must agree."""
    limits: dict[tuple[str, Allowed], list[Bound]] = {}
    for bound in (bound for part in parts for bound in part.bounds):
        if bound.quantity not in SUPPLIES:
            limits.setdefault((bound.quantity, bound.sides), []).append(bound)
    for (_, sides), bounds in limits.items():
        bounds.sort(key=lambda b: RANGES[b.quantity].unit(b.written.unit).convert(b.written.value))
        yield from bounds[-1:] if sides is LOWER else bounds[:1] if sides is UPPER else bounds

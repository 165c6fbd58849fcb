"""Changing and scaling nominated flows."""

from dataclasses import replace
from math import isclose, isfinite, nan
from statistics import mode
from typing import Any

from gasnlp.codegen.formats.changes.draft import Draft
from gasnlp.codegen.formats.changes.request import Place
from gasnlp.codegen.formats.elements.editing import unwritten
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.gas import Gas, mixture
from gasnlp.codegen.records.network import Node
from gasnlp.codegen.records.nomination import UNLIMITED, NodeNomination, Range

_SUPPLIES = tuple(f"{measure}." for measure in Measure)


def scaled(wish: NodeNomination, factor: float) -> NodeNomination:
    def times(values: Range) -> Range:
        return Range(*(side * factor + 0.0 if isfinite(side) else side for side in values))

    written = {
        key: quote._replace(value=quote.value * factor) if key.startswith(_SUPPLIES) else quote
        for key, quote in wish.written.items()
    }
    amounts: dict[str, Any] = {each: times(getattr(wish, each)) for each in Measure}
    return replace(wish, **amounts, written=written)


def nominate(draft: Draft, node: Node, stated: Stated) -> None:
    """A flow keeps the measure of its unit, as in a nomination. `free` lifts the nomination."""
    wish = draft.nominated.get(node.id) or NodeNomination()
    written = {key: quote for key, quote in wish.written.items() if not key.startswith(_SUPPLIES)}
    supplies: dict[str, Any] = dict.fromkeys(Measure, UNLIMITED)
    if not stated.is_none:
        try:
            quote = stated.quoted()
            unit = FLOW.unit(quote.unit)
            value = stated.field.allowed.check(quote.value * unit.factor)
        except ValueError as error:
            raise ValueError(f"flow: {error}") from None
        name, signed = unit.measure, _sign(node) * value + 0.0
        supplies[name] = Range(signed, signed)
        written |= {f"{name}.lower": quote, f"{name}.upper": quote}
    draft.note_flow_change(node.id)
    draft.nominated[node.id] = replace(wish, **supplies, kind=node.kind, written=written)


def widen(wish: NodeNomination, node: Node, side: str) -> NodeNomination:
    """A node's new `min` or `max` replaces that end of a nominated range, but no fixed flow."""
    end = "upper" if (side == "max") == (_sign(node) > 0) else "lower"
    for name in Measure:
        values = getattr(wish, name)
        if values.lower < values.upper:
            freed = values._replace(**{end: getattr(UNLIMITED, end)})
            wish = unwritten(wish, f"{name}.{end}", **{name: freed})
    return wish


def let_entries_follow(draft: Draft, place: Place) -> None:
    """Where only exits were changed and no flow is free, the entries keep the balance pro rata.

    What they add is the blend that they feed, so the exits' change counts as that gas.
    """
    before = draft.flows_before
    if not before or any(kind == "source" for kind, _ in before.values()):
        return
    wishes = {id: draft.nominated.get(id) for id, n in draft.nodes.items() if n.kind != "innode"}
    now = {name: _fixed(wish) for name, wish in wishes.items()}
    earlier = [_fixed(wish) for _, wish in before.values()]
    if not all(isfinite(amount.value) for amount in (*now.values(), *earlier)):
        return
    gases = {
        name: (wish and wish.gas) or gas
        for name, wish in wishes.items()
        if draft.nodes[name].kind == "source" and (gas := draft.nodes[name].gas)
    }
    volumes = [now[name].to(Measure.VOLUME, gas).value for name, gas in gases.items()]
    if not sum(volumes) > 0:
        return
    blend = mixture(list(gases.values()), volumes)
    changed = [now[name] for name in before if name in now]
    was, is_now = (sum(a.to(Measure.VOLUME, blend).value for a in x) for x in (earlier, changed))
    if (growth := (was - is_now) / sum(volumes)) >= -1 and not isclose(1 + growth, 1):
        for name in gases:
            draft.nominated[name] = scaled(draft.nominated[name], 1 + growth)
        cause = f"to keep the balance, each entry's flow changes by {100 * growth:+.3g} %"
        draft.about(None, place).warn(f"{cause}; to choose otherwise, change an entry's flow too")
    _leave_room(draft, [now[name] for name in now if name not in gases], gases, blend)


def _leave_room(draft: Draft, exits: list[Amount], gases: dict[str, Gas], blend: Gas) -> None:
    """Exits in several measures balance only by the gas at each, so the largest entry gives way."""
    if not (measures := [amount.measure for amount in exits if amount.value]):
        return
    usual = mode(measures)
    fed = {name: _fixed(draft.nominated[name]) for name in gases}
    name = max(fed, key=lambda name: fed[name].to(usual, gases[name]).value)
    totals = [sum(x.to(usual, gas).value for x in exits) for gas in (blend, *gases.values())]
    own, gaps = fed[name], [Amount(totals[0] - total, usual) for total in totals]
    ends = [x for gap in gaps if isfinite(x := own.value + gap.to(own.measure, gases[name]).value)]
    if ends and not isclose(min(ends), max(ends)):
        room: dict[str, Any] = {own.measure: Range(max(min(ends), 0.0), max(ends))}
        wish = unwritten(draft.nominated[name], f"{own.measure}.lower")
        draft.nominated[name] = unwritten(wish, f"{own.measure}.upper", **room)


def _fixed(wish: NodeNomination | None) -> Amount:
    """Into the network; NaN if it is not fixed."""
    measure = (wish and wish.measure) or Measure.VOLUME
    lower, upper = getattr(wish, measure, UNLIMITED)
    return Amount(lower if lower == upper else nan, measure)


def _sign(node: Node) -> int:
    return 1 if node.kind == "source" else -1

"""Changing one value. It then holds in place of any that the network or the nomination states."""

from dataclasses import replace
from math import inf, isfinite
from typing import Any, TypeVar

from gasnlp.codegen.errors import did_you_mean
from gasnlp.codegen.formats.changes.draft import Draft, Machine, Target, only
from gasnlp.codegen.formats.changes.flows import nominate, widen
from gasnlp.codegen.formats.changes.request import Change, Place
from gasnlp.codegen.formats.changes.states import forbid
from gasnlp.codegen.formats.elements import kinds
from gasnlp.codegen.formats.elements.building import check_ends
from gasnlp.codegen.formats.elements.editing import edited, unwritten, value_at
from gasnlp.codegen.formats.elements.values import Stated
from gasnlp.codegen.formats.findings import About, Findings
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.formats.titles import find_field
from gasnlp.codegen.formats.vocabulary import GROUPS, Field, field_of
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import Arc, CompressorStation, Node, Pipe
from gasnlp.codegen.records.nomination import ArcNomination, NodeNomination, Range
from gasnlp.codegen.records.written import Quotable

R = TypeVar("R", bound=Quotable)

_SIDES = {"min": "lower", "max": "upper"}


def change_value(draft: Draft, change: Change) -> None:
    at = draft.about(change.element, change.place)
    with at.checking():
        targets = draft.find(change.element)
        fitting = [target for target in targets if find_field(change.field, _fields(target))[0]]
        target = only(fitting or targets[:1], change.element)
        stated = statement(change, _fields(target))
        if isinstance(target, Node):
            _change_node(draft, at, target, stated)
        elif isinstance(target, Arc):
            _change_arc(draft, at, target, stated)
        else:
            _change_machine(draft, at, target, stated)


def statement(change: Change, fields: tuple[Field, ...]) -> Stated:
    """The unit may also follow the field's name, as it does in a header."""
    field, unit = find_field(change.field, fields)
    if field is None or (unit and field.dimension and not field.dimension.find(unit)):
        words = [each.name for each in fields if not each.name[-1].isdigit()]
        hint = did_you_mean(change.field, words) or f"; it has {', '.join(words)}"
        raise ValueError(f"has no field {change.field[:40]!r}{hint}")
    return Stated(field, f"{change.value} {unit}".strip(), *change.place)


def _fields(target: Target) -> tuple[Field, ...]:
    if isinstance(target, Machine):
        own = kinds.kind_of(target.unit).fields
        return own + kinds.DRIVE.fields if isinstance(target.unit, Compressor) else own
    kind = kinds.kind_of(target)
    return kind.fields + kind.conditions


def _change_node(draft: Draft, at: About, node: Node, stated: Stated) -> None:
    key, wish = stated.field.key, draft.nominated.get(node.id)
    if key == "kind":
        raise ValueError(
            "its type cannot be changed: add a node of that type, and a short pipe to it"
        )
    if node.kind == "innode" and key == "flow":  # a new customer, who has taken nothing so far
        node = draft.nodes[node.id] = replace(node, kind="sink", flow_min=0.0, flow_max=inf)
        draft.nominated[node.id] = replace(wish or NodeNomination(), flow=Range(0.0, 0.0))
    if node.kind == "innode" and stated.field.dimension is FLOW:
        raise ValueError("a junction takes no gas: give it a flow first, which makes it an exit")
    if key == "pressure":
        for side in ("pressure_min", "pressure_max"):
            field = field_of(side, kinds.NODE.fields)
            _change_node(draft, at, draft.nodes[node.id], stated._replace(field=field))
    elif key == "flow":
        nominate(draft, node, stated)
    elif stated.field in kinds.NOMINATED:
        draft.nominated[node.id] = edited(wish or NodeNomination(), [stated], at)
    elif stated.field.is_of_gas:
        draft.gases.setdefault(node.id, {})[key] = stated
        draft.touched[node.id, Node] = at
    else:
        node = draft.nodes[node.id] = edited(node, [stated], at)
        draft.touched[node.id, Node] = at
        if wish:
            draft.nominated[node.id] = _giving_way(node, wish, stated)
        if key == "pressure_max":
            _lift_pipe_limits(draft, at, node)


def change_gases(draft: Draft) -> None:
    """The changes of one gas count together, as the cells of a row do."""
    for name, stated in draft.gases.items():
        at, wish = draft.touched[name, Node], draft.nominated.get(name)
        if wish and wish.gas:
            draft.nominated[name] = edited(wish, stated.values(), at)
            at = About(Findings())  # what it has to say has been said
        draft.nodes[name] = edited(draft.nodes[name], stated.values(), at)


def _giving_way(node: Node, wish: NodeNomination, stated: Stated) -> NodeNomination:
    """The nomination, without what it says of the changed field."""
    quantity, _, side = stated.field.key.rpartition("_")
    if stated.field in GROUPS["trade"]:
        return unwritten(wish, side, **{side: None})
    if stated.field.dimension is FLOW:
        side = "min" if quantity == "injection" and node.is_storage else side
        return widen(wish, node, side)
    for name in (quantity, f"contract_{quantity}"):
        if side in _SIDES and isinstance(limits := getattr(wish, name, None), Range):
            freed = limits._replace(**{_SIDES[side]: getattr(Range(), _SIDES[side])})
            wish = unwritten(wish, f"{name}.{_SIDES[side]}", **{name: freed})
    return wish


def _lift_pipe_limits(draft: Draft, at: About, node: Node) -> None:
    """A pipe's limit holds at both its ends. It gives way at this one, and stays at the other."""
    for pipe in (draft.arcs[name] for name in draft.arcs_at[node.id]):
        if not isinstance(pipe, Pipe):
            continue
        other = pipe.inlet if pipe.outlet == node.id else pipe.outlet
        holders: list[tuple[dict[str, Any], str]] = [
            (draft.arcs, "pressure_max"),
            (draft.conditions, "pressure_max"),
            (draft.conditions, "contract_pressure_max"),
        ]
        for records, key in holders:
            record = records.get(pipe.id)
            if record and getattr(record, key) < node.pressure_max:
                cause = f"the pressure max of {pipe.id} no longer holds at this end"
                at.warn(cause)
                _cap(draft, other, record, key)
                records[pipe.id] = unwritten(record, key, **{key: inf})


def _cap(draft: Draft, name: str, holder: Quotable, key: str) -> None:
    def capped(record: R, own: str, **values: Any) -> R:
        record = unwritten(record, own, **values)
        quotes = {own: holder.written[key]} if key in holder.written else {}
        return replace(record, written={**record.written, **quotes})

    limit, node, wish = getattr(holder, key), draft.nodes[name], draft.nominated.get(name)
    if limit < node.pressure_max:
        draft.nodes[name] = capped(node, "pressure_max", pressure_max=limit)
    if wish and isfinite(wish.pressure.upper) and limit < wish.pressure.upper:
        pressure = wish.pressure._replace(upper=limit)
        draft.nominated[name] = capped(wish, "pressure.upper", pressure=pressure)


def _change_arc(draft: Draft, at: About, arc: Arc, stated: Stated) -> None:
    key, wish = stated.field.key, draft.conditions.get(arc.id)
    if stated.field in kinds.kind_of(arc).conditions:
        draft.conditions[arc.id] = edited(wish or ArcNomination(), [stated], at)
        return
    arc = draft.arcs[arc.id] = edited(arc, [stated], at)
    draft.touched[arc.id, Arc] = at
    if key in ("inlet", "outlet"):
        vars(draft).pop("arcs_at", None)
    check_ends(arc, draft.nodes, at)
    for name in (key, f"contract_{key}"):
        if wish and hasattr(wish, name):
            wish = draft.conditions[arc.id] = unwritten(
                wish, name, **{name: vars(ArcNomination())[name]}
            )
    if key == "has_bypass" and not value_at(arc, key):
        forbid(draft, arc.id, State.BYPASS, Place(at.file or "", at.line))


def _change_machine(draft: Draft, at: About, machine: Machine, stated: Stated) -> None:
    station, unit = machine
    if isinstance(unit, Compressor) and stated.field in kinds.DRIVE.fields:
        unit = unit.drive
    changed = edited(unit, [stated], at)
    draft.arcs[station.id] = _with_unit(station, unit, changed)
    draft.touched[f"{station.id}.{unit.id}", Machine] = at


def _with_unit(station: CompressorStation, old: Any, new: Any) -> CompressorStation:
    def renewed(unit: Compressor) -> Any:
        return new if unit == old else replace(unit, drive=new) if unit.drive == old else unit

    assert station.machinery
    return replace(station, machinery=station.machinery.with_each(renewed))

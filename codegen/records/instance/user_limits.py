"""The user's own limits behind an instance's bounds, as they were written."""

from dataclasses import dataclass, field
from math import isfinite
from typing import Literal

import numpy as np

from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.instance.record import Instance
from gasnlp.codegen.records.network import Pipe
from gasnlp.codegen.records.written import Quotable

Side = Literal["lower", "upper"]

_ENDINGS = {"lower": "min", "upper": "max"}


@dataclass(frozen=True)
class Limit:
    element: str
    limit: str
    """The tag or column, such as pressureMin."""
    value: float | None
    """None for a curve."""
    unit: str
    file: str | None = None
    line: int | None = None
    pressure_bar: float | None = None
    """Of a limit on a pressure, absolute, or on a difference of two."""
    air_pressure_bar: float | None = field(default=None, compare=False)
    """Of a limit on a pressure: what a gauge counts from, where it holds."""


def limit_of(
    element: str, record: Quotable, key: str, value: float, unit: str, air: float | None = None
) -> Limit:
    """`value` and `unit` are the record's own, and stand in if nobody wrote this field."""
    bar = float(value) if unit == "bar" and isfinite(value) else None
    name, value, unit, file, line, *_ = record.written.get(key) or (
        key.replace(".lower", " min").replace(".upper", " max").replace("_", " "),
        value,
        unit,
        None,
        None,
    )
    return Limit(element, name, value if isfinite(value) else None, unit, file, line, bar, air)


def pressure_limit(instance: Instance, node: int, side: Side) -> Limit:
    """The tightest of the node's own, the nomination's, and those of the pipes at the node."""
    network, record = instance.network, instance.network.nodes[node]
    nominated, own = instance.nomination.of_node(record.id), f"pressure_{_ENDINGS[side]}"
    holders: list[tuple[str, Quotable, str, float]] = [
        (record.id, nominated, f"{name}.{side}", getattr(getattr(nominated, name), side))
        for name in ("pressure", "contract_pressure")
    ]
    if not (nominated.replaces_pressure and isfinite(getattr(nominated.pressure, side))):
        holders.append((record.id, record, own, getattr(record, own)))
    for arc in network.arcs if side == "upper" else ():
        if record.id in (arc.inlet, arc.outlet):
            if isinstance(arc, Pipe):
                holders.append((arc.id, arc, own, arc.pressure_max))
            if listed := instance.nomination.arcs.get(arc.id):
                keys = (own, f"contract_{own}")
                holders += [(arc.id, listed, key, getattr(listed, key)) for key in keys]
    tightest = max if side == "lower" else min
    air = float(instance.air_pressure[node])
    return limit_of(*tightest(holders, key=lambda holder: holder[-1]), "bar", air)


def supply_limit(instance: Instance, node: int, side: Side) -> Limit:
    """The tightest of the nominated amounts and the node's own limits.

    `side` is that of the flow into the network, so an exit's largest flow is its lower limit.
    """
    record = instance.network.nodes[node]
    nominated = instance.nomination.of_node(record.id)
    sign = -1 if record.kind == "sink" else 1
    end = "min" if (side == "lower") == (sign > 0) else "max"
    holders: list[tuple[Quotable, str, Amount]] = [
        (nominated, f"{m}.{side}", Amount(sign * getattr(getattr(nominated, m), side), m))
        for m in Measure
    ]
    holders += [(record, f"{m}_{end}", Amount(getattr(record, f"{m}_{end}"), m)) for m in Measure]
    volumes = [amount.to(Measure.VOLUME, instance.gases[node]).value for *_, amount in holders]
    holder, key, amount = holders[(np.nanargmax if end == "min" else np.nanargmin)(volumes)]
    return limit_of(record.id, holder, key, amount.value, amount.measure.unit)


def quality_limit(instance: Instance, node: int, quality: str, side: Side) -> Limit:
    """The tighter of the node's own and the nomination's."""
    record = instance.network.nodes[node]
    nominated = instance.nomination.of_node(record.id)
    own = f"{quality}_{_ENDINGS[side]}"
    holders: list[tuple[Quotable, str, float]] = [
        (nominated, f"{quality}.{side}", getattr(getattr(nominated, quality), side)),
        (record, own, getattr(record, own)),
    ]
    tightest = max if side == "lower" else min
    unit = "" if quality == "hydrogen" else "MJ/m3"
    return limit_of(record.id, *tightest(holders, key=lambda holder: holder[-1]), unit)

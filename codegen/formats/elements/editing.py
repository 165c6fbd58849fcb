"""Reading a record's fields by key, and making a copy with some of them changed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf, isnan, nan
from typing import Any, TypeVar

from gasnlp.codegen.formats.elements.gases import DEFAULT_GAS, amended_gas, named_gas
from gasnlp.codegen.formats.elements.kinds import NODE_KINDS, STORAGE, type_of
from gasnlp.codegen.formats.elements.prices import stated_price
from gasnlp.codegen.formats.elements.values import Stated, Value, parse_all
from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.formats.quantities.units import FLOW, PRICE
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.machines import Compressor, PistonCompressor
from gasnlp.codegen.records.network import (
    Arc,
    CompressorStation,
    ControlValve,
    DragLoss,
    Facility,
    FixedLoss,
    Node,
    Pipe,
    Resistor,
)
from gasnlp.codegen.records.written import Quotable, Written

R = TypeVar("R", bound=Quotable)

_POSITIVE_LIMITS = ("pressure_max", "speed_limit", "torque_max")
_LARGEST_EFFICIENCY = 2.0
"""Above 1, it makes up for a formula of power that leaves out z, as that of MatGas does."""


def value_at(record: object, key: str) -> Any:
    """None where the key does not apply, as a drag factor does not to a fixed loss."""
    value: Any = record
    for step in key.split("."):
        value = value[int(step)] if value and step.isdigit() else getattr(value, step, None)
    return value


def edited(record: R, statements: Iterable[Stated], at: Reporter) -> R:
    """With the stated values, and a note of how each was written."""
    parsed, values = parse_all(statements, at), dict[str, Any]()
    if of_gas := {field.key: value for field, (value, _) in parsed.items() if field.is_of_gas}:
        values["gas"] = amended_gas(value_at(record, "gas") or named_gas(DEFAULT_GAS), of_gas, at)
    quoted_as = {field.key: field.quoted_as for field in parsed}
    written = dict(record.written)
    stated = {field.key: value for field, value in parsed.items()}
    stated |= {f.key: (stated_price(x), None) for f, x in parsed.items() if f.dimension is PRICE}
    for key, (value, quote) in _as_fields(record, stated, at).items():
        if key not in of_gas:
            _assign(values, record, key, value, at)
        if name := quoted_as.get(key, key):
            written.pop(name, None)
            if quote:
                written[name] = quote._replace(value=nan) if key[-1].isdigit() else quote
    return replace(record, **values, written=written)


def _as_fields(record: Quotable, stated: dict[str, Value], at: Reporter) -> dict[str, Value]:
    """Some columns are no fields of the record, but imply some. One that is stated comes first."""
    if isinstance(record, Node):
        fields = _implied_for_node(record, stated, at) | stated
    elif isinstance(record, Arc):
        fields = _implied_for_arc(stated, at) | stated
    else:
        return stated
    for side in ("min", "max"):
        if limit := fields.get(f"flow_{side}"):
            fields |= _flow_limit(side, *limit)
    return fields


def _implied_for_node(node: Node, stated: dict[str, Value], at: Reporter) -> dict[str, Value]:
    """Takes what it has used out of `stated`."""
    implied: dict[str, Value] = {}
    word = stated.pop("kind", (type_of(node), None))[0]
    if word != type_of(node):
        implied |= {
            "kind": (NODE_KINDS.get(word, "source"), None),
            "is_storage": (word == STORAGE, None),
        }
        implied |= {"flow_min": (-inf, None)} if word == STORAGE else {}
    if pressure := stated.pop("pressure", None):
        lowest, highest = (stated.pop(key, pressure)[0] for key in ("pressure_min", "pressure_max"))
        if pressure[0] < lowest or pressure[0] > highest:
            at.fault("the pressure lies outside of pressure min and pressure max")
        implied |= {"pressure_min": pressure, "pressure_max": pressure}
    if withdrawal := stated.pop("withdrawal_max", None):
        implied["flow_max"] = withdrawal
    if injection := stated.pop("injection_max", None):
        implied |= {"flow_min": _negated(injection)} if word == STORAGE else {"flow_max": injection}
    return implied


def _implied_for_arc(stated: dict[str, Value], at: Reporter) -> dict[str, Value]:
    """Takes what it has used out of `stated`."""
    implied: dict[str, Value] = {}
    if stated.pop("both_ways", None):
        at.fault("both ways cannot be changed: add a station with the ends turned round")
    if capacity := stated.pop("capacity", None):
        implied |= {"flow_min": _negated(capacity), "flow_max": capacity}
    if both_ways := stated.pop("bidirectional", None):
        implied["flow_min"] = implied.get("flow_min", (-inf, None)) if both_ways[0] else (0.0, None)
    outer, wall = stated.pop("outer_diameter", None), stated.pop("wall_thickness", None)
    if outer and wall:
        implied["diameter"] = (outer[0] - 2 * wall[0], None)
        if outer[0] <= 2 * wall[0]:
            at.fault("its two walls are as thick as its outer diameter; check their units")
    elif (outer or wall) and "diameter" not in stated:
        at.fault("give the outer diameter and the wall thickness together, or the inner diameter")
    return implied


def _negated(value: Value) -> Value:
    return 0.0 - value[0], value[1]


def _flow_limit(side: str, value: float, quote: Written | None) -> dict[str, Value]:
    """In its own measure, in place of any other. The volume's limit still tells the direction."""
    unlimited = -inf if side == "min" else inf
    measure = FLOW.unit(quote.unit).measure if quote and value else Measure.VOLUME
    limits: dict[str, Value] = {f"{each}_{side}": (unlimited, None) for each in Measure}
    if value * unlimited < 0:
        limits[f"flow_{side}"] = (0.0, None)
    return limits | {f"{measure}_{side}": (value, quote)}


def unwritten(record: R, key: str, **values: Any) -> R:
    """With these values, and without the note of how `key` was written."""
    written = {other: quote for other, quote in record.written.items() if other != key}
    return replace(record, written=written, **values)


def _assign(values: dict[str, Any], record: Quotable, key: str, value: Any, at: Reporter) -> None:
    if key == "rated_power":
        key, value = "power_limit", ((value, 0.0, 0.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    elif key == "extra_power":
        limit = values.get("power_limit") or value_at(record, "power_limit")
        key, value = "power_limit.0.0", limit[0][0] + value
    name, *path = key.split(".")
    if not path:
        values[name] = value
        return
    whole = values.get(name, getattr(record, name))
    if isinstance(whole, FixedLoss | DragLoss) and not hasattr(whole, path[0]):
        if name in values:
            at.fault("give either a pressure loss, or a drag factor and a diameter")
            return
        whole = DragLoss(nan, nan) if isinstance(whole, FixedLoss) else FixedLoss(nan)
    values[name] = _with((nan, nan) if whole is None else whole, path, value)


def _with(whole: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    step, *rest = path
    if step.isdigit():
        place = int(step)
        return (*whole[:place], _with(whole[place], rest, value), *whole[place + 1 :])
    if isinstance(whole, tuple):
        return whole._replace(**{step: value})  # type: ignore[attr-defined]
    return replace(whole, **{step: value})


def inconsistencies(record: Quotable) -> Iterator[str]:
    """What is wrong with a record's values taken together."""
    for key in _POSITIVE_LIMITS:
        if getattr(record, key, 1) <= 0:
            yield f"{key.replace('_', ' ')} must be positive"
    if isinstance(record, Node) and any(map(isnan, (record.position or ()) + (record.wgs84 or ()))):
        yield "a coordinate is missing: give both x and y, or longitude and latitude"
    if isinstance(record, Node) and record.gas and record.kind != "source":
        yield "only an entry has a gas"
    if isinstance(record, Arc) and record.inlet and record.inlet == record.outlet:
        yield f"starts and ends at the same node {record.inlet!r}"
    if isinstance(record, Pipe) and record.roughness >= record.diameter:
        yield (
            f"the roughness of {record.roughness:g} m is not below "
            f"the diameter of {record.diameter:g} m; check their units"
        )
    if isinstance(record, Resistor | Facility):
        yield from _of_losses(record)
    if isinstance(record, CompressorStation):
        yield from _of_nameplate(record)
    if isinstance(record, Compressor) and record.speed_min > record.speed_max:
        yield "speed min exceeds speed max"
    if isinstance(record, PistonCompressor) and (record.efficiency > 1 or record.ratio_max < 1):
        yield "efficiency must be at most 1, and ratio max at least 1"


def _of_losses(arc: Resistor | Facility) -> Iterator[str]:
    losses = (value_at(arc, key) for key in ("loss", "inlet_loss", "outlet_loss"))
    if any(isnan(value) for loss in losses if loss for value in vars(loss).values()):
        yield "a loss needs either a pressure loss, or a drag factor and a diameter"
    if isinstance(arc, Resistor) and arc.density and isinstance(arc.loss, FixedLoss):
        yield "a drag density needs a drag factor"
    if isinstance(arc, ControlValve) and (
        arc.reduction_factor_min > arc.reduction_factor_max or arc.reduction_factor_max > 1
    ):
        yield "reduction factor max must be at most 1, and at least reduction factor min"


def _of_nameplate(station: CompressorStation) -> Iterator[str]:
    if (station.set_ratio or 1) < 1:
        yield "set ratio must be at least 1"
    if station.ratio_max < max(station.ratio_min, 1):
        yield "ratio max must be at least 1, and at least ratio min"
    if (quote := station.written.get("heat_power_max")) and quote.name == "capacity":
        yield "a capacity in units of power is unclear: title it power max, or flow max"
    if station.power_max < 0:
        yield "power max must not be negative"
    if (station.efficiency or 1) > _LARGEST_EFFICIENCY:
        yield "efficiency exceeds 100 %; is the unit missing?"

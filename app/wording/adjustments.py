"""One limit or datum that is moved: in words, and as the option that moves it."""

from typing import NamedTuple

from gasnlp.codegen.formats.changes.options import change_option, field_for
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.formats.quantities.units import FLOW, PRESSURE, PRESSURE_DIFFERENCE
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.quality_limits import LIMITED
from gasnlp.codegen.records.network import Arc, Node, Pipe
from gasnlp.codegen.records.own import OWN_PREFIX
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.results.result import Change
from gasnlp.solving.replay.command import Softening
from gasnlp.solving.replay.renomination import (
    rounded_down,
    unit_for,
)
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.amounts import (
    ARC_FLOW_LIMITS,
    amount_text,
    compressor_of,
    excess_text,
    missed_flow,
    pressure_text,
    rounded_up,
    sea_level_pressure,
)

_OVERSHOOT = 1.005
"""An option goes this far beyond the least change, so that the search can find its point."""
_MACHINE_LIMITS = {"speed_min": "lowest speed", "speed_max": "highest speed"}


class Adjustment(NamedTuple):
    """One change of a way out."""

    change: Change
    setting: str
    """As --change takes it."""


def adjustment_for(
    violation: Violation, stage: Stage, units: ShownUnits, overshoot: float = _OVERSHOOT
) -> Adjustment:
    """The limit moves by the violation's amount. Raises a KeyError if no option sets it."""
    if violation.category in PRESSURE_CLASSES:
        return _of_pressure(violation, stage.instance, units, overshoot)
    if violation.category == Class.OWN:
        return _of_own_rows(violation, stage, units, overshoot)
    if violation.limit in ARC_FLOW_LIMITS:
        return _of_arc_flow(violation, stage, units, overshoot)
    return _of_field(violation, stage, units, overshoot)


def _adjustment(violation: Violation, text: str, setting: str) -> Adjustment:
    change = Change(
        element=violation.element,
        constraint=violation.constraint,
        amount=violation.amount,
        unit=violation.unit,
        text=text,
    )
    return Adjustment(change, setting)


def _option_name(element: Node | Arc, instance: Instance) -> str:
    """A node and an arc may share an id."""
    network = instance.network
    is_shared = element.id in network.node_index and element.id in network.arc_index
    return is_shared * ("node " if isinstance(element, Node) else "arc ") + element.id


def wider_pipe(pipe: Pipe, more: float, instance: Instance) -> Adjustment:
    now, needed = 1000 * pipe.diameter, 1000 * (pipe.diameter + more)
    text = f"{pipe.id} had a diameter of {needed:.1f} mm instead of {now:.6g} mm"
    change = Change(
        element=pipe.id, constraint="diameter", amount=needed - now, unit="mm", text=text
    )
    name, ample = _option_name(pipe, instance), pipe.diameter + _OVERSHOOT * more
    return Adjustment(change, change_option(name, pipe, "diameter", ample, rounding=1, digits=4))


def _of_pressure(
    violation: Violation, instance: Instance, units: ShownUnits, overshoot: float
) -> Adjustment:
    place = instance.network.node_index[violation.element]
    node, is_contract = instance.network.nodes[place], violation.category != Class.PRESSURE
    bounds = instance.contract_pressure if is_contract else instance.technical_pressure
    side, verb, sign = ("maximum", "rises", 1) if violation.excess else ("minimum", "drops", -1)
    now = (bounds.upper if violation.excess else bounds.lower)[place]
    text = (
        f"the {side} {'contract ' * is_contract}pressure at {node.id} {verb} by "
        f"{amount_text(violation.amount, 'bar', units)}, from "
        f"{pressure_text(now, place, instance, units)}"
    )
    # A change of a node's limit takes the place of every limit on that side, a contract's too.
    value = now + sign * overshoot * violation.amount
    value = sea_level_pressure(max(value, 0.0), place, instance, units)
    setting = change_option(
        _option_name(node, instance), node, violation.limit, value, units.pressure, None, sign, 5
    )
    return _adjustment(violation, text, setting)


def _of_own_rows(
    violation: Violation, stage: Stage, units: ShownUnits, overshoot: float
) -> Adjustment:
    """All rows of the function become soft."""
    key, by = violation.limit, excess_text(violation, stage, units)
    allowed = stage.formulation.penalty.allowance(violation.category, key)
    text = f"your constraint {key.removeprefix(OWN_PREFIX)} may be missed by {by}" + " more" * bool(
        allowed
    )
    limit = -rounded_down(-allowed - overshoot * violation.amount, 4)
    return _adjustment(violation, text, Softening(f"{key}={limit:.12g}"))


def _of_arc_flow(
    violation: Violation, stage: Stage, units: ShownUnits, overshoot: float
) -> Adjustment:
    """The option keeps the measure of the limit, and the words count the arc's own gas."""
    instance = stage.instance
    arc = instance.network.arcs[instance.network.arc_index[violation.element]]
    size, measure = missed_flow(violation, instance)
    side, verb, sign = ("max", "rises", 1) if violation.excess else ("min", "drops", -1)
    unit = unit_for(measure, *(x.unit for key, x in arc.written.items() if key == violation.limit))
    value = (getattr(arc, violation.limit) + sign * overshoot * size) / FLOW.unit(unit).factor
    number = -sign * rounded_down(-sign * value)
    setting = f"{_option_name(arc, instance)}:flow {side}={number:.15g} {unit}"
    text = f"the flow {side} of {arc.id} {verb} by {excess_text(violation, stage, units)}"
    return _adjustment(violation, text, setting)


def _of_field(
    violation: Violation, stage: Stage, units: ShownUnits, overshoot: float
) -> Adjustment:
    """Of an arc, a machine, a drive, or a node's gas quality."""
    instance, network, key = stage.instance, stage.instance.network, violation.limit
    name, amount, place = violation.element, violation.amount, None
    record: object
    if compressor := compressor_of(violation, stage):
        name = f"{name}.{compressor.id}"
        record = compressor.drive if violation.category == Class.DRIVE else compressor
    elif violation.category == Class.QUALITY:
        record = network.nodes[network.node_index[name]]
    else:
        record = arc = network.arcs[network.arc_index[name]]
        place = network.node_index[arc.inlet if key == "inlet_pressure_min" else arc.outlet]
    if key == "power_limit":
        text = f"the drive of {name} had {amount_text(amount, 'MW', units)} more"
        more = change_option(name, record, "extra_power", overshoot * amount, rounding=1, digits=3)
        return _adjustment(violation, text, more)

    key, now, size = _missed_field(violation, record, stage)
    rises = violation.excess or key in ("differential_max", "speed_limit")
    sign, field = 1 if rises else -1, field_for(record, key)
    by = (
        rounded_up(size)
        if "ratio" in key or "factor" in key
        else excess_text(violation, stage, units)
    )
    words = _MACHINE_LIMITS.get(key) or field.name.removesuffix(" 0")
    text = f"the {words} of {name} {'rises' if rises else 'drops'} by {by}"
    value, unit = now + sign * overshoot * size, None
    if key == "differential_min":
        value = max(value, 0.0)
    if field.dimension is PRESSURE and place is not None:
        text += f", from {pressure_text(now, place, instance, units)}"
        value, unit = sea_level_pressure(value, place, instance, units), units.pressure
    elif field.dimension is PRESSURE_DIFFERENCE:
        unit = units.label("pressure difference")
    name = _option_name(record, instance) if isinstance(record, Node | Arc) else name
    return _adjustment(
        violation, text, change_option(name, record, key, value, unit, None, sign, 5)
    )


def _missed_field(violation: Violation, record: object, stage: Stage) -> tuple[str, float, float]:
    """The field, its value, and by how much it is missed, in the record's unit."""
    instance, key, size = stage.instance, violation.limit, violation.amount
    if violation.category == Class.QUALITY:
        quality, node = key.rpartition("_")[0], instance.network.node_index[violation.element]
        bounds = instance.quality_limits[quality]
        now = (bounds.upper if violation.excess else bounds.lower)[node]
        return key, float(now), size / LIMITED[quality].scale
    if key in ("surge_line", "choke_line"):
        return f"{key}.0", getattr(record, key)[0], size
    if key in ("ratio_max", "ratio_min", "set_ratio"):
        working = (m for m in stage.machines if m.station.id == violation.element)
        size /= min(m.inlet_pressure for m in working if record in (m.compressor, m.station))
    if isinstance(record, Arc) and key.startswith("reduction_factor"):
        size /= stage.pressures[instance.network.node_index[record.inlet]]
    return key, getattr(record, key), size

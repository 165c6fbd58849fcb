"""What the diagnosis found, in a planner's words and as the options that apply it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gasnlp.codegen.formats.changes.options import change_option, field_for
from gasnlp.codegen.formats.quantities.shown import ShownUnits, with_unit
from gasnlp.codegen.formats.quantities.units import FLOW, PRESSURE, PRESSURE_DIFFERENCE
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import least_amounts
from gasnlp.codegen.records.instance.quality_limits import LIMITED
from gasnlp.codegen.records.network import Arc, Node, Pipe
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.results.result import Change, WayOut
from gasnlp.solving.diagnosis.ways_out import RelaxedLimits
from gasnlp.solving.diagnosis.widening import Widening
from gasnlp.solving.replay.command import Command
from gasnlp.solving.replay.renomination import (
    Curtailment,
    as_options,
    replayed_curtailment,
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

_NAMED = 6
"""How many changes the text spells out."""
_OVERSHOOT, _FLOW_OVERSHOOT = 1.005, 1.002
"""An option goes this far beyond the least change, so that the search can find its point."""
_CORRECTIONS = (1.0, 1.02, 1.1)
"""Factors on a change, until it passes its replay."""
_FLOWS = (Class.SUPPLY, Class.HEAT_POWER)
_SHOWN_AS: dict[str, str] = {Class.SHAFT_SPEED: Class.COMPRESSOR}
_MACHINE_LIMITS = {"speed_min": "lowest speed", "speed_max": "highest speed"}


class Step(NamedTuple):
    change: Change
    setting: str
    """As --change takes it."""


def ways_out(
    remedies: Iterable[RelaxedLimits | Widening], command: Command, deadline: float
) -> tuple[WayOut, ...]:
    """Those whose options make the user's command validate."""
    return tuple(filter(None, (_replayed(remedy, command, deadline) for remedy in remedies)))


def giving_way(
    violation: Violation, stage: Stage, units: ShownUnits, room: float = _OVERSHOOT
) -> Step:
    """The limit moves by the violation's amount. Raises a KeyError if no option sets it."""
    if violation.category in PRESSURE_CLASSES:
        return _pressure_step(violation, stage.instance, units, room)
    if violation.limit in ARC_FLOW_LIMITS:
        return _arc_flow_step(violation, stage, units, room)
    return _limit_step(violation, stage, units, room)


def _replayed(remedy: RelaxedLimits | Widening, command: Command, deadline: float) -> WayOut | None:
    stage, units = remedy.stage, command.plan.shown_units(command.instance)
    classes = {_SHOWN_AS.get(v.category, v.category) for v in stage.violations} or {Class.PIPE}
    if classes <= set(_FLOWS):
        if not (found := replayed_curtailment(stage, command, _FLOW_OVERSHOOT, deadline)):
            return None
        return _way_out(classes, list(_cuts(found, command.instance, units)), found.settings)
    for factor in _CORRECTIONS:
        steps = list(_steps(remedy, factor, command.instance, units))
        settings = [step.setting for step in steps]
        if command.changed(settings).replay(stage.decisions, stage.point, deadline):
            return _way_out(classes, [step.change for step in steps], settings)
    return None


def _way_out(classes: set[str], changes: Sequence[Change], settings: Iterable[str]) -> WayOut:
    lines = [change.text for change in changes[:_NAMED]]
    if unnamed := len(changes) - len(lines):
        lines.append(f"{unnamed} smaller {'change is' if unnamed == 1 else 'changes are'} made")
    return WayOut(
        category="+".join(sorted(classes)),
        text="feasible if " + "\n  and ".join(lines),
        changes=tuple(changes),
        options=as_options(settings),
    )


def _steps(
    remedy: RelaxedLimits | Widening, factor: float, instance: Instance, units: ShownUnits
) -> Iterator[Step]:
    """One for each limit, even if it is missed at both ends of an arc."""
    if isinstance(remedy, Widening):
        for pipe in instance.network.arcs_of(Pipe):
            if pipe.id in remedy.diameters:
                yield _diameter_step(
                    pipe, factor * (remedy.diameters[pipe.id] - pipe.diameter), instance
                )
        return
    worst: dict[tuple[str, str], Violation] = {}
    for violation in remedy.stage.violations:
        worst.setdefault((violation.part, violation.limit), violation)
    for violation in worst.values():
        yield giving_way(replace(violation, amount=factor * violation.amount), remedy.stage, units)


def _cuts(found: Curtailment, instance: Instance, units: ShownUnits) -> Iterator[Change]:
    """The words state the very amounts of the options, as rounded ones would not balance."""
    now = least_amounts(instance)
    for name, cut in found.cuts.items():
        place = instance.network.node_index[name]
        verb = "feeds" if now[place] > 0 else "takes"
        amount = found.cut(name, units.measure) / FLOW.unit(units.flow).factor
        share = rounded_up(100 * min(cut.value / abs(now[place]), 1))
        is_power = cut.measure is Measure.ENERGY
        measure = Measure.ENERGY if is_power else Measure.MASS
        yield Change(
            element=name,
            constraint="heat_power" if is_power else "supply",
            amount=found.cut(name, measure),
            unit=measure.unit,
            text=f"{name} {verb} {with_unit(amount, units.flow, 5)} ({share} %) less",
        )


def _step(violation: Violation, text: str, setting: str) -> Step:
    change = Change(
        element=violation.element,
        constraint=violation.constraint,
        amount=violation.amount,
        unit=violation.unit,
        text=text,
    )
    return Step(change, setting)


def _name(element: Node | Arc, instance: Instance) -> str:
    """A node and an arc may share an id."""
    network = instance.network
    is_shared = element.id in network.node_index and element.id in network.arc_index
    return is_shared * ("node " if isinstance(element, Node) else "arc ") + element.id


def _diameter_step(pipe: Pipe, more: float, instance: Instance) -> Step:
    now, needed = 1000 * pipe.diameter, 1000 * (pipe.diameter + more)
    text = f"{pipe.id} had a diameter of {needed:.1f} mm instead of {now:.6g} mm"
    change = Change(
        element=pipe.id, constraint="diameter", amount=needed - now, unit="mm", text=text
    )
    name, ample = _name(pipe, instance), pipe.diameter + _OVERSHOOT * more
    return Step(change, change_option(name, pipe, "diameter", ample, rounding=1, digits=4))


def _pressure_step(
    violation: Violation, instance: Instance, units: ShownUnits, room: float
) -> Step:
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
    value = now + sign * room * violation.amount
    value = sea_level_pressure(max(value, 0.0), place, instance, units)
    setting = change_option(
        _name(node, instance), node, violation.limit, value, units.pressure, None, sign, 5
    )
    return _step(violation, text, setting)


def _arc_flow_step(violation: Violation, stage: Stage, units: ShownUnits, room: float) -> Step:
    """The option keeps the measure of the limit, and the words count the arc's own gas."""
    instance = stage.instance
    arc = instance.network.arcs[instance.network.arc_index[violation.element]]
    size, measure = missed_flow(violation, instance)
    side, verb, sign = ("max", "rises", 1) if violation.excess else ("min", "drops", -1)
    unit = unit_for(measure, *(x.unit for key, x in arc.written.items() if key == violation.limit))
    value = (getattr(arc, violation.limit) + sign * room * size) / FLOW.unit(unit).factor
    setting = (
        f"{_name(arc, instance)}:flow {side}={-sign * rounded_down(-sign * value):.15g} {unit}"
    )
    text = f"the flow {side} of {arc.id} {verb} by {excess_text(violation, stage, units)}"
    return _step(violation, text, setting)


def _limit_step(violation: Violation, stage: Stage, units: ShownUnits, room: float) -> Step:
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
        more = change_option(name, record, "extra_power", room * amount, rounding=1, digits=3)
        return _step(violation, text, more)

    key, now, size = _limit(violation, record, stage)
    rises = violation.excess or key in ("differential_max", "speed_limit")
    sign, field = 1 if rises else -1, field_for(record, key)
    by = rounded_up(size) if "ratio" in key else excess_text(violation, stage, units)
    words = _MACHINE_LIMITS.get(key) or field.name.removesuffix(" 0")
    text = f"the {words} of {name} {'rises' if rises else 'drops'} by {by}"
    value, unit = now + sign * room * size, None
    if key == "differential_min":
        value = max(value, 0.0)
    if field.dimension is PRESSURE and place is not None:
        text += f", from {pressure_text(now, place, instance, units)}"
        value, unit = sea_level_pressure(value, place, instance, units), units.pressure
    elif field.dimension is PRESSURE_DIFFERENCE:
        unit = units.label("pressure difference")
    name = _name(record, instance) if isinstance(record, Node | Arc) else name
    return _step(violation, text, change_option(name, record, key, value, unit, None, sign, 5))


def _limit(violation: Violation, record: object, stage: Stage) -> tuple[str, float, float]:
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
    return key, getattr(record, key), size

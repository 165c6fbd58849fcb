"""What the diagnosis found, in a planner's words and as the options that apply it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from gasnlp.codegen.formats.quantities.shown import ShownUnits, with_unit
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import least_amounts
from gasnlp.codegen.records.network import Pipe
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.codegen.records.violations import Violation
from gasnlp.results.result import Change, WayOut
from gasnlp.solving.diagnosis.ways_out import RelaxedLimits
from gasnlp.solving.diagnosis.widening import Widening
from gasnlp.solving.replay.command import Command
from gasnlp.solving.replay.renomination import (
    Curtailment,
    as_options,
    replayed_curtailment,
)
from gasnlp.wording.adjustments import Adjustment, adjustment_for, wider_pipe
from gasnlp.wording.amounts import (
    rounded_up,
)

_NAMED = 6
"""How many changes the text spells out."""
_FLOW_OVERSHOOT = 1.002
"""A cut goes this far beyond the least one, so that the search can find its point."""
_CORRECTIONS = (1.0, 1.02, 1.1)
"""Factors on a change, until it passes its replay."""
_FLOWS = (Class.SUPPLY, Class.HEAT_POWER)
_SHOWN_AS: dict[str, str] = {Class.SHAFT_SPEED: Class.COMPRESSOR}


def ways_out(
    remedies: Iterable[RelaxedLimits | Widening], command: Command, deadline: float
) -> tuple[WayOut, ...]:
    """Those whose options make the user's command validate."""
    return tuple(filter(None, (_replayed(remedy, command, deadline) for remedy in remedies)))


def _replayed(remedy: RelaxedLimits | Widening, command: Command, deadline: float) -> WayOut | None:
    stage, units = remedy.stage, command.plan.shown_units(command.instance)
    classes = {_SHOWN_AS.get(v.category, v.category) for v in stage.violations} or {Class.PIPE}
    if classes <= set(_FLOWS):
        if not (found := replayed_curtailment(stage, command, _FLOW_OVERSHOOT, deadline)):
            return None
        return _way_out(classes, list(_cuts(found, command.instance, units)), found.settings)
    for factor in _CORRECTIONS:
        adjustments = list(_adjustments(remedy, factor, command.instance, units))
        settings = [each.setting for each in adjustments]
        if command.changed(settings).replay(stage.decisions, stage.point, deadline):
            return _way_out(classes, [each.change for each in adjustments], settings)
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


def _adjustments(
    remedy: RelaxedLimits | Widening, factor: float, instance: Instance, units: ShownUnits
) -> Iterator[Adjustment]:
    """One for each limit, even if it is missed at both ends of an arc, or by several own rows."""
    if isinstance(remedy, Widening):
        for pipe in instance.network.arcs_of(Pipe):
            if pipe.id in remedy.diameters:
                yield wider_pipe(
                    pipe, factor * (remedy.diameters[pipe.id] - pipe.diameter), instance
                )
        return
    worst: dict[tuple[str, str], Violation] = {}
    for violation in remedy.stage.violations:
        part = "" if violation.category == Class.OWN else violation.part
        worst.setdefault((part, violation.limit), violation)
    for violation in worst.values():
        yield adjustment_for(
            replace(violation, amount=factor * violation.amount), remedy.stage, units
        )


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

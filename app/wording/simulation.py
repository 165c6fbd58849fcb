"""What would really happen: the limits that are missed, or where the flow cannot pass."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.results.result import Record, Verdict
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.validity import beyond_formulas
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.simulation import broken_laws
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.amounts import excess_text, in_users_terms, pressure_text
from gasnlp.wording.conflict import contradiction_text, proof_text
from gasnlp.wording.verdict import bypassed, mach_numbers, some, verdict_on
from gasnlp.wording.warnings import caveats

HURRIED = " Time was short: `simulate` with a longer --time-limit may find a better operation."
_BLOCKED = "The nominated flows cannot pass at any pressure"
_MACHINES = (Class.COMPRESSOR, Class.SHAFT_SPEED, Class.DRIVE)
_OF_FACILITIES = {
    "set_pressure": ("outlet", "the set pressure"),
    "set_ratio": ("outlet", "the set ratio"),
    "inlet_pressure_min": ("inlet", "the least inlet pressure"),
}
_CHOKING = 0.25
"""Of the speed of sound. A balance without ram pressure chokes from about here."""


def with_verdict(result: Record, outcome: Outcome, plan: Plan, are_given: bool) -> Record:
    """After what happens comes whether any other operation could do better."""
    final, units = outcome.run.final if outcome.run else None, result.units
    none = "No operation with these decisions" if are_given else "No operation"
    closing = ""
    if outcome.proof:
        closing = f"{none} meets all limits: {proof_text(outcome.proof, units)}."
    elif not outcome.contradictions and beyond_formulas(outcome.instance, plan, final):
        closing = verdict_on(outcome, plan, units)[1]
    elif result.verdict is Verdict.UNDECIDED:
        closing = f"{none} was found to meet all limits, and no proof that none does."
    sentences = result.reason, closing, *caveats(outcome.instance, plan, final)
    return replace(result, reason=" ".join(filter(None, sentences)))


def passing(missed: Sequence[Violation], stage: Stage, units: ShownUnits) -> str:
    """A limit that is missed at both ends of an arc counts once."""
    worst: dict[tuple[str, str, str], Violation] = {}
    for each in missed:
        worst.setdefault((each.element, each.category, each.limit), each)
    if not worst:
        return "The flows pass, and every limit is met."
    count = "1 limit is" if len(worst) == 1 else f"{len(worst)} limits are"
    clauses = some([_missed(each, stage, units) for each in worst.values()])
    notes = _below_the_air(stage) + bypassed(stage, units).replace(" But ", " Here ", 1)
    best = " That is the best operation that was found." * _has_choices(stage)
    return f"The flows pass, but {count} missed: {clauses}.{best}{notes}"


def blocked(shortfall: Stage, units: ShownUnits) -> str:
    """`shortfall` is the point with the least cuts that pass."""
    causes = list(_bottlenecks(shortfall))
    tried = ", with the decisions tried" * _has_choices(shortfall)
    where = f" that is available{tried}" + (f": {some(causes)}" if causes else "")
    less = [
        f"{each.element} {'takes' if each.excess else 'feeds'} "
        f"{excess_text(each, shortfall, units)} less"
        for each in sorted(broken_laws(shortfall), key=lambda each: not each.excess)
    ]
    return f"{_BLOCKED}{where}. With no pressure to spare, they pass if {some(less)}."


def cuts(shortfall: Stage) -> list[Violation]:
    return [replace(x, text="the nominated flow cannot pass whole") for x in broken_laws(shortfall)]


def cut_off(stranded: Sequence[Violation]) -> str:
    return f"{_BLOCKED}: {some([f'{each.element} is {each.text}' for each in stranded])}."


def unbalanced(unfit: Sequence[Violation], instance: Instance, units: ShownUnits) -> str:
    return f"{_BLOCKED}: {some([contradiction_text(each, instance, units) for each in unfit])}."


def unsolved(closest: Run | None, units: ShownUnits) -> str:
    opening = "No point was found at which all laws hold and all machines work within their range."
    if not (closest and closest.final.converged and (broken := broken_laws(closest.final))):
        return opening
    return f"{opening} At best, {_missed(broken[0], closest.final, units)}."


def _has_choices(stage: Stage) -> bool:
    network = stage.instance.network
    return len(network.switchable) > len(network.fixed)


def _bottlenecks(stage: Stage) -> Iterator[str]:
    network, pressures = stage.instance.network, stage.pressures
    for place in np.flatnonzero(mach_numbers(stage) > _CHOKING):
        arc = network.arcs[place]
        end = arc.outlet if stage.flows[place] > 0 else arc.inlet
        yield f"the gas chokes in {arc.id} on its way to {end}"
    for node in np.flatnonzero(pressures < 2 * PRESSURE.lower):
        yield f"the pressure falls to nothing at {network.nodes[node].id}"
    binding = (x.element for x in prices(stage) if x.limit and x.category in _MACHINES)
    yield from (f"{station} is at the end of its range" for station in dict.fromkeys(binding))


def _missed(violation: Violation, stage: Stage, units: ShownUnits) -> str:
    instance, name = stage.instance, violation.element
    network, amount = instance.network, excess_text(violation, stage, units)
    if violation.constraint.startswith("flow_bounds") or not violation.part:
        return f"the flow at {name} lies {amount} beyond its own limits"
    if violation.unit == "bar" and violation.category != Class.OWN:
        amount = units.text("pressure difference", violation.amount, 3)

    def has(node: str) -> str:
        place = network.node_index[node]
        return f"{node} has {pressure_text(stage.pressures[place], place, instance, units)}"

    if violation.category in PRESSURE_CLASSES:
        return f"{has(name)}, which is {amount} too {'much' if violation.excess else 'little'}"
    if violation.limit in _OF_FACILITIES:
        arc, (end, limit) = network.arcs[network.arc_index[name]], _OF_FACILITIES[violation.limit]
        side = "above" if violation.excess else "below"
        shut = ", which stays shut" * (stage.decisions[name].state is State.CLOSED)
        return f"{has(getattr(arc, end))}, {amount} {side} {limit} of {name}{shut}"
    return f"{violation.part} misses '{in_users_terms(violation, stage).text}' by {amount}"


def _below_the_air(stage: Stage) -> str:
    instance = stage.instance
    gauge = np.where(stage.supplies < 0, stage.pressures - instance.air_pressure, 0)
    if not (count := int((gauge < -instance.scales.pressure_tolerance).sum())):
        return ""
    more = f" and {count - 1} more" * (count > 1)
    lowest = instance.network.nodes[int(gauge.argmin())].id
    return f" At {lowest}{more} that is below the air's pressure, so no gas would come out there."

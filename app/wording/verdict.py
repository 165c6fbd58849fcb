"""The verdict on an outcome, and its reason."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.physics.gas.qualities import GAS_CONSTANT, MOLAR_MASS, TEMPERATURE
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import CompressorStation, ControlValve, Resistor
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.violations import TOLERANCE, Violation
from gasnlp.results.result import Bracket, Verdict
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.validity import beyond_formulas
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.amounts import excess_text, in_users_terms, pressure_text
from gasnlp.wording.conflict import contradiction_text, proof_text
from gasnlp.wording.warnings import excursion_text

_LISTED = 5
_SONIC = 0.9
"""Of the isothermal speed of sound at the inlet. The gas cools as it expands."""


def verdict_on(outcome: Outcome, plan: Plan, units: ShownUnits) -> tuple[Verdict, str]:
    run = outcome.run
    if outcome.contradictions:
        texts = [contradiction_text(c, outcome.instance, units) for c in outcome.contradictions]
        return Verdict.INFEASIBLE, f"Contradictory data: {some(texts)}."
    if excursion := beyond_formulas(outcome.instance, plan, run.final if run else None):
        text = excursion_text(excursion, outcome.instance, units)
        return Verdict.UNDECIDED, (
            f"No formula here is made for this fluid and state: {text}. "
            "--sequence basic gives that formula's answer all the same."
        )
    if run and run.feasible:
        if group := _broken_rule(run.final):
            return Verdict.UNDECIDED, (
                f"The flows found fit no decision of the group {group}. "
                "Try other --decisions, or leave them to the search."
            )
        reason = _feasible(run.final, units) + bypassed(run.final, units)
        return Verdict.FEASIBLE, " ".join([reason, *false_proof(outcome)])
    if outcome.proof:
        reason = f"No operating point exists: {proof_text(outcome.proof, units)}."
        return Verdict.INFEASIBLE, " ".join([*_choked(run), reason])
    ending = "within the time limit" if outcome.out_of_time else "with the decisions tried"
    opening = f"No operating point was found {ending}, and no proof that there is none."
    closest = [_closest(run, units)] if run else []
    return Verdict.UNDECIDED, " ".join(
        [opening, *closest, *_choked(run), _next_step(outcome, plan)]
    )


def bracket_text(bracket: Bracket) -> str:
    options = shlex.join(bracket.options) if len(bracket.options) <= 2 * _LISTED else ""
    text = f"An audited point exists at {percent(bracket.carried)} of this nomination"
    text += f" ({options})" if options else ""
    text += "" if bracket.bound is None else f", and provably none above {percent(bracket.bound)}"
    return text + (f"; it fails most at {', '.join(bracket.places)}." if bracket.places else ".")


def percent(factor: float) -> str:
    """With all the digits of a rounded factor."""
    return f"{100 * factor:.10g} %"


def false_proof(outcome: Outcome) -> list[str]:
    """A sentence, if the audit has passed a point that the search had ruled out."""
    if not (outcome.proof and outcome.run and outcome.run.feasible):
        return []
    return [
        f"BUG in gasnlp: the search had ruled out every point ({outcome.proof}). This one is "
        "audited and stands, but do not trust `infeasible` on this network, and please report it."
    ]


def _feasible(stage: Stage, units: ShownUnits) -> str:
    scales = stage.instance.scales
    within = f"{TOLERANCE:g}"
    if min(scales.pressure, scales.flow) < 1:
        pressure = units.text("pressure difference", scales.pressure_tolerance, 2)
        within = f"{pressure} and {units.text('flow', scales.flow_tolerance, 2)}"
    reason = f"An operating point meets every constraint to within {within}"
    uses = [f"{use.category} at {_by(use, stage, units)}" for use in stage.audit.soft_uses]
    return f"{reason}, using these soft limits: {some(uses)}." if uses else f"{reason}."


def bypassed(stage: Stage, units: ShownUnits) -> str:
    """A set pressure holds only while its control valve is active, which users do not expect."""
    network, notes, names = stage.instance.network, [], []
    for valve in network.arcs_of(ControlValve):
        if valve.set_pressure is not None and stage.decisions[valve.id].state is State.BYPASS:
            node = network.node_index[valve.outlet]
            wanted, actual = (
                pressure_text(pressure, node, stage.instance, units)
                for pressure in (valve.set_pressure, stage.pressures[node])
            )
            names.append(valve.id)
            notes.append(
                f"{valve.id} is bypassed, so its set pressure of {wanted} does not hold and "
                f"{valve.outlet} has {actual}"
            )
    if not notes:
        return ""
    option = shlex.quote(f"{names[0]}=active")
    advice = f"A bypass is assumed unless the data deny it; --fix {option} rules it out"
    return f" But {some(notes)}. {advice}."


def _choked(run: Run | None) -> list[str]:
    """A hole between two pressures carries what the speed of sound allows, which no row says."""
    if not (run and run.final.converged):
        return []
    stage, network = run.final, run.final.instance.network
    is_sonic = mach_numbers(stage) > _SONIC
    is_free = ~stage.instance.supply.fixed & (stage.supplies < 0)
    is_bore = np.array([isinstance(arc, Resistor) for arc in network.arcs], dtype=bool)
    vents = is_sonic & (is_bore | is_free[network.inlets] | is_free[network.outlets])
    return [
        f"The {network.arcs[hole].kind} {network.arcs[hole].id} is choked: its gas would be faster "
        "than sound. If it stands for a leak or a vent, nominate the leak as a flow instead."
        for hole in np.flatnonzero(vents)[:1]
    ]


def mach_numbers(stage: Stage) -> Floats:
    """By arc: its speed over the isothermal speed of sound at its inlet."""
    ideal = stage.at_nodes(TEMPERATURE) / stage.at_nodes(MOLAR_MASS)
    sonic = np.sqrt(1000 * GAS_CONSTANT * ideal)[stage.instance.network.inlets]
    return np.asarray(stage.speeds / sonic)


def _closest(run: Run, units: ShownUnits) -> str:
    stage, solution = run.final, run.final.solution
    if not stage.converged:
        words = solution.message.strip().rstrip(".")
        return f"Stage '{stage.name}' ended with the status '{solution.status}'" + (
            f": {words}." if words else "."
        )
    if not run.complete:
        return f"The time ran out after stage '{stage.name}'."
    worst = in_users_terms(stage.violations[0], stage)
    return f"The best point misses '{worst.text}' at {_by(worst, stage, units)}."


def _next_step(outcome: Outcome, plan: Plan) -> str:
    run = outcome.run
    if outcome.out_of_time:
        return f"Try a longer --time-limit, such as {5 * plan.settings.time_limit:g}."
    if not outcome.searched:
        return "For other decisions or a proof, try validate without --decisions and --minlp."
    if run and not run.final.converged:
        other = "without --direct" if plan.direct else "--start from a similar result"
        return f"Try {other}, or another --solver."
    if outlet := next(_unlimited_outlets(outcome.instance), None):
        return f"Try a way out, or state a pressure max at {outlet}: a proof may need one."
    if plan.sequence.is_default and run and run.stages[0].feasible:
        return (
            "One mean gas at one temperature (--sequence basic) would pass, so it is the gas's "
            "heat or quality that makes it fail. Try a way out."
        )
    is_detailed = len(plan.sequence.steps) > 1 and not plan.sequence.adapts
    if is_detailed or plan.own_choices.choices or plan.penalty.soft:
        return "Try it without --sequence, --set and --soft: a proof is easiest to find there."
    return "Try a way out, or --scale 0.99 and --scale 1.01, as it may lie at the very limit."


def _unlimited_outlets(instance: Instance) -> Iterator[str]:
    """Of the stations that may raise the pressure without end."""
    for station in instance.network.arcs_of(CompressorStation):
        highest = instance.pressure.upper[instance.network.node_index[station.outlet]]
        is_bare = not (station.machinery or station.set_ratio)
        if np.isinf([highest, station.outlet_pressure_max, station.ratio_max]).all() and is_bare:
            yield station.outlet


def _by(violation: Violation, stage: Stage, units: ShownUnits) -> str:
    return f"{violation.part} by {excess_text(violation, stage, units)}"


def some(texts: Sequence[str]) -> str:
    more = [f"and {len(texts) - _LISTED} more"] if len(texts) > _LISTED else []
    return "; ".join([*texts[:_LISTED], *more])


def _broken_rule(stage: Stage) -> str | None:
    """Given decisions may leave open which of a group's alternatives holds; the flows settle it."""
    network, flows = stage.instance.network, stage.flows
    signs = np.sign(flows) * (np.abs(flows) > stage.instance.scales.flow_tolerance)
    actual = {
        arc: replace(setting, direction=int(signs[network.arc_index[arc]]))
        for arc, setting in stage.decisions.items()
    }
    return next((group.id for group in network.rules if not matching(group, actual)), None)

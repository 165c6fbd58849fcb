"""What an outage costs, as options with which `validate` finds the day feasible.

Unlike in a way out (`solving.replay.renomination`), entries are set free and exits may be shut.
"""

import time
from collections.abc import Iterator
from math import floor, isclose, isfinite, log10
from typing import NamedTuple

import numpy as np

from gasnlp.batch.analysis import Details, Solved
from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.formats.changes.supply import node_name
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.records.amounts import Measure
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import with_simulation
from gasnlp.results.result import Verdict
from gasnlp.search.optimum.curtailment import Curtailing, Shortfall
from gasnlp.solving.replay.command import Command
from gasnlp.solving.replay.renomination import as_options, unit_for

_SAFETY_FACTORS = (1.0005, 1.01, 1.05, 1.2)
"""Factors on the cuts, of which the first that replays is taken."""
_DIGITS, _ROUND_DIGITS = 6, 4


class Loss(NamedTuple):
    """What one exit gives up."""

    node: str
    value: float
    measure: str
    """That of its nomination."""
    is_shut: bool
    norm_density: float
    calorific_value: float
    """Of the mean gas, in case the exit's own is unknown."""


class Curtailment(NamedTuple):
    losses: list[Loss]
    options: list[str]
    """The words to add to the command."""


def find_curtailment(solved: Solved) -> tuple[Result, Details]:
    """For a run that is not feasible, within a time limit of its own."""
    job, result = solved.job, solved.result
    if result.verdict is Verdict.FEASIBLE:
        return result, {}
    deadline = time.monotonic() + job.plan.settings.time_limit
    found = least_curtailment(job.command, deadline)
    if job.explains:  # or else it takes too long
        result = with_simulation(job, solved.outcome, result, deadline)
    return result, found._asdict() if found else {}


def least_curtailment(command: Command, deadline: float) -> Curtailment | None:
    """The least that was found, and that validates with its options. None if there is none."""
    day, audited = Curtailing(command), []

    def validates(found: Shortfall) -> bool:
        offers = (_replayed(day, found, factor, deadline) for factor in _SAFETY_FACTORS)
        if curtailment := next(filter(None, offers), None):
            audited.append(curtailment)
        return curtailment is not None

    day.least(validates, deadline)
    return audited[-1] if audited else None


def _replayed(
    day: Curtailing, found: Shortfall, factor: float, deadline: float
) -> Curtailment | None:
    command, instance = day.command, day.command.instance
    nodes, left = instance.network.nodes, _remaining_demand(day, found, factor)
    cut = np.flatnonzero((found.cuts > 0) & ~found.shut).tolist()
    settings = [setting for place in cut for setting in _exit_settings(command, place, left[place])]
    for place in np.flatnonzero(day.is_entry).tolist():
        settings += _entry_settings(day, place)
    changed = day.closing(command.changed(settings), found.shut)
    if not changed.replay(found.stage.decisions, found.stage.point, deadline):
        return None
    gas = instance.mean_gas
    losses = [
        Loss(
            nodes[place].id,
            float(day.demand[place] - left[place]),
            instance.measures[place],
            bool(found.shut[place]),
            gas.norm_density,
            gas.calorific_value if isfinite(gas.calorific_value) else 0.0,
        )
        for place in np.flatnonzero((found.cuts > 0) | found.shut).tolist()
    ]
    fixes = [word for fix in day.closings(found.shut) for word in ("--fix", fix)]
    return Curtailment(losses, [*fixes, *as_options(settings)])


def _remaining_demand(day: Curtailing, found: Shortfall, factor: float) -> Floats:
    """What each exit still takes, rounded down. A round number is some limit, and stays."""
    left = day.demand.copy()
    for place in np.flatnonzero(found.cuts).tolist():
        unit = FLOW.unit(_unit(day.command, place)).factor
        demand, cut = day.demand[place] / unit, found.cuts[place] / unit
        number = float(f"{demand - cut:.{_ROUND_DIGITS}g}")
        if factor > _SAFETY_FACTORS[0] or not isclose(number, demand - cut, rel_tol=1e-6):
            step = 10.0 ** (floor(log10(demand)) + 1 - _DIGITS)
            number = floor(max(demand - factor * cut, 0) / step) * step
        left[place] = number * unit
    return left


def _exit_settings(command: Command, place: int, flow: float) -> Iterator[str]:
    yield _setting(command, place, "flow", flow)
    node = command.instance.network.nodes[place]
    if any(node.flow_limits(measure).lower > 0 for measure in Measure):
        yield _setting(command, place, "flow min", 0.0)


def _entry_settings(day: Curtailing, place: int) -> Iterator[str]:
    """An entry may feed anything up to what the outage allows it, and a store take in less."""
    command, instance = day.command, day.command.instance
    node, (lower, upper) = instance.network.nodes[place], day.nominated.ends[:, place]
    if lower == upper == 0:
        return
    yield f"{node_name(instance.network, node.id)}:flow=free"
    if lower < 0 or max(node.flow_limits(measure).lower for measure in Measure) != 0:
        yield _setting(command, place, "flow min", min(lower, 0.0))
    if max(upper, 0.0) != node.flow_limits(instance.measures[place]).upper:
        yield _setting(command, place, "flow max", max(upper, 0.0))


def _setting(command: Command, place: int, field: str, flow: float) -> str:
    network, unit = command.instance.network, _unit(command, place)
    value = f"{flow / FLOW.unit(unit).factor + 0.0:.12g} {unit}" if isfinite(flow) else "none"
    return f"{node_name(network, network.nodes[place].id)}:{field}={value}"


def _unit(command: Command, place: int) -> str:
    """The one that is shown, if it counts what the node's nomination counts."""
    return unit_for(
        command.instance.measures[place], command.plan.shown_units(command.instance).flow
    )

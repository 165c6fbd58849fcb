"""Other amounts for some nodes, as the options with which a user nominates them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import floor, isfinite, log10

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.quantities.units import FLOW, label
from gasnlp.codegen.physics.gas.qualities import asked_amounts
from gasnlp.codegen.records.amounts import Amount, Measure, kg_per_unit
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import in_own_measures, least_amounts, sides
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.solving.replay.command import Command, Softening
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage

_USUAL_UNITS = {Measure.VOLUME: "m3/h", Measure.MASS: "kg/s", Measure.ENERGY: "MW"}
_PASSES = 3
_EXACT = 1e-10
_TRACES = 1e-5
"""Of the flows: an imbalance that is only the solver's."""
_CORRECTIONS = (1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 1.0)
"""Factors on cuts that fail their replay. An imbalance is mended by the exact cut alone."""


@dataclass(frozen=True, eq=False)
class Curtailment:
    """Flows that are only ever reduced, and with which the nomination validates."""

    cuts: Mapping[str, Amount]
    """What each exit takes less, and each entry feeds less, in the measure of its nomination."""
    settings: tuple[str, ...]
    """Each as --change takes it."""
    run: Run
    """Of the replay."""

    def cut(self, node: str, measure: Measure) -> float:
        """Converted with the gas at that node."""
        stage = self.run.final
        return converted(self.cuts[node], measure, stage, stage.instance.network.node_index[node])


def replayed_curtailment(
    stage: Stage, command: Command, room: float, deadline: float
) -> Curtailment | None:
    """Of a stage whose supplies fall short. Its cuts grow by the factor `room`, or as they must."""
    instance, least = command.instance, _shortfalls(stage)
    now, sizes = least_amounts(instance), np.ones(len(least))
    for n in np.flatnonzero(least).tolist():
        sizes[n] = FLOW.unit(flow_unit(command, n, instance.measures[n])).factor
    kg = in_own_measures(instance, lambda measure: kg_per_unit(measure, instance.mean_gas))
    parts = connected_parts(len(now), instance.network.inlets, instance.network.outlets)
    for factor in (room, *_CORRECTIONS):
        ample = -sizes * list(map(rounded_down, -factor * least / sizes)) if factor > 1 else least
        cuts = np.minimum(ample, abs(now))
        for part in (parts == each for each in np.unique(parts[least > 0])):
            cuts[part] = _balanced(*((x * kg)[part] for x in (cuts, least, now))) / kg[part]
        places = sorted(np.flatnonzero(cuts).tolist(), key=lambda n: (now[n] > 0, -cuts[n] * kg[n]))
        left = np.sign(now) * np.maximum(abs(now) - cuts, 0)
        settings, changed = renominated(
            command, {n: Amount(left[n], instance.measures[n]) for n in places}
        )
        if run := changed.replay(stage.decisions, stage.point, deadline):
            nodes, measures = instance.network.nodes, instance.measures
            amounts = {nodes[n].id: Amount(float(cuts[n]), measures[n]) for n in places}
            return Curtailment(amounts, settings, run)
    return None


def renominated(command: Command, amounts: Mapping[int, Amount]) -> tuple[tuple[str, ...], Command]:
    """The settings that give nodes these supplies and leave all others, and the command with them.

    Entries follow the exits unless one of them is changed too, so some must be named to stay put.
    """
    instance, amounts = command.instance, dict(amounts)
    for _ in range(_PASSES):
        settings = tuple(x for node in amounts for x in _settings(command, node, amounts))
        changed = command.changed(settings)
        try:
            moved = _moved(instance, changed.instance)
        except InputError:  # the replay fails on it
            break
        if moved.keys() <= amounts.keys():
            break
        amounts |= moved | amounts
    return settings, changed


def as_options(settings: Iterable[str]) -> tuple[str, ...]:
    pairs = (("--soft" if isinstance(x, Softening) else "--change", str(x)) for x in settings)
    return tuple(word for pair in pairs for word in pair)


def converted(amount: Amount, measure: Measure, stage: Stage, node: int) -> float:
    """With the gas that the node feeds or takes."""
    if measure is amount.measure:
        return amount.value
    return float(
        amount.value * contents(stage, measure)[node] / contents(stage, amount.measure)[node]
    )


def contents(stage: Stage, measure: Measure) -> Floats:
    """By node, of a normal cubic metre of the gas that it takes, or feeds even if it is idle."""
    instance = stage.instance
    own = instance.conversion.contents[measure]
    takes = stage.supplies < -instance.scales.flow_tolerance
    return np.where((sides(instance.network.nodes) > 0) & ~takes, own, stage.per_volume(measure))


def flow_unit(command: Command, node: int, measure: Measure) -> str:
    """A unit of this measure: the one in which the node is nominated, or else the one shown."""
    instance = command.instance
    wish = instance.nomination.nodes.get(instance.network.nodes[node].id)
    quotes = (wish.written if wish else {}).items()
    own = [x.unit for key, x in quotes if key.startswith(measure) and isfinite(x.value)]
    return unit_for(measure, *own, command.plan.shown_units(instance).flow)


def unit_for(measure: Measure, *preferred: str) -> str:
    """The first of these that counts the measure, or else the usual one."""
    names = (*preferred, _USUAL_UNITS[measure])
    return next(label(x) for x in names if (unit := FLOW.find(x)) and unit.measure is measure)


def rounded_down(number: float, digits: int = 5) -> float:
    """What only arithmetic has taken from a round number is not counted."""
    if not number:
        return 0.0
    places = digits - 1 - floor(log10(abs(number)))
    return round(floor(round(number * 10.0**places, 6)) / 10.0**places, places)


def _settings(command: Command, place: int, amounts: Mapping[int, Amount]) -> Iterator[str]:
    """With no more digits than it takes to keep the balance."""
    instance, (supply, measure) = command.instance, amounts[place]
    node, unit = instance.network.nodes[place], flow_unit(command, place, measure)
    flow, factor = float(supply if node.kind == "source" else -supply) + 0.0, FLOW.unit(unit).factor
    error = instance.scales.flow_tolerance / (
        4 * len(amounts) * kg_per_unit(measure, instance.mean_gas)
    )
    if all(instance.network.nodes[other].kind != "source" for other in amounts):
        error = _EXACT * abs(flow)  # or else the entries follow the rounding, with a warning
    numbers = (float(f"{flow / factor:.{digits}g}") for digits in range(6, 16))
    number = next((x for x in numbers if abs(x * factor - flow) <= error), flow / factor)
    yield f"{node.id}:flow={number:.15g} {unit}"
    gas = instance.gases[place]
    minima = (Amount(getattr(node, f"{each}_min"), each).to(measure, gas) for each in Measure)
    if any(flow < least.value - error for least in minima):
        prefix = "node " * (node.id in instance.network.arc_index)
        yield f"{prefix}{node.id}:flow min={min(number, 0):.15g} {unit}"


def _moved(before: Instance, after: Instance) -> dict[int, Amount]:
    """The fixed supplies that are no longer what they were."""
    now, then = least_amounts(before), least_amounts(after)
    kg = in_own_measures(before, lambda measure: kg_per_unit(measure, before.mean_gas))
    moved = before.supply.fixed & (abs(then - now) * kg > before.scales.flow_tolerance)
    return {n: Amount(now[n], before.measures[n]) for n in np.flatnonzero(moved).tolist()}


def _shortfalls(stage: Stage) -> Floats:
    """By node, in its own measure. A model of one gas may have been asked in another."""
    instance, now = stage.instance, least_amounts(stage.instance)
    shares = np.zeros(len(now))
    for measure, bounds in asked_amounts(instance, stage.selection).items():
        if (asked := np.clip(0.0, *bounds.ends)).any():
            met = np.divide(stage.supplied(measure), asked, out=np.ones(len(now)), where=asked != 0)
            shares = np.maximum(shares, 1 - met)
    missed = {violation.element for violation in stage.violations}
    return abs(now) * shares * [node.id in missed for node in instance.network.nodes]


def _balanced(cuts: Floats, least: Floats, now: Floats) -> Floats:
    """The side whose cuts have grown more gives that back, so the balance is that of `least`."""
    wanted = np.sign(now) @ least
    excess = np.sign(now) @ cuts - wanted * (abs(wanted) > _TRACES * abs(now).sum())
    weights = (now * excess > 0) * (np.maximum(cuts - least, 0) + _TRACES * least)
    if not (weights.any() and least[now * excess < 0].any()):
        return cuts
    return np.asarray(cuts - abs(excess) * weights / weights.sum())

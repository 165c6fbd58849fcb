"""The limits that hold a capacity back, each with what it brings when it really gives way.

Multipliers only nominate them: two limits on one pressure share one, and neither helps alone.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, inf, log10

import numpy as np

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.physics.goals.load import LOAD_WORTH
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.amounts import Amount, Measure, kg_per_unit
from gasnlp.codegen.records.instance.parametric import sides
from gasnlp.codegen.records.violations import ConstraintClass, Violation
from gasnlp.results.result import BindingLimit
from gasnlp.search.optimum.capacity_points import (
    RESOLUTION,
    CarriedLoad,
    load_of,
    local_maximum,
    replayed,
)
from gasnlp.solving.replay.renomination import as_options, contents, flow_unit, rounded_down
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.adjustments import adjustment_for
from gasnlp.wording.amounts import excess_text
from gasnlp.wording.capacity import Answer

_MOST_ROWS = 12
_MOST_GROUP_ROUNDS = 4
_PRICE_RISE = 1.01
"""A limit whose price grows by this factor when another gives way stands right behind that."""
_FLOW_STEP = 0.1
"""Of the whole flow, rounded down to a power of ten: by how much a node's flow limit gives way."""


@dataclass(frozen=True)
class _Limit:
    element: str
    words: str
    setting: str
    """With which it gives way by one step."""
    step: float
    unit: str
    shown_step: str


def binding_limits(answer: Answer, best: CarriedLoad, deadline: float) -> tuple[BindingLimit, ...]:
    """With the decisions of the best point. Those that there is no time for have no gain."""
    question, gains = answer.question, _first_order_gains(answer, best.maximum)
    noise = RESOLUTION * question.nomination.size(best.load)
    capping, exhausted = _node_limits(answer, best)
    groups = [capping] if capping else []
    groups += [[limit] for limit in (*exhausted, *gains) if gains.get(limit, inf) > noise]
    rows: list[BindingLimit] = []
    shown: set[_Limit] = set()
    for group in groups:
        if len(rows) < _MOST_ROWS and group[0] not in shown:
            group, load = _confirmed_gain(answer, best, group, gains, deadline)
            if load is None or load > best.load + noise:
                rows.append(_row(answer, group, None if load is None else load - best.load))
                shown |= set(group)
    return tuple(sorted(rows, key=lambda row: -(row.gain or 0)))


def _confirmed_gain(
    answer: Answer,
    best: CarriedLoad,
    group: list[_Limit],
    gains: dict[_Limit, float],
    deadline: float,
) -> tuple[list[_Limit], float | None]:
    """The group with all that must join it, and the load that then passes its replay."""
    enough = best.load + RESOLUTION * answer.question.nomination.size(best.load)
    for _ in range(_MOST_GROUP_ROUNDS):
        settings = [limit.setting for limit in group]
        if time.monotonic() >= deadline:
            break
        try:
            relaxed = replace(answer.question, command=answer.question.command.changed(settings))
            maximum = local_maximum(relaxed, best.candidate, best.load, -inf, deadline)
        except InputError:  # such as a regulator that would raise the pressure
            return group, best.load
        if maximum is None:
            break
        if load_of(relaxed, maximum) > enough:
            reached = replayed(relaxed, maximum, best.load, deadline)
            return group, reached.load if reached else None
        known = {(limit.element, limit.words) for limit in group}
        behind = [
            limit
            for limit, gain in _first_order_gains(answer, maximum).items()
            if (limit.element, limit.words) not in known
            and gain > max(_PRICE_RISE * gains.get(limit, 0), (enough - best.load) / 100)
        ]
        if not behind:
            return group, best.load
        group = [*group, *behind]
    return group, None


def _first_order_gains(answer: Answer, maximum: Stage) -> dict[_Limit, float]:
    """The load that a step of each limit brings to first order, the largest first."""
    instance, found = maximum.instance, dict[_Limit, float]()
    per_load = kg_per_unit(answer.question.nomination.measure, instance.mean_gas)
    for price in prices(maximum) if maximum.formulation.goal else ():
        if price.limit and price.category not in (
            ConstraintClass.SUPPLY,
            ConstraintClass.HEAT_POWER,
        ):
            step = instance.scales.of(price.unit)
            if price.category == ConstraintClass.FLOW and price.unit in ("kg/s", "MW"):
                step = _arc_flow_step(answer, price.unit, load_of(answer.question, maximum))
            missed = Violation(price.category, price.element, "", step, price.unit, price.part)
            missed = replace(missed, excess=price.is_upper, limit=price.limit)
            try:
                setting = adjustment_for(missed, maximum, answer.units, overshoot=1.0).setting
            except KeyError:  # a machine's law, which no option moves
                continue
            words, shown = price.limit.replace("_", " "), excess_text(missed, maximum, answer.units)
            words = "own row" if price.category == ConstraintClass.OWN else words
            limit = _Limit(price.part, words, setting, step, price.unit, shown)
            gain = step * price.value * instance.scales.flow / (LOAD_WORTH * per_load)
            found[limit] = found.get(limit, 0.0) + gain
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _arc_flow_step(answer: Answer, unit: str, load: float) -> float:
    """In one of the model's units: a power of ten in the user's, if the arc carries mean gas."""
    nomination, units = answer.question.nomination, answer.units
    whole, gas = Amount(nomination.size(load), nomination.measure), nomination.instance.mean_gas
    shown = units.amount(whole, gas)
    share = 10.0 ** floor(log10(_FLOW_STEP * shown)) / shown
    return share * whole.to(FLOW.unit(unit).measure, gas).value


def _node_limits(answer: Answer, best: CarriedLoad) -> tuple[list[_Limit], list[_Limit]]:
    """Those that end the span of loads together, and those of other nodes that are used up."""
    nomination, stage = answer.question.nomination, best.run.final
    near = RESOLUTION * nomination.size(best.load)
    caps = nomination.caps if best.load >= nomination.span.upper - near else []
    capping = [_flow_limit(answer, best, *cap) for cap in caps]
    others = (_flow_limit(answer, best, *x) for x in _at_flow_limit(stage) if x not in caps)
    return capping, list(others) if not capping else []


def _at_flow_limit(stage: Stage) -> Iterator[tuple[int, bool]]:
    """The nodes whose flow has reached an end of its range, and whether that is the upper one."""
    instance, volumes = stage.instance, stage.supplied(Measure.VOLUME)
    kinds = sides(instance.network.nodes)
    for measure, bounds in instance.amounts.items():
        ends = np.where(bounds.fixed, 0.0, bounds.ends)
        is_reached = np.isclose(ends, volumes * contents(stage, measure), 10 * RESOLUTION, 0)
        for end, node in np.argwhere(is_reached & (ends != 0)):
            if not instance.supply.fixed[node] or measure is not instance.measures[node]:
                yield int(node), bool((end == 1) == (kinds[node] > 0))


def _flow_limit(answer: Answer, best: CarriedLoad, place: int, is_most: bool) -> _Limit:
    nomination, stage = answer.question.nomination, best.run.final
    node, measure = stage.instance.network.nodes[place], stage.instance.measures[place]
    unit = flow_unit(answer.question.command, place, measure)
    size = contents(stage, measure)[place] / FLOW.unit(unit).factor
    whole = nomination.size(best.load) / contents(stage, nomination.measure)[place] * size
    step, now = (
        10.0 ** floor(log10(_FLOW_STEP * whole)),
        abs(stage.supplied(Measure.VOLUME)[place]) * size,
    )
    words, value = ("flow max", now + step) if is_most else ("flow min", max(now - step, 0))
    kg = float(step / size * contents(stage, Measure.MASS)[place])
    prefix = "node " * (node.id in stage.instance.network.arc_index)
    setting = f"{prefix}{node.id}:{words}={value:.5g} {unit}"
    return _Limit(node.id, words, setting, kg, "kg/s", with_unit(step, unit))


def _row(answer: Answer, group: Sequence[_Limit], more: float | None) -> BindingLimit:
    first, *others = group
    row = BindingLimit(
        element=first.element,
        limit=first.words,
        unit=first.unit,
        gain=None,
        others=tuple((limit.element, limit.words) for limit in others),
        step=" and ".join(dict.fromkeys(limit.shown_step for limit in group)),
    )
    if more is None:
        return row
    return replace(
        row,
        gain=more * answer.per_load(Measure.MASS) / first.step,
        brings=answer.capacity.text(rounded_down(answer.shown(more), 4)),
        options=as_options(limit.setting for limit in group),
    )

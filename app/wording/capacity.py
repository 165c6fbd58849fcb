"""A capacity in the planner's terms: how much, where, from whom, and what is proved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance.parametric import sides
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.results.result import BindingLimit, Capacity, NodeShare, Optimum, Record, Verdict
from gasnlp.search.optimum.capacity_points import CarriedLoad
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.replay.renomination import contents, rounded_down

_NAMED = 3
"""How many of the nodes that balance it the sentence spells out."""


@dataclass(frozen=True)
class Answer:
    """Turns loads into what was asked for, with the gas that each node has at the best point."""

    question: CapacityQuestion
    best: CarriedLoad | None
    bound: float | None
    units: ShownUnits

    @property
    def optimum(self) -> Optimum:
        question, per_load = self.question, self.per_load(Measure.MASS)
        value, bound = (
            None if load is None else (not question.at) + load * per_load
            for load in (self.best.load if self.best else None, self.bound)
        )
        goal = question.goal()
        return Optimum(goal=goal.name, value=value, bound=bound, unit=goal.shown_unit)

    @property
    def capacity(self) -> Capacity:
        question, best, offset = self.question, self.best, not self.question.at
        bound = (
            None if self.bound is None else -rounded_down(-offset - self.shown(self.bound)) + 0.0
        )
        unit = self.units.flow if question.at else ""
        if best is None:
            return Capacity(value=None, bound=bound, unit=unit)
        nomination = question.nomination
        return Capacity(
            value=rounded_down(offset + self.shown(best.load)),
            bound=bound,
            unit=unit,
            at=self._shares(best, nomination.named) if question.at else (),
            balanced_by=self._shares(best, nomination.balancing) if question.at else (),
            options=best.options,
        )

    @property
    def status(self) -> str:
        found = self.capacity
        value, bound = found.text(found.value), found.text(found.bound)
        return f"{self.question.goal().wording.capitalize()} so far {value}, proved bound {bound}"

    def shown(self, load: float) -> float:
        """A difference of loads, in the user's unit or as one of factors."""
        size = FLOW.unit(self.units.flow).factor if self.question.at else 1.0
        return load * self.per_load(self.units.measure) / size

    def per_load(self, measure: Measure) -> float:
        nomination = self.question.nomination
        if not self.question.at:
            return 1 / nomination.throughput
        return float(abs(self._rates(measure)[nomination.named].sum()))

    def _contents(self, measure: Measure) -> Floats:
        if self.best is None:
            return self.question.nomination.instance.conversion.contents[measure]
        return contents(self.best.run.final, measure)

    def _rates(self, measure: Measure) -> Floats:
        """Of each node's supply, for one unit of load. A free node's is 0."""
        rates = self.question.nomination.rate
        volumes = (rates[m].lower / self._contents(m) for m in Measure if rates[m].lower.any())
        return sum(volumes) * self._contents(measure)

    def _shares(self, best: CarriedLoad, group: Mask) -> tuple[NodeShare, ...]:
        """Free nodes share what the others leave in proportion to their flows."""
        nomination, stage, measure = self.question.nomination, best.run.final, self.units.measure
        network, own = stage.instance.network, self._contents(nomination.measure)
        extra, volumes = best.load * self._rates(nomination.measure), stage.supplied(Measure.VOLUME)
        parts = connected_parts(len(extra), network.inlets, network.outlets)
        is_free = nomination.balancing & ~nomination.moves
        weights = is_free * (abs(volumes * own) + np.finfo(float).eps)
        left = -np.bincount(parts, extra)[parts] * weights
        extra += np.divide(left, np.bincount(parts, weights)[parts], out=0 * left, where=is_free)
        signs = np.where(nomination.named, np.sign(self._rates(measure)), sides(network.nodes))
        size = signs * self._contents(measure) / FLOW.unit(self.units.flow).factor
        volumes[abs(volumes) < stage.instance.scales.flow_tolerance] = 0.0
        shares = (
            NodeShare(
                node=network.nodes[n].id,
                extra=float(f"{extra[n] / own[n] * size[n]:.6g}") + 0.0,
                total=float(f"{volumes[n] * size[n]:.6g}") + 0.0,
            )
            for n in np.flatnonzero(group)
        )
        return tuple(sorted(shares, key=lambda share: -abs(share.extra)))


def with_capacity(result: Record, answer: Answer, nominated: Verdict) -> Record:
    """`result` is that of the best load, or else of the nomination, whose verdict is given."""
    found, optimum = answer.capacity, answer.optimum
    result = replace(result, optimum=optimum, capacity=found)
    if answer.best is None:
        reason = f"No {optimum.goal} was found that the network carries."
        if nominated is Verdict.FEASIBLE:
            reason += " The nomination itself is feasible. Try a longer --time-limit."
            return replace(result, verdict=Verdict.UNDECIDED, reason=reason)
        return replace(result, reason=f"{reason} {result.reason}")
    opening = {
        Verdict.FEASIBLE: "",
        Verdict.INFEASIBLE: "The nomination does not fit as it stands. ",
        Verdict.UNDECIDED: "No operating point was found for the nomination as it stands. ",
    }[nominated]
    point = result.reason if not opening else f"Then a{result.reason[1:]}"
    return replace(result, verdict=nominated, reason=f"{opening}{_sentence(answer)} {point}")


def limit_text(answer: Answer, limits: Sequence[BindingLimit]) -> str:
    """What holds a capacity back, in a few words. Empty without a capacity."""
    nomination = answer.question.nomination
    parts = nomination.instance.network.open_parts
    if not np.isin(parts[nomination.named], parts[nomination.balancing]).all():
        return "cut off"
    return limits[0].label if limits else "none was found" if answer.best else ""


def _sentence(answer: Answer) -> str:
    found, network = answer.capacity, answer.question.nomination.instance.network
    assert found.value is not None
    if not found.at:
        return f"The network carries {found.text(found.value)} times the nomination."

    def clause(share: NodeShare) -> str:
        feeds = network.nodes[network.node_index[share.node]].kind == "source"
        more = f"{found.text(abs(share.extra))} {'less' if share.extra < 0 else 'more'}"
        return f"{share.node} {'feeds' if feeds else 'takes'} {more}"

    clauses = [clause(share) for share in found.balanced_by[:_NAMED] if share.extra]
    if (unnamed := len(found.balanced_by) - _NAMED) > 0:
        clauses.append(f"{unnamed} more {'node does' if unnamed == 1 else 'nodes do'} the rest")
    amount, where = found.text(abs(found.value)), " and ".join(share.node for share in found.at)
    balance = f", where {' and '.join(clauses)}" if clauses else ""
    if found.value < 0:
        return f"The network carries it if it is curtailed by {amount} at {where}{balance}."
    return f"The network carries {amount} more than nominated at {where}{balance}."

"""The largest load over all decisions: audited points from below, refuted ranges from above.

The loads that work need not form an interval, so a bound is never inferred from one load that
fails. It falls only when the relaxation of a whole range of loads, up to the last bound, is empty.
"""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import inf, isclose, sqrt

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.loading import kg_per_unit
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import ParametricNomination
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.heuristics.milp.approximation import MilpApproximation
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.trials import Key, key_of, start_at
from gasnlp.search.optimum import INSIDE_GAP
from gasnlp.search.optimum.capacity_points import (
    RESOLUTION,
    CapacityQuestion,
    Reached,
    climbed,
    highest_load,
)
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, with_closest_gas
from gasnlp.search.reduction import Ray
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.stage import Stage

_NARROWING = 4
"""Each range ends this many times closer to the best point than the one before."""
_LEAST_RATIO = 1.15
"""A range that would narrow the gap by less is not worth a try."""
_TIME_SHARE = 0.3
_TRACKED_BY = {Measure.MASS: aspects.NORM_DENSITY, Measure.ENERGY: aspects.CALORIFIC_VALUE}
_HEURISTIC_EVERY = 3
_FRUITLESS = 8
"""Accurate solutions of the relaxation that the NLP may turn down before a range is given up."""


class CapacitySearch:
    """`best` and `bound` are valid at any moment."""

    def __init__(
        self,
        question: CapacityQuestion,
        gap: float,
        deadline: float,
        *,
        only: Decisions | None = None,
        report: Callable[[], None] = lambda: None,
    ) -> None:
        """Points are sought until the `deadline`. `only` fixes the decisions."""
        self._question, self._nomination = question, question.nomination
        self._gap, self._deadline, self._only, self._report = gap, deadline, only, report
        self._tries = Counter[Key]()
        self.best: Reached | None = None
        self._lowest, self._ceiling = self._nomination.span
        """The range of loads under study."""
        self._is_provable = question.has_one_model
        self.is_contradicted = False
        """A point was found beyond a proved bound, which is a bug."""

    @property
    def bound(self) -> float | None:
        """No larger load works."""
        highest = self._nomination.span.upper
        bound = self._ceiling if self._is_provable else highest
        if bound == highest and not self._nomination.caps:
            return None
        return self.best.load if self.best and isclose(self.best.load, bound) else bound

    def offer(self, candidate: Candidate, load: float) -> None:
        """Raise the load as far as these decisions allow."""
        self._tries[key_of(candidate.decisions)] += 1
        beyond = self.best.load + self._least_margin if self.best else -inf
        self._keep(highest_load(self._question, candidate, load, beyond, self._deadline))

    def climb(self, stage: Stage) -> None:
        """From a feasible stage of the nomination, from which `offer` has found nothing."""
        self._keep(climbed(self._question, stage, self._deadline))

    def _keep(self, found: Reached | None) -> None:
        if found is None:
            return
        if found.load > self._ceiling + self._least_margin:
            self.is_contradicted |= self._is_provable
            self._ceiling, self._is_provable = self._nomination.span.upper, False
        self.best = found
        self._report()

    def run(self, deadline: float) -> None:
        """Until the gap is closed, the relaxation can do no more, or the time is up.

        After a range that is not refuted come shorter ones, in which the gas varies less too.
        """
        ratio = inf  # of the distances from the best point to a range's two ends, at most
        while (now := time.monotonic()) < deadline and (lowest := self._next_range()) is not None:
            best, models = self.best, self._models
            if best:
                lowest = max(lowest, best.load + (self._ceiling - best.load) / ratio)
            # Refinement does not narrow a tracked quantity, so no range gets all the time.
            share = _TIME_SHARE if best and models[0].tracks_anything else 1.0
            self._lowest, until = lowest, now + share * (deadline - now)
            if all(self._is_refuted(model, until, seeks=ratio == inf) for model in models):
                self._ceiling = self._lowest
                self._report()
            elif self.best is not best:
                ratio = inf
            else:
                ratio = sqrt((self._ceiling - best.load) / (lowest - best.load)) if best else 1.0
                if ratio < _LEAST_RATIO or not self._is_provable:
                    return

    @property
    def _models(self) -> list[Selection]:
        """The plan's last, and that with the formulas which the best point has called for."""
        target = self._question.plan.sequence.target
        sharper = self.best.summit.selection if self.best else target
        return [target] if sharper == target else [target, sharper]

    def _is_refuted(self, model: Selection, deadline: float, seeks: bool) -> bool:
        """`seeks` better points too, which is of no use in a part of a range that had none."""
        try:
            domain, middle = self._domain(model, self._lowest)
            tighten_bounds(domain)
            domain = with_closest_gas(domain)
            if seeks:
                self._explore(domain, middle, deadline)
            else:
                MilpRelaxation(domain).refute(
                    _FRUITLESS, deadline, self._feedback(domain).bottlenecks
                )
        except InfeasibleError:
            return True
        return False

    @property
    def _least_margin(self) -> float:
        return RESOLUTION * self._nomination.size(self.best.load if self.best else 0.0)

    @property
    def _goal(self) -> float:
        """A bound that is this low will do."""
        if self.best is None:
            return self._nomination.span.lower
        load = self.best.load
        return load + max(
            INSIDE_GAP * self._gap * self._question.extent(load), 2 * self._least_margin
        )

    def _next_range(self) -> float | None:
        """Its lower end. Far ranges come first: they are quickly refuted, and give some bound."""
        if self._goal >= self._ceiling:
            return None
        if self.best is None:
            return self._goal
        load, margin = self.best.load, self._goal - self.best.load
        farthest = min(self._nomination.size(load), (self._ceiling - load) / 2)
        while _NARROWING * margin <= farthest:
            margin *= _NARROWING
        return load + margin

    def _explore(self, domain: Domain, middle: float, deadline: float) -> None:
        """Return once a better point calls for another range. Raise if this one is empty."""
        best, feedback, fruitless = self.best, self._feedback(domain), 0
        is_last = bool(best) and self._lowest < self._goal + self._least_margin
        guessing, relaxation = domain.copy(), MilpRelaxation(domain.copy())
        heuristic = MilpApproximation(guessing, feedback)
        relaxation.probe(set(domain.stations) & feedback.bottlenecks)
        for round_ in count():
            if time.monotonic() >= deadline or fruitless > _FRUITLESS:
                return
            if not (solution := relaxation.solve(deadline, feedback.no_goods)):
                return
            if dived := relaxation.dive(solution, deadline, feedback.bottlenecks):
                if dived.is_accurate:
                    feedback.exclude(dived.solution.decisions)
                    fruitless += 1
                self._try(domain, dived.solution, middle, again=relaxation.is_stuck)
            else:  # decisions that miss this range may still beat the best point
                self._try(domain, solution, middle, again=False)
            if (is_last or round_ % _HEURISTIC_EVERY == 0) and (
                guess := heuristic.propose(deadline)
            ):
                heuristic.refine(guess)
                self._try(domain, guess, middle, again=False)
            if self.best is best:
                continue
            best = self.best
            is_passed = self._goal > self._lowest
            if self._goal >= self._ceiling or (is_passed and not is_last):
                return
            if is_passed:  # all that is refined so far holds for fewer loads too
                self._lowest = self._goal
                self._raise_load(relaxation.domain, self._lowest - middle)
                self._raise_load(guessing, self._lowest - middle)

    def _feedback(self, domain: Domain) -> Feedback:
        if self.best is None:
            return Feedback()
        links, binding = domain.reduction.link_index, prices(self.best.summit)
        bottlenecks = {links[price.element] for price in binding if price.element in links}
        return Feedback(incumbent=self.best.summit.decisions, bottlenecks=bottlenecks)

    def _try(self, domain: Domain, solution: MilpSolution, middle: float, again: bool) -> None:
        reduction, decisions = domain.reduction, self._only or solution.decisions
        if self._tries[key_of(decisions)] <= again:
            along = reduction.flows(solution.chain_flows)[-1] * reduction.flow_unit
            load = middle + along / kg_per_unit(
                self._nomination.measure, reduction.instance.mean_gas
            )
            start = start_at(domain, solution)
            self.offer(Candidate(decisions, start), float(np.clip(load, *self._nomination.span)))

    def _domain(self, target: Selection, lowest: float) -> tuple[Domain, float]:
        """Of all loads from there to the bound, and the load at which its ray has t = 0."""
        nomination, highest = self._nomination, self._ceiling
        member = self.best.run.final.instance if self.best else nomination.instance
        middle = min((lowest + highest) / 2, lowest + nomination.size(lowest))
        hull = nomination.between(lowest, highest, like=member)
        volumes = _volume_rates(nomination, hull, target)
        fixed = nomination.amounts(middle)
        amounts = {m: fixed[m].where(volumes != 0, hull.amounts[m]) for m in Measure}
        per_load = kg_per_unit(nomination.measure, member.mean_gas)
        span = Range(per_load * (lowest - middle), per_load * (highest - middle))
        ray = Ray(volumes * member.mean_gas.norm_density / per_load, span)
        question = ModelInstance(
            replace(hull, amounts=amounts), target, self._question.plan.penalty.soft, ray
        )
        if not question.is_provable and question.uncapped.is_provable:
            question = question.uncapped
        self._is_provable &= question.is_provable
        domain = question.domain()
        return domain.fixed_to(self._only) if self._only else domain, middle

    def _raise_load(self, domain: Domain, least: float) -> None:
        """The ray is the last link, and `least` counts from its t = 0."""
        reduction = domain.reduction
        per_load = kg_per_unit(self._nomination.measure, reduction.instance.mean_gas)
        limits = Bounds.of([(least * per_load / reduction.flow_unit - TOLERANCE, inf)])
        domain.limit_flows(np.array([len(reduction.inlets) - 1]), limits, "the load")
        tighten_bounds(domain)


def _volume_rates(nomination: ParametricNomination, hull: Instance, model: Selection) -> Floats:
    """By node, the normal volume for each unit of load; 0 where that depends on the blend.

    Such a node keeps the whole range of its amounts, and so of its volumes.
    """
    rates, sense = np.zeros(len(hull.gases)), Bounds(*np.sign(hull.supply.ends))
    sense = Bounds(*np.where(sense.ends == 0, sense.ends[::-1], sense.ends))
    for measure in Measure:
        volumes = abs(sense.ends) / measure.per_volume(hull.mean_gas)
        if measure in _TRACKED_BY and model.has(_TRACKED_BY[measure]):
            ends = (
                hull.conversion.convert(Bounds(x, x), measure, Measure.VOLUME) for x in sense.ends
            )
            volumes = abs(np.vstack([each.ends for each in ends]))
        is_exact = (
            nomination.base[measure].fixed & nomination.moves & (np.ptp(volumes, axis=0) == 0)
        )
        rates[is_exact] = (nomination.rate[measure].lower * volumes[0])[is_exact]
    return rates

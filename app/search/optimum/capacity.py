"""The largest load over all decisions: audited points from below, refuted ranges from above.

The loads that work need not form an interval, so a bound is never inferred from one load that
fails. It falls only when the relaxation of a whole range of loads, up to the last bound, is empty.
"""

import time
from collections.abc import Callable
from functools import partial
from math import inf, isclose, sqrt

import numpy as np

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.amounts import kg_per_unit
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.trials import key_of
from gasnlp.search.optimum.branch_and_bound import BOUND_RATIO, BranchAndBound, Subproblem
from gasnlp.search.optimum.capacity_points import (
    RESOLUTION,
    CarriedLoad,
    by_trial,
    carried_load,
    highest_load,
)
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.proof.blend import blend_proof
from gasnlp.search.relaxation.cases import CaseRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.stage import Stage

_LEAST_RATIO = 1.15
"""A range that would narrow the gap by less is not worth a try."""
_TIME_SHARE = 0.3
_FRUITLESS = 8
"""Accurate solutions of the relaxation that the NLP may turn down before a range is given up."""


class CapacitySearch(BranchAndBound):
    """Its one part is the range of loads from the best point to the bound."""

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
        self._deadline = deadline
        self.best: CarriedLoad | None = None
        self._lowest = self._nomination.span.lower
        """Of the loads under study."""
        super().__init__(question.goal(), gap, only, report)
        self._is_provable = question.has_one_model

    @property
    def value(self) -> float | None:
        return self.best.load if self.best else None

    @property
    def bound(self) -> float | None:
        """Without a proof, the nodes' own limits still end the loads."""
        highest, proved = self._nomination.span.upper, super().bound
        bound = highest if proved is None else proved
        if bound == highest and not self._nomination.caps:
            return None
        return self.best.load if self.best and isclose(self.best.load, bound) else bound

    def offer(self, candidate: Candidate, load: float) -> None:
        """Raise the load as far as these decisions allow."""
        self._tries[key_of(candidate.decisions)] += 1
        self._maximize(candidate, load)

    def take(self, candidate: Candidate, load: float) -> bool:
        """That load as it is, if it is higher than the best and validates."""
        if self.best and self.best.load >= load:
            return False
        self._keep(found := carried_load(self._question, load, candidate, self._deadline))
        return found is not None

    def try_loads(self, stage: Stage) -> None:
        """From a feasible stage of the nomination, from which `offer` has found nothing."""
        self._keep(by_trial(self._question, stage, self._deadline))

    def _maximize(self, candidate: Candidate, load: float) -> None:
        beyond = self.best.load + self._resolution / 2 if self.best else -inf
        self._keep(highest_load(self._question, candidate, load, beyond, self._deadline))

    def _keep(self, found: CarriedLoad | None) -> None:
        if found:
            self.best = found
            self._note_better_point()

    def _whole(self) -> Subproblem:
        return self._part(self._nomination.span.upper)

    def _part(self, highest: float, ratio: float = inf) -> Subproblem:
        return Subproblem(highest, partial(self._advance, highest, ratio))

    def _advance(self, highest: float, ratio: float, deadline: float) -> list[Subproblem]:
        """Refute a range of loads up to the highest, or find a better point in it.

        After a range that is not refuted come shorter ones, in which the gas varies less too: the
        distances from the best point to its two ends have at most this `ratio`.
        """
        best, models, lowest, now = self.best, self._models, self._next_range(), time.monotonic()
        if best:
            lowest = max(lowest, best.load + (highest - best.load) / ratio)
        # Refinement does not narrow a tracked quantity, so no range gets all the time.
        share = _TIME_SHARE if best and models[0].tracks_anything else 1.0
        self._lowest, until = lowest, now + share * (deadline - now)
        if all(self._is_refuted(model, until, seeks=ratio == inf) for model in models):
            return [self._part(self._lowest, ratio)]
        if self.best is not best:
            return [self._part(highest)]
        ratio = sqrt((highest - best.load) / (lowest - best.load)) if best else 1.0
        is_stuck = ratio < _LEAST_RATIO or not self._is_provable
        return [Subproblem(highest) if is_stuck else self._part(highest, ratio)]

    @property
    def _models(self) -> list[Selection]:
        """The plan's last, and that with the formulas which the best point has called for."""
        target = self._question.plan.sequence.target
        sharper = self.best.maximum.selection if self.best else target
        return [target] if sharper == target else [target, sharper]

    def _is_refuted(self, model: Selection, deadline: float, seeks: bool) -> bool:
        """`seeks` better points too, which is of no use in a part of a range that had none."""
        if self._question.hull.binding_quality_limits:
            hull = self._nomination.between(self._lowest, self._weakest.bound)
            if blend_proof(ModelInstance(hull, model, self._question.plan.penalty.soft)):
                return True
        try:
            domain, middle = self._domain(model, self._lowest)
            tighten_bounds(domain)
            tighten_gas(domain)
            if seeks:
                self._explore(domain, middle, deadline)
            else:
                CaseRelaxation(domain).refute(_FRUITLESS, deadline, self._bottlenecks(domain))
        except InfeasibleError:
            return True
        return False

    @property
    def _resolution(self) -> float:
        return 2 * RESOLUTION * self._nomination.size(self.value or 0.0)

    @property
    def _extent(self) -> float:
        return self._question.extent(self.value or 0.0)

    @property
    def _target(self) -> float:
        return super()._target if self.best else self._nomination.span.lower

    def _next_range(self) -> float:
        """Its lower end. Far ranges come first: they are quickly refuted, and give some bound."""
        if self.best is None:
            return self._target
        load, margin = self.best.load, self._target - self.best.load
        farthest = min(self._nomination.size(load), (self._weakest.bound - load) / 2)
        while BOUND_RATIO * margin <= farthest:
            margin *= BOUND_RATIO
        return load + margin

    def _explore(self, domain: Domain, middle: float, deadline: float) -> None:
        """Return once a better point calls for another range. Raise if this one is empty."""
        best, bottlenecks, fruitless = self.best, self._bottlenecks(domain), list[Decisions]()
        relaxation = CaseRelaxation(domain.copy())
        relaxation.probe(set(domain.stations) & bottlenecks)
        while time.monotonic() < deadline and len(fruitless) <= _FRUITLESS:
            if not (solution := relaxation.solve(deadline, fruitless)):
                if relaxation.is_exhausted:
                    return
                continue
            if dived := relaxation.dive(solution, deadline, bottlenecks):
                if dived.is_accurate:
                    fruitless.append(dived.solution.decisions)
                self._try(domain, dived.solution, middle, again=relaxation.is_stuck)
            else:  # decisions that miss this range may still beat the best point
                self._try(domain, solution, middle, again=False)
            if self.best is not best and (
                self._target > self._lowest or self._suffices(self._weakest.bound)
            ):
                return

    def _bottlenecks(self, domain: Domain) -> set[int]:
        """The links that hold the best point back."""
        links, binding = domain.reduction.link_index, prices(self.best.maximum) if self.best else ()
        return {links[price.element] for price in binding if price.element in links}

    def _try(self, domain: Domain, solution: MilpSolution, middle: float, again: bool) -> None:
        if candidate := self._candidate(domain, solution, again):
            reduction, nomination = domain.reduction, self._nomination
            along = reduction.flows(solution.chain_flows)[-1] * reduction.flow_unit
            load = middle + along / kg_per_unit(nomination.measure, reduction.instance.mean_gas)
            self._maximize(candidate, float(np.clip(load, *nomination.span)))

    def _domain(self, target: Selection, lowest: float) -> tuple[Domain, float]:
        """Of all loads from there to the bound, and the load from which it counts its own."""
        like = self.best.run.final.instance if self.best else self._nomination.instance
        assert self._goal.enclosure is not None
        instance, supply, middle = self._goal.enclosure(lowest, self._weakest.bound, like, target)
        model = ModelInstance(instance, target, self._question.plan.penalty.soft, supply)
        if not model.is_provable and model.uncapped.is_provable:
            model = model.uncapped
        self._is_provable &= model.is_provable
        domain = model.domain()
        return domain.fixed_to(self._only) if self._only else domain, middle

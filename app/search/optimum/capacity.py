"""The largest load over all decisions: audited points from below, refuted ranges from above.

The loads that work need not form an interval, so a bound is never inferred from one load that
fails. It falls only when the relaxation of a whole range of loads, up to the last bound, is empty.
"""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import inf

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import aspects
from gasnlp.codegen.physics.prices import prices
from gasnlp.codegen.records.conversion import volumes_only
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.loads import Loads
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.heuristics.feedback import Feedback
from gasnlp.search.heuristics.milp_heuristic import MilpHeuristic
from gasnlp.search.heuristics.trials import Key, key_of, start_at
from gasnlp.search.optimum import INSIDE_GAP
from gasnlp.search.optimum.capacity_points import Reached, highest_load
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.reduction import Ray
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.question import Question
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome import Candidate
from gasnlp.solving.plan import Plan

_NARROWING = 4
"""Each range ends this many times closer to the best point than the one before."""
_RESOLUTION = 1e-4
"""Of the whole flow: the margin asked for where the extra flow is too small for a relative gap."""
_HEURISTIC_EVERY = 3
_FRUITLESS = 8
"""Accurate solutions of the relaxation that the NLP may turn down before a range is given up."""


class CapacitySearch:
    """`best` and `bound` are valid at any moment. The bound is for the mean gas of `best`."""

    def __init__(
        self,
        loads: Loads,
        plan: Plan,
        margin: Callable[[float], float],
        deadline: float,
        *,
        only: Decisions | None = None,
        report: Callable[[], None] = lambda: None,
    ) -> None:
        """`margin` is by how much the bound may exceed a load. `only` fixes the decisions."""
        self._loads, self._plan, self._margin, self._deadline = loads, plan, margin, deadline
        self._only, self._report = only, report
        self._tries = Counter[Key]()
        self.best: Reached | None = None
        self._lowest, self._ceiling = loads.span
        """The range of loads under study."""
        self._is_provable = True
        self.is_contradicted = False
        """A point was found beyond a proved bound, which is a bug."""

    @property
    def bound(self) -> float | None:
        """No larger load works."""
        if self._ceiling == self._loads.span.upper:
            return self._ceiling if any(self._loads.capping()) else None
        return self._ceiling if self._is_provable else None

    def offer(self, candidate: Candidate, load: float) -> None:
        """Raise the load as far as these decisions allow."""
        self._tries[key_of(candidate.decisions)] += 1
        beyond = self.best.load + self._least_margin if self.best else -inf
        found = highest_load(self._loads, self._plan, candidate, load, beyond, self._deadline)
        if found is None:
            return
        if self._loads.changes_gas:
            self._ceiling = self._loads.span.upper
        elif found.load > self._ceiling + self._least_margin:
            self.is_contradicted |= self._is_provable
            self._ceiling, self._is_provable = self._loads.span.upper, False
        self.best = found
        self._report()

    def run(self) -> None:
        """Until the margin is met, the relaxation can do no more, or the time is up."""
        while time.monotonic() < self._deadline and (lowest := self._next_range()) is not None:
            best, self._lowest = self.best, lowest
            try:
                self._explore()
            except InfeasibleError:
                self._ceiling = self._lowest
                self._report()
            else:
                if self.best is best:
                    return

    @property
    def _least_margin(self) -> float:
        return _RESOLUTION * self._loads.size(self.best.load if self.best else 0.0)

    @property
    def _goal(self) -> float:
        """A bound that is this low will do."""
        if self.best is None:
            return self._loads.span.lower
        load = self.best.load
        return load + max(INSIDE_GAP * self._margin(load), 2 * self._least_margin)

    def _next_range(self) -> float | None:
        """Its lower end. Far ranges come first: they are quickly refuted, and give some bound."""
        if self._goal >= self._ceiling:
            return None
        if self.best is None:
            return self._goal
        load, margin = self.best.load, self._goal - self.best.load
        farthest = min(self._loads.size(load), (self._ceiling - load) / 2)
        while _NARROWING * margin <= farthest:
            margin *= _NARROWING
        return load + margin

    def _explore(self) -> None:
        """Return once a better point calls for another range. Raise if this one is empty."""
        domain, middle = self._domain(self._lowest)
        tighten_bounds(domain)
        best, feedback, fruitless = self.best, self._feedback(domain), 0
        is_last = bool(best) and self._lowest < self._goal + self._least_margin
        guessing, relaxation = domain.copy(), MilpRelaxation(domain.copy())
        heuristic = MilpHeuristic(guessing, feedback)
        relaxation.probe(set(domain.stations) & feedback.suspects)
        for round_ in count():
            if time.monotonic() >= self._deadline or fruitless > _FRUITLESS:
                return
            if not (solution := relaxation.solve(self._deadline, feedback.no_goods)):
                return
            if survivor := relaxation.pursue(solution, self._deadline, feedback.suspects):
                if survivor.is_accurate:
                    feedback.exclude(survivor.solution.decisions)
                    fruitless += 1
                self._try(domain, survivor.solution, middle, again=relaxation.is_stuck)
            else:  # decisions that miss this range may still beat the best point
                self._try(domain, solution, middle, again=False)
            if (is_last or round_ % _HEURISTIC_EVERY == 0) and (
                guess := heuristic.propose(self._deadline)
            ):
                heuristic.refine(guess)
                self._try(domain, guess, middle, again=False)
            if self.best is best:
                continue
            best = self.best
            is_passed = self._goal > self._lowest
            if (
                self._loads.changes_gas
                or self._goal >= self._ceiling
                or (is_passed and not is_last)
            ):
                return
            if is_passed:  # all that is refined so far holds for fewer loads too
                self._lowest = self._goal
                _raise_load(relaxation.domain, self._lowest - middle)
                _raise_load(guessing, self._lowest - middle)

    def _feedback(self, domain: Domain) -> Feedback:
        if self.best is None:
            return Feedback()
        links, binding = domain.reduction.link_index, prices(self.best.summit)
        suspects = {links[price.element] for price in binding if price.element in links}
        return Feedback(incumbent=self.best.candidate.decisions, suspects=suspects)

    def _try(self, domain: Domain, solution: MilpSolution, middle: float, again: bool) -> None:
        reduction, decisions = domain.reduction, self._only or solution.decisions
        if self._tries[key_of(decisions)] <= again:
            along = reduction.flows(solution.chain_flows)[-1] * reduction.flow_unit
            load = middle + along / reduction.instance.mean_gas.norm_density
            start = start_at(domain, solution)
            self.offer(Candidate(decisions, start), float(np.clip(load, *self._loads.span)))

    def _domain(self, lowest: float) -> tuple[Domain, float]:
        """Of all loads from there to the bound, and the load at which its ray has t = 0."""
        loads, target, highest = self._loads, self._plan.sequence.target, self._ceiling
        member = self.best.instance if self.best else loads.instance
        middle = min((lowest + highest) / 2, lowest + loads.size(lowest))
        line, hull = loads.volume(member), loads.between(lowest, highest, like=member)
        # A heat power is a volume only while all gas has one calorific value.
        on_ray = line.moves & line.is_point
        on_ray &= loads.flow.is_point | (not target.has(aspects.CALORIFIC_VALUE))
        own = volumes_only(line.at(middle))
        instance = replace(hull, amounts={m: own[m].where(on_ray, hull.amounts[m]) for m in own})
        per_volume = member.mean_gas.norm_density
        span = Range(per_volume * (lowest - middle), per_volume * (highest - middle))
        ray = Ray(np.where(on_ray, line.trend.lower, 0.0), span)
        question = Question(instance, target, self._plan.penalty.soft, ray)
        self._is_provable &= question.is_provable
        domain = question.domain()
        return domain.fixed_to(self._only) if self._only else domain, middle


def _raise_load(domain: Domain, least: float) -> None:
    """The ray is the last link, and `least` counts from its t = 0."""
    reduction = domain.reduction
    flow = least * reduction.instance.mean_gas.norm_density / reduction.flow_unit - TOLERANCE
    domain.limit_flows(np.array([len(reduction.inlets) - 1]), Bounds.of([(flow, inf)]), "the load")
    tighten_bounds(domain)

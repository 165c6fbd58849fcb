"""The search for the cheapest decisions: the relaxation proposes and bounds, and the NLP tries."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

from gasnlp.codegen.physics.formulation import Goal
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.trials import Key, key_of, start_at
from gasnlp.search.optimum import INSIDE_GAP
from gasnlp.search.optimum.cost_relaxation import CostRelaxation
from gasnlp.search.optimum.costs import Costs
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate

_NEARBY_ROUNDS = 12
_PATIENCE = 1 / 3
"""Of the time left: nearby rounds that save nothing for so long give way to those for a bound."""
_HEADWAY, _IDLE_ROUNDS = 0.15, 3
"""After so many rounds that closed less than this share of the gap, the gas's range is to blame."""


class LeastCost:
    """Closes the gap between the cost of the best point and a proved bound."""

    def __init__(
        self,
        question: ModelInstance,
        goal: Goal,
        gap: float,
        cost_of: Callable[[Candidate], float],
        deadline: float,
    ) -> None:
        """`cost_of` solves the NLP, and is inf without a point."""
        self._question, self._costs, self._gap = question, Costs(question, goal), gap
        self._goal, self._idle_rounds = goal, 0
        self._cost_of, self._deadline = cost_of, deadline
        self.value, self._bound = float("inf"), 0.0
        self._given: Decisions | None = None
        self._tried: Counter[Key] = Counter()

    @property
    def bound(self) -> float | None:
        """None if the relaxation may not contain the model."""
        is_proved = self._question.is_provable or not self.value
        return min(self._bound, self.value) if is_proved else None

    @property
    def is_closed(self) -> bool:
        return self.bound is not None and self.bound >= self._ceiling

    @property
    def _ceiling(self) -> float:
        """The cost to beat."""
        tolerance = self._question.instance.scales.flow_tolerance
        return self.value - max(INSIDE_GAP * self._gap * self.value, tolerance)

    def steps(self, first: Decisions, cost: float, *, only: bool = False) -> Iterator[None]:
        """From known decisions, which may be the `only` ones. Yields as value and bound move."""
        self.value, self._given = cost, first if only else None
        if self._ceiling <= 0:
            return
        if self._goal == "power" and self._question.is_capped:
            self._question = replace(self._question, power_max=cost)
        domain = self._question.domain().fixed_to(self._given or {})
        idle = set(domain.stations) - set(domain.fixed_to(first).stations)
        try:
            relaxation = CostRelaxation(domain, self._costs, self._ceiling)
            relaxation.probe(domain.stations)
            if idle:
                yield from self._look_nearby(relaxation, idle)
        except InfeasibleError:
            self._bound = self._ceiling
        else:
            yield from self._branch_and_bound(relaxation)

    def _branch_and_bound(self, whole: CostRelaxation) -> Iterator[None]:
        """Always on the part with the lowest bound. Only a gas that varies calls for several."""
        parts = [whole]
        while parts and self._ceiling > 0:
            part = min(parts, key=lambda each: each.bound)
            if part.bound >= self._ceiling:
                return
            parts.remove(part)
            part.ceiling = self._ceiling
            try:
                successors = self._advance(part)
            except InfeasibleError:
                successors = []
            parts += [part] if successors is None else successors
            self._bound = min([self._ceiling, *(each.bound for each in parts)])
            yield
            if successors is None:
                return

    def _advance(self, part: CostRelaxation) -> list[CostRelaxation] | None:
        """One round on it, and what takes its place. None if that could bring nothing new."""
        before, solution = part.bound, part.minimize(self._deadline)
        if part.bound >= self._ceiling:
            return []
        moves = self._follow_up(part, solution)
        self._idle_rounds += part.bound - before < _HEADWAY * (self._ceiling - before)
        is_slow = not moves or self._idle_rounds >= _IDLE_ROUNDS
        if not (is_slow and part.domain.may_narrow_gas) or time.monotonic() >= self._deadline:
            return [part] if moves else None
        self._idle_rounds = 0
        if self._ceiling <= 0 or part.narrow(self._deadline):
            return [part]
        if part.can_split:
            return part.halves()
        return [part] if moves else None

    def _look_nearby(self, relaxation: CostRelaxation, idle: set[int]) -> Iterator[None]:
        """Stations that may start are what makes the MILP slow, and they seldom save anything."""
        saved_at, to_beat = time.monotonic(), self._ceiling
        for _ in range(_NEARBY_ROUNDS):
            if not self._follow_up(relaxation, relaxation.propose(idle, self._deadline)):
                return
            yield
            if self.value < to_beat:
                saved_at, to_beat = time.monotonic(), self._ceiling
            elif time.monotonic() - saved_at > _PATIENCE * (self._deadline - saved_at):
                return

    def _follow_up(self, relaxation: CostRelaxation, solution: MilpSolution | None) -> bool:
        """Try its decisions, and cut it off. False if another round could bring nothing new."""
        if solution is None or time.monotonic() >= self._deadline:
            return False
        self._try(relaxation, solution, again=False)
        dived, value = relaxation.dive(solution, self._deadline), self.value
        if dived:
            self._try(relaxation, dived.solution, again=True)
        is_stuck = dived and dived.is_accurate and value == self.value
        return not is_stuck and self._ceiling > 0

    def _try(self, relaxation: CostRelaxation, solution: MilpSolution, again: bool) -> None:
        decisions = self._given or solution.decisions
        if self._tried[key := key_of(decisions)] <= again:
            self._tried[key] += 1
            start = start_at(relaxation.domain, solution)
            self.value = min(self.value, self._cost_of(Candidate(decisions, start)))
            if self._ceiling > 0:
                relaxation.ceiling = self._ceiling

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
from gasnlp.search.question import Question
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome import Candidate

_NEARBY_ROUNDS = 12
_PATIENCE = 1 / 3
"""Of the time left: nearby rounds that save nothing for so long give way to those for a bound."""


class LeastCost:
    """Closes the gap between the cost of the best point and a proved bound."""

    def __init__(
        self,
        question: Question,
        goal: Goal,
        gap: float,
        cost_of: Callable[[Candidate], float],
        deadline: float,
    ) -> None:
        """`cost_of` solves the NLP, and is inf without a point."""
        self._question, self._costs, self._gap = question, Costs(question, goal), gap
        self._goal = goal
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
            while self._bound < self._ceiling:
                solution = relaxation.minimize(self._deadline)
                self._bound = relaxation.bound
                yield
                if self._bound < self._ceiling and not self._follow_up(relaxation, solution):
                    return
        except InfeasibleError:
            self._bound = self._ceiling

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
        survivor, value = relaxation.pursue(solution, self._deadline), self.value
        if survivor:
            self._try(relaxation, survivor.solution, again=True)
        is_stuck = survivor and survivor.is_accurate and value == self.value
        return not is_stuck and self._ceiling > 0

    def _try(self, relaxation: CostRelaxation, solution: MilpSolution, again: bool) -> None:
        decisions = self._given or solution.decisions
        if self._tried[key := key_of(decisions)] <= again:
            self._tried[key] += 1
            start = start_at(relaxation.domain, solution)
            self.value = min(self.value, self._cost_of(Candidate(decisions, start)))
            if self._ceiling > 0:
                relaxation.ceiling = self._ceiling

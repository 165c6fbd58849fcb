"""The cheapest design: the relaxation proposes and bounds, and each nomination is validated.

Building more can harm, so a design that fails rules out only itself.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from math import inf
from typing import NamedTuple, Protocol

from gasnlp.codegen.physics.goals.construction import construction_cost, cost_of, costs_in
from gasnlp.codegen.physics.switching.gates import Gated
from gasnlp.codegen.records.candidates import Design, dearest
from gasnlp.codegen.records.network import Network
from gasnlp.search.optimum.branch_and_bound import BranchAndBound, Subproblem
from gasnlp.search.optimum.design_relaxation import DayRelaxation, DesignMilp, cost_unit
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.milp import ALL_NODES, Status

_NODES, _MORE_NODES = 150, 5
"""Of the first MILP. Each that does not end gives the next so many times more."""
_FIRST_STEP = 0.3
"""Of the bound. A MILP that does not end is tried on the designs that cost at most so much more."""
_WARMER = (1.0, 1.03, 1.1, 1.25)
"""Factors on the temperature. A warm gas loses more pressure, so its designs have a margin."""


class Day(Protocol):
    """A nomination, under any design."""

    @property
    def gated(self) -> Gated: ...

    @property
    def enclosing(self) -> ModelInstance | None:
        """One whose relaxation contains the model of each design. May raise InfeasibleError."""

    def approximate(self, warmer: float) -> ModelInstance: ...


class Failure(NamedTuple):
    day: Day
    is_proved: bool


Check = Callable[[Design, float], Failure | None]
"""Validates the days before a deadline. None if they all hold."""


class LeastInvestment(BranchAndBound):
    """Its one part holds the designs that are not ruled out. A day joins it once it has failed."""

    def __init__(
        self, network: Network, gap: float, check: Check, report: Callable[[], None]
    ) -> None:
        self._network, self._costs, self._check = network, costs_in(network), check
        self.best: Design | None = None
        self.passed_over: list[Design] = []
        """They fail without a proof, and the bound stays at or below their cost."""
        self._checked: dict[Design, Failure | None] = {}
        self._days: dict[Day, DayRelaxation | None] = {}
        self._nodes, self._step, self._warmer = _NODES, inf, iter(_WARMER)
        super().__init__(construction_cost(network), gap, None, report)

    def cost(self, design: Iterable[str]) -> float:
        return cost_of(design, self._costs)

    @property
    def value(self) -> float | None:
        return None if self.best is None else self.cost(self.best)

    @property
    def bound(self) -> float | None:
        """Infinite if no design works."""
        if (bound := super().bound) is None:
            return None
        bound = min([bound, *map(self.cost, self.passed_over)])
        return self.value if self.value and bound >= self.value - self._resolution else bound

    def offer(self, design: Design, deadline: float) -> Failure | None:
        """Each is checked once."""
        if design not in self._checked:
            if failure := self._check(design, deadline):
                self._days.setdefault(failure.day, None)
            elif self.value is None or self.cost(design) <= self.value:
                self.best = design
                self._note_better_point()
            self._checked[design] = failure
        return self._checked[design]

    def aim_at_best(self) -> None:
        """Build the relaxations anew. Under a far lower ceiling, their flows are far narrower."""
        self._days, self._step = dict.fromkeys(self._days), inf

    def rules_out(self, design: Design) -> bool:
        return self.cost(design) < (self.bound or 0)

    @property
    def _resolution(self) -> float:
        return 1e-5 * cost_unit(self._costs)

    @property
    def _target(self) -> float:
        return inf if self.best is None else super()._target

    def _whole(self) -> Subproblem:
        return Subproblem(0.0, self._begin)

    def _begin(self, deadline: float) -> list[Subproblem]:
        failure = self.offer(Design(), deadline)
        if self._costs:
            return [Subproblem(0.0, self._minimize)]
        return [Subproblem(0.0)] if failure and not failure.is_proved else []

    def _minimize(self, deadline: float) -> list[Subproblem]:
        for day, known in self._days.items():
            if not known and (model := day.enclosing):
                self._days[day] = DayRelaxation(day.gated, model, self._target, deadline)
        bound = self._weakest.bound
        ceiling = min(self._target, max(bound, cost_unit(self._costs)) * (1 + self._step))
        if ceiling >= self.cost(self._costs):
            ceiling = self._target
        milp = self._milp(filter(None, self._days.values()), ceiling)
        design = milp.cheapest(self._nodes, deadline)
        if design is Status.INFEASIBLE:
            self._step *= 2
            return [Subproblem(ceiling, self._minimize)]
        cost = ceiling if isinstance(design, Status) else self.cost(design)
        if milp.least_cost < cost - self._resolution:
            self._nodes, self._step = min(_MORE_NODES * self._nodes, ALL_NODES), _FIRST_STEP
        # Only a MILP without any solution closes the gap, as HiGHS has then confirmed it.
        bound = max(bound, min(milp.least_cost, cost - 2 * self._resolution))
        return [Subproblem(bound, partial(self._follow_up, design))]

    def _follow_up(self, design: Design | Status, deadline: float) -> list[Subproblem]:
        rest = Subproblem(self._weakest.bound, self._minimize)
        if isinstance(design, frozenset) and (failure := self.offer(design, deadline)):
            # Refinement would not refute a design that its own search has left undecided.
            if failure.is_proved and (day := self._days[failure.day]):
                day.narrow(self._target, deadline)
                if day.cut_off(design, deadline):
                    return [rest]
            self.passed_over += [design] * (not failure.is_proved)
            with suppress(InfeasibleError):
                self._propose(deadline)
        if self.best is None:
            self.offer(dearest(self._network), deadline)
        return [rest]

    def _propose(self, deadline: float) -> None:
        """Where the relaxation is loose, its designs all fail, and a simple model's come closer."""
        if warmer := next(self._warmer, None):
            models = ((day.gated, day.approximate(warmer)) for day in self._days)
            days = [DayRelaxation(*each, self._target, deadline) for each in models]
            design = self._milp(days, self._target).cheapest(self._nodes, deadline)
            if isinstance(design, Status) or not self.offer(design, deadline):
                self._warmer = iter(())

    def _milp(self, days: Iterable[DayRelaxation], ceiling: float) -> DesignMilp:
        decided = (x for x, failed in self._checked.items() if not failed or failed.is_proved)
        milp = DesignMilp(self._network, ceiling, [*decided, *self.passed_over])
        for day in days:
            day.add_to(milp)
        return milp

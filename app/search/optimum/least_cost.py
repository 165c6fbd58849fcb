"""The least cost of stations and supplies: the relaxation proposes and bounds, the NLP tries."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from math import inf
from typing import Any, NamedTuple

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.goals.goal import Goal, StationCost
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.optimum.branch_and_bound import BranchAndBound, Subproblem
from gasnlp.search.optimum.cost_relaxation import CostRelaxation
from gasnlp.search.optimum.costs import Costs
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate

_NEARBY_ROUNDS = 12
_PATIENCE = 1 / 3
"""Of the time left: nearby rounds that save nothing for so long give way to those for a bound."""
_HEADWAY, _SLOW_ROUNDS = 0.15, 3
"""After so many rounds that closed less than this share of the gap, the gas's range is to blame."""
_WORTH_A_RESTART = 0.1
"""Of the gap: what a point of another model must save, as the bound then starts anew."""


class Incumbent(NamedTuple):
    """An audited point."""

    value: float
    """The less, the better: of a goal that is maximized, its negative."""
    decisions: Decisions
    model: Selection
    """The default one is sharpened where a point needs it, and the bound must be for that."""
    outcome: Outcome


class Minimization(BranchAndBound):
    """Of a goal over one nomination's points, from a first one. `solve` gives further ones."""

    def __init__(
        self,
        instance: Instance,
        soft: Mapping[str, float],
        goal: Goal[Any],
        gap: float,
        first: Incumbent,
        solve: Callable[[Candidate], Incumbent | None],
        *,
        only: Decisions | None = None,
        report: Callable[[], None] = lambda: None,
    ) -> None:
        assert goal.enclosure is not None
        self._instance, self._soft, self._enclosure = instance, soft, goal.enclosure
        self.best, self._solve = first, solve
        self._floor = -inf if goal.moves_supplies or own_of(goal) else 0.0
        super().__init__(replace(goal, maximizes=False), gap, only, report)

    @property
    def value(self) -> float:
        return max(self.best.value, self._floor)

    @property
    def bound(self) -> float | None:
        bound = super().bound if self.value > self._floor else self._floor
        return None if bound == -inf else bound


class LeastCost(Minimization):
    """Its parts are ranges of the stations' pressures. Only a gas that varies calls for several."""

    _enclosure: StationCost
    _slow_rounds = 0

    @cached_property
    def _resolution(self) -> float:
        unit = Costs(ModelInstance(self._instance, self.best.model), self._enclosure).supplies.unit
        return 4 * TOLERANCE * unit or self._instance.scales.flow_tolerance

    def _whole(self) -> Subproblem:
        return Subproblem(self._floor, self._begin)

    def _begin(self, deadline: float) -> list[Subproblem]:
        model = ModelInstance(self._instance, self.best.model, self._soft)
        if self._enclosure.least_per_mw and model.is_capped:
            model = replace(model, power_max=self.value / self._enclosure.least_per_mw)
        self._is_provable = model.is_provable and not self.warnings
        domain = model.domain().fixed_to(self._only or {})
        idle = set(domain.stations) - set(domain.fixed_to(self.best.decisions).stations)
        relaxation = CostRelaxation(domain, Costs(model, self._enclosure), self._target)
        relaxation.probe(domain.stations)
        if idle:
            self._look_nearby(relaxation, idle, deadline)
        return [self._part(relaxation)]

    def _part(self, relaxation: CostRelaxation) -> Subproblem:
        return Subproblem(relaxation.bound, partial(self._advance, relaxation))

    def _advance(self, relaxation: CostRelaxation, deadline: float) -> list[Subproblem]:
        relaxation.ceiling = self._target
        before, solution = relaxation.bound, relaxation.minimize(deadline)
        if self._suffices(relaxation.bound):
            return []
        moves = self._follow_up(relaxation, solution, deadline)
        self._slow_rounds += relaxation.bound - before < _HEADWAY * (self._target - before)
        is_slow = not moves or self._slow_rounds >= _SLOW_ROUNDS
        may_narrow = relaxation.domain.selection.tracks_anything and relaxation.domain.is_small
        if is_slow and may_narrow and time.monotonic() < deadline:
            self._slow_rounds = 0
            if self._target <= self._floor or relaxation.narrow(deadline):
                return [self._part(relaxation)]
            if relaxation.can_split:
                return [self._part(half) for half in relaxation.halves()]
        return [self._part(relaxation) if moves else Subproblem(relaxation.bound)]

    def _look_nearby(self, relaxation: CostRelaxation, idle: set[int], deadline: float) -> None:
        """Stations that may start are what makes the MILP slow, and they seldom save anything."""
        saved_at, to_beat, model = time.monotonic(), self._target, self.best.model
        for _ in range(_NEARBY_ROUNDS):
            moves = self._follow_up(relaxation, relaxation.propose(idle, deadline), deadline)
            if not moves or self.best.model != model:
                return
            self._report()
            if self.value < to_beat:
                saved_at, to_beat = time.monotonic(), self._target
            elif time.monotonic() - saved_at > _PATIENCE * (deadline - saved_at):
                return

    def _follow_up(
        self, relaxation: CostRelaxation, solution: MilpSolution | None, deadline: float
    ) -> bool:
        """Try its decisions, and cut it off. False if another round could bring nothing new."""
        if solution is None or time.monotonic() >= deadline:
            return False
        self._try(relaxation, solution, again=False)
        dived, best = relaxation.dive(solution, deadline), self.best
        if dived:
            self._try(relaxation, dived.solution, again=True)
        is_stuck = dived and dived.is_accurate and best is self.best
        return not is_stuck and self._target > self._floor

    def _try(self, relaxation: CostRelaxation, solution: MilpSolution, again: bool) -> None:
        candidate = self._candidate(relaxation.domain, solution, again)
        if not (candidate and (found := self._solve(candidate))):
            return
        is_alike = found.model == self.best.model
        if found.value < self.value - (not is_alike) * _WORTH_A_RESTART * self._gap * self._extent:
            if not is_alike:  # first, as Ctrl-C must not find a bound of another model
                self._restart()
            self.best = found
            self._note_better_point()
            if self._target > self._floor:
                relaxation.ceiling = self._target

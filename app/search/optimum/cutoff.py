"""The least value of a researcher's own goal, by asking for a point that beats the best one.

That is a nomination with one more own row. Its search finds better decisions, and its proof is the
bound. A goal without an enclosure gets the decisions, but never a proof.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf, isfinite

from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.records.decisions import Decisions, Demand, fixing
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.own import OWN_PREFIX, OwnGoal, OwnRow
from gasnlp.search.feasibility.search import Search
from gasnlp.search.optimum.branch_and_bound import BranchAndBound, Subproblem
from gasnlp.search.optimum.least_cost import Incumbent
from gasnlp.search.proof.prover import find_proof
from gasnlp.solving.outcome.sources import Candidate

_CUTOFF = "the cutoff"
"""The row's name, which no function can have."""
_TOLERANCES = 10
"""Of the goal's unit: what the rows' own tolerances could make up."""
_SEARCH_SHARE = 0.7
"""Of the time left. The rest is kept for a weaker bound."""
_WIDENING, _WIDENINGS = 4.0, 6
"""Each weaker bound that is tried lies so many times as far from the value."""


class CutoffSearch(BranchAndBound):
    def __init__(
        self,
        instance: Instance,
        soft: Mapping[str, float],
        goal: Goal[OwnGoal],
        gap: float,
        first: Incumbent,
        solve: Callable[[Candidate], Incumbent | None],
        *,
        only: Decisions | None = None,
        report: Callable[[], None] = lambda: None,
    ) -> None:
        assert goal.enclosure is not None
        self._own, self._unit, self.best, self._solve = goal.enclosure, goal.unit, first, solve
        self._soft = {**soft, OWN_PREFIX + _CUTOFF: 0.0}
        self._instance = _with_only(instance, only) if only else instance
        super().__init__(goal, gap, only, report)

    @property
    def value(self) -> float:
        return self.best.value

    @property
    def bound(self) -> float | None:
        bound = super().bound
        return bound if bound is not None and isfinite(bound) else None

    @property
    def _resolution(self) -> float:
        return _TOLERANCES * self._instance.scales.tolerance(self._unit)

    def _whole(self) -> Subproblem:
        return Subproblem(-inf, self._advance)

    def _advance(self, deadline: float) -> list[Subproblem]:
        model, now = self.best.model, time.monotonic()
        search = Search(self._below(self._target), model.untracked(), target=model, soft=self._soft)
        while offer := search.next(now + _SEARCH_SHARE * (deadline - now)):
            found = self._solve(Candidate(self._only or offer.decisions, offer.point))
            if found and found.value < self.value - self._resolution / 2:
                self.best = found
                self._note_better_point()
                return [self._whole()]
            if found and (run := found.outcome.run):
                search.reject(offer, run.final)
        return [] if search.proof else [Subproblem(self._weaker_bound(deadline))]

    def _weaker_bound(self, deadline: float) -> float:
        for step in range(1, _WIDENINGS + 1):
            bound = self.value - _WIDENING**step * (self.value - self._target)
            if time.monotonic() < deadline and find_proof(
                self._below(bound), self.best.model, deadline, self._soft
            ):
                return bound
        return -inf

    def _below(self, value: float) -> Instance:
        row = OwnRow(
            name=_CUTOFF,
            label=_CUTOFF,
            symbol=self._own.symbol,
            text=self._own.text,
            left=self._own.formula,
            sense="<=",
            right=float(value),
        )
        return replace(self._instance, own_rows=(*self._instance.own_rows, row))


def _with_only(instance: Instance, decisions: Decisions) -> Instance:
    rules = (
        fixing(Demand(arc, frozenset({x.state}), x.direction, x.configuration))
        for arc, x in decisions.items()
    )
    network = instance.network
    return replace(instance, network=replace(network, rules=(*network.rules, *rules)))

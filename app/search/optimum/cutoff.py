"""The least value of a researcher's own goal, by asking for a point that beats the best one.

That is a nomination with one more own row. Its search finds better decisions, and its proof is the
bound. A goal without an enclosure gets the decisions, but never a proof.
"""

import time
from dataclasses import replace
from math import inf

from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.own import OWN_PREFIX, OwnGoal, OwnRow
from gasnlp.codegen.records.rules import fixed_to
from gasnlp.search.feasibility.search import Search
from gasnlp.search.optimum.branch_and_bound import BOUND_RATIO, Subproblem
from gasnlp.search.optimum.least_cost import Minimization
from gasnlp.search.proof.prover import find_proof
from gasnlp.solving.outcome.sources import Candidate

_CUTOFF = "the cutoff"
"""The row's name, which no function can have."""
_TOLERANCES = 10
"""Of the goal's unit: what the rows' own tolerances could make up."""
_SEARCH_SHARE = 0.7
"""Of the time left. The rest is kept for a weaker bound."""
_WIDENINGS = 6


class CutoffSearch(Minimization):
    _enclosure: OwnGoal

    @property
    def _eased(self) -> dict[str, float]:
        """The soft limits, which the cutoff is not among."""
        return {**self._soft, OWN_PREFIX + _CUTOFF: 0.0}

    @property
    def _resolution(self) -> float:
        return _TOLERANCES * self._instance.scales.tolerance(self._goal.unit)

    def _whole(self) -> Subproblem:
        return Subproblem(-inf, self._advance)

    def _advance(self, deadline: float) -> list[Subproblem]:
        model, now = self.best.model, time.monotonic()
        search = Search(
            self._below(self._target), model.untracked(), target=model, soft=self._eased
        )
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
            bound = self.value - BOUND_RATIO**step * (self.value - self._target)
            if time.monotonic() < deadline and find_proof(
                self._below(bound), self.best.model, deadline, self._eased
            ):
                return bound
        return -inf

    def _below(self, value: float) -> Instance:
        row = OwnRow(
            name=_CUTOFF,
            label=_CUTOFF,
            symbol=self._enclosure.symbol,
            text=self._enclosure.text,
            left=self._enclosure.formula,
            sense="<=",
            right=float(value),
        )
        network = fixed_to(self._instance.network, self._only or {})
        return replace(self._instance, network=network, own_rows=(*self._instance.own_rows, row))

"""The loop of point and bound that every goal shares.

Audited points give the value. All other operating points lie in some part, each with a proved
bound, and the part with the weakest one is worked on until that is within the gap of the value.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.points import start_at
from gasnlp.search.heuristics.trials import Key, key_of
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate

_INSIDE_GAP = 0.999
"""The share of a gap that a bound is aimed at, so that rounding cannot leave the gap open."""
_AUDIT_NOISE = 1e-4
"""Of the value: by how much a point that holds within its tolerances may pass a bound."""
BOUND_RATIO = 4.0
"""Of the distances from the best value to two bounds that are tried in turn."""
_CONTRADICTED = "BUG in gasnlp: this point lies beyond a proved bound; please report it"


@dataclass(frozen=True, eq=False)
class Subproblem:
    bound: float
    """None of its operating points is better."""
    advance: Callable[[float], Sequence[Subproblem]] | None = None
    """One round before a deadline, which returns what takes its place. None if nothing would help.

    It returns no part, or raises InfeasibleError, if no point of it is better than the target.
    """


class BranchAndBound(ABC):
    """`value` and `bound` are valid at any moment. A kind of enclosure supplies the parts."""

    _parts: list[Subproblem]

    def __init__(
        self, goal: Goal[Any], gap: float, only: Decisions | None, report: Callable[[], None]
    ) -> None:
        """`only` fixes the decisions. `report` is called when value or bound may have moved."""
        self._sign, self._gap, self._only, self._report = goal.sign, gap, only, report
        self._goal, self._is_provable = goal, True
        """Whether the relaxation contains the model."""
        self.warnings: tuple[str, ...] = ()
        self._restart()

    @property
    @abstractmethod
    def value(self) -> float | None:
        """Of the best point."""

    @property
    def bound(self) -> float | None:
        """No operating point is better."""
        known = (self._weakest.bound, self._sign * inf if self.value is None else self.value)
        return min(known, key=lambda x: self._sign * x) if self._is_provable else None

    @property
    def is_closed(self) -> bool:
        return self.bound is not None and self._suffices(self.bound)

    def run(self, deadline: float) -> None:
        """Until the gap is closed, the relaxation can do no more, or the time is up."""
        while time.monotonic() < deadline and self.step(deadline):
            pass

    def step(self, deadline: float) -> bool:
        """One round on the part with the weakest bound. False if there is nothing to do."""
        part = self._weakest
        if part.advance is None or self._suffices(part.bound):
            return False
        try:
            successors = part.advance(deadline)
        except InfeasibleError:
            successors = []
        if part in self._parts:  # else a new point has called for a restart
            others = [each for each in self._parts if each is not part]
            self._parts = [*others, *(successors or [Subproblem(self._target)])]
        self._report()
        return True

    @abstractmethod
    def _whole(self) -> Subproblem:
        """All operating points, with the bound that needs no search."""

    @property
    @abstractmethod
    def _resolution(self) -> float:
        """Values that differ by less count as one."""

    @property
    def _extent(self) -> float:
        """What the gap is a share of."""
        return abs(self.value or 0.0)

    @property
    def _target(self) -> float:
        """The bound that closes the gap, and so the value that a new point has to beat."""
        assert self.value is not None
        margin = max(_INSIDE_GAP * self._gap * self._extent, self._resolution)
        return self.value - self._sign * margin

    @property
    def _weakest(self) -> Subproblem:
        return min(self._parts, key=lambda part: self._sign * part.bound)

    def _suffices(self, bound: float) -> bool:
        return self._sign * bound >= self._sign * self._target

    def _restart(self) -> None:
        self._tries = Counter[Key]()
        self._parts = [self._whole()]

    def _candidate(self, domain: Domain, solution: MilpSolution, again: bool) -> Candidate | None:
        """For the NLP, unless it has had these decisions. `again` allows a second try."""
        decisions = self._only or solution.decisions
        if self._tries[key := key_of(decisions)] > again:
            return None
        self._tries[key] += 1
        return Candidate(decisions, start_at(domain, solution))

    def _note_better_point(self) -> None:
        """A bound that it passes was wrong, and none is claimed from then on."""
        assert self.value is not None
        excess = self._sign * (self._weakest.bound - self.value)
        if excess > max(self._resolution, _AUDIT_NOISE * self._extent):
            self.warnings += (_CONTRADICTED,) * self._is_provable
            self._restart()
            self._is_provable = False
        self._report()

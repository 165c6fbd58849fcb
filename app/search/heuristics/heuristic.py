"""What every heuristic has: a name, a budget of steps, statistics, and the search's state."""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from sys import maxsize
from typing import ClassVar

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.search.heuristics.milp.feedback import Feedback
from gasnlp.search.heuristics.trials import Trial, Trials, chain_flows_at, start_at
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate

Steps = Iterator[None]
"""Work in small pieces, between which the search can pause."""

_MANY_STATIONS = 15
"""With more stations that no rule ties down, a MILP takes longer than a dozen NLPs."""


@dataclass
class Statistics:
    seconds: float = 0.0
    trials: int = 0
    """NLPs with fixed decisions."""
    improvements: int = 0
    """Steps after which another trial was the best."""


@dataclass
class SearchState:
    """What the heuristics for one model share."""

    model: ModelInstance
    domain: Domain
    deadline: Callable[[], float]
    progress: Callable[[str], None] = lambda _: None
    start: Candidate | None = None
    """Decisions that came close, under this model or a simpler one."""
    feedback: Feedback = field(default_factory=Feedback)
    statistics: dict[str, Statistics] = field(default_factory=lambda: defaultdict(Statistics))
    """By the heuristic's name."""

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.model)

    @property
    def best(self) -> Trial | None:
        return next(iter(self.trials.best), None)

    @property
    def best_flows(self) -> Floats | None:
        return chain_flows_at(self.domain, self.best.point) if self.best else None

    @property
    def has_many_stations(self) -> bool:
        rules, arcs = self.model.instance.network.rules, self.model.reduction.arcs
        ruled = {d.arc for group in rules for option in group.alternatives for d in option.demands}
        free = (link for link in self.domain.stations if arcs[link].id not in ruled)
        return sum(len(self.domain.modes[link]) > 1 for link in free) > _MANY_STATIONS

    def try_new(self, solution: MilpSolution | None, again: bool = False) -> Trial | None:
        """Solve the NLP from there, unless its decisions were tried, or with `again`, twice."""
        if solution is None or self.trials.count(solution.decisions) > again:
            return None
        return self.trials.run(solution.decisions, start_at(self.domain, solution), self.deadline())

    @contextmanager
    def measuring(self, name: str) -> Iterator[None]:
        own, best = self.statistics[name], self.best
        started, trials = time.monotonic(), self.trials.total
        try:
            yield
        finally:
            own.seconds += time.monotonic() - started
            own.trials += self.trials.total - trials
            own.improvements += self.best is not best


class Heuristic(ABC):
    """Budgets count steps and not seconds, so that the same input gives the same decisions."""

    name: ClassVar[str]

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self._steps = self.steps()

    @abstractmethod
    def steps(self) -> Steps:
        """All its work. It leaves what it finds in the state's `trials`."""

    def budget(self, round_: int) -> int:
        """How many steps it takes when its turn comes in this round."""
        return maxsize

    def run(self, round_: int | None = None) -> Steps:
        """Go on within the round's budget, or else to the end."""
        for _ in range(maxsize if round_ is None else self.budget(round_)):
            with self.state.measuring(self.name):
                if next(self._steps, StopIteration) is StopIteration:
                    return
            yield

    def run_at_once(self, round_: int | None = None) -> None:
        for _ in self.run(round_):
            pass

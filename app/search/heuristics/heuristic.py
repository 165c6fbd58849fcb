"""What every method has: a name, a budget of work, statistics, and the search's state."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import ClassVar

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.search.heuristics.estimate import estimate_at
from gasnlp.search.heuristics.points import chain_flows_at, start_at
from gasnlp.search.heuristics.trials import Trial, Trials
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate, Statistics
from gasnlp.solving.stages.stage import Stage

Steps = Iterator[None]
"""Work in small pieces, between which the search can pause."""

_MANY_STATIONS = 15
"""With more stations that no rule ties down, a MILP takes longer than a dozen NLPs."""
_NEAR_MISS = 0.3
"""After a smaller sum of violations, other decisions may well succeed."""


@dataclass
class SearchState:
    """All that the methods for one model know of each other."""

    model: ModelInstance
    domain: Domain
    deadline: Callable[[], float]
    progress: Callable[[str], None] = lambda _: None
    start: Candidate | None = None
    """Decisions that came close, under this model or a simpler one."""
    no_goods: list[Decisions] = field(default_factory=list)
    """They were offered, or have failed from an accurate start."""
    statistics: dict[str, Statistics] = field(default_factory=dict)
    """By the method's name."""
    seed: int = 0
    is_exhausted: bool = False
    """The relaxation has no decisions left but those that were tried."""
    _estimates: dict[tuple[Domain, Stage | None], Domain] = field(default_factory=dict)

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.model)

    @property
    def best(self) -> Trial | None:
        return next(iter(self.trials.best), None)

    @property
    def estimate(self) -> Domain:
        """For the heuristics: the domain with its laws as they are in the best trial."""
        key = self.domain, self.best.stage if self.best else None
        if key not in self._estimates:
            self._estimates = {key: estimate_at(*key)}
        return self._estimates[key]

    @property
    def best_flows(self) -> Floats | None:
        return chain_flows_at(self.estimate, self.best.point) if self.best else None

    @cached_property
    def ruled_links(self) -> set[int]:
        rules, links = self.model.instance.network.rules, self.model.reduction.link_index
        ruled = {d.arc for group in rules for option in group.alternatives for d in option.demands}
        return {links[arc] for arc in ruled if arc in links}

    @property
    def has_many_stations(self) -> bool:
        free = set(self.domain.stations) - self.ruled_links
        return sum(len(self.domain.modes[link]) > 1 for link in free) > _MANY_STATIONS

    @property
    def has_near_miss(self) -> bool:
        return self.best is not None and self.best.violation < _NEAR_MISS

    @property
    def milp_cost(self) -> float:
        """Of a MILP in which all switches are free, as a factor on that of a neighbourhood."""
        return len(self.domain.modes) / 4 if self.has_many_stations else 1

    def try_new(self, solution: MilpSolution | None, again: bool = False) -> Trial | None:
        """Solve the NLP from there, unless its decisions were tried, or with `again`, twice."""
        if solution is None or self.trials.count(solution.decisions) > again:
            return None
        start = start_at(self.estimate, solution)
        return self.trials.run(solution.decisions, start, self.deadline())


class Heuristic(ABC):
    """Budgets count work and not seconds, so that the same input gives the same decisions."""

    name: ClassVar[str]
    is_elsewhere = False
    """Another core does its work."""

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self._steps, self._taken, self._granted = self.steps(), 0, 0.0

    @abstractmethod
    def steps(self) -> Steps:
        """All its work. It leaves what it finds in the state's `trials`."""

    def budget(self, round_: int) -> float:
        """The work that this round grants it. What it does not use is kept."""
        return inf

    @property
    def work(self) -> int:
        """So far. By default, each step is one unit."""
        return self._taken

    def run(self, round_: int | None = None) -> Steps:
        """Go on within the round's budget, or else to the end."""
        if not self.is_elsewhere:
            self._granted += inf if round_ is None else self.budget(round_)
        while not self.is_elsewhere and self.work + 1 <= self._granted and self._step():
            yield

    def run_at_once(self) -> None:
        for _ in self.run():
            pass

    def _step(self) -> bool:
        state, started = self.state, time.monotonic()
        best, trials, has_stepped = state.best, state.trials.total, True
        try:
            has_stepped = next(self._steps, StopIteration) is not StopIteration
        finally:  # a proof ends its step by an error
            if has_stepped:
                self._taken += 1
                own = state.statistics.setdefault(self.name, Statistics())
                own.steps += 1
                own.trials += state.trials.total - trials
                own.improvements += state.best is not best
                own.seconds += time.monotonic() - started
        return has_stepped

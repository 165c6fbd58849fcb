"""What the whole sequence makes of the decisions that fail least under one of its models."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

from gasnlp.search.feasibility.model_search import ModelSearch
from gasnlp.search.heuristics.trials import HEADWAY, Key, key_of
from gasnlp.solving.outcome.proofs import miss_of, misses_by_far_more
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.run import Run


@dataclass
class DetailedCheck:
    run: Callable[[Candidate], Run]
    _runs: dict[Key, tuple[Candidate, Run]] = field(default_factory=dict)
    _least: dict[ModelSearch, float] = field(default_factory=dict)
    _feasible: list[Candidate] = field(default_factory=list)

    @property
    def closest(self) -> tuple[Candidate, Run] | None:
        """In the detailed model."""
        complete = (pair for pair in self._runs.values() if pair[1].complete)
        return min(complete, key=lambda pair: pair[1].rank, default=None)

    def try_near_miss(self, search: ModelSearch) -> None:
        """The detail may close a gap so narrow that its proof would take long, or never come."""
        trial = search.state.best
        if not (trial and search.state.has_near_miss) or trial.is_acceptable:
            return
        if trial.violation < HEADWAY * self._least.get(search, inf):
            self._least[search] = trial.violation
            self.run_once(trial)

    def take_feasible(self) -> Candidate | None:
        """Each only once."""
        return self._feasible.pop() if self._feasible else None

    def upholds(self, basic: ModelSearch, detailed: ModelSearch) -> bool:
        """Whether the proof for basic stands against every point of the detailed model."""
        if not (self.closest and basic.trials.best):
            return False
        first, final = basic.trials.best[0].stage, self.closest[1].final
        # Where hard limits conflict, only the run has a stage with slack on them.
        alike = (x for x in self.closest[1].stages if x.selection == first.selection)
        found = (trial.stage for trial in detailed.trials.best if trial.stage.converged)
        simple = min((first, *alike), key=lambda stage: (not stage.converged, miss_of(stage)))
        return misses_by_far_more(min((final, *found), key=miss_of), simple)

    def run_once(self, candidate: Candidate) -> Run:
        if (key := key_of(candidate.decisions)) not in self._runs:
            run = self.run(candidate)
            self._runs[key] = Candidate(candidate.decisions, candidate.start, run=run), run
            self._feasible += [self._runs[key][0]] * run.feasible
        return self._runs[key][1]

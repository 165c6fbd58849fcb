"""The search as a study needs it: timed, and with an outcome that can be stored."""

import time
from collections.abc import Sequence

from gasnlp.batch.records import Finding, Quality
from gasnlp.codegen.physics import Point, Selection
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.heuristics.memory import Entry, Memory
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.stage import Stage


class WatchedSearch(SearchSource):
    """A search that keeps account of its time and its candidates."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        known: tuple[Entry, ...],
        earlier: Finding | None = None,
        is_alone: bool = False,
    ) -> None:
        self._known, self._remembered = known, Memory(known)
        self._offered: list[Candidate] = []
        self._has_one_model, self._out_of_time = len(plan.sequence.steps) == 1, False
        self._model, self.seconds = spelled(plan.sequence.steps[0].selection), 0.0
        first: Sequence[Candidate] = ()
        if earlier and earlier.quality is Quality.FEASIBLE:
            first, self.seconds = candidates_of(earlier), earlier.seconds
        elif is_alone and not (instance.network.switchable or plan.direct):
            first = [Candidate({})]  # nothing to decide: the NLP gets all the time
        self._untried = first
        super().__init__(instance, plan, first=first, memory=self._remembered)

    @property
    def learned(self) -> tuple[Entry, ...]:
        return tuple(entry for entry in self._remembered.entries if entry not in self._known)

    def next(self, deadline: float) -> Candidate | None:
        started = time.monotonic()
        candidate = super().next(deadline)
        self.seconds += time.monotonic() - started
        self._out_of_time = candidate is None and time.monotonic() >= deadline
        if candidate:
            self._offered.append(candidate)
        return candidate

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        started = time.monotonic()
        if candidate in self._untried:
            self._offered.remove(candidate)  # the search has not vouched for it
        super().reject(candidate, stage)
        self.seconds += time.monotonic() - started

    def candidate_behind(self, outcome: Outcome) -> Candidate | None:
        if outcome.run is None:
            return None
        used = outcome.run.final.decisions
        known = (
            candidate for candidate in (*self._offered, *self.best) if candidate.decisions == used
        )
        return next(known, Candidate(used, outcome.run.stages[0].start))

    def finding(self, candidate: Candidate | None) -> Finding:
        found = candidate in self._offered
        return Finding(
            quality=Quality.FEASIBLE if found else Quality.CLOSEST if candidate else Quality.NONE,
            decisions=candidate.decisions if candidate else {},
            start=candidate.start.levels if candidate else {},
            proof=str(self.proof) if self.proof and self._has_one_model else None,
            model=self._model,
            seconds=self.seconds,
            out_of_time=self._out_of_time and not found,
            shareable=found or self._has_one_model,
        )


def spelled(selection: Selection) -> str:
    return " ".join(map(str, selection.choices))


def candidates_of(finding: Finding) -> list[Candidate]:
    """Without the search's own solution, which would spare one solver its first NLP."""
    if finding.quality is Quality.NONE:
        return []
    return [Candidate(finding.decisions, Point(finding.start))]

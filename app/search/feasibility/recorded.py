"""A search that is timed, and whose outcome can be stored and shared by several runs."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from gasnlp.codegen.algebra.point import Table
from gasnlp.codegen.physics import Point, Selection
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.heuristics.memory import Entry, Memory
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.stage import Stage


class DecisionKind(StrEnum):
    """What is known about the decisions that a run was solved with."""

    FEASIBLE = "feasible"
    """The search solved the sequence's first NLP with them."""
    CLOSEST = "closest"
    """The search found none that are feasible, and these failed least."""
    GIVEN = "given"
    NONE = "none"


@dataclass(frozen=True, kw_only=True)
class SearchRecord:
    """What the search found for one nomination."""

    quality: DecisionKind
    decisions: Decisions = field(default_factory=dict)
    start: Table = field(default_factory=dict)
    """The levels from which the first NLP is solved."""
    proof: str | None = None
    """Why no decisions can meet the first model."""
    model: str = ""
    """That model's choices, which may depend on the data."""
    seconds: float = 0.0
    out_of_time: bool = False
    shareable: bool = True
    """False if the search failed, and tried its proof on a later model only."""


class RecordedSearch(SearchSource):
    """A search that keeps account of its time and its candidates."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        known: tuple[Entry, ...],
        earlier: SearchRecord | None = None,
        is_alone: bool = False,
    ) -> None:
        self._known, self._remembered = known, Memory(known)
        self._offered: list[Candidate] = []
        self._has_one_model, self._out_of_time = len(plan.sequence.steps) == 1, False
        self._model, self.seconds = choices_text(plan.sequence.steps[0].selection), 0.0
        first: Sequence[Candidate] = ()
        if earlier and earlier.quality is DecisionKind.FEASIBLE:
            first, self.seconds = recorded_candidates(earlier), earlier.seconds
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

    def record(self, candidate: Candidate | None) -> SearchRecord:
        found = candidate in self._offered
        return SearchRecord(
            quality=DecisionKind.FEASIBLE
            if found
            else DecisionKind.CLOSEST
            if candidate
            else DecisionKind.NONE,
            decisions=candidate.decisions if candidate else {},
            start=candidate.start.levels if candidate else {},
            proof=str(self.proof) if self.proof and self._has_one_model else None,
            model=self._model,
            seconds=self.seconds,
            out_of_time=self._out_of_time and not found,
            shareable=found or self._has_one_model,
        )


def choices_text(selection: Selection) -> str:
    return " ".join(map(str, selection.choices))


def recorded_candidates(record: SearchRecord) -> list[Candidate]:
    """Without the search's own solution, which would spare one solver its first NLP."""
    if record.quality is DecisionKind.NONE:
        return []
    return [Candidate(record.decisions, Point(record.start))]

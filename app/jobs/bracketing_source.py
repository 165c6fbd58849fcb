"""A search that pauses, once it has failed for long, to bracket the load."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.results.result import Bracket, Verdict
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.solving.outcome.sources import Candidate, Source, Statistics
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.verdict import bracket_text, percent

_PAUSE, _SHARE = 0.55, 0.3
"""Of the time limit: when the search pauses, and for how long at most."""


@dataclass
class BracketingSource:
    job: Job
    search: Source
    _bracket: Bracket | None = None
    _has_paused: bool = False

    @property
    def proof(self) -> Proof | str | None:
        bound = self._bracket.bound if self._bracket else None
        if self.search.proof or bound is None or bound >= 1:
            return self.search.proof
        return f"the relaxation has none above {percent(bound)} of the nomination"

    @property
    def best(self) -> Sequence[Candidate]:
        return self.search.best

    @property
    def statistics(self) -> Mapping[str, Statistics]:
        return getattr(self.search, "statistics", {})

    def next(self, deadline: float) -> Candidate | None:
        limit = self.job.plan.settings.time_limit
        if not self._has_paused:
            if found := self.search.next(min(deadline, self.job.moment(_PAUSE))):
                return found
            if not self.search.proof and (found := self._pause(deadline, _SHARE * limit)):
                return found
        is_refuted = self.proof and not self.search.proof
        return None if is_refuted else self.search.next(deadline)

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        self.search.reject(candidate, stage)

    def added_to(self, result: Result) -> Result:
        bracket = self._bracket
        if bracket is None or bracket.carried >= 1 or result.verdict is Verdict.FEASIBLE:
            return result
        return replace(result, bracket=bracket, reason=f"{result.reason} {bracket_text(bracket)}")

    def _pause(self, deadline: float, seconds: float) -> Candidate | None:
        from gasnlp.jobs.bracket import bracket_load  # late, as few nominations get here

        self._has_paused = True
        if self.job.progress:
            self.job.progress("Finding how much of the nomination is carried")
        until = min(deadline, time.monotonic() + seconds)
        self._bracket, whole = bracket_load(self.job, [*self.best[:1]], until)
        return whole

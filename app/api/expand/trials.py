"""Validating the days with one design after another, as `validate` would."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gasnlp.api.expand.days import Day
from gasnlp.codegen.records.candidates import Design
from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.search.optimum.least_investment import Failure
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.proofs import SimplerProof
from gasnlp.wording.verdict import verdict_on

_SHARE = 0.3
"""Of the time that is left, for one day with one design."""


class OutOfTimeError(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Trial:
    day: Day
    design: Design
    job: Job
    outcome: Outcome

    @property
    def verdict(self) -> Verdict:
        plan, proof = self.job.plan, self.outcome.proof
        unexplained = replace(self.outcome, proof=proof and str(proof))
        return verdict_on(unexplained, plan, plan.shown_units(self.job.instance))[0]

    def result(self, explains: bool = False) -> Result:
        job = replace(self.job, explains=explains)
        return replace(job.conclude(self.outcome), nomination=self.day.name)


class Trials:
    """The day that has failed last comes first. It is the one that a result shows."""

    def __init__(self, days: Sequence[Day]) -> None:
        self.days, self._order = days, list(days)
        self.verdicts: dict[tuple[Day, Design], Verdict] = {}
        self.carried: dict[Design, tuple[Trial, dict[Day, Result]]] = {}
        """The first day's trial, and the results of the others, which take less room."""
        self.last_failure: Trial | None = None
        self.simpler_proofs: set[Design] = set()

    def check(self, design: Design, deadline: float) -> Failure | None:
        first, failure, results = None, None, dict[Day, Result]()
        for day in self._order:
            trial = self.run(day, design, deadline)
            first, verdict = first or trial, self.verdicts[day, design]
            if verdict is not Verdict.FEASIBLE:
                failure, self.last_failure = Failure(day, verdict is Verdict.INFEASIBLE), trial
                if failure.is_proved:
                    break
            elif trial is not first and not failure:
                results[day] = trial.result()
        if failure:
            self._order.sort(key=lambda day: day is not failure.day)
        elif first:
            self.carried[design] = first, results
        return failure

    def run(self, day: Day, design: Design, deadline: float) -> Trial:
        job, now = day.with_design(design), time.monotonic()
        if now >= deadline:
            raise OutOfTimeError
        share = _SHARE * (deadline - now) / job.plan.settings.time_limit
        brief = replace(job.within(share), started=now, progress=None)
        trial = Trial(day, design, job, brief.solve(brief.source()))
        self.verdicts[day, design] = trial.verdict
        if isinstance(proof := trial.outcome.proof, SimplerProof) and not proof.confirmation:
            self.simpler_proofs.add(design)
        return trial

    def complete(self, design: Design, is_ruled_out: bool, deadline: float) -> None:
        """Get each day's verdict. Where it is ruled out and all others hold, the last fails."""
        for day in reversed(self._order):
            others = (self.verdicts.get((x, design)) for x in self.days if x is not day)
            if is_ruled_out and all(verdict is Verdict.FEASIBLE for verdict in others):
                self.verdicts[day, design] = Verdict.INFEASIBLE
            elif (day, design) not in self.verdicts:
                self.run(day, design, deadline)

    def failing(self, design: Design) -> tuple[str, ...]:
        """The days that are known to fail with it."""
        failed = (x for x in self.days if self.verdicts.get((x, design)) is Verdict.INFEASIBLE)
        return tuple(day.name for day in failed)

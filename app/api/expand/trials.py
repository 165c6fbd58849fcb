"""Validating the days with one design after another, as `validate` would."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf

from gasnlp.api.expand.days import Day
from gasnlp.codegen.records.candidates import Design, dearest
from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.search.feasibility.relaxator import Relaxator
from gasnlp.search.optimum.least_investment import Failure, LeastInvestment
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.proofs import SimplerProof

_SHARE = 0.3
"""Of the time that is left, for one day with one design."""
_PATIENCE, _LEAST_SECONDS = 3.0, 1.0
"""In pruning, a day gets so many times as long as it has ever needed to hold."""
_FEW_ARCS = 60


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
        return self.job.verdict(self.outcome)

    @property
    def is_proved(self) -> bool:
        """To fail. A proof for a simpler model is only evidence, and must not raise the bound."""
        proof = self.outcome.proof
        is_evidence = isinstance(proof, SimplerProof) and not proof.confirmation
        return self.verdict is Verdict.INFEASIBLE and not is_evidence

    @property
    def least_useful_first(self) -> list[str]:
        """What is built, by the change of pressure along it for its cost."""
        assert self.outcome.run is not None
        final, network = self.outcome.run.final, self.outcome.instance.network
        change = abs(final.pressures[network.inlets] - final.pressures[network.outlets])
        built = (arc for arc in self.day.job.instance.network.candidates if arc.id in self.design)
        worth = {
            arc.id: change[network.arc_index[arc.id]] / (arc.construction_cost or 1e-9)
            for arc in built
        }
        return sorted(worth, key=worth.__getitem__)

    def result(self, explains: bool = False) -> Result:
        """It `explains` a proof by the user's limits, unless that takes many large MILPs."""
        is_small = len(self.job.instance.network.arcs) <= _FEW_ARCS
        is_quick = is_small or Relaxator.name not in self.outcome.statistics
        job = replace(self.job, explains=explains and is_quick)
        return replace(job.conclude(self.outcome), nomination=self.day.name)


class Trials:
    """The day that has failed last comes first. It is the one that a result shows."""

    def __init__(self, days: Sequence[Day]) -> None:
        self.days, self._order = days, list(days)
        self.verdicts: dict[tuple[Day, Design], Verdict] = {}
        self.carried: dict[Design, tuple[Trial, dict[Day, Result]]] = {}
        """The first day's trial, and the results of the others, which take less room."""
        self.everything = dearest(days[0].job.instance.network)
        self.failure: Trial | None = None
        """To show where no design works: with everything built, or else the last."""
        self._slowest = _LEAST_SECONDS

    def check(self, design: Design, deadline: float, seconds: float = inf) -> Failure | None:
        if design in self.carried:
            return None
        first, failure, results = None, None, dict[Day, Result]()
        for day in self._order:
            trial = self._run(day, design, deadline, seconds)
            first, verdict = first or trial, self.verdicts[day, design]
            if verdict is not Verdict.FEASIBLE:
                failure = Failure(day, trial.is_proved)
                if design == self.everything or not self._has_failed_with_everything:
                    self.failure = trial
                if failure.is_proved:
                    break
            elif trial is not first and not failure:
                results[day] = trial.result()
        if failure:
            self._order.sort(key=lambda day: day is not failure.day)
        elif first:
            self.carried[design] = first, results
        return failure

    def prune(self, search: LeastInvestment, deadline: float) -> None:
        """Do without some candidates of the best design, or else without some of each half."""
        if search.best is None and not self._has_failed_with_everything:
            seconds = _PATIENCE * self._slowest if search.is_closed else inf  # only to be shown
            if not self.check(self.everything, deadline, seconds):
                search.offer(self.everything, deadline)
        pending = [self.carried[search.best][0].least_useful_first] if search.best else []
        while pending and search.best:
            rest = search.best - set(names := pending.pop())
            known = {self.verdicts.get((day, rest)) for day in self.days}
            is_new = known <= {None, Verdict.FEASIBLE} and not search.rules_out(rest)
            if is_new and not self.check(rest, deadline, _PATIENCE * self._slowest):
                search.offer(rest, deadline)
            elif half := len(names) // 2:
                pending += names[half:], names[:half]

    def find_needs(self, search: LeastInvestment, deadline: float) -> None:
        """Get each day's verdict without each candidate of the best design."""
        best = search.best or Design()
        for rest, day in product((best - {x} for x in sorted(best)), reversed(self._order)):
            others = (self.verdicts.get((x, rest)) for x in self.days if x is not day)
            if search.rules_out(rest) and all(verdict is Verdict.FEASIBLE for verdict in others):
                self.verdicts[day, rest] = Verdict.INFEASIBLE  # as some day must fail
            elif (day, rest) not in self.verdicts:
                self._run(day, rest, deadline)

    def failing(self, design: Design) -> tuple[str, ...]:
        """The days that are known to fail with it."""
        failed = (x for x in self.days if self.verdicts.get((x, design)) is Verdict.INFEASIBLE)
        return tuple(day.name for day in failed)

    @property
    def _has_failed_with_everything(self) -> bool:
        return self.failure is not None and self.failure.design == self.everything

    def _run(self, day: Day, design: Design, deadline: float, seconds: float = inf) -> Trial:
        job, now = day.with_design(design), time.monotonic()
        if now >= deadline:
            raise OutOfTimeError
        share = min(_SHARE * (deadline - now), seconds) / job.plan.settings.time_limit
        brief = replace(job.within(share), started=now, progress=None)
        trial = Trial(day, design, job, brief.solve(brief.source()))
        self.verdicts[day, design] = verdict = trial.verdict
        if verdict is Verdict.FEASIBLE and seconds == inf:
            self._slowest = max(self._slowest, time.monotonic() - now)
        return trial

"""The search for the decisions whose real point misses least."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from math import inf
from pathlib import Path

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.jobs.job import Job
from gasnlp.solving.diagnosis.easier_instances import with_any_pressures, with_free_flows
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages import simulation
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

_PROPOSALS = 3
"""Steps are counted, and not seconds, so that a page and `simulate` come to the same."""
_GAIN = 0.1
"""The share of the miss that other decisions must promise to save."""
_SEARCH_SHARE = 0.7
"""The rest of the time is kept for finding where the flow ends."""


@dataclass
class Operations:
    job: Job
    instance: Instance
    deadline: float
    scratch: Path | None = None
    is_out_of_time: bool = False
    _tried: list[Decisions] = field(default_factory=list)
    _runs: list[Run] = field(default_factory=list)
    """The best first."""

    def best(self, failed: Run | None) -> Run | None:
        """It need not be real. `failed` missed the limits by the least slack."""
        has_switches = bool(self.instance.network.switchable)
        until = self.deadline - (1 - _SEARCH_SHARE) * (self.deadline - time.monotonic())
        if failed or not has_switches:
            final = failed and failed.final
            self._try(Candidate(final.decisions, final.point) if final else Candidate({}))
        for found in self._proposals(until) if has_switches else ():
            self._try(found)
        self.is_out_of_time = has_switches and time.monotonic() >= until
        return next(iter(self._runs), None)

    def least_cut(self) -> Stage | None:
        """The point with the least cuts that pass, over the decisions that came closest."""
        timely = takewhile(lambda _: time.monotonic() < self.deadline, self._runs[:_PROPOSALS])
        runners = (self._runner(run.final.decisions) for run in timely)
        cuts = (simulation.shortfall(runner, self.job.plan) for runner in runners)
        return min(filter(None, cuts), key=lambda stage: stage.objective, default=None)

    def _proposals(self, until: float) -> Iterator[Candidate]:
        # Late, as they load HiGHS.
        from gasnlp.search.optimum.least_miss import LeastMiss, least_violation
        from gasnlp.search.presolve.errors import InfeasibleError
        from gasnlp.search.presolve.model_instance import ModelInstance

        plan, runs, easier = self.job.plan, self._runs, with_any_pressures(self.instance)
        model = ModelInstance(easier, plan.sequence.steps[0].selection, soft := plan.penalty.soft)
        wanted = simulation.wanted_pressures(self.instance.widened(soft))
        with suppress(InfeasibleError):
            milp = LeastMiss(model, *wanted, runs[0].final if runs else None)
            for _ in range(_PROPOSALS):
                ceiling = (1 - _GAIN) * min(map(simulation.miss, runs), default=inf)
                if not (found := milp.propose(self._tried, ceiling, until)):
                    break
                yield found
        if not any(map(simulation.is_real, runs)):
            yield from least_violation(replace(model, instance=with_free_flows(easier, {})), until)

    def _try(self, found: Candidate) -> None:
        if found.decisions not in self._tried:
            self._tried.append(found.decisions)
            runner, start = self._runner(found.decisions), Point(found.point.levels)
            self._runs.append(simulation.simulate(runner, self.job.plan, start))
            self._runs.sort(key=lambda run: (not run.feasible, simulation.miss(run), run.rank))

    def _runner(self, decisions: Decisions) -> StageRunner:
        return StageRunner(
            instance=self.instance,
            decisions=decisions,
            runner=self.job.runner,
            settings=self.job.plan.settings,
            deadline=self.deadline,
            scratch=self.scratch,
            progress=self.job.progress,
        )

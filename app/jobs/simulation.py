"""What would really happen on a day that fails: the best real point, or where the flow ends."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import NO_FLOW_LIMITS
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.codegen.records.violations import Violation
from gasnlp.jobs.conclusion import conclude, deviations_of
from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.results.tables import violation_table
from gasnlp.runners import SolverSettings
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.diagnosis.easier_instances import with_any_pressures, with_lower_pressures
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.simulation import (
    NOMINATED,
    broken_laws,
    is_real,
    miss,
    shortfall,
    simulate,
)
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner
from gasnlp.wording import simulation as words

_FLOWS = (Class.BALANCE, *NOMINATED)
_COMPARED = 3
"""Of the decisions that came closest in the search."""
_SHARES = (0.5, 0.75, 0.9, 0.97)
"""Of the lowest pressures, for which decisions are sought as long as there are any."""
_SEARCH_SHARE = 0.7
_PAGE_SHARE = 0.15
"""Of the time limit, for the simulation on a failing day's page."""


def with_simulation(job: Job, outcome: Outcome, result: Result, deadline: float) -> Result:
    """With what a failing day's page shows in place of the point with slack, if there is time."""
    if result.verdict is Verdict.FEASIBLE or time.monotonic() >= deadline:
        return result
    deadline = min(deadline, time.monotonic() + _PAGE_SHARE * job.plan.settings.time_limit)
    if job.progress:
        job.progress("Simulating what would really happen")
    plan = replace(job.plan, backend="embedded", settings=SolverSettings())
    brief = replace(outcome, proof=outcome.proof and str(outcome.proof))
    simulation, _ = Simulation(replace(job, plan=plan, progress=None), brief, deadline).run()
    return replace(result, simulation=simulation)


@dataclass(frozen=True)
class Simulation:
    job: Job
    failed: Outcome
    """Of the search for a point that meets all limits."""
    deadline: float
    scratch: Path | None = None
    _started: float = field(default_factory=time.monotonic)
    _runs: list[Run] = field(default_factory=list)

    def run(self, closest: Sequence[Candidate] = ()) -> tuple[Result, Outcome]:
        """The reason says only what happens. The outcome has a run if the flows pass."""
        instance, units = self._instance, self.job.plan.shown_units(self.job.instance)
        if stranded := _cut_off(instance):
            return self._concluded(None, stranded, words.cut_off(stranded))
        if unfit := [x for x in instance.contradictions if x.category in _FLOWS]:
            return self._concluded(None, unfit, words.unbalanced(unfit, instance, units))
        self._search(closest)
        best = min(self._runs, key=lambda run: (miss(run), run.rank), default=None)
        if best and is_real(best):
            beyond = (x for x in self.failed.contradictions if x.category in _FLOWS)
            missed = [*best.final.violations, *beyond]
            return self._concluded(best, missed, words.passing(missed, best.final, units))
        if cut := self._blocked():
            return self._concluded(None, broken_laws(cut), words.blocked(cut, units))
        return self._concluded(None, (), words.unsolved(best, units))

    @cached_property
    def _instance(self) -> Instance:
        return _as_nominated(self.job.instance)

    def _search(self, closest: Sequence[Candidate]) -> None:
        """The decisions that came closest mostly do. Otherwise, easier limits lend theirs."""
        run, eased = self.failed.run, partial(with_lower_pressures, self._instance)
        own = [Candidate(run.final.decisions, run.final.point)] if run else []
        if self._try([*own, *closest[:_COMPARED]] or self._suiting(eased(1.0))):
            return
        if not self._try(self._suiting(eased(0.0))):
            self._try(self._suiting(with_any_pressures(self._instance)))
            return
        for share in _SHARES:
            if not (found := self._suiting(eased(share))):
                break
            self._try(found)

    def _try(self, candidates: Sequence[Candidate]) -> bool:
        """Whether any decisions so far give a real point."""
        for found in candidates:
            is_new = all(found.decisions != run.final.decisions for run in self._runs)
            if is_new and (self._search_seconds > 0 or not self._runs):
                start = Point(found.point.levels)
                self._runs.append(simulate(self._runner(found.decisions), self.job.plan, start))
        return any(map(is_real, self._runs))

    def _suiting(self, easier: Instance) -> list[Candidate]:
        """At most one. Until any decisions are known, those that come closest will do."""
        job, sequence = self.job, self.job.plan.sequence
        if not easier.network.switchable:
            return [Candidate({})]
        if job.decisions is not None or (seconds := self._search_seconds) <= 0:
            return []
        basic = replace(job.plan, sequence=replace(sequence, steps=sequence.steps[:1]))
        source = SearchSource(easier, basic)
        found = source.next(time.monotonic() + seconds / 2)
        return [found] if found else [] if self._runs else [*source.best[:1]]

    @property
    def _search_seconds(self) -> float:
        """That are left. The rest of the time is kept for finding where the flow ends."""
        return self._started + _SEARCH_SHARE * (self.deadline - self._started) - time.monotonic()

    def _blocked(self) -> Stage | None:
        """With the least cuts, over the decisions that came closest."""
        closest = sorted(self._runs, key=lambda run: run.rank)[:_COMPARED]
        timely = takewhile(lambda _: time.monotonic() < self.deadline, closest)
        cuts = (shortfall(self._runner(run.final.decisions), self.job.plan) for run in timely)
        return min(filter(None, cuts), key=lambda stage: stage.objective, default=None)

    def _runner(self, decisions: Decisions) -> StageRunner:
        return StageRunner(
            instance=self._instance,
            decisions=decisions,
            runner=self.job.runner,
            settings=self.job.plan.settings,
            deadline=self.deadline,
            scratch=self.scratch,
            progress=self.job.progress,
        )

    def _concluded(
        self, run: Run | None, missed: Sequence[Violation], reason: str
    ) -> tuple[Result, Outcome]:
        job, proof = self.job, None if run and run.feasible else self.failed.proof
        outcome = replace(self.failed, run=run, proof=proof, remedies=())
        result = conclude(outcome, job.plan, job.runner.backend, time.monotonic() - job.started)
        result = replace(result, reason=reason, violations=violation_table(missed))
        if run:
            result = replace(result, simulated=True, deviations=deviations_of(run.final))
        return result, replace(outcome, instance=self._instance)


def _as_nominated(instance: Instance) -> Instance:
    """Without the flow limits of the nodes whose nomination lies beyond them."""
    beyond = {each.element for each in instance.contradictions if each.category in NOMINATED}
    if not beyond:
        return instance
    nodes = tuple(
        replace(node, **{**NO_FLOW_LIMITS, "flow_min": min(node.flow_min, 0.0)})
        if node.id in beyond
        else node
        for node in instance.network.nodes
    )
    network = replace(instance.network, nodes=nodes)
    made = make_instance(network, instance.nomination, instance.assumptions)
    return replace(made, own_rows=instance.own_rows)


def _cut_off(instance: Instance) -> list[Violation]:
    """The nominated flows that no open route joins to any node of the other side."""
    network, supply = instance.network, instance.supply
    parts = network.open_parts
    unfed, untaken = (~np.isin(parts, parts[x]) for x in (supply.upper > 0, supply.lower < 0))
    least = np.clip(0.0, supply.lower, supply.upper)
    stranded = -least * np.where(least < 0, unfed, untaken)
    return [
        Violation(
            Class.SUPPLY,
            network.nodes[node].id,
            "supply_cut_off",
            float(abs(stranded[node])),
            "kg/s",
            excess=bool(stranded[node] > 0),
            text=f"cut off from every {'entry' if stranded[node] > 0 else 'exit'}",
        )
        for node in np.argsort(-stranded, kind="stable")
        if abs(stranded[node]) > instance.scales.flow_tolerance
    ]

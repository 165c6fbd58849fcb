"""What would really happen on a day that fails: the best real point, or where the flow ends."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
from gasnlp.solving.diagnosis.easier_instances import with_lower_pressures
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
from gasnlp.solving.stages.stage_runner import StageRunner
from gasnlp.wording import simulation as words

_FLOWS = (Class.BALANCE, *NOMINATED)
_COMPARED = 3
"""Of the decisions that came closest in the search."""
_SHARES = (1.0, 0.9, 0.6, 0.3, 0.0)
"""Of the lowest pressures, for which decisions are sought until some give a real point."""
_SEARCH_SHARE = 0.3
"""Of the time that is left, for each of those searches."""


def with_simulation(job: Job, outcome: Outcome, result: Result, deadline: float) -> Result:
    """With what the page shows in place of a point with slack, if it has one and there is time."""
    if result.verdict is Verdict.FEASIBLE or time.monotonic() >= deadline:
        return result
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

    def run(self, closest: Sequence[Candidate] = ()) -> tuple[Result, Outcome]:
        """The reason says only what happens. The outcome has a run if the flows pass."""
        instance, units = self._instance, self.job.plan.shown_units(self.job.instance)
        if stranded := _cut_off(instance):
            return self._concluded(None, stranded, words.cut_off(stranded))
        if unfit := [x for x in instance.contradictions if x.category in _FLOWS]:
            return self._concluded(None, unfit, words.unbalanced(unfit, instance, units))
        runs = sorted(self._runs(closest), key=lambda run: (miss(run), run.rank))
        if runs and is_real(best := runs[0]):
            beyond = (x for x in self.failed.contradictions if x.category in _FLOWS)
            missed = [*best.final.violations, *beyond]
            return self._concluded(best, missed, words.passing(missed, best.final, units))
        for run in runs[:_COMPARED]:
            if self._has_time and (
                cut := shortfall(self._runner(run.final.decisions), self.job.plan)
            ):
                return self._concluded(None, broken_laws(cut), words.blocked(cut, units))
        return self._concluded(None, (), words.unsolved(runs[0] if runs else None, units))

    @cached_property
    def _instance(self) -> Instance:
        return _as_nominated(self.job.instance)

    @property
    def _has_time(self) -> bool:
        return time.monotonic() < self.deadline

    def _runs(self, closest: Sequence[Candidate]) -> list[Run]:
        """With one group of decisions after another, until some give a real point."""
        runs: list[Run] = []
        for group in self._candidates(closest):
            for found in group:
                is_new = all(found.decisions != run.final.decisions for run in runs)
                if is_new and (self._has_time or not runs):
                    start = Point(found.point.levels)
                    runs.append(simulate(self._runner(found.decisions), self.job.plan, start))
            if any(map(is_real, runs)):
                break
        return runs

    def _candidates(self, closest: Sequence[Candidate]) -> Iterator[Sequence[Candidate]]:
        """Those that came closest, and then those that suit lower and lower pressures."""
        job, run, sequence = self.job, self.failed.run, self.job.plan.sequence
        own = [Candidate(run.final.decisions, run.final.point)] if run else []
        yield [*own, *closest[:_COMPARED]]
        if not self._instance.network.switchable:
            yield [Candidate({})]
            return
        basic = replace(job.plan, sequence=replace(sequence, steps=sequence.steps[:1]))
        for share in _SHARES if self.failed.searched and job.decisions is None else ():
            if (now := time.monotonic()) < self.deadline:
                source = SearchSource(with_lower_pressures(self._instance, share), basic)
                found = source.next(now + _SEARCH_SHARE * (self.deadline - now))
                yield [found] if found else source.best[:1]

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

"""The work that is sent to a worker. A task brings all it needs, and takes back all it made."""

import time
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from gasnlp.batch.analysis import Analysis, Details, Solved
from gasnlp.batch.records import RunRecord, finished_run
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.job import Job, make_job
from gasnlp.jobs.output import write_files, write_report
from gasnlp.jobs.result import Result
from gasnlp.runners import Runner, select_runner
from gasnlp.search.feasibility.recorded import (
    DecisionKind,
    RecordedSearch,
    SearchRecord,
    choices_text,
    recorded_candidates,
)
from gasnlp.search.heuristics.memory import Entry
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.decide import SEARCH_SHARE, Outcome, decide
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.solving.outcome.sources import GivenSource
from gasnlp.solving.planning.plan import Plan
from gasnlp.storage.recipe import Origin

_SMALL = 100
"""Arcs. Up to here, tracing a proof back to the user's limits adds little to a run."""


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """How a nomination is to be solved, and what is written."""

    plan: Plan
    origin: Origin
    analysis: Analysis
    reports: bool
    """Trace a proof back to the user's limits on any network, and write its files."""
    model_files: bool

    @property
    def time_limit(self) -> float:
        return self.plan.settings.time_limit * (1 + self.analysis.extra_time)

    def under(self, what_if: WhatIf) -> Self:
        """A worker may not see the user's files, so a recipe refers to the records instead."""
        origin = replace(self.origin, from_files=False, changes=what_if.describe())
        return replace(self, plan=replace(self.plan, what_if=what_if), origin=origin)

    def job(self, network: Network, nomination: Nomination) -> Job:
        _runner(self.plan.backend, self.plan.settings.solver)
        job = make_job(network, nomination, self.plan, self.origin, time.monotonic())
        return replace(job, explains=self.explains(network))

    def explains(self, network: Network) -> bool:
        return self.reports or len(network.arcs) <= _SMALL


@dataclass(frozen=True, kw_only=True)
class Reply:
    search: SearchRecord | None = None
    """If there was a search."""
    learned: tuple[Entry, ...] = ()
    run: RunRecord | None = None
    """If there was a run."""
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Check:
    """Find the backend on which a plan's solver runs where the workers are."""

    plan: Plan

    def __call__(self, network: Network) -> str:
        settings = self.plan.settings
        runner = _runner(self.plan.backend, settings.solver)
        runner.check(settings.solver, settings.options)
        return runner.backend


@dataclass(frozen=True)
class Find:
    """Search for decisions under which the plan's first NLP is feasible."""

    nomination: Nomination
    settings: RunSettings
    memory: tuple[Entry, ...]

    def __call__(self, network: Network) -> Reply:
        job = self.settings.job(network, self.nomination)
        sequence = replace(job.plan.sequence, steps=job.plan.sequence.steps[:1], refines=False)
        instance, plan = job.instance, replace(job.plan, sequence=sequence)
        if open_contradictions(instance, plan):
            return Reply(search=SearchRecord(quality=DecisionKind.NONE))
        search = RecordedSearch(instance, plan, self.memory)
        candidate = search.next(job.moment(SEARCH_SHARE))
        record = search.record(candidate or next(iter(search.best), None))
        return Reply(search=record, learned=search.learned)


@dataclass(frozen=True)
class Solve:
    """One run with the decisions that it shares with others."""

    nomination: Nomination
    settings: RunSettings
    search: SearchRecord

    def __call__(self, network: Network) -> Reply:
        job, record = self.settings.job(network, self.nomination), self.search
        if job.plan.sequence.is_default and record.quality is not DecisionKind.GIVEN:
            # Its verdict is that of `validate`, which the first NLP's search does not settle.
            outcome = job.solve(RecordedSearch(job.instance, job.plan, (), record))
        else:
            source = GivenSource(recorded_candidates(record), proof=_proof(job, record))
            outcome = decide(job.instance, job.plan, job.runner, source, started=job.started)
            outcome = replace(outcome, out_of_time=outcome.out_of_time or record.out_of_time)
        job = replace(job, started=job.started - record.seconds)
        return _concluded(job, outcome, self.settings, record)


@dataclass(frozen=True)
class FindAndSolve:
    """A run that shares with no other, and may therefore go back to the search."""

    nomination: Nomination
    settings: RunSettings
    memory: tuple[Entry, ...]
    earlier: SearchRecord | None

    def __call__(self, network: Network) -> Reply:
        job = self.settings.job(network, self.nomination)
        search = RecordedSearch(job.instance, job.plan, self.memory, self.earlier, is_alone=True)
        started = job.started - search.seconds
        outcome = job.solve(search)
        record = search.record(search.candidate_behind(outcome))
        reply = _concluded(replace(job, started=started), outcome, self.settings, record)
        return replace(reply, search=record, learned=search.learned)


@cache
def _runner(backend: str | None, solver: str) -> Runner:
    """Checking loads the solver, so that a worker's first run is not charged for that."""
    runner = select_runner(backend, solver)
    runner.check(solver)
    return runner


def _proof(job: Job, record: SearchRecord) -> Proof | str | None:
    """What is proved for the first model has to be proved anew for another, or to be written."""
    from gasnlp.search.proof.prover import find_proof  # loads HiGHS, which only workers need

    plan = job.plan
    known = record.proof if record.model == choices_text(plan.sequence.target) else None
    if not record.proof or (known and not job.explains):
        return known
    deadline = job.moment(SEARCH_SHARE)
    return find_proof(job.instance, plan.sequence.target, deadline, plan.penalty.soft) or known


def _concluded(job: Job, outcome: Outcome, settings: RunSettings, record: SearchRecord) -> Reply:
    """The job started as far back as the search and the run have taken together."""
    solved = Solved(job, outcome, job.conclude(outcome), record.quality is not DecisionKind.GIVEN)
    return written(job, outcome, *settings.analysis.analyse(solved), settings, record)


def written(
    job: Job,
    outcome: Outcome,
    result: Result,
    details: Details,
    settings: RunSettings,
    record: SearchRecord,
) -> Reply:
    """The run's record, and its files."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        result = write_files(
            job, result, outcome, folder, models=settings.model_files, proof=settings.reports
        )
        write_report(result, outcome, folder, settings.analysis.question)
        paths = (path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    seconds = time.monotonic() - job.started - record.seconds
    return Reply(run=finished_run(result, details, record, seconds), files=files)

"""The work that is sent to a worker. A task brings all it needs, and takes back all it made."""

import time
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from gasnlp.batch.records import Finding, Quality, RunRecord, record_of
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.job import Job, job_of
from gasnlp.jobs.output import write_files
from gasnlp.jobs.result import Result
from gasnlp.report import report_html
from gasnlp.results.result import Verdict
from gasnlp.runners import Runner, select_runner
from gasnlp.search.heuristics.memory import Entry
from gasnlp.search.recorded import WatchedSearch, candidates_of, spelled
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.decide import SEARCH_SHARE, Outcome, decide
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.solving.outcome.sources import GivenSource
from gasnlp.solving.planning.plan import Plan
from gasnlp.storage.names import PAGE
from gasnlp.storage.recipe import Origin

_SMALL = 100
"""Arcs. Up to here, tracing a proof back to the user's limits adds little to a run."""
_MARGIN_SHARE = 0.25
"""Of the time limit, for a feasible day's margin."""


@dataclass(frozen=True)
class Extras:
    """What a run does besides its result's tables."""

    report: bool = False
    """Trace a proof back to the user's limits on any network, and write its files."""
    models: bool = False
    curtailment: bool = False
    """If it is not feasible, look for the least that the exits must give up."""
    parent: str = "study"
    """What its page links back to."""


@dataclass(frozen=True)
class Order:
    """How a nomination is to be solved."""

    plan: Plan
    origin: Origin
    extras: Extras

    @property
    def time_limit(self) -> float:
        """The search for a curtailment has a time limit of its own."""
        return self.plan.settings.time_limit * (1 + self.extras.curtailment)

    def under(self, what_if: WhatIf) -> "Order":
        """A worker may not see the user's files, so a recipe refers to the records instead."""
        origin = replace(self.origin, from_files=False, changes=what_if.describe())
        return Order(replace(self.plan, what_if=what_if), origin, self.extras)

    def job(self, network: Network, nomination: Nomination) -> Job:
        _runner(self.plan.backend, self.plan.settings.solver)
        started = time.monotonic()
        job = job_of(network, nomination, self.plan, self.origin, started)
        return replace(job, explains=self.extras.report or len(network.arcs) <= _SMALL)


@dataclass(frozen=True, kw_only=True)
class Reply:
    finding: Finding | None = None
    """If there was a search."""
    learned: tuple[Entry, ...] = ()
    record: RunRecord | None = None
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
    order: Order
    memory: tuple[Entry, ...]

    def __call__(self, network: Network) -> Reply:
        job = self.order.job(network, self.nomination)
        sequence = replace(job.plan.sequence, steps=job.plan.sequence.steps[:1], refines=False)
        instance, plan = job.instance, replace(job.plan, sequence=sequence)
        if open_contradictions(instance, plan):
            return Reply(finding=Finding(quality=Quality.NONE))
        search = WatchedSearch(instance, plan, self.memory)
        candidate = search.next(job.started + SEARCH_SHARE * plan.settings.time_limit)
        finding = search.finding(candidate or next(iter(search.best), None))
        return Reply(finding=finding, learned=search.learned)


@dataclass(frozen=True)
class Solve:
    """One run with the decisions that it shares with others."""

    nomination: Nomination
    order: Order
    finding: Finding

    def __call__(self, network: Network) -> Reply:
        job, finding = self.order.job(network, self.nomination), self.finding
        if job.plan.sequence.is_default and finding.quality is not Quality.GIVEN:
            # Its verdict is that of `validate`, which the first NLP's search does not settle.
            outcome = job.solve(WatchedSearch(job.instance, job.plan, (), finding))
        else:
            source = GivenSource(candidates_of(finding), proof=_proof(job, finding))
            outcome = decide(job.instance, job.plan, job.runner, source, started=job.started)
            outcome = replace(outcome, out_of_time=outcome.out_of_time or finding.out_of_time)
        job = replace(job, started=job.started - finding.seconds)
        return _concluded(job, outcome, self.order.extras, finding)


@dataclass(frozen=True)
class FindAndSolve:
    """A run that shares with no other, and may therefore go back to the search."""

    nomination: Nomination
    order: Order
    memory: tuple[Entry, ...]
    earlier: Finding | None

    def __call__(self, network: Network) -> Reply:
        job = self.order.job(network, self.nomination)
        search = WatchedSearch(job.instance, job.plan, self.memory, self.earlier, is_alone=True)
        started = job.started - search.seconds
        outcome = job.solve(search)
        finding = search.finding(search.candidate_behind(outcome))
        reply = _concluded(replace(job, started=started), outcome, self.order.extras, finding)
        return replace(reply, finding=finding, learned=search.learned)


@cache
def _runner(backend: str | None, solver: str) -> Runner:
    """Checking loads the solver, so that a worker's first run is not charged for that."""
    runner = select_runner(backend, solver)
    runner.check(solver)
    return runner


def _proof(job: Job, finding: Finding) -> Proof | str | None:
    """What is proved for the first model has to be proved anew for another, or to be written."""
    from gasnlp.search.proof.prover import find_proof  # loads HiGHS, which only workers need

    plan = job.plan
    known = finding.proof if finding.model == spelled(plan.sequence.target) else None
    if not finding.proof or (known and not job.explains):
        return known
    deadline = job.started + SEARCH_SHARE * plan.settings.time_limit
    return find_proof(job.instance, plan.sequence.target, deadline, plan.penalty.soft) or known


def _concluded(job: Job, outcome: Outcome, extras: Extras, finding: Finding) -> Reply:
    """The job started as far back as the search and the run have taken together."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        result = _write(job, outcome, extras, folder, finding.quality is not Quality.GIVEN)
        paths = (path for path in folder.rglob("*") if path.is_file())
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    record = record_of(result, finding, 0.0)
    if extras.curtailment and result.verdict is not Verdict.FEASIBLE:
        from gasnlp.search.curtailment_options import least_curtailment  # loads HiGHS

        deadline = time.monotonic() + job.plan.settings.time_limit
        if found := least_curtailment(job.command, deadline):
            record = replace(record, losses=found.losses, options=found.options)
    seconds = time.monotonic() - job.started - finding.seconds
    return Reply(record=replace(record, wall_seconds=seconds), files=files)


def _write(job: Job, outcome: Outcome, extras: Extras, folder: Path, is_free: bool) -> Result:
    """`is_free` unless the user gave the decisions."""
    result = job.conclude(outcome)
    if outcome.run and result.verdict is Verdict.FEASIBLE and not extras.curtailment:
        from gasnlp.search.margin import with_margin  # loads HiGHS

        deadline = time.monotonic() + _MARGIN_SHARE * job.plan.settings.time_limit
        result = with_margin(result, outcome.run.final, job.plan, deadline, may_switch=is_free)
    result = write_files(job, result, outcome, folder, models=extras.models, proof=extras.report)
    page = report_html(result, job.instance.network, folder, extras.parent)
    (folder / PAGE).write_text(page, encoding="utf-8")
    return result

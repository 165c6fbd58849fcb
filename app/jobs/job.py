"""What every question about one nomination does: read the arguments, solve, and conclude."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, Self, cast

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import recording
from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.conclusion import conclude
from gasnlp.jobs.inputs import Inputs, NetworkLike, NominationLike
from gasnlp.jobs.minlp import MinlpSolver, MinlpSource
from gasnlp.jobs.own_model import OwnModel
from gasnlp.jobs.result import Result, result_of
from gasnlp.jobs.ways_out import ways_out
from gasnlp.results.result import Verdict
from gasnlp.runners import Runner, select_runner
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.outcome.decide import Outcome, decide
from gasnlp.solving.outcome.sources import Candidate, GivenSource, Source
from gasnlp.solving.planning.plan import Options, Plan, make_plan
from gasnlp.solving.replay.command import Command
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.storage.decisions_file import DecisionsLike, checked, decisions_path, read_decisions
from gasnlp.storage.recipe import Origin
from gasnlp.storage.result_files import operating_point
from gasnlp.wording.verdict import verdict_on
from gasnlp.workers.lane import spare_cores
from gasnlp.workers.pool import cores

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Job:
    """An instance, and how the user wants it solved."""

    instance: Instance
    plan: Plan
    command: Command
    origin: Origin
    started: float
    """The time limit counts from here, on the clock of time.monotonic."""
    decisions: DecisionsLike | None = None
    start: Result | None = None
    minlp: MinlpSolver | None = None
    cores: int = 1
    xlsx: bool = False
    geojson: bool = False
    progress: Progress | None = None
    explains: bool = False
    """Trace a proof back to the user's limits, which takes further solves."""
    read: frozenset[Path] = frozenset()
    """The input files, which no output may replace."""

    @property
    def deadline(self) -> float:
        return self.started + self.plan.settings.time_limit

    def moment(self, share: float) -> float:
        """When this share of the time limit is up."""
        return self.started + share * self.plan.settings.time_limit

    @cached_property
    def tell(self) -> Progress:
        """Reports progress, unless that is the same as before."""
        return lru_cache(maxsize=1)(self.progress or (lambda _: None))

    @cached_property
    def runner(self) -> Runner:
        """Raises BackendError if the solver or its licence is missing."""
        runner = select_runner(self.plan.backend, self.plan.settings.solver)
        runner.check(self.plan.settings.solver, self.plan.settings.options)
        return runner

    def within(self, share: float) -> Self:
        """For a verdict alone, in this share of the time limit."""
        settings = replace(self.plan.settings, time_limit=share * self.plan.settings.time_limit)
        return replace(self, plan=replace(self.plan, settings=settings, diagnose=False))

    def source(self) -> Source:
        """Given decisions are the only ones. Those of an earlier result are merely tried first."""
        network, point = self.instance.network, self._start_point
        if self.decisions is not None:
            given = read_decisions(self.decisions, network, self.plan.sequence.target)
            return GivenSource([Candidate(given, point)])
        first = self.earlier()
        if self.minlp:
            return MinlpSource(self.instance, self.plan, self.minlp, first, self.progress)
        if not (first or network.switchable or self.plan.direct):
            first = Candidate({}, point)  # nothing to decide: the NLP gets all the time
        firsts = [first] if first else []
        return SearchSource(self.instance, self.plan, first=firsts, progress=self.progress)

    def earlier(self) -> Candidate | None:
        """The start's decisions and point, unless the network has changed too much for them."""
        if self.start:
            network, target = self.instance.network, self.plan.sequence.target
            point = self._start_point
            with suppress(InputError):
                return Candidate(checked(self.start.decisions, network, target), point)
        return None

    @cached_property
    def _start_point(self) -> Point:
        if self.start is None:
            return Point()
        point = operating_point(self.start)
        if not set(self.instance.network.node_index) & set(point.levels.get("p", ())):
            place = self.start.folder or "the start"
            raise InputError(f"{place} is a result for another network, {self.start.network}")
        return point

    def solve(
        self,
        source: Source,
        scratch: Path | None = None,
        decided: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Run the sequence on the source's decisions. `decided` is called before the diagnosis."""
        sequence = self.plan.sequence
        # An easier instance only lends its decisions, and the basic model finds those fastest.
        basic = replace(sequence, steps=sequence.steps[:1]) if sequence.is_default else sequence
        search = partial(
            SearchSource, plan=replace(self.plan, sequence=basic), progress=self.progress
        )
        with spare_cores(self.cores - 1):
            return decide(
                self.instance,
                self.plan,
                self.runner,
                source,
                started=self.started,
                search=search if self.decisions is None and not self.minlp else None,
                scratch=scratch,
                progress=self.progress,
                decided=decided,
            )

    def verdict(self, outcome: Outcome) -> Verdict:
        return verdict_on(outcome.unexplained, self.plan, self.plan.shown_units(self.instance))[0]

    def conclude(self, outcome: Outcome) -> Result:
        offered = ways_out(outcome.remedies, self.command, self.deadline)
        if outcome.proof and not self.explains:
            outcome = outcome.unexplained
        elif outcome.proof and self.progress:
            self.progress("Finding the limits that conflict")
        result = conclude(outcome, self.plan, self.runner.backend, time.monotonic() - self.started)
        return replace(result, ways_out=offered)


def prepare(
    network: NetworkLike,
    nomination: NominationLike,
    arguments: Arguments,
    default_goal: str | None = None,
) -> Job:
    """Read and check everything. Raises InputError with all the faults of the files."""
    started = time.monotonic()
    options: dict[str, Any] = {**arguments}
    progress = partial(_report, options.pop("progress", None))
    progress("Reading the input")
    minlp = MinlpSolver.popped_from(options) if options.pop("minlp", False) else None
    inputs = Inputs.popped_from(network, nomination, options)
    fields = {key: options.pop(key, None) for key in ("decisions", "xlsx", "geojson")}
    start, fields["cores"] = options.pop("start", None), cores(options.pop("jobs", None))
    with recording() as read:
        own = OwnModel.popped_from(options, default_goal)
        plan = make_plan(cast("Options", options))
        records = inputs.read(plan.what_if)
        (plan,) = own.added_to([plan], records[0])
        job = make_job(*records, plan, inputs.origin(plan), started)
        earlier = result_of(start) if start else None
    if isinstance(fields["decisions"], str | PathLike):
        read.add(decisions_path(fields["decisions"]).resolve())
    fields |= {"start": earlier, "minlp": minlp, "progress": progress}
    return replace(job, read=frozenset(read), explains=True, **fields)


def make_job(
    network: Network, nomination: Nomination, plan: Plan, origin: Origin, started: float
) -> Job:
    """Raises InputError if the plan does not fit the data."""
    command = Command(network, nomination, plan)
    return Job(command.instance, command.plan, command, origin, started)


def _report(progress: Progress | None, step: str) -> None:
    _log.info("%s", step)
    if progress:
        progress(step)

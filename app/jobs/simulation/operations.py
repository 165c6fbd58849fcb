"""The search for the decisions whose real point misses least."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.violations import ConstraintClass, Violation
from gasnlp.jobs.job import Job
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.diagnosis.easier_instances import with_any_pressures, with_lower_pressures
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.set_points import above_set_pressures
from gasnlp.solving.stages.simulation import is_real, miss, misses_set_points, shortfall, simulate
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner
from gasnlp.storage.decisions_file import checked

_COMPARED = 3
"""Of the decisions that came closest in the search."""
_SHARES = (0.0, 0.5, 0.75, 0.9, 0.97)
"""Of the lowest pressures, for which decisions are sought as long as there are any."""
_HARDER = 6
"""The next share is not begun without so many times the seconds that the last one took."""
_SEARCH_SHARE = 0.7
_MOST_SWITCHINGS = 40
_GAIN = 1e-3
"""The share of the miss that is worth switching an arc for."""


@dataclass(frozen=True)
class Operations:
    job: Job
    instance: Instance
    deadline: float
    scratch: Path | None = None
    _started: float = field(default_factory=time.monotonic)
    _tried: list[Decisions] = field(default_factory=list)
    _runs: list[Run] = field(default_factory=list)

    def best(self, failed: Run | None, closest: Sequence[Candidate]) -> Run | None:
        """It need not be real. `failed` and `closest` missed the limits by the least slack."""
        own = [Candidate(failed.final.decisions, failed.final.point)] if failed else []
        self._search([*own, *closest[:_COMPARED]])
        if (best := self._best) and is_real(best) and misses_set_points(best.final):
            # Slack is a poor guide to set points.
            self._try([self._switched(self._tried[self._runs.index(best)])])
        return self._best

    def least_cut(self) -> Stage | None:
        """The point with the least cuts that pass, over the decisions that came closest."""
        closest = sorted(self._runs, key=lambda run: run.rank)[:_COMPARED]
        timely = takewhile(lambda _: time.monotonic() < self.deadline, closest)
        cuts = (shortfall(self._runner(run.final.decisions), self.job.plan) for run in timely)
        return min(filter(None, cuts), key=lambda stage: stage.objective, default=None)

    def shut(self, stage: Stage) -> Iterator[Violation]:
        """The regulators that had to be active, and that a higher pressure has pushed shut."""
        broken = (x for x in self.instance.network.rules if not matching(x, stage.decisions))
        asked = {x.arc for group in broken for each in group.alternatives for x in each.demands}
        if self.job.decisions is not None:
            asked |= {arc for arc, x in self._tried[0].items() if x.state is State.ACTIVE}
        for valve, above in above_set_pressures(stage):
            if valve.id in asked and stage.decisions[valve.id].state is State.CLOSED:
                yield Violation(
                    *(ConstraintClass.CONTROL_VALVE, valve.id, "set_pressure", abs(above), "bar"),
                    part=valve.id,
                    excess=above > 0,
                    text="a control valve holds its set pressure",
                    limit="set_pressure",
                )

    @property
    def _best(self) -> Run | None:
        return min(self._runs, key=lambda x: (not x.feasible, miss(x), x.rank), default=None)

    def _search(self, closest: Sequence[Candidate]) -> None:
        """The decisions that came closest mostly do. Otherwise, easier limits lend theirs."""
        eased = partial(with_lower_pressures, self.instance)
        if self._try(closest or self._suiting(eased(1.0), or_closest=True)):
            return
        for share in _SHARES:
            before = self._search_seconds
            found = self._suiting(eased(share))
            took = before - self._search_seconds
            if not self._try(found):
                self._try(self._suiting(with_any_pressures(self.instance), or_closest=True))
                return
            if not found or self._search_seconds < _HARDER * took:
                return

    def _try(self, candidates: Sequence[Candidate]) -> bool:
        """Whether any decisions so far give a real point."""
        for found in candidates:
            if found.decisions not in self._tried and (self._search_seconds > 0 or not self._runs):
                self._tried.append(found.decisions)
                start = Point(found.point.levels)
                self._runs.append(simulate(self._runner(found.decisions), self.job.plan, start))
        return any(map(is_real, self._runs))

    def _suiting(self, easier: Instance, or_closest: bool = False) -> list[Candidate]:
        """At most one."""
        if not easier.network.switchable:
            return [Candidate({})]
        if self.job.decisions is not None or (seconds := self._search_seconds) <= 0:
            return []
        source = SearchSource(easier, self._first_stage)
        found = source.next(time.monotonic() + seconds / 2)
        return [found] if found else [*source.best[:1]] if or_closest else []

    def _switched(self, decisions: Decisions) -> Candidate:
        """One arc at a time, as long as the first stage then misses less."""
        seen: list[Decisions] = []
        until, least = time.monotonic() + self._search_seconds / 2, None
        waiting = [decisions] if any(self._neighbours(decisions)) else []
        while waiting and len(seen) < _MOST_SWITCHINGS and time.monotonic() < until:
            if (trial := waiting.pop(0)) not in seen:
                seen.append(trial)
                runner = replace(self._runner(trial), progress=None)
                missed = miss(simulate(runner, self._first_stage, Point()))
                if least is None or missed < (1 - _GAIN) * least:
                    decisions, least, waiting = trial, missed, list(self._neighbours(trial))
        return Candidate(decisions)

    def _neighbours(self, decisions: Decisions) -> Iterator[Decisions]:
        """Those that the rules allow."""
        network, target = self.instance.network, self.job.plan.sequence.target
        undirected = {arc: replace(x, direction=0) for arc, x in decisions.items()}
        for arc in network.switchable if self.job.decisions is None else ():
            machines = arc.machinery if isinstance(arc, CompressorStation) else None
            settings = [Setting(state) for state in arc.states]
            settings += [
                Setting(State.ACTIVE, x) for x in (machines.configurations if machines else ())
            ]
            for setting in settings:
                with suppress(InputError):
                    other = checked({**undirected, arc.id: setting}, network, target)
                    if other != decisions:
                        yield other

    @cached_property
    def _first_stage(self) -> Plan:
        plan = self.job.plan
        return replace(plan, sequence=replace(plan.sequence, steps=plan.sequence.steps[:1]))

    @property
    def _search_seconds(self) -> float:
        """That are left. The rest of the time is kept for finding where the flow ends."""
        return self._started + _SEARCH_SHARE * (self.deadline - self._started) - time.monotonic()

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

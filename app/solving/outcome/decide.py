"""From offered decisions to the best run that the time limit allows."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import Violation
from gasnlp.runners import Runner, Status
from gasnlp.solving.diagnosis.easier_instances import with_free_flows, with_strong_drives
from gasnlp.solving.diagnosis.near_miss import NearMiss
from gasnlp.solving.diagnosis.ways_out import RelaxedLimits, diagnose
from gasnlp.solving.diagnosis.widening import Widening
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.proofs import Proof, SimplerProof
from gasnlp.solving.outcome.sources import Candidate, Source, Statistics
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run, run_sequence
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import Progress, StageRunner

SEARCH_SHARE = 0.85
"""Of the time limit. The rest is kept for the best point and its diagnosis."""

_ASIDE_SHARE = 0.1
"""Of the time limit, for a search on an easier instance."""

_REPLAY_SHARE = 0.3
"""Of the time that is left for the diagnosis: kept for the replay of its ways out."""

_DIAGNOSED = 3
"""How many sets of decisions the diagnosis tries."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    instance: Instance
    run: Run | None = None
    contradictions: tuple[Violation, ...] = ()
    proof: Proof | str | None = None
    remedies: tuple[RelaxedLimits | Widening, ...] = ()
    out_of_time: bool = False
    searched: bool = True
    """False if the decisions were given."""
    remark: str = ""
    """What the source of the decisions has to say, as a sentence."""
    statistics: Mapping[str, Statistics] = field(default_factory=dict)

    @property
    def unexplained(self) -> "Outcome":
        """Its proof is not traced back to the user's limits, which would take further solves."""
        return replace(self, proof=self.proof and str(self.proof))


def decide(
    instance: Instance,
    plan: Plan,
    runner: Runner,
    source: Source,
    *,
    started: float,
    search: Callable[[Instance], Source] | None = None,
    scratch: Path | None = None,
    progress: Progress | None = None,
    decided: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Run the sequence on one candidate after another, until one is feasible or none is left.

    The time limit counts from `started`, on the clock of time.monotonic. `search` gives a source
    for an easier instance, whose decisions stand in where `source` has none that show the failure.
    """
    if contradictions := open_contradictions(instance, plan):
        return Outcome(instance=instance, contradictions=contradictions)
    deadline = started + plan.settings.time_limit
    search_deadline = started + SEARCH_SHARE * plan.settings.time_limit

    def run_on(candidate: Candidate) -> Run:
        stage_runner = StageRunner(
            instance=instance,
            decisions=candidate.decisions,
            runner=runner,
            settings=plan.settings,
            deadline=deadline,
            scratch=scratch,
            progress=progress,
        )
        if candidate.run and stage_runner.is_like_the_search and not plan.goal:
            return candidate.run
        return run_sequence(stage_runner, plan, candidate.start, candidate.stage)

    aside = partial(_found_for, search, plan, deadline)
    best: Run | None = None
    while candidate := source.next(search_deadline):
        run = run_on(candidate)
        best = min(best or run, run, key=lambda run: run.rank)
        # Other decisions do not mend a solver that crashes, and a direct run is a single solve.
        if run.feasible or plan.direct or run.final.solution.status is Status.ERROR:
            break
        source.reject(candidate, run.final)
    out_of_time = time.monotonic() >= search_deadline
    if best is None:
        eased = () if out_of_time else aside(with_free_flows(instance, plan.penalty.soft))
        best = next(map(run_on, source.best or eased), None)
    elif search and not best.feasible and source.best and not _is_feasible(source.best[0]):
        # Only an earlier result's decisions have been run, and the search may have come closer.
        best = min(best, run_on(source.best[0]), key=lambda run: run.rank)

    outcome = Outcome(
        instance=instance,
        run=best,
        proof=None if best and _is_beyond(source.proof, best, plan) else source.proof,
        out_of_time=out_of_time,
        searched=search is not None,
        remark=getattr(source, "remark", ""),
        statistics=getattr(source, "statistics", {}),
    )
    if decided and not (best and best.feasible):
        decided(outcome)
    if best is None or best.feasible or not (plan.diagnose and best.complete):
        return outcome
    if progress:
        progress("Looking for ways out")
    powered = partial(aside, with_strong_drives(instance))
    until = deadline - _REPLAY_SHARE * max(deadline - time.monotonic(), 0)
    return replace(outcome, remedies=_ways_out(best.final, source.best, powered, until))


def _is_beyond(proof: Proof | str | None, run: Run, plan: Plan) -> bool:
    """Whether the run has a point of a more detailed model than the one that was proved."""
    is_sharper = run.final.selection != plan.sequence.target
    return run.feasible and (is_sharper or isinstance(proof, SimplerProof))


def _found_for(
    search: Callable[[Instance], Source] | None, plan: Plan, deadline: float, easier: Instance
) -> Iterator[Candidate]:
    """At most one, without its stage, which belongs to the easier instance."""
    if search and (now := time.monotonic()) < deadline:
        other = search(easier)
        candidate = other.next(min(now + _ASIDE_SHARE * plan.settings.time_limit, deadline))
        for found in [candidate] if candidate else other.best[:1]:
            yield Candidate(found.decisions, found.point)


def _ways_out(
    final: Stage,
    others: Iterable[Candidate],
    powered: Callable[[], Iterable[Candidate]],
    deadline: float,
) -> tuple[RelaxedLimits | Widening, ...]:
    instance, undirected = final.instance, replace(final.formulation, directions={})

    def beside(candidates: Iterable[Candidate]) -> Iterator[NearMiss]:
        for other in candidates:
            if other.decisions != final.decisions:
                is_alike = other.stage and other.stage.selection == final.selection
                known = other.stage if is_alike else None
                yield NearMiss(
                    instance, other.decisions, undirected, other.point, deadline, known=known
                )

    own = NearMiss(instance, final.decisions, final.formulation, final.point, deadline, known=final)
    return tuple(diagnose([own, *beside(others)][:_DIAGNOSED], lambda: beside(powered())))


def _is_feasible(candidate: Candidate) -> bool:
    return candidate.stage is not None and candidate.stage.feasible

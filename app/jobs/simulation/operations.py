"""Simulating a failing day under one set of decisions after another."""

import time
from dataclasses import replace

from gasnlp.codegen.physics import Point
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.simulation import miss, shortfall, simulate
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

_COMPARED = 2


def best_runs(runner: StageRunner, plan: Plan, failed: Run | None, until: float) -> list[Run]:
    """The best first, or the latest if none is real. `failed` missed by the least slack."""
    runs: list[Run] = []

    def add(found: Candidate) -> None:
        own = replace(runner, decisions=found.decisions, stages=[])
        runs.insert(0, simulate(own, plan, Point(found.point.levels)))
        runs.sort(key=lambda run: (not run.feasible, miss(run)))

    if failed:
        add(Candidate(failed.final.decisions, failed.final.point))
    if runner.instance.network.switchable:
        from gasnlp.search.optimum.least_miss import proposals  # late, as it loads HiGHS

        for found in proposals(runner.instance, plan, runs, until):
            add(found)
    elif not failed:
        add(Candidate({}))
    return runs


def least_cut(runner: StageRunner, plan: Plan, runs: list[Run]) -> Stage | None:
    """The point with the least cuts that pass. These depend much on the decisions."""
    finals = (run.final for run in runs[:_COMPARED] if time.monotonic() < runner.deadline)
    starts = ((replace(runner, decisions=x.decisions, stages=[]), x.point.levels) for x in finals)
    cuts = (shortfall(own, plan, Point(levels)) for own, levels in starts)
    return min(filter(None, cuts), key=lambda stage: stage.objective, default=None)

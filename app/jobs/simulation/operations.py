"""Simulating a failing day under one set of decisions after another."""

import time
from dataclasses import replace
from itertools import takewhile

from gasnlp.codegen.physics import Point
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.simulation import miss, shortfall, simulate
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import StageRunner

_COMPARED = 3


def best_runs(runner: StageRunner, plan: Plan, failed: Run | None, until: float) -> list[Run]:
    """The best first, which need not be real. `failed` missed the limits by the least slack."""
    runs: list[Run] = []

    def add(found: Candidate) -> None:
        own = replace(runner, decisions=found.decisions, stages=[])
        runs.append(simulate(own, plan, Point(found.point.levels)))
        runs.sort(key=lambda run: (not run.feasible, miss(run), run.rank))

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
    """The point with the least cuts that pass, over the decisions that came closest."""
    timely = takewhile(lambda _: time.monotonic() < runner.deadline, runs[:_COMPARED])
    runners = (replace(runner, decisions=run.final.decisions, stages=[]) for run in timely)
    cuts = (shortfall(each, plan) for each in runners)
    return min(filter(None, cuts), key=lambda stage: stage.objective, default=None)

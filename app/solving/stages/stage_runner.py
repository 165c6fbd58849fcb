"""Where stages are solved: one runner, one deadline, and the record of what was solved."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import mkdtemp

from gasnlp.codegen.physics import Formulation, Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.runners import Runner, SolverSettings
from gasnlp.solving.stages.circulation import without_circulation
from gasnlp.solving.stages.stage import Stage, solve_stage

Progress = Callable[[str], None]

_SHORTEST_SOLVE = 1.0
"""Seconds that a solve gets even at the deadline, so that there is a point to report."""


@dataclass(kw_only=True)
class StageRunner:
    instance: Instance
    decisions: Decisions
    runner: Runner
    settings: SolverSettings
    deadline: float
    """On the clock of time.monotonic."""
    scratch: Path | None = None
    """Where runners that work through files put them."""
    progress: Progress | None = None
    stages: list[Stage] = field(default_factory=list)

    @property
    def backend(self) -> str:
        return self.runner.backend

    @property
    def is_like_the_search(self) -> bool:
        """It would only repeat what the search has solved."""
        plain = SolverSettings(time_limit=self.settings.time_limit)
        return self.backend == "embedded" and self.settings == plain

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def solve(self, name: str, formulation: Formulation, start: Point, *, warm: bool) -> Stage:
        if self.progress:
            self.progress(f"Solving stage {len(self.stages) + 1}, {name}")
        folder = None
        if self.scratch and self.backend != "embedded":
            prefix = folder_name(len(self.stages), name) + "-"
            folder = Path(mkdtemp(prefix=prefix, dir=self.scratch))
        time_left = max(self.deadline - time.monotonic(), _SHORTEST_SOLVE)
        stage = solve_stage(
            self.instance,
            self.decisions,
            formulation,
            start if warm else Point(start.levels),
            settings=replace(self.settings, time_limit=time_left, warm=warm),
            runner=self.runner,
            folder=folder,
        )
        return self.record(name, stage)

    def record(self, name: str, stage: Stage) -> Stage:
        if stage.name != name:  # a copy would have to audit itself again
            stage = replace(stage, name=name)
        if not stage.formulation.selection.tracks_anything:
            stage = without_circulation(stage)
        self.stages.append(stage)
        return stage


def folder_name(position: int, name: str) -> str:
    """Of the stage at a position, counted from 0. The name may be any text."""
    return f"{position + 1:02d}-{re.sub(r'[^A-Za-z0-9_]+', '-', name).strip('-')[:40] or 'stage'}"

"""One NLP: built, solved, and checked from the values that came back."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from gasnlp.codegen.physics import Formulation, Point, build_model
from gasnlp.codegen.physics.point.readout import Readout
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import Violation
from gasnlp.runners import select_runner
from gasnlp.runners.interface import Runner, Solution, SolverSettings, Status

_MOST_SOLVES = 3
_MARGINAL = 10
"""Tolerances. In pressure, that is a ten-thousandth of the range that the limits span, or less."""


@dataclass(frozen=True, eq=False)
class Stage(Readout):
    solution: Solution
    settings: SolverSettings = field(default_factory=SolverSettings)
    name: str = "basic"
    folder: Path | None = None
    """Where a runner that works through files left them."""

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.audit.violations

    @property
    def max_violation(self) -> float:
        return self.audit.max_violation

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def is_marginal(self) -> bool:
        """It fails by so little in all that the rows might share it within their tolerance."""
        tolerance = self.instance.scales.tolerance
        total = sum(each.amount / tolerance(each.unit) for each in self.violations)
        return self.converged and 0 < total <= _MARGINAL

    @property
    def converged(self) -> bool:
        return self.solution.status is Status.LOCALLY_OPTIMAL

    @property
    def is_usable(self) -> bool:
        """As the start of another stage, or as a measure of the miss."""
        return self.converged or self.feasible

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """The lower, the better."""
        return not self.feasible, not self.converged, self.audit.worst


def solve_stage(
    instance: Instance,
    decisions: Decisions,
    formulation: Formulation | None = None,
    start: Point | None = None,
    *,
    settings: SolverSettings | None = None,
    runner: Runner | None = None,
    folder: Path | None = None,
) -> Stage:
    """Rows against choking are only built near the start, so a point beyond them starts anew."""
    settings = settings or SolverSettings()
    runner = runner or select_runner(None, settings.solver)
    time_left = settings.time_limit
    for _ in range(_MOST_SOLVES):
        problem = build_model(instance, decisions, formulation, start)
        solution = runner.solve(problem.model, replace(settings, time_limit=time_left), folder)
        stage = Stage(problem, solution, settings, folder=folder)
        time_left -= solution.seconds
        if not (stage.converged and stage.audit.overlooked and time_left > 0):
            break
        start = Point(stage.point.levels)
    return stage

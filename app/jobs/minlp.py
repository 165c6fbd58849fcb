"""Leaving the decisions to a MINLP solver, in place of the search."""

import logging
import time
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics import Formulation
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.physics.own.readings import unknown_gas
from gasnlp.codegen.physics.switching.minlp import GasMinlp, Ranges, build_minlp, data_ranges
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.render import program_name
from gasnlp.runners import MINLP_SOLVERS, SOLVERS, Solution, SolverSettings, Status, select_runner
from gasnlp.runners.solvers import backend_and_solver, default_solver, links_of
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import Progress

_log = logging.getLogger(__name__)
_OF_NLPS_ALONE = set(SOLVERS) - set(MINLP_SOLVERS)


@dataclass(frozen=True)
class MinlpSolver:
    """What the user chose for the MINLP. None leaves the choice open."""

    name: str | None = None
    backend: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def popped_from(cls, arguments: MutableMapping[str, Any]) -> "MinlpSolver":
        """Solver, backend and options are the MINLP's, unless the solver is one of NLPs alone.

        What is left in `arguments` is for the sequence.
        """
        if arguments.get("decisions") is not None:
            raise InputError("the MINLP makes the decisions itself; to prescribe some, fix them")
        name = arguments.get("solver")
        if name:
            arguments["backend"], name = backend_and_solver(name, arguments.get("backend"))
        kind = name and program_name(name)
        if kind in _OF_NLPS_ALONE:
            return cls()
        take = arguments.get if kind in SOLVERS else arguments.pop
        take("solver", None)
        options = {key: str(value) for key, value in take("solver_options", {}).items()}
        return cls(name, take("backend", None), options)

    def settings(self, backend: str | None, time_limit: float) -> SolverSettings:
        name = self.name or default_solver(backend or "embedded", minlp=True)
        if backend and program_name(name) in _OF_NLPS_ALONE:
            known = links_of(backend, minlp=True)
            raise InputError(f"{backend} has no MINLP solver {name}: choose {', '.join(known)}")
        return SolverSettings(solver=name, time_limit=time_limit, options=self.options)


def whole_problem(
    instance: Instance,
    plan: Plan,
    start: Candidate | None = None,
    rejected: Sequence[Decisions] = (),
) -> GasMinlp:
    """Under the sequence's first model, with one gas at one temperature."""
    selection, soft = plan.sequence.steps[0].selection.untracked(), plan.penalty.soft
    if soft:  # the tightening knows no soft limits
        ranges = data_ranges(instance, soft)
    else:
        from gasnlp.search.presolve.element_bounds import tightened_bounds  # loads the search

        ranges = Ranges(*tightened_bounds(instance, selection))
    known = (start.decisions, start.start) if start else None
    return build_minlp(
        instance, Formulation(selection, plan.penalty, plan.goal), ranges, known, rejected
    )


def rendered_problem(instance: Instance, plan: Plan, start: Candidate | None) -> GasMinlp:
    """As `whole_problem`, with a warning if the plan asks for more than that."""
    problem, network = whole_problem(instance, plan, start), instance.network
    selection, goal = problem.formulation.selection, own_of(plan.goal)
    for fault in unknown_gas([goal] if goal else [], instance, selection):
        raise InputError(replace(fault, cause=f"{fault.cause}, and the MINLP tracks nothing"))
    wanted = plan.sequence.target.summary(network).items()
    if lost := wanted - selection.summary(network).items():
        rows = (f"your {x.element}" for x in unknown_gas(instance.own_rows, instance, selection))
        choices = ", ".join([*dict.fromkeys(rows), *map("=".join, sorted(lost))])
        _log.warning("the MINLP does without %s; `--start` takes its result further", choices)
    return problem


class MinlpSource:
    """Offers the decisions of one solve after another, each with a cut against those before."""

    proof = None
    """A solver's claim of infeasibility is no proof."""
    best: Sequence[Candidate] = ()

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        solver: MinlpSolver,
        start: Candidate | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Raises BackendError if the solver or its licence is missing."""
        self._instance, self._plan, self._start, self._progress = instance, plan, start, progress
        self._settings = solver.settings(solver.backend, plan.settings.time_limit)
        self._runner = select_runner(solver.backend, self._settings.solver)
        self._runner.check(self._settings.solver, self._settings.options, minlp=True)
        self._offered: list[Decisions] = []
        self.remark = ""
        """What the solver said last, as a sentence."""

    def next(self, deadline: float) -> Candidate | None:
        instance, name = self._instance, self._settings.solver
        if time.monotonic() >= deadline or (self._offered and not instance.network.switchable):
            return None
        if self._progress:
            self._progress(f"Solving the MINLP with {name}")
        problem = whole_problem(instance, self._plan, self._start, self._offered)
        settings = replace(self._settings, time_limit=deadline - time.monotonic())
        solution = self._runner.solve(problem.model, settings, None)
        if not has_point(problem, solution):
            others = " for other decisions than those tried" if self._offered else ""
            self.remark = solver_remark(name, solution, others)
            return None
        self.remark = f"The MINLP solver {name} made the decisions."
        decisions, point = problem.operating_point(solution.levels)
        self._offered.append(decisions)
        return Candidate(decisions, point)

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        """All that were offered are cut off anyway."""


def has_point(problem: GasMinlp, solution: Solution) -> bool:
    failed = solution.status in (Status.LOCALLY_INFEASIBLE, Status.ERROR)
    return not failed and problem.is_integral(solution.levels)


def solver_remark(name: str, solution: Solution, scope: str = "") -> str:
    """On a solve that gave no point."""
    words = " ".join(solution.message.split())
    if solution.status is Status.LOCALLY_INFEASIBLE:
        return f"{name} calls the MINLP infeasible{scope} ({words}): that is its word, not a proof."
    return f"{name} found no solution of the MINLP{scope}: {solution.status} ({words})."

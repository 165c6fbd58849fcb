"""The runner whose solvers live in this process."""

import tempfile
import time
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.model import Model
from gasnlp.runners.embedded import plugins
from gasnlp.runners.embedded.isolated import solve_isolated
from gasnlp.runners.embedded.marginals import reduce_marginals, restore_marginals
from gasnlp.runners.embedded.native import CtrlC
from gasnlp.runners.embedded.oracle import oracle_of
from gasnlp.runners.embedded.presolve import Presolved
from gasnlp.runners.embedded.problem import Problem, SolverReturn
from gasnlp.runners.embedded.program import Program
from gasnlp.runners.embedded.structure import separated
from gasnlp.runners.interface import Solution, SolverSettings, State, Status, UnavailableError
from gasnlp.runners.solver_check import CheckedRunner, size_of
from gasnlp.runners.solvers import link

_PRESOLVE_TOLERANCE = 5e-5
"""By how much a row or bound that the solver never saw may be violated."""
_NARROW = 1e-8


class EmbeddedRunner(CheckedRunner):
    backend = "embedded"

    def size_remedy(self, solver: str) -> str:
        return _conopt().LICENCE_REMEDY if solver == "conopt" else ""

    def check(
        self, solver: str, options: Mapping[str, str] | None = None, *, minlp: bool = False
    ) -> None:
        if options or solver not in ("ipopt", "uno", "bonmin"):
            super().check(solver, options, minlp=minlp)
        _load(solver)

    def solve(self, model: Model, settings: SolverSettings, folder: Path | None = None) -> Solution:
        with self.owning_our_options(settings):
            if model.has_binaries:
                return solve_isolated(_solve_here, model, settings)
            return _solve_here(model, settings)


def _solve_here(model: Model, settings: SolverSettings) -> Solution:
    with CtrlC() as ctrl_c:
        return _solve(model, settings, ctrl_c)


def _solve(model: Model, settings: SolverSettings, ctrl_c: CtrlC) -> Solution:
    _load(settings.solver)
    began = time.perf_counter()
    program = Program(model)
    presolved = Presolved(program)
    y = presolved.start()
    if len(presolved.columns):
        outcome = _call_solver(presolved, settings, began + settings.time_limit, ctrl_c)
    else:
        nothing = np.zeros(len(presolved.rows))
        outcome = SolverReturn(Status.LOCALLY_OPTIMAL, "solved by presolve", y[:0], nothing)
    if np.isfinite(outcome.point).all():
        y[presolved.columns] = outcome.point
    x = presolved.expand(np.clip(y, presolved.lower, presolved.upper))
    values, jacobian = program.linearize(x)
    marginals = restore_marginals(presolved, x, jacobian, np.nan_to_num(outcome.row_marginals))
    contradiction = _contradiction(presolved, x, values)
    return Solution(
        status=Status.LOCALLY_INFEASIBLE if contradiction else outcome.status,
        levels=program.levels(x),
        marginals=program.named_marginals(*marginals),
        iterations=outcome.iterations,
        seconds=time.perf_counter() - began,
        message=contradiction or outcome.message,
        log="\n".join(filter(None, [_summary(presolved), contradiction, outcome.log])),
    )


def _conopt() -> ModuleType:
    """Imported late, as few runs need it."""
    return import_module("gasnlp.runners.embedded.conopt")


def _load(solver: str) -> None:
    link("embedded", solver)
    if solver == "conopt":
        _conopt().load()
    else:
        plugins.load(solver)


def _call_solver(
    presolved: Presolved, settings: SolverSettings, deadline: float, ctrl_c: CtrlC
) -> SolverReturn:
    program, rows, columns = presolved.program, presolved.rows, presolved.columns
    given = program.model.start_marginals
    of_rows, of_bounds = reduce_marginals(presolved, *program.flat_marginals(given))
    row_lower, row_upper = program.row_lower[rows], program.row_upper[rows]
    if settings.solver in ("ipopt", "bonmin") and np.sum(row_lower == row_upper) > len(columns):
        # Ipopt refuses more equations than variables, even where some are redundant.
        row_lower, row_upper = row_lower - _NARROW, row_upper + _NARROW
    structure, data = separated(presolved)
    oracle = oracle_of(structure)
    settings = replace(settings, time_limit=deadline - time.perf_counter())
    problem = Problem(
        oracle=oracle,
        data=data,
        start=presolved.start()[columns],
        lower=presolved.lower[columns],
        upper=presolved.upper[columns],
        binary=presolved.binary[columns],
        row_lower=row_lower,
        row_upper=row_upper,
        row_marginals=of_rows,
        bound_marginals=of_bounds,
        options=link("embedded", settings.solver).options(settings, bool(given)),
    )
    try:
        with tempfile.TemporaryDirectory() as scratch:
            if settings.solver == "conopt":
                outcome: SolverReturn = _conopt().solve(problem, Path(scratch), ctrl_c)
                return outcome
            return plugins.solve(settings.solver, problem, Path(scratch), ctrl_c)
    except UnavailableError as error:
        found = error.availability
        if found.state is not State.SIZE_LIMITED:
            raise
        detail = f"{found.detail}\n{size_of(program.model)} {_summary(presolved)}"
        raise UnavailableError(replace(found, detail=detail)) from None


def _summary(presolved: Presolved) -> str:
    return (
        f"Presolve leaves {len(presolved.columns)} variables and {len(presolved.rows)} constraints."
    )


def _contradiction(presolved: Presolved, x: Floats, values: Floats) -> str | None:
    """The worst violation among the rows and bounds that presolve has settled."""
    program = presolved.program
    of_rows = np.abs(values - np.clip(values, program.row_lower, program.row_upper))
    of_rows[-1] = 0
    if len(presolved.columns):
        of_rows[presolved.rows] = 0
    excess = np.concatenate([of_rows, np.abs(x - np.clip(x, program.lower, program.upper))])
    worst = int(np.argmax(excess))
    if excess[worst] <= _PRESOLVE_TOLERANCE:
        return None
    column = worst - len(values)
    name = program.row_name(worst) if column < 0 else f"a bound of {program.column_name(column)}"
    return f"presolve: {name} is violated by {excess[worst]:.3g}"

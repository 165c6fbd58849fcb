"""Ipopt, Uno, KNITRO, SNOPT and Bonmin, through CasADi's plugins."""

import io
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack, redirect_stderr
from functools import cache
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from gasnlp.codegen.errors import InputError
from gasnlp.runners.embedded.native import CtrlC, output_to
from gasnlp.runners.embedded.option_types import typed
from gasnlp.runners.embedded.oracle import Oracle
from gasnlp.runners.embedded.problem import Problem, SolverReturn
from gasnlp.runners.interface import Availability, State, Status, UnavailableError

_NO_EXTRAS = {
    "calc_lam_p": False,
    "calc_lam_x": False,
    "calc_f": False,
    "calc_g": False,
    "print_time": False,
    "show_eval_warnings": False,
    "inputs_check": False,
}
_IPOPT_OUTPUT = {"print_level": 0, "sb": "yes", "file_print_level": 5, "option_file_name": ""}
_STALLED = re.compile("Restoration_Failed|Too_Small|Step_Computation|small step|_XTOL|NO_IMPROVE")
_FEASIBLE = 1e-6


@cache
def load(solver: str) -> None:
    """Raise UnavailableError unless the solver's library can be loaded."""
    # CasADi's own OpenBLAS reads this once, when it is loaded. Its threads only slow MUMPS down.
    before = os.environ.get("OPENBLAS_NUM_THREADS")
    os.environ["OPENBLAS_NUM_THREADS"] = before or "1"
    try:
        if not casadi.has_nlpsol(solver):
            casadi.load_nlpsol(solver)  # This one says why.
    except RuntimeError as error:
        cause = re.search(r"Error code: (.*)", str(error))
        detail = cause[1] if cause else f"CasADi cannot load its {solver} plugin"
        remedy = f"export LD_LIBRARY_PATH=<folder of your {solver.upper()} library>"
        found = Availability("embedded", solver, State.NOT_INSTALLED, detail, remedy)
        raise UnavailableError(found) from None
    finally:
        if before is None:
            del os.environ["OPENBLAS_NUM_THREADS"]


def solve(solver: str, problem: Problem, scratch: Path, ctrl_c: CtrlC) -> SolverReturn:
    log = scratch / "solver.log"
    log.touch()
    with ExitStack() as stack:
        stack.enter_context(redirect_stderr(io.StringIO()))
        own: dict[str, Any] = typed(solver, problem.options)
        if solver == "ipopt":
            own = _IPOPT_OUTPUT | own | {"output_file": str(log)}
        else:
            stack.enter_context(output_to(log))
        try:
            result, stats = _call(solver, problem, own, ctrl_c)
        except RuntimeError as error:
            stack.close()
            return _failure(solver, problem, str(error), _text(log))
    rows = np.array(result["g"].nonzeros())
    feasible = np.all(
        (rows > problem.row_lower - _FEASIBLE) & (rows < problem.row_upper + _FEASIBLE)
    )
    return SolverReturn(
        _status(stats, bool(feasible)),
        " ".join(str(stats.get(key, "")) for key in ("return_status", "secondary_return_status"))
        .strip()
        .replace("_", " "),
        np.array(result["x"].nonzeros()),
        -np.array(result["lam_g"].nonzeros()),
        None if solver == "bonmin" else stats.get("iter_count"),  # CasADi counts none of its own
        _text(log),
    )


def _call(
    solver: str, problem: Problem, own: dict[str, Any], ctrl_c: CtrlC
) -> tuple[Any, dict[str, Any]]:
    oracle = problem.oracle
    options = _NO_EXTRAS | {"cache": _functions(solver, oracle), solver: own}
    # The other plugins insist on the Lagrangian's gradient, which CasADi derives.
    options["no_nlp_grad"] = solver in ("ipopt", "bonmin")
    if solver == "bonmin":
        options["discrete"] = problem.binary.tolist()
    nlp = {"x": oracle.x, "p": oracle.p, "f": oracle.f, "g": oracle.g}
    function = casadi.nlpsol(solver, solver, nlp, options)
    arguments = {
        "x0": problem.start,
        "p": problem.data,
        "lbx": problem.lower,
        "ubx": problem.upper,
        "lbg": problem.row_lower,
        "ubg": problem.row_upper,
        "lam_g0": -problem.row_marginals,
        "lam_x0": -problem.bound_marginals,
    }
    lists = {name: values.tolist() for name, values in arguments.items()}
    with ctrl_c.raising():
        result = function(**lists)
    stats = function.stats()
    if not stats["success"]:
        result["g"] = casadi.Function("g", [oracle.x, oracle.p], [oracle.g])(
            result["x"], lists["p"]
        )
    return result, stats


def _functions(solver: str, oracle: Oracle) -> dict[str, casadi.Function]:
    """Those that the plugin would otherwise derive itself, by the names that it looks up."""
    if solver not in ("ipopt", "uno", "bonmin"):
        return {}
    inputs = [oracle.x, oracle.p]
    first = 1 if solver == "uno" else 0  # The other two want values with the derivatives.
    definitions = (
        ("nlp_f", inputs, [oracle.f]),
        ("nlp_g", inputs, [oracle.g]),
        ("nlp_grad_f", inputs, [oracle.f, casadi.densify(oracle.grad_f.T)][first:]),
        ("nlp_jac_g", inputs, [oracle.g, oracle.jac_g][first:]),
        ("nlp_hess_l", [*inputs, *oracle.multipliers], [oracle.hessian]),
    )
    return {definition[0]: casadi.Function(*definition) for definition in definitions}


def _status(stats: Mapping[str, Any], feasible: bool) -> Status:
    words = str(stats["return_status"])
    if stats["success"]:
        return Status.LOCALLY_OPTIMAL
    if _STALLED.search(words):
        return Status.INTERMEDIATE_NONOPTIMAL if feasible else Status.INTERMEDIATE_INFEASIBLE
    if stats["unified_return_status"] == "SOLVER_RET_LIMITED":
        return Status.LIMIT
    return Status.LOCALLY_INFEASIBLE if "infeas" in words.lower() else Status.ERROR


def _failure(solver: str, problem: Problem, error: str, log: str) -> SolverReturn:
    cause = re.sub(r"^\S+:\d+: ", "", error.strip().splitlines()[-1])
    if re.search("option|type mismatch", error, re.I):
        raise InputError(f"{solver} refuses a solver option: {cause}")
    if re.search("(?<!public )licen[sc]e", error + log, re.I):  # Ipopt's banner names its own
        detail = log.strip() or cause
        raise UnavailableError(Availability("embedded", solver, State.NOT_LICENSED, detail))
    return SolverReturn.failure(problem, cause, log)


def _text(log: Path) -> str:
    return log.read_text(encoding="utf-8", errors="replace")

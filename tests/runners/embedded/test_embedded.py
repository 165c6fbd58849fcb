"""Real Ipopt, Uno and CONOPT."""

import ctypes
import itertools
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from gasnlp.codegen.algebra.expressions import sqrt
from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.runners import SolverSettings, State, Status, select_runner
from gasnlp.runners.embedded import conopt
from gasnlp.runners.embedded.isolated import solve_isolated
from gasnlp.runners.solver_check import trial_model
from support.toy_models import (
    assert_hyperbolas_solved,
    circle,
    grid,
    hyperbolas,
    restarted,
    scalar,
    scalar_model,
)

each_solver = pytest.mark.parametrize("solver", ["ipopt", "uno", "conopt"])


def solve(model, solver, **settings):
    runner = select_runner("embedded", solver)
    return runner.solve(model, SolverSettings(solver=solver, **settings), None)


@each_solver
def test_levels_and_marginals_are_right_and_nothing_is_printed(solver, capfd):
    solution = solve(hyperbolas(), solver)
    assert_hyperbolas_solved(solution)
    assert solution.iterations > 0
    assert solver in solution.log.lower()
    assert capfd.readouterr() == ("", "")


@each_solver
def test_linear_rows_keep_their_constants(solver):
    x, y = scalar("x", 0), scalar("y", 0)
    solution = solve(scalar_model(x + 2 * y, a=x + 3 * y >= 4, b=4 - 3 * x <= y), solver)
    assert [solution.levels[name][0] for name in "xy"] == pytest.approx([1, 1])
    assert [solution.marginals[name][0] for name in "ab"] == pytest.approx([5 / 8, -1 / 8])


def test_the_solvers_agree_on_a_network():
    model = grid(60)
    ipopt, *others = (solve(model, solver) for solver in ("ipopt", "uno", "conopt"))
    for other in others:
        assert other.levels["p"] == pytest.approx(ipopt.levels["p"], abs=1e-4)


@each_solver
@pytest.mark.parametrize("limit", [{"iteration_limit": 1}, {"time_limit": 0}])
def test_limits_hold(solver, limit):
    assert solve(grid(150), solver, **limit).status is Status.LIMIT


@pytest.mark.parametrize("solver", ["ipopt", "conopt"])
def test_an_empty_disc_is_locally_infeasible(solver):
    assert solve(circle(-1), solver).status is Status.LOCALLY_INFEASIBLE


@each_solver
def test_a_start_outside_the_domain_is_an_error_status(solver, capfd):
    x, y = scalar("x"), scalar("y")
    solution = solve(scalar_model(x, root=sqrt(x - 5) + y**2 == 4), solver)
    assert (solution.status, solution.levels["x"][0]) == (Status.ERROR, 1)
    assert capfd.readouterr() == ("", "")


def test_a_warm_start_needs_under_half_the_iterations():
    model = grid(200)
    cold = solve(model, "ipopt")
    warm = solve(restarted(model, cold), "ipopt", warm=True)
    assert warm.status is Status.LOCALLY_OPTIMAL
    assert warm.iterations < cold.iterations / 2


@pytest.mark.parametrize(
    ("solver", "limit"),
    [("ipopt", "max_iter"), ("uno", "max_iterations"), ("conopt", "lim_iteration")],
)
def test_options_reach_the_solver_and_bad_ones_are_refused(solver, limit):
    assert solve(grid(), solver, options={limit: "1"}).status is Status.LIMIT
    for options in ({"no_such_option": "1"}, {limit: "many"}):
        with pytest.raises(InputError, match=solver):
            select_runner("embedded", solver).check(solver, options)


@each_solver
def test_ctrl_c_ends_the_solve(solver):
    """The signal comes from outside, once the solver has been running for a while."""
    script = f"""
from gasnlp.runners import SolverSettings, select_runner
from support.toy_models import grid
runner, model = select_runner("embedded", "{solver}"), grid(800)
runner.check("{solver}")
try:
    print("solving", flush=True)
    for _ in range(300):
        runner.solve(model, SolverSettings(solver="{solver}"), None)
except KeyboardInterrupt:
    print("interrupted")
"""
    with subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert child.stdout.readline() == "solving\n"
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        child.send_signal(signal.SIGINT)
        assert child.stdout.read() == "interrupted\n"


@pytest.mark.parametrize(
    ("solver", "function", "call"),
    [
        ("ipopt", "DM_from_array", 1),  # CasADi's bindings swallow what this one raises
        ("conopt", "_row", 1),  # ctypes does so in a callback
        ("uno", "_flush", 2),  # the output is about to be put back
    ],
)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_at_an_awkward_moment_is_not_lost(
    solver, function, call, number, request, capfd
):
    request.addfinalizer(lambda: sys.setprofile(None))
    calls = itertools.count(1)

    def press(frame, event, _):
        if event == "call" and frame.f_code.co_name == function and next(calls) == call:
            signal.raise_signal(number)

    sys.setprofile(press)
    with pytest.raises(KeyboardInterrupt):
        solve(grid(), solver)
    assert signal.getsignal(number) is signal.default_int_handler
    os.write(2, b"still heard")
    assert capfd.readouterr() == ("", "still heard")


@pytest.mark.licensed
def test_the_demo_limit_of_conopt_is_named_with_the_size():
    if select_runner("embedded", "conopt").probe("conopt").state is not State.SIZE_LIMITED:
        pytest.skip("CONOPT has a licence here")
    model = grid(1500)
    with pytest.raises(BackendError, match=f"(?s)Demo.*1000 var.*has {model.variable_count} var"):
        solve(model, "conopt")


def test_a_conopt_licence_is_passed_on(monkeypatch):
    """The call is recorded in place of the library's, so CONOPT stays in demo mode."""
    assert isinstance(conopt.load().COIDEF_License, ctypes._CFuncPtr)
    given = []
    monkeypatch.setattr(conopt.load(), "COIDEF_License", lambda _, *parts: given.append(parts))
    for part, value in {"INT_1": "1", "INT_2": "-2", "INT_3": "3", "TEXT": "a b"}.items():
        monkeypatch.setenv(f"CONOPT_LICENSE_{part}", value)
    solve(circle(), "conopt")
    assert given == [(1, -2, 3, b"a b")]
    monkeypatch.delenv("CONOPT_LICENSE_INT_2")
    with pytest.raises(BackendError, match="three integers"):
        solve(circle(), "conopt")


def test_bonmin_takes_binaries_and_refuses_unknown_options():
    model, runner = trial_model(with_binaries=True), select_runner(None, "bonmin")
    x, _, b = model.variables
    key = model.equations[0].domain.key
    # Relaxed, b would be about a third.
    rows = (*model.equations, replace(model.equations[0], name="on", row=x[key] <= 6 * b[key]))
    solution = runner.solve(replace(model, equations=rows), SolverSettings(solver="bonmin"), None)
    assert solution.levels["b"] == pytest.approx([1, 1], abs=1e-6)
    assert solution.levels["x"] == pytest.approx([2, 2], abs=1e-3)
    with pytest.raises(InputError, match="no_such"):
        runner.check("bonmin", {"no_such": "1"})


def test_an_isolated_solvers_crash_is_a_status():
    solution = solve_isolated(divmod, hyperbolas(), SolverSettings())
    assert (solution.status, solution.levels["t"][0]) == (Status.ERROR, 2)
    assert "TypeError" in solution.log

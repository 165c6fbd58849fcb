"""The real Ipopt, Bonmin and SCIP on small models, and scripts in place of programs that fail."""

import os
import re
import shlex
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from gasnlp.codegen.algebra.expressions import as_expr, exp, log, log10, sqrt
from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.runners import (
    SolverSettings,
    State,
    Status,
    model_files,
    read_solution,
    read_solution_file,
    select_runner,
)
from gasnlp.runners.external import runner
from gasnlp.runners.solver_check import trial_model
from gasnlp.runners.solvers import link
from support.drivers import AMPL_KEYWORDS
from support.processes import ctrl_c, once_it_exists
from support.programs import PROGRAMS, require, solve_by_hand
from support.toy_models import grid, hyperbolas, restarted, scalar, scalar_model

NEVER_OPTIMAL = {"tol": "1e-30", "acceptable_iter": "0"}
ENDLESS_RESTORATION = {"start_with_resto": "yes", "required_infeasibility_reduction": "0"}


def solve(program, model=None, folder=None, backend="nl", **settings):
    if backend == "nl" and program in PROGRAMS:
        require(program)
    settings = SolverSettings(solver=str(program), **settings)
    return select_runner(backend, settings.solver).solve(model or hyperbolas(), settings, folder)


def binary(name, upper=1):
    ref = scalar(name, 0, upper, 0)
    return replace(ref, symbol=replace(ref.symbol, binary=True))


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_operation_means_the_same_to_the_program(program):
    x = [scalar(f"x{k}", 0.5, 200) for k in range(7)]
    sides = (
        sqrt(x[0]),
        log10(x[1]),
        exp(x[2]),
        log(x[3]),
        as_expr(2) ** x[4],
        7 - 15 / x[5],
        x[6] ** x[0],
    )
    rows = {f"row{k}": side == 2 for k, side in enumerate(sides)}
    levels = solve(program, scalar_model(0, **rows)).levels
    expected = [4, 100, np.log(2), np.e**2, 1, 3, 2**0.25]
    assert [levels[f"x{k}"][0] for k in range(7)] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("program", ["bonmin", "scip"])
def test_binaries_are_whole_wherever_they_are_nonlinear(program):
    """Of each kind of column there is a binary and a continuous one, which each want to be 0.7."""
    kinds = "both", "rows", "goal", "linear"
    b, x = ([make(f"{p}_{kind}") for kind in kinds] for p, make in (("b", binary), ("x", scalar)))
    goal, rows = 0, {}
    for name, (both, in_rows, in_goal, linear) in {"b": b, "x": x}.items():
        goal += (both - 0.7) ** 2 + (in_goal - 0.7) ** 2 + in_rows + linear
        rows |= {f"{name}1": both**2 <= 4, f"{name}2": exp(in_rows) >= np.exp(0.7)}
        rows[f"{name}3"] = linear >= 0.7
    levels = solve(program, scalar_model(goal, **rows)).levels
    assert [levels[f"b_{kind}"][0] for kind in kinds] == pytest.approx([1] * 4, abs=1e-6)
    assert [levels[f"x_{kind}"][0] for kind in kinds] == pytest.approx([0.7] * 4, abs=5e-3)


def test_marginals_are_the_rates_of_the_objective():
    """Least x + 2y + 5z with y z >= 6 and 1 <= x, at z = 3, is 1 + 12/z + 5z."""
    x, y, z = scalar("x"), scalar("y", 0, 9), scalar("z", 3, 3, 3)
    model = scalar_model(x + 2 * y + 5 * z, area=y * z >= 6, floor=1 - x <= 0)
    expected = {"area": 2 / 3, "floor": -1, "x": 0, "y": 0, "z": 5 - 12 / 9}
    for backend in ("nl", "embedded"):
        marginals = solve("ipopt", model, backend=backend).marginals
        assert {name: x[0] for name, x in marginals.items()} == pytest.approx(expected, abs=1e-6)


def test_a_warm_start_needs_its_multipliers():
    cold = solve("ipopt", grid())
    warm = restarted(grid(), cold)
    with_them, without = (
        solve("ipopt", model, warm=True).iterations
        for model in (warm, replace(warm, start_marginals={}))
    )
    assert with_them <= 1 < without < cold.iterations


@pytest.mark.parametrize("program", PROGRAMS)
def test_an_infeasible_model_has_that_status(program):
    model = scalar_model(0, area=scalar("x", 0, 3) * scalar("y", 0, 3) == 20)
    assert solve(program, model).status is Status.LOCALLY_INFEASIBLE


@pytest.mark.parametrize(
    ("program", "options", "status"),
    [
        ("ipopt", {"max_iter": "2"}, Status.LIMIT),
        ("ipopt", {"max_wall_time": "1e-9"}, Status.LIMIT),  # CPU time may not tick in a whole run
        ("ipopt", {"tol": "1e-30", "acceptable_iter": "2"}, Status.LOCALLY_OPTIMAL),
        ("ipopt", {"tiny_step_tol": "1e6", **NEVER_OPTIMAL}, Status.INTERMEDIATE_NONOPTIMAL),
        ("ipopt", ENDLESS_RESTORATION, Status.INTERMEDIATE_INFEASIBLE),
        ("ipopt", {"diverging_iterates_tol": "1"}, Status.ERROR),
        ("scip", {"limits/nodes": "0"}, Status.LIMIT),
        ("scip", {"limits/time": "0"}, Status.LIMIT),
    ],
)
def test_options_reach_the_program_and_its_code_is_understood(program, options, status):
    assert solve(program, grid(), options=options).status == status


def test_the_time_limit_reaches_each_program():
    echoes = {"ipopt": "max_cpu_time=77", "bonmin": "time_limit=77", "scip": "limits/time = 77"}
    for program, words in echoes.items():
        assert words in solve(program, time_limit=76.5).log


@pytest.mark.parametrize(
    ("program", "name", "value"),
    [
        *((program, "nonsense", "1") for program in PROGRAMS),
        *((program, "tol", value) for program in PROGRAMS[:2] for value in ("many", "-1")),
        *(("scip", "limits/gap", value) for value in ("many", "-1")),
    ],
)
def test_a_refused_option_is_named(program, name, value):
    with pytest.raises(InputError, match=name):
        solve(program, options={name: value})


@pytest.mark.parametrize("program", ["ipopt", "bonmin"])
def test_the_drivers_of_ampl_take_what_we_write_for_it(program, tmp_path):
    """These two are the programs that AMPL calls. It hands them its options as a variable."""
    path = require(program)
    model = trial_model(with_binaries=program == "bonmin")
    model = restarted(model, solve(program, model))
    files = model_files(model, SolverSettings(solver=program, warm=True), "ampl", "nl")
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    options = "".join(re.findall(r"(?m)^    '(.*)';?$", files["model.run"]))
    environment = {**os.environ, f"{program}_options": options}
    log = subprocess.check_output([path, "model", "-AMPL"], cwd=tmp_path, env=environment)
    assert all(word.encode() in log for word in options.split()) and "tol=" in options
    assert read_solution(model, tmp_path).status is Status.LOCALLY_OPTIMAL

    listed = subprocess.run([path, "-="], capture_output=True, text=True, check=False).stdout
    assert set(AMPL_KEYWORDS[program].split()) <= set(listed.split())


def test_the_code_of_a_bonmin_that_stops_early_is_a_limit():
    b = [binary(f"b{k}") for k in range(6)]
    model = scalar_model(sum((x - 0.4) ** 2 for x in b), total=sum(b) >= 2.5)
    assert solve("bonmin", model, options={"bonmin.node_limit": "0"}).status is Status.LIMIT


@pytest.mark.parametrize("name", ["conopt", "knitro", "knitroampl", "snopt", "minos"])
def test_a_licensed_program_is_told_what_ampl_tells_it(name, tmp_path):
    program = script(tmp_path / name, 'printf "%s\\n" "$@"')
    told = link("ampl", name.removesuffix("ampl")).options(SolverSettings())
    words = solve(program).log.splitlines()
    assert words == ["model", "-AMPL", *(f"{key}={value}" for key, value in told.items())]


def test_an_unknown_program_gets_the_users_options_alone(tmp_path):
    program = script(
        tmp_path / "my 'solvers' $HOME" / "best #1", f'echo "$@"; exec {require("ipopt")} "$@"'
    )
    solution = solve(program, folder=tmp_path, options={"output_file": "a b"})
    assert solution.status is Status.LOCALLY_OPTIMAL
    assert solution.log.startswith('model -AMPL output_file="a b"\n')
    (tmp_path / "model.sol").unlink()
    solve_by_hand(tmp_path)
    assert read_solution(hyperbolas(), tmp_path).levels["y"][2] == pytest.approx(8)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("echo last words; kill -KILL $$", "ended with signal 9\nlast words"),
        ("true", "left no solution file"),
        ("head -n 20 old > model.sol", "truncated"),
        ("sed 's/^1.*[0-9]\\{9\\}$/1.2.3/' old > model.sol", "this line is damaged"),
    ],
)
def test_a_run_without_a_sound_solution_is_an_error(text, expected, tmp_path):
    """An earlier solution of the same model lies in the folder, and must not be taken."""
    solve("ipopt", folder=tmp_path)
    (tmp_path / "old").write_bytes((tmp_path / "model.sol").read_bytes())
    solution = solve(script(tmp_path / "program", text), folder=tmp_path)
    assert (solution.status, solution.levels["t"][0]) == (Status.ERROR, 2)
    assert expected in solution.message


def test_a_program_that_hangs_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "grace_seconds", lambda _: 0)
    assert solve(script(tmp_path / "slow", "sleep 3000"), time_limit=0.2).status is Status.LIMIT


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_the_program(tmp_path, monkeypatch):
    program = script(tmp_path / "slow", "echo $$ > draft; mv draft id; exec sleep 3000")
    once_it_exists(tmp_path / "id", monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solve(program, folder=tmp_path)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "id").read_text()), 0)


def test_a_program_that_cannot_run_is_a_backend_error(tmp_path):
    (tmp_path / "text").write_text("no program")
    (tmp_path / "text").chmod(0o755)
    unlicensed = script(tmp_path / "knitro", "echo 'Could not find a valid license.'; exit 1")
    for program, words in (
        ("no_such_program", "not on PATH"),
        (tmp_path / "absent", "no such program"),
        (tmp_path / "text", "cannot be started"),
        (unlicensed, "not licensed\nCould not find"),
    ):
        with pytest.raises(BackendError, match=words):
            solve(program)


def test_knitro_is_found_by_its_vendors_name(tmp_path, monkeypatch):
    script(tmp_path / "knitroampl", f"exec {shlex.quote(require('ipopt'))} model -AMPL")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert select_runner("nl", "knitro").probe("knitro").state is State.WORKS


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_solution_of_other_data_is_refused(program, tmp_path):
    solve(program, folder=tmp_path)
    assert read_solution_file(tmp_path / "model.sol").objective == pytest.approx(21, abs=1e-4)
    with pytest.raises(InputError, match="solves another model"):
        read_solution(hyperbolas(areas=(4.0, 9.0, 15.0, 1.0)), tmp_path)


def test_a_solution_without_our_mark_must_have_the_models_size(tmp_path):
    solve("ipopt", folder=tmp_path)
    for count in (7, 8):
        numbers = ["3", "1", "1", "0", "3", "0", str(count), str(count), *["2"] * count]
        (tmp_path / "model.sol").write_text(
            "\n".join(["done", "", "Options", *numbers, "objno 0 0"])
        )
        if count == 7:
            assert read_solution(hyperbolas(), tmp_path).levels["t"] == 2
    with pytest.raises(InputError, match="not the solution of a model that gasnlp wrote"):
        read_solution(hyperbolas(), tmp_path)

"""Render, run, read and start again, with stand-ins for the vendors' programs."""

import sys
from itertools import count

import pytest

from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.runners import SolverSettings, State, Status, read_solution, select_runner
from gasnlp.runners.external import gams
from support.processes import assert_ends, ctrl_c, once_it_exists
from support.stand_ins import solve_ampl
from support.toy_models import assert_hyperbolas_solved, grid, hyperbolas, restarted
from support.vendors import stand_in_for_gams, stand_in_for_packages

ONLY_GAMSPY = (
    "echo '*** This license can only be used with GAMSPy, not to execute regular GAMS programs'\n"
    "echo '*** Status: Terminated due to a licensing error'; exit 7"
)
HANG = "echo working; sleep 3000 & echo $! > child.tmp; mv child.tmp child; wait"


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "run [1] (of 2)"
    path.mkdir()
    return path


@pytest.fixture
def system(tmp_path, monkeypatch):
    return lambda **scripts: stand_in_for_gams(monkeypatch, tmp_path / "stand in", **scripts)


def solve(backend, folder, model=None, solver="conopt", **settings):
    settings = SolverSettings(solver=solver, **settings)
    return select_runner(backend, solver).solve(model or hyperbolas(), settings, folder)


@pytest.mark.parametrize("backend", ["gams", "gamspy", "ampl"])
def test_a_solution_comes_back_and_is_the_next_start(backend, folder, system):
    system()
    first = solve(backend, folder)
    assert_hyperbolas_solved(first)
    assert (first.iterations > 0, first.seconds) == (True, 0.25)
    assert first.log == (folder / "solver.log").read_text()
    assert_hyperbolas_solved(read_solution(hyperbolas(), folder))

    second = solve(backend, None, restarted(hyperbolas((4, 9, 18, 1)), first), warm=True)
    assert "8.0" in next(line for line in second.log.splitlines() if "start:" in line).split()
    assert second.levels["y"][2] == pytest.approx(9, abs=1e-4)


def test_a_network_comes_back_as_the_embedded_runner_solves_it(folder, system):
    system()
    found, expected = (solve(b, folder, grid(), "ipopt") for b in ("gams", "embedded"))
    for name in ("p", "q"):
        assert found.levels[name] == pytest.approx(expected.levels[name], abs=1e-4)
    for name in ("loss", "link", "balance", "p"):
        assert found.marginals[name] == pytest.approx(expected.marginals[name], abs=1e-4)


def test_a_gamspy_licence_runs_gams_code_only_when_asked_to(folder, system):
    system(greeting=ONLY_GAMSPY)
    solution = solve("gams", folder)
    assert_hyperbolas_solved(solution)
    assert "through addGamsCode" in solution.log
    found = gams.GamsRunner(through_gamspy=False).probe("conopt")
    assert (found.state, found.remedy) == (State.NOT_LICENSED, "--backend gamspy")


def test_a_licence_whose_maintenance_has_expired_still_runs(folder, system):
    notice = "echo '   The maintenance period of the license expired on Jan 1, 2020'"
    system(greeting=f"{notice}; exit 0", script=f"{notice}; exit 3")
    assert "execution error" in solve("gams", folder).message


def test_a_solver_that_gamspy_has_not_registered_is_named(system):
    system()
    found = select_runner("gamspy", "snopt").probe("snopt")
    assert (found.state, found.remedy) == (State.NOT_REGISTERED, "gamspy install solver snopt")


@pytest.mark.parametrize("backend", ["gams", "gamspy"])
def test_without_gams_the_message_says_how_to_get_it(backend, monkeypatch, tmp_path):
    for variable in ("PATH", "GAMSPY_GAMS_SYSDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(BackendError, match=r"(?s)not installed.*pip install gamspy"):
        select_runner(backend, "conopt").check("conopt")


@pytest.mark.parametrize("options", [{"Tol_Optimalty": "1e-6"}, {"Lim_Iteration": "many"}])
def test_gams_options_are_checked_before_the_run(options, folder, system):
    system(script="exit 1")
    with pytest.raises(InputError, match="refuses a solver option"):
        solve("gams", folder, options=options)


def test_a_compile_error_shows_its_listing_lines(folder, system):
    listing = "  11  fine;\n  12  x = y;\n****      $140\n**** 140  Unknown symbol\n  13  fine;\n"
    system(script=f"cat > model.lst <<'END'\n{listing}END\nexit 2")
    solution = solve("gams", folder)
    assert solution.status is Status.ERROR
    assert solution.message.splitlines()[1:] == ["compilation error", *listing.splitlines()[1:4]]
    assert (folder / "model.gms").exists()


def test_a_solver_without_a_licence_under_gamspy_is_a_backend_error(folder, system, monkeypatch):
    system()
    stand_in_for_packages(monkeypatch, "echo 'Solve status: LicenseError. No key.'; exit 1")
    with pytest.raises(BackendError, match=r"(?s)not licensed.*No key"):
        solve("gamspy", folder)


def test_the_size_limit_of_gams_is_named_with_the_size(folder, system):
    words = "The model exceeds the demo license limits for nonlinear models of more than 1000 rows"
    system(script=f"echo '**** {words}' > model.lst; exit 7")
    with pytest.raises(BackendError, match=f"(?s)size-limited.*{words}.*7 variables and 3 con"):
        solve("gams", folder)


@pytest.mark.parametrize(
    ("words", "error", "expected"),
    [
        (
            "Sorry, a demo license for AMPL is limited to 300 variables\nand 300 constraints "
            "and objectives (after presolve) for nonlinear\nproblems.  You have 2400 variables",
            BackendError,
            "size-limited.*limited to 300.*2400.*The model has 7 variables",
        ),
        ("License file ampl.lic:\nexpired 20200101.", BackendError, "licence expired.*activate"),
        ("Cannot invoke conopt: No such file", BackendError, "modules install conopt"),
        ('Unknown keyword "iterlim"', BackendError, "Unknown keyword.*a bug in gasnlp"),
    ],
)
def test_the_refusals_of_ampl_are_passed_on(words, error, expected, folder, monkeypatch):
    stand_in_for_packages(monkeypatch, f"echo '{words}'; exit 1")
    with pytest.raises(error, match=f"(?s){expected}"):
        solve("ampl", folder)


@pytest.mark.parametrize(("refused", "error"), [("outlv", InputError), ("iterlim", BackendError)])
def test_a_refused_option_is_bad_input_only_if_the_user_gave_it(
    refused, error, folder, monkeypatch
):
    stand_in_for_packages(monkeypatch, f"echo 'Unknown keyword \"{refused}\"'; exit 1")
    with pytest.raises(error, match=refused):
        solve("ampl", folder, options={"outlv": "1"})


def test_a_licence_that_lacks_gams_code_is_recognised(folder, system, monkeypatch):
    system(greeting=ONLY_GAMSPY)
    words = "Execution halted: A GAMSPy++ license is required to execute more than 3 units"
    stand_in_for_packages(monkeypatch, f"echo '**** {words}'; exit 1")
    with pytest.raises(BackendError, match=r"(?s)not licensed.*3 units.*--backend gamspy"):
        solve("gams", folder)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("echo last words; kill -KILL $$", "ended with signal 9\nlast words"),
        ("true", "left no solution file"),
        ("head -c 40 old > solution.txt", "truncated"),
        ("sed 's/fingerprint ./fingerprint z/' old > solution.txt", "another model"),
    ],
)
def test_a_run_without_a_sound_solution_is_an_error(script, expected, folder, monkeypatch):
    """An earlier solution of the same model lies in the folder, and must not be taken."""
    stand_in_for_packages(monkeypatch, "true")
    solve("ampl", folder)
    solve_ampl(folder)
    (folder / "old").write_bytes((folder / "solution.txt").read_bytes())
    stand_in_for_packages(monkeypatch, script)
    solution = solve("ampl", folder)
    assert (solution.status, solution.levels["t"][0]) == (Status.ERROR, 2)
    assert expected in solution.message
    assert (folder / "model.mod").exists()


def test_a_hang_ends_at_the_time_limit_with_all_children(folder, system, monkeypatch):
    system(script=HANG)
    once_it_exists(folder / "child", monkeypatch)
    solution = solve("gams", folder)
    assert (solution.status, solution.log) == (Status.LIMIT, "working\n")
    assert_ends(folder / "child")


def test_a_crash_leaves_no_child_in_another_session(folder, monkeypatch):
    """The program crashes once the runner has had one whole round to see the child."""
    child = 'import os, time; os.setsid(); os.system(f"echo {os.getpid()} > id; mv id child")'
    script = f"'{sys.executable}' -c '{child}; time.sleep(3000)' & "
    stand_in_for_packages(monkeypatch, f"{script}until [ -e 1 ]; do sleep 0.05; done; exit 3")
    rounds = count()
    once_it_exists(folder / "child", monkeypatch, lambda: (folder / str(next(rounds))).touch() or 0)
    assert solve("ampl", folder).status is Status.ERROR
    assert_ends(folder / "child")


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_all_children_and_keeps_the_files(folder, system, monkeypatch):
    system(script=HANG)
    once_it_exists(folder / "child", monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        solve("gams", folder)
    assert_ends(folder / "child")
    assert (folder / "solver.log").read_text() == "working\n"

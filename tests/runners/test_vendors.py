"""The real GAMS, GAMSPy, AMPL, KNITRO and SNOPT: solving where they work, refusing elsewhere."""

from functools import cache

import pytest

from gasnlp.codegen.errors import BackendError
from gasnlp.runners import BACKENDS, SolverSettings, State, Status, probe, select_runner
from gasnlp.runners.solvers import links_of
from support.toy_models import assert_hyperbolas_solved, grid, hyperbolas, restarted


@cache
def availability():
    return {(found.backend, found.solver): found for found in probe()}


def is_free(backend, solver):
    return backend in ("embedded", "nl") and solver in ("ipopt", "uno")


@pytest.mark.parametrize(
    ("backend", "solver"),
    [
        pytest.param(
            backend, solver, marks=() if is_free(backend, solver) else pytest.mark.licensed
        )
        for backend in BACKENDS
        for solver in links_of(backend)
    ],
)
def test_the_real_solver_solves_and_restarts(backend, solver, tmp_path):
    found = availability()[backend, solver]
    assert found.state is not State.BROKEN, found
    if not found.usable:
        pytest.skip(f"{backend}: {found.state}: {found.detail}")
    folder = tmp_path / "a folder [1]"
    folder.mkdir()
    runner, model = select_runner(backend, solver), grid()
    assert_hyperbolas_solved(runner.solve(hyperbolas(), SolverSettings(solver=solver), folder))
    cold = runner.solve(model, SolverSettings(solver=solver), folder)
    warm = runner.solve(restarted(model, cold), SolverSettings(solver=solver, warm=True), folder)
    expected = select_runner(None, "ipopt").solve(model, SolverSettings(), None)
    for solution in (cold, warm):
        assert solution.status is Status.LOCALLY_OPTIMAL
        assert solution.levels["p"] == pytest.approx(expected.levels["p"], abs=1e-3)


@pytest.mark.licensed
@pytest.mark.parametrize(
    ("backend", "state", "words"),
    [
        ("gams", State.LICENCE_EXPIRED, "license expired.*gamspy install license"),
        ("gamspy", State.LICENCE_EXPIRED, "license expired.*gamspy install license"),
        ("ampl", State.NOT_INSTALLED, "could not be started.*amplpy.modules install coin"),
    ],
)
def test_the_real_refusal_is_passed_on(backend, state, words, tmp_path):
    found = availability()[backend, "ipopt"]
    if found.state is not state:
        pytest.skip(f"{backend} is in another state here: {found.state}")
    with pytest.raises(BackendError, match=f"(?s){words}"):
        select_runner(backend, "ipopt").solve(hyperbolas(), SolverSettings(), tmp_path)


def test_whatever_is_missing_has_a_remedy():
    missing = (State.NOT_INSTALLED, State.NOT_REGISTERED, State.LICENCE_EXPIRED)
    assert all(found.remedy for found in availability().values() if found.state in missing)

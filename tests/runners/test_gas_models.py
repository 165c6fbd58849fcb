"""Whole validations on the other solvers and backends."""

import pytest

import gasnlp
from gasnlp import write_example
from gasnlp.codegen.errors import BackendError
from gasnlp.runners import State, select_runner
from support.vendors import stand_in_for_gams


@pytest.fixture
def example(tmp_path):
    write_example(tmp_path)
    return tmp_path / "example.net", tmp_path / "winter.scn"


@pytest.mark.parametrize("solver", ["conopt", "uno"])
def test_the_example_is_feasible_with_each_embedded_solver(solver, example):
    result = gasnlp.validate(*example, sequence="ode-discretization", solver=solver)
    assert result.verdict == "feasible"


def test_a_sequence_runs_through_the_rendered_files(example, tmp_path, monkeypatch):
    stand_in_for_gams(monkeypatch, tmp_path / "stand in")
    out = tmp_path / "out [1]"
    result = gasnlp.validate(*example, out=out, sequence="ode-discretization", backend="gams")
    assert result.verdict == "feasible"
    assert len(list(out.glob("stages/*/solution.gdx"))) >= 2


@pytest.mark.licensed
def test_gaslib_582_exceeds_the_demo_limit_of_conopt(gaslib):
    if select_runner("embedded", "conopt").probe("conopt").state is not State.SIZE_LIMITED:
        pytest.skip("CONOPT has a licence here")
    folder = gaslib / "GasLib-582"
    nomination = folder / "nominations" / "nomination_freezing_35.scn"
    with pytest.raises(BackendError, match=r"(?s)Demo Version Exceeded.*has \d{4} variables"):
        gasnlp.validate(folder, nomination, backend="embedded", solver="conopt")

"""Gas models on the real solver programs, against the embedded backend."""

from functools import cache

import pytest

import gasnlp
from gasnlp.solving.planning.sequence import BUILT_IN
from support.gas_models import EXAMPLE_DECISIONS
from support.programs import PROGRAMS, require, solve_by_hand

LEAST_POWER = {"decisions": EXAMPLE_DECISIONS, "objective": "power"}


@pytest.fixture(scope="module")
def winter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    gasnlp.write_example(folder)
    return folder / "example.net", folder / "winter.scn"


@cache
def embedded(winter, sequence):
    return gasnlp.validate(*winter, sequence=sequence, **LEAST_POWER)


def power(result):
    return result.machines["power_kw"].sum()


def assert_agree(result, expected):
    assert (result.verdict, expected.verdict) == ("feasible", "feasible")
    assert power(result) == pytest.approx(power(expected), rel=1e-4)
    flows = (list(each.arcs["flow_kg_s"]) for each in (result, expected))
    assert next(flows) == pytest.approx(next(flows), abs=0.01)


@pytest.mark.parametrize(
    ("program", "sequence"),
    [*(("ipopt", name) for name in BUILT_IN), ("bonmin", "ode-discretization")],
)
def test_each_sequence_finds_the_same_least_power(program, sequence, winter):
    require(program)
    result = gasnlp.validate(
        *winter, sequence=sequence, backend="nl", solver=program, **LEAST_POWER
    )
    assert_agree(result, embedded(winter, sequence))
    assert (result.backend, result.solver) == ("nl", program)
    assert all(stage.status == "locally optimal" and stage.seconds > 0 for stage in result.stages)
    assert result.stages[0].iterations > 0


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_folder_is_solved_by_hand_and_imported(program, winter, tmp_path):
    """SCIP would take long to prove its optimum, so it gets the question of feasibility."""
    options = {"decisions": EXAMPLE_DECISIONS} if program == "scip" else LEAST_POWER
    gasnlp.render(*winter, tmp_path, to="nl", sequence="basic", solver=program, **options)
    solve_by_hand(tmp_path)
    result = gasnlp.import_solution(tmp_path)
    assert (result.verdict, result.backend, result.solver) == ("feasible", "nl", program)
    if program != "scip":
        assert_agree(result, embedded(winter, "basic"))


@pytest.mark.parametrize("program", ["bonmin", "scip"])
def test_the_minlp_gives_decisions_that_hold(program, winter):
    require(program)
    fixed = {"ring_valve": "open", "moor_station": "active", "hill_station": "active"}
    options = {"sequence": "basic", "fix": fixed}
    result = gasnlp.validate(*winter, minlp=True, backend="nl", solver=program, **options)
    assert result.verdict == "feasible"
    assert gasnlp.validate(*winter, decisions=result.decisions, **options).verdict == "feasible"


def test_a_nomination_of_gaslib_582_needs_the_same_power(gaslib):
    require("ipopt")
    folder = gaslib / "GasLib-582"
    day = folder, folder / "nominations" / "nomination_freezing_35.scn"
    decisions = gasnlp.validate(*day, sequence="basic").decisions
    options = {"sequence": "ode-discretization", "decisions": decisions, "objective": "power"}
    expected, result = (gasnlp.validate(*day, backend=b, **options) for b in ("embedded", "nl"))
    assert (result.verdict, expected.verdict) == ("feasible", "feasible")
    assert power(result) == pytest.approx(power(expected), rel=1e-3)
    assert power(result) > 0


def test_a_program_is_given_by_a_relative_path_with_blanks(winter, cli, tmp_path, monkeypatch):
    (tmp_path / "my solvers").mkdir()
    (tmp_path / "my solvers" / "ipopt").symlink_to(require("ipopt"))
    monkeypatch.chdir(tmp_path)
    words = "--solver", "my solvers/ipopt", "--sequence", "basic", "--out", "day"
    assert cli("validate", *winter, *words).exit_code == 0
    result = gasnlp.load_result("day")
    assert (result.backend, result.solver) == ("nl", str(tmp_path / "my solvers" / "ipopt"))
    stage = tmp_path / "day" / result.stages[0].folder
    assert "constr_viol_tol=1e-6" in (stage / "solver.log").read_text()
    assert gasnlp.import_solution(stage, "again").verdict == "feasible"

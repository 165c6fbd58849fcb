"""`render --minlp`, the import of its solution, and `validate --minlp`."""

import re
import shutil
from functools import cache

import pytest

import gasnlp
from gasnlp import write_example
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.render import LANGUAGES
from support.gams_reader import read_gams
from support.gamspy_reader import read_gamspy
from support.programs import solve_by_hand
from support.stand_ins import solve_ampl, solve_to_gdx

FIXED = {"ring_valve": "open", "moor_station": "active", "hill_station": "active"}
"""The configurations and the other states are left to the solver."""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder / "example.net", folder / "winter.scn"


def solve(language, folder):
    if language == "ampl":
        solve_ampl(folder)
    elif language == "nl":
        solve_by_hand(folder)
    else:
        read, file = (read_gams, "model.gms") if language == "gams" else (read_gamspy, "model.py")
        solve_to_gdx(read(folder / file), folder)


@pytest.fixture(scope="module")
def solved(files, tmp_path_factory):
    @cache
    def folder_of(language):
        folder = tmp_path_factory.mktemp(language)
        gasnlp.render(*files, folder, to=language, minlp=True, fix=FIXED)
        solve(language, folder)
        return folder

    return folder_of


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_import_takes_the_decisions_from_the_solution(language, solved, files, tmp_path):
    result = gasnlp.import_solution(solved(language), tmp_path)
    solver = {"ampl": "bonmin", "nl": "bonmin", "gamspy": "sbb"}.get(language, "scip")
    assert (result.verdict, result.backend, result.solver) == ("feasible", language, solver)
    assert result.decisions["ring_valve"].state == "open"
    assert (result.machines["power_kw"] > 0).any()
    again = gasnlp.validate(*files, decisions=tmp_path / "decisions.json", sequence="basic")
    assert again.verdict == "feasible"


def test_gams_can_hold_the_fixed_variables(solved):
    assert read_gams(solved("gams") / "model.gms").holds_fixed


@pytest.mark.parametrize(("shift", "verdict"), [(0.01, "feasible"), (3.0, "undecided")])
def test_only_a_point_that_just_misses_is_polished(shift, verdict, solved, tmp_path):
    file = shutil.copytree(solved("ampl"), tmp_path / "copy") / "solution.txt"
    moved = re.sub(
        r"( p\['hub'\]) (\S+)", lambda m: f"{m[1]} {float(m[2]) + shift}", file.read_text()
    )
    file.write_text(moved)
    result = gasnlp.import_solution(file.parent)
    assert result.verdict == verdict
    assert any("polished" in warning for warning in result.warnings) == (verdict == "feasible")


def test_a_solvers_infeasible_is_its_word(files, cli, tmp_path):
    overload = files[0], files[1].with_name("overload.scn")
    assert (
        cli("render", *overload, "--minlp", "--solver", "baron", "--out", tmp_path).exit_code == 0
    )
    assert read_gams(tmp_path / "model.gms").solver == "baron"
    solve("gams", tmp_path)
    assert cli("import", tmp_path).exit_code == 3
    assert "baron calls the MINLP infeasible" in gasnlp.load_result(tmp_path).reason

    result = gasnlp.validate(*overload, minlp=True)
    assert result.verdict == "undecided"
    assert "bonmin calls the MINLP infeasible" in result.reason


def test_validate_goes_on_with_the_sequence(files):
    result = gasnlp.validate(*files, minlp=True, fix=FIXED, sequence="temperature-dynamics")
    assert result.verdict == "feasible"
    assert "bonmin made the decisions" in result.reason
    assert result.aspects["temperature"] == "tracked"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "ipopt"}, "gams has no MINLP solver ipopt: choose scip, baron"),
        ({"decisions": {}}, "makes the decisions itself"),
    ],
)
def test_what_cannot_be_rendered_is_refused(options, cause, files, tmp_path):
    with pytest.raises(InputError, match=cause):
        gasnlp.render(*files, tmp_path, minlp=True, **options)


def test_what_the_minlp_leaves_out_is_said(files, tmp_path, caplog):
    gasnlp.render(*files, tmp_path, minlp=True, sequence="temperature-dynamics")
    assert re.search("does without.*temperature=tracked", caplog.text)

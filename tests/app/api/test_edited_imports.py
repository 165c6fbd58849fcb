"""A model that was edited down to an isothermal one comes back without its temperatures."""

import pytest

import gasnlp
from gasnlp.codegen.render import fingerprint
from gasnlp.storage.recipe import read_recipe
from support.stand_ins import solve_ampl
from support.stated import day, entry, exit_, pipe


def test_a_point_of_the_isothermal_model_is_completed(tmp_path):
    case = day(entry("s", 70, 70), exit_("t", 30), pipe("s", "t", 20, 200), s=20000, t=-20000)
    plain, edited = tmp_path / "plain", tmp_path / "edited"
    gasnlp.render(*case, out=plain, to="ampl", sequence="basic")
    gasnlp.render(*case, out=edited, to="ampl")
    solve_ampl(plain)
    marks = (fingerprint(read_recipe(folder)[0].model) for folder in (plain, edited))
    (edited / "solution.txt").write_text((plain / "solution.txt").read_text().replace(*marks))
    with (edited / "model.mod").open("a") as file:
        file.write("# edited\n")
    result = gasnlp.import_solution(edited)
    assert result.verdict == "feasible"
    assert any("polished" in warning for warning in result.warnings)
    expected = gasnlp.validate(*case).nodes["pressure_bar"]
    assert list(result.nodes["pressure_bar"]) == pytest.approx(list(expected), abs=0.01)

"""Rendered models of earlier formats, which have other names today: faults and edits in them."""

import json
import re
from pathlib import Path

import pytest

import gasnlp
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics.stations.drives import SHAFT_SPEED
from gasnlp.storage.result_files import operating_point


def edit(name, pattern, replacement):
    text, count = re.subn(pattern, replacement, Path(name).read_text())
    assert count
    Path(name).write_text(text)


def test_the_solution_of_another_model_is_refused(unpack):
    unpack(1)
    Path("gams/solution.gdx").rename("result/stages/01-basic/solution.gdx")
    with pytest.raises(InputError, match="solves another model"):
        gasnlp.import_solution("result/stages/01-basic")
    edit("ampl/solution.txt", r"fingerprint \w+", "fingerprint 0123456789abcdef")
    with pytest.raises(InputError, match="solves another model"):
        gasnlp.import_solution("ampl")


@pytest.mark.parametrize("variable", [r"p\['hub'\]", r"speed\[\S+\]"])
def test_a_wrong_value_is_not_mended(unpack, variable):
    unpack(1)
    edit("ampl/solution.txt", rf"(variable {variable}) \S+", r"\1 55")
    assert gasnlp.import_solution("ampl").verdict == "undecided"


def test_an_imported_stage_is_imported_again(unpack):
    unpack(1)
    result = gasnlp.import_solution("ampl", "first")
    assert any("format 1" in warning for warning in result.warnings)
    again = gasnlp.import_solution(result.folder / result.stages[0].folder, "second")
    assert again.verdict == "feasible"


def test_a_start_takes_up_renamed_variables(unpack):
    unpack(1)
    levels = json.loads(Path("result/stages/03-temperature/solution.json").read_text())
    point = operating_point(gasnlp.load_result("result"))
    assert point.levels[SHAFT_SPEED.name] == levels["levels"]["speed"]


def test_a_recipe_from_a_later_release_is_refused(unpack):
    unpack(1)
    edit("ampl/recipe.json", '"format": 1', '"format": 99')
    with pytest.raises(InputError, match="has format 99"):
        gasnlp.import_solution("ampl")


@pytest.mark.parametrize("has_manifest", [True, False])
def test_an_edit_is_noticed_by_the_manifest_or_by_the_objective(unpack, has_manifest):
    unpack(2)
    edit("rendered/tables/model.mod", "minimize objective_value:", r"\g<0> 7 +")
    edit("rendered/tables/solution.txt", "\nobjective_value ", "\nobjective_value 7\nseconds ")
    if not has_manifest:
        Path("rendered/tables/.gasnlp-files").unlink()
    result = gasnlp.import_solution("rendered/tables", "out")
    assert result.stages[0].objective == 7
    assert any("from what was rendered" in warning for warning in result.warnings)

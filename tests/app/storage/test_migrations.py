"""Folders and results of release 0.1.0, whose models have other names today."""

import json
import re
import zipfile
from pathlib import Path

import pytest

import gasnlp
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.physics.stations.drives import SHAFT_SPEED
from gasnlp.storage.result_files import operating_point


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("release-0.1.0") / "stored.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, file.read_text())
    assert count
    file.write_text(text)


def test_the_solution_of_another_model_is_refused(stored):
    (stored / "gams/solution.gdx").rename(stored / "result/stages/01-basic/solution.gdx")
    with pytest.raises(InputError, match="solves another model"):
        gasnlp.import_solution(stored / "result/stages/01-basic")
    edit(stored / "ampl/solution.txt", r"fingerprint \w+", "fingerprint 0123456789abcdef")
    with pytest.raises(InputError, match="solves another model"):
        gasnlp.import_solution(stored / "ampl")


@pytest.mark.parametrize("variable", [r"p\['hub'\]", r"speed\[\S+\]"])
def test_a_wrong_value_is_not_mended(stored, variable):
    edit(stored / "ampl/solution.txt", rf"(variable {variable}) \S+", r"\1 55")
    assert gasnlp.import_solution(stored / "ampl").verdict == "undecided"


def test_an_imported_stage_is_imported_again(stored):
    result = gasnlp.import_solution(stored / "ampl", stored / "first")
    assert any("release 0.1.0" in warning for warning in result.warnings)
    again = gasnlp.import_solution(result.folder / result.stages[0].folder, stored / "second")
    assert again.verdict == "feasible"


def test_a_start_takes_up_renamed_variables(stored):
    levels = json.loads((stored / "result/stages/03-temperature/solution.json").read_text())
    point = operating_point(gasnlp.load_result(stored / "result"))
    assert point.levels[SHAFT_SPEED.name] == levels["levels"]["speed"]


def test_a_recipe_from_a_later_release_is_refused(stored):
    edit(stored / "ampl/recipe.json", '"format": 1', '"format": 99')
    with pytest.raises(InputError, match="has format 99"):
        gasnlp.import_solution(stored / "ampl")

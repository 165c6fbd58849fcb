"""Folders with format 2 of recipe.json, whose data today's readers and defaults take otherwise.

A stand-in solved them. Beside each lies the nodes.csv that its own release imported from it.
"""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

import gasnlp

FOLDERS = (
    "example",
    "gaslib-mass",
    "tables",
    "tables-blend",
    "tables-low",
    "pandapipes-hill",
    "pandapipes-light",
)


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("stored") / "recipe-format-2.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", FOLDERS)
def test_it_imports_as_it_did(stored, name):
    result = gasnlp.import_solution(stored / name)
    assert result.verdict == "feasible", result.reason
    assert not any("rendered" in warning for warning in result.warnings)
    earlier = pd.read_csv(stored / f"{name}.csv").select_dtypes("number").dropna(axis=1, how="all")
    pd.testing.assert_frame_equal(result.nodes[earlier.columns], earlier, check_dtype=False)


@pytest.mark.parametrize("has_list", [True, False])
def test_an_edit_is_noticed_by_the_list_of_files_or_by_the_objective(stored, has_list):
    folder = stored / "tables"
    for name, old, new in (
        ("model.mod", "minimize objective_value:", "minimize objective_value: 7 +"),
        ("solution.txt", "\nobjective_value ", "\nobjective_value 7\nseconds "),
    ):
        (folder / name).write_text((folder / name).read_text().replace(old, new))
    if not has_list:
        (folder / ".gasnlp-files").unlink()
    result = gasnlp.import_solution(folder, stored / "out")
    assert result.stages[0].objective == 7
    assert any("from what was rendered" in warning for warning in result.warnings)

"""What release 0.1.0 stored. A change that breaks this needs a migration, not an edit.

`stored.zip` holds what that release wrote for its example: a result without its report, a study,
and two rendered folders that Ipopt solved from their text.
"""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import gasnlp

RELEASE = Path(__file__).with_name("release-0.1.0")
FILES = "example/example.net", "example/winter.scn"


@pytest.fixture
def stored(tmp_path, monkeypatch):
    with zipfile.ZipFile(RELEASE / "stored.zip") as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def states(result):
    return {arc: (str(s.state), s.configuration) for arc, s in result.decisions.items()}


def test_a_result_opens_whole(stored):
    result, facts = gasnlp.load_result("result"), json.loads(Path("result/result.json").read_text())
    for key in ("verdict", "reason", "status", "aspects", "assumptions", "final_stage"):
        assert getattr(result, key) == facts[key]
    assert [stage.name for stage in result.stages] == ["basic", "heat-capacity", "temperature"]
    assert [d.amount for d in result.deviations] == [d["amount"] for d in facts["deviations"]]
    for name in ("nodes", "arcs", "machines"):
        numbers = pd.read_csv(f"result/{name}.csv").select_dtypes("number")
        pd.testing.assert_frame_equal(getattr(result, name)[numbers.columns], numbers)


@pytest.mark.parametrize(
    "option", [("--start", "result"), ("--decisions", "result/decisions.json")]
)
def test_a_result_leads_a_new_run(stored, cli, option):
    done = cli("validate", *FILES, *option, "--sequence", "temperature-dynamics", "--out", "new")
    assert done.exit_code == 0
    assert states(gasnlp.load_result("new")) == states(gasnlp.load_result("result"))


def test_a_results_folder_takes_a_new_run(stored, cli):
    assert cli("validate", *FILES, "--out", "result").exit_code == 0
    assert [stage.name for stage in gasnlp.load_result("result").stages] == ["basic"]


def test_a_study_opens_and_is_decided_again(stored):
    def verdicts(study):
        return dict(zip(study.runs["nomination"], study.runs["verdict"], strict=True))

    expected = {"winter": "feasible", "overload": "infeasible"}
    assert verdicts(gasnlp.load_study("study")) == expected
    again = gasnlp.study(FILES[0], "example/winter.scn", "study", sequence="basic", jobs=1)
    assert verdicts(again) == {"winter": "feasible"}
    runs = (f"study/runs/{name}/basic-sequential-ipopt" for name in expected)
    winter, overload = map(gasnlp.load_result, runs)
    assert winter.margin_bar > 0, "the release knew no margin"
    assert (overload.versions["gasnlp"], overload.margin_bar) == ("0.1.0", None)


@pytest.mark.parametrize(("folder", "city"), [("ampl", 27.601098), ("gams", 30.674684)])
def test_a_rendered_folder_is_imported(stored, cli, folder, city):
    assert cli("import", folder).exit_code == 0
    result = gasnlp.load_result(folder)
    assert result.verdict == "feasible"
    assert result.nodes.set_index("id")["pressure_bar"]["city"] == pytest.approx(city, abs=1e-5)
    assert (result.machines["speed_per_min"] > 0).all()

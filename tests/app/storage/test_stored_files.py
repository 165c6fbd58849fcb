"""What earlier releases stored. A change that breaks this needs a migration, not an edit.

The samples are what commit 7b0b79c (format 1) and commit f24b3ba (format 2) wrote, without the
larger pages and model files. Ipopt solved the rendered folders from their text. `expected/` and
`rendered/*.csv` hold what f24b3ba itself made of its files. A new format adds samples.
"""

import json
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest

import gasnlp
from gasnlp.codegen.formats import read_together

FILES = "example/example.net", "example/winter.scn"
RENDERED = (
    *("example", "gaslib-mass", "tables", "tables-blend", "tables-low"),
    *("pandapipes-hill", "pandapipes-light"),
)


def content(file):
    return json.loads(Path(file).read_text(encoding="utf-8"))


def holds(opened, stored):
    """Whatever was stored is there with its value. Keys may have been added."""
    if isinstance(stored, dict):
        return all(holds(opened[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(opened) == len(stored) and all(map(holds, opened, stored))
    return opened == stored


def assert_holds_table(table, file, **tolerance):
    stored = pd.read_csv(file).dropna(axis=1, how="all")
    assert list(table.columns[: len(header := pd.read_csv(file).columns)]) == list(header)
    texts = stored.select_dtypes(exclude="number").fillna("")
    pd.testing.assert_frame_equal(
        table[stored.columns], stored.assign(**texts), check_dtype=False, **tolerance
    )


def states(result):
    return {
        arc: {"state": setting.state, "configuration": setting.configuration}
        for arc, setting in result.decisions.items()
    }


@pytest.mark.parametrize(("number", "count"), [(1, 4), (2, 9)])
def test_every_result_opens_whole(unpack, number, count):
    unpack(number)
    folders = [file.parent for file in Path().rglob("result.json")]
    assert len(folders) == count
    for folder in folders:
        result = gasnlp.load_result(folder)
        assert holds(asdict(result) | {"format": 1}, content(folder / "result.json")), folder
        assert states(result) == content(folder / "decisions.json")["states"]
        for name in ("nodes", "arcs", "machines", "violations"):
            assert_holds_table(getattr(result, name), folder / f"{name}.csv")


@pytest.mark.parametrize(("number", "folder"), [(1, "result"), (2, "capacity"), (2, "infeasible")])
def test_a_result_is_drawn_exported_and_compared(unpack, number, folder):
    unpack(number)
    result = gasnlp.load_result(folder)
    assert type(result) is gasnlp.Result
    assert result.verdict in result._repr_html_()
    assert len(result.plot().data[2].x) == 20
    result.to_excel("result.xlsx")
    result.to_geojson("result.geojson")
    assert len(pd.read_excel("result.xlsx", "arcs")) == 21
    assert len(content("result.geojson")["features"]) == 41
    assert len(gasnlp.compare(result, "study/runs/overload/basic-sequential-ipopt").frames) == 5


def test_results_show_the_numbers_that_their_release_showed(unpack):
    unpack(2)
    for folder, shown in content("expected/shown.json").items():
        result = gasnlp.load_result(folder)
        assert list(result.tightest_pressures()["id"]) == shown.pop("tightest")
        for name, values in shown.items():
            now = getattr(result, f"shown_{name}")()
            expected = pd.Series(values, dtype=float)
            pd.testing.assert_series_equal(now, expected, check_names=False, rtol=1e-7)


def test_the_ways_out_of_a_result_still_lead_out(unpack):
    unpack(2)
    stored = gasnlp.load_result("infeasible")
    files = "infeasible/inputs/example.net", "infeasible/inputs/overload.scn"
    again = [
        gasnlp.validate(*files, changes=way.settings, start=stored, sequence=stored.sequence)
        for way in stored.ways_out
    ]
    assert [result.verdict for result in again] == ["feasible", "feasible"]


@pytest.mark.parametrize("option", ["start", "decisions"])
@pytest.mark.parametrize(("number", "folder"), [(1, "result"), (2, "capacity")])
def test_a_result_leads_a_new_run_into_its_own_folder(unpack, number, folder, option):
    unpack(number)
    earlier, table = gasnlp.load_result(folder), Path(folder, "nodes.csv").read_bytes()
    given = {"start": earlier, "decisions": f"{folder}/decisions.json"}[option]
    result = gasnlp.validate(*FILES, folder, sequence="basic", **{option: given})
    assert (result.verdict, states(result)) == ("feasible", states(earlier))
    assert gasnlp.load_result(folder).optimum is None
    if number == 1:  # it recorded no digests, so the user may have edited the file
        assert Path(folder, "kept/nodes.csv").read_bytes() == table


@pytest.mark.parametrize("number", [1, 2])
def test_a_study_opens_whole_and_is_decided_again(unpack, inline, number):
    unpack(number)
    study = gasnlp.load_study("study")
    assert_holds_table(study.runs, "study/runs.csv")
    assert_holds_table(study.stages, "study/stages.csv")
    assert_holds_table(study.exit_states, "study/exit_states.csv")
    assert "infeasible" in study._repr_html_()
    again = gasnlp.study(*FILES, "study", sequence="basic", jobs=1)
    assert list(again.runs["verdict"]) == ["feasible"]
    winter, overload = (
        gasnlp.load_result(f"study/runs/{name}/basic-sequential-ipopt")
        for name in ("winter", "overload")
    )
    assert winter.margin_bar > 0, "neither release stored a margin with a result"
    assert (overload.versions["gasnlp"], overload.margin_bar) == ("0.1.0", None)


def test_outages_are_decided_again_and_the_other_runs_stay(unpack, inline):
    unpack(2)
    stored = pd.read_csv("outages/outages.csv", index_col="element")
    again = gasnlp.outages(*FILES, "outages", of="hill_station", sequence="basic", jobs=1)
    assert type(again.base) is gasnlp.Result
    (row,) = again.table.itertuples()
    assert (row.verdict, row.folder) == tuple(stored.loc["hill_station", ["verdict", "folder"]])
    assert row.curtailment_kg_s == pytest.approx(stored["curtailment_kg_s"].max(), rel=1e-3)
    other = gasnlp.load_result(Path("outages", stored["folder"]["moor_station"]))
    assert (other.verdict, other.versions["gasnlp"]) == ("infeasible", "0.1.0")


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("tables", ["tables"]),
        ("workbook", ["workbook.xlsx"]),
        ("gaslib", ["gaslib/converted.net", "gaslib/converted.scn"]),
    ],
)
def test_a_converted_network_gives_the_answer_that_it_gave(unpack, name, files):
    unpack(2)
    result = gasnlp.validate(*files, decisions="optimum", sequence="basic")
    assert result.verdict == "feasible"
    assert_holds_table(result.nodes, f"expected/{name}.csv", atol=1e-3)


def test_stored_inputs_open_whole(unpack):
    unpack(2)
    network, nomination = read_together(*sorted(Path("inputs").iterdir()))
    arcs = {arc.id: arc for arc in network.arcs}
    assert (len(network.nodes), len(arcs), network.fixed) == (20, 21, {"ring_valve": "open"})
    assert arcs["city_line"].written["diameter"][1:4] == (350, "mm", "--change")
    assert len(arcs["moor_station"].machinery.configurations["serial"].stages) == 2
    assert nomination.nodes["export"].pressure.lower == 70 + 1.01325
    assert nomination.arcs["hill_station"].has_heat_exchanger


def test_stored_inputs_give_their_result_again(unpack):
    unpack(2)
    stored, files = gasnlp.load_result("changed"), sorted(Path("changed/inputs").iterdir())
    result = gasnlp.validate(*files, start=stored, sequence=stored.sequence)
    assert (result.verdict, states(result)) == ("feasible", states(stored))
    for column in ("pressure_min_bar", "pressure_max_bar", "normal_supply_m3_h"):
        pd.testing.assert_series_equal(result.nodes[column], stored.nodes[column], atol=1e-3)


def test_aspects_and_sequences_of_format_1_choose_what_they_chose(unpack):
    unpack(1)
    files = {"aspects_file": "aspects.toml", "sequence": "sequence.toml"}
    result = gasnlp.validate(*FILES, decisions="result", **files)
    assert (result.verdict, result.sequence) == ("feasible", "stored")
    chosen = ("friction", "pipe:compressibility", "city_line:momentum", "molar-mass")
    assert [result.aspects[key] for key in chosen] == ["smooth", "aga", "discretization", "tracked"]


def test_aspects_sequences_and_changes_of_format_2_choose_what_they_chose(unpack):
    unpack(2)
    files = {"aspects_file": "aspects.toml", "sequence": "sequence.toml"}
    result = gasnlp.validate(*FILES, decisions="optimum", changes=Path("changes.toml"), **files)
    expected = content("expected/settings.json")
    assert result.verdict == "feasible"
    assert holds(result.aspects, expected["aspects"])
    assert list(result.changes) == expected["changes"]
    assert [stage.name for stage in result.stages][:3] == expected["stages"]


@pytest.mark.parametrize(("folder", "city"), [("ampl", 27.601098), ("gams", 30.674684)])
def test_a_rendered_folder_of_format_1_is_imported(unpack, folder, city):
    unpack(1)
    gasnlp.import_solution(folder)
    result = gasnlp.load_result(folder)
    assert result.verdict == "feasible"
    assert result.nodes.set_index("id")["pressure_bar"]["city"] == pytest.approx(city, abs=1e-5)
    assert (result.machines["speed_per_min"] > 0).all()


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        *((f"rendered/{name}", f"rendered/{name}.csv") for name in RENDERED),
        ("capacity/stages/01-basic", "expected/capacity.csv"),
        ("optimum/stages/02-fuel", "expected/optimum.csv"),
    ],
)
def test_a_rendered_folder_of_format_2_is_imported_as_it_was(unpack, folder, expected):
    unpack(2)
    result = gasnlp.import_solution(folder, "imported")
    assert result.verdict == "feasible", result.reason
    assert not any("what was rendered" in warning for warning in result.warnings)
    assert_holds_table(result.nodes, expected)

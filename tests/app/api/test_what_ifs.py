"""Changes from the command line, objects in place of files, and what is made of a result."""

import json
import logging
import shlex

import openpyxl
import pandas as pd
import pytest

import gasnlp
from support import networks as n


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """One pipe, nominated in other units than the model's."""
    folder = tmp_path_factory.mktemp("line")
    (folder / "line").mkdir()
    (folder / "line/nodes.csv").write_text(
        "id,type,pressure min [barg],pressure max [barg],gas,x,y\n"
        "plant,entry,4,4,h-gas,8.5,52\n"
        "'=town,exit,2.5,4,,8.6,52.1\n"
    )
    (folder / "line/pipes.csv").write_text(
        "id,from,to,length [km],diameter [mm],roughness [mm]\nmain,plant,'=town,7.5,200,0.1\n"
    )
    (folder / "day.csv").write_text("node,flow [m3/h]\nplant,4000\n'=town,4000\n")
    return folder / "line", folder / "day.csv"


@pytest.fixture(scope="module")
def base(files, tmp_path_factory):
    return gasnlp.validate(*files, tmp_path_factory.mktemp("base"), xlsx=True, geojson=True)


def test_the_printed_options_of_each_way_out_make_the_nomination_feasible(cli, files, tmp_path):
    command = "validate", *files, "--scale", "2.5", "--out", tmp_path
    done = cli(*command)
    printed = [line for line in done.stdout.splitlines() if line.startswith("  --change")]
    assert (done.exit_code, len(printed)) == (1, 3)
    assert "m3/h" in done.stdout
    assert "barg" in done.stdout
    assert "kg/s" not in done.stdout
    for line in printed:
        assert cli(*command, *shlex.split(line)).exit_code == 0, line


def test_a_way_out_of_many_changes_comes_as_a_file(cli, tmp_path):
    exits = [f"t{number}" for number in range(13)]
    net = n.write_network(
        tmp_path,
        n.source("s", pressureMax=50),
        *(n.sink(name, pressureMin=51) for name in exits),
        *(n.pipe(f"to_{name}", "s", name) for name in exits),
    )
    scn = n.write_scenario(tmp_path, n.entry("s", 13), *(n.exit_(name, 1) for name in exits))
    command = "validate", net, scn, "--out", tmp_path / "out"
    (line,) = (line for line in cli(*command).stdout.splitlines() if "--changes" in line)
    assert cli(*command, *shlex.split(line)).exit_code == 0


def test_changes_of_all_kinds_are_recorded(cli, example, tmp_path):
    (tmp_path / "more.toml").write_text('change = ["city:pressure min=20 barg"]')
    cli(
        *("validate", example / "example.net", example / "winter.scn", "--out", tmp_path / "out"),
        *("--change", "city_line:diameter=350 mm", "--fix", "ring_valve=open"),
        *("--changes", tmp_path / "more.toml", "--scale", "0.99", "--no-diagnose"),
    )
    result = gasnlp.load_result(tmp_path / "out")
    assert len(result.changes) == 4
    assert result.decisions["ring_valve"].state == "open"
    assert result.nodes.set_index("id")["pressure_min_bar"]["city"] == pytest.approx(21.01325)


def test_a_run_from_objects_can_be_rendered_again_and_started_from(files, base, tmp_path, caplog):
    network = gasnlp.read_network(files[0])
    frame = pd.DataFrame({"node": ["plant", "=town"], "flow [m3/h]": [4000, 4000]})
    with caplog.at_level(logging.INFO, "gasnlp"):
        result = gasnlp.validate(network, frame, tmp_path, decisions={}, start=base)
    assert "Writing the result" in caplog.messages
    assert gasnlp.compare(base, tmp_path).pressures.empty

    from gasnlp.storage.recipe import read_recipe

    problem, _ = read_recipe(tmp_path / result.stages[0].folder)
    assert problem.model.row_count == result.stages[0].constraints


def test_decisions_may_be_a_dict_that_leaves_out_what_is_fixed(example):
    files = example / "example.net", example / "winter.scn"
    found = gasnlp.validate(*files).decisions
    state = str(found["ring_valve"].state)
    others = {arc: setting for arc, setting in found.items() if arc != "ring_valve"}
    for given in (
        {"decisions": others | {"ring_valve": state}},
        {"decisions": others, "fix": {"ring_valve": state}},
    ):
        assert gasnlp.validate(*files, **given).decisions["ring_valve"].state == state
    with pytest.raises(gasnlp.InputError, match="ring_valve: has no state"):
        gasnlp.validate(*files, decisions=others)


def test_a_network_without_a_nomination_asks_for_one(cli, files):
    done = cli("validate", files[0])
    assert (done.exit_code, "nomination" in done.stderr) == (2, True)


def test_a_comparison_lists_what_differs_in_the_first_results_units(cli, files, base, tmp_path):
    other = gasnlp.validate(*files, tmp_path, scale=1.25, units="flow=kg/s,pressure=psi")
    found = gasnlp.compare(base, other)
    drop = (other.nodes["pressure_bar"] - base.nodes["pressure_bar"])[1]
    assert found.flows.to_numpy().tolist() == [["main", *map(pytest.approx, (4000, 5000, 1000))]]
    assert list(found.pressures["id"]) == ["=town"]
    assert found.pressures["difference"][0] == pytest.approx(drop)
    assert "Pressures [barg]" in cli("compare", base.folder, tmp_path).stdout


def test_the_workbook_keeps_text_as_text_and_speaks_the_nominations_units(base):
    header, _, town = openpyxl.load_workbook(base.folder / "result.xlsx")["nodes"].rows
    cells = {title.value: cell for title, cell in zip(header, town, strict=True)}
    assert (cells["id"].value, cells["id"].data_type) == ("=town", "s")
    assert cells["pressure [barg]"].value == pytest.approx(cells["pressure_bar"].value - 1.01325)


def test_geojson_has_a_point_for_each_node_and_a_line_for_each_arc(base):
    features = json.loads((base.folder / "result.geojson").read_text("utf-8"))["features"]
    assert {feature["properties"]["id"]: feature["geometry"] for feature in features} == {
        "plant": {"type": "Point", "coordinates": [8.5, 52]},
        "=town": {"type": "Point", "coordinates": [8.6, 52.1]},
        "main": {"type": "LineString", "coordinates": [[8.5, 52], [8.6, 52.1]]},
    }


def test_a_result_shows_itself_in_a_notebook(base):
    assert "day on line: feasible" in base._repr_html_()
    assert base.plot().data

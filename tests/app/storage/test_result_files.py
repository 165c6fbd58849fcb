"""What a run leaves in its folder, and what it must leave alone."""

import csv
import json
import re
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import gasnlp
from gasnlp.jobs import output
from gasnlp.storage.csv_text import write_csv
from support import networks as n

HEADERS = {
    "nodes": "id,type,pressure_bar,temperature_k,supply_kg_s,molar_mass_kg_kmol,"
    "calorific_value_mj_m3",
    "arcs": "id,type,from,to,state,configuration,flow_kg_s",
    "machines": "station,machine,flow_kg_s,pressure_in_bar,pressure_out_bar,speed_per_min,"
    "head_kj_kg,efficiency,power_kw,fuel_kg_s",
    "violations": "class,element,constraint,amount,unit",
}


def run(example, out, nomination="winter.scn", **options):
    options.setdefault("sequence", "basic")
    return gasnlp.validate(example / "example.net", example / nomination, out, **options)


def listing(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def test_the_files_have_their_documented_form(example, tmp_path):
    run(example, tmp_path / "out")
    files = listing(tmp_path / "out")
    for table, header in HEADERS.items():
        assert files[f"{table}.csv"].decode().startswith(header)
    for name in ("model.gms", "model.mod", "model.dat", "model.run", "solver.log", "solution.json"):
        assert files[f"stages/01-basic/{name}"]
    facts = json.loads(files["result.json"])
    assert (facts["format"], facts["verdict"], facts["backend"]) == (1, "feasible", "embedded")
    assert facts["assumptions"]["viscosity"] == 1e-5
    assert "soil_temperature" not in facts["assumptions"]
    states = json.loads(files["decisions.json"])["states"]
    assert states["hill_station"] == {"state": "active", "configuration": "piston_alone"}


def assert_same(written, loaded):
    for field in fields(written):
        before, after = getattr(written, field.name), getattr(loaded, field.name)
        if isinstance(before, pd.DataFrame):
            pd.testing.assert_frame_equal(before, after)
        elif field.name == "decisions":
            assert [s.state for s in before.values()] == [s.state for s in after.values()]
        elif field.name == "simulation" and before:
            assert_same(before, after)
        else:
            assert before == after


@pytest.mark.parametrize("nomination", ["winter.scn", "overload.scn"])
def test_a_result_opens_whole(example, tmp_path, nomination):
    written = run(example, tmp_path / "out", nomination)
    assert_same(written, gasnlp.load_result(tmp_path / "out"))


def test_numbers_and_gaps_are_written_as_pandas_writes_them(tmp_path):
    table = pd.DataFrame(
        {
            "number": [0.0, -0.0, 0.1 + 0.2, 1e16, 1e-5, np.inf, np.nan, 0.0],
            "count": pd.array([1, None, -3, 4, 5, 6, 7, 8], dtype="Int64"),
            "flag": [True, False] * 4,
            "text, quoted": ["a,b", 'c"d', "e\nf", "", None, "g", "h", "i"],
        }
    )
    for rows in (table, table[:0], table[::2]):
        write_csv(rows, tmp_path / "table.csv")
        expected = rows.to_csv(index=False, lineterminator="\n")
        assert (tmp_path / "table.csv").read_bytes().decode() == expected


def test_any_id_comes_back_and_stays_text(tmp_path):
    ids = ["=1+1", "-x", "'q\"", "@a b", "N1", "n1", "007", "NA", "Größe,%x%$", "set", "x" * 160]
    pipes = [n.pipe(f"+{name}"[:160], "s", name) for name in ids]
    net = n.write_network(tmp_path, n.source("s"), *map(n.sink, ids), *pipes)
    scn = n.write_scenario(tmp_path, n.entry("s", len(ids)), *(n.exit_(name, 1) for name in ids))
    assert gasnlp.validate(net, scn, tmp_path / "out", sequence="full").verdict == "feasible"
    with (tmp_path / "out/nodes.csv").open(encoding="utf-8") as file:
        stored = [row["id"] for row in csv.DictReader(file)]
    assert stored[1:6] == ["'=1+1", "'-x", "''q\"", "'@a b", "N1"]
    assert list(gasnlp.load_result(tmp_path / "out").arcs["to"]) == ids


def test_a_rerun_leaves_no_stale_file_and_keeps_the_users(example, tmp_path):
    out = tmp_path / "out"
    run(example, out, sequence="temperature-dynamics")
    mine = ["notes.txt", "stages/02-heat-capacity/model.lst"]
    for name in mine:
        (out / name).write_text("mine")
    run(example, out, decisions=out / "decisions.json")
    run(example, tmp_path / "fresh")
    assert set(listing(out)) == {*listing(tmp_path / "fresh"), *mine}
    assert not (out / "stages/03-temperature").exists()


def test_a_file_that_is_not_ours_is_never_replaced(example, tmp_path):
    (tmp_path / "nodes.csv").write_text("mine")
    with pytest.raises(gasnlp.InputError, match=r"nodes\.csv: is in the way"):
        run(example, tmp_path)
    assert (tmp_path / "nodes.csv").read_text() == "mine"


def test_inputs_that_lie_where_their_copies_go_stay_the_users(example, tmp_path):
    inputs = example.rename(tmp_path / "inputs")
    before = listing(inputs)
    run(inputs, tmp_path)
    run(inputs, tmp_path, "overload.scn", diagnose=False)
    assert listing(inputs) == before


def test_an_edited_copy_of_an_input_outlives_a_rerun_without_stages(example, tmp_path):
    run(example, tmp_path / "out")
    copy = tmp_path / "out/inputs/winter.scn"
    edited = re.sub(r'value="[\d.]+"', 'value="1"', copy.read_text(), count=1)
    copy.write_text(edited)
    assert not run(copy.parent, tmp_path / "out").stages
    assert copy.read_text() == edited


def test_a_file_where_a_folder_must_go_leaves_nothing_half_written(example, tmp_path):
    (tmp_path / "stages").write_text("mine")
    before = listing(tmp_path)
    with pytest.raises(gasnlp.InputError, match="stages: is in the way"):
        run(example, tmp_path)
    assert listing(tmp_path) == before


def test_the_list_of_our_files_cannot_reach_outside(example, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/.gasnlp-files").write_text('["../example/winter.scn"]')
    run(example, tmp_path / "out")
    assert (example / "winter.scn").exists()


def test_an_interrupted_run_leaves_the_earlier_result_whole(example, tmp_path, monkeypatch):
    run(example, tmp_path / "out")
    before = listing(tmp_path / "out")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(output, "report_html", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(example, tmp_path / "out", "overload.scn")
    assert listing(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("arc", "entry", "words"),
    [
        ("ring_valve", {"state": "active"}, "ring_valve: cannot be active, only open or closed"),
        ("ring_valve", None, "ring_valve: has no state"),
        ("ring_valv", {"state": "open"}, "did you mean 'ring_valve'"),
        ("ring_valve", "open", "must look like"),
        ("moor_station", {"state": "active", "configuration": "x"}, "one of the configurations"),
        ("moor_bypass", {"state": "open"}, "no decision of this group holds"),
    ],
)
def test_faulty_decisions_are_refused(example, tmp_path, arc, entry, words):
    run(example, tmp_path / "out")
    states = json.loads((tmp_path / "out/decisions.json").read_text())["states"] | {arc: entry}
    states = {name: state for name, state in states.items() if state}
    (tmp_path / "mine.json").write_text(json.dumps({"states": states}, indent=1))
    with pytest.raises(gasnlp.InputError, match=r"mine\.json") as caught:
        run(example, None, decisions=tmp_path / "mine.json")
    assert words in str(caught.value)


def test_decisions_that_cut_off_an_exit_show_who_goes_short(example, tmp_path):
    run(example, tmp_path / "out")
    decisions = json.loads((tmp_path / "out/decisions.json").read_text())
    decisions["states"]["hill_station"] = {"state": "closed"}
    (tmp_path / "mine.json").write_text(json.dumps(decisions))
    result = run(example, None, decisions=tmp_path / "mine.json")
    assert result.verdict == "undecided"
    assert "export" in set(result.violations.query("`class` == 'supply'")["element"])


def test_a_start_with_unfit_decisions_does_not_hide_closer_ones(example, tmp_path):
    run(example, tmp_path / "out")
    file = tmp_path / "out/decisions.json"
    decisions = json.loads(file.read_text())
    decisions["states"]["hill_station"] = {"state": "closed"}
    file.write_text(json.dumps(decisions))
    result = run(example, None, "overload.scn", start=tmp_path / "out", diagnose=False)
    assert list(result.violations["element"]) == ["city_line"]


def test_a_start_is_taken_up_with_its_decisions(example, tmp_path):
    first = run(example, tmp_path / "first", objective="power")
    again = run(example, None, start=tmp_path / "first", objective="power")
    assert again.decisions == first.decisions
    files = gasnlp.render(
        example / "example.net", example / "winter.scn", tmp_path / "m", start=tmp_path / "first"
    )
    pressure = first.nodes.set_index("id").loc["hub", "pressure_bar"]
    written = [x for file in files for x in re.findall(r"\d+\.\d+", file.read_text())]
    assert pytest.approx(pressure, rel=1e-9) in map(float, written)


def test_rendering_does_not_replace_a_result(example, tmp_path):
    run(example, tmp_path / "out")
    with pytest.raises(gasnlp.InputError, match="holds a result"):
        gasnlp.render(example / "example.net", example / "winter.scn", tmp_path / "out")
    assert gasnlp.load_result(tmp_path / "out").verdict == "feasible"

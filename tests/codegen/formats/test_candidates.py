"""Rows with a construction cost: absent for all but an expansion, and kept by every copy."""

import pytest

import gasnlp
from gasnlp.codegen.formats import read_network
from gasnlp.codegen.formats.stored import store
from gasnlp.codegen.records.candidates import with_built
from support.inputs import refusal, tables_in

NODES = (
    "id,type,pressure min [barg],pressure max [barg],gas,flow [1000 m3/h]|"
    "well,entry,0,60,H-gas,100|town,exit,20,60,,100|site,,5,60,,"
)
PIPES = (
    "id,from,to,length [km],diameter [mm],roughness [mm],construction cost [M€],choice,status|"
    "main,well,town,30,400,0.02,0,,|"
    "narrow,well,site,20,300,0.02,1.5,size,planned|wide,well,site,20,500,0.02,2.5,size,"
)
STATIONS = "id,from,to,ratio max,construction cost [k€],state|booster,site,town,1.4,800,active"


@pytest.fixture
def folder(tmp_path):
    return tables_in(tmp_path, nodes=NODES, pipes=PIPES, compressor_stations=STATIONS)


def building(folder, *names):
    (path := folder.parent / "build.toml").write_text(f"build = {list(names)}")
    return path


def test_they_are_no_arcs_and_their_rules_wait(folder):
    network = read_network(folder)
    assert ([arc.id for arc in network.arcs], network.rules, network.warnings) == (["main"], (), ())
    costs = {arc.id: (arc.construction_cost, arc.choice) for arc in network.candidates}
    assert costs == {"narrow": (1.5e6, "size"), "wide": (2.5e6, "size"), "booster": (8e5, None)}
    assert with_built(network, {"booster"}).fixed == {"booster": "active"}


def test_a_node_that_only_candidates_reach_does_no_harm(folder):
    result = gasnlp.validate(folder)
    assert (result.verdict, len(result.arcs)) == ("feasible", 1)


@pytest.mark.parametrize("target", ["copy", "copy.xlsx", None])
def test_a_copy_keeps_them(folder, tmp_path, target):
    network = read_network(folder)
    path = tmp_path / target if target else store(network, tmp_path)
    if target:
        gasnlp.convert(folder, out=path)
    copy = read_network(path)
    assert list(map(repr, copy.candidates)) == list(map(repr, network.candidates))
    assert copy.candidate_rules == network.candidate_rules


def test_building_one_drops_the_others_of_its_choice(folder):
    network = read_network(folder).changed(building(folder, "wide"))
    assert [arc.id for arc in network.arcs] == ["main", "wide"]
    assert [arc.id for arc in network.candidates] == ["booster"]


@pytest.mark.parametrize(
    ("names", "cause"), [(["main"], "is no candidate"), (["wide", "narrow"], "same choice")]
)
def test_what_cannot_be_built_is_refused(folder, names, cause):
    assert cause in refusal(read_network(folder).changed, building(folder, *names))


def test_a_what_if_changes_a_candidate_and_leaves_it_one(folder):
    network = read_network(folder).changed({"wide:length": "9 km"}, fix={"narrow": "closed"})
    assert [arc.id for arc in network.arcs] == ["main"]
    assert network.candidates[1].length == 9000


def test_a_cost_for_each_metre_is_not_taken_for_the_whole(tmp_path):
    folder = tables_in(tmp_path, nodes=NODES, pipes=PIPES.replace("[M€]", "[€/m]"))
    assert "unknown unit '€/m'" in refusal(read_network, folder)

from dataclasses import FrozenInstanceError
from math import inf

import pandas as pd
import pytest
from openpyxl import load_workbook

import gasnlp
from gasnlp import Network, read_network
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.gas import H_GAS, HYDROGEN, L_GAS
from support.inputs import problems, refusal, workbook, write_zip
from support.networks import entry, exit_, write_scenario

NODES = """\
id,type,height [m],pressure min [barg],pressure max [barg],gas
plant,entry,12,4,4,h-gas
town,exit,40,2.5,4,
"""
PIPES = """\
id,from,to,length [km],diameter [mm],roughness [mm]
main,plant,town,7.5,200,0.1
"""


def folder_of(tmp_path, **tables):
    (tmp_path / "grid").mkdir(exist_ok=True)
    for name, text in ({"nodes": NODES, "pipes": PIPES} | tables).items():
        (tmp_path / "grid" / f"{name}.csv").write_text(text, encoding="utf-8")
    return tmp_path / "grid"


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def test_two_small_tables_are_a_network_in_every_form(tmp_path):
    folder = folder_of(tmp_path)
    zipped = write_zip(tmp_path / "grid.zip", {"a/nodes.csv": NODES, "a/pipes.csv": PIPES})
    book = workbook(tmp_path / "grid.xlsx", Nodes=rows(NODES), Pipes=rows(PIPES))
    for source in (folder, folder / "nodes.csv", zipped, book):
        network = read_network(source)
        (plant, town), (main,) = network.nodes, network.arcs
        assert (network.name, network.warnings) == ("grid", ())
        assert (plant.kind, plant.gas, town.kind, town.height) == ("source", H_GAS, "sink", 40)
        assert town.pressure_min == pytest.approx(3.51325)
        assert (main.length, main.diameter, main.roughness) == (7500, 0.2, 1e-4)
    assert town.written["pressure_min"][1:5] == (2.5, "barg", f"{book}[Nodes]", 3)


def test_headers_and_numbers_as_people_write_them(tmp_path):
    pipes = "Our pipes\n\nName;From node;To;Length (miles);diameter_inch;roughness\n;;;;;µm\n"
    nodes = "Node,Type,p_max_bar,Gas,H2 [%],lon,lat\na,Source,5,L gas,10,8,50\nb,sink,,,,9,51\n"
    network = read_network(folder_of(tmp_path, nodes=nodes, pipes=pipes + "p;a;b;0,5;10;20\n"))
    (a, b), (pipe,) = network.nodes, network.arcs
    assert (pipe.length, pipe.diameter, pipe.roughness) == pytest.approx((804.672, 0.254, 2e-5))
    assert a.gas.molar_mass == pytest.approx(0.9 * L_GAS.molar_mass + 0.1 * HYDROGEN.molar_mass)
    assert b.wgs84 == (9, 51)
    assert b.position[1] == 51


def test_each_default_is_stated(tmp_path):
    nodes = "id,type,pressure max [bar]\nplant,entry,9\ntown,exit,\n"
    pipes = "id,from,to,length [m],diameter [m],colour\nmain,plant,town,100,0.1,red\n"
    network = read_network(folder_of(tmp_path, nodes=nodes, pipes=pipes, valvs="id,from,to\n"))
    assert sorted(warning.cause for warning in network.warnings) == [
        "gas is missing: taken as h-gas",
        "ignored the column 'colour'; to have it read, add --column \"colour=MEANING\"",
        "not read as part of the network; did you mean 'valves'?",
        "roughness is missing: taken as 0.1 mm",
    ]
    assert (network.nodes[1].pressure_min, network.nodes[1].pressure_max) == (1.01325, inf)


def test_all_faults_come_at_once_with_sheet_and_row(tmp_path):
    book = workbook(
        tmp_path / "grid.xlsx",
        nodes=rows(NODES + "town,exit,0,1,2,\nwell,entri,0,1,2,\nfield,entry,x,1,2,air\n"),
        pipes=rows(PIPES + "spur,town,twon,0,200,0.1\nloop,plant,town,,200,0.1\n"),
        valves=rows("id,from,to,state\nmain,plant,town,\nv,plant,town,active\n"),
        resistors=rows("id,from,to,drag factor\nr,plant,town,3\n"),
    )
    found = {str(problem).removeprefix(str(book)) for problem in problems(read_network, book)}
    starts = [
        "[nodes]:4: node town: duplicate id",
        "[nodes]:5: node well: type: must be one of entry, exit, junction",
        "[nodes]:6: node field: height [m]: 'x' is not a number",
        "[nodes]:6: node field: gas must be one of h-gas",
        "[pipes]:3: pipe spur: length: must be positive",
        "[pipes]:3: pipe spur: unknown node 'twon'; did you mean 'town'?",
        "[pipes]:4: pipe loop: length is missing",
        "[resistors]:2: resistor r: a loss needs either",
        "[valves]:2: valve main: duplicate id",
        "[valves]:3: valve v: state must be closed or open",
    ]
    assert [start for start in starts if not any(each.startswith(start) for each in found)] == []
    assert len(found) == len(starts)


def test_a_number_needs_its_unit(tmp_path):
    folder = folder_of(tmp_path, pipes=PIPES.replace(" [km]", ""))
    assert "column 'length': the unit is missing" in refusal(read_network, folder)


def test_a_hidden_sheet_is_not_read(tmp_path):
    valves = rows("id,from,to\nv,plant,town")
    path = workbook(tmp_path / "grid.xlsx", nodes=rows(NODES), pipes=rows(PIPES), valves=valves)
    book = load_workbook(path)
    book["valves"].sheet_state = "hidden"
    book.save(path)
    network = read_network(path)
    assert len(network.arcs) == 1
    assert "not read, as the sheet is hidden" in [warning.cause for warning in network.warnings]


def test_a_station_from_few_columns(tmp_path):
    pistons = (
        "station,id,drive,speed min [rpm],speed max [rpm],operating volume [m3],ratio max,"
        "efficiency\n"
        "s,a,d,100,400,0.5,2,0.9\ns,b,d,100,300,0.5,2,0.9\n"
    )
    folder = folder_of(
        tmp_path,
        compressor_stations="id,from,to,bypass,state\ns,plant,town,no,active or closed\n",
        drives="station,id,type,power max [kW]\ns,d,electric motor,800\n",
        piston_compressors=pistons,
    )
    network = read_network(folder)
    machinery = network.arcs[1].machinery
    assert list(machinery.configurations) == ["a", "b", "a+b"]
    assert machinery.compressors[1].speed_max == 0.3
    assert machinery.compressors[1].drive.power_limit[0] == (0.8, 0, 0)
    assert network.rules[0].alternatives[0].demands[0].states == {State.ACTIVE, State.CLOSED}


def test_the_nomination_in_a_workbook_is_no_part_of_another(tmp_path):
    own = "node,flow [m3/h],pressure min [barg]\nplant,900,\ntown,900,3.9\n"
    network = read_network(folder_of(tmp_path, nomination=own))
    assert network.nomination.nodes["town"].pressure.lower == pytest.approx(4.91325)
    other = pd.DataFrame({"node": ["plant", "town"], "flow [m3/h]": [360, 360]})
    town = gasnlp.read_nomination(other, network).nodes["town"]
    assert (town.flow.lower, town.pressure.lower) == (pytest.approx(-0.1), -float("inf"))


def test_a_network_is_edited_through_its_tables(tmp_path):
    network = read_network(folder_of(tmp_path))
    tables = network.tables()
    tables["pipes"].loc["main", "diameter [mm]"] = 250
    tables["nodes"].loc["<b>", ["type", "pressure max [barg]"]] = "junction", 3
    edited = Network.from_tables("wider", **tables)
    assert (edited.arcs[0].diameter, network.arcs[0].diameter) == (0.25, 0.2)
    assert repr(edited) == "Network 'wider': 1 entry, 1 exit, 1 junction, 1 pipe"
    assert "&lt;b&gt;" in edited._repr_html_()
    assert "<b>" not in edited._repr_html_()
    with pytest.raises(FrozenInstanceError):
        network.name = "other"
    assert "did you mean 'pipes'?" in refusal(Network.from_tables, pips=tables["pipes"])


def test_a_changed_copy(tmp_path):
    network = read_network(folder_of(tmp_path))
    copy = network.changed({"main:length": "1 km", "town:pressure min": "1 barg"})
    assert isinstance(copy, Network)
    assert (copy.arcs[0].length, network.arcs[0].length) == (1000, 7500)
    assert "the network holds none" in refusal(network.changed, "town:flow=1 MW")


@pytest.mark.parametrize("forms", [("Köln", "Ko\u0308ln"), ("Ko\u0308ln", "Köln")])
def test_an_id_is_found_however_its_accent_is_stored(tmp_path, forms):
    own, other = forms
    tables = {"nodes": NODES.replace("town", own), "pipes": PIPES.replace("town", other)}
    network = read_network(folder_of(tmp_path, **tables))
    assert network.arcs[0].outlet == own
    assert network.changed({f"{other}:height": "7 m"}).nodes[1].height == 7
    scenario = write_scenario(tmp_path, entry("plant", 1), exit_(other, 1))
    (table := tmp_path / "day.csv").write_text(f"node,flow m3/s\nplant,1\n{other},1", "utf-8")
    for nomination in (scenario, table, {"plant": "1 m3/s", other: "1 m3/s"}):
        assert gasnlp.read_nomination(nomination, network).nodes[own].flow.upper < 0


def test_a_rule_below_a_table_is_no_element(tmp_path):
    network = read_network(folder_of(tmp_path, nodes=NODES + "-----", pipes=PIPES + "====="))
    assert [node.id for node in network.nodes] == ["plant", "town"]

from math import pi, sqrt

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.formats import read_network
from support.inputs import refusal
from support.matgas_files import matgas_text, write_matgas

LINE = {
    "junction": "1 1e6 7e6 6e6 1 1 'a line' 1 50.1 6.2|4 0 7e6 0 0 1 'a line' 'x' 0 0|",
    "pipe": "0 1 4 0.5 80000 0.011 0 7e6 1|",
    "receipt": "1 1 0 90 0 1 1 2|",
    "delivery": "1 4 0 1 55 0 1|",
}


def line(folder, **changes):
    return write_matgas(folder, **LINE | changes)


def values(network):
    pipe, flows = network.arcs[0], network.nomination.nodes.values()
    pressures = [x for node in network.nodes for x in (node.pressure_min, node.pressure_max)]
    price = network.nodes[0].price.value
    return [*pressures, pipe.length, pipe.diameter, *(x for f in flows for x in f.mass_flow), price]


@pytest.mark.parametrize("sound", [340.0, None])
def test_a_pipe_follows_the_stated_sound_speed_and_friction_factor(tmp_path, sound):
    result = gasnlp.validate(line(tmp_path, sound_speed=sound))
    squared = sound**2 if sound else 8.314 * 285 / (0.02896 * 0.62)  # without z
    k = 16 * 0.011 * 80000 * squared / (pi**2 * 0.5**5)
    assert result.nodes["pressure_bar"][1] == approx(sqrt(6e6**2 - k * 55**2) / 1e5, abs=1e-5)


def test_a_pipe_does_not_choke(tmp_path):
    k = 16 * 0.011 * 80000 * 340**2 / (pi**2 * 0.5**5)
    path = line(tmp_path, delivery=f"1 4 0 1 {sqrt((6e6**2 - 0.5e5**2) / k)} 0 1|")
    assert gasnlp.validate(path).nodes["pressure_bar"][1] == approx(0.5, abs=1e-3)
    choked = gasnlp.validate(path, aspects={"momentum": "approximation"}, diagnose=False)
    assert choked.verdict == "infeasible"


def test_per_unit_numbers_are_multiplied_by_their_bases(tmp_path):
    scaled = write_matgas(
        tmp_path,
        "scaled",
        is_per_unit=1,
        base_pressure=2e6,
        base_length=4000,
        base_flow=10,
        junction="1 0.5 3.5 3 1 1|4 0 3.5 0 0 1|",
        pipe="0 1 4 0.5 20 0.011 0 3.5 1|",
        receipt="1 1 0 9 0 1 1 20|",
        delivery="1 4 0 1 5.5 0 1|",
    )
    assert values(read_network(scaled)) == approx(values(read_network(line(tmp_path))))


@pytest.mark.parametrize(
    ("diameter", "metres", "mile"), [(0.5, 0.5, 1609.64), (20, 0.508, 1609.344)]
)
def test_us_units_are_those_that_the_diameters_show(tmp_path, diameter, metres, mile):
    junctions, pipe = "1 100 900 0 0 1|4 0 900 0 0 1|", f"0 1 4 {diameter} 10 0.011 0 900 1|"
    network = read_network(line(tmp_path, units="'usc'", junction=junctions, pipe=pipe))
    kg_s = 0.02832e6 / 86400 * 101325 * 0.02896 * 0.62 / (8.314 * 285)
    limits, flows = [6.894757, 62.05281, 0, 62.05281], [0, 90 * kg_s, -55 * kg_s, -55 * kg_s]
    assert values(network) == approx([*limits, 10 * mile, metres, *flows, 0.9999 * 2 / kg_s])
    assert "diameters are read as" in str(network.warnings)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("function mgc = a-test", "\ufeff% it's a [comment\nfunction mgc = 24_a"),
        (";\n", "\n"),
        (" 7e6 ", "\t 7e6,"),
        ("'a line'", "'100% ] of it''s; own'"),
        ("[\n0 1 4", "[0 1 ...\n 4"),
        ("6.2\n4", "6.2; 4"),
        ("mgc.pipe =", "% id fr to more columns than it has\nmgc.valve = [];\nmgc.pipe="),
        ("mgc.pipe =", "%{\nmgc.valve = [1 1 4 1];\n %}\n%{\nmgc.pipe ="),
        ("55 0 1\n];", "55 0 1 % fixed\n]\nend"),
    ],
)
def test_the_spelling_does_not_matter(tmp_path, old, new):
    text, path = matgas_text(**LINE), tmp_path / "other.m"
    assert old in text
    path.write_bytes(text.replace(old, new).encode())
    assert values(read_network(path)) == values(read_network(line(tmp_path)))


def test_named_columns_replace_the_order_and_extend_a_table(tmp_path):
    pipe = {"length": 9, "id": 3, "to_junction": 4, "fr_junction": 1, "diameter": 0.4}
    extra = [{"flow_direction": 1, "flow_max": 60}]
    path = line(tmp_path, pipe=[pipe | {"friction_factor": 0.02}], pipe_data=extra)
    (arc,) = read_network(path).arcs
    assert (arc.id, arc.length, arc.flow_min, arc.mass_flow_max) == ("pipe_3", 9, 0, 60)


def test_what_is_left_out_is_said(tmp_path):
    path = line(
        tmp_path,
        junction=LINE["junction"] + "9 0 7e6 0 0 0|",
        pipe="0 1 4 0.5 80000 0.011 0 5e6 1|1 4 9 0.5 10 0.01 0 7e6 1|2 1 4 0.5 10 0.01 0 7e6 0|",
        base_time=3600,
        delivery_data=[{"colour": 3}],
    )
    path.write_text(path.read_text() + "mgg.base_flow = 3\n")
    network = read_network(path)
    assert [each.id for each in (*network.nodes, *network.arcs)] == ["1", "4", "pipe_0"]
    for words in ("status is 0", "has status 0", "base_time", "mgg.", "not imposed", "colour"):
        assert words in str(network.warnings)


STORAGE = "1 4 0.3 4000 0.015 9e6 3e8 6e8 0.8 0.5 2 1 {} {} {} {}|"


@pytest.mark.parametrize(("taken", "bought"), [(55, 35), (-30, None)])
def test_a_storage_feeds_or_takes_up_to_its_rate_for_nothing(tmp_path, taken, bought):
    path = line(tmp_path, storage=STORAGE.format(0, 20, 0, 20), delivery=f"1 4 0 1 {taken} 0 1|")
    best = gasnlp.optimize(path, objective="cost", diagnose=False)
    if bought is None:
        assert best.verdict == "infeasible"
        assert ("flow_withdrawal_rate_max", 20) in [(x.limit, x.value) for x in best.conflict]
    else:
        assert best.optimum.value == approx(0.9999 * 2 * bought)
        assert "no price" not in str(best.warnings)


def test_candidates_are_set_apart_even_if_they_are_free(tmp_path):
    compressor = "7 1 4 1 2 1e100 -9 9 0 7e6 0 7e6 1 40 10 0|"
    path = line(tmp_path, ne_pipe="7 1 4 0.5 9 0.01 0 7e6 1 0|", ne_compressor=compressor)
    pipe, forward, backward = read_network(path).candidates
    assert (pipe.id, forward.construction_cost, backward.inlet) == ("ne_pipe_7", 40, "4")
    assert forward.excludes(backward)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pipe": "0 1 4 0.5 80km 0.011 0 7e6 1|"}, "14: pipe 0: length must be a number"),
        ({"pipe": "0 1 4 0.5 -8 0.011 0 7e6 1|"}, "14: pipe 0: length must be positive"),
        ({"pipe": "0 1 4 0.5 80000 0.011 0 7e6|"}, "14: pipe 0: has 8 columns"),
        ({"pipe": "0 1 4 0.5 80000 0.011 0 7e6 2|"}, "14: pipe 0: status must be 0 or 1"),
        ({"pipe": LINE["pipe"] * 2}, "15: pipe 0: duplicate id, first used in line 14"),
        ({"valve": "1 1 5 1|"}, "23: valve 1: to_junction is 5, which is no junction's id"),
        ({"valve": "1 1 1 1|"}, "23: valve 1: starts and ends at the same node"),
        ({"valve": "1 1 4 1 'open|"}, "23: a quote is not closed"),
        ({"valve": "[1 1 4 1"}, "22: the table valve is not closed"),
        ({"receipt": "1 1 9 8 0 1 1|"}, "17: receipt 1: injection_min exceeds injection_max"),
        ({"pipe_data": [{"a": 1}, {"a": 2}]}, "23: pipe_data has 2 rows, but pipe has 1"),
        ({"pipes": "1 1 4|"}, "22: the table pipes cannot be represented; did you mean"),
        ({"compressor": "1 1 4 0.9 2 1 0 9 0 7e6 0 7e6 1 1 1|"}, "23: compressor 1: c_ratio_min"),
        ({"storage": STORAGE.format(0, 20, 0, 30)}, "23: storage 1: flow_injection_rate_max and"),
        ({"storage": STORAGE.format(5, 20, 0, 20)}, "23: storage 1: GasModels.jl does not impose"),
        ({"receipt": "1 1 0 90 0 1 1 1,25|"}, "17: receipt 1: name must be a text, but is 25"),
        ({"valve": "1 1 4 1 2 1 4 1|"}, "23: valve 1: pipeline_name must be a text"),
        ({"regulator": "1 1 4 0 1 9 -9 1|"}, "23: regulator 1: flow_min exceeds flow_max"),
        ({"valve": 1}, "22: mgc.valve must be a table"),
        ({"per_unit": 1}, "22: per_unit is none of the globals; did you mean 'is_per_unit'"),
        ({"pipe_data": [{"flow_mx": 2}]}, "13: flow_mx is none of the columns of pipe; did you"),
        ({"pipe_data": [{"id": 7}]}, "24: pipe_data 7: id is 7, but 0 in line 14"),
        ({"pipe_data": [{"a a": "1 2"}]}, "22: a column is named twice"),
        ({"units": "'si'; mpc.valve = [1 1 4 1]"}, "6: expected mgc.NAME, at 'mpc.valve'"),
        ({"units": "'metric'"}, "6: units must be 'si' or 'usc'"),
        ({"gas_molar_mass": 18.6}, "22: gas_molar_mass must be in kg/mol"),
        ({"temperature": "273 + 15"}, "4: mgc.temperature must be one number"),
        ({"temperature": None}, " temperature is missing"),
        ({"junction": None}, " found no table mgc.junction"),
        ({"receipt": None}, " the network has no receipt"),
    ],
)
def test_bad_input_gets_file_line_and_cause(tmp_path, changes, words):
    assert f"test.m:{words}" in refusal(read_network, line(tmp_path, **changes))

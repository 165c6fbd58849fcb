"""What a table states is honoured, and what it does not state decides nothing."""

from codecs import BOM_UTF8
from math import inf

import pytest

import gasnlp
from gasnlp import read_network
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.gas import H_GAS, HYDROGEN, L_GAS, METHANE
from support.inputs import refusal, tables_in
from support.networks import entry, exit_, write_scenario

NODES = "id,type,pressure [barg],pressure min [barg]|well,entry,30,|city,exit,,10"
PIPE = "id,from,to,length [km],diameter [mm]{}|main,well,city,5,200{}"
DAY = "node,flow [m3/h]|well,2000|city,2000"


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        return read_network(tables_in(tmp_path, **{"nodes": NODES, "nomination": DAY} | tables))

    return read


def verdict(network, **options):
    return gasnlp.validate(network, sequence="basic", diagnose=False, **options).verdict


@pytest.mark.parametrize(
    ("title", "cell"),
    [("in_service", "False"), ("status", "0.0"), ("state", "zu"), ("open", "no"), ("closed", "1")],
)
def test_a_pipe_that_is_out_of_service_carries_nothing(read, title, cell):
    network = read(pipes=PIPE.format(f",{title}", f",{cell}"))
    assert (network.arcs, network.out_of_service[0].length) == ((), 5000)
    assert network.changed("main:in service=yes").arcs == network.out_of_service
    assert network.changed(fix="main=open").arcs == network.out_of_service


def test_service_decides_the_verdict_in_tables_and_in_changes(read):
    plain = read(pipes=PIPE.format("", ""))
    assert verdict(plain) == "feasible"
    assert verdict(plain, changes="main:status=out of service") == "infeasible"
    assert verdict(read(pipes=PIPE.format(",active", ",no"))) == "infeasible"
    assert "must be open, closed" in refusal(read, pipes=PIPE.format(",status", ",leaky"))


@pytest.mark.parametrize(
    ("title", "cell", "state"),
    [
        ("status", "closed", State.CLOSED),
        ("opened", "True", State.OPEN),
        ("state", "1", State.OPEN),
        ("status", "1", None),
        ("in service", "no", State.CLOSED),
        ("in service", "yes", None),
    ],
)
def test_the_state_of_a_valve(read, title, cell, state):
    network = read(valves=f"id,from,to,{title}|gate,well,city,{cell}")
    assert network.fixed.get("gate") == state
    assert network.changed("gate:in service=yes").fixed.get("gate") != State.CLOSED


def test_a_node_that_is_out_of_service_takes_its_arcs_along(read):
    nodes = "id,type,in service|well,entry,yes|city,exit,no"
    assert read(nodes=nodes, pipes=PIPE.format("", "")).arcs == ()


def test_columns_and_changes_set_the_same_fields(read):
    pipe = {"MOP": "9 barg", "friction factor": "0.03", "capacity": "4 kg/s"}
    station = {"max_power": "800 kW", "ratio min": "1.1", "CR_max": "1.6", "efficiency": "82 %"}

    def cells(values):
        return "".join(f",{each}" for each in values), "".join(f",{v}" for v in values.values())

    def network(pipe, station):
        stations = "id,from,to{}|push,well,city{}".format(*cells(station))
        return read(pipes=PIPE.format(*cells(pipe)), compressors=stations)

    main, push = network(pipe, station).arcs
    assert (main.pressure_max, main.friction_factor) == (10.01325, 0.03)
    assert (main.mass_flow_min, main.mass_flow_max, main.flow_max) == (-4, 4, inf)
    assert (push.power_max, push.ratio_min, push.ratio_max) == (0.8, 1.1, 1.6)
    assert push.efficiency == pytest.approx(0.82)
    changed = network({}, {}).changed({"main": pipe, "push": station})
    assert changed.arcs == (main, push)
    assert changed.changed("main:flow max=1 m3/s").arcs[0].mass_flow_max == inf
    assert "unclear" in refusal(network, {}, {"capacity": "20 MW"})
    assert "exceeds 100 %" in refusal(changed.changed, "push:efficiency=82")


def test_drives_without_compressors_limit_the_power(read):
    drives = "station,id,type,power max [kW]|push,a,electric motor,300|push,b,electric motor,200"
    network = read(stations="id,from,to|push,well,city", drives=drives)
    assert network.arcs[0].power_max == pytest.approx(0.5)


def test_a_regulator_has_a_bypass_only_if_the_table_says_so(read):
    regulator = "id,from,to,outlet pressure max [barg]{}|cut,well,city,4{}"
    assert verdict(read(regulators=regulator.format("", ""))) == "infeasible"
    assert verdict(read(regulators=regulator.format(",bypass", ",yes"))) == "feasible"


def test_a_limit_that_is_not_stated_is_none_also_in_gaslib_files(read, tmp_path):
    network = read(pipes=PIPE.format("", ""))
    gasnlp.convert(network, out=tmp_path / "grid.net")
    for each in (network, read_network(tmp_path / "grid.net")):
        assert [node.pressure_max for node in each.nodes] == [31.01325, inf]


def test_gauge_pressure_counts_from_the_air_at_the_node(read):
    """Over 100 m the air loses 12.0 mbar and the gas 7.9, so a gauge on the hill gains 4.1."""
    nodes = "id,type,height [m],p [mbarg],p min [mbarg]|well,entry,0,22,|city,exit,100,,{}"
    tables = {"pipes": PIPE.format("", ""), "nomination": DAY.replace("2000", "1")}
    assert verdict(read(nodes=nodes.format(25.5), **tables)) == "feasible"
    assert verdict(read(nodes=nodes.format(26.5), **tables)) == "infeasible"
    assert "height is missing" in refusal(
        read, nodes=nodes.replace("100", "").replace(",0,", ",5,").format(1), **tables
    )


def test_converted_tables_keep_their_atmosphere(tmp_path):
    """Format 2 has these columns, and no settings where the atmosphere was fixed."""
    folder = tables_in(
        tmp_path,
        nodes="id,type,height [m],pressure min [barg],pressure max [barg],gas,gas temperature [°C]"
        "|well,entry,0,4,4,h-gas,10|city,exit,300,1,4,,",
        pipes=PIPE.format(",roughness [mm],heat transfer [W/(m2 K)]", ",0.1,2"),
    )
    assert read_network(folder).atmosphere == "barometric"
    for file in folder.iterdir():
        file.write_bytes(BOM_UTF8 + file.read_bytes())
    assert read_network(folder).atmosphere is None
    gasnlp.convert(folder, out=tmp_path / "again")
    assert read_network(tmp_path / "again").atmosphere == "fixed"


def test_a_gas_is_demanded_where_the_others_differ(read):
    nodes = "id,type,gas|well,entry,h-gas|city,exit,|field,entry,{}|new,entry,"
    pipes = PIPE.format("", "")
    assert (
        read(nodes=nodes.format("methane").replace("h-gas", "methane"), pipes=pipes).nodes[3].gas
        == METHANE
    )
    assert "gas is missing" in refusal(read, nodes=nodes.format("l-gas"), pipes=pipes)


@pytest.fixture(params=["table", "nomination", "change"])
def gas_of(request, read):
    def gas_of(cells):
        titles, values = ",".join(cells), ",".join(map(str, cells.values()))
        empty, pipes = "," * len(cells), PIPE.format("", "")
        if request.param == "table":
            nodes = f"id,type,{titles}|well,entry,{values}|city,exit{empty}"
            return read(nodes=nodes, pipes=pipes).nodes[0].gas
        if request.param == "change":
            return read(pipes=pipes).changed({"well": cells}).nodes[0].gas
        day = f"node,flow [m3/h],{titles}|well,9,{values}|city,9{empty}"
        return read(pipes=pipes, nomination=day).nomination.nodes["well"].gas

    return gas_of


# GERG-2008 by pyaga8 for the density and the heat capacity; ISO 6976 for the calorific value.
RICH = {
    "methane [%]": 80,
    "C2H6 [%]": 11,
    "propane [%]": 5,
    "n-butane [%]": 2,
    "N2 [%]": 1,
    "CO2 [%]": 1,
}
RICH_MASS, RICH_DENSITY, RICH_HEAT_CAPACITY, RICH_VALUE = 20.229, 0.90598, 39.809, 47.144


def heat_capacity(gas):
    return gas.heat_capacity_a + (gas.heat_capacity_b + gas.heat_capacity_c * 283.15) * 283.15


def test_components_make_a_gas(gas_of):
    gas = gas_of(RICH)
    found = gas.molar_mass, gas.norm_density, heat_capacity(gas), gas.calorific_value
    assert found == pytest.approx(
        (RICH_MASS, RICH_DENSITY, RICH_HEAT_CAPACITY, RICH_VALUE), rel=2e-3
    )
    blend = gas_of({"methane [%]": 80, "hydrogen [%]": 20})
    assert blend.molar_mass == pytest.approx(0.8 * 16.043 + 0.2 * 2.016)
    assert blend.hydrogen_share == 0.2
    assert "add up to 90 %" in refusal(gas_of, {"methane [%]": 85, "nitrogen [%]": 5})


@pytest.mark.parametrize(
    "cells",
    [
        {"molar mass [g/mol]": RICH_MASS},
        {"norm density [kg/m3]": RICH_DENSITY},
        {"specific gravity": round(RICH_DENSITY / 1.2931, 5)},
    ],
)
def test_one_weight_sets_the_others(gas_of, cells):
    gas = gas_of(cells)
    assert (gas.molar_mass, gas.norm_density) == pytest.approx((RICH_MASS, RICH_DENSITY), rel=1e-3)
    assert heat_capacity(gas) == pytest.approx(RICH_HEAT_CAPACITY, rel=0.03)
    assert gas.critical_temperature == pytest.approx(gas_of(RICH).critical_temperature, rel=0.03)
    assert gas.calorific_value == H_GAS.calorific_value


def test_a_weight_alone_says_whose_calorific_value_it_keeps(read, tmp_path):
    def said(record):
        return [each.cause for each in record.warnings if "calorific value" in each.cause]

    network, kept = read(pipes=PIPE.format("", "")), "taken as 41.31 MJ/m³, that of h-gas"
    scenario = write_scenario(tmp_path, entry("well", 1, molarMass=21), exit_("city", 1))
    for record in (
        network.changed("well:molar mass=21 g/mol"),
        gasnlp.read_nomination({"well": {"flow": "1 MW", "SG": 0.7}}, network),
        gasnlp.read_nomination(scenario, network),
    ):
        assert said(record) == [f"calorific value is missing: {kept}"]
    assert not said(network.changed(["well:SG=0.7", "well:calorific value=30 MJ/m3"]))
    assert not said(network.changed("well:molar mass=2.016 g/mol"))


def test_mole_fractions_by_their_symbols(gas_of):
    by_name = gas_of({"methane [%]": 90, "nitrogen_pct": 10})
    assert gas_of({"x_CH4": 0.9, "N2 fraction": 0.1}) == by_name
    assert by_name.molar_mass == pytest.approx(0.9 * 16.043 + 0.1 * 28.013)


def test_a_lean_or_a_light_gas_is_fitted_as_such(gas_of):
    lean = gas_of({"calorific value [MJ/m3]": 36.58, "molar mass [g/mol]": 18.592})
    assert lean.critical_temperature == pytest.approx(L_GAS.critical_temperature, rel=0.02)
    light = gas_of({"norm density [kg/m3]": 0.0899})
    for name in ("molar_mass", "calorific_value", "critical_temperature"):
        assert getattr(light, name) == pytest.approx(getattr(HYDROGEN, name), rel=2e-3)


def test_each_of_many_changes_knows_its_line(read, tmp_path):
    texts = [f'"city:pressure min={number / 1000:.4f} barg",' for number in range(4000)]
    file = tmp_path / "many.toml"
    file.write_text("\n".join(["change = [", *texts, "]"]), encoding="utf-8")
    city = read(pipes=PIPE.format("", "")).changed(file).nodes[1]
    assert (city.pressure_min, city.written["pressure_min"].line) == (pytest.approx(5.01225), 4001)

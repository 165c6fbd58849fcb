from math import inf

import pytest

from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.nomination import UNLIMITED, ArcNomination
from support import networks as build
from support.inputs import refusal
from support.networks import bounds, entry, exit_, tag


@pytest.fixture
def read(tmp_path):
    net = build.write_network(
        tmp_path,
        build.source("s"),
        build.innode("m", pressureMin=30, pressureMax=60),
        build.sink("t", flowMax=(1e6, "m_cube_per_hour")),
        build.pipe("p", "s", "m"),
        build.station("c", "m", "t"),
        build.control_valve("cv", "m", "t"),
    )

    def read(*parts, flow_unit=None, **values):
        scn = build.write_scenario(tmp_path, *parts, **values)
        return read_nomination(scn, read_network(net), flow_unit)

    return read


def test_supplies_are_positive_into_the_network(read):
    nodes = read(entry("s", (36, None), power=400), exit_("t", (18, 72), power=(100, 300))).nodes
    assert (nodes["s"].flow, nodes["s"].heat_power) == ((10, inf), (400, 400))
    assert (nodes["t"].flow, nodes["t"].heat_power) == ((-20, -5), (-300, -100))


@pytest.mark.parametrize(("unit", "expected"), [(None, 2), ("W", 2e-3), ("mW", 2e-6), ("mw", 2000)])
def test_power_units(read, unit, expected):
    node = read(tag("node", bounds("power", 2000, unit), id="s", type="entry")).nodes["s"]
    assert node.heat_power.upper == pytest.approx(expected)


def test_pressures_default_to_gauge(read):
    node = read(
        tag("node", bounds("pressure", (None, 50), None), id="t", contractPressureMin=20)
    ).nodes["t"]
    assert (node.pressure, node.contract_pressure) == ((-inf, 51.01325), (20, inf))
    assert not node.replaces_pressure


def test_flow_without_a_unit(read):
    nodes = [tag("node", bounds("flow", 3600, None), id=name) for name in "st"]
    guessed = read(*nodes)
    assert [node.flow.lower for node in guessed.nodes.values()] == pytest.approx([1000, -1])
    assert "took m_cube_per_hour" in guessed.warnings[1].cause
    told = read(*nodes, flow_unit="m3/s")
    assert ([node.flow.lower for node in told.nodes.values()], told.warnings) == ([3600, -3600], ())
    assert "unknown unit 'kg'" in refusal(read, flow_unit="kg")


def test_unlisted_nodes(read):
    assert list(read(entry("s", 1)).nodes) == ["s"]
    nodes = read(entry("s", pressure=50), defaultPowerAndFlowZero=1).nodes
    assert {name: node.flow for name, node in nodes.items()} == {"s": UNLIMITED, "t": (0, 0)}


def test_innode_replaces_the_networks_bounds(read):
    override = tag("innode", bounds("pressure", (None, 75), "bar"), id="m")
    node = read(override).nodes["m"]
    assert (node.pressure, node.replaces_pressure) == ((-inf, 75), True)
    assert read(override, exit_("m", pressure=(10, 70))).nodes["m"].pressure == (30, 70)


def test_gas_changes_only_what_is_stated(read):
    assert read(entry("s", 1)).nodes["s"].gas is None
    gas = read(entry("s", 1, calorificValue=36, gasTemperature=(5, "Celsius"))).nodes["s"].gas
    assert (gas.calorific_value, gas.temperature, gas.molar_mass) == (36, 278.15, 18)


def test_arcs_and_temperatures(read):
    nomination = read(
        tag("pipe", id="p", soilTemperature=280, physicalPressureMax=70, contractPressureMax=65),
        tag(
            "controlValve",
            id="cv",
            pressureSet=25,
            gasPreheaterExisting=1,
            increasedOutputTemperature=285,
        ),
        tag("compressorStation", id="c", ambientTemperature=270, saveBypass=1),
        soilTemperature=283,
        ambientTemperature=290,
        scenarioProbability=0.1,
    )
    assert nomination.arcs == {
        "p": ArcNomination(soil_temperature=280, pressure_max=70, contract_pressure_max=65),
        "cv": ArcNomination(set_pressure=25, has_heat_exchanger=True, set_temperature=285),
        "c": ArcNomination(ambient_temperature=270),
    }
    assert (nomination.soil_temperature, nomination.ambient_temperature) == (283, 290)
    (warning,) = nomination.warnings
    assert "saveBypass" in warning.cause


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (entry("t", 5), "nominated as a source, but it is a sink"),
        (exit_("m", 5), "an inner node cannot take or supply gas"),
        (
            tag(
                "node",
                bounds("flow", 1, "m_cube_per_s"),
                bounds("flow", (2, None), "m_cube_per_s"),
                id="s",
            ),
            "two different bounds",
        ),
        (tag("node", tag("flow", value=1), id="s"), "lacks the attribute bound"),
        (tag("pipe", id="c"), "this arc is a compressorStation"),
        (tag("pipe", id="pp"), "unknown arc 'pp'; did you mean 'p'?"),
        ("\n".join(exit_(f"x{i}", 1) for i in range(9)), "for another network?"),
    ],
)
def test_faults(read, part, words):
    assert words in refusal(read, part)

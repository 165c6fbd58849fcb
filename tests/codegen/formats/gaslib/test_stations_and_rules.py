from math import inf

import pytest
from numpy.polynomial.polynomial import polyval, polyval2d

from gasnlp.codegen.formats import read_network
from gasnlp.codegen.records.decisions import State
from support import networks as build
from support.inputs import refusal
from support.networks import coefficients, drive, group, machinery, piston, tag, turbo


@pytest.fixture
def net(tmp_path):
    return build.write_network(
        tmp_path,
        build.source("s"),
        build.sink("t"),
        build.station("c", "s", "t"),
        build.control_valve("cv", "s", "t", internalBypassRequired=0),
        build.valve("v", "s", "t"),
    )


def read_machine(net, compressor, its_drive=None):
    build.write_stations(
        net.parent, machinery("c", [compressor], [its_drive or drive("d")], one=[["m"]])
    )
    return read_network(net).arcs[0].machinery.compressors[0]


def test_turbo_map_is_over_thousands_of_revolutions(net):
    machine = read_machine(net, turbo("m", "d", **coefficients("n_isoline", *range(1, 10))))
    q, n = 2, 5000
    stated = (1 + 2 * n + 3 * n**2) + (4 + 5 * n + 6 * n**2) * q + (7 + 8 * n + 9 * n**2) * q**2
    assert polyval2d(q, 5, machine.head) == pytest.approx(stated)
    assert (machine.speed_min, machine.speed_max) == pytest.approx((4.2, 9.5))


@pytest.mark.parametrize("kind", ["gasTurbine", "electricMotor"])
def test_nine_power_coefficients_are_over_kelvin_and_give_megawatts(net, kind):
    stated = drive("d", kind, **coefficients("power_fun", *range(1, 10)))
    limit = read_machine(net, turbo("m", "d"), stated).drive.power_limit
    t, n = 15, 300
    kw = (1 + 2 * n + 3 * n**2) + (4 + 5 * n + 6 * n**2) * t + (7 + 8 * n + 9 * n**2) * t**2
    assert polyval2d(288.15, 0.3, limit) == pytest.approx(kw / 1000)


@pytest.mark.parametrize("kind", ["gasDrivenMotor", "electricMotor"])
def test_three_power_coefficients_are_over_speed(net, kind):
    values = coefficients("power_fun", 100, 20, -0.01) | coefficients(
        "energy_rate_fun", 500, 2, 1e-4
    )
    read = read_machine(net, piston("m", "d"), drive("d", kind, **values)).drive
    assert polyval2d(300, 0.2, read.power_limit) == pytest.approx(3.7)
    assert polyval(3, read.energy_rate) == pytest.approx(0.5 + 6 + 0.9)


def test_steam_turbine(net):
    stated = drive("d", "steamTurbine", explicit="false", powerMin=500, powerMax=(8, "MW"))
    read = read_machine(net, turbo("m", "d"), stated).drive
    assert (read.explicit, read.power_min, polyval2d(280, 7, read.power_limit)) == (False, 0.5, 8)


@pytest.mark.parametrize(("stated", "expected"), [(0, inf), (None, inf), (90, 90)])
def test_torque_limit(net, stated, expected):
    assert read_machine(net, piston("m", "d", maximalTorque=stated)).torque_max == expected


def test_range_modes(net):
    free = read_machine(
        net, turbo("m", "d", surgelineMode="maxSpeedIsoline", chokelineMode="maxSpeedIsoline")
    )
    assert polyval(3, free.surge_line) == pytest.approx(polyval2d(3, 9.5, free.head))
    assert free.choke_line == (0, 0, 0)
    assert len(read_network(net).warnings) == 2

    # 0.62 n² + 1.4 n Q − 2.9 Q² = 1.7 Q² at n = 9.5 has the root Q = 5.2211.
    upright = read_machine(net, turbo("m", "d", chokelineMode="constMaxVolFlow")).choke_line
    assert polyval(5.2211, upright) == pytest.approx(1.7 * 5.2211**2, rel=1e-3)
    assert polyval(0.989 * 5.2211, upright) < 0


def test_stages_follow_their_numbers(net):
    machines = [turbo(name, f"d{name}") for name in "abc"]
    text = machinery("c", machines, [drive(f"d{name}") for name in "abc"], k=[["a", "b"], ["c"]])
    build.write_stations(
        net.parent,
        text.replace('stageNr="1"', 'stageNr="x"')
        .replace('stageNr="2"', 'stageNr="1"')
        .replace('"x"', '"2"'),
    )
    stages = read_network(net).arcs[0].machinery.configurations["k"].stages
    assert [[machine.id for machine in stage] for stage in stages] == [["c"], ["a", "b"]]


def test_station_without_configurations(net):
    build.write_stations(
        net.parent, machinery("c", [turbo("a", "d"), turbo("b", "e")], [drive("d"), drive("e")])
    )
    network = read_network(net)
    assert list(network.arcs[0].machinery.configurations) == ["a", "b", "a+b"]
    assert "no configurations" in network.warnings[0].cause


def test_station_that_the_file_lacks(net):
    build.write_stations(net.parent)
    network = read_network(net)
    assert network.arcs[0].machinery is None
    assert network.warnings[0].element == "compressorStation c"


def read_rule(net, *switches):
    build.write_rules(net.parent, group("g", only=switches))
    network = read_network(net)
    return network, network.rules[0].alternatives[0].demands


@pytest.mark.parametrize(
    ("kind", "name", "values", "states", "direction"),
    [
        ("valve", "v", {"value": 0, "flowDirection": 0}, {"closed"}, 0),
        ("valve", "v", {"value": "true", "flowDirection": "forward"}, {"open"}, 1),
        ("valve", "v", {"value": 1, "flowDirection": 1}, {"open"}, -1),
        ("compressorStation", "c", {"value": 1, "flowDirection": 0}, {"active", "bypass"}, 1),
        ("compressorStation", "c", {"value": 1, "mode": "active"}, {"active"}, 0),
        ("controlValve", "cv", {"value": 1}, {"active"}, 0),
        ("controlValve", "cv", {"value": 1, "mode": "bypass"}, {"bypass"}, 0),
        ("controlValve", "cv", {"value": 1, "flowDirection": "backward"}, {"bypass"}, -1),
    ],
)
def test_demands(net, kind, name, values, states, direction):
    network, (demand,) = read_rule(net, tag(kind, id=name, **values))
    assert (demand.states, demand.direction) == (states, direction)
    assert network.arcs[1].has_bypass == (name == "cv" and states == {State.BYPASS})


def test_demanded_configuration(net):
    read_machine(net, turbo("m", "d"))
    _, (demand,) = read_rule(net, tag("compressorStation", id="c", value=1, config="one"))
    assert demand.configuration == "one"
    wrong = tag("compressorStation", id="c", value=1, config="on")
    assert "did you mean 'one'" in refusal(read_rule, net, wrong)


def test_a_rule_on_a_missing_arc_is_skipped(net):
    network, demands = read_rule(net, tag("valve", id="v", value=1), tag("valve", id="w", value=0))
    assert [demand.arc for demand in demands] == ["v"]
    assert "no arc 'w'" in network.warnings[0].cause
    assert "another network" in refusal(read_rule, net, tag("valve", id="w", value=0))

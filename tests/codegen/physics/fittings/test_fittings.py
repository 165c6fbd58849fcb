"""Resistors, valves and control valves."""

import pytest
from pytest import approx

from gasnlp.codegen.physics import Penalty
from gasnlp.codegen.records.network import DragLoss, FixedLoss
from gasnlp.simulator import resistor_outlet, throttle
from support import networks as xml
from support.solved import held_at, solve, solve_arc, source, stream

TRACKED = "temperature=tracked"
PREHEATED = {"gasPreheaterExisting": 1}


@pytest.mark.parametrize("ends", ["st", "ts"])
@pytest.mark.parametrize("formula", ["papay", "aga"])
@pytest.mark.parametrize(
    ("data", "loss"),
    [
        ({"pressureLoss": 8}, FixedLoss(8)),
        ({"dragFactor": 40, "diameter": 300}, DragLoss(40, 0.3)),
    ],
)
def test_resistors(data, loss, formula, ends):
    model = solve_arc(xml.resistor("a", *ends, **data), TRACKED, f"compressibility={formula}")
    outlet = resistor_outlet([loss], stream(60, formula=formula))
    assert model["p", "t"] == approx(outlet.pressure[0], abs=1e-5)
    assert model["t", "t"] == approx(outlet.temperature[0], abs=1e-4)


def test_a_large_reduction_cools_the_gas():
    model = solve_arc(xml.control_valve("a", "s", "t"), TRACKED, p_in=75, p_out=4)
    expected = throttle(stream(75), stream(4).pressure).temperature[0]
    assert expected < 255
    assert model["t", "t"] == approx(expected, abs=0.02)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(
    ("data", "lowest", "works"),
    [({}, 278.15, True), ({"increasedOutputTemperature": 260}, 260, False)],
)
def test_a_preheater_only_heats(data, lowest, works, fixed):
    valve = xml.control_valve("a", "s", "t", **PREHEATED, **data)
    model = solve_arc(valve, TRACKED, p_out=25, exchangers={"a": works} if fixed else {})
    unheated = throttle(stream(60), stream(25).pressure).temperature[0]
    assert (unheated < lowest) == works
    assert model["t", "t"] == approx(max(unheated, lowest), abs=1e-3)


def test_a_preheater_cannot_be_fixed_off_while_the_gas_is_too_cold():
    valve = xml.control_valve("a", "s", "t", **PREHEATED)
    model = solve_arc(valve, TRACKED, p_out=25, exchangers={"a": False}, feasible=False)
    assert model.violated == {"a"}


def test_a_set_pressure_holds_behind_the_outlet_resistor():
    valve = xml.control_valve("a", "s", "t", pressureSet=31, pressureLossIn=1, pressureLossOut=2)
    model = solve_arc(valve)
    assert [model["p", node] for node in ("a.in", "a.out", "t")] == approx([59, 33, 31])


@pytest.mark.parametrize(
    ("limit", "edge", "step"),
    [
        ("pressureDifferentialMax", 17, -1),
        ("pressureDifferentialMin", 17, 1),
        ("pressureInMin", 60, 1),
        ("pressureOutMax", 40, -1),
    ],
)
def test_the_limits_of_a_control_valve(limit, edge, step):
    def valve(value):
        losses = {"pressureLossIn": 1, "pressureLossOut": 2}
        return xml.control_valve("a", "s", "t", **losses, **{limit: value})

    solve_arc(valve(edge), p_out=40)
    beyond = solve_arc(valve(edge + step), p_out=40, feasible=False)
    assert sum(beyond.violations) == approx(1, abs=1e-4)


@pytest.mark.parametrize("ends", ["st", "ts"])
def test_a_closed_valve_holds_a_limited_difference(ends):
    def closed(limit):
        valve = xml.valve("a", *ends, pressureDifferentialMax=limit)
        return [source("s", 60), xml.sink("t", **held_at(40)), valve]

    nominated = [xml.entry("s", 0), xml.exit_("t", 0)]
    assert solve(closed(20), nominated, closed=["a"])["q", "a"] == 0
    penalty = Penalty(weights={"valve": 1.0})
    beyond = solve(closed(15), nominated, closed=["a"], feasible=False, penalty=penalty)
    assert beyond.violations == approx([5], abs=1e-4)

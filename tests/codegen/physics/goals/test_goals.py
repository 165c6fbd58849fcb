"""A goal is one file."""

import pickle
import sys

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics import goals
from support import networks as n

CARBON = """
from gasnlp.codegen.physics.goals.goal import Goal, StationCost
from gasnlp.codegen.physics.goals.power import total_power

def emitted(m):
    return 0.4 * total_power(m)

def line(duty):
    return 0.0, 0.4

GOAL = Goal(name="carbon", text="CO2", expression=emitted, unit="t/h", enclosure=StationCost(line))
"""
DELIVERY = """
from gasnlp.codegen.algebra.expressions import Sum
from gasnlp.codegen.physics.goals.goal import Goal

def at_exit(m):
    return Sum(m.nodes([m.instance.network.node_index["t"]], "gate", "the exit"), m.p[m.n])

GOAL = Goal(name="delivery", text="pressure", expression=at_exit, unit="bar", maximizes=True)
"""


@pytest.fixture
def add_goal(tmp_path, monkeypatch):
    """As if the file lay beside power.py."""
    (folder := tmp_path / "goals").mkdir()
    monkeypatch.setattr(goals, "__path__", [*goals.__path__, str(folder)])
    yield (folder / "added.py").write_text
    del sys.modules[f"{goals.__name__}.added"]


@pytest.fixture
def boosted(tmp_path):
    parts = [n.source("s", pressureMax=50), n.sink("t", pressureMin=58, pressureMax=60)]
    drives, machines = [n.drive("d"), n.drive("e")], [n.turbo("x", "d"), n.piston("y", "e")]
    n.write_stations(tmp_path, n.machinery("c", machines, drives, turbo=[["x"]], piston=[["y"]]))
    net = n.write_network(tmp_path, *parts, n.station("c", "s", "t"))
    return net, n.write_scenario(tmp_path, n.entry("s", 480), n.exit_("t", 480))


def test_a_new_goal_is_optimized_bounded_stored_and_rendered(add_goal, boosted, tmp_path):
    add_goal(CARBON)
    result = gasnlp.optimize(*boosted, tmp_path / "out", objective="carbon", sequence="basic")
    found, power = result.optimum, gasnlp.optimize(*boosted, sequence="basic").optimum
    assert (found.goal, found.unit) == ("carbon", "t/h")
    assert found.value == approx(0.4 * power.value / 1000, rel=1e-4)
    assert 0.99 * found.value <= found.bound <= found.value
    assert gasnlp.load_result(tmp_path / "out").optimum == found

    gasnlp.render(*boosted, tmp_path / "gams", objective="carbon", sequence="basic")
    assert "CO2" in (tmp_path / "gams/model.gms").read_text()


def test_a_goal_without_an_enclosure_has_a_point_and_no_bound(add_goal, boosted):
    add_goal(DELIVERY)
    result = gasnlp.optimize(*boosted, objective="delivery", sequence="basic")
    assert (result.optimum.value, result.optimum.bound) == (approx(60, abs=1e-3), None)
    assert "has no bound" in result.reason


def test_every_goal_can_be_sent_to_a_worker():
    named = goals.named_goals()
    assert {"power", "fuel"} <= named.keys()
    assert pickle.loads(pickle.dumps(named)) == named

"""A limit that is not stated is no limit, and no cap of the search decides anything."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics import Formulation, Selection, build_model
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import ControlValve, Valve
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.proof.prover import find_proof
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_contains
from support.gas_models import busy_decisions
from support.searching import soon
from support.solved import ALL_TRACKED
from support.stated import AIR, day, entry, exit_, instance, node, pipe, station
from support.text_proof import assert_text_equals_model


def validate(*elements, **flows):
    return gasnlp.validate(*day(*elements, **flows), sequence="basic", diagnose=False)


def pressures(result):
    return dict(zip(result.nodes["id"], result.nodes["pressure_bar"], strict=True))


def named(result):
    return {(limit.element, limit.limit) for limit in result.conflict}


def regulator(inlet, outlet, **fields):
    return ControlValve(id="regulator", inlet=inlet, outlet=outlet, has_bypass=False, **fields)


def test_gas_gains_pressure_downhill():
    """400 m of gas at 56 kg/m³ weigh 2.2 bar."""
    ends = entry("top", 61, 61, height=400), exit_("foot", 62)
    result = validate(*ends, pipe("top", "foot", 10, 200), top=1000, foot=-1000)
    assert pressures(result)["foot"] == approx(63.2, abs=0.1)


def test_a_station_raises_the_pressure_above_every_limit():
    nodes = entry("s", 41, 41), node("m"), exit_("t", 39, 41)
    result = validate(*nodes, station("s", "m"), pipe("m", "t", 50, 300), s=8e4, t=-8e4)
    assert result.verdict == "feasible" and 55 < pressures(result)["m"] < 59


def test_a_small_customer_does_not_cap_a_large_flow():
    nodes = entry("s", 61, 61), exit_("city", 31, 61), exit_("house", AIR + 0.02, AIR + 0.05)
    arcs = pipe("s", "city", 10, 600), regulator("city", "house")
    assert validate(*nodes, *arcs, s=(0, 3e5), city=(-2e5, -1.8e5), house=-10).verdict == "feasible"


def test_nor_one_that_only_the_pressures_drive():
    nodes = entry("s", 61, 61), exit_("city", 40, 40), exit_("house", AIR + 0.02, AIR + 0.05)
    arcs = pipe("s", "city", 10, 600), regulator("city", "house")
    flows = {"s": (0, inf), "city": (-inf, 0), "house": -10}
    assert find_proof(instance(*nodes, *arcs, **flows), Selection(), soon()) is None


@pytest.mark.parametrize("least", [AIR, AIR + 0.02, 5, 30])
def test_a_free_level_ends_near_what_is_asked_for(least):
    ends = entry("s"), exit_("t", least)
    result = validate(*ends, pipe("s", "t", 0.2, 200), s=100, t=-100)
    usual = 60 if least == AIR else AIR + 1.2 * (least - AIR)
    assert result.verdict == "feasible" and pressures(result)["t"] - AIR == approx(
        usual - AIR, rel=0.2
    )


def test_a_pressure_beyond_the_relaxation_is_not_refuted():
    needy = instance(entry("s"), exit_("t", 270), pipe("s", "t", 50, 200), s=2e5, t=-2e5)
    assert find_proof(needy, Selection(), soon()) is None
    assert solve_stage(needy, {}).feasible


@pytest.mark.parametrize(
    "rest",
    [
        [pipe("m", "t", 1, 300)],
        [pipe("m", "t", 1, 300), pipe("s", "t", 60, 100)],
        [regulator("m", "t"), Valve(id="valve", inlet="m", outlet="t")],
        [station("m", "t", ratio_max=1.1)],
        [station("m", "t", power_max=0.05)],
        [station("m", "far", inlet_pressure_min=30), pipe("far", "t", 1, 300), node("far")],
    ],
    ids=["tree", "loop", "switches", "ratio", "power", "unlimited station"],
)
def test_a_fixed_entry_pressure_is_enough_for_a_proof(rest):
    is_unlimited = getattr(rest[0], "outlet", "") == "far"
    nodes = entry("s", 41, 41), node("m", 39 if is_unlimited else AIR), exit_("t", 40)
    result = validate(*nodes, pipe("s", "m", 30, 300), *rest, s=6e4, t=-6e4)
    assert result.verdict == "infeasible"
    assert ("s", "pressure max") in named(result)
    assert all(limit.value is not None for limit in result.conflict)


@pytest.mark.parametrize("sequence", [None, "basic"])
def test_and_a_second_entry_needs_no_pressure_at_all(sequence):
    nodes = entry("s", 41, 41), node("m"), node("n"), entry("plant"), exit_("t", 45)
    arcs = [pipe("s", "m", 30, 300), pipe("s", "m", 40, 300, id="loop"), pipe("plant", "n", 2, 150)]
    arcs += [station("m", "n", ratio_max=1.1), pipe("n", "t", 5, 300)]
    given = day(*nodes, *arcs, s=5e4, plant=5e3, t=-5.5e4)
    result = gasnlp.validate(*given, sequence=sequence, diagnose=False)
    assert result.verdict == "infeasible"
    assert named(result) >= {("s", "pressure max"), ("station", "ratio max"), ("t", "pressure min")}


def test_limits_downstream_bound_a_free_entry():
    nodes = entry("s"), node("m"), exit_("low", high=30), exit_("high", 40)
    arcs = pipe("s", "m", 5, 300), pipe("m", "low", 5, 300), pipe("m", "high", 5, 300)
    result = validate(*nodes, *arcs, s=2e4, low=-1e4, high=-1e4)
    assert result.verdict == "infeasible"
    assert named(result) == {("low", "pressure max"), ("high", "pressure min")}


@pytest.mark.parametrize("seed", range(8))
def test_the_ceilings_contain_true_points(seed):
    random = np.random.default_rng(seed)
    heights = dict(zip("sabcdt", random.uniform(0, 500, 6), strict=True))
    heights["c"] = heights["b"]
    nodes = [entry("s", 50, 50), *map(node, "abcd"), exit_("t"), entry("h", gas="hydrogen")]
    nodes = [replace(each, height=heights.get(each.id, 0)) for each in nodes]
    arcs = [
        pipe(*ends, random.uniform(2, 20), 400) for ends in ("sa", "ab", "sb", "cd", "dt", "ct")
    ]
    limit = {"ratio_max": 1.3} if seed % 2 else {"power_max": 0.6}
    arcs += [station("b", "c", ratio_min=1.2, **limit), pipe("h", "a", 1, 200)]
    network, nomination = day(*nodes, *arcs, s=5e4, h=0, t=-5e4)
    selection = Selection.of(*ALL_TRACKED[: 6 * (seed > 3)])
    given = make_instance(network, nomination)
    assert not ModelInstance(given, selection).is_capped
    assert_contains(solve_stage(given, busy_decisions(network), Formulation(selection)), 1)


def test_the_least_power_has_a_bound_without_any_maximum():
    nodes = entry("s", 41, 41), node("m"), exit_("t", 45)
    given = day(*nodes, station("s", "m"), pipe("m", "t", 20, 300), s=6e4, t=-6e4)
    optimum = gasnlp.optimize(*given, sequence="basic", diagnose=False).optimum
    assert 0.99 * optimum.value <= optimum.bound <= optimum.value


def test_the_rendered_text_keeps_a_free_level_sensible():
    free = instance(entry("s"), exit_("t", 30), pipe("s", "t", 5, 200), s=1e4, t=-1e4)
    model = build_model(free, {}).model
    assert "p_usual" in {symbol.name for symbol in model.parameters}
    assert_text_equals_model(model)


def test_an_exit_that_is_cut_off_needs_no_ceiling_to_be_proved():
    nodes = entry("well", 40, 40), node("hot"), exit_("town", 3, 5)
    arcs = station("well", "hot"), pipe("hot", "town", 5, 200)
    case = day(*nodes, *arcs, well=1000, town=-1000)
    assert gasnlp.validate(*case, fix={"hot_town": "failed"}).verdict == "infeasible"

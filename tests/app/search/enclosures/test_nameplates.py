"""A station that is known by its nameplate, and a pipe by its friction factor."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.physics.goals import goal_named
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.network import Valve
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_contains
from support.gas_models import EXAMPLE_DECISIONS, busy_decisions, example_instance
from support.solved import ALL_TRACKED
from support.stated import day, entry, exit_, instance, node, pipe, station

ISENTROPIC_MW = 1.095
"""For 100 000 m³/h of H-gas from 41 to 61 bar, by GERG-2008."""


def booster(low=61, high=71, **nameplate):
    ends = entry("s", 41, 41), exit_("t", low, high)
    return day(*ends, station("s", "t", **nameplate), s=1e5, t=-1e5)


@pytest.mark.parametrize(
    ("nameplate", "limit"),
    [
        ({"power_max": 0.95 * ISENTROPIC_MW / 0.8}, "power max"),
        ({"power_max": 1.5, "efficiency": 0.7}, "power max"),
        ({"ratio_max": 1.48}, "ratio max"),
        ({"ratio_min": 1.75}, "ratio min"),
    ],
)
def test_a_proof_names_the_limit(nameplate, limit):
    result = gasnlp.validate(*booster(**nameplate), sequence="basic", diagnose=False)
    assert result.verdict == "infeasible"
    assert ("station", limit) in {(each.element, each.limit) for each in result.conflict}


@pytest.mark.parametrize(
    "nameplate",
    [{"power_max": 1.2, "efficiency": 0.97}, {"ratio_max": 1.49}, {"ratio_min": 1.73}],
)
def test_the_search_finds_what_is_just_allowed(nameplate):
    assert (
        gasnlp.validate(*booster(**nameplate), sequence="basic", diagnose=False).verdict
        == "feasible"
    )


def test_the_least_power_follows_the_efficiency():
    optimum = gasnlp.optimize(
        *booster(efficiency=0.7, ratio_max=2), sequence="basic", diagnose=False
    ).optimum
    assert optimum.value == approx(1000 * ISENTROPIC_MW / 0.7, rel=0.03)
    assert 0.99 * optimum.value <= optimum.bound <= optimum.value


def test_two_weak_stations_share_the_work():
    nodes = entry("s", 41, 41), node("m"), exit_("t", 61)
    stations = [
        station(*ends, id=ends, power_max=0.5, ratio_max=1.3, has_bypass=False)
        for ends in ("sm", "mt")
    ]
    spare = replace(stations[0], id="spare")
    valve = Valve(id="valve", inlet="s", outlet="m")
    for more, verdict in (([], "infeasible"), ([spare], "feasible")):
        given = day(*nodes, *stations, valve, *more, s=1e5, t=-1e5)
        assert gasnlp.validate(*given, sequence="basic", diagnose=False).verdict == verdict


@pytest.mark.parametrize("seed", range(6))
def test_the_relaxation_contains_a_station_at_its_limits(seed):
    random = np.random.default_rng(seed)
    ratio, flow = random.uniform(1.05, 2), random.uniform(2e4, 2e5)
    formulation = Formulation(Selection.of(*ALL_TRACKED[: 6 * (seed % 2)]))

    def solved(**nameplate):
        nodes = entry("s", 40, 40), node("a"), node("b"), exit_("t", high=90)
        arcs = pipe("s", "a", 5, 500), station("a", "b", **nameplate), pipe("b", "t", 5, 500)
        given = instance(*nodes, *arcs, s=flow, t=-flow)
        return solve_stage(given, busy_decisions(given.network), formulation)

    power = solved(set_ratio=ratio, efficiency=0.75).machines[0].power
    other = {"ratio_max": ratio} if seed < 3 else {"power_max": power + 1e-6}
    assert_contains(solved(ratio_min=ratio, efficiency=0.75, **other))


def test_the_power_max_also_holds_for_machines():
    example = example_instance()

    def solved(goal="violation", **nameplate):
        arcs = [
            replace(a, **nameplate) if a.id == "moor_station" else a for a in example.network.arcs
        ]
        given = make_instance(replace(example.network, arcs=tuple(arcs)), example.nomination)
        return solve_stage(given, EXAMPLE_DECISIONS, Formulation(goal=goal_named(goal)))

    def power(stage):
        return sum(each.power for each in stage.machines if each.station.id == "moor_station")

    least = power(solved("power"))
    assert_contains(stage := solved(power_max=1.001 * least), 1)
    assert power(stage) <= 1.001 * least + 1e-4
    assert not solved(power_max=0.3 * least).feasible


def line(least, factor):
    ends = entry("s", 17, 17), exit_("t", least)
    return day(*ends, pipe("s", "t", 10, 200, friction_factor=factor), s=15e3, t=-15e3)


def test_a_stated_friction_factor_is_the_default_of_its_pipe():
    """p₁² − p₂² = λ L/D (q/A)² z R T/M, with z = 0.96 at the mean pressure."""
    stage = solve_stage(given := make_instance(*line(2, 0.03)), {})
    gas = given.mean_gas
    flux = 15e3 / 3600 * gas.norm_density / (pi * 0.01)
    loss = 0.03 * 1e4 / 0.2 * flux**2 * 0.96 * 8314.46 * gas.temperature / gas.molar_mass / 1e10
    assert 17**2 - stage.pressures[1] ** 2 == approx(loss, rel=0.01)
    assert_contains(stage)


def test_proofs_and_the_simulator_follow_it():
    assert gasnlp.validate(*line(13, None), sequence="basic", diagnose=False).verdict == "feasible"
    assert (
        gasnlp.validate(*line(13, 0.03), sequence="basic", diagnose=False).verdict == "infeasible"
    )
    gaps = gasnlp.validate(*line(2, 0.03), sequence="basic", diagnose=False).deviations
    assert [gap.amount for gap in gaps if gap.quantity == "pressure"] == [approx(0, abs=0.2)]

"""The temperatures that the relaxation follows from the entries, and the bounds that they give."""

from dataclasses import replace

import numpy as np
import pytest

import gasnlp
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.network import ControlValve, FixedLoss, ShortPipe
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.proof.prover import find_proof
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_contains, assert_within
from support.gas_models import busy_decisions
from support.searching import soon
from support.solved import ALL_TRACKED
from support.stated import day, entry, exit_, instance, node, pipe, station

GRID = ("momentum=discretization", "energy=discretization", "ram-pressure=included")
REAL = ("equation-of-state=redlich-kwong", "isentropic-exponent=real-gas")


def grid_with_a_station(random, gas):
    """Two entries, a station, a loop on hills and a regulator. All pressures are fixed by them."""
    hot = entry("s", *[random.uniform(45, 60)] * 2)
    hot = replace(hot, gas=replace(hot.gas, temperature=random.uniform(275, 320)))
    nodes = [hot, entry("h", high=90, gas=gas), node("a", high=90), node("b", high=90)]
    nodes += [node(name, high=90, height=random.uniform(0, 400)) for name in "cd"]
    nodes += [node("e", high=90), exit_("t", 2, 90)]
    lengths, walls = random.uniform(3, 40, 6), random.choice([0.0, 2.0, 8.0], 6)
    ends = "sa", "ha", "bc", "bd", "cd", "de"
    arcs = [
        pipe(*own, km, 450, heat_transfer=wall)
        for own, km, wall in zip(ends, lengths, walls, strict=True)
    ]
    exchanger = {"has_heat_exchanger": random.random() < 0.5, "has_bypass": False}
    ratio = random.uniform(1.1, 1.45)
    arcs += [
        station("a", "b", set_ratio=ratio, inlet_loss=FixedLoss(0.5), **exchanger),
        ControlValve(id="regulator", inlet="e", outlet="t", set_pressure=20, **exchanger),
    ]
    flow = random.uniform(2e4, 1.2e5)
    return instance(*nodes, *arcs, s=flow, h=flow / 8, t=-9 * flow / 8)


@pytest.mark.parametrize("seed", range(4))
def test_they_contain_the_true_temperatures(seed):
    given = grid_with_a_station(
        np.random.default_rng(seed), "hydrogen" if seed % 3 == 2 else "l-gas"
    )
    selection = Selection.of(*ALL_TRACKED, *GRID * (seed % 2), *REAL * (seed % 3 == 2))
    stage = solve_stage(given, busy_decisions(given.network), Formulation(selection))
    assert_contains(stage, refinements=1)

    tighten_bounds(domain := ModelInstance(given, selection).domain())
    tighten_gas(domain)
    network = given.network
    arcs = [network.arc_index[arc.id] for arc in domain.reduction.arcs]
    upstream = np.where(stage.flows < 0, network.outlets, network.inlets)[arcs]
    bounds = domain.gas.temperature(Bounds.between(0.0, domain.potential.highest))
    assert_within(stage.at_nodes(qualities.TEMPERATURE)[upstream], bounds, "the gas entering")
    assert_within(stage.leaving_temperatures[arcs], bounds, "the gas leaving")
    suction = domain.gas[domain.reduction.link_index["station"]].at_work
    assert suction.temperature(Bounds.between(0.0, 90.0)).width < 40


def test_a_narrow_miss_of_the_thermal_model_is_proved():
    def line(least):
        ends = entry("s", 70, 70), exit_("t", least)
        return instance(*ends, pipe("s", "t", 60, 400), s=2e5, t=-2e5)

    selection = Selection.of("temperature=tracked", "momentum=approximation")
    reached = solve_stage(line(2), {}, Formulation(selection)).pressures[1]
    assert find_proof(line(reached + 0.2), selection, soon())
    assert not find_proof(line(reached - 0.01), selection, soon())


@pytest.mark.parametrize("sequence", [None, "basic"])
def test_the_least_power_of_a_fixed_blend_is_proved(sequence):
    nodes = entry("s", 40, 40), entry("h", 40, 40, gas="hydrogen"), exit_("t", 60, 70)
    arcs = ShortPipe(id="spur", inlet="h", outlet="s"), station("s", "t")
    given = day(*nodes, *arcs, s=18e3, h=2e3, t=-2e4)
    optimum = gasnlp.optimize(*given, sequence=sequence).optimum
    assert 0.99 * optimum.value <= optimum.bound <= optimum.value


def test_and_that_of_a_line_with_warm_gas():
    nodes = entry("s", 40, 50), node("a"), node("b"), exit_("t", 50)
    arcs = pipe("s", "a", 40, 400), station("a", "b"), pipe("b", "t", 40, 400)
    optimum = gasnlp.optimize(*day(*nodes, *arcs, s=1.2e5, t=-1.2e5), gap=0.02).optimum
    assert 0.98 * optimum.value <= optimum.bound <= optimum.value

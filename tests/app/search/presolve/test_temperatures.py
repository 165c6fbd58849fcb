"""The temperatures that the relaxation follows from the entries, and the bounds that they give."""

from dataclasses import replace

import numpy as np
import pytest

import gasnlp
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.network import (
    AnyPressureArc,
    ControlValve,
    DragLoss,
    FixedLoss,
    Resistor,
    ShortPipe,
)
from gasnlp.search.enclosures.gas.caloric import Coefficients
from gasnlp.search.presolve import temperature_bounds
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.temperature_changes import _VARIANCE, passages
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.proof.prover import find_proof
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import solve_stage
from support.containment import (
    assert_contains,
    assert_in_narrow_cases,
    assert_within,
)
from support.gas_models import busy_decisions
from support.real_gases import aga, papay, redlich_kwong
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
    assert_in_narrow_cases(stage, np.random.default_rng(seed))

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


def solved(given, *choices):
    """With the directions of the flows fixed, as in a sequence."""
    first = solve_stage(given, decisions := busy_decisions(given.network))
    formulation = following(first, Selection.of("temperature=tracked", *choices))
    return solve_stage(given, decisions, formulation, first.point)


def at(kelvin, source):
    return replace(source, gas=replace(source.gas, temperature=kelvin))


def to_town(*elements, kelvin=283.15, flow=1e5, **flows):
    ends = at(kelvin, entry("s", 80, 80)), exit_("t", 2, 130)
    return instance(*ends, *elements, s=flow, t=-flow - sum(flows.values()), **flows)


def regulator(inlet, outlet, pressure, **fields):
    fields |= {"id": f"{inlet}_{outlet}", "set_pressure": pressure, "has_bypass": False}
    return ControlValve(inlet=inlet, outlet=outlet, **fields)


A, B, C = (node(name, high=130) for name in "abc")
HILL = node("a", high=130, height=900)
LINES = {
    "cooling": to_town(pipe("s", "t", 80, 300), kelvin=330),
    "warming, against its direction": to_town(
        pipe("t", "s", 25, 300, heat_transfer=20), kelvin=265
    ),
    "expanding fast at its end": to_town(pipe("s", "t", 80, 300, heat_transfer=30), flow=1.19e5),
    "insulated": to_town(pipe("s", "t", 80, 300, heat_transfer=0.0)),
    "over a hill": to_town(
        HILL, *(pipe(*x, 10, 600, heat_transfer=0.0) for x in ("sa", "at")), flow=3e4
    ),
    "a drag": to_town(Resistor(id="r", inlet="t", outlet="s", loss=DragLoss(50, 0.15))),
    "a fixed loss": to_town(Resistor(id="r", inlet="t", outlet="s", loss=FixedLoss(30))),
    "throttled": to_town(A, regulator("s", "a", 20), pipe("a", "t", 1, 500)),
    "a trickle": to_town(
        exit_("u", 2, 130), pipe("s", "t", 1, 500), pipe("s", "u", 0.01, 50), kelvin=330, u=-5
    ),
    "preheated": to_town(
        A, regulator("s", "a", 20, has_heat_exchanger=True), pipe("a", "t", 1, 500)
    ),
    "compressed and cooled": to_town(
        A,
        station("s", "a", set_ratio=1.5, has_heat_exchanger=True, inlet_loss=FixedLoss(9)),
        pipe("a", "t", 1, 500),
    ),
    "compressed and throttled": to_town(
        A, station("s", "a", set_ratio=1.3, outlet_loss=FixedLoss(9)), pipe("a", "t", 1, 500)
    ),
    "recycled": to_town(
        *(A, B, pipe("s", "a", 1, 500), station("a", "b", set_ratio=1.3), pipe("b", "t", 1, 500)),
        pipe("b", "a", 9, 100, heat_transfer=0.0),
    ),
    "throttled twice": to_town(
        *(A, B, C, regulator("s", "a", 50), AnyPressureArc(id="free", inlet="a", outlet="b")),
        *(regulator("b", "c", 20, inlet_pressure_min=110), pipe("c", "t", 0.1, 500)),
    ),
    "blended": to_town(
        at(350, entry("h", high=130, gas="hydrogen")),
        *(A, pipe("s", "a", 1, 500), pipe("h", "a", 1, 500), pipe("a", "t", 1, 500)),
        h=1e5,
    ),
    "idle beside a hot entry": to_town(
        at(330, entry("h", high=130)),
        *(HILL, ShortPipe(id="spur", inlet="h", outlet="s"), pipe("s", "t", 1, 500)),
        pipe("h", "a", 1, 500, heat_transfer=0.0),
        h=1e4,
    ),
}


@pytest.mark.parametrize("name", LINES)
def test_each_element_keeps_its_true_temperatures_in_the_narrowest_case(name):
    is_blend, has_long_pipe = name == "blended", name in list(LINES)[:5]
    for choices in [ALL_TRACKED * is_blend, *[GRID] * has_long_pipe]:
        assert_in_narrow_cases(solved(LINES[name], *choices), np.random.default_rng(0))


def test_a_pipe_without_a_choice_of_its_own_may_be_put_on_a_grid():
    stage, open_ = solved(LINES["cooling"], *GRID), Selection.of("temperature=tracked")
    assert_in_narrow_cases(stage, np.random.default_rng(0), open_)


def test_on_a_grid_the_gas_cools_by_the_expansion_just_ahead_of_the_outlet():
    """With constant coefficients, T − T_soil there is μ p′/β, where p² falls evenly."""
    stage = solved(LINES["expanding fast at its end"], *GRID)
    domain, (first, last) = assert_in_narrow_cases(stage, np.random.default_rng(0)), stage.pressures
    gas = Coefficients(*(Bounds.of([(x, x)]) for x in (40, 0.5, 0)))
    decay = np.pi * 0.3 * 80 * 30 / (stage.flows[0] * 40 / stage.instance.mean_gas.molar_mass)
    change = -0.5 * (first**2 - last**2) / (2 * last) / decay
    assert_within(change, passages(domain, gas).change, "the change")


def test_the_traces_of_a_smoothed_model_have_room():
    """A preheater that is about to switch gives 0.025 K more than its set temperature."""
    heater = regulator("s", "a", 80, has_heat_exchanger=True, set_temperature=283.15)
    stage = solved(to_town(A, heater, pipe("a", "t", 1, 500)))
    assert stage.leaving_temperatures[0] == pytest.approx(283.175, abs=2e-3)
    assert_in_narrow_cases(stage, np.random.default_rng(0))


@pytest.mark.parametrize(("kelvin", "wall"), [(283.15, 0.0), (330, 9.0), (255, 9.0)])
def test_they_hold_in_a_ring_whose_flows_may_turn(monkeypatch, kelvin, wall):
    """Either end may feed it, and the gas passes much of it."""
    ring = [pipe(*x, 12, 300, heat_transfer=wall) for x in ("sa", "at", "sb", "bc", "ct")]
    others = at(kelvin, entry("t", 60, 80)), exit_("b", 60, 80), node("a", 60, 80), *ring
    others += (node("c", 60, 80, height=10),)
    stage = solved(instance(at(kelvin, entry("s", 80, 80)), *others, s=1.6e5, t=0, b=-1.6e5))
    free = instance(at(kelvin, entry("s", 60, 80)), *others, s=(0, 3e5), t=(0, 3e5), b=-1.6e5)
    entering, in_pipes = temperature_bounds._entering, []

    def recording(domain, graph, *arguments):
        in_pipes.append(
            (found := entering(domain, graph, *arguments))[np.arange(5) + 5 * (stage.flows < 0)]
        )
        return found

    monkeypatch.setattr(temperature_bounds, "_entering", recording)
    tighten_bounds(domain := ModelInstance(free, stage.selection).domain())
    tighten_gas(domain)
    true = stage.at_nodes(qualities.TEMPERATURE)[stage.upstream]
    assert_within(true, in_pipes[-1], "the gas entering", 0.1)


@pytest.mark.parametrize("formula", [papay, aga, redlich_kwong])
def test_p_over_rho_is_nearly_linear_in_the_temperature(formula):
    """Up to 150 bar, with a g that fits this gas or none."""
    p_r, least = np.linspace(1, 150, 40) / 46, temperature_bounds._GASEOUS
    for t_r in (least, 1.5, 2, 8):
        works = np.array([t * formula(p_r, t_r * t / 285 + 0 * p_r) for t in (284, 285, 286)])
        slope = (works[2] - works[0]) / 2
        assert abs(np.diff(works, 2, axis=0) / (2 * slope)).max() < temperature_bounds._CURVATURE
        for fitted in (1, works[1]):
            skew = np.diff(np.log(slope / fitted)) / np.diff(46 * p_r)
            assert abs(skew).max() < temperature_bounds._SKEW


@pytest.mark.parametrize("cells", [1, 2, 3, 4, 8, 100])
def test_an_exponential_profile_varies_little_on_any_grid(cells):
    places, weights = np.linspace(0, 1, cells + 1), np.r_[0.5, np.ones(cells - 1), 0.5]
    for decay in np.geomspace(0.01, 300, 30):
        profile = np.expm1(-decay * places) / np.expm1(-decay)
        assert np.cov(profile, aweights=weights, bias=True) <= _VARIANCE * (1 + 2 / cells)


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

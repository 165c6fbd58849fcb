"""With no sequence named, the answer is about the gases and temperatures that the data state.

The pressures expected here come from integrating the momentum and energy equations with
Colebrook's law and GERG-2008. Papay's formula for z gives up to 0.6 bar more.
"""

from dataclasses import replace
from math import inf, nan

import pytest

import gasnlp
from gasnlp.codegen.records.network import DragLoss, Resistor, Valve
from gasnlp.codegen.records.nomination import ArcNomination, NodeNomination, Nomination, Range
from gasnlp.jobs.job import prepare
from gasnlp.solving.planning.defaults import with_defaults
from support.planner_grids import planner_grid
from support.stated import AIR, day, entry, exit_, instance, node, pipe, station

FREE = (0, inf)


def validate(network, nomination, **options):
    return gasnlp.validate(network, nomination, diagnose=False, **options)


def barg(result, name):
    return result.nodes.set_index("id").loc[name, "pressure_bar"] - AIR


def pressure_error(result):
    return next(abs(each.amount) for each in result.deviations if each.quantity == "pressure")


def with_gas(source, **properties):
    return replace(source, gas=replace(source.gas, **properties))


def long_line(gas_celsius, soil_celsius, needed=0.0, height=0.0):
    well = with_gas(entry("well", 60 + AIR, 60 + AIR), temperature=273.15 + gas_celsius)
    town = exit_("town", needed + AIR, height=height)
    line = pipe("well", "town", 80, 300)
    network, nomination = day(well, town, line, well=75_000, town=-75_000)
    return network, replace(nomination, soil_temperature=273.15 + soil_celsius)


@pytest.mark.parametrize(("gas", "soil", "expected"), [(50, 5, 35.5), (10, 35, 33.7)])
def test_gas_takes_the_temperature_of_the_soil(gas, soil, expected):
    result = validate(*long_line(gas, soil))
    assert barg(result, "town") == pytest.approx(expected + 0.3, abs=0.3)
    assert pressure_error(result) < 0.02
    assert result.warnings == ()


@pytest.mark.parametrize("height", [-1500, 900])
def test_a_long_steep_pipe_agrees_with_the_simulator(height):
    assert pressure_error(validate(*long_line(60, 5, height=height))) < 0.02


def test_a_proof_for_one_temperature_does_not_end_the_search():
    hot = long_line(50, 5, needed=33)
    assert validate(*hot, sequence="basic").verdict == "infeasible"
    assert validate(*hot).verdict == "feasible"


def test_a_point_for_one_temperature_does_not_count():
    summer = long_line(10, 35, needed=35.5)
    assert validate(*summer, sequence="basic").verdict == "feasible"
    result = validate(*summer)
    assert result.verdict == "infeasible"
    assert "basic" not in result.reason


def test_compression_heats_the_gas():
    elements = entry("well", 30 + AIR, 30 + AIR), node("hot"), exit_("town")
    arcs = station("well", "hot", set_ratio=2.0), pipe("hot", "town", 20, 300)
    result = validate(
        *day(*elements, *arcs, well=150_000, town=-150_000), fix={"station": "active"}
    )
    assert result.nodes.set_index("id").loc["hot", "temperature_k"] == pytest.approx(343, abs=2)
    assert barg(result, "town") == pytest.approx(31.0, abs=0.3)


def test_each_line_carries_its_own_gas():
    elements, powers = [], {}
    for gas in ("h", "l"):
        ends = entry(gas, 50 + AIR, 50 + AIR, f"{gas}-gas"), exit_(f"{gas}_town")
        elements += [*ends, pipe(gas, f"{gas}_town", 50, 300)]
        for end, power in zip(ends, (800, -800), strict=True):
            powers[end.id] = NodeNomination(kind=end.kind, heat_power=Range(power, power))
    result = validate(day(*elements)[0], Nomination(name="day", nodes=powers))
    assert barg(result, "h_town") == pytest.approx(35.7, abs=0.3)
    assert barg(result, "l_town") == pytest.approx(29.2, abs=0.4)


def test_decisions_that_fail_only_in_detail_give_way_to_others():
    """The short line lies in warm soil, so at one temperature it is the better one."""
    ends = entry("well", 60 + AIR, 60 + AIR), exit_("town", 36 + AIR, 37.5 + AIR)
    lines = pipe("warm", "town", 79, 300), pipe("cool", "town", 80, 300)
    valves = [Valve(id=f"to_{name}", inlet="well", outlet=name) for name in ("warm", "cool")]
    network, nomination = day(
        *ends, node("warm"), node("cool"), *lines, *valves, well=75_000, town=-75_000
    )
    soils = {"warm_town": ArcNomination(soil_temperature=310.0)}
    warm = {"to_warm": "open", "to_cool": "closed"}
    earlier = validate(network, nomination, decisions=warm, sequence="basic")
    result = validate(network, replace(nomination, arcs=soils), start=earlier)
    assert earlier.verdict == result.verdict == "feasible"
    assert result.decisions["to_cool"].state == "open"


def test_a_day_that_both_models_refute_has_the_short_conflict_of_basic():
    result = validate(*long_line(10, 11, needed=39))
    assert result.verdict == "infeasible"
    assert result.reason.endswith("the model basic, and the detailed one is proved too.")
    assert ("town", "pressure min") in [(each.element, each.limit) for each in result.conflict]


def test_a_simpler_proof_stands_where_the_detail_hardly_moves_the_miss():
    """Behind a station without limits, the temperatures have no bounds."""
    nodes = entry("well", 60 + AIR, 60 + AIR), exit_("town", 39 + AIR), exit_("far", 50 + AIR)
    arcs = pipe("well", "town", 80, 300), station("town", "far")
    result = validate(*day(*nodes, *arcs, well=75_000, town=-65_000, far=-10_000))
    assert result.verdict == "infeasible"
    assert "proved for the model basic" in result.reason


@pytest.mark.parametrize("gas", [(50, 5), (10, 11)])
def test_a_simpler_proof_does_not_stand_where_the_detail_may_close_the_gap(gas):
    reached = barg(validate(*long_line(*gas)), "town")
    near = long_line(*gas, needed=reached + 0.05)
    assert validate(*near, sequence="basic").verdict == "infeasible"
    assert validate(*near).verdict == "undecided"


def test_fast_gas_gets_its_ram_pressure():
    ends = entry("well", 10, 10), exit_("flare")
    fast = day(*ends, pipe("well", "flare", 0.1, 100), well=17_000, flare=-17_000)
    plain, result = validate(*fast, sequence="basic"), validate(*fast)
    assert any("ram pressure" in warning for warning in plain.warnings)
    assert (result.warnings, result.aspects["well_flare:ram-pressure"]) == ((), "included")
    assert pressure_error(result) < 0.02 < pressure_error(plain)


def test_a_pressure_that_only_the_point_shows_gets_a_wider_gas_law():
    elements = entry("well", 100, 100), node("hot"), exit_("cavern")
    arcs = station("well", "hot", set_ratio=2.0), pipe("hot", "cavern", 1, 300)
    result = validate(*day(*elements, *arcs, well=1e4, cavern=-1e4), fix={"station": "active"})
    assert (result.verdict, result.aspects["equation-of-state"]) == ("feasible", "redlich-kwong")


@pytest.mark.parametrize(("pressure", "verdict"), [(10, "feasible"), (100, "undecided")])
def test_carbon_dioxide_is_decided_only_as_a_gas(pressure, verdict):
    properties = {"molar_mass": 44.01, "norm_density": 1.977, "critical_pressure": 73.8}
    well = with_gas(entry("well", pressure, pressure), critical_temperature=304.1, **properties)
    line = day(well, exit_("store"), pipe("well", "store", 1, 300), well=5000, store=-5000)
    assert validate(*line, decisions={}).verdict == verdict


def test_a_file_that_holds_the_temperature_fixed_or_lacks_heat_data_stays_isothermal():
    network, nomination = long_line(50, 5)
    fixed = validate(replace(network, choices=("temperature=fixed",)), nomination)
    bare = validate(
        replace(network, arcs=(replace(network.arcs[0], heat_transfer=nan),)), nomination
    )
    assert fixed.aspects["temperature"] == bare.aspects["temperature"] == "fixed"
    assert fixed.warnings == ()
    assert "heatTransferCoefficient" in bare.warnings[0]


def test_a_plan_is_made_anew_for_an_entry_that_may_start():
    elements = entry("well"), entry("plant", gas="hydrogen"), exit_("town")
    elements += pipe("well", "town", 1, 300), pipe("plant", "town", 1, 300)
    idle = prepare(*day(*elements, well=1000, plant=0, town=-1000), {})
    wider = with_defaults(idle.plan, instance(*elements, well=FREE, plant=FREE, town=-1000))
    assert idle.plan.sequence.target.choice("molar-mass") == "fixed"
    assert wider.sequence.target.choice("molar-mass") == "tracked"
    assert with_defaults(wider, idle.instance).sequence == idle.plan.sequence


@pytest.mark.parametrize(
    ("pressure", "hole"),
    [
        (21, Resistor(id="hole", inlet="main", outlet="air", loss=DragLoss(2.7, 0.01))),
        (4, Resistor(id="hole", inlet="main", outlet="air", loss=DragLoss(1.0, 0.01))),
        (21, pipe("main", "air", 0.01, 20, id="hole")),
    ],
)
def test_a_choked_leak_is_named(pressure, hole):
    ends = entry("main", pressure, pressure), exit_("air", AIR, AIR)
    result = validate(*day(*ends, hole, main=FREE, air=(-inf, 0)))
    assert result.verdict == "infeasible"
    assert result.reason.startswith(f"The {hole.kind} hole is choked")


def test_gas_that_cools_over_several_pipes_is_proved(tmp_path):
    """farm gets 25.8 barg, and needs 29.4."""
    result = gasnlp.validate(planner_grid(24).write(tmp_path / "grid"), diagnose=False)
    assert result.verdict == "infeasible"
    assert ("farm", "pressure min") in [(each.element, each.limit) for each in result.conflict]

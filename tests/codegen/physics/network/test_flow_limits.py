"""Limits on flow, operating volume and speed, and nominations of heat power."""

from dataclasses import replace
from math import pi

import pytest
from pytest import approx

from gasnlp.codegen.physics import Penalty
from support import networks as xml
from support.solved import ALL_TRACKED, GAS, KG_S, LEAN_GAS, solve, solve_arc, source, stream


def slack_on(category):
    return {"penalty": Penalty(weights={category: 1.0})}


def outlet_volume(model, temperature):
    return 500 * KG_S * stream(model["p", "t"], temperature).properties.volume[0]


@pytest.mark.parametrize("ends", ["st", "ts"])
@pytest.mark.parametrize("temperature", ["fixed", "tracked"])
def test_a_speed_limit_binds_where_the_gas_is_thinnest(temperature, ends):
    pipe = xml.pipe("a", *ends, length=40, speedLimit=(9, "m_per_s"))
    model = solve_arc(pipe, f"temperature={temperature}", feasible=False, **slack_on("speed"))
    leaving = model["t", "t"] if temperature == "tracked" else GAS.temperature
    speed = outlet_volume(model, leaving) / (pi * 0.3**2)
    assert model.violations == approx([speed - 9], abs=1e-5)


@pytest.mark.parametrize("side", ["Min", "Max"])
def test_operating_volume_is_limited_at_both_ends(side):
    valve = xml.control_valve("a", "s", "t", **{f"operatingVolumeFlow{side}": (3, "m_cube_per_s")})
    model = solve_arc(valve, p_out=30, feasible=False, **slack_on("flow"))
    at_inlet = 500 * KG_S * stream(60).properties.volume[0]
    gap = {"Min": 3 - at_inlet, "Max": outlet_volume(model, GAS.temperature) - 3}[side]
    assert model.violations == approx([gap], abs=1e-5)


def two_gases(**limits):
    parts = [source("s", 60), source("r", gas=LEAN_GAS), xml.sink("t")]
    return [*parts, xml.pipe("rich", "s", "t", **limits), xml.pipe("lean", "r", "t", **limits)]


@pytest.mark.parametrize("limit", ["flowMin", "flowMax"])
def test_flow_limits_count_normal_volume_if_the_norm_density_is_tracked(limit):
    nominated = [xml.entry("s", 200), xml.entry("r", 200), xml.exit_("t", 400)]
    options = slack_on("flow")
    model = solve(two_gases(**{limit: 200}), nominated, *ALL_TRACKED, **options)
    assert model["q", "lean"] / model["q", "rich"] == approx(
        LEAN_GAS.norm_density / GAS.norm_density
    )
    tighter = two_gases(**{limit: 201 if limit == "flowMin" else 199})
    beyond = solve(tighter, nominated, *ALL_TRACKED, feasible=False, **options)
    assert beyond.violated == {"rich", "lean"}


@pytest.mark.parametrize("limit", [400, 1000, 3000, 20_000])
def test_a_loose_flow_limit_is_no_harder_than_a_tight_one_beside_a_light_gas(limit):
    light = replace(GAS, molar_mass=2.016, norm_density=0.0916)
    parts = [source("s", 60), source("h", gas=light), xml.sink("t"), xml.pipe("b", "h", "t")]
    parts.append(xml.pipe("a", "s", "t", flowMin=-limit, flowMax=limit))
    nominated = [xml.entry("s", 360), xml.entry("h", 40), xml.exit_("t", 400)]
    model = solve(parts, nominated, "molar-mass=tracked", "norm-density=tracked")
    assert model.stage.normal_flows * 3.6 == approx([40, 360], rel=1e-4)


@pytest.mark.parametrize(
    ("arc", "category", "field"),
    [
        (xml.pipe("a", "s", "t", flowMax=400), "flow", "flow_max"),
        (xml.pipe("a", "t", "s", flowMin=-400), "flow", "flow_min"),
        (xml.pipe("a", "t", "s", speedLimit=(5, "m_per_s")), "speed", "speed_limit"),
        (xml.control_valve("a", "s", "t", pressureInMin=70), "control-valve", "inlet_pressure_min"),
    ],
)
def test_a_violation_names_the_field_that_it_misses(arc, category, field):
    model = solve_arc(arc, feasible=False, **slack_on(category))
    assert {violation.limit for violation in model.stage.violations} == {field}


def test_heat_power_is_nominated_with_the_mean_calorific_value():
    parts = [source("s", 60), xml.sink("t"), xml.pipe("a", "s", "t")]
    model = solve(parts, [xml.entry("s", (0, 1000)), xml.exit_("t", power=4100)])
    assert model["q", "a"] == approx(4100 / 41 * 0.82)


def test_heat_power_is_nominated_with_each_nodes_own_gas():
    nominated = [xml.entry("s", (0, 1000)), xml.entry("r", power=1400), xml.exit_("t", power=5500)]
    model = solve(two_gases(), nominated, *ALL_TRACKED)
    rich, lean = model["q", "rich"] / GAS.norm_density, model["q", "lean"] / LEAN_GAS.norm_density
    assert rich / lean == approx((4100 / 41) / (1400 / 35))
    assert model["calorific_value", "t"] == approx(5500 / 140)
    assert model.stage.heat_powers == approx([4100, 1400, -5500])
    assert model.stage.normal_supplies == approx([100, 40, -140])


def test_all_nodes_may_be_nominated_by_heat_power():
    nominated = [xml.entry("s", power=4100), xml.entry("r", power=1400), xml.exit_("t", power=5500)]
    assert solve(two_gases(), nominated, *ALL_TRACKED)["calorific_value", "t"] == approx(5500 / 140)


@pytest.mark.parametrize(("bounds", "gap"), [((3900, None), 100), ((None, 3750), 50)])
def test_heat_power_bounds_see_the_mixed_gas(bounds, gap):
    parts = [*two_gases(), xml.sink("u"), xml.pipe("branch", "s", "u")]
    nominated = [xml.entry("s", 540), xml.entry("r", 180), xml.exit_("u", 360)]
    nominated.append(xml.exit_("t", 360, power=bounds))
    model = solve(parts, nominated, *ALL_TRACKED, feasible=False, **slack_on("heat-power"))
    assert model.violations == approx([gap], abs=1e-2)

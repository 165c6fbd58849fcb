"""No gas passes the speed of sound, and no pipe carries more than chokes it."""

from functools import cache
from math import pi

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

import gasnlp
from gasnlp.codegen.physics import Formulation, Point, Selection, build_model
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.solved import KG_S, instance_of, solve, solve_arc, source, stream

DIAMETER, AREA = 0.1, pi * 0.05**2
ROUGH = "friction=nikuradse"
FACTOR = (2 * np.log10(1.2e-5 / (3.71 * DIAMETER))) ** -2


def density(pressure):
    return 1 / stream(pressure).properties.volume[0]


def sound(pressure):
    """Isothermal."""
    return (1e5 * 2e-4 / (density(pressure + 1e-4) - density(pressure - 1e-4))) ** 0.5


@cache
def choking_flow(inlet, length):
    """In 1000 m³/h, from ∫ ρ dp = G² (λ L/(2 D) + ln(ρ_u/ρ_v)) with a sonic outlet."""

    def gap(outlet):
        flux = density(outlet) * sound(outlet)
        losses = FACTOR * length / (2 * DIAMETER) + np.log(density(inlet) / density(outlet))
        return 1e5 * quad(density, outlet, inlet, epsrel=1e-6)[0] - flux**2 * losses

    outlet = brentq(gap, 0.01 * inlet, inlet, xtol=1e-5)
    return density(outlet) * sound(outlet) * AREA / KG_S


def short_pipe(length=20, ends="st"):
    return xml.pipe("a", *ends, length=length / 1000, diameter=1000 * DIAMETER)


def case(arc, flow, inlet=10):
    return [source("s", inlet), xml.sink("t"), arc], [xml.entry("s", flow), xml.exit_("t", flow)]


@pytest.mark.parametrize(
    ("inlet", "length", "ends", "choices", "margin"),
    [
        (10, 20, "st", (), 0.003),
        (10, 0.2, "ts", (), 0.003),
        (10, 200, "ts", ("momentum=discretization",), 0.003),
        (60, 20, "st", (), 0.015),
    ],
)
def test_a_pipe_carries_its_choking_flow_and_no_more(inlet, length, ends, choices, margin):
    pipe, limit = short_pipe(length, ends), choking_flow(inlet, length)
    solve_arc(pipe, ROUGH, *choices, p_in=inlet, flow=limit * (1 - margin))
    solve_arc(pipe, ROUGH, *choices, p_in=inlet, flow=limit * (1 + margin), feasible=False)


def test_with_ram_pressure_the_limit_is_not_counted_twice():
    choices = ROUGH, "momentum=discretization", "ram-pressure=included"
    grid = {"p_in": 10, "halvings": {"a": 6}}
    limit = choking_flow(10, 20)
    model = solve_arc(short_pipe(), *choices, flow=0.99 * limit, **grid)
    assert 0.8 < model.stage.speeds[0] / sound(model["p", "t"]) < 1
    solve_arc(short_pipe(), *choices, flow=1.01 * limit, feasible=False, **grid)


def test_gas_is_slower_than_sound_in_a_resistors_bore():
    resistor = xml.resistor("a", "s", "t", dragFactor=0.01, diameter=1000 * DIAMETER)
    sonic = density(10) * sound(10) * AREA / KG_S
    solve_arc(resistor, p_in=10, flow=0.98 * sonic)
    solve_arc(resistor, p_in=10, flow=1.02 * sonic, feasible=False)


def test_a_thin_idle_pipe_in_a_large_network_does_not_choke():
    parts, nominated = case(xml.pipe("a", "s", "t", length=0.1, diameter=1000), 100, inlet=2)
    model = solve([*parts, xml.innode("gauge"), xml.pipe("b", "t", "gauge", diameter=4)], nominated)
    assert model["p", "gauge"] == approx(model["p", "t"])


def test_slow_gas_adds_no_rows_but_a_misleading_start_hides_nothing():
    instance = instance_of(*case(short_pipe(), 1.1 * choking_flow(10, 20)))
    formulation = Formulation(Selection.of(ROUGH))
    slow = Point({"p": {"s": 10.0, "t": 10.0}, "q": {"a": 0.1}})
    rows = [build_model(instance, {}, formulation, start).model.row_count for start in (slow, None)]
    assert rows[0] < rows[1]
    stage = solve_stage(instance, {}, formulation, slow)
    assert not stage.feasible
    assert stage.model.row_count == rows[1]


def validated(folder, flow, **options):
    """At one temperature, as the references here are."""
    parts, nominated = case(short_pipe(), flow)
    files = xml.write_network(folder, *parts), xml.write_scenario(folder, *nominated)
    return gasnlp.validate(*files, sequence="basic", **options)


def test_a_flow_beyond_the_choking_limit_is_proved_infeasible(tmp_path):
    """The law without ram pressure would still carry it."""
    aspects, flow = {"friction": "nikuradse"}, 1.1 * choking_flow(10, 20)
    result = validated(tmp_path, flow, aspects=aspects, diagnose=False)
    assert result.verdict == "infeasible"
    assert "speed of sound" in result.reason


def test_fast_gas_gets_its_speed_in_the_table_and_a_warning(tmp_path):
    result = validated(tmp_path, 20)
    outlet, arc = result.nodes["pressure_bar"][1], result.arcs.iloc[0]
    assert arc["speed_m_s"] == approx(20 * KG_S / (AREA * density(outlet)), rel=1e-6)
    assert (arc["normal_flow_m3_h"], arc["pressure_drop_bar"]) == approx((20_000, 10 - outlet))
    assert any("ram pressure" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("flow", "aspects"), [(5, {}), (20, {"momentum": "discretization", "ram-pressure": "included"})]
)
def test_no_warning_where_ram_pressure_is_small_or_included(tmp_path, flow, aspects):
    assert validated(tmp_path, flow, aspects=aspects).warnings == ()

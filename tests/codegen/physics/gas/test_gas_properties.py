"""Reference values of the gas at 60 bar and 288.15 K, as the NLP's own variables take them."""

import numpy as np
import pytest
from pytest import approx

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.gas.state import COMPRESSIBILITY, EQUATION_OF_STATE
from gasnlp.codegen.records.gas import H_GAS
from gasnlp.simulator import Fluid
from support import networks as xml
from support.solved import solve, solve_arc, source


@pytest.mark.parametrize(
    ("choice", "z"),
    [
        ("compressibility=papay", 0.849965),
        ("compressibility=aga", 0.849096),
        ("equation-of-state=redlich-kwong", 0.857531),
    ],
)
def test_compressibility(choice, z):
    model = solve_arc(xml.resistor("a", "s", "t", dragFactor=10, diameter=600), choice)
    assert model["z", "a"] == approx(z, abs=5e-7)


def test_heat_capacity_and_joule_thomson():
    model = solve_arc(xml.resistor("a", "s", "t", pressureLoss=1), "temperature=tracked")
    assert model["molar_heat_before", "a"] == approx(42.6995, abs=5e-5)
    assert model["joule_thomson_before", "a"] == approx(0.467215, abs=5e-7)


def test_the_real_gas_exponent():
    model = solve_arc(xml.station("a", "s", "t"), "isentropic-exponent=real-gas", p_out=60)
    assert 1 / (1 - model["exponent", "a.ideal"]) == approx(1.35647, abs=5e-6)


@pytest.mark.parametrize(("share", "gerg"), [(0, 0.49), (0.2, 0.33), (0.5, 0.15), (1, -0.03)])
def test_the_cubic_gives_the_thermal_properties_of_blends(share, gerg):
    """GERG-2008 has these Joule–Thomson coefficients at 50 bar and 288 K."""
    entry = source("s", 50, H_GAS.with_hydrogen(share), gasTemperature=288)
    parts = entry, xml.sink("t"), xml.resistor("a", "s", "t", pressureLoss=1)
    choices = "temperature=tracked", "equation-of-state=redlich-kwong"
    model = solve(parts, [xml.entry("s", 100), xml.exit_("t", 100)], *choices)
    assert model["joule_thomson_before", "a"] == approx(gerg, abs=0.02)
    gas = model.stage.instance.mean_gas
    simulated = Fluid.of([gas], redlich_kwong=True).at(np.array([50.0]), np.array([288.0]))
    assert model["joule_thomson_before", "a"] == approx(simulated.joule_thomson[0])
    assert model["molar_heat_before", "a"] == approx(
        simulated.heat_capacity[0] * gas.molar_mass / 1000
    )


@pytest.mark.parametrize(
    ("choice", "formula"), [("standard", "papay"), ("standard", "aga"), ("redlich-kwong", "papay")]
)
def test_the_caloric_enclosures_hold_every_state_of_a_box(choice, formula):
    dice, count = np.random.default_rng(0), 2000
    p_r, t_r = dice.uniform(0.02, 6, count), np.exp(dice.uniform(0.2, 2.3, count))
    boxes = [
        Bounds(x * dice.uniform(0.9, 1, count), x * dice.uniform(1, 1.1, count)) for x in (p_r, t_r)
    ]
    enclosure = EQUATION_OF_STATE.choices[choice].enclosure
    bounds = enclosure.caloric(COMPRESSIBILITY.choices[formula].formula, *boxes)
    # A gas with a critical point of 1 bar and 1 K, and no heat capacity of its own.
    gas = Fluid(1000.0, 1.0, 1.0, 0.0, 0.0, 0.0, formula, choice != "standard")
    with np.errstate(all="ignore"):
        true = gas.at(p_r, t_r)
    slope = true.z * (true.expansivity * t_r - 1) / p_r
    for box, value in zip(bounds, (true.z, slope, -true.heat_capacity / 8.314462618), strict=True):
        assert ((box.lower - 1e-9 <= value) & (value <= box.upper + 1e-9)).all()
        assert np.median(box.width) < 0.2

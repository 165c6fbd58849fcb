"""Sentences quote a flow with the gas at its own place, and a pressure in the user's unit."""

import re

import pytest

import gasnlp
from support import networks as n

LIGHT = {"normDensity": 0.72, "molarMass": 16.1, "calorificValue": 40}
HEAVY = {"normDensity": 0.9, "molarMass": 20.1, "calorificValue": 32}
PER_THOUSAND_M3_H = {"kg/s": 0.9 / 3.6, "MW": 32 / 3.6, "1000 m³/h": 1}
"""Of the heavy gas, which is only a tenth of the mean."""


def two_gases(folder, entry=(), line=()):
    nodes = n.source("light", **LIGHT), n.source("heavy", **HEAVY, **dict(entry)), n.sink("t")
    pipes = n.pipe("main", "light", "t"), n.pipe("branch", "heavy", "t", **dict(line))
    flows = n.entry("light", 90), n.entry("heavy", 10), n.exit_("t", 100)
    return n.write_network(folder, *nodes, *pipes), n.write_scenario(folder, *flows)


def number_after(words, text):
    return float(re.search(rf"{words} ([\d.]+)", text)[1])


@pytest.mark.parametrize("unit", PER_THOUSAND_M3_H)
def test_a_soft_limit_of_an_arc_counts_the_gas_that_it_carries(tmp_path, unit):
    files = two_gases(tmp_path, line={"flowMax": 8})
    result = gasnlp.validate(*files, soft={"flow": 1}, units=f"flow={unit}", decisions={})
    expected = 2 * PER_THOUSAND_M3_H[unit]
    assert number_after("at branch by", result.reason) == pytest.approx(expected, rel=0.011)


@pytest.mark.parametrize("unit", PER_THOUSAND_M3_H)
def test_a_contradiction_at_an_entry_counts_the_gas_that_it_feeds(tmp_path, unit):
    result = gasnlp.validate(*two_gases(tmp_path, entry={"flowMax": 8}), units=f"flow={unit}")
    expected = 2 * PER_THOUSAND_M3_H[unit]
    assert number_after("each other by", result.reason) == pytest.approx(expected, rel=0.011)


def one_pipe(folder, bar, flow, **pipe):
    entry = n.source("s", pressureMin=bar, pressureMax=bar)
    net = n.write_network(
        folder, entry, n.sink("t", pressureMax=bar), n.pipe("p", "s", "t", **pipe)
    )
    return net, n.write_scenario(folder, n.entry("s", flow), n.exit_("t", flow))


def test_a_pressure_beyond_a_formula_is_in_the_unit_shown(tmp_path):
    result = gasnlp.validate(*one_pipe(tmp_path, 300, 10, pressureMax=300), units="pressure=barg")
    assert "the pressure of 299 barg at" in result.reason
    assert any("the pressure of 299 barg at" in warning for warning in result.warnings)


def test_neglected_ram_pressure_is_in_the_unit_shown(tmp_path):
    files = one_pipe(tmp_path, 10, 15, length=0.05, diameter=100)
    result = gasnlp.validate(*files, sequence="basic", units="pressure=mbarg")
    (warning,) = (warning for warning in result.warnings if "ram pressure" in warning)
    drop = 1000 * result.arcs["pressure_drop_bar"][0]
    assert number_after("mbar to a drop of", warning) == pytest.approx(drop, rel=0.05)

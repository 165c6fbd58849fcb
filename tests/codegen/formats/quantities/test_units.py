"""Expected values are from NIST's SP 811 and the units' definitions."""

from dataclasses import replace

import pytest

from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.formats.quantities.shown import shown_units
from gasnlp.codegen.formats.quantities.units import FLOW, LENGTH, POWER, PRESSURE, parse_quantity
from gasnlp.codegen.records.gas import H_GAS
from support.inputs import refusal, tables_in

GAS = replace(H_GAS, norm_density=0.8, calorific_value=40)
DIMENSIONS = [each for each in vars(units).values() if isinstance(each, units.Dimension)]


@pytest.mark.parametrize(
    ("dimension", "expected", "texts"),
    [
        (PRESSURE, 50, ["50 bara", "5 MPa", "5000kPa", "50000 mbar abs", "725.1887 psi"]),
        (PRESSURE, 3.01325, ["2 bar(g)", "2000 mbarg", "200 kPa(g)", "0,2 MPag", "29.00755 psig"]),
        (FLOW, 10, ["36 1000 m3/h", "36 10^3 Nm³/h", "864 000 m3/d", "0.8640 Mio. m3/day"]),
        (FLOW, 10, ["37976.94 Sm3/h", "0.9114465 MSm3/d", "0.9114465 MMSCMD"]),
        (FLOW, 10, ["32.24949 MMSCFD", "32249.49 Mscf/d"]),
        (FLOW, 8, ["8 kg/s", "28.8 t/h"]),
        (FLOW, 400, ["400 MW", "400000 kWh/h", "9.6 GWh/d"]),
        (POWER, 1, ["1000 kWh/h", "1 MWh/h", "24 MWh/d", "3.6 GJ/h", "3.412142 MMBtu/hr"]),
        (LENGTH, 1609.344, ["1 mile", "5280 ft", "63360 inch", '63360"', "1609344mm"]),
        (units.TEMPERATURE, 288.15, ["15 °C", "59 °F", "59 Fahrenheit", "288.15 kelvin"]),
        (units.CALORIFIC_VALUE, 36, ["10 kWh/Nm3", "34.12598 MJ/Sm3"]),
        (units.SHARE, 0.2, ["20 %", "20 mol-%", "0.2"]),
    ],
)
def test_both_directions(dimension, expected, texts):
    for text in texts:
        number, name = parse_quantity(text, dimension)
        assert dimension.unit(name).convert(number) == pytest.approx(expected, rel=1e-6), text
        assert dimension.unit(name).express(expected) == pytest.approx(number, rel=1e-6)


def test_every_label_reads_back():
    for dimension in DIMENSIONS:
        for name, unit in dimension.units.items():
            assert dimension.unit(units.label(name)) == unit


@pytest.mark.parametrize(
    ("text", "dimension", "words"),
    [
        ("350", LENGTH, "the unit is missing"),
        ("350 bar", LENGTH, "unknown unit 'bar'"),
        ("wide", LENGTH, "not a number"),
        ("5 Mm3/d", FLOW, "a thousand to some"),
        ("5 MSCMD", FLOW, "'1000 Sm3/d' or '1e6 Sm3/d'"),
        ("5 mcm/day", FLOW, "'1e6 Sm3/d' for 15 °C or '1e6 Nm3/d' for 0 °C"),
        ("2 barg", units.PRESSURE_DIFFERENCE, "unknown unit"),
    ],
)
def test_refusals(text, dimension, words):
    with pytest.raises(ValueError, match=words):
        parse_quantity(text, dimension)


def test_energy_is_shown_only_of_a_gas_that_burns(folder):
    network, inert = read_network(folder), replace(GAS, calorific_value=0)
    nomination = read_nomination({"city": "5 MW"}, network)
    assert shown_units(network, nomination, inert).flow == "kg/s"
    assert "calorific value" in refusal(shown_units, network, nomination, inert, "flow=MW")


def test_results_are_shown_in_the_nominations_units(folder):
    network = read_network(folder)
    nomination = read_nomination(folder / "winter.scn", network)
    own = shown_units(network, nomination, GAS)
    assert (own.text("flow", 8), own.text("pressure", 21.01325)) == ("36 × 1000 m³/h", "20 barg")
    chosen = shown_units(network, nomination, GAS, "flow=kWh/h, pressure=mbarg")
    assert chosen.text("flow", 8) == "400000 kWh/h"
    assert chosen.text("pressure difference", 0.002) == "2 mbar"
    assert "did you mean 'flow'" in refusal(shown_units, network, nomination, GAS, "flows=kg/s")
    assert "unknown unit 'm'" in refusal(shown_units, network, nomination, GAS, {"flow": "m"})


@pytest.mark.parametrize(
    ("title", "cell", "day", "shown"),
    [
        ("temperature_c", "12", {}, "10 °C"),
        ("temperature [°C]", "12", {"gas temperature [degF]": 54}, "50 °F"),
        ("temperature_k", "285", {}, "283.15 K"),
    ],
)
def test_temperatures_are_shown_as_they_were_written(tmp_path, title, cell, day, shown):
    nodes = f"id,type,pressure_pa,{title}|a,entry,5e6,{cell}|b,exit,,"
    network = read_network(tables_in(tmp_path, nodes=nodes, pipes="from,to,L_km,D_mm|a,b,1,90"))
    nomination = read_nomination({"a": {"flow": "1 kg/s"} | day, "b": "1 kg/s"}, network)
    own = shown_units(network, nomination, GAS)
    assert (own.text("temperature", 283.15, 5), own.pressure) == (shown, "Pa")

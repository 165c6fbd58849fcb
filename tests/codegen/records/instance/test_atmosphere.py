"""Gauge pressures, against a fixed atmosphere and against the air at each node's height."""

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.formats import read_network, read_nomination
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.instance import make_instance
from support import networks as xml

AIR = {0: 1.01325, 100: 1.00129, 1000: 0.89875}
"""bar, from the tables of the standard atmosphere."""


def uphill(folder, height=100, least=(0.02, "barg")):
    plant = xml.source("s", pressureMin=(0.023, "barg"), pressureMax=(0.023, "barg"))
    house = xml.sink("t", height=height, pressureMin=least)
    net = xml.write_network(folder, plant, house, xml.pipe("p", "s", "t", length=0.5, diameter=100))
    return net, xml.write_scenario(folder, xml.entry("s", 0.015), xml.exit_("t", 0.015))


def instance(net, scn, atmosphere=None):
    network = read_network(net)
    return make_instance(network, read_nomination(scn, network), Assumptions(atmosphere=atmosphere))


def test_gauge_pressure_rises_uphill_only_against_the_real_atmosphere(tmp_path):
    files = uphill(tmp_path)
    assert gasnlp.validate(*files, diagnose=False).verdict == "infeasible"
    result = gasnlp.validate(*files, assume={"atmosphere": "barometric"}, sequence="basic")
    assert (result.verdict, result.warnings) == ("feasible", ())
    # The gas column weighs 0.778 kg/m³ × g × 100 m, and friction with λ = 0.04 takes 0.23 mbar.
    assert result.nodes["pressure_bar"][1] == approx(1.03625 - 0.00763 - 0.00023, abs=5e-5)


@pytest.mark.parametrize(
    ("height", "least", "atmosphere", "warns"),
    [
        (100, (0.02, "barg"), None, True),
        (-100, (1.1, "barg"), None, True),
        (100, (1.3, "barg"), None, False),
        (100, (0.02, "barg"), "fixed", False),
        (100, (1.03325, "bar"), None, False),
        (100, (0, "barg"), None, False),
    ],
)
def test_the_warning_comes_where_the_choice_matters(tmp_path, height, least, atmosphere, warns):
    warnings = instance(*uphill(tmp_path, height, least), atmosphere).warnings
    assert [(w.element, "atmosphere=barometric" in w.cause) for w in warnings] == [
        ("t", True)
    ] * warns


def test_each_gauge_limit_moves_once_and_with_its_own_end(tmp_path):
    def gauge(**limits):
        return {name: (value, "barg") for name, value in limits.items()}

    parts = (
        xml.source("s"),
        xml.innode("m", height=100),
        xml.sink("t", height=1000),
        xml.control_valve("r", "s", "m", **gauge(pressureInMin=8, pressureOutMax=5)),
        xml.pipe("p", "m", "t", **gauge(pressureMax=4)),
    )
    least = xml.tag("pressure", bound="lower", unit="barg", value=2)
    wishes = (
        xml.tag("node", least, id="t", type="exit"),
        xml.tag("controlValve", id="r", **gauge(pressureSet=3)),
    )
    files = xml.write_network(tmp_path, *parts), xml.write_scenario(tmp_path, *wishes)
    first = instance(*files, "barometric")
    for made in first, make_instance(first.network, first.nomination, first.assumptions):
        valve = made.network.arcs[0]
        limits = valve.inlet_pressure_min, valve.outlet_pressure_max, valve.set_pressure
        assert limits == approx((8 + AIR[0], 5 + AIR[100], 3 + AIR[100]), abs=5e-5)
        at_exit = made.pressure.lower[2], made.pressure.upper[2]
        assert at_exit == approx((2 + AIR[1000], 4 + AIR[1000]), abs=5e-5)
        assert made.air_pressure == approx(list(AIR.values()), abs=5e-5)


def test_an_unknown_atmosphere_is_refused():
    with pytest.raises(gasnlp.InputError, match="fixed or barometric"):
        Assumptions(atmosphere="thin")

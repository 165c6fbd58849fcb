"""Planted bottlenecks, with the amounts worked out here from the textbook formulas."""

from dataclasses import replace
from functools import partial
from math import exp, log10, pi, sqrt

import pytest
from scipy.optimize import brentq

import gasnlp
from gasnlp.solving.diagnosis import near_miss
from gasnlp.wording.amounts import rounded_up
from support import networks as n

FLOW = 400
PER_KG_S = 3600 / 0.8 / 1000
validate_basic = partial(gasnlp.validate, sequence="basic")
"""The formulas here are isothermal."""
T, R_S = 288.15, 8314.462618 / 18


def z(bar):
    p_r, t_r = bar / 46, T / 200
    return 1 - 3.52 * p_r * exp(-2.26 * t_r) + 0.274 * p_r**2 * exp(-1.878 * t_r)


def outlet(inlet, km, mm, flow=FLOW):
    q, bore = flow / PER_KG_S, mm / 1000
    area, x, end = pi * bore**2 / 4, 8.0, inlet
    for _ in range(60):
        x = -2 * log10(1.2e-5 / (3.71 * bore) + 2.51 * x * area * 1e-5 / (q * bore))
        mean = 2 / 3 * (inlet + end - inlet * end / (inlet + end))
        end = sqrt(inlet**2 - 1000 * km * R_S * z(mean) * T * (q / x / area) ** 2 / bore / 1e10)
    return end


def line(folder, *, bore=400, minimum=60, flow=FLOW):
    """The thin pipe is the second, so that the highest pressure is not at the bottleneck."""
    net = n.write_network(
        folder,
        n.source("s", pressureMax=70),
        n.innode("m"),
        n.sink("t", pressureMin=minimum),
        n.pipe("wide", "s", "m", length=20, diameter=900),
        n.pipe("thin", "m", "t", length=15, diameter=bore),
    )
    return net, n.write_scenario(folder, n.entry("s", flow), n.exit_("t", flow))


def end_of_line(bore=400, flow=FLOW):
    return outlet(outlet(70, 20, 900, flow), 15, bore, flow)


def change(result, category, element):
    ways = [way for way in result.ways_out if way.category == category]
    (found,) = [change for way in ways for change in way.changes if change.element == element]
    return found


@pytest.fixture(scope="module")
def narrow(tmp_path_factory):
    result = validate_basic(*line(tmp_path_factory.mktemp("line")))
    assert result.verdict != "feasible"
    return result


def test_a_tight_bound(narrow, tmp_path):
    found = change(narrow, "pressure", "s")
    needed = brentq(lambda p: outlet(outlet(p, 20, 900), 15, 400) - 60, 70, 90)
    assert found.amount == pytest.approx(needed - 70, rel=3e-3)
    assert "maximum pressure at s rises by" in found.text


def test_a_tight_minimum_is_named_although_a_maximum_would_move_less(narrow, tmp_path):
    found = change(narrow, "pressure", "t")
    assert found.amount == pytest.approx(60 - end_of_line(), rel=3e-3)
    assert "minimum pressure at t drops by" in found.text
    assert validate_basic(*line(tmp_path, minimum=60 - found.amount)).verdict == "feasible"


def test_a_tight_contract(tmp_path):
    net, _ = line(tmp_path, minimum=2)

    def validated(minimum):
        nominated = n.entry("s", FLOW), n.exit_("t", FLOW, contractPressureMin=minimum)
        return validate_basic(net, n.write_scenario(tmp_path, *nominated))

    amount = change(validated(60), "contract-pressure", "t").amount
    assert amount == pytest.approx(60 - end_of_line(), rel=3e-3)
    assert validated(60 - amount).verdict == "feasible"


def test_a_thin_pipe(narrow, tmp_path):
    amount = change(narrow, "pipe", "thin").amount
    needed = brentq(lambda bore: end_of_line(bore) - 60, 400, 900)
    assert 400 + amount == pytest.approx(needed, abs=0.4)
    assert validate_basic(*line(tmp_path, bore=400 + amount)).verdict == "feasible"


def test_a_thin_pipe_in_a_loop(tmp_path):
    def validated(bore):
        ends = n.source("s", pressureMax=60), n.sink("t", pressureMin=55)
        pipes = n.pipe("thin", "s", "t", diameter=bore), n.pipe("long", "s", "t", length=60)
        nominated = n.write_scenario(tmp_path, n.entry("s", 500), n.exit_("t", 500))
        return validate_basic(n.write_network(tmp_path, *ends, *pipes), nominated)

    around = brentq(lambda flow: outlet(60, 60, 600, flow) - 55, 100, 500)
    needed = brentq(lambda bore: outlet(60, 10, bore, 500 - around) - 55, 280, 600)
    found = 150 + change(validated(150), "pipe", "thin").amount
    assert found == pytest.approx(needed, abs=0.6)
    assert validated(found).verdict == "feasible"


def test_a_flow_bound_that_no_decisions_get_around(tmp_path):
    net = n.write_network(tmp_path, n.source("s"), n.sink("t"), n.pipe("p", "s", "t", flowMax=91))
    scn = n.write_scenario(tmp_path, n.entry("s", 100), n.exit_("t", 100))
    assert change(validate_basic(net, scn), "flow", "p").amount == pytest.approx(9 / PER_KG_S)
    assert validate_basic(net, scn, soft={"flow": 2.1}).verdict == "feasible"


def test_less_demand(narrow, tmp_path):
    found = change(narrow, "supply", "t")
    carried = brentq(lambda flow: end_of_line(flow=flow) - 60, 100, FLOW)
    assert found.amount * PER_KG_S == pytest.approx(FLOW - carried, rel=3e-3)
    assert "t takes" in found.text
    assert found.text.endswith("%) less")
    smaller = line(tmp_path, flow=FLOW - found.amount * PER_KG_S)
    assert validate_basic(*smaller).verdict == "feasible"


def test_a_weak_drive(tmp_path):
    def validated(kilowatts):
        ends = n.source("s", pressureMax=50), n.sink("t", pressureMin=70)
        net = n.write_network(tmp_path, *ends, n.station("c", "s", "t"))
        drive = n.drive("d", "gasDrivenMotor", power_fun_coeff_1=kilowatts)
        n.write_stations(tmp_path, n.machinery("c", [n.piston("m", "d")], [drive], alone=[["m"]]))
        return validate_basic(net, n.write_scenario(tmp_path, n.entry("s", 400), n.exit_("t", 400)))

    exponent = 0.296 / 1.296
    head = z(50) * R_S * T / exponent * (1.4**exponent - 1) / 1000
    found = change(validated(3000), "drive", "c")
    assert 1000 * found.amount == pytest.approx(400 / PER_KG_S * head / 0.88 - 3000, rel=1e-4)
    assert "the drive of c.m had" in found.text
    assert validated(3000 + 1000 * found.amount).verdict == "feasible"


def test_a_drive_so_weak_that_the_bypass_comes_closer(tmp_path):
    def validated(kilowatts):
        ends = n.source("s", pressureMax=50), n.sink("t", pressureMin=64)
        net = n.write_network(tmp_path, *ends, n.station("c", "s", "t"))
        drive = n.drive("d", power_fun_coeff_1=kilowatts)
        n.write_stations(tmp_path, n.machinery("c", [n.turbo("m", "d")], [drive], alone=[["m"]]))
        return validate_basic(net, n.write_scenario(tmp_path, n.entry("s", 500), n.exit_("t", 500)))

    exponent, work, q = 0.296 / 1.296, z(50) * R_S * T, 500 / PER_KG_S
    head, volume = work / exponent * (1.28**exponent - 1) / 1000, q * work / 50e5
    speed = brentq(lambda s: 6.2e-7 * s**2 + 1.4e-3 * s * volume - 2.9 * volume**2 - head, 0, 1e4)
    efficiency = 0.85 - 1.12e-8 * speed**2 + 5.6e-5 * speed * volume - 0.07 * volume**2
    weak = validated(200)
    assert weak.decisions["c"].state == "bypass"
    needed = 200 + 1000 * change(weak, "drive", "c").amount
    assert needed == pytest.approx(q * head / efficiency, rel=1e-4)
    assert validated(needed).verdict == "feasible"


def test_an_amount_is_rounded_up_but_a_solvers_noise_is_not():
    assert [rounded_up(x) for x in (10.0000001, 10.001, 0.00012341)] == ["10", "10.1", "0.000124"]


def test_a_soft_limit_counts_as_the_models_and_is_named(tmp_path):
    missing = 60 - end_of_line()
    result = validate_basic(*line(tmp_path), soft={"pressure": missing + 0.1})
    assert result.verdict == "feasible"
    assert "soft limits: pressure at" in result.reason
    assert validate_basic(*line(tmp_path), soft={"pressure": missing / 4}).verdict != "feasible"


def test_only_the_named_classes_take_slack(tmp_path):
    result = validate_basic(*line(tmp_path), relax=["supply"], diagnose=False)
    assert set(result.violations["class"]) == {"supply"}


def test_linf_spreads_the_slack_that_l1_concentrates(tmp_path):
    sparse, even = (
        validate_basic(*line(tmp_path), penalty=norm, diagnose=False) for norm in ("l1", "linf")
    )
    assert len(sparse.violations) == 1
    assert list(even.violations["amount"]) == pytest.approx([even.max_violation] * 2, abs=1e-5)
    assert even.max_violation < sparse.max_violation


def test_without_a_penalty_a_solvers_infeasible_is_no_proof(tmp_path):
    (tmp_path / "none.json").write_text('{"states": {}}')
    result = validate_basic(*line(tmp_path), penalty="none", decisions=tmp_path / "none.json")
    assert (result.verdict, result.status) == ("undecided", "locally infeasible")
    assert len(result.violations)


def test_ways_out_are_found_when_the_quick_barrier_fails(tmp_path, monkeypatch):
    files = line(tmp_path)
    usual = [way.text for way in validate_basic(*files).ways_out]
    monkeypatch.setattr(near_miss, "_UNCENTRED", replace(near_miss._UNCENTRED, iteration_limit=1))
    assert len(usual) > 1
    assert [way.text for way in validate_basic(*files).ways_out] == usual

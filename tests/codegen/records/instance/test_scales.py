"""A household's grid is judged as finely as a transport network."""

from math import pi

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.records.instance.scales import Scales
from support import networks as xml
from support.gas_models import example_instance, read_instance
from support.solved import GAS, KG_S, instance_of, solve, source, stream

AIR = 1.01325
SERVICE = AIR + 0.023
DRAG = {"dragFactor": 10, "diameter": 20}


def street(*arcs, flow, least=0.0):
    """From s at 23 mbar to t, which needs `least` mbar. The flow is in m³/h."""
    parts = [source("s", SERVICE), xml.sink("t", pressureMin=AIR + least / 1000), *arcs]
    return parts, [xml.entry("s", flow / 1000), xml.exit_("t", flow / 1000)]


def drop(model):
    return model["p", "s"] - model["p", "t"]


def drag_loss(flow, pressure):
    """8 ζ q²/(π² D⁴ ρ) in bar, at a flow in m³/h."""
    volume = stream(pressure).properties.volume[0]
    return 8 * 10 * (flow / 1000 * KG_S) ** 2 * volume / (pi**2 * 0.02**4) / 1e5


def validated(folder, parts, nominated):
    files = xml.write_network(folder, *parts), xml.write_scenario(folder, *nominated)
    return gasnlp.validate(*files, diagnose=False)


def test_transport_networks_have_scales_of_one(gaslib):
    assert example_instance().scales == Scales()
    for name, nomination in (("39", "*set10"), ("134", "2012-09-02"), ("4197", "*hot_0838")):
        folder = gaslib / f"GasLib-{name}"
        files = next(folder.glob("*.net")), next(folder.rglob(f"{nomination}.scn"))
        assert read_instance(*files).scales == Scales()


@pytest.mark.parametrize("flow", [0.2, 4])
def test_a_tiny_flow_meets_the_true_drag(flow):
    model = solve(*street(xml.resistor("a", "s", "t", **DRAG), flow=flow))
    assert drop(model) == approx(drag_loss(flow, SERVICE), rel=1e-3)


def test_a_tiny_flow_meets_the_whole_fixed_loss():
    model = solve(*street(xml.resistor("a", "t", "s", pressureLoss=0.002), flow=0.5))
    assert drop(model) == approx(0.002, rel=1e-4)


def test_a_tiny_branch_of_a_transport_network_meets_its_whole_fixed_loss():
    parts = [source("s", 60), xml.sink("works"), xml.sink("t"), xml.pipe("a", "s", "works")]
    parts.append(xml.resistor("meter", "s", "t", pressureLoss=1))
    model = solve(parts, [xml.entry("s", 500.004), xml.exit_("works", 500), xml.exit_("t", 0.004)])
    assert drop(model) == approx(1, rel=1e-4)


def test_a_tiny_branch_of_a_transport_network_meets_its_true_drag():
    parts = [source("s", 4), xml.sink("works"), xml.sink("t"), xml.pipe("a", "s", "works")]
    parts.append(xml.resistor("meter", "s", "t", **DRAG))
    model = solve(parts, [xml.entry("s", 30.004), xml.exit_("works", 30), xml.exit_("t", 0.004)])
    assert drop(model) == approx(drag_loss(4, 4), rel=1e-3)


def test_a_street_behind_a_regulator_sets_the_scales_of_a_transport_network():
    parts = [source("s", 60), xml.sink("works"), xml.innode("m"), xml.sink("t")]
    parts += [xml.pipe("a", "s", "works"), xml.resistor("meter", "m", "t", **DRAG)]
    parts.append(xml.control_valve("c", "works", "m", pressureOutMax=SERVICE))
    model = solve(parts, [xml.entry("s", 500.001), xml.exit_("works", 500), xml.exit_("t", 0.001)])
    assert model["p", "m"] - model["p", "t"] == approx(drag_loss(1, model["p", "m"]), rel=1e-3)


def test_flows_that_pressures_drive_are_sized_by_the_pipes():
    parts, _ = street(xml.pipe("a", "s", "t", length=0.05, diameter=20), flow=0)
    instance = instance_of(parts, [xml.entry("s", (0, 5000)), xml.exit_("t", (0, 5000))])
    assert instance.scales.flow <= 1e-3


def test_slow_flow_loses_what_hagen_and_poiseuille_say():
    model = solve(*street(xml.pipe("a", "s", "t", length=0.5, diameter=20), flow=0.5))
    volume = 0.5e-3 * KG_S * stream(SERVICE - drop(model) / 2).properties.volume[0]
    assert drop(model) == approx(128 * 1e-5 * 500 * volume / (pi * 0.02**4) / 1e5, rel=1e-3)


def chain(count, least):
    """300 m of 50 mm, which lose about 3.9 mbar at 15 m³/h."""
    names = ["s", *(f"n{i}" for i in range(1, count)), "t"]
    sizes = {"length": 0.3 / count, "diameter": 50}
    pipes = [xml.pipe(f"p{i}", *names[i : i + 2], **sizes) for i in range(count)]
    return street(*map(xml.innode, names[1:-1]), *pipes, flow=15, least=least)


def test_a_twentieth_of_a_millibar_is_a_violation():
    loss = 1000 * drop(solve(*chain(30, least=0)))
    solve(*chain(30, least=23 - loss - 0.01))
    missed = solve(*chain(30, least=23 - loss + 0.05), feasible=False)
    assert sum(missed.violations) == approx(5e-5, rel=0.1)


@pytest.mark.parametrize("count", [1, 30])
@pytest.mark.parametrize(("available", "verdict"), [(3.6, "infeasible"), (4.2, "feasible")])
def test_the_verdict_on_a_street_does_not_depend_on_its_number_of_pipes(
    tmp_path, count, available, verdict
):
    assert validated(tmp_path, *chain(count, least=23 - available)).verdict == verdict


def test_a_loose_limit_does_not_loosen_the_tolerance_of_a_distribution_grid(tmp_path):
    """At 1 barg the street loses 2 mbar. Its 30 pipes must not hide the half that is missing."""
    parts, nominated = chain(30, least=999)
    assert (
        validated(tmp_path, [source("s", AIR + 1), *parts[1:]], nominated).verdict == "infeasible"
    )


@pytest.mark.parametrize(("share", "verdict"), [(0.9, "infeasible"), (1.1, "feasible")])
def test_the_verdict_on_a_tiny_flow_follows_the_true_drag(tmp_path, share, verdict):
    least = 23 - share * 1000 * drag_loss(4, SERVICE)
    case = street(xml.resistor("a", "t", "s", **DRAG), flow=4, least=least)
    assert validated(tmp_path, *case).verdict == verdict


def test_a_tiny_imbalance_is_no_rounding_error():
    parts, _ = street(xml.pipe("a", "s", "t", length=0.05, diameter=20), flow=0)
    (found,) = instance_of(parts, [xml.entry("s", 1e-4), xml.exit_("t", 5e-4)]).contradictions
    assert (found.category, found.amount) == ("balance", approx(4e-4 * KG_S))


def test_a_tiny_imbalance_beside_large_flows_is_not_mended_in_silence():
    parts = [source("s", 60), xml.sink("t"), xml.pipe("a", "s", "t")]
    parts += [source("r", 60), xml.sink("u"), xml.pipe("b", "r", "u")]
    nominated = [
        xml.entry("s", 500),
        xml.exit_("t", 500),
        xml.entry("r", 1e-4),
        xml.exit_("u", 5e-4),
    ]
    assert "exits exceed entries" in str(instance_of(parts, nominated).warnings[0])


def mesh(size, pressure):
    """With lengths times `size`, and flows such that the velocities stay the same."""
    gas = {"pseudocriticalPressure": GAS.critical_pressure * pressure}
    limits = {"pressureMin": 0.9 * pressure, "pressureMax": 80 * pressure}
    parts = [source("s", 52 * pressure, **gas), *(xml.sink(name, **limits) for name in "tuv")]
    for name, km, mm in (("st", 30, 600), ("su", 20, 400), ("vt", 5, 300)):
        sizes = {"length": km * size, "diameter": mm * size, "roughness": 0.05 * size}
        parts.append(xml.pipe(name, *name, **sizes))
    parts.append(xml.resistor("uv", "u", "v", dragFactor=50, diameter=300 * size))
    parts.append(xml.resistor("ut", "u", "t", pressureLoss=0.3 * pressure))
    flows = {name: flow * size**2 * pressure for name, flow in zip("tuv", (90, 2, 8), strict=True)}
    return parts, [xml.entry("s", sum(flows.values())), *map(xml.exit_, flows, flows.values())]


@pytest.mark.parametrize("choices", [(), ("momentum=discretization", "molar-mass=tracked")])
def test_a_network_scaled_down_to_a_household_gives_the_scaled_answer(choices):
    """With a constant friction factor and the same z, the two flows are exactly similar."""
    large, small = (
        solve(*mesh(*scale), "friction=nikuradse", *choices).stage
        for scale in ((1, 1), (0.05, 0.02))
    )
    assert small.flows / (0.05**2 * 0.02) == approx(large.flows, rel=1e-3, abs=1e-2)
    assert small.pressure_drops / 0.02 == approx(large.pressure_drops, rel=1e-3, abs=1e-4)

"""Compressors and drives, against the simulator and formulas in GasLib's own units."""

from math import pi

import pytest
from pytest import approx

from gasnlp.codegen.physics import Penalty
from gasnlp.simulator import operate, throttle
from support import networks as xml
from support.solved import (
    ALL_TRACKED,
    GAS,
    KG_S,
    LEAN_GAS,
    held_at,
    solve,
    solve_arc,
    source,
    stream,
)
from support.text_proof import assert_text_equals_model

TRACKED = "temperature=tracked"
INLET = stream(50)
WORK = 100 * 50 * INLET.properties.volume[0]
"""p/ρ at the inlet, in kJ/kg."""
HEAD = WORK * 1.296 / 0.296 * (1.3 ** (0.296 / 1.296) - 1)
VOLUME = 500 * KG_S * INLET.properties.volume[0]
PISTON_KW = 500 * KG_S * HEAD / 0.88
PISTON_RPM = 60 * VOLUME / 0.6
TORQUE = PISTON_KW / (2 * pi * PISTON_RPM / 60)


def solved(machine, *choices, drive=None, station=None, p_out=65, **options):
    """From 50 to 65 bar. The machine is "m" and its drive "d"."""
    stations = [xml.machinery("a", [machine], [drive or xml.drive("d")], alone=[["m"]])]
    arc = xml.station("a", "s", "t", **station or {})
    return solve_arc(arc, *choices, stations=stations, p_in=50, p_out=p_out, **options)


def test_a_turbo_compressor_works_on_its_map():
    model = solved(xml.turbo("m", "d"))
    n, q = 1000 * model["shaft_speed", "a.m"], model["volume", "a.m"]
    efficiency = 0.85 - 1.12e-8 * n**2 + 5.6e-5 * q * n - 0.07 * q**2
    assert (q, model["head", "a.m"]) == approx((VOLUME, HEAD))
    assert approx(HEAD) == 6.2e-7 * n**2 + 1.4e-3 * q * n - 2.9 * q**2
    assert model["efficiency", "a.m"] == approx(efficiency)
    assert model["shaft_power", "a.m"] == approx(500 * KG_S * HEAD / efficiency / 1000)


def test_a_piston_compressor_and_its_fuel():
    model = solved(xml.piston("m", "d"))
    assert 1000 * model["shaft_speed", "a.m"] == approx(PISTON_RPM)
    assert 1000 * model["shaft_power", "a.m"] == approx(PISTON_KW)
    assert model["fuel", "a.m"] == approx(0.82 * (1000 + 2.5 * PISTON_KW) / (0.9 * 41_000))


def piston_with(**limit):
    return xml.piston("m", "d", **limit), None


def driven_by(kind, **values):
    return xml.piston("m", "d"), xml.drive("d", kind, **values)


def turbo_with(line, head):
    return xml.turbo("m", "d", **xml.coefficients(line, 0, 0, head / VOLUME**2)), None


def power(*values):
    return xml.coefficients("power_fun", *values)


LIMITS = {
    "surge line": lambda x: turbo_with("surgeline", HEAD * x),
    "choke line": lambda x: turbo_with("chokeline", HEAD / x),
    "top speed": lambda x: piston_with(speedMax=PISTON_RPM * x),
    "least speed": lambda x: piston_with(speedMin=PISTON_RPM / x),
    "ratio": lambda x: piston_with(maximalCompressionRatio=1.3 * x),
    "torque": lambda x: piston_with(maximalTorque=TORQUE * x),
    "gas motor": lambda x: driven_by("gasDrivenMotor", **power(0, x * PISTON_KW / PISTON_RPM, 0)),
    "electric motor": lambda x: driven_by("electricMotor", **power(x * PISTON_KW, 0, 0)),
    "turbine at 15 °C": lambda x: driven_by(
        "gasTurbine", **power(0, 0, 0, 0, 0, 0, 0, x * PISTON_KW / (PISTON_RPM * 15**2), 0)
    ),
    "most steam": lambda x: driven_by("steamTurbine", powerMax=PISTON_KW * x),
    "least steam": lambda x: driven_by("steamTurbine", powerMin=PISTON_KW / x),
}
"""Each gives a machine and a drive that have room by a factor x."""


@pytest.mark.parametrize("name", LIMITS)
def test_each_limit_binds_where_it_should(name):
    for room in 1.002, 0.998:
        machine, drive = LIMITS[name](room)
        solved(machine, drive=drive, feasible=room > 1)


def test_a_torque_of_zero_is_no_limit():
    assert solved(xml.piston("m", "d", maximalTorque=0))["head", "a.m"] == approx(HEAD)


def test_ideal_machines_ignore_the_map_but_never_lower_the_pressure():
    weak = xml.piston("m", "d", maximalCompressionRatio=1.1)
    model = solved(weak, "machines=ideal")
    assert 1000 * model["shaft_power", "a.ideal"] == approx(500 * KG_S * HEAD / 0.8)
    falling = solved(weak, "machines=ideal", p_out=48, feasible=False)
    assert sum(falling.violations) == approx(2, abs=1e-4)


@pytest.mark.parametrize("exponent", ["constant", "linear"])
@pytest.mark.parametrize("rise", ["standard", "ideal"])
def test_the_simple_exponents_and_temperature_rises(exponent, rise):
    choices = f"isentropic-exponent={exponent}", f"temperature-rise={rise}"
    model = solved(xml.piston("m", "d"), TRACKED, *choices)
    mean_celsius = (288.15 + model["t", "t"]) / 2 - 273.15
    kappa = {"constant": 1.296, "linear": 1.29 - 5.8824e-4 * mean_celsius}[exponent]
    isentropic = 1.3 ** (1 - 1 / kappa)
    factor = {"standard": 1 + (isentropic - 1) / 0.88, "ideal": isentropic ** (1 / 0.88)}[rise]
    assert model["head", "a.m"] == approx(WORK * kappa / (kappa - 1) * (isentropic - 1))
    assert model["t", "t"] == approx(288.15 * factor)


@pytest.mark.parametrize("formula", ["papay", "aga"])
@pytest.mark.parametrize("machine", [xml.turbo, xml.piston])
def test_the_real_gas_choices_meet_the_simulator(machine, formula):
    choices = "isentropic-exponent=real-gas", "temperature-rise=enthalpy"
    model = solved(machine("m", "d"), TRACKED, *choices, f"compressibility={formula}")
    (unit,) = model.stage.problem.context.circuit.compressors.values()
    point = operate(unit, stream(50, formula=formula), stream(65).pressure)
    assert model["shaft_speed", "a.m"] == approx(point.speed[0], rel=3e-3)
    assert model["head", "a.m"] == approx(point.compression.head[0], rel=3e-3)
    assert model["shaft_power", "a.m"] == approx(point.compression.power[0], rel=3e-3)
    assert model["t", "t"] == approx(point.compression.outlet.temperature[0], abs=0.1)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(("highest", "works"), [(300, True), (None, False)])
def test_a_cooler_only_cools(highest, works, fixed):
    station = {"gasCoolerExisting": 1, "cooledOutputTemperature": highest}
    exchangers = {"a": works} if fixed else {}
    model = solved(xml.piston("m", "d"), TRACKED, station=station, exchangers=exchangers)
    uncooled = 288.15 * (1 + (1.3 ** (0.296 / 1.296) - 1) / 0.88)
    assert model["t", "t"] == approx(300 if works else uncooled, abs=1e-3)


def test_the_machine_works_between_the_stations_resistors():
    station = {"dragFactorIn": 20, "diameterIn": 500, "pressureLossOut": 0.5}
    model = solved(xml.piston("m", "d"), TRACKED, station=station)
    suction = 50 - 8 * 20 * 500 * KG_S * VOLUME / (pi**2 * 0.5**4) / 1e5
    assert (model["p", "a.in"], model["p", "a.out"]) == approx((suction, 65.5))
    assert model["t", "a.in"] == approx(throttle(INLET, stream(suction).pressure).temperature[0])


def two_pistons(stages, second_drive="e", **options):
    """Each runs at one speed, so that the operating point is unique. "n" moves a fifth less."""
    speeds = {"speedMin": PISTON_RPM, "speedMax": PISTON_RPM}
    second = xml.piston("n", second_drive, operatingVolume=0.48, **speeds)
    drives = [xml.drive(name, **xml.coefficients("power_fun", 5000, *[0] * 8)) for name in "de"]
    stations = [xml.machinery("a", [xml.piston("m", "d", **speeds), second], drives, both=stages)]
    return solve_arc(xml.station("a", "s", "t"), TRACKED, stations=stations, p_in=50, **options)


def test_parallel_machines_share_the_flow():
    model = two_pistons([["m", "n"]], flow=900, p_out=65)
    assert (model["q", "a.m"], model["q", "a.n"]) == approx((500 * KG_S, 400 * KG_S))
    assert (model["head", "a.m"], model["head", "a.n"]) == approx((HEAD, HEAD))


def test_machines_on_one_drive_share_its_power():
    slack = Penalty(weights={"drive": 1.0})
    model = two_pistons([["m", "n"]], "d", flow=900, p_out=65, penalty=slack, feasible=False)
    assert model.violations == approx([1.8 * PISTON_KW / 1000 - 5] * 2)
    assert_text_equals_model(model.stage.model)


def test_the_second_machine_in_series_takes_what_the_first_delivers():
    model = two_pistons([["m"], ["n"]], p_out=78)
    between = stream(model["p", "a.stage1"], model["t", "a.stage1"])

    def heating(ratio):
        return 1 + (ratio ** (0.296 / 1.296) - 1) / 0.88

    assert between.properties.volume == approx(0.8 * INLET.properties.volume)
    assert between.temperature == approx(288.15 * heating(between.pressure / 50))
    assert model["t", "t"] == approx(between.temperature[0] * heating(78 / between.pressure[0]))


def fuelled(*choices, kind="gasTurbine", tap=None, second_gas=GAS):
    parts = [source("s", 50), source("r", gas=second_gas), xml.sink("t", **held_at(65))]
    parts += [xml.arc("shortPipe", "link", "r", "s"), xml.station("a", "s", "t", fuelGasVertex=tap)]
    nominated = [xml.entry("s", 375), xml.entry("r", 125), xml.exit_("t", 500)]
    stations = [xml.machinery("a", [xml.piston("m", "d")], [xml.drive("d", kind)], alone=[["m"]])]
    return solve(parts, nominated, *choices, stations=stations, penalty=Penalty(norm="none"))


@pytest.mark.parametrize("tap", [None, "t"])
def test_the_entries_make_up_withdrawn_fuel_pro_rata(tap):
    model = fuelled("fuel-gas=withdrawn", tap=tap)
    fuel, delivered = model["fuel", "a.m"], 500 * KG_S
    assert fuel == approx(0.82 * (1 + 2.5 * model["shaft_power", "a.m"]) / (0.9 * 41))
    supplies = [model["supply", node] for node in "srt"]
    assert supplies == approx([0.75 * (delivered + fuel), 0.25 * (delivered + fuel), -delivered])
    assert model["q", "a"] == approx(delivered + (fuel if tap else 0))


def test_fuel_is_made_up_by_volume_if_the_gases_differ():
    model = fuelled("fuel-gas=withdrawn", *ALL_TRACKED, second_gas=LEAN_GAS)
    rich, lean = model["supply", "s"], model["supply", "r"]
    assert rich / GAS.norm_density == approx(3 * lean / LEAN_GAS.norm_density)
    assert sum(model["supply", node] for node in "srt") == approx(model["fuel", "a.m"])


@pytest.mark.parametrize(
    ("choice", "kind"),
    [("neglected", "gasTurbine"), ("withdrawn", "electricMotor"), ("withdrawn", "steamTurbine")],
)
def test_otherwise_no_gas_is_taken(choice, kind):
    assert fuelled(f"fuel-gas={choice}", kind=kind)["supply", "s"] == approx(375 * KG_S)

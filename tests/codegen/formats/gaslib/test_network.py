import pickle
from math import cos, inf, isnan, radians

import pytest

from gasnlp.codegen.formats import read_network
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.network import DragLoss, FixedLoss
from support.networks import (
    arc,
    control_valve,
    innode,
    pipe,
    resistor,
    sink,
    source,
    station,
    tag,
    valve,
    write_network,
)


@pytest.fixture
def read(tmp_path):
    def read(*parts, **values):
        return read_network(write_network(tmp_path, *parts, **values))

    return read


@pytest.fixture
def read_arc(read):
    return lambda part: read(source("s"), sink("t"), part).arcs[0]


@pytest.mark.parametrize(
    ("name", "stated", "field", "expected"),
    [
        ("pressureMax", (70, "bar"), "pressure_max", 70),
        ("pressureMax", (70, "barg"), "pressure_max", 71.01325),
        ("pressureMax", (70, None), "pressure_max", 71.01325),
        ("pressureMax", (7e6, "Pa"), "pressure_max", 70),
        ("height", (12, None), "height", 12),
        ("height", (12, "meter"), "height", 12),
        ("height", (1200, "cm"), "height", 12),
        ("height", (1200, "mm"), "height", 1.2),
        ("height", (1.2, "km"), "height", 1200),
        ("flowMax", (36, None), "flow_max", 10),
        ("flowMax", (36, "m_cube_per_hour"), "flow_max", 0.01),
        ("flowMax", (36, "m_cube_per_s"), "flow_max", 36),
        ("flowMax", ("INF", None), "flow_max", inf),
    ],
)
def test_node_units(read, name, stated, field, expected):
    node = read(source("s", **{name: stated}), sink("t"), pipe("p", "s", "t")).nodes[0]
    assert getattr(node, field) == pytest.approx(expected)


@pytest.mark.parametrize("stated", [(283.15, None), (10, "Celsius"), (50, "Fahrenheit")])
def test_temperature_units(read, stated):
    node = read(source("s", gasTemperature=stated), sink("t"), pipe("p", "s", "t")).nodes[0]
    assert node.gas.temperature == pytest.approx(283.15)


def test_pipe_and_speed_limits(read):
    own, other = read(
        source("s"),
        sink("t"),
        pipe("p", "s", "t", speedLimit=8, pressureMax=60, operatingVolumeFlowMax=7.2),
        pipe("o", "t", "s", operatingVolumeFlowMin=(-3, "m_cube_per_s")),
        networkPipeSpeedLimit=15,
    ).arcs
    assert (own.length, own.diameter, own.roughness) == pytest.approx((10_000, 0.6, 1.2e-5))
    assert (own.speed_limit, own.pressure_max, own.heat_transfer) == (8, 60, 2)
    assert (own.operating_flow_min, own.operating_flow_max) == (-inf, pytest.approx(2))
    assert (other.inlet, other.speed_limit, other.operating_flow_min) == ("t", 15, -3)


def test_losses(read_arc):
    assert read_arc(resistor("r", "s", "t", pressureLoss=(2, None))).loss == FixedLoss(2)
    assert read_arc(resistor("r", "s", "t", dragFactor=4, diameter=500)).loss == DragLoss(4, 0.5)
    both = read_arc(station("c", "s", "t", dragFactorIn=3, diameterIn=500, pressureLossOut=0.5))
    assert (both.inlet_loss, both.outlet_loss) == (DragLoss(3, 0.5), FixedLoss(0.5))


def test_switchable_arcs(read_arc):
    assert read_arc(valve("v", "s", "t", pressureDifferentialMax=9)).differential_max == 9
    plain = read_arc(station("c", "s", "t"))
    assert (plain.has_bypass, plain.has_heat_exchanger, plain.fuel_node) == (True, False, None)
    assert plain.machinery is None
    cooled = read_arc(
        station(
            "c",
            "s",
            "t",
            gasCoolerExisting="true",
            cooledOutputTemperature=310,
            fuelGasVertex="t",
            internalBypassRequired=0,
        )
    )
    assert (cooled.has_heat_exchanger, cooled.set_temperature, cooled.fuel_node) == (True, 310, "t")
    assert State.BYPASS not in cooled.states
    preset = read_arc(
        control_valve(
            "v",
            "s",
            "t",
            pressureSet=30,
            pressureDifferentialMin=None,
            pressureDifferentialMax=None,
        )
    )
    assert (preset.set_pressure, preset.differential_min, preset.differential_max) == (30, 0, inf)


def test_data_for_optional_aspects_is_not_demanded(read):
    network = read(
        source("s", calorificValue=None),
        sink("t"),
        pipe("p", "s", "t", heatTransferCoefficient=None),
    )
    assert isnan(network.nodes[0].gas.calorific_value)
    assert isnan(network.arcs[0].heat_transfer)
    assert network.warnings == ()


def test_order_is_the_files_and_records_pickle(read):
    network = read(
        sink("z"),
        innode("m"),
        source("a"),
        arc("anyPressureArc", "y", "a", "m"),
        arc("shortPipe", "b", "m", "z"),
    )
    copy = pickle.loads(pickle.dumps(network))
    assert [(node.id, node.kind) for node in copy.nodes] == [
        ("z", "sink"),
        ("m", "innode"),
        ("a", "source"),
    ]
    assert [each.kind for each in copy.arcs] == ["anyPressureArc", "shortPipe"]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({"x": 0, "y": 0}, {"x": 3, "y": 4}, (3, 4)),
        (
            {"x": 0, "y": 0, "geoGKRight": 1},
            {"x": 0, "y": 0, "geoGKRight": 5, "geoGKUp": 6},
            (5, 6),
        ),
        (
            {"geoWGS84Long": 7, "geoWGS84Lat": 49},
            {"geoWGS84Long": 8, "geoWGS84Lat": 51},
            (8 * cos(radians(50)), 51),
        ),
        ({"x": 0, "y": 0}, {"x": 0, "y": 0}, None),
    ],
)
def test_position_comes_from_the_system_in_use(read, first, second, expected):
    network = read(source("s", **first), sink("t", **second), pipe("p", "s", "t"))
    assert network.nodes[1].position == expected


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"diameter": 5000}, "unusual diameter of 5000 mm (usual: 20 to 2500 mm)"),
        ({"length": 0.05}, "rise of 100 m is greater than its length of 50 m"),
        ({"roughness": 12}, "unusual roughness"),
        ({"flowMax": None}, "flowMax is missing: taken as unlimited"),
        ({"presureMax": 50}, "ignored <presureMax>"),
        ({"mode": "fast"}, "ignored the unknown attribute mode"),
    ],
)
def test_one_warning_for_each_oddity(read, values, words):
    pipes = [pipe(name, "s", "t", **values) for name in "abc"]
    (warning,) = read(source("s"), sink("t", height=100), *pipes).warnings
    assert words in warning.cause
    assert warning.cause.endswith("(and 2 more like it)")
    assert warning.element == "pipe a"


def test_a_path_is_descriptive(read):
    course = tag("path", tag("node", geoGKRight=1))
    routed = pipe("p", "s", "t").replace("</pipe>", f"{course}</pipe>")
    assert read(source("s"), sink("t"), routed).warnings == ()

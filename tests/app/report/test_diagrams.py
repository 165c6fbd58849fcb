from dataclasses import replace
from math import nan, pi
from types import SimpleNamespace

import numpy as np
import pytest

from gasnlp.codegen.formats import read_network
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.records.machines import Machinery, TurboCompressor
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.report.diagrams import diagram
from gasnlp.report.plot import Curve, Plot


def running(station, machine, **values):
    usual = {"speed_per_min": 5000, "volume_m3_s": 2, "head_kj_kg": 30}
    usual |= {"pressure_in_bar": 50, "pressure_out_bar": 65}
    return SimpleNamespace(station=station, machine=machine, **usual | values)


def curve(drawn, label):
    [found] = [each for each in drawn.curves if each.label.replace("\u202f", "") == label]
    return np.array(found.x, dtype=float), np.array(found.y, dtype=float)


def with_machine(network, station, name, **changes):
    arc = network.arcs[network.arc_index[station]]
    [unit] = [replace(u, **changes) for u in arc.machinery.compressors if u.id == name]
    changed = replace(arc, machinery=Machinery((unit,), {}))
    return replace(network, arcs=tuple(changed if a is arc else a for a in network.arcs))


# H = n² - Q² meets the surge line 3 Q² at Q = n/2, and the choke line Q²/3 at Q = n √3/2.
FAN = {"speed_min": 4, "speed_max": 8, "head": ((0, 0, 1), (0, 0, 0), (-1, 0, 0))}
FAN |= {"surge_line": (0, 0, 3), "choke_line": (0, 0, 1 / 3)}


def test_turbo_curves_against_a_machine_worked_by_hand(network):
    changed = with_machine(network, "moor_station", "turbo_1", **FAN)
    drawn = diagram(running("moor_station", "turbo_1"), changed, None)
    for speed in (4, 5, 6, 7, 8):
        x, y = curve(drawn, f"{speed}000")
        assert x[[0, -1]] == pytest.approx([speed / 2, speed * 3**0.5 / 2], abs=1e-3)
        assert y == pytest.approx(speed**2 - x**2, abs=1e-3)
    assert curve(drawn, "Surge line")[1][[0, -1]] == pytest.approx([12, 48])
    assert curve(drawn, "Choke line")[1][[0, -1]] == pytest.approx([4, 16])
    assert np.ravel(curve(drawn, "Operating point")) == pytest.approx([2, 30])


def test_an_isoline_that_meets_neither_line_runs_from_axis_to_axis(network):
    lines = {"surge_line": (1000, 0, 0), "choke_line": (-1000, 0, -2)}
    changed = with_machine(network, "moor_station", "turbo_1", **FAN | lines)
    x, _ = curve(diagram(running("moor_station", "turbo_1"), changed, None), "6000")
    assert x[[0, -1]] == pytest.approx([0, 6])


def test_the_torque_limit_agrees_with_the_solved_power_and_speed(winter, network):
    [row] = [m for m in winter.machines.itertuples() if m.machine == "piston"]
    torque = row.power_kw / (2 * pi * row.speed_per_min / 60)
    changed = with_machine(network, "hill_station", "piston", torque_max=torque)
    _, limit = curve(diagram(row, changed, None), "Torque limit")
    assert limit == pytest.approx(row.pressure_out_bar / row.pressure_in_bar, abs=1e-3)


def test_a_piston_range_spans_its_speeds_up_to_its_ratio(network):
    data = {"speed_min": 0.12, "speed_max": 0.36, "operating_volume": 0.5}
    changed = with_machine(network, "hill_station", "piston", **data, ratio_max=2, torque_max=1e9)
    drawn = diagram(running("hill_station", "piston"), changed, None)
    assert np.ravel(curve(drawn, "Ratio limit")) == pytest.approx([1, 3, 2, 2])
    assert np.ravel(curve(drawn, "Operating point")) == pytest.approx([2, 1.3])


def test_an_ideal_machine_shows_its_stations_limits_in_the_users_unit(network, winter):
    limits = {"inlet_pressure_min": 40, "outlet_pressure_max": 75, "ratio_max": 1.5}
    arcs = tuple(replace(a, **limits) if a.id == "moor_station" else a for a in network.arcs)
    result = replace(winter, units=ShownUnits(pressure="kPa"))
    machine = running("moor_station", "ideal", speed_per_min=nan)
    drawn = diagram(machine, replace(network, arcs=arcs), result)
    assert drawn.x_title == "Inlet pressure [kPa]"
    assert np.ravel(curve(drawn, "Inlet minimum")) == pytest.approx([4000, 4000, 4000, 6000])
    assert np.ravel(curve(drawn, "Ratio limit")) == pytest.approx([4000, 5000, 6000, 7500])
    assert curve(drawn, "Outlet maximum")[1] == pytest.approx(7500)
    assert np.ravel(curve(drawn, "Operating point")) == pytest.approx([5000, 6500])


def test_a_curve_passes_through_the_ticks_of_its_values():
    line = Curve("limit", "", np.array([2.0, 6.0]), np.array([10.0, 50.0]))
    plot = Plot("", "", (line,))
    x, y = (dict(axis.ticks) for axis in plot.axes)
    assert plot.path(line).endswith(f"L{x['2']},{y['10']} {x['6']},{y['50']}")
    assert x["2"] < x["6"] and y["10"] > y["50"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0.0, -1.0, nan])
@pytest.mark.parametrize("machine", [("moor_station", "turbo_1"), ("hill_station", "piston")])
def test_a_wild_point_gives_numbers_or_gaps(network, machine, value):
    drawn = diagram(running(*machine, volume_m3_s=value, pressure_in_bar=value), network, None)
    paths = [drawn.path(each) for each in drawn.finite_curves]
    assert len(paths) > 3
    assert not any("nan" in path or "inf" in path for path in paths)


@pytest.mark.parametrize("name", ["GasLib-40", "GasLib-582"])
def test_gaslib_isolines_end_on_the_surge_and_choke_lines(gaslib, name):
    network = read_network(gaslib / name)
    turbos = [
        (station, unit)
        for station in network.arcs_of(CompressorStation)
        for unit in station.machinery.compressors
        if isinstance(unit, TurboCompressor)
    ]
    assert turbos
    for station, unit in turbos:
        for each in diagram(running(station.id, unit.id), network, None).curves:
            if each.role == "speed":
                surge = np.polyval(unit.surge_line[::-1], each.x[0])
                choke = np.polyval(unit.choke_line[::-1], each.x[-1])
                assert [each.y[0], each.y[-1]] == pytest.approx([surge, choke], abs=0.05)

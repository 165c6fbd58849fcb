"""The operating range of each running machine, as curves to draw."""

from dataclasses import dataclass
from math import isfinite, pi
from typing import Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.records.machines import PistonCompressor, TurboCompressor
from gasnlp.codegen.records.network import CompressorStation, Network
from gasnlp.report.html import fixed
from gasnlp.report.plot import Curve, Plot, Role, Side
from gasnlp.results.result import ResultRecord

_SAMPLES = 25
_ISOLINES = slice(None, None, 6)
_VOLUME = "Volume flow at the inlet [m³/s]"
_ABOVE, _BELOW, _UPPER_LEFT, _LOWER_RIGHT = (0, -1), (0, 1), (-1, -1), (1, 1)


@dataclass(frozen=True)
class Diagram(Plot):
    kind: Literal["turbo", "piston", "ideal"]
    caption: str


def diagram(machine: Any, network: Network, result: ResultRecord) -> Diagram:
    """For a row of the result's `machines`, as `itertuples` gives it."""
    station = network.arcs[network.arc_index[machine.station]]
    assert isinstance(station, CompressorStation)
    # An ideal machine has no speed; its name could be that of a real one.
    units = station.machinery.compressors if station.machinery else ()
    named = (unit for unit in units if unit.id == machine.machine)
    unit = next(named, None) if isfinite(machine.speed_per_min) else None
    with np.errstate(all="ignore"):  # the best point of a failed solve can lie anywhere
        if isinstance(unit, TurboCompressor):
            return _turbo(unit, machine.volume_m3_s, machine.head_kj_kg)
        inlet, outlet = np.array([machine.pressure_in_bar, machine.pressure_out_bar])
        if isinstance(unit, PistonCompressor):
            return _piston(unit, machine.volume_m3_s, inlet, outlet, network)
        return _ideal(station, inlet, outlet, result)


def _turbo(unit: TurboCompressor, volume: float, head: float) -> Diagram:
    speeds = np.linspace(unit.speed_min, unit.speed_max, _SAMPLES)
    isolines = polyval(speeds, np.transpose(unit.head)).T
    # An isoline that misses a line runs from no flow, or on to no head, or well past the point.
    first = np.fmax(_falling_root(isolines - unit.surge_line), 0)
    last = np.fmin(_falling_root(isolines - unit.choke_line), _falling_root(isolines))
    last = np.where(last > first, last, np.fmax(first, 2 * volume))
    x = np.linspace(first, last, _SAMPLES)
    y = polyval(x, isolines.T, tensor=False)
    drawn = zip(speeds[_ISOLINES], x.T[_ISOLINES], y.T[_ISOLINES], strict=True)
    curves = (
        _curve("range", "", _outline(x), _outline(y)),
        *(
            _curve("speed", fixed(1000 * speed), xs, ys, None if number % 4 else _LOWER_RIGHT)
            for number, (speed, xs, ys) in enumerate(drawn)
        ),
        _curve("limit", "Surge line", first, polyval(first, unit.surge_line), _UPPER_LEFT),
        _curve("limit", "Choke line", last, polyval(last, unit.choke_line), _LOWER_RIGHT),
        _point(volume, head),
    )
    caption = "Turbo compressor, speeds in 1/min"
    return Diagram(_VOLUME, "Adiabatic head [kJ/kg]", curves, "turbo", caption)


def _falling_root(quadratics: Floats) -> Floats:
    """Where each passes from positive to negative; NaN if it does not."""
    c, b, a = quadratics.T
    spread = np.sqrt(b**2 - 4 * a * c)
    root = np.where(b < 0, 2 * c / (spread - b), -(b + spread) / (2 * a))
    return np.where(np.isfinite(root) & (root > 0), root, np.nan)


def _outline(grid: Floats) -> Floats:
    return np.concatenate([grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]])


def _piston(
    unit: PistonCompressor, volume: float, inlet: float, outlet: float, network: Network
) -> Diagram:
    from gasnlp.codegen.physics.context import KPA_PER_BAR
    from gasnlp.codegen.physics.stations.compression import stated_kappa

    speeds = 1000 * np.linspace(unit.speed_min, unit.speed_max, _SAMPLES)[_ISOLINES]
    volumes = unit.operating_volume * speeds / 60
    # The ratio at which the torque reaches its limit, from this inlet pressure.
    exponent = 1 - 1 / stated_kappa(network)
    work = 2 * pi * unit.efficiency * unit.torque_max / (KPA_PER_BAR * unit.operating_volume)
    at_torque = (1 + exponent * work / inlet) ** (1 / exponent)
    top, label = min((unit.ratio_max, "Ratio limit"), (at_torque, "Torque limit"))
    ends = volumes[[0, -1]]
    height = top if isfinite(top) else 1.2 * outlet / inlet
    drawn = zip(speeds, volumes, strict=True)
    curves = (
        _curve("range", "", np.repeat(ends, 2), [1, height, height, 1]),
        *(_curve("speed", fixed(speed), [x, x], [height, 1], _BELOW) for speed, x in drawn),
        _curve("limit", label, ends, [top, top], _ABOVE),
        _point(volume, outlet / inlet),
    )
    caption = "Piston compressor, speeds in 1/min"
    return Diagram(_VOLUME, "Compression ratio", curves, "piston", caption)


def _ideal(
    station: CompressorStation, inlet: float, outlet: float, result: ResultRecord
) -> Diagram:
    """Outlet over inlet pressure, within the station's limits and those of its nameplate."""

    def curve(role: Role, label: str, x: ArrayLike, y: ArrayLike, side: Side = None) -> Curve:
        shown = np.vectorize(result.shown_pressure, otypes=[float])
        return _curve(role, label, shown(x, station.inlet), shown(y, station.outlet), side)

    least, most = station.inlet_pressure_min, station.outlet_pressure_max
    low, high = least or 0.5 * inlet, most if isfinite(most) else 1.2 * outlet
    flattest, steepest = station.ratio_min, station.ratio_max
    knee, right = max(low, high / steepest), high / flattest
    x, y = [low, low, knee, right], [low * flattest, min(high, low * steepest), high, high]
    curves = [curve("range", "", x, y)]
    if least > 0:
        curves.append(curve("limit", "Inlet minimum", x[:2], y[:2], _LOWER_RIGHT))
    if knee > low:
        curves.append(curve("limit", "Ratio limit", x[1:3], y[1:3], _UPPER_LEFT))
    if isfinite(most):
        curves.append(curve("limit", "Outlet maximum", x[2:], y[2:], _ABOVE))
    curves.append(curve("point", "Operating point", [inlet], [outlet]))
    caption = "Ideal machine"
    if isfinite(station.power_max):
        caption += f" of at most {result.units.text('power', station.power_max)}"
    unit = result.units.label("pressure")
    titles = f"Inlet pressure [{unit}]", f"Outlet pressure [{unit}]"
    return Diagram(*titles, tuple(curves), "ideal", caption)


def _point(x: float, y: float) -> Curve:
    return _curve("point", "Operating point", [x], [y])


def _curve(role: Role, label: str, x: ArrayLike, y: ArrayLike, side: Side = None) -> Curve:
    return Curve(role, label, np.asarray(x, dtype=float), np.asarray(y, dtype=float), side)

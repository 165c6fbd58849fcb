"""The operating ranges of compressors."""

from collections.abc import Callable
from math import isfinite, pi
from typing import TypeVar

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr, Number, Sum
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.physics.aspect_graph.aspects import Aspect
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import KPA_PER_BAR, Context
from gasnlp.codegen.physics.gas.state import P_OVER_RHO
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.stations.compression import (
    EFFICIENCY,
    HEAD,
    POWER,
    VOLUME,
    head_and_volume,
    of_machine,
    power_and_heat,
)
from gasnlp.codegen.physics.stations.drives import SHAFT_SPEED, drives
from gasnlp.codegen.physics.stations.polynomials import biquadratic, quadratic
from gasnlp.codegen.records.machines import Compressor, PistonCompressor, Quadratic, TurboCompressor
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.violations import ConstraintClass

CompressorT = TypeVar("CompressorT", bound=Compressor)

_SLOWEST, _FASTEST = 0.2, 2.0
"""Of a machine's speed range. Even with slack, its fitted curves mean nothing further out."""

MACHINES = Aspect[Callable[[Context, Domain], None]](
    "machines",
    "the operating range of a station",
    ("compressorStation",),
    default_for=lambda station: None if station.machinery else "ideal",
)


@MACHINES.concretization(
    "detailed",
    obstacle=lambda station, _: None if station.machinery else "has no .cs data",
    needs=("machinery",),
    enclosure=Enclosure.MACHINE_MAPS,
)
def detailed(m: Context, machines: Domain) -> None:
    """The characteristic diagrams and drives of the configuration's machines.

    n_min ≤ n ≤ n_max, and the rows of each kind of compressor.
    """
    units = [m.circuit.compressors[arc] for arc in machines.keys.tolist()]
    speeds = Bounds.of((unit.speed_min, unit.speed_max) for unit in units)
    guess = np.zeros(len(m.a.set))
    guess[machines.keys] = speeds.middle
    speed, relax = m.variable(SHAFT_SPEED, m.a.set, guess), ConstraintClass.SHAFT_SPEED
    if m.penalty.loosens(relax):
        m.bound(speed, machines, _SLOWEST * speeds.lower, _FASTEST * speeds.upper)
    limits, data = (speeds.lower, speeds.upper), ("speed_min", "speed_max")
    m.limit("shaft_speed", speed, machines, *limits, text="the shaft speed", relax=relax, data=data)
    _turbo_compressors(m, *_of_kind(m, machines, TurboCompressor, "turbo"))
    _piston_compressors(m, *_of_kind(m, machines, PistonCompressor, "piston"))


@MACHINES.concretization("ideal", enclosure=Enclosure.ANY_RISE)
def ideal(m: Context, machines: Domain) -> None:
    """Any rise in pressure that the nameplate allows, with a constant efficiency."""
    stations = m.elements(machines, CompressorStation)
    rated = [station.efficiency or m.assume("ideal_efficiency") for station in stations]
    _fixed_efficiency(m, machines, rated)


def _fixed_efficiency(m: Context, machines: Domain, values: list[float]) -> Expr:
    """By its bounds: the rows that use it also serve turbo compressors, where it varies."""
    efficiency = m.variable(EFFICIENCY, m.a.set)
    efficiency.lower[machines.keys] = efficiency.upper[machines.keys] = values
    return efficiency[m.a]


def _of_kind(
    m: Context, machines: Domain, kind: type[CompressorT], name: str
) -> tuple[Domain, list[CompressorT]]:
    units = [m.circuit.compressors[arc] for arc in machines.keys.tolist()]
    kept = np.array([isinstance(unit, kind) for unit in units], dtype=bool)
    domain = m.subset(machines, kept, name, f"running {name} compressors")
    return domain, [unit for unit in units if isinstance(unit, kind)]


def _turbo_compressors(m: Context, turbos: Domain, units: list[TurboCompressor]) -> None:
    """H = head(Q, n), η = efficiency(Q, n), and choke(Q) ≤ H ≤ surge(Q)."""
    volume, head, speed = (of_machine(m, quantity) for quantity in (VOLUME, HEAD, SHAFT_SPEED))
    at, by_both = (volume, speed), "by power of volume and of shaft_speed"
    heads, efficiencies = [u.head for u in units], [u.efficiency for u in units]
    isoline = biquadratic(m, "head_fit", turbos, heads, at, "kJ/kg", f"head, {by_both}")
    fitted = biquadratic(m, "eta_fit", turbos, efficiencies, at, "1", f"efficiency, {by_both}")

    def line(name: str, curves: list[Quadratic]) -> Expr:
        text = f"head on the {name} line, by power of volume"
        return quadratic(m, f"{name}_fit", turbos, curves, volume, "kJ/kg", text)

    surge = line("surge", [unit.surge_line for unit in units])
    choke = line("choke", [unit.choke_line for unit in units])
    for name, row, text, datum in (
        ("speed_isoline", head == isoline, "the head that the machine's speed gives", "head"),
        ("surge_line", head <= surge, "the machine works right of its surge line", "surge_line"),
        ("choke_line", head >= choke, "the machine works left of its choke line", "choke_line"),
    ):
        relax = ConstraintClass.COMPRESSOR
        m.equation(name, turbos, row=row, unit="kJ/kg", text=text, relax=relax, datum=datum)
    # In percent, or else slack here would be the cheapest way to hide a lack of power.
    efficiency = m.variable(EFFICIENCY, m.a.set)
    m.equation(
        "efficiency_map",
        turbos,
        row=100 * (efficiency[m.a] - fitted) == 0,
        unit="percent",
        text="the efficiency at the operating point",
        relax=ConstraintClass.COMPRESSOR,
        defines=efficiency,
    )


def displacement(swept: Expr, shaft_speed: Expr) -> Expr:
    """Q = V n, with n in 1000/min."""
    return swept * 1000 * shaft_speed / 60


def torque(swept: Expr, density: Expr, head: Expr, efficiency: Expr) -> Expr:
    """M = V ρ H/(2π η), in kNm."""
    return swept * density * head / (2 * Number(pi) * efficiency)


def _piston_compressors(m: Context, pistons: Domain, units: list[PistonCompressor]) -> None:
    """Q = V n, p_v ≤ ratio_max p_u, M ≤ torque_max, and η as rated."""

    def given(name: str, values: list[float], unit: str, text: str) -> Expr:
        return m.parameter(name, pistons, values, unit, text)[m.a]

    swept = given("swept_volume", [u.operating_volume for u in units], "m3", "volume per turn")
    ratio = given("ratio_max", [u.ratio_max for u in units], "1", "largest compression ratio")
    efficiency = _fixed_efficiency(m, pistons, [unit.efficiency for unit in units])
    m.equation(
        "displacement",
        pistons,
        row=of_machine(m, VOLUME) == displacement(swept, of_machine(m, SHAFT_SPEED)),
        unit="m3/s",
        text="the volume flow that a piston compressor's speed gives",
        relax=ConstraintClass.COMPRESSOR,
        datum="operating_volume",
    )
    m.equation(
        "compression_ratio",
        pistons,
        row=m.p[m.v] <= ratio * m.p[m.u],
        unit="bar",
        text="the largest compression ratio",
        relax=ConstraintClass.COMPRESSOR,
        datum="ratio_max",
    )
    density = KPA_PER_BAR * m.p[m.u] / of_machine(m, P_OVER_RHO)
    m.require(
        "torque",
        pistons,
        torque(swept, density, of_machine(m, HEAD), efficiency),
        upper=[unit.torque_max for unit in units],
        unit="kNm",
        text="the torque",
        relax=ConstraintClass.COMPRESSOR,
        data=("", "torque_max"),
    )


def running_machines(m: Context) -> Domain:
    return m.arcs([Role.MACHINE], "machine", "running machines, from inlet u to outlet v")


def compressors(m: Context) -> None:
    machines = running_machines(m)
    if len(machines):
        head_and_volume(m, machines)
        for formula, group in m.by_choice(MACHINES, machines):
            formula(m, group)
        power_and_heat(m, machines)
        drives(m, machines)
        _station_power(m, machines)


def _station_power(m: Context, machines: Domain) -> None:
    """Σ P ≤ power_max, over the machines of a station."""
    rated = {
        machine: station
        for machine, station in zip(
            machines.keys.tolist(), m.elements(machines, CompressorStation), strict=True
        )
        if isfinite(station.power_max)
    }
    places = np.array([m.instance.network.arc_index[x.id] for x in rated.values()], dtype=np.intp)
    unit, columns = Index("b", m.a.set), (np.array(list(rated), dtype=np.intp), places)
    inside = Domain("works_in", "machine b works in station a", (unit, m.a), columns)
    stations = Domain("rated_station", "stations with a power max", (m.a,), (np.unique(places),))
    m.require(
        "station_power",
        stations,
        Sum(inside, m.variable(POWER, m.a.set)[unit]),
        upper=[station.power_max for station in m.elements(stations, CompressorStation)],
        unit="MW",
        text="the shaft power of a station",
        relax=ConstraintClass.DRIVE,
        data=("", "power_max"),
    )

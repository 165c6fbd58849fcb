"""Drives: the power that they can give, and the gas that they burn."""

from collections import defaultdict
from itertools import permutations
from math import inf, isfinite

import numpy as np

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Sum
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.stations.compression import POWER, of_machine
from gasnlp.codegen.physics.stations.polynomials import biquadratic, quadratic
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.violations import ConstraintClass

SHAFT_SPEED = Quantity("shaft_speed", "shaft speed", "1000/min")
FUEL = Quantity("fuel", "fuel gas", "kg/s")


def burners(m: Context) -> Domain:
    """Tuples (a, n) of the machines that burn gas and the nodes that it comes from."""
    machines, taps = [], []
    for arc, unit in m.circuit.compressors.items():
        station = m.circuit.arc_owners[arc]
        if unit.drive.burns_gas and isinstance(station, CompressorStation):
            machines.append(arc)
            taps.append(m.instance.network.node_index[station.fuel_node or station.inlet])
    columns = (np.array(machines, dtype=np.intp), np.array(taps, dtype=np.intp))
    return Domain("burns", "machine a burns gas from node n", (m.a, m.n), columns)


def drives(m: Context, machines: Domain) -> None:
    """P_min ≤ P ≤ Σ a_ij T_ambient^i n^j, for the shaft speed n.

    Where machines that run together share a drive, its largest power holds for their sum.
    """
    has_drive = np.isin(machines.keys, list(m.circuit.compressors))
    driven = m.subset(machines, has_drive, "driven_machine", "machines with a drive of their own")
    units = [m.circuit.compressors[arc].drive for arc in driven.keys.tolist()]
    temperatures = [
        m.instance.ambient_temperature(station.id) or m.assume("ambient_temperature")
        for station in m.elements(driven, CompressorStation)
    ]
    ambient = m.parameter("t_ambient", driven, temperatures, "K", "ambient temperature")[m.a]
    power, at = of_machine(m, POWER), (ambient, of_machine(m, SHAFT_SPEED))
    load, partners = power, _partners(m)
    if len(partners):
        load += Sum(partners, m.variable(POWER, m.a.set)[partners.indices[1]])
    limits = [drive.power_limit for drive in units]
    available = biquadratic(
        m,
        "drive_fit",
        driven,
        limits,
        at,
        "MW",
        "largest power, by power of t_ambient and of shaft_speed",
    )
    m.equation(
        "drive_power",
        driven,
        row=load <= available,
        unit="MW",
        text="the power that the drive can give",
        relax=ConstraintClass.DRIVE,
        datum="power_limit",
    )
    m.require(
        "drive_load",
        driven,
        power,
        lower=[drive.power_min or -inf for drive in units],
        unit="MW",
        text="the drive's power",
        relax=ConstraintClass.DRIVE,
        data=("power_min", ""),
    )
    if isfinite(m.instance.mean_gas.calorific_value):
        _fuel(m)


def _partners(m: Context) -> Domain:
    on_drive = defaultdict(list)
    for arc, unit in m.circuit.compressors.items():
        on_drive[m.circuit.arc_owners[arc].id, unit.drive.id].append(arc)
    pairs = [pair for arcs in on_drive.values() for pair in permutations(arcs, 2)]
    first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    text = "machines a and b run on one drive"
    return Domain("shares_drive", text, (m.a, Index("b", m.a.set)), (first, second))


def _fuel(m: Context) -> None:
    """fuel = ρ_n (b_0 + b_1 P + b_2 P²)/H_i, with the lower heating value H_i at the tap."""
    burning = burners(m)
    if not len(burning):
        return
    rates = [m.circuit.compressors[arc].drive.energy_rate for arc in burning.keys.tolist()]
    heat = quadratic(
        m,
        "burn_fit",
        burning,
        rates,
        of_machine(m, POWER),
        "MW",
        "fuel power, by power of shaft_power",
    )
    ratio = m.scalar(
        "heating_ratio", m.assume("heating_value_ratio"), "1", "heating over calorific value"
    )
    density = qualities.NORM_DENSITY.at(m, m.n)
    m.define(FUEL, burning, density * heat / (ratio * qualities.CALORIFIC_VALUE.at(m, m.n)))

"""Planted states of a machine, with every row off by nearly its tolerance, lie in its cells."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval, polyval2d

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.goals.fuel import heat_line
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.machines import PistonCompressor, TurboCompressor
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.compressors.machine_maps import Window, _cover, _surface, machine_map
from support.containment import around, assert_within
from support.gas_models import example_instance

AMBIENT, OFF = 288.15, 0.9e-4


@pytest.fixture(scope="module")
def machines():
    arcs = example_instance().network.arcs
    units = [
        u for arc in arcs if getattr(arc, "machinery", None) for u in arc.machinery.compressors
    ]
    return {type(unit): unit for unit in units}


def giving(machine, power, speed=0.0):
    """At this speed, and 1 % more for each turn a minute above it."""
    slope = 10 * power * bool(speed)
    limit = ((power - slope * speed, slope, 0.0), *[(0.0, 0.0, 0.0)] * 2)
    return replace(machine, drive=replace(machine.drive, power_limit=limit))


def test_a_biquadratic_lies_within_the_bounds_of_its_cell():
    random, shares = np.random.default_rng(0), np.linspace(0, 1, 9)
    for _ in range(150):
        table = random.normal(size=(3, 3)) * (random.random((3, 3)) < 0.4)
        x, y = np.sort(random.uniform(-2, 2, (2, 2)))
        values = polyval2d(*np.meshgrid(*(a + shares * (b - a) for a, b in (x, y))), table)
        assert_within(values, _surface(table, x, y)[0, 0], "point", 1e-12)
    dome, square = np.outer([1, 0, -1], [1, 0, -1]), np.array([-1, 1])
    assert_within(1.0, _surface(dome, square, square), "the top of (1 − x²)(1 − y²)")


def test_the_fuel_of_two_drives_lies_above_its_line(machines):
    random = np.random.default_rng(2)
    for _ in range(30):
        most, rates = random.uniform(2, 10, 2), random.uniform([0, 1, -0.05], [2, 3, 0.2], (2, 3))
        units = [giving(machines[TurboCompressor], power) for power in most]
        units = [
            replace(unit, drive=replace(unit.drive, energy_rate=tuple(rate), kind="gasTurbine"))
            for unit, rate in zip(units, rates, strict=True)
        ]
        assert [unit.largest_power(AMBIENT) for unit in units] == pytest.approx(most)
        powers = np.reshape(np.meshgrid(*np.linspace(0, most + OFF, 30).T), (2, -1))
        least = random.uniform(0, 0.9) * most.sum()
        intercept, slope = heat_line(units, AMBIENT, least, random.uniform(least, 1.2 * most.sum()))
        gap = sum(map(polyval, powers, rates)) - intercept - slope * powers.sum(axis=0)
        assert -1e-9 < gap[powers.sum(axis=0) >= least].min() < 1


def turbo_state(turbo, random):
    """On its surge line, its choke line and its drive's limit at once."""
    speed = random.choice([turbo.speed_min, turbo.speed_max])
    volume, (a, b) = random.uniform(1, 2), random.choice([-OFF, OFF], 2)
    fitted = polyval2d(volume, speed, turbo.head)
    surge, choke = (fitted + a - OFF, 0.0, 0.0), (fitted + a + OFF, 0.0, 0.0)
    power = 40 * volume * fitted / (1000 * polyval2d(volume, speed, turbo.efficiency))
    machine = giving(replace(turbo, surge_line=surge, choke_line=choke), power - 2 * OFF, speed)
    return machine, volume, speed, volume + b, fitted + 2 * a


def piston_state(piston, random):
    """On its drive's limit, or on that of its torque."""
    speed, head = piston.speed_max, random.choice([0.05, 60])
    volume, efficiency = piston.operating_volume * speed * 1000 / 60, piston.efficiency + OFF
    a, b = random.choice([-OFF, OFF], 2)
    power = 40 * (volume - 2 * OFF) * (head - 2 * OFF) / (1000 * efficiency)
    torque = piston.operating_volume * 40 * (head - 2 * OFF) / (2 * np.pi * efficiency)
    machine = giving(replace(piston, torque_max=torque - OFF), power - 2 * OFF)
    return machine, head, speed, volume + 2 * b, head + a


STATES = {TurboCompressor: turbo_state, PistonCompressor: piston_state}


@pytest.mark.parametrize("kind", STATES)
def test_a_cell_of_any_size_keeps_a_state_on_the_limits(machines, kind):
    random = np.random.default_rng(1)
    for _ in range(40):
        machine, place, speed, volume, head = STATES[kind](machines[kind], random)
        cell = around(np.array([place, speed]), random, random.choice([1e-9, 0.04]))
        cells = _cover(machine, AMBIENT, Scales(), *np.c_[cell.lower, cell.upper])
        assert len(cells.density) == 1
        assert_within(volume, cells.volume, "volume", 0)
        assert_within(head, cells.head, "head", 0)
        assert cells.density[0] >= 40


def test_the_efficiency_may_leave_its_map_by_the_tolerance(machines):
    """Its row is in percent."""
    machine, volume, speed, *_ = turbo_state(machines[TurboCompressor], np.random.default_rng(3))
    cells = _cover(machine, AMBIENT, Scales(), np.r_[volume, volume], np.r_[speed, speed])
    true = polyval2d(volume, speed, machine.efficiency) + np.array([-OFF, OFF]) / 100
    assert_within(true, Bounds(cells.least_efficiency, cells.efficiency), "efficiency", 0)


def assert_kept_by_every_zoom(machine, volume, head, density):
    found = machine_map(machine, AMBIENT, Scales(), head)
    window = Window(*(Range(x, x) for x in (head, volume, density)))
    for _ in range(4):
        for heads in ((head, head), (head - 500, head), (head, head + 500)):
            assert_within(volume, found.volume(Bounds.between(*heads), density), "volume", 0)
        found = found.zoomed(window)


@pytest.mark.parametrize("kind", STATES)
@pytest.mark.parametrize("side", [-1, 1])
def test_the_speed_may_pass_its_limits_by_the_tolerance(machines, kind, side):
    machine = giving(machines[kind], 1e3)
    speed = (machine.speed_min if side < 0 else machine.speed_max) + side * OFF
    if kind is PistonCompressor:
        volume, head = machine.operating_volume * speed * 1000 / 60, 40.0
    else:
        machine = replace(machine, surge_line=(1e3, 0.0, 0.0), choke_line=(0.0, 0.0, 0.0))
        volume, head = 1.5, polyval2d(1.5, speed, machine.head)
    assert_kept_by_every_zoom(machine, volume, head, 5.0)


def test_a_turbo_may_be_huge_barely_efficient_and_idle_in_dense_gas(machines):
    """Its head falls to −0.1 kJ/kg at 300 m³/s."""
    zero = (0.0, 0.0, 0.0)
    machine = replace(
        giving(machines[TurboCompressor], 1.0),
        head=((29.9, 0.0, 0.0), (-0.1, 0.0, 0.0), zero),
        efficiency=((0.1, 0.0, 0.0), zero, zero),
        surge_line=(99.0, 0.0, 0.0),
        choke_line=(-99.0, 0.0, 0.0),
    )
    assert_kept_by_every_zoom(machine, 300.0, -0.1, 400.0)

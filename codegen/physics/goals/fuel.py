"""The gas that all drives burn."""

from collections.abc import Iterator, Sequence

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr, Sum
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.goals.goal import Duty, Goal, StationCost
from gasnlp.codegen.physics.point.readout import Readout
from gasnlp.codegen.physics.stations.compression import of_machine
from gasnlp.codegen.physics.stations.drives import FUEL, burners
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor, Quadratic, quadratic_minimum
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.violations import TOLERANCE

_SLOPES = np.r_[0, np.geomspace(0.1, 20, 400)]
"""MW of fuel for one of shaft power. Any slope gives a valid line, and the best one is kept."""


def total_fuel(m: Context) -> Expr:
    return Sum(burners(m), of_machine(m, FUEL))


def fuel_line(duty: Duty) -> tuple[float, float]:
    if not duty.machines:
        return 0.0, 0.0
    powers, per_heat = duty.powers, _least_fuel_per_heat(duty.instance, duty.selection)
    heat = heat_line(duty.machines, duty.ambient_temperature, powers.min(), powers.mean())
    return per_heat * heat[0], per_heat * heat[1]


def heat_line(
    machines: Sequence[Compressor],
    ambient: float,
    least: float,
    usual: float,
    rates: Sequence[Quadratic] = (),
) -> tuple[float, float]:
    """α and β ≥ 0 with Σ f_i(P_i) ≥ α + β Σ P_i wherever Σ P_i ≥ least, all in MW.

    For a slope β, α = Σ min (f_i(P) − β P) over each drive's range. The line is highest at `usual`.
    The f_i are the `rates`, by default those at which the drives burn gas.
    """
    rates = rates or [m.drive.energy_rate if m.drive.burns_gas else (0, 0, 0) for m in machines]
    most = np.array([machine.largest_power(ambient) for machine in machines]) + TOLERANCE
    intercepts = np.zeros(len(_SLOPES))
    for (c_0, c_1, c_2), own in zip(rates, most, strict=True):
        lowest = min(max(least - (most.sum() - own), 0.0), own)
        intercepts += quadratic_minimum(c_0, c_1 - _SLOPES, c_2, lowest, own)
    best = np.argmax(intercepts + _SLOPES * usual)
    return float(intercepts[best]), float(_SLOPES[best])


def _least_fuel_per_heat(instance: Instance, selection: Selection) -> float:
    """ρ_n/H_i, in kg/s for one MW. As a ratio of two means, it is least in an unmixed gas."""
    mean, ratios = instance.mean_gas, []
    for gas in (mean, *instance.fed_gases):
        density = (gas if selection.has(aspects.NORM_DENSITY) else mean).norm_density
        value = (gas if selection.has(aspects.CALORIFIC_VALUE) else mean).calorific_value
        ratios.append(density / max(value, TOLERANCE))
    return min(ratios) / instance.assumptions.heating_value_ratio


def placeholder_curves(point: Readout) -> Iterator[str]:
    flat = [
        station.id
        for station in point.instance.network.arcs_of(CompressorStation)
        for unit in (station.machinery.compressors if station.machinery else ())
        if unit.drive.burns_gas and not any(unit.drive.energy_rate[1:])
    ]
    if flat:
        stations = ", ".join(dict.fromkeys(flat))
        yield f"fuel was minimized, but there are placeholder fuel curves at {stations}"
    if not any(each.compressor and each.compressor.drive.burns_gas for each in point.machines):
        yield "fuel was minimized, but no running machine has a fuel curve"


GOAL = Goal(
    name="fuel",
    text="fuel gas",
    expression=total_fuel,
    unit="kg/s",
    enclosure=StationCost(fuel_line),
    needs=("calorific_value",),
    warnings=placeholder_curves,
)

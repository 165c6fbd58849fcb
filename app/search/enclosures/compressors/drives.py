"""The most power that a drive gives, and a line below the fuel that several burn together."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.violations import TOLERANCE

_SLOPES = np.r_[0, np.geomspace(0.1, 20, 400)]
"""MW of fuel for one of shaft power. Any slope gives a valid line, and the best one is kept."""


def fuel_line(
    machines: Sequence[Compressor], ambient: float, least: float, usual: float
) -> tuple[float, float]:
    """α and β ≥ 0 with Σ f_i(P_i) ≥ α + β Σ P_i wherever Σ P_i ≥ least, all in MW.

    For a slope β, α = Σ min (f_i(P) − β P) over each drive's range. The line is highest at `usual`.
    """
    most = np.array([largest_power(machine, ambient) for machine in machines]) + TOLERANCE
    intercepts = np.zeros(len(_SLOPES))
    for machine, own in zip(machines, most, strict=True):
        c_0, c_1, c_2 = machine.drive.energy_rate if machine.drive.burns_gas else (0.0, 0.0, 0.0)
        lowest = min(max(least - (most.sum() - own), 0.0), own)
        intercepts += _minimum(c_0, c_1 - _SLOPES, c_2, lowest, own)
    best = np.argmax(intercepts + _SLOPES * usual)
    return float(intercepts[best]), float(_SLOPES[best])


def fuel_per_heat(instance: Instance, selection: Selection) -> Bounds:
    """ρ_n/H_i, in kg/s for one MW. As a ratio of two means, it is extreme in an unmixed gas."""
    mean, ratios = instance.mean_gas, []
    for gas in (mean, *instance.fed_gases):
        density = (gas if selection.has(aspects.NORM_DENSITY) else mean).norm_density
        value = (gas if selection.has(aspects.CALORIFIC_VALUE) else mean).calorific_value
        ratios.append(density / max(value, TOLERANCE))
    return Bounds.between(min(ratios), max(ratios)) / instance.assumptions.heating_value_ratio


def largest_power(machine: Compressor, ambient: float) -> float:
    c_0, c_1, c_2 = -polyval(ambient, np.array(machine.drive.power_limit))
    return max(-float(_minimum(c_0, c_1, c_2, machine.speed_min, machine.speed_max)), 0.0)


def _minimum(c_0: float, c_1: Floats | float, c_2: float, lower: float, upper: float) -> Floats:
    """Of c_0 + c_1 x + c_2 x² between the two ends."""
    vertex = np.clip(-c_1 / (2 * c_2), lower, upper) if c_2 > 0 else lower
    values = [c_0 + (c_1 + c_2 * x) * x for x in (lower, upper, vertex)]
    return np.asarray(np.min(np.array(values), axis=0))

"""The fluid of a pandapipes file as a gas."""

from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from gasnlp.codegen.formats.pandapipes.document import Document, unwrapped
from gasnlp.codegen.formats.quantities.units import ATMOSPHERE, ZERO_CELSIUS
from gasnlp.codegen.records.gas import BIOMETHANE, H_GAS, HYDROGEN, L_GAS, METHANE, Gas

_NAMED = {"hgas": H_GAS, "lgas": L_GAS, "methane": METHANE, "hydrogen": HYDROGEN}
_NOT_FUELS = ("air", "carbondioxide", "nitrogen", "oxygen")
_MOLAR_VOLUME = 8.314462618 * ZERO_CELSIUS / (100 * ATMOSPHERE)
"""m³/kmol of an ideal gas in the normal state. pandapipes scales the norm density as if it were."""
_LIGHT = 0.3
"""kg/m³. A gas below this norm density is mostly hydrogen."""
_MJ_PER_KWH = 3.6
_CHECKED_PRESSURES, _LINEAR = (10.0, 40.0, 80.0), 2e-3
"""bar at which z must lie on its line, and within how much."""


def read_fluid(document: Document, temperature: float) -> tuple[Gas, tuple[str, ...]]:
    """The gas at this temperature, and the choices under which it has the file's z.

    What the file does not state comes from the named gas that is closest.
    """
    try:
        fluid = unwrapped(document.content["fluid"], document.path)
        name = str(fluid["name"])[:40]
        if not fluid["is_gas"]:
            raise document.refusal(f"the fluid {name!r} is a liquid, and gasnlp models only gases")
        return _gas(document, name, fluid["all_properties"], temperature)
    except (KeyError, TypeError, ValueError, IndexError, ArithmeticError) as error:
        detail = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise document.refusal(f"cannot read the fluid: {detail}") from None


def _gas(
    document: Document, name: str, properties: dict[str, Any], temperature: float
) -> tuple[Gas, tuple[str, ...]]:
    def positive(key: str, at: float) -> float:
        if not (isfinite(value := _value(key, properties[key], at, document.path)) and value > 0):
            raise ValueError(f"its {key} must be positive, but is {value:g}")
        return value

    density = positive("density", ZERO_CELSIUS)
    like = BIOMETHANE if name.startswith("biomethane") else HYDROGEN if density < _LIGHT else H_GAS
    gas = replace(
        _NAMED.get(name, like),
        temperature=temperature,
        norm_density=density,
        molar_mass=density * _MOLAR_VOLUME,
        hydrogen_share=float(name == "hydrogen"),
        viscosity=positive("viscosity", temperature),
    )
    if "hhv" in properties or name in _NOT_FUELS:
        hhv = properties.get("hhv")
        per_kg = _value("hhv", hhv, temperature, document.path) if hhv else 0.0
        gas = replace(gas, calorific_value=per_kg * _MJ_PER_KWH * density)
    if document.is_thermal and "heat_capacity" in properties:
        heat = positive("heat_capacity", temperature) * gas.molar_mass / 1000
        gas = replace(gas, heat_capacity_a=heat, heat_capacity_b=0.0, heat_capacity_c=0.0)
    if name == "hydrogen":  # the cubic equation gives it the z of pandapipes' own fluid
        return gas, ()
    at_zero, at_one = (positive("compressibility", pressure) for pressure in (0.0, 1.0))
    for pressure in _CHECKED_PRESSURES:
        z = _value("compressibility", properties["compressibility"], pressure, document.path)
        if abs(z - at_zero - (at_one - at_zero) * pressure) > _LINEAR:
            raise ValueError("its compressibility is not linear in the pressure")
    # z = z₀ + s p: the molar mass takes up z₀, and AGA's 1 + (0.257 − 0.533 T_c/T) p/p_c the rest.
    reduced_slope = (at_one / at_zero - 1) * gas.critical_pressure
    critical_temperature = temperature * (0.257 - reduced_slope) / 0.533
    if critical_temperature <= 0:
        raise ValueError("its compressibility rises faster with the pressure than any gas's")
    gas = replace(
        gas, molar_mass=gas.molar_mass / at_zero, critical_temperature=critical_temperature
    )
    return gas, ("compressibility=aga",)


def _value(key: str, wrapped: Any, at: float, path: Path) -> float:
    content = {name: unwrapped(value, path) for name, value in unwrapped(wrapped, path).items()}
    match wrapped["_class"]:
        case "FluidPropertyConstant":
            return float(content["value"])
        case "FluidPropertyLinear":
            return float(content["offset"]) + float(content["slope"]) * at
        case "FluidPropertyInterExtra":
            x, y = ([float(unwrapped(each, path)) for each in content[axis]] for axis in "xy")
            right = min(max(int(np.searchsorted(x, at)), 1), len(x) - 1)
            slope = (y[right] - y[right - 1]) / (x[right] - x[right - 1])
            return y[right] + slope * (at - x[right])
        case "FluidPropertySutherland":
            eta, t0, offset = (float(content[name]) for name in ("eta0", "t0", "t_sutherland"))
            return float(eta * (t0 + offset) / (at + offset) * (at / t0) ** 1.5)
    raise ValueError(f"its {key} is a {str(wrapped['_class'])[:40]}, which is not supported")

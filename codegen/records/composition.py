"""A gas from its components, or from no more than its molar mass or its density."""

from collections.abc import Mapping
from dataclasses import astuple, replace
from math import isnan, nan

import numpy as np

from gasnlp.codegen.records.gas import H_GAS, HYDROGEN, METHANE, Gas, mixture

_MOLAR_VOLUME = 22.41397
"""m³/kmol of an ideal gas at 0 °C and 1.01325 bar."""


def _ideal(molar_mass: float, combustion: float, *others: float) -> Gas:
    *properties, viscosity = others
    per_volume = molar_mass / _MOLAR_VOLUME, combustion / _MOLAR_VOLUME
    return replace(Gas(nan, molar_mass, *per_volume, *properties), viscosity=viscosity)


# The molar mass; the gross heat of combustion at 25 °C in MJ/kmol, from ISO 6976; and from CoolProp
# the critical point, the heat capacity fitted from 250 to 400 K, and the viscosity at 10 °C. Carbon
# monoxide has nitrogen's viscosity.
COMPONENTS = {
    "methane": _ideal(16.043, 890.58, 45.99, 190.6, 35.008, -0.03174, 1.1459e-4, 1.06e-5),
    "ethane": _ideal(30.069, 1560.69, 48.72, 305.3, 23.704, 0.073567, 7.7364e-5, 8.89e-6),
    "propane": _ideal(44.096, 2219.17, 42.51, 369.9, 20.283, 0.16216, 5.3576e-5, 7.76e-6),
    "butane": _ideal(58.122, 2877.40, 37.96, 425.1, 30.545, 0.20529, 7.6698e-5, 7.06e-6),
    "isobutane": _ideal(58.122, 2868.20, 36.29, 407.8, 19.276, 0.24941, 3.4615e-5, 7.15e-6),
    "pentane": _ideal(72.149, 3535.77, 33.68, 469.7, 36.737, 0.25151, 9.5606e-5, 6.43e-6),
    "isopentane": _ideal(72.149, 3528.83, 33.78, 460.3, 9.852, 0.38948, -7.9388e-5, 6.61e-6),
    "hexane": _ideal(86.175, 4194.95, 30.44, 507.8, 40.038, 0.30623, 1.3056e-4, 5.96e-6),
    "nitrogen": _ideal(28.013, 0, 33.96, 126.2, 29.587, -0.003613, 6.9036e-6, 1.71e-5),
    "carbon_dioxide": _ideal(44.010, 0, 73.77, 304.1, 19.475, 0.072738, -4.5228e-5, 1.42e-5),
    "carbon_monoxide": _ideal(28.010, 282.98, 34.98, 132.9, 29.782, -0.005223, 1.0264e-5, 1.71e-5),
    "oxygen": _ideal(31.999, 0, 50.46, 154.6, 29.978, -0.0088788, 2.3036e-5, 1.97e-5),
    "helium": _ideal(4.003, 0, 2.28, 5.2, 20.786, 0, 0, 1.92e-5),
}
_HEAVY = mixture([COMPONENTS[name] for name in ("ethane", "propane", "butane")], [0.7, 0.2, 0.1])
"""What makes one natural gas richer than another."""
_BIOGAS = 22.0
"""kg/kmol. What does not burn in a heavier gas is carbon dioxide, and in a lighter one nitrogen."""


def composed(shares: Mapping[str, float]) -> Gas:
    """Of these shares by moles."""
    gas = mixture([COMPONENTS[name] for name in shares], list(shares.values()))
    z = _normal_compressibility(gas)
    return replace(gas, norm_density=gas.norm_density / z, calorific_value=gas.calorific_value / z)


def fitted(base: Gas, stated: Mapping[str, float]) -> Gas:
    """The gas closest to `base` that has the stated molar mass, or else the stated norm density.

    Below methane, it is methane with hydrogen. Above, `base` trades methane for heavier
    hydrocarbons, and for inert gas where a stated calorific value asks for that. Without one it
    keeps that of `base`, as the mass alone does not tell how much of the gas burns.
    """
    if not isnan(molar_mass := stated.get("molar_mass", nan)):
        return _of_molar_mass(base, molar_mass, stated.get("calorific_value", nan))
    gas = base
    for _ in range(3):  # z is near 1, and hardly depends on the molar mass
        molar_mass = stated["norm_density"] * _MOLAR_VOLUME * _normal_compressibility(gas)
        gas = _of_molar_mass(base, molar_mass, stated.get("calorific_value", nan))
    return gas


def _of_molar_mass(base: Gas, molar_mass: float, calorific_value: float) -> Gas:
    if molar_mass == base.molar_mass:
        return replace(base, hydrogen_share=0.0, viscosity=nan)
    if isnan(base.molar_mass):
        gas = base
    elif molar_mass < METHANE.molar_mass:
        share = (METHANE.molar_mass - molar_mass) / (METHANE.molar_mass - HYDROGEN.molar_mass)
        gas = METHANE.with_hydrogen(min(share, 1.0))
    else:
        gas = _traded(H_GAS if base.apparent_hydrogen_share else base, molar_mass, calorific_value)
    return replace(
        gas,
        temperature=base.temperature,
        molar_mass=molar_mass,
        norm_density=molar_mass / _MOLAR_VOLUME / _normal_compressibility(gas),
        hydrogen_share=0.0,
        viscosity=nan,
    )


def _traded(gas: Gas, molar_mass: float, calorific_value: float) -> Gas:
    inert = COMPONENTS["carbon_dioxide" if molar_mass > _BIOGAS else "nitrogen"]
    lacking = np.array([molar_mass - gas.molar_mass, calorific_value - gas.calorific_value])
    count = 1 if isnan(lacking[1]) else 2
    trades = np.array([astuple(_HEAVY), astuple(inert)])[:count] - astuple(COMPONENTS["methane"])
    effects = [(each.molar_mass, each.calorific_value) for each in (Gas(*row) for row in trades)]
    shares = np.linalg.solve(np.transpose(effects)[:count], lacking[:count])
    traded = Gas(*(astuple(gas) + shares @ trades).tolist())
    return replace(traded, calorific_value=gas.calorific_value)


def _normal_compressibility(gas: Gas) -> float:
    """By Pitzer and Abbott's second virial coefficient; 1 if the critical point is not known."""
    pressure, temperature = 1.01325 / gas.critical_pressure, 273.15 / gas.critical_temperature
    z: float = 1 + (0.083 - 0.422 / temperature**1.6) * pressure / temperature
    return 1.0 if isnan(z) else z

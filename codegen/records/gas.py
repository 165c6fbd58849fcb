"""The properties of a gas, how gases mix, and the gases that have a name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from math import nan
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats

AIR_DENSITY = 1.2931
"""kg/m³, at 0 °C and 1.01325 bar."""


@dataclass(frozen=True)
class Gas:
    """A gas as an entry supplies it.

    Its ideal molar heat capacity is A + B T + C T², in J/(mol K). A property that the files omit
    is NaN, and is demanded only by a model that needs it.
    """

    temperature: float
    molar_mass: float
    norm_density: float
    calorific_value: float
    critical_pressure: float
    critical_temperature: float
    heat_capacity_a: float
    heat_capacity_b: float
    heat_capacity_c: float
    hydrogen_share: float = 0.0
    """By moles, from 0 to 1. The other properties are those of the blend."""
    viscosity: float = nan
    """Pa s. An instance assumes one where it is NaN."""

    @property
    def apparent_hydrogen_share(self) -> float:
        """The stated share, or else the one that explains a gas too light to be natural gas.

        GasLib files have no field for it. Natural gases are no lighter than methane, and have
        about its critical pressure, so each of the two gives an estimate.
        """
        if self.hydrogen_share or not self.molar_mass < _HEAVIEST_BLEND:
            return self.hydrogen_share
        by_mass, by_pressure = (
            (getattr(METHANE, name) - getattr(self, name))
            / (getattr(METHANE, name) - getattr(HYDROGEN, name))
            for name in ("molar_mass", "critical_pressure")
        )
        if by_mass < _ROUNDED_METHANE and not by_pressure > _NITROGEN_RICH:
            return 0.0
        return round(min(float(np.fmax(by_mass, by_pressure)), 1.0), 2)

    def with_hydrogen(self, share: float) -> Gas:
        """Blended to this share by moles, in place of any that it holds, at its own temperature."""
        own = self.apparent_hydrogen_share
        if not 0 <= share <= 1:
            raise ValueError(f"a hydrogen share lies between 0 and 100 %, not at {100 * share:g} %")
        if share == own:
            return replace(self, hydrogen_share=share)
        if own == 1:
            raise ValueError("the gas is pure hydrogen: name the gas that it is to be blended into")
        kept = (1 - share) / (1 - own)
        blend = mixture([replace(self, hydrogen_share=own), HYDROGEN], [kept, 1 - kept])
        return replace(blend, temperature=self.temperature, hydrogen_share=share)


def mixture(gases: Sequence[Gas], moles: Sequence[float] | Floats) -> Gas:
    """x = Σ n_i x_i/Σ n_i for each property, which is Kay's rule for the pseudocritical point.

    The viscosity mixes by mass. For hydrogen in natural gas that is within 4 % of Wilke's rule.
    """
    parts = [gas for gas, amount in zip(gases, moles, strict=True) if amount]
    properties, weights = np.array(list(map(astuple, parts))), np.extract(moles, moles)
    # Counted from the first gas, a property that all share stays as it is to the last digit.
    first = properties[0]
    mixed = Gas(*(first + np.average(properties - first, axis=0, weights=weights)).tolist())
    masses = weights * np.array([gas.molar_mass for gas in parts])
    excess = np.array([gas.viscosity for gas in parts]) - mixed.viscosity
    return replace(mixed, viscosity=float(mixed.viscosity + masses @ excess / masses.sum()))


def wobbe_index(calorific_value: Any, norm_density: Any) -> Any:
    """H_s/sqrt(ρ_n/ρ_air), in MJ/m³; of numbers, arrays or expressions."""
    return calorific_value / (norm_density / AIR_DENSITY) ** 0.5


_HEAVIEST_BLEND = 20.0
"""kg/kmol. A heavier gas with a low critical pressure owes it to nitrogen or butane."""
_ROUNDED_METHANE = 0.01
"""Files that give methane's molar mass as 16 stay below this share."""
_NITROGEN_RICH = 0.15
"""Even 40 % of nitrogen lowers the critical pressure less than this share of hydrogen."""

# At 10 °C. docs/hydrogen.md has the compositions, and where the properties come from.
H_GAS = Gas(283.15, 18.122, 0.8108, 41.31, 46.34, 201.4, 33.753, -0.019605, 1.0657e-4, 0, 1.06e-5)
L_GAS = Gas(283.15, 18.592, 0.8315, 36.58, 45.13, 191.2, 33.659, -0.021283, 9.848e-5, 0, 1.13e-5)
METHANE = Gas(283.15, 16.043, 0.7174, 39.83, 45.99, 190.6, 35.008, -0.03174, 1.1459e-4, 0, 1.06e-5)
BIOMETHANE = Gas(
    283.15, 16.722, 0.7478, 38.64, 46.43, 192.2, 34.644, -0.029373, 1.1033e-4, 0, 1.08e-5
)
HYDROGEN = Gas(283.15, 2.016, 0.08988, 12.745, 13.15, 33.19, 22.937, 0.031858, -4.075e-5, 1, 8.7e-6)

NAMED_GASES: Mapping[str, Gas] = {
    "h-gas": H_GAS,
    "l-gas": L_GAS,
    "methane": METHANE,
    "biomethane": BIOMETHANE,
    "hydrogen": HYDROGEN,
}

"""An entry's gas from its name, its properties and the hydrogen blended into it."""

from collections.abc import Mapping
from dataclasses import replace
from math import isnan, nan

from gasnlp.codegen.formats.vocabulary import squashed
from gasnlp.codegen.records.composition import COMPONENTS, composed, fitted
from gasnlp.codegen.records.gas import AIR_DENSITY, HYDROGEN, NAMED_GASES, Gas

UNKNOWN_GAS = Gas(*[nan] * 9)
_ROUNDED_SHARES = 0.011
"""By how much the shares of an analysis, without its traces, may miss 100 %."""


def named_gas(name: str) -> Gas:
    """Raises a ValueError."""
    for known, gas in NAMED_GASES.items():
        if squashed(name) == squashed(known):
            return gas
    raise ValueError(f"gas must be one of {', '.join(NAMED_GASES)}, not {name[:40]!r}")


def stated_gas(
    base: Gas, name: str, properties: Mapping[str, float], hydrogen: float | None
) -> Gas:
    """A name or the components replace all but the temperature, properties amend it, and hydrogen
    is blended in last. A molar mass, norm density or specific gravity takes the rest along.

    Returns `base` itself if nothing is stated. Raises a ValueError.
    """
    gas = base
    if name:
        gas = named_gas(name)
        if not isnan(base.temperature):
            gas = replace(gas, temperature=base.temperature)
    stated = {key: value for key, value in properties.items() if key not in COMPONENTS}
    shares = {key: share for key, share in properties.items() if key in COMPONENTS}
    hydrogen = None if hydrogen is None or isnan(hydrogen) else hydrogen
    if gravity := stated.pop("specific_gravity", None):
        stated.setdefault("norm_density", gravity * AIR_DENSITY)
    if any(shares.values()):
        gas = replace(_of_shares(shares, hydrogen or 0.0), temperature=gas.temperature)
    elif shares and hydrogen == 1:
        gas = replace(HYDROGEN, temperature=gas.temperature)
    elif any(not isnan(stated.get(key, nan)) for key in ("molar_mass", "norm_density")):
        gas = fitted(gas, stated)
    if stated:
        gas = replace(gas, **stated)
    return gas if hydrogen is None else gas.with_hydrogen(hydrogen)


def _of_shares(shares: Mapping[str, float], hydrogen: float) -> Gas:
    """Without the hydrogen, which may be one of the shares or come on top of them."""
    total = sum(shares.values())
    if min(abs(total - 1), abs(total + hydrogen - 1)) > _ROUNDED_SHARES:
        hint = "; is the unit missing?" if total > 2 else ""
        raise ValueError(f"the components add up to {100 * (total + hydrogen):.4g} %{hint}")
    return composed(shares)

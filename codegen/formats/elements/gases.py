"""An entry's gas from its name, its properties and the hydrogen blended into it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import isclose, isnan, nan
from typing import Any

from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.formats.vocabulary import squashed
from gasnlp.codegen.records.composition import COMPONENTS, composed, fitted
from gasnlp.codegen.records.gas import AIR_DENSITY, HYDROGEN, METHANE, NAMED_GASES, Gas

DEFAULT_GAS = "h-gas"
UNKNOWN_GAS = Gas(*[nan] * 9)
WEIGHTS = ("molar_mass", "norm_density", "specific_gravity")
_ROUNDED_SHARES = 0.011
"""By how much the shares of an analysis, without its traces, may miss 100 %."""


def named_gas(name: str) -> Gas:
    """Raises a ValueError."""
    for known, gas in NAMED_GASES.items():
        if squashed(name) == squashed(known):
            return gas
    raise ValueError(f"gas must be one of {', '.join(NAMED_GASES)}, not {name[:40]!r}")


def name_of(gas: Gas) -> str | None:
    """Of the named gas that gives this one at another temperature, or with hydrogen blended in."""
    for name, named in NAMED_GASES.items():
        if named.hydrogen_share in (0, gas.hydrogen_share):
            blend = named.with_hydrogen(gas.hydrogen_share)
            if replace(blend, temperature=gas.temperature) == gas:
                return name
    return None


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
    elif any(not isnan(stated.get(key, nan)) for key in WEIGHTS):
        gas = fitted(gas, stated)
    if stated:
        gas = replace(gas, **stated)
    return gas if hydrogen is None else gas.with_hydrogen(hydrogen)


def amended_gas(
    base: Gas, values: Mapping[str, Any], at: Reporter, amend: Callable[..., Gas] = stated_gas
) -> Gas:
    """With the values of a gas's fields, by their keys; `base` itself if they are at fault."""
    properties = {key.removeprefix("gas."): value for key, value in values.items()}
    name, blend = properties.pop("gas", ""), properties.pop("blend", None)
    with at.checking():
        if properties.get("hydrogen_share", 0) > 1:
            raise ValueError("contained hydrogen exceeds 100 %; is the unit missing?")
        if not name and properties.keys().isdisjoint(("calorific_value", *COMPONENTS)):
            _warn_of_kept_value(base, stated_gas(base, "", properties, None), at)
        return amend(base, name, properties, blend)
    return base


def _warn_of_kept_value(base: Gas, gas: Gas, at: Reporter) -> None:
    """The weight does not tell how much of a gas burns, unless hydrogen makes it light."""
    is_another = not isclose(gas.molar_mass, base.molar_mass, rel_tol=1e-3)
    if is_another and gas.molar_mass >= METHANE.molar_mass and gas.calorific_value > 0:
        kept = f"{gas.calorific_value:.4g} MJ/m³, that of {name_of(base) or 'the gas before'}"
        at.warn(f"calorific value is missing: taken as {kept}", "calorific value is missing")


def _of_shares(shares: Mapping[str, float], hydrogen: float) -> Gas:
    """Without the hydrogen, which may be one of the shares or come on top of them."""
    total = sum(shares.values())
    if min(abs(total - 1), abs(total + hydrogen - 1)) > _ROUNDED_SHARES:
        hint = "; is the unit missing?" if total > 2 else ""
        raise ValueError(f"the components add up to {100 * (total + hydrogen):.4g} %{hint}")
    return composed(shares)

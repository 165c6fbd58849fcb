"""An entry's gas as fields."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from gasnlp.codegen.formats.common.gases import named_gas, stated_gas
from gasnlp.codegen.formats.elements.values import Stated, parse
from gasnlp.codegen.records.gas import NAMED_GASES, Gas

DEFAULT_GAS = "h-gas"


def edited_gas(base: Gas | None, statements: Iterable[Stated], fault: Callable[[str], None]) -> Gas:
    gas, values = base or named_gas(DEFAULT_GAS), {}
    for stated in statements:
        try:
            values[stated.field.key.removeprefix("gas.")] = parse(stated)[0]
        except ValueError as error:
            fault(f"{stated.field.name}: {error}")
    name, blend = values.pop("gas", ""), values.pop("blend", None)
    try:
        if values.get("hydrogen_share", 0) > 1:
            raise ValueError("contained hydrogen exceeds 100 %; is the unit missing?")
        return stated_gas(gas, name, values, blend)
    except ValueError as error:
        fault(str(error))
        return gas


def name_of(gas: Gas) -> str | None:
    """Of the named gas that gives this one at another temperature, or with hydrogen blended in."""
    for name, named in NAMED_GASES.items():
        if named.hydrogen_share in (0, gas.hydrogen_share):
            blend = named.with_hydrogen(gas.hydrogen_share)
            if replace(blend, temperature=gas.temperature) == gas:
                return name
    return None

"""The units in which a result is shown: the nomination's own, or those that the user names."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from math import isfinite, nan

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.records.amounts import Amount, Measure, Medium
from gasnlp.codegen.records.instance.user_limits import Limit
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.written import Quotable

_DIMENSIONS = {
    "flow": units.FLOW,
    "pressure": units.PRESSURE,
    "power": units.POWER,
    "temperature": units.TEMPERATURE,
}
_FLOWS = {"flow": Measure.MASS, "volume flow": Measure.VOLUME}
_TEMPERATURES = ("gas.temperature", "set_temperature", "soil_temperature", "ambient_temperature")


@dataclass(frozen=True)
class ShownUnits:
    """Converts from the model's units. Its fields are plain, so that a result can store them.

    A quantity is `flow` (kg/s), `volume flow` (normal m³/s), `pressure`, `pressure difference`,
    `power` (MW) or `temperature`.
    """

    flow: str = "kg/s"
    pressure: str = "bar"
    power: str = "MW"
    temperature: str = "K"
    norm_density: float = nan
    calorific_value: float = nan

    def label(self, quantity: str) -> str:
        if quantity == "pressure difference":
            size = units.PRESSURE.unit(self.pressure).factor
            named = (
                n for n, unit in units.PRESSURE_DIFFERENCE.units.items() if unit.factor == size
            )
            return next(named)
        return str(getattr(self, quantity.removeprefix("volume ")))

    def value(self, quantity: str, value: float, gas: Medium | None = None) -> float:
        """`gas` replaces the mean gas."""
        if measure := _FLOWS.get(quantity):
            return self.amount(Amount(value, measure), gas or self)
        dimension = _DIMENSIONS.get(quantity, units.PRESSURE_DIFFERENCE)
        return dimension.unit(self.label(quantity)).express(value)

    @property
    def measure(self) -> Measure:
        return units.FLOW.unit(self.flow).measure

    def amount(self, amount: Amount, gas: Medium) -> float:
        """In the unit of flow. `gas` is the one at the amount's own node or arc."""
        return amount.to(self.measure, gas).value / units.FLOW.unit(self.flow).factor

    def text(self, quantity: str, value: float, digits: int = 4) -> str:
        """Such as `20.5 barg`, or `120 × 1000 m³/h` where the unit starts with a number."""
        return with_unit(self.value(quantity, value), self.label(quantity), digits)

    def limit_text(self, limit: Limit) -> str:
        """Its value as it was written, but a pressure in the unit that all others are shown in."""
        bar, air = limit.pressure_bar, limit.air_pressure_bar
        quantity = "pressure difference" if air is None else "pressure"
        if bar is None or units.label(limit.unit) == self.label(quantity):
            return "" if limit.value is None else with_unit(limit.value, limit.unit)
        if air is not None and units.PRESSURE.unit(self.pressure).gauge:
            bar += units.ATMOSPHERE - air
        return self.text(quantity, bar, 4 if bar > 2 else 6)  # near the air's, a mbar counts


def quoted(limit: Limit, shown: ShownUnits | None = None) -> str:
    """Such as `city (pressureMin 25 bar)`: in the `shown` units, or else as it was written."""
    value = shown.limit_text(limit) if shown else with_unit(limit.value or 0.0, limit.unit)
    return f"{limit.element} ({limit.limit} {value})"


def with_unit(number: float, unit: str, digits: int = 6) -> str:
    """Large numbers keep all their places, instead of taking an exponent."""
    text = f"{number:.0f}" if 10**digits - 1 <= abs(number) < 1e15 else f"{number:.{digits}g}"
    name = units.label(unit)
    return f"{text} × {name}" if re.match(r"1[^/]", name) else f"{text} {name}".rstrip()


def shown_units(
    network: Network,
    nomination: Nomination,
    gas: Medium,
    chosen: str | Mapping[str, str] | None = None,
) -> ShownUnits:
    """`chosen` is such as `flow=1000 m3/h,pressure=barg`. Raises an InputError.

    Where the nomination states no pressure or temperature, the network gives the unit.
    """
    names, (flow, pressure, temperature) = parse_units(chosen or {}), _written(network, nomination)
    shown = ShownUnits(
        flow=names.get("flow") or flow or ShownUnits.flow,
        pressure=names.get("pressure") or pressure or ShownUnits.pressure,
        power=names.get("power", ShownUnits.power),
        temperature=names.get("temperature") or temperature or ShownUnits.temperature,
        norm_density=gas.norm_density,
        calorific_value=gas.calorific_value,
    )
    if shown.value("flow", 1.0) > 0:
        return shown
    if "flow" in names:
        lacking = "calorific value" if shown.measure is Measure.ENERGY else "norm density"
        cause = f"{shown.flow}: this unit needs the gas's {lacking}, which is not known here"
        raise InputError(Problem(cause, element="units"))
    return replace(shown, flow=ShownUnits.flow)


@lru_cache(1)
def _written(network: Network, nomination: Nomination) -> tuple[str, str, str]:
    """The units of flow, pressure and temperature. A run asks for them again and again."""
    nominated = nomination.nodes.values()
    pressure = commonest_unit(nominated, "pressure") or commonest_unit(network.nodes, "pressure")
    temperature = commonest_unit([*nominated, *nomination.arcs.values()], *_TEMPERATURES)
    temperature = temperature or commonest_unit([*network.nodes, *network.arcs], *_TEMPERATURES)
    return commonest_unit(nominated, *Measure), pressure, temperature


def parse_units(chosen: str | Mapping[str, str]) -> dict[str, str]:
    """The unit of each quantity that is named. Raises an InputError."""
    if isinstance(chosen, str):
        parts = (part.partition("=") for part in re.split(r"[,;](?!000)", chosen) if part.strip())
        chosen = {quantity: name for quantity, _, name in parts}
    names = {key.strip().lower(): units.label(str(name).strip()) for key, name in chosen.items()}
    problems = []
    for quantity, name in names.items():
        if quantity not in _DIMENSIONS:
            hint = did_you_mean(quantity, _DIMENSIONS) or f": use {', '.join(_DIMENSIONS)}"
            problems.append(Problem(f"unknown quantity {quantity!r}{hint}", element="units"))
            continue
        try:
            _DIMENSIONS[quantity].unit(name)
        except ValueError as error:
            problems.append(Problem(f"{quantity}: {error}", element="units"))
    if problems:
        raise InputError(problems)
    return names


def commonest_unit(records: Iterable[Quotable], *fields: str) -> str:
    """Among the values that the user wrote, or else among the defaults."""
    quotes = [
        quote
        for record in records
        for field, quote in record.written.items()
        if field.startswith(fields) and isfinite(quote.value)
    ]
    own = [quote for quote in quotes if not quote.name.endswith("(default)")]
    counts = Counter(quote.unit for quote in own or quotes)
    return units.label(counts.most_common(1)[0][0]) if counts else ""

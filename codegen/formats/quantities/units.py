"""Units as GasLib and people write them, converted to those of the records and back.

Pint knows no gauge pressure and no normal volume, takes Nm³ and bar(a) for products of other
units, and needs half a second to start.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from gasnlp.codegen.formats.quantities.numbers import parse_number
from gasnlp.codegen.records.amounts import Measure, Price

ATMOSPHERE = 1.01325
ZERO_CELSIUS = 273.15

_FOOT = 0.3048
_PSI = 0.45359237 * 9.80665 / (_FOOT / 12) ** 2 / 1e5
_BTU = 1055.05585262e-6
"""MJ; the international table's."""
_HOUR, _DAY = 3600, 86_400
_STANDARD_M3 = ZERO_CELSIUS / (ZERO_CELSIUS + 15)
"""Normal m³ (0 °C) in a standard m³ (15 °C), both at 1.01325 bar, for an ideal gas."""
_STANDARD_FT3 = _FOOT**3 * ZERO_CELSIUS / (ZERO_CELSIUS + (60 - 32) / 1.8)
"""Normal m³ in a standard cubic foot (60 °F and 1.01325 bar)."""


class Unit(NamedTuple):
    factor: float
    offset: float = 0.0
    gauge: bool = False
    measure: Measure = Measure.VOLUME
    """Of a flow. It converts to that measure's unit, never to another measure."""

    @property
    def atmosphere(self) -> float | None:
        return self.offset if self.gauge else None

    def convert(self, value: float) -> float:
        """To the records' unit."""
        return value * self.factor + self.offset

    def express(self, value: float) -> float:
        """From the records' unit."""
        return (value - self.offset) / self.factor


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity. Its first unit is the one that GasLib's schemas assume."""

    units: Mapping[str, Unit]
    examples: str = ""
    """For messages, where the units are too many to list."""

    @property
    def default(self) -> str:
        return next(iter(self.units))

    @property
    def known(self) -> str:
        return self.examples or ", ".join(self.units)

    def find(self, name: str) -> Unit | None:
        return self.units.get(name) or _by_spelling(self).get(_spelling(name))

    def has(self, name: str) -> bool:
        """Whether it is one of these units, even one that is too ambiguous to be read."""
        return bool(self.find(name) or (self is FLOW and _doubt_about(name)))

    def unit(self, name: str) -> Unit:
        """Raises a ValueError that lists the known units."""
        unit = self.find(name)
        if unit is None and self is FLOW and (doubt := _doubt_about(name)):
            raise ValueError(f"the unit {name[:40]!r} {doubt}")
        if unit is None:
            known = f"use {self.known}" if self.known else "this value has none"
            fault = f"unknown unit {name[:40]!r}" if name else "the unit is missing"
            raise ValueError(f"{fault}: {known}")
        return unit


def _doubt_about(name: str) -> str:
    """Why a unit of flow that people do use cannot be read; empty for any other text."""
    match = re.fullmatch(r"(mm?cm|mscm|mm3)([hsd])", _spelling(name))
    if not match:
        return ""
    amount, time = match.groups()
    if amount in ("mcm", "mmcm"):
        return (
            "leaves the reference temperature open: "
            f"write '1e6 Sm3/{time}' for 15 °C or '1e6 Nm3/{time}' for 0 °C"
        )
    meant = f"{'Sm3' if amount == 'mscm' else 'm3'}/{time}"
    return f"is a thousand to some and a million to others: write '1000 {meant}' or '1e6 {meant}'"


_QUANTITY = re.compile(
    r"\s*([-+−]?(?:inf(?:inity)?|[\d.,'’]*\d\.?(?:\s\d{3}(?![\d^³])[\d.,]*)*(?:e[-+]?\d+)?))(.*)",
    re.I | re.S,
)


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit of `350mm`, `20 barg` or `120 1000 m3/h`. Either may be empty."""
    match = _QUANTITY.fullmatch(text)
    if not match or match[2].strip() in ("-", "−"):  # a trailing minus would pass for no unit
        return "", text.strip()
    return match[1], match[2].strip().lstrip("×* ")


def parse_quantity(text: str, dimension: Dimension) -> tuple[float, str]:
    """The number and the unit in such a text, both checked. Raises a ValueError."""
    number, unit = split_quantity(text)
    value = parse_number(number or text)
    dimension.unit(unit)
    return value, unit


def label(name: str) -> str:
    """A unit for people to read: `1000 m³/h` for GasLib's `1000m_cube_per_hour`."""
    for pattern, replacement in _LABELS:
        name = re.sub(pattern, replacement, name)
    return name.strip()


_LABELS = (
    (r"^\[(.*)\]$|^\((.*)\)$", r"\1\2"),
    (r"^per_", "1/"),
    (r"_per_", "/"),
    (r"_cube", "³"),
    (r"_square", "²"),
    (r"/hour", "/h"),
    (r"^1000_?m", "1000 m"),
    (r"^meter$", "m"),
    (r"^(?:[Cc]elsius|(?:deg_?)?[Cc])$", "°C"),
    (r"^(?:[Ff]ahrenheit|(?:deg_?)?[Ff])$", "°F"),
    (r"^(?:[Kk]elvin|k)$", "K"),
    (r"^mpa", "MPa"),
    (r"^([hk]?)pa", r"\1Pa"),
)
_SYNONYMS = (
    (r"^1/|per(?!cent)|[\s_^*·×/()\[\]-]|(?<=[a-z])\.", ""),
    (r"met(er|re)s?", "m"),
    (r"cube|³", "3"),
    (r"square|²", "2"),
    (r"⁶", "6"),
    (r"rpm", "min"),
    (r"hour|hr$", "h"),
    (r"day", "d"),
    (r"sec(ond)?", "s"),
    (r"[µμ]", "u"),
    (r'^(inch(es)?|")$', "in"),
    (r"^f(oo|ee)t$", "ft"),
    (r"^mi(les)?$", "mile"),
    (r"^(mol|vol)%$|^(percent|pct)$", "%"),
    (r"million", "mio"),
    (r"nm3|m3n", "m3"),
    (r"(?<!^m)scm", "sm3"),
    (r"^(103|1e3|e3|1[.,'’]000|thousand|tsd|k)(?=s?m3)", "1000"),
    (r"^(106|1e6|e6|mm|m(?=sm3))(?=s?m3)", "mio"),
    (r"^(°|deg)?c$", "celsius"),
    (r"^(°|deg)?f$", "fahrenheit"),
    (r"kelvin", "k"),
    (r"(bar|pa|psi),?a(bs(olute?)?)?$", r"\1"),
    (r"(bar|pa|psi),?(gauge|ü|e|rel)$", r"\1g"),
)


@lru_cache(maxsize=1024)
def _spelling(name: str) -> str:
    """One form for all ways to write a unit, such as `1000 Nm³/h` and `1000m_cube_per_hour`."""
    name = name[:100].lower()
    for pattern, replacement in _SYNONYMS:
        name = re.sub(pattern, replacement, name)
    return name


@lru_cache
def _by_spelling(dimension: Dimension) -> dict[str, Unit]:
    # The earlier unit wins, so that only `mW` itself is a milliwatt.
    return {_spelling(name): unit for name, unit in reversed(list(dimension.units.items()))}


def _scaled(factors: Mapping[str, float], examples: str = "") -> Dimension:
    return Dimension({name: Unit(factor) for name, factor in factors.items()}, examples)


def _rates(amounts: Mapping[str, float]) -> dict[str, float]:
    times = {"hour": _HOUR, "s": 1, "day": _DAY}
    return {f"{a}_per_{t}": size / time for a, size in amounts.items() for t, time in times.items()}


_PRESSURES = {"bar": 1, "mbar": 1e-3, "Pa": 1e-5, "hPa": 1e-3, "kPa": 1e-2, "MPa": 10, "psi": _PSI}
_VOLUME_FLOWS = _rates({"1000m_cube": 1e3, "m_cube": 1, "million_m_cube": 1e6})
_STANDARD_FLOWS = _rates(
    {f"{n}Sm3": k * _STANDARD_M3 for n, k in (("", 1), ("1000", 1e3), ("million", 1e6))}
    | {f"{n}scf": k * _STANDARD_FT3 for n, k in (("", 1), ("M", 1e3), ("MM", 1e6))}
)
_MASS_FLOWS = _rates({"kg": 1, "t": 1e3})
_POWERS = {"kW": 1e-3, "MW": 1, "W": 1e-6, "GW": 1e3, "mW": 1e-9} | _rates(
    {"kWh": 3.6, "MWh": 3.6e3, "GWh": 3.6e6, "MJ": 1, "GJ": 1e3, "TJ": 1e6, "MMBtu": 1e6 * _BTU}
)

NUMBER = _scaled({"": 1})
SHARE = _scaled({"": 1, "%": 0.01}, "%, or none for a fraction")
LENGTH = _scaled(
    {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "µm": 1e-6}
    | {"inch": _FOOT / 12, "ft": _FOOT, "mile": 5280 * _FOOT}
)
VOLUME = _scaled({"m_cube": 1, "mm_cube": 1e-9, "cm_cube": 1e-6, "km_cube": 1e9})
PRESSURE_DIFFERENCE = _scaled(_PRESSURES)
PRESSURE = Dimension(
    {f"{name}g": Unit(factor, ATMOSPHERE, gauge=True) for name, factor in _PRESSURES.items()}
    | dict(PRESSURE_DIFFERENCE.units),
    "barg, bar, Pa, or mbar, kPa, MPa, psi, each with a g if gauge",
)
TEMPERATURE = Dimension(
    {
        "K": Unit(1),
        "Celsius": Unit(1, ZERO_CELSIUS),
        "Fahrenheit": Unit(5 / 9, ZERO_CELSIUS - 32 * 5 / 9),
    }
)
POWER = _scaled(_POWERS, "kW, MW, GW, kWh/h, MWh/d, GWh/d, GJ/h")
OPERATING_FLOW = _scaled(_VOLUME_FLOWS, "1000 m3/h, m3/h, m3/s")
FLOW = Dimension(
    {name: Unit(factor) for name, factor in (_VOLUME_FLOWS | _STANDARD_FLOWS).items()}
    | {name: Unit(factor, measure=Measure.MASS) for name, factor in _MASS_FLOWS.items()}
    | {name: Unit(factor, measure=Measure.ENERGY) for name, factor in _POWERS.items()},
    "1000 m3/h, m3/h, m3/s, Sm3/h, 1e6 Sm3/d, MMSCFD, kg/s, t/h, MW, kWh/h, GWh/d or the like",
)
"""Of normal volume, mass or energy."""
VELOCITY = _scaled({"m_per_s": 1, "ft_per_s": _FOOT})
SPEED = _scaled({"per_min": 1e-3})
TORQUE = _scaled({"kNm": 1, "Nm": 1e-3})
DENSITY = _scaled({"kg_per_m_cube": 1, "kg/Sm3": 1 / _STANDARD_M3})
MOLAR_MASS = _scaled({"kg_per_kmol": 1, "g/mol": 1})
CALORIFIC_VALUE = _scaled(
    {"MJ_per_m_cube": 1, "kWh/m3": 3.6, "MJ/Sm3": 1 / _STANDARD_M3, "kWh/Sm3": 3.6 / _STANDARD_M3}
    | {"Btu/scf": _BTU / _STANDARD_FT3}
)
"""Also of a Wobbe index."""
HEAT_TRANSFER = _scaled({"W_per_m_square_per_K": 1})
VISCOSITY = _scaled({"Pa s": 1, "mPa s": 1e-3, "cP": 1e-3, "µPa s": 1e-6})
ANGLE = _scaled(dict.fromkeys(("°", "°E", "°N", "deg", "degrees", ""), 1))
COORDINATE = Dimension({"": Unit(1), **LENGTH.units})
_CURRENCIES = "€ $ £ EUR USD GBP CHF NOK SEK DKK PLN CZK CAD AUD CNY JPY INR"
_MULTIPLES = {"": 1, "k": 1e3, "thousand ": 1e3, "M": 1e6, "million ": 1e6, "bn ": 1e9}
MONEY = _scaled(
    {
        f"{multiple}{currency}".strip(): factor
        for currency in ("", *_CURRENCIES.split())
        for multiple, factor in _MULTIPLES.items()
        if currency or len(multiple) != 1
    },
    "none, or a currency such as EUR, k€ or million USD",
)
"""In its own currency, whichever that is."""
_PRICE = re.compile(r"([€$£¥]|[a-z]{2,3}|1|)[\s_]*(?:/|per[\s_])\s*(.+)", re.I)
_SYMBOLS = {"€": "EUR", "$": "USD", "£": "GBP", "1": "", "CT": "ct"}


def currency_of(name: str) -> str:
    """Of a unit of money, such as EUR of `k€`. Empty if it names none."""
    found = (x for x in _CURRENCIES.split() if _spelling(name).endswith(x.lower()))
    return _SYMBOLS.get(currency := next(found, ""), currency)


def price_of(number: float, name: str) -> Price | None:
    """For a flow, as in `per kg/s`, or for an amount, as in `EUR/MWh`. None in any other unit."""
    if not (match := _PRICE.fullmatch(name)):
        return None if name else Price(number)
    money = _SYMBOLS.get(match[1].upper(), match[1].upper())
    for flow, cost in ((match[2], money), (f"{match[2]}/h", f"{money or 1}/h")):
        if unit := FLOW.find(flow):
            return Price(number, label(name), 1 / unit.factor, unit.measure, cost)
    return None


class _Prices(Dimension):
    def find(self, name: str) -> Unit | None:
        price = price_of(1.0, name)
        return price and Unit(price.factor, measure=price.measure)


PRICE = _Prices(
    {"": Unit(1, measure=Measure.MASS)},
    "EUR/MWh, $/MMBtu, EUR/kg, EUR/1000 m3, per kg/s or the like",
)
ANY = Dimension({})
"""Of a column that is never read as a number."""

"""From what a user states for a field to its value in the records' unit, and back."""

from collections.abc import Callable, Iterator
from math import inf, isfinite, nan, ulp
from typing import Any, NamedTuple

from gasnlp.codegen.formats.common.numbers import Allowed
from gasnlp.codegen.formats.common.units import NUMBER, Dimension, parse_quantity
from gasnlp.codegen.formats.vocabulary import WORDS, Field, meaning_of
from gasnlp.codegen.records.written import Written

NONE, UNKNOWN = "none", "unknown"
"""For a limit or set point that does not apply, and for a property that only some models need."""

_NO_VALUE = (NONE, "unlimited", "free")
_UNBOUNDED = {Allowed.LOWER_LIMIT: -inf, Allowed.UPPER_LIMIT: inf}
_DOUBLE_DIGITS = 17


class Stated(NamedTuple):
    """A cell of a table, or the value of a change."""

    field: Field
    text: str
    file: str | None = None
    line: int | None = None
    quote: Written | None = None
    """The number and its unit, where a table has read them already."""
    is_faulty: bool = False
    """Whether the table has failed at that, and said so."""

    @property
    def is_none(self) -> bool:
        return self.text.lower() in _NO_VALUE

    @property
    def is_word(self) -> bool:
        return self.is_none or self.text.lower() == UNKNOWN

    def quoted(self) -> Written:
        """Raises a ValueError. Only a zero that is the same in every unit may go without one."""
        if self.quote:
            return self.quote
        dimension = self.field.dimension or NUMBER
        is_zero = self.text == "0" and not dimension.unit(self.field.unit).offset
        number, unit = (0.0, self.field.unit) if is_zero else parse_quantity(self.text, dimension)
        atmosphere = dimension.unit(unit).atmosphere
        return Written(self.field.name, number, unit, self.file, self.line, atmosphere)


def parse(stated: Stated, default: object = nan) -> tuple[Any, Written | None]:
    """Raises a ValueError. `default` is what `none` means for a field that is no limit.

    A flow keeps its measure, which the quote's unit tells.
    """
    field, text = stated.field, stated.text
    if field.words:
        return word_of(stated), None
    if field.is_flag:
        if not (word := meaning_of("flag", text)) or text.startswith("-"):
            raise ValueError(f"must be yes or no, not {text[:40]!r}")
        return word == "yes", None
    if not field.dimension:
        return (None if stated.is_none and default is None else text), None
    if stated.is_none and (field.allowed in _UNBOUNDED or default is not nan):
        return _UNBOUNDED.get(field.allowed, default), None
    if text.lower() == UNKNOWN and field.key.startswith(("gas.", "heat_transfer")):
        return nan, None
    if stated.is_faulty:
        return nan, None
    quote = stated.quoted()
    unit = field.dimension.unit(quote.unit)
    value = unit.convert(quote.value)
    try:
        return field.allowed.check(value), quote
    except ValueError as error:
        raise ValueError(f"{error}, but is {quote.value:g} {quote.unit}".rstrip()) from None


def word_of(stated: Stated) -> str:
    """Raises a ValueError."""
    words = stated.field.words
    if meaning := meaning_of(words, stated.text, loosely=True):
        return meaning
    raise ValueError(f"must be one of {', '.join(WORDS[words])}, not {stated.text[:40]!r}")


def shortest(estimate: float, is_exact: Callable[[float], bool]) -> float | None:
    """The number of the fewest digits near `estimate` that is read back without any error."""
    if not isfinite(estimate):
        return estimate
    return next(filter(is_exact, near(estimate)), None)


def near(estimate: float) -> Iterator[float]:
    """Its roundings, from few digits to all, and then the doubles beside it."""
    for digits in (6, *range(9, _DOUBLE_DIGITS + 1)):
        yield float(f"{estimate:.{digits}g}")
    for steps in (1, -1, 2, -2, 3, -3):
        yield estimate + steps * ulp(estimate)


def in_unit(value: float, dimension: Dimension, name: str) -> float | None:
    """None if no number in that unit gives exactly this value. A flow is in the unit's measure."""
    unit = dimension.unit(name)
    return shortest(unit.express(value), lambda number: unit.convert(number) == value)

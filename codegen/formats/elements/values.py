"""From what a user states for a field to its value in the records' unit, and back."""

from collections.abc import Callable, Iterable, Iterator
from math import inf, isfinite, nan, ulp
from typing import Any, NamedTuple

from gasnlp.codegen.formats.findings import Reporter
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import NUMBER, Dimension, parse_quantity
from gasnlp.codegen.formats.vocabulary import PHRASES, WORDS, Field, meaning_of
from gasnlp.codegen.records.written import Written

NONE, UNKNOWN = "none", "unknown"
"""For a limit or set point that does not apply, and for a property that only some models need."""

_UNBOUNDED = {Allowed.LOWER_LIMIT: -inf, Allowed.UPPER_LIMIT: inf}
_DOUBLE_DIGITS = 17

Value = tuple[Any, Written | None]
"""In the records' unit, and as it was written."""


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
        return self.text.lower() in PHRASES["none"]

    def quoted(self) -> Written:
        """Raises a ValueError. Only a zero that is the same in every unit may go without one."""
        if self.quote:
            return self.quote
        dimension = self.field.dimension or NUMBER
        is_zero = self.text == "0" and not dimension.unit(self.field.unit).offset
        number, unit = (0.0, self.field.unit) if is_zero else parse_quantity(self.text, dimension)
        atmosphere = dimension.unit(unit).atmosphere
        return Written(self.field.name, number, unit, self.file, self.line, atmosphere)


def parse(stated: Stated) -> Value:
    """Raises a ValueError. A flow keeps its measure, which the quote's unit tells."""
    field, text, dimension = stated.field, stated.text, stated.field.dimension
    if field.words:
        if word := meaning_of(field.words, text, loosely=True):
            return word, None
        raise ValueError(f"must be one of {', '.join(WORDS[field.words])}, not {text[:40]!r}")
    if field.is_flag:
        if not (word := meaning_of("flag", text)) or text.startswith("-"):
            raise ValueError(f"must be yes or no, not {text[:40]!r}")
        return word == "yes", None
    if not stated.quote:
        if stated.is_none and (none := _UNBOUNDED.get(field.allowed, field.none)) is not None:
            return (None if none == "absent" else none), None
        if not dimension:
            return text, None
        may_be_unknown = field.lenient or field.key.startswith(("gas.", "heat_transfer"))
        if stated.is_faulty or (may_be_unknown and text.lower() == UNKNOWN):
            return nan, None
    quote = stated.quoted()
    return converted(quote, field), quote


def converted(quote: Written, field: Field) -> float:
    """In the records' unit. Raises a ValueError if the field does not allow it."""
    value = (field.dimension or NUMBER).unit(quote.unit).convert(quote.value)
    try:
        return field.allowed.check(value)
    except ValueError as error:
        raise ValueError(f"{error}, but is {quote.value:g} {quote.unit}".rstrip()) from None


def parse_all(statements: Iterable[Stated], at: Reporter) -> dict[Field, Value]:
    """Notes those that cannot be read, and leaves them out."""
    values = {}
    for stated in statements:
        try:
            values[stated.field] = parse(stated)
        except ValueError as error:
            at.fault(f"{stated.field.name}: {error}")
    return values


def unambiguous(number: float) -> str:
    """With three decimals, the point might be taken for one that groups thousands."""
    text = repr(number)
    return text + "0" * (text[-4:-3] == ".")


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

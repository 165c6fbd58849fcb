"""Numbers as people write them, and the values that a quantity may take.

Babel needs the locale, which no file states, and reads 2.5 as 25 where it is given the wrong one.
"""

import re
from collections.abc import Iterable
from enum import IntEnum, auto
from math import copysign, inf
from typing import NamedTuple

_HUGE = 1e20
_PLAIN = re.compile(r"[+-]?(?:(?:\d++\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf|infinity)", re.I | re.A)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


class Allowed(IntEnum):
    """The values that a quantity may take, in the records' units."""

    FINITE = auto()
    POSITIVE = auto()
    NOT_NEGATIVE = auto()
    LOWER_LIMIT = auto()
    UPPER_LIMIT = auto()

    def check(self, value: float) -> float:
        """Raises a ValueError for any other value. A huge limit becomes infinite."""
        if not abs(value) < _HUGE:
            if self is not (Allowed.UPPER_LIMIT if value > 0 else Allowed.LOWER_LIMIT):
                raise ValueError("must be finite")
            return copysign(inf, value)
        if self is Allowed.POSITIVE and value < 1 / _HUGE:
            raise ValueError("must be positive")
        if self is Allowed.NOT_NEGATIVE and value < 0:
            raise ValueError("must not be negative")
        return value


class Marks(NamedTuple):
    """What the point and the comma are known to do. It settles the meaning of 1.234 and 1,234."""

    decimal: str = ""
    grouping: str = ""


POINT = Marks(decimal=".")


def parse_number(text: str, marks: Marks = POINT) -> float:
    """Raises a ValueError that says what is wrong."""
    if marks == POINT and _PLAIN.fullmatch(text):
        return float(text)
    digits = text.strip().replace("−", "-")
    if either := _EITHER_WAY.fullmatch(digits):
        whole = digits.replace(mark := either[1], "")
        if (mark in marks.decimal) == (mark in marks.grouping):
            raise ValueError(f"{text!r} is ambiguous: write {whole} or {digits}0")
        digits = whole if mark in marks.grouping else digits
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise ValueError(f"{text[:40]!r} is not a number" if digits else "the value is empty")
    return float(digits)


def marks_in(texts: Iterable[str]) -> Marks:
    """What these numbers show beyond doubt, as 2.5 and 1.234.567 do."""
    decimal, grouping = set(), set()
    for text in (text.strip()[:60] for text in texts):
        if _EITHER_WAY.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            grouping.add(grouped[1])
        last = re.fullmatch(r"[-+−\d.,'’\s]*([.,])\d+(?:[eE][+-]?\d+)?", text)
        if last and text.count(last[1]) == 1:
            decimal.add(last[1])
    return Marks(*("".join(m for m in ".," if m in shown) for shown in (decimal, grouping)))

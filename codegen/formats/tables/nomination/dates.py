"""The days of a table as people write them: their names, and their order.

dateutil reads one date. Only the whole column tells whether day, month or year comes first.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from gasnlp.codegen.formats.files.locate import natural_key
from gasnlp.codegen.formats.vocabulary import PHRASES

_DEFAULTS = (datetime(2024, 1, 1), datetime(2028, 3, 2))
"""What a label leaves out differs between its readings with these. The first is a Monday."""
_SERIAL = re.compile(r"[45]\d{4}(?:[.,]\d+)?", re.A)
"""A spreadsheet's number for a date from 2009 to 2064, which shows once its format is lost."""
_SERIAL_ZERO = datetime(1899, 12, 30)
_YEAR_FIRST = re.compile(r"\D*\d{4}")
_SHORT_YEAR_FIRST = re.compile(r"\d\d([./-])(?:\d\d?|\w{3})\1\d\d?(?!\d)")
_OFFSET = re.compile(r"(?<=:\d\d) ?([-+]\d\d)(?::?\d\d)?$")
_INTERVAL = re.compile(r"(.* \d\d?:\d\d) ?[-–] ?(?:\S+ )?\d\d?:\d\d")
"""Such as `1.2.2026 06:00 - 07:00`, which is known by its start."""
_AGAIN = " B"
"""Ends the name of a time that comes a second time, as the clocks go back."""
_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney")
"""Each stands for all that go back at the same local time."""


_First = Literal["day", "month", "year"]


class _Moment(NamedTuple):
    time: datetime
    is_complete: bool
    """It has a year, a month and a day."""

    @property
    def order(self) -> tuple[datetime, int, datetime]:
        return self.time.replace(minute=0, second=0), self.time.fold, self.time


def is_date(label: str) -> bool:
    return _moment(label, "day") is not None


def comes_twice(label: str) -> bool:
    """Whether it is a local time in the hour that is repeated where summer time ends."""
    return not _offset(label) and bool(_zones_that_repeat(label))


def with_repeated_hour(labels: Sequence[str]) -> list[str]:
    """The same labels, of which those in the repeated hour are told apart from their twins."""
    places = defaultdict(list)
    for place, label in enumerate(labels):
        if ":" in label and (moment := _moment(label, "day")):
            places[moment.time].append(place)
    pairs = [pair for pair in places.values() if len(pair) == 2]
    marked = list(labels)
    if pairs and set.intersection(*(_zones_that_repeat(labels[first]) for first, _ in pairs)):
        for pair in pairs:
            first, second = sorted(pair, key=lambda place: -_offset(labels[place]))
            if labels[first] != labels[second] or comes_twice(labels[first]):
                marked[second] += _AGAIN
    return marked


def _offset(label: str) -> int:
    match = _OFFSET.search(label)
    return int(match[1]) if match and not _INTERVAL.fullmatch(label) else 0


def _zones_that_repeat(label: str) -> set[str]:
    times = [moment.time for first in ("day", "month") if (moment := _moment(label, first))]
    return {
        zone
        for zone in _ZONES
        for local in (time.replace(tzinfo=ZoneInfo(zone)) for time in times)
        if local.timestamp() < local.replace(fold=1).timestamp()
    }


def name_days(labels: Sequence[str], warn: Callable[[str], None]) -> dict[str, str]:
    """Each distinct label's name, in natural order. A date's name is its ISO form."""
    if len(labels) > 1 and all(map(_SERIAL.fullmatch, labels)):
        serial = {label: f"{_of_serial(label):%Y-%m-%d %H:%M}" for label in labels}
        names = _name_dates(list(serial.values()), warn)
        warn(f"took the days for a spreadsheet's dates: {labels[0]} is {names[serial[labels[0]]]}")
        return {label: names[serial[label]] for label in sorted(labels, key=serial.__getitem__)}
    dates = [label for label in labels if is_date(label)]
    if 2 * len(dates) > len(labels) and (names := _name_dates(dates, warn)):
        return names | {label: label for label in labels if label not in names}
    is_numbered = len({re.sub(r"\d+", "0", label) for label in labels}) == 1
    return {each: each for each in (sorted(labels, key=natural_key) if is_numbered else labels)}


def _of_serial(label: str) -> datetime:
    minutes = round(float(label.replace(",", ".")) * 24 * 60)
    return _SERIAL_ZERO + timedelta(minutes=minutes)


def _name_dates(labels: Sequence[str], warn: Callable[[str], None]) -> dict[str, str]:
    """Empty if no one order of day, month and year fits all."""
    usual = [r for first in ("day", "month") if (r := _reading(labels, first))]
    by_year = [r for r in [_reading(labels, "year")] if r]
    # The shortest run of days is the likeliest. Of two alike, 1.2.26 and 01-Feb-26 are as usual.
    is_open = labels[1:] and re.match(r"\d+[/-]\d", labels[0])
    readings = [*by_year, *usual] if is_open else [*usual, *by_year]
    if not readings:
        return {}
    moments = min(readings, key=_span)
    ordered = sorted(labels, key=lambda label: moments[label].order)
    if unclear := [label for r in usual for label in labels if r[label] != moments[label]]:
        rival = "month" if moments in usual else "year"
        warn(f"{unclear[0]!r} may have its day or its {rival} first: the days keep their own names")
    elif all(moment.is_complete for moment in moments.values()):
        times = {label: moments[label].time for label in ordered}
        is_daily = len({(time.time(), time.fold) for time in times.values()}) == 1
        form = "%Y-%m-%d" if is_daily else "%Y-%m-%d %H:%M"
        return {label: time.strftime(form) + _AGAIN * time.fold for label, time in times.items()}
    elif not any(re.search(r"\d{4}", label) for label in labels):
        ordered = list(labels)  # without a year, October may well come before January
    return {label: label for label in ordered}


def _span(moments: dict[str, _Moment]) -> int:
    """In days, all months counting alike."""
    times = [(m.time.year * 12 + m.time.month) * 31 + m.time.day for m in moments.values()]
    return max(times) - min(times)


def _reading(labels: Sequence[str], first: _First) -> dict[str, _Moment] | None:
    """None unless all are dates with their numbers in this order. Points rule out the month."""
    moments = {}
    for label in labels:
        is_possible = first != "year" or _SHORT_YEAR_FIRST.match(label)
        if not (is_possible and (moment := _moment(label, first))):
            return None
        numbers = re.search(r"(?<![\d./-])(\d\d?)([./-])\d\d?(?:\2|$)", label)
        if numbers and not _YEAR_FIRST.match(label):
            leading = getattr(moment.time, first) % 100
            if leading != int(numbers[1]) or (numbers[2] == "." and first == "month"):
                return None
        moments[label] = moment
    return moments


@lru_cache(maxsize=100_000)
def _moment(label: str, first: _First) -> _Moment | None:
    if len(label) > 60 or re.fullmatch(r"(?!\d{8}$)[-+]?\d*[.,]?\d*", label):
        return None  # a plain number
    text = label.removesuffix(_AGAIN) if ":" in label else label
    order = {
        "dayfirst": first == "day" and not _YEAR_FIRST.match(label),
        "yearfirst": first == "year",
    }
    start = interval[1] if (interval := _INTERVAL.fullmatch(text)) else text
    try:
        one, other = (_parser().parse(start, each, ignoretz=True, **order) for each in _DEFAULTS)
    except (ValueError, OverflowError):
        return None
    return _Moment(one.replace(fold=int(text != label)), one == other)


@cache
def _parser() -> Any:
    from dateutil.parser import parser, parserinfo

    def with_german(english: Sequence[Sequence[str]], german: list[str], short: int) -> list[Any]:
        return [(*own, w, w[:short]) for own, w in zip(english, german, strict=True)]

    class Words(parserinfo):  # type: ignore[misc]
        WEEKDAYS = with_german(parserinfo.WEEKDAYS, PHRASES["weekdays"], 2)
        MONTHS = with_german(parserinfo.MONTHS, PHRASES["months"], 3)

    return parser(Words())

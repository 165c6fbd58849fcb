"""The rows that are no data: notes, headings, totals and statistics."""

import re
from bisect import bisect
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import accumulate, chain, islice
from math import isclose

from gasnlp.codegen.formats.quantities.numbers import Marks, parse_number
from gasnlp.codegen.formats.tables.sheets import Row
from gasnlp.codegen.formats.titles import (
    Column,
)
from gasnlp.codegen.formats.vocabulary import PHRASES, WORDS

_ROUNDED = 1e-3
"""The share by which a total may differ from the sum of the rounded figures above it."""

_SUMS = "|".join(["total", "sub-total", *WORDS["summary"]["total"]])
_TOTAL = re.compile(rf"(?:{_SUMS})(?:[ :(].*)?|.* (?:{_SUMS}):?|Σ.*|all (?:entries|exits)", re.I)
_STATISTICS = "|".join(  # a long word may end a compound, as in Tagesmaximum
    rf"{word}s?" if len(word) > 4 else rf"(?<![^\W_]){word}s?"
    for word in WORDS["summary"]["statistic"]
)
_STATISTIC = re.compile(rf"(?:{_STATISTICS})(?![^\W_])", re.I)
_OF_PRESSURE = re.compile(r"press|druck|bar(?:g|\b)", re.I)
_RULE = re.compile(r"[-=_*~`]{3,}")
_HEADING = re.compile(f"(?:{'|'.join(PHRASES['heading'])}):?", re.I)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text[:200]))


def is_statistic(text: str) -> bool:
    return bool(_STATISTIC.search(text[:200])) and not _OF_PRESSURE.search(text[:200])


def is_heading(text: str) -> bool:
    """Whether it is nothing but the word for a group of rows, or for a statistic of them."""
    return bool(_HEADING.fullmatch(text) or _STATISTIC.fullmatch(text))


def is_note(row: Row, ids: Collection[str]) -> bool:
    """One cell with a rule, such as -----, or with several words.

    Words that begin with an id are an element's row with the wrong delimiter.
    """
    filled = [str(cell) for cell in row.cells if cell != ""]
    if len(filled) != 1:
        return False
    is_text = " " in filled[0] or bool(_RULE.fullmatch(filled[0]))
    return is_text and re.split(r"[\s,;|]", filled[0])[0] not in ids


class Sums:
    """Of a table's rows that have a text, from the top, in each of its columns of numbers."""

    def __init__(self, rows: list[Row], columns: list[Column], marks: Mapping[int, Marks]) -> None:
        rows = [row for row in rows if any(row.cell(c.position) for c in columns if c.is_text)]
        self._lines, self._marks = [row.line for row in rows], marks
        self._running = {
            position: list(accumulate((self._figure(row, position) for row in rows), initial=0.0))
            for position in marks
        }

    def hold_in(self, total: Row) -> bool:
        """Whether each of its numbers is 0, or the sum of the first or the last rows above it."""
        above = bisect(self._lines, total.line)
        for position, running in self._running.items():
            if wanted := self._figure(total, position):
                last = (running[above] - running[n] for n in reversed(range(above)))
                candidates = chain(last, islice(running, above))
                if not any(isclose(each, wanted, rel_tol=_ROUNDED) for each in candidates):
                    return False
        return True

    def _figure(self, row: Row, position: int) -> float:
        cell = row.cell(position)
        with suppress(ValueError):
            return parse_number(cell, self._marks[position]) if isinstance(cell, str) else cell
        return 0.0

"""What the title of a column or of a change means by the vocabulary, and in which unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from types import MappingProxyType
from typing import NamedTuple

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.formats.quantities.units import ANY, LENGTH
from gasnlp.codegen.formats.vocabulary import (
    GROUPS,
    IGNORE,
    LABEL,
    WORDS,
    Field,
    is_description,
    meaning_of,
    squashed,
    titles_of,
)

Meanings = Mapping[str, str]
"""What the user says that titles mean, such as `from` for `nodeIN`."""

MARKED_LABEL = f" ({LABEL})"
"""Ends the title of a description that would otherwise be unknown, or be read as data."""

_BEFORE_UNIT = re.compile(r"[\s_.,:/)\]+-]*(?:in[\s_](?=.))?", re.I)
_LONGEST_NAME = 60
_SYMBOL = 3
"""A name of so few letters, such as `p`, starts many titles that mean something else."""


class Column(NamedTuple):
    position: int
    title: str
    field: Field | None = None
    unit: str = ""
    role: str = ""
    """Without a field: LABEL if it describes, IGNORE if the user says so, or else unknown."""

    @property
    def is_text(self) -> bool:
        return bool(self.field and not self.field.dimension)


def parse_column(
    position: int, title: str, fields: Sequence[Field], meanings: Meanings = MappingProxyType({})
) -> Column:
    """Reads titles such as `flow [1000 m³/h]`, `Min. pressure in barg` and `p_max_bar`.

    The field with the longest name wins. What follows the name is the unit, known or not.
    """
    title, titles = " ".join(title.split()), titles_of(tuple(fields))
    if title.endswith(MARKED_LABEL):
        return Column(position, title.removesuffix(MARKED_LABEL), role=LABEL)
    meaning = meant(title, meanings)
    if meaning.lower() in (IGNORE, LABEL):
        return Column(position, title, role=meaning.lower())
    if found := _field_and_unit(meaning, titles):
        return Column(position, title, found[0], found[1] or unit_in(title, found[0]))
    if found := _field_and_unit(title, titles):
        return Column(position, title, *found)
    return Column(position, title, role=LABEL if is_description(title) else "")


def meant(title: str, meanings: Meanings) -> str:
    """What the user says of this title, with or without the unit in its brackets."""
    if not meanings:
        return ""
    loosely = {squashed(key): meaning for key, meaning in meanings.items()}
    name = re.split(r"[\[(]", title)[0]
    return meanings.get(title) or loosely.get(squashed(title)) or loosely.get(squashed(name), "")


def unit_in(title: str, field: Field | None) -> str:
    """Of a title that the user has explained: one of the field's, or else what is in brackets."""
    if not (field and field.dimension):
        return ""
    known = (end for end in endings(title) if field.dimension.find(end))
    return next(known, bare_unit(re.sub(r"^[^\[(]*", "", title)))


def endings(title: str) -> Iterator[str]:
    """Those that may be its unit, the longest first. A bracket is one whole."""
    head = re.match(r"[^\[(]*.?", title[:_LONGEST_NAME])
    for gap in re.finditer(r"[ _\[(]", head[0] if head else ""):
        yield bare_unit(title[gap.start() :].lstrip("_ "))


def how_to_settle(titles: Sequence[str], meaning: str = "MEANING") -> str:
    """To append to a refusal: the titles that are unknown, and the option that explains one."""
    if not titles:
        return ""
    listed = ", ".join(repr(title[:40]) for title in titles[:12]) + ", ..." * (len(titles) > 12)
    verb = "is" if len(titles) == 1 else "are"
    return f"; {listed} {verb} unknown: add {option(titles[0], meaning)} or the like"


def option(title: str, meaning: str) -> str:
    return f'--column "{title[:80]}={meaning}"'


def checked_meanings(meanings: Meanings) -> dict[str, str]:
    """Raises an InputError for one that is no column, table or word of the vocabulary."""
    fields = tuple(field for group in GROUPS.values() for field in group) if meanings else ()
    checked = {str(title).strip(): str(meaning).strip() for title, meaning in meanings.items()}
    for title, meaning in checked.items():
        is_word = any(meaning_of(words, meaning) for words in ("tables", *WORDS))
        if not (is_word or meaning.lower() == IGNORE or find_field(meaning, fields)[0]):
            hint = did_you_mean(meaning, [IGNORE, LABEL, *(field.name for field in fields)])
            cause = f"{meaning[:40]!r} is no column that gasnlp knows{hint}"
            raise InputError(Problem(cause, element=option(title, meaning)))
    return checked


def find_field(title: str, fields: Sequence[Field]) -> tuple[Field | None, str]:
    """And the unit that follows its name."""
    return _field_and_unit(title.strip(), titles_of(tuple(fields))) or (None, "")


def bare_unit(text: str) -> str:
    """Without the brackets around it. A dash or a bracketed 1 says that there is none."""
    unit = text.strip()
    if re.fullmatch(r"\[.*\]|\(.*\)", unit):
        unit = unit[1:-1].strip()
    return "" if unit in ("-", "–") or text.strip() in ("[1]", "(1)") else unit


def _field_and_unit(title: str, titles: Mapping[str, Field]) -> tuple[Field, str] | None:
    if not title[:1].isalpha():
        return None
    if inches := re.fullmatch(r"(.*)[\[(]in[\])]", title[:_LONGEST_NAME], re.I):  # not the inlet
        field = titles.get(squashed(inches[1]))
        if field and field.dimension is LENGTH:
            return field, "in"
    starts = list(enumerate(accumulate(map(squashed, title[:_LONGEST_NAME])), start=1))
    for end, start in reversed(starts):
        if (field := titles.get(start)) and title[end - 1].isalnum():
            unit = _unit(title[:end], title[end:], field)
            if unit is not None:
                return field, "" if field.dimension is ANY else unit
    return None


def _unit(name: str, rest: str, field: Field) -> str | None:
    """None if the field's name is only the start of another."""
    if field.dimension is None:
        return None if re.search(r"[^\W_]", re.sub(r"\[.*\]|\(.*\)", "", rest)) else ""
    unit = bare_unit(_BEFORE_UNIT.sub("", rest, count=1))
    if len(name) == 1 and rest[:1].isalnum():
        return None
    if not unit or field.dimension.find(unit) or rest.lstrip()[:1] in "[(":
        return unit
    is_other = rest[0].isalnum() or len(name) <= _SYMBOL or is_description(name + rest)
    return None if is_other or field.lenient else unit

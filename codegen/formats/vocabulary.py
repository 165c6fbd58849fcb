"""The tables, columns and words of vocabulary.toml, and how loosely people may spell them."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import product
from typing import Any

from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.quantities.units import Dimension

IGNORE, LABEL = "ignore", "label"
"""What a user may say that a title means, beside the name of a column."""

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_AS_STATED = ("unit", "tag", "extension", "none", "usual", "words", "neutral", "note", "lenient")
_SIDES = {"min": ("lower", Allowed.LOWER_LIMIT), "max": ("upper", Allowed.UPPER_LIMIT)}


@dataclass(frozen=True, eq=False)
class Field:
    """One value of a record, under the name that users know it by."""

    name: str
    dimension: Dimension | None = None
    """None for text, and for yes or no."""
    allowed: Allowed = Allowed.FINITE
    aliases: tuple[str, ...] = ()
    key: str = ""
    """The path to the value in its record, such as `gas.molar_mass` or `head.0.2`."""
    unit: str = ""
    """The one that it is written in."""
    tag: str = ""
    """GasLib's name for it, which is understood too."""
    extension: str = ""
    """A tag that is read in GasLib's files, though its schemas lack it."""
    none: float | str | None = None
    """What `none` stands for where it is no limit: a number, or `absent`."""
    usual: Sequence[float] = ()
    """The lowest and the highest value that look like no slip, in its `unit`."""
    is_flag: bool = False
    words: str = ""
    """The list of words that it takes."""
    neutral: float = 0.0
    note: str = ""
    lenient: bool = False
    """Only a goal needs it, so a cell that cannot be read stays a description until then."""

    @cached_property
    def is_of_gas(self) -> bool:
        return self.key.partition(".")[0] == "gas"

    @cached_property
    def family(self) -> str:
        """Its name; of a coefficient, that of its curve."""
        return self.name.rstrip(" 012")

    @cached_property
    def quoted_as(self) -> str | None:
        """Its key in a record's `written`. A loss and a curve are each quoted as a whole."""
        if self.key in ("rated_power", "extra_power"):
            return "power_limit"
        if self.key.endswith((".lower", ".upper", ".temperature")):
            return self.key
        is_unquoted = self.is_of_gas or re.search(r"\.diameter|^position|^wgs84", self.key)
        return None if is_unquoted else self.key.partition(".")[0]


@dataclass(frozen=True, eq=False)
class TableTerms:
    name: str
    noun: str
    """What a row describes."""
    aliases: tuple[str, ...]
    groups: tuple[str, ...]
    fields: tuple[Field, ...]
    required: tuple[str, ...]
    defaults: Mapping[str, str]
    assumed: Mapping[str, str]
    """Defaults that deserve a warning."""


@lru_cache(maxsize=1024)
def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold().translate(_UMLAUTS))


def field_of(key: str, fields: Iterable[Field]) -> Field:
    return next(field for field in fields if field.key == key)


@lru_cache(maxsize=256)
def titles_of(fields: tuple[Field, ...]) -> dict[str, Field]:
    """By each squashed title. Of two fields with the same title, the earlier has it."""
    names = ((name, f) for f in reversed(fields) for name in (f.tag, *f.aliases, f.name) if name)
    titles = {title: field for name, field in names for title in _spellings(name)}
    shares = [(t, f) for t, f in titles.items() if f.is_of_gas and f.dimension is units.SHARE]
    return {form.format(t): f for t, f in shares for form in PHRASES["mole fraction"]} | titles


@lru_cache(maxsize=1024)
def meaning_of(words: str, text: str, *, loosely: bool = False) -> str | None:
    """Such as `exit` for the node type `Demand`, or `pipes` among "tables" for `pipeline`.

    `loosely`, the word may be part of a phrase, as in `coast_pipelines`. The longest one counts,
    and two that differ mean nothing, but for a table's name at the end of a file's. The `node` of
    `demand node` gives way.
    """
    meanings, parts = _meanings(words), _words(text) if loosely else []
    for length in range(len(parts), 0, -1):
        phrases = ("".join(parts[at : at + length]) for at in range(len(parts) - length + 1))
        if found := {meanings[phrase] for phrase in phrases if phrase in meanings}:
            found = found - {"junction"} or found
            if words == "tables" and (last := meanings.get("".join(parts[-length:]))):
                return last
            return min(found) if len(found) == 1 else None
    return meanings.get(squashed(text))


def is_description(title: str) -> bool:
    words = _words(re.split(r"[\[(]", title)[0])
    return any("".join(words[start:]) in _meanings("description") for start in range(len(words)))


def _words(text: str) -> list[str]:
    parts = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", text[:200])
    return [squashed(part) for part in parts if part]


@cache
def _meanings(words: str) -> dict[str, str]:
    if words != "tables":
        return {squashed(w): key for key, also in WORDS[words].items() for w in (key, *also)}
    names = ((squashed(n), t.name) for t in TABLES.values() for n in (t.name, *t.aliases))
    return {form: table for name, table in names for form in (name, name.removesuffix("s"))}


@cache
def _spellings(name: str) -> frozenset[str]:
    rest, _, side = name.rpartition(" ")
    if rest and side in _SIDES:
        parts = product(_spellings(rest), map(squashed, (side, *SYNONYMS[side])))
        titles = (title for a, b in parts for title in (a + b, b + a))
        return frozenset(title + end for title in titles for end in ("", "bound", "limit"))
    terms = re.findall(r"calorific value|\S+", name)
    choices = ((term, *SYNONYMS.get(term, ())) for term in terms)
    return frozenset(squashed("".join(choice)) for choice in product(*choices))


def _fields(name: str, terms: Mapping[str, Any]) -> Iterator[Field]:
    of, allowed = terms.get("of", "flag"), terms.get("allowed", "finite")
    field = Field(
        name,
        None if of == "flag" else getattr(units, _constant(of)),
        Allowed[_constant(allowed)],
        tuple(terms.get("also", ())),
        terms.get("key", name.replace(" ", "_")),
        is_flag=terms.get("of") == "flag",
        **{key: terms[key] for key in _AS_STATED if key in terms},
    )
    if variables := terms.get("curve"):  # `head 12` is the coefficient of Q n²
        for powers in product("012", repeat=variables):
            key = ".".join((field.key, *powers))
            yield Field(f"{name} {''.join(powers)}", units.NUMBER, key=key)
    elif sides := terms.get("sides"):
        for side, (end, limit) in _SIDES.items():
            yield replace(
                field,
                name=f"{name} {side}",
                allowed=limit,
                extension=field.extension and field.extension + side.title(),
                aliases=tuple(f"{alias} {side}" for alias in field.aliases),
                key=f"{field.key}.{end}" if sides == "range" else f"{field.key}_{side}",
            )
    else:
        yield field


def _constant(words: str) -> str:
    return words.upper().replace(" ", "_")


def _table(name: str, terms: Mapping[str, Any]) -> TableTerms:
    titles = terms.get("titles", {})
    fields = tuple(
        replace(field, aliases=(*field.aliases, *titles[field.name]))
        if field.name in titles
        else field
        for group in terms["groups"]
        for field in GROUPS[group]
    )
    also, groups, required = (tuple(terms.get(key, ())) for key in ("also", "groups", "required"))
    defaults, assumed = (terms.get(key, {}) for key in ("defaults", "assumed"))
    return TableTerms(name, terms["noun"], also, groups, fields, required, defaults, assumed)


SYNONYMS: Mapping[str, list[str]] = _DATA["synonyms"]
WORDS: Mapping[str, Mapping[str, list[str]]] = _DATA["words"]
PHRASES: Mapping[str, list[str]] = _DATA["phrases"]
GROUPS = {
    group: tuple(field for name, terms in columns.items() for field in _fields(name, terms))
    for group, columns in _DATA["columns"].items()
}
TABLES = {name: _table(name, terms) for name, terms in _DATA["tables"].items()}

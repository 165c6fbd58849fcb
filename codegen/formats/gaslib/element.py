"""An XML element that hands out checked values, and knows which of its parts nobody read.

Namespaces, letter case, order and surrounding blanks do not matter. A bad value is noted as a
fault and read as NaN, so that reading goes on and finds the other faults too.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Set
from functools import cached_property, lru_cache
from itertools import accumulate, islice
from math import inf, nan
from typing import TypeVar

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.numbers import POINT, Allowed, Marks, marks_in, parse_number
from gasnlp.codegen.formats.common.units import FLOW, LENGTH, NUMBER, POWER, PRESSURE, Dimension
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.written import Written

T = TypeVar("T")

_BOOLEANS = {"0": False, "1": True, "false": False, "true": True}
_PLAIN = frozenset({"value", "unit", "bound"})
_NONE: list["Element"] = []
"""The children of every leaf. Nothing is ever added to it."""
_EASILY_MISTAKEN = (PRESSURE, LENGTH, FLOW, POWER)


class Source:
    """What the elements of one file share. `markup` is its text without comments."""

    def __init__(self, file: str, findings: Findings, markup: str) -> None:
        self.file = file
        self.findings = findings
        self._markup = markup
        # The line of each start tag in turn. Past line 65535, lxml's own numbers are estimates.
        gaps = markup.replace("</", "").split("<")
        self.lines = islice(accumulate([gap.count("\n") for gap in gaps], initial=1), 1, None)

    @cached_property
    def marks(self) -> Marks:
        """The point is XML's own. The comma counts if the file's values clearly use no other."""
        values = re.findall(r"""\bvalue\s*=\s*["']([^"']*)""", self._markup, re.I)
        return Marks(".,") if marks_in(values).decimal == "," else POINT


@lru_cache(maxsize=1024)
def _names(qualified: str) -> tuple[str, str]:
    name = qualified.rpartition("}")[2]
    return name, name.lower()


@lru_cache(maxsize=4096)
def _quantity(
    text: str, marks: Marks, name: str, dimension: Dimension, allowed: Allowed | None
) -> tuple[float, float, str, float | None]:
    """The converted value, and the number, unit and atmosphere of a Written.

    Cached, as a network repeats a few values thousands of times.
    """
    name = name.strip() or dimension.default
    unit, number = dimension.unit(name), parse_number(text, marks)
    if allowed and unit.measure is not Measure.VOLUME:
        raise ValueError(f"must be a volume flow, but is {text[:40]} {name}")
    try:
        value = allowed.check(unit.convert(number)) if allowed else nan
    except ValueError as error:
        raise ValueError(f"{error}, but is {text[:40]} {name}".rstrip()) from None
    return value, number, name, unit.atmosphere


def fields_by_tag(**tags: str) -> dict[str, str]:
    """For `Element.written`."""
    return {tag.lower(): field for field, tag in tags.items()}


class Element:
    __slots__ = (
        "_attributes",
        "_children",
        "_owner",
        "_quote",
        "_read",
        "id",
        "key",
        "line",
        "name",
        "source",
    )

    def __init__(
        self, tag: str, attributes: dict[str, str], source: Source, parent: "Element | None"
    ) -> None:
        """Without a parent it is the document, which holds the root and has no line."""
        self.source = source
        self.name, self.key = _names(tag)
        self._children: list[Element] = _NONE
        self._read = False
        self._quote: Written | None = None
        self._owner: str | None = parent._owner if parent else None
        self.line = next(source.lines, None) if parent else None
        if attributes and _PLAIN.issuperset(attributes):  # as nine in ten are
            self._attributes, self.id = attributes, ""
        else:
            self._attributes = {_names(name)[1]: text for name, text in attributes.items()}
            self.id = self._attributes.pop("id", "").strip()
            if self.id:
                self._owner = f"{self.name} {self.id}"
        if parent:
            if parent._children is _NONE:
                parent._children = []
            parent._children.append(self)

    def problem(self, cause: str) -> Problem:
        return Problem(cause, self.source.file, self.line, self._owner)

    def fault(self, cause: str) -> None:
        self.source.findings.fault(self.problem(cause))

    def warn(self, cause: str, topic: str | None = None) -> None:
        self.source.findings.warn(self.problem(cause), topic)

    def unknown(self, what: str, name: str, known: Collection[str]) -> None:
        self.fault(f"unknown {what} {name!r}{self.source.findings.suggestion(name, known)}")

    def children(self, *names: str) -> list["Element"]:
        """The children with one of these names, or all of them."""
        keys = [name.lower() for name in names]
        found = [child for child in self._children if not keys or child.key in keys]
        for child in found:
            child._read = True
        return found

    def grandchildren(self, container: str, *names: str) -> list["Element"]:
        return [child for each in self.children(container) for child in each.children(*names)]

    def child(self, name: str) -> "Element | None":
        key, found = name.lower(), None
        for child in self._children:
            if child.key == key:
                child._read = True
                if found:
                    child.fault(f"{name} is given twice, first in line {found.line}")
                found = found or child
        return found

    def has(self, name: str) -> bool:
        key = name.lower()
        return any(child.key == key for child in self._children)

    def has_any(self, keys: Set[str]) -> bool:
        """`keys` are names in lower case."""
        return not keys.isdisjoint([child.key for child in self._children])

    def skip(self, *names: str) -> None:
        """Passes over children that do not bear on the physics."""
        for child in self.children(*names):
            child._children.clear()
            child._attributes.clear()

    def skip_attributes(self, *names: str) -> None:
        for name in names:
            self._attributes.pop(name.lower(), None)

    def attribute(self, name: str, *, required: bool = False) -> str:
        """Empty if it is absent. An attribute can be read once."""
        value = self._attributes.pop(name.lower(), "").strip()
        if required and not value:
            self.fault(f"{self.name} lacks the attribute {name}")
        return value

    def keyword(self, name: str, meanings: Mapping[str, T], *, required: bool = False) -> T | None:
        word = self.attribute(name, required=required)
        for known, meaning in meanings.items():
            if known.lower() == word.lower():
                return meaning
        if word:
            self.fault(f"{name} is {word!r}, but must be one of {', '.join(meanings)}")
        return None

    def flag(self, name: str, *, required: bool = False) -> bool | None:
        return self.keyword(name, _BOOLEANS, required=required)

    def value(self, dimension: Dimension, allowed: Allowed = Allowed.FINITE) -> float:
        """This element's value in the records' unit."""
        return self._checked(dimension, allowed, "")

    def quote(self, dimension: Dimension, unit: str = "") -> Written | None:
        """Its number and unit, unconverted; None if at fault. `unit` replaces the stated one."""
        self._checked(dimension, None, unit)
        return self._quote

    def _checked(self, dimension: Dimension, allowed: Allowed | None, unit: str) -> float:
        text = self._attributes.pop("value", "")
        stated = unit or self._attributes.pop("unit", "")
        marks = self.source.marks if "," in text else POINT
        try:
            value, number, unit, atmosphere = _quantity(text, marks, stated, dimension, allowed)
        except ValueError as error:
            self.fault(f"{self.name}: {error}")
            return nan
        if not stated and dimension in _EASILY_MISTAKEN and number and self.key != "height":
            self.warn(f"{self.name} has no unit: took {unit}, as GasLib's schema says")
        self._quote = Written._make(
            (self.name, number, unit, self.source.file, self.line, atmosphere)
        )
        return value

    def written(self, fields: Mapping[str, str]) -> dict[str, Written]:
        """The children that have been read, by a record's field. `fields` is by lower-case tag."""
        return {fields[c.key]: c._quote for c in self._children if c._quote and c.key in fields}

    def optional(self, name: str, dimension: Dimension, allowed: Allowed, default: T) -> float | T:
        child = self.child(name)
        return child._checked(dimension, allowed, "") if child else default

    def required(
        self, name: str, dimension: Dimension = NUMBER, allowed: Allowed = Allowed.FINITE
    ) -> float:
        if child := self.child(name):
            return child._checked(dimension, allowed, "")
        self.fault(f"{name} is missing")
        return nan

    def expected(self, name: str, dimension: Dimension, allowed: Allowed, default: float) -> float:
        """A quantity that the schema demands, but that has a natural default."""
        if child := self.child(name):
            return child._checked(dimension, allowed, "")
        self.warn(f"{name} is missing: taken as {'unlimited' if abs(default) == inf else 0}")
        return default

    def warn_of_unread(self) -> None:
        for name in self._attributes:
            self.warn(f"ignored the unknown attribute {name} of <{self.name}>")
        for child in self._children:
            if not child._read:
                child.warn(f"ignored <{child.name}>, which is unknown in <{self.name}>")
            elif child._attributes or child._children:
                child.warn_of_unread()


def by_id(elements: Iterable[Element]) -> dict[str, Element]:
    """Notes a fault for each id that is missing or repeated."""
    found: dict[str, Element] = {}
    for element in elements:
        if not element.id:
            element.fault(f"{element.name} lacks the attribute id")
        elif (first := found.setdefault(element.id, element)) is not element:
            element.fault(f"duplicate id, first used in line {first.line}")
    return found

"""An XML element that hands out checked values, and knows which of its parts nobody read.

Namespaces, letter case, order and surrounding blanks do not matter. A bad value is noted as a
fault and read as NaN, so that reading goes on and finds the other faults too.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from itertools import accumulate, islice
from math import nan
from typing import Any, TypeVar

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.editing import inconsistencies
from gasnlp.codegen.formats.elements.values import Value, converted
from gasnlp.codegen.formats.findings import Findings, Reporter
from gasnlp.codegen.formats.quantities.numbers import POINT, Marks, marks_in, parse_number
from gasnlp.codegen.formats.quantities.units import FLOW, LENGTH, POWER, PRESSURE, Dimension
from gasnlp.codegen.formats.vocabulary import Field
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.written import Quotable, Written

T = TypeVar("T")
R = TypeVar("R", bound=Quotable)

_BOOLEANS = {"0": False, "1": True, "false": False, "true": True}
_PLAIN = frozenset({"value", "unit", "bound"})
_NONE: list["Element"] = []
"""The children of every leaf. Nothing is ever added to it."""
_UNQUOTED = ("height", "roughness", "heat_transfer")
"""No message cites these, and tables show them in their usual units."""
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
    text: str, marks: Marks, unit: str, dimension: Dimension
) -> tuple[float, str, float | None]:
    """The number, unit and atmosphere of a Written. A network repeats a few thousands of times."""
    unit = unit.strip() or dimension.default
    atmosphere = dimension.unit(unit).atmosphere
    return parse_number(text, marks), unit, atmosphere


@cache
def _by_tag(fields: tuple[Field, ...]) -> tuple[dict[str, Field], list[Field]]:
    """Those that are children, by their tag in lower case; and those that are attributes."""
    is_child = {field: bool(field.dimension or field.extension) for field in fields}
    tagged = [field for field in fields if field.tag or field.extension]
    children = {
        (field.tag or field.extension).lower(): field for field in tagged if is_child[field]
    }
    return children, [field for field in tagged if not is_child[field]]


class Element(Reporter):
    __slots__ = (
        "_attributes",
        "_children",
        "_owner",
        "_read",
        "findings",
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
        self.source, self.findings = source, source.findings
        self.name, self.key = _names(tag)
        self._children: list[Element] = _NONE
        self._read = False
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

    def quote(self, dimension: Dimension, unit: str = "") -> Written | None:
        """Its number and unit, unconverted; None if at fault. `unit` replaces the stated one."""
        text = self._attributes.pop("value", "")
        stated = unit or self._attributes.pop("unit", "")
        marks = self.source.marks if "," in text else POINT
        try:
            number, unit, atmosphere = _quantity(text, marks, stated, dimension)
        except ValueError as error:
            self.fault(f"{self.name}: {error}")
            return None
        if not stated and dimension in _EASILY_MISTAKEN and number and self.key != "height":
            self.warn(f"{self.name} has no unit: took {unit}, as GasLib's schema says")
        return Written._make((self.name, number, unit, self.source.file, self.line, atmosphere))

    def tagged(self, fields: tuple[Field, ...]) -> Iterator[tuple[Field, "Element"]]:
        """The children that are these fields of the vocabulary."""
        by_tag, seen = _by_tag(fields)[0], dict[str, Element]()
        for child in self._children:
            if field := by_tag.get(child.key):
                child._read = True
                if (first := seen.setdefault(child.key, child)) is child:
                    yield field, child
                else:
                    child.fault(f"{child.name} is given twice, first in line {first.line}")

    def values(
        self,
        fields: tuple[Field, ...],
        required: Collection[str] = (),
        expected: Mapping[str, float] = {},
    ) -> dict[str, Any]:
        """What it states of these fields, by their keys, with the quotes under `written`.

        A key that is `required` must be there. One that is `expected` has that default.
        """
        written: dict[str, Written] = {}
        values: dict[str, Any] = {"written": written}
        for field in _by_tag(fields)[1]:
            value = self.flag(field.tag) if field.is_flag else self.attribute(field.tag) or None
            values |= {} if value is None else {field.key: value}
        for field, child in self.tagged(fields):
            values[field.key], quote = child._value(field)
            if quote and field.quoted_as and field.key not in _UNQUOTED:
                written[field.quoted_as] = quote
        if missing := {*required, *expected} - values.keys():
            for field in (field for field in fields if field.key in missing):
                if field.key in required:
                    values[field.key] = nan if field.dimension else ""
                    self.fault(f"{field.tag} is missing")
                else:
                    values[field.key] = default = expected[field.key]
                    self.warn(f"{field.tag} is missing: taken as {'unlimited' if default else 0}")
        return values

    def _value(self, field: Field) -> Value:
        if not field.dimension:
            return self.attribute("value", required=True), None
        try:
            if not (quote := self.quote(field.dimension)):
                return nan, None
            if field.dimension is FLOW and FLOW.unit(quote.unit).measure is not Measure.VOLUME:
                raise ValueError(f"must be a volume flow, but is in {quote.unit}")
            return converted(quote, field), quote
        except ValueError as error:
            self.fault(f"{self.name}: {error}")
            return nan, None

    def checked(self, record: R, faults: int) -> R:
        """Notes what is inconsistent in it, unless more than these `faults` explain that."""
        for cause in inconsistencies(record) if self.findings.count == faults else ():
            self.fault(cause)
        return record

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

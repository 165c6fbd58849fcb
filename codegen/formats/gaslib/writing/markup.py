"""What the four files share: ids that the schemas accept, and quantities in their units."""

import re
from collections.abc import Iterable
from math import isinf, isnan

from lxml import etree

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.common import units
from gasnlp.codegen.formats.common.findings import Findings
from gasnlp.codegen.formats.common.units import Dimension
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.values import in_unit
from gasnlp.codegen.formats.vocabulary import Field
from gasnlp.codegen.records.written import Quotable

Tag = etree._Element

_UNITS = {
    units.LENGTH: ("m",),
    units.FLOW: ("1000m_cube_per_hour", "m_cube_per_s"),
    units.OPERATING_FLOW: ("m_cube_per_s",),
    units.PRESSURE: ("bar",),
    units.TEMPERATURE: ("Celsius", "K"),
    units.POWER: ("MW",),
}
"""The last of each is exact. For other quantities the schemas have one unit."""


def root(name: str, namespace: str, **others: str) -> Tag:
    spaces: dict[str | None, str] = {None: namespace} | others
    addresses = {key: f"http://gaslib.zib.de/{space}" for key, space in spaces.items()}
    return etree.Element(f"{{{addresses[None]}}}{name}", nsmap=addresses)  # type: ignore[arg-type]


def child(parent: Tag, name: str, /, **attributes: str | None) -> Tag:
    prefix, _, name = name.rpartition(":")
    given = {key: text for key, text in attributes.items() if text is not None}
    return etree.SubElement(parent, f"{{{parent.nsmap[prefix or None]}}}{name}", given)


def as_bytes(tree: Tag) -> bytes:
    return etree.tostring(tree, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def quantity(
    parent: Tag,
    name: str,
    value: float,
    dimension: Dimension = units.NUMBER,
    preferred: str = "",
    **attributes: str,
) -> None:
    """Nothing for NaN, which stands for a value that was never given."""
    if isnan(value):
        return
    number = None
    for unit in (*filter(None, [preferred]), *_UNITS.get(dimension, [dimension.default])):
        if (number := in_unit(value, dimension, unit)) is not None:
            break
    number = dimension.unit(unit).express(value) if number is None else number
    text = "-" * (number < 0) + "INF" if isinf(number) else repr(number).removesuffix(".0")
    child(parent, name, **attributes, unit=unit or None, value=text)


def quantities(parent: Tag, record: Quotable, fields: Iterable[Field]) -> None:
    for field in fields:
        if field.dimension and (value := value_at(record, field.key)) is not None:
            unit = field.unit if field.dimension is units.LENGTH else gauge_unit(record, field.key)
            quantity(parent, field.tag, value, field.dimension, unit)


def gauge_unit(record: Quotable, key: str) -> str:
    return "barg" if key in record.written and record.written[key].gauge else ""


def left_out(findings: Findings, element: str, what: str) -> None:
    findings.warn(Problem(f"GasLib has no place for {what}: left out", element=element))


class Identifiers:
    """Hands out distinct ids of letters, digits and underscores that start with a letter."""

    def __init__(self, wanted: Iterable[str], findings: Findings | None = None) -> None:
        self._wanted, self._taken, self._findings = set(wanted), set[str](), findings

    def take(self, name: str, *, short: bool = False) -> str:
        """In a .cdf file an id is `short`: of 2 to 30 characters."""
        shortest, longest = (2, 30) if short else (1, 160)
        plain = re.sub(r"\W", "_", name, flags=re.A)
        plain = (plain if plain[:1].isalpha() else f"id_{plain}").ljust(shortest, "_")
        valid, number = plain[:longest], 1
        while valid in self._taken or (valid != name and valid in self._wanted):
            number += 1
            valid = f"{plain[: longest - 1 - len(str(number))]}_{number}"
        self._taken.add(valid)
        if valid != name and self._findings:
            cause = f"GasLib does not allow this id: written as {valid}"
            self._findings.warn(Problem(cause, element=name), "renamed")
        return valid

"""What the four files share: ids that the schemas accept, and quantities in their units."""

import re
from collections.abc import Iterable
from dataclasses import replace
from math import isclose, isinf, isnan

from lxml import etree

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.values import in_unit
from gasnlp.codegen.formats.findings import Findings, Losses
from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.formats.quantities.units import Dimension
from gasnlp.codegen.formats.vocabulary import Field
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.gas import Gas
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
_USUAL_VISCOSITY = 0.15
"""The share by which natural gases and hydrogen differ from the one that is assumed."""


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


def note_lost_gas(losses: Losses, element: str, gas: Gas | None) -> None:
    """A reader of GasLib assumes the viscosity, and estimates the hydrogen share."""
    if gas and gas.viscosity > 0:
        is_usual = isclose(gas.viscosity, Assumptions.viscosity, rel_tol=_USUAL_VISCOSITY)
        losses.add(element, "its viscosity", is_harmless=is_usual)
    if gas and gas.hydrogen_share:
        estimate = replace(gas, hydrogen_share=0.0).apparent_hydrogen_share
        if not isclose(estimate, gas.hydrogen_share, abs_tol=1e-6):
            losses.add(element, "its exact hydrogen share")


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

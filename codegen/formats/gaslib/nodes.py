"""The nodes of a .net file."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import cos, inf, radians
from statistics import fmean
from typing import Any

from gasnlp.codegen.formats.common import units
from gasnlp.codegen.formats.common.gases import UNKNOWN_GAS, stated_gas
from gasnlp.codegen.formats.common.numbers import Allowed, Marks, parse_number
from gasnlp.codegen.formats.gaslib.element import Element, fields_by_tag
from gasnlp.codegen.formats.vocabulary import GROUPS
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Node

Position = tuple[float, float]

QUALITY_LIMITS = (
    ("hydrogen", "hydrogenShare", units.SHARE),
    ("calorific_value", "calorificValue", units.CALORIFIC_VALUE),
    ("wobbe", "wobbeIndex", units.CALORIFIC_VALUE),
)
"""The quantities that tags ending in Min and Max limit. These tags extend GasLib's schema."""

_QUALITY_TAGS = {
    f"{tag}{end}".lower(): (f"{quantity}_{end}", dimension, allowed)
    for quantity, tag, dimension in QUALITY_LIMITS
    for end, allowed in (("min", Allowed.LOWER_LIMIT), ("max", Allowed.UPPER_LIMIT))
}
_QUOTED = {tag: field for tag, (field, _, _) in _QUALITY_TAGS.items()} | fields_by_tag(
    pressure_min="pressureMin", pressure_max="pressureMax", flow_min="flowMin", flow_max="flowMax"
)
_GAS = [field for field in GROUPS["gas"] if field.tag]
_GAS_TAGS = frozenset({"gas", "hydrogenshare", *(field.tag.lower() for field in _GAS)})


def read_nodes(elements: Mapping[str, Element]) -> list[Node]:
    stated = [_coordinates(each, "geoWGS84Long", "geoWGS84Lat") for each in elements.values()]
    degrees = [None if position == (0, 0) else position for position in stated]
    nodes = map(_node, elements.values(), _positions(list(elements.values()), degrees), degrees)
    return [node for node in nodes if node]


def read_gas(element: Element, base: Gas, amend: Callable[..., Gas] = stated_gas) -> Gas:
    """`base`, changed by what the element states. `gas` and `hydrogenShare` extend the schema."""
    if not element.has_any(_GAS_TAGS):
        return base
    properties = {
        field.key.removeprefix("gas."): child.value(field.dimension, field.allowed)
        for field in _GAS
        if field.dimension and (child := element.child(field.tag))
    }
    name = named.attribute("value", required=True) if (named := element.child("gas")) else ""
    hydrogen = element.optional("hydrogenShare", units.SHARE, Allowed.FINITE, None)
    try:
        return amend(base, name, properties, hydrogen)
    except ValueError as error:
        element.fault(str(error))
        return base


def _node(element: Element, position: Position | None, wgs84: Position | None) -> Node | None:
    if element.key not in ("source", "sink", "innode"):
        element.unknown("node type", element.name, ("source", "sink", "innode"))
        return None
    element.skip_attributes("alias")
    fields: dict[str, Any] = {
        "kind": element.key,
        "wgs84": wgs84,
        "height": element.expected("height", units.LENGTH, Allowed.FINITE, 0.0),
        "pressure_min": element.required("pressureMin", units.PRESSURE, Allowed.NOT_NEGATIVE),
        "pressure_max": element.required("pressureMax", units.PRESSURE, Allowed.UPPER_LIMIT),
    }
    if fields["pressure_max"] <= 0:
        element.fault("pressureMax must be positive")
    if element.key != "innode":
        fields["flow_max"] = element.expected("flowMax", units.FLOW, Allowed.UPPER_LIMIT, inf)
        fields["flow_min"] = element.expected("flowMin", units.FLOW, Allowed.LOWER_LIMIT, 0.0)
    if element.key == "source":
        fields["gas"] = read_gas(element, UNKNOWN_GAS)
    if element.has_any(_QUALITY_TAGS.keys()):
        for tag, (field, dimension, allowed) in _QUALITY_TAGS.items():
            if child := element.child(tag):
                fields[field] = child.value(dimension, allowed)
    written = element.written(_QUOTED)
    return Node(id=element.id, position=position, line=element.line, written=written, **fields)


def _positions(
    elements: Sequence[Element], degrees: Sequence[Position | None]
) -> Sequence[Position | None]:
    """In the first coordinate system that tells most nodes apart. Unused ones are often all 0."""
    drawn = [_coordinates(element, "x", "y") for element in elements]
    if len(set(drawn) - {None}) > max(1, len(elements) / 2):
        for element in elements:
            element.skip_attributes("geoGKRight", "geoGKUp")
        return drawn
    systems = [
        drawn,
        projected(degrees),
        [_coordinates(element, "geoGKRight", "geoGKUp") for element in elements],
    ]
    distinct = [len(set(positions) - {None}) for positions in systems]
    for positions, count in zip(systems, distinct, strict=True):
        if count > max(1, max(distinct) / 2):
            return positions
    return [None] * len(elements)


def _coordinates(element: Element, east: str, north: str) -> Position | None:
    x, y = element.attribute(east), element.attribute(north)
    if not x and not y:
        return None
    with suppress(ValueError):
        a, b = (Allowed.FINITE.check(parse_number(text or "0", Marks(".,"))) for text in (x, y))
        return a, b
    element.warn(f"ignored {east} and {north}, which are not numbers")
    return None


def projected(degrees: Sequence[Position | None]) -> list[Position | None]:
    """Shortens the degrees of longitude, so that a map keeps its shape."""
    given = [None if position == (0, 0) else position for position in degrees]
    shortening = cos(radians(fmean([position[1] for position in given if position] or [0])))
    return [position and (position[0] * shortening, position[1]) for position in given]

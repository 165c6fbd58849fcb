"""The nodes of a .net file."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import Any

from gasnlp.codegen.formats.elements.building import projected
from gasnlp.codegen.formats.elements.gases import UNKNOWN_GAS, amended_gas, stated_gas
from gasnlp.codegen.formats.gaslib.element import Element
from gasnlp.codegen.formats.quantities.numbers import Allowed, Marks, parse_number
from gasnlp.codegen.formats.vocabulary import GROUPS
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import Node

Position = tuple[float, float]


_INNER = (*GROUPS["node"], *GROUPS["quality limits"])
_BOUNDARY = (*_INNER, *GROUPS["flow limits"])
_FIELDS = {"source": (*_BOUNDARY, *GROUPS["gas"]), "sink": _BOUNDARY, "innode": _INNER}
_REQUIRED = ("pressure_min", "pressure_max")
_EXPECTED = {"height": 0.0, "flow_min": 0.0, "flow_max": inf}


def read_nodes(elements: Mapping[str, Element]) -> list[Node]:
    stated = [_coordinates(each, "geoWGS84Long", "geoWGS84Lat") for each in elements.values()]
    degrees = [None if position == (0, 0) else position for position in stated]
    nodes = map(_node, elements.values(), _positions(list(elements.values()), degrees), degrees)
    return [node for node in nodes if node]


def read_gas(element: Element, base: Gas, amend: Callable[..., Gas] = stated_gas) -> Gas:
    """`base`, changed by what the element states."""
    return take_gas(element, element.values(GROUPS["gas"]), base, amend)


def take_gas(
    element: Element, values: dict[str, Any], base: Gas, amend: Callable[..., Gas] = stated_gas
) -> Gas:
    """`base`, changed by those of the element's `values` that are the gas's. Takes them out."""
    own = {key: values.pop(key) for key in list(values) if key.startswith("gas")}
    return amended_gas(base, own, element, amend) if own else base


def _node(element: Element, position: Position | None, wgs84: Position | None) -> Node | None:
    if element.key not in _FIELDS:
        element.unknown("node type", element.name, _FIELDS)
        return None
    element.skip_attributes("alias")
    faults = element.findings.count
    values = element.values(_FIELDS[element.key], _REQUIRED, _EXPECTED)
    values["kind"] = element.key
    gas = take_gas(element, values, UNKNOWN_GAS) if element.key == "source" else None
    node = Node(id=element.id, gas=gas, position=position, wgs84=wgs84, line=element.line, **values)
    return element.checked(node, faults)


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

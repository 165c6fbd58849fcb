"""The arcs of a .net file."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from math import inf, nan
from typing import Any

from gasnlp.codegen.formats.elements.building import check_ends
from gasnlp.codegen.formats.elements.kinds import ARCS, PIPE, Kind
from gasnlp.codegen.formats.gaslib.element import Element
from gasnlp.codegen.formats.vocabulary import field_of
from gasnlp.codegen.records.network import NO_LOSS, Arc, DragLoss, FixedLoss, Loss

_KINDS = {kind.blank.kind.lower(): kind for kind in ARCS}
_LOSSES = {"loss": "", "inlet_loss": "In", "outlet_loss": "Out"}
"""With the ending of their tags."""

_REQUIRED = ("inlet", "outlet", "length", "diameter", "roughness")
_EXPECTED = {
    "flow_min": -inf,
    "flow_max": inf,
    "inlet_pressure_min": 0.0,
    "outlet_pressure_max": inf,
}
_DIFFERENTIALS = {"differential_min": 0.0, "differential_max": inf}
"""Expected too, but for beside a set pressure."""

_SPEED_LIMIT = (replace(field_of("speed_limit", PIPE.fields), tag="networkPipeSpeedLimit"),)


def read_arcs(root: Element, elements: Iterable[Element], nodes: Collection[str]) -> list[Arc]:
    """The speed limit of the `root` holds for the pipes that have none of their own."""
    of_pipes, arcs = root.values(_SPEED_LIMIT) | {"heat_transfer": nan}, []
    for element in elements:
        if kind := _KINDS.get(element.key):
            arcs.append(_arc(element, kind, of_pipes if kind is PIPE else {"written": {}}))
            check_ends(arcs[-1], nodes, element)
        elif element.key == "splitpipe":
            element.fault("splitPipe is not supported: choose a diameter and write it as a pipe")
        else:
            element.unknown("arc type", element.name, [kind.blank.kind for kind in ARCS])
    return arcs


def _arc(element: Element, kind: Kind, inherited: dict[str, Any]) -> Arc:
    element.skip_attributes("alias")
    element.skip("path")
    faults, has_set_pressure = element.findings.count, element.has("pressureSet")
    expected = _EXPECTED if has_set_pressure else _EXPECTED | _DIFFERENTIALS
    values = inherited | element.values(kind.fields, _REQUIRED, expected)
    values["written"] = inherited["written"] | values["written"]
    for key in _LOSSES:
        if hasattr(kind.blank, key):
            values[key] = _loss(element, values, key)
    arc: Arc = type(kind.blank)(id=element.id, line=element.line, **values)
    return element.checked(arc, faults)


def _loss(element: Element, values: dict[str, Any], key: str) -> Loss:
    """Takes its parts out of `values`."""
    parts = ("pressure_loss", "drag_factor", "diameter")
    fixed, drag, diameter = (values.pop(f"{key}.{part}", None) for part in parts)
    side = _LOSSES[key]
    either = f"pressureLoss{side} or dragFactor{side}"
    if fixed is not None:
        if drag is not None:
            element.fault(f"give either {either}, not both")
        return FixedLoss(fixed)
    if drag is not None and diameter is not None:
        return DragLoss(drag, diameter)
    if side and drag is None and diameter is None:
        element.warn(f"{either} is missing: taken as 0")
    else:
        element.fault(f"{either if drag is None else 'diameter' + side} is missing")
    return NO_LOSS

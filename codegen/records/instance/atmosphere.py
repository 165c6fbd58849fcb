"""What gauge pressures are relative to. Readers add 1.01325 bar; on a hill the air is thinner."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.records.network import Arc, Network, Pipe
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.written import Quotable

SEA_LEVEL = 1.01325
"""bar"""
_NOTICEABLE = 0.01
"""The share of a gauge limit by which the two atmospheres may differ without a warning."""

Record = TypeVar("Record", bound=Quotable)


def barometric(height: Any) -> Any:
    """The standard atmosphere, p_0 (1 − 0.0065 h/288.15)^5.255, in bar; of a number or an array."""
    return SEA_LEVEL * (1 - 0.0065 * height / 288.15) ** 5.255


def with_barometric_limits(network: Network, nomination: Nomination) -> tuple[Network, Nomination]:
    """Each gauge limit above the air at its own height. Doing so twice changes nothing."""

    def shifted(record: Record, element: str, is_arc: bool) -> Record:
        for field, value, height in list(_gauge_limits(network, record, element, is_arc)):
            name, _, end = field.partition(".")
            as_read, air = record.written[field], barometric(height)
            absolute = value + (air - (as_read.atmosphere or 0.0))
            new = getattr(record, name)._replace(**{end: absolute}) if end else absolute
            written = {**record.written, field: as_read._replace(atmosphere=air)}
            record = replace(record, written=written, **{name: new})
        return record

    return (
        replace(
            network,
            nodes=tuple(shifted(node, node.id, False) for node in network.nodes),
            arcs=tuple(shifted(arc, arc.id, True) for arc in network.arcs),
        ),
        replace(
            nomination,
            nodes={id: shifted(each, id, False) for id, each in nomination.nodes.items()},
            arcs={id: shifted(each, id, True) for id, each in nomination.arcs.items()},
        ),
    )


def doubtful_gauge(network: Network, nomination: Nomination) -> Iterator[Problem]:
    """A warning at the limit that depends most on the atmosphere. 0 barg only means no limit."""
    records: list[tuple[Quotable, str, bool]] = [
        *((node, node.id, False) for node in network.nodes),
        *((arc, arc.id, True) for arc in network.arcs),
        *((each, id, False) for id, each in nomination.nodes.items()),
        *((each, id, True) for id, each in nomination.arcs.items()),
    ]
    shares = [
        (abs(barometric(height) - SEA_LEVEL) / (value - SEA_LEVEL), height, id, record, field)
        for record, id, is_arc in records
        for field, value, height in _gauge_limits(network, record, id, is_arc)
        if value > SEA_LEVEL
    ]
    if doubtful := [each for each in shares if each[0] > _NOTICEABLE]:
        share, height, element, record, field = max(doubtful, key=lambda each: each[0])
        written = record.written[field]
        cause = (
            f"gauge pressures count from an atmosphere of {SEA_LEVEL} bar, but at {height:g} m the "
            f"air has {barometric(height):.5f} bar, a difference of {100 * share:.3g} % of this "
            f"{written.name}; choose --assume atmosphere=barometric or atmosphere=fixed"
        )
        yield Problem(cause, written.file, written.line, element)


def _gauge_limits(
    network: Network, record: Quotable, element: str, is_arc: bool
) -> Iterator[tuple[str, float, float]]:
    """The field, its absolute value as read, and the height at which it applies."""
    for field, written in record.written.items():
        if written.atmosphere is None or (is_arc and element not in network.arc_index):
            continue
        name, _, end = field.partition(".")
        if (value := getattr(record, name, None)) is not None:
            arc = network.arcs[network.arc_index[element]] if is_arc else None
            nodes = _ends(arc, field) if arc else (element,)
            height = max(network.nodes[network.node_index[node]].height for node in nodes)
            yield field, getattr(value, end) if end else value, height


def _ends(arc: Arc, field: str) -> tuple[str, ...]:
    """A pipe's limit holds at both ends, and is the stricter at the higher one."""
    if isinstance(arc, Pipe):
        return arc.inlet, arc.outlet
    return (arc.inlet if field.startswith("inlet") else arc.outlet,)

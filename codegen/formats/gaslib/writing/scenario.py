"""The .scn file."""

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite

from gasnlp.codegen.errors import Problem
from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.gaslib.scenario import CONDITIONS
from gasnlp.codegen.formats.gaslib.writing import markup
from gasnlp.codegen.formats.gaslib.writing.markup import Tag, child, gauge_unit, quantity
from gasnlp.codegen.formats.quantities.units import FLOW, POWER, PRESSURE, Dimension
from gasnlp.codegen.formats.vocabulary import GROUPS
from gasnlp.codegen.records.instance.gases import stated_gases
from gasnlp.codegen.records.network import Arc, CompressorStation, ControlValve, Network, Pipe
from gasnlp.codegen.records.nomination import (
    UNLIMITED,
    ArcNomination,
    NodeNomination,
    Nomination,
    Range,
)


def scenario_tree(
    nomination: Nomination,
    network: Network,
    nodes: Mapping[str, str],
    arcs: Mapping[str, str],
    losses: Losses,
) -> Tag:
    tree = markup.root("boundaryValue", "Gas")
    scenario = child(tree, "scenario", id=nomination.name)
    densities = {gas.norm_density for gas in stated_gases(network, nomination) if gas}
    for name, wish in nomination.nodes.items():
        if wish.mass_flow != UNLIMITED and len(densities) == 1:
            wish = _by_volume(wish, *densities)
        elif wish.mass_flow != UNLIMITED:
            cause = "the gases differ, so a mass flow stays in kg/s, which GasLib's schema lacks"
            losses.warn(Problem(cause, element=name), "mass flow")
        is_entry = network.nodes[network.node_index[name]].kind == "source"
        _node(child(scenario, "node", type="entry" if is_entry else "exit", id=nodes[name]), wish)
        markup.note_lost_gas(losses, name, wish.gas)
        for field in GROUPS["quality limits"]:
            if getattr(wish, field.key[:-4]) != UNLIMITED:
                losses.add(name, f"limits on the {field.name[:-4]}")
    for name, wish in nomination.nodes.items():
        if wish.replaces_pressure and wish.pressure != UNLIMITED:
            _bounds(child(scenario, "innode", id=nodes[name]), "pressure", wish, PRESSURE)
    for kind in (Pipe, ControlValve, CompressorStation):
        for arc in network.arcs_of(kind):
            element = child(scenario, arc.kind, id=arcs[arc.id])
            _conditions(element, arc, nomination.arcs.get(arc.id, ArcNomination()), nomination)
            if not len(element) and len(element.attrib) == 1:
                scenario.remove(element)
    return tree


def _by_volume(wish: NodeNomination, density: float) -> NodeNomination:
    lower, upper = (side / density for side in wish.mass_flow)
    flow = Range(max(lower, wish.flow.lower), min(upper, wish.flow.upper))
    return replace(wish, flow=flow, mass_flow=UNLIMITED)


def _node(element: Tag, wish: NodeNomination) -> None:
    if not wish.replaces_pressure:
        _bounds(element, "pressure", wish, PRESSURE)
    markup.quantities(
        element, wish, (f for f in GROUPS["contract"] if isfinite(value_at(wish, f.key)))
    )
    _bounds(element, "flow", wish, FLOW)
    _bounds(element, "mass_flow", wish, FLOW, "kg_per_s")
    _bounds(element, "heat_power", wish, POWER)
    markup.quantities(element, wish, (field for field in GROUPS["gas"] if field.tag))


def _bounds(
    element: Tag, key: str, wish: NodeNomination, dimension: Dimension, unit: str = ""
) -> None:
    values: Range = getattr(wish, key)
    if dimension is not PRESSURE and element.get("type") == "exit":
        values = Range(0.0 - values.upper, 0.0 - values.lower)
    sides = {"lower": values.lower} if values.lower == values.upper else values._asdict()
    for side, value in sides.items():
        if isfinite(value):
            own, bound = gauge_unit(wish, f"{key}.{side}"), side if len(sides) > 1 else "both"
            quantity(element, key.rpartition("_")[2], value, dimension, unit or own, bound=bound)


def _conditions(element: Tag, arc: Arc, wish: ArcNomination, nomination: Nomination) -> None:
    """The schema has temperatures only for each arc, not for the whole scenario."""
    for field in CONDITIONS[arc.kind]:
        value = getattr(wish, field.key)
        value = getattr(nomination, field.key, None) if value is None else value
        if field.is_flag and value is not None:
            element.set(field.tag, str(int(value)))
        elif field.dimension and value and isfinite(value):
            quantity(element, field.tag, value, field.dimension, gauge_unit(wish, field.key))

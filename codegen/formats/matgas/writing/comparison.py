"""What a network has lost on its way through a MatGas file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import isclose

from gasnlp.codegen.formats.elements.editing import value_at
from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.formats.findings import Losses
from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.records.amounts import Price
from gasnlp.codegen.records.decisions import DecisionGroup
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import REVERSE, Arc, Network, Pipe

_HELD_OTHERWISE = (
    "inlet",
    "outlet",
    "flow_min",
    "flow_max",
    "roughness",
    "heat_transfer",
    "fuel_node",
    "choice",
)
_DIGITS = 1e-9


def note_losses(
    instance: Instance,
    arcs: Sequence[Arc],
    reread: Network,
    names: Mapping[str, str],
    losses: Losses,
) -> None:
    """`names` has the id in `reread` of each of the `arcs` that was written."""
    network = instance.network
    names = {**{old + REVERSE: new + REVERSE for old, new in names.items()}, **names}
    _note_model(instance, losses)
    pairs = []
    for arc in arcs:
        place = reread.arc_index.get(names.get(arc.id, ""))
        if place is None or reread.arcs[place].kind != arc.kind:
            losses.add(arc.id, f"this {'candidate' if arc.is_candidate else kind_of(arc).name}")
            continue
        pairs.append((arc, other := reread.arcs[place]))
        for what, is_harmless in _differences(arc, other):
            losses.add(arc.id, what, is_harmless=is_harmless)
        if isinstance(arc, Pipe) and not isclose(
            _rise(arc, network), _rise(other, reread), abs_tol=1e-6
        ):
            losses.add(arc.id, f"a slope of up to {layout.LEVEL_SLOPE:g}°, or that of a candidate")
    choices = [pair for pair in pairs if pair[0].choice]
    for arc, other in choices:
        if any(arc.excludes(first) != other.excludes(second) for first, second in choices):
            losses.add(arc.id, "a choice among candidates")
    _note_rules(network, reread, names, losses)


def _note_model(instance: Instance, losses: Losses) -> None:
    network = instance.network
    if not {*layout.CHOICES} <= {*network.choices} or not network.isentropic_exponent:
        losses.add(network.name, "a z, κ or temperature that varies, or choking")
    for choice in sorted({*network.choices} - {*layout.CHOICES}):
        losses.add(network.name, f"its choice {choice}")
    if len(instance.fed_gases) > 1 or instance.quality_limits:
        losses.add(network.name, "several gases, or limits on their quality")
    for element in (*network.nodes, *network.arcs):
        for title in element.labels.keys() - layout.DESCRIPTIVE:
            losses.add(element.id, f"the column {title!r}", is_harmless=True)
    for arc in network.out_of_service:
        losses.add(arc.id, "an arc that is out of service", is_harmless=True)


def _differences(arc: Arc, other: Arc) -> Iterator[tuple[str, bool]]:
    """Each with whether it is harmless."""
    if getattr(arc, "machinery", None):
        yield "its machines", False
    for field in kind_of(arc).fields:
        values = (value_at(each, field.key) for each in (arc, other))
        old, new = (x.value if isinstance(x, Price) else x for x in values)
        if field.key in _HELD_OTHERWISE or (old or 0) == (new or 0):
            continue
        if not (
            isinstance(old, float) and isinstance(new, float) and isclose(old, new, rel_tol=_DIGITS)
        ):
            whose = f"a {kind_of(arc).name} without a" if old is None else "its"
            yield f"{whose} {field.name}", field.lenient


def _rise(arc: Arc, network: Network) -> float:
    inlet, outlet = (network.nodes[network.node_index[end]] for end in (arc.inlet, arc.outlet))
    return outlet.height - inlet.height


def _note_rules(
    network: Network, reread: Network, names: Mapping[str, str], losses: Losses
) -> None:
    def meaning(group: DecisionGroup, names: Mapping[str, str]) -> frozenset[object]:
        return frozenset(
            frozenset(replace(each, arc=names.get(each.arc, each.arc)) for each in option.demands)
            for option in group.alternatives
        )

    old = {meaning(group, names): group for group in network.rules}
    new = {meaning(group, {}): group for group in reread.rules}
    for group in (group for key, group in old.items() if key not in new):
        losses.add(group.id, "this rule")
    ids = {new: old for old, new in names.items()}
    for group in (group for key, group in new.items() if key not in old):
        losses.add(ids[group.alternatives[0].demands[0].arc], "all of its states and directions")

"""Holding the states of the gas against the range of validity that each choice carries."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.aspect_graph.aspects import ASPECTS, Validity
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.qualities import Quality
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Arc

States = Mapping[str, Floats]
"""For each field of a Validity, its value at each node; NaN where it is not known."""

_ANY_STATE = Validity()
_SLACK = 1e-4
"""Relative. A tracked value that should equal the end of a range may miss it by this much."""
_COLD, _THIN = 1.5, 0.5
"""A reduced temperature, and a share of the vapour pressure or else of the critical pressure."""
_WILSON = 5.373 * (1 + 0.25)
"""ln p_r = this × (1 − 1/T_r) on the vapour pressure curve, for an acentric factor up to 0.25."""


class Excursion(NamedTuple):
    """The state that lies furthest outside the first of a choice's ranges that is left."""

    aspect: str
    choice: str
    measure: str
    value: float
    node: str


@np.errstate(all="ignore")
def states_of(pressures: Floats, at_nodes: Callable[[Quality], Floats]) -> States:
    p_r = pressures / at_nodes(qualities.CRITICAL_PRESSURE)
    t_r = at_nodes(qualities.TEMPERATURE) / at_nodes(qualities.CRITICAL_TEMPERATURE)
    # However cold, a gas far below its vapour pressure does not condense and is nearly ideal.
    is_thin = (t_r < _COLD) & (p_r < _THIN * np.exp(_WILSON * np.minimum(1 - 1 / t_r, 0)))
    return {
        "pressure": pressures,
        "hydrogen_share": at_nodes(qualities.HYDROGEN_SHARE) / qualities.HYDROGEN_SHARE.scale,
        "reduced_pressure": p_r,
        "reduced_temperature": np.where(is_thin, np.nan, t_r),
    }


def certain_states(instance: Instance, selection: Selection) -> States:
    """What the data alone tell: the lowest pressures, own gas at entries, else the mean gas."""
    entries = np.flatnonzero(instance.conversion.feeds)

    def at_nodes(quality: Quality) -> Floats:
        values = np.full(len(instance.gases), quality.of(instance.mean_gas))
        if quality.is_tracked(selection, instance):
            values[entries] = [quality.of(instance.gases[node]) for node in entries]
        return values

    return states_of(np.maximum(instance.pressure.lower, 0.0), at_nodes)


def excursions(instance: Instance, selection: Selection, states: States) -> Iterator[Excursion]:
    """A choice answers for the ends of the arcs that use it. An aspect of stations, for theirs."""
    network = instance.network
    named = {choice.target for choice in selection.choices}
    alike: dict[tuple[str, str], list[int]] = defaultdict(list)
    for place, arc in enumerate(network.arcs):
        alike[arc.kind, arc.id if arc.id in named else ""].append(place)
    users: dict[tuple[str, str], list[int]] = defaultdict(list)
    for places in alike.values():
        for chosen in _limited_choices(selection, network.arcs[places[0]]):
            users[chosen] += places
    for (aspect, choice), places in users.items():
        nodes = np.union1d(network.inlets[places], network.outlets[places])
        for measure, (lowest, highest) in vars(ASPECTS[aspect].choices[choice].validity).items():
            values = np.nan_to_num(states[measure][nodes], nan=lowest)
            beyond = np.abs(values - np.clip(values, lowest, highest))
            if beyond[worst := beyond.argmax()] > _SLACK * max(abs(values[worst]), 1.0):
                node = network.nodes[nodes[worst]].id
                yield Excursion(aspect, choice, measure, float(values[worst]), node)
                break


def _limited_choices(selection: Selection, arc: Arc) -> Iterator[tuple[str, str]]:
    for aspect, choice in selection.in_use(arc).items():
        if ASPECTS[aspect].choices[choice].validity != _ANY_STATE:
            yield aspect, choice

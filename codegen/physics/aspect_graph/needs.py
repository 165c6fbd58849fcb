"""The data that a model needs beyond the network's shape. Nothing else is demanded."""

from collections.abc import Iterator
from math import isnan
from typing import Any

from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.gas.gas_limits import BLENDING
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.quality_limits import LIMITED
from gasnlp.codegen.records.network import Network, Pipe
from gasnlp.codegen.records.nomination import UNLIMITED

_ALWAYS = {
    "temperature": "gasTemperature",
    "molar_mass": "molarMass",
    "norm_density": "normDensity",
    "critical_pressure": "pseudocriticalPressure",
    "critical_temperature": "pseudocriticalTemperature",
}
_TAGS = {
    **_ALWAYS,
    **{f"heat_capacity_{x}": f"coefficient-{x.upper()}-heatCapacity" for x in "abc"},
    "calorific_value": "calorificValue",
}
"""GasLib's words for the fields of a gas."""


def check_data(instance: Instance, selection: Selection, goal: Goal[Any] | None = None) -> None:
    """Raise if the files omit something that this selection needs, or it ignores a limit."""
    problems = [*gaps(instance, selection, goal), *_ignored_limits(instance, selection)]
    problems += goal.faults(instance) if goal and goal.faults else ()
    if problems:
        raise InputError(problems)


def needed_fields(network: Network, selection: Selection) -> set[str]:
    return set(_ALWAYS).union(*map(selection.needs, selection.representatives(network)))


def gaps(
    instance: Instance, selection: Selection, goal: Goal[Any] | None = None
) -> Iterator[Problem]:
    """What the selection needs and the files omit."""
    network = instance.network
    file = next(iter(network.files), None)
    needed = needed_fields(network, selection).union(goal.needs if goal else ())
    meters_heat = any(arc.flow_limits(Measure.ENERGY) != UNLIMITED for arc in network.arcs)
    if meters_heat or instance.heat_power.limited.any():
        needed.add("calorific_value")
    for node, gas in zip(network.nodes, instance.gases, strict=True):
        for field, tag in _TAGS.items() if node.kind == "source" else ():
            if field in needed and isnan(getattr(gas, field)):
                yield Problem(f"the selected model needs its {tag}", file, node.line, node.id)
    if "calorific_value" in needed and isnan(instance.mean_gas.calorific_value):
        for node, gas in zip(network.nodes, instance.gases, strict=True):
            if gas.calorific_value == 0:
                cause = "the selected model needs a calorificValue above 0"
                yield Problem(cause, file, node.line, node.id)
    for pipe in network.arcs_of(Pipe) if "heat_transfer" in needed else ():
        if isnan(pipe.heat_transfer):
            cause = "tracking the temperature needs its heatTransferCoefficient"
            yield Problem(cause, file, pipe.line, pipe.id)


def _ignored_limits(instance: Instance, selection: Selection) -> Iterator[Problem]:
    untracked = [aspect.name for aspect in BLENDING if not selection.has(aspect)]
    for node, name in instance.binding_quality_limits[:1] if untracked else ():
        cause = f"its limit on the {LIMITED[name].words} needs {untracked[0]}=tracked"
        yield Problem(cause, element=instance.network.nodes[node].id)

"""Warnings about a result: where its data or its formulas are not to be trusted."""

from collections.abc import Iterator
from math import isfinite

import numpy as np

from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.validity import Excursion
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.state import COMPRESSIBILITY
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.supplies import ROUNDING, calorific_spread
from gasnlp.codegen.records.machines import TurboCompressor
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.solving.outcome.validity import beyond_formulas, outside_range
from gasnlp.solving.planning.defaults import how_gases_differ
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.model_adaptation import PIPE_ACCURACY
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.amounts import pressure_text

_NOTABLE_RAM = 0.01
"""Of a pipe's pressure drop, which natural gas reaches at about 40 m/s."""
_MAP_SHARE = 0.25
"""The hydrogen share at which the speed of sound is 15 % above that of natural gas."""


def warnings_about(instance: Instance, plan: Plan, stage: Stage | None) -> Iterator[str]:
    target, units = plan.sequence.target, plan.shown_units(instance)
    yield from map(str, instance.warnings)
    stations = instance.network.arcs_of(CompressorStation)
    if bare := [s.id for s in stations if _is_unlimited(s)]:
        yield f"no .cs file describes {', '.join(bare)}: any rise in pressure is allowed there"
    by_mean_gas = instance.heat_power.limited.any() and not target.has(aspects.CALORIFIC_VALUE)
    if by_mean_gas and calorific_spread(instance.gases) > ROUNDING:
        yield (
            "the entries' gases differ, but heat powers count with their mean calorific value; "
            "the sequence parameter-tracking uses each node's own"
        )
    yield from _choices_without_effect(instance, target)
    for excursion in outside_range(instance, target, stage):
        yield excursion_text(excursion, instance, units)
    if stage:
        yield from _neglected_ram_pressure(stage, units)
        yield from _hydrogen_in_turbos(stage)
        if (goal := stage.formulation.goal) and goal.warnings:
            yield from goal.warnings(stage)


def _is_unlimited(station: CompressorStation) -> bool:
    has_nameplate = isfinite(station.power_max) or isfinite(station.ratio_max)
    return station.machinery is None and station.set_ratio is None and not has_nameplate


def caveats(instance: Instance, plan: Plan, stage: Stage | None) -> list[str]:
    """Sentences for the reason itself, where the user's choice of a model does not suit the gas."""
    target = plan.sequence.target
    decisive = aspects.MOLAR_MASS, aspects.NORM_DENSITY, aspects.PSEUDOCRITICAL
    fixed = [aspect.name for aspect in decisive if not target.has(aspect)]
    if fixed and (difference := how_gases_differ(instance)):
        return [f"This holds for one mean gas only, but {difference}: track {', '.join(fixed)}."]
    if beyond_formulas(instance, plan, stage):
        return []  # it is the verdict's own reason
    units = plan.shown_units(instance)
    outside = (
        excursion_text(x, instance, units) for x in outside_range(instance, target, stage)[:1]
    )
    return [f"This fluid and state are outside the model's range: {text}." for text in outside]


def excursion_text(excursion: Excursion, instance: Instance, units: ShownUnits) -> str:
    aspect, choice, measure, value, node = excursion
    if measure == "pressure":
        amount = pressure_text(value, instance.network.node_index[node], instance, units)
    else:
        amount = f"{100 * value:.3g} %" if measure == "hydrogen_share" else f"{value:.3g}"
    what = f"the {measure.replace('_', ' ')} of {amount} at {node}"
    return f"{what} is beyond the range of {aspect}={choice}"


def _choices_without_effect(instance: Instance, target: Selection) -> Iterator[str]:
    forests = map(target.in_use, target.representatives(instance.network))
    chosen = [choice for choice in target.choices if choice.aspect == COMPRESSIBILITY.name]
    if chosen and not any(COMPRESSIBILITY.name in forest for forest in forests):
        yield f"{chosen[-1]} has no effect: the equation of state gives all properties of the gas"


def _neglected_ram_pressure(stage: Stage, units: ShownUnits) -> Iterator[str]:
    """About the pipe where it is largest. A point that is not feasible means nothing."""
    if not stage.feasible:
        return
    ram, drops = stage.neglected_ram_pressures, np.abs(stage.pressure_drops)
    least = PIPE_ACCURACY * stage.instance.scales.pressure
    notable = np.flatnonzero(ram > np.maximum(_NOTABLE_RAM * drops, least))
    if len(notable):
        worst = notable[np.argmax(ram[notable])]
        others = f" (and in {len(notable) - 1} more)" if len(notable) > 1 else ""
        more, drop = (units.text("pressure difference", x[worst], 2) for x in (ram, drops))
        yield (
            f"the gas reaches {stage.speeds[worst]:.0f} m/s in "
            f"{stage.instance.network.arcs[worst].id}{others}, where the neglected ram pressure "
            f"would add at least {more} to a drop of {drop}; "
            "--set momentum=discretization --set ram-pressure=included takes it in"
        )


def _hydrogen_in_turbos(stage: Stage) -> Iterator[str]:
    network = stage.instance.network
    shares = stage.at_nodes(qualities.HYDROGEN_SHARE) / qualities.HYDROGEN_SHARE.scale
    at_stations = {
        machine.station.id: share
        for machine in stage.machines
        if isinstance(machine.compressor, TurboCompressor)
        and (share := shares[network.node_index[machine.station.inlet]]) > _MAP_SHARE
    }
    if at_stations:
        yield (
            f"up to {100 * max(at_stations.values()):.3g} % hydrogen passes the turbo compressors "
            f"of {', '.join(at_stations)}: surge and choke lines that were measured with natural "
            "gas are doubtful there"
        )

"""More accurate formulas, for just the places where a solved point shows that they matter."""

from dataclasses import replace
from math import pi

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics import Choice, Formulation, Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.needs import gaps
from gasnlp.codegen.physics.aspect_graph.validity import excursions, states_of
from gasnlp.codegen.physics.context import GRAVITY
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.pipes.grid import LONGEST_CELL
from gasnlp.codegen.records.network import Pipe
from gasnlp.solving.planning.defaults import WIDER_FORMULAS
from gasnlp.solving.stages.next_stage import following
from gasnlp.solving.stages.stage import Stage

PIPE_ACCURACY = 0.02
"""In units of the pressure scale: bar, on a transport network."""

_MOST_CELLS = 64
_MOLAR_HEAT = 40.0
"""J/(mol K), roughly that of any fuel gas."""
_CURVATURE = 0.1
"""A pipe's one step errs by about this share of its drop, times (drop/inlet pressure)²."""
_OF_PIPES = ("momentum", "mean-pressure", "ram-pressure", "energy")


def adapted_formulation(stage: Stage, accuracy: float = PIPE_ACCURACY) -> Formulation | None:
    """None if the stage's formulas are good enough at its point. What a user chose stays."""
    grids, halvings = _grids(stage, accuracy)
    if not (choices := (*_wider_formulas(stage), *grids)):
        return None
    formulation = following(stage, stage.selection | Selection(choices))
    return replace(formulation, halvings={**formulation.halvings, **halvings})


def _wider_formulas(stage: Stage) -> list[Choice]:
    instance, selection = stage.instance, stage.selection
    states = states_of(stage.pressures, stage.at_nodes)
    left = {excursion.aspect for excursion in excursions(instance, selection, states)}
    chosen = {choice.aspect for choice in selection.choices}
    return [
        Choice.parse(wider)
        for narrow, wider in WIDER_FORMULAS.items()
        if left.intersection(narrow)
        and chosen.isdisjoint(narrow)
        and not any(gaps(instance, selection | Selection.of(wider)))
    ]


def _grids(stage: Stage, accuracy: float) -> tuple[list[Choice], dict[str, int]]:
    """For the pipes that one step would get wrong, with cells enough for a second-order rule."""
    network, selection = stage.instance.network, stage.selection
    accuracy *= stage.instance.scales.pressure
    errors = _step_errors(stage)
    chosen = {choice.target for choice in selection.choices if choice.aspect in _OF_PIPES}
    formulas = {"momentum": "discretization", "ram-pressure": "included"}
    if selection.has(aspects.TEMPERATURE):
        formulas["energy"] = "discretization"
    choices, halvings = [], {}
    for place in np.flatnonzero(errors + stage.neglected_ram_pressures > accuracy):
        pipe = network.arcs[place]
        if isinstance(pipe, Pipe) and chosen.isdisjoint((None, pipe.kind, pipe.id)):
            choices += [Choice(aspect, name, pipe.id) for aspect, name in formulas.items()]
            cells = np.clip(2 * np.sqrt(errors[place] / accuracy), 1, _MOST_CELLS)
            first_cells = np.ceil(pipe.length / LONGEST_CELL)
            halvings[pipe.id] = max(int(np.ceil(np.log2(cells / first_cells))), 0)
    return choices, halvings


def _step_errors(stage: Stage) -> Floats:
    """In bar, by arc: what a pipe's drop gains or loses as its gas is taken at one mean state.

    Gas nears the soil's temperature exponentially, with the decay β. Its true mean then lies
    β/12 of the whole change off the middle, and at most half of it.
    """
    network, flows = stage.instance.network, stage.flows
    upstream = stage.upstream
    pressure, drop = stage.pressures[upstream], np.abs(stage.pressure_drops)
    temperature = stage.at_nodes(qualities.TEMPERATURE)[upstream]
    molar_mass = stage.at_nodes(qualities.MOLAR_MASS)[upstream]
    change = np.abs(stage.leaving_temperatures / temperature - 1) * (flows != 0)
    lift = GRAVITY * np.abs(network.heights[network.outlets] - network.heights[network.inlets])
    weight = pressure * lift * molar_mass / (qualities.GAS_CONSTANT * temperature)
    thermal = 2 * (drop + weight) * change * np.minimum(_decays(stage) / 12, 0.5)
    return np.asarray(thermal + _CURVATURE * drop * (drop / pressure) ** 2)


def _decays(stage: Stage) -> Floats:
    """β, by arc."""
    network, molar_mass = stage.instance.network, stage.at_nodes(qualities.MOLAR_MASS)
    conductance = np.array(
        [
            pi * arc.diameter * arc.length * arc.heat_transfer if isinstance(arc, Pipe) else 0.0
            for arc in network.arcs
        ]
    )
    heat_flow = 1000 * np.abs(stage.flows) * _MOLAR_HEAT / molar_mass[stage.upstream]
    return np.asarray(np.nan_to_num(conductance) / np.maximum(heat_flow, 1e-9))

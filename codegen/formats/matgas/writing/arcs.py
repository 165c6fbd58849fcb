"""Arcs in the terms of a MatGas file."""

from dataclasses import replace
from math import inf, log10

from gasnlp.codegen.formats.matgas import layout
from gasnlp.codegen.formats.matgas.writing.text import Cells
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import (
    NO_FLOW_LIMITS,
    Arc,
    CompressorStation,
    DragLoss,
    Network,
    Pipe,
    Resistor,
    ShortPipe,
    Valve,
)
from gasnlp.codegen.records.nomination import Range

_PIPES_OWN = {"p_min": 0.0, "p_max": inf}
_STATIONS_OWN = {f"{end}_{key}": x for end in ("inlet", "outlet") for key, x in _PIPES_OWN.items()}


def is_tap(arc: Arc, network: Network) -> bool:
    """A short pipe that only gives a supply or a pipe's end a node of its own."""
    is_free = all(arc.flow_limits(measure) == Range() for measure in Measure)
    is_last = f"{arc.outlet}.tap" not in network.arc_index and not arc.is_candidate
    return isinstance(arc, ShortPipe) and arc.id == f"{arc.inlet}.tap" and is_free and is_last


def plain(arc: Arc, instance: Instance) -> Arc:
    """The same in MatGas's terms: with limits in kg/s, and a pipe's fittings in its friction."""
    lower, upper = -inf, inf
    for measure in Measure:
        if (limits := arc.flow_limits(measure)) != Range():
            per_unit = kg_per_unit(measure, instance.mean_gas)
            lower, upper = max(lower, limits.lower * per_unit), min(upper, limits.upper * per_unit)
    arc = replace(arc, **{**NO_FLOW_LIMITS, "mass_flow_min": lower, "mass_flow_max": upper})
    if isinstance(arc, CompressorStation):
        if ratio := arc.set_ratio:
            arc = replace(arc, set_ratio=None, ratio_min=ratio, ratio_max=ratio)
        return replace(arc, efficiency=arc.efficiency or instance.assumptions.ideal_efficiency)
    if isinstance(arc, Pipe) and arc.friction_factor:
        factor = arc.friction_factor + arc.loss_coefficient * arc.diameter / arc.length
        arc = replace(arc, friction_factor=factor, loss_coefficient=0.0)
    return replace(arc, pressure_max=inf) if isinstance(arc, Pipe) else arc  # the nodes have it


def arc_cells(arc: Arc, is_two_way: bool) -> tuple[str, Cells]:
    """Of the nearest kind that MatGas has."""
    match arc:
        case Pipe():
            rough = 1 / (2 * log10(arc.roughness / (3.71 * arc.diameter))) ** 2
            sizes = {"diameter": arc.diameter, "length": arc.length}
            return "pipe", {**sizes, "friction_factor": arc.friction_factor or rough, **_PIPES_OWN}
        case CompressorStation():
            way = layout.BYPASS_BACKWARD if arc.has_bypass else layout.FORWARD_ONLY
            return "compressor", {
                "c_ratio_min": max(arc.ratio_min, 1.0),
                "c_ratio_max": arc.ratio_max,
                "power_max": arc.power_max * layout.W_PER_MW,
                "operating_cost": 0,
                "directionality": layout.EITHER_WAY if is_two_way else way,
                **_STATIONS_OWN,
            }
        case Resistor(loss=DragLoss(drag, diameter)):
            return "resistor", {"drag": drag, "diameter": diameter}
        case Resistor() | ShortPipe():
            return "short_pipe", {}
        case Valve():
            return "valve", {}
    factors = ("reduction_factor_min", 0.0), ("reduction_factor_max", 1.0)
    return "regulator", {key: getattr(arc, key, default) for key, default in factors}

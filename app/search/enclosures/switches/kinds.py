"""The modes of each kind of switch. Every limit is widened by the verdict's tolerance."""

from dataclasses import replace
from itertools import pairwise
from math import inf

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure, ExponentEnclosure
from gasnlp.codegen.physics.stations.compression import EXPONENT, ISENTROPIC_EXPONENT, stated_kappa
from gasnlp.codegen.physics.stations.machines import MACHINES
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import (
    NO_LOSS,
    CompressorStation,
    ControlValve,
    Facility,
    FixedLoss,
    Resistor,
    Valve,
)
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.compressors.configurations import Compression, Envelope
from gasnlp.search.enclosures.compressors.nameplates import Nameplate
from gasnlp.search.enclosures.gas.ranges import GasRange
from gasnlp.search.enclosures.switches.boxes import DIRECTED, Box
from gasnlp.search.enclosures.switches.losses import Losses
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.reduction import Reduction

_FIXED_LOSS_PIECES = (-inf, -0.2, 0.0, 0.2, inf)
"""In units of flow. From 20 times the smoothing on, a fixed loss applies to 99.9 %."""
_POWER_ROWS = 10
"""The station's limit, and the rows that define the power of each of its machines."""


def modes_of(
    link: int, reduction: Reduction, selection: Selection, gas: GasRange, pressure: Bounds
) -> list[Mode]:
    """They hold while the junctions keep within `pressure`."""
    arc, instance = reduction.arcs[link], reduction.instance
    ends = pressure[[reduction.inlets[link], reduction.outlets[link]]]
    box, lossless = Box(reduction.flow_limits(arc)), Losses(gas, instance.scales)
    if isinstance(arc, Resistor):
        losses = lossless if arc.loss == NO_LOSS else replace(lossless, two_way=arc)
        pieces = (Box(Range(*ends)) for ends in pairwise(_FIXED_LOSS_PIECES))
        return [Mode(None, box & piece, losses, Range(0, 0)) for piece in pieces]
    if not arc.states:
        return [Mode(None, box, lossless)]
    modes = []
    for state in reduction.states[arc.id]:
        if state == State.CLOSED:
            limit = arc.differential_max if isinstance(arc, Valve) else inf
            closed = Box(Range(-TOLERANCE, TOLERANCE))
            modes.append(Mode(Setting(state), closed, lossless, Range(-limit, limit)))
        elif state == State.ACTIVE:
            assert isinstance(arc, Facility)
            modes += _active_modes(arc, box, instance, selection, gas, ends)
        else:
            modes.append(Mode(Setting(state), box, lossless, Range(0, 0)))
    return modes


def _active_modes(
    arc: Facility, box: Box, instance: Instance, selection: Selection, gas: GasRange, ends: Bounds
) -> list[Mode]:
    def loose(lower: float, upper: float) -> Range:
        margin = instance.scales.pressure_tolerance
        return Range(lower - margin, upper + margin)

    box &= Box(DIRECTED[1], loose(arc.inlet_pressure_min, inf), loose(0, arc.outlet_pressure_max))
    losses, active = Losses(gas, instance.scales, arc.inlet_loss, arc.outlet_loss), State.ACTIVE
    if isinstance(arc, ControlValve):
        if arc.set_pressure is not None:
            box &= Box(outlet=loose(arc.set_pressure, arc.set_pressure))
        fall = loose(arc.differential_min, arc.differential_max)
        factors = Range(arc.reduction_factor_min, arc.reduction_factor_max)
        return [
            Mode(Setting(active), box, losses, fall, None, factors if factors != (0, 1) else None)
        ]
    assert isinstance(arc, CompressorStation)
    exponent = _exponent(arc, selection, gas, ends, stated_kappa(instance.network))
    compression = Compression(gas.at_work, exponent, instance.scales)
    efficiency = arc.efficiency or instance.assumptions.ideal_efficiency
    nameplate = Nameplate(
        compression,
        Range(arc.ratio_min, arc.ratio_max),
        arc.power_max + _POWER_ROWS * instance.scales.tolerance("MW"),
        Bounds.between(efficiency, efficiency).widened(TOLERANCE),
    )
    ratio = Range(arc.set_ratio, arc.set_ratio) if arc.set_ratio else None
    lifting = Mode(Setting(active), box, losses, loose(-inf, 0), None, ratio, nameplate)
    enclosure = selection.concretization(MACHINES, arc).enclosure
    if arc.machinery is None or enclosure is Enclosure.ANY_RISE:
        return [lifting]
    ambient = instance.ambient_temperature(arc.id) or instance.assumptions.ambient_temperature
    in_series = replace(compression, gas=gas)
    return [
        replace(
            lifting,
            setting=Setting(active, name),
            differential=Range(-inf, len(each.stages) * instance.scales.pressure_tolerance),
            envelope=Envelope.of(each, in_series if each.stages[1:] else compression, ambient),
        )
        for name, each in arc.machinery.configurations.items()
    ]


def _exponent(
    station: CompressorStation, selection: Selection, gas: GasRange, ends: Bounds, kappa: float
) -> Bounds:
    """(κ − 1)/κ. The machines work between the pressures at the `ends`, and the losses."""
    inside = Bounds.between(0.0, gas.potential.highest)
    losses = [station.inlet_loss, station.outlet_loss]
    if len(fixed := [x.pressure_loss for x in losses if isinstance(x, FixedLoss)]) == len(losses):
        inside &= Bounds.between(ends.lower.min(), ends.upper.max()).widened(sum(fixed) + 0.01)
    exponent, temperature = Bounds.between(EXPONENT.lower, EXPONENT.upper), gas.temperature(inside)
    configurations = station.machinery.configurations.values() if station.machinery else ()
    if all(len(each.stages) == 1 for each in configurations):  # it is taken at the mean state
        temperature = (temperature + gas.at_work.temperature(inside)) / 2
        if len(fixed) == len(losses):
            inside &= ((ends[0] + ends[1]) / 2).widened(sum(fixed) + 0.01)
    enclosure = selection.concretization(ISENTROPIC_EXPONENT, station).enclosure
    if enclosure is Enclosure.REAL_ISENTROPE:
        return exponent & gas.caloric.over(inside, lambda _: temperature).exponent
    if enclosure is Enclosure.STATED_EXPONENT:
        return Bounds.between(1 - 1 / kappa, 1 - 1 / kappa).widened(TOLERANCE)
    if isinstance(enclosure, ExponentEnclosure):
        return exponent & enclosure.exponent(temperature).widened(TOLERANCE)
    return exponent

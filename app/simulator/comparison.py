"""How far an operating point is from the full physics, element by element."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from gasnlp.codegen.records.decisions import Decisions, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import (
    Arc,
    ArcT,
    CompressorStation,
    ControlValve,
    Facility,
    Pipe,
    Resistor,
)
from gasnlp.simulator.compressors import compress
from gasnlp.simulator.fluid import Array, Places, Stream
from gasnlp.simulator.pipes import PipePhysics, Pipes, pipe_outlet
from gasnlp.simulator.state import NetworkState
from gasnlp.simulator.throttles import resistor_outlet, throttle

STANDING = 0.01
"""In units of the flow scale. Below this an element has no inlet and no outlet to speak of."""

_TOLERANCE = 1e-6
"""Of the integrator: about 0.003 K and 0.0001 bar. It shrinks with the pressure scale."""


class Gap(NamedTuple):
    quantity: Literal["pressure", "temperature"]
    element: str
    amount: float
    unit: str


def largest_deviations(instance: Instance, decisions: Decisions, state: NetworkState) -> list[Gap]:
    """Simulate each element from the state at its inlet, and compare the outlets.

    The physics is the state's fluid, Colebrook's friction, ram pressure and all thermal effects.
    Elements whose gas stands still or is in no physical state are left out, and so is a quantity
    for which the data do not suffice. The outlet of a choked element counts as 0 bar.
    """
    with np.errstate(all="ignore"):
        simulation = _Simulation(instance, decisions, state)
        simulation.pipes()
        simulation.resistors()
        simulation.control_valves()
        simulation.stations()
        return simulation.largest_gaps()


class _Simulation:
    """Arrays follow the network's arcs."""

    def __init__(self, instance: Instance, decisions: Decisions, state: NetworkState) -> None:
        self.instance, self.decisions, self.state = instance, decisions, state
        self.tolerance = _TOLERANCE * instance.scales.pressure
        network, standing = instance.network, STANDING * instance.scales.flow
        ends = np.array([network.inlets, network.outlets])
        self.upstream, self.downstream = np.where(state.flow < 0, ends[::-1], ends)
        self.inlets = Stream(
            state.fluid[self.upstream],
            state.pressure[self.upstream],
            state.temperature[self.upstream],
            np.abs(state.flow),
        )
        self.outlet_pressure = state.pressure[self.downstream]
        self.usable = _is_gas(self.inlets) & _within(self.inlets.flow, standing, 1e6)
        self.usable &= _is_gas(replace(self.inlets, pressure=self.outlet_pressure))
        self.pressure, self.temperature = np.full((2, len(network.arcs)), np.nan)

    def pipes(self) -> None:
        places, pipes = self._flowing(Pipe)
        assumed, soil = self.instance.assumptions, self.instance.soil_temperature
        heights = np.array([node.height for node in self.instance.network.nodes])
        data = Pipes(
            length=np.array([pipe.length for pipe in pipes]),
            diameter=np.array([pipe.diameter for pipe in pipes]),
            roughness=np.array([pipe.roughness for pipe in pipes]),
            climb=(heights[self.downstream] - heights[self.upstream])[places],
            heat_transfer=np.array([pipe.heat_transfer for pipe in pipes]),
            soil_temperature=np.array([soil(p.id) or assumed.soil_temperature for p in pipes]),
            loss_coefficient=np.array([pipe.loss_coefficient for pipe in pipes]),
            friction_factor=np.array([pipe.friction_factor for pipe in pipes], dtype=float),
        )
        inlet = self.inlets[places]
        physics = PipePhysics(viscosity=self.state.viscosity[self.upstream[places]])
        outlet = pipe_outlet(data, inlet, physics, self.tolerance)
        thermal = np.isfinite(data.heat_transfer * inlet.properties.heat_capacity)
        self.pressure[places] = outlet.pressure
        self.temperature[places[thermal]] = outlet.temperature[thermal]

    def resistors(self) -> None:
        places, resistors = self._flowing(Resistor)
        outlet = resistor_outlet(
            [arc.loss for arc in resistors], self.inlets[places], self.tolerance
        )
        self.pressure[places] = outlet.pressure
        self.temperature[places] = outlet.temperature

    def control_valves(self) -> None:
        places, valves = self._flowing(ControlValve)
        expanded = throttle(self.inlets[places], self.outlet_pressure[places], self.tolerance)
        lowest = _set_points(valves, self.instance.assumptions.preheater_temperature, -np.inf)
        self.temperature[places] = np.maximum(expanded.temperature, lowest)

    def stations(self) -> None:
        places, stations = self._flowing(CompressorStation)
        gas = self.inlets[places]
        routes = [[stage for stage in self.state.stages if stage.arc == arc] for arc in places]
        for depth in range(max(map(len, routes), default=0)):
            rows = np.flatnonzero([len(route) > depth for route in routes])
            suction, discharge, efficiency = np.array(
                [
                    (stage.inlet_pressure, stage.outlet_pressure, stage.efficiency)
                    for stage in (routes[row][depth] for row in rows)
                ]
            ).T
            sound = _within(efficiency, 0.05, 2) & _within(discharge / suction, 0.1, 20)
            sound &= _is_gas(replace(gas[rows], pressure=suction))
            sound &= np.isfinite(gas[rows].properties.heat_capacity)
            gas.temperature[rows[~sound]] = np.nan
            rows = rows[sound]
            sucked = throttle(gas[rows], suction[sound], self.tolerance)
            outlet = compress(sucked, discharge[sound], efficiency[sound], self.tolerance).outlet
            gas.pressure[rows], gas.temperature[rows] = outlet.pressure, outlet.temperature
        delivered = throttle(gas, self.outlet_pressure[places], self.tolerance)
        highest = _set_points(stations, self.instance.assumptions.cooler_temperature, np.inf)
        self.temperature[places] = np.minimum(delivered.temperature, highest)

    def largest_gaps(self) -> list[Gap]:
        arcs = self.instance.network.arcs
        in_bar = np.abs(self.pressure - self.outlet_pressure)
        in_kelvin = np.abs(self.temperature - self.state.leaving_temperature)
        return [
            *(Gap("pressure", arcs[at].id, float(in_bar[at]), "bar") for at in _peak(in_bar)),
            *(
                Gap("temperature", arcs[at].id, float(in_kelvin[at]), "K")
                for at in _peak(in_kelvin)
            ),
        ]

    def _flowing(self, kind: type[ArcT]) -> tuple[Places, list[ArcT]]:
        found = {
            place: arc
            for place, arc in enumerate(self.instance.network.arcs)
            if isinstance(arc, kind) and self.usable[place] and self._is_working(arc)
        }
        return np.array(list(found), dtype=np.intp), list(found.values())

    def _is_working(self, arc: Arc) -> bool:
        return not arc.states or self.decisions[arc.id].state is State.ACTIVE


def _set_points(facilities: Sequence[Facility], assumed: float, without: float) -> Array:
    return np.array(
        [(f.set_temperature or assumed) if f.has_heat_exchanger else without for f in facilities]
    )


def _within(values: Array, lowest: float, highest: float) -> Places:
    return (values >= lowest) & (values <= highest)


def _is_gas(stream: Stream) -> Places:
    gas = stream.properties
    in_range = _within(stream.pressure, 0.1, 400) & _within(stream.temperature, 150, 1000)
    return in_range & (gas.volume > 0) & (gas.z > 0.3) & ~(gas.heat_capacity <= 0)


def _peak(gaps: Array) -> list[int]:
    """The position of the largest finite gap, if there is one."""
    known = np.flatnonzero(np.isfinite(gaps))
    return [int(known[np.argmax(gaps[known])])] if len(known) else []

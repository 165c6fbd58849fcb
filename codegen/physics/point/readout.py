"""A solved model, read in the network's own terms. Nothing above needs its variables' names."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.evaluate import Levels
from gasnlp.codegen.algebra.model import Model, Objective
from gasnlp.codegen.algebra.point import Point, point_of
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.selection import Selection
from gasnlp.codegen.physics.context import FLOW, PRESSURE, SUPPLY
from gasnlp.codegen.physics.fittings.throttling import THROTTLED, set_temperature
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.friction import friction_rows
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.physics.network.circuit import Circuit, Role
from gasnlp.codegen.physics.network.supplies import NOMINATED
from gasnlp.codegen.physics.own.readings import QUALITIES
from gasnlp.codegen.physics.point.audit import Audit, audit
from gasnlp.codegen.physics.point.velocities import end_velocities, neglected_ram_pressures
from gasnlp.codegen.physics.problem import GasModel, build_model
from gasnlp.codegen.physics.stations import compression, drives
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import Arc, Facility, Pipe
from gasnlp.codegen.records.own import Formula, evaluated


class Values(Protocol):
    @property
    def levels(self) -> Levels: ...

    @property
    def marginals(self) -> Mapping[str, Floats]: ...


@dataclass(frozen=True, kw_only=True)
class RunningMachine:
    """In the model's units. NaN stands for what the model does not compute."""

    station: Arc
    compressor: Compressor | None
    """None for an `ideal` machine."""
    suction_node: int
    """Machines that work in parallel share it."""
    flow: float
    inlet_pressure: float
    outlet_pressure: float
    shaft_speed: float
    head: float
    efficiency: float
    power: float
    fuel: float
    volume: float


@dataclass(frozen=True, eq=False)
class Readout:
    """Arrays follow the network's nodes or arcs, and are copies."""

    problem: GasModel
    solution: Values

    @property
    def instance(self) -> Instance:
        return self.problem.context.instance

    @property
    def decisions(self) -> Decisions:
        return self.problem.context.decisions

    @property
    def formulation(self) -> Formulation:
        return self.problem.context.formulation

    @property
    def selection(self) -> Selection:
        return self.formulation.selection

    @property
    def circuit(self) -> Circuit:
        return self.problem.context.circuit

    @property
    def start(self) -> Point:
        return self.problem.context.start

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def assumed(self) -> dict[str, float]:
        """The assumptions that the model rests on."""
        return dict(self.problem.context.assumed)

    @cached_property
    def audit(self) -> Audit:
        return audit(self.problem.context, self.solution.levels)

    @cached_property
    def point(self) -> Point:
        return point_of(self.model, self.solution.levels, self.solution.marginals)

    @property
    def objective(self) -> float:
        """The goal, plus the cost of the slacks."""
        return self.model.objective.value(self.solution.levels)

    def value_of(self, goal: Goal[Any]) -> float:
        """In its own unit, whether or not the point was solved for it."""
        if own := own_of(goal):
            return self.evaluated(own.formula)
        plain = replace(self.formulation, goal=None)
        m = build_model(self.instance, self.decisions, plain, self.start).context
        return Objective(goal.text, goal.unit, goal.expression(m)).value(self.solution.levels)

    def evaluated(self, formula: Formula) -> float:
        """A researcher's own. It is NaN if the network lacks one of its nodes."""
        with np.errstate(all="ignore"):
            return float(evaluated(formula, self._reading))

    def _reading(self, quantity: str, element: str) -> np.float64:
        network = self.instance.network
        if quantity == "power":
            return np.float64(sum(x.power for x in self.machines if x.station.id == element))
        if quantity == "flow":
            arc = network.arc_index.get(element)
            return np.float64(0.0 if arc is None else self.levels(FLOW)[arc])
        if quality := QUALITIES.get(quantity):
            values = self.at_nodes(quality) / quality.scale
        else:
            values = self.levels(PRESSURE if quantity == "pressure" else SUPPLY)
        node = network.node_index.get(element)
        return np.float64(np.nan if node is None else values[node])

    def levels(self, quantity: Quantity | str) -> Floats:
        """A variable over its whole set in the circuit; at its start where no row holds it."""
        name = quantity if isinstance(quantity, str) else quantity.name
        return self.solution.levels.get(name, self.problem.context.variables[name].start)

    @property
    def pressures(self) -> Floats:
        """bar. A node that no row refers to may have any; it gets the middle of its bounds."""
        m, nodes = self.problem.context, self._nodes
        middle = np.maximum(self.instance.pressure.middle, m.p.lower[nodes])
        determined = np.isin(nodes, self.model.members.get(m.p, ()))
        return np.where(determined, self.levels(PRESSURE)[nodes], middle)

    @property
    def supplies(self) -> Floats:
        """kg/s into the network."""
        return self.levels(SUPPLY)[self._nodes] + 0.0

    @property
    def normal_supplies(self) -> Floats:
        """m³/s at normal conditions, of the gas that each node feeds or takes."""
        return self.supplies / self.supplied_norm_densities

    @property
    def supplied_norm_densities(self) -> Floats:
        """kg/m³, of the gas that each node feeds or takes."""
        return self._supplied(qualities.NORM_DENSITY)

    @property
    def heat_powers(self) -> Floats:
        """MW into the network."""
        return self.normal_supplies * self._supplied(qualities.CALORIFIC_VALUE)

    @property
    def flows(self) -> Floats:
        """kg/s from inlet to outlet."""
        return self.levels(FLOW)[: len(self.instance.network.arcs)] + 0.0

    @property
    def normal_flows(self) -> Floats:
        """m³/s at normal conditions, of the gas that each arc carries."""
        return self.flows / self.norm_densities[self.upstream]

    def per_volume(self, measure: Measure) -> Floats:
        """By node, what a normal m³ of the gas that it feeds or takes holds."""
        if measure is Measure.VOLUME:
            return np.ones(len(self._nodes))
        is_mass = measure is Measure.MASS
        return self._supplied(qualities.NORM_DENSITY if is_mass else qualities.CALORIFIC_VALUE)

    def supplied(self, measure: Measure) -> Floats:
        """By node, into the network, as a nomination counts: without an entry's share of fuel."""
        name = NOMINATED.name
        if name not in self.problem.context.variables:
            return self.normal_supplies * self.per_volume(measure)
        volumes = self.levels(name)[self._nodes] / self.instance.mean_gas.norm_density
        is_boundary = np.array([node.kind != "innode" for node in self.instance.network.nodes])
        return np.where(is_boundary, volumes, 0.0) * self.per_volume(measure)

    def carried(self, measure: Measure) -> Floats:
        """From inlet to outlet, in the measure's unit, of the gas that each arc carries."""
        if measure is Measure.ENERGY:
            return self.normal_flows * self.at_nodes(qualities.CALORIFIC_VALUE)[self.upstream]
        return self.flows if measure is Measure.MASS else self.normal_flows

    @property
    def norm_densities(self) -> Floats:
        """kg/m³ at the nodes."""
        return self.at_nodes(qualities.NORM_DENSITY)

    @property
    def pressure_drops(self) -> Floats:
        """bar from inlet to outlet."""
        network, pressures = self.instance.network, self.pressures
        return pressures[network.inlets] - pressures[network.outlets]

    @property
    def speeds(self) -> Floats:
        """m/s at the faster end of each pipe or drag resistor; NaN in other arcs."""
        return np.asarray(np.abs(self._velocities).max(axis=0))

    @property
    def neglected_ram_pressures(self) -> Floats:
        """bar that each arc's balance leaves out."""
        return neglected_ram_pressures(self.problem.context, self.flows, self._velocities)

    def at_nodes(self, quality: qualities.Quality) -> Floats:
        """As solved if it is tracked, else the mean gas's."""
        if quality.is_tracked(self.selection, self.instance):
            return self.levels(quality.quantity)[self._nodes]
        return np.full(len(self._nodes), quality.of(self.instance.mean_gas))

    @property
    def leaving_temperatures(self) -> Floats:
        """K, of the gas as it leaves each arc, before it mixes."""
        m, network = self.problem.context, self.instance.network
        leaving = qualities.leaving_temperature(m)
        if not self.selection.has(aspects.TEMPERATURE) or leaving.name not in m.variables:
            return np.full(len(network.arcs), self.instance.mean_gas.temperature)
        # The gas of an active facility leaves through its outlet resistor.
        last = np.arange(len(network.arcs))
        for outlet in np.flatnonzero(self.circuit.roles == Role.OUTLET):
            last[network.arc_index[self.circuit.arc_owners[outlet].id]] = outlet
        return self.levels(leaving)[last]

    @property
    def exchanger_gaps(self) -> Iterator[tuple[Facility, float]]:
        """Each active cooler or preheater, with the K that its gas lacks to the set temperature."""
        tracked = self.selection.has(aspects.TEMPERATURE)
        for outlet in np.flatnonzero(tracked & (self.circuit.roles == Role.OUTLET)):
            facility = self.circuit.arc_owners[outlet]
            if isinstance(facility, Facility) and facility.has_heat_exchanger:
                wanted = set_temperature(self.problem.context, facility)
                yield facility, float(wanted - self.levels(THROTTLED)[outlet])

    @property
    def flow_bounds(self) -> Bounds:
        """Those that no slack relaxes, over the circuit's arcs."""
        q = self.problem.context.q
        return Bounds(q.lower.copy(), q.upper.copy())

    def levels_with(self, flows: Floats) -> Levels:
        """All levels, with other flows in the circuit and the friction that goes with them."""
        levels = {**self.solution.levels, FLOW.name: flows}
        for name, row in friction_rows(self.problem.context):
            levels[name] = levels[name].copy()
            levels[name][row.domain.keys] -= row.residuals(levels)
        return levels

    @cached_property
    def machines(self) -> tuple[RunningMachine, ...]:
        return tuple(
            map(self._machine, np.flatnonzero(self.circuit.roles == Role.MACHINE).tolist())
        )

    @property
    def friction_costs(self) -> dict[Pipe, float]:
        """For each pipe, the objective that would go with all of its friction, to first order."""
        rows, network = friction_rows(self.problem.context), self.instance.network
        costs = np.zeros(len(self.circuit.arc_labels))
        for name, row in rows:
            costs += self.solution.marginals[row.name] * self.solution.levels[name]
        return {pipe: float(costs[network.arc_index[pipe.id]]) for pipe in network.arcs_of(Pipe)}

    @cached_property
    def _velocities(self) -> Floats:
        return end_velocities(self.problem.context, self.solution.levels)

    @property
    def _nodes(self) -> Positions:
        return self.problem.context.network_nodes.keys

    @property
    def upstream(self) -> Positions:
        """By arc, the node that its gas comes from."""
        return np.where(self.flows < 0, self.instance.network.outlets, self.instance.network.inlets)

    def _supplied(self, quality: qualities.Quality) -> Floats:
        """Of the gas that each node feeds or takes, as the model counts it."""
        own = [quality.of(gas) for gas in self.instance.gases]
        feeds = (self.supplies > 0) & quality.is_tracked(self.selection, self.instance)
        return np.where(feeds, own, self.at_nodes(quality))

    def _machine(self, arc: int) -> RunningMachine:
        circuit, known = self.circuit, self.problem.context.variables
        unit = circuit.compressors.get(arc)

        def solved(quantity: Quantity, position: int = arc) -> float:
            return float(self.levels(quantity)[position]) if quantity.name in known else np.nan

        return RunningMachine(
            station=circuit.arc_owners[arc],
            compressor=unit,
            suction_node=int(circuit.inlets[arc]),
            flow=solved(FLOW),
            inlet_pressure=solved(PRESSURE, circuit.inlets[arc]),
            outlet_pressure=solved(PRESSURE, circuit.outlets[arc]),
            shaft_speed=solved(drives.SHAFT_SPEED) if unit else np.nan,
            head=solved(compression.HEAD),
            efficiency=solved(compression.EFFICIENCY),
            power=solved(compression.POWER),
            fuel=solved(drives.FUEL) if unit and unit.drive.burns_gas else 0.0,
            volume=solved(compression.VOLUME),
        )

"""The stationary NLP of a network under a nomination and discrete decisions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.context import FLOW, PRESSURE, Context
from gasnlp.codegen.physics.fittings.resistors import resistors
from gasnlp.codegen.physics.fittings.throttling import throttling
from gasnlp.codegen.physics.fittings.valves import closed_valves, control_valves, links
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.friction import friction
from gasnlp.codegen.physics.gas.mixing import tracking
from gasnlp.codegen.physics.network.balance import mass_balance
from gasnlp.codegen.physics.network.flow_limits import flow_limits
from gasnlp.codegen.physics.network.nomination import supply_limits
from gasnlp.codegen.physics.network.pressure_limits import pressure_limits
from gasnlp.codegen.physics.objective import level_cost, objective
from gasnlp.codegen.physics.own.rows import own_rows
from gasnlp.codegen.physics.pipes.energy import energy
from gasnlp.codegen.physics.pipes.mean_state import Pipes
from gasnlp.codegen.physics.pipes.momentum import momentum
from gasnlp.codegen.physics.stations.compression import POWER
from gasnlp.codegen.physics.stations.machines import compressors
from gasnlp.codegen.physics.stations.pressure_limits import station_limits
from gasnlp.codegen.records.decisions import Decisions, State
from gasnlp.codegen.records.instance import Instance

SHOWN = (PRESSURE.name, FLOW.name, POWER.name)
"""What a rendered program displays."""


@dataclass(frozen=True, eq=False)
class GasModel:
    model: Model
    """With slacks: what is rendered and solved."""
    context: Context
    """Its circuit, its equations without slacks, and the assumptions made."""

    @property
    def instance(self) -> Instance:
        return self.context.instance

    @property
    def formulation(self) -> Formulation:
        return self.context.formulation


def build_model(
    instance: Instance,
    decisions: Decisions,
    formulation: Formulation | None = None,
    start: Point | None = None,
) -> GasModel:
    m = Context(instance, decisions, formulation or Formulation(), start or Point())
    element_rows(m)
    title, goal = "Stationary gas network model", objective(m)
    goal = replace(goal, expr=goal.expr + level_cost(m))
    head = (*facts(instance, m.formulation), *_settings(decisions))
    return GasModel(m.finish(title, head, goal, SHOWN), m)


def element_rows(m: Context) -> None:
    thermal = m.selection.has(aspects.TEMPERATURE)

    m.section = "Nodes"
    pressure_limits(m)
    supply_limits(m)
    mass_balance(m)

    m.section = "Gas quality and mixing"
    tracking(m)

    m.section = "Pipes"
    pipes = Pipes(m)
    friction(m, pipes)
    momentum(m, pipes)
    if thermal:
        energy(m, pipes)

    m.section = "Links, valves and resistors"
    links(m)
    closed_valves(m)
    resistors(m)
    control_valves(m)
    if thermal:
        throttling(m)

    m.section = "Compressor stations"
    station_limits(m)
    compressors(m)

    m.section = "Flow limits"
    flow_limits(m)

    m.section = "Own rows"
    own_rows(m)


def facts(instance: Instance, formulation: Formulation) -> tuple[tuple[str, str], ...]:
    """For the header of a rendered file."""
    chosen = formulation.selection.summary(instance.network)
    penalty = formulation.penalty
    relaxed = f" on {', '.join(penalty.weights)}" if penalty.norm != "none" else ""
    soft = "".join(f"; {name} soft by {limit:g}" for name, limit in penalty.soft.items())
    return (
        ("Network", instance.network.name),
        ("Nomination", instance.nomination.name),
        ("Aspects", ", ".join(f"{key}={choice}" for key, choice in chosen.items())),
        ("Penalty", f"{penalty.norm}{relaxed}{soft}"),
    )


def _settings(decisions: Decisions) -> Iterator[tuple[str, str]]:
    """For the header as well: the arcs in each state, with the configurations that run."""
    for state in (State.ACTIVE, State.BYPASS, State.CLOSED, State.OPEN):
        if arcs := [
            f"{arc} (configuration {each.configuration})" if each.configuration else arc
            for arc, each in sorted(decisions.items())
            if each.state is state
        ]:
            yield state.capitalize(), ", ".join(arcs)

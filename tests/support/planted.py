"""Cases that are feasible by construction: limits drawn tight around an audited operating point.

    case = planted(seed, sequence="full")             a random meshed network
    case = planted_on(network, nomination, seed)      random decisions on a given one

Keywords are the options of `validate`. A seed always gives the same case.
"""

import time
from dataclasses import dataclass, replace
from math import inf, isfinite, pi
from random import Random

from gasnlp.codegen.physics import Point, build_model
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.records import network as net
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.machines import PistonCompressor
from gasnlp.codegen.records.nomination import NodeNomination, Nomination, Range
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.jobs.job import prepare
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.stages.run import run_sequence
from gasnlp.solving.stages.stage import Stage, solve_stage
from gasnlp.solving.stages.stage_runner import StageRunner
from support.random_networks import random_network

DRAWS = 30
_GROUPS = 3
"""In so many steps the changes to a given network's decisions are tried."""
BINDING = 0.1
"""The share of the drawn limits that the point meets exactly."""


@dataclass(frozen=True)
class Planted:
    network: net.Network
    nomination: Nomination
    instance: Instance
    decisions: Decisions
    stage: Stage
    """The sequence's last model of `instance`, audited as feasible at the planted point."""


def planted(seed, nodes=(4, 13), room=(-2.5, -0.5), **options):
    """Limits leave the point a share of `room`, in powers of ten."""
    random, asked = Random(seed), make_plan(options)
    for _ in range(DRAWS):
        draft = random_network(random, nodes)
        plan = with_defaults(
            asked, make_instance(draft.network, draft.nomination, asked.assumptions)
        )
        run = _solved(draft.network, draft.nomination, draft.decisions, draft.start, plan)
        if run.feasible:
            limits = _Limits(random, run.final, room)
            case = _audited(limits.network(), limits.nomination(), run.final, plan)
            # `validate` adapts its model to the data, and must come to the one that is planted.
            if case and with_defaults(asked, case.instance).sequence.target == plan.sequence.target:
                return case
    raise AssertionError(f"seed {seed} plants nothing in {DRAWS} draws")


def planted_on(
    network, nomination, seed, *, around=None, point=None, loads=(0.6, 1.2), running=2, **options
):
    """Scaled flows, at least so many `running` stations, and narrow windows for the pressures.

    `around` are decisions that carry some of the `loads`, near `point`; by default, all is open or
    in bypass. Stations that gas passes in bypass are started or closed at random, unless the
    NLP objects.
    """
    random, plan, point = Random(seed), make_plan(options), point or Point()
    around = around or {arc.id: Setting(arc.states[-2]) for arc in network.switchable}
    stations = network.arcs_of(net.CompressorStation)
    for _ in range(DRAWS):
        wishes = scaled(nomination, random.uniform(*loads))
        instance = make_instance(network, wishes, plan.assumptions)
        stage = _screened(instance, around, point)
        if not stage.feasible:
            continue
        point = stage.point
        changes = _changes(random, network, around, point)
        for part in range(_GROUPS):
            stage = _changed(stage, dict(list(changes.items())[part::_GROUPS]))
        decisions = stage.decisions
        if sum(decisions[x.id].state is State.ACTIVE for x in stations) >= running:
            run = _solved(network, wishes, decisions, stage.point, plan)
            narrow = _windows(random, run.final, wishes)
            if run.feasible and (case := _audited(network, narrow, run.final, plan)):
                return case
    raise AssertionError(f"seed {seed} plants nothing in {DRAWS} draws")


def _changed(stage, changes):
    """With as many of the changes as three tries show to be feasible."""
    for _ in range(3):
        if not changes:
            break
        tried = _screened(stage.instance, {**stage.decisions, **changes}, stage.point)
        if tried.feasible:
            return tried
        faulty = {violation.element for violation in tried.violations} & set(changes)
        dropped = faulty or list(changes)[::2]
        changes = {name: setting for name, setting in changes.items() if name not in dropped}
    return stage


def _screened(instance, decisions, start):
    settings = SolverSettings(iteration_limit=50 if start.levels else 300)
    return solve_stage(instance, decisions, start=Point(start.levels), settings=settings)


def verdict_on(network, nomination, **options):
    """As `validate` finds it, with its reason. A proof counts even if a point was found too."""
    job = prepare(network, nomination, {"diagnose": False, **options})
    outcome = job.solve(job.source(), None)
    if outcome.proof:
        return "infeasible", str(outcome.proof)
    result = job.conclude(outcome)
    return str(result.verdict), result.reason


def scaled(nomination, factor):
    nodes = {
        name: replace(wish, flow=Range(*(factor * side for side in wish.flow)))
        for name, wish in nomination.nodes.items()
    }
    return replace(nomination, nodes=nodes)


def _changes(random, network, around, point):
    changes = {}
    for station in network.arcs_of(net.CompressorStation):
        if around[station.id].state is not State.BYPASS:
            continue
        names = list(station.machinery.configurations) if station.machinery else [None]
        if point.levels["q"][station.id] > 1 and random.random() < 0.6:
            trial = {**changes, station.id: Setting(State.ACTIVE, random.choice(names))}
        elif random.random() < 0.3:
            trial = {**changes, station.id: Setting(State.CLOSED)}
        else:
            continue
        decisions = {**around, **trial}
        if _connected(network, decisions) and all(matching(x, decisions) for x in network.rules):
            changes = trial
    return changes


def _connected(network, decisions):
    """Whether gas can get from entry to exit, as far as the closed arcs go."""
    closed = {name for name, setting in decisions.items() if setting.state is State.CLOSED}
    kept = [arc.id not in closed for arc in network.arcs]
    parts = connected_parts(len(network.nodes), network.inlets[kept], network.outlets[kept])
    return len(set(parts[[node.kind != "innode" for node in network.nodes]])) == 1


def _windows(random, stage, nomination):
    """Up to a third of the entries and exits get a pressure window of 0.1 to 2 bar to each side."""
    nodes, share = dict(nomination.nodes), random.uniform(0.1, 1 / 3)
    for name, wish in nomination.nodes.items():
        if random.random() < share:
            p = stage.point.levels["p"][name]
            window = Range(p - random.uniform(0.1, 2), p + random.uniform(0.1, 2))
            nodes[name] = replace(wish, pressure=window)
    return replace(nomination, nodes=nodes)


def _solved(network, nomination, decisions, start, plan):
    runner = StageRunner(
        instance=make_instance(network, nomination, plan.assumptions),
        decisions=decisions,
        runner=select_runner("embedded", "ipopt"),
        settings=replace(plan.settings, iteration_limit=100),
        deadline=time.monotonic() + 3600,
    )
    return run_sequence(runner, plan, start)


def _audited(network, nomination, stage, plan):
    """The case, if the stage's point holds under the new limits, with no further solve."""
    instance = make_instance(network, nomination, plan.assumptions)
    decisions = stage.problem.context.decisions
    problem = build_model(instance, decisions, stage.formulation, stage.point)
    there = replace(stage, problem=problem)
    sure = there.audit.worst < 0.1 and not instance.contradictions
    return Planted(network, nomination, instance, decisions, there) if sure else None


class _Limits:
    """Limits of every kind around a stage's point."""

    def __init__(self, random, stage, room):
        self.random, self.levels = random, stage.point.levels
        self.instance = stage.problem.context.instance
        self.selection = stage.formulation.selection
        self.decisions = stage.problem.context.decisions
        pressures = [self.levels["p"][node.id] for node in self.instance.network.nodes]
        self.spread = max(max(pressures) - min(pressures), 0.01 * max(pressures))
        self.tightness = 10 ** random.uniform(*room)

    def below(self, value, size, share=0.4, otherwise=-inf):
        """With probability `share`, a limit a little below the value."""
        if self.random.random() >= share:
            return otherwise
        binds = self.random.random() < BINDING
        return value - (0 if binds else abs(size) * self.tightness * self.random.uniform(0.1, 2))

    def above(self, value, size, share=0.4, otherwise=inf):
        return -self.below(-value, size, share, -otherwise)

    def network(self):
        network = self.instance.network
        nodes = tuple(map(self._node, network.nodes))
        return replace(network, nodes=nodes, arcs=tuple(map(self._arc, network.arcs)))

    def nomination(self):
        """Ranges of flows are symmetric, so that the mean gas stays what it was."""
        nomination, nodes = self.instance.nomination, {}
        for name, wish in nomination.nodes.items():
            flow, p = wish.flow.lower, self.levels["p"][name]
            room = abs(flow) * min(self.above(0, 1, 0.25, 0), 0.9)
            nodes[name] = NodeNomination(
                flow=Range(flow - room, flow + room),
                pressure=Range(self.below(p, self.spread, 0.2), self.above(p, self.spread, 0.2)),
                contract_pressure=Range(self.below(p, self.spread, 0.1), inf),
            )
        return replace(nomination, nodes=nodes)

    def _node(self, node):
        p = self.levels["p"][node.id]
        if self.random.random() < 0.03:
            return replace(node, pressure_min=p, pressure_max=p)
        return replace(
            node,
            pressure_min=max(self.below(p, self.spread), min(p / 2, 1.01325)),
            pressure_max=self.above(p, self.spread, otherwise=p + 2 * self.spread),
        )

    def _arc(self, arc):
        setting, spread = self.decisions.get(arc.id), self.spread
        p_u, p_v = self.levels["p"][arc.inlet], self.levels["p"][arc.outlet]
        if setting and setting.state is State.CLOSED:
            if isinstance(arc, net.Valve):
                return replace(arc, differential_max=self.above(abs(p_u - p_v), spread))
            return arc
        flow = self._normal_flow(arc.id)
        size = abs(flow) + 1e-3 * self.instance.volume.upper.max()
        arc = replace(
            arc, flow_min=self.below(flow, size, 0.15), flow_max=self.above(flow, size, 0.15)
        )
        if isinstance(arc, net.Pipe):
            return self._pipe(replace(arc, pressure_max=self.above(max(p_u, p_v), spread, 0.1)))
        if not setting or setting.state is not State.ACTIVE:
            return arc
        arc = replace(
            arc,
            inlet_pressure_min=max(self.below(p_u, spread), 0.0),
            outlet_pressure_max=self.above(p_v, spread),
        )
        if isinstance(arc, net.CompressorStation):
            return replace(arc, machinery=arc.machinery and self._machinery(arc))
        reduction = self.levels["p"][f"{arc.id}.in"] - self.levels["p"][f"{arc.id}.out"]
        return replace(
            arc,
            differential_min=max(self.below(reduction, spread), 0.0),
            differential_max=self.above(reduction, spread),
            set_pressure=p_v if self.random.random() < 0.3 else None,
        )

    def _normal_flow(self, label):
        """Where the norm density is tracked, it follows the molar mass."""
        gas = self.instance.mean_gas
        flow = self.levels["q"][label] / gas.norm_density
        if self.selection.has(aspects.NORM_DENSITY):
            return flow * gas.molar_mass / self.levels["molar_mass_in"].get(label, gas.molar_mass)
        return flow

    def _pipe(self, pipe):
        if not isfinite(pipe.speed_limit):
            return pipe
        volumes = [self.levels[f"volume_{end}"][pipe.id] for end in "uv"]
        section = pi * pipe.diameter**2 / 4
        speed = max(*map(abs, volumes), 0.1 * section) / section
        return replace(
            pipe,
            speed_limit=self.above(speed, speed, 0.7),
            operating_flow_min=self.below(min(volumes), speed * section),
            operating_flow_max=self.above(max(volumes), speed * section),
        )

    def _machinery(self, station):
        machinery = station.machinery
        units = {unit.id: self._compressor(station, unit) for unit in machinery.compressors}
        configurations = {
            name: replace(c, stages=tuple(tuple(units[u.id] for u in stage) for stage in c.stages))
            for name, c in machinery.configurations.items()
        }
        return replace(machinery, compressors=tuple(units.values()), configurations=configurations)

    def _compressor(self, station, unit):
        label = f"{station.id}.{unit.id}"
        if label not in self.levels["head"]:
            return unit
        names = ("q", "volume", "head", "shaft_speed", "shaft_power")
        flow, volume, head, speed, power = (self.levels[name][label] for name in names)
        drive = replace(unit.drive, power_min=max(self.below(power, power, 0.1), 0.0))
        if isfinite(most := self.above(power, power)):
            drive = replace(drive, power_limit=((most, 0.0, 0.0), *[(0.0, 0.0, 0.0)] * 2))
        unit = replace(
            unit,
            drive=drive,
            speed_min=max(self.below(speed, speed, 0.25), unit.speed_min),
            speed_max=min(self.above(speed, speed, 0.25), unit.speed_max),
        )
        if isinstance(unit, PistonCompressor):
            torque = unit.operating_volume * flow / volume * head / (2 * pi * unit.efficiency)
            ratio = self.levels["p"][f"{station.id}.out"] / self.levels["p"][f"{station.id}.in"]
            return replace(
                unit,
                torque_max=self.above(torque, torque),
                ratio_max=self.above(ratio, ratio - 1, otherwise=unit.ratio_max),
            )
        through = head / volume**2
        return replace(
            unit,
            surge_line=(0.0, 0.0, self.above(through, through, 0.25, unit.surge_line[2])),
            choke_line=(0.0, 0.0, self.below(through, through, 0.25, unit.choke_line[2])),
        )

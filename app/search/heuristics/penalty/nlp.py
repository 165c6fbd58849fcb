"""The elastic NLP: the network's own model with springs for its switches, at their least energy.

Any settings will do, and the gaps that are left show which settings are in the way.
With hard rows and a smooth objective, Ipopt needs few iterations from the last point.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf, isfinite, pi

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Sum
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.physics import Formulation, GasModel, Penalty, Point
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.gas.qualities import GAS_CONSTANT
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.physics.network.usual_pressures import usual_range
from gasnlp.codegen.physics.objective import level_cost
from gasnlp.codegen.physics.problem import element_rows
from gasnlp.codegen.physics.stations.compression import operating_volume
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Node, Pipe
from gasnlp.codegen.records.violations import ELEMENT_CLASSES
from gasnlp.runners import SolverSettings, select_runner
from gasnlp.search.heuristics.penalty.complementarity import Load, Spring, Switch, Units
from gasnlp.solving.stages.stage import Stage

_ITERATIONS = 120
_NEARBY = {"mu_init": "1e-3", "bound_push": "1e-4", "bound_frac": "1e-4"}
"""The start solves the same rows under other springs."""
_TIE_BREAK = 1e-6
"""A stiffness that only keeps gas from circling and loose nodes from drifting."""
_SLACK = 100.0
"""The weight of slack over that of the stiffest spring: more than the force of any usual gap."""
BROKEN = 30.0
"""Added to the gap of a facility that needs slack even on springs, as it cannot run at all."""
_WATCHED = 0.7
"""Of its speed limit. A pipe that has never come so near it goes without, which halves the NLP."""


@dataclass(frozen=True, kw_only=True)
class Relaxed:
    point: Point
    """The flow of a switch is that of all its parts."""
    gaps: Mapping[str, float]
    """Of each switch. That of an undecided one is the smaller of its two."""
    strains: Mapping[str, Load]
    """By how much each switch's load differs from the nearest that its setting allows."""
    solved: bool


@dataclass
class Elastic:
    instance: Instance
    formulation: Formulation
    units: Units
    deadline: Callable[[], float]
    watched: set[str] = field(default_factory=set)
    """The pipes whose speed limits are in the NLP."""
    failures: int = 0
    """Of the NLP without slack. From the second on, the rows always take slack."""

    def solve(self, switches: Mapping[str, Switch], start: Point) -> Relaxed:
        self._watch(start)
        relaxed = self._attempt(switches, start)
        while relaxed.solved and self._watch(relaxed.point):
            relaxed = self._attempt(switches, relaxed.point)
        return relaxed

    def _attempt(self, switches: Mapping[str, Switch], start: Point) -> Relaxed:
        """Hard rows are fastest, but may leave no interior, or no point at all."""
        if self.failures < 2:
            relaxed = self._solve(switches, start, {})
            if relaxed.solved or time.monotonic() >= self.deadline():
                return relaxed
            self.failures += 1
        springs = (spring for switch in switches.values() for spring in switch.springs)
        weight = _SLACK * max(max(x.flow_stiffness, x.drop_stiffness, 1.0) for x in springs)
        return self._solve(switches, start, dict.fromkeys(sorted(ELEMENT_CLASSES), weight))

    def _solve(
        self, switches: Mapping[str, Switch], start: Point, slack: Mapping[str, float]
    ) -> Relaxed:
        penalty = Penalty(weights=slack, soft=self.formulation.penalty.soft)
        m = Context(
            self._stretched(switches),
            {name: x.setting for name, x in switches.items() if x.facility and x.setting},
            replace(self.formulation, penalty=penalty),
            _stretched_start(start, switches),
        )
        element_rows(m)
        springs = [spring for switch in switches.values() for spring in switch.springs]
        model = m.finish("Elastic model", (), _energy(m, springs, self.units))
        settings = SolverSettings(
            iteration_limit=_ITERATIONS,
            tolerance=1e-5,
            time_limit=max(self.deadline() - time.monotonic(), 0.1),
            options=_NEARBY if start.levels else {},
        )
        solution = select_runner(None, settings.solver).solve(model, settings, None)
        return self._read(Stage(GasModel(model, m), solution, settings), switches)

    def _read(self, stage: Stage, switches: Mapping[str, Switch]) -> Relaxed:
        is_exact = stage.converged and not stage.formulation.penalty.weights
        point, broken = stage.point, set() if is_exact else {x.element for x in stage.violations}
        flows, gaps, strains = dict(point.levels["q"]), {}, {}
        for name, switch in switches.items():
            loads = [(spring, Load.at(point, spring.arc)) for spring in switch.springs]
            sides = [spring.gaps(load, self.units) for spring, load in loads]
            gaps[name] = float(np.linalg.norm(sides)) if switch.setting else min(sides[0])
            (flow, drop), *ends = (spring.excess(load) for spring, load in loads)
            strains[name] = Load(flow, drop / 2, -drop / 2)
            if switch.facility:
                flows[name] += flow
                strains[name] = Load(flow, ends[0][1], -ends[1][1])
                gaps[name] += BROKEN * (name in broken)
        merged, solved = Point({**point.levels, "q": flows}), stage.converged or stage.feasible
        return Relaxed(point=merged, gaps=gaps, strains=strains, solved=solved)

    def _watch(self, point: Point) -> bool:
        """Whether a pipe that was not watched may be too fast. An ideal gas is the faster."""
        gas, network = self.instance.mean_gas, self.instance.network
        pipes = [
            x for x in network.arcs_of(Pipe) if isfinite(x.speed_limit) and x.id not in self.watched
        ]
        if not pipes or not point.levels:
            return False
        ends = [point.at("p", [getattr(x, end) for x in pipes]) for end in ("inlet", "outlet")]
        flows = np.abs(point.at("q", [pipe.id for pipe in pipes]))
        p_over_rho = GAS_CONSTANT * gas.temperature / gas.molar_mass
        volumes = enclose(operating_volume, flows, p_over_rho, np.minimum(*ends)).upper
        shares = volumes / np.array([x.speed_limit * pi * x.diameter**2 / 4 for x in pipes])
        self.watched |= {x.id for x, share in zip(pipes, shares, strict=True) if share > _WATCHED}
        return bool((shares > 1).any())

    def _stretched(self, switches: Mapping[str, Switch]) -> Instance:
        """The springs come last among the arcs."""
        instance, network = self.instance, self.instance.network
        arcs = [
            replace(arc, speed_limit=inf)
            if isinstance(arc, Pipe) and isfinite(arc.speed_limit) and arc.id not in self.watched
            else arc
            for arc in network.arcs
            if not arc.states
        ]
        facilities = [switch.facility for switch in switches.values() if switch.facility]
        arcs += [*facilities, *(spring.arc for x in switches.values() for spring in x.springs)]
        stubs = [
            Node(id=end, kind="innode", pressure_min=0, pressure_max=inf)
            for facility in facilities
            for end in (facility.inlet, facility.outlet)
        ]

        def padded(bounds: Bounds, lower: float, upper: float) -> Bounds:
            more = np.ones(len(stubs))
            return Bounds(np.r_[bounds.lower, lower * more], np.r_[bounds.upper, upper * more])

        highest = 2 * usual_range(instance).upper.max()  # to keep the gas laws in their range
        return replace(
            instance,
            network=replace(network, nodes=(*network.nodes, *stubs), arcs=tuple(arcs), rules=()),
            gases=(*instance.gases, *[instance.mean_gas] * len(stubs)),
            technical_pressure=padded(
                instance.technical_pressure, instance.pressure.lower.min() / 2, highest
            ),
            contract_pressure=padded(instance.contract_pressure, -inf, inf),
            quality_limits={x: padded(y, -inf, inf) for x, y in instance.quality_limits.items()},
        ).with_volumes(padded(instance.supply / instance.mean_gas.norm_density, 0, 0))


def _stretched_start(start: Point, switches: Mapping[str, Switch]) -> Point:
    flows, pressures = dict(start.levels.get("q", {})), dict(start.levels.get("p", {}))
    for name, switch in switches.items():
        if switch.facility and name in flows:
            beside, suction, discharge = (spring.arc for spring in switch.springs)
            flows |= {beside.id: 0.0, suction.id: flows[name], discharge.id: flows[name]}
            pressures[suction.outlet] = pressures.get(suction.inlet, np.nan)
            pressures[discharge.inlet] = pressures.get(discharge.outlet, np.nan)
    return Point({**start.levels, "q": flows, "p": pressures})


def _energy(m: Context, springs: list[Spring], units: Units) -> Objective:
    free = m.arcs([Role.FREE], "free_arc", "arcs that leave the pressure free")
    last = np.arange(len(free)) >= len(free) - len(springs)
    arcs = m.subset(free, last, "spring", "stand-ins for switches")

    def energy(
        name: str, value: Expr, start: Floats, limits: Bounds, stiffness: Floats, pull: Floats
    ) -> Expr:
        """The nearest value within the limits is a variable. Presolve drops a fixed one."""
        loose = np.isinf(limits.lower) & np.isinf(limits.upper)
        nearest = m.variable(Quantity(f"{name}_nearest", "the nearest allowed", "1"), m.a.set)
        nearest.start[arcs.keys] = start
        m.bound(nearest, arcs, np.where(loose, 0, limits.lower), np.where(loose, 0, limits.upper))
        k = m.parameter(f"{name}_stiffness", arcs, stiffness * ~loose, "1", "stiffness")
        k0 = m.parameter(f"{name}_to_zero", arcs, pull + _TIE_BREAK, "1", "stiffness toward 0")
        return k[m.a] * (value - nearest[m.a]) ** 2 + k0[m.a] * value**2

    _, inlets, outlets = arcs.columns
    of_flows = energy(
        "flow",
        m.q[m.a] / units.flow,
        m.q.start[arcs.keys] / units.flow,
        Bounds.of(spring.flows for spring in springs) * (1 / units.flow),
        np.array([spring.flow_stiffness for spring in springs]),
        np.zeros(len(springs)),
    )
    of_drops = energy(
        "drop",
        (m.p[m.u] - m.p[m.v]) / units.pressure,
        (m.p.start[inlets] - m.p.start[outlets]) / units.pressure,
        Bounds.of(spring.drops for spring in springs) * (1 / units.pressure),
        np.array([spring.drop_stiffness for spring in springs]),
        np.array([spring.lift for spring in springs]),
    )
    return Objective("the springs' energy", "1", Sum(arcs, of_flows + of_drops) + level_cost(m))

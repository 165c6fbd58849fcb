"""The penalty NLP: the network's own model, with penalty terms in place of its switches.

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
from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.heuristics.penalty.complementarity import (
    GapUnits,
    PenalizedSwitch,
    PenaltyTerm,
    duty_at,
)
from gasnlp.solving.stages.stage import Stage

_ITERATIONS = 120
_NEARBY = {"mu_init": "1e-3", "bound_push": "1e-4", "bound_frac": "1e-4"}
"""The start solves the same rows under other weights."""
_TIE_BREAK = 1e-6
"""A weight that only keeps gas from circling and loose nodes from drifting."""
_SLACK = 100.0
"""The weight of slack over that of the heaviest term: more than its slope at any usual gap."""
INOPERABLE_GAP = 30.0
"""Added to the gap of a facility that needs slack at any duty, as it cannot run at all."""
_NEAR_LIMIT = 0.7
"""Of its speed limit. A pipe that has never come so near it goes without, which halves the NLP."""


@dataclass(frozen=True, kw_only=True)
class PenaltySolution:
    point: Point
    """The flow of a switch is that of all its parts."""
    gaps: Mapping[str, float]
    """Of each switch. That of an undecided one is the smaller of its two."""
    residuals: Mapping[str, OperatingPoint]
    """By how much each switch's duty differs from the nearest that its setting allows."""
    solved: bool


@dataclass
class PenaltyNlp:
    instance: Instance
    formulation: Formulation
    units: GapUnits
    deadline: Callable[[], float]
    limited_pipes: set[str] = field(default_factory=set)
    """The pipes whose speed limits are in the NLP."""
    failures: int = 0
    """Of the NLP without slack. From the second on, the rows always take slack."""

    def solve(self, switches: Mapping[str, PenalizedSwitch], start: Point) -> PenaltySolution:
        self._add_lazy_limits(start)
        solution = self._attempt(switches, start)
        while solution.solved and self._add_lazy_limits(solution.point):
            solution = self._attempt(switches, solution.point)
        return solution

    def _attempt(self, switches: Mapping[str, PenalizedSwitch], start: Point) -> PenaltySolution:
        """Hard rows are fastest, but may leave no interior, or no point at all."""
        if self.failures < 2:
            solution = self._solve(switches, start, {})
            if solution.solved or time.monotonic() >= self.deadline():
                return solution
            self.failures += 1
        terms = (term for switch in switches.values() for term in switch.terms)
        weight = _SLACK * max(max(x.flow_weight, x.drop_weight, 1.0) for x in terms)
        return self._solve(switches, start, dict.fromkeys(sorted(ELEMENT_CLASSES), weight))

    def _solve(
        self, switches: Mapping[str, PenalizedSwitch], start: Point, slack: Mapping[str, float]
    ) -> PenaltySolution:
        penalty = Penalty(weights=slack, soft=self.formulation.penalty.soft)
        m = Context(
            self._with_penalty_arcs(switches),
            {name: x.setting for name, x in switches.items() if x.facility and x.setting},
            replace(self.formulation, penalty=penalty),
            _start_with_penalty_arcs(start, switches),
        )
        element_rows(m)
        terms = [term for switch in switches.values() for term in switch.terms]
        model = m.finish("Penalty model", (), _penalty_objective(m, terms, self.units))
        settings = SolverSettings(
            iteration_limit=_ITERATIONS,
            tolerance=1e-5,
            time_limit=max(self.deadline() - time.monotonic(), 0.1),
            options=_NEARBY if start.levels else {},
        )
        solution = select_runner(None, settings.solver).solve(model, settings, None)
        return self._read(Stage(GasModel(model, m), solution, settings), switches)

    def _read(self, stage: Stage, switches: Mapping[str, PenalizedSwitch]) -> PenaltySolution:
        is_exact = stage.converged and not stage.formulation.penalty.weights
        point, broken = stage.point, set() if is_exact else {x.element for x in stage.violations}
        flows, gaps, residuals = dict(point.levels["q"]), {}, {}
        for name, switch in switches.items():
            duties = [(term, duty_at(point, term.arc)) for term in switch.terms]
            sides = [term.gaps(duty, self.units) for term, duty in duties]
            gaps[name] = float(np.linalg.norm(sides)) if switch.setting else min(sides[0])
            (flow, drop), *ends = (term.excess(duty) for term, duty in duties)
            residuals[name] = OperatingPoint(flow, drop / 2, -drop / 2)
            if switch.facility:
                flows[name] += flow
                residuals[name] = OperatingPoint(flow, ends[0][1], -ends[1][1])
                gaps[name] += INOPERABLE_GAP * (name in broken)
        merged, solved = Point({**point.levels, "q": flows}), stage.converged or stage.feasible
        return PenaltySolution(point=merged, gaps=gaps, residuals=residuals, solved=solved)

    def _add_lazy_limits(self, point: Point) -> bool:
        """Whether a pipe without its limit may be too fast. An ideal gas is the faster."""
        gas, network = self.instance.mean_gas, self.instance.network
        pipes = [
            x
            for x in network.arcs_of(Pipe)
            if isfinite(x.speed_limit) and x.id not in self.limited_pipes
        ]
        if not pipes or not point.levels:
            return False
        ends = [point.at("p", [getattr(x, end) for x in pipes]) for end in ("inlet", "outlet")]
        flows = np.abs(point.at("q", [pipe.id for pipe in pipes]))
        p_over_rho = GAS_CONSTANT * gas.temperature / gas.molar_mass
        volumes = enclose(operating_volume, flows, p_over_rho, np.minimum(*ends)).upper
        shares = volumes / np.array([x.speed_limit * pi * x.diameter**2 / 4 for x in pipes])
        self.limited_pipes |= {
            x.id for x, share in zip(pipes, shares, strict=True) if share > _NEAR_LIMIT
        }
        return bool((shares > 1).any())

    def _with_penalty_arcs(self, switches: Mapping[str, PenalizedSwitch]) -> Instance:
        """The terms' free arcs come last among the arcs."""
        instance, network = self.instance, self.instance.network
        arcs = [
            replace(arc, speed_limit=inf)
            if isinstance(arc, Pipe)
            and isfinite(arc.speed_limit)
            and arc.id not in self.limited_pipes
            else arc
            for arc in network.arcs
            if not arc.states
        ]
        facilities = [switch.facility for switch in switches.values() if switch.facility]
        arcs += [*facilities, *(term.arc for x in switches.values() for term in x.terms)]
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


def _start_with_penalty_arcs(start: Point, switches: Mapping[str, PenalizedSwitch]) -> Point:
    flows, pressures = dict(start.levels.get("q", {})), dict(start.levels.get("p", {}))
    for name, switch in switches.items():
        if switch.facility and name in flows:
            beside, suction, discharge = (term.arc for term in switch.terms)
            flows |= {beside.id: 0.0, suction.id: flows[name], discharge.id: flows[name]}
            pressures[suction.outlet] = pressures.get(suction.inlet, np.nan)
            pressures[discharge.inlet] = pressures.get(discharge.outlet, np.nan)
    return Point({**start.levels, "q": flows, "p": pressures})


def _penalty_objective(m: Context, terms: list[PenaltyTerm], units: GapUnits) -> Objective:
    free = m.arcs([Role.FREE], "free_arc", "arcs that leave the pressure free")
    last = np.arange(len(free)) >= len(free) - len(terms)
    arcs = m.subset(free, last, "penalized", "stand-ins for switches")

    def distance_cost(
        name: str, value: Expr, start: Floats, limits: Bounds, weight: Floats, to_zero: Floats
    ) -> Expr:
        """The nearest value within the limits is a variable. Presolve drops a fixed one."""
        loose = np.isinf(limits.lower) & np.isinf(limits.upper)
        nearest = m.variable(Quantity(f"{name}_nearest", "the nearest allowed", "1"), m.a.set)
        nearest.start[arcs.keys] = start
        m.bound(nearest, arcs, np.where(loose, 0, limits.lower), np.where(loose, 0, limits.upper))
        k = m.parameter(f"{name}_weight", arcs, weight * ~loose, "1", "weight")
        k0 = m.parameter(f"{name}_to_zero", arcs, to_zero + _TIE_BREAK, "1", "weight toward 0")
        return k[m.a] * (value - nearest[m.a]) ** 2 + k0[m.a] * value**2

    _, inlets, outlets = arcs.columns
    of_flows = distance_cost(
        "flow",
        m.q[m.a] / units.flow,
        m.q.start[arcs.keys] / units.flow,
        Bounds.of(term.flows for term in terms) * (1 / units.flow),
        np.array([term.flow_weight for term in terms]),
        np.zeros(len(terms)),
    )
    of_drops = distance_cost(
        "drop",
        (m.p[m.u] - m.p[m.v]) / units.pressure,
        (m.p.start[inlets] - m.p.start[outlets]) / units.pressure,
        Bounds.of(term.drops for term in terms) * (1 / units.pressure),
        np.array([term.drop_weight for term in terms]),
        np.array([term.lift for term in terms]),
    )
    return Objective("the switches' penalties", "1", Sum(arcs, of_flows + of_drops) + level_cost(m))

"""The least that the exits must give up, as far as a few rounds of search find it."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.formats.changes.supply import node_name
from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.load import LOAD_WORTH
from gasnlp.codegen.physics.network.supplies import weighted_amounts
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.search.heuristics.points import start_at
from gasnlp.search.heuristics.trials import key_of
from gasnlp.search.optimum.capacity_points import SLACK_WEIGHTS
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.milp import Effort
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution, NetworkMilp
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.replay.command import Command
from gasnlp.solving.stages.run import Run, run_embedded
from gasnlp.solving.stages.stage import Stage

_WATCHED = SLACK_WEIGHTS | {ConstraintClass.QUALITY: 1e-6}
"""The weights of an NLP that ignores the limits on the gas, but tells where it misses them."""
_COST = 1000.0
"""In the MILP, of curtailing everything: far above the costs that only steer."""
_SHUTTING_COST = 0.01
_EFFORT = Effort(absolute_gap=1.0, relative_gap=0.05, nodes=100, most_nodes=2000)
_CLOSE = 0.05
"""The search ends once the relaxation promises less than this share of gain."""
_PATIENCE = 6
"""Or after this many rounds without any, once there is a point."""


class Shortfall(NamedTuple):
    """A feasible point at which exits take less than their demand."""

    stage: Stage
    cuts: Floats
    """By node, in the measure of its nomination."""
    shut: Mask
    """The exits that take nothing, and whose limits are lifted."""


@dataclass(frozen=True, eq=False)
class Curtailing:
    """A day on which each exit may take less or be shut, and each entry may feed less."""

    command: Command

    @cached_property
    def is_exit(self) -> Mask:
        nodes, supply = self.command.instance.network.nodes, self.command.instance.supply
        return np.logical_and([node.kind == "sink" for node in nodes], supply.lower <= 0)

    @cached_property
    def is_entry(self) -> Mask:
        return np.array([node.kind == "source" for node in self.command.instance.network.nodes])

    @cached_property
    def nominated(self) -> Bounds:
        """Each node's flow into the network, in the measure of its nomination."""
        instance = self.command.instance
        own = instance.volume
        for measure in set(instance.measures):
            converted = instance.conversion.in_measure(instance.amounts, measure)
            own = converted.where(self._is_in(measure), own)
        return own

    @cached_property
    def demand(self) -> Floats:
        return np.where(self.is_exit, np.maximum(-self.nominated.upper, 0), 0)

    @cached_property
    def weights(self) -> Floats:
        """The kg/s of mean gas in a unit of each node's measure, which put all on one scale."""
        instance = self.command.instance
        return np.array([kg_per_unit(measure, instance.mean_gas) for measure in instance.measures])

    def least(self, is_valid: Callable[[Shortfall], bool], deadline: float) -> None:
        """Offer ever smaller shortfalls. Only one that `is_valid` counts as found.

        Limits narrow the relaxation, so exits are shut only in a second search.
        """
        nobody = np.zeros_like(self.is_exit)
        best = self._search(nobody, inf, is_valid, (time.monotonic() + deadline) / 2)
        small = self.is_exit & (self.weights * self.demand < (1 - _CLOSE) * best)
        if small.any():
            self._search(small, best, is_valid, deadline)

    def closings(self, shut: Mask) -> list[str]:
        """As --fix takes them."""
        network = self.command.instance.network
        return [f"{node_name(network, network.nodes[n].id)}=closed" for n in np.flatnonzero(shut)]

    def closing(self, command: Command, shut: Mask) -> Command:
        what_if = command.options.what_if + WhatIf.of(fix=self.closings(shut))
        return replace(command, options=replace(command.options, what_if=what_if))

    def _is_in(self, measure: Measure) -> Mask:
        return np.array([own is measure for own in self.command.instance.measures])

    def _curtailable(self, lifted: Mask, shut: Mask) -> Instance:
        """With flows that may fall to zero, and without the limits of the `lifted` exits."""
        instance, amounts = self.command.instance, {}
        for measure, bounds in instance.amounts.items():
            lower = np.where(self._is_in(measure) & (self.demand > 0), -self.demand, bounds.lower)
            lower = np.where(shut, 0, np.minimum(lower, 0))
            wider = Bounds(lower, np.where(shut, 0, np.maximum(bounds.upper, 0)))
            amounts[measure] = wider.where(self.is_exit | self.is_entry, bounds)
        closed = self.closing(self.command, lifted).instance
        return replace(
            instance,
            amounts=amounts,
            technical_pressure=closed.technical_pressure,
            contract_pressure=closed.contract_pressure,
            quality_limits=closed.quality_limits,
        )

    def _search(
        self, may_shut: Mask, best: float, is_valid: Callable[[Shortfall], bool], deadline: float
    ) -> float:
        """Returns the least that is valid, on the scale of `weights`."""
        plan, instance = self.command.plan, self._curtailable(may_shut, np.zeros_like(may_shut))
        try:
            first = plan.sequence.steps[0].selection
            domain = ModelInstance(instance, first, plan.penalty.soft).domain()
            tighten_bounds(domain)
        except InfeasibleError:
            return best
        relaxation, tried, idle = MilpRelaxation(domain), set(), 0
        while idle < _PATIENCE and best > 0 and time.monotonic() < deadline:
            model = relaxation.milp()
            self._add_shortfall(model, (1 - _CLOSE) * best)
            self._add_shutting(model, may_shut)
            if not isinstance(solution := model.solve(_EFFORT, deadline), MilpSolution):
                break
            idle += best < inf
            shut = may_shut & self._misses_limits(domain, solution)
            if (key := (key_of(solution.decisions), shut.tobytes())) not in tried:
                tried.add(key)
                start = start_at(domain, solution)
                for found in self._shortfalls(solution.decisions, shut, start, deadline):
                    if (total := float(self.weights @ found.cuts)) < best and is_valid(found):
                        idle, best = idle * (total >= (1 - _CLOSE) * best), total
            if not relaxation.refine(solution):
                break
        return best

    def _add_shortfall(self, model: NetworkMilp, most: float) -> None:
        """Minimize Σ (demand + supply) over the exits, which is at most `most`."""
        milp, reduction = model.milp, model.domain.reduction
        feeds, unit = reduction.feeds[self.demand[reduction.fed_nodes] > 0], reduction.flow_unit
        demand = float(self.weights @ self.demand)
        rest = demand + unit * reduction.offset[feeds].sum()
        row = milp.rows("curtailment", 1, rest, rest)
        milp.add(row, milp.columns("curtailment", 1, -inf, most, _COST / max(demand, unit)), 1)
        milp.add(row, model.flow[reduction.chain[feeds]], -unit * reduction.sign[feeds])

    def _add_shutting(self, model: NetworkMilp, may_shut: Mask) -> None:
        """Each of these exits keeps its pressure limits, or else takes nothing."""
        milp, domain, reduction = model.milp, model.domain, model.domain.reduction
        nodes, shut = np.flatnonzero(may_shut), np.zeros(len(may_shut), np.intp)
        shut[nodes] = milp.columns("shut", len(nodes), 0, 1, _SHUTTING_COST, binary=True)
        junctions = reduction.junction[nodes]
        reach, own = domain.pressure[junctions], self._limits[nodes]
        for sign, limit, end in ((1, own.lower, reach.lower), (-1, own.upper, reach.upper)):
            # A limit beyond the reach is only moved close to it: it is still missed.
            potential = domain.potential(np.clip(limit, 0.9 * reach.lower, 1.1 * reach.upper))
            rows = milp.rows("limit", len(nodes), sign * potential, inf)
            milp.add(rows, model.potential[junctions], sign)
            milp.add(rows, shut[nodes], np.maximum(sign * (potential - domain.potential(end)), 0))
        is_fed = may_shut[reduction.fed_nodes]
        fed, feeds = reduction.fed_nodes[is_fed], reduction.feeds[is_fed]
        most = np.minimum(-reduction.instance.supply.lower[fed], self._most_taken)
        most = most / reduction.flow_unit
        rows = milp.rows("taken", len(fed), -most - reduction.offset[feeds], inf)
        milp.add(rows, model.flow[reduction.chain[feeds]], reduction.sign[feeds])
        milp.add(rows, shut[fed], -most)

    @cached_property
    def _most_taken(self) -> float:
        """In kg/s. It stands in for the limit of an exit that is free to take any flow."""
        return 10 * float(self.weights @ self.demand) + self.command.instance.scales.flow

    @cached_property
    def _limits(self) -> Bounds:
        return self.command.instance.widened(self.command.plan.penalty.soft).pressure

    def _misses_limits(self, domain: Domain, solution: MilpSolution) -> Mask:
        pressure = domain.potential.pressure(solution.potential)[domain.reduction.junction]
        limits = self._limits.widened(10 * self.command.instance.scales.pressure_tolerance)
        return np.asarray((pressure < limits.lower) | (pressure > limits.upper))

    def _shortfalls(
        self, decisions: Decisions, shut: Mask, start: Point, deadline: float
    ) -> Iterator[Shortfall]:
        """The relaxation knows no gas quality, so exits that refuse their gas are shut here."""
        instance, choices = self.command.instance, [shut]
        if instance.binding_quality_limits:
            missed = self._solve(decisions, shut, start, deadline, _WATCHED).final.violations
            refusing = [x.element for x in missed if x.category == ConstraintClass.QUALITY]
            is_refusing = np.isin([node.id for node in instance.network.nodes], refusing)
            choices += [shut | (is_refusing & self.is_exit)] if refusing else []
        for closed in choices:
            if (run := self._solve(decisions, closed, start, deadline, SLACK_WEIGHTS)).feasible:
                taken = -sum(run.final.supplied(m) * self._is_in(m) for m in set(instance.measures))
                cuts = np.clip(self.demand - taken, 0, self.demand)
                cuts[cuts * self.weights <= instance.scales.flow_tolerance] = 0
                yield Shortfall(run.final, np.where(closed, self.demand, cuts), closed)

    def _solve(
        self,
        decisions: Decisions,
        shut: Mask,
        start: Point,
        deadline: float,
        weights: Mapping[str, float],
    ) -> Run:
        instance = self._curtailable(shut, shut)
        plan = with_defaults(self.command.plan, instance)
        penalty = Penalty(weights=weights, soft=plan.penalty.soft)
        formulation = Formulation(penalty=penalty, goal=self._delivery)
        return run_embedded(instance, plan, decisions, start, deadline, formulation)

    @cached_property
    def _delivery(self) -> Goal[None]:
        """Each exit counts in the measure of its nomination."""
        rates = {each: -self.weights * self._is_in(each) * (self.demand > 0) for each in Measure}
        return Goal(
            name="delivery",
            text="what the exits take",
            expression=lambda m: weighted_amounts(m, "worth", rates, "kg/s"),
            unit="kg/s",
            maximizes=True,
            weight=LOAD_WORTH,
        )

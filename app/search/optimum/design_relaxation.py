"""The MILP relaxation of all designs: a binary for each candidate, and a block for each day."""

import time
from collections.abc import Mapping, Sequence
from copy import deepcopy
from math import inf, nan

import numpy as np

from gasnlp.codegen.physics.goals.construction import costs_in
from gasnlp.codegen.physics.switching.gates import Gated
from gasnlp.codegen.records.candidates import Design, choices_of
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.corridors import Corridor, Corridors
from gasnlp.search.relaxation.milp import Effort, Milp, Status
from gasnlp.search.relaxation.milp_relaxation import NO_COMBINATION, MilpRelaxation
from gasnlp.search.relaxation.network_milp import Pieces
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp

_AXES = np.vstack([np.eye(2), -np.eye(2)])
_ROUNDS, _WORTHWHILE = 8, 0.85
"""A round of narrowing must shrink the corridors' ranges of flow to this share."""
_NARROWING_SHARE = 0.1
"""Of the time that is left. On a large mesh, a round can take longer than the MILP."""
_DIVES = 3


def cost_unit(costs: Mapping[str, float]) -> float:
    """The least cost, unless the others would then be too large for a MILP."""
    positive = [cost for cost in costs.values() if cost] or [1.0]
    return max(min(positive), 1e-4 * max(positive))


class DesignMilp(Milp):
    """Minimize the cost of what is built, up to a ceiling, and in no design that was tried."""

    def __init__(self, network: Network, ceiling: float, tried: Sequence[Design] = ()) -> None:
        super().__init__()
        costs = costs_in(network)
        self._unit = cost_unit(costs)
        worth = np.array([*costs.values()]) / self._unit
        built = self.columns("built", len(costs), 0, 1, worth, binary=True, labels=costs.keys)
        self.built = dict(zip(costs, built.tolist(), strict=True))
        self.add(self.rows("ceiling", 1, -inf, ceiling / self._unit), built, worth)
        for rivals in choices_of(network):
            self.add(self.rows("choice", 1, -inf, 1), [self.built[arc.id] for arc in rivals], 1)
        for design in tried:
            row = self.rows("other_design", 1, 1 - len(design), inf)
            self.add(row, built, [-1 if name in design else 1 for name in costs])

    @property
    def least_cost(self) -> float:
        return self.bound * self._unit

    def cheapest(self, nodes: int, deadline: float) -> Design | Status:
        effort = Effort(absolute_gap=1e-6, nodes=nodes, most_nodes=nodes)
        status, values = self.solve_confirmed(effort, deadline)
        built = (name for name, column in self.built.items() if values[column] > 0.5)
        return Design(built) if status is Status.SOLVED else status


class DayMilp(RelaxedMilp):
    """Adds the block of one nomination to `designs`."""

    def __init__(
        self, day: "DayRelaxation", designs: DesignMilp, part: Domain | None = None
    ) -> None:
        self._day = day
        super().__init__(part or day.domain, day.breakpoints, proximal=bool(part), milp=designs)
        self._built = built = designs.built
        rows = dict(zip(built, designs.rows("building", len(built), 0, 0), strict=True))
        designs.add(list(rows.values()), list(built.values()), -1)
        first = len(self._options) - len(day.gated.choices)
        choices = zip(self.domain.alternatives[first:], self._options[first:], strict=True)
        for options, columns in choices:
            for option, column in zip(options, columns, strict=True):
                designs.add(rows.get(option.id, []), column, 1)
        self.totals = np.array([self._add_corridor(each) for each in day.corridors], np.intp)

    def _add_conduits(self, pieces: Pieces) -> None:
        """Until a design has failed, the corridors will do, and the MILP takes half the time."""
        covered = sum(len(corridor.links) for corridor in self._day.corridors)
        if self._day.has_failed or covered < self._reduction.conduits:
            super()._add_conduits(pieces)

    def _add_corridor(self, corridor: Corridor) -> int:
        """(flow, drop) is a sum of parts, each within its cell if chosen. Returns the flow."""
        milp, reduction, links, cells = self.milp, self._reduction, corridor.links, corridor.cells
        chosen = milp.columns("cell", len(cells), 0, 1, binary=True)
        milp.add(milp.rows("one_cell", 1, 1, 1), chosen, 1)
        for link, arc in corridor.candidates.items():
            factors = [*(link in cell.built for cell in cells), -1]
            milp.add(milp.rows("cell_built", 1, 0, 0), [*chosen, self._built[arc.id]], factors)
        flows = np.concatenate([cell.points[0] for cell in cells])
        (total,) = milp.columns("total", 1, flows.min(), flows.max())
        offset = corridor.signs @ reduction.offset[links]
        row = milp.rows("total", 1, -offset, -offset)
        milp.add(row, self.flow[reduction.chain[links]], corridor.signs * reduction.sign[links])
        milp.add(row, total, -1)
        sums = milp.rows("parts", 2, 0, 0)
        milp.add(sums[[0, 1, 1]], [total, *self.potential[corridor.ends]], [1, *corridor.factors])
        for cell, binary in zip(cells, chosen, strict=True):
            lowest, highest = cell.points.min(axis=1), cell.points.max(axis=1)
            part = milp.columns("part", 2, lowest.clip(max=0), highest.clip(min=0))
            milp.add(sums, part, -1)
            normals = np.vstack([_AXES, cell.normals])
            rows = milp.rows("cell", len(normals), -inf, 0)
            milp.add(rows[:, None], part, normals)
            milp.add(rows, binary, -(normals @ cell.points).max(axis=1))
        return int(total)


class DayRelaxation(MilpRelaxation):
    """Of one nomination, under all designs up to a ceiling. Raises InfeasibleError if all fail."""

    def __init__(self, gated: Gated, model: ModelInstance, ceiling: float, deadline: float) -> None:
        self.gated, self._network = gated, gated.original.network
        self._totals: dict[int, tuple[float, float]] = {}
        self._design, self._ceiling, self.has_failed = Design(), nan, False
        tighten_bounds(domain := model.domain())
        super().__init__(domain)
        self._tighten()
        self.narrow(ceiling, deadline)

    def add_to(self, designs: DesignMilp) -> DayMilp:
        return DayMilp(self, designs)

    def milp(self, part: Domain | None = None) -> DayMilp:
        """For the one design that is being cut off."""
        designs = DesignMilp(self._network, inf)
        wanted = [name in self._design for name in designs.built]
        rows = designs.rows("design", len(wanted), wanted, wanted)
        designs.add(rows, [*designs.built.values()], 1)
        return DayMilp(self, designs, part)

    def narrow(self, ceiling: float, deadline: float) -> None:
        """Bound each corridor's flow by the linear relaxation. Gas then stops circling in loops."""
        if ceiling == self._ceiling:
            return
        self._ceiling = ceiling
        until = time.monotonic() + _NARROWING_SHARE * (deadline - time.monotonic())
        for _ in range(_ROUNDS):
            day = self.add_to(DesignMilp(self._network, ceiling))
            before, found = day.milp.extents(day.totals, until)
            firsts = (corridor.links[0] for corridor in self.corridors)
            self._totals = dict(zip(firsts, found.ends.T.tolist(), strict=True))
            self._tighten()
            if found.width.sum() >= _WORTHWHILE * before.width.sum():
                break
        if self.domain.is_small:
            tighten_gas(self.domain)
        self._tighten()

    def cut_off(self, design: Design, deadline: float) -> bool:
        """Refine until this design has no solution. If it resists, the MILP stays as it was."""
        before = self.domain.modes, deepcopy(self.breakpoints)
        self._design, self.is_stuck, self.has_failed = design, False, True
        try:
            self.refute(_DIVES, deadline)
        except InfeasibleError:
            return True
        self.domain.modes, self.breakpoints = before
        return False

    def _tighten(self) -> None:
        self.corridors = Corridors(self.domain, self.gated).within(self._totals)
        for corridor in self.corridors:
            if not corridor.cells:
                raise InfeasibleError(NO_COMBINATION)
            flows = corridor.flows.widened(TOLERANCE)
            self.domain.limit_flows(np.array(corridor.links), flows, "what it can carry")
        tighten_bounds(self.domain)
        self.breakpoints = Breakpoints(self.domain)

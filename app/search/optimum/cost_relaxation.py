"""The MILP relaxation with a cost for each station, whose minimum is a proved lower bound."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from copy import copy, deepcopy
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.search.enclosures.switches import branching
from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.optimum.costs import Costs
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.cases import halves
from gasnlp.search.relaxation.contraction import NARROW, contract
from gasnlp.search.relaxation.milp import ALL_NODES, Effort, Status
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.refinement import operating_points
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp

_NONE_CHEAPER = "no decisions cost as little"
_PROPOSING = Effort(absolute_gap=0.02, nodes=100, most_nodes=2000)
_THINNEST = 0.005
"""Of a pressure. It moves a discharge temperature by half a kelvin."""
_SPLITS = 3
"""Of each running mode in a round: enough to halve its box along every axis."""


class CostMilp(RelaxedMilp):
    """Minimize Σ cost, in units of `scale`, subject to Σ cost ≤ ceiling."""

    def __init__(
        self,
        domain: Domain,
        breakpoints: Breakpoints,
        costs: Costs,
        ceiling: float,
        *,
        proximal: bool,
    ) -> None:
        self._costs, self.scale = costs, max(abs(ceiling), costs.supplies.unit)
        self._cost_columns: list[Positions] = [np.empty(0, np.intp)]
        super().__init__(domain, breakpoints, proximal=proximal)
        row = self.milp.rows("ceiling", 1, -inf, ceiling / self.scale)
        self.milp.add(row, np.concatenate(self._cost_columns), 1)
        self.milp.add(row, *costs.supplies.add_to(self, self.scale))

    def _add_switch(self, link: int, modes: Sequence[Mode]) -> Positions:
        """cost ≥ slope · part + base · chosen, for each plane below a mode's cost."""
        if not any(mode.machines for mode in modes):
            return super()._add_switch(link, modes)
        chosen = self._add_choice(link, [0.0] * len(modes))
        milp, parts = self.milp, self._add_parts(link, modes, chosen)
        self._cost_columns.append(costs := milp.columns("cost", len(modes), -inf, inf, 1.0))
        for mode, own, binary, cost in zip(modes, parts, chosen, costs, strict=True):
            samples = self._costs.of(link, mode)
            if not len(samples.costs):  # their grid shows the mode to be empty
                milp.add(milp.rows("empty", 2, 0, 0), [binary, cost], 1)
                continue
            slopes, intercepts = samples.planes
            rows = milp.rows("cost", len(slopes), -inf, 0)
            milp.add(rows[:, None], own, slopes / self.scale)
            milp.add(rows, binary, (intercepts - slopes @ mode.extent[3:]) / self.scale)
            milp.add(rows, cost, -1)
        return chosen

    def _add_parts(self, link: int, modes: Sequence[Mode], chosen: Positions) -> Positions:
        """(q, π_in, π_out) = Σ_modes (corner · chosen + part), with each part in its own hull.

        This is the convex hull of the modes (Balas), and stays sparse however many there are.
        Returns the parts, a row for each mode.
        """
        milp, reduction, count = self.milp, self._reduction, len(modes)
        name, extents = reduction.arcs[link].id, np.array([mode.extent for mode in modes])
        corners, sizes = -extents[:, 3:], extents[:, :3] + extents[:, 3:]
        parts = milp.columns(f"part_{name}", 3 * count, 0, sizes.ravel()).reshape(count, 3)
        offset = [reduction.offset[link], 0, 0]
        sums = milp.rows(f"parts_{name}", 3, offset, offset)
        milp.add(sums, self._variables_of(link), [-reduction.sign[link], -1, -1])
        milp.add(sums, parts, 1)
        milp.add(sums, chosen[:, None], corners)
        for mode, own, binary, corner, size in zip(
            modes, parts, chosen, corners, sizes, strict=True
        ):
            normals = np.vstack([np.eye(3), mode.normals])
            support = np.r_[size, mode.support - mode.normals @ corner]
            rows = milp.rows(f"hull_{name}", len(normals), -inf, 0)
            milp.add(rows[:, None], own, normals)
            milp.add(rows, binary, -support)
        return parts


class CostRelaxation(MilpRelaxation):
    """Contains every operating point that costs no more than the last ceiling."""

    def __init__(self, domain: Domain, costs: Costs, ceiling: float) -> None:
        """Raises InfeasibleError, as the methods do, if there is no such point."""
        tighten_bounds(domain)
        tighten_gas(domain)
        super().__init__(domain)
        self._costs, self.ceiling = costs, ceiling
        """It must never rise, and be positive unless the supplies cost something."""
        self.bound = costs.supplies.least(self.domain)
        """No operating point costs less."""

    def milp(self, part: Domain | None = None) -> CostMilp:
        domain, proximal = part or self.domain, part is not None
        return CostMilp(domain, self.breakpoints, self._costs, self.ceiling, proximal=proximal)

    def minimize(self, deadline: float) -> MilpSolution | None:
        """Raise the bound. None if the time ran out."""
        milp = self.milp()
        effort = Effort(
            (self.ceiling - self.bound) / milp.scale / 4, nodes=ALL_NODES, presolve=False
        )
        solution = milp.solve_confirmed(effort, deadline)
        if solution is Status.INFEASIBLE:
            raise InfeasibleError(_NONE_CHEAPER)
        if milp.milp.bound < inf:
            self.bound = max(self.bound, min(milp.milp.bound * milp.scale, self.ceiling))
        return solution if isinstance(solution, MilpSolution) else None

    def propose(self, idle: Collection[int], deadline: float) -> MilpSolution | None:
        """A cheap solution in which these stations stand still, if there is any."""
        part = self.domain.keeping(lambda link, mode: link not in idle or not mode.machines)
        milp = CostMilp(part, self.breakpoints, self._costs, self.ceiling, proximal=False)
        solution = milp.solve(_PROPOSING, deadline)
        return solution if isinstance(solution, MilpSolution) else None

    def refine(self, solution: MilpSolution, bottlenecks: Collection[int] = ()) -> bool:
        """Split the modes that cost around the solution, and mend its physics. False if stuck."""
        widths = {
            link: max(branching.widths(mode))
            for link, mode in solution.modes.items()
            if mode.machines and self._costs.of(link, mode).costs.any()
        }
        parts, points = {}, operating_points(self.domain, solution, widths)
        for link, point in zip(widths, points, strict=True):
            mode = solution.modes[link]
            if branching.can_split(mode) and widths[link] > max(widths.values()) / 4:
                others = [other for other in self.domain.modes[link] if other is not mode]
                parts[link] = others + _split_around(mode, point, _SPLITS)
        self.domain.modes = self.domain.modes | parts
        return super().refine(solution) or bool(parts)

    def narrow(self, deadline: float) -> bool:
        """Bound the flows and the stations' pressures by the MILP, and with them the gas.

        False if no range has shrunk by much.
        """
        domain = self.domain

        def widths() -> Floats:
            return np.append(domain.chain_flow.width, domain.pressure.width[self._station_ends])

        before = widths()
        if not contract(self.milp(), domain.core | True, deadline):
            raise InfeasibleError(_NONE_CHEAPER)
        self._tighten()
        return bool((widths() < before / 2 - NARROW).any())

    def halves(self) -> list["CostRelaxation"]:
        """Of the widest range of pressure at a station. Each has a gas of its own."""
        pressure, ends = self.domain.pressure, self._station_ends
        widest = ends[np.argmax((pressure.width / pressure.upper)[ends])]
        parts = []
        for domain in halves(self.domain, "pressure", widest):
            half = copy(self)
            half.domain, half.breakpoints = domain, deepcopy(self.breakpoints)
            with suppress(InfeasibleError):
                half._tighten()
                parts.append(half)
        return parts

    @property
    def can_split(self) -> bool:
        pressure = self.domain.pressure[self._station_ends]
        return bool((pressure.width > _THINNEST * pressure.upper).any())

    @property
    def _station_ends(self) -> Positions:
        reduction, stations = self.domain.reduction, self.domain.stations
        return np.union1d(reduction.inlets[stations], reduction.outlets[stations])

    def _tighten(self) -> None:
        tighten_bounds(domain := self.domain)
        tighten_gas(domain)
        self.is_stuck = False
        domain.modes = {k: [mode.zoomed() for mode in own] for k, own in domain.modes.items()}


def _split_around(mode: Mode, point: OperatingPoint, depth: int) -> list[Mode]:
    if depth == 0 or not branching.can_split(mode):
        return [mode]

    def distance(half: Mode) -> float:
        return sum(abs(x - np.clip(x, *ends)) for x, ends in zip(point, half.box, strict=True))

    halves = sorted(branching.halves(mode, point), key=distance)
    return [*halves[1:], *(_split_around(halves[0], point, depth - 1) if halves else ())]

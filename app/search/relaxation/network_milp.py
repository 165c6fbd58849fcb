"""What all MILPs of a network share: balances, segments of flow, modes and the rules.

The relaxation and the heuristic differ in how they treat the conduits and the stations.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.decisions import Alternative, Decisions, Demand, Setting, State
from gasnlp.codegen.records.rules import directed
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.switches.boxes import AXES
from gasnlp.search.enclosures.switches.modes import Mode
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.reduction import Reduction
from gasnlp.search.relaxation.breakpoints import Breakpoints, trust_radius
from gasnlp.search.relaxation.milp import Effort, Milp, Status
from gasnlp.search.relaxation.own_rows import OwnRows

_MOVE_COST = 0.1
"""Of leaving a breakpoint by so much that its tangent is off by one unit of pressure."""
_ALL_FACES, _FEWEST_FACES = 36, 3
"""Of a switch, and of each of its modes. Every face is a row with an entry for every mode, so
without a limit a hull grows with the square of its parts. A small part is nearly flat."""


@dataclass(frozen=True, eq=False)
class MilpSolution:
    decisions: Decisions
    modes: Mapping[int, Mode]
    potential: Floats
    chain_flows: Floats
    slack: float


def settings_of(reduction: Reduction, modes: Mapping[int, Mode]) -> dict[str, Setting]:
    """Of all switchable arcs. Those that the reduction has contracted are open."""
    chosen = {reduction.arcs[link].id: m.setting for link, m in modes.items() if m.setting}
    return dict.fromkeys(reduction.states, Setting(State.OPEN)) | chosen


class Pieces(NamedTuple):
    """Each conduit in each segment of its chain."""

    links: Positions
    columns: Positions
    """Three rows: whether the segment is chosen, and the steps down and up from its breakpoint."""
    flow: Floats
    """At the breakpoint."""
    sign: Floats
    """The conduit's change of flow in a step of 1."""
    width: Floats
    """Two rows: the largest steps."""


class NetworkMilp(ABC):
    def __init__(
        self,
        domain: Domain,
        breakpoints: Breakpoints,
        *,
        proximal: float = 0.0,
        milp: Milp | None = None,
    ) -> None:
        """`proximal` weighs keeping close to the breakpoints, where it is exact. It adds nodes."""
        self.domain, self.milp, self._proximal = domain, milp or Milp(), proximal
        self._reduction = reduction = domain.reduction
        self._slacks: list[Positions] = [np.empty(0, np.intp)]
        self.potential = self._bounded(
            "potential",
            domain.potential.over(domain.pressure),
            map(reduction.name, range(reduction.junctions)),
        )
        self.flow = self._bounded("flow", domain.chain_flow, reduction.chain_names())
        self._add_balances()
        self._add_conduits(self._add_segments(breakpoints))
        self._add_volume_limits(breakpoints)
        self.choices = {link: self._add_switch(link, modes) for link, modes in domain.modes.items()}
        self._options = [self._add_group(options) for options in domain.alternatives]
        self._add_own_rows()

    def solve(self, effort: Effort, deadline: float) -> MilpSolution | Status:
        return self._solution(*self.milp.solve(effort, deadline))

    def _solution(self, status: Status, values: Floats) -> MilpSolution | Status:
        if status is not Status.SOLVED:
            return status
        domain = self.domain
        modes = {link: domain.modes[link][values[y].argmax()] for link, y in self.choices.items()}
        settings = settings_of(self._reduction, modes)
        chosen = (
            options[values[z].argmax()]
            for options, z in zip(domain.alternatives, self._options, strict=True)
        )
        slack = float(values[np.concatenate(self._slacks)].sum())
        return MilpSolution(
            directed(settings, chosen), modes, values[self.potential], values[self.flow], slack
        )

    def cut_off(self, no_goods: Iterable[Decisions]) -> None:
        for decisions in no_goods:
            self.cut_off_blends([decisions])

    def cut_off_blends(self, group: Sequence[Decisions]) -> None:
        """A switch must take a setting that it has in none, or a demanded direction must turn."""
        row = self.milp.rows("no_good", 1, 1, inf)
        for link, columns in self.choices.items():
            arc, modes = self._reduction.arcs[link].id, self.domain.modes[link]
            if seen := {decisions[arc] for decisions in group if arc in decisions}:
                self.milp.add(row, columns, [not any(map(mode.has, seen)) for mode in modes])
        for options, columns in zip(self.domain.alternatives, self._options, strict=True):
            turned = [
                any(
                    all(demand.direction * each[demand.arc].direction < 0 for each in group)
                    for demand in option.demands
                )
                for option in options
            ]
            self.milp.add(row, columns, turned)

    @abstractmethod
    def _add_conduits(self, pieces: Pieces) -> None:
        """Tie each conduit's row from `_conduit_rows` to its pieces."""

    @abstractmethod
    def _add_switch(self, link: int, modes: Sequence[Mode]) -> Positions:
        """Return the binary of each mode."""

    def _bounded(self, name: str, bounds: Bounds, labels: Iterable[str]) -> Positions:
        """Bounds that have crossed become rows, which any solver reads."""
        ordered = Bounds.between(bounds.lower, bounds.upper)
        count, crossed = len(bounds.lower), np.flatnonzero(bounds.lower > bounds.upper)
        columns = self.milp.columns(
            name, count, ordered.lower, ordered.upper, labels=lambda: labels
        )
        for ends in ((bounds.lower[crossed], inf), (-inf, bounds.upper[crossed])):
            self.milp.add(self.milp.rows(f"{name}_limit", len(crossed), *ends), columns[crossed], 1)
        return columns

    def _add_slack(
        self, rows: Positions, sign: float, cost: Floats | float, limit: Floats | float = inf
    ) -> None:
        columns = self.milp.columns("slack", len(rows), 0, limit * np.asarray(cost), 1.0)
        self.milp.add(rows, columns, sign / np.asarray(cost))
        self._slacks.append(columns)

    def _add_balances(self) -> None:
        matrix, right, _ = self._reduction.balances
        own, right = matrix[: self._reduction.junctions], right[: self._reduction.junctions]
        used = np.flatnonzero(np.diff(own.indptr) | (abs(right) > TOLERANCE))
        rows = self.milp.rows(
            "balance",
            len(used),
            right[used],
            right[used],
            lambda: map(self._reduction.name, used.tolist()),
        )
        entries = own[used].tocoo()
        self.milp.add(rows[entries.row], self.flow[entries.col], entries.data)

    def _add_segments(self, breakpoints: Breakpoints) -> Pieces:
        """Each chain's flow is the breakpoint of one segment, plus a step down or up inside it."""
        milp, reduction = self.milp, self._reduction
        segments = breakpoints.segments(self.domain.chain_flow)
        count, width = len(segments.chain), np.array([segments.below, segments.above])
        chains, place = np.unique(segments.chain, return_inverse=True)
        cost = self._proximal * _MOVE_COST / trust_radius(self.domain, error=1.0)[segments.chain]
        chosen = milp.columns("segment", count, 0, 1, binary=True)
        steps = [
            milp.columns(n, count, 0, w, cost) for n, w in zip(("down", "up"), width, strict=True)
        ]
        milp.add(milp.rows("one_segment", len(chains), 1, 1)[place], chosen, 1)
        total = milp.rows("segment_flow", len(chains), 0, 0)
        milp.add(total, self.flow[chains], -1)
        milp.add(total[place], [chosen, *steps], [segments.flow, -np.ones(count), np.ones(count)])
        # down/below + up/above ≤ chosen, scaled so that no factor is tiny or huge.
        spans = np.maximum(width, TOLERANCE)
        scale = spans.min(axis=0).clip(min=1.0)
        milp.add(milp.rows("step", count, -inf, 0), [chosen, *steps], [-scale, *(scale / spans)])
        links, own = segments.pairs(reduction.chain[: reduction.conduits])
        sign = reduction.sign[links]
        flow = sign * segments.flow[own] + reduction.offset[links]
        return Pieces(links, np.array([chosen, *steps])[:, own], flow, sign, width[:, own])

    def _conduit_rows(self, name: str, lower: Floats | float, upper: Floats | float) -> Positions:
        """So far with the law's left side, (1 − σ) π_in − (1 + σ) π_out."""
        law, conduits, arcs = self.domain.law, self.domain.conduits, self._reduction.arcs
        count = len(conduits.links)
        rows = self.milp.rows(name, count, lower, upper, lambda: (a.id for a in arcs[:count]))
        self.milp.add(rows, self.potential[conduits.inlets], law.inlet_factor)
        self.milp.add(rows, self.potential[conduits.outlets], -law.outlet_factor)
        return rows

    def _add_volume_limits(self, breakpoints: Breakpoints) -> Positions:
        """±q ≤ a + b π, for each tangent to a limit of velocity or volume."""
        limits, reduction = self.domain.volume_limits, self._reduction
        ends, at = np.reshape(breakpoints.tangents, (-1, 2)).T
        ends = ends.astype(np.intp)
        links, junctions = limits.links[ends], limits.junctions[ends]
        pressure = self.domain.pressure[junctions]
        intercept, slope = limits.tangents(ends, at.clip(pressure.lower, pressure.upper), pressure)
        both = []
        for side in (1, -1):
            most = intercept - side * reduction.offset[links]
            both.append(rows := self.milp.rows("velocity", len(ends), -inf, most))
            self.milp.add(rows, self.flow[reduction.chain[links]], side * reduction.sign[links])
            self.milp.add(rows, self.potential[junctions], -slope)
        return np.concatenate(both)

    def _add_own_rows(self) -> Positions:
        return OwnRows(self.milp, self.domain, self.potential, self.flow, self.choices).add()

    def _add_choice(self, link: int, costs: Sequence[float]) -> Positions:
        name, modes = self._reduction.arcs[link].id, self.domain.modes[link]

        def labels() -> Iterable[str]:
            settings = (mode.setting for mode in modes)
            return (f"{s.state}_{s.configuration or ''}" if s else "" for s in settings)

        chosen = self.milp.columns(name, len(costs), 0, 1, costs, binary=True, labels=labels)
        self.milp.add(self.milp.rows(f"one_mode_{name}", 1, 1, 1), chosen, 1)
        return chosen

    @staticmethod
    def _supports(modes: Sequence[Mode], clouds: Iterable[Floats]) -> tuple[Floats, Floats]:
        """Directions that matter, the six axes first, and how far each mode reaches in them."""
        each = max(_FEWEST_FACES, _ALL_FACES // len(modes))
        distinct = {tuple(normal) for mode in modes for normal in mode.normals[:each].tolist()}
        slanted = np.array(sorted(distinct)).reshape(-1, 3)
        support = np.empty((len(AXES) + len(slanted), len(modes)))
        support[: len(AXES)].T[:] = [mode.extent for mode in modes]
        if distinct:
            support[len(AXES) :].T[:] = [(slanted @ points.T).max(axis=1) for points in clouds]
        return np.concatenate([AXES, slanted]), support

    def _add_hull(
        self, link: int, chosen: Positions, normals: Floats, support: Floats
    ) -> Positions:
        """n · (q, π_in, π_out) ≤ Σ_modes support · chosen, for each direction n."""
        milp, reduction = self.milp, self._reduction
        # Relative to the nearest mode, which the modes' sum of 1 allows.
        base = support.min(axis=1)
        most = base - normals[:, 0] * reduction.offset[link]
        rows = milp.rows(f"hull_{reduction.arcs[link].id}", len(normals), -inf, most)
        milp.add(rows[:, None], self._variables_of(link), normals * [reduction.sign[link], 1, 1])
        milp.add(rows[:, None], chosen, base[:, None] - support)
        return rows

    def _variables_of(self, link: int) -> Positions:
        """The flow of its chain, and the potentials at its inlet and outlet."""
        reduction = self._reduction
        ends = self.potential[[reduction.inlets[link], reduction.outlets[link]]]
        return np.array([self.flow[reduction.chain[link]], *ends])

    def _add_group(self, options: Sequence[Alternative]) -> Positions:
        milp, index = self.milp, self._reduction.link_index
        chosen = milp.columns(
            "decision", len(options), 0, 1, binary=True, labels=lambda: (o.id for o in options)
        )
        milp.add(milp.rows("one_decision", 1, 1, 1), chosen, 1)
        demands: dict[int, list[tuple[Demand, int]]] = defaultdict(list)
        for option, column in zip(options, chosen, strict=True):
            for demand in option.demands:
                if demand.arc in index:
                    demands[index[demand.arc]].append((demand, column))
        for link, asked in demands.items():
            self._add_demands(link, asked)
        return chosen

    def _add_demands(self, link: int, asked: list[tuple[Demand, int]]) -> None:
        milp, domain, reduction = self.milp, self.domain, self._reduction
        name, chain = reduction.arcs[link].id, reduction.chain[link]
        by_modes: dict[tuple[bool, ...], list[int]] = defaultdict(list)
        obeyed = {d: tuple(m.obeys(d) for m in domain.modes[link]) for d in dict(asked)}
        for demand, column in asked:
            by_modes[obeyed[demand]].append(column)
        for permitted, columns in by_modes.items():
            row = milp.rows(f"demand_{name}", 1, 0, inf)
            milp.add(row, self.choices[link], permitted)
            milp.add(row, columns, -1)
        flow = domain.chain_flow[chain] * reduction.sign[link] + reduction.offset[link]
        for direction, against in ((1, -flow.lower), (-1, flow.upper)):
            columns = [column for demand, column in asked if demand.direction == direction]
            if columns and against > TOLERANCE:
                least = -against - direction * reduction.offset[link]
                row = milp.rows(f"direction_{name}", 1, least, inf)
                milp.add(row, self.flow[chain], direction * reduction.sign[link])
                milp.add(row, columns, TOLERANCE - against)

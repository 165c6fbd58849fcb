"""The linear rows by which binary decisions act on a superstructure."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Row, Sum
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.switching.superstructure import Mode, Superstructure, distinct
from gasnlp.codegen.records.decisions import Decisions, Demand, State
from gasnlp.codegen.records.network import Arc, Valve
from gasnlp.codegen.records.violations import ConstraintClass

CHOSEN = Quantity("chosen", "the arc is operated in this mode", "", 0, 1, binary=True)
DECIDED = Quantity("decided", "this decision of its group holds", "", 0, 1, binary=True)
RUNS = Quantity("runs", "1 if the mode that the arc belongs to is chosen", "", 0, 1)

_SETTLED = 1e-7
"""What is left of a residual once start values are settled."""


def _index(name: str, plural: str, text: str, labels: Iterable[str]) -> Index:
    return Index(name, Set(plural, text, tuple(labels)))


def whole_set(index: Index) -> Domain:
    return Domain(index.set.name, index.set.text, (index,), (np.arange(len(index.set)),))


def _tuples(
    name: str, text: str, indices: tuple[Index, ...], members: Iterable[tuple[int, ...]]
) -> Domain:
    columns = np.array(list(members), dtype=np.intp).reshape(-1, len(indices)).T
    return Domain(name, text, indices, tuple(columns))


def obeys(mode: Mode, demand: Demand) -> bool:
    configuration = mode.setting.configuration
    named = configuration is None or demand.configuration in (None, configuration)
    return mode.setting.state in demand.states and named


class Switching:
    """`pressure` bounds the nodes of the superstructure, and `flow` the original arcs."""

    def __init__(self, m: Context, whole: Superstructure, pressure: Bounds, flow: Bounds) -> None:
        self.m, self.whole, self.modes = m, whole, whole.modes
        self.network = whole.original.network
        self.pressure, self.flow = pressure, flow
        text = "states of switchable arcs, and configurations of stations"
        self.k = _index("k", "modes", text, (mode.label for mode in self.modes))
        self.modes_of: dict[str, list[int]] = {}
        for position, mode in enumerate(self.modes):
            self.modes_of.setdefault(mode.arc.id, []).append(position)
        even = np.array([1 / len(self.modes_of[mode.arc.id]) for mode in self.modes])
        self.chosen = m.variable(CHOSEN, self.k.set, even)

        mode_of = {
            name: position
            for position, mode in enumerate(self.modes)
            for name in (mode.label, *mode.switches)
        }
        owners = enumerate(m.circuit.arc_owners)
        self.parts = _tuples(
            "part",
            "arc a belongs to mode k",
            (m.a, self.k),
            ((arc, mode_of[owner.id]) for arc, owner in owners if owner.id in mode_of),
        )

    @property
    def runs(self) -> Expr:
        return self.m.variable(RUNS, self.m.a.set)[self.m.a]

    def one_mode_each(self) -> None:
        """Σ chosen = 1 over the modes of each switchable arc."""
        m, k = self.m, self.k
        s = _index("s", "switchables", "valves, control valves and stations", self.modes_of)
        pairs = ((mode, arc) for arc, modes in enumerate(self.modes_of.values()) for mode in modes)
        own = _tuples("mode_of", "k is a mode of s", (k, s), pairs)
        text = "each switchable arc is operated in one way"
        m.equation("one_mode", whole_set(s), row=Sum(own, self.chosen[k]) == 1, unit="", text=text)
        m.define(RUNS, self.parts, self.chosen[k])

    def switches(self) -> None:
        """On, p_u = p_v and the arc's flow limits hold. Off, q = 0.

        q⁻ runs ≤ q ≤ q⁺ runs, and Δ⁻ (1 − runs) ≤ p_u − p_v ≤ Δ⁺ (1 − runs), where Δ is what the
        pressure bounds allow, or a closed valve's own limit.
        """
        m, soft = self.m, self.m.penalty.soft
        mode_of = {name: mode for mode in self.modes for name in mode.switches}
        kept = np.array([owner.id in mode_of for owner in m.elements(m.open_arcs, Arc)])
        arcs = m.subset(m.open_arcs, kept, "switch", "arcs that a mode turns on, from u to v")
        modes = [mode_of[m.circuit.arc_owners[arc].id] for arc in arcs.keys.tolist()]
        own = Bounds.of((mode.arc.flow_min, mode.arc.flow_max) for mode in modes)
        flow = (own * m.instance.mean_gas.norm_density).widened(soft.get(ConstraintClass.FLOW, 0))
        flow &= self.flow[[self.network.arc_index[mode.arc.id] for mode in modes]]
        one_way = np.array([mode.setting.state is State.ACTIVE for mode in modes], dtype=bool)
        flow &= Bounds.of((0 if forward else -np.inf, np.inf) for forward in one_way)
        limits = np.array([_differential_max(mode) for mode in modes])
        allowed = Bounds(-limits, limits).widened(soft.get(ConstraintClass.VALVE, 0))
        gap = allowed & self.pressure[arcs.columns[1]] - self.pressure[arcs.columns[2]]
        for name, value, bounds, factor, unit, text in (
            ("on_flow", m.q[m.a], flow, self.runs, "kg/s", "flow while a switch is on"),
            ("off_gap", m.p[m.u] - m.p[m.v], gap, 1 - self.runs, "bar", "p(u) - p(v) while off"),
        ):
            lower = m.parameter(f"{name}_min", arcs, bounds.lower, unit, f"least {text}")[m.a]
            upper = m.parameter(f"{name}_max", arcs, bounds.upper, unit, f"largest {text}")[m.a]
            for side, row in (
                ("least", value >= lower * factor),
                ("largest", value <= upper * factor),
            ):
                m.equation(f"{side}_{name}", arcs, row=row, unit=unit, text=f"{side} {text}")
        m.bound(m.q, arcs, np.minimum(flow.lower, 0), np.maximum(flow.upper, 0))

    def rules(self) -> None:
        """One decision of each group holds, and with it each of its demands."""
        m, k = self.m, self.k
        groups = self.network.rules
        options = [(at, option) for at, group in enumerate(groups) for option in group.alternatives]
        labels = self.whole.decision_labels
        demands = [(at, x) for at, (_, option) in enumerate(options) for x in option.demands]
        g = _index("g", "groups", "decision groups", distinct(group.id for group in groups))
        d = _index("d", "decisions", "the alternatives of the decision groups", labels)
        names = distinct(f"{labels[at]}.{demand.arc}" for at, demand in demands)
        r = _index("r", "requests", "what one decision asks of one arc", names)
        even = np.array([1 / len(groups[at].alternatives) for at, _ in options])
        decided = m.variable(DECIDED, d.set, even)

        pairs = ((option, at) for option, (at, _) in enumerate(options))
        row = Sum(_tuples("decision_of", "d is a decision of g", (d, g), pairs), decided[d]) == 1
        m.equation(
            "one_decision", whole_set(g), row=row, unit="", text="one decision of a group holds"
        )
        pairs = ((request, at) for request, (at, _) in enumerate(demands))
        asks = _tuples("request_of", "r is a request of d", (r, d), pairs)
        pairs = (
            (mode, request)
            for request, (_, demand) in enumerate(demands)
            for mode in self.modes_of[demand.arc]
            if obeys(self.modes[mode], demand)
        )
        obeying = _tuples("obeys", "mode k meets request r", (k, r), pairs)
        row = Sum(obeying, self.chosen[k]) >= decided[d]
        m.equation("requested_state", asks, row=row, unit="", text="a decision's requests are met")
        self._directions(asks, [demand for _, demand in demands], decided[d])

    def _directions(self, asks: Domain, demands: Sequence[Demand], decided: Expr) -> None:
        """sign · q ≥ (least sign · q) (1 − decided), with q the flow of all of an arc's modes."""
        m, r, arc_index = self.m, asks.key, self.whole.instance.network.arc_index
        signs = np.array([demand.direction for demand in demands], dtype=float)
        arcs = np.array([self.network.arc_index[demand.arc] for demand in demands], dtype=np.intp)
        least = np.minimum((self.flow[arcs] * signs).lower, 0)
        directed = m.subset(asks, signs != 0, "directed_request", "requests with a flow direction")
        pairs = (
            (arc_index[switch], request)
            for request in directed.keys.tolist()
            for mode in self.modes_of[demands[request].arc]
            for switch in self.modes[mode].switches[:1]
        )
        carriers = _tuples("carries", "switch a carries flow that r directs", (m.a, r), pairs)
        sign = m.parameter("wanted_sign", asks, signs, "1", "1 along the arc, -1 against it")[r]
        text = "least flow in that direction, under any decision"
        floor = m.parameter("directed_flow_min", asks, least, "kg/s", text)
        m.equation(
            "requested_direction",
            directed,
            row=sign * Sum(carriers, m.q[m.a]) >= floor[r] * (1 - decided),
            unit="kg/s",
            text="gas flows the way that a decision asks",
        )

    def exclude(self, rejected: Sequence[Decisions]) -> None:
        """No-good cuts: Σ chosen ≤ n − 1 over the n modes of each set of decisions."""
        c = _index(
            "c", "cuts", "sets of decisions that have failed", map(str, range(len(rejected)))
        )
        position = {mode.label: at for at, mode in enumerate(self.modes)}
        pairs = (
            (position[mode.label], cut)
            for cut, decisions in enumerate(rejected)
            for mode in self.whole.modes_of(decisions)
        )
        used = _tuples("in_cut", "mode k is among the decisions c", (self.k, c), pairs)
        row = Sum(used, self.chosen[self.k]) <= len(self.modes_of) - 1
        self.m.equation(
            "no_good", whole_set(c), row=row, unit="", text="some arc is operated otherwise"
        )

    def idle(self, at_rest: Mapping[str, Floats]) -> None:
        """Let the parts of a mode that is not chosen rest, where their laws would forbid it.

        At rest nothing flows and no pressure changes. A row g(x) = 0, which the state of rest
        misses by the constant g₀, becomes g(x) = g₀ (1 − runs). So it is unchanged in a chosen
        mode, and can be met in any other. `at_rest` has g₀ by the names of the rows.
        """
        m = self.m
        parts = Domain("switched", "arcs that belong to a mode", (m.a,), (self.parts.keys,))
        for place, equation in enumerate(m.equations):
            domain, row = equation.domain, equation.row
            is_part = np.isin(domain.keys, parts.keys) & (domain.key == m.a)
            if not is_part.any() or equation.name not in at_rest:
                continue
            residuals = at_rest[equation.name]
            missed = is_part & (equation.shortfalls(residuals) > _SETTLED)
            if missed.any():
                name = (equation.defines or equation).name
                values, text = np.where(missed, residuals, 0), f"offset of {name} at rest"
                offset = m.parameter(f"{name}_idle", domain, values, equation.unit, text)[m.a]
                relief = offset * (1 - self.runs)
                right = row.right + (relief if is_part.all() else Sum(parts, relief))
                m.equations[place] = replace(equation, row=Row(row.left, row.sense, right))


def _differential_max(mode: Mode) -> float:
    return mode.arc.differential_max if isinstance(mode.arc, Valve) else np.inf

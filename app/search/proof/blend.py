"""A proof that the flows force a blend on some node which its limits on the gas forbid.

Each loop is drawn together into one vertex, which leaves a tree. Volume, mass and energy are
conserved along it, and each vertex's gas is a weighted mean of what flows in. Bounds on the flows
and bounds on the gases tighten each other in turn. No pressure or decision takes part.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.formats.quantities.shown import quoted
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas.gas_limits import BLENDING
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.gas import wobbe_index
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.quality_limits import LIMITED, blend_ranges
from gasnlp.codegen.records.instance.user_limits import Limit, Side, quality_limit
from gasnlp.codegen.records.network import Pipe
from gasnlp.codegen.records.topology import bridge_flows, connected_parts
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.presolve.mixing_graph import hull_by, means
from gasnlp.search.presolve.mixtures import TRACE
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.scope import has_soft_elements

_FIELDS = ("hydrogen_share", "calorific_value", "norm_density")
_CONTENTS = {Measure.MASS: "norm_density", Measure.ENERGY: "calorific_value"}
_ROUNDS = 200
_HEAVY = 1e12
"""m³/s. As a weight in a mean, it is as good as no bound."""


@dataclass(frozen=True)
class BlendProof:
    reason: str
    conflict: tuple[Limit, ...]

    def __str__(self) -> str:
        return self.reason

    def write(self, folder: Path) -> None:
        """It rests on no MILP."""


def blend_proof(model: ModelInstance) -> BlendProof | None:
    instance, selection = model.instance.widened(model.soft), model.selection
    is_covered = all(map(selection.has, BLENDING)) and not selection.has(aspects.FUEL_GAS)
    if not (instance.binding_quality_limits and is_covered) or has_soft_elements(model.soft):
        return None
    size, ends = len(instance.network.nodes), _connections(model)
    is_bridge = bridge_flows(ends[0], ends[1], Bounds(*np.zeros((2, size)))).limited
    # With whole parts as vertices, it also shows where all exits together get too much.
    for between in (is_bridge, np.zeros_like(is_bridge)):
        vertex = connected_parts(size, *ends[:, ~between])
        tree = _Tree(instance, vertex, *ends[:, between])
        if proof := next(_broken_limits(instance, model.instance, tree), None):
            return proof
    return None


def _connections(model: ModelInstance) -> Positions:
    """The ends of the arcs that may be open. Level pipes side by side flow alike: they are one."""
    network, states = model.instance.network, model.reduction.states
    level, others = set(), []
    for arc, u, v in zip(network.arcs, network.inlets, network.outlets, strict=True):
        if isinstance(arc, Pipe) and network.heights[u] == network.heights[v]:
            level.add((min(u, v), max(u, v)))
        elif states.get(arc.id) != (State.CLOSED,):
            others.append((u, v))
    return np.array([*sorted(level), *others], dtype=np.intp).reshape(-1, 2).T


class _Tree:
    """Its edges are the bridges, and one from outside into each node that feeds or takes gas."""

    def __init__(
        self, instance: Instance, vertex: Positions, inlets: Positions, outlets: Positions
    ) -> None:
        self.vertex, self._inner = vertex, int(vertex.max()) + 1
        self.nodes = np.flatnonzero(abs(instance.volume_range).upper > 0)
        self._size = self._inner + len(self.nodes)
        self._tail = np.r_[np.arange(self._inner, self._size), vertex[inlets]]
        self._head = vertex[np.r_[self.nodes, outlets]]
        self._inlets, self._outlets = inlets, outlets
        self._trickle = 10 * instance.scales.flow_tolerance / instance.mean_gas.norm_density
        free = np.full((2, len(inlets)), [[-np.inf], [np.inf]])
        self._flows = {
            measure: Bounds(*np.c_[bounds[self.nodes].ends, free])
            for measure, bounds in instance.tracked_amounts.items()
        }
        self.gas: dict[str, Bounds] = {}
        """By vertex: of all that leaves it, wherever that is."""
        for name in _FIELDS:
            fed = [getattr(gas, name) for gas in instance.fed_gases]
            own = [getattr(instance.gases[node], name) for node in self.nodes]
            inner = np.full((2, self._inner), [[min(fed)], [max(fed)]])
            self.gas[name] = Bounds(*np.c_[inner, [own, own]])
        for _ in range(_ROUNDS):
            before = self._state
            self._convert()
            self._balance()
            self._mix()
            if np.allclose(before, self._state, rtol=1e-7, atol=0):
                break

    @property
    def volume(self) -> Bounds:
        return self._flows[Measure.VOLUME]

    @property
    def is_crossed(self) -> bool:
        """The flows contradict each other, which is for another proof to tell."""
        return bool((self.volume.width < -self._trickle).any())

    def mean_gas(self, name: str) -> Bounds:
        """By vertex: of all that leaves it, taken together."""
        origin, target, amounts = self._streams
        return means(self.gas[name], self.gas[name][origin], target, amounts)

    @property
    def is_reached(self) -> Mask:
        _, target, amounts = self._streams
        return np.bincount(target, amounts.lower, self._size) > self._trickle

    @property
    def outflows(self) -> Positions:
        return np.bincount(self._streams[0], minlength=self._size)

    @property
    def _state(self) -> Floats:
        return np.hstack([each.ends for each in (*self._flows.values(), *self.gas.values())])

    @property
    def _streams(self) -> tuple[Positions, Positions, Bounds]:
        """Each way that gas may flow: from where, to where, and how much."""
        least, most = np.c_[self.volume.ends, (-self.volume).ends].clip(0, _HEAVY)
        kept = most > 0
        origin, target = np.r_[self._tail, self._head], np.r_[self._head, self._tail]
        return origin[kept], target[kept], Bounds.between(least, most)[kept]

    def _convert(self) -> None:
        for measure, name in _CONTENTS.items():
            tail, head = self.gas[name][self._tail], self.gas[name][self._head]
            volume = self.volume
            content = tail.where(volume.lower >= 0, head.where(volume.upper <= 0, tail | head))
            if (content.lower > 0).all():
                self._flows[measure] &= volume * content
                self._flows[Measure.VOLUME] &= self._flows[measure] / content

    def _balance(self) -> None:
        """What an edge brings to a vertex, the others take away."""
        at = np.r_[self._head, self._tail]
        for measure, flow in self._flows.items():
            lower, upper = np.c_[flow.ends, (-flow).ends]
            brought = Bounds(-_of_others(upper, at, np.inf), -_of_others(lower, at, -np.inf))
            brought = brought.where(at < self._inner, Bounds(lower, upper))
            count = len(self._head)
            self._flows[measure] = flow & brought[:count] & -brought[count:]

    def _mix(self) -> None:
        """Within a loop, gas that leaves at several nodes may have any share of each inflow."""
        origin, target, _ = self._streams
        members = np.bincount(self.vertex, minlength=self._size)
        supplies, bridges = self.volume[: len(self.nodes)], self.volume[len(self.nodes) :]
        leaving = self._inlets[bridges.upper > 0], self._outlets[bridges.lower < 0]
        places = np.unique(np.r_[self.nodes[supplies.lower < 0], *leaving])
        is_uniform = np.bincount(self.vertex[places], minlength=self._size) <= 1
        is_fed = (np.bincount(target, minlength=self._size) > 0) & (members > 0)
        for name, gas in self.gas.items():
            hull = hull_by(target, gas[origin], self._size)
            hull = hull & self.mean_gas(name).where(is_uniform, gas) & gas
            self.gas[name] = Bounds.between(*hull.ends).where(is_fed, gas)


def _of_others(values: Floats, groups: Positions, infinity: float) -> Floats:
    """The sum over the rest of each value's group."""
    is_infinite = np.isinf(values)
    finite = np.where(is_infinite, 0.0, values)
    others_infinite = np.bincount(groups, is_infinite)[groups] > is_infinite
    return np.where(others_infinite, infinity, np.bincount(groups, finite)[groups] - finite)


def _qualities(gas: Mapping[str, Bounds]) -> dict[str, Bounds]:
    heat, density = gas["calorific_value"], gas["norm_density"]
    wobbe = Bounds(wobbe_index(heat.lower, density.upper), wobbe_index(heat.upper, density.lower))
    return {"hydrogen": gas["hydrogen_share"], "calorific_value": heat, "wobbe": wobbe}


def _broken_limits(instance: Instance, stated: Instance, tree: _Tree) -> Iterator[BlendProof]:
    """`stated` is the instance before soft limits widened it."""
    if tree.is_crossed:
        return
    vertex, supplies = tree.vertex, tree.volume[: len(tree.nodes)]
    anywhere = _qualities(tree.gas)
    together = _qualities({name: tree.mean_gas(name) for name in _FIELDS})
    takes = np.isin(np.arange(len(vertex)), tree.nodes[supplies.upper < 0])
    is_flowing = tree.is_reached[vertex] & (takes | (np.bincount(vertex)[vertex] == 1))
    exits, ranges = tree.nodes[supplies.lower < 0], blend_ranges(instance.fed_gases)
    ends_at_exits = np.bincount(vertex[exits], minlength=len(tree.outflows)) == tree.outflows
    sides: tuple[tuple[Side, int], ...] = (("upper", 1), ("lower", -1))
    for name, limits in instance.quality_limits.items():
        margin = TRACE * ranges[name].width + TOLERANCE / LIMITED[name].scale
        for side, sign in sides:
            allowed = (limits * sign).upper + margin
            forced = (anywhere[name] * sign).lower[vertex]
            for node in np.flatnonzero(is_flowing & (forced > allowed)).tolist():
                yield _proof(stated, [node], name, side, sign * forced[node])
            if (name, side) == ("wobbe", "lower"):
                continue  # two gases that meet it can blend to one that does not
            forced = (together[name] * sign).lower
            for each in np.flatnonzero(ends_at_exits & tree.is_reached):
                own = exits[vertex[exits] == each]
                if len(own) and (forced[each] > allowed[own]).all():
                    yield _proof(stated, own.tolist(), name, side, sign * forced[each])


def _proof(
    instance: Instance, nodes: list[int], name: str, side: Side, forced: float
) -> BlendProof:
    words, unit, scale = LIMITED[name]
    limits = tuple(quality_limit(instance, node, name, side) for node in nodes)
    listed = ", ".join(map(quoted, limits))
    blend = (
        f"a {words} of {'at least' if side == 'upper' else 'at most'} {scale * forced:.4g} {unit}"
    )
    where = listed if len(nodes) == 1 else f"{listed}, taken together"
    return BlendProof(f"at the nominated flows, the gases blend to {blend} at {where}", limits)

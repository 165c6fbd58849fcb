"""Bounds on the flows from their limits and the mass balances, whatever the pressures."""

from functools import cached_property

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.pipes.parameters import flow_areas
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.reduction import Reduction

_LEAST_REACH = 1e5
"""In units of flow; and in kg/s, far more than can circle through any compressor."""
_SONIC_FLUX = 1e3
"""kg/(m² s) for each bar: more than any gas carries at its speed of sound."""
ROUNDING = 1e-7
"""Bounds that cross by less only touch."""
_DIGITS = 1e-15
"""Of the terms of a sum: what rounding may take."""
SWEEPS = 500
_WORTHWHILE = 0.99
"""The sweeps end once no range shrinks below this share of its width."""


class FlowBounds:
    """Of the chains. A contradiction leaves the bounds crossed, as its evidence."""

    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction
        sonic = _SONIC_FLUX * np.nansum(flow_areas(reduction.arcs))
        sonic *= reduction.instance.pressure.upper.max()
        stations = reduction.instance.network.arcs_of(CompressorStation)
        circling = _LEAST_REACH * any(station.machinery for station in stations)
        self.largest_flow = self._enough_for((sonic + circling) / reduction.flow_unit)
        limit = np.r_[0, np.full(reduction.chains - 1, self.largest_flow)]
        self.chain_flow = Bounds(-limit, limit)

    @property
    def flow(self) -> Bounds:
        """By link."""
        return self.reduction.flow_bounds(self.chain_flow)

    @property
    def supplies(self) -> Bounds:
        """By node."""
        reduction, flow = self.reduction, self.flow
        supply = Bounds(*reduction.instance.supply.ends / reduction.flow_unit)
        supply.lower[reduction.fed_nodes], supply.upper[reduction.fed_nodes] = flow[
            reduction.feeds
        ].ends
        return supply + flow[-1] * reduction.parametric.rate if reduction.parametric else supply

    @property
    def least_turnover(self) -> Floats:
        """By junction: the flow that is sure to enter it, or to leave it."""
        reduction, supply = self.reduction, self.supplies
        links = np.arange(len(reduction.arcs))
        flow = self.flow[links]
        places = np.r_[reduction.inlets[links], reduction.outlets[links], reduction.junction]
        inflows = np.r_[-flow.upper, flow.lower, supply.lower]
        outflows = np.r_[flow.lower, -flow.upper, -supply.upper]
        sums = (
            np.bincount(places, x.clip(min=0), reduction.junctions) for x in (inflows, outflows)
        )
        return np.asarray(np.maximum(*sums))

    def apply_flow_limits(self) -> None:
        self.limit_flows(np.arange(len(self.reduction.inlets)), self._stated, "its flow limits")
        self.balance()

    def limit_circling(self, driven: float) -> None:
        """`driven` is the most that all pipes, drags and machines carry together."""
        self.largest_flow = most = min(self.largest_flow, self._enough_for(driven))
        self.chain_flow = Bounds(*self.chain_flow.ends.clip(-most, most))

    def _enough_for(self, driven: float) -> float:
        """No arc needs more than that and all that is forced through the network.

        Anything beyond would only circle, or pass between free supplies, in arcs without a law.
        """
        reduction, parametric = self.reduction, self.reduction.parametric
        forced = abs(reduction.instance.supply).lower.sum()
        if parametric:
            forced += max(map(abs, parametric.span)) * max(abs(parametric.rate).sum(), 1)
        return float(max(2 * (driven + forced / reduction.flow_unit + self._least), _LEAST_REACH))

    @cached_property
    def _least(self) -> float:
        """The sum of the arcs' least flows."""
        reduction = self.reduction
        return float(abs(Bounds.of(map(reduction.flow_limits, reduction.arcs))).lower.sum())

    @cached_property
    def _stated(self) -> Bounds:
        """By link."""
        reduction = self.reduction
        arcs = Bounds.of(_own_limits(reduction, link) for link in range(len(reduction.arcs)))
        supplies = reduction.instance.supply[reduction.fed_nodes]
        span = Bounds.of([reduction.parametric.span] if reduction.parametric else [])
        others = [(each / reduction.flow_unit).widened(TOLERANCE) for each in (supplies, span)]
        return Bounds(*np.hstack([[each.lower, each.upper] for each in (arcs, *others)]))

    def limit_flows(self, links: Positions, limits: Bounds, cause: str) -> None:
        reduction = self.reduction
        chains, sign = reduction.chain[links], reduction.sign[links]
        allowed = (limits - reduction.offset[links]) / np.where(sign == 0, 1, sign)
        before = self.chain_flow
        lower, upper = before.lower.copy(), before.upper.copy()
        np.maximum.at(lower, chains, allowed.lower)
        np.minimum.at(upper, chains, allowed.upper)
        for chain in np.flatnonzero(lower > upper + ROUNDING):
            most = self.largest_flow
            self.chain_flow = Bounds(lower.clip(max=most), upper.clip(min=-most))
            own = chains == chain
            culprits = []
            if lower[chain] > before.lower[chain]:
                culprits.append(links[own][allowed.lower[own].argmax()])
            if upper[chain] < before.upper[chain]:
                culprits.append(links[own][allowed.upper[own].argmin()])
            names = list(dict.fromkeys(map(reduction.link_name, culprits)))
            owner = cause if len(names) == 1 else cause.replace("its", "their")
            raise InfeasibleError(
                f"the flow that must pass through {' and '.join(names)} lies beyond {owner}", names
            )
        self.chain_flow = Bounds.between(lower, upper)

    def balance(self) -> None:
        """In Σ a_k x_k = b, each a_k x_k can only make up for what the others leave."""
        matrix, right, inside = self.reduction.balances
        rows = np.repeat(np.arange(len(right)), np.diff(matrix.indptr))
        factor, chains = matrix.data, matrix.indices
        lower, upper = self.chain_flow.lower.copy(), self.chain_flow.upper.copy()
        for _ in range(SWEEPS):
            outflows = factor * np.array([lower[chains], upper[chains]])
            rounding = np.bincount(rows, _DIGITS * abs(outflows).max(axis=0), len(right))
            spare = right - np.bincount(rows, outflows.min(axis=0), len(right))
            reserve = np.bincount(rows, outflows.max(axis=0), len(right)) - right
            missing = -np.minimum(spare, reserve)
            if (missing > TOLERANCE + rounding).any():
                row = (missing - rounding).argmax()
                place = self.reduction.name(inside[row])
                raise InfeasibleError(
                    f"more gas must {'reach' if spare[row] < 0 else 'leave'} the area around "
                    f"{place} than its connections can carry",
                    [place],
                )
            width = upper - lower
            spare, reserve = (np.maximum([spare, reserve], 0) + rounding + ROUNDING / 100)[:, rows]
            rise, fall = np.where(factor > 0, [spare, reserve], [reserve, spare]) / abs(factor)
            highest, lowest = lower[chains] + rise, upper[chains] - fall
            np.minimum.at(upper, chains, highest)
            np.maximum.at(lower, chains, lowest)
            lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)
            if (upper - lower >= _WORTHWHILE * width - 10 * ROUNDING).all():
                break
        self.chain_flow = Bounds(lower, upper)


def _own_limits(reduction: Reduction, link: int) -> Range:
    """Over all states: a closed arc carries nothing, and an active one nothing backward."""
    arc = reduction.arcs[link]
    least, most = limits = reduction.flow_limits(arc)
    if arc.id not in reduction.states:
        return limits
    by_state = {
        State.CLOSED: Range(-TOLERANCE, TOLERANCE),
        State.ACTIVE: Range(max(least, -TOLERANCE), most),
    }
    ranges = [by_state.get(state, limits) for state in reduction.states[arc.id]] or [limits]
    return Range(min(each.lower for each in ranges), max(each.upper for each in ranges))

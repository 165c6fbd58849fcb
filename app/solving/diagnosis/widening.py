"""Ways out by wider pipes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import ceil

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.network import Pipe
from gasnlp.solving.diagnosis.near_miss import NearMiss
from gasnlp.solving.stages.stage import Stage

_WIDENINGS = 12
_MOST_PIPES = 3
_DIAMETER_POWER = 5.3
"""Friction loss falls with about the power 5.2 of the diameter; more makes each step cautious."""
_DIAMETER_STEP = 1e-4
"""m"""
_PRECISION = 1e-3
"""Of a diameter, relative."""
_NO_COST = 1e-3
"""Of the slack."""
_LEAST_REACH = 0.7
"""Of the slack that the pipes' whole friction must cost, to first order, to be worth a step."""


@dataclass(frozen=True)
class Widening:
    """Diameters, by pipe id, with which the nomination is feasible."""

    diameters: Mapping[str, float]
    stage: Stage
    """That was solved with them."""


def widenings(near_miss: NearMiss) -> list[Widening]:
    """Of the pipe whose friction costs the most slack for its size, and of those that cost most.

    The slack itself is no guide: it settles wherever the pressure is highest. Nor is the cost
    alone: a thin pipe in a loop carries too little to cost much.
    """
    base = near_miss.base
    if base is None or base.feasible or not (costs := base.friction_costs):
        return []
    tightest = max(costs, key=lambda pipe: costs[pipe] / (pipe.length * pipe.diameter**2))
    alone = _confirmed(near_miss, base, tightest.id)
    if alone and tightest is max(costs, key=costs.__getitem__):
        return [alone]
    costliest = _confirmed(near_miss, base, None)
    distinct = {frozenset(way.diameters): way for way in (costliest, alone) if way}
    return sorted(distinct.values(), key=lambda way: len(way.diameters))


def _confirmed(near_miss: NearMiss, base: Stage, only: str | None) -> Widening | None:
    """Found on the region where there is one, and carried on from there on the whole network."""
    if near_miss.region is None:
        return _widened(near_miss, base, only, {})
    way = _widened(near_miss.region, base, only, {})
    if not way or not (stage := _solve(near_miss, way.diameters, base.point)):
        return None
    if stage.feasible:
        return replace(way, stage=stage)
    return _widened(near_miss, stage, only, dict(way.diameters))


def _widened(
    near_miss: NearMiss, stage: Stage, only: str | None, diameters: dict[str, float]
) -> Widening | None:
    """Newton steps on the diameter of one pipe, or of whichever costs the most slack."""
    earlier_share = 0.0
    for _ in range(_WIDENINGS):
        slack = stage.objective
        shares = {pipe: cost / slack for pipe, cost in stage.friction_costs.items()}
        # A pipe that is being widened stays the choice for as long as it can do the job.
        able = (p for p in shares if p.id == only or (p.id in diameters and shares[p] > 2))
        pipe = next(able, None) or max(shares, key=shares.__getitem__)
        share = shares[pipe]
        is_drawing_flow = only and share > max(earlier_share, _NO_COST)
        reach = share if only else sum(sorted(shares.values())[-_MOST_PIPES:])
        if reach < _LEAST_REACH and not is_drawing_flow:
            return None
        wider = pipe.diameter * max(1 - 0.95 / share, 0.3) ** (-1 / _DIAMETER_POWER)
        diameters, earlier_share = diameters | {pipe.id: _rounded_up(wider)}, share
        solved = len(diameters) <= _MOST_PIPES and _solve(near_miss, diameters, stage.point)
        if not solved:
            return None
        if solved.feasible:
            return _trimmed(near_miss, diameters, pipe, solved)
        stage = solved
    return None


def _trimmed(
    near_miss: NearMiss, diameters: dict[str, float], narrow: Pipe, solved: Stage
) -> Widening:
    """In a loop, a step overshoots. Bisect back toward the last diameter that was too small."""
    too_small = narrow.diameter
    while diameters[narrow.id] - too_small > max(_PRECISION * too_small, 2 * _DIAMETER_STEP):
        trial = diameters | {narrow.id: _rounded_up((diameters[narrow.id] + too_small) / 2)}
        if (stage := _solve(near_miss, trial, solved.point)) and stage.feasible:
            diameters, solved = trial, stage
        else:
            too_small = trial[narrow.id]
    return Widening(diameters, solved)


def _rounded_up(diameter: float) -> float:
    return ceil(diameter / _DIAMETER_STEP) * _DIAMETER_STEP


def _solve(near_miss: NearMiss, diameters: Mapping[str, float], start: Point) -> Stage | None:
    network = near_miss.instance.network
    arcs = tuple(
        replace(arc, diameter=diameters[arc.id])
        if isinstance(arc, Pipe) and arc.id in diameters
        else arc
        for arc in network.arcs
    )
    wider = replace(near_miss.instance, network=replace(network, arcs=arcs))
    return replace(near_miss, instance=wider, start=start, known=None).solve({})

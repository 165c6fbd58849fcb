"""Parallel conduits as one corridor, with a law for each set of them that may be built.

They share their drop, so their flows add up. A loop is then a choice between two curves over one
flow, whose convex hull is far closer than that of a pipe between its gates.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.switching.gates import Gated
from gasnlp.codegen.records.network import Arc
from gasnlp.search.enclosures.conduits.law import Law
from gasnlp.search.presolve.domain import Domain

_STEPS = 64
"""Of each conduit's curve, which is off by 1/(4 · 64²) of its range of drops."""
_ERROR, _MOST_FACES = 0.002, 24
"""In units of potential: how far the tangents of a cell may lie from its curve."""
_MOST_CANDIDATES = 6
"""A corridor with more has too many sets of them, and is left to the rows of its conduits."""


class Curve(NamedTuple):
    """Linear between its points, and never falling."""

    flow: Floats
    drop: Floats

    @property
    def turned(self) -> Curve:
        """For the opposite direction, in which a curve below the law lies above it."""
        return Curve(-self.flow[::-1], -self.drop[::-1])

    def most_flow(self, drop: Floats | float) -> Floats:
        return np.asarray(np.interp(drop, self.drop, self.flow))

    def between(self, least: float, most: float) -> Floats:
        """Its points, as two rows."""
        ends = np.array([[least, most], np.interp([least, most], *self)])
        return np.hstack([ends, np.array(self)[:, (least <= self.flow) & (self.flow <= most)]])


Band = tuple[Curve, Curve]
"""A curve below the law, and one below the law of the opposite direction."""


class Cell(NamedTuple):
    """One set of candidates, and one direction of flow."""

    built: tuple[int, ...]
    points: Floats
    """Two rows, flow and drop, whose convex hull contains it."""
    normals: Floats
    flows: Bounds
    """Of each conduit, along the corridor."""


class Corridor:
    """Its drop is (1 − σ) π_in − (1 + σ) π_out, with the ends and the σ of its first conduit."""

    def __init__(self, laws: Corridors, links: list[int], flow: tuple[float, float]) -> None:
        self.links, first = links, links[0]
        self.candidates = {link: laws.candidates[link] for link in links if link in laws.candidates}
        self.ends, slant = laws.ends[:, first], laws.law.slant[first]
        self.factors = np.array([1 - slant, -1 - slant])
        self.signs = np.where(laws.ends[0, links] == self.ends[0], 1, -1)
        potential = laws.potential[self.ends]
        self._drop = Bounds(*(potential * self.factors).ends.sum(axis=1))
        shifts = Bounds(*potential.ends.sum(axis=1)) * (self.signs * laws.law.slant[links] - slant)
        self._bands: dict[int, Band] = {}
        for link, sign, (least, most) in zip(links, self.signs, shifts.ends.T, strict=True):
            along, against = laws.band(link)[::sign]
            self._bands[link] = (
                along._replace(drop=along.drop + least),
                against._replace(drop=against.drop - most),
            )
        self.cells = [cell for built in self._designs() for cell in self._cells(built, *flow)]

    @property
    def flows(self) -> Bounds:
        """Of its conduits, in any cell."""
        return reduce(or_, (cell.flows for cell in self.cells)) * self.signs

    def _designs(self) -> Iterator[tuple[int, ...]]:
        arcs = self.candidates
        for count in range(len(arcs) + 1):
            for built in combinations(arcs, count):
                if not any(arcs[a].excludes(arcs[b]) for a, b in combinations(built, 2)):
                    yield built

    def _cells(self, built: tuple[int, ...], least: float, most: float) -> Iterator[Cell]:
        exists = np.array([link in built or link not in self.candidates for link in self.links])
        bands = [band for band, own in zip(self._bands.values(), exists, strict=True) if own]
        if not bands:
            nothing = Bounds(*np.zeros((2, len(exists))))
            yield Cell(built, np.array([[0, 0], self._drop.ends]), np.empty((0, 2)), nothing)
            return
        along, against = map(_in_parallel, zip(*bands, strict=True))
        least = max(least, -float(against.most_flow(-self._drop.lower)))
        most = min(most, float(along.most_flow(self._drop.upper)))
        for first, last in [(least, 0.0), (0.0, most)] if least < 0 < most else [(least, most)]:
            if first <= last:
                points = np.hstack([along.between(first, last), -against.between(-last, -first)])
                flows = Bounds.of(
                    (-float(b.most_flow(-points[1].min())), float(a.most_flow(points[1].max())))
                    for a, b in self._bands.values()
                )
                flows &= Bounds.between(first, last) if len(bands) == 1 else flows
                normals = (
                    _faces(along, first, last) if last > 0 else -_faces(against, -last, -first)
                )
                yield Cell(built, points, normals, flows * exists)


def _in_parallel(curves: Sequence[Curve]) -> Curve:
    drop = np.unique(np.concatenate([curve.drop for curve in curves]))
    flow = np.sum([curve.most_flow(drop) for curve in curves], axis=0)
    return Curve(np.r_[sum(curve.flow[0] for curve in curves), flow], np.r_[drop[0], drop])


def _faces(curve: Curve, first: float, last: float) -> Floats:
    """The normals of tangents below a convex curve, and of its chord. Any others are valid too."""
    start, middle, end = np.interp([first, (first + last) / 2, last], *curve)
    count = np.sqrt(max((start + end) / 2 - middle, 0) / _ERROR)
    edges = np.linspace(first, last, int(min(count, _MOST_FACES)) + 2)
    slopes = np.diff(np.interp(edges, *curve)) / np.maximum(np.diff(edges), _ERROR)
    return np.vstack([np.c_[slopes, -np.ones(len(slopes))], [-slopes.mean(), 1]])


class Corridors:
    """The conduits of a domain as they are once built, with the gates taken for open."""

    def __init__(self, domain: Domain, gated: Gated) -> None:
        reduction, self._domain = domain.reduction, domain
        index, outer = reduction.link_index, np.arange(reduction.junctions)
        self.candidates: dict[int, Arc] = {}
        for arc in gated.original.network.candidates:
            gates = [index[gate.id] for gate in gated.gates[arc.id] if gate.id in reduction.states]
            if arc.id in index and gates[1:]:
                outer[reduction.outlets[gates[0]]] = reduction.inlets[gates[0]]
                outer[reduction.inlets[gates[1]]] = reduction.outlets[gates[1]]
                self.candidates[index[arc.id]] = arc
        self.ends = outer[np.array([reduction.inlets, reduction.outlets])]
        self.law = Law(domain.conduits, domain.pressure[outer])
        self.potential = domain.potential.over(domain.pressure)

    def within(self, flows: Mapping[int, tuple[float, float]]) -> list[Corridor]:
        """`flows` has what is known of each one's, by its first conduit."""
        parallel: dict[frozenset[int], list[int]] = {}
        for link in np.flatnonzero(self._domain.conduits.coefficient > 0).tolist():
            parallel.setdefault(frozenset(self.ends[:, link].tolist()), []).append(link)
        return [
            Corridor(self, links, flows.get(links[0], (-np.inf, np.inf)))
            for links in parallel.values()
            if len(self.candidates.keys() & links) <= _MOST_CANDIDATES
        ]

    def band(self, link: int) -> Band:
        flow, lower, upper = self._table[:, :, link]
        return Curve(flow, lower), Curve(flow, upper).turned

    @cached_property
    def _table(self) -> Floats:
        """Flows, and the least and the most drop there, from the lines of each step."""
        conduits = self._domain.conduits
        known = self._domain.flow[conduits.links]
        flows = np.linspace(known.lower, known.upper, 2 * _STEPS + 1)
        step = np.arange(2 * _STEPS)
        places = np.array([(step + 1) // 2 * 2, step // 2 * 2 + 1])  # from even points to odd ones
        (start, end), links = flows[places].reshape(2, -1), np.tile(conduits.links, len(step))
        terms = self.law.terms(Bounds.between(start, end), links)
        lower, upper = np.full(flows.shape, np.inf), np.full(flows.shape, -np.inf)
        for at, friction in zip(
            places, conduits.friction.lines(start, end - start, links), strict=True
        ):
            least, most = terms.drop(friction).ends.reshape(2, len(step), -1)
            np.minimum.at(lower, at, least)
            np.maximum.at(upper, at, most)
        rising = np.minimum.accumulate(lower[::-1])[::-1], np.maximum.accumulate(upper)
        return np.array([flows, *rising])

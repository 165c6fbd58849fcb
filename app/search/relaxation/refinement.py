"""Making a MILP finer where its solution departs from the physics."""

from collections.abc import Collection, Iterable

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.search.enclosures.switches.boxes import OperatingPoint
from gasnlp.search.enclosures.switches.branching import can_split, reaches, without
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.network_milp import MilpSolution

_CHAINS_AT_ONCE = 12
_COARSE = 0.25
_FINER = 0.06, 0.01, 0.002, 0.0005
"""In units of pressure: the errors that are mended once no larger ones are left."""


def refine(
    domain: Domain,
    breakpoints: Breakpoints,
    solution: MilpSolution,
    bottlenecks: Collection[int] = (),
) -> bool:
    """Add breakpoints and split modes where the solution errs most. False if it errs nowhere.

    The switches among the `bottlenecks` come first: finer cells elsewhere may never be needed.
    """
    errors = conduit_errors(domain, solution)
    worst = np.argsort(-errors, kind="stable")[:_CHAINS_AT_ONCE].tolist()
    first = [link for link in bottlenecks if link in solution.modes]
    # Finer cells than the conduits' errors would lie where the next solution is not.
    resolution = min(max(errors.max(), _FINER[1]), 2 * _COARSE)
    is_finer = _split_modes(domain, solution, first, resolution, depth=3)
    is_finer |= _add_tangents(domain, breakpoints, solution)
    for least in (max(0.2 * errors.max(), _COARSE), *_FINER):
        added = [
            breakpoints.add(chain, float(solution.chain_flows[chain]), domain.chain_flow)
            for chain in worst
            if errors[chain] > least
        ]
        tolerance = min(least, 2 * _COARSE)
        is_finer = is_finer or _split_modes(domain, solution, solution.modes, tolerance, depth=2)
        if is_finer or any(added):
            return True
    return False


def conduit_errors(domain: Domain, solution: MilpSolution) -> Floats:
    """By chain, in units of pressure: how far the solution's drops lie outside the law."""
    reduction, law, links = domain.reduction, domain.law, domain.conduits.links
    drop = law.drop_at(reduction.flows(solution.chain_flows)[links])
    difference = law.difference(solution.potential)
    error = abs(difference - difference.clip(drop.lower, drop.upper)) / law.per_bar
    return np.concatenate([[0.0], np.bincount(reduction.chain[links], error, reduction.chains)[1:]])


def _add_tangents(domain: Domain, breakpoints: Breakpoints, solution: MilpSolution) -> bool:
    """Where a limit of velocity or volume is broken, and a tangent would cut the solution off."""
    limits = domain.volume_limits
    potential = solution.potential[limits.junctions]
    pressure, within = domain.potential.pressure(potential), domain.pressure[limits.junctions]
    flow = abs(domain.reduction.flows(solution.chain_flows)[limits.links])
    needed = np.clip(limits.least_pressure(flow, within), pressure, within.upper)
    intercept, slope = limits.tangents(np.arange(len(flow)), needed, within)
    broken = np.flatnonzero(flow > (intercept + slope * potential) * (1 + 1e-5) + 1e-5).tolist()
    new = [(end, float(needed[end])) for end in broken]
    new = [each for each in new if each not in breakpoints.tangents]
    breakpoints.tangents += new
    return bool(new)


def _split_modes(
    domain: Domain, solution: MilpSolution, links: Iterable[int], tolerance: float, depth: int
) -> bool:
    parts = {}
    for link, point in zip(links, operating_points(domain, solution, links), strict=True):
        mode = solution.modes[link]
        others = [m for m in domain.modes[link] if m is not mode]
        is_current = len(others) < len(domain.modes[link])
        if is_current and can_split(mode) and not reaches(mode, point, tolerance):
            parts[link] = others + without(mode, point, depth)
    domain.modes = domain.modes | parts
    return bool(parts)


def operating_points(
    domain: Domain, solution: MilpSolution, links: Iterable[int]
) -> list[OperatingPoint]:
    reduction, pressure = domain.reduction, domain.potential.pressure(solution.potential)
    flows = reduction.flows(solution.chain_flows)
    inlets, outlets = reduction.inlets, reduction.outlets
    return [OperatingPoint(flows[k], pressure[inlets[k]], pressure[outlets[k]]) for k in links]

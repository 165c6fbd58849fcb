"""Probing: tightening the bounds once for each setting of a switch, and keeping what all leave."""

from functools import reduce
from operator import or_

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_bounds

_ROUNDS = 2


def probe(domain: Domain, link: int) -> None:
    """Each mode then has the box that its own consequences leave it, which no hull could tell."""
    cases = []
    for setting in dict.fromkeys(mode.setting for mode in domain.modes[link]):
        case = domain.copy()
        case.modes = domain.modes | {link: [m for m in domain.modes[link] if m.setting == setting]}
        try:
            tighten_bounds(case, _ROUNDS)
        except InfeasibleError:
            continue
        cases.append(case)
    if cases:  # else the MILP finds the contradiction, and so can hand it over
        domain.modes = domain.modes | {link: [mode for case in cases for mode in case.modes[link]]}
        domain.pressure = _hull([case.pressure for case in cases])
        domain.chain_flow = _hull([case.chain_flow for case in cases])


def _hull(bounds: list[Bounds]) -> Bounds:
    return reduce(or_, bounds)

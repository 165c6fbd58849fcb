"""The MILP that another solver can check: the relaxation at the moment that it had no solution."""

from contextlib import suppress
from math import inf

from gasnlp.codegen.physics.context import PRESSURE
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.enclosures.switches.boxes import Box
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.relaxation.milp import Milp
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation

_MOST_STEPS = 12


def infeasible_milp(domain: Domain, relaxation: MilpRelaxation | None) -> Milp:
    """Where bound tightening found the contradiction, the MILP is made to find it again.

    If a switch had no mode left, it gets its last ones back, so that its limits stand in the
    file. Only if a few refinements do not rule those out is the switch written without any.
    """
    if not (relaxation and relaxation.is_empty):
        domain = relaxation.domain if relaxation else domain
        with suppress(InfeasibleError):
            relaxation = MilpRelaxation(_bounded(domain, restore=True))
            relaxation.refute(_MOST_STEPS, inf)
            relaxation = MilpRelaxation(_bounded(domain, restore=False))
    assert relaxation is not None
    return relaxation.milp().milp


def _bounded(domain: Domain, *, restore: bool) -> Domain:
    """Tightening may have stopped before it gave every mode a finite box."""
    bounded, reduction = domain.copy(), domain.reduction
    flow, pressure = domain.flow, domain.pressure
    widest, bounded.modes = float(abs(flow).upper.max(initial=0)), {}
    anywhere = Range(PRESSURE.lower / 2, domain.potential.highest)
    for link, modes in domain.modes.items():
        ends = reduction.inlets[link], reduction.outlets[link]
        own = Box(
            Range(flow.lower[link], flow.upper[link]),
            *(Range(pressure.lower[end], pressure.upper[end]) for end in ends),
        )
        boxes = [
            own,
            Box(own.flow, anywhere, anywhere),
            Box(Range(-widest, 2 * widest), anywhere, anywhere),
        ]
        parts = (
            [part for m in modes if (part := m.within(box))] for box in boxes[: 3 if restore else 1]
        )
        bounded.modes[link] = next(filter(None, parts), [])
    return bounded

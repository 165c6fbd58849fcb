"""Random own rows that a planted point meets with no room to spare."""

from random import Random

import pytest

from gasnlp.modelling import exp, log, sqrt
from gasnlp.modelling.quantities import Quantities
from gasnlp.modelling.tracing import own_goal
from support.planted import planted, verdict_on

SHAPES = (
    lambda x, y, p: x,
    lambda x, y, p: x - 2 * y,
    lambda x, y, p: x * y,
    lambda x, y, p: x / p + y**2,
    lambda x, y, p: sqrt(p) - log(p + x**2),
    lambda x, y, p: exp(-p / 50) * y,
)


def planted_row(case, random):
    known = Quantities(case.network)
    quantities = [name for name in ("pressure", "flow", "supply", "power") if getattr(known, name)]
    names = *random.choices(quantities, k=2), "pressure"
    ids = [random.choice([*getattr(known, name)]) for name in names]
    shape, sign = random.choice(SHAPES), random.choice((1, -1))

    def side(m):
        return sign * shape(*(getattr(m, name)[x] for name, x in zip(names, ids, strict=True)))

    value = case.stage.evaluated(own_goal(side, known).formula)
    return lambda m: side(m) <= value


@pytest.mark.parametrize("seed", range(4))
def test_rows_that_a_point_meets_leave_the_day_feasible(seed):
    case, random = planted(seed, sequence="basic"), Random(seed)
    rows = [planted_row(case, random) for _ in range(4)]
    verdict, reason = verdict_on(
        case.network, case.nomination, sequence="basic", constraints=rows, time_limit=600
    )
    assert verdict == "feasible", reason

"""Refuting the stations' core before the whole relaxation."""

import numpy as np
import pytest

from gasnlp.codegen.physics import Selection
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Effort, Milp, Status
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from support.networks import entry, exit_, innode, pipe, sink, source, station, valve
from support.searching import instance_of, soon


def test_a_part_keeps_the_rows_tied_to_its_columns_and_no_others():
    milp = Milp()
    inside, tied, outside, beyond = milp.columns("x", 4, 0, [9, 9, 9, 1], [-1, -1, 0, 0])
    binary = milp.columns("y", 1, 0, 1, binary=True)[0]
    rows = milp.rows("r", 4, [-np.inf, -np.inf, -np.inf, 2], [3, 1, 0, np.inf])
    milp.add(rows[0], [inside, tied, outside], [1, 2, 0])
    milp.add(rows[1], [inside, binary, binary], [1, -9, 8.5])
    milp.add(rows[2], [tied, outside], 1)
    milp.add(rows[3], beyond, 1)
    assert milp.solve_confirmed(Effort(), soon())[0] is Status.INFEASIBLE

    part, columns = milp.around(np.array([inside]), np.array([outside]))
    assert columns.tolist() == [inside, tied, binary]
    assert part.solve(Effort(absolute_gap=0), soon())[1] == pytest.approx([1.5, 0.75, 1])


@pytest.fixture
def domain(tmp_path):
    """A station in a loop, and behind a long branch a loop without one."""
    parts = [source("s"), innode("a"), innode("n0"), station("c", "s", "a")]
    parts += [pipe("out", "a", "n0"), pipe("beside", "s", "n0")]
    for k in range(1, 7):
        parts += [innode(f"n{k}"), pipe(f"p{k}", f"n{k - 1}", f"n{k}")]
    parts += [sink("t"), pipe("last", "n6", "t"), valve("v", "n6", "t")]
    instance = instance_of(tmp_path, parts, [entry("s", 100, pressure=(50, 60)), exit_("t", 100)])
    tighten_bounds(domain := ModelInstance(instance, Selection()).domain())
    return domain


def test_the_core_ends_at_the_bridges(domain):
    assert set(map(domain.reduction.name, np.flatnonzero(domain.core))) == {"s", "a", "n0"}


@pytest.mark.parametrize("place", [None, "n0", "t"])
def test_a_contradiction_is_found_inside_the_core_and_outside(domain, place):
    relaxed, reduction = RelaxedMilp(domain, Breakpoints(domain)), domain.reduction
    if place:
        junction = reduction.junction[reduction.instance.network.node_index[place]]
        relaxed.milp.add(relaxed.milp.rows("low", 1, -np.inf, -1), relaxed.potential[junction], 1)
        assert relaxed.any_solution(soon()) is Status.INFEASIBLE
    else:
        solution = relaxed.any_solution(soon())
        assert isinstance(solution, MilpSolution)
        assert set(solution.decisions) == {"c", "v"}
        assert len(solution.potential) == reduction.junctions

"""The loop of point and bound, on parts that are given as numbers."""

from math import inf

import pytest
from pytest import approx

from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.search.optimum.branch_and_bound import BranchAndBound, Subproblem
from gasnlp.search.presolve.errors import InfeasibleError


class Scripted(BranchAndBound):
    """A part is (bound, *its successors), and one without any is empty."""

    value, _resolution = None, 1e-6

    def __init__(self, sign, value, script):
        self.value, self.script, self.visited = sign * value, script, []
        goal = Goal(name="x", text="x", expression=None, unit="1", maximizes=sign < 0)
        super().__init__(goal, 0.1, None, lambda: None)

    def _whole(self):
        return self._part(*self.script)

    def _part(self, bound, *successors):
        def advance(deadline):
            self.visited.append(bound)
            if not successors:
                raise InfeasibleError("empty")
            return [self._part(*each) for each in successors]

        return Subproblem(self._sign * bound, None if successors == (None,) else advance)


pytestmark = pytest.mark.parametrize("sign", [1, -1])


def test_the_weakest_part_comes_first_until_the_gap_is_closed(sign):
    search = Scripted(sign, 100, (0, (70,), (95,), (50, (80,))))
    search.run(inf)
    assert search.visited == [0, 50, 70, 80]
    assert search.is_closed
    assert search.bound == approx(sign * 90, abs=0.1)


def test_a_part_that_is_stuck_keeps_its_bound(sign):
    search = Scripted(sign, 100, (0, (60, None), (70,)))
    search.run(inf)
    assert (search.bound, search.is_closed) == (sign * 60, False)


@pytest.mark.parametrize(("value", "bound", "bugs"), [(59.999, 59.999, 0), (59, None, 1)])
def test_a_point_well_beyond_the_bound_voids_it(sign, value, bound, bugs):
    search = Scripted(sign, 100, (60, None))
    search.value = sign * value
    search._note_better_point()
    assert (search.bound, len(search.warnings)) == (bound and sign * bound, bugs)

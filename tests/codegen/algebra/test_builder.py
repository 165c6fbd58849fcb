"""The algebra on models small enough to work out by hand."""

import numpy as np
import pytest

from gasnlp.codegen.algebra.builder import Builder, Quantity
from gasnlp.codegen.algebra.expressions import Number, Sum, sqrt
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.algebra.penalty import Penalty
from gasnlp.codegen.algebra.point import Point, point_of
from gasnlp.codegen.algebra.sets import Domain, Index, Set
from gasnlp.codegen.algebra.terms import split
from gasnlp.runners import SolverSettings, select_runner

ITEMS = Set("item", "items", ("a", "b", "c"))
i, j = Index("i", ITEMS), Index("j", ITEMS)
ALL = Domain("all_items", "all items", (i,), (np.arange(3),))
X, Y = Quantity("x", "x", "1"), Quantity("y", "y", "1", start=1.0)


def finish(builder):
    return builder.finish("test", (), Objective("slack", "1", Number(0.0)))


def test_a_sum_adds_only_the_tuples_of_its_row():
    builder = Builder(Penalty(), Point({"x": {"a": 1.0, "b": 10.0, "c": 100.0}}))
    x = builder.variable(X, ITEMS)
    feeds = Domain("feeds", "j feeds i", (j, i), (np.array([0, 1, 2]), np.array([2, 2, 0])))
    builder.equation("row", ALL, row=2 * Sum(feeds, x[j]) / x[i] == 1, unit="1", text="row")
    assert finish(builder).equations[0].residuals({}) == pytest.approx([199, -1, -0.78])


def test_a_row_that_is_not_linear_in_a_sum_is_refused():
    x = Builder(Penalty(), Point()).variable(X, ITEMS)
    with pytest.raises(TypeError, match="linear in its sums"):
        split(sqrt(Sum(ALL, x[i])), None)


def test_definitions_settle_against_their_order_and_in_cycles():
    builder = Builder(Penalty(), Point())
    y = builder.variable(Y, ITEMS)
    ring = Domain("ring", "i follows j", (i, j), (np.arange(3), np.array([1, 2, 0])))
    builder.define(Y, ring, sqrt(y[j] + 6))
    finish(builder)
    assert y.start == pytest.approx([3, 3, 3])


def test_a_point_carries_values_by_label():
    builder = Builder(Penalty(), Point({"x": {"c": 7.0, "gone": 9.0}}))
    builder.equation("row", ALL, row=builder.variable(X, ITEMS)[i] >= 0, unit="1", text="row")
    model = finish(builder)
    levels = {"x": model.variables[0].start}
    assert point_of(model, levels, {}).levels == {"x": {"a": 0.0, "b": 0.0, "c": 7.0}}


@pytest.mark.parametrize(
    ("penalty", "cost", "level"),
    [
        (Penalty(weights={"wish": 1.0}), 10, 2),
        (Penalty(norm="linf", weights={"wish": 1.0}), 5, 5),
        (Penalty(norm="none", soft={"wish": 6.0}), 0.012, 4),
    ],
)
def test_penalties_find_the_median_the_midrange_and_the_soft_limit(penalty, cost, level):
    builder = Builder(penalty, Point())
    x = builder.variable(X, ITEMS)
    wishes = builder.parameter("wish", ALL, [0.0, 2.0, 10.0], "1", "wish")
    builder.equation("want", ALL, row=x[i] == wishes[i], unit="1", text="wish", relax="wish")
    pairs = Domain("pairs", "pairs", (i, j), (np.array([0, 1]), np.array([1, 2])))
    builder.equation("same", pairs, row=x[i] == x[j], unit="1", text="same")
    model = finish(builder)
    solution = select_runner(None, "ipopt").solve(model, SolverSettings(), None)
    assert model.objective.value(solution.levels) == pytest.approx(cost, abs=1e-5)
    assert solution.levels["x"] == pytest.approx([level] * 3, abs=1e-3)

"""Interval arithmetic contains the values and the slopes that NumPy finds at points."""

import numpy as np
import pytest

from gasnlp.codegen.algebra import expressions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose, enclose_centred, enclose_derivative
from support.containment import around, assert_within

FORMULAS = {
    "sum": lambda f, x, y: 1 - x + (y - 2),
    "difference": lambda f, x, y: -x - y,
    "product": lambda f, x, y: x * y,
    "multiple": lambda f, x, y: -3 * x + y / 4,
    "quotient": lambda f, x, y: y / x,
    "square": lambda f, x, y: x**2 * (x + y),
    "cube": lambda f, x, y: x**3 + y**-2,
    "root": lambda f, x, y: f.sqrt(x + 3) + y,
    "exponential": lambda f, x, y: f.exp(x) + y,
    "logarithm": lambda f, x, y: f.log(x + 3) + y,
    "decades": lambda f, x, y: f.log10(x + 3) + y,
    "power": lambda f, x, y: (x + 3) ** y,
}


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_an_enclosure_contains_the_value_and_the_slope(formula):
    """The boxes have every sign, and some leave the domain of a root or hold a pole."""
    random = np.random.default_rng(0)
    x, y = random.uniform(-2.9, 3, (2, 2000))
    box = around(x, random, 4), around(y, random, 4)
    value, slope = formula(np, x, y), formula(np, x + 1e-30j, y).imag / 1e-30

    def law(*arguments):
        return formula(expressions, *arguments)

    for true, found in (
        (value, enclose(law, *box)),
        (value, enclose_centred(law, *box)),
        (slope, enclose_derivative(law, 0, *box)),
    ):
        assert_within(true, found.widened(1e-9 * abs(true)), "box")
        assert np.median(found.width) < 10


def test_size_hull_and_intersection():
    first, second = Bounds.of([(-3, 1), (2, 5), (-4, -1)]), Bounds.of([(0, 2)] * 3)
    for found, expected in (
        (abs(first), [[0, 2, 1], [3, 5, 4]]),
        (first | second, [[-3, 0, -4], [2, 5, 2]]),
        (first & second, [[0, 2, 0], [1, 2, -1]]),
        (first.widened(1), [[-4, 1, -5], [2, 6, 0]]),
    ):
        np.testing.assert_array_equal([found.lower, found.upper], expected)

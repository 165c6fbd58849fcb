"""A tape computes what its expression says, and each shared part once."""

import math

import numpy as np
import pytest

from gasnlp.codegen.algebra.evaluate import data
from gasnlp.codegen.algebra.expressions import exp, sqrt
from gasnlp.codegen.algebra.intervals import value_at
from gasnlp.codegen.algebra.tape import Tape


def test_operands_keep_their_order_in_any_library():
    x, y = data(0.0), data(0.0)
    tape = Tape((y - x) / sqrt(x) ** 3 - (2 - exp(-y)))
    assert list(map(id, tape.refs)) == [id(y), id(x)]
    assert tape.run([1.0, 4.0], math) == pytest.approx(-3 / 8 - 2 + math.exp(-1))


def test_a_formula_that_reuses_its_results_does_not_grow_with_its_tree():
    """Written out, forty steps of Heron's method have 2⁴⁰ leaves."""
    square = root = data(0.0)
    for _ in range(40):
        root = (root + square / root) / 2
    tape = Tape(root)
    assert len(tape.steps) == 3 * 40
    assert tape.run([2.0]) == pytest.approx(math.sqrt(2))


def test_a_recorded_formula_takes_new_arguments_and_keeps_its_own_data():
    def formula(x, unused, y):
        return x - data(np.array([10.0, 20.0])) * y

    assert value_at(formula, 1, 7, 2).tolist() == [-19, -39]
    assert value_at(formula, np.array([3, 4]), 7, 0).tolist() == [3, 4]

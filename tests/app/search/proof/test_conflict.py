"""Shrinking a list of limits to those that conflict."""

from math import inf

import pytest

import gasnlp
from gasnlp.search.proof.conflict import _minimal_subset
from support import stated

RANKED = list(range(1000))


class Oracle:
    is_spent = False

    def __init__(self, *needed):
        self.needed, self.lengths = set(needed), []

    def __call__(self, kept):
        self.lengths.append(len(kept))
        return self.needed <= set(kept)


@pytest.mark.parametrize(("needed", "longest"), [([3, 20], 100), ([3, 700], inf)])
def test_only_the_needed_limits_remain(needed, longest):
    assert _minimal_subset(RANKED, Oracle(*needed), longest) == needed


def test_no_list_is_tried_that_is_too_long_to_shrink_and_no_limit_is_dropped_unproved():
    oracle = Oracle(3, 700)
    assert _minimal_subset(RANKED, oracle, longest=100) == RANKED
    assert max(oracle.lengths) <= 100


def limits_of(result):
    return {(each.element, each.limit) for each in result.conflict}


@pytest.mark.parametrize("sequence", ["basic", None])
def test_an_entry_that_would_have_to_take_gas_back_lists_its_flow_min(sequence):
    ends = stated.entry("high", 60, 60), stated.entry("low", 40, 40), stated.exit_("town", 10)
    pipes = stated.pipe("high", "town", 20, 500), stated.pipe("low", "town", 20, 500)
    case = stated.day(*ends, *pipes, high=(0, 2e6), low=(0, 2e6), town=-50_000)
    result = gasnlp.validate(*case, sequence=sequence, diagnose=False)
    needed = {("high", "pressure min"), ("low", "pressure max"), ("low", "flow min")}
    assert limits_of(result) == needed


def test_a_surplus_lists_the_free_entry_that_cannot_take_it():
    ends = stated.entry("fixed"), stated.entry("free"), stated.exit_("town")
    pipes = stated.pipe("fixed", "town", 20, 500), stated.pipe("free", "town", 20, 500)
    case = stated.day(*ends, *pipes, fixed=80_000, free=(0, 2e6), town=-50_000)
    assert ("free", "flow min") in limits_of(gasnlp.validate(*case, diagnose=False))

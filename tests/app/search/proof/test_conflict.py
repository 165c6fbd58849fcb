"""Shrinking a list of limits to those that conflict."""

from math import inf

import pytest

from gasnlp.search.proof.conflict import _minimal_subset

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

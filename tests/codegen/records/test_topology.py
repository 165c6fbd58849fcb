"""The flows that a nomination forces through the bridges of a graph."""

import numpy as np
from pytest import approx

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.topology import bridge_flows, connected_parts


def test_bridge_flows_equal_those_found_by_cutting_each_arc():
    random, size, bridges = np.random.default_rng(0), 9, 0
    for _ in range(30):
        inlets, outlets = random.integers(size, size=(2, random.integers(1, 12)))
        lower = random.normal(size=size)
        supply = Bounds(lower, lower + random.choice([0, 1, 5], size))
        flows = bridge_flows(inlets, outlets, supply)
        for arc, ends in enumerate(zip(inlets, outlets, strict=True)):
            parts = connected_parts(size, np.delete(inlets, arc), np.delete(outlets, arc))
            before, behind = (supply[parts == parts[end]] for end in ends)
            expected = -np.inf, np.inf
            if parts[ends[0]] != parts[ends[1]]:
                bridges += 1
                expected = (
                    max(before.lower.sum(), -behind.upper.sum()),
                    min(before.upper.sum(), -behind.lower.sum()),
                )
            assert (flows.lower[arc], flows.upper[arc]) == approx(expected)
    assert bridges > 50

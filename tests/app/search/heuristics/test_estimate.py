"""What the heuristics believe, against the NLP's own point."""

import numpy as np
import pytest

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.search.heuristics.estimate import estimate_at
from gasnlp.search.heuristics.points import chain_flows_at, potentials_at
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from support.planted import planted


def largest_misfit(domain, point):
    """Of the middle of a conduit's law, in units of pressure."""
    law, links = domain.law, domain.conduits.links
    flow = domain.reduction.flows(chain_flows_at(domain, point))[links]
    at_flow = Bounds(flow, flow)
    drop = law.terms(at_flow, links).drop(domain.conduits.friction(flow, links)).middle
    return np.abs((law.difference(potentials_at(domain, point)) - drop) / law.per_bar).max()


@pytest.mark.parametrize(("sequence", "seed"), [("temperature-dynamics", 2), ("full", 4)])
def test_the_estimate_meets_a_point_that_the_middle_of_the_enclosure_misses(sequence, seed):
    case = planted(seed, sequence=sequence)
    tighten_bounds(domain := ModelInstance(case.instance, case.stage.selection).domain())
    law, point = domain.law, case.stage.point
    assert largest_misfit(estimate_at(domain, case.stage), point) < 0.05
    assert domain.law is law and largest_misfit(domain, point) > 0.5

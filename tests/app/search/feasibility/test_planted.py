"""Cases that are feasible by construction. benchmarks/planted.py runs thousands of them."""

import pytest

import gasnlp
from support.planted import planted, verdict_on

SAMPLE = {
    "basic": range(8),
    "parameter-tracking": (8, 9),
    "temperature-dynamics": (10,),
    "ode-discretization": (11,),
    "full": (12,),
}


@pytest.mark.parametrize(
    ("sequence", "seed"), [(name, seed) for name, seeds in SAMPLE.items() for seed in seeds]
)
def test_a_planted_case_is_found(sequence, seed):
    case = planted(seed, sequence=sequence)
    assert case.stage.feasible
    verdict, reason = verdict_on(case.network, case.nomination, sequence=sequence, time_limit=600)
    assert verdict == "feasible", reason


@pytest.mark.parametrize(
    ("sequence", "seed"),
    [
        pytest.param(None, 1203, id="behind stations whose heat the bounds cannot tell"),
        pytest.param(None, 1272, id="where the right decisions miss by a bar without grids"),
        pytest.param(None, 1210, id="where the miss is smaller than the pipes' errors"),
        pytest.param("full", 118, id="where a pipe must flow that stands still in basic"),
    ],
)
def test_a_tight_case_is_found(sequence, seed):
    case = planted(seed, nodes=(8, 24), room=(-3.5, -1.5), sequence=sequence)
    verdict, reason = verdict_on(case.network, case.nomination, sequence=sequence, time_limit=600)
    assert verdict == "feasible", reason


def test_a_seed_always_plants_the_same_case():
    first, second = planted(3), planted(3)
    assert first.network.arcs == second.network.arcs
    assert first.nomination.nodes == second.nomination.nodes
    assert first.network.arcs != planted(4).network.arcs


def test_a_proof_for_basic_does_not_stand_against_a_point_with_other_decisions():
    """The decisions that come closest under `basic` miss by as much in the detailed model."""
    case = planted(6072, sequence=None)
    assert gasnlp.validate(case.network, case.nomination, time_limit=600).verdict == "feasible"

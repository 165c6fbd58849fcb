"""The relaxation must contain every point that the NLP accepts, and little else."""

from dataclasses import replace

import pytest

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.search.proof.prover import find_proof
from gasnlp.search.relaxation.milp_relaxation import NO_COMBINATION
from gasnlp.solving.planning.sequence import BUILT_IN
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_contains
from support.gas_models import example_instance, read_instance
from support.networks import entry, exit_, innode, pipe, sink, source, valve
from support.planted import planted
from support.searching import instance_of, search_once, soon


@pytest.mark.parametrize(
    "choices",
    [
        ("friction=smooth", "compressibility=aga", "isentropic-exponent=linear"),
        ("friction=nikuradse", "pipe:equation-of-state=redlich-kwong"),
        ("mean-pressure=constant", "isentropic-exponent=real-gas"),
        ("fuel-gas=withdrawn", "machines=ideal"),
        ("fuel-gas=withdrawn", "calorific-value=tracked"),
    ],
    ids="+".join,
)
def test_the_relaxation_contains_the_examples_solution(choices):
    instance, selection = example_instance(), Selection.of(*choices)
    found = search_once(instance, *(c for c in choices if c.startswith("machines")))[1]
    assert_contains(solve_stage(instance, found.decisions, Formulation(selection), found.point))


@pytest.mark.parametrize("seed", range(20))
def test_the_relaxation_contains_a_planted_point(seed):
    sequence = BUILT_IN[seed] if seed < len(BUILT_IN) else "basic"
    soft = {"pressure": 0.5, "supply": 0.2} if seed % 4 == 3 else {}
    assert_contains(planted(seed, sequence=sequence, soft=soft).stage)


@pytest.mark.parametrize(
    ("name", "nomination"),
    [("GasLib-24", "*.scn"), ("GasLib-582", "nomination_freezing_35.scn")],
)
def test_the_relaxation_contains_a_gaslib_solution(gaslib, name, nomination):
    instance = read_instance(gaslib / name, next((gaslib / name).rglob(nomination)))
    assert_contains(search_once(instance)[1].stage)


def long_pipe(folder, outlet):
    parts = source("s", pressureMax=70), sink("t", pressureMin=outlet, height=300)
    wishes = entry("s", 600), exit_("t", 600)
    return instance_of(folder, (*parts, pipe("p", "s", "t", length=60)), wishes)


def highest_outlet(folder, *choices):
    """From the NLP: it misses an outlet bound that is out of reach, and so shows its own."""
    instance = long_pipe(folder, 1.1)
    held = replace(instance, technical_pressure=Bounds.of([(70, 70), (1.1, 80)]))
    stage = solve_stage(held, {}, Formulation(Selection.of(*choices)))
    assert stage.feasible
    return stage.point.levels["p"]["t"]


def test_a_proof_starts_just_beyond_the_limit(tmp_path):
    limit = highest_outlet(tmp_path)
    assert find_proof(long_pipe(tmp_path, limit + 1e-4), Selection(), soon()) is None
    reason = str(find_proof(long_pipe(tmp_path, limit + 0.1), Selection(), soon()))
    assert reason.startswith("the pressure that t needs cannot be reconciled with the most that s")


def test_a_proof_holds_for_the_target_and_not_just_for_the_selection(tmp_path):
    limit, rough_limit = highest_outlet(tmp_path), highest_outlet(tmp_path, "friction=nikuradse")
    assert rough_limit > limit + 0.2
    target = Selection.of("friction=nikuradse")
    search, found = search_once(long_pipe(tmp_path, (limit + rough_limit) / 2), target=target)
    assert (found.stage.selection, search.proof) == (target, None)
    assert search_once(long_pipe(tmp_path, rough_limit + 0.1), target=target)[0].proof


def test_a_proof_comes_with_the_closest_attempt(tmp_path):
    search, found = search_once(long_pipe(tmp_path, 69))
    assert found is None and search.proof
    assert search.best[0].stage.violations[0].element == "p"


@pytest.mark.parametrize(
    "choices",
    [
        ("temperature=tracked",),
        ("fuel-gas=withdrawn",),
        ("momentum=discretization", "ram-pressure=included"),
        ("temperature=tracked", "equation-of-state=redlich-kwong"),
    ],
    ids="+".join,
)
def test_a_detailed_model_is_proved_infeasible_a_little_further_out(tmp_path, choices):
    limit, target = highest_outlet(tmp_path, *choices), Selection.of(*choices)
    assert find_proof(long_pipe(tmp_path, limit), target, soon()) is None
    assert search_once(long_pipe(tmp_path, limit + 4), target=target)[0].proof


def test_a_conflict_inside_a_loop_needs_the_refined_relaxation(tmp_path):
    """Each line alone could carry what is left, but the gas divides itself between them."""
    parts = (
        *(source("s", pressureMax=60), innode("n"), sink("t"), valve("v", "s", "n")),
        *(pipe("short", "s", "t", length=10, flowMax=290), pipe("long", "n", "t", length=80)),
    )

    def carrying(flow):
        return search_once(instance_of(tmp_path, parts, (entry("s", flow), exit_("t", flow))))

    # The short line takes about sqrt(8) / (1 + sqrt(8)), or 74 %.
    assert carrying(370)[1] is not None
    search, found = carrying(410)
    assert found is None
    assert str(search.proof).startswith(f"{NO_COMBINATION}; the closest attempt fails at ")

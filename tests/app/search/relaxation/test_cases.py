"""Contraction and case splits lose no point, and only all cases together give a proof."""

from math import inf

import numpy as np
import pytest

from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.jobs.job import prepare
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.relaxation import cases, contraction
from gasnlp.search.relaxation.breakpoints import Breakpoints
from gasnlp.search.relaxation.milp import Milp, Status
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.relaxed_milp import RelaxedMilp
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_in_some_case
from support.stated import entry, exit_, instance, node, pipe, station

THERMAL = Selection.of("temperature=tracked")
RING = instance(
    *(entry("s", 40, 60), node("a", high=80), node("b", high=80), exit_("t", 30, 80)),
    *(pipe("s", "a", 30, 400), station("a", "b", ratio_max=1.3), pipe("b", "t", 30, 400)),
    pipe("s", "t", 90, 300),
    s=1e5,
    t=-1e5,
)


@pytest.fixture
def domain():
    tighten_bounds(domain := ModelInstance(RING, THERMAL).domain())
    return domain


@pytest.mark.parametrize("state", [State.ACTIVE, State.BYPASS])
def test_one_case_of_every_split_keeps_the_point(state):
    assert_in_some_case(solve_stage(RING, {"station": Setting(state)}, Formulation(THERMAL)), 5)


def test_two_halves_make_the_whole(domain):
    upper, lower = (half.pressure[1] for half in cases.halves(domain, "pressure", 1))
    assert lower.upper == upper.lower
    assert (lower.lower, upper.upper) == tuple(domain.pressure[1].ends)


def test_an_extreme_is_the_proved_bound_and_not_the_best_solution(monkeypatch):
    found = Status.SOLVED, np.array([7.0]), 5.0
    monkeypatch.setattr(Milp, "least", lambda *_: found)
    ends = contraction._extremes(Milp(), np.array([0]), np.c_[[0.0, 9.0]], np.array([False]), inf)
    assert 4.9 < ends[0, 0] < 5


def test_a_milp_that_is_cut_short_bounds_nothing(domain, monkeypatch):
    monkeypatch.setattr(Milp, "least", lambda *_: (Status.UNKNOWN, np.empty(0), 50.0))
    before = domain.chain_flow.ends
    assert contraction.contract(RelaxedMilp(domain, Breakpoints(domain)), domain.core, inf)
    assert (domain.chain_flow.ends == before).all()


@pytest.mark.parametrize("given_up", [None, 0, 1])
def test_a_proof_needs_every_case_refuted(domain, monkeypatch, given_up):
    relaxation, seen = cases.CaseRelaxation(domain), []

    def solve(self, *_):
        seen.append(self.domain)
        self.is_exhausted = len(seen) - 1 == given_up
        if not self.is_exhausted:
            raise InfeasibleError("refuted")

    monkeypatch.setattr(MilpRelaxation, "solve", solve)
    monkeypatch.setattr(relaxation, "_reduce", lambda _: setattr(relaxation, "_is_loose", False))
    relaxation.is_whole = not relaxation._split(0.0)
    try:
        while not relaxation.is_exhausted:
            relaxation.solve(inf)
    except InfeasibleError:
        seen.append("proof")
    assert seen[2:] == ["proof"] * (given_up is None)
    assert seen[0] is not seen[1]


def test_a_small_mesh_is_reduced_once_a_dive_resists(gaslib):
    """It carries about 1.2 times its nomination."""
    job = prepare(gaslib / "GasLib-40", None, {"scale": 1.3})
    tighten_bounds(domain := ModelInstance(job.instance, job.plan.sequence.target).domain())
    tighten_gas(domain)
    with pytest.raises(InfeasibleError):
        cases.CaseRelaxation(domain).refute(15, inf)

"""Nominations at the edge of what a station can do."""

import pytest

import gasnlp
from gasnlp.search.heuristics.feedback import Feedback
from support.gas_models import read_instance
from support.searching import search_once


def files(gaslib, name):
    folder = gaslib / "GasLib-582"
    return folder, next(folder.rglob(f"nomination_{name}.scn"))


def test_after_a_quick_proof_the_closest_attempt_overloads_the_station(gaslib):
    """Decisions that keep within its range lack 28 bar in a pipe, and leave one way out."""
    result = gasnlp.validate(*files(gaslib, "freezing_2110"))
    assert result.verdict == "infeasible"
    assert result.violations["amount"].sum() < 2
    assert "compressorStation_5" in set(result.violations["element"])
    assert {"pressure", "supply", "compressor"} <= {way.category for way in result.ways_out}


@pytest.mark.parametrize("name", ["cool_2275", "cool_4187"])
def test_decisions_that_barely_work_are_found(gaslib, name):
    assert search_once(read_instance(*files(gaslib, name)))[1].stage.feasible


def test_a_suspects_margin_neither_grows_nor_replaces_a_learned_one():
    feedback = Feedback(margins={1: 3.0}, suspects={1, 2})
    feedback.spare_suspects()
    first = dict(feedback.margins)
    feedback.spare_suspects()
    assert feedback.margins == first
    assert first[1] == 3.0 > first[2] > 0

"""A large network with nothing to decide is first solved without slack."""

import pytest

import gasnlp
from gasnlp.solving.stages import run
from support.networks import write_large


@pytest.fixture
def grid(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "_MANY_NODES", 100)
    return write_large(tmp_path, 200)


def names(result):
    return [stage.name for stage in result.stages]


def test_it_ends_at_the_flows_of_the_elastic_model(grid, tmp_path):
    """With the entry's pressure fixed, there is only one operating point."""
    fixed = {"n0:pressure min": "70 bar", "n0:pressure max": "70 bar"}
    hard = gasnlp.validate(*grid, tmp_path / "out", changes=fixed, sequence="basic")
    elastic = gasnlp.validate(*grid, changes=fixed, penalty="linf", sequence="basic")
    assert (hard.verdict, names(hard)) == ("feasible", ["basic-without-slack"])
    assert (elastic.verdict, names(elastic)) == ("feasible", ["basic"])
    assert hard.arcs["flow_kg_s"].tolist() == pytest.approx(elastic.arcs["flow_kg_s"], abs=1e-3)
    assert names(gasnlp.load_result(tmp_path / "out")) == names(hard)


def test_a_failure_is_still_located_by_slack(grid):
    limits = {"n0:pressure max": "70 bar", "n199:pressure min": "70.5 bar"}
    alone = gasnlp.validate(*grid, changes=limits, decisions={}, diagnose=False, sequence="basic")
    assert (names(alone), alone.final_stage) == (["basic-without-slack", "basic"], 1)
    assert set(alone.violations["class"]) == {"pipe"}
    result = gasnlp.validate(*grid, changes=limits)
    assert result.verdict == "infeasible"
    assert "pressure" in {way.category for way in result.ways_out}


def test_the_default_does_without_slack_throughout(grid):
    result = gasnlp.validate(*grid)
    assert result.verdict == "feasible"
    assert names(result) == ["basic-without-slack", "detailed-without-slack"]


def test_later_stages_keep_their_slack(grid):
    assert names(gasnlp.validate(*grid, sequence="temperature-dynamics"))[0] == "basic"

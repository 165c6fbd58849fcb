"""The validation benchmark on a seeded sample of its pipes, and on all its control valves."""

from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3])
    return lambda name: import_module(f"benchmarks.validation.{name}")


def test_pipes_are_near_their_targets(benchmark):
    """The targets are for the whole grid. A few cases dominate a sample's mean, hence the 2."""
    pipes = benchmark("pipes")
    assert len(pipes.table_1()) == 8192
    compared = pipes.compare(pipes.table_1().sample(400, random_state=1))
    assert min(len(each.gaps) for each in compared) > 100
    assert pipes.missed_targets(compared, allowance=2) == []
    assert len(pipes.missed_targets(compared, allowance=0)) == 8


def test_control_valves_agree(benchmark):
    for each in benchmark("throttles").control_valves():
        assert len(each.gaps) == 54
        assert each.gaps.max() < 1e-4


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8, 1])
def test_blends_meet_gerg_with_the_default_choices(benchmark, share):
    pytest.importorskip("pyaga8")
    blends = benchmark("blends")
    errors = blends.property_errors(share)[1]
    assert errors["z [%]"].mean() < 0.5
    assert errors["c_p [%]"].max() < 2
    assert errors["μ [K/bar]"].max() < 0.03
    for line in "20 mbarg, laminar", "100 bar":
        assert blends.drop_error(blends.LINES[line], share, 288.15) < 1.5

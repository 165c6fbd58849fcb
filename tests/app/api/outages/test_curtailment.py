"""The least curtailment, where it can be worked out by hand."""

import pytest

from gasnlp.api.outages.curtailment import least_curtailment
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.replay.command import Command
from support.searching import soon
from support.stated import day, entry, exit_, node, pipe


def losses(records, **options):
    """In m³/h, by exit."""
    found = least_curtailment(Command(*records, make_plan(options)), soon())
    return found and {loss.node: 3600 * loss.value for loss in found.losses}


@pytest.mark.parametrize("sequence", ["basic", "full"])
def test_only_the_exit_behind_the_bottleneck_gives_way(sequence):
    nodes = entry("s", 60, 60), exit_("t"), exit_("u", flow_min=8000 / 3600)
    arcs = pipe("s", "t", 1, 300), pipe("t", "u", 1, 300, flow_max=7000 / 3600)
    records = day(*nodes, *arcs, s=30000, t=-20000, u=-10000)
    assert losses(records, sequence=sequence) == pytest.approx({"u": 3000})


def test_what_is_cut_off_or_not_fed_is_curtailed():
    parts = entry("s", 60, 60), exit_("t"), exit_("u"), pipe("s", "t", 1, 300)
    records = day(*parts, s=15000, t=-20000, u=-10000)
    assert losses(records) == pytest.approx({"t": 5000, "u": 10000})


def test_a_pressure_that_nothing_gives_shuts_an_exit_but_no_junction():
    parts = entry("s", 60, 60), pipe("s", "t", 1, 300)
    assert losses(day(*parts, exit_("t", 70), s=100, t=-100)) == pytest.approx({"t": 100})
    assert losses(day(*parts, node("t", 70), s=0)) is None

import subprocess
import sys

import pytest

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_network
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.rules import complete_decisions
from support.networks import group, sink, source, tag, valve, write_network, write_rules

OPEN, CLOSED = Setting(State.OPEN), Setting(State.CLOSED)


def network_with(folder, **alternatives):
    """Each alternative gives the valves a and b as (value, flowDirection)."""
    listed = {
        name: [
            tag("valve", id=id, value=value, flowDirection=direction)
            for id, (value, direction) in zip("ab", demands, strict=True)
        ]
        for name, demands in alternatives.items()
    }
    write_rules(folder, group("header", **listed))
    parts = source("s"), sink("t"), valve("a", "s", "t"), valve("b", "s", "t")
    return read_network(write_network(folder, *parts))


def test_the_matching_alternative_gives_its_directions(tmp_path):
    network = network_with(tmp_path, one=[(1, 0), (0, None)], two=[(0, None), (1, 1)])
    assert complete_decisions(network, {"a": OPEN, "b": CLOSED})["a"].direction == 1
    assert complete_decisions(network, {"a": CLOSED, "b": OPEN})["b"].direction == -1


def test_a_direction_is_demanded_only_if_all_matching_alternatives_do(tmp_path):
    network = network_with(tmp_path, one=[(1, 0), (1, 0)], two=[(1, 0), (1, 1)])
    completed = complete_decisions(network, {"a": OPEN, "b": OPEN})
    assert (completed["a"].direction, completed["b"].direction) == (1, 0)


def test_a_given_direction_rules_alternatives_out(tmp_path):
    network = network_with(tmp_path, one=[(1, 0), (1, 0)], two=[(1, 1), (1, 1)])
    completed = complete_decisions(network, {"a": Setting(State.OPEN, direction=-1), "b": OPEN})
    assert completed["b"].direction == -1


def test_a_broken_group_is_named_with_its_closest_alternative(tmp_path):
    network = network_with(tmp_path, one=[(1, None), (1, None)], two=[(0, None), (1, None)])
    with pytest.raises(InputError, match=r"given\.json: header: .* two, needs b open"):
        complete_decisions(network, {"a": CLOSED, "b": CLOSED}, "given.json")


def test_rules_and_memory_load_no_solver():
    script = (
        "import sys, gasnlp.codegen.records.rules, gasnlp.search.heuristics.memory;"
        "sys.exit(bool({'casadi', 'highspy', 'pyscipopt'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0

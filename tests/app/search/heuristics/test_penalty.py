"""Penalty continuation on its own, with no linear model to help it."""

import time
from dataclasses import replace

import pytest

from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, Setting, State
from gasnlp.codegen.records.rules import complete_decisions
from gasnlp.search.heuristics.penalty.multistart import multistart
from gasnlp.search.heuristics.penalty.rounding import cheapest
from gasnlp.solving.outcome.sources import Candidate
from support import networks as xml
from support.searching import instance_of, station_to_turn
from support.solved import LEAN_GAS, source

OPEN, CLOSED = Setting(State.OPEN), Setting(State.CLOSED)


def later():
    return time.monotonic() + 600


def found(instance, formulation=None, first=None):
    steps = multistart(instance, formulation or Formulation(), later, first)
    return next(each for each in steps if each.stage and each.stage.feasible).decisions


def states(decisions):
    return {arc: str(setting.state) for arc, setting in decisions.items()}


@pytest.fixture
def turned_station(tmp_path):
    return station_to_turn(tmp_path)


def test_valves_turn_a_station_and_its_configuration_fits_the_flow(turned_station):
    decisions = found(turned_station)
    assert decisions["station"] == Setting(State.ACTIVE, "two")
    opened = {arc for arc, setting in decisions.items() if setting.state is State.OPEN}
    assert opened == {"from_east", "to_west"}


def test_a_near_miss_is_repaired(turned_station):
    wrong = {"from_east": OPEN, "to_west": OPEN, "from_west": CLOSED, "to_east": CLOSED}
    wrong["station"] = Setting(State.ACTIVE, "one")
    steps = multistart(turned_station, Formulation(), later, Candidate(wrong))
    assert next(steps).decisions["to_west"] == OPEN  # a fresh start has decided nothing yet
    assert found(turned_station, first=Candidate(wrong))["station"].configuration == "two"


def two_lines(folder, least, rules=()):
    parts = [source("s", 60), xml.sink("t", pressureMin=least), *map(xml.innode, "ab")]
    for end in "ab":
        parts += [xml.valve(f"valve_{end}", "s", end), xml.pipe(f"pipe_{end}", end, "t")]
    return instance_of(folder, parts, [xml.entry("s", 500), xml.exit_("t", 500)], rules=rules)


def test_the_rules_are_obeyed(tmp_path):
    only_b = [
        xml.tag("valve", id="valve_a", value=0),
        xml.tag("valve", id="valve_b", value=1, flowDirection=0),
    ]
    instance = two_lines(tmp_path, 40, [xml.group("rule", only_b=only_b)])
    decisions = found(instance)
    assert decisions == {"valve_a": CLOSED, "valve_b": replace(OPEN, direction=1)}
    assert complete_decisions(instance.network, decisions) == decisions


def test_a_hopeless_toy_ends_soon_and_always_alike(tmp_path):
    instance = two_lines(tmp_path, 61)
    first, second = (list(multistart(instance, Formulation(), later)) for _ in range(2))
    assert not any(each.stage and each.stage.feasible for each in first)
    assert len(first) <= 5 * 4 + 4
    assert [each.decisions for each in first] == [each.decisions for each in second]


def test_it_stops_at_the_deadline(turned_station):
    assert len(list(multistart(turned_station, Formulation(), lambda: 0.0))) == 1


def test_it_searches_for_the_detailed_model(tmp_path):
    """The light gas loses more pressure than the mean gas, so it needs its second line."""
    light = replace(LEAN_GAS, molar_mass=12.0, norm_density=0.545, temperature=288.15)
    parts = [
        source("light", 60, light),
        source("heavy"),
        xml.sink("t", pressureMin=50),
        xml.sink("other"),
        xml.innode("x"),
        xml.pipe("first", "light", "t", length=40),
        xml.valve("valve", "light", "x"),
        xml.pipe("second", "x", "t", length=40),
        xml.pipe("apart", "heavy", "other"),
    ]
    wishes = [xml.entry("light", 500), xml.exit_("t", 500)]
    wishes += [xml.entry("heavy", 500), xml.exit_("other", 500)]
    instance, first = instance_of(tmp_path, parts, wishes), Candidate({"valve": CLOSED})
    assert states(found(instance, first=first)) == {"valve": "closed"}
    tracked = Formulation(Selection.of("molar-mass=tracked"))
    assert states(found(instance, tracked, first)) == {"valve": "open"}


def test_rounding_takes_the_cheapest_settings_that_overlapping_groups_allow():
    def either(*arcs):
        options = [Alternative(x, (Demand(x, frozenset({State.OPEN})),)) for x in arcs]
        return DecisionGroup("".join(arcs), tuple(options))

    costs = {arc: {CLOSED: 0.0, OPEN: cost} for arc, cost in {"a": 2, "b": 3, "c": 2}.items()}
    rules = [either("a", "b"), either("b", "c")]
    assert cheapest(costs, rules) == {"a": CLOSED, "b": OPEN, "c": CLOSED}
    assert cheapest({"a": {CLOSED: 0.0}}, [either("a")]) is None

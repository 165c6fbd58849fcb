"""The neighbourhood search on its own, from decisions that fail."""

from dataclasses import replace
from itertools import islice

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.search.heuristics.milp.neighbourhood import NeighbourhoodSearch, descent
from gasnlp.search.heuristics.recall import CarryOver
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_flows_only
from gasnlp.solving.outcome.sources import Candidate
from support import networks as xml
from support.searching import instance_of, soon, station_to_turn
from support.solved import LEAN_GAS, source

OPEN, CLOSED = Setting(State.OPEN), Setting(State.CLOSED)


def started_from(decisions, instance, *choices):
    model = ModelInstance(instance, Selection.of(*choices))
    tighten_flows_only(domain := model.domain())
    state = SearchState(model, domain, soon, start=Candidate(decisions))
    next(CarryOver(state).run())
    return state


def searched_from(decisions, instance, *choices):
    state = started_from(decisions, instance, *choices)
    steps = islice(NeighbourhoodSearch(state).run(), 20)
    while not state.best.stage.feasible and next(steps, True) is None:
        pass
    return state


def two_lines(folder, least, rules=()):
    parts = [source("s", 60), xml.sink("t", pressureMin=least), *map(xml.innode, "ab")]
    for end in "ab":
        parts += [xml.valve(f"valve_{end}", "s", end), xml.pipe(f"pipe_{end}", end, "t")]
    return instance_of(folder, parts, [xml.entry("s", 500), xml.exit_("t", 500)], rules=rules)


def test_a_wrong_configuration_is_changed(tmp_path):
    wrong = {"from_east": OPEN, "to_west": OPEN, "from_west": CLOSED, "to_east": CLOSED}
    wrong["station"] = Setting(State.ACTIVE, "one")
    best = searched_from(wrong, station_to_turn(tmp_path)).best
    assert best.stage.feasible
    assert best.decisions == wrong | {"station": Setting(State.ACTIVE, "two")}


def test_the_rules_are_obeyed(tmp_path):
    only_b = [
        xml.tag("valve", id="valve_a", value=0),
        xml.tag("valve", id="valve_b", value=1, flowDirection=0),
    ]
    instance = two_lines(tmp_path, 40, [xml.group("rule", only_b=only_b)])
    best = searched_from(dict.fromkeys(("valve_a", "valve_b"), CLOSED), instance).best
    assert best.decisions == {"valve_a": CLOSED, "valve_b": replace(OPEN, direction=1)}


def test_a_hopeless_toy_ends_once_all_decisions_are_tried(tmp_path):
    state = searched_from(dict.fromkeys(("valve_a", "valve_b"), OPEN), two_lines(tmp_path, 60))
    assert not state.best.stage.feasible
    assert 0 < state.statistics["neighbourhood"].steps < 4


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
    instance, first = instance_of(tmp_path, parts, wishes), {"valve": CLOSED}
    assert searched_from(first, instance).best.decisions == first
    assert searched_from(first, instance, "molar-mass=tracked").best.decisions == {"valve": OPEN}


def test_a_descent_tries_nothing_that_promises_no_smaller_miss(tmp_path):
    both = dict.fromkeys(("valve_a", "valve_b"), OPEN)
    state = started_from(both, two_lines(tmp_path, 60))
    list(descent(state, state.best))
    assert state.trials.total == 1


def test_a_descent_mends_a_miss_of_centibars(tmp_path):
    one = {"valve_a": OPEN, "valve_b": CLOSED}
    reached = started_from(one, two_lines(tmp_path, 1)).best.point.levels["p"]["t"]
    state = started_from(one, two_lines(tmp_path, reached + 0.02))
    assert 0 < state.best.violation < 0.05
    list(descent(state, state.best))
    assert state.best.stage.feasible
    assert state.best.decisions == {"valve_a": OPEN, "valve_b": OPEN}


def test_decisions_that_miss_alike_are_not_tried_in_every_blend(tmp_path):
    """Three valves to dead ends make eight blends. Each is found out once, and then left alone."""
    parts = [source("s", 60), xml.sink("t", pressureMin=59.9), xml.pipe("pipe", "s", "t")]
    for end in "abc":
        parts += [xml.innode(end), xml.valve(f"valve_{end}", "s", end)]
    instance = instance_of(tmp_path, parts, [xml.entry("s", 500), xml.exit_("t", 500)])
    state = searched_from({f"valve_{end}": OPEN for end in "abc"}, instance)
    assert len(state.trials.plateaus) == 1 < state.trials.total <= 4

"""The search by the alternating direction method of multipliers, on its own and in its turn."""

from dataclasses import replace
from itertools import islice

import numpy as np
from pytest import approx
from scipy.optimize import minimize

import gasnlp
from gasnlp.codegen.physics import Point, Selection
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, Setting, State
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.nomination import Range
from gasnlp.search.heuristics.admm.hydraulics import GapUnits, Hydraulics, Rows, rows_of
from gasnlp.search.heuristics.admm.iteration import Iteration
from gasnlp.search.heuristics.admm.multistart import Admm
from gasnlp.search.heuristics.admm.polytopes import Polytopes, faces_of
from gasnlp.search.heuristics.heuristic import SearchState
from gasnlp.search.heuristics.milp.neighbourhood import descent
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_flows_only
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.searching import instance_of, search_once, soon, station_to_turn
from support.solved import source


def tightened(instance, *choices):
    model = ModelInstance(instance, Selection.of(*choices))
    tighten_bounds(domain := model.domain())
    return model, domain


def best_of(instance, steps=30):
    model, domain = tightened(instance)
    trials = (state := SearchState(model, domain, soon)).trials
    for _ in islice(Admm(state).run(), steps):
        if trials.best and trials.best[0].stage.feasible:
            break
    return trials.best[0]


def test_newton_steps_split_a_flow_by_the_roots_of_the_lengths(tmp_path):
    parts = [source("s", 60), xml.innode("a"), xml.sink("t"), xml.sink("dead_end")]
    parts += [xml.control_valve("valve", "s", "a"), xml.pipe("branch", "t", "dead_end")]
    parts += [xml.pipe("short", "a", "t", length=10), xml.pipe("long", "a", "t", length=90)]
    wishes = [xml.entry("s", 500), xml.exit_("t", 400), xml.exit_("dead_end", 100)]
    _, domain = tightened(instance_of(tmp_path, parts, wishes), "friction=nikuradse")
    reduction, hydraulics = domain.reduction, Hydraulics(domain, GapUnits(1, 1))
    short, long, valve = (reduction.link_index[name] for name in ("short", "long", "valve"))
    hydraulics.flow[[short, long]] = 0, -50
    projected = rows_of(
        np.ones((1, 1)), np.array([[reduction.outlets[valve]]]), len(hydraulics.state)
    )
    for _ in range(15):
        hydraulics.state += sum(
            hydraulics.newton(Rows(projected, np.array([55.0])), np.ones(1), 1e-6)
        )
        hydraulics.refresh()
    assert hydraulics.flow[short] == approx(3 * hydraulics.flow[long], rel=1e-3)
    assert hydraulics.flow[short] + hydraulics.flow[long] == approx(hydraulics.flow[valve])
    assert hydraulics.pressure[reduction.outlets[valve]] == approx(55, abs=0.01)


def test_a_residual_leads_to_the_nearest_point_of_its_polytope(tmp_path):
    parts = [source("s", 50), xml.sink("t"), xml.innode("a"), xml.pipe("pipe", "s", "t")]
    parts += [xml.station("station", "s", "a"), xml.control_valve("regulator", "a", "t")]
    machinery = xml.machinery("station", [xml.turbo("a", "d")], [xml.drive("d")], one=[["a"]])
    wishes = [xml.entry("s", 500), xml.exit_("t", 500)]
    _, domain = tightened(instance_of(tmp_path, parts, wishes, stations=[machinery]))
    polytopes = Polytopes(domain, faces_of(domain), GapUnits(5, 1))
    assert polytopes.machines.any()
    for duties in np.random.default_rng(0).uniform((-20, 30, 30), (90, 70, 70), (3, 2, 3)):
        for _ in range(200):
            residuals = polytopes.residuals(duties)
        for residual, duty, normals, support in zip(
            residuals, duties[polytopes.switch], polytopes.normals, polytopes.support, strict=True
        ):
            faces = {"type": "ineq", "fun": lambda x, n=normals, h=support: h.clip(max=1e6) - n @ x}
            nearest = minimize(lambda x, y=duty: ((x - y) ** 2).sum(), duty, constraints=faces).x
            assert duty - residual == approx(nearest, abs=0.05)


def test_valves_turn_a_station_and_its_configuration_fits_the_flow(tmp_path):
    best = best_of(station_to_turn(tmp_path))
    assert best.stage.feasible
    assert best.decisions["station"] == Setting(State.ACTIVE, "two")
    opened = {arc for arc, setting in best.decisions.items() if setting.state is State.OPEN}
    assert opened == {"from_east", "to_west"}


def test_a_descent_changes_several_switches_at_once(tmp_path):
    instance = station_to_turn(tmp_path, straight=("e", "w"))
    past = {arc.id: Setting(State.CLOSED) for arc in instance.network.switchable}
    past["straight"] = Setting(State.OPEN)
    found = descended(instance, past)
    changed = {arc for arc, setting in found.decisions.items() if setting != past[arc]}
    assert changed == {"straight", "from_east", "station", "to_west"}
    assert found.stage.feasible


def test_a_descent_leaves_distant_switches_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("gasnlp.search.heuristics.milp.neighbourhood._SIZES", (3,))
    monkeypatch.setattr(
        "gasnlp.search.heuristics.milp.neighbourhood._failing",
        lambda _, domain: domain.reduction.inlets[[domain.reduction.link_index["station4"]]],
    )
    idle = {f"station{k}": Setting(State.BYPASS) for k in range(8)}
    found = descended(pipeline(tmp_path, 8), idle)
    started = {arc for arc, setting in found.decisions.items() if setting != idle[arc]}
    assert set() < started <= {"station3", "station4", "station5"}


def descended(instance, decisions):
    model = ModelInstance(instance, Selection())
    tighten_flows_only(domain := model.domain())
    state = SearchState(model, domain, soon)
    list(descent(state, state.trials.run(decisions, Point(), soon())))
    return state.best


def test_a_run_that_cannot_change_its_modes_ends_in_a_descent(tmp_path, monkeypatch):
    monkeypatch.setattr(
        Iteration, "_nearest", lambda run, _: run.polytopes.cheapest(run.polytopes.machines)
    )
    model = ModelInstance(pipeline(tmp_path, 8), Selection())
    tighten_flows_only(domain := model.domain())
    trials = (state := SearchState(model, domain, soon)).trials
    steps = islice(Admm(state).run(), 12)
    assert any(trials.best and trials.best[0].stage.feasible for _ in steps)


def pipeline(folder, stations):
    """Each station lifts what the pipe before it loses, within 40 to 60 bar."""
    limits = {"pressureMin": 40, "pressureMax": 60}
    parts, machines, last = [source("s", 60), xml.sink("t", **limits)], [], "s"
    for k in range(stations):
        parts += [xml.innode(f"in{k}", **limits), xml.innode(f"out{k}", **limits)]
        parts += [xml.pipe(f"pipe{k}", last, f"in{k}", length=20, diameter=600)]
        parts += [xml.station(f"station{k}", f"in{k}", last := f"out{k}")]
        units = [xml.turbo("a", "d")], [xml.drive("d")]
        machines += [xml.machinery(f"station{k}", *units, one=[["a"]])]
    parts += [xml.pipe("last", last, "t", length=20, diameter=600)]
    return instance_of(folder, parts, [xml.entry("s", 500), xml.exit_("t", 500)], stations=machines)


def test_many_stations_without_rules_need_no_milp(tmp_path, monkeypatch):
    monkeypatch.delattr("gasnlp.search.relaxation.milp.Milp.solve")
    _, found = search_once(pipeline(tmp_path, 24))
    assert found.stage.feasible
    assert any(setting.state is State.ACTIVE for setting in found.decisions.values())


def test_a_fixed_station_keeps_its_state_and_the_others_make_up_for_it(tmp_path):
    free = pipeline(tmp_path, 24)
    running = next(x for x, s in best_of(free).decisions.items() if s.state is State.ACTIVE)
    rule = DecisionGroup("fix", (Alternative("a", (Demand(running, frozenset({State.BYPASS})),)),))
    search, found = search_once(replace(free, network=replace(free.network, rules=(rule,))))
    assert found.stage.feasible
    assert found.decisions[running].state is State.BYPASS
    assert search.statistics["admm"].trials


def test_a_rule_that_a_run_breaks_is_mended_before_the_nlp(tmp_path, monkeypatch):
    monkeypatch.setattr(
        Iteration, "_nearest", lambda run, _: run.polytopes.cheapest(run.polytopes.machines)
    )
    free, named = pipeline(tmp_path, 8), ("station3", "station4")
    options = (Alternative(x, (Demand(x, frozenset({State.ACTIVE})),)) for x in named)
    network = replace(free.network, rules=(DecisionGroup("one_of", tuple(options)),))
    model = ModelInstance(replace(free, network=network), Selection())
    tighten_flows_only(domain := model.domain())
    state = SearchState(model, domain, soon)
    first = next(state.best for _ in islice(Admm(state).run(), 12) if state.best)
    assert any(first.decisions[arc].state is State.ACTIVE for arc in named)


def test_where_nothing_works_the_closest_state_is_tried(tmp_path):
    parts = [source("s", 60), xml.sink("t", pressureMin=30, pressureMax=31)]
    parts += [xml.innode("a"), xml.valve("valve", "s", "a"), xml.pipe("short", "a", "t", length=1)]
    parts += [xml.pipe("beside", "s", "t", length=1)]
    instance = instance_of(tmp_path, parts, [xml.entry("s", 100), xml.exit_("t", 100)])
    model = ModelInstance(instance, Selection())
    tighten_flows_only(domain := model.domain())
    trials = (state := SearchState(model, domain, soon)).trials
    list(islice(Admm(state).run(), 6))
    assert trials.best[0].violation > 20  # two short pipes cannot lose 29 bar


def test_windows_of_centibars_around_idle_stations_of_gaslib_135(gaslib):
    folder = gaslib / "GasLib-135"
    network = gasnlp.read_network(folder)
    nomination = gasnlp.read_nomination(folder / "GasLib-135.scn", network)
    planted = {arc.id: Setting(State.BYPASS) for arc in network.switchable}
    planted |= {
        f"compressorStation_{number}": Setting(State.CLOSED) for number in (3, 9, 14, 17, 28)
    }
    stage = solve_stage(make_instance(network, nomination), planted)
    assert stage.feasible
    windows = {
        name: replace(wish, pressure=Range(pressure - 0.02, pressure + 0.02))
        for name, wish in list(nomination.nodes.items())[::8]
        if (pressure := stage.point.levels["p"][name])
    }
    narrow = replace(nomination, nodes={**nomination.nodes, **windows})
    assert best_of(make_instance(network, narrow), 60).stage.feasible

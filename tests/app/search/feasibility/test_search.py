import os
import pickle
import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from gasnlp import write_example
from gasnlp.codegen.physics import Formulation, Selection
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.rules import complete_decisions
from gasnlp.search.feasibility.search import Search
from gasnlp.search.heuristics.memory import Memory
from gasnlp.search.relaxation.milp import Effort, Milp
from gasnlp.solving.stages.stage import solve_stage
from support.gas_models import example_instance, read_instance
from support.networks import (
    arc,
    control_valve,
    drive,
    entry,
    exit_,
    group,
    innode,
    machinery,
    pipe,
    piston,
    resistor,
    sink,
    source,
    station,
    tag,
    turbo,
    valve,
)
from support.searching import instance_of, search_once, soon, states

TWO_TURBOS = machinery(
    "c",
    [turbo("m1", "d1"), turbo("m2", "d2")],
    [drive("d1"), drive("d2")],
    alone=[["m1"]],
    parallel=[["m1", "m2"]],
    serial=[["m1"], ["m2"]],
)


def lifting(folder, flow, outlet, stations=(TWO_TURBOS,), rules=(), inlet=50):
    parts = source("s"), sink("t", pressureMin=outlet, pressureMax=120)
    parts += (station("c", "s", "t", pressureOutMax=120),)
    wishes = entry("s", flow, pressure=(inlet - 1, inlet)), exit_("t", flow)
    return instance_of(folder, parts, wishes, stations=stations, rules=rules)


def line(folder, *parts, flow=100, inlet=(40, 60), outlet=(None, None), rules=()):
    wishes = entry("s", flow, pressure=inlet), exit_("t", flow, pressure=outlet)
    return instance_of(folder, (source("s"), sink("t"), *parts), wishes, rules=rules)


def test_the_example_is_carried_within_its_rules_and_in_silence(capfd):
    instance = example_instance()
    search, found = search_once(instance)
    assert solve_stage(instance, found.decisions, Formulation(), found.start).feasible
    assert set(found.decisions) == {arc.id for arc in instance.network.switchable}
    assert complete_decisions(instance.network, found.decisions) == found.decisions
    assert search.proof is None
    assert capfd.readouterr() == ("", "")
    assert search_once(instance)[1].decisions == found.decisions


def test_an_overload_is_proved_and_still_has_a_best_point(tmp_path):
    write_example(tmp_path)
    search, found = search_once(read_instance(tmp_path / "example.net", tmp_path / "overload.scn"))
    assert found is None
    assert "city" in str(search.proof)
    assert search.best[0].stage.violations[0].element.startswith("city")


@pytest.mark.parametrize(
    ("flow", "outlet", "state", "configuration"),
    [
        (500, 45, "bypass", None),
        (500, 62, "active", "alone"),
        (1400, 62, "active", "parallel"),
        (500, 92, "active", "serial"),
    ],
)
def test_no_more_machines_run_than_the_task_needs(tmp_path, flow, outlet, state, configuration):
    setting = search_once(lifting(tmp_path, flow, outlet))[1].decisions["c"]
    assert (setting.state, setting.configuration) == (state, configuration)


def test_a_task_beyond_the_machines_is_proved_unless_they_are_ideal(tmp_path):
    instance = lifting(tmp_path, 3000, 90)
    search, found = search_once(instance)
    assert found is None
    assert str(search.proof).startswith("c has no state")
    assert search.best
    assert search_once(instance, "machines=ideal")[1].decisions["c"].configuration is None


def test_a_weak_drive_is_a_reason(tmp_path):
    def with_power(kilowatts):
        limit = drive("d", "steamTurbine", powerMax=kilowatts)
        stations = [machinery("c", [piston("m", "d")], [limit], alone=[["m"]])]
        return search_once(lifting(tmp_path, 400, 65, stations))

    # 89 kg/s lifted by about 31 kJ/kg, at an efficiency of 0.88, take 3.2 MW.
    assert with_power(3500)[1] is not None
    assert with_power(2900)[0].proof


def test_a_rule_can_demand_a_configuration(tmp_path):
    demand = tag("compressorStation", id="c", value=1, mode="active", config="serial")
    found = search_once(lifting(tmp_path, 500, 45, rules=[group("g", only=[demand])]))[1]
    assert found.decisions["c"].configuration == "serial"


def test_the_alternative_with_the_right_direction_is_chosen(tmp_path):
    def only(id, other):
        return [tag("valve", id=id, value=1, flowDirection=0), tag("valve", id=other, value=0)]

    rules = [group("g", first=only("back", "forth"), second=only("forth", "back"))]
    parts = valve("back", "t", "s"), valve("forth", "s", "t")
    found = search_once(line(tmp_path, *parts, rules=rules))[1]
    assert states(found) == {"back": "closed", "forth": "open"}
    assert found.decisions["forth"].direction == 1


def test_a_set_pressure_outside_the_bounds_leaves_the_bypass(tmp_path):
    def regulated(outlet):
        limits = {"pressureDifferentialMin": None, "pressureDifferentialMax": None}
        regulator = control_valve("r", "s", "t", pressureSet=30, **limits)
        return search_once(line(tmp_path, regulator, outlet=outlet))

    assert states(regulated((25, 35))[1]) == {"r": "active"}
    assert states(regulated((45, 55))[1]) == {"r": "bypass"}
    assert regulated((32, 38))[0].proof


def test_a_speed_limit_opens_the_second_line(tmp_path):
    # 222 kg/s in one 600 mm pipe at 60 bar move at 15 m/s.
    slow = {"speedLimit": (10, "m_per_s"), "length": 1}
    first, second = pipe("p1", "s", "t", **slow), pipe("p2", "n", "t", **slow)
    both = line(tmp_path, innode("n"), first, second, valve("v", "s", "n"), flow=1000)
    assert states(search_once(both)[1]) == {"v": "open"}
    assert "p1" in str(search_once(line(tmp_path, first, flow=1000))[0].proof)


def test_flow_ranges_free_arcs_fixed_losses_and_separate_parts(tmp_path):
    parts = (
        *(source("s1", pressureMax=30), source("s2", pressureMin=60), sink("t", pressureMin=50)),
        *(valve("v1", "s1", "t"), innode("n"), valve("v2", "s2", "n")),
        resistor("r", "t", "n", pressureLoss=2),
        *(source("s3", pressureMax=10), sink("u", pressureMin=70)),
        arc("anyPressureArc", "free", "s3", "u"),
    )
    wishes = entry("s1", (0, 500)), entry("s2", (0, 500)), exit_("t", (100, 200))
    instance = instance_of(tmp_path, parts, (*wishes, entry("s3", 50), exit_("u", 50)))
    assert states(search_once(instance)[1]) == {"v1": "closed", "v2": "open"}


@pytest.mark.parametrize("link", [pipe("p", "s", "t"), arc("shortPipe", "p", "s", "t")])
def test_a_network_without_switches_has_one_answer(tmp_path, link):
    search, found = search_once(line(tmp_path, link))
    assert found.decisions == {}
    assert search.next(soon()) is None
    assert search.proof is None


def test_flows_that_cannot_balance_leave_no_best_point(tmp_path):
    search, _ = search_once(line(tmp_path, valve("v", "s", "t", flowMax=50)))
    assert str(search.proof).startswith(
        "the flow that must pass through v lies beyond its flow limits"
    )
    assert search.best == []


def test_rejected_decisions_are_not_offered_again_and_prove_nothing(tmp_path):
    search = Search(line(tmp_path, valve("a", "s", "t"), valve("b", "s", "t")), Selection())
    offered = []
    while found := search.next(soon()):
        offered.append(tuple(states(found).values()))
        search.reject(found, found.stage)
    assert sorted(offered) == [("closed", "open"), ("open", "closed"), ("open", "open")]
    assert search.proof is None


def test_soft_limits_widen_the_search_and_its_proof(tmp_path):
    instance = line(tmp_path, valve("v", "s", "t"), outlet=(61, 70))
    assert search_once(instance, soft={"pressure": 0.2})[0].proof
    assert search_once(instance, soft={"pressure": 0.6})[1].stage.feasible
    instance = line(tmp_path, pipe("p", "s", "t"), outlet=(61, 70))
    assert search_once(instance, soft={"pipe": 2.0})[1].stage.feasible
    assert search_once(instance, soft={"pipe": 0.5})[0].proof is None


def test_a_soft_limit_can_bridge_a_switch_that_has_no_state(tmp_path):
    regulator = control_valve("r", "s", "t", pressureDifferentialMax=30, internalBypassRequired=0)
    instance = line(tmp_path, regulator, inlet=(70, 75), outlet=(20, 30))
    assert states(search_once(instance, soft={"control-valve": 11})[1]) == {"r": "active"}


def test_remembered_decisions_are_tried_first_and_lose_needless_machines(tmp_path):
    memory = Memory()
    search_once(lifting(tmp_path, 1400, 62), memory=memory)
    merged, steps = Memory(pickle.loads(pickle.dumps(memory.entries))), []
    found = search_once(lifting(tmp_path, 1300, 45), memory=merged, progress=steps.append)[1]
    assert not any("round" in step for step in steps)
    assert found.decisions["c"].state is State.BYPASS
    suggested = merged.suggest(lifting(tmp_path, 1390, 45))
    assert [decisions["c"].configuration for decisions in suggested] == ["parallel", None]
    assert list(merged.suggest(example_instance())) == []


def test_statistics_credit_the_heuristic_that_found_the_decisions(tmp_path):
    memory, instance = Memory(), lifting(tmp_path, 1400, 62)
    fresh = search_once(instance, memory=memory)[0].statistics
    recalled = search_once(instance, memory=memory)[0].statistics
    assert fresh["milp"].improvements == recalled["recall"].improvements == 1
    assert "recall" not in fresh
    assert "milp" not in recalled


def test_memory_keeps_the_latest_entries(tmp_path):
    memory = Memory()
    search_once(lifting(tmp_path, 500, 45), memory=memory)
    entries = [replace(memory.entries[0], supplies=np.float32([n, -n])) for n in (1, 2, 1, 3)]
    assert [entry.supplies[0] for entry in Memory(entries, capacity=2).entries] == [1, 3]


def test_a_search_resumes_after_its_deadline():
    search = Search(example_instance(), Selection())
    assert search.next(time.monotonic()) is None
    assert search.proof is None
    assert search.next(soon()).stage.feasible


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_stops_a_hard_milp():
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    milp, halves = Milp(), weights.sum(axis=1) // 2
    milp.add(
        milp.rows("half", 6, halves, halves)[:, None],
        milp.columns("x", 50, 0, 1, binary=True),
        weights,
    )
    deadline = soon()

    def solve():
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        milp.solve(Effort(), deadline)

    with pytest.raises(KeyboardInterrupt):  # however early the signal comes
        solve()
    assert time.monotonic() < deadline

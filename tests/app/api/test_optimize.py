"""The least cost against an enumeration of decisions, SCIP on the MINLP, and planted points."""

from time import monotonic
from types import SimpleNamespace

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.goals import goal_named
from gasnlp.search.optimum import costs as mode_costs
from gasnlp.search.optimum.cost_relaxation import CostRelaxation
from gasnlp.search.optimum.least_cost import Incumbent, LeastCost
from support import networks as n
from support.gams_reader import read_gams
from support.planted import planted
from support.scip_reader import solve_with_scip
from support.searching import soon

COLUMNS = {"power": "power_kw", "fuel": "fuel_kg_s"}
CONFIGURATIONS = {"turbo": [["x"]], "piston": [["y"]], "both": [["x", "y"]]}


@pytest.fixture
def boosted(tmp_path):
    """The piston takes less power, and its motor burns more for it."""
    parts = [n.source("s", pressureMax=50), n.innode("m"), n.sink("t", pressureMin=58)]
    parts += [n.station("c", "s", "m"), n.pipe("a", "m", "t", length=20)]
    thirsty = n.coefficients("energy_rate_fun", 2000, 3.5, 0)
    drives = n.drive("d"), n.drive("e", "gasDrivenMotor", **thirsty)
    machines = n.turbo("x", "d"), n.piston("y", "e")
    n.write_stations(tmp_path, n.machinery("c", machines, drives, **CONFIGURATIONS))
    nominated = n.entry("s", 480), n.exit_("t", 480)
    return n.write_network(tmp_path, *parts), n.write_scenario(tmp_path, *nominated)


def running(configuration):
    return {"c": {"state": "active", "configuration": configuration}}


def enumerated(files, objective, sequence):
    costs = {}
    for name in CONFIGURATIONS:
        options = {"decisions": running(name), "objective": objective, "diagnose": False}
        if (result := gasnlp.validate(*files, sequence=sequence, **options)).verdict == "feasible":
            costs[name] = result.machines[COLUMNS[objective]].sum()
    return costs


@pytest.mark.parametrize(
    ("objective", "sequence", "best"), [("power", None, "piston"), ("fuel", "basic", "turbo")]
)
def test_the_least_cost_is_that_of_an_enumeration(boosted, tmp_path, objective, sequence, best):
    costs = enumerated(boosted, objective, sequence)
    assert min(costs, key=costs.get) == best
    result = gasnlp.optimize(*boosted, tmp_path / "out", objective=objective, sequence=sequence)
    assert result.decisions["c"].configuration == best
    assert result.optimum.value == approx(costs[best], rel=1e-4)
    assert result.optimum.value == approx(result.machines[COLUMNS[objective]].sum())
    assert 0.99 * costs[best] <= result.optimum.bound <= costs[best]
    assert gasnlp.load_result(tmp_path / "out").optimum == result.optimum


def test_a_mode_whose_grid_is_empty_leaves_the_bound_alone(boosted, monkeypatch):
    def without_turbo(mode, real=mode_costs.least_powers):
        return tuple(
            each[: 0 if mode.setting.configuration == "turbo" else None] for each in real(mode)
        )

    monkeypatch.setattr(mode_costs, "least_powers", without_turbo)
    least = enumerated(boosted, "power", "basic")["piston"]
    assert 0.99 * least <= gasnlp.optimize(*boosted, sequence="basic").optimum.bound <= least


def test_the_least_power_is_that_of_scip_on_the_rendered_minlp(boosted, tmp_path):
    gasnlp.render(*boosted, tmp_path / "gams", minlp=True, objective="power")
    program = read_gams(tmp_path / "gams/model.gms")
    status, levels = solve_with_scip(program, 60)
    assert status in ("optimal", "gaplimit")
    found = gasnlp.optimize(*boosted, sequence="basic").optimum
    assert found.bound <= 1000 * levels[program.objective] == approx(found.value, rel=1e-3)


def test_given_decisions_are_the_only_ones(boosted):
    dearer = enumerated(boosted, "power", "basic")["turbo"]
    found = gasnlp.optimize(*boosted, decisions=running("turbo"), sequence="basic").optimum
    assert 0.99 * dearer <= found.bound <= found.value == approx(dearer, rel=1e-4)


def test_ctrl_c_keeps_the_best_point_and_the_bound(boosted, tmp_path):
    def interrupt(line):
        if line.startswith("Least power so far"):
            raise KeyboardInterrupt

    result = gasnlp.optimize(
        *boosted, tmp_path / "out", gap=1e-6, progress=interrupt, sequence="basic"
    )
    assert result.verdict == "feasible"
    assert "interrupted" in result.reason
    assert result.optimum.bound < result.optimum.value
    assert gasnlp.load_result(tmp_path / "out").optimum == result.optimum


def test_slow_proposals_leave_time_for_a_bound(tmp_path, monkeypatch):
    """Either station can do the work, so one is idle. A proposal takes a fifth of the time."""
    parts = [n.source("s", pressureMax=50), n.innode("m"), n.sink("t", pressureMin=55)]
    net = n.write_network(tmp_path, *parts, n.station("c", "s", "m"), n.station("k", "m", "t"))
    stations = (
        n.machinery(name, [n.turbo(f"{name}x", "d")], [n.drive("d")], alone=[[f"{name}x"]])
        for name in "ck"
    )
    n.write_stations(tmp_path, *stations)
    scn = n.write_scenario(tmp_path, n.entry("s", 480), n.exit_("t", 480))
    delays = []
    clock = SimpleNamespace(monotonic=lambda: monotonic() + sum(delays))
    follow_up = LeastCost._follow_up
    monkeypatch.setattr("gasnlp.search.optimum.least_cost.time", clock)
    monkeypatch.setattr(CostRelaxation, "propose", lambda *_: delays.append(1000) or "fruitless")
    monkeypatch.setattr(
        LeastCost, "_follow_up", lambda *given: given[-2] == "fruitless" or follow_up(*given)
    )
    assert gasnlp.optimize(net, scn, time_limit=5000, sequence="basic").optimum.gap <= 0.01
    assert 0 < sum(delays) < 2500


def test_without_a_point_there_is_no_value(boosted):
    result = gasnlp.optimize(*boosted, scale=5, diagnose=False, sequence="basic")
    assert (result.verdict, result.optimum.value) == ("infeasible", None)


@pytest.mark.parametrize(
    ("option", "words"), [({"gap": 1}, "gap"), ({"objective": "profit"}, "fuel")]
)
def test_bad_options_are_refused(boosted, option, words):
    with pytest.raises(gasnlp.InputError, match=words):
        gasnlp.optimize(*boosted, **option)


def bound_below(case, objective, cost, rounds):
    """From a dearer start and with no NLP, so that nothing but the relaxation holds the bound."""
    first = Incumbent(1.5 * cost + 1e-3, case.decisions, case.stage.selection, None)
    goal, only = goal_named(objective), case.decisions
    search = LeastCost(case.instance, {}, goal, 0.0, first, lambda _: None, only=only)
    for _ in range(1 + rounds):  # the first only builds the relaxation
        search.step(soon())
    return search.bound


@pytest.mark.parametrize(
    ("seed", "sequence", "objective"),
    [(45, "basic", "power"), (38, "basic", "fuel"), (1, "parameter-tracking", "power")],
)
def test_no_bound_cuts_off_a_planted_point(seed, sequence, objective):
    case = planted(seed, sequence=sequence, objective=objective)
    cost = sum(getattr(machine, objective) for machine in case.stage.machines)
    assert cost / 2 < bound_below(case, objective, cost, rounds=3) <= cost * (1 + 1e-4)


def test_a_cheaper_point_of_another_model_starts_the_bound_anew():
    case = planted(45, sequence="basic", objective="power")
    cost, model = sum(machine.power for machine in case.stage.machines), case.stage.selection
    first = Incumbent(1.5 * cost, case.decisions, model, None)
    other = first._replace(value=1.2 * cost, model=model | Selection.of("friction=nikuradse"))
    goal, only = goal_named("power"), case.decisions
    search = LeastCost(case.instance, {}, goal, 0.0, first, lambda _: other, only=only)
    bounds = [search.bound for _ in range(4) if search.step(soon())]
    assert search.best is other
    assert bounds[:3] == [0, 0, 0]  # the second step finds it, and the third builds its relaxation
    assert cost / 2 < bounds[3] <= other.value

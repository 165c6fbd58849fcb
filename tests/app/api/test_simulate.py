"""Simulated pressures against an integration of each pipe, and the places where flows end."""

import pytest
from pytest import approx

import gasnlp
from gasnlp.modelling import constraint
from gasnlp.storage.recipe import read_recipe
from support import networks as xml
from support.one_pipe import ROUGH, arriving, files, integrated, one_pipe
from support.solved import KG_S, LEAN_GAS, source

NEAR = 0.03
"""bar, between one step along a pipe and its integral."""


def pressures(result):
    return result.nodes.set_index("id")["pressure_bar"].to_dict()


def missed(result):
    return {(row.element, row.constraint): row.amount for row in result.violations.itertuples()}


def line(folder, first, arc, *, middle=None, town=None, flow=700):
    """s ─ arc ─ j ─ 50 km ─ t"""
    nodes = [first, xml.innode("j", **middle or {}), xml.sink("t", **town or {"pressureMin": 50})]
    parts = [*nodes, arc, xml.pipe("a", "j", "t", length=50)]
    return files(folder, parts, [xml.entry("s", flow), xml.exit_("t", flow)])


def test_a_day_that_holds_is_feasible_with_its_point(tmp_path):
    result = gasnlp.simulate(
        *line(tmp_path, source("s", 60), xml.valve("v", "s", "j"), flow=300), **ROUGH
    )
    assert (result.verdict, missed(result)) == ("feasible", {})
    assert pressures(result)["t"] == approx(arriving(300), abs=NEAR)


@pytest.mark.parametrize(
    ("flow", "inlet", "outlet", "pipe", "near"),
    [
        (700, 60, 50, {"length": 50, "diameter": 600}, NEAR),
        (0.05, 1.036, 1.033, {"length": 0.1, "diameter": 50}, 1e-5),
    ],
    ids=["transport", "street"],
)
def test_the_entry_gives_its_most_and_the_town_gets_the_rest(
    tmp_path, flow, inlet, outlet, pipe, near
):
    result = gasnlp.simulate(*one_pipe(tmp_path, flow, inlet, outlet, **pipe), **ROUGH)
    town = arriving(flow, inlet, length=1000 * pipe["length"], diameter=pipe["diameter"] / 1000)
    assert (result.verdict, result.simulated) == ("infeasible", True)
    assert pressures(result) == approx({"s": inlet, "t": town}, abs=near)
    assert missed(result) == {("t", "pressure_min_limit"): approx(outlet - town, abs=near)}
    assert list(result.nodes["supply_kg_s"]) == approx([flow * KG_S, -flow * KG_S], rel=1e-4)


def test_a_regulator_is_not_raised_above_a_maximum_to_help_the_town(tmp_path):
    regulator = xml.control_valve("v", "s", "j")
    day = line(tmp_path, source("s", 70), regulator, middle={"pressureMax": 60})
    result = gasnlp.simulate(*day, **ROUGH)
    assert pressures(result) == approx({"s": 70, "j": 60, "t": arriving(700)}, abs=NEAR)


@pytest.mark.parametrize(("inlet", "held"), [(70, 58), (56, 56)], ids=["held", "wide open"])
def test_a_set_pressure_holds_as_far_as_the_inlet_allows(tmp_path, inlet, held):
    day = line(tmp_path, source("s", inlet), xml.control_valve("v", "s", "j"))
    result = gasnlp.simulate(*day, changes=["v:set pressure=58 bar"], fix=["v=active"], **ROUGH)
    town = arriving(700, held)
    assert pressures(result) == approx({"s": inlet, "j": held, "t": town}, abs=NEAR)
    short = {("v", "set_pressure"): 2} if held < 58 else {}
    assert missed(result) == approx({("t", "pressure_min_limit"): 50 - town, **short}, abs=NEAR)
    assert ("2 bar below the set pressure of v" in result.reason) == bool(short)


def test_a_fixed_pressure_stays_however_many_maxima_it_breaks(tmp_path):
    houses = [xml.sink(f"t{n}", pressureMax=50) for n in range(40)]
    pipes = [xml.pipe(f"a{n}", "s", f"t{n}", length=50) for n in range(40)]
    exits = [xml.exit_(f"t{n}", 100) for n in range(40)]
    day = files(tmp_path, [source("s", 60), *houses, *pipes], [xml.entry("s", 4000), *exits])
    result = gasnlp.simulate(*day, **ROUGH)
    assert pressures(result)["s"] == approx(60)
    assert list(result.violations["amount"]) == approx([arriving(100) - 50] * 40, abs=NEAR)


def test_a_fixed_pressure_stays_against_the_limit_of_its_own_pipe(tmp_path):
    parts = [source("s", 60), xml.sink("t"), xml.pipe("a", "s", "t", length=50, pressureMax=58)]
    result = gasnlp.simulate(
        *files(tmp_path, parts, [xml.entry("s", 700), xml.exit_("t", 700)]), **ROUGH
    )
    assert missed(result) == {("s", "pressure_max_limit"): approx(2)}


def test_an_entry_that_must_feed_against_a_set_pressure_is_reported(tmp_path):
    parts = [source("s", 60), source("r", pressureMax=55), xml.sink("t")]
    parts += [xml.pipe("a", "s", "t", length=50), xml.arc("shortPipe", "b", "r", "t")]
    day = files(tmp_path, parts, [xml.entry("s", 100), xml.entry("r", 50), xml.exit_("t", 150)])
    too_much = approx(arriving(100) - 55, abs=NEAR)
    assert missed(gasnlp.simulate(*day, **ROUGH)) == {("r", "pressure_max_limit"): too_much}


def test_a_regulator_that_is_wide_open_is_not_throttled_to_meet_maxima(tmp_path):
    houses = [xml.sink(f"t{n}", pressureMax=50) for n in range(40)]
    pipes = [xml.pipe(f"a{n}", "j", f"t{n}", length=50) for n in range(40)]
    parts = [source("s", 56), xml.innode("j"), xml.control_valve("v", "s", "j"), *houses, *pipes]
    exits = [xml.exit_(f"t{n}", 100) for n in range(40)]
    day = files(tmp_path, parts, [xml.entry("s", 4000), *exits])
    result = gasnlp.simulate(*day, changes=["v:set pressure=58 bar"], fix=["v=active"], **ROUGH)
    assert pressures(result)["j"] == approx(56, abs=NEAR)
    assert missed(result)["v", "set_pressure"] == approx(2, abs=NEAR)


@pytest.mark.parametrize("limits", [{"pressure": 50}, {"pressureMax": 50}], ids=["fixed", "max"])
def test_a_higher_pressure_pushes_a_free_entry_shut(tmp_path, limits):
    parts = [source("s", 60), source("r", **limits), xml.sink("t")]
    parts += [xml.pipe("a", "s", "t", length=50), xml.pipe("b", "r", "t")]
    result = gasnlp.simulate(
        *files(tmp_path, parts, [xml.exit_("t", 300)]), tmp_path / "o", **ROUGH
    )
    town = arriving(300)
    assert pressures(result) == approx({"s": 60, "r": town, "t": town}, abs=NEAR)
    assert list(result.violations["element"]) == ["r"]
    rebuilt, _ = read_recipe(tmp_path / "o" / result.stages[result.final_stage].folder)
    assert rebuilt.instance.supply.upper[1] == 0


@pytest.mark.parametrize("ask", [gasnlp.simulate, gasnlp.validate])
def test_a_higher_set_pressure_pushes_a_regulator_shut(tmp_path, ask):
    parts = [source("s", 70), xml.innode("j"), xml.sink("t"), xml.pipe("a", "j", "t", length=50)]
    parts += [xml.control_valve("lead", "s", "j"), xml.control_valve("spare", "s", "t")]
    result = ask(
        *files(tmp_path, parts, [xml.entry("s", 300), xml.exit_("t", 300)]),
        tmp_path / "out",
        changes=["lead:set pressure=60 bar", "spare:set pressure=50 bar"],
        decisions={"lead": "active", "spare": "active"},
        **ROUGH,
    )
    real = result.simulation or result
    assert real.verdict == ("undecided" if result.simulation else "infeasible")
    assert pressures(real) == approx({"s": 70, "j": 60, "t": arriving(300)}, abs=NEAR)
    assert missed(real) == {("spare", "set_pressure"): approx(arriving(300) - 50, abs=NEAR)}


def test_no_regulator_is_bypassed_to_escape_its_set_pressure(tmp_path):
    day = line(tmp_path, source("s", 60), xml.control_valve("v", "s", "j"), flow=600)
    result = gasnlp.simulate(*day, changes=["v:set pressure=55 bar"], **ROUGH)
    assert pressures(result) == approx({"s": 60, "j": 55, "t": arriving(600, 55)}, abs=NEAR)


def test_a_stations_least_inlet_pressure_is_a_limit(tmp_path):
    day = line(tmp_path, source("s", 30), xml.station("c", "s", "j"))
    changes = ["c:ratio max=2", "c:inlet pressure min=35 bar"]
    result = gasnlp.simulate(*day, changes=changes, **ROUGH)
    assert pressures(result) == approx({"s": 30, "j": 60, "t": arriving(700)}, abs=NEAR)
    assert missed(result)["c", "station_inlet_min_limit"] == approx(5)


def test_a_free_entry_feeds_what_the_exits_take_beyond_its_limit(tmp_path):
    parts = [source("s", 60, flowMax=250), xml.sink("t"), xml.pipe("a", "s", "t", length=50)]
    result = gasnlp.simulate(*files(tmp_path, parts, [xml.exit_("t", 300)]), **ROUGH)
    assert result.verdict == "infeasible"
    assert pressures(result)["t"] == approx(arriving(300), abs=NEAR)
    assert missed(result) == {("s", "flow_bounds"): approx(50 * KG_S)}


def test_a_station_does_what_it_can_and_no_more(tmp_path):
    day = line(tmp_path, source("s", 50), xml.station("c", "s", "j"))
    result = gasnlp.simulate(*day, changes=["c:ratio max=1.2"], **ROUGH)
    assert pressures(result) == approx({"s": 50, "j": 60, "t": arriving(700)}, abs=NEAR)


def test_given_decisions_hold_and_the_proof_is_theirs(tmp_path):
    day = line(tmp_path, source("s", 60), xml.station("c", "s", "j"))
    assert gasnlp.simulate(*day, **ROUGH).verdict == "feasible"
    result = gasnlp.simulate(*day, decisions={"c": "bypass"}, **ROUGH)
    assert result.verdict == "infeasible"
    assert "No operation with these decisions" in result.reason
    assert pressures(result)["t"] == approx(arriving(700), abs=NEAR)


def test_speed_quality_and_own_rows_are_limits_too(tmp_path):
    @constraint
    def close(m):
        return m.pressure["s"] - m.pressure["t"] <= 0

    parts = [source("s", 60), source("r", gas=LEAN_GAS), xml.sink("t")]
    parts += [xml.pipe("a", "s", "t"), xml.pipe("b", "r", "t")]
    day = files(tmp_path, parts, [xml.entry("s", 200), xml.entry("r", 100), xml.exit_("t", 300)])
    changes = ["t:calorific value min=40 MJ/m3", "a:speed limit=2 m/s"]
    result = gasnlp.simulate(*day, changes=changes, constraints=[close])
    worst = result.violations.groupby("class")["amount"].max().to_dict()
    blend, pipe = (2 * 41 + 35) / 3, result.arcs.iloc[0]
    expected = {"quality": 40 - blend, "speed": pipe.speed_m_s - 2, "own": pipe.pressure_drop_bar}
    assert worst == approx(expected, rel=1e-3)


def test_a_flow_beyond_a_nodes_limit_passes_and_its_model_can_be_rebuilt(tmp_path):
    day = line(tmp_path, source("s", 60), xml.valve("v", "s", "j"), town={"flowMax": 600})
    result = gasnlp.simulate(*day, tmp_path / "out", **ROUGH)
    assert pressures(result)["t"] == approx(arriving(700), abs=NEAR)
    assert missed(result) == {("t", "flow_bounds"): approx(100 * KG_S)}
    assert gasnlp.load_result(tmp_path / "out").simulated
    rebuilt, _ = read_recipe(tmp_path / "out" / result.stages[result.final_stage].folder)
    assert rebuilt.model.row_count == result.stages[result.final_stage].constraints


def test_a_flow_that_cannot_pass_has_no_point_but_a_place(tmp_path):
    result = gasnlp.simulate(*one_pipe(tmp_path, 1500), **ROUGH)
    assert (result.verdict, result.simulated) == ("infeasible", False)
    assert "the gas chokes in a on its way to t" in result.reason
    assert result.nodes["pressure_bar"].isna().all()
    passing = 1500 * KG_S - missed(result)["t", "supply_max_limit"]
    assert passing == approx(integrated(60, 3), rel=0.02)


@pytest.mark.parametrize(
    ("arc", "state"),
    [(xml.valve("v", "s", "j"), "closed"), (xml.control_valve("v", "j", "s"), "active")],
    ids=["closed", "backward"],
)
def test_a_town_that_is_cut_off_is_named(tmp_path, arc, state):
    day = line(tmp_path, source("s", 60), arc, flow=100)
    result = gasnlp.simulate(*day, fix=[f"v={state}"], **ROUGH)
    assert result.verdict == "infeasible"
    assert "t is cut off from every entry" in result.reason
    assert missed(result)["t", "supply_cut_off"] == approx(100 * KG_S)


def test_an_exit_below_the_air_is_said_to_get_nothing(tmp_path):
    street = one_pipe(tmp_path, 0.12, 1.036, 1.033, length=0.1, diameter=50)
    assert "below the air's pressure" in gasnlp.simulate(*street, **ROUGH).reason


def test_a_failing_day_stores_its_simulation_beside_the_closest_attempt(tmp_path):
    day = one_pipe(tmp_path, 700)
    gasnlp.validate(*day, tmp_path / "out", **ROUGH)
    stored = gasnlp.load_result(tmp_path / "out")
    assert (stored.verdict, stored.simulated) == ("infeasible", False)
    assert list(stored.violations["class"]) == ["pipe"]
    assert pressures(stored.simulation)["t"] == approx(arriving(700), abs=NEAR)
    gasnlp.validate(*one_pipe(tmp_path, 100), tmp_path / "out", **ROUGH)
    assert gasnlp.load_result(tmp_path / "out").simulation is None


def test_a_page_shows_the_operation_that_misses_least_as_the_command_does(tmp_path):
    """The least slack keeps the valve shut for the mill's sake, at the cost of three towns."""
    towns = [xml.sink(f"t{n}", pressureMin=51) for n in range(3)]
    parts = [source("s", 60), source("r", 60), xml.innode("j"), xml.innode("k"), *towns]
    parts += [xml.sink("mill", pressureMin=59.9), xml.pipe("a", "s", "j", length=50)]
    parts += [xml.arc("shortPipe", f"b{n}", "j", f"t{n}") for n in range(3)]
    parts += [xml.pipe("c", "r", "mill", length=50), xml.valve("v", "mill", "k")]
    parts += [xml.arc("shortPipe", "d", "k", "j")]
    day = files(tmp_path, parts, [xml.exit_(f"t{n}", 150) for n in range(3)])
    failed = gasnlp.validate(*day, tmp_path / "out", time_limit=3600, **ROUGH)
    assert failed.decisions["v"].state == "closed"
    for result in (failed.simulation, gasnlp.simulate(*day, time_limit=3600, **ROUGH)):
        assert result.decisions["v"].state == "open"
        assert pressures(result)["t0"] == approx(arriving(225), abs=NEAR)


@pytest.mark.parametrize(
    ("ask", "options"), [(gasnlp.optimize, {}), (gasnlp.capacity, {"at": "mill"})]
)
def test_the_failing_page_of_any_question_is_simulated(tmp_path, ask, options):
    parts = [source("s", 60), xml.sink("t", pressureMin=50), xml.sink("mill")]
    parts += [xml.pipe("a", "s", "t", length=50), xml.pipe("b", "s", "mill")]
    day = files(tmp_path, parts, [xml.exit_("t", 700), xml.exit_("mill", 10)])
    result = ask(*day, tmp_path / "out", time_limit=3600, **options, **ROUGH)
    assert pressures(result.simulation)["t"] == approx(arriving(700), abs=NEAR)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "The figures below are simulated" in page and "too little" in page


def test_a_page_has_no_pressures_where_the_flow_cannot_pass(tmp_path):
    gasnlp.validate(*one_pipe(tmp_path, 1500), tmp_path / "out", time_limit=3600, **ROUGH)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "the gas chokes in a" in page and "Tightest pressure bounds" not in page


def test_ctrl_c_in_the_simulation_keeps_the_verdict(tmp_path):
    def interrupt(line):
        if line.startswith("Simulating"):
            raise KeyboardInterrupt

    day, out = one_pipe(tmp_path, 700), tmp_path / "out"
    gasnlp.validate(*day, out, progress=interrupt, time_limit=3600, **ROUGH)
    stored = gasnlp.load_result(out)
    assert (stored.verdict, stored.simulation) == ("infeasible", None)


def test_given_decisions_are_simulated_although_the_limits_contradict_each_other(tmp_path):
    day = line(tmp_path, source("s", 60), xml.station("c", "s", "j"), town={"flowMax": 600})
    result = gasnlp.validate(*day, tmp_path / "out", decisions={"c": "bypass"}, **ROUGH)
    assert pressures(result.simulation)["t"] == approx(arriving(700), abs=NEAR)


def test_the_command_tells_what_the_city_gets(example, cli, tmp_path):
    done = cli(
        "simulate", example, example / "overload.scn", "--sequence", "basic", "-o", tmp_path / "out"
    )
    assert done.exit_code == 1
    assert "city has" in done.stdout and "Missed limits" in done.stdout

"""`expand` against published optima, and against trying each design with `validate`."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.render import LANGUAGES
from gasnlp.jobs.expansion import expansion_problem
from gasnlp.jobs.job import Job, prepare
from gasnlp.search.optimum.design_relaxation import DayRelaxation
from gasnlp.solving.outcome.proofs import SimplerProof
from support.expansions import holds, least_cost, random_expansion
from support.inputs import tables_in
from support.programs import solve_by_hand
from support.text_proof import assert_text_equals_model

NODES = "id,type,pressure min [bar],pressure max [bar],gas|S,entry,50,60,h-gas|T,exit,45,60,"
PIPES = "id,from,to,length [km],diameter [mm],roughness [mm],construction cost [M€],choice"
OLD = "old,S,T,30,300,0.01,,"
SIZES = f"{PIPES}|{OLD}|thin,S,T,30,150,0.01,2,size|wide,T,S,30,300,0.01,5,Size"
"""The old pipe carries about 26 kg/s. With q ∝ D^2.6, the thin one adds a sixth."""


def day(flow):
    return {"S": f"{flow} kg/s", "T": f"{flow} kg/s"}


def built(result):
    return {arc.id: arc.needed_by for arc in result.expansion.built}


def proved(result):
    assert result.optimum.bound == result.optimum.value
    return result.optimum.value


@pytest.fixture
def sizes(tmp_path):
    return tables_in(tmp_path, nodes=NODES, pipes=SIZES)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("A1", 144.45), ("A2", 1687.46), ("case-6-ne", 1476), ("gaslib-40-E-5", 11.92)],
)
def test_the_published_optimum_is_found_and_proved(matgas, name, cost):
    assert proved(gasnlp.expand(matgas / f"{name}.m", time_limit=3600)) == approx(cost, abs=0.01)


def test_the_case_published_as_infeasible_is_proved_so(matgas):
    assert gasnlp.expand(matgas / "gaslib-40-E-125.m", time_limit=3600).verdict == "infeasible"


def test_the_most_load_with_free_candidates_is_the_published_one(matgas, tmp_path):
    network = gasnlp.read_network(matgas / "case-6-nels.m")
    (tmp_path / "all.toml").write_text(f"build = {[arc.id for arc in network.candidates]}")
    best = gasnlp.optimize(network, objective="load", changes=tmp_path / "all.toml").optimum
    assert best.value == approx(1031.60, abs=0.01)


@pytest.mark.parametrize("seed", [1, 21, 39, 3])
def test_it_equals_trying_each_design(seed, tmp_path):
    network, days = random_expansion(seed)
    assert proved(gasnlp.expand(network, days)) == least_cost(network, days, tmp_path)


@pytest.mark.parametrize(
    ("flow", "design", "cost"), [(24, [], 0), (28, ["thin"], 2), (47, ["wide"], 5), (54, [], None)]
)
def test_one_diameter_is_chosen_even_where_two_would_do(sizes, flow, design, cost):
    result = gasnlp.expand(sizes, day(flow))
    assert (list(built(result)), proved(result)) == (design, cost)
    assert result.verdict == ("infeasible" if cost is None else "feasible")


def test_where_no_design_will_do_the_limits_in_the_way_are_named(sizes, tmp_path):
    result = gasnlp.expand(sizes, day(54), tmp_path / "out", time_limit=3600)
    assert result.verdict == "infeasible"
    limits = {(limit.element, limit.limit) for limit in result.conflict}
    assert limits == {("S", "pressure max"), ("T", "pressure min")}
    assert list(result.simulation.violations["element"]) == ["T"]


def test_a_node_that_nothing_reaches_is_not_among_the_tightest(tmp_path):
    grid = tables_in(tmp_path, nodes=f"{NODES}|N,junction,45,46,", pipes=f"{SIZES}|n,T,N,1,99,1,1,")
    assert set(gasnlp.expand(grid, day(5)).tightest_pressures()["id"]) == {"S", "T"}


def test_each_day_has_its_own_decisions_and_needs(tmp_path):
    """In summer the entry's pressure is too high for the town, and in winter too low."""
    grid = tables_in(
        tmp_path,
        nodes="id,type,pressure min [bar],pressure max [bar],gas|S,entry,30,70,h-gas|"
        "M,junction,1,80,|T,exit,45,50,",
        pipes=f"{PIPES}|line,S,M,10,400,0.01,,",
        compressor_stations="id,from,to,ratio max,power max [MW],construction cost [M€]|"
        "weak,M,T,1.5,0.1,3|strong,M,T,1.5,2,9",
        control_valves="id,from,to,construction cost [M€]|regulator,M,T,1",
    )
    days = {
        name: pd.DataFrame({"node": ["S", "T"], "flow [kg/s]": 20, "pressure [bar]": [bar, None]})
        for name, bar in (("summer", 65), ("winter", 35))
    }
    result = gasnlp.expand(grid, days)
    assert built(result) == {"strong": ("winter",), "regulator": ("summer",)}
    assert proved(result) == 10


def test_a_station_with_machines_is_built_as_its_map_allows(example, tmp_path):
    changes = tmp_path / "new.toml"
    changes.write_text('[change]\n"hill_station:construction cost" = "40 M€"')
    days = {"winter": example / "winter.scn"}
    assert gasnlp.validate(example, days["winter"], changes=changes).verdict == "infeasible"
    result = gasnlp.expand(example, days, changes=changes)
    assert (built(result), proved(result)) == ({"hill_station": ("winter",)}, 40)
    assert "hill_station" in set(result.machines["station"])


def test_a_nomination_may_set_a_candidate(tmp_path):
    grid = tables_in(
        tmp_path,
        nodes=NODES,
        control_valves="id,from,to,construction cost [M€]|low,S,T,1|high,S,T,2",
        nomination="node,flow [kg/s]|S,9|T,9",
        conditions="id,set pressure [barg]|low,40|high,47",
    )
    assert gasnlp.validate(grid).verdict == "infeasible"
    assert proved(gasnlp.expand(grid)) == 2


@pytest.mark.parametrize(
    "limit", ["pressure max [bar],48", "pressure max [bar],20", "flow min [kg/s],27"]
)
def test_a_candidate_that_would_harm_is_left_out(tmp_path, limit):
    title, value = limit.split(",")
    pipes = f"{PIPES},{title}|{OLD},|harmful,S,T,30,300,0.01,1,,{value}|good,S,T,30,200,0.01,3,,"
    grid = tables_in(tmp_path, nodes=NODES, pipes=pipes)
    assert not holds(grid, {"day": day(28)}, ["harmful", "good"], tmp_path)
    assert proved(gasnlp.expand(grid, day(28))) == 3


def test_pipes_whose_cost_is_not_read_are_said_to_be_no_candidates(tmp_path):
    grid = tables_in(tmp_path, nodes=NODES, pipes=SIZES)
    unread = {"construction cost [M€]": "ignore", "choice": "ignore"}
    assert "has no candidates" in gasnlp.expand(grid, day(28), columns=unread).reason


def test_a_pipe_may_be_replaced(tmp_path):
    pipes = f"{PIPES}|old,S,T,30,300,0.01,0,route|new,S,T,30,350,0.01,4,route"
    grid = tables_in(tmp_path, nodes=NODES, pipes=pipes)
    assert [list(built(gasnlp.expand(grid, day(flow)))) for flow in (24, 28)] == [["old"], ["new"]]


def test_a_node_that_only_candidates_reach(tmp_path):
    pipes = f"{PIPES}|{OLD}|a,S,M,5,300,0.01,1,|b,M,N,5,300,0.01,1,|direct,T,N,5,300,0.01,3,"
    grid = tables_in(tmp_path, nodes=f"{NODES}|M,junction,1,60,|N,exit,45,60,", pipes=pipes)
    assert proved(gasnlp.expand(grid, {"S": "9 kg/s", "T": "5 kg/s", "N": "4 kg/s"})) == 2
    assert proved(gasnlp.expand(grid, day(5) | {"N": "0 kg/s"})) == 0


def test_the_bound_allows_for_a_soft_contract(sizes):
    contract = {"contract pressure min [bar]": [58, 58]}
    nomination = pd.DataFrame({"node": ["S", "T"], "flow [kg/s]": 28, **contract})
    assert gasnlp.expand(sizes, nomination).verdict == "infeasible"
    assert proved(gasnlp.expand(sizes, nomination, soft={"contract-pressure": 13})) == 2


@pytest.mark.parametrize("weakened", [lambda _: None, SimplerProof])
def test_only_a_proof_raises_the_bound(sizes, monkeypatch, weakened):
    """Without a relaxation, the verdicts are all that there is."""
    solve = Job.solve

    def without_proof(*arguments):
        outcome = solve(*arguments)
        return replace(outcome, proof=outcome.proof and weakened(outcome.proof))

    monkeypatch.setattr(DayRelaxation, "add_to", lambda *_: None)
    monkeypatch.setattr(DayRelaxation, "narrow", lambda *_: None)
    monkeypatch.setattr(DayRelaxation, "cut_off", lambda *_: False)
    assert proved(gasnlp.expand(sizes, day(47))) == 5
    monkeypatch.setattr(Job, "solve", without_proof)
    result = gasnlp.expand(sizes, day(47))
    assert (result.optimum.value, result.optimum.bound) == (5, 0)
    assert "Neither a point nor a proof" in result.reason


def test_ctrl_c_keeps_the_best_design_and_the_bound(sizes, tmp_path):
    def interrupt(line):
        if line.startswith("Least cost so far"):
            raise KeyboardInterrupt

    result = gasnlp.expand(sizes, day(28), tmp_path / "out", progress=interrupt)
    assert "interrupted" in result.reason
    assert 0 < result.optimum.bound < result.optimum.value == 2
    assert gasnlp.load_result(tmp_path / "out").optimum == result.optimum


def test_where_the_search_gets_no_time_all_is_built_and_then_pruned(tmp_path, monkeypatch):
    pipes = f"{PIPES}|{OLD}|" + "|".join(f"p{n},S,T,30,150,0.01,{n}," for n in range(1, 6))
    monkeypatch.setattr(Job, "moment", lambda job, _: job.started)
    result = gasnlp.expand(tables_in(tmp_path, nodes=NODES, pipes=pipes), day(28))
    assert (list(built(result)), result.optimum.value, result.optimum.bound) == (["p1"], 1, 0)


def test_without_any_time_it_is_undecided(sizes, tmp_path):
    result = gasnlp.expand(sizes, day(28), tmp_path / "out", time_limit=1e-6)
    assert (result.verdict, result.optimum.value, result.optimum.bound) == ("undecided", None, 0)


def test_the_command_writes_what_to_build(sizes, tmp_path, cli):
    days, out = tmp_path / "days.csv", tmp_path / "plan"
    days.write_text("day,S [kg/s],T [kg/s]\nmild,20,20\ncold,28,28\n")
    assert cli("expand", sizes, days, "--out", out).exit_code == 0
    (row,) = pd.read_csv(out / "built.csv").values.tolist()
    assert row == ["thin", "pipe", "S", "T", 2, "M€", "cold"]
    optimum = json.loads((out / "result.json").read_text(encoding="utf-8"))["optimum"]
    assert (optimum["value"], optimum["bound"], optimum["unit"]) == (2, 2, "M€")
    stored = gasnlp.load_result(out)
    assert built(stored) == {"thin": ("cold",)}
    assert gasnlp.load_result(out / stored.expansion.folders["mild"]).verdict == "feasible"
    assert "needed by: cold" in (out / "report.html").read_text(encoding="utf-8")
    assert gasnlp.validate(sizes, day(28)).verdict == "infeasible"
    assert gasnlp.validate(sizes, day(28), changes=out / "expansion.toml").verdict == "feasible"


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_minlp_is_rendered_in_each_language(sizes, tmp_path, language):
    files = gasnlp.render(sizes, day(28), tmp_path / "model", to=language, minlp=True)
    assert any("construction cost" in file.read_text(encoding="utf-8") for file in files)


def test_independent_readers_find_the_minlp_in_its_texts():
    network, days = random_expansion(3)
    assert_text_equals_model(expansion_problem(prepare(network, days["day 0"], {})).model, points=1)


@pytest.mark.parametrize(
    ("solver", "flow", "design"), [("scip", 28, "thin"), ("bonmin", 47, "wide")]
)
def test_a_solver_program_finds_the_design_from_the_nl_file(sizes, tmp_path, solver, flow, design):
    gasnlp.render(
        sizes, day(flow), folder := tmp_path / "model", to="nl", minlp=True, solver=solver
    )
    solve_by_hand(folder)
    result = gasnlp.import_solution(folder)
    assert (result.verdict, list(built(result))) == ("feasible", [design])

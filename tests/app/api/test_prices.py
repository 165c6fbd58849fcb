"""`optimize` for the cost and the load, on tables."""

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics.goals import goal_named
from gasnlp.jobs.job import prepare
from gasnlp.search.optimum.least_cost import Incumbent, LeastCost
from support.inputs import refusal, tables_in
from support.searching import soon

NODES = (
    "id,type,gas,pressure min [barg],pressure max [barg]|"
    "far,entry,h-gas,30,60|near,entry,l-gas,30,60|town,exit,,45,60"
)
PIPES = (
    "id,from,to,length [km],diameter [mm],roughness [mm]|"
    "long,far,town,90,300,0.05|short,near,town,9,400,0.05"
)
HEAD = "node,flow [MW],flow max [MW],price [EUR/MWh]|"
DAY = HEAD + "far,,900,20|near,,900,30|town,800,,"
ENERGY_PRICES = {
    f"{station}_station:{kind} price": f"{price} EUR/MWh"
    for station in ("moor", "hill")
    for kind, price in (("fuel", 36), ("electricity", 90))
}


def fork(folder, **tables):
    return tables_in(folder, **{"nodes": NODES, "pipes": PIPES, "nomination": DAY} | tables)


def by_id(result, column):
    return result.nodes.set_index("id")[column]


def test_the_cheap_gas_fills_its_pipe_and_the_dear_one_sets_the_price(tmp_path):
    best = gasnlp.optimize(folder := fork(tmp_path), objective="cost", out=tmp_path / "out")
    most = gasnlp.optimize(folder, objective="load", changes=["near:flow=0 MW", "town:flow=free"])
    cheap = by_id(most, "heat_power_mw")["far"]
    assert best.optimum.value == approx(20 * cheap + 30 * (800 - cheap), rel=2e-3)
    assert (best.optimum.unit, best.optimum.price_unit) == ("EUR/h", "EUR/MWh")
    assert best.optimum.gap <= 0.01
    prices = by_id(gasnlp.load_result(tmp_path / "out"), "marginal_price")
    assert list(prices) == approx([20, 30, 30], abs=0.1)
    assert "Marginal price" in (tmp_path / "out/report.html").read_text()


def test_marginal_prices_of_a_low_pressure_grid_are_not_scaled_with_its_rows(tmp_path):
    folder = tables_in(
        tmp_path,
        nodes="id,type,gas,pressure min [mbarg],pressure max [mbarg]|"
        "far,entry,h-gas,20,50|near,entry,h-gas,20,50|town,exit,,22,50",
        pipes="id,from,to,length [m],diameter [mm],roughness [mm]|"
        "long,far,town,900,50,0.05|short,near,town,90,100,0.05",
        nomination="node,flow [kW],flow max [kW],price [ct/kWh]|"
        "far,,2000,5|near,,2000,9|town,900,,",
    )
    best = gasnlp.optimize(folder, objective="cost")
    assert list(by_id(best, "marginal_price")) == approx([5, 9, 9], rel=1e-3)


def test_real_machines_cost_their_energy_and_a_second_solve_confirms_the_marginal_price(example):
    def least_cost(export, **options):
        exits = f"power_plant,1200,,|storage,400,,|city,1100,,|village,200,,|export,{export},,"
        day = tables_in(example, day=f"{HEAD}north,,8000,30|coast,,3000,34|{exits}") / "day.csv"
        changes = ENERGY_PRICES | {"export:pressure min": "70 barg"}
        return gasnlp.optimize(example, day, objective="cost", changes=changes, **options)

    first = least_cost(4200)
    second = least_cost(4205, decisions=first.decisions)
    costs = [each.optimum.value for each in (first, second)]
    assert first.optimum.gap <= 0.01
    assert by_id(first, "marginal_price")["export"] == approx((costs[1] - costs[0]) / 5, rel=1e-4)
    assert by_id(first, "marginal_price")["export"] > 30.1
    nodes = first.nodes.set_index("id")
    burning = first.machines[first.machines["fuel_kg_s"] > 0]
    assert len(burning) == len(first.machines) == 2
    heat = nodes["heat_power_mw"]
    per_kg = heat["north"] / nodes["supply_kg_s"]["north"]
    assert heat["coast"] == approx(0, abs=1e-3)
    assert costs[0] == approx(
        30 * heat["north"] + 36 * per_kg * burning["fuel_kg_s"].sum(), rel=1e-5
    )


@pytest.mark.parametrize(("kind", "per_shaft"), [("electricity", 1), ("fuel", 3 / 0.9)])
def test_a_nameplate_station_costs_its_energy(tmp_path, kind, per_shaft):
    folder = tables_in(
        tmp_path,
        nodes="id,gas,pressure [barg],demand [MW]|well,h-gas,40,|town,,60,800",
        stations=f"id,from,to,ratio max,{kind} price [EUR/MWh]|push,well,town,2,50",
    )
    best = gasnlp.optimize(folder, objective="cost")
    assert best.optimum.value == approx(50 * per_shaft * best.machines["power_kw"][0] / 1000)
    assert best.optimum.gap <= 0.01
    assert "well has no price" in str(best.warnings)


@pytest.mark.parametrize("aspects", [{}, {"fuel-gas": "withdrawn"}])
def test_no_bound_cuts_off_a_point_with_real_machines_and_two_gases(example, aspects):
    exits = "power_plant,1200,,|storage,400,,|city,,1500,35|village,200,,|export,4200,,"
    day = tables_in(example, day=f"{HEAD}north,,6500,30|coast,,3000,34|{exits}") / "day.csv"
    changes = ENERGY_PRICES | {"export:pressure min": "70 barg"}
    options = {"objective": "cost", "changes": changes, "aspects": aspects}
    job = prepare(example, day, options | {"sequence": "parameter-tracking"})
    point, goal = job.solve(job.source()).run.final, goal_named("cost")
    cost = point.value_of(goal)
    dearer = Incumbent(1.1 * cost, point.decisions, point.selection, None)
    search = LeastCost(job.instance, {}, goal, 0.0, dearer, lambda _: None, only=point.decisions)
    for _ in range(2):
        search.step(soon())
    assert (0.8 if aspects else 0.99) * cost < search.bound <= cost


@pytest.mark.parametrize(
    ("title", "cell", "cost", "unit"),
    [
        ("price", "2", 40, ""),
        ("price [€/kg]", "2", 40 * 3600, "EUR/h"),
        ("Price in $/t", '"2,5"', 50 * 3.6, "USD/h"),
        ("price", "-2 per kg/s", -40, ""),
    ],
)
def test_a_price_counts_in_its_unit_or_that_of_the_flow(tmp_path, title, cell, cost, unit):
    day = f"node,flow [kg/s],{title}|far,0,|near,20,{cell}|town,20,"
    gasnlp.convert(fork(tmp_path, nomination=day), out=tmp_path / "again")
    best = gasnlp.optimize(tmp_path / "again", objective="cost", sequence="basic").optimum
    assert (best.value, best.unit) == (approx(cost), unit)


def test_a_change_beats_the_nomination_which_beats_the_nodes(tmp_path):
    nodes = "id,type,gas,price [EUR/MWh]|far,entry,h-gas,1|near,entry,h-gas,2|town,exit,,4"
    folder = fork(tmp_path, nodes=nodes, nomination=HEAD + "far,1,,|near,10,,20|town,11,,40")
    best = gasnlp.optimize(folder, objective="cost", changes="town:price=5 EUR/MWh")
    assert best.optimum.value == approx(1 + 10 * 20 - 11 * 5)


def test_rows_at_one_node_keep_their_own_prices(tmp_path):
    folder = tables_in(
        tmp_path,
        nodes="id,pressure min [barg],pressure max [barg]|far,30,60|near,30,60|town,30,60",
        pipes=PIPES,
        entries="id,node,flow max [MW],price [EUR/MWh]|a,near,50,10|b,near,500,25",
        exits="id,node,flow max [MW],price [EUR/MWh]|c,town,80,40|d,town,300,20",
    )
    best = gasnlp.optimize(folder, objective="cost")
    assert best.optimum.value == approx(50 * 10 + 30 * 25 - 80 * 40, abs=0.1)
    assert by_id(best, "heat_power_mw")[["near.a", "town.d"]].tolist() == approx([50, 0], abs=0.01)


@pytest.mark.parametrize(
    ("title", "cell"),
    [("price", "on request"), ("price [bananas]", "3"), ("price zone", "3"), ("priority", "high")],
)
def test_a_column_that_only_describes_still_opens(tmp_path, title, cell):
    nodes = f"id,type,gas,{title}|far,entry,h-gas,|near,entry,h-gas,|town,exit,,{cell}"
    folder = fork(tmp_path, nodes=nodes, nomination="node,flow [MW]|far,1|near,1|town,2")
    gasnlp.convert(folder, out=tmp_path / "again")
    assert by_id(gasnlp.validate(tmp_path / "again"), title)["town"] == cell
    said = refusal(gasnlp.optimize, folder, objective="load" if title == "priority" else "cost")
    assert ("nothing has a price" if "zone" in title else "could not be read") in said


def test_two_currencies_are_not_added_up(tmp_path):
    folder = fork(
        tmp_path, nomination="node,flow [MW],price|far,1,2 EUR/MWh|near,1,2 $/MWh|town,2,"
    )
    said = refusal(gasnlp.optimize, folder, objective="cost")
    assert "nomination.csv:3: node near: its price in $/MWh cannot be added" in said


def test_a_day_of_fixed_flows_is_cut_to_what_can_be_served(tmp_path):
    folder = fork(tmp_path, nomination="node,flow [GWh/d]|far,24|near,0|town,24")
    best, share = (
        gasnlp.optimize(folder, objective="load"),
        gasnlp.capacity(folder, all=True).capacity,
    )
    assert (best.optimum.value, best.optimum.unit) == (approx(24 * share.value, rel=5e-3), "GWh/d")
    assert best.optimum.value < best.optimum.bound < 24
    assert "may fall below its nomination" in best.reason


def test_a_station_compresses_both_ways_and_fails_in_both(tmp_path):
    tables = {"nodes": "id,gas,pressure [barg],demand [MW]|well,h-gas,40,|town,,60,800"}
    station = "id,from,to,ratio max,both ways|push,town,well,2,"
    one_way = tables_in(tmp_path, **tables, stations=station + "no")
    assert gasnlp.validate(one_way, diagnose=False).verdict == "infeasible"
    folder = tables_in(tmp_path, **tables, stations=station + "yes")
    assert gasnlp.validate(folder).decisions["push.reverse"].state == "active"
    assert gasnlp.validate(folder, fix="push=failed", diagnose=False).verdict == "infeasible"

"""What `capacity` and the ways out offer, in the user's amounts and replayed with `validate`."""

import time
from itertools import count

import pytest
from pytest import approx

import gasnlp
from gasnlp.search.optimum import capacity_points
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.solving.replay.command import Command
from support.planner_grids import UNITS, planner_grid

ISOTHERMAL = {"aspects": {"temperature": "fixed"}}
"""The expected amounts come from a bisection with `validate` at one temperature."""
NODES = "id,type,pressure min [bar],pressure max [bar],flow max [m3/h],gas,hydrogen max [%]"
PIPES = "id,from,to,length [km],diameter [mm],roughness [mm]"


@pytest.fixture
def grid(tmp_path):
    numbers = count()

    def write(nodes, pipes, unit, **flows):
        (folder := tmp_path / f"grid-{next(numbers)}").mkdir()
        tables = {
            "nodes": [NODES, *(row + "," * (6 - row.count(",")) for row in nodes)],
            "pipes": [PIPES, *(f"{row},0.1" for row in pipes)],
            "nomination": [f"node,flow [{unit}]", *(f"{n},{x}" for n, x in flows.items())],
        }
        for name, rows in tables.items():
            (folder / f"{name}.csv").write_text("\n".join(rows))
        return folder

    return write


@pytest.fixture
def unproved(monkeypatch):
    """Where only the point matters."""
    monkeypatch.setattr(CapacitySearch, "run", lambda search, deadline: None)


def verdict(folder, options, **arguments):
    """Of `validate` with the options that were printed."""
    given = list(zip(options[::2], options[1::2], strict=True))
    changes = [*arguments.pop("changes", ()), *(x for name, x in given if name == "--change")]
    arguments["scale"] = dict(given).get("--scale", arguments.get("scale"))
    return gasnlp.validate(folder, changes=changes, diagnose=False, **arguments).verdict


def extras(shares):
    return {share.node: share.extra for share in shares}


def line(grid):
    nodes = "s,entry,50,50,,h-gas", "t,exit,30,60"
    return grid(nodes, ["a,s,t,20,200"], "m3/h", s=20000, t=20000)


def fork(grid):
    nodes = "s,entry,30,50,,h-gas", "r,entry,30,50,,h-gas", "j,junction,30,50", "t,exit,30,50"
    pipes = "a,s,j,20,200", "b,r,j,20,200", "c,j,t,5,300"
    return grid(nodes, pipes, "m3/h", s=15000, r=5000, t=20000)


def blending(grid, hydrogen, most="", limit=""):
    nodes = "s,entry,50,50,,h-gas", f"h,entry,40,60,{most},hydrogen", f"t,exit,30,60,,,{limit}"
    pipes = "a,s,t,20,300", "b,h,t,5,200"
    return grid(nodes, pipes, "m3/h", s=15000 - hydrogen, h=hydrogen, t=15000)


@pytest.mark.parametrize("hydrogen", [0, 5])
@pytest.mark.usefixtures("without_limits")
def test_energy_from_hydrogen_is_counted_as_energy_and_no_bound_lies_below(grid, hydrogen):
    nodes = "s,entry,30,50,,h-gas", "h,entry,30,50,,hydrogen", "t,exit,30,50"
    folder = grid(nodes, ["a,s,t,20,200", "b,h,s,1,300"], "MW", s=200, h=hydrogen, t=200 + hydrogen)
    found = gasnlp.capacity(folder, at="t", from_="h", gap=0.5, **ISOTHERMAL).capacity
    assert found.unit == "MW"
    assert 160 <= hydrogen + found.value < 161
    assert found.value < found.bound
    assert verdict(folder, found.options, **ISOTHERMAL) == "feasible"


@pytest.mark.usefixtures("without_limits")
def test_there_is_no_bound_where_one_mean_gas_moves_with_the_load(grid):
    found = gasnlp.capacity(blending(grid, 1000), at="t", from_="h", sequence="basic").capacity
    assert found.value > 0
    assert found.bound is None


@pytest.mark.parametrize(("unit", "expected"), [("m3/h", 4000), ("MW", 14.16), ("kg/s", 0.0999)])
@pytest.mark.usefixtures("without_limits")
def test_an_entry_counts_with_its_own_gas(grid, unit, expected):
    folder = blending(grid, 1000, most=5000)
    found = gasnlp.capacity(folder, at="h", from_="s", units=f"flow={unit}").capacity
    assert (found.value, found.bound) == approx((expected, expected), rel=2e-3)
    assert found.options[1::2] == ("h:flow=5000 m3/h", "s:flow=10000 m3/h")


def test_an_idle_entry_of_hydrogen_meets_the_limit_on_its_share(grid):
    result = gasnlp.capacity(blending(grid, 0, most=10000, limit=10), at="h", from_="s")
    assert 1499 < result.capacity.value <= 1500 <= result.capacity.bound < 1700
    (limit,) = result.binding_limits
    assert limit.label == "t hydrogen max"
    assert float(limit.brings.split()[0]) == approx(150, abs=0.2)


@pytest.mark.usefixtures("without_limits")
def test_a_free_entry_supplies_it(grid, unproved):
    nodes = "s,entry,50,50,,h-gas", "w,entry,30,60,2000,h-gas", "t,exit,30,60"
    folder = grid(nodes, ["a,s,t,20,200", "b,w,t,5,200"], "m3/h", s="free", w=2000, t=20000)
    found = gasnlp.capacity(folder, at="t", **ISOTHERMAL).capacity
    assert found.value == approx(22143, rel=2e-3)
    assert extras(found.balanced_by) == {"s": found.value}


@pytest.mark.parametrize("node", "st")
@pytest.mark.usefixtures("without_limits")
def test_a_free_node_counts_from_what_it_carries_now(grid, unproved, node):
    result = gasnlp.capacity(line(grid), at=node, changes=f"{node}:flow=free", **ISOTHERMAL)
    assert result.capacity.value == approx(20143, rel=2e-3)


def test_one_of_two_free_entries_has_no_base(grid):
    with pytest.raises(gasnlp.InputError, match="no base to count from"):
        gasnlp.capacity(fork(grid), at="s", changes=["s:flow=free", "r:flow=free"])


@pytest.mark.parametrize(("node", "expected"), [("t", 32136), ("j", 33319)])
def test_the_suppliers_of_an_exit_or_a_junction_are_named(grid, tmp_path, node, expected):
    folder = fork(grid)
    result = gasnlp.capacity(folder, out=tmp_path / "out", at=node, **ISOTHERMAL)
    found = result.capacity
    assert found.value == approx(expected, rel=2e-3)
    assert found.value <= found.bound <= 1.02 * found.value
    assert extras(found.balanced_by) == approx(
        {"s": 0.75 * found.value, "r": 0.25 * found.value}, 1e-5
    )
    assert "s feeds" in result.reason
    assert verdict(folder, found.options, **ISOTHERMAL) == "feasible"
    stored = gasnlp.load_result(tmp_path / "out")
    assert (stored.capacity, stored.binding_limits) == (found, result.binding_limits)


@pytest.mark.usefixtures("without_limits")
def test_one_gas_keeps_a_useful_bound_while_its_temperature_is_tracked(grid):
    found = gasnlp.capacity(line(grid), all=True).capacity
    assert found.value <= found.bound <= 1.03 * found.value


@pytest.mark.usefixtures("without_limits")
def test_a_failing_day_keeps_its_verdict(grid, unproved):
    folder = line(grid)
    result = gasnlp.capacity(folder, at="t", scale=5, **ISOTHERMAL)
    assert result.verdict == "infeasible"
    assert result.reason.startswith("The nomination does not fit")
    assert result.capacity.value == approx(-59857, rel=1e-3)
    assert verdict(folder, result.capacity.options, scale=5, **ISOTHERMAL) == "feasible"


@pytest.mark.usefixtures("without_limits")
def test_a_factor_also_scales_the_flows_that_the_user_changed(grid, unproved):
    folder, asked = line(grid), {"changes": ["t:flow=10000 m3/h"], "scale": 3, **ISOTHERMAL}
    result = gasnlp.capacity(folder, all=True, **asked)
    assert result.capacity.value == approx(4.0143, rel=2e-3)
    assert result.shown_supplies()["s"] == approx(10000 * result.capacity.value)
    assert verdict(folder, result.capacity.options, **asked) == "feasible"


@pytest.mark.usefixtures("without_limits")
def test_replays_alone_find_what_no_solver_climbs_to(grid, monkeypatch, unproved):
    monkeypatch.setattr(capacity_points, "_maximized", lambda *arguments: None)
    result = gasnlp.capacity(line(grid), at="t", sequence="basic")
    assert result.capacity.value == approx(20143, rel=2e-3)


@pytest.mark.usefixtures("without_limits")
def test_a_store_that_takes_gas_may_turn_to_feeding(grid):
    nodes = "s,entry,50,50,,h-gas", "u,storage,30,60,8000,h-gas", "t,exit,30,60"
    folder = grid(nodes, ["a,s,t,20,200", "b,u,t,2,200"], "m3/h", s=20000, u=-3000, t=17000)
    found = gasnlp.capacity(folder, at="t", from_="u").capacity
    assert (found.value, found.bound) == (11000, 11000)
    filling = gasnlp.capacity(folder, at="u", sequence="basic").capacity
    assert filling.value > 0
    assert filling.at[0].total == approx(3000 + filling.value)
    assert extras(filling.balanced_by) == {"s": filling.value}


def test_a_feasible_day_without_an_answer_is_undecided(grid, monkeypatch, unproved):
    monkeypatch.setattr(Command, "replay", lambda *arguments: None)
    result = gasnlp.capacity(line(grid), at="t", **ISOTHERMAL)
    assert (result.verdict, result.capacity.value) == ("undecided", None)


def test_no_solve_starts_once_the_time_is_up(grid, monkeypatch):
    """The clock jumps past the limit when the first point is found."""
    clock, offer = time.monotonic, CapacitySearch.offer

    def late(search, *arguments):
        offer(search, *arguments)
        monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000)
        monkeypatch.setattr("gasnlp.solving.stages.stage.build_model", None)

    monkeypatch.setattr(CapacitySearch, "offer", late)
    result = gasnlp.capacity(line(grid), at="t", **ISOTHERMAL)
    assert (result.capacity.value, result.capacity.bound) == (approx(20143, rel=2e-3), None)
    assert [limit.gain for limit in result.binding_limits] == [None, None]


def test_limits_on_one_pressure_share_a_row(grid, unproved):
    folder = grid(
        ["s,entry,30,50,,h-gas", "j,junction,30,50", "t,exit,30,60"],
        ["a,j,t,20,200"],
        "m3/h",
        s=1,
        t=1,
    )
    (folder / "short_pipes.csv").write_text("id,from,to\nlink,s,j\n")
    result = gasnlp.capacity(folder, at="t", **ISOTHERMAL)
    both, alone = result.binding_limits
    assert sorted([(both.element, both.limit), *both.others]) == [(x, "pressure max") for x in "js"]
    assert alone.label == "t pressure min"
    relaxed = gasnlp.capacity(folder, at="t", changes=both.options[1::2], **ISOTHERMAL)
    gain = relaxed.capacity.value - result.capacity.value
    assert float(both.brings.split()[0]) == approx(gain, abs=2)


def less_flow(folder, **arguments):
    result = gasnlp.validate(folder, **arguments)
    (way,) = (way for way in result.ways_out if way.category in ("supply", "heat-power"))
    assert verdict(folder, way.options, **arguments) == "feasible"
    return way, {x.split(":")[0]: float(x.split("=")[1].split()[0]) for x in way.settings}


def spur(grid, gas, unit, main, side):
    nodes = "s,entry,30,50,,h-gas", f"r,entry,30,50,,{gas}", "t,exit,30,60"
    return grid(nodes, ["a,s,t,20,200", "b,r,t,20,100"], unit, s=main, r=side, t=main + side)


def test_less_energy_from_one_entry_takes_none_from_another(grid):
    _, flows = less_flow(spur(grid, "l-gas", "MW", 600, 50), **ISOTHERMAL)
    assert flows.keys() == {"s", "t"}
    assert flows["t"] == approx(flows["s"] + 50)


def test_less_hydrogen_is_worded_as_a_mass_of_hydrogen(grid):
    way, flows = less_flow(spur(grid, "hydrogen", "kg/s", 4, 0.8), **ISOTHERMAL)
    assert flows["r"] == approx(0.45, abs=0.005)
    assert f"r feeds {0.8 - flows['r']:.5g} kg/s" in way.text


def test_a_cut_grows_until_it_suits_the_mean_gas_that_it_leaves(grid):
    _, flows = less_flow(spur(grid, "methane", "m3/h", 20000, 20000), sequence="basic")
    assert 6450 < flows["r"] < 6613


def test_entries_that_followed_a_changed_exit_stay_where_they_were(grid):
    _, flows = less_flow(fork(grid), changes=["t:flow=60000 m3/h"], **ISOTHERMAL)
    assert flows["r"] == approx(15000)


def test_a_pipes_limit_gives_way_in_its_own_measure(grid):
    folder = blending(grid, 2000)
    (folder / "pipes.csv").write_text(
        f"{PIPES},flow max [kg/s]\na,s,t,20,300,0.1,\nb,h,t,5,200,0.1,0.025"
    )
    (way,) = (
        way for way in gasnlp.validate(folder, **ISOTHERMAL).ways_out if way.category == "flow"
    )
    number, unit = way.settings[0].removeprefix("b:flow max=").split()
    assert (float(number), unit) == (approx(2000 / 3600 * 0.0899, rel=5e-3), "kg/s")
    assert way.text.endswith("rises by 999 m3/h")


def test_a_way_out_that_fails_its_replay_is_not_shown(grid, monkeypatch):
    monkeypatch.setattr(Command, "replay", lambda *arguments: None)
    result = gasnlp.validate(line(grid), scale=3, sequence="basic")
    assert (result.verdict, result.ways_out) == ("infeasible", ())


@pytest.mark.parametrize("seed", [1, 5])
@pytest.mark.usefixtures("without_limits")
def test_a_capacity_validates_and_nothing_beyond_its_bound(tmp_path, seed):
    folder = planner_grid(seed).write(tmp_path / "grid", unit := UNITS[seed % 3])
    found = gasnlp.capacity(folder, at="works", from_="field", gap=0.5, diagnose=False).capacity
    assert found.unit == unit
    assert verdict(folder, found.options) == "feasible"
    more = found.bound - found.value + 1e-3 * found.at[0].total
    beyond = [f"{x.node}:flow={x.total + more} {unit}" for x in (*found.at, *found.balanced_by)]
    assert verdict(folder, (), changes=beyond) != "feasible"


@pytest.mark.parametrize(("seed", "model"), [(1, {}), (3, ISOTHERMAL), (5, ISOTHERMAL)])
def test_each_way_out_validates_and_none_raises_a_flow(tmp_path, seed, model):
    grid = planner_grid(seed)
    folder = grid.write(tmp_path / "grid", unit := UNITS[seed % 3])
    ways = gasnlp.validate(folder, scale=1.9, **model).ways_out
    assert ways
    for way in ways:
        assert verdict(folder, way.options, scale=1.9, **model) == "feasible", way.text
        for node, flow in (x.split(":flow=") for x in way.settings if ":flow=" in x):
            assert float(flow.split()[0]) <= 1.9 * grid.amount(node, unit)

"""A nominated amount keeps its measure, and is converted only with the gas at its own node."""

from random import Random

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.records.gas import H_GAS, HYDROGEN, L_GAS
from support.planner_grids import UNITS, Grid, planner_grid

COLUMNS = {"m3/h": "normal_supply_m3_h", "kg/s": "supply_kg_s", "MW": "heat_power_mw"}


def tables(nodes, pipes):
    grid = Grid()
    usual = {"pressure min [barg]": 1, "pressure max [barg]": 16}
    grid.tables["nodes"] = [{"id": n, "type": t, **usual, **more} for n, t, more in nodes]
    size = {"length [km]": 10, "diameter [mm]": 200, "roughness [mm]": 0.1}
    grid.tables["pipes"] = [
        {"id": f"{a}_{b}", "from": a, "to": b, **size, **more} for a, b, more in pipes
    ]
    return grid


def validate(folder, grid, flows, **options):
    (grid.write(folder / "grid") / "nomination.csv").write_text(
        "node,flow,unit\n" + "".join(f"{n},{x},{unit}\n" for n, (x, unit) in flows.items())
    )
    return gasnlp.validate(folder / "grid", diagnose=False, **options)


def supplied(result, unit):
    return result.nodes.set_index("id")[COLUMNS[unit]].abs()


def line():
    return tables([("s", "entry", {"gas": "h-gas"}), ("t", "exit", {})], [("s", "t", {})])


def blending(exit_=(), outlet=()):
    nodes = [("s", "entry", {"gas": "h-gas"}), ("h", "entry", {"gas": "hydrogen"})]
    nodes += [("j", "junction", {}), ("t", "exit", dict(exit_))]
    return tables(nodes, [("s", "j", {}), ("h", "j", {}), ("j", "t", dict(outlet))])


@pytest.mark.parametrize("sequence", [None, "basic"])
@pytest.mark.parametrize("change", ["s:hydrogen=30 %", "s:gas=hydrogen", "s:gas=l-gas"])
def test_another_gas_leaves_a_mass_flow_as_it_is(tmp_path, change, sequence):
    flows = {"s": (0.5, "kg/s"), "t": (1.8, "t/h")}
    result = validate(tmp_path, line(), flows, changes=[change], sequence=sequence)
    assert list(supplied(result, "kg/s")) == approx([0.5, 0.5])


def test_a_changed_flow_keeps_its_measure_too(tmp_path):
    flows = {"s": (1000, "m3/h"), "t": (1000, "m3/h")}
    result = validate(tmp_path, line(), flows, changes=["s:gas=hydrogen", "t:flow=0.2 kg/s"])
    assert list(supplied(result, "m3/h")) == approx([3600 * 0.2 / HYDROGEN.norm_density] * 2)


def test_each_entry_has_the_density_of_its_own_gas(tmp_path):
    flows = {"s": (3600, "m3/h"), "h": (3600, "m3/h"), "t": (7200, "m3/h")}
    masses = supplied(validate(tmp_path, blending(), flows), "kg/s")
    assert [masses["s"], masses["h"]] == approx([H_GAS.norm_density, HYDROGEN.norm_density])


def test_an_imbalance_shows_only_with_the_real_gases(tmp_path):
    """The two sides are equal if 0.1 kg/s of hydrogen count as natural gas."""
    flows = {"s": (3600, "m3/h"), "h": (0.1, "kg/s"), "t": (3600 + 360 / 0.8108, "m3/h")}
    result = validate(tmp_path, blending(), flows)
    assert (result.verdict, "out of balance" in result.reason) == ("infeasible", True)


def test_rounded_amounts_in_three_measures_balance(tmp_path):
    nodes = [("s", "entry", {"gas": "h-gas"}), ("l", "entry", {"gas": "l-gas"})]
    nodes += [("t", "exit", {}), ("u", "exit", {})]
    grid = tables(nodes, [("s", "t", {}), ("s", "l", {}), ("l", "u", {})])
    blend = round(H_GAS.calorific_value + L_GAS.calorific_value, 1)
    flows = {"s": (7200, "m3/h"), "l": (0.8315, "kg/s"), "t": (0.811, "kg/s"), "u": (blend, "MW")}
    result = validate(tmp_path, grid, flows)
    assert result.verdict == "feasible"
    assert supplied(result, "m3/h")["s"] == approx(7200, rel=1e-3)


@pytest.mark.parametrize("place", ["exit_", "outlet"])
@pytest.mark.parametrize(("unit", "carried"), [("kg/s", 0.8108 + 0.08988), ("MW", 41.31 + 12.745)])
@pytest.mark.parametrize(("factor", "fits"), [(1.002, True), (0.998, False)])
def test_a_flow_limit_counts_the_gas_that_passes(tmp_path, place, unit, carried, factor, fits):
    grid = blending(**{place: {f"flow max [{unit}]": factor * carried}})
    flows = {"s": (3600, "m3/h"), "h": (3600, "m3/h"), "t": (7200, "m3/h")}
    assert validate(tmp_path, grid, flows).verdict == ("feasible" if fits else "infeasible")


@pytest.mark.parametrize("seed", [1, 3])
def test_one_day_in_any_measure_and_format_has_one_answer(tmp_path, seed):
    grid = planner_grid(seed)
    for station in grid.tables.get("compressor_stations", ()):  # GasLib has no nameplates
        for title in ("ratio max", "efficiency", "power max [kW]"):
            del station[title]
    mixed = {node: Random(seed + place).choice(UNITS) for place, node in enumerate(grid.volumes)}
    days = [grid.write(tmp_path / str(i), unit) for i, unit in enumerate([*UNITS, mixed])]
    gasnlp.convert(days[0], out=tmp_path / "gaslib" / "grid.net")
    fixed = {"changes": [f"field:pressure={grid.tables['nodes'][0]['pressure max [barg]']} barg"]}
    first, *others = (
        gasnlp.validate(day, diagnose=False, **fixed) for day in [*days, tmp_path / "gaslib"]
    )
    assert first.verdict != "undecided"
    assert [other.verdict for other in others] == [first.verdict] * len(others)
    for result in [first, *others] if first.verdict == "feasible" else ():
        for unit in UNITS:
            by_hand = {node: grid.amount(node, unit) for node in grid.volumes}
            assert supplied(result, unit)[list(by_hand)].to_dict() == approx(by_hand, rel=1e-4)
        farm = [each.nodes.set_index("id")["pressure_bar"]["farm"] for each in (first, result)]
        assert farm[1] == approx(farm[0], abs=0.05)  # GasLib has no viscosity

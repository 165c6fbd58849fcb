import json
import shlex
from dataclasses import replace

import pandas as pd
import pytest
from lxml import html

import gasnlp
from gasnlp.api.outages.elements import DEFAULT_TYPES, named_outages, unused_elements
from gasnlp.codegen.records.gas import NAMED_GASES
from support import networks as build
from support.planner_grids import UNITS, planner_grid
from support.stated import day, entry, exit_, node, pipe, station


@pytest.fixture
def two_entries(tmp_path):
    """`big` can feed the town alone; `small` can feed 60 of its 100. One pipe leads nowhere."""
    net = build.write_network(
        tmp_path,
        *(build.source("big", flowMax=120), build.source("small", flowMax=60)),
        *(build.sink("town", pressureMin=20), build.innode("end")),
        *(build.pipe(f"{node}_line", node, "town") for node in ("big", "small", "end")),
    )
    flows = build.entry("big", 70), build.entry("small", 30), build.exit_("town", 100)
    return net, build.write_scenario(tmp_path, *flows)


def test_a_lost_entry_costs_what_the_others_cannot_feed(inline, cli, two_entries, tmp_path):
    out = tmp_path / "out"
    command = "outages", *two_entries, "--of", "entries", "--of", "end_line", "--out", out
    done = cli(*command)
    assert (done.exit_code, len(inline.take())) == (0, 3), "the idle pipe needs no solve"
    assert "1 of 3 outages fails" in done.stdout
    table = pd.read_csv(out / "outages.csv")
    assert list(table.columns[:4]) == ["element", "verdict", "curtailment_kg_s", "reason"]
    assert table["element"].tolist() == ["big", "small", "end_line"]
    assert table["verdict"].tolist() == ["infeasible", "feasible", "feasible"]
    missing = (100 - 60) * 1000 / 3600 * build.GAS["normDensity"]
    assert table["curtailment_kg_s"].tolist() == pytest.approx([missing, 0, 0], rel=0.01)
    (beyond,) = gasnlp.load_result(out / table["folder"][0]).simulation.violations.itertuples()
    assert (beyond.element, beyond.amount) == ("small", pytest.approx(missing, rel=0.01))

    page = html.parse(out / "report.html").getroot()
    links = [a for a in page.xpath("//a/@href") if not a.startswith("#")]
    assert len(links) == 5
    assert all((out / address).is_file() for address in links)
    data = json.loads(page.get_element_by_id("map-data").text)
    (failing,) = (mark for mark in data["marks"] if mark["tone"] == "infeasible")
    assert [data["nodes"]["id"][element] for element, _ in failing["notes"]] == ["big"]

    cli(*command)
    assert inline.take() == []
    assert pd.read_csv(out / "outages.csv").equals(table)


def test_a_cut_names_the_exits_behind_it(inline, tmp_path):
    nodes = build.source("s"), build.sink("near"), build.sink("far"), build.sink("idle")
    ends = {"main": ("s", "near"), "twin": ("s", "near"), "spur": ("near", "idle")}
    pipes = (build.pipe(name, *pair) for name, pair in (ends | {"tail": ("idle", "far")}).items())
    net = build.write_network(tmp_path, *nodes, *pipes)
    flows = {"s": "3 kg/s", "near": "2 kg/s", "far": "1 kg/s"}
    table = gasnlp.outages(net, flows, of=["main", "spur"], sequence="basic").table
    assert table["element"].tolist() == ["spur", "main"]
    assert table["curtailment_kg_s"].tolist() == pytest.approx([1, 0], abs=1e-3)
    assert table["reason"][0].startswith("It cuts off far. ")


def test_outages_come_on_top_of_the_users_changes(inline, two_entries):
    done = gasnlp.outages(*two_entries, of="big", scale=0.5, sequence="basic")
    assert done.table["verdict"].tolist() == ["feasible"]
    assert done.folder is None
    assert "big" in done._repr_html_()


def test_only_what_the_point_leaves_idle_is_skipped(example):
    network = gasnlp.read_network(example / "example.net")
    point = gasnlp.validate(network, example / "winter.scn", sequence="basic")
    outages = named_outages(network, [*DEFAULT_TYPES, "Valves", "control-valve"])
    running = set(point.machines["station"] + "." + point.machines["machine"])
    idle_machines = {o.element for o in outages if o.type == "machine"} - running
    closed = {arc for arc, setting in point.decisions.items() if setting.state == "closed"}
    assert idle_machines and closed
    assert {outage.element for outage in unused_elements(point, outages)} == idle_machines | closed


@pytest.mark.parametrize(
    ("word", "message"), [("big_lien", "big_line"), ("town", "is no arc"), ("station", "has no")]
)
def test_what_cannot_be_out_is_refused_before_any_run(inline, two_entries, word, message):
    with pytest.raises(gasnlp.InputError, match=message):
        gasnlp.outages(*two_entries, of=word)
    assert inline.tasks == []


def ranked(network, nomination, *of):
    return gasnlp.outages(network, nomination, of=of, sequence="basic").table.set_index("element")


def replayed(network, nomination, options, **more):
    words = shlex.split(options)
    given = {"--fix": [], "--change": []}
    for option, value in zip(words[::2], words[1::2], strict=True):
        given[option].append(value)
    fix, changes = given.values()
    return gasnlp.validate(network, nomination, fix=fix, changes=changes, diagnose=False, **more)


@pytest.mark.parametrize(("has_bypass", "lost"), [(True, 0), (False, 9000)])
def test_a_failed_station_keeps_its_bypass_if_it_has_one(inline, has_bypass, lost):
    nodes = entry("s", 40, 40), node("a", 20, 60), exit_("t", 20, 60)
    arcs = station("s", "a", has_bypass=has_bypass), pipe("a", "t", 10, 200)
    records = day(*nodes, *arcs, s=9000, t=-9000)
    table = gasnlp.outages(*records, of="station", fix="station=active", sequence="basic").table
    assert table["curtailment_m3_h"][0] == pytest.approx(lost)
    assert ("cuts off t" in table["reason"][0]) is not has_bypass
    shut = gasnlp.validate(*records, fix=["station=closed", "station=failed"], sequence="basic")
    assert shut.verdict == "infeasible"


@pytest.mark.parametrize("small", [{"low": 56}, {"high": 45}], ids=["min", "max"])
def test_small_exits_are_shut_together_rather_than_held(inline, small):
    """They lie where the outage moves the pressure: down at the town, or up at the entry."""
    at, highest = ("town", 58) if "low" in small else ("s", 60)
    nodes = entry("s", 30, highest), exit_("town", 38, 70), *(exit_(x, **small) for x in "uv")
    mains = pipe("s", "town", 15, 350, id="main"), pipe("s", "town", 15, 150)
    spurs = (pipe(at, x, 1, 100) for x in "uv")
    records = day(*nodes, *mains, *spurs, s=26000, town=-25000, u=-600, v=-400)
    row = ranked(*records, "main").loc["main"]
    assert row["curtailment_m3_h"] == pytest.approx(1000)
    assert row["curtailed"].startswith("u is shut and loses ")
    assert replayed(*records, row["options"], sequence="basic").verdict == "feasible"


@pytest.mark.parametrize(
    ("other", "flow", "lost"),
    [
        ({}, 2000, 0),
        ({"flow_max": 5000 / 3600}, 2000, 3000),
        ({}, 0, 8000),
        ({"flow_max": 5000 / 3600}, 0, 3000),
        ({"flow_min": -1.0}, -1000, 8000),
        ({"flow_min": -1.0}, 2000, 6000),
    ],
    ids=["feeding", "limited", "idle", "idle and limited", "filling store", "emptying store"],
)
def test_an_entry_and_the_pipes_to_it_agree_on_who_steps_in(inline, other, flow, lost):
    nodes = entry("a", 45, 50), node("j", 20, 60), entry("b", 20, 60, **other), exit_("t", 20, 60)
    arcs = pipe("a", "j", 5, 200), pipe("j", "t", 5, 200), pipe("b", "t", 5, 200)
    table = ranked(*day(*nodes, *arcs, a=8000 - flow, b=flow, t=-8000), "a", "j_t")
    assert table["curtailment_m3_h"].tolist() == pytest.approx([lost, lost])
    assert set(table["verdict"]) == {"infeasible" if lost else "feasible"}


def test_each_loss_counts_with_its_own_gas_and_energy_ranks(inline):
    nodes = entry("g", 30, 30), entry("h", 30, 30, "hydrogen"), exit_("t", 9), exit_("u", 9)
    arcs = pipe("g", "t", 5, 200), pipe("h", "u", 5, 200)
    records = day(*nodes, *arcs, g=3600, t=-3600, h=18000, u=-18000)
    table = gasnlp.outages(*records, of="pipe").table
    assert table["element"].tolist() == ["h_u", "g_t"]
    for row, volume, gas in zip(table.itertuples(), (5, 1), ("hydrogen", "h-gas"), strict=True):
        assert row.curtailment_kg_s == pytest.approx(volume * NAMED_GASES[gas].norm_density, 1e-4)
        assert row.curtailment_mw == pytest.approx(volume * NAMED_GASES[gas].calorific_value, 1e-4)


def test_an_exit_that_refuses_the_remaining_gas_is_shut(inline):
    nodes = entry("g", 20, 30), entry("h", 20, 30, "hydrogen"), exit_("t", 9)
    arcs = pipe("g", "t", 5, 200), pipe("h", "t", 5, 200), pipe("t", "u", 1, 100)
    records = day(*nodes, exit_("u", 9, hydrogen_max=0.2), *arcs, g=9000, h=1000, t=-9500, u=-500)
    (row,) = gasnlp.outages(*records, of="g").table.itertuples()
    assert row.curtailment_m3_h == pytest.approx(500)


@pytest.mark.parametrize("seed", [9, 13, 5])
def test_each_curtailment_validates_when_replayed(inline, tmp_path, seed):
    grid, unit = planner_grid(seed), UNITS[seed % len(UNITS)]
    net = grid.write(tmp_path / "net", unit)
    table = gasnlp.outages(net, of=["station", "field", "fork_line"]).table
    assert (table["curtailment_kg_s"] > 0).any(), "the plant alone cannot feed all"
    column = {"m3/h": "normal_supply_m3_h", "kg/s": "supply_kg_s", "MW": "heat_power_mw"}[unit]
    lost = {"m3/h": "curtailment_m3_h", "kg/s": "curtailment_kg_s", "MW": "curtailment_mw"}[unit]
    demand = sum(grid.amount(name, unit) for name in grid.nodes("exit"))
    for row in table.to_dict("records"):
        result = replayed(net, None, row["options"])
        assert result.verdict == "feasible", row
        taken = -result.nodes.query("type == 'sink'")[column].sum()
        assert taken + row[lost] == pytest.approx(demand, rel=1e-4), row


def test_exports_carry_the_users_own_columns_as_text(inline, tmp_path, caplog):
    labels = {"owner": "=1+1", "verdict": "007", "Pressure_bar": "high", "@site": "NA"}
    nodes = entry("s", 30, 30, position=(0, 0), labels=labels), exit_("t", 9, position=(3, 4))
    records = day(*nodes, replace(pipe("s", "t", 5, 200), labels={"owner": "Nord"}), s=50, t=-50)
    out = tmp_path / "out"
    done = gasnlp.outages(
        *records, out, of=["s", "pipe"], xlsx=True, geojson=True, sequence="basic"
    )
    stored = done.base.nodes.set_index("id").loc["s"]
    titles = ["owner", "verdict", "label Pressure_bar", "label @site"]
    assert stored[titles].tolist() == list(labels.values())
    assert stored["pressure_bar"] == pytest.approx(30)

    sheet = pd.read_excel(out / "outages.xlsx", "outages", dtype=str).set_index("element")
    assert sheet["owner"].to_dict() == {"s": "=1+1", "s_t": "Nord"}
    assert sheet.loc["s", ["verdict", "label verdict"]].tolist() == ["infeasible", "007"]
    point, line = json.loads((out / "outages.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[0, 0], [3, 4]]
    assert (point["properties"]["owner"], line["properties"]["owner"]) == ("=1+1", "Nord")
    assert "x and y in place of longitude and latitude" in caplog.text

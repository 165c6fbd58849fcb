"""Own rows and goals in every question. What they demand is recomputed from the result's tables."""

import math
from types import SimpleNamespace

import pandas as pd
import pytest

import gasnlp
from gasnlp.modelling import constraint, log, objective, sqrt
from support.inputs import tables_in

BASIC = {"sequence": "basic", "diagnose": False}


def tables(result):
    nodes, arcs = result.nodes.set_index("id"), result.arcs.set_index("id")
    power = result.machines["power_kw"].sum() / 1000
    return SimpleNamespace(
        p=nodes["pressure_bar"], q=arcs["flow_kg_s"], state=arcs["state"], power=power
    )


@constraint
def high_town(m):
    """the town gets 85 bar"""
    return m.pressure["T"] >= 85


@objective
def far_pressure(m):
    return -m.pressure["U"]


DECIDING = {
    "a pressure": (
        lambda m: m.pressure["T"] >= 70,
        lambda x: x.p["T"] > 69.999 and x.state["station"] == "active",
    ),
    "a ratio": (
        lambda m: m.pressure["B"] / m.pressure["A"] == 1.3,
        lambda x: x.p["B"] / x.p["A"] == pytest.approx(1.3, abs=1e-3),
    ),
    "a power": (lambda m: m.power["station"] >= 1, lambda x: x.power > 0.999),
    "no power": (lambda m: m.power["station"] <= 0, lambda x: x.power < 1e-3),
    "a shut valve": (lambda m: m.flow["gate"] == 0, lambda x: x.state["gate"] == "closed"),
    "a short pipe": (lambda m: m.flow["joint"] >= 5, lambda x: x.state["gate"] == "open"),
    "functions": (
        lambda m: [log(m.pressure["U"]) >= 4.2, sqrt(m.flow["feeder"]) >= 6],
        lambda x: math.log(x.p["U"]) > 4.199 and x.q["feeder"] > 35.99,
    ),
    "a tiny factor": (lambda m: 1e-6 * m.pressure["T"] >= 7e-5, lambda x: x.p["T"] > 69.999),
    "pascals": (
        lambda m: (1e5 * m.pressure["T"]) ** 2 == 7e6**2,
        lambda x: x.p["T"] == pytest.approx(70, abs=1e-3),
    ),
    "ranges": (
        lambda m: [[m.pressure[x] >= 70, m.pressure[x] <= 72] for x in m.exits],
        lambda x: 69.999 < x.p["U"] < x.p["T"] < 72.001,
    ),
    "a long sum": (
        lambda m: sum((p - 57) ** 2 for p in [*m.pressure.values()] * 3) <= 60,
        lambda x: 3 * ((x.p - 57) ** 2).sum() < 60.001,
    ),
}


@pytest.mark.parametrize("minlp", [False, True])
@pytest.mark.parametrize("case", DECIDING)
def test_the_decisions_follow_the_rows(loop, case, minlp):
    row, holds = DECIDING[case]
    result = gasnlp.validate(*loop, constraints=[row], minlp=minlp, **BASIC)
    assert result.verdict == "feasible"
    assert holds(tables(result))


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.pressure["U"] >= m.pressure["T"] + 0.5,
        lambda m: m.flow["twin"] >= m.flow["feeder"] + 1,
        lambda m: m.pressure["T"] / 1e6 >= 85 / 1e6,
        lambda m: m.supply["T"] + m.supply["U"] >= -39,
        lambda m: m.pressure["B"] / m.pressure["A"] >= 1.7,
        lambda m: m.calorific_value["U"] >= 45,
        lambda m: [m.power["station"] <= 0, m.pressure["T"] >= 65],
    ],
)
def test_an_impossible_row_is_proved_so(loop, row):
    result = gasnlp.validate(*loop, constraints=[row], **BASIC)
    assert result.verdict == "infeasible"
    assert any(limit.element.startswith("lambda_1") for limit in result.conflict)


def test_a_conflict_names_the_row_and_its_way_out_replays(loop, model_file, cli, tmp_path):
    file = model_file(
        "@constraint\ndef floor(m):\n"
        "    return [m.pressure[x] >= least for x, least in {'U': 40, 'B': 83}.items()]\n"
        "@constraint\ndef harmless(m):\n    return m.flow['gate'] <= 100\n"
    )
    command = "validate", *loop, "--model", file, "--out", tmp_path / "out"
    assert cli(*command).exit_code == 1
    conflict = pd.read_csv(tmp_path / "out/proof/conflict.csv").set_index("element")
    assert (conflict["file"]["floor[B]"], conflict["line"]["floor[B]"]) == (str(file), 2)
    assert not {"floor[U]", "harmless"} & set(conflict.index)
    result = gasnlp.load_result(tmp_path / "out")
    assert result.violations[["class", "part"]].to_numpy().tolist() == [["own", "floor[B]"]]
    (way,) = (way for way in result.ways_out if way.category == "own")
    assert way.changes[0].amount == pytest.approx(83 - 80, abs=1e-3)
    assert cli(*command, *way.options).exit_code == 0


@pytest.mark.parametrize("key", ["own", "high_town"])
@pytest.mark.parametrize(("limit", "verdict"), [(7, "feasible"), (4, "infeasible")])
def test_a_soft_row_may_be_missed_by_its_limit_and_no_more(loop, key, limit, verdict):
    result = gasnlp.validate(*loop, constraints=[high_town], soft={key: limit}, **BASIC)
    assert result.verdict == verdict


def test_a_miss_and_a_soft_limit_count_in_the_unit_that_a_factor_makes(loop):
    def pascals(m):
        return 1e5 * m.pressure["B"] >= 83e5

    missed = gasnlp.validate(*loop, constraints=[pascals], **BASIC).violations.iloc[0]
    assert (missed["amount"], missed["unit"]) == (pytest.approx(3e5, rel=1e-3), "10^-5 bar")
    allowed = gasnlp.validate(*loop, constraints=[pascals], soft={"own": 3.1e5}, **BASIC)
    assert allowed.verdict == "feasible"


def test_a_row_on_the_temperature_holds_in_the_stage_that_tracks_it(loop):
    def warm(m):
        return m.temperature["B"] >= 300  # the gas enters at 288 K

    result = gasnlp.validate(*loop, constraints=[warm])
    assert result.nodes.set_index("id")["temperature_k"]["B"] > 299.999
    assert result.verdict == "feasible"
    with pytest.raises(gasnlp.InputError, match=r"warm: .* needs temperature=tracked"):
        gasnlp.validate(*loop, constraints=[warm], **BASIC)


def test_a_goal_is_optimized_over_all_decisions_with_a_bound(loop):
    each = [
        gasnlp.validate(*loop, objective=far_pressure, fix={"station": x, "gate": y}, **BASIC)
        for x in ("active", "bypass")
        for y in ("open", "closed")
    ]
    best = -max(tables(result).p["U"] for result in each)
    result = gasnlp.optimize(*loop, objective=far_pressure, **BASIC)
    assert result.optimum.value == pytest.approx(best, abs=1e-3)
    assert 1.01 * best <= result.optimum.bound <= best
    assert (result.optimum.goal, result.optimum.unit) == ("far_pressure", "bar")
    (entry,) = result.own_model
    assert (entry.formula, entry.value) == ("minimize -pressure['U']", result.optimum.value)


def test_a_goal_without_an_enclosure_has_no_bound(loop):
    result = gasnlp.optimize(*loop, objective=lambda m: -m.temperature["B"], fix={"gate": "open"})
    assert result.optimum.value < -300
    assert result.optimum.bound is None


def test_a_capacity_ends_at_the_row(loop):
    def metered(m):
        return m.supply["S"] <= 50

    result = gasnlp.capacity(*loop, at="T", constraints=[metered], **BASIC)
    assert result.optimum.value == pytest.approx(50 - 40, rel=1e-3)
    assert result.optimum.bound == pytest.approx(50 - 40, rel=0.011)
    assert result.binding_limits[0].element == "metered"


def test_an_outage_that_only_breaks_the_row_counts(loop, inline):
    def shared(m):
        return m.flow["feeder"] + 0.001 * m.flow["twin"] <= 30

    outages = gasnlp.outages(*loop, of=["twin"], constraints=[shared], **BASIC)
    assert outages.base.verdict == "feasible"
    assert outages.table["verdict"].tolist() == ["infeasible"]


def test_a_study_resumes_unless_the_rows_change(loop, model_file, inline, tmp_path):
    def verdicts(code):
        file = model_file(f"{code}\n@constraint\ndef floor(m): return m.pressure['T'] >= LEAST")
        done = gasnlp.study(loop[0], [loop[1]], tmp_path / "study", model=file, **BASIC)
        return done.runs["verdict"].tolist(), bool(inline.take())

    assert verdicts("LEAST = 70") == (["feasible"], True)
    assert verdicts("# moved down\nLEAST = 70") == (["feasible"], False)
    assert verdicts("LEAST = 90") == (["infeasible"], True)


def test_a_function_may_read_what_a_what_if_adds_or_removes(loop, tmp_path):
    changes = tmp_path / "changes.toml"
    changes.write_text(
        'remove = ["twin"]\n[[add]]\ntype = "valve"\nid = "new"\nfrom = "C"\nto = "D"\n'
    )
    result = gasnlp.validate(
        *loop,
        changes=changes,
        constraints=[lambda m: m.flow["new"] + m.flow["twin"] >= 30],
        **BASIC,
    )
    assert tables(result).q["new"] > 29.999


def test_an_expansion_builds_what_a_row_needs(tmp_path):
    grid = tables_in(
        tmp_path,
        nodes="id,type,pressure min [bar],pressure max [bar],gas|S,entry,50,60,h-gas|T,exit,1,60,",
        pipes="id,from,to,length [km],diameter [mm],roughness [mm],construction cost [EUR]\n"
        "old,S,T,30,400,0.01,\nthin,S,T,30,200,0.01,1\nwide,S,T,30,400,0.01,5\n",
        nomination="node,flow [kg/s]\nS,40\nT,40\n",
    )

    def built(row):
        result = gasnlp.expand(grid, constraints=[row], sequence="basic")
        assert result.optimum.bound == result.optimum.value
        return [arc.id for arc in result.expansion.built]

    assert built(lambda m: m.flow["thin"] >= 1) == ["thin"]
    # With q ∝ D^2.6, the thin pipe takes a seventh of the flow, and the wide one half.
    assert built(lambda m: m.flow["old"] <= 25) == ["wide"]

"""Tables of capacities against an integration of a tree's pipes, and against single calls."""

import shlex
from collections import Counter

import pandas as pd
import pytest
from pytest import approx

import gasnlp
from gasnlp.api.capacity import firm
from gasnlp.modelling import constraint
from gasnlp.workers.failures import Failure, RunError
from support import networks as xml
from support.one_pipe import ROUGH, integrated
from support.solved import KG_S, source

pytestmark = pytest.mark.usefixtures("inline")

TO_TOWN = integrated(60, 50) / KG_S
"""1000 m³/h through each of the two pipes to the town."""
TO_MILL = integrated(60, 40, diameter=0.3) / KG_S


@pytest.fixture
def tree(tmp_path):
    """The source holds its pressure, so each branch has a capacity of its own."""
    nodes = source("s", 60), xml.sink("town", pressureMin=50), xml.sink("mill", pressureMin=40)
    twins = (xml.pipe(name, "s", "town", length=50) for name in ("left", "right"))
    spur = xml.pipe("spur", "s", "mill", length=50, diameter=300)
    return xml.write_network(tmp_path, *nodes, *twins, spur)


@pytest.fixture
def day(tmp_path):
    def write(name, town, mill):
        flows = xml.entry("s", town + mill), xml.exit_("town", town), xml.exit_("mill", mill)
        return xml.write_scenario(tmp_path / "days", *flows, name=name)

    return write


def rows(done):
    return {row.node: row for row in done.table.itertuples()}


def test_each_exit_gets_what_its_branch_carries_as_a_single_call_does(tree, day, tmp_path):
    cold = day("cold", 500, 20)
    found = rows(gasnlp.capacity(tree, cold, tmp_path / "out", each="exit", **ROUGH))
    for node, expected in (("town", 2 * TO_TOWN - 500), ("mill", TO_MILL - 20)):
        row, single = found[node], gasnlp.capacity(tree, cold, at=node, **ROUGH)
        assert row.capacity == approx(expected, rel=2e-3) == single.capacity.value
        assert row.capacity < row.bound < 1.02 * expected
        assert (row.unit, row.day, row.outage) == ("1000 m³/h", "cold", "")
        assert row.limit == single.binding_limits[0].label
        assert gasnlp.load_result(tmp_path / "out" / row.folder).capacity.value == row.capacity


@pytest.mark.usefixtures("without_limits")
def test_the_least_over_days_names_its_day_and_spares_the_others(tree, day, monkeypatch):
    days = [day("mild", 100, 10), day("cold", 500, 20), day("harvest", 200, 90), day("warm", 50, 5)]
    maximized, find = Counter(), firm.find_largest

    def counting(job, question, *arguments):
        maximized[job.instance.nomination.name] += 1
        return find(job, question, *arguments)

    monkeypatch.setattr(firm, "find_largest", counting)
    found = rows(gasnlp.capacity(tree, days, each="exit", **ROUGH))
    assert (found["town"].capacity, found["town"].day) == (approx(2 * TO_TOWN - 500, 2e-3), "cold")
    assert (found["mill"].capacity, found["mill"].day) == (approx(TO_MILL - 90, 1e-2), "harvest")
    assert maximized.keys() == {"cold", "harvest"}


@pytest.mark.usefixtures("without_limits")
def test_an_outage_sets_the_capacity_and_the_options_validate(tree, day, cli, tmp_path):
    cold = day("cold", 500, 20)
    (row,) = rows(gasnlp.capacity(tree, cold, at="town", outages="left", **ROUGH)).values()
    assert (row.capacity, row.outage) == (approx(TO_TOWN - 500, rel=5e-3), "left")
    model = "--sequence", "basic", "--set", "friction=nikuradse", "-o", tmp_path / "out"
    assert cli("validate", tree, cold, *model, *shlex.split(row.options)).exit_code == 0


@pytest.mark.usefixtures("without_limits")
def test_a_day_that_fails_gives_a_curtailment_or_nothing(tree, day):
    days = [day("mild", 100, 10), day("frost", 500, 200)]
    done = gasnlp.capacity(tree, days, each="exit", **ROUGH)
    mill, town = rows(done)["mill"], rows(done)["town"]
    assert (mill.capacity, mill.day) == (approx(TO_MILL - 200, rel=5e-3), "frost")
    assert pd.isna(town.capacity) and town.day == "frost"
    assert "fails as it stands" in town.reason
    assert list(done.cases["verdict"]) == ["feasible", "infeasible"]


@pytest.mark.usefixtures("without_limits")
@pytest.mark.parametrize("taken", [0, 20])
def test_a_node_that_is_cut_off_keeps_nothing(tree, day, taken):
    done = gasnlp.capacity(tree, day("cold", 100, taken), at="mill", outages=["pipe"], **ROUGH)
    (row,) = rows(done).values()
    assert (row.capacity, row.outage, row.limit) == (approx(-taken, abs=1e-3), "spur", "cut off")


@pytest.mark.usefixtures("without_limits")
def test_an_amount_must_hold_on_a_day_that_only_carries_more(tmp_path):
    """The valve has a least flow, which only the cold day reaches before the other's limit."""
    nodes = source("s", 60), xml.sink("t", flowMax=300)
    arcs = xml.valve("big", "s", "t", flowMin=200), xml.valve("small", "s", "t", flowMax=50)
    net = xml.write_network(tmp_path, *nodes, *arcs)
    xml.write_rules(
        tmp_path,
        xml.group(
            "one",
            **{
                name: [xml.tag("valve", id=x, value=int(x == name)) for x in ("big", "small")]
                for name in ("big", "small")
            },
        ),
    )
    days = [
        xml.write_scenario(tmp_path, xml.entry("s", flow), xml.exit_("t", flow), name=name)
        for name, flow in (("cold", 230), ("warm", 10))
    ]
    (row,) = rows(gasnlp.capacity(net, days, at="t", **ROUGH)).values()
    assert 0 < row.capacity <= 40 <= row.bound
    assert row.day == "warm"


def test_a_node_reaches_its_own_limit_in_every_case_and_no_outage_is_blamed(tree, day):
    days = [day("cold", 300, 20), day("mild", 100, 20)]  # one pipe carries either to the town
    limit = {"changes": ["mill:flow max=49 1000 m3/h"]}
    (row,) = rows(gasnlp.capacity(tree, days, at="mill", outages="left", **limit, **ROUGH)).values()
    assert (row.capacity, row.bound, row.outage, row.limit) == (29, 29, "", "mill flow max")


def test_a_node_without_any_limit_has_no_bound(tmp_path):
    ends = source("s", 60, flowMax=1e12), xml.sink("t", flowMax=1e12)
    net = xml.write_network(tmp_path, *ends, xml.arc("shortPipe", "a", "s", "t", flowMax=1e12))
    scn = xml.write_scenario(tmp_path, xml.entry("s", 100), xml.exit_("t", 100))
    (row,) = rows(gasnlp.capacity(net, scn, each="exit", **ROUGH)).values()
    assert row.capacity > 1e4 and pd.isna(row.bound) and row.limit == "none was found"


@pytest.mark.usefixtures("without_limits")
def test_own_rows_hold_in_every_case(tree, day):
    @constraint
    def reserve(m):
        return m.pressure["mill"] >= 50

    days = [day("cold", 500, 20), day("harvest", 200, 60)]
    (row,) = rows(gasnlp.capacity(tree, days, at="mill", constraints=[reserve], **ROUGH)).values()
    assert row.capacity == approx(integrated(60, 50, diameter=0.3) / KG_S - 60, rel=5e-3)


@pytest.mark.usefixtures("without_limits")
def test_an_entry_outlives_the_outages_of_the_others(tmp_path):
    entries = [source(name, pressureMax=60, flowMax=400) for name in "abc"]
    pipes = [xml.pipe(f"from_{name}", name, "t") for name in "abc"]
    net = xml.write_network(tmp_path, *entries, xml.sink("t"), *pipes)
    scn = xml.write_scenario(tmp_path, *(xml.entry(x, 100) for x in "abc"), xml.exit_("t", 300))
    done = gasnlp.capacity(net, scn, each="entry", outages=True, **ROUGH)
    assert list(done.table["capacity"]) == approx([300] * 3)


@pytest.mark.usefixtures("without_limits")
def test_it_resumes_and_a_crash_leaves_an_empty_row(tree, day, tmp_path, inline, monkeypatch):
    day("cold", 500, 20), day("mild", 100, 10)
    find = firm.find_largest

    def crashing(job, question, *arguments):
        if question.at == ("mill",):
            raise RunError(Failure.CRASH, "The worker died.")
        return find(job, question, *arguments)

    def run():
        inline.tasks.clear()
        done = gasnlp.capacity(tree, tmp_path / "days", tmp_path / "out", each="exit", **ROUGH)
        return done.table, [task.asked.at for task in inline.tasks if hasattr(task, "asked")]

    with monkeypatch.context() as patch:
        patch.setattr(firm, "find_largest", crashing)
        table, _ = run()
    assert list(table["capacity"].isna()) == [False, True]
    table, asked = run()
    assert asked == [("mill",)] and table["capacity"].notna().all()
    day("mild", 600, 10)
    table, asked = run()
    assert len(asked) == 2 and table["day"][0] == "mild"


@pytest.mark.usefixtures("without_limits")
def test_a_folder_of_days_gets_the_least_factor(tree, day, tmp_path, cli):
    day("cold", 500, 20), day("harvest", 200, 90)
    model = "--sequence", "basic", "--set", "friction=nikuradse"
    done = cli("capacity", tree, tmp_path / "days", "--all", *model, "-o", tmp_path / "out")
    assert done.exit_code == 0 and "harvest" in done.stdout
    (row,) = pd.read_csv(tmp_path / "out/capacities.csv").itertuples()
    assert row.capacity == approx(TO_MILL / 90, rel=3e-3)


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"each": "town"}, "choose exit, entry"),
        ({"each": "exit", "all": True}, "either"),
        ({"each": "exit", "at": "twon"}, "did you mean"),
        ({"each": "exit", "outages": "lefft"}, "did you mean"),
        ({"each": "exit", "outages": "left", "decisions": {}}, "no --decisions"),
    ],
)
def test_a_question_without_sense_is_refused(tree, day, question, words):
    with pytest.raises(gasnlp.InputError, match=f"(?i){words}"):
        gasnlp.capacity(tree, day("cold", 500, 20), **question)

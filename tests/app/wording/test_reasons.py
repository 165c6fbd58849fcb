"""What a verdict's reason and its proof folder tell a planner."""

import csv

import pytest

import gasnlp
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.jobs.job import prepare
from gasnlp.solving.outcome.sources import Candidate, GivenSource
from support import networks as n
from support import stated


def conflict(folder):
    with (folder / "proof/conflict.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stands_there(row):
    with open(row["file"], encoding="utf-8") as file:  # noqa: PTH123
        return row["limit"] in file.readlines()[int(row["line"]) - 1]


def regulated(folder, *, set_pressure, minimum=2):
    net = n.write_network(
        folder,
        n.source("s", pressureMin=40, pressureMax=40),
        n.sink("t", pressureMin=minimum),
        n.control_valve("r", "s", "t", pressureSet=set_pressure),
    )
    return net, n.write_scenario(folder, n.entry("s", 10), n.exit_("t", 10))


@pytest.mark.parametrize(
    ("sink", "nominated", "limits"),
    [
        ({"pressureMax": 30}, {"contractPressureMin": 31}, {"pressureMax", "contractPressureMin"}),
        ({"flowMax": 9}, {}, {"flowMax", "flow"}),
    ],
)
def test_contradictory_data_are_quoted_with_file_and_line(tmp_path, sink, nominated, limits):
    net = n.write_network(tmp_path, n.source("s"), n.sink("t", **sink), n.pipe("p", "s", "t"))
    scn = n.write_scenario(tmp_path, n.entry("s", 10), n.exit_("t", 10, **nominated))
    result = gasnlp.validate(net, scn, tmp_path / "out")
    rows = conflict(tmp_path / "out")
    assert {(row["element"], row["limit"]) for row in rows} == {("t", name) for name in limits}
    assert all(stands_there(row) and row["limit"] in result.reason for row in rows)
    assert not (tmp_path / "out/proof/relaxation.mps").exists()


def test_an_imbalance_lists_the_nominated_flows(tmp_path):
    net = n.write_network(tmp_path, n.source("s"), n.sink("t"), n.pipe("p", "s", "t"))
    result = gasnlp.validate(net, n.write_scenario(tmp_path, n.entry("s", 12), n.exit_("t", 10)))
    assert [(limit.element, limit.value) for limit in result.conflict] == [("s", 12), ("t", 10)]
    assert "by 2 × 1000 m³/h" in result.reason


def test_a_set_pressure_that_is_bypassed_is_in_the_reason(tmp_path):
    result = gasnlp.validate(*regulated(tmp_path, set_pressure=8, minimum=20))
    assert result.verdict == "feasible"
    assert "r is bypassed, so its set pressure of 8 bar does not hold" in result.reason


def test_no_way_out_lets_a_regulator_raise_the_pressure(tmp_path):
    files, changes = regulated(tmp_path, set_pressure=45), ["r:bypass=no"]
    ways = gasnlp.validate(*files, changes=changes).ways_out
    assert {way.text for way in ways} == {
        "feasible if the set pressure of r drops by 5 bar, from 45 bar",
        "feasible if the maximum pressure at s rises by 5 bar, from 40 bar",
    }
    for way in ways:
        assert gasnlp.validate(*files, changes=[*changes, *way.settings]).verdict == "feasible"


def test_a_piston_that_cannot_turn_slowly_enough_is_named_so(tmp_path):
    ends = n.source("s", pressureMin=50, pressureMax=50), n.sink("t", pressureMin=55)
    net = n.write_network(tmp_path, *ends, n.station("c", "s", "t"))
    drive = n.drive("d", "gasDrivenMotor")
    n.write_stations(tmp_path, n.machinery("c", [n.piston("m", "d")], [drive], alone=[["m"]]))
    scn = n.write_scenario(tmp_path, n.entry("s", 150), n.exit_("t", 150))
    result = gasnlp.validate(net, scn, fix={"c": "active"})
    assert "at its lowest speed" in result.violations["description"][0]
    (way,) = (way for way in result.ways_out if way.category == "compressor")
    assert "the lowest speed of c.m drops by" in way.text
    assert gasnlp.validate(net, scn, changes=way.settings).verdict == "feasible"


def test_a_proof_is_written_with_the_limits_as_they_stand_in_the_files(tmp_path):
    gasnlp.validate(*regulated(tmp_path, set_pressure=45), tmp_path / "out", fix={"r": "active"})
    rows = [row for row in conflict(tmp_path / "out") if row["line"]]
    limits = {(row["element"], row["limit"], float(row["value"])) for row in rows if row["value"]}
    assert {("r", "pressureSet", 45), ("s", "pressureMax", 40)} <= limits
    assert (tmp_path / "out/proof/relaxation.mps").stat().st_size


def test_a_point_that_refutes_a_proof_is_reported_as_a_bug(tmp_path):
    job = prepare(*regulated(tmp_path, set_pressure=8), {})
    source = GivenSource([Candidate({"r": Setting(State.ACTIVE)})], proof="r cannot work")
    result = job.conclude(job.solve(source))
    assert (result.verdict, result.conflict) == ("feasible", ())
    assert all("BUG" in text for text in (result.reason, result.warnings[0]))


def test_undecided_says_what_to_try_next(tmp_path):
    files = regulated(tmp_path, set_pressure=45)
    assert "without --decisions" in gasnlp.validate(*files, decisions={"r": "active"}).reason


def test_undecided_asks_for_the_maximum_that_a_proof_lacks():
    def result(highest):
        ends = stated.entry("well", 41, 41), stated.exit_("town", 51)
        inner = stated.node("suction"), stated.node("discharge", high=highest)
        pipes = stated.pipe("well", "suction", 20, 200), stated.pipe("discharge", "town", 20, 200)
        booster = stated.station("suction", "discharge", inlet_pressure_min=35)
        case = stated.day(*ends, *inner, *pipes, booster, well=30_000, town=-30_000)
        return gasnlp.validate(*case, diagnose=False)

    assert "state a pressure max at discharge" in result(float("inf")).reason
    assert result(80).verdict == "infeasible"

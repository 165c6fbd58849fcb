"""A result on GasLib-582, checked from its files alone. The check must find planted errors."""

from copy import deepcopy

import pytest

import gasnlp
from support.result_check import Check, read_tables, value


@pytest.fixture(scope="module")
def original(gaslib, tmp_path_factory):
    folder, out = gaslib / "GasLib-582", tmp_path_factory.mktemp("582") / "result"
    net, cs, cdf = (next(folder.glob(f"*.{suffix}")) for suffix in ("net", "cs", "cdf"))
    scn = next(folder.rglob("nomination_warm_844.scn"))
    assert gasnlp.validate(net, scn, out, sequence="basic").verdict == "feasible"
    return Check(net, cs, cdf, scn), read_tables(out)


def test_the_result_holds(original):
    check, (nodes, arcs, machines) = original
    assert machines
    assert check.faults(nodes, arcs, machines) == set()


def busiest(arcs, **wanted):
    rows = (row for row in arcs.values() if wanted.items() <= row.items())
    return max(rows, key=lambda row: abs(row["flow_kg_s"]))


def test_errors_in_the_result_are_found(original):
    check, (nodes, arcs, machines) = original[0], deepcopy(original[1])
    pipe, link = busiest(arcs, type="pipe"), busiest(arcs, type="shortPipe")
    resistor = busiest(arcs, type="resistor")
    group = check.groups[0]
    drop = nodes[pipe["from"]]["pressure_bar"] - nodes[pipe["to"]]["pressure_bar"]
    nodes[pipe["to"]]["pressure_bar"] += 2 * (0.01 + 0.01 * abs(drop))
    nodes[link["to"]]["pressure_bar"] += 0.001
    resistor["flow_kg_s"] *= 1.05
    nodes["sink_1"]["supply_kg_s"] -= 0.001
    nodes["sink_2"]["pressure_bar"] = value(check.nodes["sink_2"], "pressureMax") + 0.001
    for switch in (switch for decision in group for switch in decision):
        arcs[switch.get("id")]["state"] = "open" if switch.tag == "valve" else "bypass"
    faults = check.faults(nodes, arcs, machines)
    assert faults >= {
        ("pipe", pipe["id"]),
        ("link", link["id"]),
        ("resistor", resistor["id"]),
        ("balance", resistor["to"]),
        ("supply", "sink_1"),
        ("pressure", "sink_2"),
        ("rule", group.get("id")),
    }


@pytest.mark.parametrize(
    ("column", "change", "fault"),
    [
        ("speed_per_min", 5, "map"),
        ("speed_per_min", 20_000, "speed"),
        ("power_kw", 1, "power"),
        ("fuel_kg_s", 0.001, "fuel"),
        ("flow_kg_s", 0.001, "configuration"),
        ("pressure_out_bar", 0.001, "machine pressure"),
        ("pressure_out_bar", 100, "range"),
        ("pressure_out_bar", 100, "drive"),
    ],
)
def test_errors_of_a_machine_are_found(original, column, change, fault):
    check, (nodes, arcs, (machine, *others)) = original
    planted = machine | {column: machine[column] + change}
    assert (fault, machine["station"]) in check.faults(nodes, arcs, [planted, *others])

"""DataFrames and dicts as nominations, and a nomination as a DataFrame."""

import pickle
from dataclasses import astuple, replace
from math import inf

import pandas as pd
import pytest

from gasnlp.codegen.formats import read_network, read_nomination
from support.inputs import refusal
from support.networks import innode, pipe, sink, source, write_network

FLOWS = {"s": 2.125, "<t>": 2.125}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    parts = source("s"), innode("7"), sink("<t>"), pipe("p", "s", "7"), pipe("q", "7", "<t>")
    return read_network(write_network(tmp_path_factory.mktemp("objects"), *parts))


@pytest.mark.parametrize(
    "given",
    [
        {"s": "2.125 m3/s", "<t>": "7650 m3/h"},
        {"s": {"flow m3/s": 2.125}, "<t>": {"flow m3/s": 2.125}, 7: {"p min": "30 bar"}},
        {"node": list(FLOWS), "flow [m3/s]": list(FLOWS.values())},
        {"flow [m3/s]": FLOWS},
        pd.Series(FLOWS, name="flow [m3/s]"),
        pd.DataFrame({"flow [m3/s]": FLOWS, "p max [bar]": {"s": 70}}),
        pd.DataFrame({"id": list(FLOWS), "flow": list(FLOWS.values()), "unit": "m3/s"}),
    ],
)
def test_forms(network, given):
    nomination = read_nomination(given, network)
    assert [nomination.nodes[name].flow.lower for name in FLOWS] == pytest.approx([2.125, -2.125])
    assert (nomination.warnings, nomination.file) == ((), None)


def test_bare_numbers_ranges_and_faults(network):
    nodes = read_nomination({"s": (1, None), "<t>": 2}, network, "m3/s").nodes
    assert (nodes["s"].flow, nodes["<t>"].flow) == ((1, inf), (-2, -2))
    assert "has no unit" in read_nomination(FLOWS, network).warnings[0].cause
    assert "did you mean '<t>'" in refusal(read_nomination, {"s": 1, "<t": 1}, network)
    assert "not list" in refusal(read_nomination, [1, 2], network)


def flat(nomination):
    ranges = ("flow", "heat_power", "pressure", "contract_pressure", "hydrogen", "wobbe")
    for wish in nomination.nodes.values():
        yield from (side for name in ranges for side in getattr(wish, name))
        yield from (wish.replaces_pressure, *(astuple(wish.gas)[:10] if wish.gas else ()))


@pytest.mark.parametrize(
    "given",
    [
        {"s": "free", "<t>": ("1 kg/s", "3 kg/s"), "7": {"p max": "90 barg", "override": "yes"}},
        {"s": {"flow": "2 kg/s", "gas": "methane", "hydrogen": 0.3}, "<t>": "50 MMSCFD"},
        {"s": {"power": "9 GWh/d", "hydrogen": 0.1}, "<t>": {"flow": 0, "wobbe min": "46 MJ/m3"}},
    ],
)
def test_its_frame_reads_back(network, given):
    nomination = read_nomination(given, network)
    again = read_nomination(nomination.to_frame(), network)
    assert list(flat(again)) == pytest.approx(list(flat(nomination)))


def test_it_shows_itself_and_stays_as_it_is(network):
    nomination = read_nomination({"s": "8 t/h", "<t>": "-8 t/h"}, network)
    assert nomination.to_frame()["flow [t/h]"].to_dict() == {"s": 8, "<t>": 8}
    assert "&lt;t&gt;" in nomination._repr_html_()
    with pytest.raises(TypeError, match="immutable"):
        pickle.loads(pickle.dumps(nomination)).nodes["s"] = None
    assert read_nomination(nomination, network) is nomination
    other = replace(network, nodes=network.nodes[:2], arcs=network.arcs[:1])
    assert "lacks the node '<t>'" in refusal(read_nomination, nomination, other)


def test_a_table_adds_to_the_nomination_that_came_with_the_network(network):
    held = read_nomination({"s": {"flow": "free", "p": "50 bar"}, "<t>": "2 m3/s"}, network)
    limits = {"<t>": {"p min": "30 bar"}}
    nodes = read_nomination(limits, replace(network, nomination=held, is_base_case=True)).nodes
    assert (nodes["<t>"].flow, nodes["<t>"].pressure) == ((-2, -2), (30, inf))
    assert (nodes["s"].flow, nodes["s"].pressure) == ((-inf, inf), (50, 50))

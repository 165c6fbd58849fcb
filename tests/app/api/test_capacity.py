"""Capacities against an integration, an enumeration of decisions, and planted points."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import gasnlp
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import make_instance
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.solving.stages.stage import solve_stage
from support import networks as xml
from support.gas_models import read_instance
from support.one_pipe import ROUGH, files, integrated, one_pipe
from support.planted import planted, scaled
from support.solved import KG_S, LEAN_GAS, source


@pytest.mark.parametrize(("flow", "at"), [(100, "t"), (0, "s"), (900, "t")])
def test_one_pipe_carries_what_an_integration_says(tmp_path, flow, at):
    result = gasnlp.capacity(*one_pipe(tmp_path, flow), at=at, **ROUGH)
    found, expected = result.optimum, integrated() - flow * KG_S
    assert (result.verdict, found.unit) == ("feasible" if expected > 0 else "infeasible", "kg/s")
    assert found.value == approx(expected, abs=0.02)
    assert expected < found.bound and found.gap <= 0.01
    assert result.arcs["flow_kg_s"][0] == approx(flow * KG_S + found.value)
    gains = {(limit.element, limit.limit): limit.gain for limit in result.binding_limits}
    assert gains == {
        ("s", "pressure max"): approx(integrated(inlet=61) - integrated(), rel=0.01),
        ("t", "pressure min"): approx(integrated(outlet=49) - integrated(), rel=0.01),
    }


@pytest.mark.usefixtures("without_limits")
def test_a_street_gets_its_factor_as_finely_and_the_files_hold_that_point(tmp_path):
    street = one_pipe(tmp_path, 0.01, 1.036, 1.033, length=0.1, diameter=50)
    result = gasnlp.capacity(*street, tmp_path / "out", all=True, **ROUGH)
    expected = integrated(1.036, 1.033, 100, 0.05) / (0.01 * KG_S)
    assert result.optimum.value == approx(expected, rel=1e-3)
    assert result.optimum.gap <= 0.01
    stored = gasnlp.load_result(tmp_path / "out")
    assert stored.optimum == result.optimum
    assert stored.nodes["normal_supply_m3_h"][0] == approx(10 * expected, rel=1e-3)


def two_entries(folder, **limits):
    parts = [source("s", 60), source("r", gas=LEAN_GAS, **limits), xml.sink("t", flowMax=450)]
    parts += [xml.pipe("a", "s", "t"), xml.pipe("b", "r", "t")]
    return files(folder, parts, [xml.entry("s", 200), xml.entry("r", 100), xml.exit_("t", 300)])


@pytest.mark.parametrize(
    ("balancing", "flows", "limiting"),
    [((), [260, 130, -390], "r"), ("s", [350, 100, -450], "t")],
)
def test_the_other_side_balances_until_a_node_is_full(tmp_path, balancing, flows, limiting):
    result = gasnlp.capacity(*two_entries(tmp_path, flowMax=130), at="t", from_=balancing)
    assert list(result.nodes["normal_supply_m3_h"] / 1000) == approx(flows)
    assert result.optimum.bound == result.optimum.value
    assert [(x.element, x.limit) for x in result.binding_limits] == [(limiting, "flow max")]


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({}, "either --at"),
        ({"at": "t", "all": True}, "either --at"),
        ({"at": "tt"}, "is no entry or exit"),
        ({"at": ["s", "t"]}, "not both"),
        ({"at": "t", "from_": "t"}, "cannot balance itself"),
        ({"all": True, "gap": 0}, "positive"),
    ],
)
def test_a_question_without_an_answer_is_refused(tmp_path, question, words):
    with pytest.raises(gasnlp.InputError, match=words):
        gasnlp.capacity(*two_entries(tmp_path), **question)


def test_where_no_flow_works_there_is_no_value(tmp_path):
    result = gasnlp.capacity(*one_pipe(tmp_path, 100, outlet=70), all=True, diagnose=False, **ROUGH)
    assert (result.verdict, result.optimum.value) == ("infeasible", None)


@pytest.mark.usefixtures("without_limits")
def test_a_factor_is_found_below_a_nomination_that_stays_undecided(tmp_path, monkeypatch):
    """As on a grid of many stations: the search ends only at low loads, and the MILPs never."""
    paths, whole = one_pipe(tmp_path, 2000), SearchSource.next

    def only_low(source, deadline):
        is_low = source._instance.supply.upper.max() < 600 * KG_S
        return whole(source, deadline) if is_low else None

    monkeypatch.setattr(SearchSource, "next", only_low)
    monkeypatch.setattr(CapacitySearch, "run", lambda search, deadline: None)
    found = gasnlp.capacity(*paths, all=True, **ROUGH).optimum
    assert found.value == approx(integrated() / (2000 * KG_S), rel=1e-3)


@pytest.fixture
def boosted(tmp_path):
    """The machine only runs at flows well above those that get through in bypass."""
    parts = [source("s", 50), xml.innode("m"), xml.sink("t", pressureMin=48)]
    parts += [xml.station("c", "s", "m"), xml.pipe("a", "m", "t", length=50, diameter=550)]
    station = xml.machinery("c", [xml.turbo("x", "d")], [xml.drive("d")], alone=[["x"]])
    return files(tmp_path, parts, [xml.entry("s", 100), xml.exit_("t", 100)], [station])


@pytest.mark.usefixtures("without_limits")
def test_capacity_lies_beyond_a_gap_and_equals_that_of_an_enumeration(boosted):
    instance = read_instance(*boosted)
    settings = Setting(State.BYPASS), Setting(State.ACTIVE, "alone")

    def works(factor, setting):
        larger = make_instance(instance.network, scaled(instance.nomination, factor))
        return solve_stage(larger, {"c": setting}).feasible

    table = {case: works(*case) for case in product(np.arange(1, 9, 0.5), settings)}
    factor, setting = max((case for case in table if table[case]), key=lambda case: case[0])
    assert not all(any(table[x, s] for s in settings) for x in np.arange(1, factor, 0.5))
    largest = brentq(lambda x: works(x, setting) - 0.5, factor, factor + 0.5, xtol=1e-3)

    found = gasnlp.capacity(*boosted, all=True, sequence="basic").optimum
    assert found.value == approx(largest, rel=1e-3)
    assert largest <= found.bound <= 1.01 * found.value


@pytest.mark.usefixtures("without_limits")
def test_given_decisions_are_the_only_ones(boosted):
    found = gasnlp.capacity(*boosted, all=True, sequence="basic", decisions={"c": "bypass"}).optimum
    assert found.value <= found.bound < 3


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("without_limits")
def test_no_bound_cuts_off_a_planted_point(seed):
    case = planted(seed, sequence="basic")
    unlimited = tuple(replace(node, flow_max=10 * node.flow_max) for node in case.network.nodes)
    network = replace(case.network, nodes=unlimited)
    found = gasnlp.capacity(
        network, scaled(case.nomination, 0.5), all=True, gap=0.05, sequence="basic"
    ).optimum
    assert found.bound >= 2 - 1e-6
    assert found.value >= 2 / 1.05

"""Nominations at the edge of what a station can do."""

import numpy as np
import pytest
from scipy.optimize import brentq

import gasnlp
from gasnlp.codegen.physics import Point, Selection
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.search.feasibility.search import Search
from gasnlp.search.heuristics.milp.tangents import tangents_at
from gasnlp.search.heuristics.trials import Trials
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from support import networks as xml
from support.gas_models import read_instance
from support.searching import instance_of, soon


def files(gaslib, name):
    folder = gaslib / "GasLib-582"
    return folder, next(folder.rglob(f"nomination_{name}.scn"))


def test_after_a_quick_proof_the_closest_attempt_overloads_the_station(gaslib):
    """Decisions that keep within its range lack 28 bar in a pipe, and leave one way out."""
    result = gasnlp.validate(*files(gaslib, "freezing_2110"), sequence="basic", time_limit=600)
    assert result.verdict == "infeasible"
    assert result.violations["amount"].sum() < 2
    assert "compressorStation_5" in set(result.violations["element"])
    assert {"pressure", "supply", "compressor"} <= {way.category for way in result.ways_out}


@pytest.mark.parametrize("name", ["cool_4187", "mild_1743"])
def test_decisions_that_barely_work_are_found(gaslib, name):
    search = Search(read_instance(*files(gaslib, name)), Selection())
    assert search.next(soon(600)).stage.feasible


def test_a_regulator_that_only_the_detailed_model_starves_is_mended_by_the_descent(gaslib):
    result = gasnlp.validate(*files(gaslib, "cool_2275"), time_limit=600)
    assert result.verdict == "feasible"
    assert "relaxation" not in result.search


def one_station(folder, flow, suction, discharge):
    """The trial of a machine between two fixed pressures, and a domain that leaves them free."""

    def model(inlet, outlet):
        ends = [xml.source("s", **inlet), xml.sink("x", **outlet)]
        machinery = xml.machinery("c", [xml.turbo("t", "d")], [xml.drive("d")], one=[["t"]])
        wishes = [xml.entry("s", flow), xml.exit_("x", flow)]
        parts = [*ends, xml.station("c", "s", "x")]
        return ModelInstance(instance_of(folder, parts, wishes, stations=[machinery]), Selection())

    fixed = model(*({"pressureMin": p, "pressureMax": p} for p in (suction, discharge)))
    domain = model({}, {}).domain()
    tighten_bounds(domain)
    return domain, Trials(fixed).run({"c": Setting(State.ACTIVE, "one")}, Point(), soon())


def test_a_tangent_parts_what_the_nlp_finds_feasible_from_what_it_does_not(tmp_path):
    def highest(suction):
        def fails(discharge):
            return 0.5 - one_station(tmp_path, 500, suction, discharge)[1].stage.feasible

        return brentq(fails, 60, 80, xtol=0.01)

    domain, trial = one_station(tmp_path, 500, 42, highest(42) + 0.1)
    (tangent,) = tangents_at(domain, trial, domain.stations).values()
    flow, edge = trial.point.levels["q"]["c"], highest(42.4)
    below, above = (np.r_[flow, domain.potential(np.array([42.4, edge + x]))] for x in (-0.2, 0.2))
    assert tangent.normal @ below < tangent.reach < tangent.normal @ above


def test_a_station_well_within_its_range_gets_no_tangent(tmp_path):
    domain, trial = one_station(tmp_path, 500, 50, 63)
    assert trial.stage.feasible
    assert tangents_at(domain, trial, domain.stations) == {}

"""SCIP solves the MINLP as the strict reader has it from the GAMS text, and agrees with validate.

Where a proof is checked, the big-M values are the data's own, and owe nothing to the search.
MINLP_CASES sets the number of random networks, and `pytest -s` shows how they ended.
"""

import os
from collections import Counter
from dataclasses import replace

import pytest

import gasnlp
from gasnlp.codegen.formats import list_nominations
from gasnlp.codegen.physics import Formulation
from gasnlp.codegen.physics.switching.minlp import build_minlp, data_ranges
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.violations import PRESSURE_CLASSES
from gasnlp.runners import SolverSettings, model_files
from gasnlp.storage.stage_files import write_texts
from support import networks as n
from support import stated
from support.gams_reader import read_gams
from support.gas_models import read_instance
from support.planted import planted, scaled
from support.scip_reader import is_solution, solve_with_scip

CASES = int(os.environ.get("MINLP_CASES", "12"))
UNDECIDED = 0.1
"""The share of them that SCIP or `validate` may leave undecided."""
SECONDS = 90
"""Of CPU time, for one solve by SCIP."""
VERDICTS = {"optimal": "feasible", "infeasible": "infeasible"}
CAUTIOUS = {"propagating/probing/maxprerounds": 0, "presolving/donotaggr": True}
"""Where limits leave almost no room, these two steps of SCIP's presolve can lose a solution."""


def verdict_of_scip(instance, folder):
    """Pressure limits get the tolerance that our verdicts have."""
    tolerance = instance.scales.pressure_tolerance
    instance = instance.widened(dict.fromkeys(PRESSURE_CLASSES, tolerance))
    model = build_minlp(instance, Formulation(), data_ranges(instance)).model
    write_texts(model_files(model, SolverSettings(), "gams"), folder)
    program = read_gams(folder / "model.gms")
    status, _ = solve_with_scip(program, SECONDS)
    if status == "infeasible":
        status, _ = solve_with_scip(program, SECONDS, **CAUTIOUS)
    return VERDICTS.get(status, "undecided")


def our_verdict(instance):
    """For the MINLP's one mean gas. Unasked, `validate` would track gases that differ."""
    options = {"sequence": "basic", "diagnose": False, "time_limit": 600}
    return gasnlp.validate(instance.network, instance.nomination, **options).verdict


def status_of_rendered(network, nomination, folder):
    """With the tightened bounds, as users get it. They take nothing from a solution's worth."""
    gasnlp.render(network, nomination, folder, minlp=True)
    return solve_with_scip(read_gams(folder / "model.gms"), SECONDS)[0]


def test_the_examples_winter(example, tmp_path):
    files = example / "example.net", example / "winter.scn"
    assert our_verdict(read_instance(*files)) == "feasible"
    assert status_of_rendered(*files, tmp_path / "out") == "optimal"


def test_the_examples_overload(example, tmp_path):
    instance = read_instance(example / "example.net", example / "overload.scn")
    assert our_verdict(instance) == verdict_of_scip(instance, tmp_path) == "infeasible"


@pytest.mark.parametrize("name", ["GasLib-11", "GasLib-24"])
def test_gaslib(gaslib, tmp_path, name):
    instance = read_instance(gaslib / name, list_nominations(gaslib / name)[0])
    assert our_verdict(instance) == verdict_of_scip(instance, tmp_path) == "feasible"


def test_scip_accepts_our_point_of_gaslib_40(gaslib, tmp_path):
    """On its own it takes too long to find one."""
    files = gaslib / "GasLib-40", list_nominations(gaslib / "GasLib-40")[0]
    gasnlp.validate(*files, tmp_path / "point", sequence="basic")
    gasnlp.render(*files, tmp_path, minlp=True, start=tmp_path / "point", sequence="basic")
    program = read_gams(tmp_path / "model.gms")
    assert is_solution(program, [column.start for column in program.columns])
    lower = [column.start - 0.01 * (column.name == "p") for column in program.columns]
    assert not is_solution(program, lower)


def test_the_friction_of_a_pipe_at_rest_beside_a_busy_one(tmp_path):
    """The rows must stay within the numbers that SCIP can tell from infinity."""
    parts = n.source("s"), n.sink("t"), n.sink("u"), n.pipe("p", "s", "t"), n.pipe("q", "t", "u")
    nominated = n.entry("s", 900), n.exit_("t", 900), n.exit_("u", 0)
    files = n.write_network(tmp_path, *parts), n.write_scenario(tmp_path, *nominated)
    gasnlp.render(*files, tmp_path / "out", minlp=True)
    program = read_gams(tmp_path / "out" / "model.gms")
    program.rows = [
        row for row in program.rows if row.name in ("def_friction", "objective_definition")
    ]
    assert len(program.rows) == 3
    assert solve_with_scip(program, SECONDS)[0] == "optimal"


def overloaded(case, factor):
    """The nodes' own flow limits go, or the data alone would rule it out."""
    nodes = [replace(n, flow_max=factor * n.flow_max) for n in case.network.nodes]
    network = replace(case.network, nodes=tuple(nodes))
    return make_instance(network, scaled(case.nomination, factor))


def test_planted_and_overloaded_networks(tmp_path):
    pairs = {}
    for seed in range(CASES):
        case = planted(seed, sequence="basic")
        instance = overloaded(case, 1 + seed / CASES) if seed % 2 else case.instance
        pairs[seed] = str(our_verdict(instance)), verdict_of_scip(instance, tmp_path)
    counts = Counter(pairs.values())
    print(counts)
    assert all(ours == "feasible" for ours, _ in list(pairs.values())[::2]), pairs
    assert counts["feasible", "infeasible"] == counts["infeasible", "feasible"] == 0, pairs
    assert sum("undecided" in pair for pair in pairs.values()) <= UNDECIDED * CASES, pairs
    assert counts["infeasible", "infeasible"]


@pytest.mark.parametrize(
    ("nameplate", "verdict"),
    [
        ({"ratio_min": 1.2, "ratio_max": 1.6, "power_max": 1.6}, "feasible"),
        ({"ratio_max": 1.4}, "infeasible"),
        ({"power_max": 1.2}, "infeasible"),
    ],
)
def test_it_keeps_a_nameplate_and_needs_no_maximum(nameplate, verdict, tmp_path):
    """From 41 to 61 bar, this flow takes a ratio of 1.49 and 1.37 MW."""
    ends = stated.entry("s", 41, 41), stated.exit_("t", 61)
    instance = stated.instance(*ends, stated.station("s", "t", **nameplate), s=1e5, t=-1e5)
    assert verdict_of_scip(instance, tmp_path) == verdict

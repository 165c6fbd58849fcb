"""The MINLP holds exactly the NLPs of the decisions that the rules allow."""

import random
from dataclasses import replace
from itertools import product

import highspy
import numpy as np
import pytest

import gasnlp
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.physics import Formulation, Penalty, Selection
from gasnlp.codegen.physics.goals import fuel, name_of, power
from gasnlp.codegen.physics.switching.minlp import build_minlp, data_ranges
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import make_instance
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.jobs.minlp import whole_problem
from gasnlp.runners.embedded.program import Program
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import make_plan
from gasnlp.solving.stages.stage import solve_stage
from gasnlp.storage.result_files import operating_point
from support.gas_models import EXAMPLE_DECISIONS, example_instance, read_instance
from support.planted import planted
from support.text_proof import assert_text_equals_model


def minlp_of(instance, formulation=None, **more):
    return build_minlp(instance, formulation or Formulation(), data_ranges(instance), **more)


def missed_rows(problem, tolerance=TOLERANCE):
    """At the start, which lies within the bounds."""
    return [row.name for row in problem.model.equations if row.violations({}).max() > tolerance]


def starts(problem):
    return {x.name: x.start for x in problem.model.variables}


@pytest.fixture(scope="module")
def winter():
    goal = Formulation(penalty=Penalty(norm="none"), goal=fuel.GOAL)
    return solve_stage(example_instance(), EXAMPLE_DECISIONS, goal)


@pytest.mark.parametrize(
    "formulation",
    [
        Formulation(),
        Formulation(Selection.of("hill_station:machines=ideal"), goal=power.GOAL),
        Formulation(penalty=Penalty(soft={"pressure": 1.0, "flow": 2.0}), goal=fuel.GOAL),
    ],
    ids=lambda formulation: name_of(formulation.goal),
)
def test_the_text_is_the_model(formulation):
    decisions = EXAMPLE_DECISIONS | {"hill_station": Setting(State.CLOSED)}
    problem = minlp_of(example_instance(), formulation, rejected=[decisions])
    assert_text_equals_model(problem.model, points=1)


def test_an_operating_point_goes_in_and_out_with_its_objective(winter):
    problem = minlp_of(winter.instance, winter.formulation, start=(winter.decisions, winter.point))
    assert missed_rows(problem) == []
    assert problem.model.objective.value({}) == pytest.approx(winter.objective, abs=1e-6)
    decisions, point = problem.operating_point(starts(problem))
    assert decisions == EXAMPLE_DECISIONS
    for name, table in winter.point.levels.items():
        assert {key: point.levels[name][key] for key in table} == pytest.approx(table, abs=1e-4)


@pytest.mark.parametrize(
    ("arc", "state", "row"),
    [
        ("ring_valve", State.CLOSED, "on_flow"),
        ("moor_bypass", State.OPEN, "least_off_gap"),
    ],
)
def test_the_point_does_not_fit_other_decisions(winter, arc, state, row):
    decisions = EXAMPLE_DECISIONS | {arc: Setting(state)}
    missed = missed_rows(minlp_of(winter.instance, start=(decisions, winter.point)))
    assert any(name.endswith(row) or name == "mass_balance" for name in missed)


def test_a_cut_excludes_its_decisions(winter):
    start = winter.decisions, winter.point
    assert missed_rows(minlp_of(winter.instance, start=start, rejected=start[:1])) == ["no_good"]


def test_a_machine_that_can_never_run_does_not_stop_the_others(winter):
    network, arcs = winter.instance.network, []
    for arc in network.arcs:
        if arc.id == "moor_station":
            configurations = dict(arc.machinery.configurations)
            ((unit,),) = (alone := configurations["turbo_2_alone"]).stages
            stuck = replace(unit, drive=replace(unit.drive, power_min=1e3))
            configurations[alone.id] = replace(alone, stages=((stuck,),))
            machinery = replace(arc.machinery, configurations=configurations)
        arcs.append(replace(arc, machinery=machinery) if arc.id == "moor_station" else arc)
    instance = replace(winter.instance, network=replace(network, arcs=tuple(arcs)))
    assert missed_rows(minlp_of(instance, start=(winter.decisions, winter.point))) == []


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_point_is_accepted(seed):
    case = planted(seed, sequence="basic")
    problem = minlp_of(case.instance, start=(case.decisions, case.stage.point))
    assert missed_rows(problem) == []


def admits(problem, costs=None):
    """Decisions that meet the rows of binaries alone, at the least cost, by HiGHS."""
    rows = [row for row in problem.model.equations if row.section == "Decisions" and not row.unit]
    program = Program(replace(problem.model, equations=tuple(rows)))
    values, matrix = program.linearize(np.zeros(len(program.start)))
    highs, count = highspy.Highs(), len(program.start)
    highs.silent()
    highs.addVars(count, program.lower, program.upper)
    highs.changeColsCost(count, np.arange(count), costs(count) if costs else np.zeros(count))
    highs.changeColsIntegrality(count, np.arange(count), program.binary.astype(np.uint8))
    limits = program.row_lower - values, program.row_upper - values
    highs.addRows(len(values), *limits, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    levels = program.levels(np.array(highs.getSolution().col_value))
    return problem.operating_point(starts(problem) | levels)[0]


def obey_the_rules(network, decisions):
    return all(matching(group, decisions) for group in network.rules)


@pytest.mark.parametrize("fix", [{}, {"ring_valve": "closed", "hill_station": "active"}])
def test_the_example_admits_just_the_decisions_that_its_rules_allow(fix):
    plain = example_instance()
    instance = make_instance(*WhatIf.of(fix=fix).apply(plain.network, plain.nomination))
    problem, allowed = minlp_of(instance), 0
    chosen, modes = problem.switching.chosen, problem.switching.modes
    everything = list(product(*problem.switching.modes_of.values()))
    for positions in random.Random(0).sample(everything, 60):
        chosen.lower[:] = chosen.upper[:] = np.isin(np.arange(len(modes)), positions)
        decisions = {modes[at].arc.id: modes[at].setting for at in positions}
        obeyed = obey_the_rules(instance.network, decisions)
        assert (admits(problem) is not None) == obeyed
        assert not obeyed or all(decisions[arc].state == state for arc, state in fix.items())
        allowed += obeyed
    assert 0 < allowed < 60


def test_gaslib_582_accepts_our_point_and_admits_no_breach_of_its_rules(gaslib, tmp_path):
    files = gaslib / "GasLib-582", next((gaslib / "GasLib-582").rglob("*freezing_2724.scn"))
    instance, result = read_instance(*files), gasnlp.validate(*files, tmp_path, sequence="basic")
    assert result.verdict == "feasible"
    assert len(result.machines)
    ours = Candidate(result.decisions, operating_point(result))
    problem = whole_problem(instance, make_plan({}), ours)
    assert missed_rows(problem) == []
    flows = result.arcs.set_index("id")["flow_kg_s"].to_dict()
    taken = problem.operating_point(starts(problem))[1].levels["q"]
    assert {arc: taken.get(arc, 0) for arc in flows} == pytest.approx(flows, abs=TOLERANCE)

    dice = np.random.default_rng(0)
    for _ in range(20):
        decisions = admits(problem, lambda count: dice.normal(size=count))
        assert obey_the_rules(instance.network, decisions)

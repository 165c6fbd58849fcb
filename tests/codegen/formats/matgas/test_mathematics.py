"""A file's model against SCIP on the format's own mathematics, and against its relaxation."""

from dataclasses import replace

import pytest
from pytest import approx

import gasnlp
from gasnlp.codegen.physics.switching.minlp import build_minlp, data_ranges
from gasnlp.jobs.job import prepare
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.solving.stages.run import last_formulation
from support.containment import assert_contains
from support.matgas_files import optimum_by_scip, random_tables, write_matgas
from support.text_proof import assert_text_equals_model


@pytest.mark.parametrize("seed", [5, 6, 10, 15, 19, 28, 36, 37])
def test_the_optimum_is_scips(tmp_path, seed):
    tables, objective = random_tables(seed), "load" if seed % 4 == 3 else "cost"
    best = gasnlp.optimize(write_matgas(tmp_path, **tables), objective=objective).optimum
    assert best.value == approx(optimum_by_scip(tables, objective), rel=1e-4)
    assert best.gap <= 0.01


def least_cost_job(folder, seed):
    return prepare(write_matgas(folder, **random_tables(seed)), None, {"objective": "cost"})


@pytest.mark.parametrize("seed", [1, 5, 6, 10, 37])
def test_the_relaxation_contains_the_point(tmp_path, seed):
    job = least_cost_job(tmp_path, seed)
    assert_contains(job.solve(job.source()).run.final, refinements=2)


def test_the_law_of_a_steep_pipe_is_tight(tmp_path):
    job = least_cost_job(tmp_path, 5)
    domain = ModelInstance(job.instance, job.plan.sequence.target).domain()
    terms = domain.law.terms(domain.flow[domain.conduits.links], domain.conduits.links)
    assert abs(domain.law.slant).max() > 0.25
    assert (terms.resistance.width <= 1e-3 * terms.resistance.upper).all()
    assert terms.lift.width.max() < 0.02


@pytest.mark.parametrize("seed", [6, 22])
def test_all_languages_have_the_minlp(tmp_path, seed):
    job = least_cost_job(tmp_path, seed)
    formulation = replace(last_formulation(job.plan, job.instance.network), goal=job.plan.goal)
    model = build_minlp(job.instance, formulation, data_ranges(job.instance)).model
    assert {"reduced_min", "reduced_max", "stated_drag_loss"} & {
        row.name for row in model.equations
    }
    assert_text_equals_model(model, points=1)


@pytest.mark.parametrize(
    ("name", "objective", "published"),
    [
        ("case-6-per-unit", "cost", -167.190),
        ("case-6-no-power-limits", "cost", -253.683),
        ("case-6-elevation", "cost", -191.169),
        ("case-6-ls-priority", "load", 4.5),
    ],
)
def test_the_optimum_is_the_published_one(matgas, name, objective, published):
    best = gasnlp.optimize(matgas / f"{name}.m", objective=objective).optimum
    assert best.value == approx(published, abs=0.01)
    assert best.gap <= 0.01

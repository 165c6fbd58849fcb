"""The relaxation keeps every point that meets an own row."""

from dataclasses import replace

import pytest

from gasnlp.jobs.job import prepare
from gasnlp.modelling import exp, log, sqrt
from gasnlp.modelling.quantities import Quantities
from gasnlp.modelling.tracing import own_rows
from gasnlp.solving.stages.stage import solve_stage
from support.containment import assert_contains

FORMULAS = [
    lambda m: m.pressure["export"],
    lambda m: m.pressure["city_gate"] - 1.5 * m.pressure["village"] + m.flow["ring_valve"],
    lambda m: m.flow["plant_link"] + m.supply["coast"] - m.supply["city"],
    lambda m: m.power["moor_station"] - m.power["hill_station"],
    lambda m: m.pressure["hill_out"] / m.pressure["hill_in"],
    lambda m: m.flow["ring_valve"] * m.pressure["hub"] - m.flow["ring_southeast"] ** 3,
    lambda m: (
        sqrt(m.flow["ring_southwest"] ** 2)
        + log(m.pressure["west"]) * exp(m.power["moor_station"] / 9)
    ),
]


@pytest.mark.parametrize(
    ("nomination", "options"),
    [
        ("winter", {"sequence": "basic"}),
        ("hydrogen", {"aspects": {"temperature": "fixed"}}),
        ("winter", {"sequence": "basic", "aspects": {"fuel-gas": "withdrawn"}}),
    ],
)
def test_rows_that_hold_with_equality_keep_the_point(example, nomination, options):
    job = prepare(example, example / f"{nomination}.scn", options)
    point = job.solve(job.source()).run.final
    m = Quantities(job.instance.network)
    rows = own_rows([lambda m: [formula(m) == 0 for formula in FORMULAS]], m)
    rows = tuple(replace(row, right=point.evaluated(row.left)) for row in rows)
    instance = replace(job.instance, own_rows=rows)
    stage = solve_stage(instance, point.decisions, point.formulation, point.point)
    assert_contains(stage, refinements=1)

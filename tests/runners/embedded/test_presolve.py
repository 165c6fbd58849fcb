"""Presolve, derivatives and marginals, against CasADi's own differentiation of the whole model."""

from types import SimpleNamespace

import casadi
import numpy as np
import pytest

from gasnlp.codegen.algebra.expressions import Variable, as_expr, exp, log, log10, sqrt
from gasnlp.runners import SolverSettings, Status, select_runner
from gasnlp.runners.embedded.oracle import oracle_of
from gasnlp.runners.embedded.presolve import Presolved
from gasnlp.runners.embedded.program import Program
from gasnlp.runners.embedded.structure import separated
from support.toy_models import grid, scalar, scalar_model


def solve(model):
    return select_runner(None, "ipopt").solve(model, SolverSettings(tolerance=1e-9), None)


def left_for_the_solver(model):
    presolved = Presolved(Program(model))
    return len(presolved.columns), len(presolved.rows)


def lowered(model):
    """Row by row, without kernels or presolve."""
    symbols = {x: casadi.SX.sym(x.name, len(x.start)) for x in model.variables}

    def add_up(terms, size):
        rows = casadi.SX.zeros(size)
        for term in terms:
            for instance, row in enumerate(term.rows):

                def leaf(ref, term=term, instance=instance):
                    at = int(term.positions(ref)[instance])
                    is_variable = isinstance(ref.symbol, Variable)
                    return (symbols[ref.symbol] if is_variable else ref.symbol.values)[at]

                rows[int(row)] += term.tape.run(map(leaf, term.tape.refs), casadi)
        return rows

    return SimpleNamespace(
        x=casadi.vertcat(*symbols.values()),
        f=add_up(model.objective.terms, 1),
        g=casadi.vertcat(*(add_up(each.terms, len(each.domain)) for each in model.equations)),
    )


def tangle(seed):
    """A convex model with copies, cycles, fixings and bounds, feasible at a hidden point."""
    random = np.random.default_rng(seed)
    point = random.integers(-3, 4, 12).astype(float)
    widths = random.choice([0, 0.5, 2, np.inf, np.inf, np.inf], (12, 2))
    xs = [scalar(f"x{k}", at - widths[k, 0], at + widths[k, 1]) for k, at in enumerate(point)]
    rows = {}
    for number in range(12):
        i, j, k = random.choice(12, 3, replace=False)
        a = float(random.choice([-2, -1, 1, 3]))
        rows[f"row{number}"] = [
            a * xs[i] - a * xs[j] == a * (point[i] - point[j]),
            xs[i] + xs[j] == point[i] + point[j],
            a * xs[i] == a * point[i],
            a * xs[i] <= a * point[i] + 0.25,
            xs[i] + a * xs[j] + xs[k] >= point[i] + a * point[j] + point[k] - 0.5,
            xs[i] ** 2 + xs[j] ** 2 <= point[i] ** 2 + point[j] ** 2 + 1,
        ][random.choice(6, p=[0.25, 0.2, 0.08, 0.17, 0.15, 0.15])]
    return scalar_model(sum((x - random.uniform(-6, 6)) ** 2 for x in xs), **rows)


@pytest.mark.parametrize("model", [*map(tangle, range(40)), grid(40)])
def test_levels_and_marginals_meet_the_optimality_conditions(model):
    solution, whole = solve(model), lowered(model)
    assert solution.status is Status.LOCALLY_OPTIMAL
    x, lower, upper, costs = (
        np.concatenate(arrays)
        for arrays in zip(
            *(
                (solution.levels[x.name], x.lower, x.upper, solution.marginals[x.name])
                for x in model.variables
            ),
            strict=True,
        )
    )
    duals = np.concatenate([solution.marginals[e.name][e.domain.keys] for e in model.equations])
    senses = np.concatenate([[e.row.sense] * len(e.domain) for e in model.equations])
    gradient = casadi.gradient(whole.f - casadi.dot(duals, whole.g), whole.x)
    slopes, rows = (
        v.full().ravel() for v in casadi.Function("f", [whole.x], [gradient, whole.g])(x)
    )

    np.testing.assert_allclose(slopes, costs, atol=1e-6)
    assert max(each.violations(solution.levels).max() for each in model.equations) < 1e-5
    assert np.all((x > lower - 1e-8) & (x < upper + 1e-8))
    assert np.all((x - lower)[costs > 1e-3] < 1e-5)
    assert np.all((upper - x)[costs < -1e-3] < 1e-5)
    assert np.all(duals[senses == "<="] < 1e-5)
    assert np.all(duals[senses == ">="] > -1e-5)
    assert np.all(np.abs(duals * rows) < 1e-4)


def every_function():
    x, y, z, w = (scalar(name, 0.5, 4, 1.5) for name in "xyzw")
    fixed = scalar("fixed", 2, 2)
    return scalar_model(
        x * y * z + as_expr(2) ** w + 3 * w,
        copy=x + y == 4,
        mixed=sqrt(x * z) + exp(-y) / fixed + log(z) * log10(w + x) + y**z == 1 / w,
        product=2 - x * y * fixed <= z,
    )


@pytest.mark.parametrize("model", [every_function(), grid(25)])
def test_derivatives_equal_those_of_casadi(model):
    presolved = Presolved(Program(model))
    structure, data = separated(presolved)
    oracle, whole = oracle_of(structure), lowered(model)
    y = casadi.SX(casadi.DM(presolved.start()))
    free = y[presolved.columns] = casadi.SX.sym("free", len(presolved.columns))
    x = presolved.sign * y[presolved.root] + presolved.offset
    f, g = casadi.Function("whole", [whole.x], [whole.f, whole.g[presolved.rows]])(x)
    random = np.random.default_rng(0)
    point = presolved.start()[presolved.columns] * random.uniform(0.9, 1.1, free.numel())
    duals = random.normal(size=g.numel())
    hessian = casadi.triu(casadi.hessian(0.7 * f + casadi.dot(duals, g), free)[0])
    expected = [f, g, casadi.jacobian(f, free), casadi.jacobian(g, free), hessian]
    found = [oracle.f, oracle.g, oracle.grad_f, oracle.jac_g, oracle.hessian]
    inputs = [oracle.x, oracle.p, *oracle.multipliers]
    for ours, theirs in zip(
        casadi.Function("ours", inputs, found)(point, data, 0.7, duals),
        casadi.Function("theirs", [free], expected)(point),
        strict=True,
    ):
        np.testing.assert_allclose(ours.full(), theirs.full(), rtol=1e-10, atol=1e-10)


def test_models_that_differ_only_in_their_data_share_an_oracle_but_not_a_solution():
    def model(total, factor, fixed, sign=1):
        x, y, z = (scalar(name, 0.1, 50, 1) for name in "xyz")
        product = x * y * scalar("fixed", fixed, fixed)
        return scalar_model(x, copy=x + sign * y == total, product=product == factor * z * z)

    def oracle(*data):
        return oracle_of(separated(Presolved(Program(model(*data))))[0])

    assert oracle(4, 2, 3) is oracle(9, 2, 5)
    assert oracle(4, 2, 3) is not oracle(4, 2, 3, -1)
    assert oracle(4, 2, 3) is not oracle(4, 7, 3)
    for total, factor, fixed in [(4, 2, 3), (9, 2, 5), (4, 7, 3), (4, 2, 3)]:
        z = solve(model(total, factor, fixed)).levels["z"]
        assert z == pytest.approx((0.1 * (total - 0.1) * fixed / factor) ** 0.5, rel=1e-5)


def test_fixings_travel_through_products_and_definitions():
    q, m, n, z = (scalar(name) for name in "qmnz")
    model = scalar_model(0, a=q == 3, b=q * m == 6, c=q * n == q * m, d=z == sqrt(m * n))
    assert left_for_the_solver(model) == (0, 0)
    assert solve(model).levels["z"] == pytest.approx(2)


def test_a_factor_of_zero_removes_what_it_multiplies():
    x, y = scalar("x"), scalar("y")
    model = scalar_model(x**2 + y**2, row=scalar("q", 0, 0) * exp(x * y) + y == 5)
    assert left_for_the_solver(model) == (1, 0)


def test_a_cycle_of_copies_leaves_one_variable():
    x, y, z = scalar("x", 0, 9), scalar("y", 2, 9), scalar("z", -9, 9)
    model = scalar_model(x, a=x == y, b=y == 1 - z, c=z + x == 1)
    assert left_for_the_solver(model) == (1, 0)
    solution = solve(model)
    assert solution.levels["z"] == pytest.approx(-1)
    assert solution.marginals["y"] == pytest.approx(1)


def test_a_flow_fixed_at_zero_has_its_reduced_cost():
    closed, other = scalar("closed", 0, 0), scalar("other")
    solution = solve(scalar_model(closed + other**2, demand=closed + other == 3))
    assert solution.marginals["closed"] == pytest.approx(1 - 2 * 3)


def test_bounds_that_cross_by_a_hair_are_met_in_the_middle():
    solution = solve(scalar_model(0, same=scalar("x", 0, 1) == scalar("y", 1.00008, 2)))
    assert solution.status is Status.LOCALLY_OPTIMAL
    assert solution.levels["x"] == pytest.approx(1.00004)


def test_a_value_a_hair_outside_its_bound_stays_inside():
    solution = solve(scalar_model(0, row=scalar("x", 0, 1) == -1e-6))
    assert (solution.status, solution.levels["x"][0]) == (Status.LOCALLY_OPTIMAL, 0)


@pytest.mark.parametrize(
    ("row", "culprit"),
    [
        (scalar("x", 0, 1) == 3, "clash(only) is violated by 2"),
        (scalar("x", 0, 1) == scalar("y", 2, 3), "a bound of x is violated by 0.5"),
        (scalar("x", 2, 2) ** 2 <= 1, "clash(only) is violated by 3"),
    ],
)
def test_a_contradiction_is_named_and_the_rest_is_solved(row, culprit):
    solution = solve(scalar_model((scalar("rest") - 7) ** 2, clash=row))
    assert solution.status is Status.LOCALLY_INFEASIBLE
    assert culprit in solution.message
    assert solution.levels["rest"] == pytest.approx(7)


def test_redundant_equations_may_outnumber_the_variables():
    x = scalar("x", 0, 9)
    assert solve(scalar_model(0, a=x**2 == 4, b=x**3 == 8)).levels["x"] == pytest.approx(2)


def test_a_model_may_have_no_variables():
    assert solve(scalar_model(1)).status is Status.LOCALLY_OPTIMAL

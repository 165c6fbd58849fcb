"""The marginals of variables. A .sol file has none, and GAMS none of those that it holds fixed."""

from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.evaluate import partials
from gasnlp.codegen.algebra.expressions import Symbol, Variable
from gasnlp.codegen.algebra.model import Model
from gasnlp.runners.interface import Solution


def with_reduced_costs(model: Model, solution: Solution, *, only_fixed: bool) -> Solution:
    """From stationarity: z = ∇f − Jᵀλ, with the rows' marginals λ."""
    wanted = {x: (x.lower == x.upper) | (not only_fixed) for x in model.variables}
    costs = {x: np.zeros_like(x.start) for x in model.variables if wanted[x].any()}
    unknowns: set[Symbol] = set(costs)
    blocks = [
        (row.terms, -solution.marginals[row.name][row.domain.keys]) for row in model.equations
    ]
    with np.errstate(all="ignore"):
        for terms, weights in (*blocks, (model.objective.terms, np.ones(1))):
            for term in terms:
                for ref, slopes in partials(term, unknowns, solution.levels):
                    assert isinstance(ref.symbol, Variable)
                    np.add.at(costs[ref.symbol], term.positions(ref), weights[term.rows] * slopes)
    found = {
        x.name: np.where(wanted[x], cost, solution.marginals[x.name]) for x, cost in costs.items()
    }
    return replace(solution, marginals={**solution.marginals, **found})

"""The marginals of fixed variables, which GAMS does not report once it holds them as numbers."""

from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.evaluate import partials
from gasnlp.codegen.algebra.expressions import Symbol, Variable
from gasnlp.codegen.algebra.model import Model
from gasnlp.runners.interface import Solution


def with_marginals_of_fixed(model: Model, solution: Solution) -> Solution:
    """From stationarity: z = ∇f − Jᵀλ, with the rows' marginals λ."""
    costs = {x: np.zeros_like(x.start) for x in model.variables if (x.lower == x.upper).any()}
    fixed: set[Symbol] = set(costs)
    blocks = [
        (row.terms, -solution.marginals[row.name][row.domain.keys]) for row in model.equations
    ]
    with np.errstate(all="ignore"):
        for terms, weights in (*blocks, (model.objective.terms, np.ones(1))):
            for term in terms:
                for ref, slopes in partials(term, fixed, solution.levels):
                    assert isinstance(ref.symbol, Variable)
                    np.add.at(costs[ref.symbol], term.positions(ref), weights[term.rows] * slopes)
    found = {
        x.name: np.where(x.lower == x.upper, cost, solution.marginals[x.name])
        for x, cost in costs.items()
    }
    return replace(solution, marginals={**solution.marginals, **found})

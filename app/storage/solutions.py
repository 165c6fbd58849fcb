"""A solver's file, as the solution of the model that a recipe gives."""

from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Mask
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.algebra.start import settle
from gasnlp.codegen.physics import GasModel
from gasnlp.codegen.physics.switching.minlp import GasMinlp
from gasnlp.codegen.render import fingerprint
from gasnlp.runners import Solution
from gasnlp.runners.external.records import SolutionFile
from gasnlp.storage.migrations.models import upgraded_solution
from gasnlp.storage.recipe import RECIPE_FORMAT, Origin


def solution_in(
    file: SolutionFile, problem: GasModel | GasMinlp, origin: Origin, *, is_edited: bool
) -> Solution:
    """An edited model, or one of an earlier format, may lack some of today's variables."""
    own = fingerprint(problem.model)
    if origin.format < RECIPE_FORMAT and not file.solves(own):
        return _completed(upgraded_solution(file, problem.instance), problem)
    file.check_fingerprint(own)
    if is_edited and any(x.name not in file.symbols for x in problem.model.variables):
        return _completed(file, problem)
    return file.solution_of(problem.model)


def _completed(file: SolutionFile, problem: GasModel | GasMinlp) -> Solution:
    """The file's levels, and by their rows those of the variables that it does not know."""
    context = problem.switching.m if isinstance(problem, GasMinlp) else problem.context
    model, rows = problem.model, context.equations
    defined = {row.defines for row in rows}
    unknown = {}
    for variable in model.variables:
        levels = np.full_like(variable.start, np.nan)
        is_slack = variable.name not in context.variables
        if is_slack or (file.from_gams and variable not in defined):
            levels[model.members[variable]] = 0
        if variable.name in file.symbols:
            levels[file.positions(variable.name, variable.set)] = file.symbols[variable.name].levels
        unknown[variable] = ~np.isfinite(levels)
        np.copyto(variable.start, levels, where=~unknown[variable])
    definitions = (_part(row, unknown[row.defines][row.domain.keys]) for row in rows if row.defines)
    settle([row for row in definitions if len(row.domain)])
    return replace(file.ending, levels={x.name: x.start.copy() for x in model.variables})


def _part(equation: Equation, kept: Mask) -> Equation:
    columns = tuple(column[kept] for column in equation.domain.columns)
    return replace(equation, domain=replace(equation.domain, columns=columns))

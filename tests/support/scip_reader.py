"""Hands SCIP an MPS file, or a program as the strict reader has read it from GAMS text."""

import math
from types import SimpleNamespace

import pyscipopt as scip


def _either(of_numbers, of_expressions):
    return lambda x: of_numbers(x) if isinstance(x, float | int) else of_expressions(x)


_LIBRARY = SimpleNamespace(
    sqrt=_either(math.sqrt, scip.sqrt),
    exp=_either(math.exp, scip.exp),
    log=_either(math.log, scip.log),
    log10=_either(math.log10, lambda x: scip.log(x) / math.log(10)),
)


def solve_with_scip(program, seconds, **parameters):
    """SCIP's status, and the columns' levels if it has a solution. The limit is in CPU seconds."""
    model, columns = scip_model(program, seconds)
    model.setParams(parameters)
    model.optimize()
    return model.getStatus(), [model.getVal(x) for x in columns] if model.getNSols() else None


def is_solution(program, levels):
    """By SCIP's own check of rows, bounds and integrality."""
    model, columns = scip_model(program, 0)
    solution = model.createSol()
    for column, level in zip(columns, levels, strict=True):
        solution[column] = level
    return model.checkSol(solution, printreason=False, original=True)


def scip_model(program, seconds):
    model = scip.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "timing/clocktype": 1, "limits/gap": 1e-4})
    columns = [
        model.addVar(
            vtype="B" if column.binary else "C",
            lb=column.lower if column.lower > -math.inf else None,
            ub=column.upper if column.upper < math.inf else None,
        )
        for column in program.columns
    ]
    held = [
        column.lower if program.holds_fixed and column.lower == column.upper else x
        for column, x in zip(program.columns, columns, strict=True)
    ]
    for row in program.rows:
        residual = scip.Expr() + row.residual(held, _LIBRARY)
        model.addCons({"==": residual == 0, "<=": residual <= 0, ">=": residual >= 0}[row.sense])
    model.setObjective(columns[program.objective])
    return model, columns


def status_of_mps(path, seconds=60):
    model = scip.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/time": seconds, "timing/clocktype": 1})
    model.optimize()
    return model.getStatus()

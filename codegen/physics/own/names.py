"""An own row keeps its function's name, unless the model has another use for that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count

from gasnlp.codegen.algebra.expressions import Coefficient, Expr, Named, Parameter, Ref, Sum
from gasnlp.codegen.algebra.model import Equation
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.records.violations import ConstraintClass


def with_distinct_names(equations: Sequence[Equation], objective: Expr) -> list[Equation]:
    """Distinct ignoring case, as in GAMS."""
    used = [*_in_expr(objective)]
    for equation in equations:
        used += [equation.name] * (equation.category != ConstraintClass.OWN)
        used += [*_in_domain(equation.domain), *_in_expr(equation.row.residual)]
    taken = {name.lower() for name in used}

    def renamed(equation: Equation) -> Equation:
        others = (f"{equation.name}_{number}" for number in count(2))
        name = next(name for name in chain([equation.name], others) if name.lower() not in taken)
        taken.add(name.lower())
        return replace(equation, name=name)

    return [renamed(each) if each.category == ConstraintClass.OWN else each for each in equations]


def _in_domain(domain: Domain) -> Iterator[str]:
    yield domain.name
    for index in domain.indices:
        yield from (index.name, index.set.name)


def _in_expr(expr: Expr) -> Iterator[str]:
    for node in expr.distinct():
        match node:
            case Named(name=name) | Ref(Coefficient(table=name)):
                yield name
            case Sum(domain):
                yield from _in_domain(domain)
            case Ref(symbol):
                yield symbol.name
                if isinstance(symbol, Parameter) and symbol.formula is not None:
                    yield from _in_expr(symbol.formula)
                    yield from _in_domain(symbol.domain) if symbol.domain else ()

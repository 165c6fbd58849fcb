"""Change the model without changing gasnlp: own rows, own goals and own formulas for an aspect.

`constraint` and `objective` mark functions of `Quantities`. `ASPECTS` holds the aspects by name,
and each has the decorator `concretization`. All of them may use the functions below.
"""

from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Row, Sum, exp, log, log10, sqrt
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics import ASPECTS
from gasnlp.codegen.physics.aspect_graph.enclosures import Enclosure
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.friction import FRICTION, Wall
from gasnlp.codegen.physics.gas.state import Compressibility
from gasnlp.codegen.physics.pipes.mean_state import Pipes
from gasnlp.modelling.functions import constraint, objective
from gasnlp.modelling.quantities import Quantities

__all__ = [
    "ASPECTS",
    "FRICTION",
    "Compressibility",
    "Context",
    "Domain",
    "Enclosure",
    "Expr",
    "Pipes",
    "Quantities",
    "Quantity",
    "Row",
    "Sum",
    "Wall",
    "constraint",
    "exp",
    "log",
    "log10",
    "objective",
    "sqrt",
]

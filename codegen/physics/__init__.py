"""The gas model: aspects, and the equations of each kind of element.

problem.py lists all rows of the NLP, and is the place to start. They are written to a `Context`.

    aspect_graph/   which physics a model has       network/     balances, nomination and limits
    gas/            equations of state and mixing   pipes/       momentum and energy; friction.py
    fittings/       valves and resistors            stations/    compressors and their drives
    goals/          what can be optimized           switching/   the MINLP
    start/          start values                    point/       reading and auditing a solution
"""

from typing import Any

from gasnlp.codegen.algebra.penalty import Penalty
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.physics.aspect_graph.aspects import ASPECTS, Aspect, Concretization
from gasnlp.codegen.physics.aspect_graph.selection import Choice, Selection
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.problem import GasModel, build_model

__all__ = [
    "ASPECTS",
    "Choice",
    "Formulation",
    "GasModel",
    "Penalty",
    "Point",
    "Selection",
    "added_choices",
    "build_model",
]

# Aspects register as their modules are imported. Listings and rendered files keep one order.
for _name in (
    *("compressibility", "equation-of-state", "isentropic-exponent", "temperature-rise", "energy"),
    *("friction", "machines", "momentum", "mean-pressure", "ram-pressure"),
):
    ASPECTS[_name] = ASPECTS.pop(_name)

_BUILT_IN = {(a.name, c.name): c for a in ASPECTS.values() for c in a.choices.values()}


def added_choices() -> list[tuple[Aspect[Any], Concretization[Any]]]:
    """Those that a user's code has registered or replaced."""
    return [
        (aspect, choice)
        for aspect in ASPECTS.values()
        for choice in aspect.choices.values()
        if choice is not _BUILT_IN.get((aspect.name, choice.name))
    ]

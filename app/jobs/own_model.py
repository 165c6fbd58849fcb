"""The keywords `constraints`, `objective` and `model`, and what they add to a plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.physics.goals import NO_GOAL
from gasnlp.codegen.physics.goals.own import goal_of
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.own import OWN_PREFIX, OwnRow
from gasnlp.modelling.functions import Function, read_functions, role_of
from gasnlp.modelling.quantities import Quantities
from gasnlp.modelling.tracing import own_goal, own_rows, place_of
from gasnlp.solving.planning.plan import Plan


@dataclass(frozen=True)
class OwnModel:
    constraints: tuple[Function, ...]
    objective: Function | None

    @classmethod
    def popped_from(cls, options: dict[str, Any], default_goal: str | None = None) -> Self:
        """Takes the functions out of the options, and runs the model file."""
        given, file = options.pop("constraints", None) or (), options.pop("model", None)
        functions = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        for function in functions:
            _check(function, "constraints", "objective")
        defined = read_functions(file) if file else []
        goals = [each for each in defined if role_of(each) == "objective"]
        functions += [each for each in defined if each not in goals]
        if callable(named := options.get("objective")):
            _check(options.pop("objective"), "objective", "constraint")
        if named == NO_GOAL:
            goals = []
        elif named is not None:
            goals = [named, *goals]
        if len(goals) > 1:
            names = " and ".join(getattr(each, "__name__", str(each)) for each in goals)
            cause = f"there can be one objective only, and here are {names}"
            raise InputError(Problem(cause, *place_of(goals[-1])))
        if not goals:
            options["objective"] = named or default_goal
        return cls(tuple(dict.fromkeys(functions)), next(filter(callable, goals), None))

    def added_to(self, plans: Iterable[Plan], network: Network) -> list[Plan]:
        """The plans have the same what-ifs. Raises InputError for a mistake in a function."""
        plans, rows, goal = list(plans), tuple[OwnRow, ...](), None
        if self.constraints or self.objective:
            m = Quantities(plans[0].what_if.with_structure(network))
            rows = own_rows(self.constraints, m)
            goal = goal_of(own_goal(self.objective, m)) if self.objective else None
        _check_soft(plans[0].penalty.soft, {row.key for row in rows})
        return [replace(plan, own_rows=rows, goal=goal or plan.goal) for plan in plans]


def _check(function: Any, keyword: str, wrong_role: str) -> None:
    if not callable(function):
        raise InputError(f"{keyword}= takes functions of m, not a {type(function).__name__}")
    if role_of(function) == wrong_role:
        cause = f"it is marked with @{wrong_role}, but was given as {keyword}="
        raise InputError(Problem(cause, *place_of(function), getattr(function, "__name__", None)))


def _check_soft(soft: Mapping[str, float], keys: set[str]) -> None:
    for key in soft.keys() - keys:
        if key.startswith(OWN_PREFIX):
            raise InputError(f"--soft {key} names no own constraint{did_you_mean(key, keys)}")

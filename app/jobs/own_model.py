"""The keywords `constraints`, `objective` and `model`, and what they add to a plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.physics.goals import NO_GOAL
from gasnlp.codegen.physics.goals.own import goal_of
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.own import OWN_PREFIX, OwnRow
from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.modelling.functions import Function, name_of, place_of, read_functions, role_of
from gasnlp.modelling.quantities import Quantities
from gasnlp.modelling.tracing import own_goal, own_rows
from gasnlp.solving.planning.plan import Plan


@dataclass(frozen=True)
class OwnModel:
    constraints: tuple[Function, ...]
    objective: Function | None

    @classmethod
    def popped_from(cls, options: dict[str, Any], default_goal: str | None = None) -> Self:
        """Takes the functions out of the options, and runs the model file."""
        given, file = options.pop("constraints", None) or (), options.pop("model", None)
        functions: list[Any] = [given] if callable(given) or isinstance(given, str) else [*given]
        for function in functions:
            _check(function, "constraints", wrong_role="objective")
        defined = read_functions(file) if file else []
        goals = [each for each in defined if role_of(each) == "objective"]
        functions += [each for each in defined if each not in goals]
        goal = _one_goal(options.pop("objective", None), goals) or default_goal
        if isinstance(goal, str):
            options["objective"], goal = goal, None
        if soft := options.get("soft"):
            names = set(map(name_of, functions)) - set(ConstraintClass)
            options["soft"] = {OWN_PREFIX * (key in names) + key: x for key, x in soft.items()}
        return cls(tuple(dict.fromkeys(functions)), goal)

    def added_to(self, plans: Iterable[Plan], network: Network) -> list[Plan]:
        """The plans have the same what-ifs. Raises InputError for a mistake in a function."""
        plans, rows, goal = list(plans), tuple[OwnRow, ...](), None
        if self.constraints or self.objective:
            m = Quantities(plans[0].what_if.with_structure(network))
            rows = own_rows(self.constraints, m)
            goal = goal_of(own_goal(self.objective, m)) if self.objective else None
        _check_soft(plans[0].penalty.soft, {row.key for row in rows})
        return [replace(plan, own_rows=rows, goal=goal or plan.goal) for plan in plans]


def _one_goal(given: str | Function | None, defined: list[Function]) -> str | Function | None:
    """`given` may also choose one of those that the file has defined, or none of them."""
    if given == NO_GOAL:
        return given
    if given is not None and not isinstance(given, str):
        _check(given, "objective", wrong_role="constraint")
    chosen = [each for each in defined if given in (each, name_of(each))]
    goals: list[Any] = chosen or [*filter(None, [given]), *defined]
    if len(goals) > 1:
        names = " and ".join(x if isinstance(x, str) else name_of(x) for x in goals)
        cause = f"there can be one objective only, and here are {names}"
        raise InputError(Problem(cause, *place_of(goals[-1])))
    return next(iter(goals), None)


def _check(function: Any, keyword: str, wrong_role: str) -> None:
    if not callable(function):
        raise InputError(f"{keyword}= takes functions of m, not {function!r:.40}")
    if role_of(function) == wrong_role:
        cause = f"it is marked with @{wrong_role}, but was given as {keyword}="
        raise InputError(Problem(cause, *place_of(function), name_of(function)))


def _check_soft(soft: Mapping[str, float], keys: set[str]) -> None:
    for key in soft:
        if key.startswith(OWN_PREFIX) and key not in keys:
            raise InputError(f"--soft {key} names no own constraint{did_you_mean(key, keys)}")

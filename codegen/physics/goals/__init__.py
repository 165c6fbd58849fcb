"""What a model can optimize. A goal is one file here.

A module that defines `GOAL` is offered as `--objective`: power.py is the shortest example. A goal
that depends on the question, such as the load of a capacity, is made by a function.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from gasnlp.codegen.physics.goals.goal import Goal

NO_GOAL = "violation"
"""What options and stored files say where only the slacks are minimized."""


def named_goals() -> dict[str, Goal[Any]]:
    modules = (import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__))
    return {each.GOAL.name: each.GOAL for each in modules if hasattr(each, "GOAL")}


def name_of(goal: Goal[Any] | None) -> str:
    return goal.name if goal else NO_GOAL


def goal_named(name: str) -> Goal[Any] | None:
    return None if name == NO_GOAL else named_goals()[name]

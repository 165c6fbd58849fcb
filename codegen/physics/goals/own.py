"""A researcher's own goal."""

from functools import partial

from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.own.rows import own_goal, remark
from gasnlp.codegen.records.own import OwnGoal, unit_of


def goal_of(own: OwnGoal) -> Goal[OwnGoal]:
    """Its formula is its enclosure: the relaxation takes it as a row."""
    return Goal(
        name=own.name,
        text=own.text if own.text == own.name else f"{own.name}: {own.text}",
        expression=partial(own_goal, own),
        unit=unit_of(own.formula),
        remarks=(remark(own.name, own),),
        enclosure=own,
    )


def own_of(goal: Goal[object] | None) -> OwnGoal | None:
    return goal.enclosure if goal and isinstance(goal.enclosure, OwnGoal) else None

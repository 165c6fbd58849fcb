"""What a result records of a researcher's own rows and goal."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.own import OwnGoal, OwnRow, unit_of
from gasnlp.solving.stages.stage import Stage


@dataclass(frozen=True, kw_only=True)
class OwnEntry:
    """One row, or the goal."""

    name: str
    """Such as `floor[city]`, if its function gives several rows."""
    description: str
    formula: str
    """Such as `pressure['city'] >= 30`, or `minimize -pressure['city']`."""
    value: float | None
    """At the result's point: the goal, or the row's left side minus its right side."""
    unit: str
    file: str | None
    line: int | None


def own_model(
    instance: Instance, goal: Goal[Any] | None, stage: Stage | None
) -> tuple[OwnEntry, ...]:
    def entry(name: str, own: OwnRow | OwnGoal) -> OwnEntry:
        value = stage.evaluated(own.formula) if stage else None
        return OwnEntry(
            name=name,
            description=own.text,
            formula=str(own),
            value=value if value is not None and isfinite(value) else None,
            unit=unit_of(own.formula),
            file=own.file,
            line=own.line,
        )

    rows = (entry(row.label, row) for row in instance.own_rows)
    return *rows, *([entry(own.name, own)] if (own := own_of(goal)) else [])

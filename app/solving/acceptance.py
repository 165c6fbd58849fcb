"""Whether an instance validates with known decisions, as `validate` would judge it."""

from gasnlp.codegen.physics import Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.solving.defaults import with_defaults
from gasnlp.solving.outcome import open_contradictions
from gasnlp.solving.plan import Plan
from gasnlp.solving.run import Run, run_embedded


def validated(
    instance: Instance, plan: Plan, decisions: Decisions, start: Point, deadline: float
) -> Run | None:
    """The feasible run of the model that `validate` would choose for this instance, if it has one.

    No other decisions are tried. The plan may have been made for another instance.
    """
    plan = with_defaults(plan, instance)
    if open_contradictions(instance, plan):
        return None
    run = run_embedded(instance, plan, decisions, Point(start.levels), deadline)
    return run if run.feasible else None

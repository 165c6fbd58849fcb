"""Whether an instance validates with known decisions, as `validate` would judge it."""

from gasnlp.codegen.physics import Point, Selection
from gasnlp.codegen.physics.aspect_graph.validity import (
    Excursion,
    certain_states,
    excursions,
    states_of,
)
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run, run_embedded
from gasnlp.solving.stages.stage import Stage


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
    return run if run.feasible and not beyond_formulas(instance, plan, run.final) else None


def beyond_formulas(instance: Instance, plan: Plan, stage: Stage | None) -> Excursion | None:
    """Where the default has no formula for the gas. Whoever chose one gets its answer."""
    chosen = {choice.aspect for choice in plan.own_choices.choices}
    left = outside_range(instance, plan.sequence.target, stage) if plan.sequence.is_default else ()
    return next((excursion for excursion in left if excursion.aspect not in chosen), None)


def outside_range(instance: Instance, target: Selection, stage: Stage | None) -> list[Excursion]:
    """At the point if it is a physical one of the last model, else as far as the data tell."""
    if stage and stage.feasible and set(stage.selection.choices) >= set(target.choices):
        target, states = stage.selection, states_of(stage.pressures, stage.at_nodes)
    else:
        states = certain_states(instance, target)
    # A gas law that comes with the network's fluid is that fluid's definition.
    return [
        each
        for each in excursions(instance, target, states)
        if f"{each.aspect}={each.choice}" not in instance.network.choices
        or each.measure == "hydrogen_share"
    ]

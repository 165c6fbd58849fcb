"""Whether a point lies within the range for which the model's formulas are made."""

from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph.validity import (
    Excursion,
    certain_states,
    excursions,
    states_of,
)
from gasnlp.codegen.records.instance import Instance
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.stage import Stage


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

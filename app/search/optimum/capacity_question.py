"""Which nodes are to carry more, as a parametric nomination and as the user's own options."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.physics.aspect_graph.needs import needed_fields
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.load import LoadEnclosure, largest_load
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import (
    ParametricNomination,
    extended_nomination,
    least_amounts,
    scaled_nomination,
)
from gasnlp.solving.planning.defaults import with_defaults
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.replay.command import Command
from gasnlp.solving.replay.renomination import as_options, flow_unit, renominated, rounded_down


@dataclass(frozen=True, eq=False)
class CapacityQuestion:
    """Without nodes `at`, it asks for a factor on the whole nomination."""

    command: Command
    at: tuple[str, ...] = ()
    from_: tuple[str, ...] = ()

    @cached_property
    def nomination(self) -> ParametricNomination:
        """Raises InputError. A junction that is asked about is an exit that takes nothing yet."""
        instance = self.command.instance
        if not self.at:
            return scaled_nomination(instance)
        settings = [
            f"{node.id}:flow=0 {flow_unit(self.command, place, instance.measures[place])}"
            for place, node in enumerate(instance.network.nodes)
            if node.kind == "innode" and node.id in self.at
        ]
        return extended_nomination(self.command.changed(settings).instance, self.at, self.from_)

    @cached_property
    def plan(self) -> Plan:
        """For every gas that may enter at some load."""
        return with_defaults(self.command.plan, self.hull)

    @cached_property
    def has_one_model(self) -> bool:
        """Whether the model is the same at every load, so that one relaxation can cover them all.

        It is not if it takes a property from the mean gas that changes with the load, or if that
        gas stands for amounts in several measures.
        """
        hull, target = self.hull, self.plan.sequence.target
        every = (*qualities.COMPOSITION, qualities.TEMPERATURE)
        tracked = {quality.attribute for quality in every if target.has(quality.aspect)}
        used = needed_fields(hull.network, target) | {"viscosity", "hydrogen_share"}
        used |= {"calorific_value"} if hull.heat_power.limited.any() else set()
        if len(hull.fed_gases) == 1 or not (used := used - tracked):
            return True
        mixes_measures = len(set(self.command.instance.measures)) > 1 and "norm_density" in used
        return not (mixes_measures or used & self.nomination.moving_properties)

    @cached_property
    def hull(self) -> Instance:
        """It allows the amounts of every load."""
        return self.nomination.between(*self.nomination.span)

    @cached_property
    def unit(self) -> str:
        """Of the load, as the user would write it."""
        nomination = self.nomination
        return flow_unit(self.command, int(nomination.named.argmax()), nomination.measure)

    def goal(self, start: float = 0.0) -> Goal[LoadEnclosure]:
        return largest_load(self.nomination, start, as_factor=not self.at)

    def extent(self, load: float) -> float:
        """The size of the answer, as a load."""
        return abs(load if self.at else load + self.nomination.throughput)

    def factor(self, load: float) -> float:
        return 1 + load / self.nomination.throughput

    def rounded(self, load: float) -> float:
        """Down, to one that is shown as it is."""
        if not self.at:
            return (rounded_down(self.factor(load)) - 1) * self.nomination.throughput
        size = FLOW.unit(self.unit).factor
        return max(rounded_down(load / size) * size, self.nomination.span.lower)

    def command_for(self, load: float) -> tuple[tuple[str, ...], Command]:
        """The options that nominate a load, and the user's command with them."""
        command, amounts = self.command, self.nomination.fixed_amounts(load)
        scaling: tuple[str, ...] = ()
        if not self.at:  # flows that the user's own changes set are not scaled
            scaling = "--scale", f"{command.options.what_if.scale * self.factor(load):.12g}"
            command = command.changed(scale=float(scaling[1]))
            now = least_amounts(command.instance)
            amounts = {n: x for n, x in amounts.items() if not np.isclose(x.value, now[n], atol=0)}
        order = sorted(amounts, key=lambda node: not self.nomination.named[node])
        settings, changed = renominated(command, {node: amounts[node] for node in order})
        return (*scaling, *as_options(settings)), changed

"""The choices that the data call for, where the user has not made them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from gasnlp.codegen.physics import Choice, Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.aspect_graph.needs import gaps, needed_fields
from gasnlp.codegen.physics.aspect_graph.validity import Excursion, certain_states, excursions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Pipe
from gasnlp.codegen.records.violations import ConstraintClass
from gasnlp.solving.planning.plan import Plan

_COMPOSITION = ("molar-mass", "norm-density", "pseudocritical", "calorific-value")
_GAS_LAW = ("compressibility", "equation-of-state")

WIDER_FORMULAS = {
    _GAS_LAW: "equation-of-state=redlich-kwong",
    ("isentropic-exponent",): "isentropic-exponent=real-gas",
}
"""What replaces the usual formulas of these aspects where the gas leaves their range."""
_ONE_GAS = 0.15
"""The spread of molar masses up to which one mean gas stands for all. GasLib's is at most 6 %."""


def with_defaults(plan: Plan, instance: Instance) -> Plan:
    """The plan for all the gases that can enter this instance, and for its temperatures.

    It starts from what the user asked for, so a plan that was made for one instance may be passed
    again with a wider one. The sequence's `notes` tell what a user would not expect.
    """
    asked = plan.asked or plan.sequence
    defaults = _Defaults(instance, asked.target | plan.own_choices)
    shares = {gas.hydrogen_share for gas in instance.fed_gases}
    if asked.is_default and _has_several_gases(instance):
        defaults.track()
    if instance.binding_quality_limits:
        defaults.track("nodes limit the quality of their gas")
        # No slack on an element can mend a blend, so these limits take their own.
        weights = {ConstraintClass.QUALITY.value: 1.0, **plan.penalty.weights}
        plan = replace(plan, penalty=replace(plan.penalty, weights=weights))
    defaults.follow_the_file(has_hydrogen=shares != {0})
    if asked.adapts:
        difference = how_gases_differ(instance)
        if difference or len(shares) > 1:
            defaults.track(difference or "the entries' hydrogen shares differ")
        for narrow, wider in WIDER_FORMULAS.items():
            defaults.widen(narrow, wider)
        if asked.is_default:
            defaults.track_temperature()
        if (difference or asked.is_default) and defaults.mixes_heat:
            why = None if asked.is_default else "the gases' heat capacities differ too"
            defaults.add(["heat-capacity=tracked"], why)
    sequence = asked
    if defaults.added:
        name = "detailed" if asked.is_default else "blend"
        sequence = asked.with_choices(Selection(tuple(defaults.added)), name)
    return replace(plan, asked=asked, sequence=replace(sequence, notes=tuple(defaults.notes)))


def how_gases_differ(instance: Instance) -> str | None:
    """In words, if they differ by so much that a mean gas is far from all of them."""
    masses = [gas.molar_mass for gas in instance.fed_gases]
    if not max(masses) > (1 + _ONE_GAS) * min(masses):
        return None
    return f"the entries' gases differ, from {min(masses):.4g} to {max(masses):.4g} kg/kmol"


def _has_several_gases(instance: Instance) -> bool:
    """Their temperatures aside."""
    gases = [replace(gas, temperature=0.0) for gas in (instance.mean_gas, *instance.fed_gases)]
    properties = np.array([list(asdict(gas).values()) for gas in gases])
    return not np.allclose(properties, properties[0], rtol=1e-9, atol=0, equal_nan=True)


@dataclass
class _Defaults:
    instance: Instance
    target: Selection
    """The last model: what the user chose, and what has been added so far."""
    added: list[Choice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def is_open(self, *names: str) -> bool:
        return not any(choice.aspect in names for choice in self.target.choices)

    @property
    def mixes_heat(self) -> bool:
        needed = needed_fields(self.instance.network, self.target)
        return self.target.has(aspects.MOLAR_MASS) and needed >= set(aspects.HEAT_CAPACITY_FIELDS)

    def add(self, settings: Iterable[str], why: str | None = None) -> None:
        """Those that are still open, and need no more data than the files have."""
        new = [choice for choice in map(Choice.parse, settings) if self.is_open(choice.aspect)]
        if new and self._lacking_for(*new):
            new = [choice for choice in new if not self._lacking_for(choice)]
        self.target |= Selection(tuple(new))
        self.added += new
        if new and why:
            self.notes.append(f"took {', '.join(map(str, new))}, because {why}")

    def follow_the_file(self, has_hydrogen: bool) -> None:
        """The choices that the network's data are meant for."""
        network = self.instance.network
        for choice in map(Choice.parse, network.choices):
            if choice.aspect == "friction":  # a pipe's own factor goes before the file's law
                own = (pipe.id for pipe in network.arcs_of(Pipe) if pipe.friction_factor)
                self.add([str(choice), *(f"{pipe}:friction=stated" for pipe in own)])
            elif choice.aspect not in _GAS_LAW:
                self.add([str(choice)])
            elif not has_hydrogen and self.is_open(*_GAS_LAW):
                self.add([str(choice)], "the network's file defines its fluid so")

    def track(self, why: str | None = None) -> None:
        """Not against a user who has fixed the molar mass or the norm density.

        What a later stage would track comes forward too: a blend tracked by halves is no gas.
        """
        decisive = aspects.MOLAR_MASS, aspects.NORM_DENSITY
        if all(self.is_open(aspect.name) or self.target.has(aspect) for aspect in decisive):
            wanted = Selection.of(*(f"{name}=tracked" for name in _COMPOSITION)).choices
            self.added += [
                c for c in wanted if self.target.choice(c.aspect) == c.name and c not in self.added
            ]
            self.add(map(str, wanted), why)

    def track_temperature(self) -> None:
        """Unless the user or the file holds it fixed, or chose a formula that needs it so."""
        choice = Choice.parse("temperature=tracked")
        tracked = self.target | Selection((choice,))
        elements = tracked.representatives(self.instance.network)
        if not self.is_open(choice.aspect) or any(any(tracked.conflicts(x)) for x in elements):
            return
        if lacking := self._lacking_for(choice):
            self.notes.append(f"the data describe an isothermal flow only: {lacking[0]}")
        else:
            self.target, self.added = tracked, [*self.added, choice]

    def widen(self, narrow: tuple[str, ...], wider: str) -> None:
        """Only if the wider choice holds all states: nothing is gained for dense CO2."""
        left = self._outside(narrow, self.target) if self.is_open(*narrow) else None
        if left and not self._outside(narrow, self.target | Selection.of(wider)):
            what = left.measure.replace("_", " ")
            self.add([wider], f"{left.aspect}={left.choice} is not made for this gas's {what}")

    def _outside(self, names: tuple[str, ...], selection: Selection) -> Excursion | None:
        states = certain_states(self.instance, selection)
        # An entry's hydrogen may get anywhere.
        richest = np.full_like(states["pressure"], states["hydrogen_share"].max())
        found = excursions(self.instance, selection, {**states, "hydrogen_share": richest})
        return next((excursion for excursion in found if excursion.aspect in names), None)

    def _lacking_for(self, *choices: Choice) -> list[str]:
        lacking = list(gaps(self.instance, self.target | Selection(choices)))
        anyway = set(gaps(self.instance, self.target)) if lacking else set()
        return [str(gap) for gap in lacking if gap not in anyway]

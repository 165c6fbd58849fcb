"""A small set of limits that cannot hold together, found by a deletion filter, as for an IIS.

A limit leaves the set only once the proof has been repeated without it, so the set is a true
conflict. It is the smallest that a fixed amount of work can confirm.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.network import Network, Pipe
from gasnlp.codegen.records.topology import distances
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, ConstraintClass
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds, tighten_gas
from gasnlp.search.proof.limits import OWN, LimitRef, Limits
from gasnlp.search.relaxation.cases import CaseRelaxation
from gasnlp.solving.stages.stage import Stage

_WORK = 30_000
"""Arcs times rounds of tightening or of the MILP, in all: a few seconds on any network."""
_OVERHEAD = 150
"""What a round costs on the smallest network, in arcs."""
_MILP_ARCS = 40
"""A MILP costs one more round for each so many arcs."""
_SMALL = 30
"""A longer list helps nobody."""
_GROWTH = 4
_TRIES_TO_HALVE = 7
"""A list of limits, of which half a dozen are needed: one try keeps each of those."""


class Conflict(NamedTuple):
    limits: list[LimitRef]
    is_confirmed: bool
    """Else they only bind at the closest attempt, and the proof rests on more."""


class ProofEffort(NamedTuple):
    """What the proof took."""

    milps: int
    gas_rounds: int


def find_conflict(
    model: ModelInstance,
    limits: Limits,
    places: Sequence[str],
    closest: Stage | None,
    effort: ProofEffort,
) -> Conflict:
    """The proof ended at `places`."""
    network, every = model.instance.network, dict.fromkeys(limits)
    ends = [ref for ref in _ends(network, places) if ref in every]
    binding = [ref for ref in _binding(closest) if ref in every]
    distance = _distances(network, [*places, *(ref.element for ref in binding[:1])])
    nearest = sorted(
        every, key=lambda ref: -inf if ref.field == OWN else distance.get(ref.element, inf)
    )
    ranked = [ref for ref in dict.fromkeys([*binding, *nearest]) if ref not in ends]
    oracle = _ConflictOracle(model, limits, effort, always=ends)
    # A beginning that the work cannot make small is not worth a try, if another answer is at hand.
    longest = _SMALL * 2 ** (oracle.rounds / _TRIES_TO_HALVE) if ends or binding else inf
    kept = _by_machine_limits([*ends, *_minimal_subset(ranked, oracle, longest)], nearest)
    if len(kept) > _SMALL and (ends or binding):
        return Conflict(_by_machine_limits([*ends, *binding], nearest), is_confirmed=False)
    return Conflict(kept, is_confirmed=True)


def _binding(stage: Stage | None) -> Iterator[LimitRef]:
    """By the multipliers, the dearest first."""
    for price in prices(stage) if stage else ():
        if price.category in (
            ConstraintClass.COMPRESSOR,
            ConstraintClass.SHAFT_SPEED,
            ConstraintClass.DRIVE,
        ):
            yield LimitRef(price.element, "machinery")
            machine = price.part.removeprefix(f"{price.element}.")
            yield LimitRef(
                price.element, "drive" if price.limit == "power_limit" else price.limit, machine
            )
        side = "lower" if price.limit.endswith("min") else "upper"
        if price.category in PRESSURE_CLASSES:
            yield LimitRef(price.element, f"pressure.{side}")
        elif price.category == ConstraintClass.OWN:
            yield LimitRef(price.part, OWN)
        elif price.category == ConstraintClass.SUPPLY:
            yield LimitRef(price.element, f"supply.{side}")
        else:
            yield LimitRef(price.element, price.limit)


def _ends(network: Network, places: Sequence[str]) -> list[LimitRef]:
    """The two sides of a lack of pressure. They stay even where less would conflict."""
    if len(places) != 2:
        return []
    low, high = places
    ends = [LimitRef(low, "pressure.lower"), LimitRef(high, "pressure.upper")]
    if isinstance(pipe := next((arc for arc in network.arcs if arc.id == low), None), Pipe):
        far = max(pipe.inlet, pipe.outlet, key=_distances(network, [high]).__getitem__)
        ends[:1] = LimitRef(far, "pressure.lower"), LimitRef(low, "speed_limit")
    return ends


def _minimal_subset(
    ranked: list[LimitRef], is_conflict: "_ConflictOracle", longest: float
) -> list[LimitRef]:
    """The shortest beginning that will do, and of it the halves, quarters, ... that are needed."""
    size = 0
    while size < len(ranked) and not is_conflict(ranked[:size]):
        size = max(_GROWTH * size, 2 * _GROWTH)
        if min(size, len(ranked)) > longest:
            return ranked
    kept = ranked[:size]
    pending = [kept[len(kept) // 2 :], kept[: len(kept) // 2]] if len(kept) > 1 else []
    while pending and not is_conflict.is_spent:
        doubtful = pending.pop(0)
        dropped = set(doubtful)
        if is_conflict(rest := [ref for ref in kept if ref not in dropped]):
            kept = rest
        elif len(doubtful) > 1:
            pending += doubtful[len(doubtful) // 2 :], doubtful[: len(doubtful) // 2]
    return kept


def _by_machine_limits(kept: list[LimitRef], every: list[LimitRef]) -> list[LimitRef]:
    """A station's machines are named by their limits, or by their speed if nothing will do."""
    stations = {ref.element for ref in kept if ref.field == "machinery"}
    named = [ref for ref in kept if ref.element in stations or not ref.machine]
    bare = stations - {ref.element for ref in named if ref.machine}
    fastest = [ref for ref in every if ref.element in bare and ref.field == "speed_max"]
    return [*fastest, *(ref for ref in named if ref.field != "machinery")]


class _ConflictOracle:
    """Whether some limits and those `always` kept conflict. Once its work is spent, it says no."""

    def __init__(
        self, model: ModelInstance, limits: Limits, effort: ProofEffort, always: list[LimitRef]
    ) -> None:
        self._always, self._gas_rounds = always, effort.gas_rounds
        self._model, self._limits = model, limits
        self._steps = effort.milps and effort.milps + 4
        arcs = len(model.instance.network.arcs)
        self._milp, self.rounds = 1 + arcs / _MILP_ARCS, _WORK / (arcs + _OVERHEAD)
        """Those that are left. Each try takes at least one."""

    @property
    def is_spent(self) -> bool:
        return self.rounds <= self._steps * self._milp

    def __call__(self, kept: list[LimitRef]) -> bool:
        if self.is_spent:
            return False
        self.rounds -= 1
        instance = self._limits.keeping({*self._always, *kept})
        if not (model := replace(self._model, instance=instance).uncapped).is_provable:
            return False
        try:
            tighten_bounds(domain := model.domain())
            self.rounds -= self._gas_rounds / 2
            tighten_gas(domain, self._gas_rounds)
            if self._steps:
                relaxation = CaseRelaxation(domain)
                try:
                    relaxation.refute(self._steps, inf)
                finally:
                    self.rounds -= relaxation.solves * self._milp
        except InfeasibleError:
            return True
        return False


def _distances(network: Network, places: Sequence[str]) -> dict[str, float]:
    """In arcs, of every node, arc and group of rules. The places themselves come first."""
    size, ends = len(network.nodes), (network.inlets, network.outlets)
    demanded = {g.id: {d.arc for a in g.alternatives for d in a.demands} for g in network.rules}
    names = {name for place in places for name in (place, *demanded.get(place, ()))}
    arcs = [network.arc_index[name] for name in names if name in network.arc_index]
    origins = [network.node_index[name] for name in names if name in network.node_index]
    origins += [int(end[arc]) for arc in arcs for end in ends]
    steps = distances(size, *ends, np.array(origins or [0]))
    found = dict(
        zip(network.arc_index, ((steps[ends[0]] + steps[ends[1]]) / 2).tolist(), strict=True)
    )
    found |= {
        group: min(map(found.__getitem__, own), default=inf) for group, own in demanded.items()
    }
    return (
        found
        | dict(zip(network.node_index, steps.tolist(), strict=True))
        | dict.fromkeys(places, -1.0)
    )

"""The user's limits one by one: how to quote each, and the instance that keeps only some."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import compress
from math import inf, isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.formats.quantities.shown import quoted
from gasnlp.codegen.records.decisions import fixing
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.user_limits import (
    Limit,
    Side,
    limit_of,
    pressure_limit,
    supply_limit,
)
from gasnlp.codegen.records.machines import Compressor
from gasnlp.codegen.records.network import Arc, CompressorStation
from gasnlp.search.relaxation.own_rows import AMPLE


class LimitRef(NamedTuple):
    """One limit: a field of an element or of a machine, a group of rules, or an own row."""

    element: str
    field: str
    machine: str = ""


class _Field(NamedTuple):
    words: str
    unit: str
    lifted: Any
    """The value with which it limits nothing, or a function of the value that lifts it far."""


_NODE_WORDS = {
    "pressure.lower": "the lowest pressure",
    "pressure.upper": "the highest pressure",
    "supply.lower": "the flow limit",
    "supply.upper": "the flow limit",
}
_ARC_FIELDS = {
    "set_pressure": _Field("the set pressure", "bar", None),
    "set_ratio": _Field("the set ratio", "", None),
    "power_max": _Field("the largest power", "MW", inf),
    "ratio_min": _Field("the least compression ratio", "", 1.0),
    "ratio_max": _Field("the largest compression ratio", "", inf),
    "reduction_factor_min": _Field("the least reduction factor", "", 0.0),
    "reduction_factor_max": _Field("the largest reduction factor", "", 1.0),
    "flow_min": _Field("the least flow", "m3/s", -inf),
    "flow_max": _Field("the largest flow", "m3/s", inf),
    "mass_flow_min": _Field("the least flow", "kg/s", -inf),
    "mass_flow_max": _Field("the largest flow", "kg/s", inf),
    "heat_power_min": _Field("the least flow", "MW", -inf),
    "heat_power_max": _Field("the largest flow", "MW", inf),
    "operating_flow_min": _Field("the least operating flow", "m3/s", -inf),
    "operating_flow_max": _Field("the largest operating flow", "m3/s", inf),
    "speed_limit": _Field("the highest gas velocity", "m/s", inf),
    "differential_min": _Field("the least pressure reduction", "bar", lambda x: min(x, 0.0)),
    "differential_max": _Field("the largest pressure difference", "bar", inf),
    "inlet_pressure_min": _Field("the lowest inlet pressure", "bar", 0.0),
    "outlet_pressure_max": _Field("the highest outlet pressure", "bar", inf),
    "machinery": _Field("the machines", "", None),
}
_MACHINE_FIELDS = {
    "speed_min": _Field("the lowest speed", "1000/min", 0.0),
    "speed_max": _Field("the highest speed", "1000/min", lambda x: 2 * x),
    "surge_line": _Field("the surge line", "", (AMPLE, 0.0, 0.0)),
    "choke_line": _Field("the choke line", "", (-AMPLE, 0.0, 0.0)),
    "ratio_max": _Field("the largest compression ratio", "", lambda x: 4 * x),
    "torque_max": _Field("the largest torque", "kNm", inf),
    "drive": _Field(
        "the drive's power",
        "",
        lambda drive: replace(drive, power_limit=((AMPLE, 0, 0), (0, 0, 0), (0, 0, 0))),
    ),
}
RULE, OWN = "rule", "own"


class Limits:
    """Fixed nominated flows are the question itself, and no limits."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._lifted = [_lifted_arc(arc, set()) for arc in instance.network.arcs]

    def __iter__(self) -> Iterator[LimitRef]:
        network, supply = self.instance.network, self.instance.supply
        is_stated = np.isfinite([*self.instance.pressure.ends, *supply.ends])
        is_stated[2:] &= ~supply.fixed
        for node, stated in zip(network.nodes, is_stated.T.tolist(), strict=True):
            yield from (LimitRef(node.id, key) for key in compress(_NODE_WORDS, stated))
        for arc, lifted in zip(network.arcs, self._lifted, strict=True):
            yield from (LimitRef(arc.id, key) for key in _differing(arc, lifted, _ARC_FIELDS))
            for machine in _machines(arc):
                fields = _differing(machine, _lift(machine, _MACHINE_FIELDS, ()), _MACHINE_FIELDS)
                yield from (LimitRef(arc.id, key, machine.id) for key in fields)
        yield from (LimitRef(group.id, RULE) for group in network.rules)
        yield from (LimitRef(row.label, OWN) for row in self.instance.own_rows)

    def keeping(self, kept: Collection[LimitRef]) -> Instance:
        """All other limits are lifted."""
        instance, network = self.instance, self.instance.network
        masks = {key: np.zeros(len(network.nodes), dtype=bool) for key in _NODE_WORDS}
        by_arc: dict[int, set[LimitRef]] = defaultdict(set)
        for ref in kept:
            if ref.field in masks:
                masks[ref.field][network.node_index[ref.element]] = True
            elif ref.field not in (RULE, OWN):
                by_arc[network.arc_index[ref.element]].add(ref)
        arcs = list(self._lifted)
        for place, own in by_arc.items():
            arcs[place] = _lifted_arc(network.arcs[place], own)

        def lifted(bounds: Bounds, name: str, lowest: Any, highest: Any) -> Bounds:
            return Bounds(
                np.where(masks[f"{name}.lower"], bounds.lower, lowest),
                np.where(masks[f"{name}.upper"], bounds.upper, highest),
            )

        def eased(flow: Bounds) -> Bounds:
            """That an entry takes no gas back is a limit like any other."""
            return flow.where(instance.supply.fixed, lifted(flow, "supply", -inf, inf))

        rules = tuple(group for group in network.rules if LimitRef(group.id, RULE) in kept)
        return replace(
            instance,
            network=replace(network, arcs=tuple(arcs), rules=rules),
            own_rows=tuple(row for row in instance.own_rows if LimitRef(row.label, OWN) in kept),
            technical_pressure=lifted(instance.technical_pressure, "pressure", 0, inf),
            contract_pressure=lifted(instance.contract_pressure, "pressure", -inf, inf),
            amounts={measure: eased(bounds) for measure, bounds in instance.amounts.items()},
        )

    def quoted(self, ref: LimitRef) -> Limit:
        instance, network = self.instance, self.instance.network
        if ref.field == RULE:
            group = next(group for group in network.rules if group.id == ref.element)
            return Limit(group.id, "decisionGroup", None, "", group.file, group.line)
        if ref.field == OWN:
            row = next(row for row in instance.own_rows if row.label == ref.element)
            return Limit(row.label, row.description, None, "", row.file, row.line)
        if ref.field in _NODE_WORDS:
            quote = pressure_limit if ref.field.startswith("pressure") else supply_limit
            side: Side = "lower" if ref.field.endswith("lower") else "upper"
            return quote(instance, network.node_index[ref.element], side)
        arc = network.arcs[network.arc_index[ref.element]]
        if not ref.machine:
            wish = instance.nomination.arcs.get(arc.id)
            record = wish if wish and ref.field in wish.written else arc
            unit = _ARC_FIELDS[ref.field].unit
            end = network.node_index[arc.inlet if ref.field.startswith("inlet") else arc.outlet]
            air = float(instance.air_pressure[end]) if "pressure" in ref.field else None
            return limit_of(arc.id, record, ref.field, getattr(arc, ref.field), unit, air)
        machine = next(each for each in _machines(arc) if each.id == ref.machine)
        name, value = f"{arc.id}.{machine.id}", getattr(machine, ref.field)
        if ref.field == "drive":
            return limit_of(name, machine.drive, "power_limit", nan, "")
        number = value if isinstance(value, float) else nan
        return limit_of(name, machine, ref.field, number, _MACHINE_FIELDS[ref.field].unit)

    def words(self, ref: LimitRef) -> str:
        limit = self.quoted(ref)
        if ref.field == RULE:
            return self._rule_in_words(limit.element)
        if ref.field == OWN:
            return f"your constraint {limit.element} ({limit.limit})"
        words = _NODE_WORDS.get(ref.field) or (_ARC_FIELDS | _MACHINE_FIELDS)[ref.field].words
        if limit.value is None or not isfinite(limit.value):
            return f"{words} of {limit.element}"
        return f"{words} of {quoted(limit)}"

    def _rule_in_words(self, name: str) -> str:
        group = next(group for group in self.instance.network.rules if group.id == name)
        demands = [demand for option in group.alternatives for demand in option.demands]
        if len(demands) == 1 and group.id == fixing(demands[0]).id:
            return f"the fixed state of {demands[0].arc} ({' or '.join(sorted(demands[0].states))})"
        return f"the rule '{name}'"


def _machines(arc: Arc) -> tuple[Compressor, ...]:
    return arc.machinery.compressors if isinstance(arc, CompressorStation) and arc.machinery else ()


def _differing(record: object, lifted: object, fields: Collection[str]) -> list[str]:
    return [key for key in fields if getattr(record, key, None) != getattr(lifted, key, None)]


def _lift(record: Any, fields: dict[str, _Field], kept: Collection[str]) -> Any:
    changes = {
        key: field.lifted(getattr(record, key)) if callable(field.lifted) else field.lifted
        for key, field in fields.items()
        if key not in kept and hasattr(record, key)
    }
    return replace(record, **changes)


def _lifted_arc(arc: Arc, kept: set[LimitRef]) -> Arc:
    def fields(machine: str) -> list[str]:
        return [ref.field for ref in kept if ref.machine == machine]

    lifted: Arc = _lift(arc, _ARC_FIELDS, fields(""))
    if isinstance(lifted, CompressorStation) and lifted.machinery:
        machinery = lifted.machinery.with_each(lambda m: _lift(m, _MACHINE_FIELDS, fields(m.id)))
        return replace(lifted, machinery=machinery)
    return lifted

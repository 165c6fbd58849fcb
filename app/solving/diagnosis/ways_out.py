"""Ways out of a nomination that was not validated. Each is solved to feasibility."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from gasnlp.codegen.physics.point.multipliers import Price
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import CompressorStation, ControlValve
from gasnlp.codegen.records.violations import ELEMENT_CLASSES, PRESSURE_CLASSES, Violation
from gasnlp.codegen.records.violations import ConstraintClass as Class
from gasnlp.solving.diagnosis.near_miss import NearMiss
from gasnlp.solving.diagnosis.widening import Widening, widenings
from gasnlp.solving.stages.stage import Stage

_LIMIT_WEIGHT = 0.01
"""The weight of the limits under trial."""
_ENOUGH = 3
"""Ways out, after which decisions that came less close are not tried."""


@dataclass(frozen=True, eq=False)
class RelaxedLimits:
    """A stage that misses nothing but limits of one kind."""

    stage: Stage


@dataclass(frozen=True)
class _Kind:
    """Limits that give way together: whole classes, or the rows that enforce some fields."""

    names: tuple[str, ...]
    helpers: tuple[str, ...] = ()
    """May give way along with them."""
    raising: bool = False
    """Pressure maxima give way too, and one of them must."""
    is_local: bool = True
    """The change leaves the flows in the rest of the network as they are."""


_FLOWS = _Kind((Class.SUPPLY, Class.HEAT_POWER), is_local=False)
_DRIVES = _Kind((Class.DRIVE,))
_KINDS = (
    _Kind((Class.OWN,), is_local=False),
    _Kind((Class.PRESSURE,)),
    _Kind((Class.PRESSURE,), raising=True),
    _Kind((Class.CONTRACT_PRESSURE,)),
    _Kind((Class.CONTRACT_PRESSURE,), raising=True),
    _FLOWS,
    _DRIVES,
    _Kind((Class.SHAFT_SPEED,), helpers=(Class.DRIVE,)),
    _Kind(("ratio_max", "torque_max", "set_ratio", "ratio_min")),
    _Kind(("surge_line", "choke_line")),
    _Kind(("set_pressure",)),
    _Kind(("inlet_pressure_min", "outlet_pressure_max", "differential_max")),
    _Kind(("differential_min",)),
    _Kind(("reduction_factor_min", "reduction_factor_max")),
    _Kind((Class.QUALITY,), is_local=False),
    _Kind((Class.SPEED,)),
    _Kind((Class.FLOW,), is_local=False),
    _Kind((Class.VALVE,)),
    _Kind(PRESSURE_CLASSES),
    _Kind(PRESSURE_CLASSES, raising=True),
)


def diagnose(
    near_misses: Sequence[NearMiss], powered: Callable[[], Iterable[NearMiss]]
) -> Iterator[RelaxedLimits | Widening]:
    """Try each kind of limits alone, and wider pipes, on the first decisions where it helps.

    `powered` finds decisions that suit stronger drives, which is costly.
    """
    found: dict[_Kind, RelaxedLimits] = {}
    wider: list[Widening] = []
    for near_miss in near_misses:
        for kind in _KINDS:
            is_covered = any(set(other.names) < set(kind.names) for other in found)
            if (
                kind not in found
                and not is_covered
                and (relaxed := _relaxed_limits(kind, near_miss))
            ):
                found[kind] = relaxed
        wider = wider or widenings(near_miss)
        if len(found) + len(wider) >= _ENOUGH:
            break
    yield from (found[kind] for kind in _KINDS if kind in found)
    yield from wider
    if _DRIVES not in found and _may_lack_a_station(near_misses[0]):
        yield from filter(None, (_relaxed_limits(_DRIVES, near_miss) for near_miss in powered()))


def _relaxed_limits(kind: _Kind, near_miss: NearMiss) -> RelaxedLimits | None:
    region = near_miss.region if kind.is_local else None
    may_help = _binds(kind, near_miss) and (region is None or _solve_relaxed(kind, region))
    stage = _solve_relaxed(kind, near_miss) if may_help else None
    return RelaxedLimits(stage) if stage else None


def _binds(kind: _Kind, near_miss: NearMiss) -> bool:
    if kind is _FLOWS:
        return True
    if near_miss.binding is None:  # the hard limits conflict among themselves
        return _exists(kind, near_miss.instance)
    binding = [p for p in near_miss.binding if _is_of(kind.names, p)]
    if set(kind.names) <= set(PRESSURE_CLASSES):
        binds = any((p.limit == "pressure_max") == kind.raising for p in binding)
        return binds and _exists(kind, near_miss.instance)
    return any(_room(p, near_miss.instance) > 0 for p in binding)


def _exists(kind: _Kind, instance: Instance) -> bool:
    """Whether these are hard classes, and the instance has such limits."""
    present: dict[str, object] = {
        Class.CONTRACT_PRESSURE: instance.contract_pressure.limited.any(),
        Class.QUALITY: instance.binding_quality_limits,
        Class.OWN: instance.own_rows,
    }
    hard = set(Class) - ELEMENT_CLASSES - {Class.SHAFT_SPEED}
    return all(name in hard and present.get(name, True) for name in kind.names)


def _solve_relaxed(kind: _Kind, near_miss: NearMiss) -> Stage | None:
    relaxed = (*kind.names, *kind.helpers)
    stage = near_miss.solve(dict.fromkeys(relaxed, _LIMIT_WEIGHT), curtailing=not kind.raising)
    if stage is None:
        return None
    missed, instance = stage.violations, near_miss.instance
    is_own = any(_is_of(kind.names, v) and (v.excess or not kind.raising) for v in missed)
    is_sound = all(_is_of(relaxed, v) and v.amount <= _room(v, instance) for v in missed)
    return stage if is_sound and is_own else None


def _is_of(names: Sequence[str], constraint: Price | Violation) -> bool:
    if constraint.category in ELEMENT_CLASSES and constraint.limit in names:
        return True
    return constraint.category in names


def _room(constraint: Price | Violation, instance: Instance) -> float:
    """How far a limit can give way: a regulator cannot raise the pressure, nor an exit suck."""
    network = instance.network
    if constraint.limit == "differential_min":
        valve = network.arcs[network.arc_index[constraint.element]]
        assert isinstance(valve, ControlValve)
        return valve.differential_min and valve.differential_min + instance.scales.tolerance("bar")
    is_minimum = isinstance(constraint, Violation) and not constraint.excess
    if constraint.category in PRESSURE_CLASSES and is_minimum:
        node = network.node_index[constraint.element]
        lowest, air = instance.pressure.lower[node], instance.air_pressure[node]
        if network.nodes[node].kind == "sink" and lowest > air:
            return float(lowest - air)
    return float("inf")


def _may_lack_a_station(near_miss: NearMiss) -> bool:
    """A very weak drive gets its station bypassed. Where machines bind, they are not idle."""
    network = (near_miss.region or near_miss).instance.network
    whole = near_miss.instance.network
    nearby = {
        station.id
        for station in whole.arcs_of(CompressorStation)
        if station.machinery and {station.inlet, station.outlet} & network.node_index.keys()
    }
    working = {p.element for p in near_miss.binding or () if p.category == Class.SHAFT_SPEED}
    return bool(nearby) and not working

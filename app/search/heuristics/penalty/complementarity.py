"""A switch's complementarity constraint, q d = 0, as quadratic penalties on free arcs.

With q the flow and d = p_u − p_v, a closed arc penalizes q and an open one penalizes d. An active
facility stays as it is, between two free arcs that penalize d and beside one that penalizes q.
A switch's duty is its flow and the pressures at its ends, and its gap the distance from a setting.
"""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from gasnlp.codegen.physics import Point
from gasnlp.codegen.physics.network.usual_pressures import usual_range
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import AnyPressureArc, Arc, ControlValve, Facility, Valve
from gasnlp.search.enclosures.switches.boxes import OperatingPoint

Range = tuple[float, float]
ZERO, ANY = (0.0, 0.0), (-inf, inf)


@dataclass(frozen=True)
class GapUnits:
    """The flow and the pressure drop that make a gap of 1."""

    flow: float
    pressure: float

    @classmethod
    def of(cls, instance: Instance) -> "GapUnits":
        """About a hundredth of the supplies and of the pressure range, whatever their size."""
        scales, pressure = instance.scales, usual_range(instance)
        flow = float(np.linalg.norm(instance.supply.middle)) / 100
        upper = np.median(np.minimum(pressure.upper, 2 * pressure.lower + 100))
        width = float(upper - pressure.lower.min()) / 60
        return cls(max(flow, scales.flow_smoothing), max(width, 100 * scales.pressure_tolerance))


@dataclass(frozen=True)
class PenaltyTerm:
    """It costs Σ weight × (distance from the range)² over q and d, and `lift` × d²."""

    arc: AnyPressureArc
    flows: Range
    drops: Range
    flow_weight: float
    drop_weight: float
    lift: float = 0.0

    def excess(self, duty: OperatingPoint) -> tuple[float, float]:
        """Of q and d over their ranges, or their shortfall if negative."""
        return _beyond(duty.flow, self.flows), _beyond(duty.inlet - duty.outlet, self.drops)

    def gaps(self, duty: OperatingPoint, units: GapUnits) -> tuple[float, float]:
        flow, drop = self.excess(duty)
        return abs(flow) / units.flow, abs(drop) / units.pressure


@dataclass(frozen=True)
class PenalizedSwitch:
    """What stands in for a switchable arc."""

    terms: tuple[PenaltyTerm, ...]
    setting: Setting | None = None
    facility: Arc | None = None
    """If it is active: the arc itself, between nodes of its own."""


def decided(instance: Instance, arc: Arc, setting: Setting, weight: float = 1.0) -> PenalizedSwitch:
    def term(link: AnyPressureArc, flows: Range, drops: Range) -> PenaltyTerm:
        return PenaltyTerm(link, flows, drops, weight, weight)

    if setting.state is State.CLOSED:
        most = arc.differential_max if isinstance(arc, Valve) else inf
        return PenalizedSwitch((term(_free(arc), ZERO, (-most, most)),), setting)
    if setting.state is not State.ACTIVE:
        density, direction = instance.mean_gas.norm_density, setting.direction
        lower = max(
            arc.flow_min * density if arc.flow_min > 0 else -inf, 0 if direction > 0 else -inf
        )
        upper = min(
            arc.flow_max * density if arc.flow_max < 0 else inf, 0 if direction < 0 else inf
        )
        return PenalizedSwitch((term(_free(arc), (min(lower, upper), upper), ZERO),), setting)
    suction, discharge, beside = (part_of(arc, x) for x in ("suction", "discharge", "beside"))
    terms = (
        term(AnyPressureArc(id=beside, inlet=arc.inlet, outlet=arc.outlet), ZERO, ANY),
        term(AnyPressureArc(id=suction, inlet=arc.inlet, outlet=suction), ANY, ZERO),
        term(AnyPressureArc(id=discharge, inlet=discharge, outlet=arc.outlet), ANY, ZERO),
    )
    return PenalizedSwitch(terms, setting, replace(arc, inlet=suction, outlet=discharge))


def undecided(
    arc: Arc,
    duty: OperatingPoint,
    units: GapUnits,
    weights: tuple[float, float],
    lift: float,
    smoothing: float,
) -> PenalizedSwitch:
    """Between closed and passing gas, as a regulator or an ideal machine if it is one.

    The two have the penalties A and B, of which one must vanish. The term has the gradient of
    A B/(A + B) at the given duty, with smoothing² added to each.
    """
    flow, drop = duty.flow, duty.inlet - duty.outlet
    drops = ZERO
    if isinstance(arc, Facility) and flow >= 0:
        drops = (0, inf) if isinstance(arc, ControlValve) else (-inf, 0)
    term = PenaltyTerm(_free(arc), ZERO, drops, *weights, lift)
    closing, passing = term.gaps(duty, units)
    a = weights[0] * closing**2 + smoothing**2
    b = weights[1] * passing**2 + lift * (drop / units.pressure) ** 2 + smoothing**2
    closed, passes = (b / (a + b)) ** 2, (a / (a + b)) ** 2
    scaled = closed * weights[0], passes * weights[1], passes * lift
    return PenalizedSwitch((PenaltyTerm(term.arc, ZERO, drops, *scaled),))


def duty_at(point: Point, arc: Arc) -> OperatingPoint:
    pressures = point.levels["p"]
    return OperatingPoint(point.levels["q"][arc.id], pressures[arc.inlet], pressures[arc.outlet])


def part_of(arc: Arc, name: str) -> str:
    """No file can hold this separator, so no id is taken."""
    return f"{arc.id}\0{name}"


def _free(arc: Arc) -> AnyPressureArc:
    """With the flow limits that hold in every state."""
    two_way = State.OPEN in arc.states or State.BYPASS in arc.states
    return AnyPressureArc(
        id=arc.id,
        inlet=arc.inlet,
        outlet=arc.outlet,
        flow_min=min(arc.flow_min, 0) if two_way else 0.0,
        flow_max=max(arc.flow_max, 0),
        operating_flow_min=min(arc.operating_flow_min, 0),
        operating_flow_max=max(arc.operating_flow_max, 0),
    )


def _beyond(value: float, limits: Range) -> float:
    return value - min(max(value, limits[0]), limits[1])

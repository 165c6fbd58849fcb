"""The sizes of an instance's flows and pressures, from which its tolerances follow."""

import re
from dataclasses import dataclass
from math import floor, inf, log10, pi, prod

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.instance.atmosphere import SEA_LEVEL
from gasnlp.codegen.records.network import (
    CompressorStation,
    ControlValve,
    Facility,
    FixedLoss,
    Network,
    Pipe,
    Resistor,
)
from gasnlp.codegen.records.topology import bridge_flows, connected_parts
from gasnlp.codegen.records.violations import TOLERANCE

_SMOOTHING = 0.01
"""In units of the flow scale. It changes q |q| by 0.005 % at one such unit."""

_LOW_PRESSURE = 0.5
"""bar gauge. Below it, budgets are counted in millibars, whatever else the network holds."""
_DISTRIBUTION = 7.0
"""bar. A grid that is fed below it ranges up to its entries' limits, however loose the others."""
_LOWEST_SERVICE = 0.01
"""bar gauge. No grid runs lower, so a lower limit only reflects thin air on a hill."""
_SMALLEST_PRESSURE = 1e-3
_SMALLEST_FLOW = 1e-5
"""bar and kg/s. Tolerances are then 0.01 Pa and 5 ml/h, and finer ones drown in rounding."""
_USUAL_DENSITY, _USUAL_SPEED = 0.8, 10.0
"""kg/m³ per bar, and m/s."""

FLOW_UNITS = ("kg/s", "kmol/s", "m3/s", "MW")
"""What is measured in these shrinks with the flows."""


@dataclass(frozen=True)
class Scales:
    """What counts as one unit in this instance. Both are 1 on a transport network, never more."""

    pressure: float = 1.0
    """bar"""
    flow: float = 1.0
    """kg/s"""

    def of(self, unit: str) -> float:
        """The scale of whatever is measured in one of the model's units, or in their powers."""
        if converted := re.fullmatch(r"10\^(-?\d+) ?(.*)", unit):  # an own row in `10^-3 MW`
            return self.of(converted[2]) / 10 ** float(converted[1])
        if "^" in unit:
            powers = (factor.split("^") for factor in unit.split("*"))
            return min(prod(self.of(base.strip("()")) ** float(x) for base, x in powers), 1.0)
        return self.pressure if unit == "bar" else self.flow if unit in FLOW_UNITS else 1.0

    def tolerance(self, unit: str) -> float:
        """By how much a row or bound in this unit may be off."""
        return _rounded(TOLERANCE * self.of(unit))

    @property
    def pressure_tolerance(self) -> float:
        return self.tolerance("bar")

    @property
    def flow_tolerance(self) -> float:
        return self.tolerance("kg/s")

    @property
    def flow_smoothing(self) -> float:
        """|q| is rounded off to sqrt(q² + this²)."""
        return _rounded(_SMOOTHING * self.flow)


def scales_of(network: Network, pressure: Bounds, supply: Bounds) -> Scales:
    """From the nodes' limits in bar and kg/s. Powers of ten, so that similar days share them.

    Pressure: a tenth of the range that the limits span, and at most the gauge pressure of any
    low-pressure zone. Flow: see `_flow_scale`, for the network and for its low-pressure zones,
    and at most what must pass a resistor whose loss the smoothing would falsify.
    """
    is_limited = np.isfinite(pressure.upper)
    highest = pressure.upper[is_limited].max(initial=0.0) or inf
    if not is_limited.all():
        highest = max(highest, 2 * pressure.lower.max() - SEA_LEVEL)
    fed = pressure.upper[supply.upper > 0].max(initial=0.0)
    if 0 < fed < _DISTRIBUTION and not network.arcs_of(CompressorStation):
        highest = fed
    span = highest - max(pressure.lower.min(), 0.0)
    zone_pressures = _zone_pressures(network, pressure)
    gauge = zone_pressures - SEA_LEVEL
    low = gauge < _LOW_PRESSURE
    service = max(gauge[low].min(initial=inf), _LOWEST_SERVICE)

    forced = np.clip(0.0, supply.lower, supply.upper)
    flow = min(
        _flow_scale(forced),
        _flow_scale(forced[low]),
        _through_resistors(network, zone_pressures, supply),
    )
    if flow == inf:  # the pressures drive the flows: what would the strongest pipe carry?
        pipes = network.arcs_of(Pipe)
        inlets = [network.node_index[pipe.inlet] for pipe in pipes]
        areas = pi / 4 * np.array([pipe.diameter for pipe in pipes]) ** 2
        flow = max(_USUAL_DENSITY * _USUAL_SPEED * zone_pressures[inlets] * areas, default=inf) / 5
    return Scales(
        _power_of_ten(min(span / 10, service), _SMALLEST_PRESSURE),
        _power_of_ten(flow, _SMALLEST_FLOW),
    )


def with_regulated_outlets(network: Network, pressure: Bounds) -> Bounds:
    """The nodes' limits while all control valves are active."""
    upper = pressure.upper.copy()
    for valve in network.arcs_of(ControlValve):
        outlet = network.node_index[valve.outlet]
        upper[outlet] = min(upper[outlet], valve.outlet_pressure_max, valve.set_pressure or inf)
    return Bounds(pressure.lower, upper)


def _zone_pressures(network: Network, pressure: Bounds) -> Floats:
    """For each node, the lowest upper limit of pressure on its side of all facilities.

    Without any, the highest lower limit that lies above the air's pressure.
    """
    upper = with_regulated_outlets(network, pressure).upper
    passive = np.array([not isinstance(arc, Facility) for arc in network.arcs], dtype=bool)
    zones = connected_parts(len(upper), network.inlets[passive], network.outlets[passive])
    lowest = np.full(len(upper), inf)
    np.minimum.at(lowest, zones, upper)
    needed = np.zeros(len(upper))
    np.maximum.at(needed, zones, pressure.lower)
    return np.where(np.isinf(lowest) & (needed > SEA_LEVEL + _SMALLEST_PRESSURE), needed, lowest)[
        zones
    ]


def _flow_scale(supplies: Floats) -> float:
    """A fifth of the throughput, and at most ten mean supplies: smoothing spares a mean one."""
    sizes = np.abs(supplies[supplies != 0])
    throughput = max(supplies[supplies > 0].sum(), -supplies[supplies < 0].sum())
    return float(min(throughput / 5, 10 * sizes.mean())) if len(sizes) else inf


def _through_resistors(network: Network, pressures: Floats, supply: Bounds) -> float:
    """The smallest flow forced through a fixed loss, or a drag that feels the usual smoothing."""

    def is_sensitive(arc: Resistor) -> bool:
        if isinstance(arc.loss, FixedLoss):
            return arc.loss.pressure_loss > 0
        density = _USUAL_DENSITY * pressures[network.node_index[arc.inlet]]
        flux = _SMOOTHING / (pi / 4 * arc.loss.diameter**2)
        # Smoothing adds up to smoothing²/2 to q |q|, and the loss is ζ (q/A)²/(2 ρ), in Pa.
        return bool(arc.loss.drag_factor * flux**2 / 4 > 1e5 * TOLERANCE * density)

    arcs = [network.arc_index[arc.id] for arc in network.arcs_of(Resistor) if is_sensitive(arc)]
    if not arcs:
        return inf
    flows = bridge_flows(network.inlets, network.outlets, supply)[np.array(arcs)]
    forced = np.abs(np.clip(0.0, flows.lower, flows.upper))
    return float(forced[forced >= _SMALLEST_FLOW].min(initial=inf))


def _rounded(product: float) -> float:
    """1e-06 rather than 1.0000000000000002e-06, as users get to read it."""
    return float(f"{product:.12g}")


def _power_of_ten(size: float, smallest: float) -> float:
    """Rounded down, though not for a rounding error."""
    return 10.0 ** floor(log10(min(max(size, smallest), 1.0)) + 1e-9)

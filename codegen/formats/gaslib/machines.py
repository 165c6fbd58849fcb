"""The compressors and drives of a .cs file, with their polynomials in the records' units."""

from dataclasses import replace
from functools import cache
from math import inf, isnan, nan
from typing import Literal, get_args

import numpy as np

from gasnlp.codegen.formats.elements.kinds import DRIVE, PISTON
from gasnlp.codegen.formats.gaslib.element import Element
from gasnlp.codegen.formats.quantities import units
from gasnlp.codegen.formats.quantities.numbers import Allowed
from gasnlp.codegen.formats.vocabulary import GROUPS, Field
from gasnlp.codegen.records.machines import (
    Biquadratic,
    Compressor,
    Drive,
    PistonCompressor,
    Quadratic,
    TurboCompressor,
)
from gasnlp.codegen.records.written import Written

DriveKind = Literal["gasTurbine", "gasDrivenMotor", "electricMotor", "steamTurbine"]
DRIVE_KINDS: tuple[DriveKind, ...] = get_args(DriveKind)

KILO = 1000.0
"""GasLib's kW and 1/min against the records' MW and 1000/min."""
_ICE = units.ZERO_CELSIUS
TO_KELVIN = np.array([[1, -_ICE, _ICE * _ICE], [0, 1, -2 * _ICE], [0, 0, 1]])
"""Turns a quadratic's coefficients over °C into those over K."""

_ZERO: Quadratic = (0.0, 0.0, 0.0)
_PISTON = tuple(  # GasLib writes 0 for a torque limit that is not known
    replace(field, allowed=Allowed.NOT_NEGATIVE) if field.key == "torque_max" else field
    for field in PISTON.fields
)
_REQUIRED = ("speed_min", "speed_max", "operating_volume", "efficiency", "ratio_max")
_CHOKE_MODES = {mode: mode for mode in ("chokeline", "maxSpeedIsoline", "constMaxVolFlow")}
_SURGE_MODES = {mode: mode for mode in ("surgeline", "maxSpeedIsoline")}


def read_drive(element: Element) -> Drive | None:
    kind = next((kind for kind in DRIVE_KINDS if kind.lower() == element.key), None)
    if kind is None:
        element.unknown("drive type", element.name, DRIVE_KINDS)
        return None
    element.skip("specificEnergyConsumptionMeasurements", "maximalPowerMeasurements")
    if kind == "steamTurbine":
        values = element.values(DRIVE.fields, ("power_min", "rated_power", "explicit"))
        limit = ((values.pop("rated_power"), 0.0, 0.0), _ZERO, _ZERO)
    else:
        values = {"written": _quoted(element, power_limit="power_fun")}
        limit = _power_limit(element, kind)
    rate = _quadratic(element, "energy_rate_fun", x_scale=KILO, scale=1 / KILO)
    return Drive(id=element.id, kind=kind, energy_rate=rate, power_limit=limit, **values)


def read_compressor(element: Element, drive: Drive) -> Compressor | None:
    faults = element.findings.count
    if element.key == "turbocompressor":
        return element.checked(_with_range_modes(element, _turbo(element, drive)), faults)
    if element.key == "pistoncompressor":
        element.skip("additionalReductionVolFlow")
        values = element.values(_PISTON, _REQUIRED)
        values["torque_max"] = values.get("torque_max") or inf
        return element.checked(PistonCompressor(id=element.id, drive=drive, **values), faults)
    element.unknown("compressor type", element.name, ("turboCompressor", "pistonCompressor"))
    return None


def _quoted(element: Element, **curves: str) -> dict[str, Written]:
    """A curve has a name and a place, but no one value."""
    return {
        key: Written(name, nan, "", element.source.file, first.line)
        for key, name in curves.items()
        for first in element.children(f"{name}_coeff_1")[:1]
    }


def _turbo(element: Element, drive: Drive) -> TurboCompressor:
    element.skip(
        "efficiencyOfChokeline", "surgelineMeasurements", "characteristicDiagramMeasurements"
    )
    values = element.values(GROUPS["compressor"], _REQUIRED)
    values["written"] |= _quoted(element, surge_line="surgeline", choke_line="chokeline")
    return TurboCompressor(
        id=element.id,
        drive=drive,
        **values,
        head=_biquadratic(element, "n_isoline"),
        efficiency=_biquadratic(element, "eta_ad_isoline"),
        surge_line=_quadratic(element, "surgeline"),
        choke_line=_quadratic(element, "chokeline"),
    )


def _with_range_modes(element: Element, turbo: TurboCompressor) -> TurboCompressor:
    """The schema names the modes without defining them, so each reading comes with a warning."""
    a, b, c = (_at(row, turbo.speed_max) for row in turbo.head)
    top_speed_head = (a, b, c)
    if element.keyword("surgelineMode", _SURGE_MODES) == "maxSpeedIsoline":
        element.warn("surgelineMode: the isoline of the top speed replaces the surge line")
        turbo = replace(turbo, surge_line=top_speed_head)
    match element.keyword("chokelineMode", _CHOKE_MODES):
        case "maxSpeedIsoline":
            element.warn("chokelineMode: the isoline of the top speed alone limits the flow")
            return replace(turbo, choke_line=_ZERO)
        case "constMaxVolFlow":
            element.warn("chokelineMode: the flow is limited to where the top speed chokes")
            return replace(turbo, choke_line=_flow_limit(element, top_speed_head, turbo.choke_line))
    return turbo


def _flow_limit(element: Element, top_speed_head: Quadratic, choke_line: Quadratic) -> Quadratic:
    """A line through the point where the two meet, upright to within 1 % of its flow."""
    gap = np.polynomial.Polynomial(np.subtract(top_speed_head, choke_line))
    if isnan(gap(0)):
        return choke_line
    roots = map(complex, gap.roots())
    flows = [root.real for root in roots if not root.imag and gap.deriv()(root.real) < 0]
    head = _at(choke_line, flows[0]) if flows else 0.0
    if head <= 0 or flows[0] <= 0:
        element.fault("constMaxVolFlow needs a choke line that meets the top speed's isoline")
        return choke_line
    return (-99 * head, 100 * head / flows[0], 0.0)


def _at(quadratic: Quadratic, x: float) -> float:
    return quadratic[0] + quadratic[1] * x + quadratic[2] * x * x


def _power_limit(element: Element, kind: DriveKind) -> Biquadratic:
    """From kW over (°C, 1/min) to MW over (K, 1000/min)."""
    if kind != "gasTurbine" and not any(element.has(f"power_fun_coeff_{i}") for i in range(4, 10)):
        return (_quadratic(element, "power_fun", x_scale=KILO, scale=1 / KILO), _ZERO, _ZERO)
    a, b, c = (TO_KELVIN @ _biquadratic(element, "power_fun") / KILO).tolist()
    return (tuple(a), tuple(b), tuple(c))


def _quadratic(
    element: Element, name: str, *, first: int = 1, x_scale: float = 1.0, scale: float = 1.0
) -> Quadratic:
    """`scale` F(`x_scale` x), where F has the three coefficients from number `first` on."""
    a, b, c = (_coefficient(element, name, first + i) * x_scale**i * scale for i in range(3))
    return (a, b, c)


def _coefficient(element: Element, name: str, number: int) -> float:
    tag = f"{name}_coeff_{number}"
    return float(element.values(_field(tag), [tag])[tag])


@cache
def _field(tag: str) -> tuple[Field]:
    return (Field(tag, units.NUMBER, key=tag, tag=tag),)


def _biquadratic(element: Element, name: str) -> Biquadratic:
    """Of a function whose second argument is a speed."""
    a, b, c = (_quadratic(element, name, first=first, x_scale=KILO) for first in (1, 4, 7))
    return (a, b, c)

"""The cubic equation of state of Redlich and Kwong, and what follows from it.

With the covolume b and the packing y = b/v, it reads z = 1/(1 − y) − r y/(1 + y), where r = A/B.
"""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.evaluate import data, value_of
from gasnlp.codegen.algebra.expressions import Expr, Row, log
from gasnlp.codegen.algebra.intervals import enclose, enclose_centred, enclose_derivative

GAS_ROOT = 1 / 3
"""The cubic's three roots add up to 1, so the largest, which is the gas, lies above a third."""
_OMEGA_A, _OMEGA_B = 0.42748, 0.08664
"""They make the critical point a triple root."""
_OVERSHOOT = 2.0
"""Of the Newton step from the estimate to each bound. The sign of the cubic confirms them."""
_NEWTON_STEPS = 8


def cubic_coefficients(p_r: Expr, t_r: Expr) -> tuple[Expr, Expr]:
    """The attraction A = Ω_a p_r/T_r^2.5 and the covolume B = Ω_b p_r/T_r."""
    return _OMEGA_A * p_r / t_r**2.5, _OMEGA_B * p_r / t_r


def cubic_row(z: Expr, attraction: Expr, covolume: Expr) -> Row:
    """z³ − z² + (A − B − B²) z = A B."""
    return z**3 - z**2 + (attraction - covolume - covolume**2) * z == attraction * covolume


def packing(z: Expr, covolume: Expr) -> Expr:
    """y = B/z."""
    return covolume / z


def attraction_ratio(t_r: Expr) -> Expr:
    """r = A/B."""
    return round(_OMEGA_A / _OMEGA_B, 5) / t_r**1.5


def _stiffness(y: Expr, r: Expr) -> Expr:
    """K = (∂p/∂ρ)/(R T) = 1/(1 − y)² − r y (2 + y)/(1 + y)²."""
    return 1 / (1 - y) ** 2 - r * y * (2 + y) / (1 + y) ** 2


def thermal_slope(y: Expr, t_r: Expr) -> Expr:
    """(T/p_r) ∂z/∂T = Ω_b (r (5 + 3 y)/(2 (1 + y)²) − 1/(1 − y)²)/(T_r K)."""
    r = attraction_ratio(t_r)
    excess = r * (2.5 + 1.5 * y) / (1 + y) ** 2 - 1 / (1 - y) ** 2
    return _OMEGA_B * excess / (t_r * _stiffness(y, r))


def heat_departure(y: Expr, t_r: Expr) -> Expr:
    """(c_p⁰ − c_p)/R = 1 − ¾ r ln(1 + y) − P²/K, with P = (v/R) ∂p/∂T.

    The logarithm is the real gas's part in c_v, and P²/K is (c_p − c_v)/R.
    """
    r = attraction_ratio(t_r)
    thermal_pressure = 1 / (1 - y) + r * y / (2 * (1 + y))
    return 1 - 0.75 * r * log(1 + y) - thermal_pressure**2 / _stiffness(y, r)


def enclose_z(_: object, p_r: Bounds, t_r: Bounds) -> Bounds:
    """The roots above 1/3, which all lie below 1 + B. The cubic f is convex there.

    If f(1/3) < 0 there is one. A point z with f(z) ≤ 0 then lies below it, and one with f(z) ≥ 0
    above. Such points are sought beside the root at the middle of the box.
    """
    highest = 1 + _enclose_covolume(p_r, t_r).upper
    middle: tuple[Floats, ...] = p_r.middle, t_r.middle
    root = highest
    for _ in range(_NEWTON_STEPS):
        slope = enclose_derivative(_cubic, 0, root, *middle).lower
        root = np.maximum(root - value_of(_cubic(*map(data, (root, *middle)))) / slope, GAS_ROOT)
    step = _OVERSHOOT * abs(enclose_centred(_cubic, root, p_r, t_r)).upper / np.abs(slope) + 1e-12
    lower, upper = np.maximum(root - step, GAS_ROOT), root + step
    is_single = enclose_centred(_cubic, GAS_ROOT, p_r, t_r).upper < 0
    is_below = enclose_centred(_cubic, lower, p_r, t_r).upper <= 0
    is_above = enclose_centred(_cubic, upper, p_r, t_r).lower >= 0
    return Bounds(
        np.where(is_single & is_below, lower, GAS_ROOT),
        np.where(is_single & is_above, upper, highest),
    )


def enclose_caloric(_: object, p_r: Bounds, t_r: Bounds) -> tuple[Bounds, Bounds, Bounds]:
    """z, the thermal slope and the heat departure."""
    z = enclose_z(None, p_r, t_r)
    y = enclose(packing, z, _enclose_covolume(p_r, t_r))
    return z, enclose_centred(thermal_slope, y, t_r), enclose_centred(heat_departure, y, t_r)


def _enclose_covolume(p_r: Bounds, t_r: Bounds) -> Bounds:
    return enclose(lambda p, t: cubic_coefficients(p, t)[1], p_r, t_r)


def _cubic(z: Expr, p_r: Expr, t_r: Expr) -> Expr:
    return cubic_row(z, *cubic_coefficients(p_r, t_r)).residual

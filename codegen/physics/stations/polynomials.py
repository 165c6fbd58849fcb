"""The fitted curves of compressors and drives, with their coefficients indexed by power."""

from collections.abc import Sequence

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.records.machines import Biquadratic, Quadratic

_POWERS = range(3)


def polynomial(coefficients: Sequence[Expr], x: Expr) -> Expr:
    """c₀ + c₁ x + c₂ x²."""
    constant, linear, square = coefficients
    return constant + linear * x + square * x**2


def quadratic(
    m: Context,
    name: str,
    domain: Domain,
    curves: Sequence[Quadratic],
    x: Expr,
    unit: str,
    text: str,
) -> Expr:
    """Σ name(a,i) xⁱ, with one curve for each key of the domain."""
    values = np.reshape(curves, (-1, 3))
    table = [m.coefficient(name, (i,), domain, values[:, i], unit=unit, text=text) for i in _POWERS]
    return polynomial([coefficient[m.a] for coefficient in table], x)


def biquadratic(
    m: Context,
    name: str,
    domain: Domain,
    surfaces: Sequence[Biquadratic],
    arguments: tuple[Expr, Expr],
    unit: str,
    text: str,
) -> Expr:
    """Σ name(a,i,j) xⁱ yʲ, with one surface for each key of the domain."""
    (x, y), values = arguments, np.reshape(surfaces, (-1, 3, 3))

    def coefficient(i: int, j: int) -> Expr:
        return m.coefficient(name, (i, j), domain, values[:, i, j], unit=unit, text=text)[m.a]

    return polynomial([polynomial([coefficient(i, j) for j in _POWERS], y) for i in _POWERS], x)

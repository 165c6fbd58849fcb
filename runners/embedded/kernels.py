"""A term's formula and its derivatives for one instance, compiled once per process.

Kernels depend on a formula's structure alone, so all networks and stages share them.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import casadi
import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.evaluate import compute
from gasnlp.codegen.algebra.expressions import Ref, Variable
from gasnlp.codegen.algebra.terms import Term


class Kernel:
    """Functions of one vector: the values of the term's `arguments`, variables first."""

    def __init__(self, term: Term) -> None:
        refs = arguments(term)
        self._variable_count = sum(isinstance(ref.symbol, Variable) for ref in refs)
        self._inputs = casadi.SX.sym("inputs", len(refs))
        self._variables = self._inputs[: self._variable_count, 0]
        free = casadi.SX.sym("free", self._variable_count)
        shapes = {
            (ref.symbol, ref.index): _Shape(
                self._inputs[i], casadi.logic_not(free[i]) if i < self._variable_count else 1, 1
            )
            for i, ref in enumerate(refs)
        }
        shape = _shape(compute(term.body, lambda ref: shapes[ref.symbol, ref.index], _LIBRARY))
        self._value = casadi.densify(shape.value)
        gradient = casadi.densify(casadi.gradient(self._value, self._variables))
        self.value = _function([self._inputs], [self._value])
        self.gradient = _function([self._inputs], [self._value, gradient])
        self._affine = _function([self._inputs, free], [casadi.densify(casadi.SX(shape.affine))])

    @cached_property
    def hessian(self) -> tuple[casadi.Function, Positions, Positions]:
        """The upper triangle's entries times a multiplier, with their rows and columns."""
        multiplier = casadi.SX.sym("multiplier")
        upper = casadi.triu(casadi.hessian(self._value, self._variables)[0])
        rows, columns = (np.array(part, dtype=np.intp) for part in upper.sparsity().get_triplet())
        entries = multiplier * casadi.vertcat(casadi.SX(0, 1), *upper.nonzeros())
        return _function([self._inputs, multiplier], [entries]), rows, columns

    def linearize(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The value and the gradient for each row of `inputs`."""
        values, gradients = _call(self.gradient, inputs)
        return values[:, 0], gradients

    def is_affine(self, inputs: Floats, free: Mask) -> Mask:
        """Which instances are affine in their free variables, given the values of the others."""
        return np.asarray(_call(self._affine, inputs, free)[0][:, 0] != 0)


_KERNELS: dict[Hashable, Kernel] = {}


def arguments(term: Term) -> list[Ref]:
    return sorted(term.refs, key=lambda ref: not isinstance(ref.symbol, Variable))


def kernel_of(term: Term) -> Kernel:
    slots = {(ref.symbol, ref.index): slot for slot, ref in enumerate(arguments(term))}
    tape = term.tape
    inputs = ((slots[x.symbol, x.index], isinstance(x.symbol, Variable)) for x in tape.refs)
    structure = tuple(inputs), tape.numbers, tape.steps
    if structure not in _KERNELS:
        _KERNELS[structure] = Kernel(term)
    return _KERNELS[structure]


def _function(inputs: list[Any], outputs: list[Any]) -> casadi.Function:
    return casadi.Function("kernel", inputs, outputs, {"cse": True})


def _call(function: casadi.Function, *inputs: Floats | Mask) -> list[Floats]:
    """Apply `function` to each row. Buffers avoid CasADi's slow conversion of arrays."""
    count = len(inputs[0])
    mapped = function.map(count)
    buffer, run = mapped.buffer()
    arrays = [np.ascontiguousarray(array, dtype=float).ravel() for array in inputs]
    results = [np.empty((count, function.nnz_out(i))) for i in range(function.n_out())]
    for i, array in enumerate(arrays):
        buffer.set_arg(i, array.data)
    for i, result in enumerate(results):
        buffer.set_res(i, result.ravel().data)
    run()
    return results


@dataclass(frozen=True)
class _Shape:
    """An arithmetic that also tells whether a result is constant or affine in free variables."""

    value: Any
    constant: Any
    affine: Any

    @property
    def zero(self) -> Any:
        return casadi.logic_and(self.constant, self.value == 0)

    def __neg__(self) -> _Shape:
        return _Shape(-self.value, self.constant, self.affine)

    def __add__(self, operand: _Shape | float) -> _Shape:
        other = _shape(operand)
        constant = self.constant * other.constant
        return _Shape(self.value + other.value, constant, self.affine * other.affine)

    def __sub__(self, operand: _Shape | float) -> _Shape:
        return self + -_shape(operand)

    def __mul__(self, operand: _Shape | float) -> _Shape:
        other = _shape(operand)
        constant = _any(self.constant * other.constant, self.zero, other.zero)
        affine = _any(constant, self.constant * other.affine, self.affine * other.constant)
        return _Shape(self.value * other.value, constant, affine)

    def __truediv__(self, operand: _Shape | float) -> _Shape:
        other = _shape(operand)
        constant = _any(self.constant * other.constant, self.zero)
        affine = _any(constant, self.affine * other.constant)
        return _Shape(self.value / other.value, constant, affine)

    def __pow__(self, operand: _Shape | float) -> _Shape:
        other = _shape(operand)
        constant = self.constant * other.constant
        return _Shape(self.value**other.value, constant, constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, number: float) -> _Shape:
        return _shape(number) - self

    def __rtruediv__(self, number: float) -> _Shape:
        return _shape(number) / self

    def __rpow__(self, number: float) -> _Shape:
        return _shape(number) ** self


def _shape(operand: _Shape | float) -> _Shape:
    return operand if isinstance(operand, _Shape) else _Shape(casadi.SX(operand), 1, 1)


def _any(first: Any, *others: Any) -> Any:
    return casadi.logic_or(first, _any(*others)) if others else first


def _apply(function: Callable[[Any], Any], operand: _Shape | float) -> _Shape:
    shape = _shape(operand)
    return _Shape(function(shape.value), shape.constant, shape.constant)


_LIBRARY = SimpleNamespace(
    **{name: partial(_apply, getattr(casadi, name)) for name in ("sqrt", "exp", "log", "log10")}
)

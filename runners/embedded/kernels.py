"""A term's formula and its derivatives for one instance, compiled once per process.

Kernels depend on a formula's structure alone, so all networks and stages share them.
"""

from collections.abc import Hashable
from copy import copy
from functools import cached_property, lru_cache
from typing import Any

import casadi
import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.expressions import Ref, Variable
from gasnlp.codegen.algebra.terms import Term
from gasnlp.runners.embedded.affinity import Shape, is_affine


class Kernel:
    """Functions of one vector: the values of the term's `arguments`, variables first."""

    def __init__(self, term: Term) -> None:
        self._tape, self._slots = copy(term.tape), _slots(term)
        self._tape.refs = ()  # or the kernel would keep its first model alive
        self.width = len(term.refs)
        self._inputs = casadi.SX.sym("inputs", self.width)
        self._variables = self._inputs[: sum(isinstance(x.symbol, Variable) for x in term.refs), 0]
        inputs = casadi.vertsplit(self._inputs)
        value = self._tape.run((inputs[slot] for slot in self._slots), casadi)
        self._value = casadi.densify(casadi.SX(value))
        gradient = casadi.densify(casadi.gradient(self._value, self._variables))
        self.value = _function([self._inputs], [self._value])
        self.gradient = _function([self._inputs], [self._value, gradient])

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
        constant = [*~free.T, *[np.True_] * (inputs.shape[1] - free.shape[1])]
        shapes = [Shape(inputs[:, slot], constant[slot]) for slot in self._slots]
        return np.broadcast_to(is_affine(self._tape, shapes), len(inputs)).copy()


_KERNELS: dict[Hashable, Kernel] = {}


def arguments(term: Term) -> list[Ref]:
    return sorted(term.refs, key=lambda ref: not isinstance(ref.symbol, Variable))


def _slots(term: Term) -> tuple[int, ...]:
    """For each reference of its tape, the position among the `arguments`."""
    slots = {(ref.symbol, ref.index): slot for slot, ref in enumerate(arguments(term))}
    return tuple(slots[ref.symbol, ref.index] for ref in term.tape.refs)


def kernel_of(term: Term) -> Kernel:
    variables = sum(isinstance(ref.symbol, Variable) for ref in term.refs)
    structure = variables, _slots(term), term.tape.numbers, term.tape.steps
    if structure not in _KERNELS:
        _KERNELS[structure] = Kernel(term)
    return _KERNELS[structure]


@lru_cache(1024)
def mapped(function: casadi.Function, count: int) -> casadi.Function:
    return function.map(count)


def _function(inputs: list[Any], outputs: list[Any]) -> casadi.Function:
    return casadi.Function("kernel", inputs, outputs, {"cse": True})


def _call(function: casadi.Function, inputs: Floats) -> list[Floats]:
    """Apply `function` to each row. Buffers avoid CasADi's slow conversion of arrays."""
    count = len(inputs)
    buffer, run = mapped(function, count).buffer()
    array = np.ascontiguousarray(inputs, dtype=float).ravel()
    results = [np.empty((count, function.nnz_out(i))) for i in range(function.n_out())]
    buffer.set_arg(0, array.data)
    for i, result in enumerate(results):
        buffer.set_res(i, result.ravel().data)
    run()
    return results

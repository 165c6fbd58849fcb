"""An expression as a flat list of operations, which can be run again and again."""

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.expressions import Binary, Call, Expr, Number, Ref

_OPERATORS: Mapping[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
}


class Tape:
    """Of a sum-free expression. Its slots hold the references, the numbers, and then each result.

    Equal operations on the same slots are done once.
    """

    def __init__(self, expr: Expr) -> None:
        nodes = expr.distinct()
        self.refs = tuple(node for node in nodes if isinstance(node, Ref))
        """By first appearance."""
        numbers = [node for node in nodes if isinstance(node, Number)]
        self.numbers = tuple(number.value for number in numbers)
        slots = {id(leaf): slot for slot, leaf in enumerate((*self.refs, *numbers))}
        leaves = len(slots)
        steps: dict[tuple[str, int, int | None], int] = {}
        for node in nodes:
            if isinstance(node, Binary):
                step = node.operator, slots[id(node.left)], slots[id(node.right)]
                slots[id(node)] = steps.setdefault(step, leaves + len(steps))
            elif isinstance(node, Call):
                slot = slots[id(node.argument)]
                if node.function != "named":
                    slot = steps.setdefault((node.function, slot, None), leaves + len(steps))
                slots[id(node)] = slot
            elif id(node) not in slots:
                raise TypeError("split an expression with sums into terms first")
        self.steps = tuple(steps)
        """An operation, and the slots of its one or two operands."""
        self._result = slots[id(expr)]

    def run(self, values: Iterable[Any], library: Any = np) -> Any:
        """In the arithmetic of the `values` of `refs`, with `library`'s sqrt, exp and logs."""
        slots = [*values, *self.numbers]
        for name, first, second in self.steps:
            if second is None:
                slots.append((_OPERATORS.get(name) or getattr(library, name))(slots[first]))
            else:
                slots.append(_OPERATORS[name](slots[first], slots[second]))
        return slots[self._result]

"""The objective of a .nl file that may have been edited. A .sol file does not hold its value."""

import re
from collections.abc import Iterator

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.render.nl.forms import OPCODES

_FUNCTIONS = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power},
    **{"neg": np.negative, "sqrt": np.sqrt, "log10": np.log10, "log": np.log, "exp": np.exp},
}
_BY_OPCODE = {OPCODES[name]: function for name, function in _FUNCTIONS.items()}


def objective_at(text: str, levels: Floats) -> float | None:
    """None if it uses an operation that gasnlp does not write."""
    graph, linear = _words_after("O0", text), _words_after("G0", text)
    try:
        next(graph)  # its sense
        with np.errstate(all="ignore"):
            value = _value(graph, levels)
        for _ in range(int(next(linear, 0))):
            value += levels[int(next(linear))] * float(next(linear))
    except (LookupError, ValueError, StopIteration, RecursionError):
        return None
    return float(value)


def _words_after(head: str, text: str) -> Iterator[str]:
    words = re.finditer(r"#.*|([^\s#]+)", text.partition(f"\n{head} ")[2])
    return (word[1] for word in words if word[1])


def _value(words: Iterator[str], levels: Floats) -> float:
    word = next(words)
    if word[0] in "nv":
        return float(word[1:] if word[0] == "n" else levels[int(word[1:])])
    if word == OPCODES["sum"]:
        return sum([_value(words, levels) for _ in range(int(next(words)))])
    function = _BY_OPCODE[word]
    return float(function(*[_value(words, levels) for _ in range(function.nin)]))

"""Breaking formulas into lines: before the weakest operator, aligned within brackets.

`textwrap` knows no brackets, and `wadler_lindig` neither fills a line nor aligns to a column.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

WIDTH = 100
_DEEPEST_ALIGNMENT = 64
_SHORT = 12


@dataclass(frozen=True)
class Chain:
    """Operands, each after its operator. A line may end before any operator but the first."""

    links: tuple[tuple[str, Text], ...]

    @cached_property
    def flat(self) -> str:
        return "".join(operator + flat(operand) for operator, operand in self.links)


@dataclass(frozen=True)
class Enclosed:
    opening: str
    inner: Text
    closing: str

    @cached_property
    def flat(self) -> str:
        return self.opening + flat(self.inner) + self.closing


Text = str | Chain | Enclosed


def flat(text: Text) -> str:
    return text if isinstance(text, str) else text.flat


def wrap(text: Text, column: int, indent: int, tail: int = 0) -> str:
    """`text` from `column` on, further lines at `indent`, with room for `tail` more characters."""
    if isinstance(text, str) or column + len(text.flat) + tail <= WIDTH:
        return flat(text)
    if isinstance(text, Chain):
        return _wrap_chain(text, column, indent, tail)
    column += len(text.opening)
    indent = column if column <= _DEEPEST_ALIGNMENT else indent + 4
    return text.opening + wrap(text.inner, column, indent, tail + len(text.closing)) + text.closing


def _wrap_chain(chain: Chain, column: int, indent: int, tail: int) -> str:
    result, broken = "", False
    for place, (operator, operand) in enumerate(chain.links):
        room = tail if place == len(chain.links) - 1 else 1
        length = len(operator) + len(flat(operand)) + room
        # What follows an operand of several lines starts afresh, or it would seem a part of it.
        if place and (broken or _gains_by_new_line(length, column, indent)):
            comma, operator = (",", "") if operator == ", " else ("", f"{operator.strip()} ")
            result += f"{comma}\n{' ' * indent}"
            column = indent
        start = column + len(operator)
        piece = operator + wrap(operand, start, start if place else indent, room)
        broken = "\n" in piece
        column = len(piece.rpartition("\n")[2]) + (0 if broken else column)
        result += piece
    return result


def _gains_by_new_line(length: int, column: int, indent: int) -> bool:
    """An operand that must be broken anyway stays behind a short first one."""
    return column + length > WIDTH and (indent + length <= WIDTH or column - indent > _SHORT)

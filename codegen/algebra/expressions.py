"""Expression trees, and the symbols at their leaves. Every symbol has one index or none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NoReturn

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.sets import Domain, Index, Set

Operator = Literal["+", "-", "*", "/", "**"]
Function = Literal["neg", "named", "sqrt", "exp", "log", "log10"]
Sense = Literal["==", "<=", ">="]


class Expr:
    """A formula. Python's operators build larger ones, and comparisons build rows."""

    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators

    @property
    def children(self) -> tuple[Expr, ...]:
        return ()

    def walk(self) -> Iterator[Expr]:
        """This node and all below it, from left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def distinct(self) -> list[Expr]:
        """Each node once, after its children and from left to right.

        A formula that uses its own results repeatedly has far fewer than its tree.
        """
        found: dict[int, Expr] = {}
        _collect(self, found)
        return list(found.values())

    def __add__(self, other: Operand) -> Expr:
        return _combine("+", self, other)

    def __radd__(self, other: float) -> Expr:
        return _combine("+", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return _combine("-", self, other)

    def __rsub__(self, other: float) -> Expr:
        return _combine("-", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return _combine("*", self, other)

    def __rmul__(self, other: float) -> Expr:
        return _combine("*", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return _combine("/", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return _combine("/", other, self)

    def __pow__(self, other: Operand) -> Expr:
        return _combine("**", self, other)

    def __rpow__(self, other: float) -> Expr:
        return _combine("**", other, self)

    def __pos__(self) -> Expr:
        return self

    def __neg__(self) -> Expr:
        return Call("neg", self)

    def __eq__(self, other: Operand) -> Row:  # type: ignore[override]
        return Row(self, "==", as_expr(other))

    def __le__(self, other: Operand) -> Row:
        return Row(self, "<=", as_expr(other))

    def __ge__(self, other: Operand) -> Row:
        return Row(self, ">=", as_expr(other))

    def __lt__(self, other: Operand) -> NoReturn:
        raise TypeError("a solver cannot keep a strict < or >, nor take min or max: use <= or >=")

    def __ne__(self, other: object) -> NoReturn:
        raise TypeError("a solver cannot keep a !=: use <=, >= or ==")

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value before it is solved: `if` cannot test it")

    def __float__(self) -> NoReturn:
        raise TypeError("an expression is no number: take sqrt, exp and log from gasnlp.modelling")

    def __abs__(self) -> NoReturn:
        raise TypeError("abs() is not smooth: for |x| <= y, write the rows x <= y and -x <= y")

    __gt__ = __lt__
    __hash__ = object.__hash__


Operand = Expr | float


def _collect(node: Expr, found: dict[int, Expr]) -> None:
    for child in node.children:
        if id(child) not in found:
            _collect(child, found)
    found[id(node)] = node


@dataclass(frozen=True, eq=False)
class Number(Expr):
    value: float


@dataclass(frozen=True, eq=False)
class Ref(Expr):
    """A symbol at an index, or a scalar symbol."""

    symbol: Symbol
    index: Index | None = None


@dataclass(frozen=True, eq=False)
class Binary(Expr):
    operator: Operator
    left: Expr
    right: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.left, self.right)


@dataclass(frozen=True, eq=False)
class Call(Expr):
    function: Function
    argument: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.argument,)


@dataclass(frozen=True, eq=False)
class Named(Call):
    """An abbreviation: its argument to every solver, and a name in the text."""

    name: str
    text: str

    @property
    def index(self) -> Index:
        (index,) = {x.index for x in self.distinct() if isinstance(x, Ref) and x.index}
        return index


@dataclass(frozen=True, eq=False)
class Sum(Expr):
    """The sum over a domain's tuples; in a row, over those that contain the row's key.

    The domain shares no other index with the row. Sums do not nest, and a row is linear in them.
    """

    domain: Domain
    body: Expr

    @property
    def children(self) -> tuple[Expr, ...]:
        return (self.body,)


@dataclass(frozen=True, eq=False)
class Row:
    left: Expr
    sense: Sense
    right: Expr

    @property
    def residual(self) -> Expr:
        return self.left - self.right

    def __bool__(self) -> bool:
        raise TypeError(
            "a comparison has no truth value before it is solved, so `if`, `and`, `or` and a "
            "chained a <= x <= b cannot use it: give a list of rows, such as [a <= x, x <= b]"
        )


@dataclass(frozen=True, eq=False)
class Symbol:
    """A parameter or variable. Its arrays span its whole set, or hold one entry for a scalar."""

    name: str
    text: str
    unit: str
    set: Set | None

    def __getitem__(self, index: Index) -> Expr:
        if index.set is not self.set:
            raise TypeError(f"{self.name} is not indexed over {index.set.name}")
        return Ref(self, index)


@dataclass(frozen=True, eq=False)
class Parameter(Symbol):
    """Data, finite wherever a model refers to it."""

    values: Floats
    formula: Expr | None = None
    """How the values follow from other parameters, over `domain` (None for a scalar)."""
    domain: Domain | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Coefficient(Parameter):
    """One of a polynomial's. The files hold them all in one table, indexed by power."""

    table: str
    powers: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Variable(Symbol):
    lower: Floats
    upper: Floats
    start: Floats
    binary: bool = False


def as_expr(operand: Operand) -> Expr:
    return operand if isinstance(operand, Expr) else Number(float(operand))


def is_number(expr: Expr, value: float) -> bool:
    return isinstance(expr, Number) and expr.value == value


def _combine(operator: Operator, first: Operand, second: Operand) -> Expr:
    """Neutral elements vanish, so that an aspect that is switched off leaves no trace."""
    left, right = as_expr(first), as_expr(second)
    neutral = 0 if operator in ("+", "-") else 1
    if is_number(right, neutral):
        return left
    if is_number(left, neutral) and operator in ("+", "*"):
        return right
    if is_number(left, 0) and operator == "-":
        return -right
    if is_number(left, 0) and operator in ("*", "/"):
        return left
    if is_number(right, 0) and operator == "*":
        return right
    return Binary(operator, left, right)


def has_variables(expr: Expr) -> bool:
    return any(isinstance(x, Ref) and isinstance(x.symbol, Variable) for x in expr.distinct())


def has_sum(expr: Expr) -> bool:
    return any(isinstance(node, Sum) for node in expr.distinct())


def named(name: str, text: str, formula: Expr) -> Expr:
    """For a term that a row repeats, where a variable of its own would slow solvers down.

    It may depend on one index, and a name must always stand for the same formula.
    """
    return Named("named", formula, name, text) if has_variables(formula) else formula


def sqrt(argument: Operand) -> Expr:
    return Call("sqrt", as_expr(argument))


def exp(argument: Operand) -> Expr:
    return Call("exp", as_expr(argument))


def log(argument: Operand) -> Expr:
    return Call("log", as_expr(argument))


def log10(argument: Operand) -> Expr:
    return Call("log10", as_expr(argument))

"""What GAMS makes of a small part of its language. It shares no code with the generator.

The readers of GAMS text and of GAMSPy scripts both drive a `Database`, and end with a `Program`.
Whatever is unknown here is refused. Error numbers are those of the GAMS compiler.
"""

import math
import operator
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_SMOOTH = {"sqr": 1, "sqrt": 1, "exp": 1, "log": 1, "log10": 1, "power": 2}
_NONSMOOTH = {"abs", "min", "max", "sign", "floor", "ceil", "round", "trunc", "mod", "ifthen"}
FUNCTIONS = {*_SMOOTH, *_NONSMOOTH, "pi"}
_BOUNDS = {"free": (-math.inf, math.inf), "positive": (0.0, math.inf), "binary": (0.0, 1.0)}
_ATTRIBUTES = {"variable": ("lo", "up", "l", "m"), "equation": ("m",), "parameter": ("",)}


class GamsError(Exception):
    """`code` is None for text that is outside the dialect, whether or not GAMS would take it."""

    def __init__(self, code, message):
        super().__init__(f"{message} (error {code})" if code else message)
        self.code = code


@dataclass(eq=False)
class Symbol:
    kind: str
    name: str
    domain: tuple = ()
    """Sets, or None for the universe."""
    alias_of: "Symbol | None" = None
    type: str = "free"
    """Of a variable: free, positive or binary."""
    members: dict | None = None
    values: dict = field(default_factory=dict)
    """By attribute and then by labels, which are in lower case."""
    definition: tuple | None = None

    @property
    def target(self):
        return self.alias_of or self

    def get(self, attribute, labels):
        default = dict(zip(("lo", "up"), _BOUNDS[self.type], strict=True)).get(attribute, 0.0)
        return self.values.get(attribute, {}).get(labels, default)


@dataclass(frozen=True)
class Column:
    name: str
    labels: tuple[str, ...]
    lower: float
    upper: float
    start: float
    marginal: float
    binary: bool = False


@dataclass(frozen=True)
class Constraint:
    name: str
    labels: tuple[str, ...]
    sense: str
    """==, <= or >=."""
    marginal: float
    residual: Callable
    """Left minus right, given values for the columns and a library with sqrt, exp and logs."""


@dataclass
class Program:
    """A solve statement, expanded to scalars. Labels are spelled as GAMS would return them."""

    columns: list[Column]
    rows: list[Constraint]
    objective: int
    """The column to minimize."""
    solver: str | None = None
    options: dict = field(default_factory=dict)
    iteration_limit: int | None = None
    time_limit: float | None = None
    holds_fixed: bool = False
    fingerprint: str | None = None
    report: dict = field(default_factory=dict)
    """The model attribute that each entry of solve_report receives."""
    solution_file: str | None = None

    def hold_fixed(self, tolerance=None):
        """A row that is left without variables must hold to tolInfeas, by default 10 epsilons."""
        self.holds_fixed = True
        held = [x.lower if x.lower == x.upper else math.nan for x in self.columns]
        for row in self.rows:
            residual = row.residual(held, math)
            excess = {"==": abs(residual), "<=": residual, ">=": -residual}[row.sense]
            if excess > (tolerance or 10 * math.ulp(1.0)):
                raise GamsError(None, f"{row.name}{row.labels} is infeasible due to rhs value")


class Database:
    """Expressions are tuples: ("number", x), ("ref", symbol, indices), ("neg", x), (sign, x, y),
    ("call", name, *arguments), ("sum", control, x) and ("if", x, set, indices). An index is a set
    or a label, and a control is a set with the indices, if any, that its tuples are bound to.
    """

    def __init__(self):
        self.symbols = {}
        self.spelling = {}

    def find(self, name, code=140):
        if name.lower() not in self.symbols:
            raise GamsError(code, f"unknown symbol {name}")
        return self.symbols[name.lower()]

    def declare(self, kind, name, domain=(), text="", **details):
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name) or name.lower() in FUNCTIONS:
            raise GamsError(2, f"{name} is no identifier")
        if name.lower() in self.symbols:
            raise GamsError(195, f"{name} is declared twice")
        if len(text.encode()) > 255:
            raise GamsError(None, f"the text of {name} is too long")
        if any(s is not None and (s.kind != "set" or len(s.domain) != 1) for s in domain):
            raise GamsError(121, f"the domain of {name} needs sets of one dimension")
        domain = tuple(domain) or ((None,) if kind == "set" else ())
        self.symbols[name.lower()] = Symbol(kind, name, domain, **details)
        return self.symbols[name.lower()]

    def alias(self, name, members):
        return self.declare("set", name, members.domain, alias_of=members.target)

    def set_data(self, symbol, tuples):
        if symbol.target.members is not None:
            raise GamsError(194, f"a second data statement for {symbol.name}")
        symbol.target.members = self._records(symbol, ((labels, True) for labels in tuples))

    def parameter_data(self, symbol, records):
        if "" in symbol.values:
            raise GamsError(194, f"a second data statement for {symbol.name}")
        symbol.values[""] = self._records(symbol, records)

    def _records(self, symbol, records):
        stored = {}
        for labels, value in records:
            if len(labels) != len(symbol.domain):
                raise GamsError(148, f"{symbol.name} has another dimension than {labels}")
            key = tuple(map(self._label, labels, symbol.domain))
            if key in stored:
                raise GamsError(172, f"{labels} is given twice in {symbol.name}")
            stored[key] = value
        return stored

    def _label(self, label, members):
        if not 0 < len(label.encode()) <= 63:
            raise GamsError(109, f"the label {label} is empty or too long")
        if members is not None and (label.lower(),) not in (members.target.members or ()):
            raise GamsError(170, f"{label} is not in {members.name}")
        self.spelling.setdefault(label.lower(), label)
        return label.lower()

    def assign(self, symbol, attribute, control, expr):
        if attribute not in _ATTRIBUTES.get(symbol.kind, ()):
            raise GamsError(None, f"cannot assign to {symbol.name}.{attribute}")
        indices, bindings = self._left_side(symbol, control)
        value = self._compile(expr, _controlled(control), equation=False)
        records = symbol.values.setdefault(attribute, {})
        for binding in bindings({}):
            records[tuple(binding[index] for index in indices)] = value(binding, None, math)

    def define(self, symbol, control, left, sense, right):
        if symbol.kind != "equation" or symbol.definition:
            raise GamsError(150, f"{symbol.name} is no equation, or is defined twice")
        self._check_labels(("-", left, right))
        symbol.definition = control, sense, ("-", left, right)

    def _check_labels(self, expr):
        """An equation may come before its data, but a label in it must be known by then."""
        if expr and expr[0] == "ref":
            for index, declared in zip(expr[2], expr[1].domain, strict=False):
                if isinstance(index, str):
                    self._label(index, declared)
        for part in expr:
            if isinstance(part, tuple):
                self._check_labels(part)

    def solve(self, equations, objective, kind):
        """`kind` is nlp or minlp."""
        if objective.kind != "variable" or objective.domain or objective.type != "free":
            raise GamsError(246, "the objective must be a free scalar variable")
        places, rows = {}, []

        def register(variable, labels):
            places.setdefault((variable, labels), len(places))
            return math.nan

        for equation in equations:
            if equation.definition is None:
                raise GamsError(71, f"{equation.name} is declared but not defined")
            control, sense, expr = equation.definition
            residual = self._compile(expr, _controlled(control), equation=True)
            indices, bindings = self._left_side(equation, control)
            for binding in bindings({}):
                residual(binding, register, math)
                labels = tuple(binding[index] for index in indices)
                head = (equation.name, self._spelled(labels), sense, equation.get("m", labels))
                rows.append(Constraint(*head, _at_columns(residual, binding, places)))
        if (objective, ()) not in places:
            raise GamsError(None, "the objective variable is in no equation")
        columns = [
            Column(
                x.name,
                self._spelled(at),
                *(x.get(a, at) for a in _ATTRIBUTES["variable"]),
                x.type == "binary",
            )
            for x, at in places
        ]
        if kind == "nlp" and any(column.binary for column in columns):
            raise GamsError(256, "an NLP has no discrete variables")
        if any(column.lower > column.upper for column in columns):
            raise GamsError(None, "a lower bound exceeds its upper bound")
        return Program(columns, rows, places[objective, ()])

    def _spelled(self, labels):
        return tuple(self.spelling[label] for label in labels)

    def _left_side(self, symbol, control):
        indices = () if control is None else control[1] or control[:1]
        self._check_indices(symbol, indices, set(indices))
        return indices, (lambda _: [{}]) if control is None else self._bindings(control, set())

    def _check_indices(self, symbol, indices, controlled):
        if len(indices) != len(symbol.domain):
            raise GamsError(148, f"{symbol.name} has {len(symbol.domain)} indices")
        for index, declared in zip(indices, symbol.domain, strict=True):
            if isinstance(index, str):
                self._label(index, declared)
            elif index.kind != "set" or len(index.domain) != 1:
                raise GamsError(121, f"{index.name} is no set of one dimension")
            elif declared is not None and declared.target not in _supersets(index):
                raise GamsError(171, f"{symbol.name} is not declared over {index.name}")
            elif index not in controlled:
                raise GamsError(149, f"{index.name} is not controlled in {symbol.name}")

    def _bindings(self, control, controlled):
        """Indices that are already controlled select tuples; the others run over those."""
        members, indices = control
        if members.kind != "set":
            raise GamsError(121, f"{members.name} is no set")
        if members in controlled:
            raise GamsError(125, f"{members.name} is under control already")
        if indices:
            self._check_indices(members, indices, set(indices))
        if len(set(indices)) < len(indices) or (not indices and len(members.domain) > 1):
            raise GamsError(None, f"{members.name} needs distinct indices")
        if members.target.members is None:
            raise GamsError(352, f"{members.name} has no data")
        indices = indices or (members,)
        fixed = [index for index in indices if index in controlled]
        groups = defaultdict(list)
        for labels in members.target.members:
            binding = dict(zip(indices, labels, strict=True))
            groups[tuple(binding[index] for index in fixed)].append(binding)
        return lambda outer: [outer | inner for inner in groups[tuple(outer[i] for i in fixed)]]

    def _compile(self, expr, controlled, *, equation):
        """A function of the indices' labels, a source of variables' values and a library."""

        def part(inner, more=frozenset()):
            return self._compile(inner, controlled | more, equation=equation)

        match expr:
            case ("number", value):
                return lambda *_: value
            case ("ref", symbol, indices):
                return self._reference(symbol, indices, controlled, equation=equation)
            case ("neg", inner):
                value = part(inner)
                return lambda *at: -value(*at)
            case ("sum", control, inner):
                bindings = self._bindings(control, controlled)
                value = part(inner, _controlled(control))
                return lambda outer, *rest: sum((value(b, *rest) for b in bindings(outer)), 0.0)
            case ("if", inner, members, indices) if members.kind == "set":
                self._check_indices(members, indices, controlled)
                value, labels, present = part(inner), _labels(indices), members.target.members
                return lambda *at: value(*at) if labels(at[0]) in present else 0.0
            case ("call", name, *arguments):
                return _call(name, list(map(part, arguments)))
            case (sign, left, right):
                first, second = part(left), part(right)
                apply = _real_power if sign == "**" else _OPERATORS[sign]
                return lambda *at: apply(first(*at), second(*at))
        raise GamsError(None, f"cannot evaluate {expr[0]}")

    def _reference(self, symbol, indices, controlled, *, equation):
        self._check_indices(symbol, indices, controlled)
        labels = _labels(indices)
        if symbol.kind == "variable" and equation:
            return lambda binding, variables, _: variables(symbol, labels(binding))
        if symbol.kind != "parameter":
            raise GamsError(143, f"{symbol.name} has no value here")
        if "" not in symbol.values:
            raise GamsError(66 if equation else 141, f"no values were assigned to {symbol.name}")
        return lambda binding, *_: symbol.values[""].get(labels(binding), 0.0)


def _at_columns(residual, binding, places):
    return lambda x, library=math: residual(binding, lambda *key: x[places[key]], library)


def _controlled(control):
    return set() if control is None else {control[0], *control[1]}


def _supersets(members):
    while members is not None:
        yield members.target
        members = members.target.domain[0]


def _labels(indices):
    return lambda binding: tuple(i.lower() if isinstance(i, str) else binding[i] for i in indices)


def _call(name, arguments):
    if name in _NONSMOOTH:
        raise GamsError(61, f"{name} is not smooth, so the model is no NLP")
    if _SMOOTH[name] != len(arguments):
        raise GamsError(None, f"{name} takes {_SMOOTH[name]} arguments")
    value = arguments[0]
    if name == "sqr":
        return lambda *at: value(*at) ** 2
    if name == "power":
        return lambda *at: _whole_power(value(*at), arguments[1](*at))
    return lambda *at: getattr(at[2], name)(value(*at))


def _whole_power(base, exponent):
    if not (isinstance(exponent, float) and exponent.is_integer()):
        raise GamsError(None, "power needs a constant whole exponent")
    return base**exponent


def _real_power(base, exponent):
    if isinstance(base, float) and base < 0:
        raise GamsError(None, "** is undefined for a negative base")
    return base**exponent

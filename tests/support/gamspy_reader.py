"""Runs a GAMSPy script against a stand-in for the package, which solves nothing.

The real package starts GAMS as soon as a container is made. The stand-in checks each call against
the installed package's signatures, and hands the algebra to the rules of the GAMS reader.
"""

import builtins
import inspect
import math
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import gamspy

from support.gams_semantics import Database, GamsError

_REPORTED = {"num_iterations": "iterusd", "solve_model_time": "resusd", "objective_value": "objval"}


def read_gamspy(path):
    """The `Program` of a script with one solve."""
    containers = []

    def container(*arguments, **keywords):
        _bound(gamspy.Container, arguments, keywords, known="")
        containers.append(_Container())
        return containers[-1]

    package = SimpleNamespace(
        Container=container,
        Model=_Model,
        Options=gamspy.Options,
        SpecialValues=gamspy.SpecialValues,
        Number=lambda *a, **k: _Expression(_tree(**_bound(gamspy.Number, a, k, known="value"))),
        Sum=_sum,
        **{
            kind: _constructor(kind)
            for kind in ("Set", "Alias", "Parameter", "Variable", "Equation")
        },
    )
    functions = SimpleNamespace(**{f: _function(f) for f in ("sqrt", "exp", "log", "log10")})

    def import_(name, *arguments):
        modules = {"gamspy": package, "gamspy.math": functions}
        return modules.get(name) or builtins.__import__(name, *arguments)

    names = {
        "__builtins__": vars(builtins) | {"__import__": import_, "print": lambda *_: None},
        "__file__": str(path),
    }
    exec(compile(Path(path).read_bytes(), path, "exec"), names)
    (only,) = containers
    return only.program


_signature = cache(inspect.signature)


def _bound(real, arguments, keywords, known):
    """The arguments by their real names. Those that are not `known` are refused."""
    function = real.__init__ if inspect.isclass(real) else real
    given = dict(_signature(function).bind(None, *arguments, **keywords).arguments)
    del given["self"]
    if unknown := set(given) - set(known.split()):
        raise GamsError(None, f"the stand-in does not know {unknown} of {real.__name__}")
    return given


def _tree(value):
    if isinstance(value, int | float):
        return ("number", float(value))
    return value.tree


def _binary(sign, *, reflected=False):
    def apply(self, other):
        left, right = (other, self) if reflected else (self, other)
        return _Expression((sign, _tree(left), _tree(right)))

    return apply


class _Operand:
    def __init__(self, tree):
        self.tree = tree

    __add__, __radd__ = _binary("+"), _binary("+", reflected=True)
    __sub__, __rsub__ = _binary("-"), _binary("-", reflected=True)
    __mul__, __rmul__ = _binary("*"), _binary("*", reflected=True)
    __truediv__, __rtruediv__ = _binary("/"), _binary("/", reflected=True)
    __eq__, __le__, __ge__ = _binary("=="), _binary("<="), _binary(">=")
    __rpow__ = _binary("**", reflected=True)

    def __pow__(self, other):
        if isinstance(other, int):
            return _Expression(("call", "power", self.tree, _tree(other)))
        return _Expression(("**", self.tree, _tree(other)))

    def __neg__(self):
        return _Expression(("neg", self.tree))

    @property
    def where(self):
        return _Indexable(get=lambda members: _Expression(("if", self.tree, *members.tree[1:])))


class _Expression(_Operand):
    """No base of symbols: Python would turn a comparison round in favour of a subclass."""


class _Indexable:
    def __init__(self, get=None, put=None):
        self.get, self.put = get, put

    def __getitem__(self, key):
        return self.get(key)

    def __setitem__(self, key, value):
        self.put(key, value)


def _control(key):
    return None if key is ... else key.tree[1:]


def _sum(*arguments, **keywords):
    given = _bound(gamspy.Sum, arguments, keywords, known="domain expression")
    return _Expression(("sum", _control(given["domain"]), _tree(given["expression"])))


def _function(name):
    def apply(argument):
        _signature(getattr(gamspy.math, name)).bind(argument)
        return _Expression(("call", name, _tree(argument)))

    return apply


class _Symbol(_Operand):
    def __init__(self, container, symbol):
        super().__init__(("ref", symbol, ()))
        self.container, self.database, self.symbol = container, container.database, symbol
        self.real = getattr(gamspy, symbol.kind.title())

    def __getitem__(self, key):
        if key is ...:
            return _Expression(("ref", self.symbol, self.symbol.domain))
        indices = key if isinstance(key, tuple) else (key,)
        sets = tuple(index if isinstance(index, str) else index.symbol for index in indices)
        return _Expression(("ref", self.symbol, sets))

    @property
    def domain(self):
        return [self.container[members.name] for members in self.symbol.domain]

    def __setitem__(self, key, value):
        if self.symbol.kind == "equation":
            sense, left, right = value.tree
            if sense not in ("==", "<=", ">="):
                raise GamsError(None, f"{self.symbol.name} is no relation")
            self.database.define(self.symbol, _control(key), left, sense, right)
        else:
            self._assign("", key, value)

    def __getattr__(self, attribute):
        getattr(self.real, attribute)
        return _Indexable(put=lambda key, value: self._assign(attribute, key, value))

    def _assign(self, attribute, key, value):
        if key is ... and self.symbol.domain:
            _, source, indices = value.tree
            if indices != self.symbol.domain or attribute != "m":
                raise GamsError(None, "only multipliers are assigned over a whole domain")
            self.symbol.values[attribute] = source.values[""]
        else:
            self.database.assign(self.symbol, attribute, _control(key), _tree(value))

    def setRecords(self, *arguments, **keywords):  # noqa: N802
        records = _bound(self.real.setRecords, arguments, keywords, known="records")["records"]
        if self.symbol.kind == "set":
            self.database.set_data(self.symbol, [[r] if isinstance(r, str) else r for r in records])
        elif self.container.program:
            self.container.program.report = dict(records)
        else:
            rows = records if self.symbol.domain else [[records]]
            if any(math.isnan(row[-1]) for row in rows):
                raise GamsError(None, f"{self.symbol.name} holds a value that is no number")
            self.database.parameter_data(self.symbol, [(row[:-1], float(row[-1])) for row in rows])


def _constructor(kind):
    def construct(*arguments, **keywords):
        known = "container name type domain records description alias_with"
        given = _bound(getattr(gamspy, kind), arguments, keywords, known)
        container, name, domain = given["container"], given["name"], given.get("domain", [])
        if kind == "Alias":
            symbol = container.database.alias(name, given["alias_with"].symbol)
        else:
            sets = domain if isinstance(domain, list) else [domain]
            symbol = container.database.declare(
                kind.lower(),
                name,
                [None if isinstance(s, str) and s == "*" else s.symbol for s in sets],
                given.get("description", ""),
                type=gamspy.VariableType(given.get("type", "free")).value,
            )
        container.symbols[name] = _Symbol(container, symbol)
        if "records" in given:
            container.symbols[name].setRecords(given["records"])
        return container.symbols[name]

    return construct


class _Container:
    def __init__(self):
        self.database, self.symbols, self.program = Database(), {}, None

    def __getitem__(self, name):
        return self.symbols[name]

    def getEquations(self):  # noqa: N802
        _bound(gamspy.Container.getEquations, (), {}, known="")
        return [s for s in self.symbols.values() if s.symbol.kind == "equation"]

    def write(self, *arguments, **keywords):
        path = _bound(gamspy.Container.write, arguments, keywords, known="write_to")["write_to"]
        self.program.solution_file = Path(path).name
        ((self.program.fingerprint,),) = self.database.find("fingerprint").members


class _Model:
    """Its attributes are the names under which GAMS knows them."""

    status = SimpleNamespace(value="modelstat")
    solve_status = SimpleNamespace(value="solvestat")

    def __init__(self, *arguments, **keywords):
        known = "container name equations problem sense objective"
        self.given = given = _bound(gamspy.Model, arguments, keywords, known)
        given["container"].database.declare("model", given["name"])
        self.kind = gamspy.Problem(given["problem"].upper()).value.lower()
        sense = gamspy.Sense(given["sense"].upper())
        if self.kind not in ("nlp", "minlp") or sense != gamspy.Sense.MIN:
            raise GamsError(None, "only a minimizing NLP or MINLP is known")

    def __getattr__(self, attribute):
        getattr(gamspy.Model, attribute)
        return _REPORTED[attribute]

    def solve(self, *arguments, **keywords):
        call = _bound(
            gamspy.Model.solve, arguments, keywords, "solver options solver_options output"
        )
        container, equations = self.given["container"], self.given["equations"]
        program = container.database.solve(
            [equation.symbol for equation in equations], self.given["objective"].symbol, self.kind
        )
        program.solver = call["solver"]
        program.options = {name: str(x) for name, x in call.get("solver_options", {}).items()}
        program.iteration_limit = call["options"].iteration_limit
        program.time_limit = call["options"].time_limit
        if call["options"].hold_fixed_variables:
            program.hold_fixed()
        container.program = program

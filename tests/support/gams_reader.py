"""A strict reader for the GAMS that gasnlp writes. It is not GAMS, and refuses all else."""

import math
import re
from functools import cache
from pathlib import Path

from support.gams_semantics import FUNCTIONS, Database, GamsError

_NAME = r"[A-Za-z]\w*"
_NUMBER = r"\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_LABEL = rf"'[^'\n]*'|{_NAME}"
_SENSES = {"=e=": "==", "=l=": "<=", "=g=": ">="}
_SPECIAL_VALUES = {"inf", "eps", "na", "undf", "yes", "no"}
_DIRECTIVES = ("$offdigit", "$onempty", "$offlisting", "$onlisting", "$offmacro")
_MODEL_SETTINGS = ("iterlim", "reslim", "optfile", "holdfixed", "tolinfeas")
_REPORTED = "modelstat|solvestat|iterusd|resusd"


def read_gams(path):
    """The `Program` of a file with one solve statement, as if it were run in its own folder."""
    return _Reader(Path(path)).read()


@cache
def _token(pattern, same_line):
    blanks = " *" if same_line else r"\s*"
    return re.compile(f"{blanks}({pattern})", re.I | re.A)


class _Reader:
    def __init__(self, path):
        self.folder, self.directives = path.parent, set()
        self.database, self.macros = Database(), {}
        self.text, self.at = "\n".join(self._lines(path)), 0
        self.settings, self.equations, self.program = {}, None, None

    def _lines(self, path):
        text = path.read_text(encoding="utf-8")
        text = re.sub(r"^\$macro (?:.*\\\n)+", lambda m: m[0].replace("\\\n", ""), text, flags=re.M)
        for line in text.splitlines():
            if re.search(r"%\S+%", line) or "\t" in line:
                raise GamsError(None, f"a macro or a tab in: {line}")
            if included := re.fullmatch(r"\$include ([\w.]+)", line):
                yield from self._lines(self.folder / included[1])
            elif macro := re.fullmatch(rf"\$macro ({_NAME})\(({_NAME})\) (.*)", line):
                self.database.declare("macro", macro[1])
                self.macros[macro[1].lower()] = macro[2], macro[3]
            elif line.lower() in _DIRECTIVES:
                self.directives.add(line.lower())
            elif line.startswith("$"):
                raise GamsError(None, f"unknown directive {line}")
            elif not line.startswith("*"):
                yield line if "$offmacro" in self.directives else self._expanded(line)

    def _expanded(self, line):
        """A macro is plain text, with its argument put in wherever that stands as a word."""

        def expand(call):
            if not call[1] or call[1].lower() not in self.macros:
                return call[0]
            argument, body = self.macros[call[1].lower()]
            return self._expanded(re.sub(rf"\b{argument}\b", call[2], body))

        return re.sub(rf"'[^']*'|\"[^\"]*\"|\b({_NAME})\(({_NAME})\)", expand, line)

    def take(self, pattern, *, same_line=False):
        found = _token(pattern, same_line).match(self.text, self.at)
        if found:
            self.at = found.end()
        return found and found[1]

    def expect(self, pattern):
        if (found := self.take(pattern)) is None:
            raise GamsError(None, f"expected {pattern} at {self.text[self.at : self.at + 60]!r}")
        return found

    def several(self, item, closing):
        items = [item()]
        while self.take(","):
            items.append(item())
        self.expect(closing)
        return items

    def read(self):
        statements = {
            r"sets?\b": self.sets,
            r"alias\b": self.alias,
            r"parameters?\b": lambda: self.declarations("parameter"),
            r"table\b": self.table,
            r"variables?\b": lambda: self.declarations("variable"),
            r"positive variables?\b": lambda: self.declarations("variable", type="positive"),
            r"binary variables?\b": lambda: self.declarations("variable", type="binary"),
            r"display\b": lambda: self.several(self.displayed, ";"),
            r"equations?\b": lambda: self.declarations("equation"),
            r"model\b": self.model,
            r"option\b": lambda: self.several(self.option, ";"),
            r"solve\b": self.solve,
            r"execute_unload\b": self.unload,
        }
        while self.take(r"\Z") is None:
            next((s for word, s in statements.items() if self.take(word)), self.assignment)()
        if self.program is None:
            raise GamsError(None, "nothing is solved")
        return self.program

    # Declarations and data

    def heading(self):
        name, domain = self.expect(_NAME), []
        if self.take(r"\(", same_line=True):
            domain = self.several(lambda: None if self.take(r"\*") else self.index_set(), r"\)")
        text = self.take(r"'[^'\n]*'|\"[^\"\n]*\"", same_line=True)
        return name, domain, text[1:-1] if text else ""

    def another(self):
        if self.take(";"):
            return False
        if not self.take(r",|\n", same_line=True):
            raise GamsError(None, f"stray text at {self.text[self.at : self.at + 60]!r}")
        return True

    def declarations(self, kind, **details):
        more = True
        while more:
            symbol = self.database.declare(kind, *self.heading(), **details)
            if kind == "parameter" and self.take("/"):
                self.database.parameter_data(symbol, self.several(self.record, "/"))
            more = self.another()

    def record(self):
        return self.tuple(), self.number(self.expect(r"[^\s,/]+"))

    def declared_or_new(self, kind):
        """A data statement may repeat a declaration."""
        name, domain, text = self.heading()
        known = self.database.symbols.get(name.lower())
        if known is None or known.kind != kind:
            return self.database.declare(kind, name, domain, text)
        if domain and tuple(domain) != known.domain:
            raise GamsError(184, f"the domain of {name} is redefined")
        return known

    def sets(self):
        more = True
        while more:
            known = self.declared_or_new("set")
            if self.take("/"):
                empty = "$onempty" in self.directives and self.take("/")
                self.database.set_data(known, [] if empty else self.several(self.tuple, "/"))
            more = self.another()

    def tuple(self):
        labels = [self.label(self.expect(_LABEL))]
        while self.take(r"\.", same_line=True):
            labels.append(self.label(self.expect(_LABEL)))
        return labels

    def label(self, text):
        if text.lower() in _SPECIAL_VALUES or not re.fullmatch(_LABEL, text, re.A):
            raise GamsError(None, f"the label {text} needs quotes")
        return text.strip("'")

    def alias(self):
        self.expect(r"\(")
        first, *others = self.several(lambda: self.expect(_NAME), r"\);")
        for name in others:
            self.database.alias(name, self.database.find(first, 120))

    def table(self):
        """As in GAMS, a number belongs to the heading that it stands under."""
        symbol = self.declared_or_new("parameter")
        lines = self.expect(r"[^;]*;").removesuffix(";")
        start = self.text.rfind("\n", 0, self.at - len(lines)) + 1
        records, headings = [], None
        for line in filter(str.strip, self.text[start : self.at - 1].split("\n")):
            first, *rest = re.finditer(r"\S+", line)
            if headings is None or first[0] == "+":
                headings = rest if headings else [first, *rest]
                continue
            for cell in rest:
                above = [
                    h[0] for h in headings if h.start() < cell.end() and cell.start() < h.end()
                ]
                if len(above) != 1:
                    raise GamsError(225, f"{cell[0]} is under no heading, or under two")
                stub = re.fullmatch(rf"({_LABEL})(?:\.({_LABEL}))?", first[0], re.A)
                labels = [*filter(None, stub.groups())] if stub else [first[0]]
                records.append(([*map(self.label, [*labels, above[0]])], self.number(cell[0])))
        self.database.parameter_data(symbol, records)

    def number(self, text):
        if not re.fullmatch(rf"-?(inf|{_NUMBER})", text, re.I):
            raise GamsError(1, f"{text} is no number")
        digits = re.sub(r"\D", "", text.lower().partition("e")[0]).strip("0")
        if len(digits) > 15 and "$offdigit" not in self.directives:
            raise GamsError(103, f"too many digits in {text}")
        if float(text) and math.isfinite(float(text)) and not 1e-299 < abs(float(text)) < 1e299:
            raise GamsError(None, f"{text} is out of range")
        return float(text)

    # Expressions

    def index_set(self):
        return self.database.find(self.expect(_NAME), 120)

    def index(self):
        if label := self.take(r"'[^'\n]*'"):
            return label[1:-1]
        members = self.index_set()
        if self.take(r"[+-]"):
            raise GamsError(198, "lags and leads rest on an order that generated sets lack")
        return members

    def indices(self):
        return tuple(self.several(self.index, r"\)")) if self.take(r"\(") else ()

    def control(self):
        return self.index_set(), self.indices()

    def expression(self):
        expr = ("neg", self.product()) if self.take("-") else self.product()
        while sign := self.take(r"[+-]"):
            expr = (sign, expr, self.product())
        return expr

    def product(self):
        expr = self.power()
        while sign := self.take(r"/|\*(?!\*)"):
            expr = (sign, expr, self.power())
        return expr

    def power(self):
        base = self.conditional()
        expr = ("**", base, self.conditional()) if self.take(r"\*\*") else base
        if self.take(r"\*\*"):
            raise GamsError(None, "a**b**c needs brackets")
        return expr

    def conditional(self):
        expr = self.primary()
        return ("if", expr, *self.control()) if self.take(r"\$") else expr

    def primary(self):
        if self.take(r"[-+*/]"):
            raise GamsError(445, "more than one operator in a row")
        if text := self.take(rf"{_NUMBER}|inf\b"):
            return ("number", self.number(text))
        if self.take(r"\("):
            expr = self.expression()
            self.expect(r"\)")
            return expr
        name = self.expect(_NAME).lower()
        if name == "pi":
            return ("number", math.pi)
        if name == "ord":
            raise GamsError(198, "ord rests on an order that generated sets lack")
        if name == "sum":
            self.expect(r"\(")
            control, _, body, _ = (
                self.control(),
                self.expect(","),
                self.expression(),
                self.expect(r"\)"),
            )
            return ("sum", control, body)
        if name in FUNCTIONS:
            self.expect(r"\(")
            return ("call", name, *self.several(self.expression, r"\)"))
        return ("ref", self.database.find(name), self.indices())

    # Statements

    def assignment(self):
        symbol = self.database.find(self.expect(_NAME))
        attribute = (self.take(rf"\.{_NAME}") or ".")[1:].lower()
        if self.program:
            self.report(symbol)
        elif symbol.kind == "model" and attribute in _MODEL_SETTINGS:
            self.expect("=")
            self.settings[attribute] = self.number(self.expect(_NUMBER))
        else:
            control = None
            if self.take(r"\("):
                control, _ = self.control(), self.expect(r"\)")
            if not attribute and self.take(r"\.\."):
                left, sense = self.expression(), _SENSES[self.expect("=[elg]=").lower()]
                self.database.define(symbol, control, left, sense, self.expression())
            else:
                self.expect("=")
                self.database.assign(symbol, attribute, control, self.expression())
        self.expect(";")

    def report(self, symbol):
        entry, _, model = self.indices(), self.expect("="), self.database.find(self.expect(_NAME))
        if (symbol.name, symbol.domain, model.kind) != ("solve_report", (None,), "model"):
            raise GamsError(None, "only solve_report may be assigned after the solve")
        self.program.report[entry[0]] = self.expect(rf"\.(?:{_REPORTED})\b")[1:].lower()

    def model(self):
        self.database.declare("model", self.expect(_NAME))
        self.expect("/ all /;")
        self.equations = [s for s in self.database.symbols.values() if s.kind == "equation"]

    def option(self):
        values = {"nlp": _NAME, "minlp": _NAME, "solprint": r"(?:on|off)\b"}
        name = self.expect(r"(?:nlp|minlp|solprint|domlim|limrow|limcol)\b").lower()
        self.expect("=")
        self.settings[name] = self.expect(values.get(name, r"\d+"))

    def displayed(self):
        symbol = self.database.find(self.expect(_NAME))
        if self.program is None or symbol.kind not in ("variable", "parameter"):
            raise GamsError(None, "only numbers are displayed, after the solve")
        if bool(self.take(r"\.l\b", same_line=True)) != (symbol.kind == "variable"):
            raise GamsError(143, f"a variable is displayed with a suffix: {symbol.name}")

    def solve(self):
        if self.database.find(self.expect(_NAME)).kind != "model" or self.program:
            raise GamsError(None, "one model is solved, once")
        kind = self.expect(r"using (?:mi)?nlp minimizing\b").split()[1].lower()
        program = self.database.solve(self.equations, self.database.find(self.expect(_NAME)), kind)
        self.expect(";")
        program.solver, program.time_limit = self.settings.get(kind), self.settings.get("reslim")
        if self.settings.get("holdfixed"):
            program.hold_fixed(self.settings.get("tolinfeas"))
        if "iterlim" in self.settings:
            program.iteration_limit = int(self.settings["iterlim"])
        if self.settings.get("optfile"):
            text = (self.folder / f"{program.solver.lower()}.opt").read_text(encoding="utf-8")
            between = " = " if program.solver.lower() == "scip" else " "
            program.options = dict(line.rsplit(between, 1) for line in text.splitlines())
        self.program = program

    def unload(self):
        if self.program is None:
            raise GamsError(None, "nothing is solved before the solution is written")
        self.program.solution_file = self.expect(r"'[\w.]+';")[1:-2]
        ((self.program.fingerprint,),) = self.database.find("fingerprint").members

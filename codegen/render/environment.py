"""Jinja, and the few layout tools that the templates share."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files

import numpy as np
from jinja2 import Environment, FunctionLoader, StrictUndefined

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.expressions import Call, Expr, Sum, Symbol, Variable, is_number
from gasnlp.codegen.algebra.model import Equation, Model, Objective
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.render import data
from gasnlp.codegen.render.labels import comment_lines, renamed
from gasnlp.codegen.render.nl import lines as nl
from gasnlp.codegen.render.nl.stamp import stamp
from gasnlp.codegen.render.outline import POWERS, Datum, Formula, Outline
from gasnlp.codegen.render.spelling import inert
from gasnlp.codegen.render.subsets import is_whole, noun
from gasnlp.codegen.render.wrapping import WIDTH, Chain, Text, flat, wrap
from gasnlp.templates import CompiledTemplates

_INDENT = 4


@cache
def environment() -> Environment:
    folder = files("gasnlp.templates")
    jinja = Environment(
        loader=FunctionLoader(lambda name: (folder / name).read_text(encoding="utf-8")),
        bytecode_cache=CompiledTemplates(),
        extensions=["jinja2.ext.do"],
        undefined=StrictUndefined,
        optimized=False,  # folding constants takes longer than it saves
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    filters = [
        *(aligned, assigned, commas, comment, described, header, remarks, renamings),
        *(functions, right_side, continued),
        *(data.listed, data.table_parts, data.json_members, data.json_records),
        *(constant_rows, data.records, data.coefficient_rows, data.in_columns),
        *(stamp, nl.each, nl.gradients, nl.longest, nl.places, nl.ranges),
    ]
    jinja.filters.update({function.__name__: function for function in filters})
    jinja.tests.update(whole=is_whole, using_pi=uses_pi)
    jinja.globals.update(statement=statement, call=call, banner=banner, inf=math.inf, powers=POWERS)
    return jinja


def described(item: Symbol | Datum | Equation | Objective) -> str:
    unit = "-" if item.unit == "1" else item.unit
    return f"{inert(item.text)} [{unit}]" if unit else inert(item.text)


def comment(text: str, marker: str) -> str:
    lines = comment_lines(text, WIDTH - len(marker) - 1)
    return "\n".join(f"{marker} {line}".rstrip() for line in lines)


def remarks(item: Equation | Objective, marker: str) -> str:
    """Whole lines, or nothing."""
    return "".join(f"{comment(text, marker)}\n" for text in item.remarks)


def banner(title: str, marker: str) -> str:
    return f"{marker} --- {title} ".ljust(WIDTH, "-")


def header(model: Model, fingerprint: str, marker: str) -> str:
    binaries = sum(len(model.members[x]) for x in model.variables if x.binary)
    among = f" ({binaries} binary)" if binaries else ""
    size = f"{model.variable_count} variables{among}, {model.row_count} constraints"
    facts = [*model.facts, ("Size", size), ("Fingerprint", fingerprint)]
    captions = [" ".join(comment_lines(caption, WIDTH))[:30] for caption, _ in facts]
    margin = max(map(len, captions)) + 2
    lines = [comment(model.title, marker), marker]
    for caption, (_, value) in zip(captions, facts, strict=True):
        for place, line in enumerate(comment_lines(value, WIDTH - margin - 2)):
            lines.append(f"{marker} {'' if place else caption:{margin}}{line}".rstrip())
    return "\n".join(lines)


def renamings(sets: Iterable[Set], marker: str) -> list[str]:
    return [
        comment(f"{noun(members)} {label} stands for {original!r}", marker)
        for members in sets
        for label, original in renamed(members)
    ]


def aligned(lines: str, indent: int = 0) -> str:
    """Align the description that follows a tab in each line, as far as there is room for it."""
    return "\n\n".join(_aligned_paragraph(part, indent) for part in lines.split("\n\n"))


def _aligned_paragraph(lines: str, indent: int) -> str:
    parts = [line.partition("\t") for line in lines.splitlines()]
    needs = [(indent + len(first) + 2, WIDTH - len(text)) for first, tab, text in parts if tab]
    # A few long lines should not push all the others aside, so the column suits the most.
    margin = max(
        sorted(least for least, _ in needs),
        key=lambda column: sum(least <= column <= most for least, most in needs),
        default=0,
    )
    return "\n".join(
        _described_line(" " * indent + first, text, margin) if tab else first
        for first, tab, text in parts
    )


def _described_line(symbol: str, text: str, margin: int) -> str:
    if len(symbol) + len(text) < WIDTH:
        return symbol.ljust(min(max(margin, len(symbol) + 2), WIDTH - len(text))) + text
    if text.startswith("#"):
        return f"{comment(text[2:], '#')}\n{symbol}"
    return f"{symbol} {text}"  # GAMS wants the text on its symbol's line, however long


def commas(phrases: Iterable[str]) -> Text:
    return Chain(tuple((", " if place else "", phrase) for place, phrase in enumerate(phrases)))


def assigned(left: str, right: Text, operator: str = ":=") -> Text:
    return Chain((("", left), (f" {operator} ", right)))


def statement(head: str, body: Text, end: str = "", *, brackets: bool = False) -> str:
    """`head` and `body` on one line, or the body indented below; in `brackets` for Python."""
    line = f"{head} {flat(body)}{end}"
    if len(line) <= WIDTH:
        return line
    if len(head) > WIDTH:  # AMPL's indexing goes below a long name
        head = head.replace(" {", "\n" + " " * _INDENT + "{", 1)
    below = " " * _INDENT + wrap(body, _INDENT, _INDENT, len(end))
    return f"{head} (\n{below}\n){end}" if brackets else f"{head}\n{below}{end}"


def continued(lines: str) -> str:
    """The lines of a GAMS directive, or of a shell command."""
    return lines.replace("\n", " \\\n")


def call(head: str, arguments: Sequence[str]) -> str:
    """A Python call, broken as formatters break it."""
    together, indent = ", ".join(arguments), " " * _INDENT
    if len(f"{head}({together})") <= WIDTH:
        return f"{head}({together})"
    if len(indent + together) <= WIDTH:
        return f"{head}(\n{indent}{together}\n)"
    return f"{head}(\n" + "".join(f"{indent}{argument},\n" for argument in arguments) + ")"


def right_side(formula: Formula) -> Expr:
    """A sum over the one tuple that has the key is how the languages look an index up."""
    return formula.expr if formula.lookup is None else Sum(formula.lookup, formula.expr)


def functions(plan: Outline) -> list[str]:
    nodes = (node for expr in plan.expressions for node in expr.distinct())
    return sorted({node.function for node in nodes if isinstance(node, Call)} - {"neg", "named"})


def uses_pi(plan: Outline) -> bool:
    return any(is_number(node, math.pi) for expr in plan.expressions for node in expr.distinct())


def constant_rows(model: Model) -> Floats:
    """The violation of each row that has only fixed variables."""
    violations = [np.empty(0)]
    for equation in model.equations:
        settled = np.ones(len(equation.domain), dtype=bool)
        for term in equation.terms:
            for ref in term.refs:
                if isinstance(x := ref.symbol, Variable):
                    settled[term.rows[(x.lower < x.upper)[term.positions(ref)]]] = False
        if settled.any():
            violations.append(equation.violations({})[settled])
    return np.concatenate(violations)

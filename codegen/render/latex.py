"""Expressions as LaTeX, in the subset that GitHub shows."""

import math
import re
from itertools import pairwise

from gasnlp.codegen.algebra.expressions import (
    Binary,
    Call,
    Coefficient,
    Expr,
    Named,
    Number,
    Ref,
    Row,
    Sum,
)
from gasnlp.codegen.algebra.sets import Domain, Index
from gasnlp.codegen.render.operands import fraction, summands

_SENSES = {"==": "=", "<=": r"\le", ">=": r"\ge"}
_FUNCTIONS = {"exp": r"\exp", "log": r"\ln", "log10": r"\log_{10}"}
_GREEK = frozenset({"eta", "kappa", "mu", "rho"})
_LINE = 90
"""Visible characters, roughly."""


def latex_name(name: str) -> str:
    """p_mean is p with a superscript; a word stays a word."""
    letter, _, rest = name.partition("_")
    if letter in _GREEK:
        letter = "\\" + letter
    elif len(letter) > 1:
        return _upright(name)
    return f"{letter}^{{{_upright(rest)}}}" if rest else letter


def latex_row(row: Row) -> str:
    """A long right side continues on further lines."""
    lines = [f"{latex(row.left)} &{_SENSES[row.sense]}"]
    for place, term in enumerate(_signed_terms(row.right)):
        if place and len(re.sub(r"\\[a-z]+|[{}^_ ]", "", lines[-1] + term)) > _LINE:
            lines.append(r"&\quad")
        lines[-1] += f" {term}"
    if len(lines) == 1:
        return lines[0].replace("&", "")
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def latex(expr: Expr) -> str:
    return " ".join(_signed_terms(expr))


def _signed_terms(expr: Expr) -> list[str]:
    terms = [f"{sign} {_term(term)}" for sign, term in summands(expr)]
    return [terms[0].removeprefix("+ "), *terms[1:]]


def _term(expr: Expr) -> str:
    if isinstance(expr, Sum):
        return rf"\sum_{{{_membership(expr.domain)}}} {_grouped(expr.body)}"
    factors, divisor = fraction(expr)
    if divisor is not None and len(factors) == 1:
        return rf"\frac{{{latex(factors[0])}}}{{{latex(divisor)}}}"
    product = _factor(factors[0])
    for before, factor in pairwise(factors):
        dotted = isinstance(factor, Number) or _is_word(before) or _is_word(factor)
        product += (r" \cdot " if dotted else r" \, ") + _factor(factor)
    return product if divisor is None else rf"\frac{{{product}}}{{{latex(divisor)}}}"


def _is_word(expr: Expr) -> bool:
    return isinstance(expr, Named) or (
        isinstance(expr, Ref) and latex_name(expr.symbol.name) == _upright(expr.symbol.name)
    )


def _factor(expr: Expr) -> str:
    match expr:
        case Number(value) if value >= 0:
            return _number(value)
        case Ref(Coefficient(table=table, powers=powers), Index(name)):
            return f"{latex_name(table)}_{{{','.join([name, *map(str, powers)])}}}"
        case Named(name=name):
            return f"{latex_name(name)}_{expr.index.name}"
        case Ref(symbol, index):
            return latex_name(symbol.name) + (_subscript(index.name) if index else "")
        case Call("sqrt", argument):
            return rf"\sqrt{{{latex(argument)}}}"
        case Call(function, argument) if function != "neg":
            return _FUNCTIONS[function] + _bracketed(argument)
        case Binary("**", base, exponent):
            plain = isinstance(base, Ref | Number | Named) and "^" not in _factor(base)
            return f"{_factor(base) if plain else _bracketed(base)}^{{{latex(exponent)}}}"
    return _bracketed(expr)


def _subscript(name: str) -> str:
    return f"_{name}" if len(name) == 1 else f"_{{{_upright(name)}}}"


def _grouped(expr: Expr) -> str:
    (sign, _), *others = summands(expr)
    return _bracketed(expr) if others or sign == "-" else latex(expr)


def _bracketed(expr: Expr) -> str:
    return rf"\left({latex(expr)}\right)"


def _membership(domain: Domain) -> str:
    indices = ",".join(index.name.replace("_", r"\_") for index in domain.indices)
    return rf"{f'({indices})' if len(domain.indices) > 1 else indices} \in {_upright(domain.name)}"


def _number(value: float) -> str:
    if value == math.pi:
        return r"\pi"
    digits, _, exponent = f"{value:.10g}".partition("e")
    power = f"10^{{{int(exponent)}}}" if exponent else ""
    return power if power and digits == "1" else r" \cdot ".join(filter(None, (digits, power)))


def _upright(name: str) -> str:
    return r"\mathrm{" + name.replace("_", r"\_") + "}"

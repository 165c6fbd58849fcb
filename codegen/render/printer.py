"""Expressions as text in any dialect, with no more brackets than they need."""

import math
import re
from dataclasses import dataclass
from enum import IntEnum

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
from gasnlp.codegen.render.dialects import Dialect
from gasnlp.codegen.render.numbers import number
from gasnlp.codegen.render.operands import fraction, summands
from gasnlp.codegen.render.subsets import is_whole
from gasnlp.codegen.render.wrapping import Chain, Enclosed, Text, flat


class _Binding(IntEnum):
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


@dataclass(frozen=True)
class Printer:
    dialect: Dialect

    def number(self, value: float) -> str:
        return re.sub(r"e\+?(-?)0?", r"e\1", number(value)).replace("inf", self.dialect.infinity)

    def reference(self, name: str, *indices: Index) -> str:
        return self._fill(self.dialect.reference, name, indices) if indices else name

    def over(self, domain: Domain) -> str:
        """What makes a domain's indices run over it."""
        single = self.dialect.all_of_set if is_whole(domain) else self.dialect.one_index
        pattern = single if len(domain.indices) == 1 else self.dialect.tuples
        return self._fill(pattern, domain.name, domain.indices)

    def row(self, row: Row, key: Index | None) -> Text:
        sense = f" {self.dialect.senses[row.sense]} "
        left = self._symbolic(row.left, key, _Binding.SUM)
        return Chain((("", left), (sense, self.expr(row.right, key))))

    def expr(self, expr: Expr, key: Index | None = None) -> Text:
        """`key` is the index that identifies the row, if there are several."""
        return self._operand(expr, key, _Binding.SUM)

    def bracketed(self, expr: Expr) -> Text:
        """So that it can stand anywhere, as the text of a macro must."""
        return self._operand(expr, None, _Binding.ATOM)

    def _fill(self, pattern: str, name: str, indices: tuple[Index, ...] = ()) -> str:
        return pattern.format(name=name, indices=self.dialect.comma.join(i.name for i in indices))

    def _enclose(self, patterns: tuple[str, str], inner: Text, name: str, *indices: Index) -> Text:
        opening, closing = (self._fill(pattern, name, indices) for pattern in patterns)
        return Enclosed(opening, inner, closing)

    def _operand(self, expr: Expr, key: Index | None, least: _Binding) -> Text:
        text, binding = self._print(expr, key)
        return text if binding >= least else Enclosed("(", text, ")")

    def _symbolic(self, expr: Expr, key: Index | None, least: _Binding) -> Text:
        text = self._operand(expr, key, least)
        if any(isinstance(node, Ref | Sum) for node in expr.distinct()):
            return text
        return self._enclose(self.dialect.constant, text, "")

    def _print(self, expr: Expr, key: Index | None) -> tuple[Text, _Binding]:
        terms = summands(expr)
        if len(terms) > 1 or terms[0][0] == "-":
            operators = [terms[0][0].strip("+"), *(f" {sign} " for sign, _ in terms[1:])]
            texts = [self._summand(term, key) for _, term in terms]
            return Chain(tuple(zip(operators, texts, strict=True))), _Binding.SUM
        match expr := terms[0][1]:
            case Number(value):
                return "pi" if value == math.pi else self.number(value), _Binding.ATOM
            case Ref(Coefficient(table=table, powers=powers), Index() as index):
                labels = [index.name, *map(self.dialect.label.format, powers)]
                indices = self.dialect.comma.join(labels)
                return self.dialect.reference.format(name=table, indices=indices), _Binding.ATOM
            case Named(name=name):
                return self._fill(self.dialect.abbreviation, name, (expr.index,)), _Binding.ATOM
            case Ref(symbol, index):
                return self.reference(symbol.name, *filter(None, [index])), _Binding.ATOM
            case Call(function, argument):
                return Enclosed(f"{function}(", self.expr(argument, key), ")"), _Binding.ATOM
            case Binary("**", base, exponent):
                return self._power(base, exponent, key)
            case Sum():
                return self._sum(expr, key)
        return self._product(expr, key), _Binding.PRODUCT

    def _summand(self, term: Expr, key: Index | None) -> Text:
        return self._operand(term, key, _Binding.SUM if isinstance(term, Sum) else _Binding.PRODUCT)

    def _product(self, expr: Expr, key: Index | None) -> Text:
        factors, divisor = fraction(expr)
        operators, operands = ["*"] * len(factors), factors
        if divisor is not None:
            operators, operands = [*operators, "/"], [*factors, divisor]
        texts = [self._operand(operand, key, _Binding.POWER) for operand in operands]
        tight = self.dialect.tight_products and not any(" " in flat(text) for text in texts)
        spaced = ["", *(operator if tight else f" {operator} " for operator in operators[1:])]
        return Chain(tuple(zip(spaced, texts, strict=True)))

    def _power(self, base: Expr, exponent: Expr, key: Index | None) -> tuple[Text, _Binding]:
        if isinstance(exponent, Number) and float(exponent.value).is_integer():
            function = self.dialect.square if exponent.value == 2 else self.dialect.whole_power
            if function:
                inner = self.expr(base, key)
                return self._enclose(function, inner, number(exponent.value)), _Binding.ATOM
        first, second = (self._operand(part, key, _Binding.ATOM) for part in (base, exponent))
        return Enclosed("", first, self.dialect.power + flat(second)), _Binding.POWER

    def _sum(self, expr: Sum, key: Index | None) -> tuple[Text, _Binding]:
        domain = expr.domain
        if domain.indices == (key,):
            # Nothing is left to run over: the term is there or it is not.
            inner = self._symbolic(expr.body, key, _Binding.ATOM)
            text = self._enclose(self.dialect.only_in, inner, domain.name, domain.key)
            return text, _Binding.ATOM
        bracketed = bool(self.dialect.sum[1])
        inner = self._operand(expr.body, key, _Binding.SUM if bracketed else _Binding.PRODUCT)
        text = self._enclose(self.dialect.sum, inner, self.over(domain))
        return text, _Binding.ATOM if bracketed else _Binding.SUM

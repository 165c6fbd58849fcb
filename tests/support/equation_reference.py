"""Writes docs/equations.md: each choice is the rows that appear when the example switches to it."""

from dataclasses import dataclass, field, replace

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import (
    Binary,
    Call,
    Coefficient,
    Named,
    Number,
    Ref,
    Row,
    Sum,
    Symbol,
    Variable,
)
from gasnlp.codegen.physics import ASPECTS, Formulation, Penalty, Selection, build_model
from gasnlp.codegen.physics.gas import state as gas
from gasnlp.codegen.physics.gas.caloric import JOULE_THOMSON, MOLAR_HEAT
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.render.environment import environment
from gasnlp.codegen.render.latex import latex_name, latex_row
from gasnlp.codegen.render.outline import outline
from support.gas_models import EXAMPLE_DECISIONS, example_instance

_STATE = [quantity.text for quantity in (gas.Z, gas.P_OVER_RHO, MOLAR_HEAT, JOULE_THOMSON)]
_STATE += ["Redlich-Kwong"]
_TELLING = 12
"""Rows with more nodes than this do not share their form by chance."""


@dataclass
class Entry:
    """An equation, or the formula of a parameter."""

    name: str
    text: str
    unit: str
    over: str
    section: str
    row: Row
    shown: bool = True

    def __post_init__(self):
        self.latex = latex_row(self.row)
        nodes = [*_as_printed(self.row.left), *_as_printed(self.row.right)]
        self.size = len(nodes)
        self.form = self.latex if self.size <= _TELLING else (self.row.sense, *map(_form, nodes))
        self.state = next((text for text in _STATE if self.text.startswith(text)), None)


@dataclass
class Meaning:
    latex: str
    unit: str
    text: str
    kinds: set = field(default_factory=set)


@dataclass
class ChoicePart:
    name: str
    text: str
    context: list
    entries: list


@dataclass
class AspectPart:
    name: str
    text: str
    choices: list


def equation_reference():
    page, basic = _Page(), {}
    for entry in page.show(page.entries(_varied_example(), [])):
        basic.setdefault(entry.section, []).append(entry)
    # An aspect comes after those that contain it.
    ordered = sorted(ASPECTS.values(), key=lambda aspect: bool(aspect.containers))
    aspects = [
        AspectPart(a.name, a.text, [page.choice(a, choice) for choice in a.choices.values()])
        for a in ordered
    ]
    template = environment().get_template("latex/equations.md.j2")
    return template.render(
        basic=basic, aspects=aspects, later=page.later(), sets=page.sets, symbols=page.symbols
    )


def _varied_example(*, level=False):
    """The example with the rarer data too, so that every kind of row appears."""
    instance = example_instance()
    network = instance.network
    low = {"city", "city_gate"}
    nodes = [replace(n, height=0.0) if level or n.id in low else n for n in network.nodes]
    changes = {
        "village_line": {"heat_transfer": 0.0},
        "moor_station": {"power_max": 20.0, "ratio_min": 1.05, "ratio_max": 2.0},
        "city_regulator": {
            "set_pressure": 39.0,
            "reduction_factor_min": 0.3,
            "reduction_factor_max": 0.9,
        },
        "meter": {"density": 40.0},
        "trunk_line": {"operating_flow_min": -5.0, "operating_flow_max": 5.0},
    }
    arcs = [replace(arc, **changes.get(arc.id, {})) for arc in network.arcs]
    heat_power = np.tile([[-np.inf], [np.inf]], len(nodes))
    heat_power[:, network.node_index["power_plant"]] = -1200.0
    network = replace(network, nodes=tuple(nodes), arcs=tuple(arcs))
    return replace(
        instance, network=network, amounts={**instance.amounts, Measure.ENERGY: Bounds(*heat_power)}
    )


def _with_friction_factors(instance):
    arcs = (
        replace(a, friction_factor=0.01) if a.kind == "pipe" else a for a in instance.network.arcs
    )
    return replace(instance, network=replace(instance.network, arcs=tuple(arcs)))


def _as_printed(expr):
    """The nodes, with an abbreviation as one."""
    yield expr
    for child in () if isinstance(expr, Named) else expr.children:
        yield from _as_printed(child)


def _form(node):
    match node:
        case Named(name=name):
            return name
        case Binary(operator) | Call(operator) | Number(operator):
            return operator
    return type(node)


class _Page:
    def __init__(self):
        self.forms, self.sets, self.symbols = set(), {}, {}

    def choice(self, aspect, choice):
        context = [f"{name}={value}" for name, value in choice.requires.items()]
        context += [
            f"{name}={value}"
            for name, value in aspect.containers
            if value != ASPECTS[name].default
            and (name == "temperature" or not aspect.containers[1:])
        ]
        instance = _varied_example(level=choice.obstacle is not None)
        if choice.name == "stated":
            instance = _with_friction_factors(instance)
        others = [
            c for c in aspect.choices.values() if c.formula is not choice.formula and not c.requires
        ]
        entries = []
        if aspect.scope or choice.name != aspect.default:
            entries = _new(
                self.entries(instance, [*context, f"{aspect.name}={choice.name}"]),
                self.entries(instance, [*context, f"{aspect.name}={others[0].name}"]),
            )
        return ChoicePart(
            choice.name, choice.text, context, self.show(entries, again=bool(aspect.scope))
        )

    def later(self):
        instance, thermal = _varied_example(), ["temperature=tracked"]
        arcs = instance.network.arcs
        directions = {arc.id: 0 if arc.id == "storage_link" else 1 for arc in arcs}
        entries = []
        for working in (True, False):
            exchangers = {arc.id: working for arc in arcs}
            entries += self.entries(instance, thermal, directions=directions, exchangers=exchangers)
        return self.show(_new(entries, self.entries(instance, thermal)))

    def entries(self, instance, settings, **more):
        formulation = Formulation(Selection.of(*settings), Penalty(norm="none"), **more)
        plan = outline(build_model(instance, EXAMPLE_DECISIONS, formulation).model)
        formulas, entries = {formula.symbol: formula for formula in plan.formulas}, []

        def add(item, over, section, row):
            """A parameter's formula comes just before the first row that uses it."""
            for node in row.right.walk() if item in formulas else row.residual.walk():
                if isinstance(node, Ref) and (formula := formulas.get(node.symbol)):
                    left = Ref(node.symbol, formula.over and formula.over.key)
                    add(node.symbol, node.symbol.domain, section, left == formula.expr)
            formulas.pop(item, None)
            name = f"{over.name}({','.join(i.name for i in over.indices)})" if over else ""
            entries.append(Entry(item.name, item.text, item.unit, name, section, row))
            self._describe(over, row)

        for block in plan.blocks:
            for each in block.abbreviations:
                row = Row(each.term, "==", each.term.argument)
                meaning = Symbol(each.term.name, each.term.text, "", None)
                add(meaning, block.equation.domain, block.equation.section, row)
            add(block.equation, block.equation.domain, block.equation.section, block.row)
        return entries

    def show(self, entries, *, again=False):
        """Mark the entries whose form is new. Of the gas's state, the plainest stands for all."""
        plainest = {}
        for entry in sorted(entries, key=lambda entry: entry.size):
            plainest.setdefault(entry.state or id(entry), entry)
        for entry in entries:
            wanted = again or entry.form not in self.forms
            entry.shown = wanted and plainest[entry.state or id(entry)] is entry
            if entry.shown:
                self.forms.add(entry.form)
        return entries

    def _describe(self, over, row):
        nodes = list(row.residual.walk())
        for domain in filter(None, [over, *(n.domain for n in nodes if isinstance(n, Sum))]):
            indices = ",".join(index.name for index in domain.indices)
            self.sets.setdefault(f"{domain.name}({indices})", domain.text)
        for symbol in (node.symbol for node in nodes if isinstance(node, Ref)):
            name = symbol.table if isinstance(symbol, Coefficient) else symbol.name
            meaning = Meaning(latex_name(name), symbol.unit, symbol.text)
            kind = "variable" if isinstance(symbol, Variable) else "parameter"
            self.symbols.setdefault(name, meaning).kinds.add(kind)


def _new(entries, others):
    known = {entry.latex for entry in others}
    fresh = {(entry.name, entry.latex): entry for entry in entries if entry.latex not in known}
    return list(fresh.values())

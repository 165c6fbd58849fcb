"""Building and rendering `basic`: against Pyomo on GasLib-4197, and on networks of growing size.

    python benchmarks/rendering.py GASLIB_DIR

Times are CPU seconds, the best of several turns. Every switchable arc is open or active.

Pyomo gets the same rows as indexed rules, printed from the model as a user would type them. Its
data is handed over in plain dictionaries, with derived parameters and start values worked out, and
none of that is timed. Our time includes all of it, from the parsed files on. Compiled templates
and checked labels are cached after the first call, which is therefore reported too.
"""

import gc
import math
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

from gasnlp.codegen.algebra.expressions import Named, Ref
from gasnlp.codegen.formats import list_nominations
from gasnlp.codegen.physics import build_model
from gasnlp.codegen.render import LANGUAGES, SolveCommand, dialects, render, render_together
from gasnlp.codegen.render.outline import outline
from gasnlp.codegen.render.printer import Printer, _Binding
from gasnlp.codegen.render.wrapping import flat

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.gas_models import busy_decisions, read_instance
from support.networks import write_large

TURNS = 5
NODE_COUNTS = (5_000, 10_000, 20_000, 40_000)


def best_times(*jobs):
    """The jobs take turns, so that a busy machine slows them alike."""
    times = np.empty((TURNS, len(jobs)))
    for turn, place in np.ndindex(times.shape):
        gc.collect()
        started = time.process_time()
        jobs[place]()
        times[turn, place] = time.process_time() - started
    return times.min(axis=0)


def write(model, language, folder):
    for name, text in render(model, language).items():
        (folder / name).write_text(text, encoding="utf-8")


def build_and_write(instance, folder):
    model = build_model(instance, busy_decisions(instance.network)).model
    write(model, "gams", folder)
    return model


class PyomoTwin:
    def __init__(self, model):
        self.plan = plan = outline(model)
        self.names = {f: getattr(pyo, f) for f in ("sqrt", "exp", "log", "log10", "quicksum")}
        self.names["pi"] = math.pi
        for symbol in model.parameters:
            self.names[symbol.name] = by_label(symbol, symbol.values, model.members[symbol])
        for domain in plan.sets + plan.subsets:
            self.names[domain.name] = tuples(domain)
            for place, index in enumerate(domain.indices):
                selected = self.names[f"{domain.name}_at_{index.name}"] = {}
                for labels in tuples(domain):
                    selected.setdefault(labels[place], []).append(labels)
        self.variables = [
            (
                x.name,
                by_label(x, x.start, model.members[x]),
                by_label(x, np.column_stack([x.lower, x.upper]), model.members[x]),
            )
            for x in model.variables
        ]
        self.rules = [self._rule(block) for block in plan.blocks]
        self.objective = self._function([], python("{name}").expr(plan.objective))

    def _rule(self, block):
        domain = block.equation.domain
        printer = python(f"{{name}}_at_{domain.key.name}.get({domain.key.name}, ())")
        text = printer.row(block.row, domain.key)
        return block.equation.name, tuples(domain), self._function(domain.indices, text)

    def _function(self, indices, text):
        arguments = ", ".join(["_", *(index.name for index in indices)])
        return eval(f"lambda {arguments}: {flat(text)}", self.names)

    def build_and_write(self, folder):
        model = pyo.ConcreteModel()
        for name, start, bounds in self.variables:
            self.names[name] = pyo.Var(list(start), initialize=start, bounds=bounds)
            model.add_component(name, self.names[name])
        for name, members, rule in self.rules:
            model.add_component(name, pyo.Constraint(members, rule=rule))
        model.objective_value = pyo.Objective(rule=self.objective)
        model.write(str(folder / "pyomo.gms"))
        return model


class RulePrinter(Printer):
    """Writes abbreviations out, and takes each coefficient as a parameter of its own."""

    def _print(self, expr, key):
        if isinstance(expr, Ref) and expr.index:
            return self.reference(expr.symbol.name, expr.index), _Binding.ATOM
        return super()._print(expr.argument if isinstance(expr, Named) else expr, key)


def python(members):
    """A printer of Pyomo rules, whose sums run over `members`."""
    loop = f"({{indices}},) in {members}"
    generator = ("quicksum(", " for {name})")
    dialect = replace(dialects.GAMSPY, tuples=loop, one_index=loop, all_of_set=loop, sum=generator)
    return RulePrinter(replace(dialect, constant=("", "")))


def by_label(symbol, values, positions):
    if symbol.set is None:
        return float(values[0])
    rows = (tuple(row) if isinstance(row, list) else row for row in values[positions].tolist())
    return dict(zip((symbol.set.labels[at] for at in positions), rows, strict=True))


def tuples(domain):
    pairs = zip(domain.indices, domain.columns, strict=True)
    return list(
        zip(*([index.set.labels[at] for at in column] for index, column in pairs), strict=True)
    )


def check_same_rows(model, twin):
    assert twin.nvariables() == model.variable_count and twin.nconstraints() == model.row_count
    for equation in model.equations:
        rows = (row.expr.args for row in twin.component(equation.name).values())
        residuals = [pyo.value(left) - pyo.value(right) for left, right in rows]
        # Pyomo turns >= round.
        assert np.allclose(np.abs(residuals), np.abs(equation.residuals({})), atol=1e-8)
    assert math.isclose(pyo.value(twin.objective_value), model.objective.value({}))


def against_pyomo(gaslib, folder):
    network = gaslib / "GasLib-4197"
    instance = read_instance(network, list_nominations(network)[0])
    started = time.process_time()
    model = build_and_write(instance, folder)
    first = time.process_time() - started
    twin = PyomoTwin(model)
    built = twin.build_and_write(folder)
    check_same_rows(model, built)
    both = dict.fromkeys(("gams", "ampl"), SolveCommand())
    jobs = {
        "Pyomo: build and write .gms": lambda: twin.build_and_write(folder),
        "gasnlp: build, render and write GAMS": lambda: build_and_write(instance, folder),
        "  build alone": lambda: build_model(instance, busy_decisions(instance.network)),
        **{f"  render {to} alone": lambda to=to: render(model, to) for to in LANGUAGES},
        "  render GAMS and AMPL together": lambda: render_together(model, both),
    }
    times = best_times(*jobs.values())
    print(f"GasLib-4197: {model.variable_count} variables, {model.row_count} rows")
    for name, seconds in zip(jobs, times, strict=True):
        print(f"{name:40}{seconds:7.3f} s")
    print(f"{'  first call, which compiles templates':40}{first:7.3f} s")
    print(f"Pyomo over gasnlp: {times[0] / times[1]:.1f}, on the first call {times[0] / first:.1f}")
    against_pyomos_nl_writer(model, built, folder)


def against_pyomos_nl_writer(model, twin, folder):
    """Both models are built already. We always write names, and Pyomo is faster without."""
    file = str(folder / "pyomo.nl")
    ours, named, bare = best_times(
        lambda: write(model, "nl", folder),
        lambda: twin.write(file, io_options={"symbolic_solver_labels": True}),
        lambda: twin.write(file),
    )
    print(f"\n{'gasnlp: write .nl, .row and .col':40}{ours:7.3f} s")
    print(f"{'Pyomo: the same files':40}{named:7.3f} s, {named / ours:.1f} times as long")
    print(f"{'Pyomo: .nl alone, without names':40}{bare:7.3f} s, {bare / ours:.1f} times as long")


def growth(folder):
    print(f"\n{'nodes':>8}{'variables':>11}{'seconds':>9}{'µs per variable':>17}")
    for count in NODE_COUNTS:
        instance = read_instance(*write_large(folder, count))
        size = build_and_write(instance, folder).variable_count
        (seconds,) = best_times(lambda instance=instance: build_and_write(instance, folder))
        print(f"{count:8}{size:11}{seconds:9.3f}{1e6 * seconds / size:17.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        against_pyomo(Path(sys.argv[1]), Path(scratch))
        growth(Path(scratch))

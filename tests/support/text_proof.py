"""The proof that rendered files say what the model says."""

import tempfile
from pathlib import Path

import numpy as np

from gasnlp.codegen.render import (
    LANGUAGES,
    SolveCommand,
    file_labels,
    fingerprint,
    name_problems,
    render_together,
)
from support.gams_reader import read_gams
from support.gamspy_reader import read_gamspy
from support.glpk_reader import evaluate_ampl
from support.nl_reader import evaluate_nl


def write_files(model, folder, command=None):
    files = render_together(model, dict.fromkeys(LANGUAGES, command or SolveCommand()))
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return files


def assert_text_equals_model(model, points=2):
    """Rows, objective, bounds, start values and multipliers agree in all languages.

    Returns the files.
    """
    assert name_problems(model) == []
    with tempfile.TemporaryDirectory() as name:
        files = write_files(model, Path(name))
        assert_files_equal_model(Path(name), model, LANGUAGES, points)
    return files


def assert_files_equal_model(folder, model, languages, points=1):
    readers = {"gams": (read_gams, "model.gms"), "gamspy": (read_gamspy, "model.py")}
    programs = {k: read(folder / file) for k, (read, file) in readers.items() if k in languages}
    assert all(program.fingerprint == fingerprint(model) for program in programs.values())
    for seed in range(points):
        levels = _random_levels(model, seed)
        point = {key: float(levels[key[0]][at]) for _, key, at in _members(model)}
        for language in languages:
            expected = list(_model_records(model, levels, bound_duals=language != "ampl"))
            if language == "ampl":
                found = evaluate_ampl(folder, point)
            elif language == "nl":
                found = evaluate_nl(folder, point)
                expected = [(kind, name, labels[:1], x) for kind, name, labels, x in expected]
            else:
                found = list(_program_records(programs[language], point))
            _assert_same(found, expected, language)


def _random_levels(model, seed):
    """Near the start, where the rows can be evaluated, and nowhere zero."""
    random = np.random.default_rng(seed)
    return {
        x.name: x.start * random.uniform(0.97, 1.03, x.start.shape)
        + random.uniform(0.001, 0.01, x.start.shape) * (x.start == 0)
        for x in model.variables
    }


def _members(model):
    for x in model.variables:
        labels = file_labels(x.set) if x.set else None
        for at in model.members[x]:
            yield x, (x.name, (labels[at],) if labels else ()), at


def _model_records(model, levels, *, bound_duals):
    marginals = model.start_marginals
    yield "objective", "objective_value", (), [model.objective.value(levels)]
    for x, key, at in _members(model):
        yield "variable", *key, [x.lower[at], x.upper[at], x.start[at], x.binary]
        if bound_duals and x.name in marginals:
            yield "dual", *key, [marginals[x.name][at]]
    for equation in model.equations:
        domain, residuals = equation.domain, equation.residuals(levels)
        assert np.isfinite(residuals).all(), f"{equation.name} is undefined near the start"
        labels = [file_labels(index.set) for index in domain.indices]
        for residual, *positions in zip(residuals, *domain.columns, strict=True):
            key = (
                equation.name,
                tuple(names[at] for names, at in zip(labels, positions, strict=True)),
            )
            yield equation.row.sense, *key, [residual]
            if equation.name in marginals:
                yield "dual", *key, [marginals[equation.name][positions[0]]]


def _program_records(program, point):
    point = {_folded(*key): value for key, value in point.items()} | {("objective_value", ()): 0.0}
    values = [point.get(_folded(c.name, c.labels), c.start) for c in program.columns]
    for place, column in enumerate(program.columns):
        if place != program.objective:
            attributes = [column.lower, column.upper, column.start, column.binary]
            yield "variable", column.name, column.labels, attributes
            yield "dual", column.name, column.labels, [column.marginal]
    for row in program.rows:
        if row.name == "objective_definition":
            lifted = [1.0 if place == program.objective else x for place, x in enumerate(values)]
            assert row.sense == "=="
            assert np.isclose(row.residual(lifted) - row.residual(values), 1)
            yield "objective", "objective_value", (), [-row.residual(values)]
        else:
            yield row.sense, row.name, row.labels, [row.residual(values)]
            yield "dual", row.name, row.labels, [row.marginal]


def _folded(name, labels):
    return name, tuple(label.lower() for label in labels)


def _assert_same(found, expected, language):
    def by_key(records):
        kept = [record for record in records if record[0] != "dual" or record[3][0] != 0]
        keyed = {
            (kind, *_folded(name, labels), place): value
            for kind, name, labels, values in kept
            for place, value in enumerate(values)
        }
        assert len(keyed) == sum(len(record[3]) for record in kept), f"{language} repeats a record"
        return keyed

    ours, theirs = by_key(expected), by_key(found)
    assert not (odd := sorted(ours.keys() ^ theirs.keys())), f"{language} differs in {odd[:5]}"
    keys = list(ours)
    close = np.isclose([theirs[key] for key in keys], list(ours.values()), rtol=1e-9, atol=1e-11)
    wrong = [(keys[at], theirs[keys[at]], ours[keys[at]]) for at in np.flatnonzero(~close)]
    assert not wrong, f"{language} differs from the model: {wrong[:5]}"

"""Labels, names, fingerprints and solve commands."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasnlp.codegen.algebra.expressions import Ref
from gasnlp.codegen.algebra.model import Model, Objective
from gasnlp.codegen.algebra.sets import Set
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.render import (
    LANGUAGES,
    SOLUTION_FILE,
    SolveCommand,
    file_labels,
    fingerprint,
    label_positions,
    name_problems,
    render,
)
from gasnlp.codegen.render.names import RESERVED
from support.gams_reader import read_gams
from support.gamspy_reader import read_gamspy
from support.small_models import NODES, variable, waterworks
from support.text_proof import write_files


def test_ids_stay_recognisable():
    ids = ("a b", "a_b", "N1", "n1", "7.1/in", "Süd-Øst", "left" + "x" * 160 + "right")
    assert file_labels(Set("node", "", ids)) == (
        *("a_b~2", "a_b", "N1", "n1~2", "7.1/in", "Sued-_st"),
        "leftxxxxxxxxxxxx..xxxxxxxright",
    )


@settings(derandomize=True, database=None, max_examples=60)
@given(st.lists(st.text("aA~2 ä'", max_size=4) | st.text(min_size=60, max_size=70), unique=True))
def test_labels_lead_back_to_their_ids_in_any_case(ids):
    members = Set("node", "", tuple(ids))
    labels, positions = file_labels(members), label_positions(members)
    assert [positions[label.upper().lower()] for label in labels] == list(range(len(ids)))
    assert all(label.isascii() and 0 < len(label) <= 63 for label in labels)


def test_many_ids_that_mend_to_the_same_label_are_numbered():
    ids = tuple(chr(0x4E00 + number) for number in range(20_000))
    assert file_labels(Set("node", "", ids)) == ("_", *(f"_~{k}" for k in range(2, 20_001)))


def test_changed_ids_are_listed():
    model = waterworks(nodes=("Süd", *NODES[1:]))
    for language, file in [("gams", "model.inc"), ("ampl", "model.dat"), ("gamspy", "model.py")]:
        assert "node Sued stands for 'Süd'" in render(model, language)[file]


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        ("Loop", "GAMS", "reserved"),
        ("power", "a GAMS function", "reserved"),
        ("within", "AMPL", "reserved"),
        ("cross", "MathProg", "reserved"),
        ("lambda", "Python", "reserved"),
        ("container", "the script's own", "reserved"),
        ("solve_time", "AMPL's prefix", "not a valid name"),
        ("λ", "not ASCII", "not a valid name"),
        ("Q", "beside q", "names 2 things"),
        ("h_start", "beside the start of h", "names 2 things"),
        ("share", "in %x%", "needs a description"),
    ],
)
def test_name_problems(name, text, problem):
    objective = Objective("cost", "", Ref(variable(name, text, "", None, 0, 1, 0)))
    (found,) = name_problems(replace(waterworks(), objective=objective))
    assert problem in found


@pytest.mark.parametrize("name", ["node", "arc", "length", "time"])
def test_words_that_ampl_predefines_are_no_names(name):
    objective = Objective("cost", "", Ref(variable(name, "a thing", "", None, 0, 1, 0)))
    assert name_problems(Model("", (), (), objective)) == [f"{name} is a reserved word"]


def test_reserved_words_cover_those_that_gamspy_knows():
    from gamspy._validation import RESERVED_WORDS

    assert {word.lower() for word in RESERVED_WORDS} <= RESERVED


def symbol(model, name):
    return next(symbol for symbol in model.members if symbol.name == name)


def test_the_fingerprint_ignores_start_text_and_last_digits():
    model = waterworks(title="Another", start_marginals={"h": np.ones(5)})
    symbol(model, "h").start[:] += 1
    symbol(model, "drag").values[:] *= 1 + 4e-16
    assert fingerprint(model) == fingerprint(waterworks())


def test_the_fingerprint_follows_data_bounds_ids_and_rows():
    data, bound, plain = waterworks(), waterworks(), waterworks()
    symbol(data, "demand").values[3] *= 1.0001
    symbol(bound, "h").upper[2] = 500
    row = plain.equations[-1].row
    turned = replace(plain.equations[-1], row=replace(row, sense=">="))
    models = [data, bound, plain, waterworks(nodes=NODES[::-1])]
    models += [replace(plain, equations=(*plain.equations[:-1], turned))]
    models += [replace(plain, objective=Objective("", "", 2 * plain.objective.expr))]
    assert len(set(map(fingerprint, models))) == len(models)


def test_the_solve_command_reaches_each_language(tmp_path):
    options = {"major iterations limit": "50", "note": 'it\'s"%x%"\\'}
    files = write_files(waterworks(), tmp_path, SolveCommand("snopt", options, 70, 12.5))
    for program in read_gams(tmp_path / "model.gms"), read_gamspy(tmp_path / "model.py"):
        assert (program.solver, program.options) == ("snopt", options)
        assert (program.iteration_limit, program.time_limit) == (70, 12.5)
        assert program.solution_file == SOLUTION_FILE["gams"] == SOLUTION_FILE["gamspy"]
        assert program.report == {
            "model_status": "modelstat",
            "solve_status": "solvestat",
            "iterations": "iterusd",
            "seconds": "resusd",
        }
    assert "option solver snopt;\noption snopt_options\n" in files["model.run"]
    assert """    'note=it''s"%x%"\\';\n""" in files["model.run"]


@pytest.mark.parametrize(
    "arguments", [("ipopt; shell",), ("ipopt", {"tol": "1\nmore 2"}), ("ipopt", {"a'b": "1"})]
)
def test_a_command_cannot_carry_statements(arguments):
    with pytest.raises(InputError):
        SolveCommand(*arguments)


def test_files_are_tidy_and_hold_only_what_is_used(tmp_path):
    files = write_files(waterworks(), tmp_path)
    assert files == {k: text for to in LANGUAGES for k, text in render(waterworks(), to).items()}
    for text in files.values():
        assert all(len(line) <= 100 and line == line.rstrip() for line in text.splitlines())
        assert text.endswith("\n") and "\n\n\n" not in text
        assert "leak" not in text and "lost" not in text
    json.loads(files["model.json"], parse_constant=pytest.fail)


def test_a_description_that_is_too_long_for_its_line_stays_whole():
    text = "a quantity that takes many words to describe, " * 2
    x = variable("a_long_name_for_a_variable", f"{text}really", "bar", None, 1, 2, 1)
    lines = render(Model("", (), (), Objective("", "", Ref(x))), "gams")["model.gms"].splitlines()
    assert f"    {x.name} '{text}really [bar]'" in lines


def test_fixed_variables_are_held_unless_that_leaves_a_false_row(tmp_path):
    def is_held(model):
        write_files(model, tmp_path)
        programs = read_gams(tmp_path / "model.gms"), read_gamspy(tmp_path / "model.py")
        return [program.holds_fixed for program in programs]

    model = waterworks()
    assert is_held(model) == [True, True]
    for x in model.variables:
        x.lower[:] = x.upper[:] = x.start
    assert is_held(model) == [False, False]


def test_data_that_is_no_number_is_refused():
    model = Model("", (), (), Objective("", "", Ref(variable("x", "", "", None, 0, 1, np.nan))))
    with pytest.raises(ValueError, match="not a number"):
        render(model, "gams")

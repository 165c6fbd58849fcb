"""Own rows in the rendered files, and the mistakes of a model file."""

import json
import re

import pytest

import gasnlp
from gasnlp.codegen.render.latex import latex_row
from gasnlp.modelling import exp
from gasnlp.storage.recipe import read_recipe
from support.programs import solve_by_hand
from support.text_proof import assert_text_equals_model


def named(name, text=None):
    def row(m):
        return m.pressure["T"] >= m.pressure["U"] + 0.1

    row.__name__, row.__doc__ = name, text
    return row


def long(m):
    squares = sum(k * (p - 50) ** 2 + m.power["station"] for k, p in enumerate(m.pressure.values()))
    return {
        "sums": exp(squares / 1e5) + m.flow["gate"] <= 9,
        "product": m.pressure["A"] * m.flow["line"] / sum([*m.pressure.values()] * 2)
        >= 2 ** m.supply["T"],
        **{node: m.pressure[node] >= 20 + k for k, node in enumerate(m.exits)},
    }


@pytest.mark.parametrize("how", [{}, {"objective": "violation"}, {"minlp": True}])
def test_the_files_say_what_the_model_says_whatever_the_names(loop, tmp_path, how):
    names = "gap", "GAP", "gap_under", "p", "Mass_Balance", "sum", "n1", "größe", "_x", "x" * 70
    text = 'the city\'s "gate": 5 % of $HOME\\n, %system.date%\nand "); import os #' + "ü" * 200
    rows = [long, *(named(name, text) for name in names)]
    options = {"objective": lambda m: sum(m.pressure.values()) + m.flow["gate"] ** 2, **how}
    gasnlp.render(*loop, tmp_path / "files", sequence="basic", constraints=rows, **options)
    model = read_recipe(tmp_path / "files")[0].model
    files = assert_text_equals_model(model, points=1)
    for name in ("model.gms", "model.mod", "model.py", "model.sh"):
        assert re.search(r"\bgap\b", files[name])
        assert "the city's 'gate': 5 percent of" in files[name]
        assert "gap: pressure['T'] >= pressure['U'] + 0.1\n" in files[name]
        assert ("goal: minimize pressure['S'] + " in files[name]) == ("objective" not in how)
    assert re.search(r"^gap\b", files["model.row"], re.M)
    (row,) = (each.row for each in model.equations if each.name == "groesse")
    assert latex_row(row).startswith(r"p_{\mathrm{n1}} \ge p_{\mathrm{n2}} + 0.1")


def test_a_rendered_folder_carries_the_rows_as_data(loop, model_file, tmp_path):
    file = model_file(
        "@constraint\ndef weak(m): return m.power['station'] <= 1\n"
        "@objective\ndef high(m): return -m.pressure['T']\n"
    )
    folder = tmp_path / "files"
    gasnlp.render(*loop, folder, to="nl", sequence="basic", model=file, fix={"station": "active"})
    file.unlink()
    solve_by_hand(folder)
    result = gasnlp.import_solution(folder)
    assert result.verdict == "feasible"
    assert result.machines["power_kw"].sum() == pytest.approx(1000, abs=0.1)
    assert [entry.name for entry in result.own_model] == ["weak", "high"]

    recipe = json.loads((folder / "recipe.json").read_text())
    recipe["own_rows"][0]["right"] = ["load", 1.0]
    (folder / "recipe.json").write_text(json.dumps(recipe))
    with pytest.raises(gasnlp.InputError, match=r"is damaged.*unknown operation"):
        gasnlp.import_solution(folder)


def test_a_model_without_the_gas_that_a_row_reads_does_not_vouch_for_it(loop, tmp_path, caplog):
    def hot(m):
        return m.temperature["T"] >= 400

    folder = tmp_path / "files"
    gasnlp.render(*loop, folder, to="nl", minlp=True, constraints=[hot])
    assert "the MINLP does without your hot" in caplog.text
    solve_by_hand(folder)
    result = gasnlp.import_solution(folder)
    assert (result.verdict, "that hot reads" in result.reason) == ("undecided", True)
    with pytest.raises(gasnlp.InputError, match="the MINLP tracks nothing"):
        gasnlp.render(*loop, folder, minlp=True, objective=lambda m: m.temperature["T"])


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("return m.flow['gaet'] >= 1", 4, "did you mean 'gate'"),
        ("return m.power['gate'] >= 1", 4, "no compressor station 'gate'"),
        ("return m.presure['T'] >= 1", 4, "did you mean 'pressure'"),
        ("return m.supply[m.exits] >= 1", 4, "write sum("),
        ("return 2 >= 1", 2, "returns True"),
        ("m.pressure['T'] >= 1", 2, "`return` missing"),
        ("return m.pressure['T']", 2, "returns an expression"),
        ("return []", 2, "no row"),
        ("return 30 <= m.pressure['T'] <= 50", 4, "chained"),
        ("return 1 if m.flow['gate'] else 2", 4, "`if`"),
        ("return m.pressure['T'] < 50", 4, "strict"),
        ("import math; return math.sqrt(m.pressure['T']) <= 7", 4, "from gasnlp.modelling"),
        ("import numpy; return numpy.sqrt(m.pressure['T']) <= 7", 4, "from gasnlp.modelling"),
        ("return m.pressure['T'] <= sqrt(-1)", 2, "nan"),
        ("return limit", 4, "NameError"),
        ("return (", 4, "never closed"),
        ("pass\n@objective\ndef a(m): pass\n@objective\ndef a(m): pass", 7, "one objective"),
    ],
)
def test_a_mistake_is_told_with_its_line(loop, model_file, body, line, cause):
    file = model_file(f"@constraint\ndef row(m):\n    {body}\n")
    with pytest.raises(gasnlp.InputError) as raised:
        gasnlp.validate(*loop, model=file)
    (problem,) = raised.value.problems
    assert (problem.file, problem.line) == (str(file), line)
    assert cause in problem.cause


def test_a_file_that_marks_nothing_is_refused(loop, model_file):
    with pytest.raises(gasnlp.InputError, match=r"mine.py: defines nothing"):
        gasnlp.validate(*loop, model=model_file("def row(m): return m.pressure['T'] >= 1"))


def test_the_option_chooses_among_the_objectives_of_a_file(loop, model_file):
    file = model_file(
        "@objective\ndef low(m): return m.pressure['S']\n"
        "@objective\ndef high(m): return -m.pressure['S']\n"
    )
    result = gasnlp.optimize(*loop, model=file, objective="low", sequence="basic")
    assert result.optimum.value == pytest.approx(50, abs=1e-3)
    with pytest.raises(gasnlp.InputError, match="one objective only, and here are power and low"):
        gasnlp.optimize(*loop, model=file, objective="power")


def test_a_function_is_not_lost_to_a_later_one_of_its_name(loop, model_file):
    twice = "@constraint\ndef row(m): return m.pressure['T'] >= {}\n"
    file = model_file(twice.format(70) + twice.format(1))
    result = gasnlp.validate(*loop, model=file, sequence="basic")
    assert result.nodes.set_index("id")["pressure_bar"]["T"] > 69.999

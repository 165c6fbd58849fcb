"""Models that are solved outside gasnlp, by Ipopt or stand-ins, and whose solutions come back."""

import json
import re
import shutil
import subprocess
from functools import cache
from math import nan

import gamspy_base
import pytest
from gams import transfer

import gasnlp
from gasnlp import write_example
from gasnlp.codegen.render import ENTRY_FILE, LANGUAGES, MODEL_FILES, SOLUTION_FILE, fingerprint
from gasnlp.storage.recipe import read_recipe
from support import networks as n
from support.ampl_reader import read_ampl
from support.gams_reader import read_gams
from support.gamspy_reader import read_gamspy
from support.processes import ctrl_c, once_it_exists
from support.programs import require, solve_by_hand
from support.stand_ins import solve_ampl, solve_to_gdx
from support.vendors import SOLVE, stand_in_for_gams

SEQUENCE = "temperature-dynamics"


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder / "example.net", folder / "winter.scn"


@pytest.fixture(scope="module")
def embedded(inputs, tmp_path_factory):
    return gasnlp.validate(*inputs, tmp_path_factory.mktemp("embedded"), sequence=SEQUENCE)


@pytest.fixture(scope="module")
def decisions(embedded):
    return embedded.folder / "decisions.json"


@pytest.fixture(scope="module")
def solved(inputs, decisions, tmp_path_factory):
    """Gives a language's folder of rendered files, with their solution."""

    @cache
    def folder_of(language):
        folder = tmp_path_factory.mktemp(language)
        gasnlp.render(*inputs, folder, to=language, decisions=decisions, sequence="basic")
        solve(language, folder)
        return folder

    return folder_of


@pytest.fixture
def moved(solved, tmp_path):
    """Copies such a folder as `cp folder/*` would, without hidden files."""
    hidden = shutil.ignore_patterns(".*")
    return lambda language: shutil.copytree(solved(language), tmp_path / "far [1]", ignore=hidden)


def read(language, folder):
    if language == "ampl":
        return read_ampl(folder)[0]
    return (
        read_gams(folder / "model.gms") if language == "gams" else read_gamspy(folder / "model.py")
    )


def solve(language, folder):
    if language == "ampl":
        solve_ampl(folder)
    elif language == "nl":
        solve_by_hand(folder)
    else:
        solve_to_gdx(read(language, folder), folder)


def starts(language, folder, name):
    if language == "nl":
        names = (folder / "model.col").read_text().split()
        lines = (folder / "model.nl").read_text().partition("# start values\n")[2].splitlines()
        pairs = zip(names, lines, strict=False)
        return {
            x[len(name) + 1 : -1]: float(line.split()[1])
            for x, line in pairs
            if x.startswith(f"{name}[")
        }
    return {c.labels[0]: c.start for c in read(language, folder).columns if c.name == name}


def at_nodes(result, column):
    """Without the node whose pressure no row holds."""
    return result.nodes.set_index("id")[column].drop("storage").to_dict()


def assert_starts_at(result, language, folder, name, column):
    expected, found = at_nodes(result, column), starts(language, folder, name)
    assert {node: found[node] for node in expected} == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("language", LANGUAGES)
def test_render_solve_import_and_start_again(language, cli, inputs, decisions, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    rendering = ("render", *inputs, "--to", language)
    assert cli(*rendering, "--decisions", decisions, "--out", first).exit_code == 0
    solve(language, first)
    assert cli("import", first).exit_code == 0
    result = gasnlp.load_result(first)
    solver = "conopt" if language == "gamspy" else "ipopt"
    assert (result.verdict, result.backend, result.solver) == ("feasible", language, solver)
    assert at_nodes(result, "pressure_bar")["export"] >= 71

    assert cli(*rendering, "--start", first, "--out", second).exit_code == 0
    assert_starts_at(result, language, second, "p", "pressure_bar")
    again = gasnlp.validate(*inputs, start=first)
    assert (again.verdict, again.decisions) == ("feasible", result.decisions)


@pytest.mark.parametrize(
    ("language", "old", "new", "solver"),
    [
        ("gams", "nlp = ipopt", "nlp=CONOPT4", "conopt"),
        ("ampl", "option solver ipopt;", "# option solver ipopt;\noption solver uno;", "uno"),
        ("gamspy", 'solver="conopt4"', 'solver="ipopth"', "ipopth"),
    ],
)
def test_the_result_names_the_solver_that_the_files_call(language, old, new, solver, moved):
    file = moved(language) / ENTRY_FILE[language]
    file.write_text(file.read_text().replace(old, new))
    assert gasnlp.import_solution(file.parent).solver == solver


@pytest.mark.parametrize(("program", "solver"), [("bonmin", "bonmin"), ("scip", "unknown")])
def test_another_program_that_is_run_by_hand_is_not_called_ipopt(program, solver, moved):
    folder = moved("nl")
    subprocess.run(
        [require(program), "model", "-AMPL"], cwd=folder, capture_output=True, check=True
    )
    assert gasnlp.import_solution(folder).solver == solver


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_edited_model_is_noticed_and_its_objective_reported(language, moved):
    folder = moved(language)
    file = folder / MODEL_FILES[language][0]
    text = file.read_text()
    file.write_text(text, encoding="utf-8-sig", newline="\r\n")
    assert not any("rendered" in warning for warning in gasnlp.import_solution(folder).warnings)

    pattern = r"(minimize objective_value:|objective_value =e=|objective_value\s+==)(\s+)"
    text, count = re.subn(pattern, r"\1\g<2>12.5 + ", text)
    text, in_nl = re.subn(r"(?m)^O0 .*\n", r"\g<0>o0\nn12.5\n", text)
    assert count + in_nl == 1
    file.write_text(text)
    solve(language, folder)
    result = gasnlp.import_solution(folder)
    assert result.stages[0].objective == pytest.approx(12.5, abs=1e-3)
    (warning,) = (warning for warning in result.warnings if "rendered" in warning)
    assert warning.startswith(f"{file.name} differs")
    assert "original rows only" in warning


def test_a_variable_that_an_edit_took_out_follows_from_its_row(moved):
    folder = moved("ampl")
    solution, model = folder / "solution.txt", folder / "model.mod"
    solution.write_text(re.sub(r"variable friction\[.*\n", "", solution.read_text()))
    with pytest.raises(gasnlp.InputError, match="lacks values of friction"):
        gasnlp.import_solution(folder)
    model.write_text(model.read_text() + "# edited\n")
    assert gasnlp.import_solution(folder).verdict == "feasible"


def test_languages_share_a_folder(inputs, decisions, tmp_path):
    files = gasnlp.render(*inputs, tmp_path, to="gams", decisions=decisions)
    edited = files[0].read_text() + "display p.l;\n"
    files[0].write_text(edited)
    files += gasnlp.render(*inputs, tmp_path, to="ampl", decisions=decisions)
    assert all(file.is_file() for file in files)
    assert files[0].read_text() == edited


def test_a_tiny_nominated_flow_keeps_its_direction_from_the_start(tmp_path):
    nodes = n.source("s"), n.sink("town"), n.sink("hut")
    net = n.write_network(tmp_path, *nodes, n.pipe("a", "s", "town"), n.pipe("b", "s", "hut"))
    flows = n.entry("s", 100.0003), n.exit_("town", 100), n.exit_("hut", 0.0003)
    inputs = net, n.write_scenario(tmp_path, *flows)
    first = gasnlp.validate(*inputs, tmp_path / "first")
    tiny = first.arcs.set_index("id")["flow_kg_s"]["b"]
    assert 1e-5 < tiny < 1e-4

    gasnlp.render(*inputs, tmp_path / "next", to="gams", sequence=SEQUENCE, start=first.folder)
    columns = read("gams", tmp_path / "next").columns
    flow = next(column for column in columns if (column.name, *column.labels) == ("q", "b"))
    assert flow.lower == 0 < tiny < flow.upper


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_folder_can_be_moved_and_imported_twice(language, moved, tmp_path):
    folder = moved(language)
    results = [gasnlp.import_solution(folder, out) for out in (None, None, tmp_path / "result")]
    assert [result.verdict for result in results] == ["feasible"] * 3

    shutil.rmtree(folder)
    kept = results[-1].folder / results[-1].stages[0].folder
    assert gasnlp.import_solution(kept, tmp_path / "once more").verdict == "feasible"


@pytest.mark.parametrize("language", ["gams", "ampl"])
def test_a_stage_of_a_result_is_solved_again(language, embedded, inputs, tmp_path):
    stage = shutil.copytree(embedded.folder, tmp_path / "copy") / embedded.stages[-1].folder
    assert any(row.marginal for row in read(language, stage).rows)
    (stage / "solution.json").write_text('{"levels": {"p": {"north": 1}}}')
    solve(language, stage)
    result = gasnlp.import_solution(stage)
    assert (result.verdict, result.aspects) == ("feasible", embedded.aspects)
    temperatures = at_nodes(embedded, "temperature_k")
    assert at_nodes(result, "temperature_k") == pytest.approx(temperatures, abs=0.01)

    # It is the imported point, with all its variables, that the next model starts from.
    gasnlp.render(*inputs, tmp_path / "next", to=language, sequence=SEQUENCE, start=stage)
    assert_starts_at(result, language, tmp_path / "next", "t", "temperature_k")


@pytest.mark.parametrize(
    "options",
    [
        {"sequence": "full", "objective": "power"},
        {"sequence": "ode-discretization", "penalty": "linf", "relax": ["pipe"]},
        {"sequence": "parameter-tracking", "direct": True, "soft": {"pressure": 0.5}},
    ],
    ids=lambda options: options["sequence"],
)
def test_every_stage_can_be_rebuilt_from_its_recipe(options, inputs, decisions, tmp_path):
    for stage in gasnlp.validate(*inputs, tmp_path, decisions=decisions, **options).stages:
        problem, _ = read_recipe(tmp_path / stage.folder)
        assert fingerprint(problem.model) in (tmp_path / stage.folder / "model.run").read_text()


def assert_refused(cli, folder, words):
    run = cli("import", folder)
    assert run.exit_code == 2
    assert words in " ".join(run.output.split())
    assert not (folder / "result.json").exists()


def test_a_table_is_stored_beside_the_copy_of_its_network(inputs, decisions, tmp_path):
    table, out = tmp_path / "day.csv", tmp_path / "model"
    table.write_text("node,flow,pressure min [barg]\nnorth,380,\nexport,380,70")
    options = {"flow_unit": "m3/h", "assume": {"atmosphere": "barometric"}}
    gasnlp.render(inputs[0], table, out, decisions=decisions, **options)
    assert [file.name for file in out.glob("inputs/*.json")] == ["nomination.gasnlp.json"]
    assert fingerprint(read_recipe(out)[0].model) in (out / "model.gms").read_text()


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_solution_of_an_earlier_model_is_refused(
    language, solved, cli, inputs, decisions, tmp_path
):
    shutil.copy(solved(language) / SOLUTION_FILE[language], tmp_path)
    overload = inputs[1].with_name("overload.scn")
    gasnlp.render(inputs[0], overload, tmp_path, to=language, decisions=decisions)
    assert_refused(cli, tmp_path, "solves another model")


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_truncated_or_missing_solution_is_refused(language, moved, cli):
    file = moved(language) / SOLUTION_FILE[language]
    file.write_bytes(file.read_bytes()[:-40])
    assert_refused(cli, file.parent, "truncated")
    file.unlink()
    assert_refused(cli, file.parent, "run the model in this folder first")


def test_changed_inputs_or_a_damaged_recipe_are_refused(moved, cli, inputs):
    folder = moved("ampl")
    shutil.copy(inputs[1].with_name("overload.scn"), folder / "inputs" / "winter.scn")
    assert_refused(cli, folder, "solves another model")
    (folder / "recipe.json").write_text(json.dumps({"network": 1}))
    assert_refused(cli, folder, "is damaged")


def set_pressure(file, node, bar):
    if file.suffix == ".txt":
        file.write_text(re.sub(rf"( p\['{node}'\]) \S+", rf"\1 {bar}", file.read_text()))
        return
    container = transfer.Container(str(file), system_directory=gamspy_base.directory)
    records = container["p"].records
    records.loc[records.iloc[:, 0] == node, "level"] = bar
    container.write(str(file))


@pytest.mark.parametrize(
    ("language", "bar"), [("gams", 55.0), ("ampl", 0.0), ("gamspy", nan), ("ampl", nan)]
)
def test_wrong_values_are_not_feasible_whatever_the_solver_says(language, bar, moved, cli):
    folder = moved(language)
    set_pressure(folder / SOLUTION_FILE[language], "hub", bar)
    assert cli("import", folder).exit_code == 3
    result = gasnlp.load_result(folder)
    assert (result.verdict, result.stages[0].status) == ("undecided", "locally optimal")
    assert "hill_line" in set(result.violations["element"])


@pytest.mark.parametrize(
    ("backend", "solver"), [("gams", "ipopt"), ("gamspy", "conopt"), ("ampl", "ipopt")]
)
def test_a_sequence_runs_on_each_backend(backend, solver, embedded, inputs, tmp_path, monkeypatch):
    stand_in_for_gams(monkeypatch, tmp_path / "stand in")
    out = tmp_path / "run [1]"
    choices = {"sequence": SEQUENCE, "backend": backend, "solver": solver}
    result = gasnlp.validate(*inputs, out, decisions=embedded.folder / "decisions.json", **choices)
    assert (result.verdict, result.backend, result.solver) == ("feasible", backend, solver)
    assert [(s.name, s.status) for s in result.stages] == [
        (s.name, s.status) for s in embedded.stages
    ]

    before, last = (out / stage.folder for stage in result.stages[-2:])
    assert any(row.marginal for row in read(backend, last).rows)
    assert "start:" in (last / "solver.log").read_text()
    earlier = gasnlp.import_solution(before, tmp_path / "before")
    assert earlier.backend == backend
    assert_starts_at(earlier, backend, last, "p", "pressure_bar")


def failing_after_one_stage(monkeypatch, folder, failure):
    stand_in_for_gams(monkeypatch, folder, f'case "$PWD" in */0[2-9]-*) {failure};; esac\n{SOLVE}')


def test_a_crash_is_reported_and_its_files_are_kept(inputs, decisions, tmp_path, monkeypatch):
    failing_after_one_stage(monkeypatch, tmp_path / "gams", "echo last words; kill -KILL $$")
    choices = {"sequence": SEQUENCE, "backend": "gams", "decisions": decisions}
    result = gasnlp.validate(*inputs, tmp_path / "out", **choices)
    crashed = result.stages[1]
    assert crashed.status == "error"
    assert crashed.message == "ipopt on gams ended with signal 9\nlast words"
    assert (result.folder / crashed.folder / "solver.log").read_text() == "last words\n"
    assert read_gams(result.folder / crashed.folder / "model.gms").rows
    assert result.verdict == "undecided"
    assert "last words" in result.reason


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_keeps_the_files_of_all_stages(inputs, decisions, tmp_path, monkeypatch):
    hang = f"echo working; touch '{tmp_path}/busy'; sleep 3000"
    failing_after_one_stage(monkeypatch, tmp_path / "gams", hang)
    choices = {"sequence": SEQUENCE, "backend": "gams", "decisions": decisions}
    once_it_exists(tmp_path / "busy", monkeypatch, ctrl_c)
    with pytest.raises(KeyboardInterrupt) as raised:
        gasnlp.validate(*inputs, tmp_path / "out", **choices)

    kept = tmp_path / "out" / "incomplete"
    assert str(kept) in raised.value.__notes__[0]
    finished, interrupted = sorted(kept.iterdir())
    assert (finished / "solution.gdx").exists()
    assert (interrupted / "solver.log").read_text() == "working\n"
    assert read_gams(interrupted / "model.gms").rows
    assert not (tmp_path / "out" / "result.json").exists()

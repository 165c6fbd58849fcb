"""The commands, their output and their exit codes."""

import inspect
import json
import re
import subprocess
import sys

import pytest

import gasnlp
from gasnlp.cli import app
from gasnlp.runners import select_runner


@pytest.fixture
def validate(cli, example, tmp_path):
    def run(*options, nomination="winter.scn"):
        files = example / "example.net", example / nomination
        return cli("validate", *files, "--out", tmp_path / "out [1]", *options)

    return run


def test_a_feasible_nomination_ends_with_a_planners_summary(validate):
    done = validate()
    assert done.exit_code == 0
    for words in ("winter on example: feasible", "piston", "Tightest pressures", "out [1]/report"):
        assert words in done.stdout


def test_an_overload_shows_its_violations_and_ways_out(validate):
    done = validate("--sequence", "basic", nomination="overload.scn")
    assert done.exit_code == 1
    for words in ("infeasible", "Violations", "feasible if city takes"):
        assert words in done.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--sequence", "fast"], "no sequence 'fast'"),
        (["--set", "friction"], "KEY=VALUE"),
        (["--set", "ram-pressure=included"], "only inside momentum=discretization"),
        (["--relax", "pipes"], "choose pipe, resistor"),
        (["--soft", "speed=much"], "not a number"),
        (["--soft", "speed=-1"], "0 or more"),
        (["--penalty", "none", "--relax", "pipe"], "no penalty"),
        (["--assume", "soil-temperature=8"], "above 200"),
        (["--time-limit", "0"], "positive"),
        (["--solver", "cplex"], "unknown solver"),
        (["--decisions", "missing.json"], "missing.json"),
        (["--start", "missing"], "no result"),
    ],
)
def test_bad_usage_exits_2_and_says_why(validate, options, words):
    done = validate(*options)
    assert done.exit_code == 2
    assert words in done.stderr


@pytest.mark.parametrize("backend", ["gams", "gamspy", "ampl"])
def test_a_backend_works_or_exits_4_with_a_remedy(validate, backend):
    found = select_runner(backend, "conopt").probe("conopt")
    done = validate("--backend", backend, "--solver", "conopt", "--sequence", "basic")
    assert done.exit_code == (0 if found.usable else 4)
    assert found.usable or found.remedy in done.stderr


@pytest.mark.licensed
def test_conopts_demo_limit_is_named_as_the_cause(cli, gaslib, tmp_path):
    if select_runner("embedded", "conopt").probe("conopt").state != "size-limited":
        pytest.skip("CONOPT is not in its demo mode here")
    folder = gaslib / "GasLib-582"
    nomination = folder / (folder / "paper-394.txt").read_text().split()[0]
    options = "--backend", "embedded", "--solver", "conopt", "--out", tmp_path
    done = cli("validate", folder, nomination, *options)
    assert done.exit_code == 4
    assert "demo" in done.stderr


def test_out_must_be_a_folder(validate, example):
    done = validate("--out", example / "winter.scn")
    assert done.exit_code == 2
    assert "results need a folder" in done.stderr


def test_a_reader_that_goes_away_changes_neither_the_result_nor_the_exit_code(example, tmp_path):
    files = example / "example.net", example / "winter.scn"
    command = [sys.executable, "-m", "gasnlp", "validate", *files, "--out", tmp_path / "out"]
    command += ["--sequence", "basic"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert gasnlp.load_result(tmp_path / "out").verdict == "feasible"


def test_inspect_counts_and_checks(cli, example):
    done = cli("inspect", example / "example.net", example / "winter.scn")
    assert done.exit_code == 0
    assert ["compressorStation", "2"] in [line.split() for line in done.stdout.splitlines()]


def test_the_aspect_graph_follows_the_global_selection(cli):
    assert "temperature-rise" not in cli("aspects").stdout
    tracked = cli("aspects", "--set", "temperature=tracked", "--dot", "-").stdout
    assert '"temperature=tracked" -> "energy"' in tracked
    assert cli("aspects", "--set", "norm-density=tracked").exit_code == 2


def test_the_selftest_compares_all_that_work(cli):
    done = cli("doctor", "--selftest")
    assert done.exit_code == 0
    rows = [line.split() for line in done.stdout.splitlines()]
    assert {"ipopt", "uno"} <= {row[1] for row in rows if row and row[-1] == "yes"}


LOADED_BY = """
import json, sys
from gasnlp.cli import app

for words in json.loads(sys.argv[1]):
    assert not app(words, standalone_mode=False)
    print("loaded:", *sys.modules)
"""


def test_light_commands_load_no_solver(valved, days, tmp_path):
    (scn,), decisions = days("day"), tmp_path / "decisions.json"
    decisions.write_text('{"format": 1, "states": {"gate": {"state": "open"}}}')
    render = ["render", valved, scn, "--decisions", decisions, "--out", tmp_path / "model"]
    commands = json.dumps([["--help"], ["inspect", valved, scn], render], default=str)
    lines = subprocess.check_output([sys.executable, "-c", LOADED_BY, commands], text=True)
    for_help, _, for_all = (set(x.split()) for x in lines.splitlines() if x.startswith("loaded:"))
    assert not for_help & {"numpy", "pandas"}
    assert not for_all & {"casadi", "highspy", "pyscipopt", "gamspy", "amplpy", "scipy.optimize"}


def test_a_deferred_module_is_loaded_by_its_first_use():
    script = """
import sys
from gasnlp.cli.deferred import defer_unused_modules

defer_unused_modules()
import scipy.spatial
assert "scipy.spatial.transform._rotation" not in sys.modules
assert scipy.spatial.transform.Rotation.identity().magnitude() == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_each_command_is_an_exported_function_that_explains_its_arguments():
    named = {"import": "import_solution", "example": "write_example"}
    for command in app.registered_commands:
        function = getattr(gasnlp, named.get(command.name, command.name))
        explained = re.findall(r"^    \**(\w+):", inspect.getdoc(function), re.MULTILINE)
        assert set(inspect.signature(function).parameters) <= set(explained), command.name

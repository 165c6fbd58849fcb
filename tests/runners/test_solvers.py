"""The solver table, and choosing a backend."""

import ast
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import gasnlp
from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.runners import (
    PAPER_SOLVERS,
    Availability,
    SolverSettings,
    State,
    model_files,
    select_runner,
    selection,
    versions,
)
from gasnlp.runners.external.gams_system import option_faults
from gasnlp.runners.interface import UnavailableError
from gasnlp.runners.solver_check import CheckedRunner
from gasnlp.runners.solvers import all_links_of, link
from support.drivers import DriverError, as_gams_runs, check_ampl_keywords
from support.gams_semantics import Program
from support.toy_models import hyperbolas


@pytest.mark.parametrize("solver", PAPER_SOLVERS)
def test_option_files_pass_the_option_library_of_gams(solver, tmp_path, monkeypatch):
    import gamspy_base
    from gamspy import _validation

    package = find_spec("gamspy_base" if solver == "conopt" else f"gamspy_{solver}")
    definition = Path(package.origin).with_name(f"opt{solver}.def")
    model = replace(hyperbolas(), start_marginals={"t": np.ones(1)})
    settings = SolverSettings(solver=solver, tolerance=3e-7, iteration_limit=77, warm=True)
    (text,) = (t for name, t in model_files(model, settings, "gams").items() if ".opt" in name)
    assert " 3e-07\n" in text
    assert " 77\n" in text
    assert option_faults(definition, text) == []
    assert option_faults(definition, text + "no_such_option 1\n")
    assert option_faults(definition, text.replace(" 77\n", " many\n"))

    # GAMSPy is stricter: it also refuses a deprecated name. This call starts no GAMS.
    (tmp_path / "options").write_text(text)
    monkeypatch.setattr(_validation, "_get_def_file", lambda *_: str(definition))
    _validation.validate_solver_options(gamspy_base.directory, str(tmp_path / "options"), solver)


@pytest.mark.parametrize("solver", all_links_of("ampl"))
@pytest.mark.parametrize("warm", [False, True])
def test_ampls_drivers_know_every_option(solver, warm):
    options = link("ampl", solver).options(SolverSettings(solver=solver, warm=warm), warm)
    check_ampl_keywords(SimpleNamespace(solver=solver, options=options))
    with pytest.raises(DriverError, match="acceptable_iter"):
        check_ampl_keywords(SimpleNamespace(solver=solver, options={"acceptable_iter": "2"}))


def test_ipopt_under_gams_never_stops_at_an_acceptable_point_and_keeps_its_own_strategy():
    options = link("gams", "ipopt").options(SolverSettings())
    settled = as_gams_runs(Program([], [], 0, "ipopt", options)).options
    assert (settled["acceptable_iter"], settled["mu_strategy"]) == ("0", "monotone")


def test_gamspy_can_install_every_solver_that_we_name():
    import gamspy_base

    names = {each.name.upper() for each in all_links_of("gamspy").values()}
    assert names <= set(gamspy_base.available_solvers)


def test_conopt_gets_many_iterations_and_only_options_that_all_its_versions_know():
    files = model_files(
        hyperbolas(), SolverSettings(solver="conopt", time_limit=9.5), "gams", "ampl"
    )
    assert "Lim_Iteration 100000\n" in files["conopt4.opt"]
    assert "conopt_options\n    'iterlim=100000 '\n    'maxftime=10';\n" in files["model.run"]


def test_a_users_option_replaces_ours_in_any_spelling():
    settings = SolverSettings(solver="snopt", options={"Major_Iterations_Limit": "5"})
    text = model_files(hyperbolas(), settings, "ampl")["model.run"]
    assert text.lower().count("major_iterations_limit") == 1
    assert "Major_Iterations_Limit=5" in text


@pytest.mark.parametrize("options", [{"tol": "1'; shell 'x"}, {"a\nb": "1"}, {"tol": ""}])
def test_an_option_cannot_smuggle_code_into_the_files(options):
    with pytest.raises(InputError, match="plain name"):
        model_files(hyperbolas(), SolverSettings(options=options), "ampl")


def test_a_solver_that_we_do_not_know_gets_the_users_options_and_the_languages_limit():
    settings = SolverSettings(solver="ipopth", time_limit=9, options={"linear_solver": "ma57"})
    files = model_files(hyperbolas(), settings, "gams", "ampl", "gamspy")
    assert files["ipopth.opt"] == "linear_solver ma57\n"
    assert "nlp = ipopth," in files["model.gms"]
    assert "resLim = 9;" in files["model.gms"]
    assert "option ipopth_options\n    'linear_solver=ma57';\n" in files["model.run"]
    assert 'solver="ipopth"' in files["model.py"]
    assert select_runner("ampl", "conopt3").backend == "ampl"


@pytest.mark.parametrize("language", ["gams", "gamspy"])
def test_scip_reads_each_kind_of_option(language, tmp_path):
    from gamspy._options import write_solver_options
    from pyscipopt import Model

    wanted = {
        "limits/gap": 0.01,
        "limits/nodes": 70,
        "branching/scorefunc": "s",
        "lp/checkstability": False,
        "visual/vbcfilename": "my tree.vbc",
    }
    settings = SolverSettings(solver="scip", options={k: str(x) for k, x in wanted.items()})
    files = model_files(hyperbolas(), settings, language)
    if language == "gams":
        (tmp_path / "scip.opt").write_text(files["scip.opt"])
    else:  # This call starts no GAMS.
        given = re.search(r"solver_options=(\{.*?\})", files["model.py"], re.S)[1]
        container = SimpleNamespace(_working_directory=str(tmp_path))
        write_solver_options(container, "scip", ast.literal_eval(given))
    scip = Model()
    scip.readParams(str(tmp_path / "scip.opt"))
    assert {name: scip.getParam(name) for name in wanted} == wanted


def test_sbbs_option_file_passes_the_option_library_of_gams():
    settings = SolverSettings(solver="sbb", options={"nodlim": "50", "rootsolver": "conopt4"})
    definition = Path(find_spec("gamspy_base").origin).with_name("optsbb.def")
    assert option_faults(definition, model_files(hyperbolas(), settings, "gams")["sbb.opt"]) == []


@pytest.mark.parametrize("minlp", [False, True])
def test_the_default_gamspy_script_names_a_solver_that_comes_with_gamspy(minlp, tmp_path):
    import gamspy_base

    gasnlp.write_example(tmp_path)
    gasnlp.render(
        tmp_path,
        tmp_path / "winter.scn",
        tmp_path / "out",
        to="gamspy",
        sequence="basic",
        minlp=minlp,
    )
    named = re.search(r'solver="(\w+)"', (tmp_path / "out/model.py").read_text())[1]
    assert named.upper() in gamspy_base.default_solvers


def test_a_language_that_lacks_the_solver_gets_ipopt():
    settings = SolverSettings(solver="uno", options={"preset": "filtersqp"})
    files = model_files(hyperbolas(), settings, "gams", "ampl", or_default=True)
    assert "nlp = ipopt" in files["model.gms"]
    assert "option solver ipopt" in files["model.run"]
    assert "preset" not in "".join(files.values())


@pytest.mark.parametrize(
    ("backend", "solver", "cause"),
    [
        ("embedded", "minos", "not embedded.*try gams, gamspy, ampl"),
        ("embedded", "ipopth", "not embedded"),
        ("excel", "ipopt", "unknown backend"),
        (None, "simplex", "unknown solver"),
        ("gams", "/opt/ipopt", "only the backend nl a path"),
    ],
)
def test_impossible_choices_are_bad_input(backend, solver, cause):
    with pytest.raises(InputError, match=cause):
        select_runner(backend, solver)


def test_the_default_backend_is_the_first_without_a_size_limit(monkeypatch):
    def default(**states):
        def probe(self, solver):
            return Availability(self.backend, solver, states.get(self.backend, State.NOT_INSTALLED))

        monkeypatch.setattr(CheckedRunner, "probe", probe)
        return selection._default_backend.__wrapped__("conopt")

    assert default(embedded=State.SIZE_LIMITED, gamspy=State.WORKS, ampl=State.WORKS) == "gamspy"
    assert default(embedded=State.SIZE_LIMITED, gams=State.LICENCE_EXPIRED) == "embedded"
    with pytest.raises(BackendError, match=r"(?s)on gams: licence expired.*on ampl: not installed"):
        default(gams=State.LICENCE_EXPIRED)


def test_a_refusal_survives_the_way_back_from_a_worker():
    error = UnavailableError(Availability("gams", "minos", State.NOT_LICENSED, "why", "how"))
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_versions_name_the_backends_packages():
    assert versions("ampl") == {"amplpy": import_module("amplpy").__version__}


def test_importing_the_runners_loads_no_solver():
    script = "import sys, gasnlp.runners; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"casadi", "conopt", "gams", "gamspy", "amplpy", "scipy", "pandas"} & set(modules)

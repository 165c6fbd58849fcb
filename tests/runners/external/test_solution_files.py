"""Reading what a user's own run has left. The GDX files are real, written by gams.transfer."""

import os

import gamspy_base
import numpy as np
import pandas as pd
import pytest
from gams import transfer

from gasnlp.codegen.errors import InputError
from gasnlp.runners import SolverSettings, Status, find_solution, model_files, read_solution
from gasnlp.runners.statuses import ampl_status, gams_status
from support.gams_reader import read_gams
from support.stand_ins import solve_ampl, solve_to_gdx
from support.toy_models import assert_hyperbolas_solved, hyperbolas

MODEL = hyperbolas()
each_file = pytest.mark.parametrize("name", ["solution.gdx", "solution.txt"])


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    for name, text in model_files(MODEL, SolverSettings(), "gams", "ampl").items():
        (folder / name).write_text(text, encoding="utf-8")
    solve_to_gdx(read_gams(folder / "model.gms"), folder)
    solve_ampl(folder)
    return folder


def edited_gdx(solved, folder, edit, compress=False):
    container = transfer.Container(solved / "solution.gdx", system_directory=gamspy_base.directory)
    edit(container)
    container.write(folder / "solution.gdx", compress=compress, eps_to_zero=False)
    return read_solution(MODEL, folder)


@each_file
def test_a_solution_is_read_only_for_its_own_model(name, solved, tmp_path):
    (tmp_path / name).write_bytes((solved / name).read_bytes())
    assert_hyperbolas_solved(read_solution(MODEL, tmp_path))
    with pytest.raises(InputError, match="another model"):
        read_solution(hyperbolas((4, 9, 17, 1)), tmp_path)


@pytest.mark.parametrize(
    ("name", "compress"), [("solution.gdx", False), ("solution.gdx", True), ("solution.txt", False)]
)
def test_a_truncated_file_is_refused_wherever_it_ends(name, compress, solved, tmp_path):
    assert_hyperbolas_solved(edited_gdx(solved, tmp_path, lambda _: None, compress))
    whole = ((tmp_path if compress else solved) / name).read_bytes().removesuffix(b"end\n")
    (tmp_path / "solution.gdx").unlink()
    for size in range(len(whole) - 1, -1, -3):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match=name):
            read_solution(MODEL, tmp_path)


@each_file
def test_a_foreign_file_is_refused(name, tmp_path):
    (tmp_path / name).write_bytes(b"\xff\x00 something else\n")
    with pytest.raises(InputError, match=name):
        read_solution(MODEL, tmp_path)


def test_the_newest_file_counts_and_none_is_an_error(solved, tmp_path):
    for old, new in (("solution.gdx", "solution.txt"), ("solution.txt", "solution.gdx")):
        os.utime(solved / old, (1, 1))
        os.utime(solved / new, (2, 2))
        assert find_solution(solved).name == new
    with pytest.raises(InputError, match="run the model"):
        read_solution(MODEL, tmp_path)


@pytest.mark.parametrize("symbol", ["fingerprint", "solve_report", "y"])
def test_a_gdx_file_must_have_all_symbols(symbol, solved, tmp_path):
    with pytest.raises(InputError):
        edited_gdx(solved, tmp_path, lambda container: container.removeSymbols(symbol))


def test_special_values_and_absent_records_of_gdx(solved, tmp_path):
    special = transfer.SpecialValues

    def edit(container):
        _, second, third = container["x"].getUELs()
        frame = pd.DataFrame({"i": [second, third, "unused"], "level": [3.0, 2.0, 7.0]})
        container["x"].setRecords(frame.assign(marginal=special.EPS))
        container["y"].records["level"] = special.UNDEF
        container["curve"].records["marginal"] = special.NA
        report = [("model_status", 7), ("solve_status", 4), ("iterations", special.NA)]
        container["solve_report"].setRecords(report)

    solution = edited_gdx(solved, tmp_path, edit)
    assert (solution.status, solution.iterations) == (Status.INTERMEDIATE_NONOPTIMAL, None)
    assert solution.levels["x"] == pytest.approx([0, 3, 2, 1.5])
    assert solution.levels["y"] == pytest.approx(1.5)
    assert not np.any([solution.marginals["x"], solution.marginals["curve"]])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("variable t ", "variable t x", r"solution.txt:\d+: this line is damaged"),
        ("variable y[", "variable z[", "lacks values of y"),
        ("variable y['", "variable y['other", "unknown label"),
    ],
)
def test_a_damaged_text_file_is_refused(old, new, cause, solved, tmp_path):
    (tmp_path / "solution.txt").write_text((solved / "solution.txt").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_solution(MODEL, tmp_path)


def test_the_records_of_defined_variables_are_passed_over(solved, tmp_path):
    more = "variable reynolds['a'] 5e6 0\nequation = reynolds['a'] 0\nmessage\n"
    text = (solved / "solution.txt").read_text().replace("message\n", more)
    (tmp_path / "solution.txt").write_text(text)
    assert_hyperbolas_solved(read_solution(MODEL, tmp_path))


def test_a_text_file_from_windows_is_read_with_its_iterations(solved, tmp_path):
    text = (solved / "solution.txt").read_text().replace("done", "optimal\n12 iterations, cost 21")
    (tmp_path / "solution.txt").write_text(text, newline="\r\n")
    solution = read_solution(MODEL, tmp_path)
    assert_hyperbolas_solved(solution)
    assert solution.iterations == 12
    assert solution.message.startswith("stand-in")


def test_the_vendors_codes_become_one_status():
    for found, expected in (
        (gams_status(2, 1), "locally optimal"),
        (gams_status(5, 1), "locally infeasible"),
        (gams_status(6, 4), "intermediate infeasible"),
        (gams_status(7, 2), "limit"),
        (gams_status(6, 3), "limit"),
        (gams_status(3, 1), "error"),
        (gams_status(7, 10), "error"),
        (gams_status(8, 1), "locally optimal"),
        (gams_status(10, 1), "locally infeasible"),
        (ampl_status(500, "Search Direction becomes Too Small."), "intermediate nonoptimal"),
        (ampl_status(501, "Restoration Phase Failed."), "intermediate infeasible"),
        (ampl_status(502, "Unknown Error"), "error"),
        (ampl_status(0, ""), "locally optimal"),
        (ampl_status(100, "CONOPT 3.17A: Locally optimal; objective 1"), "locally optimal"),
        (ampl_status(100, "Current point cannot be improved"), "intermediate nonoptimal"),
        (ampl_status(202, "Intermediate infeasible"), "intermediate infeasible"),
        (ampl_status(200, ""), "locally infeasible"),
        (ampl_status(401, ""), "limit"),
        (ampl_status(300, ""), "error"),
        (ampl_status(-1, ""), "error"),
    ):
        assert found == expected

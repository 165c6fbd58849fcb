from math import inf, nan
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from gasnlp.api.study import tables
from gasnlp.batch.warnings import merged_warnings
from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.report.display import Display
from gasnlp.report.study.figures import _distributions, solver_figures
from gasnlp.report.study.profiles import performance_ratios, which_did_best
from gasnlp.report.study.summaries import limiting_elements
from gasnlp.report.study.timeline import _draw
from gasnlp.storage.names import distinct_names, folder_names

RUNS = pd.DataFrame(
    [
        ("a", "ipopt", "feasible", "locally optimal", "feasible", 10, 0.0),
        ("a", "uno", "feasible", "locally optimal", "feasible", 25, 1e-8),
        ("b", "ipopt", "undecided", "broken sequence", "feasible", 3, 2.0),
        ("b", "uno", "feasible", "locally optimal", "feasible", 40, 0.0),
        ("c", "ipopt", "infeasible", "locally optimal", "closest", 7, 5.0),
        ("c", "uno", "undecided", "error", "closest", None, None),
    ],
    columns=[
        *("nomination", "solver", "verdict", "status", "decisions"),
        *("iterations", "max_violation"),
    ],
).assign(sequence="basic", approach="sequential", seconds=1.0)


def test_a_quick_failure_is_not_the_best_performance():
    assert performance_ratios(RUNS, "iterations").tolist() == [1, 2.5, inf, 1, inf, inf]


@pytest.mark.parametrize(
    ("days", "seconds", "sentence"),
    [
        ("abc", [1, 9], "uno did best: it solved 2 of 3 nominations, against 1 for ipopt."),
        ("ac", [1, 9], "ipopt did best: like uno it solved 1 of 2 nominations, but took 1.00 s"),
        ("a", [1, 1.01], "ipopt and uno did equally well: each solved 1 of 1 nomination."),
        ("c", [1, 9], "None did best"),
    ],
)
def test_the_best_solves_most_and_then_takes_least_time(days, seconds, sentence):
    runs = RUNS.assign(seconds=3 * seconds)
    assert which_did_best(runs[runs["nomination"].isin(list(days))]).startswith(sentence)


def test_exit_states_count_only_nominations_with_decisions():
    counted = tables.exit_states(RUNS)[["nominations", "locally optimal", "broken sequence"]]
    assert counted.to_numpy().tolist() == [[2, 1, 1], [2, 2, 0]]


def test_a_run_without_a_value_keeps_its_distribution_below_the_top():
    _distributions(RUNS, {"ipopt": "red", "uno": "blue"}, figure := Figure())
    iterations = figure.axes[1]
    ipopt, uno = (line.get_xydata().round().tolist() for line in iterations.lines)
    assert ipopt == [[0, 0], [3, 33], [7, 67], [10, 100], [42, 100]]
    assert uno == [[0, 0], [25, 33], [40, 67], [42, 67]]


def test_one_variant_gets_no_profile():
    no_stages = pd.DataFrame(columns=["sequence", "approach"])
    drawn = solver_figures(RUNS[RUNS["solver"] == "uno"], no_stages, {"basic": "basic"})
    assert [figure.name for figure in drawn] == ["basic-distributions"]


DAYS = pd.DataFrame(
    [
        ("mon", "feasible", "town", 0.004, 0.0, "cold"),
        ("tue", "infeasible", "main", nan, nan, "cold | odd"),
        ("wed", "feasible", "town", 0.002, 0.0, "cold | odd"),
        ("thu", "undecided", "", nan, nan, "cold"),
    ],
    columns=["nomination", "verdict", "limiting", "margin_bar", "power_kw", "warnings"],
)


def test_where_days_fail_comes_before_where_they_are_tight():
    counts = limiting_elements(DAYS).fillna(-1).to_numpy().tolist()
    assert counts == [["main", 1, 0, -1], ["town", 0, 2, 0.002]]


def test_a_warning_stands_once_with_its_days():
    assert merged_warnings(DAYS["nomination"], DAYS["warnings"]) == ["cold", "tue and 1 more: odd"]


def test_the_timeline_has_the_shown_units_and_marks_failed_days():
    _draw(DAYS, Display(ShownUnits(pressure="mbarg"), {}), figure := Figure())
    (axes,) = figure.axes
    assert list(axes.lines[0].get_ydata()) == pytest.approx([4, nan, 2, nan], nan_ok=True)
    bands = {band.get_label(): band.get_paths()[0].get_extents().x0 for band in axes.collections}
    assert bands == {"infeasible": 0.5, "undecided": 2.5}


def test_equal_stems_get_as_much_of_their_path_as_they_need():
    paths = map(Path, ["/p/a/day.scn", "/p/b/day.scn", "/p/night.scn", "/p/night.csv", "/p/x.scn"])
    names = ["a/day.scn", "b/day.scn", "night.scn", "night.csv", "x"]
    assert list(distinct_names(paths).values()) == names


@settings(derandomize=True, database=None)
@given(st.lists(st.text(max_size=300) | st.sampled_from(["..", "a", "A", "nul", "a.", "a/b"])))
def test_folders_are_distinct_and_harmless_on_any_file_system(names):
    folders = folder_names(names)
    assert len({folder.lower() for folder in folders}) == len(names)
    for folder in folders:
        assert folder.isascii() and 0 < len(folder) < 100
        assert folder == folder.strip(". ") != "nul"
        assert not set(folder) & set('/\\:*?"<>|\0')

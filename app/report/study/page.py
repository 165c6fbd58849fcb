"""A study's page, which needs no other file, and its figures as files."""

from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from gasnlp.codegen.formats.quantities.shown import ShownUnits
from gasnlp.report.display import Display
from gasnlp.report.html import PAGE, page_in, render_html
from gasnlp.report.study import summaries
from gasnlp.report.study.figures import solver_figures
from gasnlp.report.study.profiles import which_did_best
from gasnlp.report.study.timeline import timeline
from gasnlp.results.result import ResultRecord
from gasnlp.storage.result_files import read_result

_LISTED = 1000
"""Rows of a table. runs.csv has all."""


class Study(Protocol):
    @property
    def folder(self) -> Path: ...
    @property
    def runs(self) -> pd.DataFrame: ...
    @property
    def stages(self) -> pd.DataFrame: ...
    @property
    def exit_states(self) -> pd.DataFrame: ...


def study_files(study: Study, compared: pd.DataFrame, stems: Mapping[str, str]) -> dict[str, bytes]:
    """By their paths in the study's folder.

    Args:
        compared: The runs by which solvers can be told apart.
        stems: For each sequence, a name that is fit for its figures' files.
    """
    runs = study.runs.assign(page=[page_in(study.folder, run) for run in study.runs["folder"]])
    days, display = runs.drop_duplicates("nomination"), _display(study)
    stages, states = summaries.stages_of(compared, study.stages), study.exit_states
    over_time, drawn = timeline(days, display), solver_figures(compared, stages, stems)
    page = render_html(
        "report/study/page.html.j2",
        study=study,
        version=version("gasnlp"),
        shown=display,
        listed=_LISTED,
        days=_rows(days),
        failed=_rows(runs[runs["verdict"] != "feasible"]),
        limiting=_rows(summaries.limiting_elements(days)),
        timeline=over_time,
        compared=compared["nomination"].nunique(),
        best={name: which_did_best(own) for name, own in compared.groupby("sequence")},
        states=summaries.shown_states(states),
        exit_states=_rows(states),
        stages=_rows(summaries.stage_summary(stages)),
        figures=drawn,
    )
    return {PAGE: page.encode()} | {figure.file: figure.svg for figure in (*over_time, *drawn)}


def _rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.to_dict("records")


def _display(study: Study) -> Display:
    """The units of the first nomination that has a result."""
    for folder in study.runs.loc[study.runs["failure"] == "", "folder"][:1]:
        result = read_result(study.folder / folder, ResultRecord)
        return Display(result.units, result.scales)
    return Display(ShownUnits(), {})

"""A study as users get it, read from its folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gasnlp.api.study import tables
from gasnlp.batch.store import RUN_FOLDERS
from gasnlp.batch.warnings import merged_warnings
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.files.settings_file import read_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.report.html import notebook_html
from gasnlp.storage.csv_text import read_csv
from gasnlp.storage.exports import write_sheets
from gasnlp.storage.migrations.outputs import upgraded_table

RUNS, STAGES, EXIT_STATES = "runs.csv", "stages.csv", "exit_states.csv"
FACTS, WORKBOOK = "study.json", "study.xlsx"
CAPACITIES, CASES = "capacities.csv", "cases.csv"
STUDY_FILES = (RUN_FOLDERS, RUNS, STAGES, EXIT_STATES, FACTS, WORKBOOK, CAPACITIES, CASES)
"""Those of a study's folder that could be taken for nominations."""

_NAMED = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """The runs of a study, as tables. It displays itself in a notebook."""

    network: str
    """Its name."""
    folder: Path
    """Where the study is stored. The column `folder` of `runs` is relative to it."""
    planned: int
    """The number of runs. An interrupted study has fewer rows."""
    skipped: Mapping[str, str]
    """The solvers of `all` that could not run, and why."""
    notices: tuple[str, ...]
    """What a solver's licence says about publishing the comparison."""
    changes: tuple[str, ...] = ()
    """The what-ifs that apply to every run."""
    left_out: tuple[str, ...] = ()
    """The files in the folders of nominations that were not run."""
    runs: pd.DataFrame = field(repr=False)
    """runs.csv: a row for each nomination and variant."""
    stages: pd.DataFrame = field(repr=False)
    """stages.csv: a row for each NLP of a run."""

    @property
    def exit_states(self) -> pd.DataFrame:
        """How the sequences ended, over the nominations that had decisions."""
        return tables.exit_states(self.runs)

    @property
    def verdicts(self) -> pd.DataFrame:
        """How many runs of each variant were feasible, infeasible, undecided, or failed."""
        return tables.verdict_counts(self.runs)

    @property
    def warnings(self) -> list[str]:
        """About files that were left out, and those of all runs, each once."""
        told, files = merged_warnings(self.runs["nomination"], self.runs["warnings"]), self.left_out
        if not files:
            return told
        more = f" and {len(files) - _NAMED} more" if len(files) > _NAMED else ""
        why = "A folder stands for its .scn files, or else for its tables: name others to run them"
        return [f"left out {', '.join(files[:_NAMED])}{more}. {why}", *told]

    def to_excel(self, path: AnyPath) -> None:
        """Write the runs, stages and exit states as a workbook.

        Args:
            path: Of the .xlsx file.
        """
        facts = [("network", self.network), *(("change", change) for change in self.changes)]
        facts += [("warning", text) for text in (*self.warnings, *self.notices)]
        sheets = {"runs": self.runs, "stages": self.stages, "exit_states": self.exit_states}
        write_sheets(facts, sheets, Path(path))

    def _repr_html_(self) -> str:
        failed = self.runs[self.runs["verdict"] != "feasible"]
        columns = ["nomination", *(tables.VARIANT if len(self.verdicts) > 1 else ()), "verdict"]
        shown = self.verdicts, failed[[*columns, "reason"]]
        return notebook_html(f"Study of {self.network}", shown, self.warnings)


def load_study(folder: AnyPath) -> Study:
    """Read a stored study, also while it runs or after it was interrupted.

    Args:
        folder: The `out` of `study`.

    Raises:
        InputError: If the folder holds no study, or a damaged one.
    """
    folder = Path(folder)
    recover(folder)
    if not (folder / FACTS).is_file():
        raise InputError(Problem(f"holds no {FACTS}, so it is no study", str(folder)))
    facts = read_json(folder / FACTS).content
    runs, stages = (read_csv(folder / name, tables.TEXT_COLUMNS) for name in (RUNS, STAGES))
    try:
        facts |= {key: tuple(facts.get(key, ())) for key in ("notices", "changes", "left_out")}
        runs = upgraded_table("runs", runs)
        return Study(**facts, folder=folder, runs=runs, stages=stages)
    except (KeyError, TypeError) as error:
        raise InputError(Problem(f"is damaged: {error!r}", str(folder / FACTS))) from None

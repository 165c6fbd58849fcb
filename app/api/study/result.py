"""The files at the top of a study's folder, and reading them back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gasnlp.api.study import tables
from gasnlp.batch.cases import Case
from gasnlp.batch.design import Design
from gasnlp.batch.schedule import Records
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.files.settings_file import read_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.report.html import notebook_html
from gasnlp.runners import KNITRO_NOTICE
from gasnlp.storage.csv_text import read_csv, write_csv
from gasnlp.storage.exports import write_sheets
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import EXIT_STATES, FACTS, PAGE, RUNS, STAGES, printable

_NAMED = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """The frames have the columns of runs.csv and stages.csv."""

    network: str
    folder: Path
    planned: int
    """The number of runs. An interrupted study has fewer rows."""
    skipped: Mapping[str, str]
    """The solvers of `all` that could not run, and why."""
    notices: tuple[str, ...]
    changes: tuple[str, ...] = ()
    """The what-ifs that apply to every run."""
    left_out: tuple[str, ...] = ()
    """The files in the folders of nominations that were not run."""
    runs: pd.DataFrame = field(repr=False)
    stages: pd.DataFrame = field(repr=False)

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
        told, files = tables.warnings_in(self.runs), self.left_out
        if not files:
            return told
        more = f" and {len(files) - _NAMED} more" if len(files) > _NAMED else ""
        why = "A folder stands for its .scn files, or else for its tables: name others to run them"
        return [f"left out {', '.join(files[:_NAMED])}{more}. {why}", *told]

    def to_excel(self, path: AnyPath) -> None:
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
    """Read what `study` wrote into a folder, also while it runs or after it was interrupted."""
    folder = Path(folder)
    recover(folder)
    if not (folder / FACTS).is_file():
        raise InputError(Problem(f"holds no {FACTS}, so it is no study", str(folder)))
    facts = read_json(folder / FACTS).content
    runs, stages = (read_csv(folder / name, tables.TEXT_COLUMNS) for name in (RUNS, STAGES))
    try:
        facts |= {key: tuple(facts.get(key, ())) for key in ("notices", "changes", "left_out")}
        runs = runs.assign(**{c: x for c, x in tables.PLANNERS_COLUMNS.items() if c not in runs})
        return Study(**facts, folder=folder, runs=runs, stages=stages)
    except (KeyError, TypeError) as error:
        raise InputError(Problem(f"is damaged: {error!r}", str(folder / FACTS))) from None


def write_tables(
    folder: Path, design: Design, cases: Sequence[Case], left_out: Sequence[Path], records: Records
) -> None:
    """An earlier page and its figures go, as they would no longer match."""
    runs = tables.run_table(design, cases, records)
    has_knitro = any(variant.plan.settings.solver == "knitro" for variant in design.variants)
    facts = {
        "network": design.network.name,
        "planned": len(cases) * len(design.variants),
        "skipped": design.skipped,
        "changes": design.what_if.describe(),
        "left_out": [printable(str(path)) for path in left_out],
        "notices": [KNITRO_NOTICE] if has_knitro else [],
    }
    with publishing(folder, [PAGE]) as workspace:
        write_csv(runs, workspace.files / RUNS)
        write_csv(tables.stage_table(design, cases, records), workspace.files / STAGES)
        write_csv(tables.exit_states(runs), workspace.files / EXIT_STATES)
        write_json(workspace.files / FACTS, facts)

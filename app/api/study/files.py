"""Writing the files at the top of a study's folder."""

from collections.abc import Sequence
from pathlib import Path

from gasnlp.api.study import tables
from gasnlp.api.study.result import EXIT_STATES, FACTS, RUNS, STAGES, WORKBOOK, Study
from gasnlp.batch.cases import Case
from gasnlp.batch.schedule import Records
from gasnlp.batch.setup import Setup
from gasnlp.batch.store import write_contents
from gasnlp.codegen.formats.files.settings_file import write_json
from gasnlp.jobs.output import REPORT
from gasnlp.runners import KNITRO_NOTICE
from gasnlp.storage.csv_text import write_csv
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import folder_names, printable


def write_tables(
    folder: Path, setup: Setup, cases: Sequence[Case], left_out: Sequence[Path], records: Records
) -> None:
    """An earlier page and its figures go, as they would no longer match."""
    runs = tables.run_table(setup, cases, records)
    has_knitro = any("knitro" in variant.solver.lower() for variant in setup.variants)
    facts = {
        "network": setup.network.name,
        "planned": len(cases) * len(setup.variants),
        "skipped": setup.skipped,
        "changes": setup.what_if.describe(),
        "left_out": [printable(str(path)) for path in left_out],
        "notices": [KNITRO_NOTICE] if has_knitro else [],
    }
    with publishing(folder, [REPORT]) as workspace:
        write_csv(runs, workspace.files / RUNS)
        write_csv(tables.stage_table(setup, cases, records), workspace.files / STAGES)
        write_csv(tables.exit_states(runs), workspace.files / EXIT_STATES)
        write_json(workspace.files / FACTS, facts)


def write_page(study: Study, *, xlsx: bool) -> None:
    from gasnlp.report.study.page import study_files  # loads matplotlib

    sequences = list(study.runs["sequence"].unique())
    stems = dict(zip(sequences, folder_names(sequences), strict=True))
    files = study_files(study, tables.comparable(study.runs), stems)
    with publishing(study.folder, keep=True) as workspace:
        write_contents(files, workspace.files)
    if xlsx:
        with publishing(study.folder, [WORKBOOK], keep=True) as workspace:
            study.to_excel(workspace.files / WORKBOOK)

"""Adding its page to the folder of a study, or of outages."""

from collections.abc import Mapping
from pathlib import Path

from gasnlp.api.outages.table import Outages
from gasnlp.api.study.result import Study
from gasnlp.api.study.tables import comparable
from gasnlp.report.outages import outages_html
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import PAGE, folder_names


def write_page(study: Study) -> None:
    from gasnlp.report.study.page import study_files  # loads matplotlib

    sequences = list(study.runs["sequence"].unique())
    stems = dict(zip(sequences, folder_names(sequences), strict=True))
    _add(study.folder, study_files(study, comparable(study.runs), stems))


def write_outage_page(outages: Outages, folder: Path) -> None:
    page = outages_html(outages.base, outages.table, outages.warnings, folder)
    _add(folder, {PAGE: page.encode()})


def _add(folder: Path, files: Mapping[str, bytes]) -> None:
    with publishing(folder, keep=True) as workspace:
        for name, content in files.items():
            (workspace.files / name).parent.mkdir(exist_ok=True)
            (workspace.files / name).write_bytes(content)

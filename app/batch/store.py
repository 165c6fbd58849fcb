"""A study's folder: each search and each run is stored as it ends, with a key of its inputs."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gasnlp.batch.cases import Case
from gasnlp.batch.design import Design, Variant
from gasnlp.batch.records import Finding, Quality, RunRecord
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_bytes
from gasnlp.codegen.formats.files.settings_file import read_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.results.result import StageSummary, Verdict
from gasnlp.storage.digests import key_of
from gasnlp.storage.folder import publishing
from gasnlp.storage.names import RUN_FOLDERS
from gasnlp.storage.recipe import INPUTS
from gasnlp.storage.result_files import FILE_NAMES

_RUN = "run.json"
_DAMAGED = (InputError, KeyError, TypeError, ValueError, AttributeError)
"""What cannot be read is computed again."""


def run_folder(case: Case, variant: Variant) -> str:
    return f"{RUN_FOLDERS}/{case.folder}/{variant.folder}"


class Store:
    def __init__(self, folder: Path, design: Design) -> None:
        self._folder, self._design, self._version = folder, design, version("gasnlp")

    def load_finding(self, case: Case, variant: Variant) -> Finding | None:
        with suppress(*_DAMAGED):
            facts = read_json(self._finding_file(case, variant)).content
            if facts.pop("key") == self._key(case, variant.search_key):
                settings = facts["decisions"].items()
                decisions = {
                    arc: Setting(**s | {"state": State(s["state"])}) for arc, s in settings
                }
                facts |= {"quality": Quality(facts["quality"]), "decisions": decisions}
                return Finding(**facts)
        return None

    def save_finding(self, case: Case, variant: Variant, finding: Finding) -> None:
        path = self._finding_file(case, variant)
        facts: dict[str, Any] = {f.name: getattr(finding, f.name) for f in fields(finding)}
        facts["decisions"] = {arc: asdict(setting) for arc, setting in finding.decisions.items()}
        with publishing(path.parent, keep=True) as workspace:
            seal = {"key": self._key(case, variant.search_key)}
            write_json(workspace.files / path.name, seal | facts, indent=None)

    def load_run(self, case: Case, variant: Variant, finding: Finding) -> RunRecord | None:
        """Only a run that was solved with this finding, and has all its result files."""
        folder = self._folder / run_folder(case, variant)
        with suppress(*_DAMAGED):
            recover(folder)
            facts = read_json(folder / _RUN).content
            holds = facts.pop("key") == self._key(case, variant.key, finding.digest)
            if holds and all((folder / name).is_file() for name in FILE_NAMES):
                facts |= {
                    "verdict": Verdict(facts["verdict"]),
                    "quality": Quality(facts["quality"]),
                    "stages": tuple(StageSummary(**stage) for stage in facts["stages"]),
                    "warnings": tuple(facts["warnings"]),
                }
                return RunRecord(**facts)
        return None

    def save_run(
        self,
        case: Case,
        variant: Variant,
        finding: Finding | None,
        record: RunRecord,
        files: Mapping[str, bytes],
    ) -> None:
        """A failed run has no files but its record, and is therefore tried again next time."""
        inputs = (*self._design.files, *([str(case.file)] if case.file else ()))
        if variant.order.extras.models and record.stages and case.file:
            files = {**files, **{f"{INPUTS}/{Path(f).name}": read_bytes(f) for f in inputs}}
        folder, read = self._folder / run_folder(case, variant), {Path(f).resolve() for f in inputs}
        with publishing(folder, (*FILE_NAMES, _RUN), read=read) as workspace:
            for name, content in files.items():
                (workspace.files / name).parent.mkdir(parents=True, exist_ok=True)
                (workspace.files / name).write_bytes(content)
            key = self._key(case, variant.key, finding.digest if finding else None)
            write_json(workspace.files / _RUN, {"key": key} | asdict(record))

    def _key(self, case: Case, *options: str | None) -> str:
        """Another version of gasnlp decides everything again."""
        inputs = self._design.key, case.name, case.content, case.what_if.describe()
        return key_of(self._version, inputs, options)

    def _finding_file(self, case: Case, variant: Variant) -> Path:
        return self._folder / RUN_FOLDERS / case.folder / f"search-{variant.search_key[:8]}.json"

"""A batch's folder: each search and each run is stored as it ends, with a key of its inputs."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, fields, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gasnlp.batch.cases import Case
from gasnlp.batch.records import RunRecord
from gasnlp.batch.setup import Setup
from gasnlp.batch.variants import Variant
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import read_bytes
from gasnlp.codegen.formats.files.settings_file import read_json, write_json
from gasnlp.codegen.formats.files.transaction import recover
from gasnlp.codegen.records.decisions import Setting, State
from gasnlp.results.result import StageSummary, Verdict
from gasnlp.search.feasibility.recorded import DecisionKind, SearchRecord
from gasnlp.storage.digests import digest_of
from gasnlp.storage.folder import publishing
from gasnlp.storage.recipe import INPUTS
from gasnlp.storage.result_files import FILE_NAMES

RUN_FOLDERS = "runs"

_RUN = "run.json"
_DAMAGED = (InputError, KeyError, TypeError, ValueError, AttributeError)
"""What cannot be read is computed again."""


def run_folder(case: Case, variant: Variant) -> str:
    return f"{RUN_FOLDERS}/{case.folder}/{variant.folder}"


class Store:
    def __init__(self, folder: Path, setup: Setup) -> None:
        self._folder, self._setup, self._version = folder, setup, version("gasnlp")

    def load_search(self, case: Case, variant: Variant) -> SearchRecord | None:
        with suppress(*_DAMAGED):
            facts = read_json(self._search_file(case, variant)).content
            if facts.pop("key") == self._key(case, variant.search_key):
                settings = facts["decisions"].items()
                decisions = {
                    arc: Setting(**s | {"state": State(s["state"])}) for arc, s in settings
                }
                facts |= {"quality": DecisionKind(facts["quality"]), "decisions": decisions}
                return SearchRecord(**facts)
        return None

    def save_search(self, case: Case, variant: Variant, search: SearchRecord) -> None:
        path, key = self._search_file(case, variant), self._key(case, variant.search_key)
        with publishing(path.parent, keep=True) as workspace:
            write_json(workspace.files / path.name, {"key": key} | _as_json(search), indent=None)

    def load_run(self, case: Case, variant: Variant, search: SearchRecord) -> RunRecord | None:
        """Only a run that was solved with these decisions, and has all its result files."""
        folder = self._folder / run_folder(case, variant)
        with suppress(*_DAMAGED):
            recover(folder)
            facts = read_json(folder / _RUN).content
            is_current = facts.pop("key") == self._run_key(case, variant, search)
            if is_current and all((folder / name).is_file() for name in FILE_NAMES):
                own = {f.name: facts.pop(f.name) for f in fields(RunRecord) if f.name in facts}
                own |= {
                    "verdict": Verdict(own["verdict"]),
                    "quality": DecisionKind(own["quality"]),
                    "stages": tuple(StageSummary(**stage) for stage in own["stages"]),
                    "warnings": tuple(own["warnings"]),
                }
                return RunRecord(**own, details=facts)
        return None

    def save_run(
        self,
        case: Case,
        variant: Variant,
        search: SearchRecord | None,
        run: RunRecord,
        files: Mapping[str, bytes],
    ) -> None:
        """A failed run has no result files, and is therefore tried again next time."""
        inputs = (*self._setup.files, *([str(case.file)] if case.file else ()))
        if variant.settings.model_files and run.stages and case.file:
            files = {**files, **{f"{INPUTS}/{Path(f).name}": read_bytes(f) for f in inputs}}
        folder, read = self._folder / run_folder(case, variant), {Path(f).resolve() for f in inputs}
        facts: dict[str, Any] = {"key": self._run_key(case, variant, search)} | asdict(run)
        facts |= facts.pop("details")
        with publishing(folder, (*FILE_NAMES, _RUN), read=read) as workspace:
            write_contents(files, workspace.files)
            write_json(workspace.files / _RUN, facts)

    def _run_key(self, case: Case, variant: Variant, search: SearchRecord | None) -> str:
        """Searches that differ only in their time lead to the same runs."""
        found = search and _as_json(replace(search, seconds=0.0, out_of_time=False, model=""))
        return self._key(case, variant.key, found)

    def _key(self, case: Case, *options: object) -> str:
        """Another version of gasnlp decides everything again."""
        inputs = self._setup.digest, case.name, case.digest, case.what_if.describe(), *case.asked
        return digest_of(self._version, inputs, options)

    def _search_file(self, case: Case, variant: Variant) -> Path:
        return self._folder / RUN_FOLDERS / case.folder / f"search-{variant.search_key[:8]}.json"


def write_contents(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _as_json(search: SearchRecord) -> dict[str, Any]:
    return vars(search) | {"decisions": {arc: asdict(x) for arc, x in search.decisions.items()}}

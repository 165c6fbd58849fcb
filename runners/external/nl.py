"""Running a program that has the AMPL solver interface. It needs no AMPL."""

import shutil
from pathlib import Path

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.render import ENTRY_FILE
from gasnlp.runners.external.files import shell_command
from gasnlp.runners.external.process import Finished, run
from gasnlp.runners.external.runner import FileRunner, passage, raise_refused_option
from gasnlp.runners.interface import SolverSettings, State
from gasnlp.runners.solvers import FREE_PROGRAMS

_LICENCE_REMEDY = "ask the program's vendor for a licence"


class NlRunner(FileRunner):
    backend = language = "nl"

    def size_remedy(self, solver: str) -> str:
        return _LICENCE_REMEDY

    def prepare(self, settings: SolverSettings) -> None:
        solver = settings.solver
        if not _find(solver):
            is_name = Path(solver).name == solver
            detail = "it is not on PATH" if is_name else "there is no such program"
            remedy = "put the program's folder on PATH, or give its path as --solver"
            if package := FREE_PROGRAMS.get(solver):
                remedy = f"conda install -c conda-forge {package}"
            raise self.unavailable(solver, State.NOT_INSTALLED, detail, remedy)

    def execute(self, log: Path, seconds: float) -> Finished:
        """The script's one command, without a shell."""
        script = log.with_name(ENTRY_FILE["nl"]).read_text(encoding="utf-8")
        program, *arguments = shell_command(script)
        path = Path(_find(program) or program).absolute()
        try:
            finished = run([str(path), *arguments], log, seconds)
        except OSError as error:
            detail = f"it cannot be started: {error.strerror}"
            raise self.unavailable(program, State.BROKEN, detail, "") from None
        if words := passage("(?:unknown parameter|invalid parameter value) <", finished.output):
            raise InputError(f"{program} refuses a solver option: {words}")  # SCIP only warns
        return finished

    def raise_refusal(self, solver: str, output: str) -> None:
        for pattern, state in (
            (r"(?:demo|student|trial).*(?:limited to|exceeded)", State.SIZE_LIMITED),
            (r"licen[sc]e.*(?:\n.*)?expired", State.LICENCE_EXPIRED),
            (r"(?:no|not|invalid|bad)(?: \w+){0,3} licen[sc]e|ampl\.lic", State.NOT_LICENSED),
        ):
            if words := passage(pattern, output):
                raise self.unavailable(solver, state, words, _LICENCE_REMEDY)
        raise_refused_option(solver, output)


def _find(program: str) -> str | None:
    """AMPL calls its KNITRO `knitro`, and Artelys `knitroampl`."""
    return shutil.which(program) or (shutil.which("knitroampl") if program == "knitro" else None)

"""What the runners of GAMS, GAMSPy and AMPL share: render, run, read, and explain failures."""

import re
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.render import SOLUTION_FILE, Language
from gasnlp.runners.external.files import model_files
from gasnlp.runners.external.process import Finished, grace_seconds
from gasnlp.runners.external.solution_files import read_solution_file
from gasnlp.runners.interface import (
    Availability,
    Solution,
    SolverSettings,
    State,
    Status,
    UnavailableError,
)
from gasnlp.runners.solver_check import CheckedRunner, size_of
from gasnlp.runners.solvers import seconds_allowed

LOG_FILE = "solver.log"


class FileRunner(CheckedRunner):
    language: Language

    def prepare(self, settings: SolverSettings) -> None:
        """Raise what can be known before a run."""
        raise NotImplementedError

    def execute(self, log: Path, seconds: float) -> Finished:
        """Run the files beside `log`."""
        raise NotImplementedError

    def raise_refusal(self, solver: str, output: str) -> None:
        """Raise if a failed run lacked a program or licence, or had a bad option."""
        raise NotImplementedError

    def explain(self, finished: Finished, folder: Path) -> str:
        """The vendor's words on any other failed run."""
        traceback = r"^Traceback \(most recent call last\):\n(?: .*\n)*"
        words = re.sub(traceback, "", finished.output, flags=re.M)
        return "\n".join(words.strip().splitlines()[-20:])

    def solve(self, model: Model, settings: SolverSettings, folder: Path | None) -> Solution:
        if folder is None:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                return self.solve(model, settings, Path(scratch))
        with self.owning_our_options(settings):
            return self._solve(model, settings, folder)

    def _solve(self, model: Model, settings: SolverSettings, folder: Path) -> Solution:
        (folder / SOLUTION_FILE[self.language]).unlink(missing_ok=True)
        for name, text in model_files(model, settings, self.language).items():
            (folder / name).write_text(text, encoding="utf-8")
        self.prepare(settings)
        began = time.perf_counter()
        finished = self.execute(folder / LOG_FILE, seconds_allowed(settings) + grace_seconds(model))
        solution = self._read(model, finished, folder, time.perf_counter() - began)
        if solution.status is Status.ERROR:
            try:
                self.raise_refusal(settings.solver, f"{finished.output}\n{solution.message}")
            except UnavailableError as error:
                found = error.availability
                if found.state is State.SIZE_LIMITED:
                    found = replace(found, detail=f"{found.detail}\n{size_of(model)}")
                raise UnavailableError(found) from None
        iterations = (
            _iterations(finished.output) if solution.iterations is None else solution.iterations
        )
        return replace(solution, iterations=iterations, log=finished.output)

    def _read(self, model: Model, finished: Finished, folder: Path, seconds: float) -> Solution:
        if finished.code is None:
            status, message = Status.LIMIT, f"{self.backend} did not stop at the time limit"
        elif finished.code:
            ending = "signal" if finished.code < 0 else "exit code"
            heading = f"{self.backend} ended with {ending} {abs(finished.code)}"
            status, message = Status.ERROR, f"{heading}\n{self.explain(finished, folder)}"
        else:
            try:
                return read_solution_file(folder / SOLUTION_FILE[self.language]).solution_of(model)
            except InputError as error:
                status, message = Status.ERROR, f"{error}\n{self.explain(finished, folder)}"
        levels = {variable.name: variable.start for variable in model.variables}
        return Solution(status=status, levels=levels, seconds=seconds, message=message.strip())

    def unavailable(self, solver: str, state: State, detail: str, remedy: str) -> UnavailableError:
        return UnavailableError(Availability(self.backend, solver, state, detail, remedy))


def passage(pattern: str, output: str) -> str | None:
    """The first lines that `pattern` touches, as one line without decoration."""
    found = re.search(f"^.*(?:{pattern}).*$", output, re.I | re.M)
    return " ".join(found[0].replace("*", " ").split()) if found else None


def _iterations(output: str) -> int | None:
    """Under AMPL, Ipopt counts them in its log only."""
    found = re.search(r"Number of Iterations\.*: *(\d+)", output)
    return int(found[1]) if found else None

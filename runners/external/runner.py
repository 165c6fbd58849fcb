"""What the runners of external programs share: render, run, read, and explain failures."""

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
_REFUSED_OPTION = "unknown (?:keyword|option)|(?:bad|invalid) value|bad character|OPTION_INVALID"
_ITERATIONS = re.compile(
    r"(?:Number of Iterations\.*:|^NLP0014I.*? [A-Z]+ +\S+|^Cbc000[15]I.* took) +(\d+)", re.M
)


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
        seconds = time.perf_counter() - began
        solution = self._read(model, finished, folder, f"{settings.solver} on {self.backend}")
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
        seconds = solution.seconds or seconds
        return replace(solution, iterations=iterations, seconds=seconds, log=finished.output)

    def _read(self, model: Model, finished: Finished, folder: Path, who: str) -> Solution:
        if finished.code is None:
            status, message = Status.LIMIT, f"{who} did not stop at the time limit"
        elif finished.code:
            ending = "signal" if finished.code < 0 else "exit code"
            heading = f"{who} ended with {ending} {abs(finished.code)}"
            status, message = Status.ERROR, f"{heading}\n{self.explain(finished, folder)}"
        else:
            try:
                return read_solution_file(folder / SOLUTION_FILE[self.language]).solution_of(model)
            except InputError as error:
                status, message = Status.ERROR, f"{error}\n{self.explain(finished, folder)}"
        levels = {variable.name: variable.start for variable in model.variables}
        return Solution(status=status, levels=levels, message=message.strip())

    def unavailable(self, solver: str, state: State, detail: str, remedy: str) -> UnavailableError:
        return UnavailableError(Availability(self.backend, solver, state, detail, remedy))


def passage(pattern: str, output: str) -> str | None:
    """The first lines that `pattern` touches, as one line without decoration."""
    found = re.search(f"^.*(?:{pattern}).*$", output, re.I | re.M)
    return " ".join(found[0].replace("*", " ").split()) if found else None


def raise_refused_option(solver: str, output: str) -> None:
    """In the words of the AMPL solver interface."""
    if words := passage(_REFUSED_OPTION, output):
        raise InputError(f"{solver} refuses a solver option: {words}")


def _iterations(output: str) -> int | None:
    """Ipopt counts them in its log only, and so does Bonmin, for its first NLPs and its tree."""
    counts = _ITERATIONS.findall(output)
    return sum(map(int, counts)) if counts else None

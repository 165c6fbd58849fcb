"""Reading whichever solution a run of GAMS, GAMSPy, AMPL or a solver program has left."""

from pathlib import Path

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.errors import InputError, Problem
from gasnlp.codegen.render import SOLUTION_FILE
from gasnlp.runners.external.ampl_solution import read_ampl_solution
from gasnlp.runners.external.gdx import read_gdx
from gasnlp.runners.external.nl_solution import read_nl_solution
from gasnlp.runners.external.records import SolutionFile, fault
from gasnlp.runners.interface import Solution

_READERS = {".gdx": read_gdx, ".txt": read_ampl_solution, ".sol": read_nl_solution}


def find_solution(folder: Path) -> Path:
    """The newest solution file in `folder`."""
    names = sorted(set(SOLUTION_FILE.values()))
    found = [folder / name for name in names if (folder / name).is_file()]
    if not found:
        cause = f"found no {' or '.join(names)}: run the model in this folder first"
        raise InputError(Problem(cause, str(folder)))
    return max(found, key=lambda path: path.stat().st_mtime)


def read_solution(model: Model, folder: Path) -> Solution:
    """Raise InputError if there is none, or if it is damaged or solves another model."""
    return read_solution_file(find_solution(folder)).solution_of(model)


def read_solution_file(path: Path) -> SolutionFile:
    if not path.is_file():
        raise fault(path, "the run left no solution file")
    try:
        return _READERS[path.suffix](path)
    except OSError as error:
        raise fault(path, error.strerror or "it cannot be read") from None

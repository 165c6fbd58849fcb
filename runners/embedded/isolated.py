"""Solving in a process of its own, for a solver that may crash or overrun its time limit.

Bonmin looks at the clock only between nodes, and some of its options end in a segmentation fault.
`multiprocessing` would fork a process that has threads, or run the user's script again.
"""

import pickle
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.errors import GasnlpError
from gasnlp.runners.external.process import grace_seconds, python, run
from gasnlp.runners.interface import Solution, SolverSettings, Status

_TASK, _ANSWER = "task.pickle", "answer.pickle"

Solve = Callable[[Model, SolverSettings], Solution]


def solve_isolated(solve: Solve, model: Model, settings: SolverSettings) -> Solution:
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / _TASK).write_bytes(pickle.dumps((solve, model, settings)))
        finished = run(python(__file__), folder / "log", settings.time_limit + grace_seconds(model))
        if finished.code == 0:
            answer: Solution | GasnlpError = pickle.loads((folder / _ANSWER).read_bytes())
            if isinstance(answer, GasnlpError):
                raise answer
            return answer
    timed_out = finished.code is None
    return Solution(
        status=Status.LIMIT if timed_out else Status.ERROR,
        levels={variable.name: variable.start for variable in model.variables},
        seconds=time.perf_counter() - began,
        message="ended at the time limit" if timed_out else f"crashed with code {finished.code}",
        log=finished.output,
    )


def _main() -> None:
    solve, model, settings = pickle.loads(Path(_TASK).read_bytes())
    try:
        answer = solve(model, settings)
    except GasnlpError as error:
        answer = error
    Path(_ANSWER).write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    _main()

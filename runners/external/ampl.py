"""Running AMPL through amplpy."""

from importlib.util import find_spec
from pathlib import Path

from gasnlp.codegen.render import ENTRY_FILE
from gasnlp.runners.external.process import Finished, python, run
from gasnlp.runners.external.runner import FileRunner, passage, raise_refused_option
from gasnlp.runners.interface import SolverSettings, State

_SCRIPT = Path(__file__).with_name("scripts") / "run_ampl.py"
_ACTIVATE = "python -m amplpy.modules activate <your licence's UUID>"


class AmplRunner(FileRunner):
    backend = language = "ampl"

    def size_remedy(self, solver: str) -> str:
        return _ACTIVATE

    def prepare(self, settings: SolverSettings) -> None:
        if not find_spec("amplpy"):
            remedy = f"pip install amplpy && {_install(settings.solver)}"
            raise self.unavailable(
                settings.solver, State.NOT_INSTALLED, "amplpy is missing", remedy
            )

    def execute(self, log: Path, seconds: float) -> Finished:
        return run(python(_SCRIPT, ENTRY_FILE["ampl"]), log, seconds)

    def raise_refusal(self, solver: str, output: str) -> None:
        for pattern, state, remedy in (
            (
                r"limited to(?:.*\n)+?.*You have|demo license exceeded",
                State.SIZE_LIMITED,
                _ACTIVATE,
            ),
            (r"licen[sc]e.*(?:\n.*)?expired", State.LICENCE_EXPIRED, _ACTIVATE),
            (
                r"(?:no|not|invalid|bad) licen[sc]e|ampl\.lic|licen[sc]e file|licensing error",
                State.NOT_LICENSED,
                _ACTIVATE,
            ),
            (r"could not be started.*\n", State.NOT_INSTALLED, _install(solver)),
            (rf'cannot (?:find|invoke) "?{solver}', State.NOT_INSTALLED, _install(solver)),
        ):
            if words := passage(pattern, output):
                raise self.unavailable(solver, state, words, remedy)
        raise_refused_option(solver, output)


def _install(solver: str) -> str:
    """Any module brings AMPL itself along."""
    return f"python -m amplpy.modules install {'coin' if solver in ('ipopt', 'bonmin') else solver}"

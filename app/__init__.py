"""Can this gas network carry this nomination, how, and if not, where does it fail?

The names below are the whole public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gasnlp.api.aspect_graph import aspects
    from gasnlp.api.convert import convert
    from gasnlp.api.health import doctor
    from gasnlp.api.inspection import inspect
    from gasnlp.api.offline import import_solution, render
    from gasnlp.codegen.errors import BackendError, GasnlpError, InputError
    from gasnlp.codegen.formats import Network, Nomination, read_network, read_nomination
    from gasnlp.download import fetch
    from gasnlp.examples import write_example
    from gasnlp.problems.capacity import capacity
    from gasnlp.problems.optimize import optimize
    from gasnlp.problems.outages import outages
    from gasnlp.problems.validate import validate
    from gasnlp.results.comparison import Comparison, compare
    from gasnlp.results.files import load_result
    from gasnlp.results.result import Result, Verdict
    from gasnlp.studies.api import study
    from gasnlp.studies.outage_table import Outages
    from gasnlp.studies.overview import Study, load_study

    __version__: str
else:
    _HOMES = {
        "api.aspect_graph": ("aspects",),
        "api.convert": ("convert",),
        "api.health": ("doctor",),
        "api.inspection": ("inspect",),
        "api.offline": ("import_solution", "render"),
        "codegen.errors": ("BackendError", "GasnlpError", "InputError"),
        "codegen.formats": ("Network", "Nomination", "read_network", "read_nomination"),
        "download": ("fetch",),
        "examples": ("write_example",),
        "problems.capacity": ("capacity",),
        "problems.optimize": ("optimize",),
        "problems.outages": ("outages",),
        "problems.validate": ("validate",),
        "results.comparison": ("Comparison", "compare"),
        "results.files": ("load_result",),
        "results.result": ("Result", "Verdict"),
        "studies.api": ("study",),
        "studies.outage_table": ("Outages",),
        "studies.overview": ("Study", "load_study"),
    }

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "BackendError",
    "Comparison",
    "GasnlpError",
    "InputError",
    "Network",
    "Nomination",
    "Outages",
    "Result",
    "Study",
    "Verdict",
    "aspects",
    "capacity",
    "compare",
    "convert",
    "doctor",
    "fetch",
    "import_solution",
    "inspect",
    "load_result",
    "load_study",
    "optimize",
    "outages",
    "read_network",
    "read_nomination",
    "render",
    "study",
    "validate",
    "write_example",
]

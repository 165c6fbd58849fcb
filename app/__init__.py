"""Can this gas network carry this nomination, how, and if not, where does it fail?

The names below are the whole public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gasnlp.api.aspects import aspects
    from gasnlp.api.capacity import capacity
    from gasnlp.api.compare import Comparison, compare
    from gasnlp.api.convert import convert
    from gasnlp.api.doctor import doctor
    from gasnlp.api.fetch import fetch
    from gasnlp.api.inspect import inspect
    from gasnlp.api.optimize import optimize
    from gasnlp.api.outages import outages
    from gasnlp.api.outages.table import Outages
    from gasnlp.api.render import import_solution, render
    from gasnlp.api.study import study
    from gasnlp.api.study.result import Study, load_study
    from gasnlp.api.validate import validate
    from gasnlp.codegen.errors import BackendError, GasnlpError, InputError
    from gasnlp.codegen.formats import Network, Nomination, read_network, read_nomination
    from gasnlp.examples import write_example
    from gasnlp.jobs.result import Result, load_result
    from gasnlp.results.result import Verdict

    __version__: str
else:
    _HOMES = {
        "api.aspects": ("aspects",),
        "api.convert": ("convert",),
        "api.doctor": ("doctor",),
        "api.inspect": ("inspect",),
        "api.offline": ("import_solution", "render"),
        "codegen.errors": ("BackendError", "GasnlpError", "InputError"),
        "codegen.formats": ("Network", "Nomination", "read_network", "read_nomination"),
        "api.fetch": ("fetch",),
        "examples": ("write_example",),
        "api.capacity": ("capacity",),
        "api.optimize": ("optimize",),
        "api.outages": ("outages",),
        "api.validate": ("validate",),
        "api.compare": ("Comparison", "compare"),
        "jobs.result": ("Result", "load_result"),
        "results.result": ("Verdict",),
        "api.study": ("study",),
        "batch.outage_table": ("Outages",),
        "batch.overview": ("Study", "load_study"),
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

from . import modelling
from .api.aspects import AspectGraph, aspects
from .api.capacity import capacity
from .api.capacity.table import Capacities
from .api.compare import Comparison, compare
from .api.convert import convert
from .api.doctor import doctor
from .api.example import write_example
from .api.expand import expand
from .api.fetch import fetch
from .api.import_solution import import_solution
from .api.inspect import Inspection, inspect
from .api.optimize import optimize
from .api.outages import outages
from .api.outages.result import Outages
from .api.render import render
from .api.simulate import simulate
from .api.study import study
from .api.study.result import Study, load_study
from .api.validate import validate
from .codegen.errors import BackendError, GasnlpError, InputError
from .codegen.formats import Network, Nomination, read_network, read_nomination
from .jobs.arguments import Arguments
from .jobs.result import Result, load_result
from .results.result import Verdict

__version__: str
__all__ = [
    "Arguments",
    "AspectGraph",
    "BackendError",
    "Capacities",
    "Comparison",
    "GasnlpError",
    "InputError",
    "Inspection",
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
    "expand",
    "fetch",
    "import_solution",
    "inspect",
    "load_result",
    "load_study",
    "modelling",
    "optimize",
    "outages",
    "read_network",
    "read_nomination",
    "render",
    "simulate",
    "study",
    "validate",
    "write_example",
]

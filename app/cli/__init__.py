"""The command line: thin calls of the public functions, one file for each command."""

import gc
import os
from collections.abc import Callable
from typing import Annotated

import typer

import gasnlp
from gasnlp.cli import (
    aspects,
    capacity,
    compare,
    convert,
    doctor,
    example,
    expand,
    fetch,
    import_solution,
    inspect,
    optimize,
    outages,
    render,
    simulate,
    study,
    validate,
)
from gasnlp.cli.deferred import defer_unused_modules
from gasnlp.cli.terminal import say, with_exit_codes

_OBJECTS_PER_COLLECTION = 500_000

app = typer.Typer(
    help="Can this gas network carry this nomination, how, and if not, where does it fail?",
    epilog="Exit codes: 0 feasible, 1 infeasible, 2 bad input, 3 undecided, 4 missing solver.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "validate": validate.validate,
    "simulate": simulate.simulate,
    "capacity": capacity.capacity,
    "optimize": optimize.optimize,
    "expand": expand.expand,
    "study": study.study,
    "outages": outages.outages,
    "compare": compare.compare,
    "convert": convert.convert,
    "render": render.render,
    "import": import_solution.import_solution,
    "inspect": inspect.inspect,
    "aspects": aspects.aspects,
    "doctor": doctor.doctor,
    "example": example.example,
    "fetch": fetch.fetch,
}
for name, command in _COMMANDS.items():
    app.command(name)(with_exit_codes(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"gasnlp {gasnlp.__version__}")
        raise typer.Exit


@app.callback()
def _version_option(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Our matrices are small or sparse. OpenBLAS's idle threads would only spin while NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting would keep scanning the modules as they load, and again at exit: a fifth of a
    # short run. The solvers' data are arrays, which are freed without it.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    defer_unused_modules()
    try:
        app(prog_name="gasnlp")
    finally:
        gc.freeze()

"""Choosing a runner, and telling what works here."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata

from gasnlp.codegen.errors import BackendError, InputError
from gasnlp.runners.external.ampl import AmplRunner
from gasnlp.runners.external.gams import GamspyRunner, GamsRunner
from gasnlp.runners.external.nl import NlRunner
from gasnlp.runners.interface import Availability, Runner, State
from gasnlp.runners.solvers import (
    BACKENDS,
    SOLVERS,
    all_links_of,
    backends_of,
    is_known,
    is_path,
    link,
)

_PACKAGES = {
    "embedded": ("casadi", "conopt"),
    "gams": ("gamsapi", "gamspy", "gamspy_base"),
    "gamspy": ("gamsapi", "gamspy", "gamspy_base"),
    "ampl": ("amplpy",),
    "nl": (),
}


def select_runner(backend: str | None, solver: str) -> Runner:
    """Without a backend, the first that runs `solver` here, and if possible at any size."""
    backend = backend or _default_backend(solver)
    link(backend, solver)
    return _runner(backend)


def probe() -> Iterator[Availability]:
    """Try each solver of each backend."""
    for backend in BACKENDS:
        yield from map(_runner(backend).probe, all_links_of(backend))


def versions(backend: str) -> dict[str, str]:
    """Of the backend's packages that are installed."""
    found = {}
    for package in _PACKAGES[backend]:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _runner(backend: str) -> Runner:
    if backend == "embedded":
        from gasnlp.runners.embedded.runner import EmbeddedRunner

        return EmbeddedRunner()
    runners: dict[str, Runner] = {
        "gams": GamsRunner(),
        "gamspy": GamspyRunner(),
        "ampl": AmplRunner(),
        "nl": NlRunner(),
    }
    return runners[backend]


@cache
def _default_backend(solver: str) -> str:
    if solver in ("ipopt", "uno", "bonmin"):
        return "embedded"
    if is_path(solver):
        return "nl"
    # Only some GAMSPy licences cover GAMS code, so that way is taken only when asked for.
    runners = (
        GamsRunner(through_gamspy=False) if backend == "gams" else _runner(backend)
        for backend in backends_of(solver)
    )
    tried = []
    for runner in runners:
        tried.append(runner.probe(solver))
        if tried[-1].state is State.WORKS:
            return runner.backend
    for found in tried:
        if found.usable:
            return found.backend
    if not is_known(solver):
        raise InputError(
            f"unknown solver {solver!r}, which no backend runs here: choose from "
            f"{', '.join(SOLVERS)}, or name its backend, which is nl for a program"
        )
    raise BackendError("\n\n".join([f"no backend can run {solver} here.", *map(str, tried)]))

"""A model's files, with the solver's settings in each language's own names."""

from dataclasses import replace
from math import ceil

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.render import Language, SolveCommand, render_together
from gasnlp.runners.interface import SolverSettings
from gasnlp.runners.solvers import all_links_of, default_solver, link, seconds_allowed


def model_files(
    model: Model, settings: SolverSettings, *languages: Language, or_default: bool = False
) -> dict[str, str]:
    """Their texts by name.

    With `or_default`, a language in which we do not know the solver gets its own, without options.
    """
    commands = {}
    for language in languages:
        own = settings
        if or_default and (name := solver_in(language, model, settings.solver)) != settings.solver:
            own = replace(settings, solver=name, options={})
        commands[language] = _command(model, own, language)
    return render_together(model, commands)


def solver_in(language: str, model: Model, wanted: str) -> str:
    """That solver if we know it in the language, or else the language's default."""
    known = wanted in all_links_of(language)
    return wanted if known else default_solver(language, minlp=model.has_binaries)


def _command(model: Model, settings: SolverSettings, language: Language) -> SolveCommand:
    if language in ("ampl", "nl"):  # Their solvers parse their own options, and all take integers.
        settings = replace(settings, time_limit=ceil(seconds_allowed(settings)))
    solver = link(language, settings.solver)
    return SolveCommand(
        solver=solver.name,
        options=solver.options(settings, bool(model.start_marginals)),
        time_limit=seconds_allowed(settings),
        is_program=language == "nl",
    )

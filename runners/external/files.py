"""A model's files, with the solver's settings in each language's own names."""

import re
import shlex
from dataclasses import replace
from math import ceil
from pathlib import Path

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.render import ENTRY_FILE, Language, SolveCommand, program_name, render_together
from gasnlp.runners.interface import SolverSettings
from gasnlp.runners.solvers import all_links_of, default_solver, is_known, link, seconds_allowed

_CALLS = {
    "gams": r"(?im)^[^*\n]*\b(?:mi)?nlp *= *(\w+)",
    "ampl": r"(?m)^[^#\n]*\boption +solver +['\"]?([^\s;'\"]+)",
    "gamspy": r"(?m)^[^#\n]*\bsolver *= *['\"](\w+)",
}


def model_files(
    model: Model, settings: SolverSettings, *languages: Language, or_default: bool = False
) -> dict[str, str]:
    """Their texts by name.

    With `or_default`, a language in which we do not know the solver gets its own, without options.
    """
    commands = {}
    for language in languages:
        own = settings
        if or_default and settings.solver not in all_links_of(language):
            name = default_solver(language, minlp=model.has_binaries)
            own = replace(settings, solver=name, options={})
        commands[language] = _command(model, own, language)
    return render_together(model, commands)


def shell_command(script: str) -> list[str]:
    """The words of the last paragraph of model.sh."""
    return shlex.split(script.rpartition("\n\n")[2].replace("\\\n", ""))


def solver_that_ran(folder: Path, language: Language, message: str) -> str | None:
    """The one that the files call, as edited. Another program that was run by hand signs."""
    try:
        text = (folder / ENTRY_FILE[language]).read_text(encoding="utf-8", errors="replace")
        named = (
            shell_command(text)[0] if language == "nl" else re.findall(_CALLS[language], text)[-1]
        )
    except (OSError, ValueError, IndexError):
        return None
    program = program_name(named)
    if language == "nl" and is_known(program) and program not in message.lower():
        signature = re.match(r"([A-Za-z]\w*)[^:\n]*:", message)
        return signature[1].lower() if signature else named if program == "scip" else "unknown"
    ours = {each.name: solver for solver, each in all_links_of(language).items()}
    return ours.get(named.lower(), named)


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

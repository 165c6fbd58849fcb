"""Filling the templates."""

from collections.abc import Mapping
from typing import Literal

from gasnlp.codegen.algebra.model import Model
from gasnlp.codegen.render import dialects
from gasnlp.codegen.render.command import SolveCommand
from gasnlp.codegen.render.environment import environment
from gasnlp.codegen.render.identity import fingerprint
from gasnlp.codegen.render.nl.layout import Layout
from gasnlp.codegen.render.outline import outline
from gasnlp.codegen.render.printer import Printer

Language = Literal["gams", "ampl", "gamspy", "nl"]
LANGUAGES: tuple[Language, ...] = ("gams", "ampl", "gamspy", "nl")

ENTRY_FILE: Mapping[Language, str] = {
    "gams": "model.gms",
    "ampl": "model.run",
    "gamspy": "model.py",
    "nl": "model.sh",
}
"""The file that is run, from within its folder."""
SOLUTION_FILE: Mapping[Language, str] = {
    "gams": "solution.gdx",
    "ampl": "solution.txt",
    "gamspy": "solution.gdx",
    "nl": "model.sol",
}
"""The file that the run writes."""

_DIALECTS = {"gams": dialects.GAMS, "ampl": dialects.AMPL, "gamspy": dialects.GAMSPY}
MODEL_FILES: Mapping[Language, tuple[str, ...]] = {
    "gams": ("model.gms", "model.inc"),
    "ampl": ("model.mod", "model.dat", "model.run"),
    "gamspy": ("model.py", "model.json"),
    "nl": ("model.nl", "model.row", "model.col", "model.sh"),
}
OPTION_FILES: Mapping[Language, str] = {"gams": "*.opt", "nl": "*.set"}


def render(model: Model, language: Language, command: SolveCommand | None = None) -> dict[str, str]:
    """The text of each file that states, solves and reports `model`, by file name."""
    return render_together(model, {language: command or SolveCommand()})


def render_together(model: Model, commands: Mapping[Language, SolveCommand]) -> dict[str, str]:
    """The files of several languages, for one folder. Numbers are formatted only once."""
    shared = {"model": model, "fingerprint": fingerprint(model)}
    shared["kind"] = "minlp" if model.has_binaries else "nlp"
    plan = outline(model) if commands.keys() & _DIALECTS.keys() else None
    files = {}
    for language, command in commands.items():
        own: dict[str, object] = {"command": command, "solution_file": SOLUTION_FILE[language]}
        if language == "nl":
            own |= {"nl": Layout(model), "entry_file": ENTRY_FILE[language]}
        else:
            own |= {"plan": plan, "printer": Printer(_DIALECTS[language])}
        for name in MODEL_FILES[language]:
            files[name] = environment().get_template(f"{language}/{name}.j2").render(shared | own)
        if language == "gams" and command.options:
            files[f"{command.solver.lower()}.opt"] = command.option_file
        if language == "nl" and command.is_scip:
            files["scip.set"] = command.option_file
    return files

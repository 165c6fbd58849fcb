"""Models as GAMS, AMPL, GAMSPy and .nl files. It knows no gas."""

from gasnlp.codegen.render.command import SolveCommand, program_name
from gasnlp.codegen.render.files import (
    ENTRY_FILE,
    LANGUAGES,
    MODEL_FILES,
    OPTION_FILES,
    SOLUTION_FILE,
    Language,
    render,
    render_together,
)
from gasnlp.codegen.render.identity import fingerprint
from gasnlp.codegen.render.labels import file_labels, label_positions
from gasnlp.codegen.render.names import name_problems

__all__ = [
    "ENTRY_FILE",
    "LANGUAGES",
    "MODEL_FILES",
    "OPTION_FILES",
    "SOLUTION_FILE",
    "Language",
    "SolveCommand",
    "file_labels",
    "fingerprint",
    "label_positions",
    "name_problems",
    "program_name",
    "render",
    "render_together",
]

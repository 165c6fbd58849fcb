"""Readers and writers, one folder for each format. Only these convert units.

`network`, `nomination` and `writing` choose among `gaslib`, `tables`, `pandapipes` and `stored`,
and `changes` applies what-ifs. They share `elements`, `quantities`, `files` and the `vocabulary`.
"""

from gasnlp.codegen.formats.changes.options import change_option
from gasnlp.codegen.formats.changes.what_if import WhatIf
from gasnlp.codegen.formats.files.locate import list_nominations
from gasnlp.codegen.formats.files.reading import read_bytes, read_text
from gasnlp.codegen.formats.nomination import read_together
from gasnlp.codegen.formats.public import Network, Nomination, read_network, read_nomination
from gasnlp.codegen.formats.stored import store

__all__ = [
    "Network",
    "Nomination",
    "WhatIf",
    "change_option",
    "list_nominations",
    "read_bytes",
    "read_network",
    "read_nomination",
    "read_text",
    "read_together",
    "store",
]

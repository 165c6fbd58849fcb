"""The commands and snippets of a manual's page.

A comment above a block says that it is `not run`, that it `exits with` a code, that it `needs`
some programs, or `a process of its own`.
"""

import os
import re
import shlex
import subprocess
import sys

from support.programs import require


def blocks(page):
    found = re.findall(
        r"^(?:<!-- ([^\n]+) -->\n)?```(sh|python)\n(.*?)^```",
        page.read_text(encoding="utf-8"),
        re.M | re.S,
    )
    return [block for block in found if not block[0].startswith("not run")]


def run_block(note, language, code, cli):
    for program in note.split()[1:] if note.startswith("needs") else ():
        require(program)
    if language == "sh":
        run_shell(code, cli, int(note.split()[-1]) if note.startswith("exits with") else 0)
    elif note.startswith("a process of its own"):
        subprocess.run([sys.executable, "-c", code], check=True)
    else:
        exec(code, {})


def run_shell(code, cli, exit_code):
    """gasnlp runs in this process, which saves its imports. The lines between go to bash."""
    for part in re.split(r"^(gasnlp .*)\n", code.replace("\\\n", ""), flags=re.M):
        if part.startswith("gasnlp "):
            done = cli(*map(os.path.expandvars, shlex.split(part, comments=True)[1:]))
            assert done.exit_code == exit_code, f"{part}\n{done.output}"
        elif part:
            subprocess.run(["bash", "-euc", part], check=True)

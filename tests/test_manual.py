"""Runs the manual's commands and snippets, and holds its links, paths and options to the code."""

import re
from pathlib import Path

import pytest
import typer

from gasnlp.cli import app
from support.manual import blocks, run_block

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
# The changelog also names what is gone.
CURRENT = [page for page in PAGES if page.name != "CHANGELOG.md"]


def text_of(page):
    return page.read_text(encoding="utf-8")


def found_in(pages, pattern):
    return {(page.name, name) for page in pages for name in re.findall(pattern, text_of(page))}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_snippets_run(page, example, cli, monkeypatch, request):
    if any("GASLIB_DIR" in code for *_, code in blocks(page)):
        monkeypatch.setenv("GASLIB_DIR", str(request.getfixturevalue("gaslib")))
    monkeypatch.chdir(example.parent)
    for block in blocks(page):
        run_block(*block, cli)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`|\$[^$\n]*\$", "", text_of(page), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_paths_exist():
    folders = "app|benchmarks|codegen|docs|runners|templates|tests|out/example"
    paths = found_in(CURRENT, rf"[` ]((?:{folders})/[\w./-]*)")
    assert paths
    assert {(page, path) for page, path in paths if not (ROOT / path).exists()} == set()


def test_the_options_exist():
    commands = typer.main.get_command(app).commands.values()
    known = {o for c in commands for p in c.params for o in (*p.opts, *p.secondary_opts)}
    others = {"--help", "--host", "--nthreads", "--figures"}  # also Dask's and a benchmark's
    pages = [page for page in CURRENT if page.name != "benchmarks.md"]
    options = found_in(pages, r"(?<=[` \[])--[a-z][a-z-]*")
    assert options
    assert {(page, option) for page, option in options if option not in known | others} == set()


def test_the_readmes_gams_is_from_the_rendered_example():
    (sample,) = re.findall(r"```gams\n(.*?)```", text_of(ROOT / "README.md"), re.S)
    rendered = text_of(ROOT / "out/example/model.gms")
    assert all(paragraph in rendered for paragraph in sample.split("\n\n"))

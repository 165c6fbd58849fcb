"""docs/equations.md and out/example/ are current. With REGENERATE=1 they are written first."""

import os
import re
from math import pi
from pathlib import Path

import pytest

from gasnlp.codegen.algebra.expressions import Ref, exp, sqrt
from gasnlp.codegen.physics import ASPECTS, build_model
from gasnlp.codegen.render import LANGUAGES
from gasnlp.codegen.render.latex import latex
from gasnlp.runners import model_files
from gasnlp.runners.interface import SolverSettings
from support.equation_reference import equation_reference
from support.gas_models import EXAMPLE_DECISIONS, example_instance
from support.small_models import variable
from support.text_proof import assert_files_equal_model

ROOT = Path(__file__).parents[3]
REGENERATE = os.environ.get("REGENERATE") == "1"
STALE = "is stale: run REGENERATE=1 pytest tests/codegen/render/test_generated_pages.py"
DATA_FILES = {"model.nl", "model.inc", "model.dat", "model.json"}

x, y, p_in = (Ref(variable(name, "", "", None, 0, 1, 0)) for name in ("x", "y", "p_in"))


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        ((x + y) / y * pi, r"\frac{\pi \, \left(x + y\right)}{y}"),
        (x - (y - 2e-7), r"x - \left(y - 2 \cdot 10^{-7}\right)"),
        (p_in**2 * -exp(x), r"- \left(p^{\mathrm{in}}\right)^{2} \, \exp\left(x\right)"),
        (sqrt(x) ** (1 - y), r"\left(\sqrt{x}\right)^{1 - y}"),
    ],
)
def test_latex(expr, text):
    assert latex(expr) == text


def test_the_equation_reference_is_current():
    page, text = ROOT / "docs" / "equations.md", equation_reference()
    if REGENERATE:
        page.write_text(text, encoding="utf-8")
    current = page.read_text(encoding="utf-8") == text
    assert current, f"{page} {STALE}"
    parts = {part.partition("\n")[0]: part for part in re.split(r"^#+ ", text, flags=re.M)}
    for aspect in ASPECTS.values():
        for choice in list(aspect.choices)[1:]:
            part = parts[f"{aspect.name}={choice}"]
            is_bound = (aspect.name, choice) == ("machines", "ideal")  # a fixed efficiency
            assert is_bound or "```math" in part or "shown elsewhere" in part, (
                f"{choice} shows no equation"
            )


def test_the_rendered_example_is_current():
    """Machines differ in the last digits of data, so that is compared by reading it."""
    folder = ROOT / "out" / "example"
    model = build_model(example_instance(), EXAMPLE_DECISIONS).model
    files = model_files(model, SolverSettings(), *LANGUAGES)
    files |= model_files(model, SolverSettings(solver="conopt"), "gamspy")  # its default
    if REGENERATE:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
    for name, text in files.items():
        kept = (folder / name).read_text(encoding="utf-8")
        current = words(kept, name) == words(text, name)
        assert current, f"{folder / name} {STALE}"
    assert_files_equal_model(folder, model, LANGUAGES)


def words(text, name):
    """Without layout and the last digits; of a data file, without order and numbers."""
    if name in DATA_FILES:
        return set(re.findall(r"\b[A-Za-z]\w*", text))
    return re.sub(r"\d+\.\d{9,}", lambda number: f"{float(number[0]):.9g}", text).split()


@pytest.mark.parametrize("file", ["model.gms", "model.mod", "model.py"])
def test_the_head_of_a_model_lists_its_decisions(file):
    model = build_model(example_instance(), EXAMPLE_DECISIONS).model
    text = model_files(model, SolverSettings(), *LANGUAGES)[file]
    head = " ".join(re.sub("[*#]", "", text[: text.index("Fingerprint")]).split())
    assert "Active city_regulator, hill_station (configuration piston_alone), moor_" in head
    assert "Closed moor_bypass Open ring_valve" in head

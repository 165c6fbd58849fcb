"""The wheel works away from the checkout, and without any vendor's package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parents[1]
FOLDERS = {"app": "", "codegen": "codegen/", "runners": "runners/", "templates": "templates/"}

NEW_USER = """
import sys
sys.modules.update(dict.fromkeys(["gamspy", "gamspy_base", "gams", "amplpy", "conopt", "dask"]))
import gasnlp
assert gasnlp.__file__.startswith(sys.argv[1]), gasnlp.__file__
net, _, _, winter, *_ = gasnlp.write_example("example")
assert gasnlp.validate(net, winter, "out", sequence="full").verdict == "feasible"
"""


def test_the_wheel_holds_every_file_and_validates_the_example(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    expected = {
        f"gasnlp/{prefix}{path.relative_to(source / folder).as_posix()}"
        for folder, prefix in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    with ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(installed)
    environment = {**os.environ, "PYTHONPATH": str(installed)}
    subprocess.run(
        [sys.executable, "-c", NEW_USER, installed], cwd=tmp_path, env=environment, check=True
    )
    assert (tmp_path / "out/report.html").is_file()

import os
import signal
from pathlib import Path
from unittest.mock import patch

import pytest
from typer.testing import CliRunner

from gasnlp import write_example
from gasnlp.cli import app


@pytest.fixture(scope="session", autouse=True)
def one_core():
    """No result depends on the machine's cores or load, unless its test asks for `jobs`."""
    with patch("gasnlp.workers.pool._all_cores", return_value=1):
        yield


@pytest.fixture(scope="session")
def gaslib():
    """The folder of GasLib instances, which are not part of the project."""
    folder = os.environ.get("GASLIB_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("GASLIB_DIR does not name a folder of GasLib instances")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def matgas():
    """The folder of GasModels.jl's files, which are not part of the project."""
    folder = os.environ.get("MATGAS_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("MATGAS_DIR does not name a folder of MatGas files")
    return Path(folder).resolve()


@pytest.fixture
def example(tmp_path):
    """A folder with the bundled example's files."""
    write_example(tmp_path / "example")
    return tmp_path / "example"


@pytest.fixture
def interruptible():
    """SIGINT and SIGTERM raise KeyboardInterrupt, as on the command line, however pytest began."""
    numbers = signal.SIGINT, signal.SIGTERM
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture
def cli():
    """Runs the command line in this process. A bug raises, instead of becoming an exit code."""

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(app, words, env={"GASNLP_DEBUG": "1"}, catch_exceptions=False)

    return run

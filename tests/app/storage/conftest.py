import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    """Puts the samples of a format into the working directory."""

    def of_format(number):
        with tarfile.open(
            Path(__file__).with_name("stored") / f"format-{number}.tar.xz"
        ) as archive:
            archive.extractall(tmp_path, filter="data")
        monkeypatch.chdir(tmp_path)

    return of_format

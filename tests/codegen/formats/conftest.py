import pytest

from gasnlp import write_example


@pytest.fixture
def folder(tmp_path):
    """A copy of the example that a test may edit."""
    write_example(tmp_path / "example")
    return tmp_path / "example"

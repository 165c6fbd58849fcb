"""In CI, missing data cannot turn a run green."""

import pytest

TESTS = """
import pytest

@pytest.fixture
def data():
    pytest.skip("no data")

def test_without_data(data): ...

def test_without_a_free_solver():
    pytest.importorskip("no_such_solver")

@pytest.mark.licensed
def test_without_a_licence():
    pytest.skip("no licence")
"""


@pytest.mark.parametrize(
    ("ci", "outcomes"), [("", {"skipped": 4}), ("true", {"skipped": 1, "failed": 1, "errors": 2})]
)
def test_only_licensed_vendors_may_skip_in_ci(pytester, monkeypatch, ci, outcomes):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(test_some=TESTS, test_all="import pytest; pytest.importorskip('no_such')")
    options = "-p", "support.skips", "-o", "markers=licensed", "--continue-on-collection-errors"
    pytester.runpytest(*options).assert_outcomes(**outcomes)

import pytest


@pytest.fixture
def without_limits(monkeypatch):
    """Each binding limit takes a further optimum and its replay."""
    monkeypatch.setattr("gasnlp.api.capacity.largest.binding_limits", lambda *arguments: ())

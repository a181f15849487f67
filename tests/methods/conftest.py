from types import SimpleNamespace

import pytest

from emscore.methods import budget


@pytest.fixture
def stopped_clock(monkeypatch):
    """The time limit then only sets the number of calls, and a search runs to its end."""
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: 0.0))

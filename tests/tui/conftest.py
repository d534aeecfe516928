import pytest


@pytest.fixture(autouse=True)
def utf8_terminal(monkeypatch):
    """What is drawn must not depend on the pipe or locale that the tests happen to run under."""
    monkeypatch.setattr("fieldtool.tui.widgets.charset.terminal_encoding", lambda: "utf-8")

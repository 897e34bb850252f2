import time

import pytest

from mcsim import status


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(status, "PATIENCE", 0.005)


def test_a_long_step_says_what_it_is_doing_and_how_far_it_is(impatient, capsys):
    heard, deadline = "", time.monotonic() + 60
    with status.doing("the \x1b report"):
        for item in status.counted("figures", "abc"):
            while item == "a" and "figures" not in heard and time.monotonic() < deadline:
                time.sleep(0.005)
                heard += capsys.readouterr().err
    assert r"the \x1b report: figures, 0 of 3 done" in heard


def test_a_short_step_says_nothing(monkeypatch, capsys):
    monkeypatch.setattr(status, "PATIENCE", 600)
    assert list(status.counted("figures", "abc")) == ["a", "b", "c"]
    assert capsys.readouterr().err == ""


def test_a_silenced_step_says_nothing(impatient, capsys):
    with status.silent(), status.doing("waiting"):
        time.sleep(0.03)
    assert capsys.readouterr().err == ""

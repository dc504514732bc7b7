"""Progress, notices and mistakes in a terminal. tests/test_browser.py sees them in a notebook."""

import time
import warnings
from types import SimpleNamespace

import pytest

import rrap_core as rr
from rrap_core._plumbing import messages, progress


@pytest.fixture(autouse=True)
def _loud(monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.setattr(progress, "REFRESH", 0.01)


def wait_for(text, capsys):
    seen, deadline = "", time.monotonic() + 30
    while text not in seen:
        assert time.monotonic() < deadline, seen
        time.sleep(0.01)
        seen += capsys.readouterr().err
    return seen


def test_slow_work_shows_one_line_and_wipes_it(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0.01)
    with progress.shown_after_a_while("outer") as checkpoint, progress.shown_after_a_while("inner"):
        checkpoint()
        seen = wait_for("step 1", capsys)
    *_, last, wipe, rest = (seen + capsys.readouterr().err).split("\r")
    assert "inner" not in seen and last.startswith("outer: ")
    assert (wipe, rest) == (" " * len(last), "")


def test_quick_or_silenced_work_shows_nothing(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 600)
    with progress.shown_after_a_while("quick"):
        time.sleep(0.05)
    monkeypatch.setenv("TQDM_DISABLE", "1")
    with progress.bar(5):
        time.sleep(0.05)
    assert capsys.readouterr().err == ""


def test_an_interrupt_is_brief_and_frees_the_line(capsys):
    with pytest.raises(KeyboardInterrupt) as caught, progress.shown_after_a_while("stopped"):
        raise KeyboardInterrupt
    assert caught.value._render_traceback_() == ["Interrupted."]
    with progress.bar(5, 2) as advance:
        advance()
        wait_for("3/5", capsys)


def test_a_mistake_shows_its_message_and_the_users_line():
    with pytest.raises(rr.InputError) as caught:
        rr.benchmark("brigde")
    message, line = caught.value._render_traceback_()
    assert message == f"InputError: {caught.value}" and line.endswith('rr.benchmark("brigde")')


def test_in_a_notebook_a_notice_is_still_a_warning(monkeypatch, capsys):
    monkeypatch.setattr(messages, "notebook_shell", lambda: SimpleNamespace(execution_count=1))
    with pytest.warns(UserWarning, match="careful"):
        messages.notice("careful")
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        messages.notice("careful")
    assert capsys.readouterr() == ("", "")

"""Progress, notices and mistakes in a terminal. tests/test_browser.py sees them in a notebook."""

import sys
import time

import pytest

import rrap_core as rr
from rrap_core._plumbing import progress
from rrap_core._plumbing.messages import notice


@pytest.fixture(autouse=True)
def _loud(monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)


def as_terminal(monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)


def test_a_file_or_a_pipe_gets_no_progress(capsys):
    with progress.bar(5) as advance:
        advance()
    assert capsys.readouterr() == ("", "")


def test_slow_work_shows_one_line_and_wipes_it(monkeypatch, capsys):
    as_terminal(monkeypatch)
    monkeypatch.setattr(progress, "PATIENCE", 0.01)
    with progress.shown_after_a_while("outer") as checkpoint, progress.shown_after_a_while("inner") as inner:
        time.sleep(0.15)
        checkpoint()
        inner()
    *_, last, wipe, rest = capsys.readouterr().err.split("\r")
    assert last.startswith("outer: ") and last.endswith("step 1")
    assert (wipe, rest) == (" " * len(last), "")


def test_quick_or_silenced_work_shows_nothing(monkeypatch, capsys):
    as_terminal(monkeypatch)
    monkeypatch.setattr(progress, "PATIENCE", 600)
    with progress.shown_after_a_while("quick") as checkpoint:
        checkpoint()
    monkeypatch.setenv("TQDM_DISABLE", "1")
    with progress.bar(5) as advance:
        advance()
    assert capsys.readouterr().err == ""


def test_an_interrupt_is_brief_in_a_notebook_and_frees_the_line(monkeypatch, capsys):
    monkeypatch.setattr(progress, "notebook_shell", object)
    with pytest.raises(KeyboardInterrupt) as caught, progress.shown_after_a_while("stopped"):
        raise KeyboardInterrupt
    assert caught.value._render_traceback_() == ["Interrupted."]
    with progress.bar(5, 2):
        assert "2/5" in capsys.readouterr().out


def test_a_notice_is_a_warning_from_the_users_own_line():
    with pytest.warns(UserWarning, match="marked DNP") as caught:
        notice("a row is marked DNP")
    assert caught[0].filename == __file__


def test_a_mistake_shows_its_message_and_the_users_line():
    with pytest.raises(rr.InputError) as caught:
        rr.benchmark("brigde")
    message, line = caught.value._render_traceback_()
    assert message == f"InputError: {caught.value}" and line.endswith('rr.benchmark("brigde")')

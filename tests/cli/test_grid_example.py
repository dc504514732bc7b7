"""The grid of reruns in docs/reruns.md, as typed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rrap_lab.cli import main

MANUAL = (Path(__file__).parents[2] / "docs" / "reruns.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


@pytest.mark.skipif(not (shutil.which("sh") and shutil.which("xargs")), reason="needs sh and xargs")
def test_three_cost_limits_two_at_a_time_and_then_a_plot(tmp_path, monkeypatch):
    search, plot = blocks("py")
    (loop,) = blocks("bash")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))  # without the user's own kernels
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    assert main(["init", "."]) == 0
    Path("mine.py").write_text(search, encoding="utf-8")
    done = subprocess.run(["sh", "-ec", loop], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    exec(plot, found := {})
    assert list(found["gd"].index) == [40, 60, 100]
    assert list(found["gd"].columns) == ["MOSSO-001", "random_search"]
    assert found["gd"].notna().all(axis=None) and found["gd"]["random_search"].is_unique
    assert Path("gd.png").read_bytes().startswith(b"\x89PNG")

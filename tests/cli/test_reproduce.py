import gc
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA
from rrap_lab.cli import main, reproduce

PUBLISH = """
import matplotlib.pyplot as plt
from rrap_lab import figure, table
results = study.run()
table(results.summary(), "summary")
for name in results.problems:
    figure(plt.figure(figsize=(1, 1)), f"front_{name}")
"""
WARN = "import warnings\nwarnings.warn('no <price>')"
NAMESAKE = "class InputError(Exception): __notes__ = ['in run 0 of mine']\nraise InputError('not ours')"
SUBCLASS = "import rrap_core as rr\nclass Special(rr.InputError): pass\nraise Special('runs must be')"


@pytest.fixture(autouse=True)
def shipped(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "NOTEBOOKS", tmp_path / "shipped")
    monkeypatch.chdir(tmp_path)


def test_a_reproduction_and_then_part_of_it_again(write_notebook, tmp_path, monkeypatch, capsys, recwarn):
    write_notebook("01_first", PUBLISH, WARN, WARN, prose="# Fronts & gaps\n[Next](02_second.ipynb#top)")
    write_notebook(
        "02_second",
        "import ipywidgets\nipywidgets.IntSlider()",
        WARN,
        prose="[Back](01_first.ipynb)",
        settings=False,
    )
    shutil.copy(DATA / "examples" / "parts.csv", tmp_path / "my parts.csv")
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    spec = {"argv": ["no-such-python", "{connection_file}"], "display_name": "Other", "language": "python"}
    (decoy / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    out = tmp_path / "my {out}"

    options = ["-p", "problems", "3, my parts.csv", "-p", "runs", "3e0", "-p", "budget", "5"]
    assert main(["reproduce", "--out", out.name, *options]) == 0
    printed = capsys.readouterr()
    assert printed.err == "Notice: no <price>\n"
    assert (out / "01_first.html").read_text(encoding="utf-8").count(">Notice: no &lt;price&gt;</pre>") == 1
    lines = printed.out.splitlines()
    assert (lines[0], lines[-1]) == (
        "Note: budget has no effect on 01_first, 02_second.",
        f"Open {out / 'index.html'}",
    )
    expected = lab.run_experiment([3, "my parts.csv"], "MOSSO-001", runs=3, generations=5).summary()
    written = pd.read_csv(out / "tables" / "summary.csv")
    pd.testing.assert_frame_equal(written.iloc[:, :-1], expected.iloc[:, :-1], rtol=1e-14)
    assert len(list((out / "results").rglob("*.run"))) == 6
    index = (out / "index.html").read_text(encoding="utf-8")
    links = set(re.findall('href="([^"#]+)"', index))
    assert len(links) == 10 and all((out / link).exists() for link in links)
    assert "Fronts &amp; gaps" in index and "runs = 3" in index
    assert 'href="02_second.html#top"' in (out / "01_first.html").read_text(encoding="utf-8")
    assert "An interactive view" in (out / "02_second.html").read_text(encoding="utf-8")

    (out / "figures" / "mine.png").touch()
    assert not [path for path in out.rglob("0*_*.*") if str(tmp_path) in path.read_text(encoding="utf-8")]
    (tmp_path / "rrap_study.py").write_text("seed = 4", encoding="utf-8")
    assert main(["reproduce", "--out", out.name, "--only", "1"]) == 0
    assert "Using the study in" in capsys.readouterr().out
    assert "study_file = rrap_study.py" in (out / "index.html").read_text(encoding="utf-8")
    expected = lab.run_experiment("series", "MOSSO-001", runs=2, generations=5, seed=4).summary()
    assert pd.read_csv(out / "tables" / "summary.csv").sp[0] == pytest.approx(expected.sp[0], nan_ok=True)
    assert sorted(os.listdir(out / "figures")) == ["front_series.pdf", "front_series.png", "mine.png"]
    assert "02_second.html" in (out / "index.html").read_text(encoding="utf-8")
    gc.collect()
    assert not [str(caught.message) for caught in recwarn if "event loop" in str(caught.message)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-p generatons 5", "did you mean 'generations'"),
        ("-p runs many", "runs must be a whole number"),
        ("-p runs 1 -p runs 2", "given twice"),
        ("-p problems brigde", "did you mean 'bridge'"),
        ("-p problems absent.toml", "absent.toml"),
        ("-p algorithms MOSSO-002", "unknown algorithm"),
        ("-p population 1e9", "GB of memory"),
        ("--only 01_frist", "did you mean '01_first'"),
        ("--out shipped/01_first.ipynb", "is a file"),
    ],
)
def test_a_mistake_stops_it_before_any_work(options, message, write_notebook, tmp_path, capsys):
    write_notebook("01_first")
    assert main(["reproduce", *options.split()]) == 2
    assert message in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["shipped"]


def test_a_file_that_cannot_be_replaced_is_named_and_the_rest_are_kept(write_notebook, tmp_path, capsys):
    imports = "import pandas\nfrom rrap_lab import table\n"
    write_notebook(
        "01_first", imports + "for name in 'ab': table(pandas.DataFrame([1]), name)", settings=False
    )
    tables = tmp_path / "reproduction" / "tables"
    (tables / "b.csv").mkdir(parents=True)
    (tables / "a.csv").write_bytes(b"old")
    assert main(["reproduce"]) == 2
    assert f"cannot write {tables / 'b.csv'}: " in capsys.readouterr().err
    assert (tables / "a.csv").read_bytes() == b"old"


@pytest.mark.parametrize("theirs", ["notebooks/01_first.ipynb", "index.html"])
def test_files_from_elsewhere_are_not_overwritten(theirs, write_notebook, tmp_path, capsys):
    (tmp_path / "notebooks").mkdir()
    shutil.copy(write_notebook("01_first"), theirs)
    assert main(["reproduce", "--out", "."]) == 2
    assert "not from an earlier reproduction" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code", "status", "message"),
    [
        (NAMESAKE, 1, "stopped in cell [4]: InputError: not ours\nin run 0 of mine"),
        (SUBCLASS, 2, "stopped in cell [4]: runs must be"),
        ("raise SystemExit", 1, "stopped early"),
        ("import os; os._exit(1)", 1, "kernel died"),
    ],
)
def test_a_failing_notebook_gives_a_short_message(code, status, message, write_notebook, tmp_path, capsys):
    write_notebook("01_first", code, "print('never')", settings=False)
    assert main(["reproduce"]) == status
    errors = capsys.readouterr().err
    assert message in errors and "Traceback" not in errors
    assert os.listdir(tmp_path / "reproduction") == ["notebooks"]
    kept = os.listdir(tmp_path / "reproduction" / "notebooks")
    assert kept == ([] if "died" in message else ["01_first.failed.ipynb"])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_the_command_and_its_kernel(write_notebook, tmp_path):
    write_notebook("01_first", "import os\nos.mkdir(f'{os.getpid()}.pid')\nwhile True: pass", settings=False)
    script = (
        "import pathlib, signal, sys; from rrap_lab.cli import main, reproduce\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "reproduce.NOTEBOOKS = pathlib.Path('shipped').absolute(); sys.exit(main(['reproduce']))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        while not (marks := list(tmp_path.glob("reproduction/*.pid"))):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=30)[1]
    assert (process.returncode, errors) == (130, "rrap reproduce: interrupted\n")
    with pytest.raises(ProcessLookupError):
        os.kill(int(marks[0].stem), 0)


def test_a_kernel_that_dies_while_starting_gives_a_short_message(
    write_notebook, tmp_path, monkeypatch, capsys
):
    write_notebook("01_first")
    monkeypatch.setattr("rrap_lab.cli.execute._LAUNCH", [sys.executable, "-c", "raise SystemExit(1)"])
    assert main(["reproduce"]) == 1
    assert "01_first did not start" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_folder_whose_name_is_not_utf_8_is_refused(write_notebook, tmp_path, capfd):
    write_notebook("01_first")
    assert main(["reproduce", "--out", os.fsdecode(b"caf\xe9")]) == 2
    assert "not valid UTF-8" in capfd.readouterr().err
    assert os.listdir(tmp_path) == ["shipped"]


def test_notebooks_of_one_study_wait_for_the_first_and_none_starts_after_a_failure(write_notebook):
    sources, events = [write_notebook(f"0{number}_x") for number in (3, 4, 6)], []

    def run(source, stop):
        events.append(source.name[:2])
        time.sleep(0.05)
        events.append("done")

    reproduce._side_by_side(sources, run, 3)
    assert events[:2] == ["03", "done"] and sorted(events[2:]) == ["04", "06", "done", "done"]
    with pytest.raises(ZeroDivisionError):
        reproduce._side_by_side(sources, lambda source, stop: events.append(source) or 1 / 0, 3)
    assert events[6:] == sources[:1]


def test_a_sweeps_parameters_and_printed_names_reach_the_notebooks_as_literals():
    name = "MOSSO-001(cw=0.95, cp=0.8)"
    given = {"swept": name, "algorithms": f"{name},MOPSO", "factors": "cw=0.8,0.9", "runs": "None"}
    given = reproduce._given([*given.items(), ("results_dir", "None")])
    assert {key: reproduce._literal(key, text) for key, text in given.items()} == {
        "swept": name,
        "algorithms": [name, "MOPSO"],
        "factors": {"cw": [0.8, 0.9]},
        "results_dir": None,
    }

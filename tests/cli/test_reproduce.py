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
from rrap_lab.cli.request import read_request

PUBLISH = """
import matplotlib.pyplot as plt
from rrap_lab import figure, table
results = study.run()
table(results.summary(), "summary")
for name in results.problems:
    figure(plt.figure(figsize=(1, 1)), f"front_{name}")
"""
TWO_TABLES = """
import pandas
from rrap_lab import table
for name in "ab":
    table(pandas.DataFrame([seed]), name)
"""
SHOW_PATHS = """
import os
print(problems, [problems], os.path.abspath(problems), results_dir)
for width in range(70, 100):
    lab.say(f"{'x' * width} {problems}")
"""
WIDGET = "display({'application/vnd.jupyter.widget-view+json': {'model_id': '1'}}, raw=True)"
WARN = "import warnings\nwarnings.warn('no <price>')"
NAMESAKE = "class InputError(Exception): __notes__ = ['in run 0 of mine']\nraise InputError('not ours')"
SUBCLASS = "import rrap_core as rr\nclass Special(rr.InputError): pass\nraise Special('runs must be')"


pytestmark = pytest.mark.usefixtures("shipped")


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_a_reproduction_and_then_part_of_it_again(write_notebook, no_kernel, tmp_path, capsys):
    write_notebook("03_first", PUBLISH, prose="# Fronts & gaps\n[Next](08_second.ipynb#top)")
    write_notebook("08_second", "print(budget, seed)", more="budget: float = None", setup=False)
    shutil.copy(DATA / "problems" / "series.toml", tmp_path / "my loop.toml")
    out = tmp_path / "out"

    options = ["-p", "problems", "3, my loop.toml", "-p", "runs", "3e0", "-p", "budget", "5"]
    assert main(["reproduce", "--out", "out", *options]) == 0
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == "Setting budget in 08; the others have no such parameter."
    assert printed[-1] == f"Open {out / 'index.html'}"
    expected = lab.run_experiment([3, "my loop.toml"], "MOSSO-001", runs=3, generations=20).summary()
    written = pd.read_csv(out / "tables" / "summary.csv")
    collected = lab.collect(out / "notebooks" / "03_first.ipynb", "summary")
    measures = list(expected.select_dtypes("number").drop(columns="cpu_seconds"))
    for frame in (written, collected):
        pd.testing.assert_frame_equal(frame[measures], expected[measures], rtol=1e-14)
    assert r"\begin{tabular}" in text_of(out / "tables" / "summary.tex")
    assert (out / "results").is_dir() and not (tmp_path / "results").exists()
    index = text_of(out / "index.html")
    links = set(re.findall('href="([^"#]+)"', index))
    assert len(links) == 10 and all((out / link).exists() for link in links)
    assert "Fronts &amp; gaps" in index and "runs = 3e0" in index
    assert 'href="08_second.html#top"' in text_of(out / "03_first.html")
    assert ">5 0</pre>" in text_of(out / "08_second.html")

    (out / "figures" / "mine.png").touch()
    (tmp_path / "rrap_study.py").write_text("seed = 4\nruns = 9", encoding="utf-8")
    assert main(["reproduce", "--out", "out", "--only", "3", "-p", "runs", "2"]) == 0
    assert "Using the study in rrap_study.py for 03." in capsys.readouterr().out
    assert "study_file = rrap_study.py" in text_of(out / "index.html")
    expected = lab.run_experiment("series", "MOSSO-001", runs=2, generations=20, seed=4).summary()
    written = pd.read_csv(out / "tables" / "summary.csv")
    pd.testing.assert_frame_equal(written.drop(columns="cpu_seconds"), expected.drop(columns="cpu_seconds"))
    assert sorted(os.listdir(out / "figures")) == ["front_series.pdf", "front_series.png", "mine.png"]
    assert "08_second.html" in text_of(out / "index.html")

    assert main(["reproduce", "--out", "out", "--only", "08"]) == 0
    assert ">None 0</pre>" in text_of(out / "08_second.html")  # the study file is not for this one


def test_a_real_kernel_is_this_python_and_says_each_notice_once(
    write_notebook, tmp_path, monkeypatch, capsys, recwarn
):
    write_notebook("01_first", WARN, WARN, WIDGET, setup=False)
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    spec = {"argv": ["no-such-python", "{connection_file}"], "display_name": "Other", "language": "python"}
    (decoy / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    assert main(["reproduce", "--out", "my {out}"]) == 0
    assert capsys.readouterr().err == "Notice: no <price>\n"
    page = text_of(tmp_path / "my {out}" / "01_first.html")
    assert page.count(">Notice: no &lt;price&gt;</pre>") == 1
    assert "An interactive view" in page
    gc.collect()
    assert not [str(caught.message) for caught in recwarn if "event loop" in str(caught.message)]


@pytest.mark.parametrize("is_absolute", [True, False])
def test_no_file_of_the_report_names_a_folder(is_absolute, write_notebook, no_kernel, tmp_path):
    folder = tmp_path / "Müller's & Co GmbH"
    folder.mkdir()
    shutil.copy(DATA / "problems" / "series.toml", folder)
    write_notebook("01_first", SHOW_PATHS)
    typed = folder if is_absolute else folder.relative_to(tmp_path)
    assert main(["reproduce", "--out", str(typed / "out"), "-p", "problems", str(typed / "series.toml")]) == 0
    for name in ("index.html", "01_first.html", "notebooks/01_first.ipynb"):
        text = text_of(folder / "out" / name)
        assert "series.toml" in text and "GmbH" not in text and tmp_path.name not in text


def test_a_failed_notebook_names_no_folder(write_notebook, tmp_path, monkeypatch):
    folder = tmp_path / "Müller GmbH"
    folder.mkdir()
    monkeypatch.chdir(folder)
    (folder / "mine.py").write_text("import os\nopen(os.path.abspath('absent.csv'))", encoding="utf-8")
    write_notebook("01_first", "import mine", setup=False)
    assert main(["reproduce"]) == 1
    text = text_of(folder / "reproduction" / "notebooks" / "01_first.failed.ipynb")
    assert "absent.csv" in text and "mine.py" in text
    assert not [word for word in ("GmbH", tmp_path.name, sys.prefix) if word in text]
    assert "input_path" not in text  # under which papermill keeps a second copy of the notebook


def test_a_users_file_is_kept_and_the_reports_own_is_replaced(write_notebook, no_kernel, tmp_path, capsys):
    write_notebook("01_first", TWO_TABLES, setup=False)
    tables = tmp_path / "reproduction" / "tables"
    tables.mkdir(parents=True)
    (tables / "a.csv").write_bytes(b"mine")
    assert main(["reproduce"]) == 0
    assert "The earlier a.csv is kept as" in capsys.readouterr().out
    assert main(["reproduce", "-p", "seed", "5"]) == 0
    assert sorted(os.listdir(tables)) == ["a.1.csv", "a.csv", "a.tex", "b.csv", "b.tex"]
    assert text_of(tables / "a.1.csv") == "mine"
    assert text_of(tables / "a.csv").split() == ["0", "5"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-p generatons 5", "did you mean 'generations'"),
        ("-p runs many", "runs must be a whole number"),
        ("-p runs 1 -p runs 2", "given twice"),
        ("-p problems brigde", "did you mean 'bridge'"),
        ("-p problems absent.toml", "absent.toml"),
        ("-p algorithms MOSSO-002", "unknown algorithm"),
        ("-p runs 1e12", "GB of memory"),
        ("--only 01 -p budget 5", "budget would have no effect on 01: it is a parameter only of 08"),
        ("--only 03 -p study_file absent.py", "no study file absent.py"),
        ("--only 01_frist", "did you mean '01_first'"),
        ("--out shipped/01_first.ipynb", "is a file"),
    ],
)
def test_a_mistake_stops_it_before_any_work(options, message, write_notebook, tmp_path, capsys):
    write_notebook("01_first")
    write_notebook("03_study")
    write_notebook("08_other", more="budget: float = None")
    assert main(["reproduce", *options.split()]) == 2
    assert message in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["shipped"]


def test_a_file_that_cannot_be_replaced_is_named_and_the_rest_are_kept(
    write_notebook, no_kernel, tmp_path, capsys
):
    write_notebook("01_first", TWO_TABLES, setup=False)
    assert main(["reproduce"]) == 0
    tables = tmp_path / "reproduction" / "tables"
    (tables / "b.csv").unlink()
    (tables / "b.csv").mkdir()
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
    write_notebook("01_first", code, "print('never')", setup=False)
    assert main(["reproduce"]) == status
    errors = capsys.readouterr().err
    assert message in errors and "Traceback" not in errors
    kept = [path.name for path in (tmp_path / "reproduction").rglob("*") if path.is_file()]
    assert kept == ([] if "died" in message else ["01_first.failed.ipynb"])


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_the_command_and_its_kernel(write_notebook, tmp_path):
    write_notebook("01_first", "import os\nos.mkdir(f'{os.getpid()}.pid')\nwhile True: pass", setup=False)
    script = (
        "import pathlib, signal, sys; from rrap_lab.cli import main, notebooks\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "notebooks.NOTEBOOKS = pathlib.Path('shipped').absolute(); sys.exit(main(['reproduce']))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        while not (marks := list(tmp_path.glob("*.pid"))):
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


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3", 3),
        ("0.5", 0.5),
        ("None", None),
        ("True", True),
        ("001", "001"),
        ("1,200", "1,200"),
        ("1e3", "1e3"),
    ],
)
def test_a_value_reaches_the_notebook_with_nothing_lost(text, value, write_notebook):
    notebook = write_notebook("01_first")
    given = read_request(None, [["seed", text]]).values_for(notebook)["seed"]
    assert (given, type(given)) == (value, type(value))

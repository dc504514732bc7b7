"""Run notebooks in one process, which spares each a kernel's start, and say what each did.

It uses only what every release has, since it also records what a release gave.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

import rrap_core as rr

NOT_COMPARED = re.compile(r"seconds|p_value|: p$|real")  # times, and tests of significance
SOLUTION = re.compile(r"<details>.*?```python\n(.*?)```.*?</details>", re.DOTALL)


def fingerprint(values):
    """How many finite numbers there are, and a sum that changes with any of them or with their order."""
    values = np.asarray(values, float).ravel()
    finite = np.isfinite(values)
    return [int(finite.sum()), float(f"{(values[finite] * np.sqrt(1 + finite.nonzero()[0])).sum():.10g}")]


def numbers_in(value):
    """The designs and measures in a value, by name."""
    if isinstance(value, rr.Design | rr.Front):
        return {key: fingerprint(getattr(value, key)) for key in ("n", "r", "cost", "unreliability")}
    if isinstance(value, rr.Results):
        value = pd.concat([value.members(problem) for problem in value.problems])
    if not isinstance(value, pd.DataFrame):
        return {}
    return {key: fingerprint(column) for key, column in value.select_dtypes("number").items()}


def replay(shell, path, parameters, with_solutions=True):
    cells = nbformat.read(path, 4).cells
    first, *rest = [cell.source for cell in cells if cell.cell_type == "code"]
    injected = "# Parameters\n" + "".join(f"{key} = {value!r}\n" for key, value in parameters.items())
    solutions = SOLUTION.findall("\n".join(cell.source for cell in cells if cell.cell_type == "markdown"))
    report = {"error": None, "numbers": {}, "silent_solutions": 0}

    def keep(name, value):
        for key, found in numbers_in(value).items():
            if not NOT_COMPARED.search(f"{name}: {key}"):
                report["numbers"][f"{name}: {key}"] = found

    def keeping(table):
        def kept(frame, name, *args, **options):
            keep(f"table {name}", frame)
            return table(frame, name, *args, **options)

        return kept

    shell.reset()
    for code in [first, injected, *rest, *(solutions if with_solutions else [])]:
        with capture_output() as shown:
            done = shell.run_cell(code, store_history=True)
        if error := done.error_before_exec or done.error_in_exec:
            return report | {"error": f"{code}\n\n{''.join(traceback.format_exception(error))}"}
        drawn = plt.get_fignums()
        report["silent_solutions"] += code in solutions and not (shown.stdout or shown.outputs or drawn)
        plt.close("all")
        if getattr(shell.user_ns.get("table"), "__name__", "") == "table":
            shell.user_ns["table"] = keeping(shell.user_ns["table"])
    for name, value in shell.user_ns.items():
        if not name.startswith("_") and not isinstance(value, pd.DataFrame):
            keep(name, value)
    return report


def replayed(jobs):
    """A report on each of {name: (notebook, parameters)}, from a process of their own."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "jobs.json"), Path(folder, "report.json")
        source.write_text(json.dumps(jobs, default=str), encoding="utf-8")
        subprocess.run([sys.executable, __file__, source, target], check=True)
        return json.loads(target.read_bytes())


def main(jobs, target):
    plt.switch_backend("agg")
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"hist_file": ":memory:"}}))
    reports = {}
    for name, job in json.loads(Path(jobs).read_bytes()).items():
        os.chdir(tempfile.mkdtemp(dir=Path(target).parent))
        with warnings.catch_warnings(record=True) as caught:
            reports[name] = replay(shell, *job)
        reports[name]["warnings"] = [
            f"{item.category.__name__}: {item.message}"
            for item in caught
            if not issubclass(item.category, UserWarning)
        ]
    Path(target).write_text(json.dumps(reports), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])

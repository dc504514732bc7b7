import errno
import json
import os
import random
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import partial

import numba
import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Algorithm, Effort, Outcome, random_stream
from rrap_lab.experiment.jobs import Job

SMALL = {"population": 12, "generations": 15}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def experiment(problems="bridge", algorithms="MOSSO-001", runs=3, **options):
    return lab.run_experiment(problems, algorithms, runs, **SMALL | options)


def stored(folder):
    """Each stored run, with what shows whether it was written again."""
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.rglob("*.run")}


@pytest.fixture
def computed(monkeypatch):
    """The numbers of the runs that were really computed."""
    numbers, run = [], Job.run
    monkeypatch.setattr(Job, "run", lambda job, n, *rest: (numbers.append(n), run(job, n, *rest))[1])
    return numbers


def test_the_default_is_the_papers_ten():
    summary = lab.run_experiment([1, "bridge"], runs=2, **SMALL).summary()
    assert list(summary) == [
        "problem",
        "algorithm",
        "n_lns",
        "n_gns",
        "n_inf",
        "gd",
        "gd_table5",
        "sp",
        "cpu_seconds",
    ]
    assert list(summary.problem) == ["series"] * 10 + ["bridge"] * 10
    assert set(summary.algorithm) == {"MOPSO", "NSGA-II", *(f"MOSSO-{v:03b}" for v in range(8))}
    assert list(summary.index) == list(range(20))


def test_a_run_is_the_search_on_its_own_stream():
    members = experiment(seed=7).members("bridge").query("run == 2")
    stream = random_stream(7, "bridge", "MOSSO-001", 2)
    outcome = rr.MOSSO("001").search(rr.benchmark("bridge"), Effort(**SMALL), stream)
    assert np.array_equal(members.filter(regex="^n_"), outcome.n)
    assert np.array_equal(members.filter(regex="^r_"), outcome.r)


def test_a_run_ignores_workers_order_company_and_global_generators():
    alone = experiment(workers=1).members("bridge")
    random.seed(1), np.random.seed(1)
    company = experiment(["series", 3], ["nsga-ii", "mosso-001"], runs=5, workers=3).members("bridge")
    assert company.query("algorithm == 'MOSSO-001' and run < 3").reset_index(drop=True).equals(alone)
    assert not experiment(seed=1).members("bridge").equals(alone)


def test_without_results_dir_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    experiment().summary()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problems": ["bridge", 3]}, "2 problems are named 'bridge'"),
        ({"algorithms": ["MOSSO-001", rr.MOSSO("001")]}, "2 algorithms are named"),
        ({"algorithms": ["MOSSO-001", "NSGA-2"]}, "did you mean 'NSGA-II'"),
        ({"problems": {"bridge": rr.benchmark(1)}}, "not a dict"),
        ({"problems": []}, "problems is empty"),
        ({"algorithms": ""}, "algorithms is empty"),
        ({"runs": 0}, "runs must be"),
        ({"runs": True}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"goal": "reliabilty"}, "did you mean 'reliability'"),
        ({"evaluations": 23}, "evaluations must be .* at least 24"),
        ({"workers": 0}, "workers must be"),
        ({"generations": 2.5}, "generations must be"),
        ({"population": 10**9}, r"[\d,]+ GB of memory"),
        ({"runs": 10**12}, r"[\d,]+ GB of memory"),
        ({"results_dir": __file__}, "is a file"),
        ({"results_dir": 3}, "path of a folder"),
        ({"scheduler": 3}, "scheduler"),
    ],
)
def test_a_bad_request_is_refused_before_any_work(options, message, computed):
    with pytest.raises(rr.InputError, match=message):
        experiment(**options)
    assert not computed


@dataclass(frozen=True)
class Scripted(Algorithm):
    """Calls `act(effort)`, then ends with no member."""

    act: object
    name = "scripted"

    def search(self, problem, effort, stream):
        self.act(effort)
        return Outcome(np.empty((0, 5), int), np.empty((0, 5)))

    def parameters(self):
        return {}

    def code_key(self):
        return None


def test_an_error_in_one_run_stops_the_others_and_says_where():
    turns = iter([False, True])

    def act(effort):
        if next(turns):
            raise ZeroDivisionError
        while True:
            effort.checkpoint()
            time.sleep(0.01)

    with pytest.raises(ZeroDivisionError) as caught:
        experiment(algorithms=Scripted(act), runs=100, workers=2)
    assert "of scripted on bridge" in caught.value.__notes__[0]


def test_cpu_time_leaves_out_compiling():
    spent = []

    def act(effort):
        start = time.thread_time()
        numba.njit(lambda x: np.sort(x).sum())(np.ones(3))
        spent.append(time.thread_time() - start)

    assert experiment(algorithms=Scripted(act), runs=1).summary().cpu_seconds[0] < spent[0] / 2


def test_more_runs_compute_only_the_new_ones(tmp_path, computed):
    experiment(runs=3, results_dir=tmp_path)
    computed.clear()
    more = experiment(runs=6, results_dir=tmp_path)
    assert sorted(computed) == [3, 4, 5]
    assert more == experiment(runs=6)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"goal": "reliability"},
        {"population": 13},
        {"generations": 16},
        {"algorithms": rr.MOSSO("001", cw=0.95)},
        {"problems": rr.benchmark("bridge").vary(max_cost=170)},
        {"problems": rr.benchmark("bridge").vary(name="another")},
    ],
)
def test_a_stored_run_is_not_reused_for_another_question(change, tmp_path, computed):
    experiment(results_dir=tmp_path)
    changed = experiment(results_dir=tmp_path, **change)
    assert len(computed) == 6
    assert changed == experiment(**change)


def test_a_stored_run_is_not_reused_by_other_code(tmp_path, computed, monkeypatch):
    experiment(results_dir=tmp_path)
    monkeypatch.setattr(rr.MOSSO, "code_key", lambda self: "edited")
    experiment(results_dir=tmp_path)
    assert len(computed) == 6


def test_damaged_entries_are_computed_again(tmp_path, computed):
    whole = experiment(runs=6, results_dir=tmp_path)
    files = sorted(stored(tmp_path))
    content = files[0].read_bytes()
    files[0].write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    files[1].write_bytes(files[1].read_bytes()[:-8])
    files[2].write_bytes(b"")
    files[3].write_bytes(files[4].read_bytes())  # sound, but another run's
    computed.clear()
    assert experiment(runs=6, results_dir=tmp_path) == whole
    assert experiment(runs=6, results_dir=tmp_path) == whole
    assert sorted(computed) == [0, 1, 2, 3]


@pytest.mark.parametrize("code", [errno.EROFS, errno.EACCES])
def test_a_read_only_folder_gives_what_it_has_and_refuses_more(code, tmp_path, monkeypatch):
    whole, before = experiment(results_dir=tmp_path), stored(tmp_path)

    def refuse(*arguments):  # permissions do not bind root
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("rrap_lab.show.writing.open", refuse, raising=False)
    assert experiment(results_dir=tmp_path) == whole
    with pytest.raises(rr.InputError, match=os.strerror(code)):
        experiment(runs=4, results_dir=tmp_path)
    assert stored(tmp_path) == before


def start(folder, prelude="", **options):
    """An experiment in a script with no `__main__` guard, which saves its results in folder/saved."""
    script = folder / "script.py"
    if not script.exists():
        script.write_text(
            f"import json, sys, rrap_core as rr, rrap_lab as lab\n{prelude}\n"
            "results = lab.run_experiment(3, 'MOSSO-001', results_dir='runs', **json.loads(sys.argv[1]))\n"
            "results.save('saved')\n",
            encoding="utf-8",
        )
    command = [sys.executable, script, json.dumps({"workers": 2} | options)]
    return subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, encoding="utf-8")


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


HEED_CTRL_C = (
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # off in background jobs
)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_experiment_resumes_to_the_same_results(name, tmp_path):
    whole = lab.run_experiment("bridge", "MOSSO-001", runs=60)
    with start(tmp_path, HEED_CTRL_C, runs=60) as process:
        wait_for(lambda: len(stored(tmp_path)) >= 3, process)
        process.send_signal(getattr(signal, name))
        assert process.wait(60) != 0
    kept = stored(tmp_path)
    assert 3 <= len(kept) < 60
    assert lab.run_experiment("bridge", "MOSSO-001", runs=60, results_dir=tmp_path / "runs") == whole
    assert kept.items() <= stored(tmp_path).items()


@posix
def test_ctrl_c_ends_a_run_that_would_take_hours(tmp_path):
    announce = (
        "search = rr.MOSSO.search\nrr.MOSSO.search = lambda *a: (open('begun', 'w').close(), search(*a))[1]"
    )
    experiment()
    with start(tmp_path, f"{HEED_CTRL_C}\n{announce}", generations=10**9) as process:
        try:
            wait_for((tmp_path / "begun").exists, process)
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[1].count("KeyboardInterrupt: 0 of 50 runs are kept") == 1
        finally:
            process.kill()


def test_two_processes_share_a_folder(tmp_path):
    whole = lab.run_experiment("bridge", "MOSSO-001", runs=40)
    together = (
        "import glob, os, time\nopen(f'{os.getpid()}.ready', 'w').close()\n"
        "while len(glob.glob('*.ready')) < 2: time.sleep(0.01)"
    )
    for process in [start(tmp_path, together, runs=40) for _ in range(2)]:
        errors = process.communicate(timeout=120)[1]
        assert process.returncode == 0, errors
    assert lab.load_results(tmp_path / "saved") == whole
    assert len(stored(tmp_path)) == 40
    assert not list(tmp_path.rglob("*.part"))


@posix
def test_a_full_disk_leaves_the_stored_runs_whole(tmp_path, computed):
    whole = experiment(results_dir=tmp_path / "runs")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))"  # writes fail half-way
    errors = start(tmp_path, limit, runs=6, **SMALL).communicate(timeout=120)[1]
    assert "InputError: cannot store runs" in errors
    assert len([path for path in (tmp_path / "runs").rglob("*") if path.is_file()]) == 3
    assert experiment(results_dir=tmp_path / "runs") == whole
    assert len(computed) == 3


def test_an_interrupt_says_which_runs_are_kept(tmp_path):
    def search(task, stop=None):
        if task.run == stop:
            raise KeyboardInterrupt
        return task.n_min, task.r_min

    mine = [lab.Custom(search, "keyless"), lab.Custom(partial(search, stop=2), "keyed", key=1)]
    with pytest.raises(
        KeyboardInterrupt, match="(?s)2 of 6 runs are kept.*bridge: 2 of keyed.*No run of keyless"
    ):
        experiment(algorithms=mine, results_dir=tmp_path)
    assert len(stored(tmp_path)) == 2
    with pytest.raises(KeyboardInterrupt, match="no run is kept"):
        experiment(algorithms=mine)


def test_problems_and_algorithms_may_be_named_as_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my_bench.py").write_text(
        "import rrap_core as rr\n"
        "problems = ['series', rr.benchmark('bridge')]\n"
        "def search(task):\n"
        "    r = task.rng.uniform(task.r_min, task.r_max, (task.budget, 5))\n"
        "    task.evaluate([task.n_min] * task.budget, r)\n"
        "    return task.n_min, r[0]\n"
    )
    first = experiment("my_bench:problems, bridge(max_cost=60)", "my_bench:search, SSO")
    assert (*first.problems, *first.algorithms) == (
        "series",
        "bridge",
        "bridge(max_cost=60)",
        "search",
        "SSO",
    )
    first.members("bridge").query("algorithm == 'search'").to_csv("theirs.csv")
    assert experiment(algorithms="theirs.csv").members("bridge")["cost"].equals(first.members(3)["cost"][:3])

"""Dask: a real scheduler and two worker processes on loopback."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Algorithm

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client, the workers' processes, and the folder that they work in."""
    folder = tmp_path_factory.mktemp("workers")
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_port": 0,
    }
    with distributed.LocalCluster(n_workers=0, **options) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(scheduler, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers, folder
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_client_or_an_address_gives_the_local_results(cluster, tmp_path, monkeypatch):
    client, _, folder = cluster
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("rrap_lab.experiment.workers._IN_FLIGHT", 5)

    def guess(task):
        return task.n_min, task.rng.uniform(task.r_min, task.r_max)

    request = {"problems": "1,3", "algorithms": ["MOSSO-001", guess], "runs": 4, "generations": 30}
    local = lab.run_experiment(**request)
    assert lab.run_experiment(**request, scheduler=client, results_dir="kept") == local
    assert lab.run_experiment(**request, scheduler=client.scheduler.address) == local
    assert client.status == "running"
    assert len(list(tmp_path.rglob("*.run"))) == 8
    assert not list(folder.iterdir())


def test_one_objective_on_a_catalogue_gives_the_local_results(cluster):
    def guess(task):
        n = task.rng.integers(task.n_min, task.n_min + 3, (task.budget, 14))
        return n[task.evaluate(n).feasible], None

    request = {"problems": "coit", "algorithms": guess, "runs": 2, "generations": 3, "goal": "reliability"}
    assert lab.run_experiment(**request, scheduler=cluster[0]) == lab.run_experiment(**request)


def test_the_users_own_module_travels_with_the_job_as_it_is_now(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = """
import rrap_core as rr
PRICE = {}
pump = dict(name="pump", r_min=0.5, r_max=0.9, n_max=3, cost=lambda n, r: PRICE * n * r)
problem = rr.Problem.from_dict(dict(subsystems=[pump]))

def search(task):
    r = task.rng.uniform(0.5, 0.9, (task.budget, 1))
    task.evaluate(r * 0 + 2, r)
    return [2], r[0]
"""
    request = {"problems": "my_plant:problem", "algorithms": "my_plant:search, MOSSO-001", "generations": 2}
    for price in (1, 7):
        (tmp_path / "my_plant.py").write_text(source.format(price))
        remote = lab.run_experiment(**request, runs=2, population=5, scheduler=cluster[0])
        assert remote == lab.run_experiment(**request, runs=2, population=5)


def test_a_workers_error_comes_back(cluster):
    with pytest.raises(rr.InputError, match="pair"):
        lab.run_experiment("series", lab.Custom(lambda task: None, "mute"), runs=4, scheduler=cluster[0])


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(Algorithm, "code_key", lambda self: "edited here alone")
    with pytest.raises(rr.InputError, match="other code"):
        lab.run_experiment("series", "MOSSO-001", runs=2, scheduler=cluster[0])


def test_an_address_where_nothing_listens():
    import dask

    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(rr.InputError, match="cannot reach a Dask scheduler"):
            lab.run_experiment("series", runs=1, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_killing_a_worker_loses_nothing(cluster, tmp_path):  # last: it leaves one worker
    client, workers, _ = cluster
    request = {"problems": "bridge", "algorithms": "MOSSO-001", "runs": 40}
    local = lab.run_experiment(**request)
    with ThreadPoolExecutor(1) as pool:
        remote = pool.submit(lab.run_experiment, **request, scheduler=client, results_dir=tmp_path)
        while len(list(tmp_path.rglob("*.run"))) < 3 and not remote.done():
            time.sleep(0.005)
        workers[0].kill()
        assert len(list(tmp_path.rglob("*.run"))) < 40
        assert remote.result(timeout=120) == local
    assert len(client.nthreads()) == 1

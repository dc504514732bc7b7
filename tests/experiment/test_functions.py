"""Experiments on a problem with the user's own functions."""

import math
import threading

import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.reference_front import KNOWN_FRONTS

SMALL = {"runs": 2, "population": 6, "generations": 5}
SOURCE = """
PRICE = 2.0
def cost(n, r):
    return PRICE * n * math.tan(math.pi * r / 2)
def unreliability(n, r):
    return (1 - r) ** n + 0.001 * n
"""


@pytest.fixture(params=["fixed r", "free r"])
def model(request, monkeypatch):
    """The user's globals, and their problem."""
    monkeypatch.setattr("rrap_lab.experiment.reference_front._points_for", lambda problem: 6)
    exec(SOURCE, names := {"__name__": "__main__", "math": math})
    pump = {"name": "pump", "n_max": 3, "cost": names["cost"], "unreliability": names["unreliability"]}
    pump |= {"reliability": 0.8} if request.param == "fixed r" else {"r_min": 0.5, "r_max": 0.9}
    valve = {"name": "valve", "n_max": 2, "price": 1, "reliability": 0.9}
    return names, rr.Problem.from_dict({"name": "plant", "subsystems": [pump, valve]}, max_cost=20)


def guessing(task):
    n = task.rng.integers(task.n_min, task.n_max + 1, (task.budget, 2))
    r = task.rng.uniform(task.r_min, task.r_max, n.shape)
    task.evaluate(n, r)
    return n, r


def test_an_edit_gives_new_runs_and_a_new_true_front(model, tmp_path):
    names, problem = model
    request = {"results_dir": tmp_path, "workers": 2, **SMALL}
    algorithms = ["MOSSO-001", lab.Custom(guessing, key=1)]
    before = lab.run_experiment(problem, algorithms, **request)
    unscored = lab.run_experiment(problem, algorithms, **request)
    assert unscored == before and len(list(tmp_path.rglob("*.run"))) == 4
    scores, optimum = before.scores(), before.best().loc[0, "optimum"]

    names["PRICE"] = 4.0
    after = lab.run_experiment(problem, algorithms, **request)
    assert after != before and after == lab.run_experiment(problem, algorithms, **SMALL)
    assert after.best().loc[0, "optimum"] < optimum
    by_front, by_optimum = after.scores()["shortfall"], after.best(per_run=True)["shortfall"]
    assert by_front.tolist() == pytest.approx(by_optimum.tolist(), abs=1e-3)
    assert before.scores().equals(scores) and before.best().loc[0, "optimum"] == optimum
    with pytest.raises(rr.InputError, match="has changed since this experiment"):
        unscored.scores()
    with pytest.warns(UserWarning, match="saved without their true front"):
        unscored.save(tmp_path / "saved")
    assert lab.load_results(tmp_path / "saved") == before


@pytest.mark.parametrize("goal", ["front", "reliability"])
def test_results_load_without_the_functions(model, goal, tmp_path):
    names, problem = model
    results = lab.run_experiment(problem, ["MOSSO-001", guessing], goal=goal, **SMALL)
    results.save(tmp_path / "saved")

    def tables(results):
        found = [results.summary(), results.best(), results.convergence(), results.ranks()]
        return [*found, results.compare("guessing", "excess"), results.front("plant").to_frame()]

    expected = tables(results)
    names.clear()  # any call would now fail
    KNOWN_FRONTS.clear()
    loaded = lab.load_results(tmp_path / "saved")
    assert loaded == results
    for found, table in zip(tables(loaded), expected, strict=True):
        pd.testing.assert_frame_equal(found, table)
    assert len(loaded.explore("plant").data) > 2 and lab.bench_figures.convergence_figure(loaded)
    loaded.save(tmp_path / "again")
    assert lab.load_results(tmp_path / "again").best().equals(expected[1])
    with pytest.raises(rr.InputError, match="do not hold its functions"):
        lab.run_experiment(loaded.problems["plant"], "MOSSO-001")


def test_a_sweep_is_never_stale(model, tmp_path):
    names, problem = model
    request = (problem, "MOSSO-001", {"cw": [0.9]})
    lab.sweep(*request, results_dir=tmp_path, **SMALL)
    names["PRICE"] = 3.0
    stored = lab.sweep(*request, results_dir=tmp_path, **SMALL)
    KNOWN_FRONTS.clear()
    assert stored.equals(lab.sweep(*request, results_dir=tmp_path, **SMALL))
    assert stored.equals(
        lab.run_experiment(problem, "MOSSO-001", **SMALL).scores().assign(cw=0.9)[list(stored)]
    )


def test_an_error_in_a_function_comes_out_of_a_thread_with_its_place():
    def cost(n, r):
        return r if threading.current_thread() is threading.main_thread() else 1 / 0

    pump = {"name": "pump", "n_max": 2, "r_min": 0.5, "r_max": 0.9, "cost": cost}
    problem = rr.Problem.from_dict({"subsystems": [pump]})
    with pytest.raises(rr.InputError, match="pump.*ZeroDivisionError"):
        lab.run_experiment(problem, "MOSSO-001", workers=2, **SMALL)

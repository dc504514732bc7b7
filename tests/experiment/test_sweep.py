"""Sweeps, and the effects of their factors."""

import itertools

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.cell import Cell

MEASURES = ["hypervolume", "igd_plus", "excess", "shortfall", "coverage", "start"]
PARTS = [
    {"name": name, "price": price, "reliability": 0.7} for name, price in zip("abc", (2, 3, 5), strict=True)
]
TOY = rr.Problem.from_dict({"name": "toy", "subsystems": PARTS, "limits": {"cost": 60}})
SMALL = {"runs": 2, "population": 8, "generations": 6}


def test_each_combination_has_the_runs_that_it_would_give_alone(tmp_path, monkeypatch):
    factors = {
        "version": ["001", "100"],
        "cw": np.array([0.8, 0.9]),
        "population": [5, 9],
        "max_cost": [50, None],
    }
    runs = lab.sweep(TOY, "MOSSO-000", factors, seed=3, results_dir=tmp_path, **SMALL)
    assert type(runs) is pd.DataFrame and list(runs) == ["problem", "run", *factors, *MEASURES]
    assert list(runs["run"]) == [0, 1] * 16
    for start, (version, cw, population, cost) in enumerate(itertools.product(*factors.values())):
        rows = runs[2 * start : 2 * start + 2].reset_index(drop=True)
        alone = lab.run_experiment(
            TOY.vary(max_cost=cost), rr.MOSSO(version, cw=cw), 2, 3, population=population, generations=6
        )
        assert rows.loc[0, list(factors)].tolist() == [version, cw, population, cost]
        assert rows[MEASURES].equals(alone.scores()[MEASURES])
    monkeypatch.setattr(Cell, "run", None)
    assert lab.sweep(TOY, "MOSSO-000", factors, seed=3, results_dir=tmp_path, **SMALL).equals(runs)


@pytest.mark.filterwarnings("ignore:.*budget")
def test_evaluations_make_the_budgets_equal():
    asked = []

    def probe(task):
        asked.append((task.population, task.generations))
        return task.n_min, None

    lab.sweep(TOY, probe, {"population": [4, 10, 30]}, runs=1, evaluations=100)
    assert asked == [(4, 24), (10, 9), (30, 2)]


def test_a_level_that_allows_no_design_ranks_last():
    runs = lab.sweep(TOY, "MOSSO-001", {"max_cost": [1, 60]}, **SMALL)
    assert list(np.isinf(runs["excess"])) == [True, True, False, False]
    assert [lab.effects(runs, measure).loc[0, "best"] for measure in MEASURES] == [60] * 6


@pytest.mark.parametrize(
    ("factors", "options", "message"),
    [
        ({"cww": [0.8]}, {}, "did you mean 'cw'"),
        ({"name": ["a"]}, {}, "unknown factor 'name'"),
        ({"cw": []}, {}, "cw has no levels"),
        ({"cw": 0.8}, {}, "go in a list"),
        ({"version": "001"}, {}, "go in a list"),
        ({"cw": [0.8, 0.8]}, {}, "level 0.8 twice"),
        ({"cw": [0.8, 7]}, {}, "cw must be"),
        ({"max_cost": [50, -1]}, {}, "cost limit"),
        ({}, {}, "factors must"),
        ({"generations": [5]}, {"evaluations": 100}, "leave one out"),
        ({"population": [5, 60]}, {"evaluations": 100}, "evaluations must be .* at least 120"),
        ({"population": [5, 10**9]}, {}, "GB of memory"),
        ({"generations": range(1, 10**12)}, {}, "GB of memory"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(factors, options, message, monkeypatch):
    monkeypatch.setattr(Cell, "run", None)
    with pytest.raises(rr.InputError, match=message):
        lab.sweep(TOY, "MOSSO-001", factors, **options)

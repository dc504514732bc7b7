"""Sweeps, and the effects of their factors."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata, ttest_rel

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


def frame_of(values, measure="excess"):
    """Runs from an array over (a, b, run)."""
    index = pd.MultiIndex.from_product(map(range, values.shape), names=["a", "b", "run"])
    return index.to_frame(index=False).assign(problem="p", **{measure: values.ravel()})


def test_a_planted_effect_is_found_and_its_best_level_follows_the_measure():
    values = np.random.default_rng(0).normal(size=(3, 2, 15)) + np.array([0, -2, 0])[:, None, None]
    found = lab.effects(frame_of(values), "excess")
    assert list(found) == ["problem", "term", "effect", "best", "p_value", "real"]
    assert found[["term", "real"]].values.tolist() == [["a", True], ["b", False], ["a×b", False]]
    assert (found.loc[0, "best"], found.loc[2, "best"]) == (1, None)
    ranks = rankdata(values).reshape(values.shape)
    assert found.loc[0, "effect"] == pytest.approx(ranks.mean(axis=(1, 2)).var() / ranks.var())
    assert lab.effects(frame_of(-values, "coverage"), "coverage").equals(found)
    shuffled = pd.read_csv(io.StringIO(frame_of(values).sample(frac=1, random_state=0).to_csv(index=False)))
    pd.testing.assert_frame_equal(lab.effects(shuffled, "excess"), found)


def test_a_planted_interaction_is_found():
    values = np.random.default_rng(0).normal(size=(2, 2, 15)) + 2 * np.eye(2)[:, :, None]
    assert list(lab.effects(frame_of(values), "excess")["real"]) == [False, False, True]


def test_runs_are_blocks():
    random = np.random.default_rng(0)
    values = 5 * random.normal(size=12) + random.normal(size=(2, 1, 12)) + [[[0]], [[2]]]
    found = lab.effects(frame_of(values), "excess")
    paired = ttest_rel(*rankdata(values).reshape(2, 12)).pvalue
    assert found["p_value"].tolist() == pytest.approx([paired, 1, 1]) and paired < 0.01


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("shape", [(2, 2, 3), (3, 4, 10)])
def test_noise_is_seldom_real_even_where_levels_share_a_stream(shape, shared):
    random, real = np.random.default_rng(1), []
    for _ in range(80):
        values = random.normal(size=shape) + 5 * shared * random.normal(size=(shape[0], 1, shape[2]))
        real.append(lab.effects(frame_of(values), "excess")["real"].any())
    assert np.mean(real) <= 0.075


@pytest.mark.parametrize(("runs", "least"), [(1, 1), (3, 0.1)])
def test_a_few_tied_runs_prove_nothing(runs, least):
    assert lab.effects(frame_of(np.repeat([[[1.0]], [[2.0]]], runs, 2)), "excess")["p_value"].min() == least
    assert not lab.effects(frame_of(np.full((2, 2, runs), np.inf)), "excess")[["effect", "real"]].any(
        axis=None
    )


def test_a_frame_that_is_no_full_sweep_is_refused():
    runs = frame_of(np.zeros((2, 2, 3)))
    for bad, message in [
        (runs[1:], "each run once"),
        (pd.concat([runs[1:], runs[-1:]]), "each run once"),
        (runs.drop(columns="run"), "no column 'run'"),
        (runs.drop(columns=["a", "b"]), "no column for a factor"),
        (runs.assign(excess="low"), "only numbers"),
        (runs[:0], "table of runs"),
    ]:
        with pytest.raises(rr.InputError, match=message):
            lab.effects(bad, "excess")

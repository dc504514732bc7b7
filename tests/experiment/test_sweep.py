"""Sweeps, and the effects of their factors."""

import io
import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.factors import read_factors, varied
from rrap_lab.experiment.jobs import Job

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
    monkeypatch.setattr(Job, "run", None)
    assert lab.sweep(TOY, "MOSSO-000", factors, seed=3, results_dir=tmp_path, **SMALL).equals(runs)


@pytest.mark.filterwarnings("ignore:.*far short")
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
    monkeypatch.setattr(Job, "run", None)
    with pytest.raises(rr.InputError, match=message):
        lab.sweep(TOY, "MOSSO-001", factors, **options)


def guessing(task, most=3, *, seed=None):
    rng = task.rng if seed is None else np.random.default_rng(seed)
    n = rng.integers(1, most + 1, (task.budget, 3))
    return n[task.evaluate(n).feasible], None


@pytest.mark.parametrize("function", [guessing, partial(guessing, most=9)])
def test_a_functions_keyword_is_a_factor(function):
    runs = lab.sweep(TOY, function, {"most": [2, 5]}, **SMALL)
    alone = lab.run_experiment(TOY, lab.Custom(partial(guessing, most=5), "guessing(most=5)"), **SMALL)
    assert runs[MEASURES][2:].reset_index(drop=True).equals(alone.scores()[MEASURES])
    assert runs["shortfall"][:2].min() > runs["shortfall"][2:].max()
    with pytest.raises(rr.InputError, match="did you mean 'most'"):
        lab.sweep(TOY, function, {"moste": [2]})


def test_a_keyword_that_could_be_taken_for_another_factor_is_refused():
    with pytest.raises(rr.InputError, match="keyword of <lambda>, but has a meaning"):
        lab.sweep(TOY, lambda task, population=5: None, {"population": [2, 3]})


def test_copies_of_one_run_show_no_effect_as_real():
    with pytest.warns(UserWarning, match="count as 1"):
        runs = lab.sweep(TOY, guessing, {"seed": [1, 2]}, runs=6, population=2, generations=1)
    assert runs["excess"].nunique() == 2
    row = lab.effects(pd.read_csv(io.StringIO(runs.to_csv(index=False))), "excess").iloc[0]
    assert (row["p_value"], row["real"]) == (1, False) and "1 of the 6 can be used" in row["note"]


def test_single_designs_are_not_judged_by_hypervolume_unasked():
    runs = lab.sweep(TOY, "SSO", {"cw": [0.8, 0.9]}, **SMALL)
    with pytest.raises(rr.InputError, match="shortfall"):
        lab.effects(runs)
    assert len(lab.effects(runs, "shortfall")) == 1


def test_a_pymoo_algorithms_argument_is_a_factor():
    DE = pytest.importorskip("pymoo.algorithms.soo.nonconvex.de").DE
    factors = {"CR": [0.1, 0.9], "pop_size": [6]}
    runs = lab.sweep(TOY, DE(pop_size=8), factors, **SMALL)
    assert runs.equals(lab.sweep(TOY, DE, factors, **SMALL))
    alone = lab.run_experiment(TOY, lab.Custom(DE(6, CR=0.9), "pymoo-DE(CR=0.9, pop_size=6)"), **SMALL)
    with pytest.warns(UserWarning, match="one design"):
        assert runs[MEASURES][2:].reset_index(drop=True).equals(alone.scores()[MEASURES])
    with pytest.raises(rr.InputError, match="unknown factor 'crossover_rate'"):
        lab.sweep(TOY, partial(DE, pop_size=8), {"crossover_rate": [0.1, 0.9]})
    with pytest.raises(rr.InputError, match=r"functools.partial\(DE"):
        lab.sweep(TOY, DE(pop_size=8, F=0.3), factors)


def test_a_rules_keyword_is_a_factor():
    def rule(v, rng, step=0.1):
        return v.own

    levels = read_factors({"step": [0.2], "cw": [0.8]}, rr.MOSSO(update=rule))
    algorithm = varied(rr.MOSSO(update=rule), {name: levels[name][0] for name in levels}, {})
    assert algorithm.name == rr.MOSSO(cw=0.8, update=partial(rule, step=0.2)).name and "0.2" in algorithm.name

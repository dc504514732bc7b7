"""Ways round the budget, and what is said of them."""

import contextlib
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab

COIN = rr.Problem.from_dict(
    {"name": "coin", "subsystems": [{"name": "a", "price": 1, "reliability": 0.5}]}, n_max=10
)
SCALE = {"goal": "reliability", "population": 1, "generations": 3}


def curve(results):
    return results.convergence(per_run=True)["unreliability"].tolist()


def direct(*counts, problem=None):
    def mine(task):
        for n in counts:
            (problem or task.problem).evaluate([n])
        return [counts[-1]], None

    return mine


@pytest.mark.parametrize(
    "problem", [None, COIN, COIN.vary(max_cost=2)], ids=["its own", "a global", "a copy"]
)
def test_problem_evaluate_takes_from_the_budget_and_the_run_counts_by_its_best(problem, tmp_path):
    mine, evaluate = lab.Custom(direct(1, 2, 3, 2, 4, 9, problem=problem), key=1), rr.Problem.evaluate
    for _ in ("computed", "stored"):
        with pytest.warns(UserWarning, match="mine asked for more than its budget of 4 .* in 1 of 1 runs"):
            results = lab.run_experiment(COIN, mine, 1, results_dir=tmp_path, **SCALE)
        assert curve(results) == [1 / 2, 1 / 4, 1 / 8, 1 / 8] and results.best().loc[0, "n"] == (3,)
    results.save(tmp_path / "saved")
    with pytest.warns(UserWarning, match="asked for more"):
        lab.load_results(tmp_path / "saved")
    with pytest.warns(UserWarning, match="asked for more"):
        assert rr.solve(COIN, mine, population=1, generations=3)[-1].n == (3,)
    assert rr.Problem.evaluate is evaluate


def in_one_batch(task):
    task.evaluate(np.arange(1, 10)[:, None])


def ignoring_errors(task):
    for n in itertools.count(1):
        with contextlib.suppress(Exception):
            task.evaluate([min(n, 10)])


def with_its_own_error(task):
    try:
        in_one_batch(task)
    except Exception as error:
        raise RuntimeError("the objective failed") from error


def on_threads(task):
    with ThreadPoolExecutor(1) as pool:
        list(pool.map(task.problem.evaluate, [[n] for n in range(1, 10)]))


def by_a_front(task):
    rr.Front(task.problem, np.arange(1, 10)[:, None], np.full((9, 1), 0.5), "mine")


def by_a_copy(task):
    for n in range(1, 10):
        rr.Front(COIN.vary(max_cost=1), [[n]], [[0.5]], "mine")


def by_returning_guesses(task):
    task.evaluate([[1], [2], [3], [4]])
    return [[4], [9]], None


@pytest.mark.parametrize(
    "mine",
    [
        in_one_batch,
        ignoring_errors,
        with_its_own_error,
        on_threads,
        by_a_front,
        by_a_copy,
        by_returning_guesses,
    ],
)
def test_however_it_goes_over_only_the_first_evaluations_count(mine):
    with pytest.warns(UserWarning, match="asked for more"):
        results = lab.run_experiment(COIN, mine, 1, **SCALE)
    assert results.members("coin")["n_a"].tolist() == [4] and curve(results)[-1] == 1 / 16


def test_one_of_our_searches_inside_it_takes_its_own_budget():
    def mine(task, generations):
        front = rr.solve(task.problem, "MOSSO-001", population=5, generations=generations)
        assert task.remaining == 0
        return front.n, front.r

    assert len(rr.solve(COIN, partial(mine, generations=3), population=5, generations=3)) > 0
    with pytest.warns(UserWarning, match="asked for more"):
        greedy = lab.run_experiment(COIN, partial(mine, generations=200), 1, population=5, generations=3)
    assert len(greedy.front("coin")) == 0


def test_a_front_that_is_cut_short_holds_no_more_than_ours_may():
    with pytest.warns(UserWarning, match="asked for more"):
        results = lab.run_experiment(COIN, in_one_batch, 1, population=2, generations=2)
    assert results.members("coin")["n_a"].tolist() == [1, 6]


def test_a_catalogues_design_counts_even_if_it_is_none_of_the_options():
    parts = [
        {"part": "good", "price": 1, "reliability": 0.9},
        {"part": "bad", "price": 2, "reliability": 0.5},
    ]
    problem = rr.Problem.from_dict({"subsystems": [{"name": "a"} | part for part in parts], "n_max": 9})

    def mine(task):
        for count in range(1, 9):
            task.problem.evaluate(parts=[{"bad": count}])

    with pytest.warns(UserWarning, match="asked for more"):
        results = lab.run_experiment(problem, mine, 1, **SCALE)
    assert results.best().loc[0, "parts"] == ({"bad": 4},) and curve(results) == [1 / 2, 1 / 4, 1 / 8, 1 / 16]


def test_both_ways_to_evaluate_share_one_curve():
    def mixed(task):
        task.evaluate([1])
        task.problem.evaluate([3])
        task.evaluate([[2], [4]])
        return [4], None

    with warnings.catch_warnings(action="error"):
        assert curve(lab.run_experiment(COIN, mixed, 1, **SCALE)) == [1 / 2, 1 / 8, 1 / 8, 1 / 16]


def test_a_design_that_was_never_evaluated_is_not_credited_early():
    with pytest.warns(UserWarning, match="far short of its budget of 4 .* as few as 1"):
        results = lab.run_experiment(COIN, lambda task: (task.evaluate([1]), ([5], None))[1], 1, **SCALE)
    assert curve(results) == [1 / 2, 1 / 2, 1 / 2, 1 / 32]


@pytest.mark.filterwarnings("ignore:.*far short")
def test_a_curve_that_cannot_be_known_is_absent():
    def unseen_once(task):
        task.evaluate(np.ones((4 * task.run, 1)))
        return [5], None

    results = lab.run_experiment(COIN, unseen_once, 2, **SCALE)
    assert results.convergence().empty and results.best().loc[0, "feasible_runs"] == 2


@pytest.mark.filterwarnings("ignore:.*far short")
def test_a_function_knows_its_run():
    results = lab.run_experiment(COIN, lambda task: ([task.run + 1], None), 3)
    assert results.members("coin")["n_a"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("start", [rr.solve, lab.run_experiment])
def test_an_error_names_the_algorithm_and_the_problem(start):
    with pytest.raises(ZeroDivisionError) as caught:
        start(COIN, lab.Custom(lambda task: 1 / 0, "mine"))
    assert caught.value.__notes__ == ["in run 0 of mine on coin"]

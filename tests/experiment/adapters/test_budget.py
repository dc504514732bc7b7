"""Ways round the budget, and what is said of them."""

import warnings

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab

COIN = rr.Problem.from_dict({"name": "coin", "subsystems": [{"name": "a", "price": 1, "reliability": 0.5}]})
SCALE = {"goal": "reliability", "population": 1, "generations": 3}


def curve(results):
    return results.convergence(per_run=True)["unreliability"].tolist()


def direct(*counts, problem=None):
    def mine(task):
        for n in counts:
            (problem or task.problem).evaluate([n])
        assert task.remaining == task.budget
        return [counts[-1]], None

    return mine


@pytest.mark.parametrize("problem", [None, COIN, COIN.vary()], ids=["the task's", "a global", "a copy"])
def test_going_over_by_problem_evaluate_gets_a_notice_and_a_true_curve(problem, tmp_path):
    mine, evaluate = lab.Custom(direct(1, 2, 2, 3, 4, 9, problem=problem), key=1), rr.Problem.evaluate
    for _ in ("computed", "stored"):
        with pytest.warns(
            UserWarning, match="mine went over its budget of 4 .* coin, with up to 6"
        ) as caught:
            results = lab.run_experiment(COIN, mine, 2, results_dir=tmp_path, **SCALE)
        assert len(caught) == 1 and curve(results) == [1 / 2, 1 / 4, 1 / 4, 1 / 8] * 2
    results.save(tmp_path / "saved")
    with pytest.warns(UserWarning, match="went over"):
        lab.load_results(tmp_path / "saved")
    with pytest.warns(UserWarning, match="went over"):
        rr.solve(COIN, mine, population=1, generations=3)
    assert rr.Problem.evaluate is evaluate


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

    for mine in (unseen_once, direct(1, 2, 3, problem=COIN.vary(max_cost=2))):
        results = lab.run_experiment(COIN, mine, 2, **SCALE)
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

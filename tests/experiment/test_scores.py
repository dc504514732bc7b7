import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.comparison import compare
from rrap_lab.experiment.convergence import progress
from rrap_lab.experiment.reference_front import least_unreliability
from rrap_lab.experiment.scores import score_front
from rrap_lab.experiment.statistics import superiority

# Its designs cost 1, 2 and 3, and fail with chance 1/2, 1/4 and 1/8.
COIN = rr.Problem.from_dict({"subsystems": [{"name": "a", "price": 1, "reliability": 0.5, "n_max": 3}]})


@pytest.fixture(scope="module")
def results():
    return lab.run_experiment(["overspeed_table5"], ["MOSSO-001", "MOSSO-011", "MOPSO"], 9, generations=300)


def test_measures_by_hand():
    found = score_front(COIN, np.array([2.0]), np.array([0.25]))  # scaled: (1/2, 1/3)
    whole = 1.1 * 0.1 + 0.6 * (2 / 3) + 0.1 * (1 / 3)
    expected = {"hypervolume": 0.6 * (1.1 - 1 / 3) / whole, "igd_plus": (1 / 2 + 0 + 1 / 3) / 3}
    assert found == pytest.approx(
        expected | {"excess": 0, "shortfall": 1, "coverage": 1 / 3, "start": 7 / 12}
    )


def test_a_discrete_front_is_not_interpolated():
    assert least_unreliability(COIN, [0.5, 1, 2.9, 9]) == pytest.approx(
        [np.nan, 0.5, 0.25, 0.125], nan_ok=True
    )


@pytest.mark.parametrize("name", ["series", "bridge"])
def test_interpolation_agrees_with_the_solver(name):
    problem, costs = rr.benchmark(name), np.array([71.3, 99.9, 143.21])
    solved = [rr.best_design(problem, cost).unreliability for cost in costs]
    assert least_unreliability(problem, costs) == pytest.approx(solved, rel=1e-5)


def test_the_true_front_scores_perfectly():
    row = lab.run_experiment([COIN], ["exact"], 1).scores().iloc[0]
    assert row[["hypervolume", "igd_plus", "excess", "shortfall", "coverage"]].tolist() == [1, 0, 0, 0, 1]


def test_a_run_with_nothing_feasible_ranks_last(results):
    scores = results.scores()
    assert (scores.loc[scores["algorithm"] == "MOPSO", "hypervolume"] == 0).all()
    for measure in ("hypervolume", "excess"):
        duel = compare(scores, "MOSSO-001", measure).set_index("rival").loc["MOPSO"]
        assert duel["chance"] == 1 and duel["real"]


def test_progress_ends_where_the_experiment_does(results):
    history = progress(results.problems["overspeed_table5"], [rr.MOSSO("001")], 2, 0, 100, 300)
    ends = history[history["generation"] == 300]
    assert list(ends["hypervolume"]) == list(results.scores()["hypervolume"][:2])


def test_the_convergence_of_fronts_is_the_hypervolume_of_what_each_run_held(results, tmp_path):
    curves = results.convergence(per_run=True).query("algorithm == 'MOSSO-001' and run == 0")
    generations = (curves["evaluations"] // 100 - 1).tolist()
    problem = results.problems["overspeed_table5"]
    held = rr.solve(problem, "MOSSO-001", generations=300, history=generations).history.values()
    expected = [score_front(problem, front.cost, front.unreliability)["hypervolume"] for front in held]
    assert curves["hypervolume"].tolist() == pytest.approx(expected, abs=1e-6)
    assert (generations[0], generations[-1]) == (0, 300) and expected[-1] > expected[0]

    table = results.convergence().query("algorithm == 'MOSSO-001'").iloc[-1]
    ends = results.scores().query("algorithm == 'MOSSO-001'")["hypervolume"]
    assert table[["best", "median", "worst"]].tolist() == [ends.max(), ends.median(), ends.min()]
    results.save(tmp_path)
    assert lab.load_results(tmp_path).convergence().equals(results.convergence())


def test_the_true_front_keeps_to_the_searches_range_and_takes_a_name():
    lamps = rr.Problem.from_dict({"subsystems": [{"name": "a", "price": 1, "reliability": 0.2}]}, max_cost=30)
    assert lab.true_front(lamps).n.max() == 10 and lab.true_front(lamps).problem == lamps
    with pytest.warns(UserWarning, match="within the searches' range"):
        best = lab.run_experiment(lamps, "exact", 1, goal="reliability").best().iloc[0]
    assert (best["n"], best["distance"]) == ((10,), 0)
    assert lab.true_front("series") is lab.true_front(rr.benchmark("series"))


def test_the_interval_of_an_effect_size_covers_the_truth():
    random = np.random.default_rng(0)
    truth = 0.7602  # Phi(1 / sqrt 2): two unit normals, one apart
    intervals = [superiority(random.normal(1, 1, 31), random.normal(0, 1, 31))[1:3] for _ in range(400)]
    assert 0.92 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.99

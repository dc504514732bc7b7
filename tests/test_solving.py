"""solve, best_design and cheapest_design: their arguments, their errors and the edges of the model."""

import re

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Effort
from rrap_core.model.points import plotted

OURS = ["exact", "hybrid"]
ALL = [*OURS, "MOSSO-001", "NSGA-II", "MOPSO"]


def parts(*rows, **settings):
    return rr.Problem.from_dict(
        {"subsystems": [{"name": f"s{j}"} | row for j, row in enumerate(rows)]}, **settings
    )


def steps(front):
    x, y = plotted(front.cost, front.reliability, front.unreliability)
    lengths = np.hypot(np.diff(x), np.diff(y))
    return lengths / lengths.mean()


@pytest.mark.parametrize("name", [1, 2, 3, 4])
def test_a_front_runs_evenly_from_the_cheapest_design_to_the_best(name):
    front = rr.solve(name)
    assert len(front) == 100 and front.gap <= 1e-6
    assert front[0] == rr.cheapest_design(name) and front[-1] == rr.best_design(name)
    assert steps(front).min() > 0.5 and steps(front).max() < 2 and np.median(abs(steps(front) - 1)) < 0.03


@pytest.mark.parametrize("points", [1, 2, 3, 7, 130])
def test_points_is_the_number_of_designs(points):
    front = rr.solve("bridge", points=points)
    assert len(front) == points and front[-1] == rr.best_design("bridge")


def test_with_no_cost_limit_the_front_runs_to_the_most_reliable_design():
    front = rr.solve(rr.benchmark("series").vary(max_cost=None), points=20)
    assert front[-1].r == (0.999999,) * 5 and steps(front).max() < 1.2


def test_points_thins_a_heuristic_front_and_keeps_its_ends():
    full, thin = (rr.solve(1, "MOSSO-001", generations=100, points=points) for points in (None, 10))
    assert len(full) > len(thin) == 10 and (thin[0], thin[-1]) == (full[0], full[-1])
    assert steps(thin).max() < 1.5


@pytest.mark.parametrize("algorithm", ["MOSSO-001", "auto"])
def test_solve_is_run_0_of_an_experiment(algorithm):
    results = lab.run_experiment(["series"], [algorithm], runs=1, seed=4, generations=50)
    front = rr.solve("series", algorithm, seed=4, generations=50)
    assert np.array_equal(results.front("series", algorithm, 0).r, front.r)


def test_history_holds_the_generations_asked_for():
    front = rr.solve(3, "MOSSO-001", generations=20, history=True)
    assert list(front.history) == list(range(21)) and list(front.history[20]) == list(front)
    assert list(rr.solve(3, "NSGA-II", generations=20, history=[5, 0]).history) == [0, 5]


def test_a_heuristic_takes_the_budget_or_the_target_as_its_limit():
    problem = rr.benchmark("series")
    best, cheapest = (
        rr.best_design(problem, 120, "SSO", seed=1),
        rr.cheapest_design(problem, 0.85, "MOSSO-001"),
    )
    assert 119 < best.cost <= 120 and best.algorithm == "SSO" and best.problem is problem
    assert 0.85 <= cheapest.reliability < 0.86 and cheapest.gap is None


def test_sso_is_refused_for_a_target():
    with pytest.raises(rr.InputError, match="SSO only maximises reliability.*give it a budget"):
        rr.cheapest_design("series", 0.85, "SSO")


@pytest.mark.parametrize("question", [rr.solve, rr.best_design, rr.cheapest_design])
def test_a_part_that_is_free_without_end_is_refused(question):
    problem = parts({"price": 0, "reliability": 0.9}, {"price": 1, "reliability": 0.9}, max_cost=3)
    with pytest.raises(rr.InputError, match="'s0'.*n_max"):
        question(problem)
    assert question(problem.vary(n_max=2))


def test_the_limits_hold_under_a_looser_budget_or_target():
    assert rr.best_design("series", 1000) == rr.best_design("series")
    assert rr.cheapest_design("series", 0.5) == rr.cheapest_design("series")


@pytest.mark.parametrize("algorithm", [*OURS, "MOSSO-001"])
def test_a_cost_limit_too_low_names_a_cost_that_will_do(algorithm):
    with pytest.raises(rr.InfeasibleError, match=r"cost limit of 10 .* is 69\.17\d+, for .* 0\.75") as caught:
        rr.solve(rr.benchmark("series").vary(max_cost=10), algorithm, generations=10)
    least = float(re.search(r"69\.\d+", str(caught.value))[0])
    assert rr.best_design("series", least).feasible
    with pytest.raises(rr.InfeasibleError, match="budget of 69.17 "):
        rr.best_design("series", 69.17)


@pytest.mark.parametrize("algorithm", [*OURS, "MOSSO-001"])
def test_a_target_too_high_names_the_most_there_is(algorithm):
    with pytest.raises(rr.InfeasibleError, match=r"target of 0\.95 .* within the limits is 0\.93168"):
        rr.cheapest_design("series", 0.95, algorithm, generations=10)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_volume": 1}, "volume limit of 1 .* is 2$"),
        ({"max_weight": 2}, "weight limit of 2 .* is 3$"),
        ({"max_cost": 4}, "cost limit of 4 .* is 5$"),
        ({"min_reliability": 0.999}, r"reliability limit of 0\.999 cannot be met at any cost: .* 0\.99"),
    ],
)
def test_each_limit_that_cannot_be_met_is_named(limits, message):
    problem = parts({"price": 5, "reliability": 0.9, "volume": 2, "weight": 3, "n_max": 2}, **limits)
    with pytest.raises(rr.InfeasibleError, match=message):
        rr.solve(problem)
    assert rr.Exact().search(problem, Effort(), 0).n.shape == (0, 1)


def test_a_search_that_finds_nothing_says_so():
    with pytest.raises(rr.InfeasibleError, match="MOPSO found no feasible design"):
        rr.solve("large", "MOPSO", population=2, generations=1)


@pytest.mark.parametrize("bad", [float("nan"), -1, True, "150", [1]])
@pytest.mark.parametrize(
    ("call", "argument"),
    [(rr.best_design, "budget"), (rr.cheapest_design, "reliability")]
    + [(rr.solve, name) for name in ("points", "seed", "population", "generations", "algorithm")],
)
def test_bad_arguments_are_named(call, argument, bad):
    with pytest.raises(rr.InputError, match=argument):
        call("series", **{argument: bad})


@pytest.mark.parametrize("history", ["all", 5, [-1], [1001], None])
def test_a_bad_history_is_named(history):
    with pytest.raises(rr.InputError, match="history"):
        rr.solve("series", "SSO", history=history)


@pytest.mark.parametrize("algorithm", ALL)
def test_designs_down_to_1e_20_stay_apart(algorithm):
    front = rr.solve(parts({"price": 1, "reliability": 0.99}, n_max=10), algorithm, generations=30)
    assert front.n[:, 0].tolist() == list(range(1, 11))
    assert front.unreliability[-1] == pytest.approx(1e-20, rel=1e-9, abs=0)


@pytest.mark.parametrize("algorithm", OURS)
@pytest.mark.parametrize("structure", ["series(s0, s1)", "parallel(s0, s1)"])
def test_the_front_stops_before_unreliability_underflows(algorithm, structure):
    front = rr.solve(parts(*[{"alpha": 1e-5, "n_max": 200}] * 2, structure=structure), algorithm, points=5)
    assert len(front) == 5 and 0 < front.unreliability[-1] < 1e-250


@pytest.mark.parametrize("algorithm", ALL)
def test_one_feasible_design_is_a_front(algorithm):
    problem = parts({"alpha": 1e-5, "r_min": 0.9, "r_max": 0.9, "n_min": 3, "n_max": 3, "required": 2})
    (design,) = rr.solve(problem, algorithm, population=2, generations=5)
    assert design.reliability == pytest.approx(0.972)


@pytest.mark.parametrize("algorithm", ALL)
def test_identical_subsystems_give_each_tie_once(algorithm):
    front = rr.solve(parts(*[{"price": 0.1, "reliability": 0.9, "n_max": 3}] * 3), algorithm, generations=100)
    assert front.n.sum(axis=1).tolist() == list(range(3, 10))


@pytest.mark.parametrize("algorithm", OURS)
def test_the_optimum_at_n_max_is_found(algorithm):
    problem = parts({"alpha": 1e-5, "n_max": 120}, {"alpha": 1e-5, "n_max": 2}, growth="linear")
    assert rr.best_design(problem, 1e4, algorithm).n[1] == 2
    assert rr.best_design(parts({"alpha": 1e-5, "n_max": 120}, growth="linear"), 100, algorithm).n == (120,)


@pytest.mark.parametrize("name", ["series", "bridge"])
@pytest.mark.parametrize("scale", [1e-3, 1e6])
def test_the_unit_of_money_changes_nothing(name, scale):
    content = rr.benchmark(name).to_dict()
    content["subsystems"] = [row | {"alpha": row["alpha"] * scale} for row in content["subsystems"]]
    scaled = rr.solve(rr.Problem.from_dict(content, max_cost=175 * scale), points=20)
    usual = rr.solve(name, points=20)
    assert np.array_equal(scaled.n, usual.n) and np.allclose(scaled.r, usual.r, rtol=1e-5)


@pytest.mark.parametrize("algorithm", ALL)
@pytest.mark.parametrize("structure", ["series(s0, s1, s2)", "series(s0, parallel(s1, s2))"])
def test_a_hopeless_system_still_has_a_front(algorithm, structure):
    problem = parts(*[{"alpha": 1e-3, "r_min": 0.001, "r_max": 0.02, "n_max": 3}] * 3, structure=structure)
    front = rr.solve(problem, algorithm, generations=100, points=10)
    assert len(front) == 10 and front.reliability.max() < 0.1


@pytest.mark.parametrize("algorithm", [rr.Exact(), rr.Hybrid()])
@pytest.mark.parametrize("name", ["series", "bridge"])
def test_a_checkpoint_can_stop_the_work(algorithm, name):
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        algorithm.search(rr.benchmark(name), Effort(checkpoint=stop), 0)

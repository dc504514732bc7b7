"""exact against the reference fronts, enumeration, SciPy, the heuristics and random sampling."""

import itertools
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import rrap_core as rr

REFERENCE = Path(__file__).parents[1] / "reference"
SMALL = ["series", "series_parallel", "bridge", "overspeed"]


def random_problem(seed, size=None, n_max=None, fixed=None):
    """Any structure, with fixed and free parts, k-out-of-n, odd betas and bounds, and some of the limits."""
    draw = random.Random(seed)
    names = [f"s{j}" for j in range(size or draw.randint(1, 6))]
    fixed = draw.choice([0, 0, 0.5, 1]) if fixed is None else fixed
    scale, rows = 10 ** draw.uniform(-6, 6), []
    for name in names:
        row = {"name": name, "volume": draw.randint(1, 5), "weight": draw.uniform(4, 10)}
        row |= {"required": draw.choice([1, 1, 1, 2]), "n_max": n_max or draw.choice([3, 10, 40])}
        if draw.random() < fixed:
            row |= {"price": scale * draw.uniform(1, 30), "reliability": draw.uniform(0.3, 0.99)}
        else:
            beta = draw.choice([0.3, 1, 1.5, 1.5, 3])
            low, high = draw.choice([(0.5, 0.999999), (0.5, 0.999999), (0.05, 0.9), (0.7, 0.95)])
            row |= {
                "alpha": scale * draw.uniform(1, 9) * 2000**-beta,
                "beta": beta,
                "r_min": low,
                "r_max": high,
            }
        rows.append(row)
    content = {"subsystems": rows, "growth": draw.choice(["standard", "linear"])}
    if len(names) > 2 and draw.random() < 0.7:
        content["paths"] = [
            [name, *draw.sample(sorted(set(names) - {name}), draw.randint(1, 2))] for name in names
        ]
    problem = rr.Problem.from_dict(content)
    a = problem.arrays
    n = np.minimum(a.n_min + [draw.randint(0, 3) for _ in names], a.n_max)
    typical = problem.evaluate(n, np.clip(0.85, a.r_min, a.r_max))
    limits = {"max_volume": typical.volume, "max_weight": typical.weight}
    return problem.vary(
        max_cost=1.2 * typical.cost, **{k: v for k, v in limits.items() if draw.random() < 0.6}
    )


def all_vectors(problem):
    a = problem.arrays
    return np.array(list(itertools.product(*map(range, a.n_min, a.n_max + 1))))


@pytest.mark.parametrize("name", [*SMALL, "pharmaceutical", "large"])
def test_the_reference_rows_are_reached_and_proved(name):
    problem = rr.benchmark(name)
    for row in pd.read_csv(REFERENCE / f"{name}.csv").itertuples():
        best = rr.best_design(problem, row.cost)
        assert best.feasible and best.cost <= row.cost and best.algorithm == "exact"
        assert best.lower_bound <= best.unreliability <= row.unreliability * (1 + 1e-6)
        assert best.gap <= 1e-6
        target = 1 - row.unreliability * (1 + 1e-9)  # the file holds eleven digits
        cheapest = rr.cheapest_design(problem, target)
        assert cheapest.feasible and cheapest.reliability >= target
        assert cheapest.cost <= row.cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_nothing_found_or_sampled_beats_a_design_or_its_bound(seed):
    problem, generator = random_problem(seed), np.random.default_rng(seed)
    front, a = rr.solve(problem, "exact", points=6), problem.arrays
    shape = 4000, len(a.beta)
    near = generator.integers(len(front), size=shape[0])
    n = [front.n[near] + generator.integers(-1, 2, shape) * (generator.random(shape) < 0.3)]
    r = [
        front.r[near] ** np.exp(generator.normal(size=shape) * 10 ** generator.uniform(-4, 0, (shape[0], 1)))
    ]
    n.append(generator.integers(a.n_min, np.minimum(a.n_max, 6) + 1, shape))
    r.append(generator.uniform(a.r_min, a.r_max, shape))
    for algorithm in "MOSSO-001", "NSGA-II", "hybrid":
        found = rr.solve(problem, algorithm, seed=seed, generations=100, points=4)
        n.append(found.n)
        r.append(found.r)
    rivals = rr.Front(
        problem, np.clip(np.vstack(n), a.n_min, a.n_max), np.clip(np.vstack(r), a.r_min, a.r_max), ""
    )
    rival = rivals.unreliability[np.searchsorted(rivals.cost, front.cost * (1 + 1e-13), side="right") - 1]
    assert (front.unreliability <= rival * (1 + 1e-6)).all()
    assert (front.lower_bound <= rival).all()
    assert front.gap <= 1e-6


@pytest.mark.parametrize("seed", range(2))
def test_scipy_finds_the_same_optimum_over_every_vector(seed):
    problem = random_problem(seed, size=3, n_max=3, fixed=0)
    a, lowest = problem.arrays, 1.0
    bounds = np.log(-np.log([a.r_max, a.r_min])).T

    def measures(x, n):
        return problem.arrays.measure(n[None], np.exp(-np.exp(x))[None])[0][0]

    for n in all_vectors(problem):
        if problem.evaluate(n, a.r_min).feasible:
            slack = {"type": "ineq", "fun": lambda x, n: np.log(a.max_cost / measures(x, n)[2]), "args": (n,)}
            for start in bounds[:, 1], bounds.mean(axis=1):
                x = minimize(
                    lambda x, n: np.log(measures(x, n)[1]),
                    start,
                    (n,),
                    "SLSQP",
                    None,
                    None,
                    None,
                    bounds,
                    slack,
                    1e-12,
                ).x
                if slack["fun"](x, n) > -1e-8:
                    lowest = min(lowest, measures(x, n)[1])
    assert rr.best_design(problem).unreliability == pytest.approx(lowest, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_price_list_gives_every_design_of_its_front(seed):
    problem = random_problem(seed, size=5, n_max=5, fixed=1)
    n = all_vectors(problem)
    listed = rr.Front(problem, n, np.tile(problem.arrays.r_min, (len(n), 1)), "enumeration")
    assert np.array_equal(rr.solve(problem, points=len(listed) + 1).n, listed.n)
    assert len(rr.solve(problem, points=10)) == min(10, len(listed))
    for design in list(listed)[::5]:
        assert rr.best_design(problem, design.cost).n == design.n
        assert rr.cheapest_design(problem, design.reliability).n == design.n


def test_a_few_dear_parts_among_many_cheap_ones_do_not_defeat_the_proof():
    draw = random.Random(0)
    rows = [
        {"name": f"s{j}", "price": round(10 ** draw.uniform(0, 4.5)), "reliability": draw.uniform(0.8, 0.999)}
        for j in range(16)
    ]
    problem = rr.Problem.from_dict({"subsystems": rows})
    assert rr.best_design(problem, 1.5 * problem.evaluate([1] * 16).cost).gap <= 1e-6


def test_a_network_of_seven_with_only_a_cost_limit_is_proved():
    problem = random_problem(2, size=7, n_max=10, fixed=0).vary(max_volume=None, max_weight=None)
    assert problem.paths and rr.best_design(problem).gap <= 1e-6


def test_a_limit_on_the_work_leaves_a_wider_bound_that_still_holds():
    proved = rr.best_design("bridge", 30)
    for algorithm in rr.Exact(nodes=1), rr.Exact(seconds=0), rr.Exact(gap=0.05):
        design = rr.best_design("bridge", 30, algorithm)
        assert design.gap > proved.gap and design.lower_bound <= proved.unreliability
    assert rr.best_design("bridge", 30, rr.Exact(gap=0.05)).gap <= 0.05
    assert rr.best_design("bridge", 30, rr.Exact(gap=0)).gap <= 1e-8
    assert rr.Exact(seconds=1).code_key() is None and rr.Exact().code_key()


def test_ties_go_to_the_vector_that_sorts_first():
    assert rr.best_design("overspeed").n == (5, 5, 4, 6)
    rows = [{"name": name, "price": 1, "reliability": 0.9} for name in "abcd"]
    for structure, n in (
        ("series(a, b, c, d)", (1, 1, 2, 2)),
        ("parallel(series(a, b), series(c, d))", (1, 1, 2, 2)),
    ):
        problem = rr.Problem.from_dict({"subsystems": rows, "structure": structure})
        assert rr.best_design(problem, 6).n == n


@pytest.mark.parametrize(
    "structure",
    [
        "k_of_n(3, a, b, c, d, e)",
        "series(a, parallel(b, c, series(d, e)))",
        "parallel(a, series(b, c, d, e))",
    ],
)
def test_identical_parts_are_ordered_only_where_they_can_swap_places(structure):
    rows = [{"name": name, "price": 1, "reliability": 0.7, "n_max": 4} for name in "abcde"]
    problem = rr.Problem.from_dict({"subsystems": rows, "structure": structure})
    n = all_vectors(problem)
    assert np.array_equal(rr.solve(problem).n, rr.Front(problem, n, np.full(n.shape, 0.7), "enumeration").n)


def test_a_subsystem_that_cannot_matter_gets_the_least():
    rows = [{"name": name, "alpha": 1e-5} for name in "abc"]
    both = rr.Problem.from_dict({"subsystems": rows, "paths": [["a", "b"], ["a", "b", "c"]]})
    alone = rr.Problem.from_dict({"subsystems": rows[:2]})
    spare = both.evaluate([1] * 3, [0.5] * 3).cost / 3
    design = rr.best_design(both, 60 + spare)
    assert (design.n[2], design.r[2]) == (1, 0.5)
    assert design.unreliability == pytest.approx(rr.best_design(alone, 60).unreliability, rel=1e-9)


@pytest.mark.parametrize(("size", "structure"), [(101, "series"), (21, "parallel")])
def test_too_large_a_problem_is_refused_at_once(size, structure):
    rows = [{"name": f"s{j}", "alpha": 1e-5} for j in range(size)]
    text = f"{structure}({', '.join(row['name'] for row in rows)})"
    with pytest.raises(rr.InputError, match=f"at most {size - 1} subsystems.*hybrid"):
        rr.solve(rr.Problem.from_dict({"subsystems": rows, "structure": text}), "exact")


@pytest.mark.parametrize(
    "options",
    [{"gap": -1}, {"gap": float("nan")}, {"gap": "1"}, {"nodes": 0}, {"nodes": True}, {"seconds": -1}],
)
def test_bad_options_are_named(options):
    with pytest.raises(rr.InputError, match=next(iter(options))):
        rr.Exact(**options)

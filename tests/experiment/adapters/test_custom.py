import functools
import random

import numpy as np
import pytest
from numpy.random import default_rng

import rrap_core as rr
import rrap_lab as lab

pytestmark = pytest.mark.filterwarnings("ignore:.*far short", "ignore:.*count as 1")
SMALL = {"population": 10, "generations": 4}
N, R = [3, 2, 2, 3, 3], [0.77, 0.87, 0.9, 0.71, 0.78]


def random_search(task):
    while task.remaining:
        n = task.rng.integers(task.n_min, 4, (task.population, 5))
        r = task.rng.uniform(0.7, 0.85, n.shape)
        task.evaluate(n, r)
    return n, r


def run(algorithms, runs=2, **options):
    return lab.run_experiment("series", algorithms, runs, **SMALL | options)


def test_a_function_is_measured_beside_ours():
    summary = run(["MOSSO-001", random_search], runs=5).summary().set_index("algorithm")
    row = summary.loc["random_search"]
    assert row.n_lns + row.n_inf == 50
    assert row.n_lns > 0 and np.isfinite(row.gd)


def test_evaluate_agrees_with_the_model_and_counts():
    design = rr.benchmark("series").evaluate(N, R)

    def probe(task):
        assert task.budget == task.remaining == 50
        one, two = task.evaluate(N, R), task.evaluate([N, N], [R, R])
        for name in one._fields:
            assert getattr(one, name) == getattr(design, name)
            assert list(getattr(two, name)) == [getattr(design, name)] * 2
        assert task.remaining == 47
        task.n_max[:] = 1  # its own copy
        return N, R

    assert list(run(probe).members("series").cost) == [design.cost] * 2


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "pair"),
        (np.ones((2, 5)), "pair"),
        ((N, R[:4]), "row of 5 values"),
        (([N], [R, R]), "row of 5 values"),
        (([N, N[:2]], [R, R]), "arrays of numbers"),
        (("many", R), "arrays of numbers"),
        (([11, *N[1:]], R), "n of 's1' must be a whole number from 1 to 10, not 11"),
        (([2.5, *N[1:]], R), "whole number"),
        ((N, [*R[:4], np.nan]), "r of 's5' must be"),
        ((N, [1.0] * 5), "r of 's1' must be"),
        (([N] * 51, [R] * 51), "more than its budget"),
    ],
)
def test_a_bad_return_names_the_algorithm_and_the_fault(answer, message):
    with pytest.raises(rr.InputError, match=f"mine.*{message}"):
        run(lab.Custom(lambda task: answer, "mine"))


def test_global_generators_are_seeded_for_the_run_and_then_put_back():
    def careless(task):
        return N, [random.uniform(0.5, 0.9), *np.random.uniform(0.5, 0.9, 4)]

    random.seed(5), np.random.seed(5)
    first = run(careless, workers=2)
    assert (random.random(), np.random.rand()) == (random.Random(5).random(), np.random.RandomState(5).rand())
    assert run(careless, workers=1) == first
    assert first.members("series").r_s1.nunique() == 2


SEARCH = """
STEP = 0.01
def helper():
    return 0.5
def search(task, start=0.1):
    print("ran")
    return task.n_min, task.r_min * 0 + helper() + start + STEP
"""


def test_runs_are_reused_only_under_the_same_key_and_code(tmp_path, capsys):
    def computes(source, key):
        exec(source, names := {"__name__": "__main__"})
        run(lab.Custom(names["search"], key=key), 1, results_dir=tmp_path)
        return capsys.readouterr().out == "ran\n"

    assert [computes(SEARCH, key) for key in (None, None, "v1", "v1", "v2")] == [
        True,
        True,
        True,
        False,
        True,
    ]
    for edit in [("0.01", "0.02"), ("0.5", "0.6"), ("0.1)", "0.2)"), ("+ STEP", "- STEP")]:
        assert computes(SEARCH.replace(*edit), "v1")
    undigestible = "import threading\nLOCK = threading.Lock()" + SEARCH.replace(
        'print("ran")', 'print("ran"), LOCK'
    )
    for _ in range(2):
        with pytest.warns(UserWarning, match="the runs of search are not stored"):
            assert computes(undigestible, "v1")


def test_names_and_bad_wrappers():
    assert lab.Custom(functools.partial(random_search)).name == "random_search"
    for arguments in [("MOSSO-001",), (rr.MOSSO,), (random_search, ""), (random_search, "a", object())]:
        with pytest.raises(rr.InputError):
            lab.Custom(*arguments)


def test_ctrl_c_inside_a_users_kernel_comes_out_as_ctrl_c():
    def interrupted(task):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    def broken(task):
        raise SystemError("something else")

    with pytest.raises(KeyboardInterrupt):
        run(interrupted)
    with pytest.raises(SystemError):
        run(broken)


UNSEEDED = {
    "imported before": lambda: default_rng(),
    "by its full name": lambda: np.random.default_rng(),
    "from a bit generator": lambda: np.random.Generator(np.random.PCG64()),
    "the old kind": lambda: np.random.RandomState(),
}


@pytest.mark.parametrize("make", UNSEEDED.values(), ids=UNSEEDED)
def test_a_generator_made_without_a_seed_draws_from_the_run(make):
    once = [np.random.RandomState]

    def careless(task):
        if once:
            (lambda kind: kind())(once.pop())  # as a module might, when the first run imports it
        return N, [make().uniform(0.5, 0.9) for _ in range(5)]

    first = run(careless)
    assert run(careless) == first != run(careless, seed=1)
    assert len(np.unique(first.members("series").filter(regex="^r_"))) == 10
    assert make().uniform() != make().uniform()  # and afterwards it is unseeded again


def test_a_default_rng_imported_during_one_run_serves_the_next():
    kept = []

    def importing(task):
        kept.append(np.random.default_rng)
        return N, kept[0]().uniform(0.5, 0.9, 5)

    assert run(importing) == run(importing)


def sampler(task):
    """Evaluates in batches that do not divide a generation, and keeps all that it saw."""
    sampler.seen = []
    while task.remaining:
        n = task.rng.integers(2, 4, (min(23, task.remaining), 5))
        r = task.rng.uniform(0.7, 0.85, n.shape)
        task.evaluate(n, r)
        sampler.seen += zip(n, r, strict=True)
    return tuple(zip(*sampler.seen, strict=True))


@pytest.mark.parametrize("history", [True, [0, 7]])
def test_a_generation_of_history_is_the_front_of_the_evaluations_so_far(history):
    problem = rr.benchmark("series")
    front = rr.solve(problem, sampler, population=10, generations=20, history=history)
    assert list(front.history) == (list(range(21)) if history is True else history)
    for generation, found in front.history.items():
        n, r = zip(*sampler.seen[: 10 * (generation + 1)], strict=True)
        assert list(found) == list(rr.Front(problem, n, r, "so far"))
    assert len(front.history[7]) > 1


def test_a_run_that_stops_early_has_a_whole_history():
    front = rr.solve("series", lambda task: (N, R), history=True, **SMALL)
    assert [list(found) for found in front.history.values()] == [list(front)] * 5


def test_options_are_numbered_by_rising_cost_and_r_is_ignored():
    pumps = [{"name": "pump", "part": "A", "price": 5, "reliability": 0.9, "power": 2, "n_max": 2}]
    pumps += [{"name": "pump", "part": "B", "price": 3, "reliability": 0.8, "power": 1}]
    valve = {"name": "valve", "price": 1, "reliability": 0.5, "power": 1, "n_min": 0, "n_max": 2}
    problem = rr.Problem.from_dict({"subsystems": [*pumps, valve], "mix": True, "limits": {"power": 4}})

    def probe(task):
        assert [option.parts for option in task.options[0]] == [
            {"B": 1},
            {"A": 1},
            {"B": 2},
            {"A": 1, "B": 1},
            {"A": 2},
        ]
        assert (list(task.n_min), list(task.n_max)) == ([1, 0], [5, 2])
        for r in (None, [np.nan, 7]):
            scores = task.evaluate([4, 2], r)
            assert (scores.cost, scores.use["power"], scores.feasible, scores.violation) == (
                10,
                5,
                False,
                0.25,
            )
            assert scores.reliability == pytest.approx(0.98 * 0.75)
        assert list(task.evaluate([[4, 1], [4, 2], [1, 0]]).violation) == [0, 0.25, 0]
        return [4, 1], None

    design = rr.best_design(problem, algorithm=probe)
    assert (design.parts, design.n) == (({"A": 1, "B": 1}, {"valve": 1}), (2, 1))

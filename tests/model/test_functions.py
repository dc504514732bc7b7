import copy
import gc
import json
import math
import signal
from functools import partial

import cloudpickle
import numpy as np
import pytest
from scipy.interpolate import interp1d

import rrap_core as rr
from rrap_core.model.columns import designs_in
from rrap_core.model.records import from_record, to_record

SMALL = {"population": 20, "generations": 30}


def cost(n, r, k):
    return k * n * math.tan(math.pi * r / 2)


PUMP = {
    "name": "pump",
    "r_min": 0.5,
    "r_max": 0.999,
    "n_max": 4,
    "unreliability": lambda n, r: (1 - r) ** n + 0.001 * n,
    "cost": partial(cost, k=25),
    "heat": lambda n: math.exp(n / 2),
}
VALVE = {"name": "valve", "price": 10, "reliability": 0.9, "heat": 1, "n_max": 5}


def plant(settings=None, **keys):
    content = {"subsystems": [PUMP | keys, VALVE], "limits": {"cost": 400, "heat": 16}}
    return rr.Problem.from_dict(content, **settings or {})


def test_a_design_by_hand():
    design = plant().evaluate([3, 2], [0.8, 0.9])
    assert design.reliability == pytest.approx((1 - 0.2**3 - 0.003) * 0.99)
    assert design.cost == pytest.approx(75 * math.tan(0.4 * math.pi) + 20)
    assert design.use["heat"] == pytest.approx(math.exp(1.5) + 2)
    assert design.running == (3, 2)


def test_a_key_without_a_function_keeps_its_meaning():
    waiting = plant(unreliability=None, strategy="standby", volume=2).evaluate([2, 1], [0.8, 0.9])
    assert waiting.reliability == pytest.approx(0.8 * (1 - math.log(0.8)) * 0.9)
    assert waiting.volume == 4
    fixed = plant({"mission_time": 100}, r_min=None, r_max=None, cost=None, price=7, mtbf=1000).evaluate(
        [1, 1]
    )
    assert (fixed.cost, fixed.reliability) == pytest.approx((17, (math.exp(-0.1) - 0.001) * 0.9))


def test_no_function_is_called_on_loading_or_for_no_units():
    def fail(*arguments):
        raise AssertionError

    problem = plant(unreliability=fail, cost=fail, heat=fail, n_min=0).vary(max_cost=300)
    design = problem.evaluate([0, 1], [0.7, 0.9])
    assert (design.reliability, design.cost, design.use["heat"]) == (0, 10, 1)


def test_a_catalogue_assumes_nothing_of_n():
    """Only four units of the second part come at a price within the limit."""
    rows = [
        {"name": "pump", "part": "plain", "price": 9, "reliability": 0.9},
        {"name": "pump", "part": "pack", "cost": lambda n, r: 10 if n == 4 else 99, "reliability": 0.8},
        {"name": "fan", "cost": lambda n, r: 50 / n, "reliability": 0.7},
    ]
    problem = rr.Problem.from_dict({"subsystems": rows, "n_max": 5}, max_cost=20)
    assert rr.best_design(problem, algorithm="SSO", **SMALL).parts == ({"pack": 4}, {"fan": 5})


@pytest.mark.parametrize("algorithm", ["MOSSO-001", "NSGA-II", "MOPSO", "SSO"])
def test_a_search_takes_the_same_path_through_a_benchmark_restated(algorithm):
    def paper_cost(n, r, alpha):
        return alpha * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4))

    bridge = rr.benchmark("bridge", n_max=3)  # so that a short run finds a feasible design
    rows = bridge.to_dict()["subsystems"]
    for row in rows:
        row |= {"cost": partial(paper_cost, alpha=row["alpha"]), "alpha": None, "beta": None}
        row["unreliability"] = lambda n, r: (1 - r) ** n
    ours, restated = (
        rr.solve(p, algorithm, **SMALL) for p in (bridge, bridge.vary(subsystems=rows, growth="standard"))
    )
    assert restated.n.tolist() == ours.n.tolist()
    assert restated.cost == pytest.approx(ours.cost)
    assert restated.unreliability == pytest.approx(ours.unreliability)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cost": lambda n, r: 1 / (n - 2) ** 2}, r"cost\(n=2, r=0.5\) raised ZeroDivisionError"),
        ({"cost": lambda n: n}, r"cost\(n=1, r=0.5\) raised TypeError"),
        ({"cost": lambda n, r: -3}, r"cost\(n=1, r=0.5\) gave -3; it must give a number from 0"),
        ({"cost": lambda n, r: math.inf}, "gave inf"),
        ({"cost": lambda n, r: None}, "gave None"),
        ({"cost": lambda n, r: np.complex128(-r) ** 1.5}, "gave a complex number"),
        ({"heat": lambda n, r: n}, "a function for a resource is given only n"),
        ({"heat": lambda n: -1}, r"heat\(n=1\) gave -1"),
        ({"unreliability": lambda n, r: math.nan}, r"unreliability\(n=1, r=0.5\) gave nan"),
        ({"unreliability": lambda n, r: 1.5}, "gave 1.5; it must give a chance from 0 to 1"),
        ({"unreliability": lambda n, r: r}, r"unreliability\(n=1, r=0.5\) gave 0.5, but .* must not rise"),
        ({"cost": lambda n, r: 9 - r * (n == 3)}, r"cost\(n=3, r=0.5\) gave 8.5, but .* must not fall"),
    ],
)
def test_a_bad_function_is_named(keys, message):
    with pytest.raises(rr.InputError, match=f"subsystem 'pump': .*{message}"):
        rr.solve(plant(**keys), "MOSSO-001", **SMALL)


def test_any_kind_of_number_will_do_and_rounding_is_forgiven():
    problem = plant(cost=lambda n, r: interp1d([0, 1], [0, 100])(r), unreliability=lambda n, r: -1e-16)
    design = rr.best_design(problem, algorithm="SSO", **SMALL)
    assert design.cost == pytest.approx(100 * design.r[0] + 10 * design.n[1])
    assert design.unreliability == pytest.approx(0.1 ** design.n[1])


def once_the_search_runs(action):
    """A law that acts only after the tables have been made."""
    calls = iter(range(10**9))

    def law(n, r):
        if next(calls) == 200:
            action()
        return (1 - r) ** n

    return law


def test_an_error_in_a_compiled_search_comes_out_with_its_cause():
    with pytest.raises(rr.InputError, match=r"unreliability\(n=\d, r=0.\d+\) raised KeyError") as caught:
        rr.solve(plant(unreliability=once_the_search_runs({}.popitem)), "MOSSO-001")
    assert isinstance(caught.value.__cause__, KeyError)


def test_ctrl_c_in_a_compiled_search_is_not_lost():
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            law = once_the_search_runs(partial(signal.raise_signal, signal.SIGINT))
            rr.solve(plant(unreliability=law), "MOSSO-001")
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize(
    ("keys", "settings", "message"),
    [
        ({"n_max": None}, {}, "n_max is missing"),
        ({"r_max": None}, {}, "r_max is missing"),
        ({"price": 3}, {}, "price cannot go with a function for cost"),
        ({"alpha": 3}, {}, "alpha cannot go with a function for cost"),
        ({"owned": 3}, {}, "owned cannot go with a function for cost"),
        ({"mix": True}, {}, "mix cannot go with a function"),
        ({}, {"mix": True}, "mix cannot go with functions"),
        ({}, {"strategy": "standby"}, "strategy = 'standby' cannot go with a function for unreliability"),
        ({"strategy": "mixed"}, {}, "strategy = 'mixed' cannot go with"),
        ({"switch": 0.9}, {}, "switch cannot go with"),
        ({"required": 2}, {}, "required cannot go with"),
        ({}, {"common_cause": 0.1}, "common_cause cannot go with"),
        ({}, {"rate_factor": 2}, "rate_factor cannot go with"),
        ({"error_factor": 3}, {}, "error_factor cannot go with"),
        ({"cost": 3}, {}, "cost must be a function of n and r, not 3; .* give price"),
        ({"mtbf": lambda n: 3}, {}, "mtbf cannot be a function"),
        ({"noise": lambda n: 3}, {}, r"a resource must be named in \[limits\]"),
        ({"unreliabilty": lambda n, r: 0}, {}, "did you mean 'unreliability'"),
    ],
)
def test_what_has_no_meaning_with_a_function_is_refused_by_name(keys, settings, message):
    with pytest.raises(rr.InputError, match=message):
        plant(settings, **keys)


def test_a_changed_variable_gives_new_results_and_a_new_record():
    each = [1.0]
    problem = plant(heat=lambda n: each[0] * n)
    before = to_record(problem)
    assert rr.best_design(problem, algorithm="SSO", **SMALL).n[0] > 1
    each[0] = 10.0
    assert problem.evaluate([1, 1], [0.8, 0.9]).use["heat"] == 11
    assert rr.best_design(problem, algorithm="SSO", **SMALL).n[0] == 1
    assert to_record(problem) != before


def test_the_tables_keep_their_functions_wherever_they_go():
    problem = plant()
    n, r = np.array([[3, 2]]), np.array([[0.8, 0.9]])
    expected = problem.arrays.measure(n, r)[0].tolist()
    copies = [cloudpickle.loads(cloudpickle.dumps(problem)).arrays, copy.deepcopy(problem.arrays)]
    assert rr.Problem.from_dict(problem.to_dict()) == problem != plant(cost=partial(cost, k=26))
    del problem
    gc.collect()
    assert [arrays.measure(n, r)[0].tolist() for arrays in copies] == [expected, expected]


def test_a_record_restores_designs_and_refuses_only_a_new_evaluation():
    problem = plant()
    front = rr.solve(problem, "MOSSO-001", **SMALL)
    loaded = from_record(json.loads(json.dumps(to_record(problem))))
    assert loaded == problem and to_record(loaded) == to_record(problem)
    restored = designs_in(loaded, front.to_frame(), (front.designs.values, front.designs.feasible))
    assert list(rr.Front.of(restored, "saved")) == list(front)
    for evaluation in partial(loaded.evaluate, [1, 1], [0.8, 0.9]), partial(rr.solve, loaded):
        with pytest.raises(rr.InputError, match="do not hold its functions"):
            evaluation()


def test_overriding_evaluate_is_refused():
    with pytest.raises(rr.InputError, match="Mine overrides evaluate.*your-model.md"):

        class Mine(rr.Problem):
            def evaluate(self, n, r):
                return 0

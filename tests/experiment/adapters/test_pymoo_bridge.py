from importlib import import_module

import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment.adapters.task import Task

pytest.importorskip("pymoo")
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.optimize import minimize

DIRECTIONS = np.column_stack([np.linspace(0, 1, 12), np.linspace(1, 0, 12)])
ALGORITHMS = {
    "plain": lambda: NSGA2(pop_size=12),
    "does not divide the budget": lambda: NSGA2(pop_size=13),
    "has its own seed and stop": lambda: NSGA2(pop_size=12, seed=1, termination=("n_gen", 2)),
    "makes unseeded generators": lambda: NSGA3(DIRECTIONS),
    "takes no constraints": lambda: MOEAD(DIRECTIONS, n_neighbors=4),
    "mixed variables": lambda: MixedVariableGA(pop_size=12, survival=RankAndCrowding()),
}


@pytest.mark.parametrize("make", ALGORITHMS.values(), ids=ALGORITHMS)
def test_an_algorithm_repeats_keeps_to_the_budget_and_stays_untouched(make, monkeypatch):
    tasks, evaluate = set(), Task.evaluate
    monkeypatch.setattr(Task, "evaluate", lambda task, n, r: (tasks.add(task), evaluate(task, n, r))[1])
    algorithm, default_rng = make(), np.random.default_rng
    first, second = (
        lab.run_experiment("bridge", algorithm, runs=2, population=12, generations=9, workers=workers)
        for workers in (1, 2)
    )
    assert first == second
    assert first.algorithms == (f"pymoo-{type(algorithm).__name__}",)
    assert first.members("bridge").groupby("run").cost.sum().nunique() == 2
    assert [0 <= task.remaining < 13 for task in tasks] == [True] * 4
    assert (algorithm.problem, algorithm.pop, algorithm.evaluator.n_eval) == (None, None, 0)
    assert np.random.default_rng is default_rng


@pytest.mark.filterwarnings("error:.*budget")
@pytest.mark.parametrize(
    ("home", "kind", "options", "problem"),
    [
        ("soo.nonconvex.cmaes", "CMAES", {}, "series"),
        ("soo.nonconvex.cmaes", "SimpleCMAES", {}, "bridge"),
        ("soo.nonconvex.cmaes", "BIPOPCMAES", {}, "bridge"),
        ("soo.nonconvex.direct", "DIRECT", {}, "bridge"),
        ("moo.mopso_cd", "MOPSO_CD", {"pop_size": 20}, "series"),
        ("moo.ctaea", "CTAEA", {"ref_dirs": DIRECTIONS}, "series"),
    ],
)
def test_those_that_cannot_use_constraints_end_feasible(home, kind, options, problem):
    algorithm = getattr(import_module(f"pymoo.algorithms.{home}"), kind)(**options)
    results = lab.run_experiment(problem, algorithm, runs=2, population=20, generations=49)
    assert results.members(problem).groupby("run")["feasible"].any().tolist() == [True, True]


def test_one_that_gives_up_early_gets_a_notice():
    from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

    with pytest.warns(UserWarning, match="pymoo-CMAES stopped far short of its budget of 1,000"):
        lab.run_experiment("bridge", CMAES(maxiter=3), runs=1, population=20, generations=49)


def test_a_population_beyond_the_budget_is_refused():
    with pytest.raises(rr.InputError, match="exceeds the budget of 20"):
        lab.run_experiment("bridge", NSGA2(pop_size=100), runs=1, population=10, generations=1)


def test_an_algorithm_that_has_run_is_refused():
    used = minimize(lab.pymoo_problem("bridge"), NSGA2(pop_size=4), ("n_gen", 1), seed=1).algorithm
    with pytest.raises(rr.InputError, match="already run"):
        lab.run_experiment("bridge", used, runs=1)


UNLIMITED = {"max_cost": None, "max_volume": None, "max_weight": None, "min_reliability": None}


@pytest.mark.parametrize(
    ("changes", "constraints"), [({}, 4), (UNLIMITED | {"max_cost": 90}, 1), (UNLIMITED, 0)]
)
def test_the_problem_agrees_with_evaluate(changes, constraints):
    problem, rng = rr.benchmark("bridge").vary(**changes), np.random.default_rng(0)
    theirs = lab.pymoo_problem(problem)
    x = np.vstack([rng.uniform(theirs.xl, [4] * 5 + [0.9] * 5, (200, 10)), theirs.xl, theirs.xu])
    designs = [problem.evaluate(*theirs.decode(row)) for row in x]
    assert (designs[-2].n, designs[-1].n, theirs.n_ieq_constr) == ((1,) * 5, (10,) * 5, constraints)
    f, g = theirs.evaluate(x, return_values_of=["F", "G"])
    feasible = np.array([design.feasible for design in designs])
    assert f.tolist() == [[design.unreliability, design.cost] for design in designs]
    assert np.array_equal((g <= 0).all(axis=1), feasible)
    assert feasible.any() and feasible.all() == (constraints == 0)

    penalised = lab.pymoo_problem(problem, constrained=False).evaluate(x)
    assert np.array_equal(penalised[feasible], f[feasible])
    assert (penalised[~feasible] > f[feasible].max(axis=0)).all()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["bridge", "fyffe"])
@pytest.mark.parametrize("kind", [DE, GA, PSO, MixedVariableGA, NSGA2])
def test_one_objective_on_the_same_budget(kind, name, monkeypatch):
    tasks, evaluate = set(), Task.evaluate
    monkeypatch.setattr(Task, "evaluate", lambda task, n, r: (tasks.add(task), evaluate(task, n, r))[1])
    problem = rr.benchmark(name).vary(**UNLIMITED | {"max_cost": 400})
    results = lab.run_experiment(
        problem, kind(pop_size=12), 1, goal="reliability", population=12, generations=14
    )
    assert [0 <= task.remaining <= 12 for task in tasks] == [True]
    trace = results.convergence(per_run=True)["unreliability"]
    assert trace.iloc[0] > trace.iloc[-1] == results.members(name).query("feasible").unreliability.min()


def test_an_algorithm_keeps_its_own_number_of_objectives():
    small = {"population": 12, "generations": 20}
    front = rr.solve("bridge", PSO(pop_size=12), history=True, **small)
    assert len(front) == 1 and len(front.history) == 21 and front.history[20][-1] == front[0]
    niches = NSGA3(DIRECTIONS)
    assert rr.best_design("bridge", algorithm=niches, **small) == rr.solve("bridge", niches, **small)[-1]


def test_the_problem_with_one_objective():
    one, two = lab.pymoo_problem("bridge", goal="reliability"), lab.pymoo_problem("bridge")
    x = np.random.default_rng(0).uniform(one.xl, one.xu, (5, 10))
    assert np.array_equal(one.evaluate(x)[0], two.evaluate(x)[0][:, :1])
    assert np.array_equal(one.evaluate(x)[1], two.evaluate(x)[1])
    assert lab.pymoo_problem("bridge", constrained=False, goal="reliability").evaluate(x).shape == (5, 1)
    with pytest.raises(rr.InputError, match="unknown goal"):
        lab.pymoo_problem("bridge", goal="cost")


def test_a_named_resource_is_a_constraint():
    pump = {"name": "pump", "price": 1, "reliability": 0.5, "power": 2}
    theirs = lab.pymoo_problem(rr.Problem.from_dict({"subsystems": [pump], "limits": {"power": 4}}))
    assert theirs.evaluate(np.array([[1, 0.5], [3, 0.5]]))[1].tolist() == [[-0.5], [0.5]]


@pytest.mark.parametrize(("place", "value"), [(5, -9e18), (6, 1.0), (7, np.nan), (0, 11), (1, 0)])
def test_a_value_out_of_bounds_is_an_error(place, value):
    theirs = lab.pymoo_problem("bridge")
    assert theirs.decode(theirs.xu + 1e-12)[1].tolist() == theirs.xu[5:].tolist()
    x = np.where(np.arange(10) == place, value, theirs.xl)
    with pytest.raises(rr.InputError, match=f"pymoo proposed {list(theirs.vars)[place]} = "):
        theirs.evaluate(x)


def test_integer_operators_on_r_are_refused():
    from pymoo.operators.sampling.rnd import IntegerRandomSampling

    with pytest.raises(rr.InputError, match="must not round r"):
        rr.solve("bridge", NSGA2(pop_size=12, sampling=IntegerRandomSampling()), generations=2)


def test_the_key_covers_its_settings():
    keys = [lab.Custom(DE(20, CR=rate), key="v1").code_key() for rate in (0.3, 0.3, 0.4)]
    assert keys[0] == keys[1] != keys[2]


def test_pymoo_inside_a_function_is_held_to_the_budget():
    def mine(task):
        minimize(lab.pymoo_problem("bridge", goal="reliability"), DE(10), ("n_gen", 500), seed=task.run)

    with pytest.warns(UserWarning, match="asked for more than its budget of 30"):
        lab.run_experiment("bridge", mine, 1, goal="reliability", population=10, generations=2)

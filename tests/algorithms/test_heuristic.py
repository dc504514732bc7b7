import numpy as np
import pytest

import rrap_core as rr
from rrap_core.algorithms import heuristic
from rrap_core.model.algorithm import Effort
from rrap_core.registry import as_algorithm
from rrap_lab.paper import penalised
from rrap_lab.paper.readings import READINGS, under

ALGORITHMS = [rr.MOSSO("000"), rr.MOSSO("111"), rr.NSGA2(), rr.MOPSO(), rr.MOPSO(mutation=True), rr.SSO()]
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.name)
BRIDGE, OVERSPEED = rr.benchmark("bridge"), rr.benchmark("overspeed")


def objectives(problem, n, r):
    return np.array([penalised(problem.evaluate(*design)) for design in zip(n, r, strict=True)])


@every_algorithm
def test_history_and_pauses_do_not_change_a_run(algorithm, monkeypatch):
    whole = algorithm.search(BRIDGE, Effort(20, 60), 5)
    monkeypatch.setattr(heuristic, "BATCH", 1)
    recorded = algorithm.search(BRIDGE, Effort(20, 60, record=frozenset({0, 7, 60})), 5)
    assert np.array_equal(whole.r, recorded.r) and np.array_equal(whole.n, recorded.n)
    assert list(recorded.history) == [0, 7, 60]
    assert np.array_equal(recorded.history[60][1], whole.r)


@every_algorithm
@pytest.mark.parametrize("population", [1, 2, 7, 40])
def test_every_generation_is_nondominated_and_within_bounds(algorithm, population):
    outcome = algorithm.search(OVERSPEED, Effort(population, 40, record=frozenset(range(41))), 3)
    assert len(outcome.n)
    for n, r in outcome.history.values():
        assert len(n) <= population
        values = objectives(OVERSPEED, n, r).reshape(-1, 2)  # evaluate refuses what is out of bounds
        better = values[:, None] < values[None] * (1 - 1e-12)
        assert not better.all(axis=2).any()


@pytest.mark.parametrize("algorithm", [rr.MOSSO("001"), rr.NSGA2(), rr.SSO()], ids=lambda a: a.name)
def test_the_most_reliable_solution_is_never_lost(algorithm):
    history = algorithm.search(OVERSPEED, Effort(10, 80, record=frozenset(range(5, 81))), 4).history
    least = [objectives(OVERSPEED, n, r)[:, 0].min() for n, r in history.values()]
    assert least == sorted(least, reverse=True) and least[-1] < least[0]


@pytest.mark.parametrize("reading", READINGS)
def test_each_reading_changes_the_runs_it_concerns_and_their_name(reading):
    plain = [rr.MOSSO("000", admit_copies=reading == "strict neighbours"), rr.NSGA2(), rr.MOPSO()]
    changed = [pair for pair in zip(plain, under(reading, plain), strict=True) if pair[0] != pair[1]]
    assert changed
    for before, after in changed:
        assert before.name != after.name
        if (reading, before.name) != ("copies admitted", "MOPSO"):  # its particles seldom meet exactly
            ends = [a.search(OVERSPEED, Effort(20, 200), 1).r for a in (before, after)]
            assert not np.array_equal(*ends)


def test_a_floor_on_units_bounds_every_r():
    assert rr.solve(BRIDGE, rr.MOSSO(floor_on_units=True), generations=50).r.min() >= 0.75


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rr.MOSSO(adaptive_cg="no"), "adaptive_cg must be True or False"),
        (lambda: rr.MOSSO(cp=0.95), "cp <= cw"),
        (lambda: rr.SSO(cg=0.8), "cg <= cp <= cw"),
        (lambda: rr.NSGA2(crossover=float("nan")), "crossover must be a number from 0 to 1"),
        (lambda: rr.NSGA2(protected_ends="niether"), "did you mean 'neither'"),
        (lambda: rr.MOPSO(c1=-1), "c1 must be a number from 0 to 4"),
        (lambda: as_algorithm("NSGA2"), "did you mean 'NSGA-II'"),
        (lambda: rr.solve(BRIDGE, "MOSSO-001", population=10**9), "GB of memory"),
    ],
)
def test_bad_options_are_named(build, message):
    with pytest.raises(rr.InputError, match=message):
        build()


def test_names_go_in_any_case():
    assert as_algorithm("mosso-101") == rr.MOSSO("101") and as_algorithm("nsga-ii") == rr.NSGA2()


def test_sso_says_that_it_does_not_look_for_a_cheap_design():
    with pytest.raises(rr.InputError, match="only maximises reliability"):
        rr.cheapest_design(BRIDGE, 0.99, "SSO")

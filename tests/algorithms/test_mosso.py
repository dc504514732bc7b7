from functools import partial

import numpy as np
import pytest
from lesson_code import defined_in

import rrap_core as rr
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.algorithms.mosso import VERSIONS
from rrap_core.model.algorithm import Effort


@pytest.fixture(scope="module")
def plain_mosso():
    """The very code that a student reads in notebook 02."""
    return defined_in("02_algorithms", "plain-mosso")["mosso"]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("name", "population", "generations"), [("bridge", 12, 150), ("overspeed", 30, 60), ("series", 3, 300)]
)
def test_the_plain_twin_ends_with_the_same_repository(plain_mosso, version, name, population, generations):
    problem = rr.benchmark(name)
    plain = plain_mosso(problem, version, population, generations, partial(uniform, new_generator(11)))
    compiled = rr.MOSSO(version).search(problem, Effort(population, generations), 11)
    assert plain
    assert np.array_equal([member.x for member in plain], np.dstack([compiled.n, compiled.r]))


def test_each_factor_changes_a_run():
    versions = ("000", "100", "010", "001")
    assert len({rr.MOSSO(v).search(rr.benchmark(3), Effort(20, 100), 1).r.tobytes() for v in versions}) == 4


def test_eq_17_keeps_designs_out_of_the_repository():
    problem = rr.benchmark("series").vary(min_reliability=None)
    strict = problem.vary(admit_reliability=0.6)
    assert rr.solve(problem, "MOSSO-001", generations=200).reliability.min() < 0.6
    assert rr.solve(strict, "MOSSO-001", generations=200).reliability.min() >= 0.6


def test_copies_enter_only_under_that_reading():
    def copies(algorithm):
        r = algorithm.search(rr.benchmark(3), Effort(100, 30), 2).r
        return len(r) - len(np.unique(r, axis=0))

    assert copies(rr.MOSSO("001")) == 0
    assert copies(rr.MOSSO("001", admit_copies=True)) > 0


@pytest.mark.parametrize("version", ["002", "01", 1, None])
def test_a_bad_version_is_refused(version):
    with pytest.raises(rr.InputError, match="three binary digits"):
        rr.MOSSO(version)

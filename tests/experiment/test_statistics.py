"""The tests of a difference, against counting by hand and against SciPy."""

import itertools

import numpy as np
import pytest
from scipy.stats import PermutationMethod, friedmanchisquare, mannwhitneyu, rankdata

from rrap_lab.experiment.statistics import friedman, superiority


def test_three_tied_runs_against_three_cannot_go_under_a_tenth():
    assert superiority([2, 2, 2], [1, 1, 1])[3] == 0.1
    assert superiority([1, 1], [1, 1, 1])[3] == 1


@pytest.mark.parametrize("sizes", [(4, 4), (6, 3), (2, 7)])
def test_a_small_sample_with_ties_has_the_p_value_of_all_permutations(sizes):
    random = np.random.default_rng(0)
    one, other = random.integers(0, 4, sizes[0]), random.integers(1, 5, sizes[1])
    assert superiority(one, other)[3] == pytest.approx(
        mannwhitneyu(one, other, method=PermutationMethod()).pvalue
    )


@pytest.mark.parametrize(("size", "method"), [(30, "exact"), (50, "asymptotic")])
def test_larger_samples_have_scipys_p_value(size, method):
    one, other = np.random.default_rng(0).normal([[0], [1]], size=(2, size))
    assert superiority(one, other)[3] == pytest.approx(mannwhitneyu(one, other, method=method).pvalue)


def test_friedmans_test_is_scipys_for_many_problems():
    values = np.random.default_rng(0).integers(0, 4, (9, 4))
    assert friedman(rankdata(values, axis=1)) == pytest.approx(tuple(friedmanchisquare(*values.T)))
    assert friedman(np.full((3, 2), 1.5)) == (0, 1)
    assert np.isnan(friedman(np.array([[1.0, 2.0]]))).all()


def test_friedmans_test_is_exact_for_few():
    assert friedman(np.array([[1.0, 2.0]] * 4)) == (4, 0.125)  # the sign test; chi-square would give 0.046
    ranks = np.array([[1, 2, 3], [1.5, 1.5, 3], [2, 1, 3]])
    every = [friedman(np.array(rows))[0] for rows in itertools.product(*map(itertools.permutations, ranks))]
    statistic, p = friedman(ranks)
    assert p == pytest.approx(np.mean(np.array(every) >= statistic))

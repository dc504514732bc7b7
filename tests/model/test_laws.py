import math

import numpy as np
import pytest
from scipy.stats import binom

from rrap_core.model.front import nondominated
from rrap_core.model.laws import hazard, subsystem_reliability, subsystem_unreliability


def test_our_logarithm_agrees_with_the_c_library():
    values = [*np.random.default_rng(0).random(5000), 1e-300, 0.35, 0.7, 1 - 1e-15]
    assert [hazard(r) for r in values] == pytest.approx([-math.log(r) for r in values], rel=1e-15, abs=0)


@pytest.mark.parametrize("r", [1e-9, 0.3, 0.9, 0.999999])
@pytest.mark.parametrize(("n", "required"), [(1, 1), (10, 1), (17, 1), (3, 2), (12, 12), (30, 7)])
def test_both_tails_keep_their_digits(r, n, required):
    exactly = {"rel": 1e-6 if r < 1e-6 else 1e-9, "abs": 0}
    assert subsystem_unreliability(r, n, required) == pytest.approx(binom.cdf(required - 1, n, r), **exactly)
    assert subsystem_reliability(r, n, required) == pytest.approx(binom.sf(required - 1, n, r), **exactly)


def test_a_front_keeps_the_first_of_tied_designs_and_tells_extremes_apart():
    cost = np.array([3 * 0.1, 0.3, 0.1, 0.2, 0.5, 0.6, 0.7])
    reliability = np.array([0.5, 0.5, 1e-30, 1e-25, 1.0, 1.0, 1.0])
    unreliability = np.array([0.5, 0.5, 1.0, 1.0, 1e-20, 1e-22, 1e-21])
    assert list(nondominated(cost, reliability, unreliability)) == [2, 3, 0, 4, 5]

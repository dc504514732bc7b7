import numpy as np
import pytest

import rrap_core as rr
from rrap_core.algorithms.generator import new_generator, uniform
from rrap_core.algorithms.pool import designs_in, draw_solution, new_pool
from rrap_lab.paper import penalised


def test_the_generator_is_splitmix64():
    # The first output of the published algorithm from a state of 0.
    assert uniform(new_generator(0)) == (0xE220A8397B1DCDAF >> 11) / 2**53


@pytest.mark.parametrize("capped", [True, False])
def test_eqs_14_and_15(capped):
    problem = rr.benchmark("overspeed")
    pool, generator, factors = new_pool(problem.arrays, 2000, capped), new_generator(1), []
    for row in range(2000):
        draw_solution(problem.arrays, pool, generator, row)
    for row, (n, r) in enumerate(zip(*designs_in(pool, np.arange(2000)), strict=True)):
        d = problem.evaluate(n, r)
        p = min(d.reliability / 0.75, 250 / d.volume, 500 / d.weight, 400 / d.cost, 1 if capped else np.inf)
        factors.append(p)
        assert 1 - pool.risk[row] == pytest.approx(d.reliability * p**3, abs=1e-14)
        assert pool.cost[row] == pytest.approx(d.cost / p**3, rel=1e-12)
    assert min(factors) < 1 and (max(factors) == 1) == capped


def test_without_limits_nothing_is_penalised_and_twenty_nines_survive():
    problem = rr.Problem.from_dict({"subsystems": [{"name": "a", "price": 3, "reliability": 0.99}]})
    assert penalised(problem.evaluate([10])) == pytest.approx((1e-20, 30), rel=1e-12, abs=0)

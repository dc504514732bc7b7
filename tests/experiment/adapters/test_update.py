import pickle
from functools import partial
from types import ModuleType

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Effort
from rrap_lab.experiment.adapters.update import _fingerprint, compiled_update

BRIDGE = rr.benchmark("bridge")
LEVEL = 0.75


def eq_16(v, rng):
    rho = rng.random()
    if rho < 0.8 * v.fullness ** (1 / 3):
        return v.gbest
    if rho < 0.75:
        return v.pbest
    if rho < 0.9:
        return v.own
    return np.random.randint(v.n_min, v.n_max + 1), rng.uniform(v.r_min, v.r_max)


def level():
    return LEVEL


def ramp(v, rng):
    return -3.5, level() * v.progress


def test_eq_16_restated_scores_as_the_built_in_does_and_repeats():
    def reached(algorithm):
        ends = [algorithm.search(BRIDGE, Effort(30, 100), seed) for seed in range(60)]
        fronts = [rr.Front(BRIDGE, end.n, end.r, "") for end in ends]
        return [np.median(front.unreliability) if len(front) else 1.0 for front in fronts]

    for version in ("001", "100", "011"):
        restated = reached(rr.MOSSO(version, update=eq_16))
        assert mannwhitneyu(restated, reached(rr.MOSSO(version))).pvalue > 0.01
    assert restated == reached(rr.MOSSO("011", update=eq_16))
    assert mannwhitneyu(reached(rr.MOSSO(update=eq_16)), reached(rr.MOSSO(cw=1))).pvalue < 0.001


def test_an_edit_is_never_stale_and_results_are_brought_within_bounds(monkeypatch, tmp_path):
    one = rr.Problem.from_dict({"subsystems": [{"name": "a", "alpha": 1e-5, "n_min": 2, "n_max": 2}]})
    mine = rr.MOSSO(update=ramp)
    assert mine.name == "MOSSO-001(update=ramp)" and pickle.loads(pickle.dumps(mine)) == mine
    members = lab.run_experiment(
        one, mine, runs=1, population=40, generations=4, results_dir=tmp_path
    ).members("system")
    assert {0.5, 0.5625, 0.75} <= set(members["r_a"]) and set(members["n_a"]) == {2}
    assert not list(tmp_path.rglob("*.run"))
    assert compiled_update(ramp) is compiled_update(ramp)
    monkeypatch.setitem(globals(), "LEVEL", np.nan)
    with pytest.raises(rr.InputError, match="update=ramp returned NaN"):
        rr.solve(one, mine)


def test_all_that_a_rule_reads_is_watched():
    table, settings, step = np.zeros(2000), ModuleType("settings"), 1
    settings.size = 1

    def rule(v, rng):
        return step, table[1000] * settings.size

    seen = [_fingerprint(rule, (), ())]
    table[1000] = 1
    seen.append(_fingerprint(rule, (), ()))
    settings.size = 2
    seen.append(_fingerprint(rule, (), ()))
    step = 1.0
    seen += [_fingerprint(rule, (), ()), _fingerprint(rule, (), ())]
    assert len(set(seen)) == 4


def misspelt(v, rng):
    n, r = v.own
    return n, v.gbets[1]


def opens_a_file():
    return open("x").read()


def through_a_helper(v, rng):
    return 1, opens_a_file()


def no_pair(v, rng):
    return v.own[1]


def imports(v, rng):
    import math

    return 1, math.pi


@pytest.mark.parametrize(
    ("rule", "culprit", "offset", "text"),
    [
        (misspelt, misspelt, 2, "Unknown attribute 'gbets'"),
        (through_a_helper, opens_a_file, 1, 'return open("x")'),
        (no_pair, no_pair, 0, "two numbers"),
        (imports, imports, 1, "import math"),
    ],
)
def test_a_rule_that_cannot_be_compiled_gets_its_line(rule, culprit, offset, text):
    with pytest.raises(rr.InputError) as caught:
        lab.run_experiment(BRIDGE, rr.MOSSO(update=rule))
    message = str(caught.value)
    assert f"line {culprit.__code__.co_firstlineno + offset}" in message and text in message, message
    assert rule.__name__ in message and len(message) < 450


@pytest.mark.parametrize(
    ("update", "message"),
    [(partial(ramp), "plain function"), (0.5, "plain function"), (level, "two arguments")],
)
def test_only_a_function_of_v_and_rng_is_a_rule(update, message):
    with pytest.raises(rr.InputError, match=message):
        rr.MOSSO(update=update)

import pickle
from functools import partial

import cloudpickle
import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import rrap_core as rr
import rrap_lab as lab
from rrap_core.model.algorithm import Effort
from rrap_lab.experiment.adapters.update import compiled_update

BRIDGE = rr.benchmark("bridge")
ONE = rr.Problem.from_dict({"subsystems": [{"name": "a", "alpha": 1e-5, "n_min": 2, "n_max": 2}]})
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


def ramp(v, rng, n=-3.5, *, scale=1.0):
    return n, scale * level() * v.progress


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


def values_of_r(rule, **options):
    results = lab.run_experiment(ONE, rr.MOSSO(update=rule), runs=1, population=40, generations=4, **options)
    members = results.members("system")
    assert set(members["n_a"]) == {2}
    return set(members["r_a"])


def test_results_are_brought_within_bounds_and_never_stored(tmp_path):
    assert {0.5, 0.5625, 0.75} <= values_of_r(ramp, results_dir=tmp_path)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_keywords_reach_the_rule_and_its_name_and_share_one_compilation():
    steeper = partial(partial(ramp, scale=1.25), n=7.0)
    assert 1.25 * LEVEL * 0.75 in values_of_r(steeper)
    assert compiled_update(steeper) is compiled_update(ramp)
    assert rr.MOSSO(update=ramp).name == "MOSSO-001(update=ramp)"
    assert rr.MOSSO(update=steeper).name == "MOSSO-001(update=ramp(n=7.0, scale=1.25))"
    with pytest.raises(rr.InputError, match="update=ramp returned NaN"):
        values_of_r(partial(ramp, n=np.nan))


def test_an_edit_is_never_stale_and_a_workers_copy_is_not_compiled_again(monkeypatch):
    compiled = []
    monkeypatch.setattr("rrap_lab.experiment.adapters.update._kept", {})
    monkeypatch.setattr("rrap_lab.experiment.adapters.update._compile", compiled.append)
    table = np.zeros(2000)

    def rule(v, rng):
        return 1, table[1000] * level()

    for _ in range(3):  # as Dask sends it, for each run
        compiled_update(pickle.loads(cloudpickle.dumps(rule)))
    assert len(compiled) == 1
    table[1000] = 1
    compiled_update(rule)
    monkeypatch.setitem(globals(), "LEVEL", 0.5)
    compiled_update(rule)
    assert len(compiled) == 3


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
    [
        (0.5, "plain function"),
        (level, "two arguments"),
        (partial(ramp, 1), "by keyword"),
        (partial(ramp, scael=2), "unexpected keyword argument 'scael'"),
        (lambda v, rng, step: v.own, "missing a required argument: 'step'"),
    ],
)
def test_only_a_function_of_v_and_rng_is_a_rule(update, message):
    with pytest.raises(rr.InputError, match=message):
        rr.MOSSO(update=update)

"""Which factors of a sweep matter. `simulate_effects.py` has the long simulations."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, permutation_test, rankdata

import rrap_core as rr
import rrap_lab as lab
from rrap_lab.experiment import permutation


def frame_of(values, measure="excess"):
    """Runs from an array over (a, b, run)."""
    index = pd.MultiIndex.from_product(map(range, values.shape), names=["a", "b", "run"])
    return index.to_frame(index=False).assign(problem="p", **{measure: values.ravel()})


def test_a_planted_effect_is_found_and_its_best_level_follows_the_measure():
    values = np.random.default_rng(0).normal(size=(3, 2, 15)) + np.array([0, -2, 0])[:, None, None]
    found = lab.effects(frame_of(values), "excess")
    assert list(found) == ["problem", "term", "effect", "best", "p_value", "real"]
    assert found[["term", "real"]].values.tolist() == [["a", True], ["b", False], ["a×b", False]]
    assert (found.loc[0, "best"], found.loc[2, "best"]) == (1, None)
    ranks = rankdata(values).reshape(values.shape)
    assert found.loc[0, "effect"] == pytest.approx(ranks.mean(axis=(1, 2)).var() / ranks.var())
    assert lab.effects(frame_of(-values, "coverage"), "coverage").equals(found)
    shuffled = pd.read_csv(io.StringIO(frame_of(values).sample(frac=1, random_state=0).to_csv(index=False)))
    pd.testing.assert_frame_equal(lab.effects(shuffled, "excess"), found)


def test_a_planted_interaction_is_found():
    values = np.random.default_rng(0).normal(size=(2, 2, 15)) + 2 * np.eye(2)[:, :, None]
    assert list(lab.effects(frame_of(values), "excess")["real"]) == [False, False, True]


def test_two_levels_of_few_runs_get_the_exact_rank_tests():
    random = np.random.default_rng(0)
    values = random.normal(size=(2, 1, 7)) + [[[0]], [[1.5]]]
    apart = lab.effects(frame_of(values), "excess").loc[0, "p_value"]
    assert apart == pytest.approx(mannwhitneyu(*values[:, 0], method="exact").pvalue)
    sharing = frame_of(values + [[[0]], [[9]]]).rename(columns={"a": "population"})
    assert lab.effects(sharing, "excess").loc[0, "p_value"] == 2 / 2**7  # only within a run may they swap


def test_two_levels_of_four_runs_give_two_false_alarms_in_the_seventy_deals():
    real = 0
    for first in itertools.combinations(range(8), 4):
        values = np.reshape([*first, *sorted(set(range(8)) - set(first))], (2, 1, 4)).astype(float)
        real += permutation.p_value(values.reshape(1, 2, 4, 1)) < 0.05
    assert real == 2


def test_a_close_call_among_few_runs_is_dealt_at_random():
    scores = np.array([[2, 7, 1, 4], [3, 11, 9, 5], [8, 13, 16, 10], [6, 12, 14, 15]], float)

    def spread(*levels, axis):
        return sum(level.sum(axis=axis) ** 2 for level in levels)

    expected = permutation_test(scores, spread, alternative="greater", n_resamples=50_000, random_state=1)
    assert permutation.p_value(scores[None, :, :, None]) == pytest.approx(expected.pvalue, abs=0.004)


def test_levels_that_share_a_stream_are_known_by_their_runs_too():
    random = np.random.default_rng(0)
    values = 5 * random.normal(size=12) + random.normal(size=(2, 1, 12)) + [[[0]], [[2]]]
    assert lab.effects(frame_of(values), "excess")["p_value"].tolist() == [2 / 2**12, 1, 1]


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("shared", [0, 5])
def test_effects_that_add_up_seldom_interact(shared, noise):
    random, real = np.random.default_rng(1), 0
    additive = 0.2 * np.arange(4)[:, None, None] + 0.2 * np.arange(3)[:, None]
    for _ in range(20 if noise else 1):
        luck = random.normal(size=(4, 3, 15)) + shared * random.normal(size=(4, 1, 15))
        real += lab.effects(frame_of(additive + 0.1 * noise * luck), "excess").loc[2, "real"]
    assert real <= 2 * noise


def test_a_shift_is_found_among_sixteen_versions_of_five_runs():
    random, found = np.random.default_rng(0), 0
    index = pd.MultiIndex.from_product([range(2)] * 4 + [range(5)], names=[*"abcd", "run"])
    runs = index.to_frame(index=False).assign(problem="p")
    for _ in range(10):
        runs["excess"] = random.normal(size=80) + 1.3 * runs["a"]
        found += lab.effects(runs, "excess").loc[0, "real"]
    assert found >= 9


def test_a_blank_measure_is_refused_except_in_start():
    values = np.random.default_rng(0).normal(size=(2, 1, 10))
    values[1] = np.nan
    with pytest.raises(rr.InputError, match="excess is blank in 10 of the runs, first in row 10"):
        lab.effects(frame_of(values), "excess")
    assert lab.effects(frame_of(values, "start"), "start").loc[0, ["best", "real"]].tolist() == [0, True]


@pytest.mark.parametrize(("runs", "least"), [(1, 1), (3, 0.1)])
def test_a_few_tied_runs_prove_nothing(runs, least):
    assert lab.effects(frame_of(np.repeat([[[1.0]], [[2.0]]], runs, 2)), "excess")["p_value"].min() == least
    assert not lab.effects(frame_of(np.full((2, 2, runs), np.inf)), "excess")[["effect", "real"]].any(
        axis=None
    )


def test_a_frame_that_is_no_full_sweep_is_refused():
    runs = frame_of(np.zeros((2, 2, 3)))
    for bad, message in [
        (runs[1:], "each run once"),
        (pd.concat([runs[1:], runs[-1:]]), "each run once"),
        (runs.drop(columns="run"), "no column 'run'"),
        (runs.drop(columns=["a", "b"]), "no column for a factor"),
        (runs.assign(excess="low"), "only numbers"),
        (runs[:0], "table of runs"),
    ]:
        with pytest.raises(rr.InputError, match=message):
            lab.effects(bad, "excess")

"""The tests of homework 3, in which a student scores fronts and tests a claim of the paper."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd
from scipy.stats import permutation_test

from rrap_core._plumbing.checks import shown
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_lab.experiment.results import Results
from rrap_lab.homework.testing import LIBRARIES, close, expect, number_from, numbers_in, own_work

Answer = Callable[..., Any]

_RECOMMENDED = "MOSSO-001"
_VERDICTS = ("holds", "does not hold", "undecided")
_RUNS = 100
_POPULATION = 50
_SHUFFLES = 5000
_STANDARD_ERRORS = 5  # by which two estimates of one p may differ


def _gap(one: Any, other: Any, axis: int = -1) -> Any:
    return abs(np.mean(one, axis=axis) - np.mean(other, axis=axis))


def _is_estimate(yours: float, p: float) -> bool:
    """Whether shuffling could give both."""
    error = math.sqrt(2 * p * (1 - p) / _SHUFFLES)
    return abs(yours - p) <= _STANDARD_ERRORS * (error + 1 / _SHUFFLES)


def _p_of_gap(one: Any, other: Any) -> float:
    """Exact, where there are fewer ways to deal the scores than shuffles."""
    test = permutation_test((one, other), _gap, n_resamples=_SHUFFLES, alternative="greater", random_state=1)
    return test.pvalue


class ClaimTests:
    """The tests of homework 3, for one student's problem, with its true front and an example experiment."""

    def __init__(self, problem: Problem, truth: Front, example: Results, lengths: Sequence[int]) -> None:
        self._problem = problem
        self._truth = truth
        self._example = example
        self._lengths = list(lengths)

    def test_hypervolume(self, hypervolume: Answer) -> None:
        yours = number_from(hypervolume)
        corner = (4, 4)
        expect(close(yours([], corner), 0), "No points cover no area.")
        expect(close(yours([(1, 3)], (5, 4)), 4), "One point covers the rectangle from it to the corner.")
        expect(
            close(yours([(1, 3), (2, 1)], corner), 7), "Where two rectangles overlap, count the area once."
        )
        expect(close(yours([(2, 1), (1, 3)], corner), 7), "The order of the points must not matter.")
        expect(
            close(yours([(1, 1), (2, 2)], corner), 9), "A dominated point adds nothing, and takes nothing."
        )
        expect(close(yours([(5, 0), (1, 1), (0, 5)], corner), 9), "A point beyond the corner covers nothing.")
        for cloud in np.random.default_rng(0).random((5, 30, 2)).round(1):
            right = moocore.hypervolume(cloud, ref=[0.9, 0.8])
            expect(
                close(yours(list(map(tuple, cloud.tolist())), (0.9, 0.8)), right),
                "Wrong for a cloud of 30 points. What if some share an x or a y, or several are dominated?",
            )
        print("Task 1 passes.")

    def test_score(self, score: Answer) -> None:
        yours = number_from(score, tuple(name for name in LIBRARIES if name != "rrap_core"))  # a front's own
        expect(close(yours(self._truth), 1), "The true front reaches all of its own hypervolume.")
        expect(close(yours(self._truth[:0]), 0), "An empty front scores nothing.")
        for run, right in enumerate(self._example.scores()["hypervolume"]):
            expect(
                close(yours(self._example.front(self._problem, self._example.algorithms[0], run)), right),
                "Wrong for a run of `example`. Do you scale by the true front, not by the run? "
                "Is the second goal unreliability, and the corner (1.1, 1.1)?",
            )
        print("Task 2 passes.")

    def test_luck(self, p_value: Answer) -> None:
        call = number_from(p_value)

        def yours(one: Iterable[float], other: Iterable[float], shuffles: int) -> float:
            return call(list(one), list(other), np.random.default_rng(0), shuffles)

        low, high = range(20), range(100, 120)
        expect(close(yours([1, 1], [1, 1], 99), 1), "With equal scores, every gap is *at least* as large.")
        expect(yours(high, low, 99) > 0, "No number of shuffles shows that p is 0.")
        expect(yours(low, high, 99) < 0.5, "A gap counts in either direction.")
        expect(close(yours(high, low, 99), 0.01), "No shuffle of 99 matches this gap. What is counted?")
        for one, other in ([1, 4, 6, 9], [5, 8, 11, 12]), ([9, 12, 16], [2, 3, 5, 8, 10, 11, 13]):
            expect(
                _is_estimate(yours(one, other, _SHUFFLES), _p_of_gap(one, other)),
                f"Wrong for {one} against {other}. Do you count both directions, and keep the groups' sizes?",
            )
        repeats = {yours([1, 4, 6], [2, 5, 8], 200) for _ in range(4)}
        expect(len(repeats) == 1, "The same seed gave other results. Take all random numbers from `rng`.")
        print("Task 3 passes.")

    def test_holm(self, holm: Answer) -> None:
        call = own_work(holm)

        def yours(*p_values: float) -> Any:
            return numbers_in(call(list(p_values)), (-1,), "a list of p-values")

        expect(close(yours(0.03), [0.03]), "One test alone needs no correction.")
        expect(close(yours(0.01, 0.02, 0.3), [0.03, 0.04, 0.3]), "Each p-value has a multiplier of its own.")
        expect(close(yours(0.3, 0.01, 0.02), [0.3, 0.03, 0.04]), "Give them back in the order they came in.")
        is_raised = close(yours(0.02, 0.021, 0.022, 0.5), [0.08, 0.08, 0.08, 0.5])
        expect(is_raised, "A larger p must not end up smaller.")
        expect(close(yours(0.6, 0.7), [1, 1]), "A chance cannot pass 1.")
        print("Task 4 passes.")

    def test_verdict(self, verdict: Answer) -> None:
        call = own_work(verdict)

        def yours(gain: float, p: float) -> str:
            said = call(gain, p)
            expect(str(said) in _VERDICTS, f"Give one of {_VERDICTS}, not {shown(said)}.")
            return str(said)

        expect(yours(0.01, 0.001) == "holds", "Which way does a gain point, if the claim is right?")
        expect(yours(-0.01, 0.001) == "does not hold", "What if dropping pBest clearly does harm?")
        is_fair = yours(0.2, 0.3) == yours(-0.2, 0.3) == "undecided"
        expect(is_fair, "A gap that may be luck is no evidence, for or against.")
        is_at_line = yours(0.01, 0.05) == "undecided" and yours(1e-6, 0.049) == "holds"
        expect(is_at_line, "The line is at p below 0.05, however small the gain.")
        print("Task 5 passes.")

    def _check_experiments(self, control: object, experiments: Mapping[int, Results]) -> None:
        control = str(control).upper()
        expect(re.fullmatch("MOSSO-[01]{3}", control), "`control` must name a MOSSO, as notebook 2 does.")
        expect(control[-1] != "1", "Your control has no pBest either.")
        is_alike = control[:-1] == _RECOMMENDED[:-1]
        expect(is_alike, "Your control differs in another factor too, which could be the cause.")
        has_lengths = isinstance(experiments, Mapping) and set(experiments) == set(self._lengths)
        expect(has_lengths, "`experiments` must be a dict with an entry for each of `LENGTHS`.")
        for length, results in experiments.items():
            expect(isinstance(results, Results), "Each entry must be what `lab.run_experiment` gives.")
            expect(list(results.problems.values()) == [self._problem], "Run it on your own `problem` alone.")
            expect(
                set(results.algorithms) == {_RECOMMENDED, control},
                "Run the paper's version and your control.",
            )
            expect(
                results.generations == length, f"The entry for {length} generations did not run that long."
            )
            expect(results.runs == _RUNS, f"Each version needs {_RUNS} runs.")
            expect(results.population == _POPULATION, f"Each run needs {_POPULATION} solutions.")
            expect(results.seed == self._example.seed, "Use your own `SEED`.")

    def test_experiment(self, control: object, experiments: Mapping[int, Results]) -> None:
        self._check_experiments(control, experiments)
        print("The experiment is sound.")

    def test_findings(
        self,
        control: object,
        experiments: Mapping[int, Results],
        findings: pd.DataFrame,
        holm: Answer,
        verdict: Answer,
    ) -> None:
        self._check_experiments(control, experiments)
        is_table = isinstance(findings, pd.DataFrame) and list(findings.index) == self._lengths
        expect(is_table, "`findings` must be a DataFrame with `LENGTHS` as its index.")
        expect({"gain", "raw_p", "p", "verdict"} <= set(findings), "It needs gain, raw_p, p and verdict.")
        corrected = numbers_in(own_work(holm)(list(findings["raw_p"])), (-1,), "a list of p-values")
        expect(close(list(findings["p"]), corrected), "Correct the three together, by Holm's method.")
        for length, row in findings.iterrows():
            scores = experiments[length].scores()
            is_control = scores["algorithm"] != _RECOMMENDED
            without, with_pbest = scores["hypervolume"][~is_control], scores["hypervolume"][is_control]
            gain = without.mean() - with_pbest.mean()
            expect(close(abs(row["gain"]), abs(gain)), f"The gain at {length} is wrong.")
            expect(close(row["gain"], gain), "Your gain has the wrong sign.")
            expect(
                _is_estimate(row["raw_p"], _p_of_gap(without, with_pbest)),
                f"The raw_p at {length} is not what {_SHUFFLES} shuffles of those scores give.",
            )
            follows_rule = row["verdict"] == own_work(verdict)(row["gain"], row["p"])
            expect(follows_rule, f"The verdict at {length} breaks your own rule.")
        print("Task 6 passes.")

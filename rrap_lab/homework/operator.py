"""The tests of homework 2, in which a student writes an update rule for MOSSO and puts it on trial."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Bools, Floats
from rrap_core.errors import InputError
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.update import Variable, check_update, compiled_update
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.statistics import superiority
from rrap_lab.homework.testing import Mistake, close, expect, number_from, numbers_in, own_work

Answer = Callable[..., Any]

# Where a rule is tried: the n of the solution, its pBest and its gBest, and their three values of r.
_SITUATIONS = ((4, (0.6, 0.75, 0.92)), (7, (0.95, 0.85, 0.65)), (2, (0.7, 0.55, 0.98)))
_TRIES = 500  # in each
_OFTEN = 0.2  # as a share of the tries
_SOMETIMES = 0.004
_SMALL_STEP = 0.05  # in r, or else
_SMALL_FACTOR = 1.5  # in the life
_NUDGE = 0.003  # given to all three r, to see whether a new r follows them
_ROUNDING = 1e-9
_FEWEST_RUNS = 20
_POPULATION = 50


def _outcomes(rule: Answer, n: int, known: Floats) -> Floats:
    """The rule's n and r in each try, from the start of a run to its end."""
    own, pbest, gbest = ((n, r) for r in known.tolist())
    pairs = []
    for seed, share in enumerate(np.linspace(0, 1, _TRIES).tolist()):
        v = Variable(
            own, pbest, gbest, n_min=1, n_max=10, r_min=0.5, r_max=0.999999, fullness=share, progress=share
        )
        pairs.append(numbers_in(rule(v, np.random.default_rng(seed)), (2,), "a pair: n, r"))
    return np.array(pairs)


def _is_near(r: Floats, other: float) -> Bools:
    factor = np.log(np.clip(r, _ROUNDING, 1 - _ROUNDING)) / math.log(other)
    return (abs(r - other) <= _SMALL_STEP + _ROUNDING) | (abs(np.log(factor)) <= math.log(_SMALL_FACTOR))


class OperatorTests:
    """The tests of homework 2, for one student's problem, seed and budget."""

    def __init__(self, problem: Problem, tuning_seed: int, evaluations: int) -> None:
        self._problem = problem
        self._tuning_seed = tuning_seed
        self._evaluations = evaluations

    def test_life(self, with_life: Answer) -> None:
        yours = number_from(with_life)
        expect(close(yours(0.8, 1.0), 0.8), "A factor of 1 must change nothing.")
        expect(yours(0.8, 2.0) > 0.8, "A unit that lives longer must be more reliable.")
        for r, factor in (0.99, 100.0), (0.6, 2.0), (0.9, 0.5), (0.999, 1.1):
            after = yours(r, factor)
            expect(0 < after < 1, "However long a unit lives, r stays between 0 and 1.")
            got = math.log(r) / math.log(after)
            expect(
                close(got, factor),
                f"From r = {r}, you change the life by a factor of {got:.4g}, not {factor}.",
            )
        print("Task 1 passes.")

    def test_trade(self, at_same_cost: Answer) -> None:
        yours = number_from(at_same_cost)
        expect(close(yours(3, 0.8, 3), 0.8), "With as many units as before, r must stay as it is.")
        expect(yours(3, 0.8, 4) < 0.8 < yours(3, 0.8, 2), "For one price, more units are worse units.")
        alone = Problem.from_dict({"subsystems": [{"name": "a", "alpha": 1e-5, "r_min": 1e-9}]})
        for n, r, new_n in (2, 0.9, 3), (5, 0.7, 4), (1, 0.99, 6):
            new_r = yours(n, r, new_n)
            expect(1e-9 < new_r < 0.999999, f"From {n} to {new_n} units, you give an r of {new_r:g}.")
            got = alone.evaluate([new_n], [new_r]).cost / alone.evaluate([n], [r]).cost
            expect(
                math.isclose(got, 1, rel_tol=1e-6),
                f"From {n} to {new_n} units, your subsystem costs {got:.3f} times what it did. "
                "Have you allowed for both the hardware that joins the units and the power 1.5?",
            )
        print("Task 2 passes.")

    def test_rule(self, my_rule: Answer) -> None:
        rule = own_work(my_rule)
        copies, steps, more, fewer = [], [], [], []
        for n, values in _SITUATIONS:
            known = np.array(values)
            tries = _outcomes(rule, n, known)
            expect(np.isfinite(tries).all(), "Your rule sometimes gives NaN or infinity.")
            is_repeated = (tries == _outcomes(rule, n, known)).all()
            expect(is_repeated, "The same seed gave other results. Take all random numbers from `rng`.")
            new_n = np.floor(tries[:, 0] + 0.5)  # as MOSSO rounds it
            new_r = tries[:, 1]
            is_new = abs(new_r[:, None] - known).min(axis=1) > _ROUNDING
            is_small = np.any([_is_near(new_r, r) for r in values], axis=0)
            follows = _outcomes(rule, n, known + _NUDGE)[:, 1] != new_r  # as a blind draw does not
            copies.append(np.mean((new_n == n) & _is_near(new_r, values[-1]) & follows))
            steps += list((new_n == n) & is_new & is_small & follows)
            more += list(new_n > n)
            fewer += list(new_n < n)
        expect(min(copies) >= _OFTEN, "Your rule seldom ends at `v.gbest`, or near it. Does it read `v`?")
        expect(
            np.mean(steps) >= _SOMETIMES,
            "Your rule hardly ever keeps n and takes a small step from an r in `v`. A blind draw is no step.",
        )
        expect(any(more), "Your rule never tries more units.")
        expect(any(fewer), "Your rule never tries fewer units.")
        try:
            check_update(my_rule, "001")
            compiled_update(my_rule)
        except InputError as error:
            raise Mistake(f"Your rule works in Python, but MOSSO cannot run it: {error}") from None
        print("Task 3 passes.")

    def test_shortfall(self, shortfall: Answer) -> None:
        call = number_from(shortfall)

        def yours(*members: tuple[float, bool]) -> float:
            return call(list(members), 0.02)

        expect(close(yours((0.02, True)), 0), "A run that finds the optimum falls short by nothing.")
        expect(close(yours((0.03, True)), 0.5), "Give a share of the optimum's unreliability.")
        expect(close(yours((0.1, True), (0.02, True), (0.2, True)), 0), "Only the most reliable counts.")
        expect(close(yours((0.01, False), (0.02, True)), 0), "A design that breaks a limit cannot count.")
        expect(yours((0.01, False)) == math.inf, "What does a run with nothing feasible get?")
        expect(yours() == math.inf, "What does a run with no designs at all get?")
        print("Task 4 passes.")

    def test_chance(self, chance_to_win: Answer) -> None:
        yours = number_from(chance_to_win)
        expect(close(yours([1, 2], [3, 4]), 1), "Every run of mine is lower here, and lower is better.")
        expect(close(yours([1, 1], [1, 1]), 0.5), "What is a tie worth?")
        expect(close(yours([1, 3], [2, 4]), 0.75), "Set each run against every rival run, not just one.")
        expect(close(yours([math.inf], [math.inf]), 0.5), "Two runs with nothing feasible tie.")
        rng = np.random.default_rng(1)
        for sizes in (3, 8), (12, 5):
            mine, theirs = (rng.integers(0, 6, size) for size in sizes)
            expect(
                close(yours(mine.tolist(), theirs.tolist()), superiority(theirs, mine)[0]),
                f"Wrong for {sizes[0]} runs against {sizes[1]}. How many pairs is that?",
            )
        print("Task 5 passes.")

    def test_final(self, final: Results) -> None:
        expect(isinstance(final, Results), "`final` must be what `lab.run_experiment` gives.")
        expect(list(final.problems.values()) == [self._problem], "Run it on your own `problem` alone.")
        has_rule = any(name.startswith("MOSSO-001(update=") for name in final.algorithms)
        expect(has_rule, "Your rule is not in the trial, as part of MOSSO-001.")
        expect("MOSSO-001" in final.algorithms, "Without MOSSO-001 itself, we cannot see what the rule did.")
        expect("NSGA-II" in final.algorithms, "The outside rival is missing.")
        expect(final.runs >= _FEWEST_RUNS, "There are too few runs to tell skill from luck.")
        expect(final.population == _POPULATION, f"Each run should have {_POPULATION} solutions.")
        expect(
            final.population * (final.generations + 1) == self._evaluations,
            f"Your runs do not evaluate {self._evaluations:,} designs. Is the random start evaluated too?",
        )
        expect(final.seed != self._tuning_seed, "You tuned on this seed, so your rule has seen the exam.")
        print("Task 6 passes.")

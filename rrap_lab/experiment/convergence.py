"""How a search improves as it runs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_lab.experiment.cell import Cell
from rrap_lab.experiment.scores import WORST, score_front

__all__ = ["progress"]


def progress(
    problem: Problem, algorithms: Iterable[Algorithm], runs: int, seed: int, population: int, generations: int
) -> pd.DataFrame:
    """Replay an experiment's first runs, and score their fronts along the way.

    Parameters
    ----------
    problem : Problem
    algorithms : iterable of algorithm objects
    runs, seed, population, generations : int
        As for `run_experiment`.

    Returns
    -------
    DataFrame
        The measures of `Results.scores` for each run, at about 16 values of `generation` and `evaluations`.
        One of ours is scored by what it holds then, and a user's by all that it has evaluated.
    """
    moments = frozenset(np.geomspace(1, generations, 16).round().astype(int).tolist())
    effort, rows = Effort(population, generations, record=moments), []
    for algorithm in algorithms:
        for run in range(runs):
            outcome, _ = Cell(problem, algorithm, effort, seed).search(run)
            for generation, (n, r) in outcome.history.items():
                front = Front(problem, n, r, algorithm.name)
                keys = {
                    "problem": problem.name,
                    "algorithm": algorithm.name,
                    "run": run,
                    "generation": generation,
                    "evaluations": population * (generation + 1),
                }
                rows.append(keys | score_front(problem, front.cost, front.unreliability))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "run", "generation", "evaluations", *WORST])

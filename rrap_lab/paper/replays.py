"""A study's first runs, scored as they go."""

from collections.abc import Collection

import pandas as pd

from rrap_lab.experiment.convergence import progress
from rrap_lab.notebook.study import Study
from rrap_lab.paper.selection import with_both_nsga2


def replay(study: Study, algorithms: Collection[str], runs: int) -> pd.DataFrame:
    """The first runs of the algorithms with these names, scored at about 16 generations along the way."""
    chosen = [algorithm for algorithm in with_both_nsga2(study.algorithms) if algorithm.name in algorithms]
    histories = [
        progress(problem, chosen, runs, study.seed, study.population, study.generations)
        for problem in study.problems
    ]
    return pd.concat(histories, ignore_index=True)

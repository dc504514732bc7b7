"""The factorial analysis as it was when it took only the paper's eight versions."""

from collections.abc import Sequence

import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.paper.factorial import MOSSO_NAMES, against_noise, effects, standard_errors

__all__ = ["effects_with_intervals", "has_all_versions"]


def has_all_versions(algorithms: Sequence[str]) -> bool:
    """Whether the eight versions of MOSSO are among these names."""
    return set(MOSSO_NAMES) <= set(algorithms)


def effects_with_intervals(results: Results, draws: int = 400) -> pd.DataFrame:
    """`effects`, with standard errors from resampling whole runs, corrected for the number of tests."""
    observed = effects(results.summary())
    errors = pd.concat(standard_errors(results, problem, draws=draws) for problem in results.problems)
    return against_noise(observed.merge(errors))

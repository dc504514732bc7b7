"""The factorial analysis as it was when it took only the paper's eight versions."""

from collections.abc import Sequence

import pandas as pd

from rrap_lab.experiment.results import Results
from rrap_lab.experiment.statistics import LEVEL, Z, corrected
from rrap_lab.paper import factorial
from rrap_lab.paper.factorial import LEVELS, MOSSO_NAMES, effects, standard_errors

__all__ = ["against_noise", "effects_with_intervals", "has_all_versions", "level_gaps"]


def has_all_versions(algorithms: Sequence[str]) -> bool:
    """Whether the eight versions of MOSSO are among these names."""
    return set(MOSSO_NAMES) <= set(algorithms)


def effects_with_intervals(results: Results, draws: int = 400) -> pd.DataFrame:
    """`effects`, with standard errors from resampling whole runs, corrected for the number of tests."""
    observed = effects(results.summary())
    errors = pd.concat(standard_errors(results, problem, draws=draws) for problem in results.problems)
    return against_noise(observed.merge(errors))


def against_noise(frame: pd.DataFrame) -> pd.DataFrame:
    """To `effect` and its standard `error`, add a 95% interval and whether the effect is `real`."""
    from scipy.stats import norm

    p = corrected(2 * norm.sf((frame["effect"] / frame["error"]).abs()))
    margin = Z * frame["error"]
    return frame.assign(low=frame["effect"] - margin, high=frame["effect"] + margin, real=p < LEVEL)


def level_gaps(summary: pd.DataFrame, all_variable_only: bool = False) -> pd.DataFrame:
    """Table 8, or Table 9."""
    levels = LEVELS[LEVELS[2] == 0].drop(columns=2) if all_variable_only else LEVELS
    return factorial.level_gaps(summary, levels=levels)

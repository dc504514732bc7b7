"""MOSSO's eight versions as a factorial design: the paper's gaps (Tables 8-10), and effects."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core.algorithms.mosso import VERSIONS
from rrap_core.errors import InputError
from rrap_lab.experiment.measures import PAPER_MEASURES, resampled_measures
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.statistics import LEVEL, Z, corrected
from rrap_lab.paper.printed_tables import PRINTED_MEASURES

__all__ = [
    "MOSSO_NAMES", "against_noise", "disagreements", "effects", "effects_with_intervals", "has_all_versions",
    "level_gaps", "tally",
]  # fmt: skip

MOSSO_NAMES = tuple(f"MOSSO-{version}" for version in VERSIONS)
LEVELS = np.array([[int(digit) for digit in version] for version in VERSIONS])  # over (version, factor)
TERMS = tuple(term for order in (1, 2, 3) for term in combinations((1, 2, 3), order))
SMALLER_IS_BETTER = ("n_inf", "gd_table5", "sp")  # as Table 5 bolds them
GAP_EDGES = (0, 0.005, 0.01, 0.05, 0.10, 0.15, 0.20, 0.25, 1)  # Table 10's, and one above them


def at_level(factor: int, level: int) -> tuple[str, ...]:
    """The four versions that have this level of a factor."""
    return tuple(f"MOSSO-{version}" for version in VERSIONS if int(version[factor - 1]) == level)


def has_all_versions(algorithms: Sequence[str]) -> bool:
    """Whether the eight versions of MOSSO are among these names."""
    return set(MOSSO_NAMES) <= set(algorithms)


def _by_version(block: pd.DataFrame) -> Floats:
    """One problem's measures over (version, measure)."""
    if not has_all_versions(list(block["algorithm"])):
        raise InputError("the factorial analysis needs all eight versions of MOSSO")
    return block.set_index("algorithm").loc[list(MOSSO_NAMES), list(PRINTED_MEASURES)].to_numpy(float)


def level_gaps(summary: pd.DataFrame, all_variable_only: bool = False) -> pd.DataFrame:
    """Table 8, or Table 9: the mean of each level over its versions, and gap = |a - b| / max(a, b)."""
    used = LEVELS[:, 1] == 0 if all_variable_only else np.full(len(LEVELS), True)
    rows = []
    for problem, block in summary.groupby("problem", sort=False):
        for measure, values in zip(PRINTED_MEASURES, _by_version(block).T, strict=True):
            for factor in (1, 3) if all_variable_only else (1, 2, 3):
                a, b = (values[used & (LEVELS[:, factor - 1] == level)].mean() for level in (0, 1))
                rows.append((problem, measure, factor, a, b, 0.0 if a == b else abs(a - b) / max(a, b)))
    return pd.DataFrame(rows, columns=["problem", "measure", "factor", "level_0", "level_1", "gap"])


def tally(gaps: pd.DataFrame, factor: int = 1, sound_directions: bool = False) -> pd.DataFrame:
    """Table 10: how often each level wins, by the size of the gap. The paper lets the larger value win."""
    cells = gaps[(gaps["factor"] == factor) & (gaps["gap"] > 0)]
    level_1_wins = cells["level_1"] > cells["level_0"]
    if sound_directions:
        level_1_wins ^= cells["measure"].isin(SMALLER_IS_BETTER)
    rows = []
    for low, high in zip(GAP_EDGES[-2::-1], GAP_EDGES[:0:-1], strict=True):
        wins = level_1_wins[(cells["gap"] > low) & (cells["gap"] <= high)]
        rows.append((f"{100 * low:g}% to {100 * high:g}%", int((~wins).sum()), int(wins.sum())))
    rows.append(("total", int((~level_1_wins).sum()), int(level_1_wins.sum())))
    return pd.DataFrame(rows, columns=["gap", "level_0", "level_1"])


def disagreements(gaps: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """The cells of a printed Table 8 or 9 that are further from `gaps` than its rounding explains."""
    keys = ["problem", "measure", "factor"]
    cells = [frame.melt(keys, ["level_0", "level_1", "gap"], "cell") for frame in (printed, gaps)]
    both = (
        cells[0]
        .merge(cells[1], on=[*keys, "cell"])
        .rename(columns={"value_x": "printed", "value_y": "right"})
    )
    counts = both["measure"].str.startswith("n_")
    # The counts have one decimal and GD and SP six; their gaps have at least one and three, in per cent.
    last_digit = np.where(both["cell"] == "gap", np.where(counts, 1e-3, 1e-5), np.where(counts, 0.1, 1e-6))
    return both[(both["printed"] - both["right"]).abs() > 0.5001 * last_digit].reset_index(drop=True)


def _effects(values: Floats) -> Floats:
    """From (..., version, measure) to (..., term, measure), as shares of the mean over the versions."""
    signs = np.array([np.prod([2 * LEVELS[:, factor - 1] - 1 for factor in term], axis=0) for term in TERMS])
    mean = values.mean(axis=-2, keepdims=True)
    return signs @ values / 4 / np.where(mean == 0, 1, mean)


def effects(summary: pd.DataFrame) -> pd.DataFrame:
    """Each factor's effect (level 1 minus level 0) and each interaction, as a share of the measure's mean."""
    rows = [
        (problem, measure, "×".join(map(str, term)), effect)
        for problem, block in summary.groupby("problem", sort=False)
        for term, row in zip(TERMS, _effects(_by_version(block)), strict=True)
        for measure, effect in zip(PRINTED_MEASURES, row, strict=True)
    ]
    return pd.DataFrame(rows, columns=["problem", "measure", "term", "effect"])


def against_noise(frame: pd.DataFrame) -> pd.DataFrame:
    """To `effect` and its standard `error`, add a 95% interval and whether the effect is `real`."""
    from scipy.stats import norm

    p = corrected(2 * norm.sf((frame["effect"] / frame["error"]).abs()))
    margin = Z * frame["error"]
    return frame.assign(low=frame["effect"] - margin, high=frame["effect"] + margin, real=p < LEVEL)


def effects_with_intervals(results: Results, draws: int = 400) -> pd.DataFrame:
    """`effects`, with standard errors from resampling whole runs, corrected for the number of tests."""
    versions = [results.algorithms.index(name) for name in MOSSO_NAMES if name in results.algorithms]
    measures = [PAPER_MEASURES.index(name) for name in PRINTED_MEASURES]
    observed, errors = effects(results.summary()), []
    for problem in results.problems:
        samples = resampled_measures(results.members(problem), results.algorithms, results.runs, draws)
        errors.append(_effects(samples[:, versions][:, :, measures]).std(axis=0, ddof=1).ravel())
    # One run, resampled, is always itself: that is no knowledge of the noise.
    return against_noise(observed.assign(error=np.concatenate(errors) if results.runs > 1 else np.nan))

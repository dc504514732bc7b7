"""Attainment surfaces, which notebook 06 now works out in a cell."""

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.scores import run_fronts


def attainment(results: Results, problem: str, algorithm: str, percent: float = 50) -> Floats:
    """Rows of (cost, unreliability): the staircase that `percent` of an algorithm's runs reach or better."""
    import moocore

    runs = [
        np.column_stack([c, q])
        for _, _, c, q in run_fronts(results, results._problem_name(problem), [algorithm])
    ]
    found = [points for points in runs if len(points)]
    needed = int(np.ceil(percent / 100 * len(runs)))  # runs that found nothing count, and reach nothing
    if needed > len(found):
        return np.zeros((0, 2))
    sets = np.repeat(np.arange(len(found)), [len(points) for points in found])
    return moocore.eaf(np.concatenate(found), sets=sets, percentiles=[100 * needed / len(found)])[:, :2]

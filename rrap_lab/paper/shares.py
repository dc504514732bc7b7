"""Each algorithm's share of the pooled front (Figs. 1-4), and a computed rule for Table 7."""

import pandas as pd

from rrap_lab.experiment.measures import paper_measures, with_distances
from rrap_lab.experiment.reference_front import coverage
from rrap_lab.experiment.results import Results

__all__ = ["on_pooled_front", "paper_measures", "share_groups"]

GROUP_THRESHOLDS = (0.9, 0.75)  # of the best coverage, for groups 1 and 2


def on_pooled_front(results: Results, problem: str) -> pd.DataFrame:
    """The members that N_gns counts."""
    designs = with_distances(results.members(problem))
    return designs[designs["distance"] == 0]


def share_groups(results: Results) -> pd.DataFrame:
    """How much of the pooled front each algorithm's share covers, and its group: 1, 2 or none (0)."""
    rows = []
    for problem in results.problems:
        front, designs = results.front(problem), on_pooled_front(results, problem)
        shares = [designs[designs["algorithm"] == name] for name in results.algorithms]
        covered = [
            coverage(s["cost"].to_numpy(), s["unreliability"].to_numpy(), front) if len(s) else 0
            for s in shares
        ]
        for name, value in zip(results.algorithms, covered, strict=True):
            thresholds = enumerate(GROUP_THRESHOLDS, 1)
            groups = [group for group, least in thresholds if value > least * max(covered) - 1e-9]
            rows.append((problem, name, value, groups[0] if groups and value else 0))
    return pd.DataFrame(rows, columns=["problem", "algorithm", "coverage", "group"])

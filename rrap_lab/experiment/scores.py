"""How close a run comes to the true front.

Hypervolume and IGD+ see cost and unreliability scaled so that the true front spans 0 to 1 in each.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.messages import notice
from rrap_core.model.front import nondominated
from rrap_core.model.problem import Problem
from rrap_lab.experiment.reference_front import excess, more_often, position, scaled, stretches, true_front
from rrap_lab.experiment.results import Results

REFERENCE_POINT = 1.1  # of the hypervolume, in both scaled objectives
# Each measure of a run, and what a run with no feasible design gets: the worst there is.
WORST = {
    "hypervolume": 0.0,
    "igd_plus": np.inf,
    "excess": np.inf,
    "shortfall": np.inf,
    "coverage": 0.0,
    "start": np.nan,
}


@lru_cache(maxsize=16)
def _scorer(problem: Problem) -> Callable[[Floats, Floats], dict[str, float]]:
    """`score_front` for one problem, with what all its runs share worked out once."""
    import moocore

    truth, corner = true_front(problem), [REFERENCE_POINT] * 2
    ideal = scaled(truth.cost, truth.unreliability, truth)
    most = moocore.hypervolume(ideal, ref=corner)
    reachable = stretches(truth.cost, truth.unreliability, truth)

    def score(cost: Floats, q: Floats) -> dict[str, float]:
        points = scaled(cost, q, truth)
        return {
            "hypervolume": moocore.hypervolume(points, ref=corner) / most,
            "igd_plus": moocore.igd_plus(points, ideal),
            "excess": float(np.median(excess(problem, cost, q))),
            "shortfall": float(more_often(q.min(), truth.unreliability[-1])),
            "coverage": (stretches(cost, q, truth) & reachable).sum() / reachable.sum(),
            "start": position(cost, q, truth).min(),
        }

    return score


def score_front(problem: Problem, cost: Floats, q: Floats) -> dict[str, float]:
    """The measures of `Results.scores` for one run's nondominated designs."""
    return _scorer(problem)(cost, q) if len(cost) else WORST


def run_fronts(
    results: Results, problem: str, algorithms: Iterable[str]
) -> Iterator[tuple[str, int, Floats, Floats]]:
    members = results._members[problem]
    members = members.loc[members["feasible"], ["algorithm", "run", "cost", "reliability", "unreliability"]]
    values = members[["cost", "reliability", "unreliability"]].to_numpy()
    places = members.groupby(["algorithm", "run"]).indices
    for algorithm in algorithms:
        for run in range(results.runs):
            designs = values[places.get((algorithm, run), [])]
            cost, _, q = designs[nondominated(*designs.T)].T
            yield algorithm, run, cost, q


def score_runs(results: Results) -> pd.DataFrame:
    """The table of `Results.scores`, which the results then keep."""
    if results._scores is None:
        results._scores = pd.DataFrame(
            {"problem": name, "algorithm": algorithm, "run": run, **score_front(problem, cost, q)}
            for name, problem in results.problems.items()
            for algorithm, run, cost, q in run_fronts(results, name, results.algorithms)
        )
    return results._scores.copy()


def warn_of_single_designs(results: Results) -> None:
    """Hypervolume can prefer a cheap design to a reliable one, so it misjudges runs with one objective."""
    names = results.algorithms if results.goal == "reliability" else _with_one_design(results)
    if names:
        notice(
            f"hypervolume, IGD+ and coverage judge whole fronts and reward unspent budget, but the runs of "
            f"{', '.join(names)} count by one design: judge them by results.best(), or by "
            'results.compare(name, measure="reliability")'
        )


def _with_one_design(results: Results) -> tuple[str, ...]:
    """The algorithms, other than the paper's for fronts, that never ended with two different designs."""
    others = [name for name in results.algorithms if name not in results.plain_names]
    most = dict.fromkeys(others, 0)
    for name, members in results._members.items():
        rows = members[members["algorithm"].isin(others)]
        if rows["feasible"].any() and len(true_front(results.problems[name])) > 1:
            distinct = rows.drop_duplicates(["algorithm", "run", "cost", "unreliability"])
            for (algorithm, _), size in distinct.value_counts(["algorithm", "run"]).items():
                most[algorithm] = max(most[algorithm], size)
    return tuple(name for name in others if most[name] == 1)

"""Runs with one objective: each counts by its most reliable feasible design."""

from typing import Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.messages import notice
from rrap_core.model.problem import Problem
from rrap_lab.exact.proved import proved_optimum
from rrap_lab.experiment.reference_front import more_often
from rrap_lab.experiment.results import Results
from rrap_lab.show.columns import designs_in
from rrap_lab.show.table import as_table


def _best_first(members: pd.DataFrame) -> pd.DataFrame:
    """Each run's best feasible member. Reliability tells apart those whose unreliability rounds to 1."""
    order = {"unreliability": True, "reliability": False, "cost": True}
    ranked = members[members["feasible"]].sort_values(list(order), ascending=list(order.values()))
    return ranked.drop_duplicates(["algorithm", "run"])


def best_members(results: Results) -> pd.DataFrame:
    """A row per run: its best design's reliability and unreliability, or NaN if it has none."""
    every_run = pd.MultiIndex.from_product(
        [results.algorithms, range(results.runs)], names=["algorithm", "run"]
    )
    blocks = {
        name: _best_first(members)
        .set_index(every_run.names)[["reliability", "unreliability"]]
        .reindex(every_run)
        for name, members in results._members.items()
    }
    return pd.concat(blocks, names=["problem"]).reset_index()


def optimum_of(problem: Problem) -> tuple[float, float]:
    """The proved optimum's reliability and unreliability, or NaN."""
    design = proved_optimum(problem)
    if design is None:
        notice(f"no optimum of {problem.name!r} was proved, so none is shown")
        return np.nan, np.nan
    return design.reliability, design.unreliability


def _decimals(unreliability: pd.Series) -> str:
    """Twelve decimals, or as many as it takes to see past the nines."""
    least = unreliability[unreliability > 0].to_numpy().min(initial=1.0)
    return f".{np.clip(6 - int(np.log10(least)), 12, 16)}f"


def best_of_runs(results: Results) -> pd.DataFrame:
    """The table of `Results.best(per_run=True)`."""
    runs = best_members(results)
    least = runs["problem"].map({name: optimum_of(problem)[1] for name, problem in results.problems.items()})
    shortfall = more_often(runs["unreliability"], least)
    runs["shortfall"] = np.where(runs["unreliability"].isna(), np.inf, shortfall)
    return as_table(runs, {"reliability": _decimals(least), "unreliability": ".6e", "shortfall": ".3g"})


def _design_columns(problem: Problem, member: pd.DataFrame) -> dict[str, Any]:
    design, subsystems = designs_in(problem, member)[0], problem.subsystems
    columns: dict[str, Any] = {"n": design.n, "r": design.r}
    if any(subsystem.catalogue for subsystem in subsystems):
        columns["parts"] = design.parts
    if any(subsystem.strategy == "choose" for subsystem in subsystems):
        columns["strategy"] = design.strategy
    return columns | {f"slack_{limit}": slack for limit, slack in design.slack.items()}


def best_table(results: Results) -> pd.DataFrame:
    """The table of `Results.best`. Differences are taken between unreliabilities, which hold more digits."""
    rows, smallest = [], []
    for name, problem in results.problems.items():
        ranked = _best_first(results._members[name])
        optimum, least = optimum_of(problem)
        leader = ranked["unreliability"].min()
        smallest.append(leader)
        for algorithm in results.algorithms:
            runs = ranked[ranked["algorithm"] == algorithm]
            reliability, q = runs["reliability"], runs["unreliability"]
            row = {
                "problem": name,
                "algorithm": algorithm,
                "best": reliability.max(),
                "mean": np.clip(reliability.mean(), reliability.min(), reliability.max()),  # sums round
                "worst": reliability.min(),
                "sd": (q - q.min() if leader < 0.5 else reliability - reliability.min()).std(),
                "feasible_runs": len(runs),
                "optimum": optimum,
                "distance": q.min() - least if least < 0.5 else optimum - reliability.max(),
                "mpi": 0.0 if q.min() == leader else 1 - leader / q.min(),
            }
            rows.append(row | (_design_columns(problem, runs[:1]) if len(runs) else {"n": None, "r": None}))
    frame = pd.DataFrame(rows)
    slacks = [name for name in frame if name.startswith("slack_")]
    formats = dict.fromkeys(["best", "mean", "worst", "optimum"], _decimals(pd.Series(smallest)))
    formats |= dict.fromkeys(slacks, ".6g") | {"sd": ".2e", "distance": ".2e", "mpi": ".4%"}
    return as_table(frame[[*frame.columns.drop(slacks), *slacks]], formats, ["optimum", "n", *slacks[:1]])


def convergence_table(results: Results, traces: pd.DataFrame) -> pd.DataFrame:
    """The table of `Results.convergence`."""
    moments = traces.groupby(["problem", "algorithm", "evaluations"], sort=False)["unreliability"]
    unreliability = moments.agg(best="min", median="median", worst="max").replace(np.inf, np.nan)
    frame = (1 - unreliability).reset_index()
    frame["optimum"] = frame["problem"].map({name: optimum_of(p)[0] for name, p in results.problems.items()})
    decimals = _decimals(unreliability["best"])
    return as_table(frame, dict.fromkeys(["best", "median", "worst", "optimum"], decimals))

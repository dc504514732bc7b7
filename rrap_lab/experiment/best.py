"""Runs with one objective: each counts by its most reliable feasible design."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rrap_core.model.problem import Problem
from rrap_lab.experiment.contents import Optimum
from rrap_lab.experiment.copies import copies_note, without_copies
from rrap_lab.experiment.reference_front import measured_designs, more_often
from rrap_lab.show.table import as_table

_RUN = ["problem", "algorithm", "run"]
_DIGITS_PAST_THE_NINES = 6
_FEWEST_DECIMALS = 12
_MOST_DECIMALS = 16


def best_members(members: Mapping[str, pd.DataFrame], runs: pd.DataFrame) -> pd.DataFrame:
    """A row per run: its best design's reliability and unreliability, or NaN if it has none."""
    blocks = [
        _best_first(frame)[["algorithm", "run", "reliability", "unreliability"]].assign(problem=name)
        for name, frame in members.items()
    ]
    return runs.drop(columns="cpu_seconds").merge(pd.concat(blocks), how="left", on=_RUN)


def _best_first(members: pd.DataFrame) -> pd.DataFrame:
    """Each run's best feasible member. Reliability tells apart those whose unreliability rounds to 1."""
    order = {"unreliability": True, "reliability": False, "cost": True}
    ranked = members[members["feasible"]].sort_values(list(order), ascending=list(order.values()))
    return ranked.drop_duplicates(["algorithm", "run"])


def decimals_for(unreliability: pd.Series) -> str:
    """The format of a reliability: twelve decimals, or as many as it takes to see past the nines."""
    least = unreliability[unreliability > 0].to_numpy().min(initial=1.0)
    return f".{np.clip(_DIGITS_PAST_THE_NINES - int(np.log10(least)), _FEWEST_DECIMALS, _MOST_DECIMALS)}f"


def best_of_runs(best: pd.DataFrame, optima: Mapping[str, Optimum]) -> pd.DataFrame:
    """The table of `Results.best(per_run=True)`, from that of `best_members`."""
    least = best["problem"].map({name: optimum.unreliability for name, optimum in optima.items()})
    shortfall = np.where(best["unreliability"].isna(), np.inf, more_often(best["unreliability"], least))
    formats = {"reliability": decimals_for(least), "unreliability": ".6e", "shortfall": ".3g"}
    return as_table(best.assign(shortfall=shortfall), formats)


def _design_columns(problem: Problem, ranked: pd.DataFrame) -> dict[str, Any]:
    if ranked.empty:
        return {"n": None, "r": None}
    design = measured_designs(problem, ranked[:1])[0]
    columns: dict[str, Any] = {"n": design.n, "r": design.r}
    if any(subsystem.catalogue for subsystem in problem.subsystems):
        columns["parts"] = design.parts
    if any(subsystem.strategy == "choose" for subsystem in problem.subsystems):
        columns["strategy"] = design.strategy
    return columns | {f"slack_{limit}": slack for limit, slack in design.slack.items()}


def _statistics(ranked: pd.DataFrame, leader: float, optimum: Optimum) -> dict[str, Any]:
    """Differences are taken between unreliabilities where those hold more digits."""
    reliability = ranked["reliability"]
    q = ranked["unreliability"]
    deviations = q - q.min() if leader < 0.5 else reliability - reliability.min()
    if optimum.unreliability < 0.5:
        distance = q.min() - optimum.unreliability
    else:
        distance = optimum.reliability - reliability.max()
    return {
        "best": reliability.max(),
        "mean": np.clip(reliability.mean(), reliability.min(), reliability.max()),  # sums round
        "worst": reliability.min(),
        "sd": deviations.std(),
        "feasible_runs": len(ranked),
        "optimum": optimum.reliability,
        "distance": distance,
        "mpi": 0.0 if q.min() == leader else 1 - leader / q.min(),
    }


def best_table(
    problems: Mapping[str, Problem],
    members: Mapping[str, pd.DataFrame],
    runs: pd.DataFrame,
    optima: Mapping[str, Optimum],
) -> pd.DataFrame:
    """The table of `Results.best`."""
    ranked = {name: _best_first(frame) for name, frame in members.items()}
    leaders = pd.Series({name: frame["unreliability"].min() for name, frame in ranked.items()})
    rows = []
    notes = []
    for (name, algorithm), own in runs.groupby(["problem", "algorithm"], sort=False):
        found = ranked[str(name)]
        found = found[(found["algorithm"] == algorithm) & found["run"].isin(without_copies(own)["run"])]
        row = {"problem": name, "algorithm": algorithm}
        row |= _statistics(found, leaders[name], optima[str(name)])
        rows.append(row | _design_columns(problems[str(name)], found))
        notes.append(copies_note(own))
    frame = pd.DataFrame(rows)
    slacks = [name for name in frame.columns if name.startswith("slack_")]
    frame = frame[[*frame.columns.drop(slacks), *slacks]]
    if any(notes):
        frame.insert(list(frame.columns).index("feasible_runs") + 1, "note", notes)
    formats = dict.fromkeys(["best", "mean", "worst", "optimum"], decimals_for(leaders))
    formats |= dict.fromkeys(slacks, ".6g") | {"sd": ".2e", "distance": ".2e", "mpi": ".4%"}
    table = as_table(frame, formats, cuts=["optimum", "n", *slacks[:1]])
    table.attrs["bold"] = dict.fromkeys(["best", "mean", "worst"], "max")
    return table

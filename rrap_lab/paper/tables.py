"""The paper's tables, laid out for reading."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from rrap_core.model.limits import LIMITS
from rrap_core.model.problem import Problem
from rrap_core.model.subsystem import KEYS, Subsystem
from rrap_lab.experiment.paper_study import FACTORS

HEADINGS = {
    "n_lns": "N_lns",
    "n_gns": "N_gns",
    "n_inf": "N_inf",
    "gd_table5": "GD, Table 5's form",
    "sp": "SP",
}
_NOT_IN_TABLE_2 = ("n_min", "n_max", "r_min", "r_max", "part_number")
MEASURE_FORMATS: dict[Hashable, str] = {"gd": ".5f", "gd_table5": ".5f", "sp": ".4f"}


def _works_if(problem: Problem) -> str:
    if problem.paths:
        return " or ".join(f"({' and '.join(path)})" for path in problem.paths)
    if problem.structure:
        return problem.structure
    if problem.edges:
        return ", ".join(" → ".join(edge) for edge in problem.edges)
    return " and ".join(problem.names)


def structures_table(problems: Iterable[Problem]) -> pd.DataFrame:
    """Table 1."""
    rows = [(problem.name, len(problem.names), _works_if(problem)) for problem in problems]
    return pd.DataFrame(rows, columns=["problem", "subsystems", "the system works if these do"])


def _limits(problem: Problem) -> dict[str, Any]:
    limits = {key: getattr(problem, field) for key, field in LIMITS.items()} | problem.limits
    names = {"reliability": problem.measure}
    return {f"{names.get(key, key)} limit": limit for key, limit in limits.items()}


def _data(part: Subsystem) -> dict[str, Any]:
    """The keys of a part that are not at their defaults. A function goes by its name."""
    values = {key: getattr(part, key) for key in KEYS if key not in _NOT_IN_TABLE_2}
    given = {key: value for key, value in values.items() if value != getattr(Subsystem, key, None)}
    functions = {key: function.name for key, function in part.functions.items()}
    return given | part.resources | functions


def parameters_table(problems: Iterable[Problem]) -> pd.DataFrame:
    """Table 2, with each problem's limits in its first row."""
    rows = []
    for problem in problems:
        parts = [{"problem": problem.name} | _data(part) for part in problem.all_parts]
        parts[0] |= _limits(problem)
        rows += parts
    frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
    usual = [key for key in dict.fromkeys(["part", *KEYS]) if key in frame]
    limits_last = sorted(frame.columns.drop(usual), key=lambda key: key.endswith(" limit"))
    return (
        frame[usual + limits_last].rename(columns={"name": "subsystem"}).set_index(["problem", "subsystem"])
    )


def factors_table() -> pd.DataFrame:
    """Table 3."""
    return pd.DataFrame(FACTORS, index=["level 0", "level 1"]).T.rename_axis("factor")


def side_by_side(both: pd.DataFrame) -> pd.DataFrame:
    """Columns `x` and `x_paper`, as "ours" and "paper" under one heading."""
    frame = both.set_index([key for key in ("problem", "algorithm") if key in both])
    pairs = [(key.removesuffix("_paper"), "paper" if key.endswith("_paper") else "ours") for key in frame]
    return frame.set_axis(pd.MultiIndex.from_tuples(pairs), axis="columns")


def gaps_table(gaps: pd.DataFrame) -> pd.DataFrame:
    """Table 8 or 9: a row per problem and measure, and each factor's two levels and gap."""
    blocks = {
        f"factor {factor}": rows.set_index(["problem", "measure"]).drop(columns="factor")
        for factor, rows in gaps.groupby("factor", sort=False)
    }
    return pd.concat(blocks, axis="columns")


def grid(frame: pd.DataFrame, rows: str, columns: str, values: str) -> pd.DataFrame:
    """A pivot table that keeps rows and columns in the order in which they come."""
    wide = frame.pivot(index=rows, columns=columns, values=values)
    order = pd.Index(frame[rows].unique(), name=rows)
    return wide.reindex(index=order, columns=frame[columns].unique()).rename_axis(columns=None)

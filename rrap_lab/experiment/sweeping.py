"""One algorithm at every combination of some factors' levels."""

import dataclasses
import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import shown, whole_number
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.problem import Problem
from rrap_core.registry import as_algorithm
from rrap_lab.experiment.cell import Cell, Outsider
from rrap_lab.experiment.collecting import collect
from rrap_lab.experiment.front_store import stored_front
from rrap_lab.experiment.running import as_problems, check_memory, effort_for, run_cells
from rrap_lab.experiment.scores import WORST, score_runs
from rrap_lab.show.writing import as_folder

_SCALE = ("population", "generations")
_PROBLEM_KEYS = [key.name for key in dataclasses.fields(Problem) if key.name not in ("name", "subsystems")]
SHARING_A_STREAM = (*_SCALE, *_PROBLEM_KEYS)
ONE_DESIGN = "one_design"


def _options(algorithm: Algorithm) -> list[str]:
    if isinstance(algorithm, Outsider):
        return []
    return [option.name for option in dataclasses.fields(algorithm)]


def _read_factors(factors: Any, algorithm: Algorithm) -> dict[str, Collection[Any]]:
    if not isinstance(factors, Mapping) or not factors:
        example = {"population": [20, 100]}
        raise InputError(f"factors must give each factor its levels, as in {example}, not {shown(factors)}")
    known, found = [*_options(algorithm), *_SCALE, *_PROBLEM_KEYS], {}
    for name, levels in factors.items():
        if name not in known:
            raise InputError(f"cannot sweep {algorithm.name}: {unknown('factor', name, known)}")
        if isinstance(levels, str | Mapping | set) or not isinstance(levels, Iterable):
            raise InputError(f"the levels of {name} go in a list, not {shown(levels)}")
        found[name] = levels if isinstance(levels, Collection) else list(levels)
        if len(found[name]) == 0:
            raise InputError(f"the factor {name} has no levels: give at least one")
    return found


def _labels(name: str, levels: Collection[Any]) -> pd.Series:
    """The levels as a column holds them: a function by its name, and a list or a dict as text."""
    labels = [getattr(level, "__name__", level) for level in levels]
    labels = [label if pd.api.types.is_scalar(label) else str(label) for label in labels]
    column = pd.Series(labels, dtype=object if None in labels else None)
    if column.duplicated().any():
        repeated = column[column.duplicated()].iloc[0]
        raise InputError(f"the factor {name} has the level {shown(repeated)} twice")
    return column


def _scale(asked: dict[str, Any], evaluations: int | None) -> tuple[int, int]:
    """The population and the generations of one combination."""
    population = whole_number("population", asked["population"], 1)
    if evaluations is None:
        return population, asked["generations"]
    return population, whole_number("evaluations", evaluations, 2 * population) // population - 1


def sweep(
    problems: Any,
    algorithm: Any,
    factors: Mapping[str, Iterable[Any]],
    runs: int = 50,
    seed: int = 0,
    *,
    evaluations: int | None = None,
    goal: str = "front",
    population: int = 100,
    generations: int = 1000,
    workers: int | None = None,
    results_dir: str | PathLike[str] | None = None,
    scheduler: Any = None,
) -> pd.DataFrame:
    """Run an algorithm at every combination of some factors' levels, and score each run by the true front.

    Parameters
    ----------
    problems, runs, seed, goal, population, generations, workers, results_dir, scheduler
        As for `run_experiment`. A combination's runs are those that it would give alone.
    algorithm : name, algorithm object or function
    factors : dict
        Each factor's levels. A factor is an option of the algorithm, `population`, `generations`, or a key of
        the problem such as `max_cost`. It overrides the keyword of its name.
    evaluations : int, optional
        Sets `generations` to `evaluations // population - 1`, so that all populations have the same budget.

    Returns
    -------
    DataFrame
        A row per run: `problem`, `run`, a column for each factor, and the measures of `Results.scores`.

    Examples
    --------
    >>> runs = lab.sweep("series", "MOSSO-001", {"cw": [0.8, 0.9]}, runs=2, generations=20)
    >>> runs["cw"].tolist()
    [0.8, 0.8, 0.9, 0.9]
    """
    problems, algorithm = as_problems(problems), as_algorithm(algorithm)
    runs, seed = whole_number("runs", runs, 1), whole_number("seed", seed, 0)
    root = None if results_dir is None else as_folder("results_dir", results_dir)
    levels = _read_factors(factors, algorithm)
    if evaluations is not None and "generations" in levels:
        raise InputError("evaluations sets the generations, so they cannot be a factor too: leave one out")
    count = runs * math.prod(map(len, levels.values()))
    check_memory(problems, count, 1)  # before anything is listed
    sizes = [whole_number("population", size, 1) for size in levels.get("population", [population])]
    check_memory(problems, count, sum(sizes) // len(sizes))
    labels = [_labels(name, levels[name]).to_frame(name) for name in levels]

    cells = []
    for problem, *combination in itertools.product(problems, *levels.values()):
        chosen = dict(zip(levels, combination, strict=True))
        options = {name: chosen.pop(name) for name in _options(algorithm) if name in chosen}
        scale = {"population": chosen.pop("population", population)}
        scale["generations"] = chosen.pop("generations", generations)
        cell = Cell(
            problem.vary(**chosen) if chosen else problem,
            dataclasses.replace(algorithm, **options) if options else algorithm,
            effort_for(goal, *_scale(scale, evaluations)),
            seed,
        )
        cells.append(cell)
    if isinstance(algorithm, Outsider):
        algorithm.check_runs(problems, runs)
    for cell in cells:
        cell.algorithm.check(cell.problem, cell.effort)

    finished = dict(zip(cells, run_cells(cells, runs, workers, results_dir, scheduler), strict=True))
    scores = {}
    for cell in sorted(cells, key=lambda cell: str(cell.problem.to_dict())):  # one true front at a time
        results = collect([cell.problem], [cell.algorithm], cell.effort, seed, iter([finished.pop(cell)]))
        if results.members(cell.problem)["feasible"].any():
            stored_front(cell.problem, root)
        scores[cell] = score_runs(results)[list(WORST)]

    rows = pd.DataFrame({"problem": [problem.name for problem in problems]})
    for column in [*labels, pd.DataFrame({"run": range(runs)})]:
        rows = rows.merge(column, how="cross")
    measures = pd.concat([scores[cell] for cell in cells], ignore_index=True)
    return rows[["problem", "run", *levels]].join(measures)

"""Many seeded runs of several algorithms on several problems."""

import os
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rrap_core._plumbing.checks import one_of, whole_number
from rrap_core._plumbing.progress import bar
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Algorithm, Effort
from rrap_core.model.problem import Problem
from rrap_core.problem_file import as_problem
from rrap_core.registry import PAPER_ALGORITHMS, as_algorithm
from rrap_lab.experiment.cell import Cell, Outsider, Run
from rrap_lab.experiment.collecting import collect
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.store import RunStore
from rrap_lab.experiment.workers import as_scheduler, run_locally, run_on_dask, usable_cores
from rrap_lab.show.notices import shown_briefly
from rrap_lab.show.writing import as_folder


def listed(value: Any) -> list[Any]:
    """The items of a list, of a comma-separated string, or the one item given."""
    if isinstance(value, Mapping):
        raise InputError("problems and algorithms go in a list, not a dict: pass its values")
    if not isinstance(value, str):
        return list(value) if isinstance(value, Iterable) else [value]
    if os.path.isfile(value):  # a file's name may hold a comma
        return [value]
    text = value.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1]
    items = re.split(r",(?![^()]*\))", text)  # not at a comma within brackets
    return [item.strip().strip("'\"") for item in items if item.strip()]


def _distinct(kind: str, items: list[Any]) -> tuple[Any, ...]:
    if not items:
        raise InputError(f"{kind}s is empty: give at least one")
    name, count = Counter(item.name for item in items).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} {kind}s are named {name!r}, and results tell them apart by name: leave one out, or "
            f"rename it. If a cell with {kind}s.append(...) ran twice, first run the cell that sets {kind}s"
        )
    return tuple(items)


def as_problems(problems: Any) -> tuple[Problem, ...]:
    """Problems with distinct names, from one, a list or a comma-separated string."""
    return _distinct("problem", [as_problem(item) for item in listed(problems)])


def as_algorithms(algorithms: Any) -> tuple[Algorithm, ...]:
    """Algorithms with distinct names, from one, a list or a comma-separated string."""
    return _distinct("algorithm", [as_algorithm(item) for item in listed(algorithms)])


def _memory() -> int:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows does not say
        return 64 * 2**30


def check_memory(problems: Sequence[Problem], runs: int, population: int) -> None:
    """Refuse this many runs on each problem, if their results would not fit."""
    # A member is n, r and some ten other numbers, held about twice over while the frames are built.
    per_run = sum(1000 + population * 16 * (2 * len(problem.names) + 10) for problem in problems)
    needed, present = per_run * runs, _memory()
    if needed > present:
        raise InputError(
            f"{runs * len(problems):,} runs with population={population} would need about "
            f"{needed // 2**30:,} GB of memory for the results, and the limit here is {present // 2**30} GB"
        )


def check_experiment(
    problems: tuple[Problem, ...], algorithms: tuple[Algorithm, ...], runs: int, effort: Effort
) -> None:
    """Refuse, before any work, an experiment that cannot be done."""
    for algorithm in algorithms:
        if isinstance(algorithm, Outsider):
            algorithm.check_runs(problems, runs)
        for problem in problems:
            algorithm.check(problem, effort)
    check_memory(problems, runs * len(algorithms), effort.population)


def effort_for(goal: str, population: int, generations: int) -> Effort:
    """For one objective, it records at most 50 generations, spread to suit a log axis of evaluations."""
    effort = Effort(population, generations, goal=one_of("goal", goal, ("front", "reliability")))
    if effort.goal == "front":
        return effort
    counts = np.geomspace(1, effort.generations + 1, 50).tolist()
    return replace(effort, record=frozenset(round(count) - 1 for count in counts))


def _what_is_kept(done: dict[Cell, dict[int, Run]], stored: Container[Cell], runs: int, folder: Any) -> str:
    if folder is None:
        return "no run is kept; with a results_dir, the same call would carry on where it stopped"
    kept = {cell: len(finished) for cell, finished in done.items() if cell in stored}
    lines = [
        f"{sum(kept.values()):,} of {runs * len(done):,} runs are kept in {os.fspath(folder)}, "
        "and the same call carries on from there."
    ]
    for problem in dict.fromkeys(cell.problem.name for cell, count in kept.items() if count):
        counts = [f"{n} of {c.algorithm.name}" for c, n in kept.items() if n and c.problem.name == problem]
        lines.append(f"  {problem}: {', '.join(counts)}")
    if keyless := ", ".join(sorted({cell.algorithm.name for cell in done if cell not in stored})):
        lines.append(f"  No run of {keyless} is kept. A function's are, with lab.Custom(..., key=...).")
    return "\n".join(lines)


def run_experiment(
    problems: Any,
    algorithms: Any = PAPER_ALGORITHMS,
    runs: int = 50,
    seed: int = 0,
    *,
    goal: str = "front",
    population: int = 100,
    generations: int = 1000,
    workers: int | None = None,
    results_dir: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
) -> Results:
    """Run every algorithm on every problem, many times. The defaults are the paper's.

    Parameters
    ----------
    problems
        Problems, benchmarks' names or files: one, a list, or text with commas between.
    algorithms
        Names, algorithm objects, your own functions or pymoo's algorithms, in the same forms.
    runs : int
        Of each algorithm on each problem.
    seed : int
        A run's random stream depends on this, the two names and the run's number alone.
    goal : {"front", "reliability"}
        The front of reliability against cost, or the most reliable design within the limits. Under the
        second, a run counts by its best feasible design, and its convergence is recorded.
    population, generations : int
        A run may evaluate `population * (generations + 1)` designs.
    workers : int, optional
        A number of threads, by default one for each usable core.
    results_dir : path, optional
        Each run is stored here as it finishes, and never computed twice.
    scheduler : Dask client or address, optional
        Moves the work to a cluster. None of these last three changes the results.

    Returns
    -------
    Results

    Examples
    --------
    >>> lab.run_experiment("series", "SSO", runs=3, goal="reliability").best()["feasible_runs"].tolist()
    [3]
    """
    problems, algorithms = as_problems(problems), as_algorithms(algorithms)
    runs, seed = whole_number("runs", runs, 1), whole_number("seed", seed, 0)
    effort = effort_for(goal, population, generations)
    check_experiment(problems, algorithms, runs, effort)
    cells = [Cell(problem, algorithm, effort, seed) for problem in problems for algorithm in algorithms]
    finished = run_cells(cells, runs, workers, results_dir, scheduler)
    return collect(problems, algorithms, effort, seed, finished)


def run_cells(
    cells: Sequence[Cell], runs: int, workers: int | None, results_dir: Any, scheduler: Any
) -> Iterator[list[Run]]:
    """The runs of each cell in turn. Those that are not stored yet are done first, as one batch."""
    workers = usable_cores() if workers is None else whole_number("workers", workers, 1)
    root = None if results_dir is None else as_folder("results_dir", results_dir).absolute()
    scheduler = None if scheduler is None else as_scheduler(scheduler)
    stores = {cell: RunStore(root, cell) for cell in cells if root and cell.algorithm.code_key() is not None}
    done: dict[Cell, dict[int, Run]] = {cell: {} for cell in cells}
    for cell, store in stores.items():
        done[cell] = {number: run for number in range(runs) if (run := store.get(number))}
    tasks = [(cell, number) for cell in cells for number in range(runs) if number not in done[cell]]

    if tasks:
        total = len(cells) * runs
        try:
            with bar(total, total - len(tasks)) as advance:

                def finish(cell: Cell, number: int, run: Run) -> None:
                    if cell in stores:
                        stores[cell].put(number, run)
                    done[cell][number] = run
                    advance()

                if scheduler is None:
                    run_locally(tasks, finish, workers)
                else:
                    run_on_dask(tasks, finish, scheduler)
        except KeyboardInterrupt:
            raise shown_briefly(KeyboardInterrupt(_what_is_kept(done, stores, runs, results_dir))) from None

    return ([finished[number] for number in range(runs)] for finished in map(done.pop, cells))

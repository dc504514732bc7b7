"""Many seeded runs of several algorithms on several problems."""

import os
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from rrap_core._plumbing.checks import whole_number
from rrap_core._plumbing.messages import notice
from rrap_core._plumbing.progress import bar
from rrap_core.registry import PAPER_ALGORITHMS
from rrap_lab.experiment.adapters.custom import Custom
from rrap_lab.experiment.collecting import collect, describe
from rrap_lab.experiment.jobs import Job, Run
from rrap_lab.experiment.request import as_algorithms, as_problems, check_experiment, effort_for, for_goal
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.store import RunStore, problem_key
from rrap_lab.experiment.workers import as_scheduler, run_locally, run_on_dask, usable_cores
from rrap_lab.show.notices import shown_briefly
from rrap_lab.show.writing import as_folder


def run_experiment(
    problems: Any,
    algorithms: Any = PAPER_ALGORITHMS,
    runs: int = 50,
    seed: int = 0,
    *,
    evaluations: int | None = None,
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
        Problems, benchmarks' names, files or `module:name`: one, a list, or text with commas between.
    algorithms
        Names, algorithm objects, your own functions, pymoo's algorithms or files of recorded runs, likewise.
    runs : int
        Of each algorithm on each problem.
    seed : int
        A run's random stream depends on this, the two names and the run's number alone.
    evaluations : int, optional
        The budget of a run. It sets `generations` to `evaluations // population - 1`.
    goal : {"front", "reliability"}
        The front of reliability against cost, or the most reliable design within the limits. Under the
        second, a run counts by its best feasible design, and the benchmarks have no floor on reliability.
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
    effort = effort_for(goal, population, generations, evaluations)
    problems = tuple(for_goal(problem, effort.goal) for problem in as_problems(problems))
    algorithms = as_algorithms(algorithms)
    runs = whole_number("runs", runs, 1)
    seed = whole_number("seed", seed, 0)
    check_experiment(problems, algorithms, runs, effort)
    jobs = [Job(problem, algorithm, effort, seed) for problem in problems for algorithm in algorithms]
    record, problem_records = describe(jobs, runs)
    finished = run_jobs(jobs, runs, workers, results_dir, scheduler)
    return Results(collect(record, problem_records, finished))


def run_jobs(
    jobs: Sequence[Job], runs: int, workers: int | None, results_dir: Any, scheduler: Any
) -> dict[Job, list[Run]]:
    """The runs of each job. Those that are not stored yet are done as one batch."""
    workers = usable_cores() if workers is None else whole_number("workers", workers, 1)
    scheduler = None if scheduler is None else as_scheduler(scheduler)
    stores = {} if results_dir is None else _stores(jobs, as_folder("results_dir", results_dir).absolute())
    done: dict[Job, dict[int, Run]] = {job: {} for job in jobs}
    for job, store in stores.items():
        done[job] = {number: run for number in range(runs) if (run := store.get(number))}
    tasks = [(job, number) for job in jobs for number in range(runs) if number not in done[job]]

    if tasks:
        total = len(jobs) * runs
        try:
            with bar(total, total - len(tasks)) as advance:

                def finish(job: Job, number: int, run: Run) -> None:
                    if job in stores:
                        stores[job].put(number, run)
                    done[job][number] = run
                    advance()

                if scheduler is None:
                    run_locally(tasks, finish, workers)
                else:
                    run_on_dask(tasks, finish, scheduler)
        except KeyboardInterrupt:
            raise shown_briefly(KeyboardInterrupt(_what_is_kept(done, stores, runs, results_dir))) from None

    return {job: [finished[number] for number in range(runs)] for job, finished in done.items()}


def _stores(jobs: Sequence[Job], root: Path) -> dict[Job, RunStore]:
    """For the jobs whose runs can be stored. If the user expects more to be, a notice says why not."""
    stores = {}
    unstored = []
    for job in jobs:
        if store := RunStore.of(job, root):
            stores[job] = store
        elif problem_key(job.problem) is None:
            unstored.append(job.problem.name)
        elif isinstance(job.algorithm, Custom) and job.algorithm.key is not None:
            unstored.append(job.algorithm.name)
    if unstored:
        notice(
            f"the runs of {', '.join(dict.fromkeys(unstored))} are not stored, since we could not tell if it "
            "changed: its code may read a file, or holds something that cannot be pickled"
        )
    return stores


def _what_is_kept(done: dict[Job, dict[int, Run]], stored: Container[Job], runs: int, folder: Any) -> str:
    if folder is None:
        return "no run is kept; with a results_dir, the same call would carry on where it stopped"
    kept = {job: len(finished) for job, finished in done.items() if job in stored and finished}
    lines = [
        f"{sum(kept.values()):,} of {runs * len(done):,} runs are kept in {os.fspath(folder)}, "
        "and the same call carries on from there."
    ]
    for problem in dict.fromkeys(job.problem.name for job in kept):
        counts = [f"{n} of {job.algorithm.name}" for job, n in kept.items() if job.problem.name == problem]
        lines.append(f"  {problem}: {', '.join(counts)}")
    if keyless := ", ".join(sorted({job.algorithm.name for job in done if job not in stored})):
        lines.append(f"  No run of {keyless} is kept. A function's are, with lab.Custom(..., key=...).")
    return "\n".join(lines)

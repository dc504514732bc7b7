"""A choice of problems, algorithms and scale, checked before any work."""

from typing import Any

from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.front import Front
from rrap_lab.experiment.front_store import stored_front
from rrap_lab.experiment.request import as_algorithms, as_problems, check_experiment
from rrap_lab.experiment.results import Results
from rrap_lab.experiment.running import run_experiment
from rrap_lab.experiment.workers import as_scheduler
from rrap_lab.notebook.parameters import is_none, path, whole
from rrap_lab.show.writing import as_folder


class Study:
    """The arguments of `run_experiment`, checked at once and kept as attributes.

    Each may also be text, as a command line gives it: "series,bridge", "1e3" or "None".
    `problems` and `algorithms` become tuples of objects. A notebook that brings its own
    algorithms leaves them out here, and gives them to `run`.

    Examples
    --------
    >>> study = lab.Study(problems="1,bridge", algorithms="MOPSO", generations="1e2")
    >>> [problem.name for problem in study.problems], study.generations
    (['series', 'bridge'], 100)
    """

    def __init__(
        self,
        *,
        problems: Any,
        algorithms: Any = (),
        runs: int | str = 50,
        population: int | str = 100,
        generations: int | str = 1000,
        seed: int | str = 0,
        results_dir: Any = None,
        workers: int | str | None = None,
        scheduler: Any = None,
    ) -> None:
        for name, value in {"problems": problems, "algorithms": algorithms}.items():
            if is_none(value):
                raise InputError(f"{name} is None: give at least one")
        self.problems = as_problems(problems)
        self.algorithms = () if algorithms == () else as_algorithms(algorithms)
        self.runs = whole("runs", runs)
        self.population = whole("population", population)
        self.generations = whole("generations", generations)
        self.seed = whole("seed", seed, least=0)
        folder = path("results_dir", results_dir)
        self.results_dir = None if folder is None else as_folder("results_dir", folder)
        self.workers = None if is_none(workers) else whole("workers", workers)
        self.scheduler = None if is_none(scheduler) else as_scheduler(scheduler)
        effort = Effort(self.population, self.generations)
        check_experiment(self.problems, self.algorithms, self.runs, effort)

    def run(
        self, problems: Any = None, algorithms: Any = None, runs: int | None = None, *, goal: str = "front"
    ) -> Results:
        """Run the study, or one like it with other problems, algorithms or runs."""
        return run_experiment(
            self.problems if problems is None else problems,
            self.algorithms if algorithms is None else algorithms,
            self.runs if runs is None else runs,
            self.seed,
            goal=goal,
            population=self.population,
            generations=self.generations,
            workers=self.workers,
            results_dir=self.results_dir,
            scheduler=self.scheduler,
        )

    def true_fronts(self) -> list[Front]:
        """The true front of each problem. They are kept in `results_dir`, as runs are."""
        return [stored_front(problem, self.results_dir) for problem in self.problems]

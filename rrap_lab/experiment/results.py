"""What an experiment found, and the questions that can be put to it."""

from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import whole_number
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.problem_file import PAPER_IDS
from rrap_core.registry import as_algorithm, built_in
from rrap_lab.experiment import saving
from rrap_lab.experiment.measures import paper_measures
from rrap_lab.experiment.paper_study import plain_name
from rrap_lab.show.columns import designs_in
from rrap_lab.show.rendering import Formats, frame_html


class Results:
    """The final members of every run of an experiment. `run_experiment` and `load_results` make them.

    Two results are equal if they asked the same and found the same, however long they took.

    Attributes
    ----------
    problems : dict
        The problems, by name.
    algorithms : tuple of str
        Their names.
    goal, runs, seed, population, generations
        As `run_experiment` was given them.

    Examples
    --------
    >>> results = lab.run_experiment("series", ["SSO", "exact"], runs=3, goal="reliability")
    >>> results.compare("exact")["wins"].tolist()
    [1.0]
    """

    def __init__(
        self,
        record: dict[str, Any],
        problems: Sequence[Problem],
        members: Sequence[pd.DataFrame],
        timings: pd.DataFrame,
        convergence: pd.DataFrame | None = None,
    ) -> None:
        self.problems = {problem.name: problem for problem in problems}
        self.algorithms: tuple[str, ...] = tuple(entry["name"] for entry in record["algorithms"])
        self.goal: str = record.get("goal", "front")
        self.runs: int = record["runs"]
        self.seed: int = record["seed"]
        self.population: int = record["population"]
        self.generations: int = record["generations"]
        self._record, self._timings, self._convergence = record, timings, convergence
        self._members = dict(zip(self.problems, members, strict=True))
        self._summary: pd.DataFrame | None = None
        self._scores: pd.DataFrame | None = None
        for text in record.get("notices", ()):  # whoever loads the results is told too
            notice(text)

    @property
    def plain_names(self) -> dict[str, str]:
        """For each algorithm that is one of the paper's ten, its name without its options."""
        names = {}
        for entry in self._record["algorithms"]:
            plain = entry.get("plain_name")
            if "plain_name" not in entry and "key" not in entry["parameters"]:  # an earlier release's own
                with suppress(InputError):
                    plain = plain_name(built_in(entry["name"]))
            if plain:
                names[entry["name"]] = plain
        return names

    def _problem_name(self, problem: Problem | str | int) -> str:
        name = problem.name if isinstance(problem, Problem) else str(problem)
        if isinstance(problem, Problem) and self.problems.get(name, problem) != problem:
            raise InputError(f"not in these results: their problem named {name!r} differs from this one")
        return _among("problem", name if name in self.problems else PAPER_IDS.get(name, name), self.problems)

    def _algorithm_name(self, algorithm: Any) -> str:
        name = algorithm if isinstance(algorithm, str) else as_algorithm(algorithm).name
        if name.lower() not in map(str.lower, self.algorithms):
            with suppress(InputError):  # its options may be written in another way
                name = built_in(name).name
        return _among("algorithm", name, self.algorithms)

    def members(self, problem: Problem | str | int) -> pd.DataFrame:
        """The designs that the runs on one problem ended with, feasible or not.

        Parameters
        ----------
        problem : Problem or name

        Returns
        -------
        DataFrame
            `algorithm`, `run` (from 0), `feasible`, and the columns of `Front.to_frame`.
        """
        return self._members[self._problem_name(problem)].copy()

    def front(
        self, problem: Problem | str | int, algorithm: Algorithm | str | None = None, run: int | None = None
    ) -> Front:
        """The pooled front of all algorithms and runs on one problem.

        Parameters
        ----------
        problem : Problem or name
        algorithm, run : optional
            Pool only this algorithm's runs, or only the run with this number.

        Returns
        -------
        Front
            Its last design is the most reliable.
        """
        chosen = self.problems[self._problem_name(problem)]
        rows, label = self._members[chosen.name], "all algorithms"
        if algorithm is not None:
            label = self._algorithm_name(algorithm)
            rows = rows[rows["algorithm"] == label]
        if run is not None:
            if whole_number("run", run, 0) >= self.runs:
                raise InputError(f"run must be from 0 to {self.runs - 1}, not {run}")
            rows = rows[rows["run"] == run]
        return Front.of(designs_in(chosen, rows), label)

    def summary(self) -> pd.DataFrame:
        """The paper's measures, which score each algorithm against the pooled front of all.

        Returns
        -------
        DataFrame
            A row per problem and algorithm: `n_lns`, `n_gns`, `n_inf`, `gd`, `gd_table5`, `sp`, and the mean
            `cpu_seconds` of a run.
        """
        if self._summary is None:
            parts = [paper_measures(members, self.algorithms) for members in self._members.values()]
            table = pd.concat(parts, keys=list(self.problems), names=["problem"]).reset_index("problem")
            seconds = self._timings.groupby(["problem", "algorithm"])["cpu_seconds"].mean()
            self._summary = table.join(seconds, on=["problem", "algorithm"]).reset_index(drop=True)
        return self._summary.copy()

    def scores(self) -> pd.DataFrame:
        """Each run, measured against the true front. It warns of runs that seek one design: see `best`.

        Returns
        -------
        DataFrame
            A row per run. `hypervolume` is a share of the true front's, and `igd_plus` is in units of its
            span. `excess` is the median design's excess unreliability at equal cost, and `shortfall` the most
            reliable design's over the optimum. `coverage` is the share of the front's stretches that the run
            reaches, and `start` is where on the front its cheapest design lies, from 0 to 1. A run with no
            feasible design gets 0 or infinity, whichever is worst, and no `start`.
        """
        from rrap_lab.experiment.scores import score_runs, warn_of_single_designs

        warn_of_single_designs(self)
        return score_runs(self)

    def best(self, per_run: bool = False) -> pd.DataFrame:
        """The table of a paper with one objective. A run counts by its best feasible member.

        Parameters
        ----------
        per_run : bool
            Give instead each run's `reliability`, `unreliability`, and `shortfall`: how much more often it
            fails than the optimum. A run with nothing feasible has only a shortfall, of infinity.

        Returns
        -------
        DataFrame
            A row per problem and algorithm. `best`, `mean`, `worst` and `sd` (the sample's) are of the
            reliabilities of the `feasible_runs`. `optimum` is empty unless it is proved, and `distance` is
            `optimum - best`. `mpi` is the share of this row's unreliability that the problem's best row
            removes. Then come the best design and its slack in each limit. `to_latex()` sets it for a paper.
        """
        from rrap_lab.experiment.best import best_of_runs, best_table

        return best_of_runs(self) if per_run else best_table(self)

    def compare(self, algorithm: Any, measure: str | None = None) -> pd.DataFrame:
        """One algorithm against each of the others, on each problem.

        Parameters
        ----------
        algorithm : name, function or algorithm object
        measure : str, optional
            "reliability" (of a run's best feasible design), or a measure of `scores`. By default it is
            "reliability" under that goal, and "hypervolume" for fronts.

        Returns
        -------
        DataFrame
            `wins` is the chance that a run of the algorithm is better than a run of the `rival`, ties
            counting half, with a 95% interval from `low` to `high`. `p_value` is the two-sided Mann-Whitney
            test's, corrected for the number of rows, and `real` says whether it is below 0.05. The interval
            is not corrected, and where it seems to say otherwise, `note` says why.
        """
        from rrap_lab.experiment.comparison import duels

        return duels(self, self._algorithm_name(algorithm), measure)

    def ranks(self, measure: str | None = None) -> pd.DataFrame:
        """Rank the algorithms on each problem by their median run, and test the ranks by Friedman's test.

        Parameters
        ----------
        measure : str, optional
            As for `compare`.

        Returns
        -------
        DataFrame
            A row per algorithm, best first: its `mean_rank`, where 1 is the best, and the number of problems
            on which none is better (`firsts`). `statistic` and `p_value` are of the one test that all are
            equally good, which needs two problems and two algorithms.
        """
        from rrap_lab.experiment.comparison import friedman_ranks

        return friedman_ranks(self, measure)

    def convergence(self, per_run: bool = False) -> pd.DataFrame:
        """The best feasible design so far, against evaluations. Only `goal="reliability"` records it.

        Parameters
        ----------
        per_run : bool
            Give instead each run's `unreliability`, which is infinite until it has a feasible design.

        Returns
        -------
        DataFrame
            A row per problem, algorithm and count of `evaluations`: the reliability of the `best`, `median`
            and `worst` run, empty where that run has nothing feasible yet, and the `optimum`. Solvers such as
            `exact` count no evaluations, and have no rows.
        """
        from rrap_lab.experiment.best import convergence_table

        if self._convergence is None:
            raise InputError(
                'convergence is recorded by run_experiment(..., goal="reliability"). '
                "To see a front grow, use solve(..., history=True)"
            )
        return self._convergence.copy() if per_run else convergence_table(self, self._convergence)

    def explore(self, problem: Problem | str | int, runs: int | None = None) -> Any:
        """A Plotly figure of the final designs over the true front, in which each point tells its design."""
        from rrap_lab.experiment.reference_front import excess, true_front
        from rrap_lab.show.interactive import explore_runs

        title = self._problem_name(problem)
        chosen, members = self.problems[title], self.members(problem)
        if runs is not None and whole_number("runs", runs, 1) < self.runs:
            members = members[members["run"] < runs]
            title += f": the first {runs} of {self.runs} runs"
        members = members.assign(excess=excess(chosen, members["cost"], members["unreliability"]))
        return explore_runs(members, self.algorithms, true_front(chosen), title)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write Parquet files and a manifest, for `load_results`.

        Parameters
        ----------
        folder : path
            It is made if need be. An earlier save in it stays whole until the new one is.
        """
        problems, members = list(self.problems.values()), list(self._members.values())
        saving.save((self._record, problems, members, self._timings, self._convergence), folder)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        asked = ("problems", "algorithms", "goal", "runs", "seed", "population", "generations")
        return (
            all(getattr(self, name) == getattr(other, name) for name in asked)
            and all(frame.equals(other._members[name]) for name, frame in self._members.items())
            and (self._convergence is None or self._convergence.equals(other._convergence))
        )

    def __repr__(self) -> str:
        sizes = f"problems: {len(self.problems)}, algorithms: {len(self.algorithms)}, runs: {self.runs}"
        goal = "" if self.goal == "front" else f", goal: {self.goal}"
        return f"<Results; {sizes}, population: {self.population}, generations: {self.generations}{goal}>"

    def _repr_html_(self) -> str:
        return results_html(self) if self.goal == "front" else self.best()._repr_html_()


def results_html(results: Results) -> str:
    """The summary of an experiment, without its timings, under a line that gives its scale."""
    scale = f"{results.runs} runs of {results.population} solutions and {results.generations} generations"
    formats: Formats = {"gd": ".4g", "gd_table5": ".4g", "sp": ".4g", "cpu_seconds": None}
    return f"<p>{scale}, seed {results.seed}</p>\n{frame_html(results.summary(), formats)}"


def _among(kind: str, name: str, known: Any) -> str:
    matches = [name] if name in known else [option for option in known if option.lower() == name.lower()]
    if not matches:
        raise InputError(f"not in these results: {unknown(kind, name, known)}")
    return matches[0]


def load_results(folder: str | PathLike[str]) -> Results:
    """Read what `Results.save` wrote. It needs none of the code that made the results.

    Parameters
    ----------
    folder : path

    Returns
    -------
    Results
        Equal to those that were saved. Damaged files, or a newer format, raise InputError.

    Examples
    --------
    >>> lab.load_results("saved/mine").best()  # doctest: +SKIP
    """
    return Results(*saving.load(folder))

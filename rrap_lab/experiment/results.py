"""What an experiment found, and the questions that can be put to it."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property, partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from rrap_core._plumbing.checks import one_of, whole_number
from rrap_core._plumbing.messages import notice
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Algorithm
from rrap_core.model.front import Front
from rrap_core.model.problem import Problem
from rrap_core.problem_file import PAPER_IDS
from rrap_core.registry import as_algorithm, built_in
from rrap_lab.experiment import convergence, saving
from rrap_lab.experiment.best import best_members, best_of_runs, best_table
from rrap_lab.experiment.comparison import MEASURES, duels, friedman_ranks
from rrap_lab.experiment.contents import Contents, Optimum
from rrap_lab.experiment.measures import paper_measures
from rrap_lab.experiment.paper_study import plain_name
from rrap_lab.experiment.reference_front import excess_over, measured_designs
from rrap_lab.experiment.request import for_goal
from rrap_lab.experiment.scores import score_runs, with_one_design
from rrap_lab.show.rendering import Formats, frame_html

if TYPE_CHECKING:
    import plotly.graph_objects as go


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

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self.problems = contents.problems
        self.algorithms = contents.algorithms
        self.goal: str = contents.record["goal"]
        self.runs: int = contents.record["runs"]
        self.seed: int = contents.record["seed"]
        self.population: int = contents.record["population"]
        self.generations: int = contents.record["generations"]
        for text in contents.record.get("notices", ()):  # whoever loads the results is told too
            notice(text)

    @property
    def plain_names(self) -> dict[str, str]:
        """For each algorithm that is one of the paper's ten, its name without its options."""
        names = {}
        for entry in self._contents.record["algorithms"]:
            plain = entry.get("plain_name")
            if "plain_name" not in entry and "key" not in entry["parameters"]:  # an earlier release's own
                with suppress(InputError):
                    plain = plain_name(built_in(entry["name"]))
            if plain:
                names[entry["name"]] = plain
        return names

    def _problem_name(self, problem: Problem | str | int) -> str:
        name = problem.name if isinstance(problem, Problem) else str(problem)
        if isinstance(problem, Problem) and name in self.problems:
            forms = [problem, for_goal(problem, self.goal)]
            if not any(map(self._contents.has_problem, forms)):
                raise InputError(f"not in these results: their problem named {name!r} differs from this one")
        return _among("problem", name if name in self.problems else PAPER_IDS.get(name, name), self.problems)

    def _algorithm_name(self, algorithm: Any) -> str:
        name = algorithm if isinstance(algorithm, str) else as_algorithm(algorithm).name
        known = [known.lower() for known in self.algorithms]
        if name.lower() not in known:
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
            `algorithm`, `run` (from 0), `feasible`, and the columns of `Front.to_frame`. A run that ended
            with no design at all has one row, in which those columns are blank.
        """
        name = self._problem_name(problem)
        members = self._contents.members[name]
        runs = self._runs_on(name)[["algorithm", "run"]]
        if len(members[["algorithm", "run"]].drop_duplicates()) == len(runs):
            return members.copy()
        every_run = runs.merge(members, how="left")
        return every_run.assign(feasible=every_run["feasible"].eq(True))

    def _runs_on(self, problem: str) -> pd.DataFrame:
        return self._contents.runs[self._contents.runs["problem"] == problem]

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
        rows = self._contents.members[chosen.name]
        label = "all algorithms"
        if algorithm is not None:
            label = self._algorithm_name(algorithm)
            rows = rows[rows["algorithm"] == label]
        if run is not None:
            if whole_number("run", run, 0) >= self.runs:
                raise InputError(f"run must be from 0 to {self.runs - 1}, not {run}")
            rows = rows[rows["run"] == run]
        return Front.of(measured_designs(chosen, rows), label)

    def summary(self) -> pd.DataFrame:
        """The paper's measures, which score each algorithm against the pooled front of all.

        Returns
        -------
        DataFrame
            A row per problem and algorithm: `n_lns`, `n_gns`, `n_inf`, `gd`, `gd_table5`, `sp`, and the mean
            `cpu_seconds` of a run.
        """
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        blocks = {
            name: paper_measures(frame, self.algorithms) for name, frame in self._contents.members.items()
        }
        table = pd.concat(blocks, names=["problem"]).reset_index("problem")
        seconds = self._contents.runs.groupby(["problem", "algorithm"])["cpu_seconds"].mean()
        return table.join(seconds, on=["problem", "algorithm"]).reset_index(drop=True)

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
        self._warn_of_single_designs()
        return self._scores.copy()

    @cached_property
    def _scores(self) -> pd.DataFrame:
        return pd.concat(
            score_runs(members, self._runs_on(name), partial(self._contents.true_front, name))
            for name, members in self._contents.members.items()
        )

    @cached_property
    def _single_designs(self) -> list[str]:
        """The algorithms whose runs count by one design, on problems where a front has more."""
        if self.goal == "reliability":
            return list(self.algorithms)
        others = [name for name in self.algorithms if name not in self.plain_names]
        if not with_one_design(self._contents.members.values(), others):  # which spares the true fronts
            return []
        members = [
            frame
            for name, frame in self._contents.members.items()
            if frame["feasible"].any() and len(self._contents.true_front(name)) > 1
        ]
        return with_one_design(members, others)

    def _warn_of_single_designs(self) -> None:
        if self._single_designs:
            notice(
                "hypervolume, IGD+ and coverage judge whole fronts and reward unspent budget, but the runs "
                f"of {', '.join(self._single_designs)} count by one design: judge them by results.best(), "
                'or by results.compare(name, measure="reliability")'
            )

    def _optima(self) -> dict[str, Optimum]:
        optima = {name: self._contents.optimum(name) for name in self.problems}
        for name, optimum in optima.items():
            if pd.isna(optimum.reliability):
                notice(f"no optimum of {name!r} was proved, so none is shown")
            elif optimum.at_default_cap:
                notice(
                    f"the optimum shown for {name!r} is the best within the searches' range of units, and "
                    "lies at its end: set n_max to widen it"
                )
        return optima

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
        contents = self._contents
        if per_run:
            return best_of_runs(best_members(contents.members, contents.runs), self._optima())
        return best_table(contents.problems, contents.members, contents.runs, self._optima())

    def _measured_runs(self, measure: str | None, judged: Collection[str]) -> tuple[pd.DataFrame, str]:
        """A row for each run, and the measure by which to set the algorithms `judged` against the others."""
        if measure is None and self.goal == "front":
            singles = self._single_designs
            if len(singles) > 1 and any(name in singles for name in judged):
                raise InputError(
                    f"the runs of {', '.join(singles)} each end with one design, and hypervolume can "
                    'prefer the less reliable of two. Run the experiment with goal="reliability", or pass '
                    'measure="reliability"'
                )
        if measure is None:
            measure = "hypervolume" if self.goal == "front" else "reliability"
        measure = one_of("measure", "reliability" if measure == "availability" else measure, MEASURES)
        if measure == "reliability":
            return best_members(self._contents.members, self._contents.runs), measure
        if measure not in ("excess", "shortfall"):  # the others reward a spread of designs
            self._warn_of_single_designs()
        return self._scores, measure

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
            is not corrected, and where it seems to say otherwise, `note` says why. `outcome` is a "win" or a
            "loss" if that is real, and else a "tie"; `win_tie_loss` counts those against each rival.
        """
        name = self._algorithm_name(algorithm)
        runs, measure = self._measured_runs(measure, [name])
        called = {key: p.measure if measure == "reliability" else measure for key, p in self.problems.items()}
        return duels(runs, name, measure, called)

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
        return friedman_ranks(*self._measured_runs(measure, self.algorithms))

    def convergence(self, per_run: bool = False) -> pd.DataFrame:
        """How the runs improved with their evaluations: in hypervolume, or in reliability for that goal.

        Parameters
        ----------
        per_run : bool
            Give instead each run's `hypervolume`, or its `unreliability`, which is infinite until it has a
            feasible design.

        Returns
        -------
        DataFrame
            A row per problem, algorithm and count of `evaluations`, with the `best`, `median` and `worst`
            run. A reliability is empty where that run has nothing feasible yet, and has the `optimum`
            beside it. Solvers such as `exact` count no evaluations, and have no rows.
        """
        curves = convergence.with_copies_marked(self._curves, self._contents.runs)
        if self.goal == "front":
            self._warn_of_single_designs()
            return curves if per_run else convergence.hypervolume_table(curves)
        return curves if per_run else convergence.reliability_table(curves, self._optima())

    @cached_property
    def _curves(self) -> pd.DataFrame:
        traces = self._contents.traces
        if traces is None:
            raise InputError("these results were saved by a release that kept no convergence for fronts")
        if self.goal == "reliability":
            return traces
        budget = self.population * (self.generations + 1)
        return convergence.hypervolumes(traces, self._scores, budget, self._contents.true_front)

    def explore(self, problem: Problem | str | int, runs: int | None = None) -> "go.Figure":
        """A Plotly figure of the final designs over the true front, in which each point tells its design.

        Parameters
        ----------
        problem : Problem or name
        runs : int, optional
            Show only the first so many, to keep a saved notebook small.
        """
        from rrap_lab.show.interactive import explore_runs  # Plotly takes long to load

        name = self._problem_name(problem)
        members = self._contents.members[name]
        title = name
        if runs is not None and whole_number("runs", runs, 1) < self.runs:
            members = members[members["run"] < runs]
            title += f": the first {runs} of {self.runs} runs"
        truth = self._contents.true_front(name)
        members = members.assign(excess=excess_over(truth, members["cost"], members["unreliability"]))
        return explore_runs(members, self.algorithms, truth, title)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write Parquet files and a manifest, for `load_results`.

        A problem with functions is saved with its true front, which may have to be computed first.

        Parameters
        ----------
        folder : path
            It is made if need be. If it holds other results, they are first kept whole, as `<folder>.1`.
        """
        saving.save(self._contents, folder)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Results):
            return NotImplemented
        return self._contents == other._contents

    def __repr__(self) -> str:
        sizes = f"problems: {len(self.problems)}, algorithms: {len(self.algorithms)}, runs: {self.runs}"
        goal = "" if self.goal == "front" else f", goal: {self.goal}"
        return f"<Results; {sizes}, population: {self.population}, generations: {self.generations}{goal}>"

    def _repr_html_(self) -> str:
        if self.goal == "reliability":
            return self.best()._repr_html_()
        scale = f"{self.runs} runs of {self.population} solutions and {self.generations} generations"
        formats: Formats = {"gd": ".4g", "gd_table5": ".4g", "sp": ".4g", "cpu_seconds": None}
        return f"<p>{scale}, seed {self.seed}</p>\n{frame_html(self.summary(), formats)}"


def _among(kind: str, name: str, known: Collection[str]) -> str:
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
    return Results(saving.load(folder))

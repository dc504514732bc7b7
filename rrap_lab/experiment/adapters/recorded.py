"""The designs that another program found, as an algorithm."""

from collections.abc import Sequence
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rrap_core._plumbing.checks import clean_name, shown
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.columns import parts_in
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_lab.experiment.adapters.rounding import half_unit, printed_r
from rrap_lab.experiment.jobs import BudgetUse, ExternalAlgorithm
from rrap_lab.parts_lists.numerals import typed_number
from rrap_lab.parts_lists.records import read_records

_HALVINGS = 12  # of the rounding, in seeking the least by which r must be lowered
_BLANK = ("nan", "na")  # as NumPy and R write an empty cell


class _Reading(NamedTuple):
    design: Design
    lowered: bool  # it was over a limit by rounding


def _needed(problem: Problem) -> list[tuple[str, str]]:
    """The columns that describe a design, as an argument of `evaluate` and a subsystem's name."""
    needed = []
    for subsystem in problem.subsystems:
        open_to_choice = {
            "n": True,
            "r": subsystem.has_free_r,
            "parts": subsystem.catalogue,
            "strategy": subsystem.strategy == "choose",
        }
        needed += [(key, subsystem.name) for key, is_open in open_to_choice.items() if is_open]
    return needed


def _value(key: str, cell: Any) -> Any:
    """A cell as `evaluate` takes it, but r with its digits. If it is no number, `evaluate` says so."""
    if cell is None or key == "strategy":
        return cell
    if key == "parts":
        return parts_in(str(cell))
    number = typed_number(cell)
    if number is None or not number.is_finite():
        return cell
    return number if key == "r" else float(number)


def _read_design(problem: Problem, cells: dict[tuple[str, str], Any]) -> _Reading:
    """If it is over a limit by rounding, each r is lowered within its rounding, as little as will do."""
    given = {key: dict.fromkeys(problem.names) for key in ("n", "r", "parts", "strategy")}
    for (key, name), cell in cells.items():
        given[key][name] = _value(key, cell)
    printed = {name: r for name, r in given["r"].items() if isinstance(r, Decimal)}
    # Programs drop the last zeros, so the r with most digits shows how all were rounded.
    finest = min(printed.values(), key=half_unit, default=Decimal(0))

    def design_with(lowered: float) -> Design:
        for name, r in printed.items():
            given["r"][name] = printed_r(problem, problem.names.index(name), r + 0 * finest, lowered)
        return problem.evaluate(**given)  # type: ignore[arg-type]

    design = design_with(0.0)
    for subsystem, n in zip(problem.subsystems, design.n, strict=True):
        if n > subsystem.n_max:
            raise InputError(
                f"n of {subsystem.name!r} is {n}, but the searches go only to {subsystem.n_max}: "
                "give the problem a higher n_max"
            )
    if design.feasible or not printed or not design_with(1.0).feasible:
        return _Reading(design, lowered=False)
    too_little = 0.0
    enough = 1.0
    for _ in range(_HALVINGS):
        middle = (too_little + enough) / 2
        if design_with(middle).feasible:
            enough = middle
        else:
            too_little = middle
    return _Reading(design_with(enough), lowered=True)


class Recorded(ExternalAlgorithm):
    """Designs that another program found, to be scored beside ours. We evaluate them again.

    Parameters
    ----------
    source : path of a CSV or xlsx file, or DataFrame
        A row for each design, as `Results.members` writes them: `run`, `n_<subsystem>` and `r_<subsystem>`,
        with `parts_` and `strategy_` where there is a choice, and `problem` if there are several. A row that
        leaves the design blank is a run that found nothing. Runs go in the order of their labels. Other
        columns are ignored, but `algorithm` may name only one.
    name : str, optional
        What results call it. By default it is the file's name, or "recorded".

    Examples
    --------
    >>> theirs = rr.solve("series", "NSGA-II", generations=20).to_frame().assign(run=1)
    >>> lab.run_experiment("series", lab.Recorded(theirs, "theirs"), runs=1).algorithms
    ('theirs',)
    """

    def __init__(self, source: str | PathLike[str] | pd.DataFrame, name: str | None = None) -> None:
        self.path: Path | None = None
        if isinstance(source, pd.DataFrame):
            self._name = clean_name("recorded" if name is None else name)
            self._source = f"the table of {self._name}"
            self._rows = read_records(source, "run")
        elif isinstance(source, str | PathLike):
            self.path = Path(source).expanduser()
            self._name = clean_name(self.path.stem if name is None else name)
            self._source = str(source)
            self._rows = read_records(self.path, "run")
        else:
            raise InputError(f"Recorded takes the path of a CSV file, or a DataFrame, not {shown(source)}")
        if self._rows.empty:
            raise InputError(f"{self._source} has no designs")
        self._labels("run")
        names = self._column("algorithm").dropna().unique() if self._count("algorithm") else []
        if len(names) > 1:
            raise InputError(
                f"{self._source} has the designs of more than one algorithm, such as {names[0]!r} and "
                f"{names[1]!r}: give Recorded the rows of one"
            )

    # It has no fields to compare.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<Recorded {self._name!r}: {len(self._rows):,} designs>"

    @property
    def name(self) -> str:
        return self._name

    def code_key(self) -> None:
        return None  # the file may change

    def _places(self, name: str) -> list[int]:
        """The columns with this heading, or else those that differ from it only in letter case."""
        headings = list(map(str, self._rows.columns))
        exact = [place for place, heading in enumerate(headings) if heading == name]
        return exact or [place for place, heading in enumerate(headings) if heading.lower() == name.lower()]

    def _count(self, name: str) -> int:
        return len(self._places(name))

    def _column(self, name: str) -> pd.Series:
        places = self._places(name)
        if len(places) != 1:
            fault = "more than one column" if places else "no column"
            raise InputError(f"{self._source} has {fault} {name!r} in its row of headings")
        return self._rows.iloc[:, places[0]]

    def _labels(self, name: str) -> pd.Series:
        column = self._column(name)
        if column.isna().any():
            raise InputError(f"{self._source}, row {column.isna().idxmax()}: {name} is empty")
        return column.astype(str).reset_index(drop=True)

    def _runs(self, problem: Problem) -> list[pd.Index]:
        """The places of the rows of each run on a problem."""
        labels = self._labels("run")
        if self._count("problem"):
            names = self._labels("problem")
            labels = labels[names == problem.name]
            if labels.empty:
                raise InputError(f"not in {self._source}: {unknown('problem', problem.name, names.unique())}")
        numbers = pd.to_numeric(labels, errors="coerce")
        is_footer = numbers.isna() & (self._rows.count(axis="columns").to_numpy()[labels.index] == 1)
        if numbers.notna().any() and (numbers.notna() | is_footer).all():
            labels = numbers[~is_footer]  # as numbers, so that 2 comes before 10
        return [run.index for _, run in labels.groupby(labels)]

    def _readings(self, problem: Problem, runs: list[pd.Index]) -> list[_Reading]:
        columns = {(key, name): self._column(f"{key}_{name}").to_numpy() for key, name in _needed(problem)}
        readings = []
        for place in np.concatenate(runs):
            cells = {heading: column[place] for heading, column in columns.items()}
            if all(cell is None or str(cell).lower() in _BLANK for cell in cells.values()):
                continue
            try:
                readings.append(_read_design(problem, cells))
            except InputError as error:
                raise InputError(f"{self._source}, row {self._rows.index[place]}: {error}") from None
        return readings

    def check_runs(self, problems: Sequence[Problem], runs: int) -> None:
        if len(problems) > 1 and not self._count("problem"):
            raise InputError(f"{self._source} needs a column 'problem', since the experiment has several")
        for problem in problems:
            held = len(self._runs(problem))
            if held < runs:
                raise InputError(
                    f"runs={runs} is more than the {held} on {problem.name} in {self._source}. A run that "
                    "found nothing needs a row too, with its design left blank"
                )

    def check(self, problem: Problem, effort: Effort) -> None:
        self._readings(problem, self._runs(problem))

    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, BudgetUse]:
        readings = self._readings(problem, [self._runs(problem)[run]])
        if not readings:
            nothing = np.zeros((0, len(problem.names)))
            return Outcome(nothing.astype(np.int64), nothing), BudgetUse()
        designs = Designs.of([reading.design for reading in readings])
        return Outcome(designs.rows - designs.arrays.first, designs.r, arrays=designs.arrays), BudgetUse()

    def notices(self, problem: Problem, effort: Effort, uses: Sequence[BudgetUse]) -> list[str]:
        runs = self._runs(problem)
        notices = []
        if lowered := sum(reading.lowered for reading in self._readings(problem, runs[: len(uses)])):
            notices.append(
                f"{lowered} of the designs of {self.name} on {problem.name} were over a limit by rounding. "
                "They count, with r lowered by at most half a unit of its last digit"
            )
        if len(runs) > len(uses):
            notices.append(
                f"only the first {len(uses)} of the {len(runs)} runs of {self.name} on {problem.name} count: "
                f"runs={len(runs)} takes them all"
            )
        return notices

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        return self.attempt(problem, effort, stream, 0)[0]

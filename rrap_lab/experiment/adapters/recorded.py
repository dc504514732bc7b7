"""The designs that another program found, as an algorithm."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import clean_name, shown
from rrap_core._plumbing.text import decode
from rrap_core.errors import InputError, unknown
from rrap_core.model.algorithm import Effort, Outcome
from rrap_core.model.design import Design
from rrap_core.model.designs import Designs
from rrap_core.model.problem import Problem
from rrap_lab.experiment.cell import Outsider, Spent
from rrap_lab.show.columns import parts_in


def _read(path: Path) -> pd.DataFrame:
    """A CSV file's cells as text, with its rows numbered as a spreadsheet has them."""
    try:
        text = decode(path.read_bytes(), path)
        separator = max(",;\t", key=text.lstrip("\n").partition("\n")[0].count)
        rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text), delimiter=separator)]
    except (OSError, csv.Error) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}") from None
    cells = {number: row for number, row in enumerate(rows, 1) if any(row)}
    headings = cells.pop(min(cells)) if cells else []
    for number, row in cells.items():
        if len(row) != len(headings):
            raise InputError(f"{path}, row {number}: it has {len(row)} cells, under {len(headings)} headings")
    return pd.DataFrame(cells.values(), list(cells), headings)


def _number(cell: Any) -> Any:
    """A cell as a number, with a decimal point or comma. If it is none, `evaluate` says so."""
    with suppress(ValueError):
        return float(cell.replace(",", ".")) if isinstance(cell, str) else cell
    return cell


def _needed(problem: Problem) -> list[tuple[str, str]]:
    """The columns that describe a design, as an argument of `evaluate` and a subsystem's name."""
    needed = []
    for subsystem, offer in zip(problem.subsystems, problem.offers, strict=True):
        open_to_choice = {
            "n": True,
            "r": offer.free,
            "parts": subsystem.catalogue,
            "strategy": subsystem.strategy == "choose",
        }
        needed += [(key, subsystem.name) for key, is_open in open_to_choice.items() if is_open]
    return needed


class Recorded(Outsider):
    """Designs that another program found, to be scored beside ours. We evaluate them again.

    Parameters
    ----------
    source : path of a CSV file, or DataFrame
        A row for each design, as `Results.members` writes them: `run`, `n_<subsystem>` and `r_<subsystem>`,
        with `parts_` and `strategy_` where there is a choice, and `problem` if there are several. Runs go in
        the order of their labels. Other columns are ignored, but `algorithm` may name only one.
    name : str, optional
        What results call it. By default it is the file's name, or "recorded".

    Examples
    --------
    >>> theirs = rr.solve("series", "NSGA-II", generations=20).to_frame().assign(run=1)
    >>> lab.run_experiment("series", lab.Recorded(theirs, "theirs"), runs=1).algorithms
    ('theirs',)
    """

    def __init__(self, source: str | PathLike[str] | pd.DataFrame, name: str | None = None) -> None:
        if isinstance(source, pd.DataFrame):
            self._name = clean_name("recorded" if name is None else name)
            self._source, self._rows = f"the table of {self._name}", source.copy()
        elif isinstance(source, str | PathLike):
            self._name = clean_name(Path(source).stem if name is None else name)
            self._source, self._rows = str(source), _read(Path(source).expanduser())
        else:
            raise InputError(f"Recorded takes the path of a CSV file, or a DataFrame, not {shown(source)}")
        if self._rows.empty:
            raise InputError(f"{self._source} has no designs")
        self._labels("run")
        if "algorithm" in self._rows and len(names := self._column("algorithm").astype(str).unique()) > 1:
            raise InputError(
                f"{self._source} has the designs of more than one algorithm, such as {names[0]!r} and "
                f"{names[1]!r}: give Recorded the rows of one"
            )

    __eq__, __hash__ = object.__eq__, object.__hash__  # it has no fields to compare

    def __repr__(self) -> str:
        return f"<Recorded {self._name!r}: {len(self._rows):,} designs>"

    @property
    def name(self) -> str:
        return self._name

    def code_key(self) -> None:
        return None  # the file may change

    def _column(self, name: str) -> pd.Series:
        count = list(self._rows).count(name)
        if count != 1:
            fault = "no column" if count == 0 else "more than one column"
            raise InputError(f"{self._source} has {fault} {name!r} in its row of headings")
        return self._rows[name]

    def _labels(self, name: str) -> pd.Series:
        column = self._column(name)
        if (empty := column.isna() | column.eq("")).any():
            raise InputError(f"{self._source}, row {empty.idxmax()}: {name} is empty")
        return column.astype(str)

    def _runs(self, problem: Problem) -> list[pd.DataFrame]:
        """The rows of each run on a problem."""
        rows, labels = self._rows, self._labels("run")
        if "problem" in rows:
            names = self._labels("problem")
            if not (chosen := (names == problem.name).to_numpy()).any():
                raise InputError(f"not in {self._source}: {unknown('problem', problem.name, names.unique())}")
            rows, labels = rows[chosen], labels[chosen]
        with suppress(ValueError):
            labels = labels.astype(float)  # so that 2 comes before 10
        return [run for _, run in rows.groupby(labels.to_numpy())]

    def _designs(self, problem: Problem, rows: pd.DataFrame) -> list[Design]:
        needed, designs = _needed(problem), []
        columns = [self._column(f"{key}_{name}").name for key, name in needed]
        for label, *cells in rows[columns].itertuples():
            given = {key: dict.fromkeys(problem.names) for key in ("n", "r", "parts", "strategy")}
            try:
                for (key, name), cell in zip(needed, cells, strict=True):
                    given[key][name] = parts_in(str(cell)) if key == "parts" else _number(cell)
                designs.append(problem.evaluate(**given))  # type: ignore[arg-type]
            except InputError as error:
                raise InputError(f"{self._source}, row {label}: {error}") from None
        return designs

    def check_runs(self, problems: Sequence[Problem], runs: int) -> None:
        if len(problems) > 1 and "problem" not in self._rows:
            raise InputError(f"{self._source} needs a column 'problem', since the experiment has several")
        for problem in problems:
            if (held := len(self._runs(problem))) < runs:
                raise InputError(f"runs={runs} is more than the {held} on {problem.name} in {self._source}")

    def check(self, problem: Problem, effort: Effort) -> None:
        self._designs(problem, pd.concat(self._runs(problem)))

    def attempt(self, problem: Problem, effort: Effort, stream: int, run: int) -> tuple[Outcome, Spent]:
        designs = Designs.of(self._designs(problem, self._runs(problem)[run]))
        return Outcome(designs.rows - designs.arrays.first, designs.r, arrays=designs.arrays), Spent()

    def search(self, problem: Problem, effort: Effort, stream: int) -> Outcome:
        return self.attempt(problem, effort, stream, 0)[0]

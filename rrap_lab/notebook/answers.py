"""What `rrap solve` does, a step at a time, for a notebook or a script."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rrap_core._plumbing.shipped import DATA
from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.problem import Problem
from rrap_core.names import expanded, listed
from rrap_core.problem_file import load_problem
from rrap_lab.design import loading, sections
from rrap_lab.design.answer import Answer
from rrap_lab.design.assumptions import assumptions
from rrap_lab.design.decision import resources_in_use
from rrap_lab.design.documents import FORMATS, document
from rrap_lab.design.summaries import MOST_UNITS_LISTED
from rrap_lab.notebook.publish import say
from rrap_lab.show.numbers import spent, telling_digits
from rrap_lab.show.rendering import as_html
from rrap_lab.show.table import as_table
from rrap_lab.show.writing import check_output, write_files

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = ["ask", "example", "is_example", "load", "save"]

EXAMPLE = "cooling_loop"
LEAST_DECIMALS = 5  # of a reliability in a table
FEW_SUBSYSTEMS = 12  # with no more, and every r fixed, the whole front is quick to find


class ShownAnswer(Answer):
    """An answer that shows itself, and has each of its parts as a DataFrame or as text."""

    @property
    def nines(self) -> pd.DataFrame:
        """The cheapest design, the cheapest for each further nine, and the most reliable if there is one."""
        frame = _side_by_side(self.milestones)
        resource = self.minimise[0]
        frame.insert(list(frame).index(resource) + 1, f"extra {resource}", frame[resource].diff())
        gaps = np.array([design.gap for design in self.milestones.values()], float)
        frame.insert(len(frame.columns), "gap", gaps, allow_duplicates=True)
        frame.attrs["formats"]["gap"] = ".3%"
        return frame

    @property
    def what_if(self) -> pd.DataFrame:
        """The design as quoted and with doubled failure rates, and the one that would then replace it."""
        return _side_by_side(self.doubled_cases)

    @property
    def what_if_in_words(self) -> str:
        return "\n\n".join(sections.notes_on_doubled_rates(self))

    @property
    def proof(self) -> str:
        return "\n\n".join(sections.proof(self))

    @property
    def assumptions(self) -> str:
        return "\n\n".join(assumptions(self.problem))

    def explore(self) -> "Figure":
        """The front as a Plotly figure, with a star on the design if there is a question."""
        from rrap_lab.show.interactive import explore_choice

        return explore_choice(self.front, self.design) if self.has_question else self.front.explore()

    def _lines(self) -> list[str]:
        if self.has_question:
            return sections.verdict(self) + sections.cautions(self)
        found = f"{sections.front_size(self)} {sections.found_by(self)}"
        return [sections.question(self), found, *sections.no_end(self)]

    def __repr__(self) -> str:
        return "\n\n".join(self._lines())

    def _repr_html_(self) -> str:
        return as_html([*self._lines()])


def _side_by_side(designs: Mapping[str, Design]) -> pd.DataFrame:
    rows = []
    for design in designs.values():
        measure = design.problem.measure
        row: dict[str, Any] = {measure: design.reliability, f"un{measure}": design.unreliability}
        row |= {resource: design.use[resource] for resource in resources_in_use(design.problem)}
        if len(design.n) <= MOST_UNITS_LISTED:
            row["units in each"] = " ".join(map(str, design.n))
        rows.append(row)
    frame = pd.DataFrame(rows, pd.Index(list(designs), name="design"))
    formats = dict.fromkeys(frame, ",.6g") | dict.fromkeys(("cost", "extra cost"), ",.2f")
    decimals = max(LEAST_DECIMALS, telling_digits(frame[f"un{measure}"].min()))
    return as_table(frame, formats | {measure: f".{decimals}f", f"un{measure}": ".4g"})


def example(name: str) -> Path:
    """The path of an example: your own copy in `examples/`, which `rrap init` makes, or else the shipped one.

    Examples
    --------
    >>> rr.load_problem(lab.answers.example("parts.csv")).names[0]
    'pump'
    """
    own = Path("examples", name)
    return own if own.is_file() else DATA / "examples" / name


def is_example(problem: Problem) -> bool:
    """Whether it is the cooling loop as it is shipped, with no edit and no change.

    Examples
    --------
    >>> lab.answers.is_example(lab.answers.load("cooling_loop", max_cost=12000))
    False
    """
    return problem == load_problem(DATA / "examples" / f"{EXAMPLE}.toml")


def load(problem: Any, **changes: Any) -> Problem:
    """Read a problem as `rrap solve` does, and show each notice once.

    Parameters
    ----------
    problem : str, path or Problem
        A file, a benchmark, `module:name`, or "cooling_loop" for the example. Of a list, the first is taken.
    **changes
        As for `load_problem`.

    Examples
    --------
    >>> lab.answers.load("examples/parts.csv", mission_time="1y").mission_time
    8760.0
    """
    names = expanded(problem)
    if not names:
        raise InputError("name a problem: a file, a benchmark or module:name")
    first = example(f"{EXAMPLE}.toml") if names[0] == EXAMPLE else names[0]
    loaded = loading.load(first, changes)
    if len(names) > 1:
        say(f"Of the {len(names)} problems given, this is about the first, {loaded.name}.")
    for text in loaded.notices:
        say(f"Notice: {text}")
    return loaded


def ask(
    problem: Any,
    *,
    target: float | None = None,
    budget: float | str | None = None,
    confidence: float | None = None,
    minimise: str | Iterable[str] = "cost",
    algorithm: Any = "auto",
    seed: int = 0,
    out: str | PathLike[str] | None = None,
) -> ShownAnswer:
    """Put a question to a problem. With neither a target nor a budget, the answer is the front.

    Parameters
    ----------
    problem : Problem, str or path
    target : float, optional
        Ask for the cheapest design that has this reliability.
    budget : float or str, optional
        Ask for the most reliable design at this cost, such as 20000 or "€20,000".
    confidence : float, optional
        The chance with which the target must be met, where failure rates are in doubt.
    minimise, algorithm, seed
        As for `solve`.
    out : str or path, optional
        Also `save` the answer there, and say so.

    Returns
    -------
    Answer
        It has the `problem`, its `front`, and the `design` that answers the question. `nines`, `bill`,
        `slack`, `relaxations` and `what_if` are DataFrames; `proof` and `assumptions` are text.
        `asking(budget=...)` or `asking(target=...)` puts another question, and `for_problem(other)` gives
        the design that answers the same one on a changed problem. `explore()` draws it on its front.

    Examples
    --------
    >>> problem = rr.load_problem("examples/parts.csv", mission_time="1000h")
    >>> lab.answers.ask(problem, target=0.99).design.n
    (2, 2, 2, 2, 2)
    """
    if not isinstance(problem, Problem):
        problem = load(problem)
    problem.prepare()
    answer = ShownAnswer(
        problem,
        minimise=tuple(listed(minimise or "cost")),
        algorithm=algorithm or "auto",
        seed=seed,
    )
    answer = answer.asking(budget=budget, target=target, confidence=confidence)
    if out is not None:
        _ready_paths(out, problem)  # a bad name is refused before the work
    answer = _with_whole_front(answer)
    _ = answer.design if answer.has_question else answer.front  # a refusal belongs to this call
    if out is not None:
        say(save(answer, out))
    return answer


def _with_whole_front(answer: ShownAnswer) -> ShownAnswer:
    """A small problem in which every r is fixed gets its whole front, and not a sample."""
    is_small = len(answer.problem.names) <= FEW_SUBSYSTEMS and len(answer.minimise) == 1
    if is_small and answer.has_fixed_r and answer.optimises:
        whole = replace(answer, points="all")
        with suppress(InputError):  # too large to list; any other fault shows when the front is next read
            if whole.front_is_whole:
                return whole
    return answer


def save(answer: Answer, out: str | PathLike[str]) -> str:
    """Write an answer's page and its workbook, both or neither.

    A file that holds something else is first kept under a number, as `design.1.html`.

    Parameters
    ----------
    answer : Answer
    out : str or path
        Such as "results/design" or "design.html": the files end in .html and .xlsx. A missing folder is made.

    Returns
    -------
    str
        Sentences that say what was written, and where.

    Examples
    --------
    >>> answer = lab.answers.ask(lab.answers.load("examples/parts.csv", mission_time="1y"), target=0.9)
    >>> lab.answers.save(answer, "design")[:34]
    'Wrote design.html and design.xlsx.'
    """
    problem = answer.problem
    paths = _ready_paths(out, problem)
    written = write_files({path: document(answer, path) for path in paths}, problem.sources)
    what = "the front"
    if answer.has_question:
        what = f"the design that costs {spent('cost', answer.design.cost, problem.currency)}"
    return f"{written} Saved: {what}."


def _ready_paths(out: str | PathLike[str], problem: Problem) -> list[Path]:
    """The page's and the workbook's, once it is sure that they can be written."""
    path = Path(out).expanduser()
    if path.is_dir() or str(out).endswith(("/", "\\")):
        path /= "design"
    stem = path.with_suffix("") if path.suffix.lower() in FORMATS else path
    paths = [stem.with_name(stem.name + suffix) for suffix in (".html", ".xlsx")]
    try:
        stem.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {paths[0]}: {error.strerror}") from None
    for path in paths:
        check_output(path, problem.sources)
    return paths

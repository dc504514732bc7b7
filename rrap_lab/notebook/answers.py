"""What `rrap solve` does, a step at a time, for a notebook."""

from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rrap_core._plumbing.messages import notice
from rrap_core._plumbing.shipped import DATA
from rrap_core.errors import InputError, unknown
from rrap_core.model.problem import Problem
from rrap_core.problem_file import load_with_sources, problem_path
from rrap_lab.design import sections, summaries
from rrap_lab.design.answer import Answer
from rrap_lab.design.documents import FORMATS, document
from rrap_lab.exact.caps import idle_mix
from rrap_lab.experiment.running import listed
from rrap_lab.notebook.parameters import Settings
from rrap_lab.notebook.publish import say, table
from rrap_lab.show.notices import collected_notices
from rrap_lab.show.writing import check_output, write_files

__all__ = ["ask", "example", "save", "show"]

FEW_SUBSYSTEMS = 12  # with no more, and every r fixed, the whole front is quick to find
_SECTIONS = {
    "parts list": lambda answer: summaries.problem_report(answer.problem),
    "nines": sections.nines,
    "answer": lambda a: [*sections.verdict(a), *sections.findings(a), *sections.free_spares(a)],
    "bill": sections.bill,
    "limits": sections.limits,
    "doubled rates": sections.doubled_rates,
    "assumptions": sections.assumptions,
    "proof": sections.proof,
}


def example(name: str) -> Path:
    """The path of an example: your own copy in `examples/`, which `rrap init` makes, or else the shipped one.

    Examples
    --------
    >>> rr.load_problem(lab.answers.example("parts.csv")).names[0]
    'pump'
    """
    return Path("examples", name) if Path("examples", name).is_file() else DATA / "examples" / name


def ask(problems: Any, study: Settings) -> Answer:
    """Put a notebook's question to a problem. A small one in which every r is fixed gets its whole front.

    Parameters
    ----------
    problems : str, path or Problem
        The notebook's parameter. Of several, the first is taken.
    study : Settings
        Its `budget`, `target`, `confidence`, `minimise`, `algorithm` and `seed`, and its changes to the
        problem.

    Returns
    -------
    Answer
        With the `problem`, its `front` and the `design` that answers the question. `asking(budget=...)` or
        `asking(target=...)` puts another, and `for_problem(other)` puts the same one to a changed problem.

    Examples
    --------
    >>> parts = lab.answers.example("parts.csv")
    >>> lab.answers.ask(parts, lab.settings({"problems": parts, "target": 0.99, "n_max": 3})).design.n
    (2, 2, 2, 2, 2)
    """
    first, *others = listed(problems)
    with collected_notices() as notices:
        if isinstance(first, Problem):
            changes = {key: value for key, value in study.changes.items() if key != "columns"}
            problem, sources = first.vary(**changes) if changes else first, list[Path]()
        else:
            problem, sources = load_with_sources(problem_path(first), study.changes)
    for text in idle_mix(problem):
        notice(text)
        notices.append(text)
    if others:
        notice(f"of the {1 + len(others)} problems given, this is about the first, {problem.name}")
    minimise, algorithm = tuple(study.minimise or ["cost"]), study.algorithm or "auto"
    asked = Answer(
        problem, study.budget, study.target, minimise, algorithm, study.seed, confidence=study.confidence
    )
    asked = replace(asked, sources=tuple(sources), notices=tuple(notices))
    if asked.has_fixed_r and asked.optimises and len(problem.names) <= FEW_SUBSYSTEMS and len(minimise) == 1:
        with suppress(InputError):  # too large to list; any other fault shows when the front is next read
            whole = replace(asked, points="all")
            if whole.front_is_whole:
                return whole
    return asked


def show(answer: Answer, section: str) -> None:
    """Show one part of an answer.

    Parameters
    ----------
    answer : Answer
    section : str
        "parts list", "nines", "answer", "bill", "limits", "doubled rates", "assumptions" or "proof".

    Examples
    --------
    >>> answer = lab.answers.ask("examples/parts.csv", lab.settings({"target": 0.99, "n_max": 3}))
    >>> lab.answers.show(answer, "answer")  # doctest: +ELLIPSIS
    Which design is the cheapest for a reliability of 0.99?...
    """
    if section not in _SECTIONS:
        raise InputError(unknown("section", section, _SECTIONS))
    for is_text, items in groupby(_SECTIONS[section](answer), lambda item: isinstance(item, str)):
        if is_text:
            say("\n\n".join(map(str, items)))
        else:
            for rows in items:
                table(pd.DataFrame(rows[1:], columns=list(rows[0])), section.replace(" ", "_"))


def save(answer: Answer, out: str | PathLike[str]) -> str:
    """Write an answer's page and its workbook, both or neither.

    Parameters
    ----------
    answer : Answer
    out : str or path
        Such as "results/design" or "design.html": the files end in .html and .xlsx. A missing folder is made.

    Returns
    -------
    str
        A sentence that says what was written, and where.

    Examples
    --------
    >>> answer = lab.answers.ask("examples/parts.csv", lab.settings({"target": 0.99, "n_max": 3}))
    >>> lab.answers.save(answer, "design")[:33]
    'Wrote design.html and design.xlsx'
    """
    paths = page, workbook = _paths(out)
    try:
        page.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {page}: {error.strerror}") from None
    for path in paths:
        check_output(path, answer.sources)
    write_files({path: document(answer, path) for path in paths})
    what = "the front"
    if answer.has_question:
        what = f"the design that costs {summaries.spent(answer.problem, 'cost', answer.design.cost)}"
    (question,) = sections.question(answer)
    return f"Wrote {page.as_posix()} and {workbook.as_posix()}, for {what}. The question: {question}"


def unused(out: str | PathLike[str]) -> Path:
    """A name for `save` that replaces no file: if `out` is taken, it gains -2, -3, ..."""
    first = name = _paths(out)[0]
    copy = 1
    while any(path.exists() for path in _paths(name)):
        copy += 1
        name = first.with_stem(f"{first.stem}-{copy}")
    return name


def _paths(out: str | PathLike[str]) -> list[Path]:
    path = Path(out).expanduser()
    if path.is_dir() or str(out).endswith(("/", "\\")):
        path /= "design"
    stem = path.with_suffix("") if path.suffix.lower() in FORMATS else path
    return [stem.with_name(stem.name + suffix) for suffix in (".html", ".xlsx")]

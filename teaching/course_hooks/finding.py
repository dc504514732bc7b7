"""Which of the files that a student handed in is the assignment."""

import logging
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import NotebookExporter
from nbformat import NotebookNode
from traitlets.log import get_logger

from course_hooks.assignment import UNMARKABLE, Assignment, defined_in, text_of


def expect_released_names(notebooks: list[str], **_: str) -> None:
    """nbgrader skips a file of another name, so ask it for the released ones."""
    folder = Path(notebooks[0]).parent  # submitted/student/assignment
    released = sorted((folder.parents[2] / "release" / folder.name).glob("*.ipynb"))
    if released:
        notebooks[:] = [str(folder / path.name) for path in released]
        get_logger().addFilter(_is_not_about_a_name)


def _is_not_about_a_name(record: logging.LogRecord) -> bool:
    return not record.getMessage().startswith("No submitted file")


class SubmissionReader(NotebookExporter):
    """Reads the student's work in a folder, whatever file it is asked for there."""

    def from_filename(self, filename: str, resources: Any = None, **kw: Any) -> Any:
        folder = Path(filename).parent
        about = resources["nbgrader"]
        course = self.parent.coursedir
        assignment = Assignment(course, about["assignment"], about["notebook"])
        resources["metadata"] = {"name": about["notebook"], "path": str(folder)}
        return self.from_notebook_node(_work_in(folder, assignment), resources, **kw)


def _work_in(folder: Path, assignment: Assignment) -> NotebookNode:
    """If there is none, it is the released notebook, with the reason."""
    paths = sorted(folder.glob("*.ipynb"))
    readable = {path.name: nb for path in paths if (nb := _read(path))}
    ours = {name: nb for name, nb in readable.items() if _is_ours(nb, assignment)}
    attempts = {
        tuple(map(text_of, notebook.cells)): name
        for name, notebook in ours.items()
        if not all(map(assignment.original_of, notebook.cells))
    }
    if len(attempts) > 1:
        reason = f"{' and '.join(attempts.values())} differ, so keep only one"
    elif attempts:
        return ours[next(iter(attempts.values()))]
    elif damaged := [path.name for path in paths if path.name not in readable]:
        reason = f"{damaged[0]} is damaged, or is no notebook"
    elif ours:
        return next(iter(ours.values()))
    else:
        reason = f"{paths[0].name} is not this assignment"
    assignment.released.metadata[UNMARKABLE] = reason
    return assignment.released


def _read(path: Path) -> NotebookNode | None:
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), 4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        return None


def _is_ours(notebook: NotebookNode, assignment: Assignment) -> bool:
    """Whether it has half of the released cells, or of the answers' names."""
    kept = sum(bool(assignment.original_of(cell)) for cell in notebook.cells)
    wanted = set().union(*assignment.names.values())
    defined = set().union(*map(defined_in, notebook.cells))
    has_cells = kept >= len(assignment.released.cells) / 2
    return has_cells or len(wanted & defined) >= len(wanted) / 2

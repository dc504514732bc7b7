"""Give a submission the released tests and metadata, round the student's own cells.

A cell that is split or pasted repeats its metadata, and one that is typed anew has
none. nbgrader would give up on the first, and could not place a test after the second.
"""

import re
from typing import Any

from nbformat import NotebookNode, v4
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade, is_locked, is_solution

from course_hooks.assignment import UNMARKABLE, Assignment, defined_in, grade_id

Cells = list[NotebookNode]


class MendCells(NbGraderPreprocessor):
    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        about = resources["nbgrader"]
        course = self.parent.parent.coursedir
        assignment = Assignment(course, about["assignment"], about["notebook"])
        return mended(nb, assignment), resources


def mended(submission: NotebookNode, assignment: Assignment) -> NotebookNode:
    released = assignment.released
    cells = _recognised(submission.cells, assignment)
    for place, original in enumerate(released.cells):
        original.place = place
        if is_solution(original) and original.cell_type == "code":
            _label_answer(cells, original, assignment)
        elif is_solution(original):
            cells = _with_written_answer(cells, original)
    for original in released.cells:
        if is_locked(original):
            cells = _with_locked(cells, original, assignment)
    for number, cell in enumerate(cells):
        del cell["place"]
        cell.id = f"cell-{number}"
    notebook = v4.new_notebook(cells=cells, metadata=released.metadata)
    if UNMARKABLE in submission.metadata:
        notebook.metadata[UNMARKABLE] = submission.metadata[UNMARKABLE]
    return notebook


def _recognised(submitted: Cells, assignment: Assignment) -> Cells:
    """Plain copies, each with the `place` in the release of what it stands for."""
    released = assignment.released.cells
    by_id = {grade_id(cell): cell for cell in released if grade_id(cell)}
    cells: Cells = []
    for cell in submitted:
        same = assignment.original_of(cell)
        original = by_id.get(grade_id(cell), same)
        is_stub = same and is_solution(same)  # which must not undo an answer above it
        if is_stub or not cell.source.strip():
            continue
        place = released.index(original) if original else None
        is_indented = re.match(r"\s*[ \t]\S", cell.source)
        if cells and place is not None and cells[-1].place == place and is_indented:
            cells[-1].source += f"\n{cell.source}"  # it was split within a function
            continue
        if cell.cell_type == "code":
            cells.append(v4.new_code_cell(cell.source))
        else:
            cells.append(v4.new_markdown_cell(cell.source))
        cells[-1].place = place
    return cells


def _label_answer(cells: Cells, original: NotebookNode, assignment: Assignment) -> None:
    """The label is only for a teacher's comment, so any one cell may have it."""
    names = assignment.names[grade_id(original)]
    for cell in cells:
        if cell.place is None and defined_in(cell) & names:
            cell.place = original.place
        if cell.place == original.place and cell.cell_type == "code":
            cell.metadata = original.metadata
            return


def _with_locked(cells: Cells, original: NotebookNode, assignment: Assignment) -> Cells:
    """A test stays where the student ran it, if that is below all that it needs."""
    earlier = assignment.released.cells[: original.place]
    answers = set().union(*(assignment.names.get(grade_id(c), ()) for c in earlier))
    needed = answers & set(re.findall(r"\w+", original.source))
    earliest = 0
    for i, cell in enumerate(cells):
        is_earlier_setup = is_locked(cell) and not is_grade(cell)
        if is_earlier_setup or defined_in(cell) & needed:
            earliest = i + 1
            needed -= defined_in(cell)
    below = range(earliest, len(cells))
    copies = [i for i in below if cells[i].place == original.place]
    later = [i for i in below if _place(cells[i]) > original.place]
    if is_grade(original):
        spot = copies[-1] if copies else min(later, default=len(cells))
    else:
        spot = copies[0] if copies else earliest
    around = [*cells[:spot], original, *cells[spot:]]
    return [c for c in around if c is original or c.place != original.place]


def _with_written_answer(cells: Cells, original: NotebookNode) -> Cells:
    """It is its own cells, and any of the student's text that follows the question."""
    before = [i for i, c in enumerate(cells) if 0 <= _place(c) < original.place]
    after = [i for i, c in enumerate(cells) if _place(c) > original.place]
    between = range(max(before, default=-1) + 1, min(after, default=len(cells)))
    pieces = [
        i
        for i, cell in enumerate(cells)
        if cell.place == original.place or (i in between and not _is_run(cell))
    ]
    if pieces:
        original.source = "\n\n".join(cells[i].source for i in pieces)
    head = [cell for i, cell in enumerate(cells[: between.stop]) if i not in pieces]
    tail = [
        cell for i, cell in enumerate(cells) if i >= between.stop and i not in pieces
    ]
    return [*head, original, *tail]


def _place(cell: NotebookNode) -> int:
    return -1 if cell.place is None else cell.place


def _is_run(cell: NotebookNode) -> bool:
    """Whether it is code, and not only comments."""
    return cell.cell_type == "code" and bool(re.search(r"(?m)^\s*[^#\s]", cell.source))

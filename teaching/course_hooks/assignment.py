"""An assignment as it was handed out, and the names that its answers define."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import is_solution

# The key, in a notebook's metadata, of the reason why it cannot be marked.
UNMARKABLE = "unmarkable"


class Assignment:
    def __init__(self, course: CourseDirectory, name: str, notebook: str) -> None:
        def read(step: str) -> NotebookNode:
            folder = Path(course.format_path(step, ".", name))
            return nbformat.read(folder / f"{notebook}.ipynb", 4)

        self.released = read(course.release_directory)
        self.names = {  # by the grade_id of each answer
            grade_id(cell): defined_in(cell)
            for cell in read(course.source_directory).cells
            if is_solution(cell)
        }
        self._texts = {text_of(cell): cell for cell in self.released.cells}

    def original_of(self, cell: NotebookNode) -> NotebookNode | None:
        """The released cell that says just what this one does."""
        return self._texts.get(text_of(cell))


def grade_id(cell: NotebookNode) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def text_of(cell: NotebookNode) -> str:
    return " ".join(cell.source.split())


def defined_in(cell: NotebookNode) -> set[str]:
    """The functions and variables that a cell defines, even one with a syntax error."""
    if cell.cell_type != "code":
        return set()
    pattern = r"^def (\w+)|^([\w, ]+?)(?::.*)? *=(?!=)"
    found = re.findall(pattern, cell.source, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(map(" ".join, found))))

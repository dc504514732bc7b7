"""A submission that cannot be marked gets a reason, and no score in grades.csv."""

import csv
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import Autograde
from nbgrader.plugins import CsvExportPlugin
from nbgrader.utils import is_grade, is_locked

from course_hooks.assignment import UNMARKABLE

NOT_MARKED = "Not marked: "


class ExecuteIfMarkable(preprocessors.Execute):
    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        reason = nb.metadata.get(UNMARKABLE)
        if not reason:
            try:
                nb, resources = super().preprocess(nb, resources)
                reason = _failed_setup(nb)
            except DeadKernelError:
                reason = "its code ends or crashes Python"
        resources[UNMARKABLE] = reason
        return nb, resources


def _failed_setup(notebook: NotebookNode) -> str | None:
    """Without the cell that draws a student's numbers, every test fails."""
    for cell in notebook.cells:
        if is_locked(cell) and not is_grade(cell):
            for output in cell.get("outputs", []):
                if output.get("ename") == "NoName":
                    return "the name in its first cell is blank, or is not in quotes"
                if output.output_type == "error":
                    return f"a cell that we gave fails with {output.ename}"
    return None


class SaveGradesOrReason(preprocessors.SaveAutoGrades):
    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        about = resources["nbgrader"]
        with Gradebook(about["db_url"]) as gradebook:
            keys = about["notebook"], about["assignment"], about["student"]
            submission = gradebook.find_submission_notebook(*keys)
            sentence = None
            if resources[UNMARKABLE]:
                sentence = f"{NOT_MARKED}{resources[UNMARKABLE]}."
                self.log.warning("%s, %s. %s", keys[2], keys[1], sentence)
            for comment in submission.comments:
                comment.auto_comment = sentence
            for grade in submission.grades:
                grade.auto_score = None
                grade.needs_manual_grade = True
            gradebook.db.commit()
        return (nb, resources) if sentence else super().preprocess(nb, resources)


_OURS = {
    preprocessors.Execute: ExecuteIfMarkable,
    preprocessors.SaveAutoGrades: SaveGradesOrReason,
}
AUTOGRADE_PREPROCESSORS = [
    _OURS.get(step, step) for step in Autograde.autograde_preprocessors.default()
]


class ExportWithNotes(CsvExportPlugin):
    """nbgrader's own table, which has 0 for all that was not marked, corrected."""

    def export(self, gradebook: Gradebook) -> None:
        course = self.parent.coursedir
        submitted = Path(course.root, course.submitted_directory)
        for folder in submitted.glob("[!.]*/"):
            gradebook.update_or_create_student(folder.name)
        super().export(gradebook)
        path = Path(self.to or "grades.csv")
        with path.open(newline="") as file:
            reader = csv.DictReader(file)
            rows = list(reader)
        for row in rows:
            folder = submitted / row["student_id"] / row["assignment"]
            row["note"] = _note(gradebook, folder)
            if row["note"].startswith(NOT_MARKED):
                row["raw_score"] = row["score"] = ""
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, [*(reader.fieldnames or []), "note"])
            writer.writeheader()
            writer.writerows(rows)


def _note(gradebook: Gradebook, folder: Path) -> str:
    try:
        notebooks = gradebook.find_submission(folder.name, folder.parent.name).notebooks
    except MissingEntry:
        notebooks = []
    grades = [grade for notebook in notebooks for grade in notebook.grades]
    if any(grade.auto_score is not None for grade in grades):
        is_waiting = any(grade.needs_manual_grade for grade in grades)
        return "The written answer is still to be marked." if is_waiting else ""
    if grades and not any(grade.needs_manual_grade for grade in grades):
        return ""  # the teacher has given every mark
    comments = [c.auto_comment for notebook in notebooks for c in notebook.comments]
    if any(comments):
        return next(filter(None, comments))
    if any(folder.glob("*.ipynb")):
        return f"{NOT_MARKED}autograde has not run on it, or could not finish."
    if any(folder.glob("*")):
        return f"{NOT_MARKED}there is no .ipynb file in its folder."
    return f"{NOT_MARKED}nothing was handed in."
